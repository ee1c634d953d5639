//! What a rule does beyond unification once it has all its daughters: priority unions and
//! logical constraints.
//!
//! The rule's extra root is a term whose functor names its procedures and whose arguments are the
//! categories that they work on. These are not monotonic, so the rule's own mother leaves open
//! whatever they may overwrite, and tools that ignore them see a more lenient grammar.

use rustc_hash::FxHashSet;

use crate::fs::{Node, Symbol, Value, Workspace};
use crate::limits::deeper;
use crate::source::Span;

/// An operator, as its truth table.
pub(crate) type Connective = fn(bool, bool) -> bool;

/// A logical constraint. Its structures are tested by subsumption.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Anything,
    Atom(Symbol),
    /// Takes the first atom that it meets, and must then match it.
    Binding(u8),
    Features(Vec<(Symbol, Formula)>),
    Not(Box<Formula>),
    Binary(Connective, Box<[Formula; 2]>),
}

impl Formula {
    pub fn holds(&self, workspace: &Workspace, value: Value) -> bool {
        self.evaluate(workspace, value, &mut [None; 10])
    }

    fn evaluate(&self, workspace: &Workspace, value: Value, bindings: &mut [Option<Symbol>; 10]) -> bool {
        let node = workspace.node(value);
        let mut holds = |formula: &Formula, value: Value| deeper(|| formula.evaluate(workspace, value, bindings));
        match self {
            Formula::Anything => true,
            Formula::Atom(atom) => node.name() == Some(*atom),
            Formula::Features(features) => features
                .iter()
                .all(|(feature, formula)| node.feature(*feature).is_some_and(|value| holds(formula, value))),
            Formula::Not(formula) => !holds(formula, value),
            Formula::Binary(operator, sides) => operator(holds(&sides[0], value), holds(&sides[1], value)),
            Formula::Binding(number) => {
                node.name().is_some_and(|atom| *bindings[usize::from(*number)].get_or_insert(atom) == atom)
            }
        }
    }
}

/// An argument of the extra root, of which the first is the mother, and a path in it.
pub(crate) type Place = (usize, Vec<Symbol>);

#[derive(Clone, Debug)]
pub(crate) enum Action {
    OverlayAtom(Symbol),
    Overlay(Place),
    Test(Formula),
}

#[derive(Clone, Debug)]
pub(crate) struct Procedure {
    pub place: Place,
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Procedures {
    pub steps: Vec<Procedure>,
    /// Names the tests that are run again on the mother when the whole tree is known.
    pub again: Option<Symbol>,
}

pub(crate) struct Finished<'a> {
    pub mother: Value,
    /// Each test that failed, with the value that it saw.
    pub failed: Vec<(&'a Procedure, Value)>,
    /// A term to [run](super::Grammar::run_procedures) later.
    pub again: Option<Value>,
}

pub(super) fn follow(workspace: &Workspace, from: Value, path: &[Symbol]) -> Option<Value> {
    path.iter().try_fold(from, |value, &feature| workspace.node(value).feature(feature))
}

fn features(workspace: &Workspace, value: Value) -> Option<Vec<(Symbol, Value)>> {
    if let Node::Map(features) = workspace.node(value) { Some(features.iter().collect()) } else { None }
}

/// A copy of `root` with `value` at `path`. Whatever shared the old value, or a node above it, keeps that.
pub(crate) fn assign(workspace: &mut Workspace, root: Value, path: &[Symbol], value: Value) -> Value {
    let above: Vec<Option<Value>> = (0..path.len()).map(|depth| follow(workspace, root, &path[..depth])).collect();
    above.into_iter().zip(path).rfold(value, |inner, (old, &feature)| {
        let mut features = old.and_then(|old| features(workspace, old)).unwrap_or_default();
        features.retain(|&(other, _)| other != feature);
        features.push((feature, inner));
        workspace.map(&mut features)
    })
}

/// Priority union: `new` wins every clash.
fn overlay(workspace: &mut Workspace, old: Option<Value>, new: Value) -> Value {
    let Some(old) = old.filter(|&old| workspace.resolve(old) != workspace.resolve(new)) else { return new };
    let (Some(mut merged), Some(added)) = (features(workspace, old), features(workspace, new)) else {
        return if matches!(workspace.node(new), Node::Variable) { old } else { new };
    };
    for (feature, value) in added {
        match merged.iter().position(|&(other, _)| other == feature) {
            Some(known) => merged[known].1 = deeper(|| overlay(workspace, Some(merged[known].1), value)),
            None => merged.push((feature, value)),
        }
    }
    workspace.map(&mut merged)
}

impl Procedures {
    /// `term` has the categories as its arguments, and must have no cycle.
    pub fn run(&self, workspace: &mut Workspace, term: Value) -> Finished<'_> {
        let mut categories: Vec<Value> = workspace.node(term).children().collect();
        let mut failed = Vec::new();
        for step in &self.steps {
            let at = |(category, path): &Place| follow(workspace, categories[*category], path);
            let (old, new) = match &step.action {
                Action::OverlayAtom(atom) => (at(&step.place), Some(Value::atom(*atom))),
                Action::Overlay(source) => (at(&step.place), at(source)),
                Action::Test(formula) => {
                    failed.extend(
                        at(&step.place).filter(|&value| !formula.holds(workspace, value)).map(|value| (step, value)),
                    );
                    continue;
                }
            };
            if let Some(new) = new {
                let merged = overlay(workspace, old, new);
                categories[step.place.0] = assign(workspace, categories[step.place.0], &step.place.1, merged);
            }
        }
        let again = self.again.filter(|_| failed.is_empty()).map(|again| workspace.term(again, &categories[..1]));
        Finished { mother: categories[0], failed, again }
    }
}

/// The nodes below some values that unification could still change.
pub(crate) fn open_nodes(workspace: &Workspace, mut pending: Vec<Value>) -> FxHashSet<Value> {
    let mut found = FxHashSet::default();
    while let Some(value) = pending.pop().map(|value| workspace.resolve(value)) {
        if !value.is_atom() && found.insert(value) {
            pending.extend(workspace.node(value).children());
        }
    }
    found
}

//! What a rule does beyond unification once it has all its daughters: priority unions and
//! logical constraints.
//!
//! The rule's extra root is a term whose functor names its procedures and whose arguments are the
//! categories that they work on. These are not monotonic, so the rule's own mother leaves open
//! whatever they may overwrite, and tools that ignore them see a more lenient grammar.

use rustc_hash::{FxHashMap, FxHashSet};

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
    /// Adds every feature that it looks at.
    pub fn collect_features(&self, found: &mut FxHashSet<Symbol>) {
        deeper(|| match self {
            Formula::Features(features) => {
                for (feature, formula) in features {
                    found.insert(*feature);
                    formula.collect_features(found);
                }
            }
            Formula::Not(formula) => formula.collect_features(found),
            Formula::Binary(_, sides) => sides.iter().for_each(|side| side.collect_features(found)),
            Formula::Anything | Formula::Atom(_) | Formula::Binding(_) => {}
        })
    }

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
pub(crate) type ArgumentPath = (usize, Vec<Symbol>);

#[derive(Clone, Debug)]
pub(crate) enum Action {
    OverlayAtom(Symbol),
    Overlay(ArgumentPath),
    /// With its text, for messages.
    Test(Formula, std::sync::Arc<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct Procedure {
    pub place: ArgumentPath,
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
fn overlay(workspace: &mut Workspace, old: Value, new: Value, done: &mut FxHashMap<[Value; 2], Value>) -> Value {
    let pair @ [old, new] = [old, new].map(|value| workspace.resolve(value));
    if let Some(&known) = done.get(&pair) {
        return known;
    }
    let (Some(mut merged), Some(added)) = (features(workspace, old), features(workspace, new)) else {
        return if matches!(workspace.node(new), Node::Variable) { old } else { new };
    };
    for (feature, value) in added {
        match merged.iter().position(|&(other, _)| other == feature) {
            Some(known) => merged[known].1 = deeper(|| overlay(workspace, merged[known].1, value, done)),
            None => merged.push((feature, value)),
        }
    }
    let result = workspace.map(&mut merged);
    done.insert(pair, result);
    result
}

/// The value, or a copy if something below it is among the `changed` nodes.
fn rebuilt(workspace: &mut Workspace, value: Value, changed: &mut FxHashMap<Value, Value>) -> Value {
    let value = workspace.resolve(value);
    if let Some(&known) = changed.get(&value) {
        return known;
    }
    let Some(mut features) = features(workspace, value) else { return value };
    let mut differs = false;
    for (_, below) in &mut features {
        let old = workspace.resolve(*below);
        *below = deeper(|| rebuilt(workspace, old, changed));
        differs |= *below != old;
    }
    let result = if differs { workspace.map(&mut features) } else { value };
    changed.insert(value, result);
    result
}

/// The last node on the way to a place that has features or could get some, and the rest of the path.
fn holder<'p>(
    workspace: &Workspace,
    categories: &[Value],
    (category, path): &'p ArgumentPath,
) -> (Value, &'p [Symbol]) {
    let (mut node, mut rest) = (categories[*category], &path[..]);
    while let [feature, further @ ..] = rest
        && !further.is_empty()
        && let Some(next) = workspace.node(node).feature(*feature).filter(|&next| !workspace.resolve(next).is_atom())
    {
        (node, rest) = (next, further);
    }
    (workspace.resolve(node), rest)
}

/// Puts `new` for `old` wherever the categories have it.
fn replace(workspace: &mut Workspace, categories: &mut [Value], old: Value, new: Value) {
    let mut changed = FxHashMap::from_iter([(old, new)]);
    for category in categories {
        *category = rebuilt(workspace, *category, &mut changed);
    }
}

/// Overlays the value at a place. Whatever shared that value keeps the old one, but whatever shares
/// the structure that holds it sees the new.
fn overlay_at(workspace: &mut Workspace, categories: &mut [Value], place: &ArgumentPath, new: Value) {
    if matches!(workspace.node(new), Node::Variable) {
        return;
    }
    let mut merged = new;
    if let Some(old) = follow(workspace, categories[place.0], &place.1)
        && [old, new].iter().all(|&value| matches!(workspace.node(value), Node::Map(_)))
    {
        // Two structures are merged as copies, which share nothing with the rest.
        let [old, new] = [old, new].map(|value| {
            let copy = workspace.extract(&[value]).expect("the categories have no cycle").to_fs();
            workspace.load(&copy).root(0)
        });
        merged = overlay(workspace, old, new, &mut FxHashMap::default());
    }
    let (old, rest) = holder(workspace, categories, place);
    let new = assign(workspace, old, rest, merged);
    replace(workspace, categories, old, new);
}

impl Procedures {
    /// Replaces a rule's categories by copies that say nothing of what its priority unions may overwrite.
    pub fn leave_open(&self, workspace: &mut Workspace, categories: &mut [Value]) {
        for step in self.steps.iter().filter(|step| !matches!(step.action, Action::Test(..))) {
            let (old, rest) = holder(workspace, categories, &step.place);
            let known = if matches!(workspace.node(old), Node::Map(_)) { rest.len().min(1) } else { 0 };
            let anything = workspace.variable();
            let new = assign(workspace, old, &rest[..known], anything);
            replace(workspace, categories, old, new);
        }
    }

    /// `term` has the categories as its arguments, and must have no cycle.
    pub fn run(&self, workspace: &mut Workspace, term: Value) -> Finished<'_> {
        let mut categories: Vec<Value> = workspace.node(term).children().collect();
        let mut failed = Vec::new();
        for step in &self.steps {
            let at = |(category, path): &ArgumentPath| follow(workspace, categories[*category], path);
            let new = match &step.action {
                Action::OverlayAtom(atom) => Some(Value::atom(*atom)),
                Action::Overlay(source) => at(source),
                Action::Test(formula, _) => {
                    if let Some(value) = at(&step.place).filter(|&value| !formula.holds(workspace, value)) {
                        failed.push((step, value));
                    }
                    None
                }
            };
            if let Some(new) = new {
                overlay_at(workspace, &mut categories, &step.place, new);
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

//! `Define`: rules that make a second entry out of an entry.

use super::describe::PatrDescriber;
use super::syntax::{DescriptionKind, Equation, EquationForm};
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::grammar::assign;
use crate::source::At;
use crate::source::Diagnostic;

enum AssignedValue {
    Atom(Symbol),
    Open,
    Input(Vec<Symbol>),
    Output(Vec<Symbol>),
}

struct Assignment {
    target: Vec<Symbol>,
    source: AssignedValue,
    /// Written `=>`. A plain `=` leaves alone a value that is there.
    overwrites: bool,
}

/// Assignments to the new entry: those with `=`, and then those with `=>`.
pub(super) struct LexicalRule(Vec<Assignment>);

impl LexicalRule {
    pub fn new(describer: &mut PatrDescriber, equations: &[Equation], category_feature: Symbol) -> Self {
        let mut assignments = Vec::new();
        for equation in equations {
            let Some(assignment) = Assignment::new(describer, equation) else {
                let error = Diagnostic::error("expected `<out …> = <in …>` or `<out …> => atom`");
                describer.loader.report(equation.at.span(describer.file), error);
                continue;
            };
            if assignment.target == [category_feature] && matches!(assignment.source, AssignedValue::Atom(_)) {
                describer
                    .quirk(equation.at, "a lexical rule that assigns a category moves the original entry to it too");
            }
            assignments.push(assignment);
        }
        assignments.sort_by_key(|assignment| assignment.overwrites);
        LexicalRule(assignments)
    }

    pub fn apply(&self, entry: &Fs) -> Option<Fs> {
        let mut workspace = Workspace::default();
        let (input, mut output) = (workspace.load(entry).root(0), workspace.variable());
        for Assignment { target, source, overwrites } in &self.0 {
            let value = match source {
                AssignedValue::Atom(atom) => Some(Value::atom(*atom)),
                AssignedValue::Open => Some(workspace.variable()),
                AssignedValue::Input(path) => follow(&workspace, input, path),
                AssignedValue::Output(path) => follow(&workspace, output, path),
            };
            if let Some(value) = value {
                output = stored(&mut workspace, output, target, value, *overwrites);
            }
        }
        Some(workspace.extract(&[output]).ok()?.to_fs())
    }
}

impl Assignment {
    fn new(describer: &mut PatrDescriber, equation: &Equation) -> Option<Self> {
        let text = describer.text;
        let starts =
            |path: &[At], with: &str| path.first().is_some_and(|first| first.text(text).eq_ignore_ascii_case(with));
        let (target, value, overwrites) = match &equation.form {
            EquationForm::Equal(target, value) => (target, value, false),
            EquationForm::Overwrite(target, value) => (target, value, true),
            _ => return None,
        };
        let source = match &value.form {
            _ if !starts(target, "out") => return None,
            DescriptionKind::Atom | DescriptionKind::Binding(_) => {
                AssignedValue::Atom(describer.symbols(&[value.at])[0])
            }
            DescriptionKind::Default => AssignedValue::Atom(describer.symbols(&[At(value.at.0 - 1, value.at.1)])[0]),
            DescriptionKind::All(parts) if parts.is_empty() => AssignedValue::Open,
            DescriptionKind::Path(path) if starts(path, "in") => AssignedValue::Input(describer.symbols(&path[1..])),
            DescriptionKind::Path(path) if starts(path, "out") => AssignedValue::Output(describer.symbols(&path[1..])),
            _ => return None,
        };
        Some(Assignment { target: describer.symbols(&target[1..]), source, overwrites })
    }
}

fn follow(workspace: &Workspace, from: Value, path: &[Symbol]) -> Option<Value> {
    path.iter().try_fold(from, |value, &feature| workspace.node(value).feature(feature))
}

/// `entry` with `value` at `path`, unless an atom is in the way. A structure goes in feature by feature.
fn stored(workspace: &mut Workspace, entry: Value, path: &[Symbol], value: Value, overwrites: bool) -> Value {
    let is_atom =
        |depth| follow(workspace, entry, &path[..depth]).is_some_and(|above| workspace.resolve(above).is_atom());
    if (0..path.len()).any(is_atom) {
        return entry;
    }
    let old = follow(workspace, entry, path).filter(|_| !path.is_empty());
    match (old.map(|old| workspace.node(old)), workspace.node(value)) {
        (None, _) | (Some(Node::Variable), Node::Map(_)) => assign(workspace, entry, path, value),
        (Some(_), Node::Map(features)) => {
            let mut entry = entry;
            for (feature, below) in features.iter().collect::<Vec<_>>() {
                entry =
                    crate::limits::deeper(|| stored(workspace, entry, &[path, &[feature]].concat(), below, overwrites));
            }
            entry
        }
        _ if overwrites => assign(workspace, entry, path, value),
        _ => entry,
    }
}

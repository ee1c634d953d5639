//! What a defining equation says, as values of a workspace that are to be unified.

use super::{Designator, Equation, Frames, Operand, PRED, Root, summary};
use crate::fs::{Conflict, Symbol, Symbols, Value, Workspace};

/// The f-structures that an equation's roots stand for.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub up: Value,
    pub down: Value,
    pub nodes: &'a [Value],
}

impl Scope<'_> {
    pub(super) fn root(self, root: Root) -> Value {
        match root {
            Root::Up => self.up,
            Root::Down => self.down,
            Root::Node(node) => self.nodes[node],
        }
    }
}

/// A set is a map with the feature [`Symbol::COLLECTION`]. Its members are kept beside the
/// workspace, so that two sets unify as their union.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Membership {
    pub set: Value,
    pub member: Value,
    /// By `! $ ^`: the functions of the set are those of each member too.
    pub is_conjunct: bool,
}

#[derive(Default)]
pub(crate) struct Definition {
    pub pairs: Vec<(Value, Value)>,
    pub membership: Option<Membership>,
    /// What tells this use of a semantic form from any other: a variable, for the caller to bind or watch.
    pub instance: Option<Value>,
}

pub(crate) struct Definer<'a> {
    pub workspace: &'a mut Workspace,
    pub symbols: &'a mut Symbols,
    pub frames: &'a mut Frames,
}

impl Definer<'_> {
    /// `None` for an equation that defines nothing: a constraint or a disjunction.
    pub fn define(&mut self, equation: &Equation, scope: Scope) -> Option<Definition> {
        let mut definition = Definition::default();
        match equation {
            Equation::Define(left, right) => {
                let value = match right {
                    Operand::Place(place) => self.value_at(place, scope, &mut definition),
                    Operand::Atom(atom) => Value::atom(self.symbols.intern(atom)),
                    Operand::Form(form) if left.path.last().is_some_and(|last| &**last == PRED) => {
                        let functor = self.frames.note(form, self.symbols);
                        let instance = *definition.instance.insert(self.workspace.variable());
                        self.workspace.term(functor, &[instance])
                    }
                    Operand::Form(form) => Value::atom(self.symbols.intern(&form.to_string())),
                };
                definition.pairs.push(self.placing(left, scope, value));
            }
            Equation::Member(member, place) | Equation::SoleMember(member, place) => {
                let member = self.value_at(member, scope, &mut definition);
                let set = self.workspace.map(&mut [(Symbol::COLLECTION, Value::atom(Symbol::PLUS))]);
                definition.pairs.push(self.placing(place, scope, set));
                definition.membership = Some(Membership { set, member, is_conjunct: place.path.is_empty() });
            }
            _ => return None,
        }
        Some(definition)
    }

    fn value_at(&mut self, place: &Designator, scope: Scope, definition: &mut Definition) -> Value {
        if place.path.is_empty() {
            return scope.root(place.root);
        }
        let value = self.workspace.variable();
        definition.pairs.push(self.placing(place, scope, value));
        value
    }

    /// The pair whose unification puts `value` at `place`.
    fn placing(&mut self, place: &Designator, scope: Scope, value: Value) -> (Value, Value) {
        let attributes: Vec<Symbol> = place.path.iter().map(|attribute| self.symbols.intern(attribute)).collect();
        let wrapped =
            attributes.into_iter().rfold(value, |inner, attribute| self.workspace.map(&mut [(attribute, inner)]));
        (scope.root(place.root), wrapped)
    }
}

/// Unifies, and returns the path and the two values where that fails.
pub(crate) fn mismatch(
    workspace: &mut Workspace,
    symbols: &Symbols,
    left: Value,
    right: Value,
) -> Option<(Vec<String>, [String; 2])> {
    let before = workspace.clone();
    let path = Conflict::find(workspace, symbols, left, right)?.path;
    // Two uses of one form differ only in their marks, so the values are looked up at the path.
    let at_path = |root: Value| path.iter().try_fold(root, |value, &attribute| before.node(value).feature(attribute));
    let values = [left, right]
        .map(|root| at_path(root).map_or_else(|| "another value".to_owned(), |value| summary(&before, symbols, value)));
    Some((path.iter().map(|&attribute| symbols.name(attribute).to_owned()).collect(), values))
}

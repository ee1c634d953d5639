//! What is asked of an f-structure once it is whole: constraints, completeness and coherence.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Designator, Equation, Form, Membership, Name, Operand, PRED, Scope};
use crate::fs::{Node, Symbol, Symbols, Value, Workspace};
use crate::limits::deeper;

/// The functions that only a predicate can license, in the order of a frame. So is any that a frame names.
pub(crate) const GOVERNABLE: [&str; 7] = ["SUBJ", "OBJ", "OBJ2", "OBL", "COMP", "XCOMP", "PREDLINK"];

/// The value of a function that must not be there.
pub(crate) const ABSENT: Symbol = Symbol::NIL;

fn exists(value: Node) -> bool {
    !matches!(value, Node::Variable | Node::Atom(ABSENT))
}

/// The semantic forms in use, by the functor of the term that stands for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frames {
    forms: FxHashMap<Symbol, Form>,
    governed: FxHashSet<Name>,
    /// As in a grammar: a form without brackets governs nothing, and nor does a missing one.
    /// Otherwise it governs whatever it is found with, since a tag tells no frame.
    pub are_complete: bool,
}

impl Frames {
    pub fn complete() -> Frames {
        Frames { are_complete: true, ..Frames::default() }
    }

    /// The same way of judging, for another table of symbols.
    pub fn emptied(&self) -> Frames {
        Frames { forms: FxHashMap::default(), governed: self.governed.clone(), are_complete: self.are_complete }
    }

    pub(super) fn note(&mut self, form: &Form, symbols: &mut Symbols) -> Symbol {
        let functor = if form.frame.is_none() { symbols.intern(&form.name) } else { symbols.intern(&form.to_string()) };
        self.governed.extend(form.frame.iter().flat_map(|frame| frame.functions().cloned()));
        self.forms.entry(functor).or_insert_with(|| form.clone());
        functor
    }

    /// Whether any structure could be incomplete or incoherent.
    pub fn can_fault(&self) -> bool {
        self.are_complete || self.forms.values().any(|form| form.frame.is_some())
    }

    pub fn is_governable(&self, attribute: &str) -> bool {
        GOVERNABLE.contains(&attribute) || self.governed.contains(attribute)
    }

    /// Gives each conjunct the governable functions of its set. `unify` joins a conjunct to a
    /// structure with one such function, and says whether it could.
    pub fn distribute(
        &self,
        workspace: &mut Workspace,
        symbols: &Symbols,
        memberships: &[Membership],
        mut unify: impl FnMut(&mut Workspace, usize, Value) -> bool,
    ) -> bool {
        let mut failed = FxHashSet::default();
        loop {
            let mut has_changed = false;
            for (index, membership) in memberships.iter().enumerate().filter(|(_, membership)| membership.is_conjunct) {
                let Node::Map(features) = workspace.node(membership.set) else { continue };
                let is_due = |&(function, value): &(Symbol, Value)| {
                    let own = workspace.node(membership.member).feature(function).map(|own| workspace.resolve(own));
                    own != Some(workspace.resolve(value))
                        && exists(workspace.node(value))
                        && self.is_governable(symbols.name(function))
                };
                let mut due: Vec<(Symbol, Value)> = features.iter().filter(is_due).collect();
                if !due.is_empty() && !failed.contains(&index) {
                    let functions = workspace.map(&mut due);
                    has_changed = true;
                    failed.extend((!unify(workspace, index, functions)).then_some(index));
                }
            }
            if !has_changed {
                return failed.is_empty();
            }
        }
    }
}

/// A value in a word or two.
pub(crate) fn summary(workspace: &Workspace, symbols: &Symbols, value: Value) -> String {
    match workspace.node(value) {
        Node::Atom(atom) => symbols.name(atom).to_owned(),
        Node::Term(form, _) => format!("'{}'", symbols.name(form)),
        _ => "an f-structure".to_owned(),
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The predicate governs this function, and it is missing or has no predicate of its own.
    Incomplete(Name),
    /// Nothing governs this function.
    Incoherent(Name),
}

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub workspace: &'a Workspace,
    pub symbols: &'a Symbols,
    pub frames: &'a Frames,
}

impl<'a> Checker<'a> {
    /// A value that is still a variable has only been mentioned, and does not exist.
    pub fn get(&self, holder: Value, attribute: &str) -> Option<Value> {
        let value = self.workspace.node(holder).feature(self.symbols.get(attribute)?)?;
        exists(self.workspace.node(value)).then(|| self.workspace.resolve(value))
    }

    pub fn at(&self, place: &Designator, scope: Scope) -> Option<Value> {
        place.path.iter().try_fold(self.workspace.resolve(scope.root(place.root)), |value, name| self.get(value, name))
    }

    /// The attributes that have values.
    pub fn attributes(&self, holder: Value) -> impl Iterator<Item = (&'a str, Value)> + use<'a> {
        let (workspace, symbols) = (self.workspace, self.symbols);
        let features = if let Node::Map(features) = workspace.node(holder) { Some(features.iter()) } else { None };
        let is_attribute =
            move |&(feature, value): &(Symbol, Value)| feature != Symbol::COLLECTION && exists(workspace.node(value));
        features
            .into_iter()
            .flatten()
            .filter(is_attribute)
            .map(|(feature, value)| (symbols.name(feature), workspace.resolve(value)))
    }

    pub fn form(&self, value: Value) -> Option<&'a Form> {
        let Node::Term(functor, _) = self.workspace.node(value) else { return None };
        self.frames.forms.get(&functor)
    }

    fn is_set(&self, value: Value) -> bool {
        self.workspace.node(value).feature(Symbol::COLLECTION).is_some()
    }

    /// Whether something can fill a thematic function.
    pub fn is_meaningful(&self, value: Value) -> bool {
        self.is_set(value) || self.get(value, PRED).is_some()
    }

    /// Whether a constraint holds. Inside a negation, a defining equation is one too.
    pub fn holds(&self, equation: &Equation, scope: Scope) -> bool {
        let all = |equations: &Vec<Equation>| deeper(|| equations.iter().all(|inner| self.holds(inner, scope)));
        match equation {
            Equation::Define(left, right) | Equation::Constrain(left, right) => match (self.at(left, scope), right) {
                (found, Operand::Place(other)) => match (found, self.at(other, scope)) {
                    (Some(left), Some(right)) => {
                        let includes = |whole, part| self.includes(whole, part, &mut FxHashSet::default());
                        includes(left, right) || includes(right, left)
                    }
                    (left, right) => left == right,
                },
                (Some(found), Operand::Atom(name) | Operand::Form(Form { name, .. })) => match self.form(found) {
                    Some(form) => form.name == *name,
                    None => self.symbols.get(name).map(Value::atom) == Some(found),
                },
                (None, _) => false,
            },
            Equation::Exists(place) => self.at(place, scope).is_some(),
            Equation::Not(inner) => !all(inner),
            Equation::Any(alternatives) => alternatives.iter().any(all),
            Equation::Member(..) | Equation::SoleMember(..) => true,
        }
    }

    fn includes(&self, whole: Value, part: Value, assumed: &mut FxHashSet<(Value, Value)>) -> bool {
        match (self.workspace.node(whole), self.workspace.node(part)) {
            _ if whole == part || !assumed.insert((whole, part)) => true,
            (Node::Map(_), Node::Map(_)) => self.attributes(part).all(|(attribute, value)| {
                self.get(whole, attribute).is_some_and(|own| deeper(|| self.includes(own, value, assumed)))
            }),
            _ => self.form(whole).is_some() && self.form(whole) == self.form(part),
        }
    }

    /// The ways in which one f-structure, apart from those inside it, is incomplete or incoherent.
    pub fn faults(&self, structure: Value) -> Vec<Fault> {
        let form = self.get(structure, PRED).and_then(|value| self.form(value));
        let frame = form.and_then(|form| form.frame.as_ref());
        if frame.is_none() && (!self.frames.are_complete || form.is_none() && self.is_set(structure)) {
            return Vec::new();
        }
        let governed = || frame.iter().flat_map(|frame| frame.functions());
        let is_missing = |function: &&Name| match self.get(structure, function) {
            Some(value) => frame.is_some_and(|frame| frame.thematic.contains(function)) && !self.is_meaningful(value),
            None => true,
        };
        let is_stray =
            |name: &&str| self.frames.is_governable(name) && !governed().any(|function| **function == **name);
        let strays = self.attributes(structure).map(|(name, _)| name).filter(is_stray);
        let missing = governed().filter(is_missing).cloned().map(Fault::Incomplete);
        missing.chain(strays.map(|name| Fault::Incoherent(name.into()))).collect()
    }
}

//! A solved f-structure, with its sets, and with the words that each part comes from.

use rustc_hash::FxHashMap;

use super::Annotated;
use crate::equations::{
    Checker, Designator, Equation, Form, Frame, GOVERNABLE, Membership, Operand, PRED, Root, summary,
};
use crate::fs::{Node, Symbol, Symbols, Value, Workspace};
use crate::limits::deeper;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Atom(String),
    /// With the frame that it was given, or else the one that it was found with.
    Form(Form),
    Part(usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    /// The predicate, the governable functions, and then the rest by name.
    pub attributes: Vec<(String, Content)>,
    pub members: Vec<usize>,
    /// Its members came by `! $ ^`.
    pub is_coordination: bool,
    /// The positions of its head and then its co-heads.
    pub words: Vec<usize>,
}

/// Parts may be shared, and may hold each other in a cycle. The first is that of the whole tree.
#[derive(Clone, Debug)]
pub(crate) struct FStructure {
    pub parts: Vec<Part>,
    /// The part of each node of the tree.
    pub of_node: Vec<usize>,
}

/// The functor of a set in [`FStructure::to_fs`].
pub(crate) const SET: &str = "\u{2208}";
/// The attribute under which a structure that also has others shows its members.
pub(crate) const MEMBERS: &str = "$";

fn rank(attribute: &str) -> (usize, &str) {
    let known = [PRED].iter().chain(&GOVERNABLE).position(|&known| known == attribute);
    (known.unwrap_or(usize::MAX), attribute)
}

impl Part {
    fn values(&self) -> impl Iterator<Item = usize> {
        self.attributes
            .iter()
            .filter_map(|(_, content)| if let Content::Part(part) = content { Some(*part) } else { None })
    }

    pub fn inner(&self) -> impl Iterator<Item = usize> {
        self.values().chain(self.members.iter().copied())
    }
}

impl FStructure {
    /// `instances` has the mark of each use of a form, and the leaf that it came from.
    pub(super) fn read(
        annotated: &Annotated,
        checker: Checker,
        nodes: &[Value],
        memberships: &[Membership],
        instances: &[(Value, Option<usize>)],
    ) -> FStructure {
        let workspace = checker.workspace;
        let (mut values, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |value: Value, values: &mut Vec<Value>| {
            let value = workspace.resolve(value);
            *numbers.entry(value).or_insert_with(|| {
                values.push(value);
                values.len() - 1
            })
        };
        let of_node: Vec<usize> = nodes.iter().map(|&value| number(value, &mut values)).collect();
        let members: Vec<[usize; 2]> = memberships
            .iter()
            .map(|joined| [joined.set, joined.member].map(|value| number(value, &mut values)))
            .collect();
        let (mut parts, mut predicates) = (Vec::new(), Vec::new());
        while let Some(&structure) = values.get(parts.len()) {
            let mut content = |value: Value| match (workspace.node(value), checker.form(value)) {
                (_, Some(form)) => Content::Form(with_frame(form, structure, checker)),
                (Node::Map(_), _) => Content::Part(number(value, &mut values)),
                _ => Content::Atom(summary(workspace, checker.symbols, value)),
            };
            let mut attributes: Vec<_> =
                checker.attributes(structure).map(|(name, value)| (name.to_owned(), content(value))).collect();
            attributes.sort_by(|left, right| rank(&left.0).cmp(&rank(&right.0)));
            parts.push(Part { attributes, ..Part::default() });
            let mark = checker.get(structure, PRED).and_then(|form| workspace.node(form).children().next());
            predicates
                .push(mark.and_then(|mark| instances.iter().find(|(known, _)| *known == workspace.resolve(mark))?.1));
        }
        for ([set, member], membership) in members.into_iter().zip(memberships) {
            if !parts[set].members.contains(&member) {
                parts[set].members.push(member);
            }
            parts[set].is_coordination |= membership.is_conjunct;
        }
        let mut structure = FStructure { parts, of_node };
        structure.place_words(annotated, &predicates);
        structure
    }

    /// Which parts can be reached from `part`.
    pub fn reached_from(&self, part: usize) -> Vec<bool> {
        let (mut is_reached, mut pending) = (vec![false; self.parts.len()], vec![part]);
        while let Some(part) = pending.pop() {
            if !std::mem::replace(&mut is_reached[part], true) {
                pending.extend(self.parts[part].inner());
            }
        }
        is_reached
    }

    /// Whether a part is the value of a path of attributes from itself.
    pub fn has_cycle(&self) -> bool {
        let arcs = self
            .parts
            .iter()
            .enumerate()
            .flat_map(|(index, part)| part.values().map(move |value| (index as u32, value as u32)));
        petgraph::algo::toposort(&petgraph::graph::DiGraph::<(), ()>::from_edges(arcs), None).is_err()
    }

    /// A word whose structure only lends a feature to its mother's, as an auxiliary does, is a co-head there.
    fn place_words(&mut self, annotated: &Annotated, predicates: &[Option<usize>]) {
        let (is_reached, parents) = (self.reached_from(0), annotated.tree.parents());
        let mut is_held = vec![false; self.parts.len()];
        self.parts.iter().flat_map(Part::inner).for_each(|part| is_held[part] = true);
        let mut hosts: Vec<usize> = (0..self.parts.len()).collect();
        for (node, annotation) in annotated.nodes.iter().enumerate() {
            let (part, mut lends) = (self.of_node[node], false);
            annotation
                .equations
                .iter()
                .for_each(|stated| stated.equation.walk(&mut |equation| lends |= is_loan(equation)));
            if let Some(mother) = parents[node].filter(|_| lends && !is_reached[part] && !is_held[part]) {
                hosts[part] = hosts[self.of_node[mother]];
            }
        }
        let mut words = Vec::new();
        let leaves = annotated.tree.nodes.iter().enumerate().filter(|(_, node)| node.overt_word().is_some());
        for (position, (leaf, node)) in leaves.enumerate() {
            let (part, host) = (self.of_node[leaf], hosts[self.of_node[leaf]]);
            if node.is_punctuation()
                && annotated.nodes[leaf].equations.iter().all(|own| *own.equation == Equation::HEAD)
            {
                continue;
            }
            // Failing a predicate, a conjunction heads its conjuncts, and any other word one that only lends.
            let is_fit = (part != host) == self.parts[host].is_coordination;
            words.push((std::cmp::Reverse((predicates[host] == Some(leaf), is_fit, position)), host));
        }
        words.sort_unstable();
        words.into_iter().for_each(|(std::cmp::Reverse((.., position)), host)| self.parts[host].words.push(position));
    }

    /// Some parts as the roots of a common feature structure, with each set as a term. That can have no
    /// cycle, so the way back into a structure is an atom that names its predicate.
    pub fn to_fs(&self, parts: &[usize]) -> (crate::fs::Fs, Symbols) {
        let mut symbols = Symbols::with_reserved();
        let mut attributes: Vec<&str> =
            self.parts.iter().flat_map(|part| &part.attributes).map(|(name, _)| &**name).collect();
        attributes.sort_by_key(|attribute| rank(attribute));
        attributes.into_iter().chain([MEMBERS]).for_each(|attribute| _ = symbols.intern(attribute));
        let mut copier =
            Copier { whole: self, workspace: Workspace::default(), symbols, copies: vec![None; self.parts.len()] };
        let roots: Vec<Value> = parts.iter().map(|&part| copier.copy(part)).collect();
        (copier.workspace.extract(&roots).expect("cycles have been cut").to_fs(), copier.symbols)
    }
}

/// `^ A = ! B`.
fn is_loan(equation: &Equation) -> bool {
    matches!(equation, Equation::Define(Designator { root: Root::Up, .. }, Operand::Place(Designator { root: Root::Down, path })) if !path.is_empty())
}

fn with_frame(form: &Form, structure: Value, checker: Checker) -> Form {
    let found = || {
        let mut functions: Vec<_> =
            checker.attributes(structure).filter(|(name, _)| checker.frames.is_governable(name)).collect();
        functions.sort_by_key(|(name, _)| rank(name));
        let named = |is_thematic: bool| {
            functions
                .iter()
                .filter(|(_, value)| checker.is_meaningful(*value) == is_thematic)
                .map(|&(name, _)| name.into())
                .collect()
        };
        Frame { thematic: named(true), others: named(false) }
    };
    Form { name: form.name.clone(), frame: form.frame.clone().or_else(|| (!checker.frames.are_complete).then(found)) }
}

struct Copier<'a> {
    whole: &'a FStructure,
    workspace: Workspace,
    symbols: Symbols,
    /// While a part is being copied, this is the atom for the way back to it.
    copies: Vec<Option<Value>>,
}

impl Copier<'_> {
    fn copy(&mut self, index: usize) -> Value {
        if let Some(copy) = self.copies[index] {
            return copy;
        }
        let part = &self.whole.parts[index];
        let way_back = match part.attributes.first() {
            Some((_, Content::Form(form))) => format!("\u{2191} '{}'", form.name),
            _ => "\u{2191}".to_owned(),
        };
        self.copies[index] = Some(Value::atom(self.symbols.intern(&way_back)));
        let mut features: Vec<(Symbol, Value)> = Vec::new();
        for (attribute, content) in &part.attributes {
            let value = match content {
                Content::Atom(atom) => Value::atom(self.symbols.intern(atom)),
                Content::Form(form) => Value::atom(self.symbols.intern(&format!("'{form}'"))),
                Content::Part(inner) => deeper(|| self.copy(*inner)),
            };
            features.push((self.symbols.intern(attribute), value));
        }
        let members: Vec<Value> = part.members.iter().map(|&member| deeper(|| self.copy(member))).collect();
        let list = self.workspace.term(self.symbols.intern(SET), &members);
        let copy = if features.is_empty() && !members.is_empty() {
            list
        } else {
            features.extend((!members.is_empty()).then(|| (self.symbols.intern(MEMBERS), list)));
            self.workspace.map(&mut features)
        };
        *self.copies[index].insert(copy)
    }
}

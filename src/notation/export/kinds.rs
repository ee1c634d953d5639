//! Which values can ever meet in a unification. This is type inference: paths that are shared anywhere, and the same
//! feature below such paths, are of one *kind*. An encoding must treat a whole kind alike.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::fs::{Fs, Node, Step, Symbol, Value, steps};

#[derive(Default)]
pub(in crate::notation) struct ValueKind {
    below: FxHashMap<Step, usize>,
    pub atoms: BTreeSet<Symbol>,
    pub has_set: bool,
    pub has_term: bool,
}

pub(in crate::notation) struct Kinds {
    merged: UnionFind<usize>,
    kinds: Vec<ValueKind>,
    /// Whether some category has a slash. If none has, no other need say that it has none.
    pub has_slash: bool,
}

impl Kinds {
    pub const CATEGORY: usize = 0;

    pub fn of<'a>(structures: impl Iterator<Item = (&'a Fs, Vec<Value>)>) -> Kinds {
        let mut kinds = Kinds { merged: UnionFind::new(1), kinds: vec![ValueKind::default()], has_slash: false };
        for (fs, categories) in structures {
            let mut pending: Vec<_> = categories.into_iter().map(|category| (category, Self::CATEGORY)).collect();
            let mut seen = FxHashMap::default();
            while let Some((value, kind)) = pending.pop() {
                let (kind, node) = (kinds.merged.find_mut(kind), fs.node(value));
                if let Some(earlier) = (!value.is_atom()).then(|| seen.insert(value, kind)).flatten() {
                    kinds.merge(earlier, kind);
                    continue;
                }
                let own = &mut kinds.kinds[kind];
                match node {
                    _ if node.is_computed() => continue,
                    Node::Atom(atom) => _ = own.atoms.insert(atom),
                    Node::Set(members) => {
                        own.has_set = true;
                        own.atoms.extend(members.iter());
                    }
                    Node::Term(..) => own.has_term = true,
                    Node::Variable | Node::Map(_) => {}
                }
                for (step, child) in steps(node) {
                    kinds.has_slash |= step.symbol() == Symbol::SLASH && child != Value::atom(Symbol::MINUS);
                    let below = *kinds.kinds[kind].below.entry(step).or_insert_with(|| kinds.merged.new_set());
                    kinds.kinds.resize_with(kinds.merged.len(), ValueKind::default);
                    pending.push((child, below));
                }
            }
        }
        kinds
    }

    fn merge(&mut self, left: usize, right: usize) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.merged.find_mut(left), self.merged.find_mut(right));
            if !self.merged.union(left, right) {
                continue;
            }
            let kept = self.merged.find_mut(left);
            let gone = std::mem::take(&mut self.kinds[left + right - kept]);
            let kept = &mut self.kinds[kept];
            kept.atoms.extend(gone.atoms);
            (kept.has_set, kept.has_term) = (kept.has_set || gone.has_set, kept.has_term || gone.has_term);
            pending.extend(
                gone.below.into_iter().filter_map(|(step, below)| Some((kept.below.insert(step, below)?, below))),
            );
        }
    }

    /// Whether a value can have one of its own kind inside it, as a list has.
    pub fn is_recursive(&self) -> bool {
        let mut inside = Vec::new();
        for (outer, kind) in self.kinds.iter().enumerate() {
            inside.extend(kind.below.values().map(|&inner| (outer as u32, self.merged.find(inner) as u32)));
        }
        petgraph::algo::toposort(&petgraph::graph::DiGraph::<(), ()>::from_edges(inside), None).is_err()
    }

    pub fn get(&self, kind: usize) -> &ValueKind {
        &self.kinds[self.merged.find(kind)]
    }

    /// `None` inside a computed value.
    pub fn below(&self, kind: usize, step: Step) -> Option<usize> {
        self.get(kind).below.get(&step).copied()
    }
}

//! Which nodes of a structure are reached by more than one way.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Fs, Node, Symbol, Value};

/// Equal terms are one node. One like this is as well written twice.
pub(in crate::notation) fn is_flat_term(fs: &Fs, value: Value) -> bool {
    let node = fs.node(value);
    matches!(node, Node::Term(..))
        && node.children().all(|child| matches!(fs.node(child), Node::Atom(_) | Node::Variable))
}

pub(in crate::notation) fn variables(fs: &Fs, below: Value) -> Vec<Value> {
    let (mut pending, mut seen, mut found) = (vec![below], FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        found.extend(matches!(fs.node(value), Node::Variable).then_some(value));
        pending.extend(fs.node(value).children().filter(|&child| seen.insert(child)));
    }
    found
}

/// Lambda terms are not looked into.
pub(in crate::notation) struct Sharing {
    uses: FxHashMap<Value, usize>,
    numbers: FxHashMap<Value, usize>,
}

impl Sharing {
    pub fn of(fs: &Fs, roots: impl IntoIterator<Item = Value>) -> Sharing {
        let (mut pending, mut uses): (Vec<Value>, FxHashMap<Value, usize>) =
            (roots.into_iter().collect(), FxHashMap::default());
        while let Some(value) = pending.pop() {
            if value.is_atom() || matches!(fs.node(value), Node::Term(Symbol::LOGIC, _)) {
                continue;
            } else if is_flat_term(fs, value) || *uses.entry(value).and_modify(|count| *count += 1).or_insert(1) == 1 {
                pending.extend(fs.node(value).children());
            }
        }
        Sharing { uses, numbers: FxHashMap::default() }
    }

    pub fn is_any(&self) -> bool {
        self.uses.values().any(|&uses| uses > 1)
    }

    pub fn uses(&self, value: Value) -> usize {
        self.uses.get(&value).copied().unwrap_or(0)
    }

    /// The node's number from 1, and whether it is asked for the first time.
    pub fn number(&mut self, value: Value) -> (usize, bool) {
        let next = self.numbers.len() + 1;
        let number = *self.numbers.entry(value).or_insert(next);
        (number, number == next)
    }
}

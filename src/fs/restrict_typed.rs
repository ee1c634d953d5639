//! Restriction of a typed category to a set of paths (Kiefer and Krieger).
//!
//! A [`Restrictor`](super::Restrictor) says what goes, and so may leave structures that grow. This one says what
//! stays, so a grammar has finitely many results. Where a path ends, the node keeps its type and its identity.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fs, Symbol, Value, Workspace, cell};

pub(crate) struct KeptPaths {
    /// A trie: for each branch, the features that lead on and the branches that they lead to.
    below: Vec<Vec<(Symbol, usize)>>,
}

impl KeptPaths {
    pub fn new<'a>(paths: impl IntoIterator<Item = &'a [Symbol]>) -> Self {
        let mut below: Vec<Vec<(Symbol, usize)>> = vec![Vec::new()];
        for path in paths {
            let mut branch = 0;
            for &feature in path {
                let known = below[branch].iter().find(|&&(other, _)| other == feature).map(|&(_, next)| next);
                branch = known.unwrap_or_else(|| {
                    let next = below.len();
                    below[branch].push((feature, next));
                    below.push(Vec::new());
                    next
                });
            }
        }
        KeptPaths { below }
    }

    /// Restricts the first root, and gives it the type that `generalise` returns for its own. What the other roots
    /// reach stays whole, so a rule's mother can be restricted while daughters are still to come. Clears the workspace.
    pub fn apply(&self, fs: &Fs, generalise: impl FnOnce(Symbol) -> Symbol, workspace: &mut Workspace) -> Fs {
        workspace.clear();
        let roots: Vec<Value> = workspace.load(fs).roots().collect();
        let (mut whole, mut pending) = (FxHashSet::default(), roots[1..].to_vec());
        while let Some(value) = pending.pop() {
            if !value.is_atom() && whole.insert(value) {
                pending.extend(workspace.node(value).children());
            }
        }

        let mut kept: FxHashMap<Value, Vec<Symbol>> = FxHashMap::default();
        let mut pending = vec![(roots[0], 0)];
        while let Some((value, branch)) = pending.pop() {
            if value.is_atom() || whole.contains(&value) {
                continue;
            }
            if !self.below[branch].is_empty() {
                _ = workspace.expand(value);
            }
            let node = workspace.resolve(value);
            let features = kept.entry(node).or_default();
            for &(feature, next) in &self.below[branch] {
                if let Some(child) = workspace.node(node).feature(feature) {
                    features.push(feature);
                    pending.push((child, next));
                }
            }
        }
        for (node, features) in kept {
            workspace.keep_features(node, &features);
        }
        let (root, sort) = (workspace.resolve(roots[0]), workspace.sort(roots[0]));
        if !root.is_atom() && sort != Symbol::NIL && !whole.contains(&root) {
            workspace.cells[root.offset() + 2] = Value::atom(generalise(sort)).0;
        }
        workspace.extract(&roots).expect("forgetting adds no cycle").to_fs()
    }
}

impl Workspace {
    fn keep_features(&mut self, node: Value, features: &[Symbol]) {
        let (cells, first) = (&mut self.cells, node.offset() + 1);
        if cell::kind(cells[node.offset()]) != cell::MAP {
            return;
        }
        let mut end = first;
        for pair in (first..first + cell::body_len(cells[node.offset()])).step_by(2) {
            let feature = Value(cells[pair]).symbol();
            if feature == Symbol::TYPE || features.contains(&feature) {
                cells.copy_within(pair..pair + 2, end);
                end += 2;
            }
        }
        cells[node.offset()] = cell::header(cell::MAP, end - first);
    }
}

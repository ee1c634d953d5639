//! The short names of nodes in a tree, such as NP. A sign has the first label that it is compatible with.

use super::signature::Signature;
use crate::fs::{Fs, Symbol, Symbols, Types, Value, View};

#[derive(Debug)]
pub(super) struct Label {
    pub name: String,
    /// The types that it has at each path. Its top, and the path to its name, say nothing of a sign.
    wanted: Vec<(Vec<Symbol>, Symbol)>,
}

impl Label {
    /// `None` for an instance that has no string at the path for labels.
    pub fn new(signature: &Signature, symbols: &Symbols, fs: &Fs, name_path: &[Symbol]) -> Option<Label> {
        const DEEPEST: usize = 14;
        let (types, root) = (&signature.types, View::of(fs, fs.root(0)));
        let name = types.follow(root, name_path).filter(|name| types.id(name.sort).is_none())?.sort;
        let (mut wanted, mut pending) = (Vec::new(), vec![(Vec::new(), root)]);
        while let Some((path, view)) = pending.pop() {
            for (feature, child) in
                types.children(view).filter(|&(feature, _)| !path.is_empty() || feature != name_path[0])
            {
                let path = [&path[..], &[feature]].concat();
                if signature.says_more_than_its_feature(&path, child.sort) {
                    wanted.push((path.clone(), child.sort));
                }
                if child.is_expanded() && path.len() < DEEPEST {
                    pending.push((path, child));
                }
            }
        }
        Some(Label { name: super::mapping_rule::text_of(symbols, name).to_owned(), wanted })
    }

    pub fn fits(&self, types: &Types, fs: &Fs, category: Value) -> bool {
        let view = View::of(fs, category);
        self.wanted
            .iter()
            .all(|(path, sort)| types.follow(view, path).is_none_or(|found| types.meet(found.sort, *sort).is_some()))
    }
}

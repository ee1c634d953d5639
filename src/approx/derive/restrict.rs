//! Shieber's restriction: a copy of a structure without some of its paths.

use rustc_hash::FxHashMap;

use super::paths::Path;
use crate::fs::{Fs, Node, Step, Value, Workspace, steps};
use crate::limits::deeper;

pub(super) struct Restrictor {
    /// The dropped paths, by their last step.
    dropped: FxHashMap<Step, Vec<Path>>,
    workspace: Workspace,
    copies: FxHashMap<Value, Value>,
    path: Vec<Step>,
}

impl Restrictor {
    /// Drops every path that ends as one of these does.
    pub fn new(paths: &[Path]) -> Self {
        let mut dropped: FxHashMap<Step, Vec<Path>> = FxHashMap::default();
        paths.iter().for_each(|path| dropped.entry(path.0[path.0.len() - 1]).or_default().push(path.clone()));
        Restrictor { dropped, workspace: Workspace::default(), copies: FxHashMap::default(), path: Vec::new() }
    }

    /// The result subsumes the structure. A shared node is restricted where it is first met.
    pub fn apply(&mut self, fs: &Fs) -> Fs {
        if self.dropped.is_empty() {
            return fs.clone();
        }
        self.workspace.clear();
        self.copies.clear();
        let roots: Vec<Value> = fs.roots().map(|root| self.copy(fs, root)).collect();
        self.workspace.extract(&roots).expect("a part of a finished structure has no cycle").to_fs()
    }

    fn copy(&mut self, fs: &Fs, value: Value) -> Value {
        if let Some(known) = if value.is_atom() { Some(value) } else { self.copies.get(&value).copied() } {
            return known;
        }
        let node = fs.node(value);
        let (mut features, mut arguments) = (Vec::new(), Vec::new());
        for (step, child) in steps(node) {
            self.path.push(step);
            let is_dropped = self.dropped.get(&step).into_iter().flatten().any(|path| self.path.ends_with(&path.0));
            let copy = (!is_dropped).then(|| deeper(|| self.copy(fs, child)));
            self.path.pop();
            match step {
                Step::Feature(feature) => features.extend(copy.map(|copy| (feature, copy))),
                Step::Argument(..) => arguments.push(copy.unwrap_or_else(|| self.workspace.variable())),
            }
        }
        let copy = match node {
            Node::Map(_) => self.workspace.map(&mut features),
            Node::Term(functor, _) => self.workspace.term(functor, &arguments),
            Node::Set(members) => self.workspace.set(&members.iter().collect::<Vec<_>>()).expect("a set has members"),
            Node::Atom(_) | Node::Variable => self.workspace.variable(),
        };
        self.copies.insert(value, copy);
        copy
    }
}

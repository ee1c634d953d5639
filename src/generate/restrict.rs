//! Shieber's restriction: a category with part of its information forgotten. A grammar has only
//! finitely many restricted categories, so a closure over them ends, and allows at least what the
//! grammar does.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::limits::deeper;

pub(crate) struct Restrictor {
    /// The levels of maps and terms that are kept.
    pub depth: usize,
    /// The features that are kept. `None` keeps all.
    pub features: Option<FxHashSet<Symbol>>,
}

impl Restrictor {
    /// Restricts the first root of a structure. Clears the workspace.
    pub fn apply(&self, fs: &Fs, workspace: &mut Workspace) -> Fs {
        // Breadth first, so that a shared node counts at its shallowest.
        let mut kept = FxHashSet::default();
        let mut pending = VecDeque::from([(fs.root(0), 0)]);
        while let Some((value, depth)) = pending.pop_front() {
            if !value.is_atom() && depth < self.depth && kept.insert(value) {
                match fs.node(value) {
                    Node::Map(features) => {
                        let features = features.iter().filter(|&(feature, _)| self.keeps(feature));
                        pending.extend(features.map(|(_, value)| (value, depth + 1)));
                    }
                    node => pending.extend(node.children().map(|child| (child, depth + 1))),
                }
            }
        }
        workspace.clear();
        let root = Copier { restrictor: self, fs, kept, copies: FxHashMap::default(), workspace }.copy(fs.root(0));
        workspace.extract(&[root]).expect("forgetting adds no cycle").to_fs()
    }

    fn keeps(&self, feature: Symbol) -> bool {
        self.features.as_ref().is_none_or(|features| features.contains(&feature))
    }
}

struct Copier<'a> {
    restrictor: &'a Restrictor,
    fs: &'a Fs,
    kept: FxHashSet<Value>,
    copies: FxHashMap<Value, Value>,
    workspace: &'a mut Workspace,
}

impl Copier<'_> {
    fn copy(&mut self, value: Value) -> Value {
        if let Some(&known) = self.copies.get(&value) {
            return known;
        }
        let (restrictor, is_kept) = (self.restrictor, self.kept.contains(&value));
        let copy = match self.fs.node(value) {
            Node::Atom(_) => return value,
            Node::Set(members) => self.workspace.set(&members.iter().collect::<Vec<_>>()).expect("a set has members"),
            Node::Map(features) if is_kept => {
                let features = features.iter().filter(|&(feature, _)| restrictor.keeps(feature));
                let mut features: Vec<_> = features.map(|(name, value)| (name, deeper(|| self.copy(value)))).collect();
                self.workspace.map(&mut features)
            }
            node @ Node::Term(functor, _) if is_kept => {
                let arguments: Vec<Value> = node.children().map(|child| deeper(|| self.copy(child))).collect();
                self.workspace.term(functor, &arguments)
            }
            _ => self.workspace.variable(),
        };
        self.copies.insert(value, copy);
        copy
    }
}

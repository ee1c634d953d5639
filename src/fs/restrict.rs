//! Shieber's restriction: a structure with part of its information forgotten.
//!
//! The result subsumes the structure, so a grammar of restricted categories allows at least what the
//! whole one does. It has fewer different categories, so it packs better and a closure over it ends.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fs, Node, Step, Symbol, Value, Workspace, cell, steps};
use crate::limits::deeper;

/// The default keeps everything.
#[derive(Clone, Debug, Default)]
pub(crate) struct Restrictor {
    /// The levels of maps and terms that are kept.
    depth: Option<usize>,
    /// The only features that are kept.
    features: Option<FxHashSet<Symbol>>,
    /// The endings of the paths that are dropped, by their last step.
    dropped: FxHashMap<Step, Vec<Vec<Step>>>,
    /// A feature is dropped if its value is an atom from this symbol on, and not one of these.
    late_atoms: Option<(Symbol, FxHashSet<Symbol>)>,
}

impl Restrictor {
    pub fn cut_at_depth(self, depth: usize) -> Self {
        Restrictor { depth: Some(depth), ..self }
    }

    pub fn keeping_only(self, features: FxHashSet<Symbol>) -> Self {
        Restrictor { features: Some(features), ..self }
    }

    /// Drops every path that ends as one of these does.
    pub fn dropping(mut self, endings: impl IntoIterator<Item = Vec<Step>>) -> Self {
        for ending in endings {
            if let Some(&last) = ending.last() {
                self.dropped.entry(last).or_default().push(ending);
            }
        }
        self
    }

    /// Drops each feature whose value is an atom from the symbol `first` on, unless it is `kept`.
    pub fn dropping_atoms_from(self, first: Symbol, kept: FxHashSet<Symbol>) -> Self {
        Restrictor { late_atoms: Some((first, kept)), ..self }
    }

    /// A shared node is restricted where it is first met. Clears the workspace.
    pub fn apply(&self, fs: &Fs, workspace: &mut Workspace) -> Fs {
        if self.depth.is_none() && self.features.is_none() && self.dropped.is_empty() && self.late_atoms.is_none() {
            return fs.clone();
        }
        workspace.clear();
        let is_feature = |ending: &Vec<Step>| matches!(ending[..], [Step::Feature(_)]);
        if self.depth.is_none() && self.dropped.values().flatten().all(is_feature) {
            return self.apply_in_one_pass(fs, workspace);
        }
        let shallow = self.depth.map(|depth| self.nodes_within(fs, depth));
        let mut copier = RestrictingCopier {
            restrictor: self,
            fs,
            shallow,
            copies: FxHashMap::default(),
            path: Vec::new(),
            workspace,
        };
        let roots: Vec<Value> = fs.roots().map(|root| copier.copy(root)).collect();
        workspace.extract(&roots).expect("forgetting adds no cycle").to_fs()
    }

    /// Where the path to a feature does not matter, the maps can be thinned out as they lie.
    fn apply_in_one_pass(&self, fs: &Fs, workspace: &mut Workspace) -> Fs {
        let roots: Vec<Value> = workspace.load(fs).roots().collect();
        let cells = &mut workspace.cells;
        // A bit for each dropped feature, which other features share, saves most of the look-ups.
        let bit = |feature: Symbol| 1u128 << (feature.index() % 128);
        let dropped = self.dropped.keys().fold(0, |bits, step| bits | bit(step.symbol()));
        let may_drop = |feature| self.features.is_some() || dropped & bit(feature) != 0;
        let mut node = 0;
        while node < cells.len() {
            let next = node + 1 + cell::body_len(cells[node]);
            if cell::kind(cells[node]) == cell::MAP {
                let mut kept = node + 1;
                for pair in (node + 1..next).step_by(2) {
                    let feature = Value(cells[pair]).symbol();
                    if (!may_drop(feature) || self.keeps(&[Step::Feature(feature)]))
                        && self.keeps_value(Value(cells[pair + 1]))
                    {
                        (cells[kept], cells[kept + 1]) = (cells[pair], cells[pair + 1]);
                        kept += 2;
                    }
                }
                cells[node] = cell::header(cell::MAP, kept - node - 1);
            }
            node = next;
        }
        workspace.extract(&roots).expect("forgetting adds no cycle").to_fs()
    }

    fn keeps_value(&self, value: Value) -> bool {
        let Some((first, kept)) = &self.late_atoms else { return true };
        !value.is_atom() || value.symbol() < *first || kept.contains(&value.symbol())
    }

    /// Breadth first, so that a shared node counts at its shallowest.
    fn nodes_within(&self, fs: &Fs, most: usize) -> FxHashSet<Value> {
        let mut found = FxHashSet::default();
        let mut pending: VecDeque<(Value, usize)> = fs.roots().map(|root| (root, 0)).collect();
        while let Some((value, depth)) = pending.pop_front() {
            if !value.is_atom() && depth < most && found.insert(value) {
                let kept = steps(fs.node(value)).into_iter().filter(|&(step, _)| self.keeps(&[step]));
                pending.extend(kept.map(|(_, child)| (child, depth + 1)));
            }
        }
        found
    }

    fn keeps(&self, path: &[Step]) -> bool {
        match (path.last(), &self.features) {
            (None, _) => true,
            (Some(Step::Feature(feature)), Some(kept)) if !kept.contains(feature) => false,
            (Some(last), _) => !self.dropped.get(last).into_iter().flatten().any(|ending| path.ends_with(ending)),
        }
    }
}

struct RestrictingCopier<'a> {
    restrictor: &'a Restrictor,
    fs: &'a Fs,
    /// The nodes that are not too deep, if depth matters.
    shallow: Option<FxHashSet<Value>>,
    copies: FxHashMap<Value, Value>,
    path: Vec<Step>,
    workspace: &'a mut Workspace,
}

impl RestrictingCopier<'_> {
    fn copy(&mut self, value: Value) -> Value {
        if value.is_atom() {
            return value;
        }
        if let Some(&known) = self.copies.get(&value) {
            return known;
        }
        let is_shallow = self.shallow.as_ref().is_none_or(|shallow| shallow.contains(&value));
        let copy = match self.fs.node(value) {
            Node::Set(members) => self.workspace.set(&members.iter().collect::<Vec<_>>()).expect("a set has members"),
            Node::Map(features) if is_shallow => {
                let mut kept = Vec::new();
                for (feature, child) in features.iter() {
                    kept.extend(self.copy_if_kept(Step::Feature(feature), child).map(|copy| (feature, copy)));
                }
                self.workspace.map(&mut kept)
            }
            node @ Node::Term(functor, _) if is_shallow => {
                let mut arguments = Vec::new();
                for (step, child) in steps(node) {
                    arguments.push(self.copy_if_kept(step, child).unwrap_or_else(|| self.workspace.variable()));
                }
                self.workspace.term(functor, &arguments)
            }
            _ => self.workspace.variable(),
        };
        self.copies.insert(value, copy);
        copy
    }

    fn copy_if_kept(&mut self, step: Step, child: Value) -> Option<Value> {
        self.path.push(step);
        let copy = (self.restrictor.keeps(&self.path) && self.restrictor.keeps_value(child))
            .then(|| deeper(|| self.copy(child)));
        self.path.pop();
        copy
    }
}

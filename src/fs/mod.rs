//! Feature structures: flat, immutable and canonical, so that equality is a comparison of arrays.
//!
//! An [`Fs`] is an array of cells. Its nodes come first, children before parents, in the order of
//! a depth-first walk with features sorted by symbol. Then come its roots, and last their number.
//! A rule is one structure with a root for each category, so that they can share nodes.
//!
//! Atoms and terms are values: equal ones are the same, whether or not an equation said so. Only
//! variables, sets and maps have an identity. Structures are built and unified in a
//! [`Workspace`].

mod cell;
mod computed;
mod conflict;
mod extract;
mod facts;
mod hierarchy;
mod lenient;
mod logic;
mod restrict;
mod restrict_typed;
mod step;
mod subsume;
mod subsume_typed;
mod symbols;
mod typed;
mod types;
mod workspace;

use std::sync::Arc;

use cell::Cell;
pub(crate) use cell::{Node, Value};
pub(crate) use computed::Writer;
pub(crate) use conflict::{Conflict, summary};
pub(crate) use facts::{Fact, distinguishing_facts};
pub(crate) use hierarchy::{Hierarchy, TypeId};
pub(crate) use logic::{BINDERS, NEGATION, Sort, Term, TermId, Terms};
pub(crate) use restrict::Restrictor;
pub(crate) use restrict_typed::KeptPaths;
pub(crate) use step::{Step, steps};
pub(crate) use subsume::{PathFilter, Subsumption};
pub(crate) use subsume_typed::TypedSubsumption;
pub(crate) use symbols::{Symbol, Symbols};
pub(crate) use typed::Cause;
pub(crate) use types::{Declarations, NoConstraint, Types, View};
pub(crate) use workspace::{Clash, Workspace};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fs(Arc<[Cell]>);

/// A structure that has been extracted from a workspace and not yet given memory of its own.
#[derive(Clone, Copy)]
pub(crate) struct Extracted<'a>(&'a [Cell]);

impl Extracted<'_> {
    pub fn to_fs(self) -> Fs {
        Fs(self.0.into())
    }

    #[inline]
    pub fn size(self) -> usize {
        self.0.len()
    }
}

/// The features that lead to a value.
pub(crate) type Path = Vec<Symbol>;

impl Fs {
    pub fn atom(atom: Symbol) -> Self {
        Fs(Arc::new([Value::atom(atom).0, 1]))
    }

    #[inline]
    pub fn root_count(&self) -> usize {
        self.0[self.0.len() - 1] as usize
    }

    #[inline]
    pub fn root(&self, index: usize) -> Value {
        Value(self.0[self.node_cells().len() + index])
    }

    pub fn roots(&self) -> impl ExactSizeIterator<Item = Value> + '_ {
        (0..self.root_count()).map(|index| self.root(index))
    }

    pub fn node(&self, value: Value) -> Node<'_> {
        Node::read(&self.0, value)
    }

    /// The value at the end of a path, if the structure has that path.
    pub fn follow(&self, from: Value, path: &[Symbol]) -> Option<Value> {
        path.iter().try_fold(from, |value, &feature| self.node(value).feature(feature))
    }

    /// The values of a category that a writer would think of, the nearest first, each with its path.
    pub fn paths_in(&self, category: Value) -> Vec<(Path, Value)> {
        self.paths_below(category, 5, 400)
    }

    /// About so many values below one, the nearest first, each with the features that lead to it.
    pub fn paths_below(&self, from: Value, deepest: usize, most: usize) -> Vec<(Path, Value)> {
        let (mut paths, mut next) = (vec![(Vec::new(), from)], 0);
        while let Some((path, value)) = paths.get(next).cloned().filter(|_| paths.len() < most) {
            if let (Node::Map(features), true) = (self.node(value), path.len() < deepest) {
                paths.extend(features.iter().map(|(feature, value)| ([&path[..], &[feature]].concat(), value)));
            }
            next += 1;
        }
        paths.split_off(1)
    }

    /// The same structure with some atoms changed. It must have no sets or terms.
    pub fn with_atoms(&self, change: impl Fn(Symbol) -> Symbol) -> Fs {
        let last = self.0.len() - 1;
        let changed = |(index, &cell): (usize, &Cell)| match index < last && Value(cell).is_atom() {
            true => Value::atom(change(Value(cell).symbol())).0,
            false => cell,
        };
        Fs(self.0.iter().enumerate().map(changed).collect())
    }

    /// Its atoms, features and types, with repeats. It must have no sets.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0[..self.0.len() - 1].iter().map(|&cell| Value(cell)).filter(|value| value.is_atom()).map(Value::symbol)
    }

    /// The number of cells.
    #[inline]
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Whether every root is an atom, as in a context-free rule.
    pub fn is_atomic(&self) -> bool {
        self.node_cells().is_empty()
    }

    #[inline]
    fn node_cells(&self) -> &[Cell] {
        &self.0[..self.0.len() - 1 - self.root_count()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FsId(u32);

impl FsId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Stores each different structure once, and numbers them from 0.
#[derive(Debug, Default)]
pub(crate) struct Pool {
    structures: Vec<Fs>,
    hashes: Vec<u64>,
    ids: hashbrown::HashTable<FsId>,
    cells: usize,
}

impl Pool {
    pub fn intern(&mut self, extracted: Extracted) -> FsId {
        self.find_or_add(extracted.0, || extracted.to_fs())
    }

    pub fn intern_fs(&mut self, fs: &Fs) -> FsId {
        self.find_or_add(&fs.0, || fs.clone())
    }

    fn find_or_add(&mut self, cells: &[Cell], own: impl FnOnce() -> Fs) -> FsId {
        let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, cells);
        if let Some(&id) = self.ids.find(hash, |id| *self.structures[id.index()].0 == *cells) {
            return id;
        }
        let id = FsId(self.structures.len() as u32);
        self.structures.push(own());
        self.hashes.push(hash);
        self.cells += cells.len();
        self.ids.insert_unique(hash, id, |id| self.hashes[id.index()]);
        id
    }

    pub fn len(&self) -> usize {
        self.structures.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Fs> {
        self.structures.iter()
    }

    pub fn bytes(&self) -> usize {
        self.cells * size_of::<Cell>() + self.len() * 64
    }
}

impl std::ops::Index<FsId> for Pool {
    type Output = Fs;

    fn index(&self, id: FsId) -> &Fs {
        &self.structures[id.index()]
    }
}

#[cfg(test)]
mod laws;

//! Scratch space where structures are built and unified.
//!
//! Structures are copied in with one linear pass, and unified in place by union-find: a node that
//! is merged into another has its header overwritten with the other's value. Nothing is allocated
//! for a failure, and a success is copied out by [`Workspace::extract`], which also finds cycles.
//! The untyped unifier keeps its own stack. The typed one and extraction recurse, on a stack that grows as needed.

use std::sync::Arc;

use super::cell::{self, Cell, MAP, Members, SET, TERM, VARIABLE};
use super::extract::{Cyclic, Extractor};
use super::typed::Failure;
use super::{Extracted, Fs, Node, Symbol, Types, Value};

/// The structures do not unify, and the workspace is spoilt. [`Conflict`](super::Conflict) finds
/// out where, at a cost that the parser does not pay.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash;

#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    pub(super) cells: Vec<Cell>,
    pub(super) pending: Vec<(Value, Value)>,
    extractor: Extractor,
    /// With these, unification is [typed](super::typed).
    pub(super) types: Option<Arc<Types>>,
    pub failure: Failure,
}

/// Where a structure lies in a workspace.
#[derive(Clone, Copy)]
pub(crate) struct Loaded<'a> {
    fs: &'a Fs,
    base: usize,
}

impl Loaded<'_> {
    #[inline]
    pub fn root(self, index: usize) -> Value {
        Value(cell::relocated(self.fs.root(index).0, self.base))
    }

    pub fn roots(self) -> impl Iterator<Item = Value> {
        (0..self.fs.root_count()).map(move |index| self.root(index))
    }
}

#[inline]
pub(super) fn resolve(cells: &[Cell], mut value: Value) -> Value {
    while !value.is_atom() && !cell::is_header(cells[value.offset()]) {
        value = Value(cells[value.offset()]);
    }
    value
}

impl Workspace {
    pub fn with_capacity(cells: usize) -> Self {
        Workspace { cells: Vec::with_capacity(cells), ..Workspace::default() }
    }

    pub fn for_types(types: Option<&Arc<Types>>) -> Self {
        Workspace { types: types.cloned(), ..Workspace::default() }
    }

    pub fn is_typed(&self) -> bool {
        self.types.is_some()
    }

    pub fn clear(&mut self) {
        self.cells.clear();
    }

    /// The number of cells in use, those of merged nodes included.
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// Adds a fresh copy of a structure.
    pub fn load<'a>(&mut self, fs: &'a Fs) -> Loaded<'a> {
        let base = self.cells.len();
        self.cells.extend(fs.node_cells().iter().map(|&cell| cell::relocated(cell, base)));
        Loaded { fs, base }
    }

    /// Adds two copies of a structure that have their variables in common, and nothing else.
    pub fn load_sharing_variables<'a>(&mut self, fs: &'a Fs) -> (Loaded<'a>, Loaded<'a>) {
        let (first, second) = (self.load(fs), self.load(fs));
        for offset in (0..fs.node_cells().len()).filter(|&offset| fs.node_cells()[offset] == VARIABLE) {
            self.cells[second.base + offset] = Value::at(first.base + offset).0;
        }
        (first, second)
    }

    pub fn variable(&mut self) -> Value {
        self.begin(VARIABLE, 0)
    }

    /// The features must differ from each other.
    pub fn map(&mut self, features: &mut [(Symbol, Value)]) -> Value {
        features.sort_unstable_by_key(|&(feature, _)| feature);
        let map = self.begin(MAP, 2 * features.len());
        self.cells.extend(features.iter().flat_map(|&(feature, value)| [Value::atom(feature).0, value.0]));
        map
    }

    pub fn term(&mut self, functor: Symbol, arguments: &[Value]) -> Value {
        let term = self.begin(TERM, 1 + arguments.len());
        self.cells.push(Value::atom(functor).0);
        self.cells.extend(arguments.iter().map(|argument| argument.0));
        term
    }

    /// A value that is one of these atoms; `None` if there are none.
    pub fn set(&mut self, members: &[Symbol]) -> Option<Value> {
        self.set_of_blocks(&Members::encode(members))
    }

    fn set_of_blocks(&mut self, blocks: &[[Cell; 2]]) -> Option<Value> {
        let mut members = Members::of(blocks).iter();
        let first = members.next()?;
        if members.next().is_none() {
            return Some(Value::atom(first));
        }
        Some(self.add_set(blocks))
    }

    pub(super) fn add_set(&mut self, blocks: &[[Cell; 2]]) -> Value {
        let set = self.begin(SET, 2 * blocks.len());
        self.cells.extend(blocks.as_flattened());
        set
    }

    fn begin(&mut self, kind: Cell, body: usize) -> Value {
        self.cells.push(cell::header(kind, body));
        Value::at(self.cells.len() - 1)
    }

    /// The value that this one has been merged into.
    #[inline]
    pub fn resolve(&self, value: Value) -> Value {
        resolve(&self.cells, value)
    }

    pub fn node(&self, value: Value) -> Node<'_> {
        Node::read(&self.cells, self.resolve(value))
    }

    pub fn unify(&mut self, left: Value, right: Value) -> Result<(), Clash> {
        if self.types.is_some() {
            return self.with_types(|workspace, types| workspace.unify_typed(types, left, right, 0));
        }
        self.pending.clear();
        self.pending.push((left, right));
        while let Some((left, right)) = self.pending.pop() {
            self.merge::<true>(left, right)?;
        }
        Ok(())
    }

    /// Merges two nodes and leaves it to the caller to unify their children.
    pub(super) fn merge_tops(&mut self, left: Value, right: Value) -> bool {
        self.merge::<false>(left, right).is_ok()
    }

    /// Makes two nodes one, and leaves their common children pending. `EAGER` fails at once on two
    /// atoms under the same feature.
    #[inline]
    fn merge<const EAGER: bool>(&mut self, left: Value, right: Value) -> Result<(), Clash> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left == right {
            return Ok(());
        }
        let header = |value: Value| if value.is_atom() { 0 } else { self.cells[value.offset()] };
        let (left_header, right_header) = (header(left), header(right));
        if right_header == VARIABLE {
            self.cells[right.offset()] = left.0;
        } else if left_header == VARIABLE {
            self.cells[left.offset()] = right.0;
        } else if cell::kind(left_header) == MAP && cell::kind(right_header) == MAP {
            self.merge_maps::<EAGER>(left.offset(), right.offset())?;
        } else if cell::kind(left_header) == TERM
            && left_header == right_header
            && self.cells[left.offset() + 1] == self.cells[right.offset() + 1]
        {
            // Strings clash as wholes, not letter by letter.
            let body = |term: Value| &self.cells[term.offset() + 1..][..cell::body_len(left_header)];
            if body(left)[0] == Value::atom(Symbol::STRING).0 && body(left) != body(right) {
                return Err(Clash);
            }
            for index in 2..=cell::body_len(left_header) {
                let argument = |term: Value| Value(self.cells[term.offset() + index]);
                self.pending.push((argument(left), argument(right)));
            }
            self.cells[right.offset()] = left.0;
        } else if cell::kind(left_header) == SET || cell::kind(right_header) == SET {
            self.merge_sets(left, right).ok_or(Clash)?;
        } else {
            return Err(Clash);
        }
        Ok(())
    }

    fn merge_sets(&mut self, left: Value, right: Value) -> Option<()> {
        let common = match (self.node(left), self.node(right)) {
            (Node::Set(lefts), Node::Set(rights)) if rights.includes(lefts) => Some(left),
            (Node::Set(lefts), Node::Set(rights)) if lefts.includes(rights) => Some(right),
            (Node::Set(lefts), Node::Set(rights)) => self.set_of_blocks(&lefts.intersection(rights)),
            (Node::Set(members), Node::Atom(atom)) | (Node::Atom(atom), Node::Set(members)) => {
                members.contains(atom).then_some(Value::atom(atom))
            }
            _ => None,
        }?;
        [left, right]
            .into_iter()
            .filter(|&value| !value.is_atom() && value != common)
            .for_each(|set| self.cells[set.offset()] = common.0);
        Some(())
    }

    fn merge_maps<const EAGER: bool>(&mut self, left: usize, right: usize) -> Result<(), Clash> {
        let (left_len, right_len) = (cell::body_len(self.cells[left]), cell::body_len(self.cells[right]));
        let merged = self.cells.len();
        self.cells.resize(merged + 1 + left_len + right_len, 0);
        let (old, new) = self.cells.split_at_mut(merged);
        let mut lefts = old[left + 1..][..left_len].as_chunks::<2>().0;
        let mut rights = old[right + 1..][..right_len].as_chunks::<2>().0;
        let union = new[1..].as_chunks_mut::<2>().0;
        let mut count = 0;
        while let ([first, more_lefts @ ..], [second, more_rights @ ..]) = (lefts, rights) {
            if first[0] == second[0] && first[1] != second[1] {
                let (first, second) = (Value(first[1]), Value(second[1]));
                if EAGER && first.is_atom() && second.is_atom() {
                    return Err(Clash);
                }
                self.pending.push((first, second));
            }
            union[count] = if first[0] <= second[0] { *first } else { *second };
            count += 1;
            if first[0] <= second[0] {
                lefts = more_lefts;
            }
            if second[0] <= first[0] {
                rights = more_rights;
            }
        }
        let rest = if lefts.is_empty() { rights } else { lefts };
        union[count..][..rest.len()].copy_from_slice(rest);
        let body = 2 * (count + rest.len());

        // A map that already has every feature serves as the union.
        let kept = [(left, left_len), (right, right_len)].into_iter().find(|&(_, len)| len == body);
        self.cells[merged] = cell::header(MAP, body);
        self.cells.truncate(if kept.is_some() { merged } else { merged + 1 + body });
        let union = kept.map_or(merged, |(offset, _)| offset);
        for offset in [left, right].into_iter().filter(|&offset| offset != union) {
            self.cells[offset] = Value::at(union).0;
        }
        Ok(())
    }

    /// The canonical structure that has these roots.
    pub fn extract(&mut self, roots: &[Value]) -> Result<Extracted<'_>, Cyclic> {
        self.extract_dropping(roots, &[])
    }

    /// As [`extract`](Self::extract), but a cycle below a dropped value is a failure too.
    pub fn extract_dropping(&mut self, roots: &[Value], dropped: &[Value]) -> Result<Extracted<'_>, Cyclic> {
        self.extractor.run(&self.cells, roots, dropped).map(Extracted)
    }

    /// The part of a structure that some of its roots reach. Clears the workspace.
    pub fn select(&mut self, fs: &Fs, roots: &[usize]) -> Extracted<'_> {
        self.clear();
        let loaded = self.load(fs);
        let roots: Vec<Value> = roots.iter().map(|&root| loaded.root(root)).collect();
        self.extract(&roots).expect("a finished structure has no cycle")
    }

    /// Whether two structures unify root by root.
    pub fn all_compatible(&mut self, left: &Fs, right: &Fs) -> bool {
        self.clear();
        let (left, right) = (self.load(left), self.load(right));
        left.roots().zip(right.roots()).all(|(left, right)| self.unify(left, right).is_ok())
    }

    /// Whether the first roots of two structures unify.
    pub fn compatible(&mut self, left: &Fs, right: &Fs) -> bool {
        self.clear();
        let (left, right) = (self.load(left).root(0), self.load(right).root(0));
        self.unify(left, right).is_ok() && self.extract(&[left]).is_ok()
    }
}

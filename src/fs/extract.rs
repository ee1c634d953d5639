//! Copies the result of unification out of a workspace, in canonical form.
//!
//! A depth-first walk writes each node after its children. It meets a cycle as a node that is still
//! open, and writes equal terms once, so two equivalent structures come out as the same cells.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Value;
use super::cell::{self, Cell, MAP, TERM};
use super::workspace::resolve;
use crate::limits::{LEVELS_PER_CHECK, deeper};

/// The structure would contain itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cyclic;

// A copy is a reference, which is odd, so neither mark can be taken for one.
const UNSEEN: Cell = 0;
const OPEN: Cell = 2;

#[derive(Debug, Default)]
pub(super) struct Extractor {
    output: Vec<Cell>,
    /// For each cell of the workspace: a mark, or the reference to its node's copy.
    copies: Vec<Cell>,
    /// What has been copied of the bodies of the open nodes, end to end.
    bodies: Vec<Cell>,
    terms: HashTable<usize>,
}

/// Its buffers mean nothing between runs.
impl Clone for Extractor {
    fn clone(&self) -> Self {
        Extractor::default()
    }
}

impl Extractor {
    pub fn run(&mut self, cells: &[Cell], roots: &[Value], dropped: &[Value]) -> Result<&[Cell], Cyclic> {
        self.output.clear();
        self.output.reserve(cells.len() + roots.len() + 1);
        self.bodies.clear();
        self.terms.clear();
        self.copies.clear();
        self.copies.resize(cells.len(), UNSEEN);
        for &root in roots {
            let copy = self.copy_of::<true>(cells, root.0, 0)?;
            self.bodies.push(copy);
        }
        self.output.append(&mut self.bodies);
        self.output.push(roots.len() as Cell);
        for &value in dropped {
            self.copy_of::<false>(cells, value.0, 0)?;
        }
        Ok(&self.output)
    }

    /// Without `WRITE` it only looks for cycles.
    #[inline(always)]
    fn copy_of<const WRITE: bool>(&mut self, cells: &[Cell], cell: Cell, depth: u32) -> Result<Cell, Cyclic> {
        let value = resolve(cells, Value(cell));
        if value.is_atom() {
            return Ok(value.0);
        }
        match self.copies[value.offset()] {
            UNSEEN if depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1 => {
                deeper(|| self.walk::<WRITE>(cells, value.offset(), depth))
            }
            UNSEEN => self.walk::<WRITE>(cells, value.offset(), depth),
            OPEN => Err(Cyclic),
            copy => Ok(copy),
        }
    }

    fn walk<const WRITE: bool>(&mut self, cells: &[Cell], node: usize, depth: u32) -> Result<Cell, Cyclic> {
        let (header, first) = (cells[node], self.bodies.len());
        let body = &cells[node + 1..][..cell::body_len(header)];
        let mut offset = self.output.len();
        // Half of all typed nodes have only their type.
        if let [feature, sort] = *body
            && cell::kind(header) == MAP
            && Value(sort).is_atom()
        {
            if WRITE {
                self.output.extend_from_slice(&[header, feature, sort]);
            }
        } else {
            self.copies[node] = OPEN;
            for &child in body {
                let copy = self.copy_of::<WRITE>(cells, child, depth + 1)?;
                if WRITE {
                    self.bodies.push(copy);
                }
            }
            if WRITE {
                offset = self.write(header, first);
            }
        }
        self.copies[node] = Value::at(offset).0;
        Ok(Value::at(offset).0)
    }

    /// Writes the node whose body starts at `first` among the bodies.
    #[inline]
    fn write(&mut self, header: Cell, first: usize) -> usize {
        let offset = self.output.len();
        self.output.push(header);
        self.output.extend_from_slice(&self.bodies[first..]);
        self.bodies.truncate(first);
        if cell::kind(header) != TERM {
            return offset;
        }
        let output = &self.output;
        let term = |at: usize| &output[at..=at + cell::body_len(output[at])];
        let hash = |&at: &usize| FxBuildHasher.hash_one(term(at));
        let first = *self.terms.entry(hash(&offset), |&at| term(at) == term(offset), hash).or_insert(offset).get();
        if first != offset {
            self.output.truncate(offset);
        }
        first
    }
}

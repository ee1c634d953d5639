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
    /// For each cell of the workspace: a mark, or the copy of what it leads to.
    copies: Vec<Cell>,
    terms: HashTable<usize>,
}

/// Its buffers mean nothing between runs.
impl Clone for Extractor {
    fn clone(&self) -> Self {
        Extractor::default()
    }
}

/// A cell as it reads in the output, once what it refers to has been copied.
#[inline(always)]
fn copied(copies: &[Cell], cell: Cell) -> Cell {
    if Value(cell).is_atom() { cell } else { copies[Value(cell).offset()] }
}

impl Extractor {
    pub fn run(&mut self, cells: &[Cell], roots: &[Value], dropped: &[Value]) -> Result<&[Cell], Cyclic> {
        self.output.clear();
        self.output.reserve(cells.len() + roots.len() + 1);
        self.terms.clear();
        self.copies.clear();
        self.copies.resize(cells.len(), UNSEEN);
        for &root in roots {
            self.copy::<true>(cells, root, 0)?;
        }
        self.output.extend(roots.iter().map(|root| copied(&self.copies, root.0)));
        self.output.push(roots.len() as Cell);
        for &value in dropped {
            self.copy::<false>(cells, value, 0)?;
        }
        Ok(&self.output)
    }

    /// Without `WRITE` it only looks for cycles.
    #[inline(always)]
    fn copy<const WRITE: bool>(&mut self, cells: &[Cell], value: Value, depth: u32) -> Result<(), Cyclic> {
        if value.is_atom() {
            return Ok(());
        }
        let node = resolve(cells, value);
        self.copies[value.offset()] = match if node.is_atom() { node.0 } else { self.copies[node.offset()] } {
            atom if node.is_atom() => atom,
            UNSEEN if depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1 => {
                deeper(|| self.walk::<WRITE>(cells, node.offset(), depth))?
            }
            UNSEEN => self.walk::<WRITE>(cells, node.offset(), depth)?,
            OPEN => return Err(Cyclic),
            copy => copy,
        };
        Ok(())
    }

    fn walk<const WRITE: bool>(&mut self, cells: &[Cell], node: usize, depth: u32) -> Result<Cell, Cyclic> {
        let header = cells[node];
        let body = &cells[node + 1..][..cell::body_len(header)];
        let mut offset = self.output.len();
        // Half of all typed nodes have only their type.
        if let [feature, sort] = *body
            && cell::kind(header) == MAP
            && Value(sort).is_atom()
        {
            if WRITE {
                self.output.extend([header, feature, sort]);
            }
        } else {
            self.copies[node] = OPEN;
            for &child in body {
                self.copy::<WRITE>(cells, Value(child), depth + 1)?;
            }
            if WRITE {
                offset = self.write(header, body);
            }
        }
        self.copies[node] = Value::at(offset).0;
        Ok(Value::at(offset).0)
    }

    /// Writes a node whose children have been copied.
    #[inline(always)]
    fn write(&mut self, header: Cell, body: &[Cell]) -> usize {
        let offset = self.output.len();
        self.output.push(header);
        self.output.extend(body.iter().map(|&cell| copied(&self.copies, cell)));
        if cell::kind(header) == TERM { self.share_term(offset) } else { offset }
    }

    /// The first copy of the term that has just been written.
    fn share_term(&mut self, offset: usize) -> usize {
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

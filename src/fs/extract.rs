//! Copies the result of unification out of a workspace, in canonical form.
//!
//! A depth-first walk writes each node after its children. It meets a cycle as a node that is still
//! open, and writes equal terms once, so two equivalent structures come out as the same cells.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Value;
use super::cell::{self, Cell, TERM};
use super::workspace::resolve;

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
    /// The open nodes, each with the offset of its next cell to visit.
    open: Vec<(usize, usize)>,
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
        self.open.clear();
        self.terms.clear();
        self.copies.clear();
        self.copies.resize(cells.len(), UNSEEN);
        for &root in roots {
            self.walk::<true>(cells, root)?;
        }
        for &root in roots {
            self.output.push(copy_of(cells, &self.copies, root.0));
        }
        self.output.push(roots.len() as Cell);
        for &value in dropped {
            self.walk::<false>(cells, value)?;
        }
        Ok(&self.output)
    }

    fn walk<const WRITE: bool>(&mut self, cells: &[Cell], root: Value) -> Result<(), Cyclic> {
        self.enter(resolve(cells, root))?;
        'nodes: while let Some(&(node, from)) = self.open.last() {
            let end = node + 1 + cell::body_len(cells[node]);
            let depth = self.open.len() - 1;
            for (next, &child) in (from + 1..).zip(&cells[from..end]) {
                if !Value(child).is_atom() && self.enter(resolve(cells, Value(child)))? {
                    self.open[depth].1 = next;
                    continue 'nodes;
                }
            }
            self.open.pop();
            self.copies[node] = Value::at(if WRITE { self.write(cells, node, end) } else { 0 }).0;
        }
        Ok(())
    }

    /// Opens a node that has not been seen, and says whether it did.
    #[inline]
    fn enter(&mut self, value: Value) -> Result<bool, Cyclic> {
        if value.is_atom() {
            return Ok(false);
        }
        match self.copies[value.offset()] {
            UNSEEN => {
                self.copies[value.offset()] = OPEN;
                self.open.push((value.offset(), value.offset() + 1));
                Ok(true)
            }
            OPEN => Err(Cyclic),
            _ => Ok(false),
        }
    }

    fn write(&mut self, cells: &[Cell], node: usize, end: usize) -> usize {
        let offset = self.output.len();
        self.output.push(cells[node]);
        self.output.extend(cells[node + 1..end].iter().map(|&child| copy_of(cells, &self.copies, child)));
        if cell::kind(cells[node]) != TERM {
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

#[inline]
fn copy_of(cells: &[Cell], copies: &[Cell], cell: Cell) -> Cell {
    let value = resolve(cells, Value(cell));
    if value.is_atom() { value.0 } else { copies[value.offset()] }
}

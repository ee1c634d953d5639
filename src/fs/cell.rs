//! The encoding of nodes as 32-bit cells, shared by finished structures and the workspace.
//!
//! The low two bits of a cell say what it is: a symbol, a reference to a node, or a node's header.
//! A map's header is followed by pairs of feature and value; a term's by its functor and
//! arguments; a set's by pairs of a block of symbols and its bits; a variable's by nothing.
//! As every cell is tagged, a structure is moved by one pass
//! that adds to the references and needs no knowledge of the nodes.

use super::Symbol;

pub(super) type Cell = u32;

const TAG: Cell = 0b11;
const SYMBOL: Cell = 0;
const REFERENCE: Cell = 1;
const HEADER: Cell = 2;

const KIND: Cell = 0b1_1111;
pub(super) const VARIABLE: Cell = HEADER;
pub(super) const MAP: Cell = HEADER | 1 << 2;
pub(super) const TERM: Cell = HEADER | 2 << 2;
pub(super) const SET: Cell = HEADER | 3 << 2;

/// The symbols that one cell of a set has a bit for.
const BLOCK: u32 = 30;

/// `body` is the number of cells that follow the header.
#[inline]
pub(super) fn header(kind: Cell, body: usize) -> Cell {
    kind | (body as Cell) << 5
}

#[inline]
pub(super) fn is_header(cell: Cell) -> bool {
    cell & TAG == HEADER
}

#[inline]
pub(super) fn kind(header: Cell) -> Cell {
    header & KIND
}

#[inline]
pub(super) fn body_len(header: Cell) -> usize {
    (header >> 5) as usize
}

/// The cell as it reads once its structure starts at `base`.
#[inline]
pub(super) fn relocated(cell: Cell, base: usize) -> Cell {
    // Only references have the lowest bit set. Without a branch this compiles to vector code.
    cell + ((cell & REFERENCE).wrapping_neg() & (base as Cell) << 2)
}

/// An atom, or a node of one particular structure or workspace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(super) Cell);

impl Value {
    #[inline]
    pub fn atom(symbol: Symbol) -> Self {
        Value(symbol.0 << 2 | SYMBOL)
    }

    #[inline]
    pub(super) fn at(offset: usize) -> Self {
        Value((offset as Cell) << 2 | REFERENCE)
    }

    #[inline]
    pub fn is_atom(self) -> bool {
        self.0 & TAG == SYMBOL
    }

    /// The value must be an atom.
    #[inline]
    pub(super) fn symbol(self) -> Symbol {
        symbol(self.0)
    }

    #[inline]
    pub(super) fn offset(self) -> usize {
        (self.0 >> 2) as usize
    }
}

#[inline]
fn symbol(cell: Cell) -> Symbol {
    Symbol(cell >> 2)
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node<'a> {
    Atom(Symbol),
    /// No information yet: the manual's bottom, `_`.
    Variable,
    Map(Features<'a>),
    Term(Symbol, Arguments<'a>),
    /// One of two or more atoms, not yet known which. Like a variable, it has an identity.
    Set(Members<'a>),
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn read(cells: &'a [Cell], value: Value) -> Self {
        if value.is_atom() {
            return Node::Atom(symbol(value.0));
        }
        let header = cells[value.offset()];
        let body = &cells[value.offset() + 1..][..body_len(header)];
        match kind(header) {
            MAP => Node::Map(Features(body.as_chunks().0)),
            TERM => Node::Term(symbol(body[0]), Arguments(&body[1..])),
            SET => Node::Set(Members(body.as_chunks().0)),
            _ => Node::Variable,
        }
    }

    #[inline]
    pub fn feature(self, feature: Symbol) -> Option<Value> {
        let Node::Map(Features(pairs)) = self else { return None };
        let found = pairs.binary_search_by_key(&Value::atom(feature).0, |pair| pair[0]);
        found.ok().map(|index| Value(pairs[index][1]))
    }

    /// The atom, or the functor of a term: nodes whose names differ cannot unify.
    pub fn name(self) -> Option<Symbol> {
        match self {
            Node::Atom(name) | Node::Term(name, _) => Some(name),
            // Only a pinned atom is a set of one.
            Node::Set(Members(&[[block, bits]])) if bits.is_power_of_two() => {
                Some(Symbol((block >> 2) * BLOCK + bits.trailing_zeros() - 2))
            }
            Node::Variable | Node::Map(_) | Node::Set(_) => None,
        }
    }

    /// The values of a map's features or a term's arguments.
    pub fn children(self) -> impl Iterator<Item = Value> + 'a {
        let (pairs, arguments): (&[[Cell; 2]], &[Cell]) = match self {
            Node::Map(features) => (features.0, &[]),
            Node::Term(_, arguments) => (&[], arguments.0),
            Node::Atom(_) | Node::Variable | Node::Set(_) => (&[], &[]),
        };
        pairs.iter().map(|pair| &pair[1]).chain(arguments).map(|&cell| Value(cell))
    }
}

/// The features of a map, in the order of their symbols.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Features<'a>(&'a [[Cell; 2]]);

impl<'a> Features<'a> {
    pub fn iter(self) -> impl ExactSizeIterator<Item = (Symbol, Value)> + 'a {
        self.0.iter().map(|pair| (symbol(pair[0]), Value(pair[1])))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arguments<'a>(&'a [Cell]);

impl Arguments<'_> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn get(self, index: usize) -> Value {
        Value(self.0[index])
    }
}

/// A bit set of symbols, with only the blocks that are not empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Members<'a>(&'a [[Cell; 2]]);

impl<'a> Members<'a> {
    pub(super) fn encode(members: &[Symbol]) -> Vec<[Cell; 2]> {
        let mut members = members.to_vec();
        members.sort_unstable();
        let bits = |block: &[Symbol]| block.iter().fold(0, |bits, member| bits | 4 << (member.0 % BLOCK));
        members
            .chunk_by(|left, right| left.0 / BLOCK == right.0 / BLOCK)
            .map(|block| [(block[0].0 / BLOCK) << 2, bits(block)])
            .collect()
    }

    pub(super) fn of(blocks: &'a [[Cell; 2]]) -> Self {
        Members(blocks)
    }

    fn bits(self, block: Cell) -> Cell {
        self.0.binary_search_by_key(&block, |pair| pair[0]).map_or(0, |index| self.0[index][1])
    }

    pub fn contains(self, atom: Symbol) -> bool {
        self.bits((atom.0 / BLOCK) << 2) & 4 << (atom.0 % BLOCK) != 0
    }

    pub(super) fn includes(self, other: Members) -> bool {
        other.0.iter().all(|&[block, bits]| bits & !self.bits(block) == 0)
    }

    pub(super) fn intersection(self, other: Members) -> Vec<[Cell; 2]> {
        self.0.iter().map(|&[block, bits]| [block, bits & other.bits(block)]).filter(|pair| pair[1] != 0).collect()
    }

    /// In the order of their symbols.
    pub fn iter(self) -> impl Iterator<Item = Symbol> + 'a {
        self.0.iter().flat_map(|&[block, bits]| {
            (0..BLOCK).filter(move |bit| bits & 4 << bit != 0).map(move |bit| Symbol((block >> 2) * BLOCK + bit))
        })
    }
}

//! Interned names, numbered in the order of their first mention.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(pub(super) u32);

const RESERVED: [&str; 16] = [
    "*type*", "*slash*", "+", "-", "[]", "[|]", "*string*", "*jobs*", " ", "*word*", "*logic*", "*apply*", "*bind*",
    "*bound*", "*tuple*", "*set*",
];

impl Symbol {
    /// The feature that holds a category's name, as `NP` in `NP[NUM=sg]`.
    pub const TYPE: Symbol = Symbol(0);
    /// The feature that holds what a category lacks, as `NP` in `S/NP`.
    pub const SLASH: Symbol = Symbol(1);
    pub const PLUS: Symbol = Symbol(2);
    pub const MINUS: Symbol = Symbol(3);
    pub const NIL: Symbol = Symbol(4);
    pub const CONS: Symbol = Symbol(5);
    pub const STRING: Symbol = Symbol(6);
    pub const JOBS: Symbol = Symbol(7);
    pub const SPACE: Symbol = Symbol(8);
    /// The only character of a string that stands for the word of whichever entry it is in.
    pub const SPELLING: Symbol = Symbol(9);
    pub const LOGIC: Symbol = Symbol(10);
    pub(super) const APPLY: Symbol = Symbol(11);
    pub(super) const BIND: Symbol = Symbol(12);
    pub(super) const BOUND: Symbol = Symbol(13);
    pub const TUPLE: Symbol = Symbol(14);
    pub const COLLECTION: Symbol = Symbol(15);

    /// The symbol that was made so many after this one.
    pub fn after(self, others: usize) -> Symbol {
        Symbol(self.0 + others as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(crate) struct Symbols {
    /// A finished table that this one extends, so that a command can use new names.
    base: Option<Arc<Symbols>>,
    first: usize,
    text: String,
    ends: Vec<u32>,
    /// Each symbol with part of its hash, so that growing the table reads no text.
    table: HashTable<(u32, Symbol)>,
    late: Arc<LateSymbols>,
}

/// Names that first turn up in a sentence, when the table is shared and can no longer change.
#[derive(Debug, Default)]
struct LateSymbols {
    names: boxcar::Vec<Box<str>>,
    by_name: Mutex<FxHashMap<Box<str>, Symbol>>,
}

const FIRST_LATE: u32 = 1 << 29;

fn short_hash(name: &str) -> u32 {
    FxBuildHasher.hash_one(name.as_bytes()) as u32
}

/// The table takes its bucket from the low bits of a hash and its tag from the high ones.
fn long_hash(short: u32) -> u64 {
    u64::from(short) << 32 | u64::from(short)
}

impl Symbols {
    /// A table for atoms and features, which has the constants of [`Symbol`].
    pub fn with_reserved() -> Self {
        let mut symbols = Symbols::default();
        for name in RESERVED {
            symbols.intern(name);
        }
        symbols
    }

    pub fn extending(base: &Arc<Symbols>) -> Self {
        Symbols { base: Some(base.clone()), first: base.len(), late: base.late.clone(), ..Symbols::default() }
    }

    /// The same names with the same numbers, without any late ones.
    pub fn duplicate(&self) -> Self {
        let (text, ends, table) = (self.text.clone(), self.ends.clone(), self.table.clone());
        Symbols { base: self.base.clone(), first: self.first, text, ends, table, late: Arc::default() }
    }

    /// A table that can grow on from this one. Unlike one that extends it, it takes no longer to search.
    pub fn continued(&self) -> Self {
        Symbols { late: self.late.clone(), ..self.duplicate() }
    }

    pub fn len(&self) -> usize {
        self.first + self.ends.len()
    }

    /// Gives back the room that was kept for growing.
    pub fn shrink(&mut self) {
        self.text.shrink_to_fit();
        self.ends.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<u32>() + self.table.allocation_size()
    }

    pub fn get(&self, name: &str) -> Option<Symbol> {
        self.find(name, short_hash(name))
    }

    fn find(&self, name: &str, hash: u32) -> Option<Symbol> {
        let own = self.table.find(long_hash(hash), |&(other, symbol)| other == hash && self.name(symbol) == name);
        own.map(|&(_, symbol)| symbol).or_else(|| self.base.as_ref()?.find(name, hash))
    }

    pub fn intern(&mut self, name: &str) -> Symbol {
        let hash = short_hash(name);
        self.find(name, hash).unwrap_or_else(|| self.add(name, hash))
    }

    /// The next symbol, even if the name has one. [`get`](Self::get) goes on finding the first.
    pub fn add_distinct(&mut self, name: &str) -> Symbol {
        if self.get(name).is_none() { self.add(name, short_hash(name)) } else { self.push(name) }
    }

    fn add(&mut self, name: &str, hash: u32) -> Symbol {
        let symbol = self.push(name);
        self.table.insert_unique(long_hash(hash), (hash, symbol), |&(hash, _)| long_hash(hash));
        symbol
    }

    fn push(&mut self, name: &str) -> Symbol {
        self.text.push_str(name);
        self.ends.push(self.text.len() as u32);
        Symbol(self.len() as u32 - 1)
    }

    /// The symbol of a name that the grammar may not have, such as the form of a token. It is only good as an atom.
    pub fn intern_late(&self, name: &str) -> Symbol {
        self.get(name).unwrap_or_else(|| {
            let mut by_name = self.late.by_name.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(&known) = by_name.get(name) {
                return known;
            }
            let symbol = Symbol(FIRST_LATE + self.late.names.push(name.into()) as u32);
            by_name.insert(name.into(), symbol);
            symbol
        })
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        match &self.base {
            _ if symbol.0 >= FIRST_LATE => &self.late.names[(symbol.0 - FIRST_LATE) as usize],
            Some(base) if symbol.index() < self.first => base.name(symbol),
            _ => {
                let index = symbol.index() - self.first;
                let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
                &self.text[start as usize..self.ends[index] as usize]
            }
        }
    }

    /// Whether some name has this byte, which is far quicker to find than by going through them.
    pub fn any_contains(&self, byte: u8) -> bool {
        memchr::memchr(byte, self.text.as_bytes()).is_some()
            || self.base.as_ref().is_some_and(|base| base.any_contains(byte))
    }

    /// `head:agr:num`.
    pub fn path(&self, features: &[Symbol]) -> String {
        features.iter().map(|&feature| self.name(feature)).collect::<Vec<_>>().join(":")
    }

    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &str)> {
        (0..self.len() as u32).map(|index| (Symbol(index), self.name(Symbol(index))))
    }
}

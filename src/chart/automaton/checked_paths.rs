//! The paths of the [quick check](super::learnt_check), and the types that have turned up at each.
//!
//! A grammar has thousands of types, but one path sees few. So they are numbered for each path, a category's types
//! fit in a byte each, and whether two of them unify or subsume each other is one bit of a table.
//!
//! A type can constrain a path that its node does not have yet. A list of optional items may still be empty, but any
//! first item that it gets is optional. Such an *implied* type is checked too, against the types that are really there.

use rustc_hash::FxHashMap;

use crate::fs::{Symbol, Types, View};

/// In place of a type's number: the path is absent, or has had too many types. It unifies with all.
pub(super) const ANY: u8 = 0;

/// A type at a checked path.
#[derive(Clone, Copy)]
pub(super) struct Demand(u16);

impl Demand {
    #[inline]
    pub fn new(path: usize, id: u8) -> Self {
        Demand((path as u16) << 8 | u16::from(id))
    }

    #[inline]
    pub fn path(self) -> usize {
        self.index() >> 8
    }

    #[inline]
    pub fn id(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A bit for each type of one path.
#[derive(Clone, Copy, Default)]
struct TypeSet([u64; 4]);

impl TypeSet {
    const ALL: TypeSet = TypeSet([u64::MAX; 4]);

    fn set(&mut self, id: usize, is_member: bool) {
        self.0[id / 64] |= u64::from(is_member) << (id % 64);
    }

    #[inline]
    fn has(&self, id: u8) -> bool {
        self.0[usize::from(id) / 64] >> (id % 64) & 1 != 0
    }
}

/// A node of the trie of paths.
#[derive(Default)]
struct Branch {
    /// The number of its path, if that is checked.
    path: Option<usize>,
    /// Sorted by feature.
    below: Vec<(Symbol, usize)>,
    /// The type that introduces the feature that leads here.
    introducer: Option<Symbol>,
}

struct TypesSeen {
    /// By number, from 1, each with whether it is only implied.
    sorts: Vec<(Symbol, bool)>,
    /// By the hierarchy's number of a type, and whether it is implied. Nothing means that it has not been seen.
    ids: Vec<[Option<std::num::NonZeroU8>; 2]>,
    string_ids: FxHashMap<(Symbol, bool), u8>,
}

#[derive(Default)]
pub(super) struct CheckedPaths {
    trie: Vec<Branch>,
    /// By path.
    seen: Vec<TypesSeen>,
    /// By [`Demand::index`]: the types of the same path that it unifies with, and those that it subsumes.
    compatible: Vec<TypeSet>,
    subsumed: Vec<TypeSet>,
}

impl CheckedPaths {
    pub fn len(&self) -> usize {
        self.seen.len()
    }

    /// The bytes that hold a category's types, which are compared eight at a time.
    #[inline]
    pub fn stride(&self) -> usize {
        self.len().next_multiple_of(8)
    }

    pub fn branches_below(&self, branch: usize) -> &[(Symbol, usize)] {
        &self.trie[branch].below
    }

    /// There may be up to 256.
    pub fn add(&mut self, path: &[Symbol], types: &Types, introducer: impl Fn(Symbol) -> Option<Symbol>) {
        self.trie.resize_with(self.trie.len().max(1), Branch::default);
        let mut branch = 0;
        for &feature in path {
            let (next, below) = (self.trie.len(), &mut self.trie[branch].below);
            let place = below.partition_point(|&(other, _)| other < feature);
            if below.get(place).is_none_or(|&(other, _)| other != feature) {
                below.insert(place, (feature, next));
            }
            branch = below[place].1;
            self.trie.resize_with(self.trie.len().max(branch + 1), Branch::default);
            self.trie[branch].introducer = introducer(feature);
        }
        if self.trie[branch].path.is_none() {
            self.trie[branch].path = Some(self.len());
            self.seen.push(TypesSeen {
                sorts: Vec::new(),
                ids: vec![[None; 2]; types.hierarchy.len()],
                string_ids: FxHashMap::default(),
            });
            for table in [&mut self.compatible, &mut self.subsumed] {
                table.push(TypeSet::ALL);
                table.resize(self.seen.len() << 8, TypeSet::default());
            }
        }
    }

    /// Reports the type at each checked path at or below a branch.
    pub fn visit(&mut self, types: &Types, view: View, branch: usize, found: &mut Vec<Demand>) {
        self.visit_node(types, (view, false), branch, found);
    }

    fn visit_node(&mut self, types: &Types, (view, is_implied): (View, bool), branch: usize, found: &mut Vec<Demand>) {
        if let Some(path) = self.trie[branch].path {
            let id = self.number(types, path, (view.sort, is_implied));
            if id != ANY {
                found.push(Demand::new(path, id));
            }
        }
        if self.trie[branch].below.is_empty() {
            return;
        }
        let mut arcs = types.arcs(view);
        for index in 0..self.trie[branch].below.len() {
            let (feature, below) = self.trie[branch].below[index];
            if let Some(child) = arcs.seek(feature) {
                self.visit_node(types, (child, is_implied), below, found);
            } else if let Some(child) =
                self.trie[below].introducer.and_then(|introducer| types.implied(view.sort, feature, introducer))
            {
                self.visit_node(types, (child, true), below, found);
            }
        }
    }

    #[inline]
    fn number(&mut self, types: &Types, path: usize, held @ (sort, is_implied): (Symbol, bool)) -> u8 {
        let known = match types.id(sort) {
            Some(0) => Some(ANY),
            Some(id) => self.seen[path].ids[id as usize][usize::from(is_implied)].map(u8::from),
            None => self.seen[path].string_ids.get(&held).copied(),
        };
        known.unwrap_or_else(|| self.add_type(types, path, held))
    }

    #[cold]
    fn add_type(&mut self, types: &Types, path: usize, held @ (sort, is_implied): (Symbol, bool)) -> u8 {
        let seen = &mut self.seen[path];
        // What stands for an elided item is no type, and must get as far as the unifier.
        let (Ok(id), true) = (u8::try_from(seen.sorts.len() + 1), sort >= types.symbol(0)) else { return ANY };
        seen.sorts.push(held);
        match types.id(sort) {
            Some(own) => seen.ids[own as usize][usize::from(is_implied)] = id.try_into().ok(),
            None => _ = seen.string_ids.insert(held, id),
        }
        let (compatible, subsumed, own) =
            (&mut self.compatible[path << 8..], &mut self.subsumed[path << 8..], usize::from(id));
        compatible[own].set(ANY.into(), true);
        subsumed[own].set(ANY.into(), is_implied);
        for (other, &(other_sort, is_other_implied)) in (1..).zip(&seen.sorts) {
            let meet = types.meet(sort, other_sort);
            // Where neither has the path, the result need not have it.
            let is_compatible = meet.is_some() || is_implied && is_other_implied;
            compatible[own].set(other, is_compatible);
            compatible[other].set(own, is_compatible);
            subsumed[own].set(other, meet == Some(other_sort) || is_implied && is_other_implied);
            subsumed[other].set(own, meet == Some(sort) || is_implied && is_other_implied);
        }
        id
    }

    #[inline]
    pub fn is_compatible(&self, demand: Demand, held: u8) -> bool {
        self.compatible[demand.index()].has(held)
    }

    /// Whether the types of the first category subsume those of the second, and the other way round.
    #[inline]
    pub fn may_subsume(&self, first: &[u8], second: &[u8]) -> [bool; 2] {
        let mut holds = [true; 2];
        for (chunk, (firsts, seconds)) in first.as_chunks::<8>().0.iter().zip(second.as_chunks::<8>().0).enumerate() {
            let mut differing = u64::from_le_bytes(*firsts) ^ u64::from_le_bytes(*seconds);
            while differing != 0 {
                let at = differing.trailing_zeros() as usize / 8;
                differing &= !(0xff << (8 * at));
                holds[0] &= self.subsumed[Demand::new(8 * chunk + at, firsts[at]).index()].has(seconds[at]);
                holds[1] &= self.subsumed[Demand::new(8 * chunk + at, seconds[at]).index()].has(firsts[at]);
                if holds == [false; 2] {
                    return holds;
                }
            }
        }
        holds
    }
}

//! A type hierarchy with multiple inheritance, closed under greatest lower bounds.
//!
//! Each type has a code, the set of the declared types at or below it, so that a lower bound is an
//! intersection (Aït-Kaci). Where an intersection is no type's code, a type is generated for it.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use crate::limits::{Budget, Limit, Stop};

/// Types are numbered from the top, 0. The declared ones come first.
pub(crate) type TypeId = u32;

const ID_BITS: u32 = 20;
const NO_TYPE: TypeId = (1 << ID_BITS) - 1;
const CACHE_BITS: u32 = 16;

/// A set of bits, without its empty words at either end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Code {
    first_word: usize,
    words: Vec<u64>,
}

impl Code {
    fn end(&self) -> usize {
        self.first_word + self.words.len()
    }

    fn set_to_intersection(&mut self, left: &Code, right: &Code) {
        self.words.clear();
        let (first, end) = (left.first_word.max(right.first_word), left.end().min(right.end()));
        if first >= end {
            return;
        }
        let lefts = &left.words[first - left.first_word..end - left.first_word];
        let rights = &right.words[first - right.first_word..end - right.first_word];
        self.words.extend(lefts.iter().zip(rights).map(|(left, right)| left & right));
        while self.words.pop_if(|word| *word == 0).is_some() {}
        let empty = self.words.iter().take_while(|&&word| word == 0).count();
        self.words.drain(..empty);
        self.first_word = first + empty;
    }

    fn includes(&self, other: &Code) -> bool {
        self.first_word <= other.first_word
            && other.end() <= self.end()
            && self.words[other.first_word - self.first_word..]
                .iter()
                .zip(&other.words)
                .all(|(own, other)| other & !own == 0)
    }

    fn bits(&self) -> impl Iterator<Item = usize> {
        (self.first_word..).zip(&self.words).flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

#[derive(Debug)]
pub(crate) struct Hierarchy {
    /// As declared, so generated types are in neither.
    parents: Vec<Vec<TypeId>>,
    children: Vec<Vec<TypeId>>,
    codes: Vec<Code>,
    by_code: FxHashMap<Code, TypeId>,
    /// The declared types that can have a lower bound which is neither of the two.
    forks: Vec<TypeId>,
    masks: Vec<u64>,
    /// Two types and their lower bound in one word, so that threads can share it without a lock.
    cache: Box<[AtomicU64]>,
}

impl Hierarchy {
    /// Every type but the top has a parent, and none is its own ancestor.
    pub fn new(parents: Vec<Vec<TypeId>>, budget: &mut Budget) -> Result<Self, Stop> {
        let mut children = vec![Vec::new(); parents.len()];
        for (child, own) in (0..).zip(&parents) {
            for &parent in own {
                children[parent as usize].push(child);
            }
        }
        let (codes, masks) = (vec![Code::default(); parents.len()], vec![0; parents.len()]);
        let cache = (0..1 << CACHE_BITS).map(|_| AtomicU64::new(0)).collect();
        let mut hierarchy =
            Hierarchy { parents, children, codes, by_code: FxHashMap::default(), forks: Vec::new(), masks, cache };
        let order = hierarchy.children_first();
        hierarchy.encode(&order, budget)?;
        hierarchy.close(&order, budget)?;
        Ok(hierarchy)
    }

    /// Depth first, so that the types below one are mostly neighbours and its code is short.
    pub fn children_first(&self) -> Vec<TypeId> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.parents.len()]);
        let mut open = vec![(0, 0)];
        while let Some((own, next)) = open.pop() {
            let Some(&child) = self.children[own as usize].get(next) else {
                order.push(own);
                continue;
            };
            open.push((own, next + 1));
            if !std::mem::replace(&mut is_seen[child as usize], true) {
                open.push((child, 0));
            }
        }
        order
    }

    fn encode(&mut self, order: &[TypeId], budget: &mut Budget) -> Result<(), Stop> {
        let mut has_join_below = vec![false; order.len()];
        let (mut leaves, mut bytes) = (0, 0);
        for (bit, &own) in order.iter().enumerate() {
            let children = &self.children[own as usize];
            let first_word =
                children.iter().map(|&child| self.codes[child as usize].first_word).min().unwrap_or(bit / 64);
            let mut words = vec![0; bit / 64 + 1 - first_word];
            words[bit / 64 - first_word] = 1 << (bit % 64);
            for child in children.iter().map(|&child| child as usize) {
                let code = &self.codes[child];
                for (word, below) in words[code.first_word - first_word..].iter_mut().zip(&code.words) {
                    *word |= below;
                }
                self.masks[own as usize] |= self.masks[child];
                has_join_below[own as usize] |= has_join_below[child] || self.parents[child].len() > 1;
            }
            if children.is_empty() {
                self.masks[own as usize] = 1 << (leaves % 64);
                leaves += 1;
            } else if children.len() > 1 && has_join_below[own as usize] {
                self.forks.push(own);
            }
            bytes += 16 * words.len();
            budget.limits.check(Limit::Memory, bytes >> 20)?;
            self.codes[own as usize] = Code { first_word, words };
            self.by_code.insert(self.codes[own as usize].clone(), own);
        }
        Ok(())
    }

    /// Any intersection is one of declared types, so a generated type is only tried against those.
    fn close(&mut self, order: &[TypeId], budget: &mut Budget) -> Result<(), Stop> {
        // For each declared type, which forks are above it. Only forks above one of a code's types meet that code.
        let width = self.forks.len().div_ceil(64);
        budget.limits.check(Limit::Memory, (8 * width * order.len()) >> 20)?;
        let mut above = vec![0u64; width * order.len()];
        for (number, &fork) in self.forks.iter().enumerate() {
            for bit in self.codes[fork as usize].bits() {
                above[bit * width + number / 64] |= 1 << (number % 64);
            }
        }
        let mut pending = self.forks.clone();
        let (mut common, mut bytes) = (Code::default(), 0);
        let (mut some, mut all) = (Code { first_word: 0, words: vec![0; width] }, vec![0; width]);
        let mut next = 0;
        while let Some(&own) = pending.get(next) {
            some.words.fill(0);
            all.fill(u64::MAX);
            for bit in self.codes[own as usize].bits() {
                for (index, &forks) in above[bit * width..][..width].iter().enumerate() {
                    some.words[index] |= forks;
                    all[index] &= forks;
                }
            }
            // A fork that is above all of them gives the code itself.
            for (some, all) in some.words.iter_mut().zip(&all) {
                *some &= !all;
            }
            for fork in some.bits().take_while(|&number| number < next).map(|number| self.forks[number] as usize) {
                common.set_to_intersection(&self.codes[own as usize], &self.codes[fork]);
                budget.spend(8 + common.words.len())?;
                if common.words != self.codes[fork].words || common.first_word != self.codes[fork].first_word {
                    if self.by_code.contains_key(&common) {
                        continue;
                    }
                    bytes += 16 * common.words.len() + 100;
                    budget.limits.check(Limit::Memory, bytes >> 20)?;
                    budget.limits.check(Limit::Types, self.codes.len() + 1)?;
                    pending.push(self.codes.len() as TypeId);
                    self.masks.push(common.bits().fold(0, |mask, bit| mask | self.masks[order[bit] as usize]));
                    self.by_code.insert(common.clone(), self.codes.len() as TypeId);
                    self.codes.push(common.clone());
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// With the generated types.
    pub fn len(&self) -> usize {
        self.codes.len()
    }

    pub fn declared(&self) -> usize {
        self.parents.len()
    }

    /// The declared types directly above. A generated type has those that it is the lower bound of.
    pub fn parents(&self, own: TypeId) -> Vec<TypeId> {
        if let Some(declared) = self.parents.get(own as usize) {
            return declared.clone();
        }
        let mut lowest: Vec<TypeId> = Vec::new();
        // Forks are listed children first, so one that is above a lower one comes after it.
        for &fork in self.forks.iter().filter(|&&fork| self.subsumes(fork, own)) {
            if !lowest.iter().any(|&lower| self.subsumes(fork, lower)) {
                lowest.push(fork);
            }
        }
        lowest
    }

    /// The declared types directly below a declared type.
    pub fn children(&self, own: TypeId) -> &[TypeId] {
        self.children.get(own as usize).map_or(&[], Vec::as_slice)
    }

    pub fn subsumes(&self, general: TypeId, specific: TypeId) -> bool {
        self.codes[general as usize].includes(&self.codes[specific as usize])
    }

    /// Has a bit for each leaf below the type, which leaves share. Types whose masks do not meet have no lower bound.
    pub fn mask(&self, own: TypeId) -> u64 {
        self.masks[own as usize]
    }

    /// The greatest lower bound.
    #[inline]
    pub fn meet(&self, left: TypeId, right: TypeId) -> Option<TypeId> {
        let pair = u64::from(left) << ID_BITS | u64::from(right);
        let slot = &self.cache[(pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHE_BITS)) as usize];
        // An empty slot reads as the top with itself, which is right.
        let mut known = slot.load(Ordering::Relaxed);
        if known >> ID_BITS != pair {
            known = pair << ID_BITS | u64::from(self.work_out_meet(left, right).unwrap_or(NO_TYPE));
            slot.store(known, Ordering::Relaxed);
        }
        Some(known as TypeId & NO_TYPE).filter(|&found| found != NO_TYPE)
    }

    #[cold]
    fn work_out_meet(&self, left: TypeId, right: TypeId) -> Option<TypeId> {
        if self.mask(left) & self.mask(right) == 0 {
            return None;
        }
        let mut common = Code::default();
        common.set_to_intersection(&self.codes[left as usize], &self.codes[right as usize]);
        self.by_code.get(&common).copied()
    }
}

//! Finds the first of many situations that allows all that another does.

use fixedbitset::FixedBitSet;

use super::situation::{BLOCK, Situation};

pub(super) struct Covers<'a> {
    situations: Vec<&'a Situation>,
    /// For each place and return, the situations that have it.
    holders: Vec<FixedBitSet>,
}

impl<'a> Covers<'a> {
    /// One of them must allow everything.
    pub fn new(situations: Vec<&'a Situation>) -> Self {
        let mut holders = vec![FixedBitSet::with_capacity(situations.len()); situations[0].len()];
        for (number, situation) in situations.iter().enumerate() {
            situation.ones().for_each(|member| holders[member].insert(number));
        }
        Covers { situations, holders }
    }

    /// Whatever one candidate lacks rules out all the others that lack it too.
    pub fn first(&self, wanted: &Situation) -> usize {
        let mut left = FixedBitSet::with_capacity(self.situations.len());
        left.insert_range(..);
        loop {
            let candidate = left.minimum().expect("one situation allows everything");
            match first_lacking(self.situations[candidate], wanted) {
                Some(member) => left.intersect_with(&self.holders[member]),
                None => return candidate,
            }
        }
    }
}

fn first_lacking(held: &Situation, wanted: &Situation) -> Option<usize> {
    for (number, (wanted, held)) in wanted.as_slice().iter().zip(held.as_slice()).enumerate() {
        if wanted & !held != 0 {
            return Some(number * BLOCK + (wanted & !held).trailing_zeros() as usize);
        }
    }
    None
}

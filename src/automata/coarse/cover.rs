//! Finds the first of many configurations that allows all that another does.

use fixedbitset::FixedBitSet;

use super::configuration::{BLOCK, Configuration};

pub(super) struct SupersetIndex<'a> {
    configurations: Vec<&'a Configuration>,
    /// For each node and return, the configurations that have it.
    holders: Vec<FixedBitSet>,
}

impl<'a> SupersetIndex<'a> {
    /// One of them must allow everything.
    pub fn new(configurations: Vec<&'a Configuration>) -> Self {
        let mut holders = vec![FixedBitSet::with_capacity(configurations.len()); configurations[0].len()];
        for (number, configuration) in configurations.iter().enumerate() {
            configuration.ones().for_each(|member| holders[member].insert(number));
        }
        SupersetIndex { configurations, holders }
    }

    /// The first superset of `wanted`. A member that one candidate lacks rules out every other candidate without it.
    pub fn first(&self, wanted: &Configuration) -> usize {
        let mut left = FixedBitSet::with_capacity(self.configurations.len());
        left.insert_range(..);
        loop {
            let candidate = left.minimum().expect("one configuration allows everything");
            match first_lacking(self.configurations[candidate], wanted) {
                Some(member) => left.intersect_with(&self.holders[member]),
                None => return candidate,
            }
        }
    }
}

fn first_lacking(held: &Configuration, wanted: &Configuration) -> Option<usize> {
    for (number, (wanted, held)) in wanted.as_slice().iter().zip(held.as_slice()).enumerate() {
        if wanted & !held != 0 {
            return Some(number * BLOCK + (wanted & !held).trailing_zeros() as usize);
        }
    }
    None
}

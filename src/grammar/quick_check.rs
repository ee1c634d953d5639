//! The quick check: the values at the paths that most often clash, as bits, so that most failing
//! unifications are ruled out by one `and`.

use super::path_census::{PathCensus, ValueName, head};
use crate::fs::{Fs, Symbol, Value};

const BITS: usize = 256;
const VALUES_PER_PATH: usize = 48;

/// A bit for each value of each checked path.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ValueBits([u64; BITS / 64]);

impl ValueBits {
    pub const CAPACITY: usize = BITS;

    pub fn insert(&mut self, bit: usize) {
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    /// Takes what a daughter [refuses](QuickCheck::refused) and what a category [has](QuickCheck::held).
    #[inline]
    pub fn meets(&self, other: &ValueBits) -> bool {
        self.0.iter().zip(other.0).fold(0, |common, (own, other)| common | own & other) != 0
    }

    /// At how many paths they meet.
    pub fn meetings(&self, other: &ValueBits) -> u32 {
        self.0.iter().zip(other.0).map(|(own, other)| (own & other).count_ones()).sum()
    }
}

/// A trie of the checked paths.
#[derive(Debug, Default)]
pub(crate) struct QuickCheck {
    /// The values that have a bit of their own, from `first_bit` on. The next bit is for the rest.
    values: Vec<ValueName>,
    first_bit: usize,
    all_bits: ValueBits,
    extensions: Vec<(Symbol, QuickCheck)>,
}

impl QuickCheck {
    pub(super) fn new(census: &PathCensus) -> Self {
        let mut root = QuickCheck::default();
        let mut used = 0;
        // The first path is the backbone's, which has been compared already.
        for count in census.ranked().into_iter().skip(1) {
            let mut values = count.values.clone();
            values.sort_by_key(|(_, counts)| std::cmp::Reverse(counts[0] + counts[1]));
            values.truncate(VALUES_PER_PATH);
            if used + values.len() >= BITS {
                continue;
            }
            let check = count.path.iter().fold(&mut root, |check, &feature| check.extend(feature));
            check.values = values.iter().map(|&(head, _)| head).collect();
            check.first_bit = used;
            used += values.len() + 1;
            (check.first_bit..used).for_each(|bit| check.all_bits.insert(bit));
        }
        root
    }

    fn extend(&mut self, feature: Symbol) -> &mut QuickCheck {
        let known = self.extensions.iter().position(|&(other, _)| other == feature);
        let index = known.unwrap_or_else(|| {
            self.extensions.push((feature, QuickCheck::default()));
            self.extensions.len() - 1
        });
        &mut self.extensions[index].1
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.extensions.is_empty()
    }

    /// The values that a category has.
    pub fn held(&self, fs: &Fs, root: Value) -> ValueBits {
        let mut held = ValueBits::default();
        self.visit(fs, root, &mut |_, bit| held.insert(bit));
        held
    }

    /// The values that a daughter cannot unify with.
    pub fn refused(&self, fs: &Fs, root: Value) -> ValueBits {
        let mut refused = ValueBits::default();
        self.visit(fs, root, &mut |check, bit| {
            refused.0.iter_mut().zip(check.all_bits.0).for_each(|(own, all)| *own |= all);
            refused.0[bit / 64] &= !(1 << (bit % 64));
        });
        refused
    }

    fn visit(&self, fs: &Fs, value: Value, found: &mut impl FnMut(&QuickCheck, usize)) {
        let node = fs.node(value);
        let Some(head) = head(node) else { return };
        if !self.values.is_empty() {
            let place = self.values.iter().position(|&other| other == head).unwrap_or(self.values.len());
            found(self, self.first_bit + place);
        }
        for (feature, check) in &self.extensions {
            if let Some(value) = node.feature(*feature) {
                check.visit(fs, value, found);
            }
        }
    }
}

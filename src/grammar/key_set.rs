//! A set of backbone keys, as bits.

use super::Key;

#[derive(Clone, Debug, Default)]
pub(crate) struct KeySet(Vec<u64>);

impl KeySet {
    /// Makes the set hold all of the first `keys` keys, or none.
    pub fn reset(&mut self, keys: usize, all: bool) {
        self.0.clear();
        self.0.resize(keys.div_ceil(64), if all { u64::MAX } else { 0 });
    }

    pub fn copy_from(&mut self, other: &KeySet) {
        self.0.clone_from(&other.0);
    }

    #[inline]
    pub fn contains(&self, key: Key) -> bool {
        self.0[key.index() / 64] >> (key.index() % 64) & 1 != 0
    }

    /// Returns whether the key is new.
    #[inline]
    pub fn insert(&mut self, key: Key) -> bool {
        let is_new = !self.contains(key);
        self.0[key.index() / 64] |= 1 << (key.index() % 64);
        is_new
    }
}

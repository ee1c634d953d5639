//! Rows of bits, all of one length, in one block of memory.

pub(super) fn has(row: &[u64], bit: usize) -> bool {
    row[bit / 64] >> (bit % 64) & 1 != 0
}

/// Returns whether the bit is new.
pub(super) fn set(row: &mut [u64], bit: usize) -> bool {
    let is_new = !has(row, bit);
    row[bit / 64] |= 1 << (bit % 64);
    is_new
}

pub(super) fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
        rests.map(move |rest| index * 64 + rest.trailing_zeros() as usize)
    })
}

pub(super) struct BitRows {
    words: Vec<u64>,
    width: usize,
}

impl BitRows {
    /// `width` is in words.
    pub fn new(rows: usize, width: usize) -> Self {
        BitRows { words: vec![0; rows * width], width }
    }
}

impl std::ops::Index<usize> for BitRows {
    type Output = [u64];

    fn index(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }
}

impl std::ops::IndexMut<usize> for BitRows {
    fn index_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }
}

//! The quick check of the generator, learnt from the unifications that fail.
//!
//! The parser's own would miss most failures here, which are between the constants that stand for the input's variables.

use rustc_hash::FxHashMap;

use crate::fs::{Fs, Symbol, Types, View};

const MOST_PATHS: usize = 96;
/// The types at the first paths are also kept as masks of 16 bits, four to a word, which rule most pairs out at once.
const MASK_WORDS: usize = 12;
const LOW_BITS: u64 = 0x0001_0001_0001_0001;

/// The types that a category has at the paths which were known when it was last looked at.
#[derive(Clone)]
pub(super) struct PathTypes {
    /// Types whose masks do not meet do not unify. A path that is not yet known has all bits.
    masks: [u64; MASK_WORDS],
    sorts: Vec<Symbol>,
}

impl Default for PathTypes {
    fn default() -> Self {
        PathTypes { masks: [u64::MAX; MASK_WORDS], sorts: Vec::new() }
    }
}

pub(super) struct FailurePaths<'a> {
    types: &'a Types,
    pub paths: Vec<Vec<Symbol>>,
    /// The paths as a trie, since most have long prefixes in common: each node's parent and feature. The root is 0.
    trie: Vec<(usize, Symbol)>,
    /// By path, its node.
    ends: Vec<usize>,
    /// By path, innermost feature first.
    failures: FxHashMap<Vec<Symbol>, usize>,
}

impl<'a> FailurePaths<'a> {
    pub fn new(types: &'a Types, paths: Vec<Vec<Symbol>>) -> Self {
        let (trie, failures) = (vec![(0, Symbol::NIL)], FxHashMap::default());
        let mut check = FailurePaths { types, paths: Vec::new(), trie, ends: Vec::new(), failures };
        paths.into_iter().for_each(|path| check.add(path));
        check
    }

    fn add(&mut self, path: Vec<Symbol>) {
        let mut node = 0;
        for &feature in &path {
            let known = self.trie.iter().position(|&arc| arc == (node, feature));
            self.trie.extend(known.is_none().then_some((node, feature)));
            node = known.unwrap_or(self.trie.len() - 1);
        }
        self.ends.push(node);
        self.paths.push(path);
    }

    /// Each further path must have failed more often than the last, since it slows every check.
    pub fn note_failure(&mut self, upward_path: &[Symbol]) {
        let Some(count) = self.failures.get_mut(upward_path) else {
            self.failures.insert(upward_path.to_vec(), 1);
            return;
        };
        *count += 1;
        if *count > 2 + self.paths.len().pow(2) / 64 && self.paths.len() < MOST_PATHS {
            let path: Vec<Symbol> = upward_path.iter().rev().copied().collect();
            *count = 0;
            if !self.paths.contains(&path) {
                self.add(path);
            }
        }
    }

    /// Adds the paths that have been learnt since.
    pub fn update(&self, known: &mut PathTypes, fs: &Fs, root: usize) {
        let (top, mut views) = (View::of(fs, fs.root(root)), Vec::new());
        if known.sorts.is_empty() {
            views.reserve_exact(self.trie.len());
            views.push(Some(top));
            for &(parent, feature) in &self.trie[1..] {
                views.push(views[parent].and_then(|parent| self.types.child(parent, feature)));
            }
        }
        let anything = self.types.symbol(0);
        known.sorts.reserve(self.paths.len() - known.sorts.len());
        for index in known.sorts.len()..self.paths.len() {
            let found =
                views.get(self.ends[index]).copied().unwrap_or_else(|| self.types.follow(top, &self.paths[index]));
            known.sorts.push(found.map_or(anything, |found| found.sort));
            if let Some((found, word)) = found.zip(known.masks.get_mut(index / 4)) {
                let mask = self.types.mask(found.sort);
                let missing = !(mask | mask >> 16 | mask >> 32 | mask >> 48) & 0xffff;
                *word &= !(missing << (16 * (index % 4)));
            }
        }
    }

    pub fn is_current(&self, known: &PathTypes) -> bool {
        known.sorts.len() == self.paths.len()
    }

    /// False only if the two do not unify.
    #[inline]
    pub fn may_unify(&self, left: &PathTypes, right: &PathTypes) -> bool {
        for word in 0..MASK_WORDS {
            let common = left.masks[word] & right.masks[word];
            let has_empty_mask = common.wrapping_sub(LOW_BITS) & !common & LOW_BITS << 15 != 0;
            if has_empty_mask {
                return false;
            }
        }
        let meet = |index: usize| self.types.meet(left.sorts[index], right.sorts[index]).is_some();
        (0..left.sorts.len().min(right.sorts.len())).all(meet)
    }
}

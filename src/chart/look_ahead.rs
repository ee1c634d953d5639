//! The keys that can begin with the next tokens, remembered for tokens that have the same keys.

use rustc_hash::FxHashMap;

use crate::grammar::{Grammar, Key, KeySet, Token};

const CACHE_BITS: usize = 32 << 20;

#[derive(Default)]
pub(super) struct LookAhead {
    known: FxHashMap<Vec<Key>, KeySet>,
    word_keys: Vec<Key>,
    pub keys: KeySet,
}

impl LookAhead {
    /// There are no tokens at the end of the sentence, or before an unknown word.
    pub fn look_at(&mut self, grammar: &Grammar, tokens: &[Token]) {
        self.word_keys.clear();
        self.word_keys.extend(tokens.iter().flat_map(|token| grammar.keys_of_token(token)));
        self.word_keys.sort_unstable();
        self.word_keys.dedup();
        if let Some(known) = self.known.get(&self.word_keys) {
            return self.keys.copy_from(known);
        }
        grammar.indexes.backbone.beginning_with(self.word_keys.clone(), &mut self.keys);
        if self.known.len() * (grammar.indexes.backbone.key_count() + 1_000) < CACHE_BITS {
            self.known.insert(self.word_keys.clone(), self.keys.clone());
        }
    }
}

//! Probabilities on the arcs of an automaton. Unlike the arcs, they tell the words of a class apart.

use rustc_hash::FxHashMap;

/// Those of one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateWeights {
    pub words: FxHashMap<String, f64>,
    /// That of each word that has an arc and is not listed.
    pub other_word: f64,
    /// That the sentence ends here.
    pub end: f64,
}

impl StateWeights {
    pub fn of(&self, word: &str) -> f64 {
        self.words.get(word).copied().unwrap_or(self.other_word)
    }
}

//! Words, in classes that no automaton tells apart.

use rustc_hash::FxHashMap;

use super::{Dfa, Label, Size};

#[derive(Debug, Default)]
pub(crate) struct Alphabet {
    classes: Vec<Vec<String>>,
    class_of: FxHashMap<String, Label>,
}

pub(crate) fn words_of(form: &str) -> Vec<&str> {
    if form.trim().is_empty() { vec![form] } else { form.split_whitespace().collect() }
}

impl Alphabet {
    /// The word must be new, and its class at most one past the last.
    pub fn add(&mut self, word: &str, class: Label) {
        self.classes.resize(self.classes.len().max(class as usize + 1), Vec::new());
        self.classes[class as usize].push(word.to_owned());
        self.class_of.insert(word.to_owned(), class);
    }

    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    pub fn words(&self, class: Label) -> &[String] {
        &self.classes[class as usize]
    }

    pub fn all_words(&self) -> impl Iterator<Item = &str> {
        self.classes.iter().flatten().map(String::as_str)
    }

    /// A form with spaces counts as its words.
    pub fn look_up(&self, forms: &[impl AsRef<str>]) -> Vec<Option<Label>> {
        forms.iter().flat_map(|form| words_of(form.as_ref())).map(|word| self.class_of.get(word).copied()).collect()
    }

    /// The size of an automaton once each arc is written out for each of its words.
    pub fn size_over_words(&self, dfa: &Dfa) -> Size {
        let arcs = dfa.states().flat_map(|state| dfa.arcs(state));
        Size { states: dfa.len(), transitions: arcs.map(|&(class, _)| self.words(class).len()).sum() }
    }
}

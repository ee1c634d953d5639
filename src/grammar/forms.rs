//! From the words of a sentence as they were typed to the forms of the lexicon.

use std::borrow::Cow;

use super::{Grammar, Word};

/// How a word that the lexicon lacks may still be found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Leniency {
    pub folds_case: bool,
    pub splits_punctuation: bool,
}

impl Grammar {
    pub fn forms<'w>(&self, words: &'w [String]) -> Cow<'w, [String]> {
        let mut forms = Cow::Borrowed(words);
        if self.preferences.leniency != Leniency::default() && self.typed.is_none() {
            forms = words
                .iter()
                .flat_map(|word| self.found_as(word, self.preferences.leniency).unwrap_or_else(|| vec![word.clone()]))
                .collect();
        }
        if self.conventions.counting.takes_longest_form { self.join_forms(&forms).into() } else { forms }
    }

    pub(super) fn look_up(&self, form: &str, leniency: Leniency) -> Option<Word> {
        match self.lexicon.word(form) {
            None if leniency.folds_case => self.lexicon.word_in_any_case(form),
            found => found,
        }
    }

    /// The form as the lexicon or the morphology has it.
    fn known_as(&self, form: &str, leniency: Leniency) -> Option<String> {
        if self.extensions.morphology.is_some() {
            let is_known = |form: &String| self.word_of_form(form).is_some() || !self.analyses_or_none(form).is_empty();
            let folded = leniency.folds_case.then(|| form.to_lowercase());
            if let Some(known) = [form.to_owned()].into_iter().chain(folded).find(is_known) {
                return Some(known);
            }
        }
        Some(self.lexicon.spelling(self.look_up(form, leniency)?).to_owned())
    }

    /// The known forms that one word stands for. Punctuation that the lexicon lacks is left out.
    pub fn found_as(&self, word: &str, leniency: Leniency) -> Option<Vec<String>> {
        let known = |word: &str| self.known_as(word, leniency);
        if let Some(form) = known(word) {
            return Some(vec![form]);
        }
        let is_mark = |character: char| character.is_ascii_punctuation() || "‘’“”«»¿¡…–—。、，！？".contains(character);
        let (before, rest) = word.split_at(word.len() - word.trim_start_matches(is_mark).len());
        let (core, after) = rest.split_at(rest.trim_end_matches(is_mark).len());
        let core = if core.is_empty() { None } else { Some(known(core)?) };
        let marks =
            |marks: &str| marks.chars().filter_map(|mark| known(mark.encode_utf8(&mut [0; 4]))).collect::<Vec<_>>();
        leniency.splits_punctuation.then(|| marks(before).into_iter().chain(core).chain(marks(after)).collect())
    }

    /// Joins the words of a form such as `New York`, taking the longest match from the left.
    fn join_forms(&self, mut rest: &[String]) -> Vec<String> {
        let next_form = || {
            let is_form = |&length: &usize| length == 1 || self.lexicon.word(&rest[..length].join(" ")).is_some();
            let form;
            (form, rest) = rest.split_at((1..=self.lexicon.longest_form().min(rest.len())).rev().find(is_form)?);
            Some(form.join(" "))
        };
        std::iter::from_fn(next_form).collect()
    }
}

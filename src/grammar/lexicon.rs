//! Words and their entries. A category that many entries have is stored once.

use std::sync::Arc;

use super::Repeat;
use crate::fs::{Fs, FsId, Pool, Symbol, Symbols};
use crate::source::Span;

/// A word of the lexicon, or a terminal inside a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Word(pub(super) Symbol);

impl Word {
    pub fn index(self) -> usize {
        self.0.index()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EntryId(pub u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub word: Word,
    pub category: FsId,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Lexicon {
    pub(super) words: Arc<Symbols>,
    categories: Arc<Pool>,
    /// Sorted by word, and within a word as written.
    entries: Vec<Entry>,
    /// Where each word's entries start, and then their total.
    starts: Arc<[u32]>,
    /// The most words that one form has, as `New York` has two.
    longest_form: usize,
}

impl Lexicon {
    /// Entries that give a word the same category count once, and the later ones go to `repeats`.
    pub(super) fn new(
        mut words: Symbols,
        categories: Pool,
        mut entries: Vec<Entry>,
        repeats: &mut Vec<Repeat>,
        keeps_repeats: bool,
    ) -> Self {
        entries.sort_by_key(|entry| entry.word);
        let mut last_user = vec![None; categories.len()];
        entries.retain(|entry| match &mut last_user[entry.category.index()] {
            Some((word, original)) if *word == entry.word => {
                repeats.push(Repeat { word: Some(entry.word), span: entry.span, original: *original });
                keeps_repeats
            }
            user => {
                *user = Some((entry.word, entry.span));
                true
            }
        });
        entries.shrink_to_fit();
        words.shrink();
        let mut starts = vec![0; words.len() + 1];
        for entry in &entries {
            starts[entry.word.index() + 1] += 1;
        }
        for word in 0..words.len() {
            starts[word + 1] += starts[word];
        }
        let longest_form =
            words.iter().map(|(_, form)| 1 + form.bytes().filter(|&byte| byte == b' ').count()).max().unwrap_or(1);
        Lexicon { longest_form, words: words.into(), categories: categories.into(), entries, starts: starts.into() }
    }

    pub(super) fn with_spans(&self, moved: impl Fn(Span) -> Span) -> Self {
        let entries = self.entries.iter().map(|entry| Entry { span: moved(entry.span), ..*entry }).collect();
        Lexicon {
            words: self.words.clone(),
            categories: self.categories.clone(),
            entries,
            starts: self.starts.clone(),
            ..*self
        }
    }

    pub fn word(&self, spelling: &str) -> Option<Word> {
        self.words.get(spelling).map(Word)
    }

    /// Joins the words that make up one form, taking the longest match from the left.
    pub fn forms<'w>(&self, words: &'w [String]) -> std::borrow::Cow<'w, [String]> {
        if self.longest_form == 1 {
            return words.into();
        }
        let mut rest = words;
        let next_form = || {
            let is_form = |&length: &usize| length == 1 || self.word(&rest[..length].join(" ")).is_some();
            let form;
            (form, rest) = rest.split_at((1..=self.longest_form.min(rest.len())).rev().find(is_form)?);
            Some(form.join(" "))
        };
        std::iter::from_fn(next_form).collect()
    }

    pub fn spelling(&self, word: Word) -> &str {
        self.words.name(word.0)
    }

    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|(_, spelling)| spelling)
    }

    /// The memory that words, entries and categories take.
    pub fn bytes(&self) -> usize {
        self.words.bytes() + self.categories.bytes() + size_of_val(&self.entries[..]) + size_of_val(&self.starts[..])
    }

    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    pub fn entries_of(&self, word: Word) -> impl Iterator<Item = EntryId> + use<> {
        (self.starts[word.index()]..self.starts[word.index() + 1]).map(EntryId)
    }

    pub fn category(&self, entry: &Entry) -> &Fs {
        &self.categories[entry.category]
    }

    /// Each different category once.
    pub fn categories(&self) -> &Pool {
        &self.categories
    }
}

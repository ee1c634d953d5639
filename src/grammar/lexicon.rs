//! Words and their entries. A category that many entries have is stored once.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Repeat;
use crate::fs::{Fs, FsId, Pool, Symbol, Symbols};
use crate::source::Span;

/// Ways to ignore letter case. The looser one also equates `ß` with `ss`, and the four Turkish forms of `i`.
const FOLDS: [fn(&str) -> String; 2] =
    [str::to_lowercase, |spelling| spelling.to_uppercase().to_lowercase().replace("i\u{307}", "i")];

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
    longest_form: OnceLock<usize>,
    folded: OnceLock<FxHashMap<String, Word>>,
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
        let (longest_form, folded) = Default::default();
        Lexicon {
            longest_form,
            folded,
            words: words.into(),
            categories: categories.into(),
            entries,
            starts: starts.into(),
        }
    }

    pub(super) fn with_spans(&self, moved: impl Fn(Span) -> Span) -> Self {
        self.with_entries(self.categories.clone(), |entry| Entry { span: moved(entry.span), ..*entry })
    }

    pub fn with_categories(&self, mut changed: impl FnMut(&Fs) -> Fs) -> Self {
        let mut categories = Pool::default();
        let ids: Vec<FsId> = self.categories.iter().map(|category| categories.intern_fs(&changed(category))).collect();
        self.with_entries(categories.into(), |entry| Entry { category: ids[entry.category.index()], ..*entry })
    }

    fn with_entries(&self, categories: Arc<Pool>, changed: impl Fn(&Entry) -> Entry) -> Self {
        let (entries, (longest_form, folded)) = (self.entries.iter().map(changed).collect(), Default::default());
        Lexicon { words: self.words.clone(), categories, entries, starts: self.starts.clone(), longest_form, folded }
    }

    pub fn word(&self, spelling: &str) -> Option<Word> {
        self.words.get(spelling).map(Word)
    }

    pub fn word_in_any_case(&self, spelling: &str) -> Option<Word> {
        let folded = self.folded.get_or_init(|| {
            let mut folded = FxHashMap::default();
            for fold in FOLDS {
                for (word, spelling) in self.words.iter() {
                    folded.entry(fold(spelling)).or_insert(Word(word));
                }
            }
            folded
        });
        FOLDS.iter().find_map(|fold| folded.get(&fold(spelling))).copied()
    }

    /// The most words that one form has, as `New York` has two.
    pub fn longest_form(&self) -> usize {
        *self.longest_form.get_or_init(|| {
            if !self.words.any_contains(b' ') {
                return 1;
            }
            self.spellings().map(|form| form.split(' ').count()).max().unwrap_or(1)
        })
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

//! Collects what the notations lower, and indexes it into a [`Grammar`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::morphology::Morphology;
use super::path_census::PathCensus;
use super::{
    Backbone, Conventions, Entry, Extensions, Functional, Grammar, Indexes, Lexicon, Macro, Probabilities, Procedures,
    QuickCheck, Repeat, Rule, Start, Trace, Typed, Word, Written,
};
use crate::fs::{Fs, FsId, Pool, Symbol, Symbols};
use crate::source::{Sources, Span};

pub(crate) struct Builder {
    pub symbols: Symbols,
    pub rules: Vec<Rule>,
    pub macros: Vec<Macro>,
    /// Of the productions that have one, by their spans.
    pub probabilities: FxHashMap<Span, f64>,
    pub redefinitions: Vec<(Span, Span)>,
    pub declared: FxHashMap<Symbol, Fs>,
    pub incorporated: FxHashMap<Symbol, Vec<Vec<Symbol>>>,
    pub procedures: FxHashMap<Symbol, Arc<Procedures>>,
    pub functional: Option<Arc<Functional>>,
    pub typed: Option<Arc<Typed>>,
    pub morphology: Option<Arc<Morphology>>,
    pub tracers: Vec<Option<Trace>>,
    pub trace_notes: Option<Arc<dyn std::any::Any + Send + Sync>>,
    pub quirks: Vec<(Span, String)>,
    pub category_feature: Option<Symbol>,
    pub gloss_feature: Option<Symbol>,
    pub start: Option<Start>,
    /// The categories of entries.
    pub categories: Pool,
    words: Symbols,
    entries: Vec<Entry>,
    /// An earlier grammar's lexicon with its repeated entries, to stand in for `entries`.
    reused: Option<(Lexicon, Vec<Repeat>)>,
}

impl Builder {
    pub fn new() -> Self {
        Builder {
            symbols: Symbols::with_reserved(),
            rules: Vec::new(),
            macros: Vec::new(),
            probabilities: FxHashMap::default(),
            redefinitions: Vec::new(),
            declared: FxHashMap::default(),
            incorporated: FxHashMap::default(),
            procedures: FxHashMap::default(),
            functional: None,
            typed: None,
            morphology: None,
            tracers: Vec::new(),
            trace_notes: None,
            quirks: Vec::new(),
            category_feature: None,
            gloss_feature: None,
            start: None,
            categories: Pool::default(),
            words: Symbols::default(),
            entries: Vec::new(),
            reused: None,
        }
    }

    /// A builder whose symbols and words are numbered as in an earlier grammar.
    pub fn extending(grammar: &Grammar) -> Self {
        Builder {
            symbols: Symbols::extending(&grammar.symbols),
            words: Symbols::extending(&grammar.lexicon.words),
            ..Self::new()
        }
    }

    /// Takes the lexicon of the grammar that this builder extends, whose entries are now at other places.
    pub fn reuse_lexicon(&mut self, grammar: &Grammar, moved: impl Fn(Span) -> Span) {
        let repeats = grammar.written.repeats.iter().filter(|repeat| repeat.word.is_some());
        let repeats = repeats
            .map(|repeat| Repeat { span: moved(repeat.span), original: moved(repeat.original), ..*repeat })
            .collect();
        self.reused = Some((grammar.lexicon.with_spans(moved), repeats));
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn word(&mut self, spelling: &str) -> Word {
        Word(self.words.intern(spelling))
    }

    pub fn has_word(&self, spelling: &str) -> bool {
        self.words.get(spelling).is_some()
    }

    pub fn add_entry(&mut self, spelling: &str, category: FsId, span: Span) {
        let word = self.word(spelling);
        self.entries.push(Entry { word, category, span });
    }

    pub fn finish(mut self, conventions: Conventions, sources: Sources) -> Grammar {
        let keeps_repeats = conventions.counting.keeps_repeats;
        let (reused, mut repeats) = match self.reused {
            Some((lexicon, repeats)) => (Some(lexicon), repeats),
            None => (None, Vec::new()),
        };
        note_repeats(&mut self.rules, &mut repeats, keeps_repeats);

        let lexicon = reused
            .unwrap_or_else(|| Lexicon::new(self.words, self.categories, self.entries, &mut repeats, keeps_repeats));
        let probabilities = Probabilities::new(self.probabilities, &self.rules, &lexicon, &repeats).map(Arc::new);
        // Different types may unify, so no name tells typed categories apart. The parser learns a check of its own.
        let census = PathCensus::take(if self.typed.is_some() { &[] } else { &self.rules }, &lexicon);
        let naming_path = self.typed.is_none().then(|| census.naming_path());
        Grammar {
            conventions: Conventions {
                category_feature: self.category_feature,
                gloss_feature: self.gloss_feature,
                ..conventions
            },
            sources,
            indexes: Indexes {
                backbone: Arc::new(Backbone::new(naming_path, &self.rules, &lexicon, self.symbols.len())),
                quick_check: Arc::new(QuickCheck::new(&census)),
            },
            symbols: Arc::new(self.symbols),
            rules: self.rules.into(),
            lexicon: Arc::new(lexicon),
            start: self.start,
            is_restricted: false,
            extensions: Extensions {
                model: self.typed.as_ref().and_then(|typed| Some(typed.configured_model.as_ref()?.model.clone())),
                probabilities,
                declared: Arc::new(self.declared),
                incorporated: Arc::new(self.incorporated),
                procedures: Arc::new(self.procedures),
                functional: self.functional,
                morphology: self.morphology,
            },
            written: Written {
                macros: self.macros.into(),
                redefinitions: self.redefinitions.into(),
                repeats: repeats.into(),
                quirks: self.quirks.into(),
                tracers: self.tracers.into(),
                trace_notes: self.trace_notes,
            },
            typed: self.typed,
            preferences: Default::default(),
        }
    }
}

/// Rules that are the same count once, unless the notation keeps them. The later ones go to `repeats`.
pub(super) fn note_repeats(rules: &mut Vec<Rule>, repeats: &mut Vec<Repeat>, keeps_repeats: bool) {
    let mut seen = FxHashMap::with_capacity_and_hasher(rules.len(), Default::default());
    let mut is_kept = Vec::with_capacity(rules.len());
    for (index, rule) in rules.iter().enumerate() {
        let first = *seen.entry((&rule.fs, rule.arity, &rule.terminals, rule.name)).or_insert(index);
        if first != index {
            repeats.push(Repeat { word: None, span: rule.span, original: rules[first].span });
        }
        is_kept.push(first == index || keeps_repeats);
    }
    let mut is_kept = is_kept.into_iter();
    rules.retain(|_| is_kept.next() == Some(true));
}

//! The probability of each rule and entry, in a table of its own so that other grammars pay nothing for it.

use rustc_hash::FxHashMap;

use super::{EntryId, Lexicon, Repeat, Rule, RuleId};
use crate::fs::{Fs, Symbol};
use crate::source::Span;

/// A production that is written twice is compiled once, so it has two figures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probability {
    /// What it gives the best tree.
    pub greatest: f64,
    /// What it gives the sentence.
    pub total: f64,
}

#[derive(Debug)]
pub(crate) struct Probabilities {
    /// The rules, and then the entries.
    table: Vec<Probability>,
    rules: usize,
    written: FxHashMap<Span, f64>,
}

fn mother_name(fs: &Fs) -> Option<Symbol> {
    fs.node(fs.follow(fs.root(0), &[Symbol::TYPE]).unwrap_or(fs.root(0))).name()
}

impl Probabilities {
    /// Productions that have no probability share equally what the others of their category leave.
    pub(super) fn new(
        written: FxHashMap<Span, f64>,
        rules: &[Rule],
        lexicon: &Lexicon,
        repeats: &[Repeat],
    ) -> Option<Self> {
        if written.is_empty() {
            return None;
        }
        let mut repeated: FxHashMap<Span, Vec<Span>> = FxHashMap::default();
        for repeat in repeats {
            repeated.entry(repeat.original).or_default().push(repeat.span);
        }
        let of_span = |span: Span| {
            let spans = repeated.get(&span).into_iter().flatten().chain([&span]);
            let figures = spans.filter_map(|span| written.get(span).copied());
            Some(Probability { greatest: figures.clone().reduce(f64::max)?, total: figures.sum() })
        };
        let entries = lexicon.entries().iter().map(|entry| (lexicon.category(entry), entry.span));
        let productions = rules.iter().map(|rule| (&rule.fs, rule.span)).chain(entries);
        let given: Vec<_> = productions.map(|(fs, span)| (mother_name(fs), of_span(span))).collect();

        // For each category, the probability that is taken and the productions that have none.
        let mut categories: FxHashMap<Option<Symbol>, (f64, f64)> = FxHashMap::default();
        for &(mother, probability) in &given {
            let (taken, waiting) = categories.entry(mother).or_default();
            match probability {
                Some(probability) => *taken += probability.total,
                None => *waiting += 1.0,
            }
        }
        let mut table = Vec::with_capacity(given.len());
        for (mother, probability) in given {
            let (taken, waiting) = categories[&mother];
            let share = (1.0 - taken).max(0.0) / waiting;
            table.push(probability.unwrap_or(Probability { greatest: share, total: share }));
        }
        Some(Probabilities { table, rules: rules.len(), written })
    }

    pub fn of_rule(&self, rule: RuleId) -> Probability {
        self.table[rule.index()]
    }

    pub fn of_entry(&self, entry: EntryId) -> Probability {
        self.table[self.rules + entry.0 as usize]
    }

    /// What the production at this place says itself.
    pub fn written_at(&self, span: Span) -> Option<f64> {
        self.written.get(&span).copied()
    }
}

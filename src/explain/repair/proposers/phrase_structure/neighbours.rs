//! What the clauses around one, and the other forms of a word, say of its category.

use rustc_hash::FxHashMap;

use crate::explain::rank::similar_forms;
use crate::fs::Fs;
use crate::grammar::{Clause, Grammar, Word};
use crate::source::Span;

/// On each side.
const NEIGHBOURS: usize = 2;

pub(super) struct Neighbours<'a> {
    grammar: &'a Grammar,
    /// The mother of each rule, and the category of each entry, in the order written.
    rules: Vec<(Span, &'a Fs)>,
    entries: Vec<(Span, &'a Fs)>,
    other_forms: FxHashMap<Word, Vec<Word>>,
}

impl<'a> Neighbours<'a> {
    /// For the words of a sentence.
    pub fn of(grammar: &'a Grammar, words: &[String]) -> Self {
        let lexicon = &grammar.lexicon;
        let mut rules: Vec<_> = grammar.rules.iter().map(|rule| (rule.span, &rule.fs)).collect();
        let mut entries: Vec<_> = lexicon.entries().iter().map(|entry| (entry.span, lexicon.category(entry))).collect();
        for clauses in [&mut rules, &mut entries] {
            clauses.sort_by_key(|&(span, _)| span);
            clauses.dedup_by_key(|(span, _)| (span.file, span.start));
        }
        let other_forms =
            words.iter().filter_map(|word| Some((lexicon.word(word)?, similar_forms(grammar, word)))).collect();
        Neighbours { grammar, rules, entries, other_forms }
    }

    /// From -1 to 1: how many more of some categories have the new label than the old.
    fn leaning(&self, categories: impl Iterator<Item = &'a Fs>, [old, new]: [&str; 2]) -> f32 {
        let labels: Vec<String> = categories.filter_map(|fs| self.grammar.label(fs, fs.root(0))).collect();
        let count = |name: &str| labels.iter().filter(|label| *label == name).count() as f32;
        (count(new) - count(old)) / labels.len().max(1) as f32
    }

    pub fn of_neighbours(&self, clause: Clause, labels: [&str; 2]) -> f32 {
        let own = self.grammar.span_of(clause);
        let clauses = if let Clause::Rule(_) = clause { &self.rules } else { &self.entries };
        let place = clauses.partition_point(|(span, _)| (span.file, span.start) < (own.file, own.start));
        let before = clauses[..place].iter().rev().take(NEIGHBOURS);
        self.leaning(before.chain(clauses.iter().skip(place + 1).take(NEIGHBOURS)).map(|&(_, fs)| fs), labels)
    }

    pub fn of_other_forms(&self, clause: Clause, labels: [&str; 2]) -> f32 {
        let (Clause::Entry(entry), lexicon) = (clause, &self.grammar.lexicon) else { return 0.0 };
        let own = lexicon.entry(entry);
        let others = self.other_forms.get(&own.word).into_iter().flatten().flat_map(|&word| lexicon.entries_of(word));
        let others = others.map(|other| lexicon.entry(other)).filter(|other| other.span.start != own.span.start);
        self.leaning(others.map(|other| lexicon.category(other)), labels)
    }
}

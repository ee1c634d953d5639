//! Puts a few newly compiled clauses in the place of old ones, and shares the rest.

use std::sync::Arc;

use super::builder::note_repeats;
use super::{Entry, Extensions, Grammar, Indexes, Lexicon, Macro, Repeat, Rule, Written};
use crate::fs::{Pool, Symbols};
use crate::source::Span;

impl Grammar {
    /// This grammar without the clauses that `is_replaced`, and with those of `part`, whose symbols and
    /// words extend this one's. It parses as the whole text would, but has no probabilities, and
    /// does not know the provenance of the new clauses.
    pub fn grafted(&self, part: &Grammar, is_replaced: impl Fn(Span) -> bool) -> Grammar {
        let keeps_repeats = self.conventions.counting.keeps_repeats;
        let mut sources = self.sources.clone();
        let moved = sources.append(&part.sources);
        // Repeats that are kept are found again below.
        let mut repeats: Vec<Repeat> = Vec::new();
        if !keeps_repeats {
            repeats.extend(self.written.repeats.iter().filter(|repeat| !is_replaced(repeat.span)));
            repeats.extend(part.written.repeats.iter().map(|repeat| Repeat {
                span: moved(repeat.span),
                original: moved(repeat.original),
                ..*repeat
            }));
        }

        let mut rules: Vec<Rule> = self.rules.iter().filter(|rule| !is_replaced(rule.span)).cloned().collect();
        rules.extend(part.rules.iter().map(|rule| Rule { span: moved(rule.span), ..rule.clone() }));
        note_repeats(&mut rules, &mut repeats, keeps_repeats);

        // A category that no entry has any more must not be counted.
        let (mut categories, mut entries) = (Pool::default(), Vec::new());
        let mut renumbered = vec![None; self.lexicon.categories().len()];
        for entry in self.lexicon.entries().iter().filter(|entry| !is_replaced(entry.span)) {
            let number = &mut renumbered[entry.category.index()];
            let category = *number.get_or_insert_with(|| categories.intern_fs(self.lexicon.category(entry)));
            entries.push(Entry { category, ..*entry });
        }
        for entry in part.lexicon.entries() {
            let category = categories.intern_fs(part.lexicon.category(entry));
            entries.push(Entry { word: entry.word, category, span: moved(entry.span) });
        }
        let words = Symbols::extending(&part.lexicon.words);
        let lexicon = Lexicon::new(words, categories, entries, &mut repeats, keeps_repeats);

        let is_same =
            |new: &Macro| self.written.macros.iter().any(|old| old.name == new.name && old.solutions == new.solutions);
        let mut macros = self.written.macros.clone();
        if !part.written.macros.iter().all(is_same) {
            let newest =
                |old: &Macro| part.written.macros.iter().find(|new| new.name == old.name).unwrap_or(old).clone();
            macros = self.written.macros.iter().map(newest).collect();
        }
        let mut procedures = self.extensions.procedures.clone();
        if !part.extensions.procedures.is_empty() {
            Arc::make_mut(&mut procedures).extend((*part.extensions.procedures).clone());
        }
        Grammar {
            sources,
            indexes: Indexes {
                backbone: Arc::new(self.indexes.backbone.of_others(&rules, &lexicon, part.symbols.len())),
                ..self.indexes.clone()
            },
            symbols: part.symbols.clone(),
            rules: rules.into(),
            lexicon: Arc::new(lexicon),
            written: Written { macros, repeats: repeats.into(), ..self.written.clone() },
            extensions: Extensions { probabilities: None, procedures, ..self.extensions.clone() },
            ..self.clone()
        }
    }
}

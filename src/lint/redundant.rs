//! Clauses that add nothing: repeated rules and entries, entries that another subsumes, and macros
//! that nothing names.

use super::{Kind, Linter};
use crate::fs::{PathFilter, Subsumption};
use crate::grammar::Entry;
use crate::limits::Stop;

impl Linter<'_> {
    pub(super) fn redundant(&mut self) -> Result<(), Stop> {
        let grammar = self.grammar;
        for repeat in grammar.written.repeats.iter() {
            let subject = repeat.word.map(|word| format!("entry for `{}`", grammar.lexicon.spelling(word)));
            let message = format!("this {} is a duplicate", subject.as_deref().unwrap_or("rule"));
            let help = format!("the first is at {}, and the two count as one", self.place(repeat.original));
            self.report(Kind::Duplicate, repeat.span, message, help);
        }
        for unused in grammar.written.macros.iter().filter(|definition| !definition.is_used) {
            let span = self.narrowed(unused.span, &unused.name);
            self.report(Kind::UnusedMacro, span, format!("the macro `{}` is never used", unused.name), None);
        }
        let of_words = grammar.lexicon.entries().chunk_by(|left, right| left.word == right.word);
        of_words.filter(|entries| entries.len() > 1).try_for_each(|entries| self.subsumed(entries))
    }

    fn subsumed(&mut self, entries: &[Entry]) -> Result<(), Stop> {
        let lexicon = &self.grammar.lexicon;
        let outlines: Vec<PathFilter> = entries.iter().map(|entry| PathFilter::of(lexicon.category(entry))).collect();
        let mut subsumption = Subsumption::default();
        for (entry, outline) in entries.iter().zip(&outlines) {
            self.budget.spend(entries.len())?;
            let general = entries.iter().zip(&outlines).find(|(other, other_outline)| {
                other.category != entry.category
                    && other_outline.may_subsume(outline)
                    && subsumption.holds(lexicon.category(other), lexicon.category(entry))
            });
            if let Some((general, _)) = general {
                let message = format!("this entry for `{}` is subsumed by another", lexicon.spelling(entry.word));
                let help = format!("the one at {} fits wherever this one does", self.place(general.span));
                self.report(Kind::Subsumed, entry.span, message, help);
            }
        }
        Ok(())
    }
}

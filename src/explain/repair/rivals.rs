//! How many slips of each kind a grammar has room for. If the kinds are about as common as each other, one
//! value among thousands is a less likely culprit than one order of daughters among hundreds.

use rustc_hash::FxHashSet;

use super::evidence::{Evidence, Sign, damped};
use super::habits::names_in;
use crate::grammar::Grammar;
use crate::source::Span;

/// Some clauses as they are written.
#[derive(Clone, Copy)]
struct Size {
    clauses: usize,
    names: usize,
}

impl Size {
    fn of(grammar: &Grammar, spans: impl Iterator<Item = Span>) -> Self {
        /// So many clauses tell how long the rest are.
        const SAMPLE: usize = 200;
        let mut spans: Vec<Span> = spans.collect();
        spans.sort_unstable();
        spans.dedup_by_key(|span| (span.file, span.start));
        let step = spans.len().div_ceil(SAMPLE).max(1);
        let names: usize = spans.iter().step_by(step).map(|&span| names_in(grammar.sources.text(span)).count()).sum();
        Size { clauses: spans.len(), names: names * step }
    }
}

pub(super) struct Rivals {
    rules: Size,
    entries: Size,
    macros: Size,
    labels: usize,
}

impl Rivals {
    pub fn in_grammar(grammar: &Grammar) -> Self {
        let categories = grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.lexicon.categories().iter());
        let labels: FxHashSet<_> = categories.map(|fs| grammar.indexes.backbone.key(fs, fs.root(0))).collect();
        Rivals {
            rules: Size::of(grammar, grammar.rules.iter().map(|rule| rule.span)),
            entries: Size::of(grammar, grammar.lexicon.entries().iter().map(|entry| entry.span)),
            macros: Size::of(grammar, grammar.written.macros.iter().map(|known| known.span)),
            labels: labels.len(),
        }
    }

    /// `within` says whether the edit lies in a rule, in an entry, or else in a macro.
    pub fn weigh(&self, within: Within, evidence: &mut Evidence) {
        let size = match within {
            Within::Rule => self.rules,
            Within::Entry => self.entries,
            Within::Macro => self.macros,
        };
        let has_any = |signs: &[Sign]| signs.iter().any(|&sign| evidence.has(sign));
        let (places, ways) = if has_any(&[Sign::Swapped, Sign::DaughterAdded]) {
            (size.clauses, 1)
        } else if has_any(&[Sign::DaughterRenamed, Sign::MotherRenamed, Sign::EntryRenamed, Sign::DaughterDropped]) {
            (size.clauses, if evidence.has(Sign::NearSpelling) { 1 } else { self.labels })
        } else if evidence.has(Sign::OtherMacro) {
            (size.names / 4, self.macros.clauses)
        } else {
            (size.names / 4, 1)
        };
        // Sizes count from those of a small grammar, so that scores stay near zero.
        evidence.set(Sign::Places, damped(places) - 3.0);
        evidence.set(Sign::Ways, damped(ways) - 1.0);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Within {
    Rule,
    Entry,
    Macro,
}

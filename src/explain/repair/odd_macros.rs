//! Other macros for the entries of a sentence's words. A wrong macro may bring more clashes than can be forgiven,
//! and the right one need not say anything of the values that clash.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign};
use super::queues::likeliest_first;
use super::values::macro_at;
use super::{Change, Fault, Proposer};
use crate::chart::Parser;
use crate::grammar::{Clause, EntryId, Lexeme, Macro};
use crate::notation::Splice;
use crate::source::Span;

/// So many different entries show which macros are in use.
const SAMPLE: usize = 400;
const MOST_CANDIDATES: usize = 40;
const MOST_FOR_A_USE: usize = 5;
const MOST_USES: usize = 60;

impl<'a> Proposer<'a> {
    /// The macros that an entry names itself, and where.
    fn macros_in(&mut self, entry: EntryId) -> Vec<(&'a Macro, Span)> {
        let provenance = self.provenances.of(Clause::Entry(entry));
        let mut uses: Vec<Span> =
            provenance.facts.iter().filter(|fact| fact.spans.len() > 1).map(|fact| fact.spans[0]).collect();
        uses.dedup();
        uses.into_iter().filter_map(|using| macro_at(self.grammar, using)).collect()
    }

    /// The macros that entries name, the commonest first.
    fn usual_macros(&mut self) -> Vec<&'a Macro> {
        let entries = self.grammar.lexicon.entries().len();
        let mut counts: FxHashMap<Span, (usize, &Macro)> = FxHashMap::default();
        for entry in (0..entries).step_by(entries.div_ceil(SAMPLE).max(1)) {
            for (used, _) in self.macros_in(EntryId(entry as u32)) {
                counts.entry(used.span).or_insert((0, used)).0 += 1;
            }
        }
        let mut usual: Vec<(usize, &Macro)> = counts.into_values().collect();
        usual.sort_by_key(|&(count, used)| (std::cmp::Reverse(count), used.span));
        usual.into_iter().map(|(_, used)| used).take(MOST_CANDIDATES).collect()
    }

    pub(super) fn doubtful_macros(&mut self, chart: &Parser) -> Vec<Change> {
        let grammar = self.grammar;
        if grammar.written.macros.is_empty() {
            return Vec::new();
        }
        // One that nothing uses may have lost its only use to the slip.
        let mut candidates = self.usual_macros();
        candidates.extend(grammar.written.macros.iter().filter(|known| !known.is_used).take(MOST_FOR_A_USE));
        let (mut changes, mut seen) = (Vec::new(), FxHashSet::default());
        for token in chart.lattice().tokens() {
            let Lexeme::Word(word) = token.lexeme else { continue };
            for entry in grammar.lexicon.entries_of(word) {
                for (used, place) in self.macros_in(entry) {
                    if seen.len() < MOST_USES && seen.insert(place) {
                        let words = chart.lattice().positions(token.start, token.end);
                        let others = self.in_place_of(Clause::Entry(entry), (used, place), &candidates);
                        changes.extend(others.into_iter().map(|change| Change { words, ..change }));
                    }
                }
            }
        }
        changes
    }

    fn in_place_of(&mut self, clause: Clause, (used, place): (&Macro, Span), candidates: &[&Macro]) -> Vec<Change> {
        let mut changes = Vec::new();
        for other in candidates {
            if other.name != used.name && other.parameters.len() == used.parameters.len() {
                let message =
                    format!("In {}, {} stands where {} would fit.", self.name_of(clause), used.name, other.name);
                let evidence = Evidence::of(Sign::OtherMacro);
                changes.push(self.change(
                    Fault::Value,
                    clause,
                    vec![Splice::new(place, &other.name)],
                    message,
                    evidence,
                ));
            }
        }
        likeliest_first(&mut changes);
        changes.truncate(MOST_FOR_A_USE);
        changes
    }
}

//! Two mistakes at once: after a likely edit that is not enough, the search is made again. If that finds
//! nothing, an edit that takes the sentence further is still worth telling.

use rustc_hash::FxHashSet;

use super::cues::Cue;

use super::trial::Trials;
use super::{Change, Repair, likeliest_first};
use crate::explain::relax::whole_chart;
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::notation::Splice;
use crate::source::{FileId, Span};

/// How many edits are weighed as a first step, how many are followed by a search for a second, and how many
/// seconds are tried after each.
const MOST_WEIGHED: usize = 12;
const MOST_FOLLOWED: usize = 5;
const MOST_SECOND_STEPS: usize = 20;
/// How far behind the best repair a first step may be, before it is weighed and after.
const LEEWAY: [f32; 2] = [0.5, 4.0];

/// Proposes edits for the sentence in a grammar that has been edited once.
pub(in crate::explain) type Again<'a> = &'a dyn Fn(&Grammar, &mut Budget) -> Result<Vec<Change>, Stop>;

/// Each label that some words have, with their span.
type Phrases = FxHashSet<(Option<String>, [u32; 2])>;

impl Trials<'_> {
    fn phrases(&self, grammar: &Grammar, budget: &Budget) -> Result<Phrases, Stop> {
        if grammar.is_typed() {
            return Ok(Phrases::default());
        }
        let chart = whole_chart(
            grammar,
            &grammar.lattice(self.context.forms),
            self.context.mode.subsumption,
            &mut budget.within(0.1),
        )?;
        let edges = chart.forest().constituents().iter().filter(|edge| edge.start < edge.end);
        Ok(edges.map(|edge| (grammar.label(&edge.category, edge.category.root(0)), edge.vertices)).collect())
    }

    /// The edits that were not enough and might yet beat those that were, the likeliest first, each with
    /// whether it bears on the sentence.
    fn weigh_first_steps(&mut self, budget: &mut Budget) -> Result<Vec<(Repair, bool)>, Stop> {
        let mut firsts = std::mem::take(&mut self.first_steps);
        let floor = self.best_score() - LEEWAY[0];
        firsts.retain(|first| first.priority() > floor);
        let (mut weighed, mut before) = (Vec::new(), None);
        for first in firsts.into_iter().take(MOST_WEIGHED) {
            if budget.is_late() && !weighed.is_empty() {
                break;
            }
            let Some(loaded) = self.loading.quickly(&first.edit, budget) else { continue };
            let budget = &mut budget.unhurried().within(0.2);
            if before.is_none() {
                before = Some(self.phrases(self.context.grammar, budget)?);
            }
            let after = self.phrases(&loaded.grammar, budget)?;
            let goes_further =
                first.cues.has(Cue::Several) || before.as_ref().is_some_and(|before| !after.is_subset(before));
            // It fits in on one side, if each daughter is judged alone.
            let fits_in = first.is_partial && !first.cues.has(Cue::Loose);
            let repair = self.with_parser(&loaded, |trials, parser| {
                let parses = trials.outcome(&loaded, parser, budget);
                trials.scored(vec![first], parses, (&loaded, parser), budget)
            });
            let mends_others = repair.corpus_effect.as_ref().is_some_and(|effect| !effect.mended.is_empty());
            weighed.push((repair, goes_further || fits_in || mends_others));
        }
        weighed.sort_by(|left, right| right.0.score.total_cmp(&left.0.score));
        Ok(weighed)
    }

    pub fn try_pairs(&mut self, again: Again, budget: &mut Budget) -> Result<(), Stop> {
        if self.context.corpus.is_some() && self.is_settled() {
            return Ok(());
        }
        let floor = self.best_score() - LEEWAY[1];
        for (number, (half, is_relevant)) in self.weigh_first_steps(budget)?.into_iter().enumerate() {
            if !half.is_enough && number < MOST_FOLLOWED && half.score > floor && !budget.is_late() {
                self.try_second_steps(&half.changes[0], again, budget)?;
            }
            if half.is_enough || is_relevant {
                self.repairs.push(half);
            }
        }
        Ok(())
    }

    fn try_second_steps(&mut self, first: &Change, again: Again, budget: &mut Budget) -> Result<(), Stop> {
        let Some(edited) = self.loading.whole(&first.edit, budget) else { return Ok(()) };
        let mut seconds = again(&edited.grammar, budget).unwrap_or_default();
        seconds.retain(|second| !second.is_partial);
        likeliest_first(&mut seconds);
        let mut seen = FxHashSet::default();
        let seconds = seconds.into_iter().filter_map(|second| in_original(second, &first.edit));
        for second in seconds.filter(|second| seen.insert(second.edit.clone())).take(MOST_SECOND_STEPS) {
            let mut both = [&first.edit[..], &second.edit].concat();
            both.sort_unstable();
            let is_this = |repair: &Repair| matches!(&repair.changes[..], [own] if own.message == second.message);
            let is_enough_alone = self.repairs.iter().any(|repair| repair.is_enough && is_this(repair))
                || !budget.is_late()
                    && self.tried.insert(second.edit.clone())
                    && self.try_one(vec![second.clone()], budget);
            if budget.is_late()
                || !is_enough_alone && self.tried.insert(both) && self.try_one(vec![first.clone(), second], budget)
            {
                break;
            }
        }
        budget.check_cancel()
    }
}

/// A change that was proposed for the text after an `earlier` edit, for the text before it. `None` if the two meet.
fn in_original(mut change: Change, earlier: &[Splice]) -> Option<Change> {
    let mut earlier: Vec<&Splice> = earlier.iter().collect();
    earlier.sort_unstable();
    let back = |file: FileId, mut offset: u32| {
        for splice in earlier.iter().filter(|splice| splice.span.file == file) {
            if offset < splice.span.start {
                break;
            }
            let past = offset.checked_sub(splice.span.start + splice.text.len() as u32)?;
            offset = splice.span.end + past;
        }
        Some(offset)
    };
    let moved =
        |span: Span| Some(Span { start: back(span.file, span.start)?, end: back(span.file, span.end)?, ..span });
    for splice in change.edit.iter_mut().chain(change.refined.iter_mut().flatten()) {
        splice.span = moved(splice.span)?;
        if earlier.iter().any(|first| splice.span.holds(first.span)) {
            return None;
        }
    }
    change.clause = change.clause.map(|clause| moved(clause).unwrap_or(change.edit[0].span));
    change.see = change.see.into_iter().filter_map(moved).collect();
    Some(Change { relaxation: None, ..change })
}

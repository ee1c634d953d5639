//! Confirms the best repairs: the edited text is loaded as the files were, and the sentence and the whole corpus
//! are parsed with it.

use std::collections::BTreeMap;

use super::corpus::Extent;
use super::cues::{Cue, Cues, damped, either};
use super::trial::{HOPELESS, Target, Trials, edit_of};
use super::{Change, CorpusEffect, Fault, Repair};
use crate::chart::Parser;
use crate::limits::{Budget, Stop};

/// So many repairs are confirmed however long that takes, and so many if there is time.
const FEWEST_CONFIRMED: usize = 4;
const MOST_CONFIRMED: usize = 12;

/// A target is as likely as all its repairs together.
fn score_of(repairs: &[Repair]) -> f32 {
    // Many constraints can be added in one place, and that makes none likelier.
    let adds = |repair: &Repair| matches!(repair.changes[0].fault, Fault::MissingLink | Fault::MissingValue);
    let together = if repairs.iter().any(adds) { f32::max } else { either };
    repairs.iter().map(|repair| repair.score).fold(f32::NEG_INFINITY, together)
}

impl Repair {
    fn cues_with(&self, effect: &CorpusEffect) -> Cues {
        // A new rule is a sketch, and is expected to let too much through.
        let is_sketch = self.changes.iter().any(Change::adds_a_rule);
        let (left, added, broken) = match is_sketch {
            true => (effect.left - effect.miscounted, effect.added + effect.miscounted, Cue::BrokenByNewRule),
            false => (effect.left, effect.added, Cue::Broken),
        };
        self.cues.clone().with(Cue::Unmended, damped(left)).with(broken, damped(added))
    }
}

impl Trials<'_> {
    /// Adds a repair's effect on the corpus, until that takes it below the `floor`.
    pub(super) fn check_on_corpus(
        &self,
        repair: &mut Repair,
        parser: &mut Parser,
        extent: Extent,
        floor: f32,
        budget: &mut Budget,
    ) {
        let Some(corpus) = &self.context.corpus else { return };
        let bearings = corpus.bearing_on(self.context.grammar, &repair.changes);
        let is_hopeless = |so_far: &CorpusEffect| repair.cues_with(so_far).score() < floor;
        let effect = corpus.effect_of(parser, &bearings, extent, is_hopeless, budget);
        // A check that was cut short may tell less than the one before.
        let is_less = |before: &CorpusEffect| effect.mended.len() < before.mended.len() || effect.added < before.added;
        if effect.is_complete || !repair.corpus_effect.as_ref().is_some_and(is_less) {
            repair.cues = repair.cues_with(&effect);
            (repair.score, repair.corpus_effect) = (repair.cues.score(), Some(effect));
        }
    }

    fn confirm(&self, mut repair: Repair, floor: f32, budget: &Budget) -> Option<Repair> {
        let loaded = self.loading.whole(&edit_of(&repair.changes), budget)?;
        let mut parser = Parser::new(loaded.grammar.clone(), self.context.mode);
        if repair.is_enough {
            repair.parses = self.outcome(&loaded, &mut parser, budget)?;
        }
        self.check_on_corpus(&mut repair, &mut parser, Extent::Full, floor, &mut budget.clone());
        Some(Repair { is_confirmed: true, ..repair })
    }

    /// The best repair of each target, the likeliest first. Confirming one seldom raises it, so the best is next.
    pub fn into_repairs(mut self, budget: &Budget) -> Result<Vec<Repair>, Stop> {
        let mut by_target: BTreeMap<Target, Vec<Repair>> = BTreeMap::new();
        for repair in std::mem::take(&mut self.repairs) {
            by_target.entry(self.target_of(&repair.changes[0])).or_default().push(repair);
        }
        let (mut waiting, mut kept): (Vec<Vec<Repair>>, Vec<Repair>) = (by_target.into_values().collect(), Vec::new());
        let mut confirmed = 0;
        while kept.len() < MOST_CONFIRMED {
            budget.check_cancel()?;
            waiting.retain(|repairs| !repairs.is_empty());
            let Some(repairs) = waiting.iter_mut().max_by(|left, right| score_of(left).total_cmp(&score_of(right)))
            else {
                break;
            };
            let score = score_of(repairs);
            // Half a repair is better than a whole one that is far-fetched.
            let merit = |repair: &Repair| repair.score + if repair.is_enough { HOPELESS / 2.0 } else { 0.0 };
            repairs.sort_by(|left, right| merit(left).total_cmp(&merit(right)));
            let Some(best) = repairs.pop() else { break };
            if best.is_confirmed {
                kept.push(Repair { score, ..best });
                repairs.clear();
            } else if confirmed < FEWEST_CONFIRMED || kept.is_empty() && confirmed < MOST_CONFIRMED || !budget.is_late()
            {
                let floor = kept.first().map_or(f32::NEG_INFINITY, |first| first.score - HOPELESS);
                let result = self.confirm(best, floor, budget);
                confirmed += usize::from(result.is_some());
                repairs.extend(result);
            }
        }
        kept.sort_by(|left, right| right.score.total_cmp(&left.score));
        Ok(kept)
    }
}

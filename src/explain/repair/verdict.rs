//! Confirms the best repairs: the edited text is loaded as the files were, and the sentence and the whole corpus
//! are parsed with it.

use std::collections::BTreeMap;

use super::evidence::{Evidence, Sign, damped};
use super::trial::{HOPELESS, Place, Trials, edit_of};
use super::witness::Hearing;
use super::{Fault, Repair, Testimony};
use crate::chart::Parser;
use crate::limits::{Budget, Stop};

/// So many repairs are confirmed however long that takes, and so many if there is time.
const FEWEST_CONFIRMED: usize = 4;
const MOST_CONFIRMED: usize = 12;

/// The score of one thing or another.
pub(in crate::explain) fn either(left: f32, right: f32) -> f32 {
    let (higher, lower) = (left.max(right), left.min(right));
    if lower == f32::NEG_INFINITY { higher } else { higher + (lower - higher).exp().ln_1p() }
}

/// A place is as likely as all its repairs together.
fn score_of(repairs: &[Repair]) -> f32 {
    // Many constraints can be added in one place, and that makes none likelier.
    let adds = |repair: &Repair| matches!(repair.changes[0].fault, Fault::MissingLink | Fault::MissingValue);
    let together = if repairs.iter().any(adds) { f32::max } else { either };
    repairs.iter().map(|repair| repair.score).fold(f32::NEG_INFINITY, together)
}

impl Repair {
    /// Whether it adds a rule with the labels of another, and only this sentence speaks for that.
    pub(in crate::explain) fn is_mere_variant(&self) -> bool {
        self.evidence.has(Sign::Variant)
            && !self.evidence.has(Sign::RevivedByNewRule)
            && self.testimony.as_ref().is_none_or(|told| told.mended.len() + told.improved.len() < 2)
    }

    fn evidence_with(&self, told: &Testimony) -> Evidence {
        // A new rule is a sketch, and is expected to let too much through.
        let is_sketch = self.changes.iter().any(|change| change.clause.is_none());
        let (left, added, broken) = match is_sketch {
            true => (told.left - told.miscounted, told.added + told.miscounted, Sign::BrokenByNewRule),
            false => (told.left, told.added, Sign::Broken),
        };
        self.evidence.clone().with(Sign::Unmended, damped(left)).with(broken, damped(added))
    }
}

impl Trials<'_> {
    /// Adds what the corpus says of a repair, until that takes it below the `floor`.
    pub(super) fn hear(
        &self,
        repair: &mut Repair,
        parser: &mut Parser,
        hearing: Hearing,
        floor: f32,
        budget: &mut Budget,
    ) {
        let Some(witness) = self.survey.witness else { return };
        let bearings = witness.bearing_on(self.survey.grammar, &repair.changes);
        let is_hopeless = |so_far: &Testimony| repair.evidence_with(so_far).score() < floor;
        let told = witness.testify(parser, &bearings, hearing, is_hopeless, budget);
        // A hearing that was cut short may tell less than the one before.
        let is_less = |before: &Testimony| told.mended.len() < before.mended.len() || told.added < before.added;
        if told.is_complete || !repair.testimony.as_ref().is_some_and(is_less) {
            repair.evidence = repair.evidence_with(&told);
            (repair.score, repair.testimony) = (repair.evidence.score(), Some(told));
        }
    }

    fn confirm(&self, mut repair: Repair, floor: f32, budget: &Budget) -> Option<Repair> {
        let loaded = self.loading.whole(&edit_of(&repair.changes), budget)?;
        let mut parser = Parser::new(loaded.grammar.clone(), self.mode);
        if repair.is_enough {
            repair.parses = self.outcome(&loaded, &mut parser, budget)?;
        }
        self.hear(&mut repair, &mut parser, Hearing::Full, floor, &mut budget.clone());
        Some(Repair { is_confirmed: true, ..repair })
    }

    /// The best repair of each place, the likeliest first. Confirming one seldom raises it, so the best is next.
    pub fn into_repairs(mut self, budget: &Budget) -> Result<Vec<Repair>, Stop> {
        let mut by_place: BTreeMap<Place, Vec<Repair>> = BTreeMap::new();
        for repair in std::mem::take(&mut self.repairs) {
            by_place.entry(self.place_of(&repair.changes[0])).or_default().push(repair);
        }
        let (mut waiting, mut kept): (Vec<Vec<Repair>>, Vec<Repair>) = (by_place.into_values().collect(), Vec::new());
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

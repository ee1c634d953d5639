//! Puts clashes and repairs into one order.

use std::mem::{Discriminant, discriminant};

use super::repair::{Fault, Repair, either};
use super::{Finding, Relaxation};
use crate::grammar::Grammar;

const MOST_FINDINGS: usize = 8;
/// The sentence may be what is wrong. These are what a clash scores for that beside the best repair: if it is the
/// likeliest single clash, and if it has no edit.
const BAD_SENTENCE: f32 = -1.8;
const UNREPAIRED: f32 = -3.0;
/// No repair of an untyped grammar needs more than this to outdo another form of a word.
const CONVINCING: f32 = 3.0;
const CONVINCING_TYPED: f32 = -0.5;
/// A repair below this does not outdo the likeliest single clash.
const FAR_FETCHED: f32 = -5.5;
/// A typed grammar with about so many types is as likely to be right as the sentence is.
const MATURE: f32 = 3_500.0;
/// What a repair loses if a finding before it already cites its line.
const CITED: f32 = 2.0;
/// What a finding loses for each of its kind before it. Cues that mislead do so for a whole kind.
const MORE_OF_THE_SAME: f32 = 0.6;
/// A finding that is this far behind the first is only noise beside it.
const FAR_BEHIND: f32 = 4.5;

#[derive(Default)]
pub(super) struct Ordered {
    pub findings: Vec<Finding>,
    /// How many of them, at the end, are far less likely than the first.
    pub far_behind: usize,
}

/// A clash is as likely as all the repairs that remove it, and is shown with the best of them.
pub(super) fn in_order(grammar: &Grammar, mut relaxations: Vec<Relaxation>, repairs: Vec<Repair>) -> Ordered {
    let mut scores = vec![f32::NEG_INFINITY; relaxations.len()];
    let mut scored: Vec<(f32, Finding)> = Vec::new();
    let best = repairs.first().map_or(0.0, |best| best.score);
    let (other_form, bad_sentence) =
        match grammar.types().map(|types| best + 2.5 * (types.hierarchy.declared() as f32 / MATURE).ln()) {
            // Without a whole repair, the clash is all that is certain.
            Some(_) if repairs.iter().all(|repair| !repair.is_enough) => (best + 1.0, best + 1.0),
            Some(score) => (score.max(best.min(CONVINCING_TYPED) + 0.5), score - 0.5),
            None => (best.min(CONVINCING), (best + BAD_SENTENCE).max(best.min(FAR_FETCHED))),
        };
    let is_borne_out = repairs.iter().flat_map(|repair| &repair.corpus_effect).any(|effect| effect.mended.len() > 1);
    for repair in repairs {
        // One edit for several clashes is better effect by itself.
        let is_whole = |&index: &usize| repair.is_enough && relaxations[index].clashes.len() <= repair.changes.len();
        let Some(index) = repair.changes[0].relaxation.filter(is_whole) else {
            scored.push((repair.score, Finding::Repair(repair)));
            continue;
        };
        scores[index] = either(scores[index], repair.score);
        match relaxations[index].repair {
            None => relaxations[index].repair = Some(repair),
            Some(_) => scored.push((repair.score - CITED, Finding::Repair(repair))),
        }
    }
    let fewest = relaxations.iter().map(|relaxation| relaxation.clashes.len()).min();
    for (index, (relaxation, mut score)) in relaxations.into_iter().zip(scores).enumerate() {
        let is_smallest = Some(relaxation.clashes.len()) == fewest;
        if relaxation.other_form.is_some() && is_smallest && !is_borne_out {
            score = either(score, other_form - 0.3 * index as f32);
        } else if index == 0 && (relaxation.clashes.len() == 1 || grammar.is_typed()) && !is_borne_out {
            score = either(score, bad_sentence);
        } else if relaxation.repair.is_none() {
            score = if relaxation.clashes.len() == 1 { best + UNREPAIRED } else { -100.0 } - index as f32;
        }
        if is_smallest || relaxation.repair.is_some() {
            scored.push((score, Finding::Relaxation(relaxation)));
        }
    }
    let (mut findings, mut far_behind, mut highest) = (Vec::new(), 0, f32::NEG_INFINITY);
    while findings.len() < MOST_FINDINGS && !scored.is_empty() {
        scored.sort_by(|left, right| right.0.total_cmp(&left.0));
        let (score, finding) = scored.remove(0);
        highest = highest.max(score);
        far_behind += usize::from(score < highest - FAR_BEHIND);
        for (score, _) in scored.iter_mut().filter(|(_, other)| kind_of(other) == kind_of(&finding)) {
            *score -= MORE_OF_THE_SAME;
        }
        findings.push(finding);
    }
    Ordered { findings, far_behind }
}

fn kind_of(finding: &Finding) -> Discriminant<Fault> {
    discriminant(finding.repair().map_or(&Fault::Value, |repair| &repair.changes[0].fault))
}

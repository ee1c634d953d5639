//! Puts clashes and repairs into one order.

use std::mem::{Discriminant, discriminant};

use super::repair::{Fault, Repair, either};
use super::{Finding, Relaxation};

const MOST_FINDINGS: usize = 8;
/// What a clash scores if another form of a word removes it, so that the sentence may be what is wrong.
const OTHER_FORM: f32 = 3.0;
/// What the likeliest single clash scores for the same reason in any case, and others if they have no edit.
const BAD_SENTENCE: f32 = -1.2;
const UNREPAIRED: f32 = -2.0;
/// What a repair loses if a finding before it already cites its line.
const CITED: f32 = 2.0;
/// What a finding loses for each of its kind before it. Signs that mislead do so for a whole kind.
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
pub(super) fn in_order(mut relaxations: Vec<Relaxation>, repairs: Vec<Repair>) -> Ordered {
    let mut scores = vec![f32::NEG_INFINITY; relaxations.len()];
    let mut scored: Vec<(f32, Finding)> = Vec::new();
    let is_borne_out = repairs.iter().flat_map(|repair| &repair.testimony).any(|told| told.mended.len() > 1);
    for repair in repairs {
        // One edit for several clashes is better told by itself.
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
            score = either(score, OTHER_FORM);
        } else if index == 0 && relaxation.clashes.len() == 1 && !is_borne_out {
            score = either(score, BAD_SENTENCE);
        } else if relaxation.repair.is_none() {
            score = if relaxation.clashes.len() == 1 { UNREPAIRED } else { -100.0 } - index as f32;
        }
        if is_smallest || relaxation.repair.is_some() {
            scored.push((score, Finding::Relaxation(relaxation)));
        }
    }
    // Any clash can be got round by a copy of its rule that asks for less, so the clash is told first.
    let is_one_clash = |finding: &Finding| matches!(finding, Finding::Relaxation(found) if found.clashes.len() == 1);
    let clash = scored.iter().filter(|(_, finding)| is_one_clash(finding)).map(|&(score, _)| score).reduce(f32::max);
    for (score, _) in scored.iter_mut().filter(|(_, finding)| finding.repair().is_some_and(Repair::is_mere_variant)) {
        *score = score.min(clash.map_or(f32::INFINITY, |clash| clash - 0.1));
    }
    let (mut findings, mut far_behind, mut best) = (Vec::new(), 0, f32::NEG_INFINITY);
    while findings.len() < MOST_FINDINGS && !scored.is_empty() {
        scored.sort_by(|left, right| right.0.total_cmp(&left.0));
        let (score, finding) = scored.remove(0);
        best = best.max(score);
        far_behind += usize::from(score < best - FAR_BEHIND);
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

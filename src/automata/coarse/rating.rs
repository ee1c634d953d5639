//! How much a situation allows, and what a state for it costs.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use rustc_hash::FxBuildHasher;

use super::layout::Layout;
use super::situation::Situation;
use crate::automata::Label;

/// A wrong word is more often a rare one than a right word is.
const FLATTENING: f64 = 0.7;
/// The end of the sentence counts as a word with this share.
const SHARE_OF_THE_END: f64 = 0.05;
/// Below this chance, allowing still less is little gain.
const SMALL_CHANCE: f64 = 0.05;
/// What may come after the open phrases counts for less than what may come next, and the mere size for less still.
const WEIGHT_OF_LATER: f64 = 0.2;
const WEIGHT_OF_SIZE: f64 = 0.02;
/// What a decoder needs for a state, beside its arcs.
const ARCS_PER_STATE: usize = 60;
/// Keeping a situation takes a step for so many of the members that it could have.
const MEMBERS_PER_STEP: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Rating {
    /// The logarithm of the chance that a random word may come next, and a little for what may come later.
    pub looseness: f64,
    /// A hash of what may come next.
    pub outlook: u64,
    /// The number of classes that may come next.
    pub choices: usize,
    /// Finding where a word leads takes the longer, the more there is to follow up. These steps are some twenty times the usual ones.
    pub steps_per_arc: usize,
    /// What it takes to keep it and to find its arcs.
    pub steps: usize,
}

impl Rating {
    /// In arcs.
    pub fn price(&self) -> f64 {
        (ARCS_PER_STATE + self.choices) as f64
    }
}

pub(super) struct Rater<'a> {
    layout: &'a Layout,
    /// The chance of each class to be the random word.
    shares: Vec<f64>,
}

impl<'a> Rater<'a> {
    pub fn new(layout: &'a Layout, samples: &[Vec<Label>]) -> Self {
        let mut counts = vec![0.0f64; layout.readers.len()];
        samples.iter().flatten().for_each(|&class| counts[class as usize] += 1.0);
        counts.iter_mut().for_each(|count| *count = count.powf(FLATTENING));
        let total = counts.iter().sum::<f64>().max(1.0);
        Rater { layout, shares: counts.iter().map(|count| count / total).collect() }
    }

    pub fn rate(&self, situation: &Situation) -> Rating {
        let (next, may_end) = (self.layout.next_classes(situation), self.layout.may_end(situation));
        let end = if may_end { SHARE_OF_THE_END } else { 0.0 };
        let chance = |classes: &FixedBitSet| SMALL_CHANCE + classes.ones().map(|class| self.shares[class]).sum::<f64>();
        let later = chance(&self.layout.later_classes(situation));
        let (size, choices) = (situation.count_ones(..), next.count_ones(..));
        let steps_per_arc = 16 + size / 25;
        Rating {
            looseness: (end + chance(&next)).ln()
                + WEIGHT_OF_LATER * later.ln()
                + WEIGHT_OF_SIZE * (size as f64).ln_1p(),
            outlook: FxBuildHasher.hash_one((next, may_end)),
            choices,
            steps_per_arc,
            steps: situation.len() / MEMBERS_PER_STEP + choices * steps_per_arc,
        }
    }
}

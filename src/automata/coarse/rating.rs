//! How much a configuration allows, its *looseness*, and what a state for it costs. These estimates steer which states
//! are chosen, and never whether the automaton is a superset.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use rustc_hash::FxBuildHasher;

use super::configuration::Configuration;
use super::layout::Layout;
use crate::automata::Label;

/// Word frequencies are raised to this power, since the words that should be rejected are rarer than those of the samples.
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
/// Keeping a configuration takes a step for so many of the members that it could have.
const MEMBERS_PER_STEP: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Rating {
    /// The logarithm of the chance that a random word may come next, and a little for what may come later.
    pub looseness: f64,
    /// A hash of what may come next.
    pub lookahead: u64,
    /// The number of classes that may come next.
    pub choices: usize,
    /// The work of following one word, which grows with the configuration. Each of these steps is some twenty of the meter's.
    pub steps_per_arc: usize,
    /// What it takes to keep it and to find its arcs.
    pub steps: usize,
}

impl Rating {
    /// In arcs.
    pub fn cost(&self) -> f64 {
        (ARCS_PER_STATE + self.choices) as f64
    }
}

pub(super) struct LoosenessRater<'a> {
    layout: &'a Layout,
    /// The chance of each class to be the random word.
    shares: Vec<f64>,
}

impl<'a> LoosenessRater<'a> {
    pub fn new(layout: &'a Layout, samples: &[Vec<Label>]) -> Self {
        let mut counts = vec![0.0f64; layout.readers.len()];
        samples.iter().flatten().for_each(|&class| counts[class as usize] += 1.0);
        counts.iter_mut().for_each(|count| *count = count.powf(FLATTENING));
        let total = counts.iter().sum::<f64>().max(1.0);
        LoosenessRater { layout, shares: counts.iter().map(|count| count / total).collect() }
    }

    pub fn rate(&self, configuration: &Configuration) -> Rating {
        let (next, may_end) = (self.layout.next_classes(configuration), self.layout.may_end(configuration));
        let end = if may_end { SHARE_OF_THE_END } else { 0.0 };
        let chance = |classes: &FixedBitSet| SMALL_CHANCE + classes.ones().map(|class| self.shares[class]).sum::<f64>();
        let later = chance(&self.layout.later_classes(configuration));
        let (size, choices) = (configuration.count_ones(..), next.count_ones(..));
        let steps_per_arc = 16 + size / 25;
        Rating {
            looseness: (end + chance(&next)).ln()
                + WEIGHT_OF_LATER * later.ln()
                + WEIGHT_OF_SIZE * (size as f64).ln_1p(),
            lookahead: FxBuildHasher.hash_one((next, may_end)),
            choices,
            steps_per_arc,
            steps: configuration.len() / MEMBERS_PER_STEP + choices * steps_per_arc,
        }
    }
}

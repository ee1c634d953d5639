//! Chooses the configurations that are worth a state, greedily and in rounds.
//!
//! An arc *loses* by how much looser its target is than the configuration that its word really leads to, times how often
//! the sample sentences take it. Each round adds the states that win back most of that for their cost.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::configuration::{Configuration, WordReader, in_parallel};
use super::cover::SupersetIndex;
use super::layout::Layout;
use super::rating::{LoosenessRater, Rating};
use super::samples;
use crate::automata::{Alphabet, Label, Meter, decoder};
use crate::limits::{Limit, Stop};

const STEPS_PER_SAMPLE: usize = 3_000;
const SAMPLES_PER_STATE: usize = 100;
const SAMPLES_PER_MEMBER: usize = 10;
/// The finished automaton has about this many times as many pairs of a class and a target as the samples pass through.
const UNSEEN: f64 = 1.9;
/// A real sentence soon leaves the paths that the samples took from the start. So their pairs of words, which are read
/// as if anything had come before, weigh much more.
const WEIGHT_OF_A_SENTENCE: f64 = 0.15;
const PIECE: usize = 2;
/// The states that a round adds, as a part of those that there are.
const GROWTH: f64 = 0.4;
const MOST_ROUNDS: usize = 40;

/// States are numbered as they come, and keep their numbers when others go.
type StateId = usize;
const ANYWHERE: StateId = 0;

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub states: usize,
    /// The steps for choosing the states, and again for finding their arcs.
    pub steps: usize,
    /// In a decoder.
    pub bytes: usize,
}

pub(super) struct RatedState {
    pub configuration: Arc<Configuration>,
    pub rating: Rating,
}

/// An arc that samples have taken.
#[derive(Clone, Copy)]
struct SampledArc {
    source: StateId,
    class: Label,
    target: StateId,
    weight: f64,
    /// The rating of the configuration which the word really leads to.
    wanted: Rating,
}

pub(super) struct StateChooser<'a> {
    layout: &'a Layout,
    rater: LoosenessRater<'a>,
    /// Sentences of classes. Of classes that have the same arcs, the first stands for all.
    samples: Vec<Vec<Label>>,
    /// The words of each class and its equivalents.
    sizes: Vec<usize>,
    states: BTreeMap<StateId, RatedState>,
    arcs: FxHashMap<(StateId, Label), SampledArc>,
    allowance: Allowance,
}

impl<'a> StateChooser<'a> {
    pub fn new(layout: &'a Layout, alphabet: &Alphabet, allowance: Allowance, meter: &mut Meter) -> Result<Self, Stop> {
        let useful = allowance.states.saturating_mul(SAMPLES_PER_STATE).min(SAMPLES_PER_MEMBER * layout.width());
        let count = useful.min(allowance.steps / STEPS_PER_SAMPLE);
        let (mut samples, equivalents) = (samples::draw(layout, count, meter)?, layout.equivalents());
        let mut sizes = vec![0; equivalents.len()];
        for (class, &equivalent) in (0..).zip(&equivalents) {
            sizes[equivalent as usize] += alphabet.words(class).len();
            // Rare words must not be left to a state that allows everything.
            samples.push(vec![class]);
        }
        samples.iter_mut().flatten().for_each(|class| *class = equivalents[*class as usize]);
        let rater = LoosenessRater::new(layout, &samples);
        let (states, arcs) = Default::default();
        let mut chooser = StateChooser { layout, rater, samples, sizes, states, arcs, allowance };
        for configuration in
            [layout.anywhere(), WordReader::new(layout).start()].into_iter().take(allowance.states.max(1))
        {
            chooser.states.insert(chooser.states.len(), chooser.rated(configuration));
        }
        Ok(chooser)
    }

    /// Returns the states in the order that they were found worth having. The first allows everything, so the result is
    /// sound wherever the time or the memory runs out.
    pub fn grow(mut self, meter: &mut Meter) -> Result<Vec<RatedState>, Stop> {
        match self.run_rounds(meter) {
            Ok(()) | Err(Stop::Limit(Limit::Seconds | Limit::Memory, _)) => Ok(self.states.into_values().collect()),
            Err(stop) => Err(stop),
        }
    }

    fn run_rounds(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let last_step = meter.spent().saturating_add(self.allowance.steps);
        for _ in 0..MOST_ROUNDS {
            meter.reach(self.states.len(), "states chosen");
            self.run_samples(meter)?;
            let (before, room) = (self.states.len(), self.room_in_a_decoder());
            let wanted = self.sizes.len().max((before as f64 * GROWTH) as usize).min(room);
            let candidates = self.candidates(2 * wanted, meter)?;
            let is_full = self.add(candidates.into_iter().take(wanted)) || wanted == room;
            // Even when it is full, another round fills the room of states that the new ones have put out of use.
            if self.states.len() <= before + if is_full { before / 20 } else { 0 } || meter.spent() > last_step {
                break;
            }
        }
        Ok(())
    }

    fn rated(&self, configuration: Configuration) -> RatedState {
        RatedState { rating: self.rater.rate(&configuration), configuration: Arc::new(configuration) }
    }

    fn tightest_first(&self) -> Vec<StateId> {
        let mut order: Vec<StateId> = self.states.keys().copied().collect();
        order.sort_by(|left, right| self.states[left].rating.looseness.total_cmp(&self.states[right].rating.looseness));
        order
    }

    /// Weighs the arcs, and drops the states that no sample comes to.
    fn run_samples(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let order = self.tightest_first();
        let supersets = SupersetIndex::new(order.iter().map(|id| &*self.states[id].configuration).collect());
        let start = order[supersets.first(&WordReader::new(self.layout).start())];
        self.arcs.values_mut().for_each(|arc| arc.weight = 0.0);
        // Each walk has its state, the words that it has left, and its weight. They all take a step together.
        let mut walks: Vec<(StateId, &[Label], f64)> = Vec::new();
        let count: usize = self.samples.iter().map(|sample| 1 + sample.len()).sum();
        meter.budget.check_room(count * (size_of::<(StateId, &[Label], f64)>() + size_of::<(StateId, Label)>()))?;
        for sample in self.samples.iter().filter(|sample| !sample.is_empty()) {
            walks.push((start, sample, WEIGHT_OF_A_SENTENCE));
            walks.extend((0..sample.len()).map(|from| (ANYWHERE, &sample[from..sample.len().min(from + PIECE)], 1.0)));
        }
        while !walks.is_empty() {
            let mut new: Vec<(StateId, Label)> = walks.iter().map(|&(state, left, _)| (state, left[0])).collect();
            new.retain(|arc| !self.arcs.contains_key(arc));
            new.sort_unstable();
            new.dedup();
            let found = in_parallel(self.layout, &new, meter, |reader, &(source, class)| {
                let after = reader.after(&self.states[&source].configuration, class);
                let (target, wanted) = (order[supersets.first(&after)], self.rater.rate(&after));
                (SampledArc { source, class, target, weight: 0.0, wanted }, 2 * wanted.steps_per_arc)
            })?;
            if self.arcs.len() + new.len() > self.arcs.capacity() {
                meter
                    .budget
                    .check_room(2 * (self.arcs.len() + new.len()) * size_of::<((StateId, Label), SampledArc)>())?;
            }
            self.arcs.extend(new.into_iter().zip(found));
            for (state, left, weight) in &mut walks {
                let arc = self.arcs.get_mut(&(*state, left[0])).expect("it has just been found");
                arc.weight += *weight;
                (*state, *left) = (arc.target, &left[1..]);
            }
            walks.retain(|(_, left, _)| !left.is_empty());
        }
        self.arcs.retain(|_, arc| arc.weight > 0.0);
        let used: FxHashSet<StateId> = self.arcs.values().map(|arc| arc.target).chain([ANYWHERE, start]).collect();
        self.states.retain(|id, _| used.contains(id));
        Ok(())
    }

    /// How many more states a decoder has room for, judging by those so far.
    fn room_in_a_decoder(&self) -> usize {
        let ends: FxHashSet<(Label, StateId)> = self.arcs.values().map(|arc| (arc.class, arc.target)).collect();
        let of_end = |&(class, target): &(Label, StateId)| {
            self.sizes[class as usize] * decoder::word_arc(self.states[&target].rating.choices)
        };
        let words = UNSEEN * ends.iter().map(of_end).sum::<usize>() as f64;
        let of_state = |state: &RatedState| 2 * decoder::STATE + state.rating.choices * decoder::EMPTY_ARC * 2 / 3;
        let bytes = words as usize + self.states.values().map(of_state).sum::<usize>();
        let left = self.allowance.bytes.saturating_sub(bytes);
        left.saturating_mul(self.states.len().max(self.sizes.len())) / bytes
    }

    fn loss(&self, arc: &SampledArc) -> f64 {
        arc.weight * (self.states[&arc.target].rating.looseness - arc.wanted.looseness)
    }

    /// New states, by what they gain for their cost. Each is for arcs that share their target and what may come next.
    fn candidates(&self, most: usize, meter: &mut Meter) -> Result<Vec<RatedState>, Stop> {
        meter.budget.check_room(self.arcs.len() * size_of::<(f64, SampledArc)>())?;
        let mut losing: Vec<(f64, SampledArc)> = self.arcs.values().map(|arc| (self.loss(arc), *arc)).collect();
        losing.retain(|(loss, _)| *loss > 0.0);
        losing.sort_unstable_by_key(|(_, arc)| (arc.target, arc.wanted.lookahead, arc.source, arc.class));
        let groups = losing.chunk_by(|(_, left), (_, right)| {
            (left.target, left.wanted.lookahead) == (right.target, right.wanted.lookahead)
        });
        let worth =
            |group: &[(f64, SampledArc)]| group.iter().map(|(loss, _)| loss).sum::<f64>() / group[0].1.wanted.cost();
        let mut groups: Vec<(f64, _)> = groups.map(|group| (worth(group), group)).collect();
        groups.sort_by(|left, right| right.0.total_cmp(&left.0));
        groups.truncate(most);
        let mut candidates = in_parallel(self.layout, &groups, meter, |reader, (_, group)| {
            let (worth, candidate) = self.best_for(reader, group);
            let steps = 2 * group.len() * candidate.rating.steps_per_arc;
            ((worth, candidate), steps)
        })?;
        candidates.sort_by(|left, right| right.0.total_cmp(&left.0));
        Ok(candidates.into_iter().map(|(_, candidate)| candidate).collect())
    }

    /// One state for all these arcs, or one for the worst alone, with its gain for its cost.
    fn best_for(&self, reader: &mut WordReader, group: &[(f64, SampledArc)]) -> (f64, RatedState) {
        let mut after = |arc: &SampledArc| reader.after(&self.states[&arc.source].configuration, arc.class);
        let (loss, worst) = group.iter().max_by(|left, right| left.0.total_cmp(&right.0)).expect("a group has an arc");
        let own = after(worst);
        let mut shared = own.clone();
        for (_, arc) in group.iter().filter(|(_, arc)| !std::ptr::eq(arc, worst)) {
            shared.union_with(&after(arc));
        }
        let (shared, weight) = (self.rated(shared), group.iter().map(|(_, arc)| arc.weight).sum());
        let gain = self.loss(&SampledArc { weight, wanted: shared.rating, ..*worst });
        let (gain, candidate) = if gain >= *loss { (gain, shared) } else { (*loss, self.rated(own)) };
        (gain / candidate.rating.cost(), candidate)
    }

    /// Takes as many as fit, and forgets the arcs that they may serve better. Returns whether one did not fit.
    fn add(&mut self, candidates: impl Iterator<Item = RatedState>) -> bool {
        let mut known: FxHashSet<Arc<Configuration>> =
            self.states.values().map(|state| state.configuration.clone()).collect();
        let mut spent: usize = self.states.values().map(|state| state.rating.steps).sum();
        let (first_id, mut lookaheads) = (self.states.keys().last().map_or(0, |last| last + 1), FxHashSet::default());
        let mut is_full = false;
        for (id, candidate) in (first_id..).zip(candidates) {
            lookaheads.insert(candidate.rating.lookahead);
            if known.insert(candidate.configuration.clone()) {
                spent += candidate.rating.steps;
                is_full = self.states.len() >= self.allowance.states || spent > self.allowance.steps;
                if is_full {
                    break;
                }
                self.states.insert(id, candidate);
            }
        }
        let is_tight = |arc: &SampledArc| self.states[&arc.target].rating.looseness <= arc.wanted.looseness;
        self.arcs.retain(|_, arc| is_tight(arc) || !lookaheads.contains(&arc.wanted.lookahead));
        is_full
    }
}

//! The regular operations on small transducers, for the regular expressions of a lexc file.
//!
//! The constructions are Thompson's, with empty arcs and no minimisation, since an entry is short and is searched as it
//! stands. Only difference and intersection determinise, and they drop weights.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::builder::{ArcSymbol, Pair, TransducerBuilder};
use super::transducer::State;
use crate::limits::{Budget, Stop};

const ENTRY: State = 0;
const EXIT: State = 1;
const EMPTY: Pair = [ArcSymbol::Epsilon; 2];

/// From, label, to and weight.
type WeightedArc = (State, Pair, State, f32);

/// No arc leads to its entry or leaves its exit, so a copy can be put between any two states.
#[derive(Clone)]
pub(super) struct Relation {
    arcs: Vec<WeightedArc>,
    states: State,
}

impl Relation {
    pub fn nothing() -> Self {
        Relation { arcs: Vec::new(), states: 2 }
    }

    /// One of these pairs.
    pub fn one_of(pairs: impl IntoIterator<Item = Pair>) -> Self {
        Relation { arcs: pairs.into_iter().map(|pair| (ENTRY, pair, EXIT, 0.0)).collect(), states: 2 }
    }

    /// Its pair, if it is no more than that.
    fn only_pair(&self) -> Option<Pair> {
        if let [(ENTRY, pair, EXIT, 0.0)] = self.arcs[..] { Some(pair) } else { None }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arcs[..])
    }

    fn state(&mut self) -> State {
        self.states += 1;
        self.states - 1
    }

    fn add_copy(&mut self, other: &Relation, from: State, to: State, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(8 + 4 * other.arcs.len())?;
        budget.check_room(other.bytes())?;
        let first = self.states;
        let copy = |state| if state <= EXIT { [from, to][state as usize] } else { first + state - 2 };
        self.arcs.extend(other.arcs.iter().map(|&(from, pair, to, weight)| (copy(from), pair, copy(to), weight)));
        self.states += other.states - 2;
        Ok(())
    }

    pub fn add_to(&self, builder: &mut TransducerBuilder, from: State, to: State) {
        let copies: Vec<State> = [from, to].into_iter().chain((2..self.states).map(|_| builder.state())).collect();
        for &(from, pair, to, weight) in &self.arcs {
            builder.arc(copies[from as usize], pair, copies[to as usize], weight);
        }
    }

    pub fn union(mut self, other: &Relation, budget: &mut Budget) -> Result<Self, Stop> {
        self.add_copy(other, ENTRY, EXIT, budget).map(|()| self)
    }

    pub fn sequence(parts: &[&Relation], budget: &mut Budget) -> Result<Self, Stop> {
        let Some((last, others)) = parts.split_last() else { return Ok(Relation::one_of([EMPTY])) };
        let (mut whole, mut from) = (Relation::nothing(), ENTRY);
        for part in others {
            let to = whole.state();
            whole.add_copy(part, from, to, budget)?;
            from = to;
        }
        whole.add_copy(last, from, EXIT, budget).map(|()| whole)
    }

    /// `most` is `None` for any number of times.
    pub fn repeated(&self, least: usize, most: Option<usize>, budget: &mut Budget) -> Result<Self, Stop> {
        let mut whole = Relation::nothing();
        let (mut from, copies) = (whole.state(), most.unwrap_or(least.max(1)));
        whole.arcs.push((ENTRY, EMPTY, from, 0.0));
        for done in 0..copies {
            let to = whole.state();
            whole.add_copy(self, from, to, budget)?;
            whole.arcs.extend((done >= least).then_some((from, EMPTY, EXIT, 0.0)));
            whole.arcs.extend((most.is_none() && done + 1 == copies).then_some((to, EMPTY, from, 0.0)));
            from = to;
        }
        whole.arcs.extend((copies >= least).then_some((from, EMPTY, EXIT, 0.0)));
        Ok(whole)
    }

    /// With any number of `noise` anywhere.
    pub fn ignoring(&self, noise: &Relation, budget: &mut Budget) -> Result<Self, Stop> {
        let mut whole = self.repeated(1, Some(1), budget)?;
        (2..whole.states).try_for_each(|state| whole.add_copy(noise, state, state, budget)).map(|()| whole)
    }

    pub fn weighted(mut self, weight: f32) -> Self {
        self.arcs.iter_mut().filter(|arc| arc.0 == ENTRY).for_each(|arc| arc.3 += weight);
        self
    }

    pub fn reversed(mut self) -> Self {
        let mirrored = |state| if state <= EXIT { EXIT - state } else { state };
        self.arcs.iter_mut().for_each(|arc| (arc.0, arc.2) = (mirrored(arc.2), mirrored(arc.0)));
        self
    }

    pub fn relabelled(mut self, relabel: impl Fn(Pair) -> Pair) -> Self {
        self.arcs.iter_mut().for_each(|arc| arc.1 = relabel(arc.1));
        self
    }

    /// Pairs each string of the upper side of this with each of the lower side of the other.
    pub fn cross(self, lower: Relation, budget: &mut Budget) -> Result<Self, Stop> {
        if let (Some([upper, _]), Some([_, lower])) = (self.only_pair(), lower.only_pair()) {
            return Ok(Relation::one_of([[upper, lower]]));
        }
        let upper = self.relabelled(|[upper, _]| [unpaired(upper), ArcSymbol::Epsilon]);
        let lower = lower.relabelled(|[_, lower]| [ArcSymbol::Epsilon, unpaired(lower)]);
        Relation::sequence(&[&lower, &upper], budget)
    }

    fn by_state(&self) -> Vec<Vec<WeightedArc>> {
        let mut leaving = vec![Vec::new(); self.states as usize];
        self.arcs.iter().for_each(|&arc| leaving[arc.0 as usize].push(arc));
        leaving
    }

    pub fn compose(&self, other: &Relation, budget: &mut Budget) -> Result<Self, Stop> {
        let (uppers, lowers) = (self.by_state(), other.by_state());
        let arcs_of = |&(upper, lower): &(State, State)| {
            let mut arcs = Vec::new();
            for &(_, first, upper_target, weight) in &uppers[upper as usize] {
                if first[1] == ArcSymbol::Epsilon {
                    arcs.push((first, (upper_target, lower), weight));
                    continue;
                }
                for &(_, second, lower_target, more) in &lowers[lower as usize] {
                    if unpaired(first[1]) == unpaired(second[0]) {
                        let pair =
                            if first == second { [first[0], second[1]] } else { [first[0], second[1]].map(unpaired) };
                        arcs.push((pair, (upper_target, lower_target), weight + more));
                    }
                }
            }
            let insertions = lowers[lower as usize].iter().filter(|arc| arc.1[0] == ArcSymbol::Epsilon);
            arcs.extend(insertions.map(|&(_, pair, target, weight)| (pair, (upper, target), weight)));
            ((upper, lower) == (EXIT, EXIT), arcs)
        };
        explore((ENTRY, ENTRY), arcs_of, budget)
    }

    /// The paths of this relation that the other has too, or else those that it lacks.
    pub fn filter(&self, other: &Relation, keeps_shared: bool, budget: &mut Budget) -> Result<Self, Stop> {
        let sides = [self.by_state(), other.by_state()];
        let closure = |side: usize, mut pending: Vec<State>| {
            let mut reached = BTreeSet::new();
            while let Some(state) = pending.pop() {
                if reached.insert(state) {
                    pending.extend(sides[side][state as usize].iter().filter(|arc| arc.1 == EMPTY).map(|arc| arc.2));
                }
            }
            Vec::from_iter(reached)
        };
        let arcs_of = |subsets: &[Vec<State>; 2]| {
            let mut targets: BTreeMap<Pair, [Vec<State>; 2]> = BTreeMap::new();
            for (side, subset) in subsets.iter().enumerate() {
                for &(_, pair, to, _) in subset.iter().flat_map(|&state| &sides[side][state as usize]) {
                    targets.entry(pair).or_default()[side].push(to);
                }
            }
            targets.retain(|pair, [own, _]| *pair != EMPTY && !own.is_empty());
            let arcs =
                targets.into_iter().map(|(pair, [own, others])| (pair, [closure(0, own), closure(1, others)], 0.0));
            (subsets[0].contains(&EXIT) && subsets[1].contains(&EXIT) == keeps_shared, arcs.collect())
        };
        explore([closure(0, vec![ENTRY]), closure(1, vec![ENTRY])], arcs_of, budget)
    }
}

/// A symbol as it stands opposite a different one.
fn unpaired(symbol: ArcSymbol) -> ArcSymbol {
    if symbol == ArcSymbol::Identity { ArcSymbol::Unknown } else { symbol }
}

/// The relation with a state for each key that can be reached. `arcs_of` also says whether a key is final.
fn explore<K: Clone + Eq + Hash>(
    start: K,
    arcs_of: impl Fn(&K) -> (bool, Vec<(Pair, K, f32)>),
    budget: &mut Budget,
) -> Result<Relation, Stop> {
    let mut whole = Relation::nothing();
    let first = whole.state();
    whole.arcs.push((ENTRY, EMPTY, first, 0.0));
    let (mut states, mut pending) = (FxHashMap::from_iter([(start.clone(), first)]), vec![(start, first)]);
    while let Some((key, from)) = pending.pop() {
        let (is_final, arcs) = arcs_of(&key);
        budget.spend(256 * (1 + arcs.len()))?;
        if states.len() + arcs.len() > states.capacity() {
            budget.check_room(2 * states.capacity() * size_of::<(K, State)>())?;
        }
        whole.arcs.extend(is_final.then_some((from, EMPTY, EXIT, 0.0)));
        for (pair, key, weight) in arcs {
            let to = *states.entry(key).or_insert_with_key(|key| {
                pending.push((key.clone(), whole.states));
                whole.state()
            });
            whole.arcs.push((from, pair, to, weight));
        }
    }
    Ok(whole)
}

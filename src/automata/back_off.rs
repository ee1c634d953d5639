//! A subset construction that can stop at any size, and still loses no sentence.
//!
//! It starts from the set of all states, which stands for "anything may have come before", as well
//! as from the entry. Breadth first, subsets then stand for ever longer histories. Each has a
//! *back-off*: a larger subset, for the same history without its oldest word. Once there is no room
//! for a new subset, an arc goes where the back-off's arc goes. The result is an n-gram filter whose
//! n is as large as fits, and it is the plain determinisation if everything does.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::subsets::Subsets;
use super::{Dfa, Meter, Nfa, State, minimise};
use crate::limits::Stop;

/// The kernels of all states and of the entry.
const ANYWHERE: State = 0;
const START: State = 1;
/// Arcs are dear, since each is to be written to a file for each of its words.
const STEPS_PER_ARC: usize = 100;

pub(super) fn determinise_within(
    nfa: &Nfa,
    (entry, exit): (State, State),
    most_states: usize,
    steps: usize,
    meter: &mut Meter,
) -> Result<Dfa, Stop> {
    let last_step = meter.spent().saturating_add(steps);
    let mut subsets = Subsets::new(nfa, exit);
    // Each kernel with its back-off, which is an earlier one. A closure is taken only in its turn.
    let mut kernels: Vec<(Rc<[State]>, State)> =
        vec![((0..nfa.len() as State).collect(), ANYWHERE), ([entry].into(), ANYWHERE)];
    let mut numbers: FxHashMap<Rc<[State]>, State> = FxHashMap::default();
    let mut subset_of: Vec<State> = Vec::new();
    // Its states are subsets, and its arcs lead to kernels.
    let mut dfa = Dfa::default();
    while let Some((kernel, back_off)) = kernels.get(subset_of.len()).cloned() {
        meter.reach(dfa.len(), "states of a coarser automaton");
        let back_off = subset_of.get(back_off as usize).copied();
        let is_full = dfa.len() == most_states || dfa.len() > START as usize && meter.spent() > last_step;
        let subset = match back_off {
            Some(back_off) if is_full => back_off,
            _ => subsets.intern(&kernel, meter)?,
        };
        subset_of.push(subset);
        if (subset as usize) < dfa.len() {
            continue;
        }
        let moves = subsets.moves(subset, meter)?;
        let arcs = moves.kernels().map(|(label, kernel)| {
            let number = numbers.entry(kernel.into()).or_insert_with_key(|kernel| {
                let coarser = back_off.and_then(|back_off| dfa.target(back_off, label));
                kernels.push((kernel.clone(), coarser.unwrap_or(ANYWHERE)));
                kernels.len() as State - 1
            });
            (label, *number)
        });
        let arcs: Vec<_> = arcs.collect();
        meter.spend(STEPS_PER_ARC * arcs.len())?;
        dfa.push(subsets.is_accepting(subset), arcs);
    }

    // The start must become state 0.
    let start = subset_of[START as usize];
    let swapped = |subset: State| {
        if subset == start {
            0
        } else if subset == 0 {
            start
        } else {
            subset
        }
    };
    let mut result = Dfa::default();
    for subset in dfa.states().map(swapped) {
        let arcs = dfa.arcs(subset).iter().map(|&(label, kernel)| (label, swapped(subset_of[kernel as usize])));
        result.push(dfa.is_accepting(subset), arcs);
    }
    minimise(&result, meter)
}

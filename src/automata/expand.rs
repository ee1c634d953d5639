//! From a network to one automaton, by putting a copy of each machine in the place of its calls.
//!
//! Machines are expanded callee first and minimised each time, which keeps the copies small. Where
//! that is still too much, a large machine gets one copy that returns to any of its callers.

use rustc_hash::FxHashMap;

use super::back_off::determinise_within;
use super::{Dfa, Meter, Network, Nfa, State, minimal};
use crate::limits::Stop;

/// A machine with more states than this is shared, not copied, in a coarser automaton.
const LARGEST_COPY: usize = 40;
const STEPS_PER_COPY: usize = 50_000;

/// The minimal automaton of a network.
pub(crate) fn flatten(network: &Network, meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut flat = Vec::new();
    for index in 0..=network.root_index() {
        meter.reach(index, "automata expanded");
        flat.push(Some(expand(network, index, &flat, meter)?));
    }
    Ok(flat.pop().flatten().unwrap_or_default())
}

/// A minimal automaton of at most `most_states` that accepts all that the network does.
pub(crate) fn coarsen(network: &Network, most_states: usize, steps: usize, meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut flat: Vec<Option<Dfa>> = Vec::new();
    let mut shared = Vec::new();
    for (index, machine) in network.machines.iter().enumerate() {
        meter.reach(index, "automata expanded");
        let labels = network.parts[machine.part].nfa.arcs.iter().flatten();
        let mut callees = labels.filter_map(|&(label, _)| network.callee(label));
        let can_be_copied = index != network.root_index()
            && shared.last() != Some(&machine.part)
            && callees.all(|callee| flat[callee].is_some());
        let expand = |meter: &mut Meter| expand(network, index, &flat, meter);
        let copy = if can_be_copied { meter.attempt(STEPS_PER_COPY, expand)? } else { None };
        flat.push(copy.filter(|copy| copy.len() <= LARGEST_COPY));
        if flat[index].is_none() {
            shared.push(machine.part);
        }
    }
    shared.dedup();
    let joined = Joined::new(network, &shared, &flat, meter)?;
    determinise_within(&joined.nfa, joined.ends(network, network.root_index()), most_states, steps, meter)
}

fn expand(network: &Network, machine: usize, flat: &[Option<Dfa>], meter: &mut Meter) -> Result<Dfa, Stop> {
    let joined = Joined::new(network, &[network.machines[machine].part], flat, meter)?;
    minimal(&joined.nfa, joined.ends(network, machine), meter)
}

/// Some parts of a network as one automaton without calls.
struct Joined {
    nfa: Nfa,
    offsets: FxHashMap<usize, State>,
}

impl Joined {
    /// Each machine that the parts call must either be `flat` or lie in one of them.
    fn new(network: &Network, parts: &[usize], flat: &[Option<Dfa>], meter: &mut Meter) -> Result<Self, Stop> {
        let mut nfa = Nfa::default();
        let offsets = parts.iter().map(|&part| (part, nfa.add_states(network.parts[part].nfa.len()))).collect();
        let mut joined = Joined { nfa, offsets };
        let mut entries = FxHashMap::default();
        for part in parts {
            let (source, offset) = (&network.parts[*part].nfa, joined.offsets[part]);
            for (from, (arcs, empty_arcs)) in (offset..).zip(source.arcs.iter().zip(&source.empty_arcs)) {
                meter.spend(16 + arcs.len() + empty_arcs.len())?;
                empty_arcs.iter().for_each(|&to| joined.nfa.add_empty_arc(from, offset + to));
                for (label, to) in arcs.iter().map(|&(label, to)| (label, offset + to)) {
                    let Some(callee) = network.callee(label) else {
                        joined.nfa.add_arc(from, label, to);
                        continue;
                    };
                    let entry = match entries.get(&(callee, to)) {
                        Some(&entry) => entry,
                        None => joined.add_call(network, callee, flat[callee].as_ref(), to, meter)?,
                    };
                    entries.insert((callee, to), entry);
                    joined.nfa.add_empty_arc(from, entry);
                }
            }
        }
        Ok(joined)
    }

    /// Returns a state from which the callee's sentences lead to `to`.
    fn add_call(
        &mut self,
        network: &Network,
        callee: usize,
        flat: Option<&Dfa>,
        to: State,
        meter: &mut Meter,
    ) -> Result<State, Stop> {
        if let Some(dfa) = flat {
            meter.spend(16 * dfa.len() + 2 * dfa.size().transitions)?;
            return Ok(self.nfa.add_copy(dfa, to));
        }
        let (entry, exit) = self.ends(network, callee);
        self.nfa.add_empty_arc(exit, to);
        Ok(entry)
    }

    fn ends(&self, network: &Network, machine: usize) -> (State, State) {
        let machine = network.machines[machine];
        (self.offsets[&machine.part] + machine.entry, self.offsets[&machine.part] + machine.exit)
    }
}

//! From a network to one automaton, by putting a copy of each machine in the place of its calls.
//!
//! Machines are expanded callee first and minimised each time, which keeps the copies small.

use rustc_hash::FxHashMap;

use super::{Dfa, Meter, Network, Nfa, minimal};
use crate::limits::Stop;

/// The minimal automaton of a network without recursion.
pub(crate) fn flatten(network: &Network, meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut flat = Vec::new();
    for machine in &network.machines[..=network.root_index()] {
        meter.reach(flat.len(), "automata expanded");
        let nfa = without_calls(network, &network.parts[machine.part].nfa, &flat, meter)?;
        flat.push(minimal(&nfa, (machine.entry, machine.exit), meter)?);
    }
    Ok(flat.pop().unwrap_or_default())
}

/// Its states keep their numbers. `flat` has the automaton of each machine that it calls.
fn without_calls(network: &Network, source: &Nfa, flat: &[Dfa], meter: &mut Meter) -> Result<Nfa, Stop> {
    let (mut nfa, mut entries) = (Nfa::with_states(source.len()), FxHashMap::default());
    for (from, (arcs, empty_arcs)) in (0..).zip(source.arcs.iter().zip(&source.empty_arcs)) {
        meter.spend(16 + arcs.len() + empty_arcs.len())?;
        empty_arcs.iter().for_each(|&to| nfa.add_empty_arc(from, to));
        for &(label, to) in arcs {
            let Some(callee) = network.callee(label) else {
                nfa.add_arc(from, label, to);
                continue;
            };
            if !entries.contains_key(&(callee, to)) {
                meter.spend(16 * flat[callee].len() + 2 * flat[callee].size().transitions)?;
            }
            let entry = *entries.entry((callee, to)).or_insert_with(|| nfa.add_copy(&flat[callee], to));
            nfa.add_empty_arc(from, entry);
        }
    }
    Ok(nfa)
}

//! Pereira's unfolding and flattening of a characteristic machine.
//!
//! Flattening forgets the parser's stack: a reduction becomes an empty arc to wherever it could lead.
//! Unfolding first gives each stack a state of its own, up to loops, so that only the number of times
//! round a loop is forgotten.

use super::lr0::Productions;
use crate::automata::{Dfa, Meter, Nfa, State};
use crate::limits::Stop;

/// A state for each path through the machine that visits no state twice.
pub(super) fn unfolded(machine: &Dfa, most_states: usize, meter: &mut Meter) -> Result<Dfa, Stop> {
    // Each stack is its top state and the stack below it.
    let mut stacks: Vec<(State, Option<State>)> = vec![(0, None)];
    let mut ending_in: Vec<Option<State>> = vec![None; machine.len()];
    let mut unfolded = Dfa::default();
    while let Some(&(top, _)) = stacks.get(unfolded.len()) {
        meter.reach(stacks.len(), "unfolded states");
        meter.require(stacks.len() <= most_states)?;
        let stack = unfolded.len() as State;
        let below: Vec<State> = std::iter::successors(Some(stack), |&stack| stacks[stack as usize].1).collect();
        meter.spend(below.len() + 8 * machine.arcs(top).len())?;
        below.iter().for_each(|&part| ending_in[stacks[part as usize].0 as usize] = Some(part));
        let arcs = machine.arcs(top).iter().map(|&(label, to)| {
            let pushed = ending_in[to as usize].unwrap_or_else(|| {
                stacks.push((to, Some(stack)));
                stacks.len() as State - 1
            });
            (label, pushed)
        });
        unfolded.push(machine.is_accepting(top), arcs);
        below.iter().for_each(|&part| ending_in[stacks[part as usize].0 as usize] = None);
    }
    Ok(unfolded)
}

/// The automaton of a machine's shifts and reductions, with its entry and exit.
pub(super) fn flattened(
    machine: &Dfa,
    productions: &Productions,
    meter: &mut Meter,
) -> Result<(Nfa, (State, State)), Stop> {
    let mut nfa = Nfa::with_states(machine.len());
    for state in machine.states() {
        meter.reach(state as usize, "flattened states");
        for &(label, to) in machine.arcs(state) {
            let Some(bodies) = productions.bodies_of(label) else {
                nfa.add_arc(state, label, to);
                continue;
            };
            for body in bodies {
                meter.spend(4 + 2 * body.len())?;
                let end = body.iter().try_fold(state, |state, &label| machine.target(state, label));
                nfa.add_empty_arc(end.expect("a state that predicts a rule can read it"), to);
            }
        }
    }
    let exit = machine.states().find(|&state| machine.is_accepting(state));
    Ok((nfa, (0, exit.expect("the start symbol leads to a state of its own"))))
}

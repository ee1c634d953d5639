//! The LR(0) characteristic machine: the automaton of the stacks that a shift-reduce parser builds.

use crate::automata::{Dfa, Label, Meter, Nfa, State, determinise};
use crate::limits::Stop;

/// Productions over labels. Those from `first` on are the nonterminals, in order.
pub(super) struct Productions {
    pub first: Label,
    pub bodies: Vec<Vec<Vec<Label>>>,
}

impl Productions {
    /// None for a terminal.
    pub fn bodies_of(&self, label: Label) -> Option<&[Vec<Label>]> {
        label.checked_sub(self.first).map(|index| &self.bodies[index as usize][..])
    }
}

/// The subset construction, on the automaton whose states are the dotted rules.
pub(super) fn characteristic_machine(
    productions: &Productions,
    start: Label,
    most_states: usize,
    meter: &mut Meter,
) -> Result<Dfa, Stop> {
    let mut items = Nfa::with_states(productions.bodies.len());
    let mut add_rule = |body: &[Label], predictor: Option<State>| {
        let first = items.add_states(body.len() + 1);
        for (item, &label) in (first..).zip(body) {
            items.add_arc(item, label, item + 1);
            label.checked_sub(productions.first).into_iter().for_each(|predicted| items.add_empty_arc(item, predicted));
        }
        items.distinguish(first + body.len() as State);
        predictor.into_iter().for_each(|predictor| items.add_empty_arc(predictor, first));
        first
    };
    let entry = add_rule(&[start], None);
    for (phrase, bodies) in (0..).zip(&productions.bodies) {
        meter.spend(32 * bodies.len())?;
        bodies.iter().for_each(|body| _ = add_rule(body, Some(phrase)));
    }
    determinise(&items, (entry, entry + 1), most_states, meter)
}

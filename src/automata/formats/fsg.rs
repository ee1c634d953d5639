//! Sphinx's finite-state grammar. It has one final state, and a probability on every arc.

use super::Page;
use super::tokens::Tokens;
use crate::automata::State;
use crate::limits::Stop;

pub(super) fn write(page: &mut Page, tokens: &Tokens, name: &str) -> Result<(), Stop> {
    let dfa = page.dfa;
    let accepting: Vec<State> = dfa.states().filter(|&state| dfa.is_accepting(state)).collect();
    // Other accepting states can be led into one that has no arcs. Otherwise they need a new one.
    let last = match accepting[..] {
        [only] => only,
        _ => (accepting.into_iter().find(|&state| dfa.arcs(state).is_empty())).unwrap_or(dfa.len().max(1) as State),
    };
    let states = dfa.len().max(last as usize + 1);
    page.line(format!("FSG_BEGIN {name}\nNUM_STATES {states}\nSTART_STATE 0\nFINAL_STATE {last}"))?;
    for state in dfa.states() {
        let may_leave = dfa.is_accepting(state) && state != last;
        let probability = 1.0 / (page.arcs(state).count() + usize::from(may_leave)) as f32;
        for (word, to) in page.arcs(state) {
            page.line(format!("TRANSITION {state} {to} {probability} {}", tokens.of(word)))?;
        }
        if may_leave {
            page.line(format!("TRANSITION {state} {last} {probability}"))?;
        }
    }
    page.line("FSG_END")
}

//! Sphinx's finite-state grammar. It has one final state, and a probability on every arc.

use super::AutomatonWriter;
use super::tokens::Tokens;
use crate::automata::{State, decoder};
use crate::limits::Stop;

pub(super) fn write(writer: &mut AutomatonWriter, tokens: &Tokens, name: &str) -> Result<(), Stop> {
    let (dfa, alphabet) = (writer.dfa, writer.alphabet);
    let accepting: Vec<State> = dfa.states().filter(|&state| dfa.is_accepting(state)).collect();
    // Other accepting states can be led into one that has no arcs. Otherwise they need a new one.
    let last = match accepting[..] {
        // The final state has no way to say how likely it is that the sentence ends there.
        [only] if writer.weights.is_none() => only,
        _ => (accepting.into_iter().find(|&state| dfa.arcs(state).is_empty())).unwrap_or(dfa.len().max(1) as State),
    };
    // States that weigh their words differently cannot share arcs.
    let nodes = decoder::nodes(dfa, alphabet, dfa.len().max(last as usize + 1), writer.weights.is_none());
    let words: Vec<usize> =
        nodes.iter().map(|node| node.arcs.iter().map(|arc| alphabet.words(arc.0).len()).sum()).collect();
    writer.line(format!("FSG_BEGIN {name}\nNUM_STATES {}\nSTART_STATE 0\nFINAL_STATE {last}", nodes.len()))?;
    for (state, node) in (0..).zip(&nodes) {
        let may_leave = dfa.states().contains(&state) && dfa.is_accepting(state) && state != last;
        let behind_hubs: usize = node.hubs.iter().map(|&hub| words[hub]).sum();
        let probability = 1.0 / (words[state as usize] + behind_hubs + usize::from(may_leave)) as f32;
        let weights = writer.weights_at(state);
        for &(class, to) in &node.arcs {
            for word in alphabet.words(class) {
                let probability = weights.map_or(probability, |own| as_probability(own.of(word)));
                writer.line(format!("TRANSITION {state} {to} {probability} {}", tokens.of(word)))?;
            }
        }
        for &hub in &node.hubs {
            writer.line(format!("TRANSITION {state} {hub} {}", (probability * words[hub] as f32).min(1.0)))?;
        }
        if may_leave {
            let probability = weights.map_or(probability, |own| as_probability(own.end));
            writer.line(format!("TRANSITION {state} {last} {probability}"))?;
        }
    }
    writer.line("FSG_END")
}

/// PocketSphinx refuses a probability of zero, and one above one.
fn as_probability(weight: f64) -> f32 {
    (weight as f32).clamp(1e-30, 1.0)
}

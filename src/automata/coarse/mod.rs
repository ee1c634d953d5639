//! A small automaton that accepts all that a network does, with its states where they rule out most.
//!
//! Each state is a [configuration](configuration), and an arc leads to the tightest state that allows all that its word
//! really does. One state allows everything, so any choice of the others is sound. They are chosen in rounds:
//! random sentences are run through the automaton so far, and a state is added where many of them are
//! sent to one that is much looser than need be.

mod configuration;
mod cover;
mod growth;
mod layout;
mod rating;
mod samples;

use super::{Alphabet, Dfa, Meter, Network, State, decoder, decoder_bytes, minimise};
use crate::limits::Stop;
use configuration::{Configuration, WordReader, in_parallel};
use cover::SupersetIndex;
use growth::{Allowance, RatedState, StateChooser};
use layout::Layout;

/// What a decoder may need for the automaton. The usual effort makes it 850 MB, which leaves room for its models in 1 GB.
const BYTES_PER_STEP: f64 = 8.5;
/// The part of `max-seconds` after which no more states are chosen.
const TIME_FOR_CHOOSING: f64 = 2.0 / 3.0;
const COPIES_OF_EACH_WORD: usize = 4;
/// Past so many nodes and returns, a step takes several times as long, since they no longer fit in a cache.
const WIDE: usize = 60_000;

/// A minimal automaton of at most `most_states`. `effort` bounds the time that it takes, and what a decoder needs for it.
pub(crate) fn coarsen(
    network: &Network,
    alphabet: &Alphabet,
    most_states: usize,
    effort: usize,
    meter: &mut Meter,
) -> Result<Dfa, Stop> {
    let layout = Layout::of(network, meter)?;
    // A large vocabulary takes its room in any automaton.
    let least = COPIES_OF_EACH_WORD * alphabet.all_words().count() * decoder::word_arc(alphabet.class_count());
    let allowance = Allowance {
        states: most_states,
        steps: if layout.width() > WIDE { effort / 2 } else { effort.saturating_mul(2) },
        bytes: least.max((effort as f64 * BYTES_PER_STEP) as usize),
    };
    let (chooser, whole) = (StateChooser::new(&layout, alphabet, allowance, meter)?, meter.budget.clone());
    meter.budget = whole.until_share_of_time(TIME_FOR_CHOOSING);
    let chosen = chooser.grow(meter);
    // Connecting the states takes less time than choosing them did, and is no use half done.
    meter.budget = whole.without_clock();
    let mut states = chosen?;
    loop {
        let mut tightest_first: Vec<&RatedState> = states.iter().collect();
        tightest_first.sort_by(|left, right| left.rating.looseness.total_cmp(&right.rating.looseness));
        let dfa = minimise(&connect(&layout, &tightest_first, meter)?, meter)?;
        let bytes = decoder_bytes(&dfa, alphabet);
        if bytes <= allowance.bytes || states.len() == 1 {
            return Ok(dfa);
        }
        // The states that are cut off are the cheapest, so cutting in proportion would not be enough.
        let share = (allowance.bytes as f64 / bytes as f64).powf(1.3).min(0.95);
        states.truncate(((states.len() as f64 * share) as usize).max(1));
    }
}

/// The automaton of these states, which come tightest first.
fn connect(layout: &Layout, states: &[&RatedState], meter: &mut Meter) -> Result<Dfa, Stop> {
    let supersets = SupersetIndex::new(states.iter().map(|state| &*state.configuration).collect());
    // The start must be state 0, so the numbers are rotated.
    let (start, count) = (supersets.first(&WordReader::new(layout).start()), states.len());
    let state_for = |wanted: &Configuration| ((supersets.first(wanted) + count - start) % count) as State;
    let rotated: Vec<&RatedState> = states[start..].iter().chain(&states[..start]).copied().collect();
    meter.reach(count, "states to connect");
    let rows = in_parallel(layout, &rotated, meter, |reader, state| {
        let arcs = reader.arcs(&state.configuration, state_for);
        let steps = state.rating.steps_per_arc * arcs.len();
        (arcs, steps)
    })?;
    let mut dfa = Dfa::default();
    rotated.iter().zip(rows).for_each(|(state, arcs)| dfa.push(layout.may_end(&state.configuration), arcs));
    Ok(dfa)
}

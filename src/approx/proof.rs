//! Proves an automaton exact where its construction does not.
//!
//! The automaton accepts at least the grammar's language. A grammar whose self-embedding is cut off
//! accepts at most that, and can be compiled exactly. If the two are equal, so is what lies between.
//! An automaton with few sentences is exact, whatever was dropped, if each of them parses.

use std::ops::ControlFlow;

use super::cfg::Cfg;
use super::compile::compile;
use super::{Options, layers};
use crate::automata::{Alphabet, Dfa, Label, Meter, Network, flatten, strings};
use crate::chart::{Mode, Parser};
use crate::grammar::Grammar;
use crate::limits::Stop;

/// A proof gets this part of the effort.
const SHARE: usize = 50;
/// How often the lower bound may turn between left and right recursion.
const TURNS: usize = 4;
const FEW_SENTENCES: usize = 500;

/// False means that no proof was found.
pub(super) fn is_exact(cfg: &Cfg, minimal: &Dfa, options: &Options, meter: &mut Meter) -> Result<bool, Stop> {
    let lower_bound = meter.attempt(options.effort / SHARE, |meter| {
        let (network, _) = compile(&layers::truncated(cfg, TURNS, meter)?, options.effort, |_| true, meter)?;
        flatten(&network, meter)
    })?;
    Ok(lower_bound.as_ref() == Some(minimal))
}

/// The sentences from a state on, if they are few. `open` has the states on the way there.
fn sentences_from(state: u32, flat: &Dfa, alphabet: &Alphabet, open: &mut Vec<u32>) -> Option<usize> {
    (!open.contains(&state) && open.len() < 100).then(|| open.push(state))?;
    let mut count = usize::from(flat.is_accepting(state));
    for &(class, to) in flat.arcs(state) {
        count += alphabet.words(class).len() * sentences_from(to, flat, alphabet, open)?;
        (count <= FEW_SENTENCES).then_some(())?;
    }
    open.pop().map(|_| count)
}

pub(super) fn all_parse(
    grammar: &Grammar,
    (network, flat): (&Network, &Dfa),
    alphabet: &Alphabet,
    options: &Options,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let Some(count) = (!flat.is_empty()).then(|| sentences_from(0, flat, alphabet, &mut Vec::new())).flatten() else {
        return Ok(false);
    };
    let words_of = |class: usize| alphabet.words(class as Label).iter().map(String::as_str).collect();
    let choices: Vec<Vec<&str>> = (0..alphabet.class_count()).map(words_of).collect();
    let (mut parser, mut parsed) = (Parser::new(grammar.clone(), Mode::PRUNED), 0);
    meter.attempt(options.effort / SHARE, |meter| {
        strings::shortest_first(network, &choices, flat.len(), meter, &mut |words, meter| {
            let parses = super::blame::parses(&mut parser, words, meter).unwrap_or(false);
            parsed += usize::from(parses);
            Ok(if parses { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })
    })?;
    Ok(parsed == count)
}

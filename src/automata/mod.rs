//! Finite automata, networks of them, and their file formats. This module knows no grammar.
//!
//! Arcs carry classes of words, so that no construction depends on the size of the vocabulary. An
//! [`Alphabet`] turns them back into words.

mod alphabet;
mod coarse;
mod cursor;
mod decoder;
mod dfa;
mod expand;
mod formats;
mod lookahead;
mod meter;
mod minimise;
mod network;
mod nfa;
pub(crate) mod strings;
mod subsets;
mod weights;

pub(crate) use alphabet::{Alphabet, words_of};
pub(crate) use coarse::coarsen;
pub(crate) use cursor::Cursor;
pub(crate) use decoder::decoder_bytes;
pub(crate) use dfa::Dfa;
pub(crate) use expand::flatten;
pub(crate) use formats::{Format, GBNF_OF_NOTHING, MOST_EXPANSION, expansion, gbnf_literal, identifier, speech_token};
pub(crate) use meter::Meter;
pub(crate) use minimise::minimise;
pub(crate) use network::Network;
pub(crate) use nfa::Nfa;
pub(crate) use subsets::{determinise, minimal};
pub(crate) use weights::StateWeights;

/// What an arc reads: a class of words or, in a [`Network`], a sentence of another machine.
pub(crate) type Label = u32;
pub(crate) type State = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub states: usize,
    pub transitions: usize,
}

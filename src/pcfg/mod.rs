//! Probabilistic context-free grammars: reading one off a treebank, and finding the best parse.

mod induce;
mod model;
mod of_grammar;
mod stored;
mod tagger;
mod viterbi;

pub(crate) use induce::Trainer;
pub(crate) use model::{Counts, Model};
pub(crate) use of_grammar::{Probabilistic, best_tree};
pub(crate) use viterbi::Chart;

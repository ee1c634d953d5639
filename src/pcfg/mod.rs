//! Probabilistic context-free grammars: reading one off a treebank, and finding the best parse.
//!
//! Rules are binarised, and the search is an exact CKY that keeps scores and no forest. So it suits a treebank grammar,
//! whose forest would be vast, but it gives one tree only and knows no features.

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

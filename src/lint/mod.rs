//! Likely mistakes in a grammar.

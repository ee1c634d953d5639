//! Finite-state approximation of a grammar.

//! Probabilistic context-free grammars.

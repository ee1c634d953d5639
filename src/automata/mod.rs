//! Finite automata and their file formats.

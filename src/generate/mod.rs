//! Sentences from a grammar.

//! The finite-state approximation and the answers to its queries.

//! `approx`.

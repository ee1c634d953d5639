//! `generate` and `next`.

//! An approximation, and the answers that it gives.

mod answers;
mod summary;

pub(crate) use answers::{Answer, gap_json, gaps_text, next_json, next_text};
pub(crate) use summary::{headline, json, size, text};

//! Annotated trees and their f-structures.

pub(crate) mod coverage;
pub(crate) mod equations;
pub(crate) mod fstructure;
pub(crate) mod parses;
pub(crate) mod problems;
pub(crate) mod scores;

/// Words in quotes, the middle of a long run left out.
fn quoted(words: &[&str]) -> String {
    match words {
        [front @ .., _, _, _, _, last] if front.len() > 4 => format!("\"{} \u{2026} {last}\"", front[..4].join(" ")),
        _ => format!("\"{}\"", words.join(" ")),
    }
}

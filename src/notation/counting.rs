//! The first line of an exported grammar, which keeps its counts those of the grammar that it came from.

use super::Notation;
use crate::grammar::Counting;
use crate::source::{Diagnostic, Location, Source};

const VERSION: u32 = 1;

/// Without the comment character.
pub(super) fn header(counts_as: &str, subsumption: bool) -> String {
    let subsumption = if subsumption { "on" } else { "off" };
    format!("chartwright export {VERSION}: counts as {counts_as}, subsumption {subsumption}")
}

pub(super) fn declared_in(source: &Source) -> Result<Option<Counting>, Diagnostic> {
    let line = source.text.trim_start().lines().next().unwrap_or_default();
    let words: Vec<&str> =
        line.split([' ', '\t', '\u{a0}', ':', ',']).filter(|word| !word.is_empty()).take(10).collect();
    let [_, "chartwright", "export", version, rest @ ..] = &words[..] else { return Ok(None) };
    let refuse = |problem: &str| Diagnostic::error(problem).at(Location::new(source, 0..line.len()));
    let Ok(version) = version.parse::<u32>() else { return Ok(None) };
    if version > VERSION {
        return Err(refuse("this was exported by a later chartwright"));
    }
    if let ["counts", "as", name, "subsumption", setting @ ("on" | "off")] = rest
        && let Some(notation) = Notation::named(name)
    {
        return Ok(Some(Counting { subsumption: *setting == "on", ..notation.conventions.counting }));
    }
    Err(refuse("expected `counts as NOTATION, subsumption on` or `off`"))
}

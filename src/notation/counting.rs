//! The first line of an exported grammar, which keeps its counts those of the grammar that it came from.

use super::detect::{name_of, notation_named};
use crate::grammar::Notation;
use crate::source::{Diagnostic, Location, Source};

const MARK: &str = "chartwright export ";
const VERSION: u32 = 1;

#[derive(Clone, Copy)]
pub(crate) struct Counting {
    pub counts_as: Notation,
    pub subsumption: bool,
}

impl Counting {
    pub(super) fn usual(notation: Notation) -> Self {
        Counting { counts_as: notation, subsumption: notation == Notation::Prop }
    }

    /// Without the comment character.
    pub fn header(self) -> String {
        format!(
            "{MARK}{VERSION}: counts as {}, subsumption {}",
            name_of(self.counts_as),
            if self.subsumption { "on" } else { "off" }
        )
    }

    pub(super) fn declared_in(source: &Source) -> Result<Option<Self>, Diagnostic> {
        let line = source.text.trim_start().lines().next().unwrap_or_default();
        let words: Vec<&str> =
            line.split([' ', '\t', '\u{a0}', ':', ',']).filter(|word| !word.is_empty()).take(10).collect();
        let [_, "chartwright", "export", version, rest @ ..] = &words[..] else { return Ok(None) };
        let refuse = |problem: &str| Diagnostic::error(problem).at(Location::new(source, 0..line.len()));
        let Ok(version) = version.parse::<u32>() else { return Ok(None) };
        if version > VERSION {
            return Err(refuse("this was exported by a later chartwright"));
        }
        let declared = match rest {
            ["counts", "as", notation, "subsumption", setting @ ("on" | "off")] => {
                notation_named(notation).map(|counts_as| Counting { counts_as, subsumption: *setting == "on" })
            }
            _ => None,
        };
        declared.map(Some).ok_or_else(|| refuse("expected `counts as NOTATION, subsumption on` or `off`"))
    }
}

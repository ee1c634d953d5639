//! Checksums that tell whether a file is still as we wrote it.
//!
//! The checksum goes into the file itself, as a comment or a field, so that it follows the file through copies and
//! version control. A format that has no room for one gets it in a hidden file beside it. A file without a checksum
//! is from an earlier release, and only [its layout](super::file_kinds) can speak for it.

use std::path::{Path, PathBuf};

use super::file_kinds::FileKind;
use crate::source::checksum;

const DIGITS: usize = 8;

/// Where a file keeps its checksum.
pub(super) enum Seal {
    /// Between these two texts, just before the character at the offset that the function finds.
    Inside(String, &'static str, fn(&str) -> usize),
    /// In this file.
    Beside(PathBuf),
    /// The file is meant to be edited, or has a check of its own.
    None,
}

fn end_of_first_line(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn start_of_second_line(text: &str) -> usize {
    text.find('\n').map_or(text.len(), |end| end + 1)
}

fn end_of_json_header(text: &str) -> usize {
    text[..end_of_first_line(text)].rfind('}').unwrap_or(0)
}

impl Seal {
    /// `content` is the beginning of the file, at least.
    pub fn of(kind: FileKind, path: &Path, content: &str) -> Seal {
        let comment = |open: &str, close, offset: fn(&str) -> usize| {
            Seal::Inside(format!("{open} chartwright checksum "), close, offset)
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (kind, extension.as_str()) {
            (FileKind::Session | FileKind::Example | FileKind::Profile, _) => Seal::None,
            (FileKind::Baseline | FileKind::Model, _) => {
                Seal::Inside(",\"checksum\":\"".to_owned(), "\"", end_of_json_header)
            }
            // Their first lines are comments, whose mark depends on the notation.
            (FileKind::Export | FileKind::TreebankGrammar, _) => {
                match content.lines().next().and_then(|line| line.split_once(' ')) {
                    Some(("#JSGF", _)) => comment("//", "\n", str::len),
                    Some((mark, _)) => comment(mark, "\n", start_of_second_line),
                    None => Seal::None,
                }
            }
            (FileKind::Recording, _) | (FileKind::Automaton, "gbnf") => comment("#", "\n", str::len),
            (FileKind::RankingModel, _) => comment(";;;", "\n", start_of_second_line),
            (FileKind::Automaton, "jsgf") => comment("//", "\n", str::len),
            (FileKind::Junit | FileKind::Page, _) | (FileKind::Picture, "svg") => comment("<!--", " -->\n", str::len),
            (FileKind::Picture | FileKind::Automaton, "dot") => comment("//", "\n", str::len),
            (FileKind::Picture, "tex") => comment("%", "\n", str::len),
            _ => {
                let name = path.file_name().unwrap_or_default().display();
                Seal::Beside(path.with_file_name(format!(".{name}.checksum")))
            }
        }
    }

    /// The text to add to some content, and its offset. It is empty unless the checksum goes inside.
    pub fn insertion(&self, content: &str) -> (usize, String) {
        match self {
            Seal::Inside(open, close, offset) => (offset(content), format!("{open}{}{close}", checksum(content))),
            Seal::Beside(_) | Seal::None => (0, String::new()),
        }
    }

    /// Takes the checksum out of a text, and returns it.
    pub fn remove(&self, text: &mut String) -> Option<String> {
        match self {
            Seal::Inside(open, close, _) => {
                let digits_at = |start: usize| start + open.len()..start + open.len() + DIGITS;
                let is_whole = |&start: &usize| {
                    text.get(digits_at(start)).is_some_and(|sum| sum.bytes().all(|digit| digit.is_ascii_hexdigit()))
                };
                let start = text.match_indices(open.as_str()).map(|(start, _)| start).find(is_whole)?;
                let (sum, end) = (text[digits_at(start)].to_owned(), digits_at(start).end);
                let end = if text[end..].starts_with(close) { end + close.len() } else { end };
                text.replace_range(start..end, "");
                Some(sum)
            }
            Seal::Beside(path) => std::fs::read_to_string(path).ok().map(|sum| sum.trim().to_owned()),
            Seal::None => None,
        }
    }
}

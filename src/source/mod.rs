//! Text from files: decoding, spans, and diagnostics as values.

mod characters;
mod decode;
mod diagnostic;
mod files;
pub(crate) mod prolog;
mod spelling;
mod wording;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub(crate) use characters::{is_name_character, name_length, pasted_character_help};
pub(crate) use decode::{Encoding, Lines, decode, nfc};
pub(crate) use diagnostic::{Diagnostic, Location};
pub(crate) use files::{checksum, examples, identity, open};
pub(crate) use spelling::{did_you_mean, near_spellings};
pub(crate) use wording::counted;

/// The decoded text of one file, in NFC with `\n` line ends.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: String) -> Self {
        Source { path: path.into(), text, line_starts: OnceLock::new() }
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The folder that file names inside this file are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The line that holds a byte offset, from 1, and the offset where that line starts.
    fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

impl FileId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in one of a grammar's [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit because `max-file-size` cannot be set past `u32::MAX`.
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Span { file, start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The bytes at these offsets from its start.
    pub fn part(self, range: std::ops::Range<usize>) -> Span {
        Span::new(self.file, self.start as usize + range.start, self.start as usize + range.end)
    }

    pub fn holds(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// The files that make up a grammar.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.0.push(Arc::new(source));
        FileId(self.0.len() as u32 - 1)
    }

    /// Adds the files of another grammar, and returns what turns a span of theirs into one of these.
    pub fn append(&mut self, other: &Sources) -> impl Fn(Span) -> Span + use<> {
        let first = self.0.len() as u32;
        self.0.extend(other.0.iter().cloned());
        move |span| Span { file: FileId(first + span.file.0), ..span }
    }

    pub fn get(&self, file: FileId) -> &Arc<Source> {
        &self.0[file.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter().map(|source| &**source)
    }

    pub fn with_ids(&self) -> impl Iterator<Item = (FileId, &Source)> {
        (0..).map(FileId).zip(self.iter())
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.file).text[span.range()]
    }

    /// From the start of a span's first line to the end of its last, without the line break.
    pub fn whole_lines(&self, span: Span) -> Span {
        let (source, range) = (self.get(span.file), span.range());
        let end = source.text[range.end..].find('\n').map_or(source.text.len(), |at| range.end + at);
        Span::new(span.file, source.line_at(range.start).1, end)
    }

    pub fn line(&self, span: Span) -> usize {
        self.get(span.file).line_at(span.start as usize).0
    }

    pub fn locate(&self, span: Span) -> Location {
        Location::new(self.get(span.file), span.range())
    }
}

/// A range of bytes in a file that the context gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct At(pub usize, pub usize);

impl At {
    pub fn span(self, file: FileId) -> Span {
        Span::new(file, self.0, self.1)
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.0..self.1]
    }
}

//! Errors and warnings as values. `report` decides how they look.

use std::ops::Range;

use super::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// A place in a file, with the text of its line.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The line, or the part of a very long line that surrounds the place.
    pub excerpt: String,
    /// The bytes of `excerpt` to underline.
    pub marked: Range<usize>,
}

/// Bytes of a line kept on either side of a place.
const CONTEXT: usize = 400;

impl Location {
    pub fn new(source: &Source, range: Range<usize>) -> Self {
        let (line, line_start) = source.line_at(range.start);
        let rest = &source.text[line_start..];
        Self::in_line(source.name(), line, rest, range.start - line_start..range.end - line_start)
    }

    /// `file:line`, without the file's folder.
    pub fn brief(&self) -> String {
        format!("{}:{}", std::path::Path::new(&self.file).file_name().unwrap_or_default().display(), self.line)
    }

    pub fn brief_with_column(&self) -> String {
        format!("{}:{}", self.brief(), self.column)
    }

    /// `text` starts where the line starts, and may run on past its end.
    pub fn in_line(file: String, line: usize, text: &str, range: Range<usize>) -> Self {
        let range = text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end);
        let from = text.floor_char_boundary(range.start.saturating_sub(CONTEXT));
        let to = text.floor_char_boundary(range.start + CONTEXT);
        let excerpt = text[from..to].split('\n').next().unwrap_or_default();
        Location {
            file,
            line,
            column: text[..range.start].chars().count() + 1,
            marked: range.start - from..(range.end - from).min(excerpt.len()),
            excerpt: excerpt.to_owned(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Session files leave it out, since stored ones were blessed without it.
    pub is_advisory: bool,
    pub location: Option<Box<Location>>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            location: None,
            help: None,
            is_advisory: false,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(message) }
    }

    /// A failure to read or write a file, in the system's words without its error number.
    pub fn io(doing: &str, path: &std::path::Path, error: &std::io::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        let (first, rest) = cause.split_at(cause.ceil_char_boundary(1));
        let cause = first.to_lowercase() + rest;
        Self::error(format!("cannot {doing} {}: {cause}", path.display()))
    }

    pub fn at(mut self, location: Location) -> Self {
        self.location = Some(Box::new(location));
        self
    }

    /// Gives the diagnostic a place unless it has one.
    pub fn or_at(self, location: impl FnOnce() -> Location) -> Self {
        if self.location.is_some() { self } else { self.at(location()) }
    }

    pub fn help(mut self, help: impl Into<Option<String>>) -> Self {
        self.help = help.into();
        self
    }

    pub fn advisory(self) -> Self {
        Diagnostic { is_advisory: true, ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

//! Errors and warnings, with the source line and a caret.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Record, Style, Text};
use crate::source::{Diagnostic, Location};

fn severity(diagnostic: &Diagnostic) -> (&'static str, Style, Level<'static>) {
    if diagnostic.is_error() {
        ("error", Style::Bad, Level::ERROR)
    } else {
        ("warning", Style::Warning, Level::WARNING)
    }
}

pub(crate) fn diagnostic_json(diagnostic: &Diagnostic) -> Record {
    let mut record = Record::new(severity(diagnostic).0).field("message", &diagnostic.message);
    if let Some(location) = &diagnostic.location {
        record = record.field("file", &location.file).field("line", location.line).field("column", location.column);
    }
    diagnostic.help.iter().fold(record, |record, help| record.field("help", help))
}

pub(crate) fn diagnostic_text(diagnostic: &Diagnostic, columns: usize) -> Text {
    let (label, style, level) = severity(diagnostic);
    let mut text = Text::default();
    text.push(style, label).push(Style::Plain, ": ").line(Style::Heading, &diagnostic.message);
    if let Some(location) = &diagnostic.location {
        snippet(&mut text, location, style, level, columns);
    }
    if let Some(help) = &diagnostic.help {
        text.push(Style::Name, "help").push(Style::Plain, ": ").line(Style::Plain, help);
    }
    text
}

/// The place, and its line with the place underlined.
fn snippet(text: &mut Text, location: &Location, style: Style, level: Level, columns: usize) {
    // The excerpt of a long line starts late, so the column is not left to the renderer.
    let Location { file, line, column, .. } = location;
    text.pad_to(line.to_string().len()).line(Style::Faint, format!("--> {file}:{line}:{column}"));
    let marked = AnnotationKind::Primary.span(location.marked.clone());
    let group =
        Group::with_level(level).element(Snippet::source(&location.excerpt).line_start(*line).annotation(marked));
    for line in Renderer::plain().term_width(columns).render(&[group]).lines() {
        let (gutter, rest) = line.split_at(line.find('|').map_or(0, |bar| bar + 1));
        text.push(Style::Faint, gutter).line(if gutter.trim() == "|" { style } else { Style::Plain }, rest);
    }
}

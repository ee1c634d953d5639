//! Errors and warnings, with the source line and a caret.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Record, Style, Text};
use crate::source::Diagnostic;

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
        // The excerpt of a long line starts late, so the column is given apart from it.
        let origin = Origin::path(&location.file).line(location.line).char_column(location.column);
        let snippet = Snippet::source(&location.excerpt)
            .line_start(location.line)
            .annotation(AnnotationKind::Primary.span(location.marked.clone()));
        let group = Group::with_level(level).element(origin).element(snippet);
        let rendered = Renderer::plain().term_width(columns).render(&[group]);
        let mut is_blank = false;
        for line in rendered.lines() {
            let (gutter, rest) = line.split_at(if line.trim_start().starts_with("-->") {
                0
            } else {
                line.find('|').map_or(0, |bar| bar + 1)
            });
            let is_caret = gutter.trim() == "|";
            if !std::mem::replace(&mut is_blank, is_caret && rest.is_empty()) || !is_blank {
                text.push(Style::Faint, gutter).line(if is_caret { style } else { Style::Plain }, rest);
            }
        }
    }
    if let Some(help) = &diagnostic.help {
        text.push(Style::Name, "help").push(Style::Plain, ": ").line(Style::Plain, help);
    }
    text
}

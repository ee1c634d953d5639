//! The local trees that templates miss, and the templates that a treebank leaves unused.

use super::quoted;
use crate::annotation::{Miss, Templates};
use crate::equations::listed;
use crate::report::{Column, Record, Style, Table, Text, counted};
use crate::source::Span;

pub(crate) fn miss_json(miss: &Miss) -> Record {
    Record::new("uncovered")
        .field("rule", &miss.rule)
        .field("count", miss.count)
        .field("matched", miss.is_matched)
        .field("defaults", &miss.defaults)
        .field("line", miss.line)
        .field("words", &miss.words)
}

pub(crate) fn unused_json(templates: &Templates, span: Span) -> Record {
    let place = templates.locate(span);
    Record::new("unused").field("kind", "template").field("file", place.file).field("line", place.line)
}

/// At most `most` of each kind.
pub(crate) fn text(misses: &[&Miss], templates: &Templates, unused: &[Span], most: usize, columns: usize) -> Text {
    let mut text = Text::default();
    for (heading, is_matched) in
        [("NO TEMPLATE MATCHES:", false), ("DAUGHTERS IN BRACKETS ARE LEFT TO THE DEFAULT:", true)]
    {
        let titles = [
            Column::number("count"),
            Column::text("local tree"),
            Column::number("line"),
            Column::text("first example"),
        ];
        let (mut table, mut kind) = (Table::new(titles), misses.iter().filter(|miss| miss.is_matched == is_matched));
        for miss in kind.by_ref().take(most) {
            let marked = miss.rule.split(' ').enumerate().map(|(at, label)| match at.checked_sub(2) {
                Some(daughter) if is_matched && miss.defaults.contains(&daughter) => format!("[{label}]"),
                _ => label.to_owned(),
            });
            let words: Vec<&str> = miss.words.iter().map(String::as_str).collect();
            table.add(
                Style::Plain,
                [miss.count.to_string(), listed(marked, " "), miss.line.to_string(), quoted(&words)],
            );
        }
        if table.len() > 0 {
            text.line(Style::Heading, heading).append(&table.draw(columns));
            if let more @ 1.. = kind.count() {
                text.line(
                    Style::Faint,
                    format!("\u{2026} and {}; `--all` lists them", counted(more, "rarer one", "rarer ones")),
                );
            }
            text.end_line();
        }
    }
    if let Some(&first) = unused.first() {
        let heading = format!("   {} of {} in {}", unused.len(), templates.spans().len(), templates.locate(first).file);
        text.push(Style::Heading, "UNUSED TEMPLATES:").line(Style::Faint, heading);
        let lines = listed(unused.iter().map(|&span| templates.sources.line(span)), " ");
        text.push(Style::Faint, if unused.len() == 1 { "line " } else { "lines " })
            .wrapped(Style::Plain, &lines, columns)
            .end_line();
    }
    text
}

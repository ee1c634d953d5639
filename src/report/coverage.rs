//! The rules and entries that a corpus leaves unused.

use super::{Record, Style, Text};
use crate::corpus::{Coverage, Unused};
use crate::grammar::Grammar;

pub(crate) fn unused_json(grammar: &Grammar, kind: &str, clause: &Unused) -> Record {
    let location = grammar.sources.locate(clause.span);
    Record::new("unused")
        .field("kind", kind)
        .field("name", &clause.name)
        .field("file", &location.file)
        .field("line", location.line)
        .field("unused", clause.unused)
        .field("readings", clause.readings)
}

/// The clauses under the names of their files, each after its line.
pub(crate) fn unused_text(grammar: &Grammar, heading: &str, clauses: &[Unused], columns: usize) -> Text {
    let mut text = Text::default();
    for of_file in clauses.chunk_by(|left, right| left.span.file == right.span.file) {
        let file = grammar.sources.get(of_file[0].span.file).name();
        text.push(Style::Heading, heading).line(Style::Faint, format!("   {file}"));
        let line = |clause: &Unused| grammar.sources.locate(clause.span).line;
        for of_line in of_file.chunk_by(|left, right| line(left) == line(right)) {
            let named = |clause: &Unused| match clause.readings - clause.unused {
                0 => clause.name.clone(),
                _ => format!("{} ({} of {} readings)", clause.name, clause.unused, clause.readings),
            };
            let names: Vec<String> = of_line.iter().map(named).collect();
            text.push(Style::Faint, format!("{:>6}  ", line(&of_line[0]))).wrapped(
                Style::Plain,
                &names.join(" | "),
                columns,
            );
        }
        text.end_line();
    }
    text
}

pub(crate) fn summary_json(grammar: &Grammar, coverage: &Coverage) -> Record {
    Record::new("coverage")
        .field("rules", grammar.rules.len())
        .field("rules_used", coverage.rules.len())
        .field("entries", grammar.lexicon.entries().len())
        .field("entries_used", coverage.entries.len())
}

pub(crate) fn summary_text(grammar: &Grammar, coverage: &Coverage) -> Text {
    let mut text = Text::default();
    let parts = [
        ("rules", coverage.rules.len(), grammar.rules.len()),
        ("entries", coverage.entries.len(), grammar.lexicon.entries().len()),
    ];
    for (name, used, all) in parts.into_iter().filter(|&(.., all)| all > 0) {
        let style = if used == all { Style::Good } else { Style::Plain };
        text.line(style, format!("{name} used: {used} of {all} ({}%)", 100 * used / all));
    }
    text
}

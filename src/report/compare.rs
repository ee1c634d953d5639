//! The results of `ambiguity`, `unify`, `subsumes` and `diff`.

use serde_json::{Value as Json, json};

use super::matrix::Matrices;
use super::{Column, Record, Style, Table, Text, counted};
use crate::explain::{Alternative, ChoicePoint, Difference};
use crate::forest::Count;
use crate::fs::{Fs, Symbols};
use crate::grammar::Grammar;
use crate::source::Location;

const MOST_ALTERNATIVES: usize = 6;

/// The rule's name or the entry's label, and where it is written.
fn named(grammar: &Grammar, alternative: &Alternative) -> (String, Location) {
    let (name, span) = match *alternative {
        Alternative::Rule(rule, _) => (grammar.rule_name(grammar.rule(rule)), grammar.rule(rule).span),
        Alternative::Entry(entry) => {
            let entry = grammar.lexicon.entry(entry);
            let category = grammar.lexicon.category(entry);
            (
                grammar.label(category, category.root(0)).map_or("entry".to_owned(), |label| format!("entry {label}")),
                entry.span,
            )
        }
    };
    (name, grammar.sources.locate(span))
}

fn daughters(point: &ChoicePoint, alternative: &Alternative) -> Vec<(usize, usize)> {
    let Alternative::Rule(_, starts) = alternative else { return Vec::new() };
    starts.iter().copied().zip(starts.iter().skip(1).copied().chain([point.span.1])).collect()
}

pub(crate) fn ambiguity_json(grammar: &Grammar, parses: &Count, points: &[ChoicePoint]) -> Record {
    let choice = |point: &ChoicePoint| {
        let alternatives = point.alternatives.iter().map(|(alternative, trees)| {
            let (name, place) = named(grammar, alternative);
            let record = Record::object().field("name", name).field("file", place.file).field("line", place.line);
            record.field("daughters", daughters(point, alternative)).count("trees", Some(&Count::Finite(trees.clone())))
        });
        Record::object().field("span", point.span).records("alternatives", alternatives)
    };
    Record::new("ambiguity").count("parses", Some(parses)).records("choices", points.iter().map(choice))
}

/// `[the king] [with the telescope]`.
pub(crate) fn bracketed(words: &[String], spans: &[(usize, usize)]) -> String {
    spans.iter().map(|&(start, end)| format!("[{}]", abridged(&words[start..end]))).collect::<Vec<_>>().join(" ")
}

pub(super) fn abridged(words: &[String]) -> String {
    match words {
        [first, second, _, _, .., last] => format!("{first} {second} \u{2026} {last}"),
        few => few.join(" "),
    }
}

pub(crate) fn ambiguity(
    grammar: &Grammar,
    words: &[String],
    parses: &Count,
    points: &[ChoicePoint],
    most: usize,
    columns: usize,
) -> Text {
    let summary = match (parses, points.len()) {
        (Count::Infinite, _) => {
            "Infinitely many parses, by a cycle of unary or empty rules. The choices below leave the cycle out."
                .to_owned()
        }
        (_, 0) => format!("{}, so no ambiguity.", counted(parses, "parse", "parses")),
        (_, places) => format!("{parses} parses, which part ways in {}.", counted(places, "place", "places")),
    };
    let mut text = Text::default();
    text.wrapped(Style::Heading, &summary, columns);
    for point in points.iter().take(most) {
        let (start, end) = point.span;
        text.end_line().push(Style::Heading, format!("{start} to {end}  ")).wrapped(
            Style::Word,
            &words[start..end].join(" "),
            columns,
        );
        let mut table = Table::new([Column::number("trees"), Column::text("built by"), Column::text("from")]);
        for (alternative, trees) in point.alternatives.iter().take(MOST_ALTERNATIVES) {
            let (name, place) = named(grammar, alternative);
            let parts = bracketed(words, &daughters(point, alternative));
            table.add(Style::Plain, [trees.to_string(), format!("{name} (line {})", place.line), parts]);
        }
        text.append(&table.draw(columns));
        if point.alternatives.len() > MOST_ALTERNATIVES {
            text.line(Style::Faint, format!("\u{2026} and {} more", point.alternatives.len() - MOST_ALTERNATIVES));
        }
    }
    if points.len() > most {
        text.end_line().line(
            Style::Faint,
            format!("\u{2026} and {}; --all shows them", counted(points.len() - most, "more place", "more places")),
        );
    }
    text
}

pub(crate) fn matrix(fs: &Fs, symbols: &Symbols) -> Text {
    let mut text = Text::default();
    Matrices::write_alone(&mut text, fs, symbols);
    text
}

pub(crate) fn differences_json(differences: &[Difference], symbols: &Symbols) -> Vec<Json> {
    let path =
        |difference: &Difference| difference.path.iter().map(|&feature| symbols.name(feature)).collect::<Vec<_>>();
    differences.iter().map(|difference| json!({"path": path(difference), "values": difference.values})).collect()
}

pub(crate) fn differences(differences: &[Difference], symbols: &Symbols, columns: usize) -> Text {
    let mut table = Table::new(["path", "first", "second"].map(Column::text));
    for difference in differences {
        let [first, second] = difference.values.clone().map(|value| value.unwrap_or_else(|| "(absent)".to_owned()));
        table.add(Style::Plain, [symbols.path(&difference.path), first, second]);
    }
    table.draw(columns)
}

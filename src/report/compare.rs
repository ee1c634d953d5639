//! The results of `ambiguity`, `unify`, `subsumes` and `diff`.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use num_bigint::BigUint;

use super::grammar::entry_name;
use super::shown::comparable;
use super::{Column, Record, Style, Table, Text, counted};
use crate::explain::{Alternative, ChoicePoint, Difference};
use crate::forest::{Count, Counts, Discriminant};
use crate::fs::{Fact, Symbol, Symbols, distinguishing_facts};
use crate::grammar::Grammar;
use crate::source::Location;

const MOST_ALTERNATIVES: usize = 6;
/// The paths of a category that are searched for values that tell it from others, and the values that are named.
const MOST_PATHS: usize = 1_500;
const MOST_VALUES: usize = 3;

/// The rule's name or the entry's label, and where it is written.
fn named(grammar: &Grammar, alternative: &Alternative) -> (String, Location) {
    let (name, span) = match *alternative {
        Alternative::Rule(rule, _) => (grammar.rule_name(grammar.rule(rule)), grammar.rule(rule).span),
        Alternative::Entry(entry) if let Some(name) = entry_name(grammar, entry) => {
            (name.to_owned(), grammar.lexicon.entry(entry).span)
        }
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

/// For each of the first alternatives, the values that set it apart from the others.
fn telling_values(grammar: &Grammar, point: &ChoicePoint) -> Vec<Vec<Fact>> {
    let alternatives = &point.alternatives[..point.alternatives.len().min(MOST_ALTERNATIVES)];
    let (mut lists, mut are_whole) = (Vec::new(), true);
    for (alternative, _) in alternatives {
        let mut common: Option<BTreeSet<Fact>> = None;
        for category in &point.categories[alternative] {
            let category = comparable(grammar, category);
            let (facts, is_whole) = category.facts(category.root(0), &grammar.symbols, MOST_PATHS);
            are_whole &= is_whole;
            common.get_or_insert_with(|| facts.clone()).retain(|fact| facts.contains(fact));
        }
        let mut facts = common.unwrap_or_default();
        // Two solutions of one rule may differ only in what they ask of their daughters.
        if let Alternative::Rule(id, starts) = alternative {
            let rule = grammar.rule(*id);
            let is_twin = |(other, _): &(Alternative, _)| {
                matches!(other, Alternative::Rule(other, others) if other != id && others == starts
                    && grammar.rule_name(grammar.rule(*other)) == grammar.rule_name(rule))
            };
            for root in (1..=rule.arity).filter(|_| alternatives.iter().any(is_twin)) {
                let name = grammar.label(&rule.fs, rule.fs.root(root)).or(grammar.role_label(rule, root));
                let name = name.unwrap_or_else(|| format!("daughter {root}"));
                let own = rule.fs.facts(rule.fs.root(root), &grammar.symbols, MOST_PATHS).0;
                facts.extend(own.into_iter().map(|(path, value)| (format!("{name}:{path}"), value)));
            }
        }
        lists.push(facts);
    }
    let first =
        |facts: Vec<&Fact>| facts.into_iter().filter(|fact| !fact.0.is_empty()).take(MOST_VALUES).cloned().collect();
    distinguishing_facts(&lists, are_whole).into_iter().map(first).collect()
}

/// A discriminant with the number of trees that have it, or `null`.
pub(crate) fn question_json(question: Option<&(Discriminant, BigUint)>) -> String {
    let Some((Discriminant { span, label }, trees)) = question else { return "null".to_owned() };
    format!(r#"{{"span":[{},{}],"label":{},"trees":{trees}}}"#, span.0, span.1, serde_json::json!(label))
}

pub(crate) fn question(
    words: &[String],
    counts: &Counts,
    (phrase, with): &(Discriminant, BigUint),
    columns: usize,
) -> Text {
    let ((start, end), mut text) = (phrase.span, Text::default());
    let kind = phrase.label.as_ref().map_or("a phrase".to_owned(), |label| format!("`{label}`"));
    text.end_line().wrapped(Style::Heading, &format!("Is \"{}\" {kind}?", words[start..end].join(" ")), columns);
    let label = phrase
        .label
        .as_ref()
        .map(|label| if label.contains(' ') { format!(" \"{label}\"") } else { format!(" {label}") });
    for (answer, command, left) in [("yes", "keep", with.clone()), ("no", "drop", counts.unpackable() - with)] {
        text.push(Style::Plain, format!("  {answer}:")).pad_to(7);
        text.push(Style::Name, format!("{command} {start} {end}{}", label.as_deref().unwrap_or_default()))
            .line(Style::Faint, format!("  leaves {left}"));
    }
    text
}

pub(crate) fn ambiguity_json(grammar: &Grammar, parses: &Count, points: &[ChoicePoint]) -> Record {
    let choice = |point: &ChoicePoint| {
        let mut telling = telling_values(grammar, point).into_iter();
        let alternatives = point.alternatives.iter().map(|(alternative, trees)| {
            let values = telling.next().unwrap_or_default();
            let (name, place) = named(grammar, alternative);
            let record = Record::object()
                .field("name", name)
                .field("file", place.file)
                .field("line", place.line)
                .field("values", values);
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
        for ((alternative, trees), values) in point.alternatives.iter().zip(telling_values(grammar, point)) {
            let (name, place) = named(grammar, alternative);
            let mut parts = bracketed(words, &daughters(point, alternative));
            // Where the words divide differently, that says it all.
            let is_alike = |(other, _): &(Alternative, _)| {
                other != alternative && daughters(point, other) == daughters(point, alternative)
            };
            if !values.is_empty() && point.alternatives.iter().any(is_alike) {
                let values: Vec<String> = values.iter().map(|(path, value)| format!("{path}={value}")).collect();
                parts = format!("{parts} with {}", values.join(", ")).trim_start().to_owned();
            }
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

/// A difference between two names or types is at the node that has them.
fn path_names<'a>(path: &[Symbol], symbols: &'a Symbols) -> Vec<&'a str> {
    let features = path.iter().filter(|&&feature| feature != Symbol::TYPE);
    features.map(|&feature| if feature == Symbol::SLASH { "/" } else { symbols.name(feature) }).collect()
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
        let path = path_names(&difference.path, symbols).join(":");
        table.add(Style::Plain, [if path.is_empty() { "(top)".to_owned() } else { path }, first, second]);
    }
    table.draw(columns)
}

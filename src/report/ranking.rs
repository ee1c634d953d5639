//! The best readings of a typed grammar, models, and what became of a treebank's items.

use super::{Record, Style, Text, counted};
use crate::forest::{Reading, Tree};
use crate::grammar::Grammar;
use crate::maxent::Maxent;
use crate::training::TreebankTally;

/// Adds the readings' meanings and derivations, and with a model their scores.
pub(crate) fn with_readings(record: Record, grammar: &Grammar, readings: &[Reading]) -> Record {
    let record = record
        .field("mrs", readings.iter().map(|reading| reading.mrs.to_string()).collect::<Vec<_>>())
        .field("derivations", readings.iter().map(|reading| &reading.derivation).collect::<Vec<_>>());
    match grammar.extensions.model {
        Some(_) => record.field("scores", readings.iter().map(|reading| rounded(reading.score)).collect::<Vec<_>>()),
        None => record,
    }
}

/// A model's weights have six decimals.
pub(crate) fn rounded(score: f64) -> f64 {
    (score * 1e6).round() / 1e6
}

/// Each reading's score if there is a model, its tree if that is given, and its meaning.
pub(crate) fn readings(
    grammar: &Grammar,
    (trees, readings): (&[Tree], &[Reading]),
    words: &[String],
    columns: usize,
) -> Text {
    let mut text = Text::default();
    for (number, reading) in readings.iter().enumerate() {
        if grammar.extensions.model.is_some() {
            text.push(Style::Heading, format!("READING {}", number + 1))
                .line(Style::Faint, format!("  score {:.3}", reading.score));
        }
        if let Some(tree) = trees.get(number) {
            text.append(&super::tree::drawn(grammar, tree, words, columns)).end_line();
        }
        text.append(&super::meaning::text(&reading.mrs, columns)).end_line();
    }
    text
}

pub(crate) fn model_json(model: &Maxent) -> Record {
    Record::new("model")
        .field("kind", "ranking")
        .field("features", model.weights.len())
        .field("ancestors", model.ancestors())
}

pub(crate) fn model_text(model: &Maxent) -> Text {
    let (features, ancestors) =
        (counted(model.weights.len(), "feature", "features"), counted(model.ancestors(), "ancestor", "ancestors"));
    Text::of_line(Style::Plain, format!("ranking model: {features}, with up to {ancestors}"))
}

pub(crate) fn with_tally(record: Record, tally: &TreebankTally) -> Record {
    record
        .field("items", tally.items)
        .field("used", tally.used())
        .field("unbuildable", tally.unbuildable)
        .field("too_large", tally.too_large)
}

pub(crate) fn tally_text(tally: &TreebankTally) -> Text {
    let mut text = Text::of_line(
        Style::Plain,
        format!("{} of {} used", tally.used(), counted(tally.items, "treebanked item", "treebanked items")),
    );
    for (count, reason) in [
        (tally.unbuildable, "the grammar cannot build the chosen reading"),
        (tally.too_large, "the chart is too large"),
    ] {
        if count > 0 {
            text.line(Style::Faint, format!("  {count} skipped: {reason}"));
        }
    }
    text
}

pub(crate) fn evaluation_json(tally: &TreebankTally) -> Record {
    let [exact, random] = tally.shares();
    with_tally(Record::new("evaluation"), tally)
        .field("exact", tally.exact)
        .field("exact_match", exact)
        .field("random", random)
}

pub(crate) fn evaluation_text(tally: &TreebankTally) -> Text {
    let mut text = tally_text(tally);
    if let [Some(exact), Some(random)] = tally.shares() {
        text.push(Style::Good, format!("exact match {:.1}% ({} of {})", 100.0 * exact, tally.exact, tally.used()));
        text.line(Style::Plain, format!("; a random choice gets {:.1}%", 100.0 * random));
    }
    text
}

//! Probabilities, and the most probable tree.

use super::brackets::drawn;
use super::{Record, Style, Text, verdict};
use crate::corpus::Verdict;
use crate::forest::Likelihood;
use crate::treebank::Tree;

/// A probability that may be too small for a float, from its natural logarithm.
pub(crate) fn text(logarithm: f64) -> String {
    let power = (logarithm / std::f64::consts::LN_10 + 1e-9).floor();
    let digits =
        |value: f64, places: usize| format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.').to_owned();
    match power {
        f64::NEG_INFINITY => "0".to_owned(),
        -4.0.. => digits(logarithm.exp(), (5.0 - power) as usize),
        _ => format!("{}e{power}", digits((logarithm - power * std::f64::consts::LN_10).exp(), 5)),
    }
}

pub(crate) fn with_best(record: Record, logarithm: Option<f64>) -> Record {
    record.field("probability", logarithm.map(f64::exp)).field("log_probability", logarithm)
}

pub(super) fn with_likelihood(record: Record, likelihood: Option<Likelihood>) -> Record {
    let (best, total) = likelihood.map(|likelihood| (likelihood.best, likelihood.total)).unzip();
    with_best(record, best).field("total_probability", total.map(f64::exp)).field("log_total_probability", total)
}

pub(crate) fn most_probable(tree: &Tree, logarithm: f64, result: &Verdict, columns: usize) -> Text {
    let mut shown = Text::default();
    shown.push(Style::Heading, "MOST PROBABLE TREE:").line(Style::Plain, format!("   probability {}", text(logarithm)));
    shown.append(&drawn(tree, columns)).end_line().line(Style::Good, verdict::summary(result));
    shown
}

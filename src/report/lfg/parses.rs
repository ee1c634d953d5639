//! The analyses that a `.lfg` grammar gives a sentence.

use super::fstructure;
use crate::corpus::Verdict;
use crate::lfg::Analysis;
use crate::report::brackets::drawn;
use crate::report::{Record, Style, Text, verdict};

pub(crate) fn text(analysis: &Analysis, columns: usize) -> Text {
    let mut text = Text::of_line(Style::Heading, "C-STRUCTURE:");
    text.append(&drawn(&analysis.annotated.tree, columns)).end_line();
    text.line(Style::Heading, "F-STRUCTURE:").append(&fstructure::matrix(&analysis.structure));
    text
}

/// The first analyses of a sentence, and how many it has.
pub(crate) fn first(analyses: &[Analysis], result: &Verdict, columns: usize) -> Text {
    let mut all = Text::default();
    analyses.iter().for_each(|analysis| _ = all.append(&text(analysis, columns)).end_line());
    let is_all = result.parses.as_ref().is_ok_and(|parses| parses.to_string() == analyses.len().to_string());
    let note = if is_all { String::new() } else { format!(" ({} shown; `tree N` shows any one)", analyses.len()) };
    all.push(Style::Good, verdict::summary(result)).line(Style::Faint, note);
    all
}

pub(crate) fn json(analysis: &Analysis) -> Record {
    Record::object()
        .field("tree", analysis.annotated.tree.to_string())
        .field("fstructure", fstructure::Json::new(&analysis.structure))
        .field("triples", analysis.structure.triples())
}

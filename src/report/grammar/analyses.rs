//! The analyses of a form, and what keeps a grammar from using them.

use serde_json::json;

use crate::grammar::morphology::Analysis;
use crate::grammar::{self, Grammar};
use crate::report::{Record, Style, Text};

pub(crate) fn json(grammar: &Grammar, form: &str, analysis: &Analysis) -> Record {
    Record::new("analysis")
        .field("word", form)
        .field("analysis", analysis.to_string())
        .field("parts", analysis.parts().map(|(part, _)| part).collect::<Vec<_>>())
        .field("weight", json!(analysis.weight))
        .field("missing", grammar.missing_parts(analysis))
}

pub(crate) fn text(grammar: &Grammar, analysis: &Analysis) -> Text {
    let mut text = Text::default();
    text.push(Style::Heading, "ANALYSIS: ").push(Style::Word, analysis.to_string());
    if analysis.weight != 0.0 {
        text.push(Style::Faint, format!("   weight {}", analysis.weight));
    }
    let missing = grammar.missing_parts(analysis);
    if !missing.is_empty() {
        text.push(Style::Bad, format!("   the grammar lacks `{}`", missing.join("`, `")));
    }
    text.end_line();
    text
}

/// The name of the entry, and then those of the lexical rules from the stem outwards.
fn steps(grammar: &Grammar, analysis: &grammar::AnalysedToken) -> Vec<String> {
    let entry = super::entry_name(grammar, analysis.entry()).unwrap_or_default().to_owned();
    [entry].into_iter().chain(analysis.rules().iter().map(|&rule| grammar.rule_name(grammar.rule(rule)))).collect()
}

/// The same record as for a transducer's analysis, for a form that lexical rules build.
pub(crate) fn derivation_json(grammar: &Grammar, analysis: &grammar::AnalysedToken) -> Record {
    let steps = steps(grammar, analysis);
    Record::new("analysis")
        .field("word", &**analysis.form())
        .field("analysis", steps.join(" + "))
        .field("parts", steps)
        .field("weight", json!(0.0))
        .field("missing", json!([]))
}

pub(crate) fn derivation(grammar: &Grammar, analysis: &grammar::AnalysedToken) -> Text {
    let mut text = Text::default();
    text.push(Style::Heading, "ANALYSIS: ").line(Style::Word, steps(grammar, analysis).join(" + "));
    text
}

/// What the grammar lacks for the analysis that is nearest to being of use.
pub(in crate::report) fn obstacle(grammar: &Grammar, analyses: &[Analysis]) -> Option<String> {
    let nearest = analyses.iter().min_by_key(|analysis| grammar.missing_parts(analysis).len())?;
    let missing = grammar.missing_parts(nearest).join("` or `");
    Some(format!("is analysed as {nearest}, but no rule or entry takes `{missing}`"))
}

//! `coverage`: what a corpus does not test.

use super::analysed::Analysed;
use super::parse_each;
use crate::corpus::Coverage;
use crate::report::{Text, coverage as report};
use crate::shell::commands::annotation;
use crate::shell::{Arguments, Outcome, Output, State};

pub(super) fn coverage(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (is_treebank, lists_all) = (list.flag("--trees"), list.flag("--all"));
    let corpus = list.finish(1..=1)?.remove(0);
    if is_treebank || annotation::holds_trees(state, &corpus) {
        return annotation::coverage(state, output, &corpus, lists_all);
    }
    Analysed::during(state, output, &corpus, |state, output, _| of_corpus(state, output, &corpus))
}

fn of_corpus(state: &mut State, output: &mut Output, corpus: &str) -> Outcome {
    let mut coverage = Coverage::default();
    parse_each(
        state,
        output,
        corpus,
        false,
        Some(&|parser, counts, _| Ok(Coverage::of(parser.forest(), counts))),
        |_, parsed, _| {
            coverage.add(parsed.ok().and_then(|sentence| sentence.examined).unwrap_or_default());
            Ok(())
        },
    )?;
    let grammar = state.grammar()?;
    // Rules are fewer and matter more, so they come last, where a terminal still shows them.
    let parts = [
        ("entry", "UNUSED ENTRIES:", coverage.unused_entries(grammar)),
        ("rule", "UNUSED RULES:", coverage.unused_rules(grammar)),
    ];
    for (kind, heading, clauses) in parts {
        if output.is_json() {
            clauses
                .iter()
                .try_for_each(|clause| output.result(|| report::unused_json(grammar, kind, clause), Text::default))?;
        } else {
            output.text(&report::unused_text(grammar, heading, &clauses, output.columns()))?;
        }
    }
    output.result(|| report::summary_json(grammar, &coverage), || report::summary_text(grammar, &coverage))
}

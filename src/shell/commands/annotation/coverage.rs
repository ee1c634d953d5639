//! `coverage` of a treebank: the local trees that the templates miss.

use super::treebank::{analyse, each_tree};
use crate::annotation::{Coverage, Tally};
use crate::report::Text;
use crate::report::annotation::{coverage as report, equations};
use crate::shell::{Outcome, Output, State};
use crate::source::{Lines, Span};

const COMMONEST: usize = 15;

/// Whether a file starts with a bracket that is no word of the grammar.
pub(in crate::shell) fn holds_trees(state: &mut State, typed: &str) -> bool {
    let path = state.path(typed);
    let opened = (typed != "-").then(|| Lines::open(&path, state.reading.encoding).ok()).flatten();
    let Some((lines, Some(_))) = opened else { return state.grammar.is_none() };
    let mut lines = lines.map_while(Result::ok);
    let first = lines.find_map(|line| {
        line.split_whitespace().next().filter(|first| !first.starts_with(['#', '%'])).map(str::to_owned)
    });
    first.is_some_and(|first| {
        (first.starts_with('(') || ["*x*", "PROB"].iter().any(|start| first.starts_with(start)))
            && state.grammar.as_ref().is_none_or(|grammar| grammar.lexicon.word(&first).is_none())
    })
}

pub(in crate::shell) fn coverage(state: &mut State, output: &mut Output, typed: &str, lists_all: bool) -> Outcome {
    let (templates, mut tally, mut coverage) = (state.tools.templates.get(), Tally::default(), Coverage::default());
    let work = |annotator: &mut _, _, tree, budget: &mut _| analyse(annotator, tree, budget);
    tally.errors = each_tree(state, output, (typed, None), work, |_, analysis| {
        tally.add(&Tally::of(&analysis));
        coverage.add(&analysis.annotated);
        Ok(())
    })?;
    let misses = coverage.misses();
    let unused: Vec<Span> =
        templates.spans().enumerate().filter(|&(index, _)| !coverage.is_used(index)).map(|(_, span)| span).collect();
    if output.is_json() {
        let records = misses
            .iter()
            .map(|miss| report::miss_json(miss))
            .chain(unused.iter().map(|&span| report::unused_json(&templates, span)));
        records.into_iter().try_for_each(|record| output.result(|| record, Text::default))?;
    } else {
        output.text(&report::text(
            &misses,
            &templates,
            &unused,
            if lists_all { usize::MAX } else { COMMONEST },
            output.columns(),
        ))?;
    }
    output.result(|| equations::tally_json(&tally), || equations::tally_text(&tally))
}

//! `coverage` of a treebank: the local trees that the templates miss.

use super::each_tree;
use crate::equations::Frames;
use crate::lfg::{Annotator, Coverage, Tally, solve};
use crate::limits::Budget;
use crate::report::Text;
use crate::report::lfg::{annotation, coverage as report};
use crate::shell::{Outcome, Output, State};
use crate::source::{Lines, Span};

const COMMONEST: usize = 15;

/// Whether a file starts with a bracket that is no word of the grammar.
pub(in crate::shell) fn holds_trees(state: &mut State, typed: &str) -> bool {
    let path = state.path(typed);
    let Some(file) = std::fs::File::open(&path).ok().filter(|_| typed != "-" && path.is_file()) else {
        return state.grammar.is_none();
    };
    let mut lines = Lines::new(file, state.reading.encoding).map_while(Result::ok);
    let first = lines.find_map(|line| {
        line.split_whitespace().next().filter(|first| !first.starts_with(['#', '%'])).map(str::to_owned)
    });
    first.is_some_and(|first| {
        (first.starts_with('(') || ["*x*", "PROB"].iter().any(|start| first.starts_with(start)))
            && state.grammar.as_ref().is_none_or(|grammar| grammar.lexicon.word(&first).is_none())
    })
}

pub(in crate::shell) fn coverage(state: &mut State, output: &mut Output, typed: &str, lists_all: bool) -> Outcome {
    let (templates, reading) = (state.templates.get(), state.reading.clone());
    let (mut annotator, mut tally, mut coverage) =
        (Annotator::new(templates.clone()), Tally::default(), Coverage::default());
    tally.errors = each_tree(state, output, typed, |_, _, tree| {
        let mut budget = Budget::timed(reading.limits, &reading.cancel);
        let annotated = annotator.annotate(tree, &mut budget)?;
        tally.add(&annotated, solve(&annotated, Frames::default(), &mut budget)?.is_connected(&annotated));
        coverage.add(&annotator, &annotated);
        Ok(true)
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
    output.result(|| annotation::tally_json(&tally), || annotation::tally_text(&tally))
}

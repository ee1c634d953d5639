//! Parsing one sentence, with the tracer if it is on.

use num_bigint::BigUint;

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::annotation::Analysis;
use crate::chart::Event;
use crate::corpus::Verdict;
use crate::forest::{self, Inside};
use crate::limits::{Budget, Stop};
use crate::pcfg::best_tree;
use crate::report::annotation::parses;
use crate::report::{Style, edges, probability, verdict};
use crate::session::Session;
use crate::shell::state::LastChart;
use crate::source::Diagnostic;
use crate::treebank::Tree;

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "rec WORDS",
    aliases: &["parse"],
    summary: "Parse a sentence, and show its categories and its number of trees.",
    details: "The sentence is split at white space and otherwise taken as it is.",
    example: "rec the knights feast",
    takes: Takes::Words,
    run: rec,
}];

pub(super) const TRACING: &[Command] = &[
    Command {
        usage: "edge_trace",
        aliases: &[],
        summary: "Show each edge as `rec` adds it.",
        details: "A terminal steps from edge to edge. Answering `n` turns the tracer off and finishes the parse.",
        example: "edge_trace",
        takes: Takes::Nothing,
        run: |state, output, arguments| set_tracing(state, output, arguments, true),
    },
    Command {
        usage: "no_edge_trace",
        aliases: &[],
        summary: "Turn the tracer off.",
        details: "",
        example: "no_edge_trace",
        takes: Takes::Nothing,
        run: |state, output, arguments| set_tracing(state, output, arguments, false),
    },
];

/// More would scroll the sentence off a terminal.
const CATEGORIES_ON_A_TERMINAL: usize = 2;

fn set_tracing(state: &mut State, output: &mut Output, arguments: &Arguments, is_tracing: bool) -> Outcome {
    arguments.none()?;
    state.preferences.is_tracing = is_tracing;
    output.line(Style::Faint, if is_tracing { "The edge tracer is on." } else { "The edge tracer is off." })
}

fn rec(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let typed = arguments.words()?;
    let grammar = state.grammar()?.clone();
    let words = grammar.forms(&typed).into_owned();
    (state.last.parsed, state.last.mentioned) = (None, None);
    let mut session = Session::with_whole_chart(grammar.clone(), &state.settings());
    if !output.is_json() {
        output.text(&verdict::string(&words, output.columns()))?;
        output.flush();
    }
    let cancel = state.reading.cancel.clone();
    let was_tracing = state.preferences.is_tracing;
    // The clock would count the time that the user spends reading.
    let mut budget =
        if was_tracing && output.asks { Budget::untimed(state.reading.limits, &cancel) } else { state.budget() };
    let mut trace = |event: Event| {
        if state.preferences.is_tracing
            && cancel.check().is_ok()
            && output.text(&edges::event(&grammar, &event)).is_ok()
            && output.asks
        {
            match output.ask("Continue tracing? [Y/n] ") {
                Some(goes_on) => state.preferences.is_tracing = goes_on,
                None => cancel.set(true),
            }
        }
    };
    let counts = session.parse_within(&words, &mut budget, was_tracing.then_some(&mut trace as _));
    cancel.check().map_err(|stop| stop.blame(""))?;

    let inside = match &counts {
        Ok(counts) => Inside::of(&grammar, session.parser.forest(), counts, &mut budget).map_err(blame)?,
        Err(_) => None,
    };
    let best = inside.as_ref().map(|inside| best_tree(&grammar, session.parser.forest(), inside, &mut budget));
    let best = best.transpose().map_err(blame)?.flatten();
    let mut result = Verdict::new(
        typed,
        session.parser.lattice().unknown_forms(&words),
        &session.parser,
        counts.as_ref().map(Some).map_err(Diagnostic::clone),
    );
    result.likelihood = inside.map(|inside| inside.likelihood);
    result.parses.as_ref().err().into_iter().for_each(|limit| output.report(limit));
    let most = if output.asks { CATEGORIES_ON_A_TERMINAL.min(state.shown()) } else { state.shown() };
    let mut trees = Vec::new();
    if let (Ok(counts), true) = (&counts, grammar.is_typed()) {
        let readings = forest::readings(&grammar, (session.parser.forest(), counts), most, &mut budget);
        (trees, *result.readings.insert(Vec::new())) = readings.map_err(blame)?.into_iter().unzip();
    }
    if counts.is_err() && grammar.extensions.model.is_some() {
        (trees, *result.readings.insert(Vec::new())) = session.best_after_limit(&words, most).into_iter().unzip();
    }
    // A pager would otherwise keep the count until its last page.
    if output.asks && output.pages && counts.as_ref().is_ok_and(|counts| counts.unpackable() > BigUint::from(1u8)) {
        output.line(Style::Good, verdict::summary(&result))?;
    }
    let is_other_category = session.parser.inactive(0, words.len()).next().is_some();
    if counts.as_ref().is_ok_and(|counts| !counts.roots().is_empty()) {
        state.last.note_accepted(&words);
    }
    state.last.parsed = Some(LastChart { words, session, counts: counts.ok() });
    if trees.is_empty() {
        show_result(state, output, &result, best, most)?;
    } else {
        let columns = output.columns();
        output.result(|| verdict::json(&grammar, &result), || verdict::readings(&grammar, &trees, &result, columns))?;
    }
    let has_failed = result.parses.is_ok_and(|parses| parses.is_zero()) && result.unknown.is_empty();
    match &grammar.start {
        _ if !has_failed || output.is_json() => Ok(()),
        Some(start) if is_other_category => {
            output.line(Style::Faint, format!("The start category is {}. `why` says more.", start.text))
        }
        _ => output.line(Style::Faint, "`why` explains it."),
    }
}

fn blame(stop: Stop) -> Diagnostic {
    stop.blame("this sentence")
}

/// With what the grammar adds: f-structures, or the most probable tree.
fn show_result(state: &mut State, output: &mut Output, result: &Verdict, best: Option<Tree>, most: usize) -> Outcome {
    let (grammar, analyses, columns) = (state.grammar()?, first_analyses(state, most)?, output.columns());
    let json = || match verdict::json(grammar, result) {
        record if grammar.extensions.functional.is_some() => {
            record.records("analyses", analyses.iter().map(parses::json))
        }
        record if grammar.extensions.probabilities.is_some() => {
            record.field("tree", best.as_ref().map(Tree::to_string))
        }
        record => record,
    };
    output.result(json, || match best.as_ref().zip(result.likelihood) {
        Some((tree, likelihood)) => probability::most_probable(tree, likelihood.best, result, columns),
        None if analyses.is_empty() => verdict::categories(grammar, result, most),
        None => verdict::analyses(grammar, &analyses, result, columns),
    })
}

/// The f-structures of the first trees of the last sentence, if the grammar has functional equations.
fn first_analyses(state: &State, most: usize) -> Result<Vec<Analysis>, Diagnostic> {
    let (LastChart { words, session, counts }, mut budget) = (state.parsed()?, state.budget());
    let mut analyses = Vec::new();
    let (Some(counts), Some(_)) = (counts, &session.grammar().extensions.functional) else {
        return Ok(analyses);
    };
    for number in (0..most).map(BigUint::from) {
        let derivation = forest::Tree::derivation(session.parser.forest(), counts, number, &budget.limits);
        let Some(mut derivation) = derivation.map_err(blame)? else { break };
        forest::name_parts(&mut derivation, session.grammar(), session.parser.lattice());
        analyses.extend(Analysis::of_parse(session.grammar(), &derivation, words, &mut budget).map_err(blame)?);
    }
    Ok(analyses)
}

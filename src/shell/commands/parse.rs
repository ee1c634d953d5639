//! Parsing one sentence, and looking at its trees and edges.

use num_bigint::BigUint;

use super::pictures::Export;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::chart::{Event, Parser};
use crate::corpus::{Verdict, look_up};
use crate::forest::{Count, Counts, NodeId, Tree};
use crate::lfg::Analysis;
use crate::limits::Budget;
use crate::report::pictures::{ChartFigure, Figure, Format, TreeFigure};
use crate::report::{Style, Text, counted, edges, lfg, tree, verdict};
use crate::shell::arguments::number;
use crate::shell::state::Parsed;
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "rec WORDS",
        aliases: &["parse"],
        summary: "Parse a sentence, and show its categories and its number of trees.",
        details: "The sentence is split at white space and otherwise taken as it is.",
        example: "rec the knights feast",
        takes: Takes::Words,
        run: rec,
    },
    Command {
        usage: "tree [I J] [N] [--save FILE] [--format NAME]",
        aliases: &[],
        summary: "Show the trees of the last sentence, with a matrix at each node.",
        details: "With I and J, the trees between those positions. With N, only the N-th tree, however many there are. \
                  --save writes a picture: .svg, .dot, .tex, or Penn brackets in .penn. --format alone prints it.",
        example: "tree 0 2",
        takes: Takes::Nothing,
        run: |state, output, arguments| trees(state, output, arguments, false),
    },
    Command {
        usage: "draw [I J] [N] [--save FILE] [--format NAME]",
        aliases: &[],
        summary: "Draw the same trees compactly.",
        details: "A tree that is wider than the terminal becomes an outline. The options are those of `tree`.",
        example: "draw 1",
        takes: Takes::Nothing,
        run: |state, output, arguments| trees(state, output, arguments, true),
    },
    Command {
        usage: "edge I J",
        aliases: &[],
        summary: "Show the inactive and active edges between two positions.",
        details: "An edge that subsumption dropped is shown too, and says so.",
        example: "edge 0 2",
        takes: Takes::Nothing,
        run: edge,
    },
    Command {
        usage: "chart [--save FILE] [--format NAME]",
        aliases: &[],
        summary: "List the categories that were found over each span.",
        details: "A category in brackets was dropped by subsumption. The options are those of `tree`.",
        example: "chart",
        takes: Takes::Nothing,
        run: chart,
    },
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
    state.is_tracing = is_tracing;
    output.line(Style::Faint, if is_tracing { "The edge tracer is on." } else { "The edge tracer is off." })
}

fn rec(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let typed = arguments.words()?;
    let grammar = state.grammar()?.clone();
    let words = grammar.forms(&typed).into_owned();
    state.parsed = None;
    let mut parser = Parser::new(grammar.clone(), state.mode(false));
    if !output.is_json() {
        output.text(&verdict::string(&words, output.columns()))?;
        output.flush();
    }
    let cancel = state.reading.cancel.clone();
    let was_tracing = state.is_tracing;
    // The clock would count the time that the user spends reading.
    let mut budget =
        if was_tracing && output.asks { Budget::untimed(state.reading.limits, &cancel) } else { state.budget() };
    let mut trace = |event: Event| {
        if state.is_tracing
            && cancel.check().is_ok()
            && output.text(&edges::event(&grammar, &event)).is_ok()
            && output.asks
        {
            match output.ask("Continue tracing? [Y/n] ") {
                Some(goes_on) => state.is_tracing = goes_on,
                None => cancel.set(true),
            }
        }
    };
    let counts = parser.parse(&look_up(&grammar, &words), &mut budget, was_tracing.then_some(&mut trace as _));
    cancel.check().map_err(|stop| stop.blame(""))?;

    let result = Verdict::new(typed, &parser, counts.as_ref().map(Some).map_err(Diagnostic::clone));
    result.parses.as_ref().err().into_iter().for_each(|limit| output.report(limit));
    let most = if output.asks { CATEGORIES_ON_A_TERMINAL.min(state.shown()) } else { state.shown() };
    let is_other_category = parser.inactive(0, words.len()).next().is_some();
    state.parsed = Some(Parsed { words, parser, counts: counts.ok() });
    show_result(state, output, &result, most)?;
    let has_failed = result.parses.is_ok_and(|parses| parses.is_zero()) && result.unknown.is_empty();
    match &grammar.start {
        _ if !has_failed || output.is_json() => Ok(()),
        Some(start) if is_other_category => {
            output.line(Style::Faint, format!("The start category is {}. `why` says more.", start.text))
        }
        _ => output.line(Style::Faint, "`why` explains it."),
    }
}

/// With what the grammar's notation adds: c-structures and f-structures, or the most probable tree.
fn show_result(state: &mut State, output: &mut Output, result: &Verdict, most: usize) -> Outcome {
    let (probabilities, analyses, columns) = (state.probabilities(), first_analyses(state, most)?, output.columns());
    let (grammar, words) = (state.grammar()?, &state.parsed()?.words);
    let best = probabilities
        .as_ref()
        .filter(|_| result.parses.is_ok())
        .map(|own| own.best(grammar, words, &mut Default::default(), &mut state.budget()));
    let (tree, logarithm) = best.transpose().map_err(|stop| stop.blame("this sentence"))?.flatten().unzip();
    let json = || match verdict::json(grammar, result) {
        record if grammar.functional.is_some() => record.records("analyses", analyses.iter().map(lfg::parses::json)),
        record if probabilities.is_some() => super::lfg::tree_json(record, tree.as_ref(), logarithm),
        record => record,
    };
    output.result(json, || match tree.as_ref().zip(logarithm) {
        Some((tree, logarithm)) => lfg::parses::most_probable(tree, logarithm, result, columns),
        None if analyses.is_empty() => verdict::categories(grammar, result, most),
        None => lfg::parses::first(&analyses, result, columns),
    })
}

/// The c-structures and f-structures of the last sentence, if the grammar is in the `.lfg` notation.
fn first_analyses(state: &State, most: usize) -> Result<Vec<Analysis>, Diagnostic> {
    let Parsed { words, parser, counts: Some(counts) } = state.parsed()? else { return Ok(Vec::new()) };
    Analysis::of_parses(
        parser.grammar(),
        (parser.forest(), counts),
        (0..most).map(BigUint::from),
        words,
        &mut state.budget(),
    )
    .map_err(|stop| stop.blame("this sentence"))
}

pub(super) fn span(parsed: &Parsed, start: &str, end: &str) -> Result<(usize, usize), Diagnostic> {
    let (start, end, length) = (number(start)?, number(end)?, parsed.words.len());
    if start <= end && end <= length {
        return Ok((start, end));
    }
    Err(Diagnostic::error(format!("there is no span from {start} to {end}"))
        .help(format!("the positions run from 0 to {length}")))
}

fn trees(state: &mut State, output: &mut Output, arguments: &Arguments, is_drawn: bool) -> Outcome {
    let mut list = arguments.list()?;
    let export = Export::take(&mut list, state)?;
    let numbers = list.finish(0..=3)?;
    let parsed = state.parsed()?;
    let whole = parsed.counts()?;
    let (grammar, forest) = (parsed.parser.grammar(), parsed.parser.forest());
    let of_span;
    let (counts, goals) = match &numbers[..] {
        [start, end, ..] => {
            let (start, end) = span(parsed, start, end)?;
            let roots = parsed.parser.inactive(start, end).filter(|&edge| !forest.is_dropped(edge)).collect();
            of_span =
                Counts::new(forest, roots, &mut state.budget()).map_err(|stop| stop.blame("counting these trees"))?;
            (&of_span, &[][..])
        }
        _ => (whole, grammar.start.as_ref().map_or(&[][..], |start| &start.alternatives)),
    };
    let (total, available, columns) = (counts.total(), counts.unpackable(), output.columns());
    if total.is_zero() {
        return output.line(Style::Bad, "no tree");
    }
    let unpack = |number: &BigUint| {
        let unpacked = Tree::unpack(grammar, forest, counts, goals, number - 1u8, &state.reading.limits)
            .map_err(|stop| stop.blame("this tree"))?;
        unpacked.ok_or_else(|| {
            Diagnostic::error(format!("there is no tree {number}")).help(format!("the trees run from 1 to {available}"))
        })
    };
    let analyse = |tree: &Tree| {
        Analysis::of_parse(grammar, &tree.nodes, &parsed.words, &mut state.budget())
            .map_err(|stop| stop.blame("this tree"))
    };
    let show = |number: BigUint| {
        let unpacked = unpack(&number)?;
        let of = if total == Count::Infinite { "infinitely many".to_owned() } else { total.to_string() };
        let mut text = Text::of_line(Style::Heading, format!("TREE {number} OF {of}"));
        text.append(&match (analyse(&unpacked)?, is_drawn) {
            (Some(analysis), true) => lfg::drawn(&analysis.annotated.tree, columns),
            (Some(analysis), false) => lfg::parses::text(&analysis, columns),
            (None, true) => tree::drawn(grammar, &unpacked, &parsed.words, columns),
            (None, false) => tree::with_matrices(grammar, &unpacked, &parsed.words),
        });
        Ok::<_, Diagnostic>(text)
    };
    let wanted: Option<BigUint> =
        numbers.last().filter(|_| numbers.len() % 2 == 1).map(|last| number(last)).transpose()?;
    if wanted == Some(BigUint::ZERO) {
        return Err(arguments.misuse("trees are numbered from 1"));
    }
    let first = |most: usize| (1..=most).map(BigUint::from).take_while(|number| *number <= available);
    if let Some(export) = export {
        let most = if export.format == Format::Penn { state.shown() } else { 1 };
        if wanted.is_none() && available > most.into() {
            output.message(&Text::of_line(Style::Faint, "There are more trees, and a number picks any one."))?;
        }
        let figure = |number| {
            let unpacked = unpack(&number)?;
            Ok(Figure::Tree(match analyse(&unpacked)? {
                Some(analysis) => {
                    TreeFigure::annotated(&analysis.annotated, (!is_drawn).then_some(&analysis.structure))
                }
                None => TreeFigure::new(grammar, &unpacked, &parsed.words, !is_drawn),
            }))
        };
        let chosen: Vec<BigUint> = wanted.map_or_else(|| first(most).collect(), |wanted| vec![wanted]);
        return export.write(state, output, &chosen.into_iter().map(figure).collect::<Result<Vec<_>, Diagnostic>>()?);
    } else if let Some(wanted) = wanted {
        return output.text(&show(wanted)?);
    }
    let most = if output.asks { usize::MAX } else { state.shown() };
    let saw_all = output.each(first(most).map(show))?;
    if saw_all && available > most.into() {
        output.line(
            Style::Faint,
            format!("\u{2026} and {} more; `tree N` shows any one, and `set shown N` more at once", available - most),
        )?;
    } else if saw_all && total == Count::Infinite {
        output.line(Style::Faint, "\u{2026} and infinitely many more, by way of a cycle of unary or empty rules")?;
    }
    Ok(())
}

fn chart(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let export = Export::take(&mut list, state)?;
    list.finish(0..=0)?;
    let Parsed { words, parser, counts } = state.parsed()?;
    match export {
        Some(export) => export.write(state, output, &[Figure::Chart(ChartFigure::new(parser, words, counts.as_ref()))]),
        None => output.text(&edges::overview(parser, words).draw(output.columns())),
    }
}

fn edge(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let positions = arguments.list()?.finish(2..=2)?;
    let parsed = state.parsed()?;
    let (start, end) = span(parsed, &positions[0], &positions[1])?;
    let parser = &parsed.parser;
    let (inactive, active): (Vec<NodeId>, _) = (parser.inactive(start, end).collect(), parser.active(start, end));

    let mut title = Text::default();
    title
        .push(Style::Heading, "SPANS: ")
        .push(Style::Faint, "< ")
        .push(Style::Word, parsed.words[start..end].join(" "))
        .push(Style::Faint, " >");
    title.line(
        Style::Faint,
        format!("   {} inactive, {}", inactive.len(), counted(active.len(), "active edge", "active edges")),
    );
    if parser.is_staged() {
        title
            .line(Style::Faint, "The staged parser builds only what may be in a parse; `set parser chart` builds all.");
    }
    output.text(title.end_line())?;
    let inactive =
        section("INACTIVE EDGES:", (0..inactive.len()).map(|index| edges::inactive_edge(parser, &inactive, index)));
    let active = section("ACTIVE EDGES:", active.iter().map(|edge| edges::active_edge(parser.grammar(), edge)));
    output.each(inactive.chain(active).map(Ok)).map(drop)
}

/// Numbers the edges, and puts a heading above the first.
fn section(heading: &str, edges: impl ExactSizeIterator<Item = Text>) -> impl Iterator<Item = Text> {
    let none = (edges.len() == 0).then(|| Text::of_line(Style::Heading, format!("{heading} none")));
    none.into_iter().chain((1..).zip(edges).map(move |(number, edge)| {
        let mut text = Text::default();
        if number == 1 {
            text.line(Style::Heading, heading).end_line();
        }
        text.push(Style::Faint, format!("{number}. ")).append(&edge);
        text
    }))
}

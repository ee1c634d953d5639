//! The edges of the last sentence's chart.

use super::pictures::Export;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::forest::NodeId;
use crate::report::pictures::{ChartFigure, Figure};
use crate::report::{Style, Text, counted, edges};
use crate::session::Session;
use crate::shell::arguments::number;
use crate::shell::state::LastChart;
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "edge I J [--path PATH]",
        aliases: &[],
        summary: "Show the inactive and active edges between two positions.",
        details: "An edge that subsumption dropped is shown too, and says so. --path shows only the value there.",
        example: "edge 0 2",
        takes: Takes::Nothing,
        run: edge,
    },
    Command {
        usage: "chart [--save FILE] [--format NAME] [--force]",
        aliases: &[],
        summary: "List the categories that were found over each span.",
        details: "A category in brackets was dropped by subsumption. The options are those of `tree`.",
        example: "chart",
        takes: Takes::Nothing,
        run: chart,
    },
];

pub(super) fn span(parsed: &LastChart, start: &str, end: &str) -> Result<(usize, usize), Diagnostic> {
    let (start, end, length) = (number(start)?, number(end)?, parsed.words.len());
    if start <= end && end <= length {
        return Ok((start, end));
    }
    Err(Diagnostic::error(format!("there is no span from {start} to {end}"))
        .help(format!("the positions run from 0 to {length}")))
}

fn chart(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let export = Export::take(&mut list, state)?;
    list.finish(0..=0)?;
    let LastChart { words, session: Session { parser, .. }, counts } = state.parsed()?;
    match export {
        Some(export) => export.write(state, output, &[Figure::Chart(ChartFigure::new(parser, words, counts.as_ref()))]),
        None => output.text(&edges::overview(parser, words).draw(output.columns())),
    }
}

fn edge(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let path = list.value("--path")?;
    let positions = list.finish(2..=2)?;
    state.zoomed(path, |state| show_edges(state, output, &positions))
}

fn show_edges(state: &State, output: &mut Output, positions: &[String]) -> Outcome {
    let parsed = state.parsed()?;
    let (start, end) = span(parsed, &positions[0], &positions[1])?;
    let parser = &parsed.session.parser;
    let (inactive, active): (Vec<NodeId>, _) = (parser.inactive(start, end).collect(), parser.active(start, end));
    if output.is_json() {
        let records = (0..inactive.len()).map(|index| edges::inactive_json(parser, &inactive, index));
        for record in records.chain(active.iter().map(|edge| edges::active_json(parser.grammar(), edge))) {
            output.rendered(&record?.into_text())?;
        }
        return Ok(());
    }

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

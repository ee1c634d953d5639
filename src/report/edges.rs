//! The chart: single edges, and an overview of them all.

use super::grammar::{category_json, entry_name, local_tree, local_tree_json};
use super::shown::Shown;
use super::{Column, Record, Style, Table, Text, counted};
use crate::chart::{ActiveEdge, Event, Parser};
use crate::forest::{Constituent, NodeId, Way};
use crate::grammar::Grammar;
use crate::source::Diagnostic;

/// The rule that built an edge or a node of a tree, in the manual's words.
pub(super) fn origin(grammar: &Grammar, way: Way) -> String {
    match way {
        Way::Rule(rule, _) => grammar.rule_name(grammar.rule(rule)),
        Way::Entry(entry) => entry_name(grammar, entry).unwrap_or("lexical entry").to_owned(),
        _ => "lexical entry".to_owned(),
    }
}

fn span_line(text: &mut Text, start: usize, end: usize) -> &mut Text {
    text.push(Style::Heading, format!("SPAN {start} TO {end}")).push(Style::Plain, "   ")
}

fn origins(grammar: &Grammar, ways: impl Iterator<Item = Way>) -> Vec<String> {
    let mut origins: Vec<String> = ways.map(|way| origin(grammar, way)).collect();
    origins.sort_unstable();
    origins.dedup();
    origins
}

fn inactive(grammar: &Grammar, edge: &Constituent, ways: impl Iterator<Item = Way>, note: Option<String>) -> Text {
    let mut text = Text::default();
    span_line(&mut text, edge.start, edge.end).line(Style::Name, origins(grammar, ways).join("; "));
    note.into_iter().for_each(|note| _ = text.line(Style::Warning, note));
    Shown::of(grammar, &edge.category, 1).write(&mut text);
    text
}

/// The `index`-th of the inactive edges of a span.
pub(crate) fn inactive_edge(parser: &Parser, edges: &[NodeId], index: usize) -> Text {
    let edge = parser.forest().constituent(edges[index]);
    let general = edge.subsumed_by.and_then(|general| edges.binary_search(&general).ok());
    let note = general.map(|general| format!("dropped: subsumed by inactive edge {} of this span", general + 1));
    inactive(parser.grammar(), edge, parser.forest().ways(edge.node), note)
}

pub(crate) fn inactive_json(parser: &Parser, edges: &[NodeId], index: usize) -> Result<Record, Diagnostic> {
    let (grammar, forest) = (parser.grammar(), parser.forest());
    let edge = forest.constituent(edges[index]);
    let general = edge.subsumed_by.and_then(|general| edges.binary_search(&general).ok());
    let label =
        super::tree::node_label(grammar, &edge.category, edge.category.root(0), forest.ways(edge.node).last(), None);
    let record = Record::new("edge")
        .field("span", [edge.start, edge.end])
        .field("active", false)
        .field("label", label)
        .field("rules", origins(grammar, forest.ways(edge.node)))
        .field("subsumed_by", general.map(|general| general + 1));
    category_json(record, &Shown::without_bookkeeping(grammar, &edge.category, 1))
}

pub(crate) fn active_json(grammar: &Grammar, edge: &ActiveEdge) -> Result<Record, Diagnostic> {
    let rule = grammar.rule(edge.rule);
    let record = Record::new("edge").field("span", [edge.start, edge.end]).field("active", true);
    let record = record.field("rule", grammar.rule_name(rule)).field("found", edge.dot);
    local_tree_json(record, grammar, rule, edge.dot, &edge.fs, ["category", "needs"])
}

pub(crate) fn active_edge(grammar: &Grammar, edge: &ActiveEdge) -> Text {
    let rule = grammar.rule(edge.rule);
    let mut text = Text::default();
    span_line(&mut text, edge.start, edge.end).push(Style::Name, grammar.rule_name(rule));
    text.line(Style::Faint, format!("   has {} of {}", edge.dot, counted(rule.arity, "daughter", "daughters")));
    local_tree(&mut text, grammar, rule, edge.dot, &edge.fs, "AFTER GETTING:");
    text
}

pub(crate) fn event(grammar: &Grammar, event: &Event) -> Text {
    let (heading, edge) = match event {
        Event::Inactive(edge, way) => ("NEW INACTIVE EDGE", inactive(grammar, edge, [*way].into_iter(), None)),
        Event::Active(edge) => ("NEW ACTIVE EDGE", active_edge(grammar, edge)),
        Event::Dropped(edge) => (
            "DROPPED EDGE",
            inactive(grammar, edge, [].into_iter(), Some("subsumed by a more general edge".to_owned())),
        ),
    };
    let mut text = Text::of_line(Style::Faint, heading);
    text.append(&edge).end_line();
    text
}

/// A row for each span that has an inactive edge, and for each word.
pub(crate) fn overview(parser: &Parser, words: &[String]) -> Table {
    let (grammar, forest) = (parser.grammar(), parser.forest());
    let mut table = Table::new([
        Column::number("from"),
        Column::number("to"),
        Column::text("words"),
        Column::text("inactive edges"),
        Column::number("active"),
    ]);
    let mut spans: Vec<(usize, usize)> = forest.constituents().iter().map(|edge| (edge.start, edge.end)).collect();
    spans.extend((0..words.len()).map(|start| (start, start + 1)));
    // Every position has the same empty edges.
    spans.retain(|&(start, end)| start < end || start == 0);
    spans.sort_unstable_by_key(|&(start, end)| (end - start, start));
    spans.dedup();
    for (start, end) in spans {
        let label = |edge: NodeId| {
            let category = &forest.constituent(edge).category;
            let label = super::tree::node_label(grammar, category, category.root(0), forest.ways(edge).last(), None);
            if forest.is_dropped(edge) { format!("({label})") } else { label }
        };
        let mut labels: Vec<String> = parser.inactive(start, end).map(label).collect();
        labels.sort_unstable();
        let tally =
            |same: &[String]| if same.len() == 1 { same[0].clone() } else { format!("{}×{}", same[0], same.len()) };
        let labels: Vec<String> = labels.chunk_by(|left, right| left == right).map(tally).collect();
        let covered = if start == end { "(none)".to_owned() } else { super::compare::abridged(&words[start..end]) };
        let is_unknown = end == start + 1 && parser.lattice().unknown().contains(&start);
        let (style, labels) =
            if is_unknown { (Style::Bad, "unknown word".to_owned()) } else { (Style::Plain, labels.join(" ")) };
        table.add(
            style,
            [start.to_string(), end.to_string(), covered, labels, parser.active_count(start, end).to_string()],
        );
    }
    table
}

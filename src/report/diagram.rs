//! The steps of a construction, as context-free rules or as an automaton, in text or DOT.

use super::{Record, Style, Text};
use crate::approx::{Diagram, DiagramState, Production};

fn written(production: &Production) -> String {
    format!("{} -> {}", production.mother, production.daughters.join(" ")).trim_end().to_owned()
}

/// Graphviz reads entities in labels too.
fn escaped(text: &str) -> String {
    super::text::escaped(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl Diagram {
    pub fn text(&self, columns: usize) -> Text {
        let mut text = Text::default();
        match self {
            Diagram::Grammar(productions) => {
                for Production { mother, daughters } in productions {
                    text.push(Style::Name, mother).push(Style::Faint, " -> ").wrapped(
                        Style::Plain,
                        &daughters.join(" "),
                        columns,
                    );
                }
            }
            Diagram::Automaton(states) => {
                for (number, state) in states.iter().enumerate() {
                    let roles = [(number == 0, "  start"), (state.is_final, "  final")];
                    text.push(Style::Heading, format!("state {number}"));
                    text.line(Style::Good, roles.iter().filter(|role| role.0).map(|role| role.1).collect::<String>());
                    for note in &state.notes {
                        text.pad_to(4).wrapped(Style::Faint, note, columns);
                    }
                    for (label, to) in &state.arcs {
                        text.pad_to(2)
                            .push(Style::Word, label.as_deref().unwrap_or("ε"))
                            .line(Style::Plain, format!(" → {to}"));
                    }
                }
            }
        }
        text
    }

    pub fn json(&self, record: Record) -> Record {
        match self {
            Diagram::Grammar(productions) => {
                let rule = |rule: &Production| {
                    Record::object().field("mother", &rule.mother).field("daughters", &rule.daughters)
                };
                record.records("rules", productions.iter().map(rule))
            }
            Diagram::Automaton(states) => {
                let state = |state: &DiagramState| {
                    Record::object()
                        .field("final", state.is_final)
                        .field("items", &state.notes)
                        .field("arcs", &state.arcs)
                };
                record.records("states", states.iter().map(state))
            }
        }
    }

    /// It starts as the picture of `approx save` does, and so counts as an earlier output of that kind.
    pub fn dot(&self) -> String {
        let mut dot = "digraph automaton {\n  rankdir=LR;\n  node [shape=circle, fontname=Helvetica];\n  \
                       edge [fontname=Helvetica, fontsize=11];\n"
            .to_owned();
        let lines = |lines: &[String]| lines.iter().map(|line| escaped(line) + "\\l").collect::<String>();
        match self {
            Diagram::Grammar(productions) => {
                let mut rules: std::collections::BTreeMap<&str, Vec<String>> = Default::default();
                for production in productions {
                    rules.entry(&production.mother).or_default().push(written(production));
                }
                for (mother, own) in &rules {
                    dot += &format!("  \"{}\" [shape=box, label=\"{}\"];\n", escaped(mother), lines(own));
                }
                let uses = productions
                    .iter()
                    .flat_map(|rule| rule.daughters.iter().map(move |daughter| (&rule.mother, daughter)));
                for (mother, daughter) in uses.collect::<std::collections::BTreeSet<_>>() {
                    if rules.contains_key(daughter.as_str()) {
                        dot += &format!("  \"{}\" -> \"{}\";\n", escaped(mother), escaped(daughter));
                    }
                }
            }
            Diagram::Automaton(states) => {
                if !states.is_empty() {
                    dot += "  start [shape=point];\n  start -> 0;\n";
                }
                for (number, state) in states.iter().enumerate() {
                    let shape = if state.notes.is_empty() { "circle" } else { "box" };
                    let notes =
                        if state.notes.is_empty() { String::new() } else { format!("\\n{}", lines(&state.notes)) };
                    let rings = 1 + usize::from(state.is_final);
                    dot += &format!("  {number} [shape={shape}, peripheries={rings}, label=\"{number}{notes}\"];\n");
                    for (label, to) in &state.arcs {
                        let style = if label.is_none() { ", style=dashed" } else { "" };
                        dot += &format!(
                            "  {number} -> {to} [label=\"{}\"{style}];\n",
                            escaped(label.as_deref().unwrap_or("ε"))
                        );
                    }
                }
            }
        }
        dot + "}\n"
    }
}

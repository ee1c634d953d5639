//! A Graphviz picture, with one edge for all the words between two states.

use super::{AutomatonWriter, quoted};
use crate::limits::Stop;

/// A label starts a new line once it is this long.
const LINE_LENGTH: usize = 24;

pub(super) fn write(writer: &mut AutomatonWriter) -> Result<(), Stop> {
    writer.line("digraph automaton {\n  rankdir=LR;")?;
    writer.line("  node [shape=circle, fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=11];")?;
    if !writer.dfa.is_empty() {
        writer.line("  start [shape=point];\n  start -> 0;")?;
    }
    for state in writer.dfa.states() {
        if writer.dfa.is_accepting(state) {
            writer.line(format!("  {state} [shape=doublecircle];"))?;
        }
        for (to, words) in writer.words_by_target(state) {
            writer.line(format!("  {state} -> {to} [label={}];", label(&words)))?;
        }
    }
    writer.line("}")
}

fn label(words: &[&str]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut().filter(|line| line.len() < LINE_LENGTH) {
            Some(line) => *line += &format!(", {word}"),
            None => lines.push((*word).to_owned()),
        }
    }
    // Graphviz reads entities in labels, and limits the length of a line in a string.
    let label = quoted(&lines.join(",\n").replace('&', "&amp;"));
    label.replace('\n', if label.len() > 4_000 { "\\n\" +\n    \"" } else { "\\n" })
}

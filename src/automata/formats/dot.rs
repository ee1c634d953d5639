//! A Graphviz picture, with one edge for all the words between two states.

use super::{Page, quoted};
use crate::limits::Stop;

/// A label starts a new line once it is this long.
const LINE_LENGTH: usize = 24;

pub(super) fn write(page: &mut Page) -> Result<(), Stop> {
    page.line("digraph automaton {\n  rankdir=LR;")?;
    page.line("  node [shape=circle, fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=11];")?;
    if !page.dfa.is_empty() {
        page.line("  start [shape=point];\n  start -> 0;")?;
    }
    for state in page.dfa.states() {
        if page.dfa.is_accepting(state) {
            page.line(format!("  {state} [shape=doublecircle];"))?;
        }
        for (to, words) in page.words_by_target(state) {
            page.line(format!("  {state} -> {to} [label={}];", label(&words)))?;
        }
    }
    page.line("}")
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

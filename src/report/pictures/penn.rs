//! Penn Treebank brackets, a tree a line.

use super::{ChartFigure, TreeFigure};
use crate::report::Style;
use crate::report::text::escaped;
use crate::treebank::bracket_token;

fn token(text: &str) -> String {
    let token = bracket_token(&escaped(text)).into_owned();
    // Some readers take a backslash as the escape of a bracket after it.
    if token.ends_with('\\') { token + " " } else { token }
}

const NO_WORDS: &str = "(-NONE- *)";

pub(super) fn tree(tree: &TreeFigure) -> String {
    let mut text = String::new();
    // `None` closes a bracket.
    let mut pending = vec![Some(0)];
    while let Some(next) = pending.pop() {
        let Some(shape) = next.map(|index| &tree.shapes[index]) else {
            text.push(')');
            continue;
        };
        text += if text.is_empty() { "" } else { " " };
        match shape.style {
            Style::Word => text += &token(&shape.label),
            _ if shape.children.is_empty() => text += NO_WORDS,
            _ => {
                text += &format!("({}", token(&shape.label));
                pending.push(None);
                pending.extend(shape.children.clone().rev().map(Some));
            }
        }
    }
    text + "\n"
}

/// A flat bracket for each label over each span.
pub(super) fn chart(chart: &ChartFigure) -> String {
    let mut text = String::new();
    for cell in &chart.cells {
        let words: Vec<String> = chart.words[cell.start..cell.end].iter().map(|word| token(word)).collect();
        let words = if words.is_empty() { NO_WORDS.to_owned() } else { words.join(" ") };
        let labels: std::collections::BTreeSet<String> = cell.edges.iter().map(|edge| token(&edge.label)).collect();
        text.extend(labels.into_iter().map(|label| format!("({label} {words})\n")));
    }
    text
}

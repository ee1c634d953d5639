//! Parse trees: with a matrix at each node, as in the manual, or drawn with short labels.

use super::drawing::{self, Shape};
use super::edges::origin;
use super::matrix::Matrices;
use super::{Style, Text};
use crate::forest::{Tree, Way};
use crate::fs::{Fs, Value};
use crate::grammar::Grammar;

const INDENT: usize = 4;

/// A short name for a node: its category's own, or what the rule that built it calls it, or
/// `role`, which is what the rule above it does.
pub(super) fn node_label(
    grammar: &Grammar,
    fs: &Fs,
    category: Value,
    way: Option<Way>,
    role: Option<String>,
) -> String {
    let as_mother = || match way? {
        Way::Rule(rule, _) => grammar.role_label(grammar.rule(rule), 0),
        _ => None,
    };
    grammar.label(fs, category).or_else(as_mother).or(role).unwrap_or_else(|| "lex".to_owned())
}

pub(crate) fn with_matrices(grammar: &Grammar, tree: &Tree, words: &[String]) -> Text {
    let mut text = Text::default();
    let mut matrices = Matrices::new(&tree.categories, &grammar.symbols, tree.categories.roots());
    let mut pending = vec![(0, 0)];
    while let Some((index, indent)) = pending.pop() {
        let node = &tree.nodes[index];
        if node.way != Way::Terminal {
            text.pad_to(indent)
                .push(Style::Faint, "* ")
                .push(Style::Name, origin(grammar, node.way))
                .line(Style::Faint, " *");
            matrices.write(text.pad_to(indent), tree.categories.root(index));
        }
        if !matches!(node.way, Way::Rule(..)) {
            text.pad_to(indent).line(Style::Word, format!("<{}>", node.text(words)));
        }
        pending.extend(node.children.clone().rev().map(|child| (child, indent + INDENT)));
    }
    text
}

pub(crate) fn drawn(grammar: &Grammar, tree: &Tree, words: &[String], columns: usize) -> Text {
    let mut shapes = shapes(grammar, tree, words);
    for (index, _) in tree.nodes.iter().enumerate().filter(|(_, node)| matches!(node.way, Way::Entry(_))) {
        let (categories, word) = (&tree.categories, shapes[index].children.start);
        let gloss = grammar
            .gloss_feature
            .and_then(|gloss| categories.node(categories.follow(categories.root(index), &[gloss])?).name());
        if let Some(gloss) = gloss {
            shapes[word].label += &format!(" \u{2018}{}\u{2019}", grammar.symbols.name(gloss));
        }
    }
    drawing::draw(&shapes, columns)
}

/// A short name for each node.
pub(crate) fn labels(grammar: &Grammar, tree: &Tree, words: &[String]) -> Vec<String> {
    shapes(grammar, tree, words).into_iter().take(tree.nodes.len()).map(|shape| shape.label).collect()
}

/// A shape for each node in the tree's order, and then the leaves below entries and empty rules.
pub(super) fn shapes(grammar: &Grammar, tree: &Tree, words: &[String]) -> Vec<Shape> {
    let mut roles = vec![None; tree.nodes.len()];
    let mut shapes = Vec::new();
    let mut leaves = Vec::new();
    for (index, node) in tree.nodes.iter().enumerate() {
        let word = || Shape { label: node.text(words), style: Style::Word, children: 0..0 };
        let mut children = node.children.clone();
        match node.way {
            Way::Terminal => {
                shapes.push(word());
                continue;
            }
            Way::Rule(rule, _) if !children.is_empty() => {
                children
                    .clone()
                    .zip(1..)
                    .for_each(|(child, root)| roles[child] = grammar.role_label(grammar.rule(rule), root));
            }
            way => {
                children = tree.nodes.len() + leaves.len()..tree.nodes.len() + leaves.len() + 1;
                let is_empty = matches!(way, Way::Rule(..));
                leaves.push(if is_empty {
                    Shape { label: "ε".to_owned(), style: Style::Faint, children: 0..0 }
                } else {
                    word()
                });
            }
        }
        let label =
            node_label(grammar, &tree.categories, tree.categories.root(index), Some(node.way), roles[index].take());
        shapes.push(Shape { label, style: Style::Name, children });
    }
    shapes.append(&mut leaves);
    shapes
}

//! Parse trees: with a matrix at each node, as in the manual, or drawn with short labels.

use serde_json::json;

use super::category_json::CategoryWriter;
use super::drawing::{self, Shape};
use super::edges::origin;
use super::grammar::entry_name;
use super::shown::{Shown, label_values};
use super::{Record, Style, Text};
use crate::forest::{Tree, Way};
use crate::fs::{Fs, Value, Workspace};
use crate::grammar::Grammar;
use crate::limits::deeper;
use crate::source::Diagnostic;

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
    let gap = || grammar.typed.as_ref()?.gap_label(fs, category);
    let label = grammar.label(fs, category).map(|label| label + &gap().unwrap_or_default());
    label.or_else(as_mother).or(role).unwrap_or_else(|| "lex".to_owned())
}

pub(crate) fn with_matrices(grammar: &Grammar, tree: &Tree, words: &[String]) -> Text {
    let mut text = Text::default();
    let shown = Shown::of(grammar, &tree.categories, tree.nodes.len());
    let mut matrices = shown.matrices(tree.nodes.len());
    // An outline needs more of the line than a matrix does.
    let step = if grammar.is_typed() { INDENT / 2 } else { INDENT };
    let mut pending = vec![(0, 0)];
    while let Some((index, indent)) = pending.pop() {
        let node = &tree.nodes[index];
        if node.way != Way::Terminal {
            text.pad_to(indent)
                .push(Style::Faint, "* ")
                .push(Style::Name, origin(grammar, node.way))
                .line(Style::Faint, " *");
            shown.write_root(text.pad_to(indent), &mut matrices, index);
        }
        if !matches!(node.way, Way::Rule(..)) {
            text.pad_to(indent).line(Style::Word, format!("<{}>", node.text(words)));
        }
        pending.extend(node.children.clone().rev().map(|child| (child, indent + step)));
    }
    shown.write_note(&mut text);
    text
}

pub(crate) fn json(record: Record, grammar: &Grammar, tree: &Tree, words: &[String]) -> Result<Record, Diagnostic> {
    let shown = Shown::without_bookkeeping(grammar, &tree.categories, tree.nodes.len());
    let categories = CategoryWriter::new(&shown, tree.nodes.len());
    let labels = labels(grammar, tree, words);
    let mut writer = NodeWriter { grammar, tree, words, labels, categories, written: String::new() };
    writer.categories.place.push(json!("root"));
    writer.write(0);
    writer.categories.finish(record.raw("root", &writer.written))
}

struct NodeWriter<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    words: &'a [String],
    labels: Vec<String>,
    categories: CategoryWriter<'a>,
    written: String,
}

impl NodeWriter<'_> {
    fn write(&mut self, index: usize) {
        let node = &self.tree.nodes[index];
        let (key, origin) = match node.way {
            Way::Rule(..) => ("rule", origin(self.grammar, node.way)),
            _ => ("word", node.text(self.words)),
        };
        let (label, origin) = (json!(self.labels[index]), json!(origin));
        self.written += &format!(r#"{{"label":{label},"span":[{},{}],"{key}":{origin}"#, node.start, node.end);
        if let Way::Entry(entry) = node.way
            && let Some(name) = entry_name(self.grammar, entry)
        {
            self.written += &format!(r#","entry":{}"#, json!(name));
        }
        let category = if node.way == Way::Terminal {
            origin.to_string()
        } else {
            self.categories.root(index, &[json!("category")])
        };
        self.written += &format!(r#","category":{category},"children":["#);
        for (position, child) in node.children.clone().enumerate() {
            self.written += if position > 0 { "," } else { "" };
            self.categories.place.extend([json!("children"), json!(position)]);
            deeper(|| self.write(child));
            self.categories.place.truncate(self.categories.place.len() - 2);
        }
        self.written += "]}";
    }
}

/// The highest and then first node that has this label, word, rule or span (`2-5`), with all below it.
pub(crate) fn subtree(grammar: &Grammar, tree: &Tree, words: &[String], wanted: &str) -> Option<Tree> {
    let labels = labels(grammar, tree, words);
    let is_wanted = |&index: &usize| {
        let node = &tree.nodes[index];
        let (span, is_leaf) = (format!("{}-{}", node.start, node.end), !matches!(node.way, Way::Rule(..)));
        let label = labels[index].split('[').next().unwrap_or_default();
        [label, &span, &origin(grammar, node.way)].contains(&wanted) || is_leaf && node.text(words) == wanted
    };
    Some(below(tree, (0..tree.nodes.len()).find(is_wanted)?))
}

/// A node with all below it.
pub(crate) fn below(tree: &Tree, node: usize) -> Tree {
    let mut kept = vec![node];
    let mut nodes = Vec::new();
    while let Some(&index) = kept.get(nodes.len()) {
        let (mut node, first) = (tree.nodes[index].clone(), kept.len());
        kept.extend(node.children.clone());
        node.children = first..kept.len();
        nodes.push(node);
    }
    Tree { nodes, categories: Workspace::default().select(&tree.categories, &kept).to_fs() }
}

pub(crate) fn drawn(grammar: &Grammar, tree: &Tree, words: &[String], columns: usize) -> Text {
    let mut shapes = shapes(grammar, tree, words);
    for (index, _) in tree.nodes.iter().enumerate().filter(|(_, node)| matches!(node.way, Way::Entry(_))) {
        let (categories, word) = (&tree.categories, shapes[index].children.start);
        let gloss = grammar
            .conventions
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
    let values = label_values(grammar, &tree.categories);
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
        let (fs, root) =
            if grammar.conventions.labels_bottom_up { (&node.own_category, 0) } else { (&tree.categories, index) };
        let mut label = node_label(grammar, fs, fs.root(root), Some(node.way), roles[index].take());
        if let Some(values) = values.get(index).filter(|values| !values.is_empty()) {
            label += &format!("[{}]", values.join(","));
        }
        shapes.push(Shape { label, style: Style::Name, children });
    }
    shapes.append(&mut leaves);
    shapes
}

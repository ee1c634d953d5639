//! Writes annotated trees as a `.lfg` grammar that gives their sentences the same f-structures.

use std::collections::BTreeSet;

use super::{Analysis, Content};
use crate::equations::{EMPTY_DAUGHTER, Equation, GOVERNABLE, Operand, PRED, Root, listed, quoted_name};
use crate::source::Diagnostic;

/// The start category, above the label of each tree's root. A label with a space is in no tree.
const START: &str = "\"a sentence\"";

pub(crate) struct GrammarWriter {
    is_numbered: bool,
    rules: BTreeSet<String>,
    entries: BTreeSet<String>,
    /// The trees whose f-structure is not well formed, or needs more than local equations.
    pub left_out: usize,
}

impl GrammarWriter {
    pub fn new(is_numbered: bool) -> Self {
        GrammarWriter { is_numbered, rules: BTreeSet::new(), entries: BTreeSet::new(), left_out: 0 }
    }

    pub fn add(&mut self, number: usize, analysis: &Analysis) {
        let annotated = &analysis.annotated;
        if !is_expressible(analysis) {
            self.left_out += 1;
            return;
        }
        let label = |node: usize| {
            // Punctuation is known by its tag.
            let is_numbered = self.is_numbered && !annotated.tree.nodes[node].is_punctuation();
            let suffix = if is_numbered { format!("_{number}_{node}") } else { String::new() };
            match format!("{}{suffix}", annotated.tree.nodes[node].name()) {
                empty if empty == EMPTY_DAUGHTER => format!("\"{empty}\""),
                label => quoted_name(&label).into_owned(),
            }
        };
        self.rules.insert(format!("{START} -> {}: ^ = !.", label(0)));
        for (index, node) in annotated.tree.nodes.iter().enumerate() {
            if let Some(word) = &node.word {
                let predicate = analysis.structure.parts[analysis.structure.of_node[index]].attributes.first();
                let framed = |equation: &Equation| match (equation, predicate) {
                    (Equation::Define(place, Operand::Form(_)), Some((_, Content::Form(found))))
                        if place.path == [PRED.into()] =>
                    {
                        Some(Equation::Define(place.clone(), Operand::Form(found.clone())))
                    }
                    _ => None,
                };
                let equations =
                    analysis.chosen(index, true).map(|equation| format!(", {}", equation.rewritten(&framed)));
                self.entries.insert(format!(
                    "{}: {}{}.",
                    quoted_name(word),
                    label(index),
                    equations.collect::<String>()
                ));
            } else {
                let daughter = |&child: &usize| match &analysis.chosen(child, false).collect::<Vec<_>>()[..] {
                    [] => label(child),
                    equations => format!("{}: {}", label(child), listed(equations, ", ")),
                };
                self.rules.insert(format!("{} -> {}.", label(index), listed(node.children.iter().map(daughter), "; ")));
            }
        }
    }

    pub fn finish(self) -> Result<String, Diagnostic> {
        if self.rules.is_empty() {
            return Err(Diagnostic::error("no tree has a well-formed f-structure, so there is no grammar to save"));
        }
        let [rules, entries] = [self.rules, self.entries].map(|lines| listed(lines, "\n"));
        Ok(format!("# Read off annotated trees by chartwright.\nversion 1.\nstart {START}.\n\n{rules}\n\n{entries}\n"))
    }
}

/// A grammar has no equation on a distant node, no cycle, and no function without a predicate.
fn is_expressible(analysis: &Analysis) -> bool {
    let annotated = &analysis.annotated;
    let mut equations = annotated.nodes.iter().flat_map(|node| &node.equations);
    let is_governed = |part: &super::Part| {
        let has = |is_wanted: fn(&str) -> bool| part.attributes.iter().any(|(attribute, _)| is_wanted(attribute));
        has(|name| name == PRED) || !part.members.is_empty() || !has(|name| GOVERNABLE.contains(&name))
    };
    annotated.tree.words().next().is_some()
        && analysis.is_connected()
        && analysis.structure.parts.iter().all(is_governed)
        && !analysis.structure.has_cycle()
        && !equations.any(|stated| stated.equation.mentions(|root| matches!(root, Root::Node(_))))
}

//! Treebank annotation: from phrase-structure trees to LFG's f-structures, by templates.
//!
//! An [`Annotator`] puts equations on a tree by its [`Templates`], [`Analysis::of`] finds the f-structure
//! that they describe, and [`FStructure::triples`] reads dependencies off that.

mod annotate;
mod coverage;
#[cfg(test)]
mod differential;
mod evaluation;
mod fstructure;
mod grammar_writer;
mod lemma;
mod marks;
mod models;
mod parses;
mod solver;
mod templates;
mod triples;

pub(crate) use annotate::Annotator;
pub(crate) use coverage::{Coverage, Miss, Tally};
pub(crate) use evaluation::{Answer, MEASURES, Score, Scores};
pub(crate) use fstructure::{Content, FStructure, MEMBERS, Part, SET};
pub(crate) use grammar_writer::GrammarWriter;
pub(crate) use models::{ModelParser, training_tree};
pub(crate) use solver::{Analysis, Problem, Use};
pub(crate) use templates::Templates;
pub(crate) use triples::Triple;

use crate::equations::{Equation, Stated, alternatives, listed};
use crate::limits::{Limit, Limits};
use crate::treebank::Tree;

/// A rule with more alternatives than this is printed once, with its `||`.
const MOST_ALTERNATIVES: usize = 16;

/// How a daughter came by its function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Source {
    /// The root and punctuation have no function.
    #[default]
    None,
    /// It has no sister but punctuation.
    Lone,
    Template,
    /// No template gave it one.
    Default,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    /// On the node as a daughter, where `^` is its mother.
    pub equations: Vec<Stated>,
    pub source: Source,
    /// Of a word or an empty element, where `^` is the node itself.
    pub lexical: Vec<Stated>,
    /// It is the mother of a local tree that no template matches.
    pub is_unmatched: bool,
}

/// A tree with equations.
#[derive(Clone, Debug)]
pub(crate) struct Annotated {
    pub tree: Tree,
    /// By node.
    pub nodes: Vec<Annotation>,
    /// The templates that took effect, by their place in the file.
    pub used: Vec<usize>,
}

impl Annotated {
    /// The nodes that are the mother of a rule.
    pub fn phrases(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&node| !self.tree.nodes[node].children.is_empty())
    }

    /// `S -> NP-A VP`.
    pub fn rule(&self, mother: usize) -> String {
        let nodes = &self.tree.nodes;
        format!(
            "{} -> {}",
            nodes[mother].name(),
            listed(nodes[mother].children.iter().map(|&node| nodes[node].name()), " ")
        )
    }

    /// A phrase's label with its number, as `NP-A_1`, so that the rules fit this tree alone.
    pub fn numbered(&self, node: usize) -> String {
        let name = self.tree.nodes[node].name();
        if self.tree.nodes[node].word.is_some() { name.to_owned() } else { format!("{name}_{node}") }
    }

    /// The rules that a local tree stands for: one for each choice of `/` and `||`.
    pub fn readings(&self, mother: usize) -> Vec<Vec<Vec<Stated>>> {
        let daughters = || self.tree.nodes[mother].children.iter().map(|&node| &self.nodes[node].equations);
        if !daughters().flatten().any(|stated| matches!(*stated.equation, Equation::Any(_))) {
            return vec![daughters().cloned().collect()];
        }
        let mut limits = Limits::default();
        limits.set(Limit::Solutions, MOST_ALTERNATIVES);
        let mut rules = vec![Vec::new()];
        for equations in daughters() {
            match alternatives(equations, &limits) {
                Ok(choices) if choices.len() * rules.len() <= MOST_ALTERNATIVES => {
                    let extended = |rule: &Vec<Vec<Stated>>| {
                        choices
                            .iter()
                            .map(|choice| [&rule[..], std::slice::from_ref(choice)].concat())
                            .collect::<Vec<_>>()
                    };
                    rules = rules.iter().flat_map(extended).collect();
                }
                _ => return vec![daughters().cloned().collect()],
            }
        }
        rules
    }
}

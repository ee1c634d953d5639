//! From phrase-structure trees to f-structures.
//!
//! An [`Annotator`] puts equations on a tree by its [`Templates`], [`solve`] finds the f-structure
//! that they describe, and [`FStructure::triples`] reads dependencies off that.

mod annotate;
mod coverage;
mod fstructure;
mod grammar_writer;
mod lemma;
mod parses;
mod solver;
mod templates;
mod triples;

pub(crate) use annotate::Annotator;
pub(crate) use coverage::{Coverage, Miss, Tally};
pub(crate) use fstructure::{Content, FStructure, MEMBERS, Part, SET};
pub(crate) use grammar_writer::GrammarWriter;
pub(crate) use parses::Analysis;
pub(crate) use solver::{Problem, Solution, Use, solve};
pub(crate) use templates::Templates;
pub(crate) use triples::Triple;

use crate::equations::{Stated, listed};
use crate::treebank::Tree;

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
}

/// A tree with equations.
#[derive(Clone, Debug)]
pub(crate) struct Annotated {
    pub tree: Tree,
    /// By node.
    pub nodes: Vec<Annotation>,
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
}

//! Gives the rest of the program each parse as a c-structure with its f-structure.

use serde_json::Value as Json;

use super::analysis::Analysis;
use super::equations::listed;
use super::flaws;
use super::report::parses;
use super::report::problems::Problems;
use crate::forest::TreeNode;
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::notation::analyser::{Analysed, Analyser};
use crate::report::pictures::AnnotatedTree;
use crate::report::{Record, Text};
use crate::source::Diagnostic;

#[derive(Debug)]
pub(super) struct Solver;

impl Analyser for Solver {
    fn analyse(
        &self,
        grammar: &Grammar,
        derivation: &[TreeNode],
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Option<Box<dyn Analysed>>, Stop> {
        Ok(Analysis::of_parse(grammar, derivation, words, budget)?.map(boxed))
    }

    fn flawed_trees(
        &self,
        grammar: &Grammar,
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Vec<Box<dyn Analysed>>, Diagnostic> {
        Ok(flaws::flawed_trees(grammar, words, budget)?.into_iter().map(boxed).collect())
    }

    fn skeleton(&self, grammar: &Grammar) -> Grammar {
        flaws::skeleton(grammar)
    }
}

fn boxed(analysis: Analysis) -> Box<dyn Analysed> {
    Box::new(analysis)
}

fn with_arrows(equations: &str) -> String {
    equations.replace('^', "\u{2191}").replace('!', "\u{2193}").replace('$', "\u{2208}")
}

impl Analysed for Analysis {
    fn text(&self, columns: usize) -> Text {
        parses::text(self, columns)
    }

    fn json(&self) -> Record {
        parses::json(self)
    }

    fn annotated_tree(&self) -> AnnotatedTree {
        let (structures, symbols) = self.structure.to_fs(&self.structure.of_node);
        let notes = self.annotated.nodes.iter().map(|node| with_arrows(&listed(&node.equations, ", "))).collect();
        AnnotatedTree { tree: self.annotated.tree.clone(), notes, structures, symbols }
    }

    fn flaw_count(&self) -> usize {
        self.problems.len()
    }

    fn flaws_json(&self, grammar: &Grammar, rank: usize) -> Vec<Json> {
        Problems::new(&self.annotated, &grammar.sources).findings(&self.problems, rank)
    }

    fn write_flaws(&self, grammar: &Grammar, text: &mut Text, columns: usize) {
        Problems::new(&self.annotated, &grammar.sources).explain(text, &self.problems, columns);
    }
}

//! Gives the rest of the program each parse as a c-structure with its f-structure.

use std::sync::Arc;

use serde_json::Value as Json;

use super::analysis::Analysis;
use super::equations::listed;
use super::flaws;
use super::report::parses;
use super::report::problems::Problems;
use crate::forest::TreeNode;
use crate::grammar::{Grammar, Lens};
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
        Ok(Analysis::of_parse(grammar, derivation, words, budget)?.map(|analysis| boxed(grammar, analysis)))
    }

    fn flawed_trees(
        &self,
        grammar: &Grammar,
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Vec<Box<dyn Analysed>>, Diagnostic> {
        Ok(flaws::flawed_trees(grammar, words, budget)?.into_iter().map(|analysis| boxed(grammar, analysis)).collect())
    }

    fn skeleton(&self, grammar: &Grammar) -> Grammar {
        flaws::skeleton(grammar)
    }
}

struct Parse {
    analysis: Analysis,
    lens: Arc<Lens>,
}

fn boxed(grammar: &Grammar, analysis: Analysis) -> Box<dyn Analysed> {
    Box::new(Parse { analysis, lens: grammar.lens.clone() })
}

fn with_arrows(equations: &str) -> String {
    equations.replace('^', "\u{2191}").replace('!', "\u{2193}").replace('$', "\u{2208}")
}

impl Analysis {
    pub(crate) fn annotated_tree(&self, lens: Arc<Lens>) -> AnnotatedTree {
        let (structures, symbols) = self.structure.to_fs(&self.structure.of_node);
        let notes = self.annotated.nodes.iter().map(|node| with_arrows(&listed(&node.equations, ", "))).collect();
        AnnotatedTree { tree: self.annotated.tree.clone(), notes, structures, symbols, lens }
    }
}

impl Analysed for Parse {
    fn text(&self, columns: usize) -> Text {
        parses::text(&self.analysis, &self.lens, columns)
    }

    fn json(&self) -> Record {
        parses::json(&self.analysis)
    }

    fn annotated_tree(&self) -> AnnotatedTree {
        self.analysis.annotated_tree(self.lens.clone())
    }

    fn flaw_count(&self) -> usize {
        self.analysis.problems.len()
    }

    fn flaws_json(&self, grammar: &Grammar, rank: usize) -> Vec<Json> {
        Problems::new(&self.analysis.annotated, &grammar.sources).findings(&self.analysis.problems, rank)
    }

    fn write_flaws(&self, grammar: &Grammar, text: &mut Text, columns: usize) {
        Problems::new(&self.analysis.annotated, &grammar.sources).explain(text, &self.analysis.problems, columns);
    }
}

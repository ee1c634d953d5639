//! From plain words to an f-structure, in the thesis's two ways.
//!
//! The pipeline model parses, and then annotates the best tree. The integrated model is trained on
//! annotated trees, so its best parse comes with equations.

use std::sync::Arc;

use super::{Analysis, Annotator, Templates};
use crate::equations::{EquationReader, Frames, Root, Scanner, Stated, listed};
use crate::limits::{Budget, Limits, Stop};
use crate::pcfg::{Chart, Model};
use crate::source::{Source, Sources};
use crate::treebank::Tree;

/// A tree as a parser could find it, and for an integrated model the equations of each node.
pub(crate) type TrainingTree = (Tree, Vec<String>);

pub(crate) fn training_tree(
    annotator: Option<&mut Annotator>,
    tree: Tree,
    budget: &mut Budget,
) -> Result<TrainingTree, Stop> {
    let tree = tree.in_collins_style().without_empty_elements();
    let Some(annotator) = annotator else { return Ok((tree, Vec::new())) };
    let annotated = annotator.annotate(tree, budget)?;
    let text = |node: &super::Annotation| {
        let local =
            node.equations.iter().filter(|stated| !stated.equation.mentions(|root| matches!(root, Root::Node(_))));
        listed(local.map(|stated| stated.equation.explicit()), ", ")
    };
    Ok((annotated.tree, annotated.nodes.iter().map(text).collect()))
}

/// One for each thread.
pub(crate) struct ModelParser {
    model: Arc<Model>,
    annotator: Annotator,
    chart: Chart,
    /// By symbol, once it has been in a parse.
    equations: Vec<Option<Vec<Stated>>>,
}

impl ModelParser {
    pub fn new(model: Arc<Model>, templates: Arc<Templates>) -> Self {
        ModelParser {
            equations: vec![None; model.counts.meanings.len()],
            model,
            annotator: Annotator::new(templates),
            chart: Chart::default(),
        }
    }

    /// Reads the equations of one of a model's symbols.
    pub fn read_equations(text: &str) -> Result<Vec<Stated>, String> {
        let file = Sources::default().add(Source::new("", String::new()));
        let mut reader = EquationReader::new(Scanner::new(text, file, Limits::default()), Default::default());
        let equations = if text.is_empty() { Vec::new() } else { reader.list().map_err(|(_, error)| error.message)? };
        match reader.scanner.rest() {
            "" => Ok(equations.into_iter().map(|stated| Stated { span: None, ..stated }).collect()),
            _ => Err(reader.scanner.expected("a comma").1.message),
        }
    }

    /// Also gives the log probability of the tree, unless that has been pieced together.
    pub fn parse(&mut self, words: &[String], budget: &mut Budget) -> Result<(Analysis, Option<f64>), Stop> {
        let parse = self.model.parse(words, &mut self.chart, budget)?;
        let annotated = match parse.symbols.filter(|_| self.model.counts.is_integrated) {
            Some(symbols) => {
                let of_symbol = |symbol: usize| {
                    let text = self.model.counts.meanings[symbol].as_ref().map_or("", |meaning| &meaning.equations);
                    self.equations[symbol].get_or_insert_with(|| Self::read_equations(text).unwrap_or_default()).clone()
                };
                self.annotator.with_equations(parse.tree, symbols.into_iter().map(of_symbol).collect())
            }
            None => self.annotator.annotate(parse.tree, budget)?,
        };
        Ok((Analysis::of(annotated, Frames::default(), budget)?, parse.log_probability))
    }
}

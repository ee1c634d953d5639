//! How a notation shows and explains its parses, where their categories do not say it all.

use std::fmt::Debug;

use serde_json::Value as Json;

use super::Notation;
use crate::forest::TreeNode;
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::report::pictures::AnnotatedTree;
use crate::report::{Record, Text};
use crate::source::Diagnostic;

/// One tree, with what its notation makes of it.
pub(crate) trait Analysed: Send + Sync {
    fn text(&self, columns: usize) -> Text;

    /// An object to stand in a record.
    fn json(&self) -> Record;

    fn annotated_tree(&self) -> AnnotatedTree;

    /// How many things keep it from being a parse.
    fn flaw_count(&self) -> usize;

    /// Those things as findings of `why`.
    fn flaws_json(&self, grammar: &Grammar, rank: usize) -> Vec<Json>;

    fn write_flaws(&self, grammar: &Grammar, text: &mut Text, columns: usize);
}

pub(crate) trait Analyser: Debug + Sync {
    /// `None` if the grammar has nothing to analyse a tree by.
    fn analyse(
        &self,
        grammar: &Grammar,
        derivation: &[TreeNode],
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Option<Box<dyn Analysed>>, Stop>;

    /// For words without a parse, the trees that come nearest. None if the skeleton has none either.
    fn flawed_trees(
        &self,
        grammar: &Grammar,
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Vec<Box<dyn Analysed>>, Diagnostic>;

    /// The grammar without whatever the analysis judges, and so without `checks`.
    fn skeleton(&self, grammar: &Grammar) -> Grammar;
}

impl Notation {
    /// That of whichever notation brought the grammar's checks, which may have come with its lexicon alone.
    pub fn analyser_of(grammar: &Grammar) -> Option<&'static dyn Analyser> {
        Notation::named(grammar.checks.as_ref()?.notation())?.analyser
    }
}

/// `None` for a grammar whose trees are shown as they are.
pub(crate) fn analyse(
    grammar: &Grammar,
    derivation: &[TreeNode],
    words: &[String],
    budget: &mut Budget,
) -> Result<Option<Box<dyn Analysed>>, Stop> {
    let Some(analyser) = Notation::analyser_of(grammar) else { return Ok(None) };
    analyser.analyse(grammar, derivation, words, budget)
}

//! The trees of a forest in the order of a [log-linear model](crate::maxent), without building any other tree.
//!
//! A feature looks at a node's daughters and ancestors, so a node of the forest has no one best tree. The forest is
//! therefore split by [labels](local_trees) and then by [contexts](graph), into a hypergraph whose weights are local.
//! That is several times as large, and in return the [textbook algorithms](k_best) are exact on it.

mod graph;
mod k_best;
mod local_trees;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use graph::ScoredForest;
use k_best::KBest;
pub(crate) use local_trees::{feature_label, token_label};

use super::{Counts, Forest, TreeNode};
use crate::grammar::Grammar;
use crate::limits::{Budget, Cancel, Limits, Stop};
use crate::maxent::Maxent;

/// The order of a forest's trees. Nothing is worked out until a tree is asked for.
pub(super) struct Ranking {
    grammar: Grammar,
    model: Arc<Maxent>,
    best: Mutex<Option<KBest>>,
}

impl Ranking {
    /// `None` for a grammar without a model.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        Some(Ranking {
            model: grammar.extensions.model.clone().filter(|_| !grammar.is_restricted)?,
            grammar: grammar.clone(),
            best: Mutex::new(None),
        })
    }

    /// The tree at this place in the order, from 0.
    pub fn derivation(
        &self,
        forest: &Forest,
        counts: &Counts,
        rank: usize,
        limits: &Limits,
    ) -> Result<Option<Vec<TreeNode>>, Stop> {
        let mut budget = Budget::timed(*limits, &Cancel::default());
        let mut kept = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        // A search that a limit ends is left half way, so it is put back only if it gets through.
        let mut best = match kept.take() {
            Some(best) => best,
            None => {
                let scored =
                    ScoredForest::new(&self.grammar, &self.model, forest, counts.roots(), Some(counts), &mut budget)?;
                KBest::new(scored.expect("the ways that are counted have no cycle"))
            }
        };
        let tree = best.tree(forest, rank, &mut budget)?;
        *kept = Some(best);
        Ok(tree)
    }
}

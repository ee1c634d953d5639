//! The probability of a sentence and of its best tree, read off the forest.
//!
//! Both are kept as natural logarithms, since a long sentence's are too small for a float.

use super::{Count, Counts, Forest, NodeId, Way};
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};

/// Sums round a cycle have converged when no logarithm moves further than this.
const SETTLED: f64 = 1e-13;
/// A cycle whose probability is 1 or more never converges.
const MOST_ROUNDS: usize = 5_000;

#[derive(Clone, Copy)]
pub(crate) struct Likelihood {
    pub best: f64,
    pub total: f64,
}

const IMPOSSIBLE: Likelihood = Likelihood { best: f64::NEG_INFINITY, total: f64::NEG_INFINITY };

pub(crate) struct Inside {
    pub likelihood: Likelihood,
    /// The top of the best tree. `None` if no tree has any probability.
    pub best_root: Option<NodeId>,
    /// By node.
    best_ways: Vec<Option<Way>>,
}

fn log_of_sum(left: f64, right: f64) -> f64 {
    let (less, more) = (left.min(right), left.max(right));
    if less == f64::NEG_INFINITY { more } else { more + (less - more).exp().ln_1p() }
}

impl Inside {
    /// `None` without a parse, or without probabilities.
    pub fn of(grammar: &Grammar, forest: &Forest, counts: &Counts, budget: &mut Budget) -> Result<Option<Self>, Stop> {
        let Some(table) = grammar.extensions.probabilities.as_ref().filter(|_| !counts.roots().is_empty()) else {
            return Ok(None);
        };
        let (mut below, mut best_ways) = (vec![IMPOSSIBLE; forest.len()], vec![None; forest.len()]);
        let (order, rounds) =
            (counts.bottom_up(forest), if counts.total() == Count::Infinite { MOST_ROUNDS } else { 1 });
        for _ in 0..rounds {
            let mut has_moved = false;
            for &node in &order {
                let before = below[node.index()];
                let mut now = Likelihood { best: before.best, ..IMPOSSIBLE };
                for way in forest.ways(node) {
                    budget.spend(1)?;
                    let own = match way {
                        Way::Rule(rule, _) => Some(table.of_rule(rule)),
                        Way::Entry(entry) => Some(table.of_entry(entry)),
                        Way::Terminal | Way::Extension(..) => None,
                    };
                    let (mut best, mut total) = own.map_or((0.0, 0.0), |own| (own.greatest.ln(), own.total.ln()));
                    for part in way.parts() {
                        best += below[part.index()].best;
                        total += below[part.index()].total;
                    }
                    // Only a strictly better way replaces one, so the best ways hold no cycle.
                    if best > now.best {
                        (now.best, best_ways[node.index()]) = (best, Some(way));
                    }
                    now.total = log_of_sum(now.total, total);
                }
                has_moved |= now.best > before.best || now.total > before.total + SETTLED;
                below[node.index()] = now;
            }
            if !has_moved {
                break;
            }
        }
        let mut inside = Inside { likelihood: IMPOSSIBLE, best_root: None, best_ways };
        for &root in counts.roots() {
            let own = below[root.index()];
            if own.best > inside.likelihood.best {
                (inside.likelihood.best, inside.best_root) = (own.best, Some(root));
            }
            inside.likelihood.total = log_of_sum(inside.likelihood.total, own.total);
        }
        Ok(Some(inside))
    }

    /// The daughters of a constituent in the best tree, the last first.
    pub fn best_daughters(&self, constituent: NodeId) -> Vec<NodeId> {
        let mut daughters = Vec::new();
        let Some(Way::Rule(_, mut rest)) = self.best_way(constituent) else { return daughters };
        while let Some(Way::Extension(before, last)) = rest.and_then(|sequence| self.best_way(sequence)) {
            daughters.push(last);
            rest = before;
        }
        daughters
    }

    pub fn best_way(&self, node: NodeId) -> Option<Way> {
        self.best_ways[node.index()]
    }
}

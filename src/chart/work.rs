//! Counts of the parser's work, for finding the rules that make a grammar slow.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::forest::{Forest, Way};
use crate::grammar::Grammar;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RuleWork {
    /// Times that the rule built an inactive edge, whether new or packed into an equal one.
    pub edges: usize,
    /// Unifications that the quick check made needless.
    pub avoided: usize,
    pub tried: usize,
    pub failed: usize,
}

/// The passes of the staged parser, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pass {
    BackboneUp,
    BackboneDown,
    FeaturesUp,
    FeaturesDown,
    Last,
}

/// Sums over all the sentences that a parser has seen.
#[derive(Clone, Debug, Default)]
pub(crate) struct Work {
    /// By rule.
    pub rules: Vec<RuleWork>,
    pub inactive_edges: usize,
    pub active_edges: usize,
    /// How many pairs of a rule and a span each pass has left.
    pub passes: BTreeMap<Pass, usize>,
    pub chart_time: Duration,
    pub count_time: Duration,
}

impl Work {
    pub(super) fn new(grammar: &Grammar) -> Self {
        Work { rules: vec![RuleWork::default(); grammar.rules.len()], ..Work::default() }
    }

    pub(super) fn add_edges(&mut self, forest: &Forest, active_edges: usize) {
        self.inactive_edges += forest.constituents().len();
        self.active_edges += active_edges;
        for way in forest.constituents().iter().flat_map(|edge| forest.ways(edge.node)) {
            if let Way::Rule(rule, _) = way {
                self.rules[rule.index()].edges += 1;
            }
        }
    }

    pub(super) fn add_pass(&mut self, pass: Pass, left: usize) {
        *self.passes.entry(pass).or_default() += left;
    }

    pub fn total(&self, count: impl Fn(&RuleWork) -> usize) -> usize {
        self.rules.iter().map(count).sum()
    }
}

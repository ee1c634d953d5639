//! Chooses how a sentence is parsed. No result depends on the choice.
//!
//! The chart alone is fastest while equal categories pack. Features that build structure keep them from
//! packing, and then it pays to find out in [stages](super::staged) which edges are in a parse at all.

use crate::grammar::Grammar;
use crate::limits::{Budget, Limit};

/// What the user asks for, with `set parser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    Chart,
    /// Build only the edges that survive the stages, if the grammar allows.
    Staged,
    /// The faster way for each sentence.
    #[default]
    Auto,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// Drop an inactive edge that another over the same words strictly subsumes.
    pub subsumption: bool,
    /// Leave out edges that the left-corner and look-ahead filters show to be in no parse.
    /// Without it the chart is the whole bottom-up chart.
    pub prune: bool,
    /// Skip the unifications that the quick check sees would fail.
    pub quick_check: bool,
    pub strategy: Strategy,
    /// Up to this many categories over the same words, a chart costs less than the stages would.
    pub few_categories: usize,
}

/// The whole chart of a typed grammar is built if it has no more edges than this, which takes a moment.
const FEW_TYPED_EDGES: usize = 12_000;

impl Mode {
    /// Every edge, for tools that look at the chart.
    pub const WHOLE: Mode =
        Mode { subsumption: false, prune: false, quick_check: true, strategy: Strategy::Chart, few_categories: 300 };
    /// For tools that only want the parses.
    pub const PRUNED: Mode = Mode { prune: true, ..Mode::WHOLE };

    /// A budget that runs out as soon as the chart proves not to be small.
    pub(super) fn for_small_chart(&self, grammar: &Grammar, budget: &Budget) -> Budget {
        let mut small = budget.clone();
        small.limits.set(Limit::Categories, self.few_categories.min(budget.limits.get(Limit::Categories)));
        if grammar.is_typed() {
            small.limits.set(Limit::Edges, FEW_TYPED_EDGES.min(budget.limits.get(Limit::Edges)));
        }
        small
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Plan {
    Chart,
    Stages,
    /// The chart alone, and the stages if that turns out not to pack.
    ChartIfSmall,
}

impl Plan {
    /// An observer is told of each edge once, so it rules out a second attempt.
    pub fn choose(grammar: &Grammar, mode: Mode, is_observed: bool) -> Plan {
        match mode.strategy {
            Strategy::Chart => Plan::Chart,
            Strategy::Staged => Plan::Stages,
            Strategy::Auto if is_observed => Plan::Chart,
            // A typed grammar's edges hardly pack without the stages, so the chart alone is only for looking at.
            Strategy::Auto if grammar.is_typed() && mode.prune => Plan::Stages,
            Strategy::Auto => Plan::ChartIfSmall,
        }
    }
}

//! Edges as the manual shows them: one dotted rule each, not a state of the automaton.

use super::Parser;
use super::automaton::{Automaton, Item, StateId};
use crate::forest::{Constituent, Way};
use crate::fs::Fs;
use crate::grammar::{Grammar, RuleId};

#[derive(Clone, Debug)]
pub(crate) struct ActiveEdge {
    pub rule: RuleId,
    /// The number of daughters found.
    pub dot: usize,
    /// The mother, and then the daughters still to be found.
    pub fs: Fs,
    pub start: usize,
    pub end: usize,
}

impl ActiveEdge {
    pub(super) fn new(
        grammar: &Grammar,
        automaton: &Automaton,
        (state, item): (StateId, Item),
        (start, end): (usize, usize),
    ) -> Option<Self> {
        Some(ActiveEdge {
            rule: item.rule,
            dot: item.dot as usize,
            fs: automaton.wanting(grammar, state, item)?,
            start,
            end,
        })
    }
}

/// A change to the chart.
pub(crate) enum Event<'a> {
    Inactive(&'a Constituent, Way),
    Active(ActiveEdge),
    /// The edge is removed, or not added, because another subsumes it.
    Dropped(&'a Constituent),
}

impl Parser {
    /// The active edges between two positions, in the order of the grammar's rules.
    pub fn active(&self, start: usize, end: usize) -> Vec<ActiveEdge> {
        let items = self.active_items(start, end).into_iter();
        items.filter_map(|item| ActiveEdge::new(&self.grammar, &self.automaton, item, (start, end))).collect()
    }

    pub fn active_count(&self, start: usize, end: usize) -> usize {
        self.active_items(start, end).len()
    }

    /// The rule of each active edge between two vertices, and how many daughters it has found.
    pub fn dotted_rules(&self, start: usize, end: usize) -> impl Iterator<Item = (RuleId, usize)> + use<> {
        self.items_between(start, end).into_iter().map(|(_, item)| (item.rule, item.dot as usize))
    }

    fn active_items(&self, start: usize, end: usize) -> Vec<(StateId, Item)> {
        let vertices = self.lattice.vertex_at(start).zip(self.lattice.vertex_at(end));
        vertices.map_or(Vec::new(), |(start, end)| self.items_between(start, end))
    }

    fn items_between(&self, start: usize, end: usize) -> Vec<(StateId, Item)> {
        let (start, end) = (start as u32, end as u32);
        let first = self.actives.partition_point(|active| (active.end, start) < (end, active.start));
        let mut items = Vec::new();
        for active in self.actives[first..].iter().take_while(|active| (active.start, active.end) == (start, end)) {
            items.extend(self.automaton.items(active.state).iter().map(|&item| (active.state, item)));
        }
        items.sort_by_key(|&(_, item)| (item.rule, item.dot, item));
        // The items of a typed grammar leave their first daughter to their state.
        items.dedup_by(|later, earlier| later.1 == earlier.1 && !self.grammar.is_typed());
        items
    }
}

//! Edges as the manual shows them: one dotted rule each, not a state of the automaton.

use super::Parser;
use super::automaton::{Automaton, Item};
use crate::forest::{Constituent, Way};
use crate::fs::{Fs, Workspace};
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
    pub(super) fn new(grammar: &Grammar, automaton: &Automaton, item: Item, start: usize, end: usize) -> Self {
        let (fs, next) = automaton.structure(grammar, item);
        let wanted = grammar.rule(item.rule).arity - item.dot as usize;
        let roots: Vec<usize> = [0].into_iter().chain(next..next + wanted).collect();
        let fs = Workspace::default().select(fs, &roots).to_fs();
        ActiveEdge { rule: item.rule, dot: item.dot as usize, fs, start, end }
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
        items.map(|item| ActiveEdge::new(&self.grammar, &self.automaton, item, start, end)).collect()
    }

    pub fn active_count(&self, start: usize, end: usize) -> usize {
        self.active_items(start, end).len()
    }

    /// The rule of each active edge, and how many daughters it has found.
    pub fn dotted_rules(&self, start: usize, end: usize) -> impl Iterator<Item = (RuleId, usize)> + use<> {
        self.active_items(start, end).into_iter().map(|item| (item.rule, item.dot as usize))
    }

    fn active_items(&self, start: usize, end: usize) -> Vec<Item> {
        let (start, end) = (start as u32, end as u32);
        let first = self.actives.partition_point(|active| (active.end, start) < (end, active.start));
        let within = self.actives[first..].iter().take_while(|active| (active.start, active.end) == (start, end));
        let mut items: Vec<Item> = within.flat_map(|active| self.automaton.items(active.state)).copied().collect();
        items.sort_unstable_by_key(|&item| (item.rule, item.dot, item));
        items.dedup();
        items
    }
}

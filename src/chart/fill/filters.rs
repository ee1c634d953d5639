//! Which edges are worth adding: the left-corner and look-ahead filters, and the staged parser's sieve.

use super::Fill;
use crate::chart::automaton::{Group, StateId};
use crate::grammar::{Key, RuleId};

impl Fill<'_> {
    /// Indexes the active edges that end at `end` by the keys they want, and predicts from those.
    pub(super) fn predict(&mut self, end: usize, first_active: usize) {
        let mut waiting = std::mem::take(&mut self.scratch.positions[end].waiting);
        for &active in &self.actives[first_active..] {
            for group in self.automaton.groups(active.state) {
                if self.scratch.ahead.keys.contains(group.wants) && self.is_wanted(group, active.start as usize) {
                    waiting.push((group.wants, active));
                    // Every category meets those that want any, so a second listing would count twice.
                    if group.wants == Key::ANY {
                        break;
                    }
                }
            }
        }
        waiting.sort_unstable_by_key(|&(key, active)| (key.index() as u64) << 32 | active.node.index() as u64);
        let position = &mut self.scratch.positions[end];
        if self.mode.prune {
            let backbone = &self.grammar.indexes.backbone;
            let mut wanted: Vec<Key> = match &self.grammar.start {
                _ if end > 0 => waiting.iter().map(|&(key, _)| key).collect(),
                Some(start) => start.alternatives.iter().map(|goal| backbone.key(goal, goal.root(0))).collect(),
                None => vec![Key::ANY],
            };
            wanted.dedup();
            backbone.left_corners(wanted, &self.scratch.ahead.keys, &mut position.predicted);
        }
        position.waiting = waiting;
    }

    /// The left-corner filter.
    pub(super) fn is_predicted(&self, key: Key, start: usize) -> bool {
        !self.mode.prune || self.scratch.positions[start].predicted.contains(key)
    }

    fn is_wanted(&self, group: &Group, start: usize) -> bool {
        self.automaton.mothers(group).iter().any(|&mother| self.is_predicted(mother, start))
    }

    /// Whether an active edge over the current span could be part of a parse.
    pub(super) fn is_promising(&self, state: StateId) -> bool {
        let can_follow =
            |key: Key| self.scratch.ahead.keys.contains(key) || self.grammar.indexes.backbone.is_nullable(key);
        let mut mothers =
            self.automaton.completions(state).iter().map(|completion| self.automaton.category(completion.mother));
        mothers.any(|mother| self.is_predicted(mother.key, self.start))
            || self
                .automaton
                .groups(state)
                .iter()
                .any(|group| can_follow(group.wants) && self.is_wanted(group, self.start))
    }

    /// Whether earlier stages have left a rule over the current span, with this dot or else complete.
    #[inline]
    pub(super) fn has_survived(&self, rule: RuleId, dot: Option<u32>) -> bool {
        self.sieve.filter(|_| self.start < self.end).is_none_or(|sieve| {
            let dotted = self
                .grammar
                .indexes
                .backbone
                .dotted_rule(rule, dot.map_or(self.grammar.rule(rule).arity, |dot| dot as usize));
            sieve.over(self.start, self.end).binary_search(&(dotted as u32)).is_ok()
        })
    }

    pub(super) fn has_survivor(&self, state: StateId) -> bool {
        self.sieve.is_none()
            || self.automaton.completions(state).iter().any(|completion| self.has_survived(completion.rule, None))
            || self.automaton.items(state).iter().any(|item| self.has_survived(item.rule, Some(item.dot)))
    }

    /// Predictions for a position are made after its empty edges, so those are never filtered.
    pub(super) fn is_filtered(&self) -> bool {
        self.mode.prune && self.start < self.end
    }
}

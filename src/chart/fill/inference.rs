//! The chart's inference rules, under their textbook names.
//!
//! | rule | from | it adds |
//! | --- | --- | --- |
//! | [scan](Fill::scan) | a token | an inactive edge for each of its entries |
//! | [bottom-up prediction](Fill::predict_bottom_up) | an inactive edge | an active edge for the rules that can begin with it |
//! | [the fundamental rule](Fill::fundamental_rule) | an active edge and the inactive one after it | a longer active edge |
//! | [completion](Fill::complete) | an active edge that lacks nothing | an inactive edge for the mother |

use super::{Fill, Growth, PendingEdge, check_memory, within};
use crate::chart::Detail;
use crate::chart::automaton::{CategoryId, StateId, Stopped};
use crate::forest::{NodeId, Way};
use crate::grammar::{Key, Lexeme, Word};

impl Fill<'_> {
    /// Scanning, or bottom-up initialisation: the entries of the span's tokens are inactive edges.
    pub(super) fn scan(&mut self) -> Result<(), Stopped> {
        for token in self.lattice.over(self.start, self.end) {
            match &token.lexeme {
                Lexeme::Word(word) => self.scan_word(*word)?,
                Lexeme::Analysis(analysis) => {
                    let edge = self.add_analysis(analysis);
                    if self.detail == Detail::Packed {
                        let index = self.lattice.tokens().element_offset(token).expect("it is one of them");
                        self.scratch.edges_of_tokens[index] = Some(edge);
                    }
                }
            }
        }
        Ok(())
    }

    fn scan_word(&mut self, word: Word) -> Result<(), Stopped> {
        for entry in self.grammar.lexicon.entries_of(word) {
            let category = self.automaton.entry_category(self.grammar, entry);
            self.add_inactive(category, Way::Entry(entry), Growth::default())?;
        }
        if let Some(key) = self.grammar.indexes.backbone.terminal_key(word) {
            let category = self.automaton.terminal_category(key);
            self.add_inactive(category, Way::Terminal, Growth::default())?;
        }
        Ok(())
    }

    /// Moves a dot over a category, for an edge over the present span.
    #[inline]
    fn step_here(&mut self, state: StateId, category: CategoryId) -> Result<Option<StateId>, Stopped> {
        let within = || within(self.lattice, self.sieve, self.start, self.end);
        self.automaton.step(self.grammar, state, category, within, self.budget)
    }

    /// The bottom-up prediction rule: an inactive edge begins every rule whose first daughter it
    /// can be, and continues those that have so far found only empty daughters.
    pub(super) fn predict_bottom_up(
        &mut self,
        node: NodeId,
        category: CategoryId,
        growth: Growth,
    ) -> Result<(), Stopped> {
        if self.forest.is_dropped(node) {
            return Ok(());
        }
        for index in 0..self.scratch.positions[self.start].empty_actives.len() {
            let (before, state) = self.scratch.positions[self.start].empty_actives[index];
            if let Some(state) = self.step_here(state, category)? {
                self.add_active(PendingEdge { state, before, last: node }, growth);
            }
        }
        if self.start == self.end {
            self.scratch.positions[self.end].empty_inactives.push((node, category));
        }
        Ok(())
    }

    /// The fundamental rule, for an active edge and the empty edges at its end.
    pub(super) fn fundamental_rule_with_empties(
        &mut self,
        node: NodeId,
        state: StateId,
        growth: Growth,
    ) -> Result<(), Stopped> {
        let empties = if self.automaton.wants_nullable(state) {
            self.scratch.positions[self.end].empty_inactives.len()
        } else {
            0
        };
        for index in 0..empties {
            let (last, category) = self.scratch.positions[self.end].empty_inactives[index];
            if let Some(state) = self.step_here(state, category)? {
                self.add_active(PendingEdge { state, before: Some(node), last }, growth);
            }
        }
        if self.start == self.end && !self.automaton.groups(state).is_empty() {
            self.scratch.positions[self.end].empty_actives.push((Some(node), state));
        }
        Ok(())
    }

    /// Completion: the rules that have found all their daughters give inactive edges.
    pub(super) fn complete(
        &mut self,
        daughters: Option<NodeId>,
        state: StateId,
        growth: Growth,
    ) -> Result<(), Stopped> {
        for index in 0..self.automaton.completions(state).len() {
            let completion = self.automaton.completions(state)[index];
            if !self.has_survived(completion.rule, None) {
                continue;
            }
            self.add_inactive(completion.mother, Way::Rule(completion.rule, daughters), growth)
                .map_err(|Stopped(stop, _)| Stopped(stop, Some(completion.rule)))?;
        }
        Ok(())
    }

    /// The fundamental rule, for the finished span's inactive edges and the active edges before it.
    pub(super) fn fundamental_rule(&mut self) -> Result<(), Stopped> {
        let (earlier, here) = self.scratch.positions.split_at_mut(self.start);
        let waiting = &here[0].waiting;
        let wanting = |key: Key| {
            let rest = &waiting[waiting.partition_point(|&(wanted, _)| wanted < key)..];
            &rest[..rest.partition_point(|&(wanted, _)| wanted == key)]
        };
        let wanting_any = wanting(Key::ANY);
        for &(last, category) in &self.scratch.inactives {
            let mut distinct;
            let candidates = match self.automaton.category(category).key {
                Key::ANY => {
                    distinct = waiting.clone();
                    distinct.sort_by_key(|(_, active)| active.node);
                    distinct.dedup_by_key(|(_, active)| active.node);
                    [&distinct[..], &[]]
                }
                key => [wanting(key), wanting_any],
            };
            for (_, active) in candidates.into_iter().flatten() {
                if self.sieve.is_some_and(|sieve| sieve.over(active.start as usize, self.end).is_empty()) {
                    continue;
                }
                let within = || within(self.lattice, self.sieve, active.start as usize, self.end);
                if let Some(state) = self.automaton.step(self.grammar, active.state, category, within, self.budget)? {
                    earlier[active.start as usize].proposals.push(PendingEdge {
                        state,
                        before: Some(active.node),
                        last,
                    });
                    self.proposed += 1;
                }
            }
            if candidates.iter().any(|some| !some.is_empty()) {
                self.budget.spend(candidates[0].len() + candidates[1].len())?;
                check_memory(self.budget, self.forest, self.automaton, self.proposed)?;
            }
        }
        Ok(())
    }
}

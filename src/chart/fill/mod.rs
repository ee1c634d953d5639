//! Fills the chart one span at a time: by end position, and for each from the shortest span to the
//! longest. A span is closed under unary and empty rules before any longer one uses its edges, so
//! an edge that subsumption drops has not been built upon outside its own span.

mod adding;
mod filters;

use std::collections::VecDeque;

use super::automaton::{Automaton, CategoryId, Halt, StateId};
use super::look_ahead::LookAhead;
use super::most_general::MostGeneral;
use super::{Active, Event, Mode, Parser, Sieve};
use crate::forest::{Forest, NodeId, Way};
use crate::grammar::{Grammar, Key, KeySet, Word};
use crate::limits::{Budget, Limit};

/// How often categories have grown over the current span on the way to an edge, and to what size.
#[derive(Clone, Copy, Default)]
struct Growth {
    times: usize,
    size: usize,
}

enum Task {
    Inactive(NodeId, CategoryId, Growth),
    Active(NodeId, StateId, Growth),
}

/// An active edge to be added once its span's turn comes.
#[derive(Clone, Copy)]
struct Proposal {
    state: StateId,
    before: Option<NodeId>,
    last: NodeId,
}

/// What the parser knows about one position between words.
#[derive(Default)]
struct Position {
    /// The active edges that end here and cover some words, sorted by a key they want.
    waiting: Vec<(Key, Active)>,
    /// The keys that an edge starting here can usefully have.
    predicted: KeySet,
    /// The edges that start and end here. `None` is the edge that has found nothing.
    empty_actives: Vec<(Option<NodeId>, StateId)>,
    empty_inactives: Vec<(NodeId, CategoryId)>,
    /// For the span from here to the current end.
    proposals: Vec<Proposal>,
}

/// Maps small numbers to nodes of the current span. `None` is a verdict that there is to be none.
#[derive(Default)]
struct SpanTable(Vec<(u64, Option<NodeId>)>);

impl SpanTable {
    #[inline]
    fn get(&self, span: u64, index: usize) -> Option<Option<NodeId>> {
        self.0.get(index).filter(|slot| slot.0 == span).map(|slot| slot.1)
    }

    fn set(&mut self, span: u64, index: usize, node: Option<NodeId>) {
        if index >= self.0.len() {
            self.0.resize(2 * index + 1, (0, None));
        }
        self.0[index] = (span, node);
    }
}

/// Memory that is reused from one sentence to the next.
#[derive(Default)]
pub(super) struct Scratch {
    positions: Vec<Position>,
    /// Numbers every span of every sentence, so that the tables never need clearing.
    span: u64,
    by_state: SpanTable,
    by_category: SpanTable,
    agenda: VecDeque<Task>,
    /// Those of the span that was filled last.
    pub inactives: Vec<(NodeId, CategoryId)>,
    most_general: MostGeneral,
    /// The keys that can begin with the word after the current end.
    ahead: LookAhead,
}

pub(super) struct Fill<'a> {
    grammar: &'a Grammar,
    mode: Mode,
    automaton: &'a mut Automaton,
    forest: &'a mut Forest,
    actives: &'a mut Vec<Active>,
    scratch: &'a mut Scratch,
    sieve: Option<&'a Sieve>,
    budget: &'a mut Budget,
    observer: Option<&'a mut dyn FnMut(Event)>,
    start: usize,
    end: usize,
    proposed: usize,
}

impl<'a> Fill<'a> {
    pub fn new(
        parser: &'a mut Parser,
        sieve: Option<&'a Sieve>,
        budget: &'a mut Budget,
        observer: Option<&'a mut dyn FnMut(Event)>,
    ) -> Self {
        let Parser { grammar, mode, automaton, forest, actives, scratch, .. } = parser;
        Fill {
            grammar,
            mode: *mode,
            automaton,
            forest,
            actives,
            scratch,
            sieve,
            budget,
            observer,
            start: 0,
            end: 0,
            proposed: 0,
        }
    }

    pub fn run(mut self, words: &[Option<Word>]) -> Result<(), Halt> {
        if self.scratch.positions.len() <= words.len() {
            self.scratch.positions.resize_with(words.len() + 1, Position::default);
        }
        for end in 0..=words.len() {
            let position = &mut self.scratch.positions[end];
            position.waiting.clear();
            position.proposals.clear();
            position.empty_inactives.clear();
            position.empty_actives.clear();
            position.empty_actives.push((None, StateId::INITIAL));
            self.scratch.ahead.look_at(self.grammar, words.get(end).copied().flatten());

            self.fill_span(end, end, None)?;
            let first_active = self.actives.len();
            for start in (0..end).rev() {
                let word = if start + 1 == end { words[start] } else { None };
                if word.is_some() || !self.scratch.positions[start].proposals.is_empty() {
                    self.fill_span(start, end, word)?;
                    self.propose_longer_edges()?;
                }
            }
            self.budget.spend(end)?;
            self.predict(end, first_active);
        }
        Ok(())
    }

    fn fill_span(&mut self, start: usize, end: usize, word: Option<Word>) -> Result<(), Halt> {
        (self.start, self.end) = (start, end);
        self.scratch.span += 1;
        self.scratch.agenda.clear();
        self.scratch.inactives.clear();
        self.scratch.most_general.clear();
        let (first_node, first_active) = (self.forest.len(), self.actives.len());

        if start == end {
            self.complete(None, StateId::INITIAL, Growth::default())?;
        }
        if let Some(word) = word {
            self.scan(word)?;
        }
        let mut proposals = std::mem::take(&mut self.scratch.positions[start].proposals);
        self.proposed -= proposals.len();
        for proposal in proposals.drain(..) {
            self.add_active(proposal, Growth::default());
        }
        self.scratch.positions[start].proposals = proposals;

        let mut tasks = 0usize;
        while let Some(task) = self.scratch.agenda.pop_front() {
            match task {
                Task::Inactive(node, category, growth) => self.begin_rules(node, category, growth)?,
                Task::Active(node, state, growth) => {
                    self.complete(Some(node), state, growth)?;
                    self.skip_empty_daughters(node, state, growth)?;
                }
            }
            tasks += 1;
            if tasks.is_multiple_of(16) {
                self.check_limits()?;
            }
        }
        self.check_limits()?;
        if self.scratch.most_general.has_dropped() {
            self.forget_dropped(first_node, first_active);
        }
        Ok(())
    }

    /// The bottom-up initialisation rule: a word's entries are inactive edges.
    fn scan(&mut self, word: Word) -> Result<(), Halt> {
        for entry in self.grammar.lexicon.entries_of(word) {
            let category = self.automaton.entry_category(self.grammar, entry);
            self.add_inactive(category, Way::Entry(entry), Growth::default())?;
        }
        if let Some(key) = self.grammar.backbone.terminal_key(word) {
            let category = self.automaton.terminal_category(key);
            self.add_inactive(category, Way::Terminal, Growth::default())?;
        }
        Ok(())
    }

    /// The bottom-up prediction rule: an inactive edge begins every rule whose first daughter it
    /// can be, and continues those that have so far found only empty daughters.
    fn begin_rules(&mut self, node: NodeId, category: CategoryId, growth: Growth) -> Result<(), Halt> {
        if self.forest.is_dropped(node) {
            return Ok(());
        }
        for index in 0..self.scratch.positions[self.start].empty_actives.len() {
            let (before, state) = self.scratch.positions[self.start].empty_actives[index];
            if let Some(state) = self.automaton.step(self.grammar, state, category, self.budget)? {
                self.add_active(Proposal { state, before, last: node }, growth);
            }
        }
        if self.start == self.end {
            self.scratch.positions[self.end].empty_inactives.push((node, category));
        }
        Ok(())
    }

    /// The fundamental rule, for an active edge and the empty edges at its end.
    fn skip_empty_daughters(&mut self, node: NodeId, state: StateId, growth: Growth) -> Result<(), Halt> {
        let empties = if self.automaton.wants_nullable(state) {
            self.scratch.positions[self.end].empty_inactives.len()
        } else {
            0
        };
        for index in 0..empties {
            let (last, category) = self.scratch.positions[self.end].empty_inactives[index];
            if let Some(state) = self.automaton.step(self.grammar, state, category, self.budget)? {
                self.add_active(Proposal { state, before: Some(node), last }, growth);
            }
        }
        if self.start == self.end && !self.automaton.groups(state).is_empty() {
            self.scratch.positions[self.end].empty_actives.push((Some(node), state));
        }
        Ok(())
    }

    /// The rules that have found all their daughters give inactive edges.
    fn complete(&mut self, daughters: Option<NodeId>, state: StateId, growth: Growth) -> Result<(), Halt> {
        for index in 0..self.automaton.completions(state).len() {
            let completion = self.automaton.completions(state)[index];
            if !self.has_survived(completion.rule, None) {
                continue;
            }
            self.add_inactive(completion.mother, Way::Rule(completion.rule, daughters), growth)
                .map_err(|Halt(stop, _)| Halt(stop, Some(completion.rule)))?;
        }
        Ok(())
    }

    /// The fundamental rule, for the finished span's inactive edges and the active edges before it.
    fn propose_longer_edges(&mut self) -> Result<(), Halt> {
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
                if let Some(state) = self.automaton.step(self.grammar, active.state, category, self.budget)? {
                    earlier[active.start as usize].proposals.push(Proposal { state, before: Some(active.node), last });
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

    fn check_limits(&mut self) -> Result<(), Halt> {
        self.budget.spend(128)?;
        self.budget.limits.check(Limit::Edges, self.forest.len())?;
        check_memory(self.budget, self.forest, self.automaton, self.proposed)
    }
}

fn check_memory(budget: &Budget, forest: &Forest, automaton: &Automaton, proposed: usize) -> Result<(), Halt> {
    let bytes = forest.bytes() + automaton.bytes() + proposed * size_of::<Proposal>();
    Ok(budget.limits.check(Limit::Memory, bytes >> 20)?)
}

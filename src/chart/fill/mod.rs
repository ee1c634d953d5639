//! Fills the chart one span at a time: by end position, and for each from the shortest span to the
//! longest. A span is closed under unary and empty rules before any longer one uses its edges, so
//! an edge that subsumption drops has not been built upon outside its own span.

mod adding;
mod filters;
mod inference;
mod packing;

use std::collections::VecDeque;

use super::automaton::{Automaton, CategoryId, StateId, Stopped, Within};
use super::look_ahead::LookAhead;
use super::most_general::MostGeneral;
use super::{Active, Detail, Event, Mode, Parser, Sieve};
use crate::forest::{Forest, NodeId};
use crate::grammar::{Grammar, Key, KeySet, Lattice};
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
struct PendingEdge {
    state: StateId,
    before: Option<NodeId>,
    last: NodeId,
}

/// What the parser knows about one position between words.
#[derive(Default)]
struct VertexState {
    /// The active edges that end here and cover some words, sorted by a key they want.
    waiting: Vec<(Key, Active)>,
    /// The keys that an edge starting here can usefully have.
    predicted: KeySet,
    /// The edges that start and end here. `None` is the edge that has found nothing.
    empty_actives: Vec<(Option<NodeId>, StateId)>,
    empty_inactives: Vec<(NodeId, CategoryId)>,
    /// For the span from here to the current end.
    proposals: Vec<PendingEdge>,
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
    positions: Vec<VertexState>,
    /// Numbers every span of every sentence, so that the tables never need clearing.
    span: u64,
    by_state: SpanTable,
    by_category: SpanTable,
    agenda: VecDeque<Task>,
    /// Those of the span that was filled last.
    pub inactives: Vec<(NodeId, CategoryId)>,
    /// In a restricted chart, the edge of each token.
    pub edges_of_tokens: Vec<Option<NodeId>>,
    most_general: MostGeneral,
    /// For [packing]: the hosts that the newest edge subsumes, and each edge of the span with one that it is built on.
    subsumed: Vec<NodeId>,
    built_on: Vec<(NodeId, NodeId)>,
    /// The keys that can begin with the word after the current end.
    ahead: LookAhead,
}

pub(super) struct Fill<'a> {
    grammar: &'a Grammar,
    lattice: &'a Lattice,
    mode: Mode,
    detail: Detail,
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
        let Parser { grammar, lattice, mode, detail, automaton, forest, actives, scratch, .. } = parser;
        Fill {
            grammar,
            lattice,
            mode: *mode,
            detail: *detail,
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

    pub fn run(mut self) -> Result<(), Stopped> {
        let (last, longest_token) = (self.lattice.last(), self.lattice.longest_token());
        if self.scratch.positions.len() <= last {
            self.scratch.positions.resize_with(last + 1, VertexState::default);
        }
        if self.detail == Detail::Packed {
            self.scratch.edges_of_tokens = vec![None; self.lattice.tokens().len()];
        }
        self.scratch.inactives.clear();
        for end in 0..=last {
            let position = &mut self.scratch.positions[end];
            position.waiting.clear();
            position.proposals.clear();
            position.empty_inactives.clear();
            position.empty_actives.clear();
            position.empty_actives.push((None, StateId::INITIAL));
            self.scratch.ahead.look_at(self.grammar, self.lattice.starting_at(end));

            self.fill_span(end, end, false)?;
            let first_active = self.actives.len();
            for start in (0..end).rev() {
                let has_token = end - start <= longest_token && self.lattice.over(start, end).next().is_some();
                if has_token || !self.scratch.positions[start].proposals.is_empty() {
                    self.fill_span(start, end, has_token)?;
                    self.fundamental_rule()?;
                }
            }
            self.budget.spend(end)?;
            self.predict(end, first_active);
        }
        Ok(())
    }

    fn fill_span(&mut self, start: usize, end: usize, has_token: bool) -> Result<(), Stopped> {
        (self.start, self.end) = (start, end);
        self.scratch.span += 1;
        self.scratch.agenda.clear();
        self.scratch.inactives.clear();
        self.scratch.most_general.clear();
        self.scratch.built_on.clear();
        let (first_node, first_active) = (self.forest.len(), self.actives.len());

        if start == end {
            self.complete(None, StateId::INITIAL, Growth::default())?;
        }
        if has_token {
            self.scan()?;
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
                Task::Inactive(node, category, growth) => self.predict_bottom_up(node, category, growth)?,
                Task::Active(node, state, growth) => {
                    self.complete(Some(node), state, growth)?;
                    self.fundamental_rule_with_empties(node, state, growth)?;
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
        } else if self.detail == Detail::Packed {
            self.forget_former_hosts(first_active);
        }
        Ok(())
    }

    fn check_limits(&mut self) -> Result<(), Stopped> {
        self.budget.spend(128)?;
        self.budget.limits.check(Limit::Edges, self.forest.len())?;
        check_memory(self.budget, self.forest, self.automaton, self.proposed)
    }
}

fn within<'a>(lattice: &Lattice, sieve: Option<&'a Sieve>, start: usize, end: usize) -> Within<'a> {
    let survivors = sieve.filter(|_| start < end).map(|sieve| sieve.over(start, end));
    Within { is_whole_sentence: (start, end) == (0, lattice.last()), survivors }
}

fn check_memory(budget: &Budget, forest: &Forest, automaton: &Automaton, proposed: usize) -> Result<(), Stopped> {
    let bytes = forest.bytes() + automaton.bytes() + proposed * size_of::<PendingEdge>();
    Ok(budget.limits.check_chart_memory(bytes)?)
}

//! The active bottom-up chart parser.
//!
//! Inactive edges are the constituents of the [`Forest`]. Active edges are its sequences, each
//! with a state of the rule [`automaton`] that stands for all the dotted rules it has begun.

mod automaton;
mod edges;
mod fill;
mod look_ahead;
mod most_general;
mod staged;
mod work;

use std::time::Instant;

use automaton::{Automaton, CategoryId, Halt, StateId};
pub(crate) use edges::{ActiveEdge, Event};
use fill::{Fill, Scratch};
use staged::{Sieve, Stages};
pub(crate) use staged::{obstacle, structure_building};
pub(crate) use work::{Pass, RuleWork, Work};

use crate::forest::{Counts, Forest, NodeId, Way};
use crate::fs::{Fs, Workspace};
use crate::grammar::{Grammar, Key, RuleId, Word};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// Drop an inactive edge that another over the same words strictly subsumes.
    pub subsumption: bool,
    /// Leave out edges that the left-corner and look-ahead filters show to be in no parse.
    /// Without it the chart is the whole bottom-up chart. No result depends on it.
    pub prune: bool,
    /// No result depends on this either.
    pub quick_check: bool,
    /// Build only the edges that survive the [stages](staged), if the grammar allows. Nor on this.
    pub staged: bool,
}

/// A sequence of the forest, as an active edge.
#[derive(Clone, Copy, Debug)]
struct Active {
    node: NodeId,
    state: StateId,
    start: u32,
    end: u32,
}

/// What the automaton may remember from one sentence to the next, up to a quarter of `max-memory`.
const CACHE_BYTES: usize = 40 << 20;

/// Up to this many categories over the same words, a chart costs less than the stages would.
const FEW_CATEGORIES: usize = 300;

/// Parses one sentence after another, and holds the chart of the last.
pub(crate) struct Parser {
    grammar: Grammar,
    mode: Mode,
    automaton: Automaton,
    forest: Forest,
    actives: Vec<Active>,
    scratch: Scratch,
    stages: Option<Box<Stages>>,
    /// The stages are used only for a sentence whose chart does not pack.
    is_choosing: bool,
}

impl Parser {
    pub fn new(grammar: Grammar, mode: Mode) -> Self {
        Self::with_tolerance(grammar, mode, 0)
    }

    /// A parser that takes the faster way for each sentence. That is the chart alone, unless features
    /// that build structure keep it from packing, which shows in the categories over one span.
    pub fn choosing(grammar: Grammar, mode: Mode) -> Self {
        Parser { is_choosing: true, ..Self::new(grammar, Mode { staged: false, ..mode }) }
    }

    /// A parser whose analyses may each have this many clashes.
    pub fn lenient(grammar: Grammar, clashes: u8) -> Self {
        Self::with_tolerance(
            grammar,
            Mode { subsumption: false, prune: true, quick_check: true, staged: false },
            clashes,
        )
    }

    fn with_tolerance(grammar: Grammar, mut mode: Mode, tolerance: u8) -> Self {
        mode.quick_check &= !grammar.quick_check.is_empty();
        let stages = mode.staged.then(|| Stages::new(&grammar, mode)).flatten().map(Box::new);
        let automaton = Automaton::new(&grammar, mode.quick_check, tolerance);
        Parser {
            grammar,
            mode,
            automaton,
            forest: Forest::default(),
            actives: Vec::new(),
            scratch: Scratch::default(),
            stages,
            is_choosing: false,
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub fn forest(&self) -> &Forest {
        &self.forest
    }

    /// Fills the chart and counts the parses. `None` is a word that the grammar does not know.
    /// `observer` is told of each edge as it is added.
    pub fn parse(
        &mut self,
        words: &[Option<Word>],
        budget: &mut Budget,
        observer: Option<&mut dyn FnMut(Event)>,
    ) -> Result<Counts, Diagnostic> {
        budget.limits.check(Limit::Words, words.len()).map_err(|stop| stop.blame("this input"))?;
        let started = Instant::now();
        let is_small = self.is_choosing && {
            let mut small = budget.clone();
            small.limits.set(Limit::Categories, FEW_CATEGORIES.min(budget.limits.get(Limit::Categories)));
            self.fill(words, None, &mut small, None).is_ok()
        };
        if self.is_choosing && !is_small && self.stages.is_none() {
            self.stages = Stages::new(&self.grammar, self.mode).map(Box::new);
        }
        let sift = |stages: &mut Box<Stages>| stages.sift(&self.grammar, words, budget, self.automaton.work.as_mut());
        let sieve = self
            .stages
            .as_mut()
            .filter(|_| !is_small)
            .map(sift)
            .transpose()
            .map_err(|stop| stop.blame("this sentence"))?;
        let filled = if is_small { Ok(()) } else { self.fill(words, sieve.as_ref(), budget, observer) };
        let chart_time = started.elapsed();
        let counts = filled.and_then(|()| {
            Ok(Counts::new(&self.forest, self.parses(words.len()), budget)?
                .cutting_cycles(self.grammar.conventions.counting.cuts_cycles))
        });
        let built = (sieve.is_some() && self.automaton.work.is_some()).then(|| Sieve::of_chart(self, words.len()));
        if let Some(work) = &mut self.automaton.work {
            built.iter().for_each(|built| work.add_pass(Pass::Last, built.applications(&self.grammar)));
            work.chart_time += chart_time;
            work.count_time += started.elapsed() - chart_time;
            work.add_edges(&self.forest, self.actives.len());
        }
        counts.map_err(|halt| self.explain(halt))
    }

    fn fill(
        &mut self,
        words: &[Option<Word>],
        sieve: Option<&Sieve>,
        budget: &mut Budget,
        observer: Option<&mut dyn FnMut(Event)>,
    ) -> Result<(), Halt> {
        self.forest.clear();
        self.actives.clear();
        if self.automaton.bytes() > CACHE_BYTES.min(budget.limits.get(Limit::Memory) << 18) {
            let work = self.automaton.work.take();
            self.automaton = Automaton::new(&self.grammar, self.mode.quick_check, self.automaton.tolerance);
            self.automaton.work = work;
        }
        Fill::new(self, sieve, budget, observer.map(|observer| observer as _)).run(words)
    }

    pub fn is_staged(&self) -> bool {
        self.stages.is_some()
    }

    /// Starts to count what [`into_work`](Self::into_work) returns.
    pub fn count_work(&mut self) {
        self.automaton.work = Some(Work::new(&self.grammar));
    }

    pub fn into_work(self) -> Work {
        self.automaton.work.unwrap_or_default()
    }

    /// The inactive edges between two positions, dropped ones included.
    pub fn inactive(&self, start: usize, end: usize) -> impl Iterator<Item = NodeId> {
        // Spans are filled by their end, and for each end from the shortest to the longest.
        let constituents = self.forest.constituents();
        let first = constituents.partition_point(|edge| (edge.end, start) < (end, edge.start));
        let within = constituents[first..].iter().take_while(move |edge| (edge.start, edge.end) == (start, end));
        within.map(|edge| edge.node).filter(|&node| self.forest.ways(node).next() != Some(Way::Terminal))
    }

    /// The edges over all the words that unify with the start category.
    fn parses(&self, length: usize) -> Vec<NodeId> {
        let mut workspace = Workspace::default();
        let spanning: Vec<NodeId> = self.inactive(0, length).collect();
        let is_parse = |&&(node, category): &&(NodeId, CategoryId)| {
            let category = self.automaton.category(category);
            let failures = self.grammar.last_failures(&mut workspace, &category.whole);
            let Some(allowed) = usize::from(self.automaton.tolerance - category.clashes).checked_sub(failures) else {
                return false;
            };
            let mut goals = self.grammar.goals().iter();
            let fits = |goal: &Fs| match allowed as u8 {
                0 => workspace.compatible(goal, &category.fs),
                allowed => {
                    let keys = [self.grammar.backbone.key(goal, goal.root(0)), category.key];
                    let [goal, found] = [goal, &category.fs].map(|fs| workspace.load_pinned(fs).root(0));
                    (keys[0] == keys[1] || keys.contains(&Key::ANY))
                        && workspace.unify_leniently(goal, found, allowed).is_some()
                }
            };
            spanning.binary_search(&node).is_ok() && (self.grammar.start.is_none() || goals.any(fits))
        };
        // The longest span is the last to be filled, and its dropped edges are gone from this list.
        self.scratch.inactives.iter().filter(is_parse).map(|&(node, _)| node).collect()
    }

    fn explain(&self, Halt(stop, rule): Halt) -> Diagnostic {
        let culprit = match stop {
            Stop::Limit(Limit::Size | Limit::Growth, _) if rule.is_some() => rule,
            Stop::Limit(..) => self.busiest_rule().or(rule),
            Stop::Cancelled => None,
        };
        let Some(rule) = culprit.map(|rule| self.grammar.rule(rule)) else { return stop.blame("this sentence") };
        stop.blame(&format!("the rule `{}`", self.grammar.rule_name(rule))).at(self.grammar.sources.locate(rule.span))
    }

    /// The rule that has built the most inactive edges.
    fn busiest_rule(&self) -> Option<RuleId> {
        let mut work = Work::new(&self.grammar);
        work.add_edges(&self.forest, 0);
        let edges = |rule: &RuleId| work.rules[rule.index()].edges;
        self.grammar.rule_ids().filter(|rule| edges(rule) > 0).min_by_key(|rule| std::cmp::Reverse(edges(rule)))
    }
}

#[cfg(test)]
mod differential;

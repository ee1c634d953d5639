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
use crate::fs::Workspace;
use crate::grammar::{Grammar, Key, Lattice, RuleId};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

/// How the chart gets filled. No result depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    Chart,
    /// Build only the edges that survive the [stages](staged), if the grammar allows.
    Staged,
    /// The faster way for each sentence. That is the chart alone, unless features that build structure
    /// keep it from packing, which shows in the number of categories over one span.
    #[default]
    Auto,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// Drop an inactive edge that another over the same words strictly subsumes.
    pub subsumption: bool,
    /// Leave out edges that the left-corner and look-ahead filters show to be in no parse.
    /// Without it the chart is the whole bottom-up chart. No result depends on it.
    pub prune: bool,
    /// Skip the unifications that the quick check sees would fail. Only tests turn it off.
    pub quick_check: bool,
    pub strategy: Strategy,
}

impl Mode {
    /// Every edge, for tools that look at the chart.
    pub const WHOLE: Mode = Mode { subsumption: false, prune: false, quick_check: true, strategy: Strategy::Chart };
    /// For tools that only want the parses.
    pub const PRUNED: Mode = Mode { prune: true, ..Mode::WHOLE };
}

pub(crate) type Observer<'a> = Option<&'a mut dyn FnMut(Event)>;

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
/// Tests have small grammars, and must see both ways.
const FEW_CATEGORIES: usize = if cfg!(test) { 2 } else { 300 };

/// Parses one sentence after another, and holds the chart of the last.
pub(crate) struct Parser {
    grammar: Grammar,
    mode: Mode,
    automaton: Automaton,
    lattice: Lattice,
    forest: Forest,
    actives: Vec<Active>,
    scratch: Scratch,
    stages: Option<Box<Stages>>,
}

impl Parser {
    pub fn new(grammar: Grammar, mode: Mode) -> Self {
        Self::with_tolerance(grammar, mode, 0)
    }

    /// A parser whose analyses may each have this many clashes.
    pub fn lenient(grammar: Grammar, clashes: u8) -> Self {
        Self::with_tolerance(grammar, Mode::PRUNED, clashes)
    }

    fn with_tolerance(grammar: Grammar, mut mode: Mode, tolerance: u8) -> Self {
        mode.quick_check &= !grammar.quick_check.is_empty();
        let stages = if mode.strategy == Strategy::Staged { Stages::new(&grammar, mode).map(Box::new) } else { None };
        let automaton = Automaton::new(&grammar, mode.quick_check, tolerance);
        Parser {
            grammar,
            mode,
            automaton,
            lattice: Lattice::default(),
            forest: Forest::default(),
            actives: Vec::new(),
            scratch: Scratch::default(),
            stages,
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub fn forest(&self) -> &Forest {
        &self.forest
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The input of the last parse.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// Fills the chart and counts the parses. `observer` is told of each edge as it is added.
    pub fn parse(&mut self, lattice: Lattice, budget: &mut Budget, observer: Observer) -> Result<Counts, Diagnostic> {
        let last = lattice.last();
        budget.limits.check(Limit::Words, last).map_err(|stop| stop.blame("this input"))?;
        self.lattice = lattice;
        let started = Instant::now();
        let is_filled = self.mode.strategy == Strategy::Auto && self.fill_if_it_packs(budget);
        let mut sieve = None;
        if !is_filled && let Some(stages) = &mut self.stages {
            let sifted = stages.sift(&self.grammar, &self.lattice, budget, self.automaton.work.as_mut());
            sieve = Some(sifted.map_err(|stop| stop.blame("this sentence"))?);
        }
        let filled = if is_filled { Ok(()) } else { self.fill(sieve.as_ref(), budget, observer) };
        let chart_time = started.elapsed();
        let counts = filled.and_then(|()| {
            let mut counts = Counts::new(&self.forest, self.parses(), budget)?;
            if counts.is_cyclic() && self.grammar.conventions.counting.cuts_cycles {
                self.forest.unroll_cycles(&self.grammar, budget)?;
                counts = Counts::new(&self.forest, self.parses(), budget)?;
            }
            Ok(counts)
        });
        if let Some(mut work) = self.automaton.work.take() {
            if sieve.is_some() {
                work.add_pass(Pass::Last, Sieve::of_chart(self, last).applications(&self.grammar));
            }
            work.chart_time += chart_time;
            work.count_time += started.elapsed() - chart_time;
            work.add_edges(&self.forest, self.actives.len());
            self.automaton.work = Some(work);
        }
        counts.map_err(|halt| self.explain(halt))
    }

    /// Tries the chart alone. If some span gets many categories, it gives up and makes the stages ready.
    fn fill_if_it_packs(&mut self, budget: &Budget) -> bool {
        let mut small = budget.clone();
        small.limits.set(Limit::Categories, FEW_CATEGORIES.min(budget.limits.get(Limit::Categories)));
        let packs = self.fill(None, &mut small, None).is_ok();
        if !packs && self.stages.is_none() {
            self.stages = Stages::new(&self.grammar, self.mode).map(Box::new);
        }
        packs
    }

    fn fill(&mut self, sieve: Option<&Sieve>, budget: &mut Budget, observer: Observer) -> Result<(), Halt> {
        self.forest.clear();
        self.actives.clear();
        if self.automaton.bytes() > CACHE_BYTES.min(budget.limits.get(Limit::Memory) << 18) {
            let work = self.automaton.work.take();
            self.automaton = Automaton::new(&self.grammar, self.mode.quick_check, self.automaton.tolerance);
            self.automaton.work = work;
        }
        Fill::new(self, sieve, budget, observer.map(|observer| observer as _)).run()
    }

    pub fn is_staged(&self) -> bool {
        self.mode.strategy == Strategy::Staged && self.stages.is_some()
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
    fn parses(&self) -> Vec<NodeId> {
        let mut workspace = Workspace::default();
        let spanning: Vec<NodeId> = self.inactive(0, self.lattice.last()).collect();
        // The longest span is the last to be filled, and its dropped edges are gone from this list.
        let mut parses = Vec::new();
        for &(node, category) in &self.scratch.inactives {
            if spanning.binary_search(&node).is_ok() && self.is_sentence(category, &mut workspace) {
                parses.push(node);
            }
        }
        parses
    }

    fn is_sentence(&self, category: CategoryId, workspace: &mut Workspace) -> bool {
        let category = self.automaton.category(category);
        let failures = self.grammar.last_failures(workspace, &category.whole);
        let Some(allowed) = usize::from(self.automaton.tolerance - category.clashes).checked_sub(failures) else {
            return false;
        };
        let Some(start) = &self.grammar.start else { return true };
        start.alternatives.iter().any(|goal| {
            if allowed == 0 {
                return workspace.compatible(goal, &category.fs);
            }
            let keys = [self.grammar.backbone.key(goal, goal.root(0)), category.key];
            let [goal, found] = [goal, &category.fs].map(|fs| workspace.load_pinned(fs).root(0));
            (keys[0] == keys[1] || keys.contains(&Key::ANY))
                && workspace.unify_leniently(goal, found, allowed as u8).is_some()
        })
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

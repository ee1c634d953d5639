//! The active bottom-up chart parser.
//!
//! Inactive edges are the constituents of the [`Forest`]. Active edges are its sequences, each
//! with a state of the rule [`automaton`] that stands for all the dotted rules it has begun.

mod automaton;
mod edges;
mod fill;
mod look_ahead;
mod most_general;
mod plan;
mod staged;
mod work;

use std::time::Instant;

pub(crate) use automaton::UnificationCache;
use automaton::{Automaton, CategoryId, StateId, Stopped};
pub(crate) use edges::{ActiveEdge, Event};
use fill::{Fill, Scratch};
use plan::Plan;
pub(crate) use plan::{Mode, Strategy};
use staged::{Sieve, Stages};
pub(crate) use staged::{obstacle, structure_building, under_restrictor, without_features};
pub(crate) use work::{Pass, RuleWork, Work};

use crate::forest::{Counts, Discriminant, Forest, NodeId, Way};
use crate::fs::{Fs, Workspace};
use crate::grammar::{Grammar, Key, Lattice, RuleId};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

pub(crate) type Observer<'a> = Option<&'a mut dyn FnMut(Event)>;

/// How a parser takes the analysed tokens of a typed grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Whole,
    /// In their restricted form, for a grammar that is restricted too.
    Restricted,
    /// The same, and packed into the edges that subsume them. This is the first stage for a typed grammar.
    Packed,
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
/// A restricted chart may keep more, as a grammar with more types has more and larger categories.
const CACHE_BYTES_PER_TYPE: usize = 8 << 10;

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
    /// Whether the last chart has only what the stages left.
    was_staged: bool,
    stopped_at: Option<Limit>,
    detail: Detail,
}

impl Parser {
    pub fn new(grammar: Grammar, mode: Mode) -> Self {
        Self::with_tolerance(grammar, mode, 0)
    }

    /// A parser whose analyses may each have this many clashes. It takes a typed grammar under its restrictor
    /// for packing, so a tree may turn out to have more.
    pub fn lenient(grammar: Grammar, clashes: u8) -> Self {
        match staged::under_restrictor(&grammar) {
            Some(restricted) => {
                Parser { detail: Detail::Restricted, ..Self::with_tolerance(restricted, Mode::PRUNED, clashes) }
            }
            None => Self::with_tolerance(grammar, Mode::PRUNED, clashes),
        }
    }

    /// A parser that need not repeat the unifications of earlier ones.
    pub fn with_cache(grammar: Grammar, mode: Mode, cache: UnificationCache) -> Self {
        let automaton = Automaton::with_cache(&grammar, mode.quick_check, cache);
        Self::with_automaton(grammar, mode, automaton)
    }

    pub fn into_cache(self) -> UnificationCache {
        self.automaton.into_cache()
    }

    fn with_tolerance(grammar: Grammar, mode: Mode, tolerance: u8) -> Self {
        let automaton = Automaton::new(&grammar, mode.quick_check, tolerance);
        Self::with_automaton(grammar, mode, automaton)
    }

    fn with_automaton(grammar: Grammar, mode: Mode, automaton: Automaton) -> Self {
        Parser {
            grammar,
            mode,
            automaton,
            lattice: Lattice::default(),
            forest: Forest::default(),
            actives: Vec::new(),
            scratch: Scratch::default(),
            stages: None,
            was_staged: false,
            stopped_at: None,
            detail: Detail::Whole,
        }
    }

    /// No result depends on it.
    pub fn set_lens(&mut self, lens: std::sync::Arc<crate::grammar::Lens>) {
        self.grammar.preferences.lens = lens;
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
        self.check_length(&lattice, budget)?;
        self.lattice = lattice;
        let started = Instant::now();
        self.was_staged = false;
        let filled = match Plan::choose(&self.grammar, self.mode, observer.is_some()) {
            Plan::Chart => self.find_parses(None, budget, observer),
            Plan::Stages => self.parse_in_stages(budget, observer)?,
            Plan::ChartIfSmall => {
                match self.find_parses(None, &mut self.mode.for_small_chart(&self.grammar, budget), None) {
                    Ok(parses) => Ok(parses),
                    Err(_) => self.parse_in_stages(budget, observer)?,
                }
            }
        };
        let chart_time = started.elapsed();
        let counts = filled.and_then(|parses| Ok(self.count(parses, budget)?));
        if let Some(mut work) = self.automaton.work.take() {
            if self.was_staged {
                work.add_pass(Pass::Last, Sieve::of_chart(self, last).applications(&self.grammar));
            }
            work.chart_time += chart_time;
            work.count_time += started.elapsed() - chart_time;
            work.add_edges(&self.forest, self.actives.len());
            self.automaton.work = Some(work);
        }
        self.conclude(counts)
    }

    /// The last stage alone, confined to a sieve that the caller has made.
    fn parse_confined(&mut self, lattice: Lattice, sieve: &Sieve, budget: &mut Budget) -> Result<Counts, Diagnostic> {
        (self.lattice, self.was_staged) = (lattice, true);
        let counts = self.find_parses(Some(sieve), budget, None).and_then(|parses| Ok(self.count(parses, budget)?));
        self.conclude(counts)
    }

    fn check_length(&self, lattice: &Lattice, budget: &Budget) -> Result<(), Diagnostic> {
        let length = if self.grammar.extensions.morphology.is_some() { lattice.words() } else { lattice.last() };
        budget.limits.check(Limit::Words, length).map_err(|stop| stop.blame("this input"))
    }

    fn conclude(&mut self, counts: Result<Counts, Stopped>) -> Result<Counts, Diagnostic> {
        self.stopped_at = if let Err(Stopped(Stop::Limit(limit, _), _)) = counts { Some(limit) } else { None };
        counts.map(|counts| counts.ranked_by(&self.grammar)).map_err(|stopped| self.explain(stopped))
    }

    /// Of some trees of the last parse, those that have a phrase and those that lack it.
    pub fn divide(&mut self, counts: &Counts, phrase: &Discriminant, budget: &mut Budget) -> Result<[Counts; 2], Stop> {
        let [with, without] = self.forest.divide(&self.grammar, counts, phrase, budget)?;
        let mut count = |roots| Counts::new(&self.forest, roots, budget).map(|counts| counts.ranked_by(&self.grammar));
        Ok([count(with)?, count(without)?])
    }

    /// The limit that ended the last chart early.
    pub fn stopped_at(&self) -> Option<Limit> {
        self.stopped_at
    }

    fn count(&mut self, parses: Vec<NodeId>, budget: &mut Budget) -> Result<Counts, Stop> {
        let counts = Counts::new(&self.forest, parses, budget)?;
        if !counts.is_cyclic() || !self.grammar.conventions.counting.cuts_cycles {
            return Ok(counts);
        }
        self.forest.unroll_cycles(&self.grammar, budget)?;
        let parses = self.parses();
        Counts::new(&self.forest, parses, budget)
    }

    /// A grammar that cannot be staged gets the chart alone. The outer error is one of an earlier stage.
    fn parse_in_stages(
        &mut self,
        budget: &mut Budget,
        observer: Observer,
    ) -> Result<Result<Vec<NodeId>, Stopped>, Diagnostic> {
        self.prepare_stages();
        let sieve = match &mut self.stages {
            Some(stages) => Some(stages.sift(&self.grammar, &mut self.lattice, budget, &mut self.automaton.work)?),
            None => None,
        };
        self.was_staged = sieve.is_some();
        Ok(self.find_parses(sieve.as_ref(), budget, observer))
    }

    fn prepare_stages(&mut self) {
        if self.stages.is_none() {
            self.stages = Stages::new(&self.grammar, self.mode).map(Box::new);
        }
    }

    /// Leaves `max-memory` to the next stage.
    fn make_room(&mut self, budget: &Budget) {
        self.forest.clear();
        self.forget_if_full(budget);
    }

    /// Fills the chart with the appended lists elided, and again with them whole if something needed their items.
    fn find_parses(
        &mut self,
        sieve: Option<&Sieve>,
        budget: &mut Budget,
        observer: Observer,
    ) -> Result<Vec<NodeId>, Stopped> {
        self.automaton.advancer.elides = self.detail == Detail::Whole
            && self.grammar.typed.as_ref().is_some_and(|typed| !typed.packing.appended_lists.is_empty());
        self.automaton.advancer.workspace.failure = Default::default();
        self.fill(sieve, budget, observer)?;
        let parses = self.parses();
        if !self.automaton.advancer.workspace.failure.has_met_elided {
            return Ok(parses);
        }
        self.automaton.advancer.elides = false;
        self.fill(sieve, budget, None)?;
        Ok(self.parses())
    }

    fn fill(&mut self, sieve: Option<&Sieve>, budget: &mut Budget, observer: Observer) -> Result<(), Stopped> {
        self.forest.clear();
        self.actives.clear();
        self.automaton.advancer.skips_cycle_check = self.detail != Detail::Whole;
        self.forget_if_full(budget);
        Fill::new(self, sieve, budget, observer.map(|observer| observer as _)).run()
    }

    fn forget_if_full(&mut self, budget: &Budget) {
        let types = self.grammar.types().map_or(0, |types| types.hierarchy.len());
        let most = match self.detail {
            Detail::Restricted | Detail::Packed => CACHE_BYTES + CACHE_BYTES_PER_TYPE * types,
            // Its categories hold the positions of their words, so they do not come again.
            Detail::Whole if self.grammar.is_typed() => 0,
            Detail::Whole => CACHE_BYTES,
        };
        if self.automaton.bytes() > most.min(budget.limits.get(Limit::Memory) << 18) {
            self.automaton.forget(&self.grammar);
        }
    }

    pub fn is_staged(&self) -> bool {
        self.was_staged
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
        let vertices = self.lattice.vertex_at(start).zip(self.lattice.vertex_at(end));
        vertices.into_iter().flat_map(|(start, end)| self.inactive_between([start as u32, end as u32]))
    }

    fn inactive_between(&self, vertices @ [start, end]: [u32; 2]) -> impl Iterator<Item = NodeId> {
        // Spans are filled by their end, and for each end from the shortest to the longest.
        let constituents = self.forest.constituents();
        let first = constituents.partition_point(|edge| (edge.vertices[1], start) < (end, edge.vertices[0]));
        let within = constituents[first..].iter().take_while(move |edge| edge.vertices == vertices);
        within.map(|edge| edge.node).filter(|&node| self.forest.ways(node).next() != Some(Way::Terminal))
    }

    /// The different categories of some parses.
    pub fn categories_of(&self, counts: &Counts) -> Vec<Fs> {
        let mut categories: Vec<Fs> =
            counts.roots().iter().map(|&root| self.forest.constituent(root).category.clone()).collect();
        if let Some(typed) = &self.grammar.typed {
            let mut workspace = self.grammar.workspace();
            categories = categories.iter().map(|category| typed.packing.elided(category, &mut workspace)).collect();
        } else if self.grammar.extensions.procedures.is_empty() {
            // Only waiting tests could make two roots of one category.
            return categories;
        }
        let mut seen = rustc_hash::FxHashSet::default();
        categories.retain(|category| seen.insert(category.clone()));
        categories
    }

    /// The edges over all the words that unify with the start category.
    fn parses(&mut self) -> Vec<NodeId> {
        let mut workspace = std::mem::take(&mut self.automaton.advancer.workspace);
        let spanning: Vec<NodeId> = self.inactive_between([0, self.lattice.last() as u32]).collect();
        // The longest span is the last to be filled, and its dropped edges are gone from this list.
        let mut parses = Vec::new();
        let needs_a_rule = self.grammar.conventions.counting.needs_a_rule && self.grammar.start.is_some();
        let is_too_bare = |node| {
            needs_a_rule
                && self.detail != Detail::Packed
                && matches!(self.forest.ways(node).next(), Some(Way::Entry(_)))
        };
        for &(node, category) in &self.scratch.inactives {
            if spanning.binary_search(&node).is_err() || is_too_bare(node) || !self.fits_start(category, &mut workspace)
            {
                continue;
            }
            let fs = &self.automaton.category(category).fs;
            let typed = self.grammar.typed.as_ref().filter(|_| self.detail == Detail::Whole);
            match typed.map_or(Some(true), |typed| typed.accepts(&self.grammar, fs)) {
                Some(true) => parses.push(node),
                Some(false) => {}
                None => workspace.failure.has_met_elided = true,
            }
        }
        self.automaton.advancer.workspace = workspace;
        parses
    }

    fn fits_start(&self, category: CategoryId, workspace: &mut Workspace) -> bool {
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
            let keys = [self.grammar.indexes.backbone.key(goal, goal.root(0)), category.key];
            let [goal, found] = [goal, &category.fs].map(|fs| workspace.load_pinned(fs).root(0));
            (keys[0] == keys[1] || keys.contains(&Key::ANY))
                && workspace.unify_leniently(goal, found, allowed as u8).is_some()
        })
    }

    fn explain(&self, Stopped(stop, rule): Stopped) -> Diagnostic {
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
#[cfg(test)]
pub(crate) mod differential_typed;

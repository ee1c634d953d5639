//! The generator's chart. An edge is indexed by the predications that it covers, and two combine if they have none
//! in common.
//!
//! Categories are restricted, and equal ones over the same predications are packed, so the forest may hold derivations
//! that fail when they are built whole. A rule takes its key daughter first, and the forest has the daughters in that order.

use std::collections::VecDeque;
use std::sync::PoisonError;

use rustc_hash::FxHashMap;

use super::look_up::{Coverage, Input, Lexeme, StartingEdges};
use super::quick_check::{FailurePaths, PathTypes};
use super::{Allowances, Realiser};
use crate::forest::{Forest, NodeId, Way};
use crate::fs::{Fs, FsId, Pool, Symbol};
use crate::grammar::typed::spelling::commonest;
use crate::grammar::{Advancer, DottedRule, Lattice, Reach, RuleId};
use crate::limits::{Budget, Limit, Stop, schedule};
use crate::source::Diagnostic;

/// In a probe, the steps in a row that may cover nothing new.
const GROWTH_IN_A_PROBE: usize = 14;

pub(super) struct GeneratorChart {
    pub forest: Forest,
    /// Each with the node that it is a way of.
    pub lexemes: Vec<(NodeId, Lexeme)>,
    /// By predication, the name of its predicate.
    pub predicates: Vec<String>,
    /// Every complete edge.
    pub edges: Vec<(NodeId, Coverage)>,
    /// Those that cover the input and unify with a root.
    pub roots: Vec<NodeId>,
}

struct PassiveEdge {
    node: NodeId,
    category: FsId,
    is_lexical: bool,
    /// The steps in a row that have covered nothing new.
    growth: usize,
    types: PathTypes,
}

struct ActiveEdge {
    rule: RuleId,
    dot: usize,
    /// The mother and the daughters that are still wanted.
    fs: FsId,
    daughters: Option<NodeId>,
    is_lexical: bool,
    growth: usize,
    /// Of the next daughter.
    types: PathTypes,
}

#[derive(Default)]
struct CoverageCell {
    coverage: Coverage,
    passive: Vec<PassiveEdge>,
    active: Vec<ActiveEdge>,
}

enum Task {
    Passive(PassiveEdge),
    Active(ActiveEdge),
}

/// What makes two edges one: coverage, structure, and whether it is a word or else the rule that is still active.
type EdgeKey = (Coverage, FsId, Result<bool, (RuleId, usize)>);

/// All but the cells, so that those can be walked while edges are made.
struct EdgeMaker<'a> {
    realiser: &'a Realiser<'a>,
    input: &'a Input,
    allowances: Allowances,
    budget: &'a mut Budget,
    advancer: Advancer,
    check: FailurePaths<'a>,
    pool: Pool,
    /// `None` for an edge that has been found useless.
    known: FxHashMap<EdgeKey, Option<NodeId>>,
    agenda: VecDeque<(Coverage, Task)>,
    chart: GeneratorChart,
    no_words: Lattice,
    /// The rule of each edge that covers no more than one of its daughters.
    idle_rules: Vec<RuleId>,
}

impl Realiser<'_> {
    pub(super) fn fill_chart(
        &self,
        input: &Input,
        start: StartingEdges,
        allowances: Allowances,
        budget: &mut Budget,
    ) -> (GeneratorChart, Option<Diagnostic>) {
        let (restricted, paths) = (&self.generation.restricted, || {
            self.generation.telling_paths.lock().unwrap_or_else(PoisonError::into_inner)
        });
        let mut advancer = Advancer::new(self.grammar);
        (advancer.workspace, advancer.skips_cycle_check) = (restricted.workspace(), true);
        let predicates = input.meaning.predications.iter().map(|own| own.predicate.name.clone()).collect();
        let check = FailurePaths::new(&restricted.types, paths().clone());
        let mut maker = EdgeMaker {
            realiser: self,
            input,
            allowances,
            budget,
            advancer,
            check,
            pool: Pool::default(),
            known: FxHashMap::default(),
            agenda: VecDeque::new(),
            chart: GeneratorChart {
                forest: Forest::default(),
                lexemes: Vec::new(),
                predicates,
                edges: Vec::new(),
                roots: Vec::new(),
            },
            no_words: Lattice::new(Vec::new(), 0),
            idle_rules: Vec::new(),
        };
        let mut limit = None;
        if start.covered() == input.all {
            maker.begin(start);
            limit = maker.run().err();
        }
        maker.find_roots();
        *paths() = maker.check.paths;
        // Whatever was being tried when the room ran out, the cause is the rule that adds most and says nothing.
        let blame = |(stop, rule)| match stop {
            Stop::Limit(Limit::Growth | Limit::Size, _) => self.blame(stop, rule),
            _ => self.blame(stop, commonest(maker.idle_rules.into_iter()).unwrap_or(rule)),
        };
        (maker.chart, limit.map(blame))
    }
}

impl EdgeMaker<'_> {
    fn begin(&mut self, start: StartingEdges) {
        for (rule, coverage, fs) in start.rules {
            let (fs, is_lexical) = (self.pool.intern_fs(&fs), self.realiser.grammar.rule(rule).reach == Reach::Lexical);
            if self.known.insert((coverage, fs, Err((rule, 0))), None).is_none() {
                let edge = ActiveEdge {
                    rule,
                    dot: 0,
                    fs,
                    daughters: None,
                    is_lexical,
                    growth: 0,
                    types: PathTypes::default(),
                };
                self.agenda.push_back((coverage, Task::Active(edge)));
            }
        }
        for lexeme in start.lexemes {
            let category = self.pool.intern_fs(&lexeme.category);
            if let Some(node) = self.passive(lexeme.coverage, category, true, 0) {
                self.chart.forest.add_way(node, Way::Entry(lexeme.entry));
                self.chart.lexemes.push((node, lexeme));
            }
        }
    }

    fn run(&mut self) -> Result<(), (Stop, RuleId)> {
        let (mut cells, mut numbers) = (Vec::<CoverageCell>::new(), FxHashMap::default());
        while let Some((coverage, mut task)) = self.agenda.pop_front() {
            for cell in cells.iter_mut().filter(|cell| cell.coverage & coverage == 0) {
                match &mut task {
                    Task::Passive(passive) => cell
                        .active
                        .iter_mut()
                        .try_for_each(|active| self.meet((active, cell.coverage), (passive, coverage)))?,
                    Task::Active(active) => cell
                        .passive
                        .iter_mut()
                        .try_for_each(|passive| self.meet((active, coverage), (passive, cell.coverage)))?,
                }
            }
            let number = *numbers.entry(coverage).or_insert_with(|| {
                cells.push(CoverageCell { coverage, ..CoverageCell::default() });
                cells.len() - 1
            });
            match task {
                Task::Passive(edge) => cells[number].passive.push(edge),
                Task::Active(edge) => cells[number].active.push(edge),
            }
        }
        Ok(())
    }

    #[inline]
    fn meet(
        &mut self,
        (active, own): (&mut ActiveEdge, Coverage),
        (passive, other): (&mut PassiveEdge, Coverage),
    ) -> Result<(), (Stop, RuleId)> {
        self.budget.spend(1).map_err(|stop| (stop, active.rule))?;
        if active.is_lexical && !passive.is_lexical || !self.check.may_unify(&active.types, &passive.types) {
            return Ok(());
        }
        if !self.check.is_current(&active.types) || !self.check.is_current(&passive.types) {
            self.check.update(&mut active.types, &self.pool[active.fs], 1);
            self.check.update(&mut passive.types, &self.pool[passive.category], 0);
            if !self.check.may_unify(&active.types, &passive.types) {
                return Ok(());
            }
        }
        let coverage = own | other;
        let growths = [(own, active.growth), (other, passive.growth + 1)];
        let growth =
            growths.into_iter().filter(|&(part, _)| part == coverage).map(|(_, growth)| growth).max().unwrap_or(0);
        self.combine(active, passive, coverage, growth).map_err(|stop| (stop, active.rule))
    }

    fn combine(
        &mut self,
        active: &ActiveEdge,
        passive: &PassiveEdge,
        coverage: Coverage,
        growth: usize,
    ) -> Result<(), Stop> {
        let rule = &self.realiser.generation.restricted.rules[active.rule.index()].rule;
        let (is_complete, fs) = (active.dot + 1 == rule.arity, &self.pool[active.fs]);
        if is_complete && rule.reach == Reach::Spanning && coverage != self.input.all
            || self.allowances.probe.is_some() && growth > GROWTH_IN_A_PROBE
        {
            return Ok(());
        }
        self.budget.spend(fs.size())?;
        let dotted = DottedRule { rule, dot: active.dot, fs, next: 1 };
        let Some((result, _)) =
            self.advancer.advance(self.realiser.grammar, dotted, Some(&self.pool[passive.category]), None)
        else {
            let failure = &self.advancer.workspace.failure;
            if failure.has_met_endless {
                return Err(Stop::Limit(Limit::Size, self.budget.limits.get(Limit::Size)));
            } else if self.advancer.culprit.is_some() {
                self.check.note_failure(&failure.upward_path);
            }
            return Ok(());
        };
        self.budget.limits.check(Limit::Size, result.size())?;
        let result = self.pool.intern(result);
        self.budget.limits.check(Limit::Growth, growth)?;
        self.budget.limits.check(Limit::Edges, self.known.len())?;
        self.budget
            .limits
            .check(Limit::Memory, (self.pool.bytes() + self.chart.forest.bytes() + 500 * self.known.len()) >> 20)?;
        let daughters = if is_complete {
            let Some(mother) = self.passive(coverage, result, active.is_lexical, growth) else { return Ok(()) };
            let daughters = self.chart.forest.add_sequence();
            self.chart.forest.add_way(mother, Way::Rule(active.rule, Some(daughters)));
            self.idle_rules.extend((growth > 0).then_some(active.rule));
            daughters
        } else {
            self.active(active, coverage, result, growth)
        };
        self.chart.forest.add_way(daughters, Way::Extension(active.daughters, passive.node));
        Ok(())
    }

    /// The sequence of daughters of the edge that has moved one on from `before`.
    fn active(&mut self, before: &ActiveEdge, coverage: Coverage, fs: FsId, growth: usize) -> NodeId {
        let (rule, dot) = (before.rule, before.dot + 1);
        let key = (coverage, fs, Err((rule, dot)));
        if let Some(&Some(known)) = self.known.get(&key) {
            return known;
        }
        let daughters = self.chart.forest.add_sequence();
        let edge = ActiveEdge {
            rule,
            dot,
            fs,
            daughters: Some(daughters),
            is_lexical: false,
            growth,
            types: PathTypes::default(),
        };
        self.known.insert(key, Some(daughters));
        schedule(&mut self.agenda, (coverage, Task::Active(edge)), growth / 4, self.idle_rules.len());
        daughters
    }

    /// `None` if no sentence can come of it.
    fn passive(&mut self, coverage: Coverage, category: FsId, is_lexical: bool, growth: usize) -> Option<NodeId> {
        let key = (coverage, category, Ok(is_lexical));
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let fs = &self.pool[category];
        // A lexical rule may still reach into the relations, which the restrictor has hidden.
        let is_useful = is_lexical || self.shows_open_variables(fs, coverage);
        let node = is_useful.then(|| self.chart.forest.add_constituent(fs.clone(), &self.no_words, [0, 0], None));
        self.known.insert(key, node);
        let edge = PassiveEdge { node: node?, category, is_lexical, growth, types: PathTypes::default() };
        self.chart.edges.push((edge.node, coverage));
        // Words take many rules in a row as a matter of course, so it takes longer here to suspect growth without end.
        schedule(&mut self.agenda, (coverage, Task::Passive(edge)), growth / 4, self.idle_rules.len());
        node
    }

    /// Carroll and Oepen's index accessibility filter.
    fn shows_open_variables(&self, category: &Fs, coverage: Coverage) -> bool {
        let is_open = |&&(_, users): &&(Symbol, Coverage)| users & coverage != 0 && users & !coverage != 0;
        let first = self.realiser.generation.restricted.skolems[0];
        let shown: Vec<Symbol> = category.symbols().filter(|&symbol| symbol >= first).collect();
        self.input.links.iter().filter(is_open).all(|(skolem, _)| shown.contains(skolem))
    }

    fn find_roots(&mut self) {
        let (restricted, workspace) = (&self.realiser.generation.restricted, &mut self.advancer.workspace);
        let goals: Vec<Fs> = self
            .realiser
            .roots(self.allowances)
            .iter()
            .map(|goal| restricted.restrictor.apply(goal, workspace))
            .collect();
        for &(node, _) in self.chart.edges.iter().filter(|&&(_, coverage)| coverage == self.input.all) {
            let category = &self.chart.forest.constituent(node).category;
            if goals.is_empty() || goals.iter().any(|goal| workspace.compatible(goal, category)) {
                self.chart.roots.push(node);
            }
        }
    }
}

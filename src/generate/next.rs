//! The words that can continue a prefix.
//!
//! The chart of the prefix has every rule that has been begun. Goals are passed down from the start
//! category through those edges, and then through left corners, as in Earley's prediction with
//! restriction. A word is listed if an entry of it unifies with a goal at the end of the prefix.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Fillers;
use crate::chart::{ActiveEdge, Parser};
use crate::fs::{Fs, PathFilter, Restrictor, Subsumption, Workspace};
use crate::grammar::{ByKey, Grammar, Key, KeySet, ValueBits};
use crate::limits::{Budget, Limit, Stop};

/// Goals are cut to the first of these depths that keeps them this few at each position.
const DEPTHS: [(usize, usize); 4] = [(64, 3_000), (6, 3_000), (3, 10_000), (1, usize::MAX)];

/// `parser` holds the whole chart of the prefix. The words are sorted by spelling.
pub(crate) fn next_words<'a>(parser: &'a Parser, fillers: &Fillers, budget: &mut Budget) -> Result<Vec<&'a str>, Stop> {
    let grammar = parser.grammar();
    let unbegun = |rule| ActiveEdge { rule, dot: 0, fs: grammar.rule(rule).fs.clone(), start: 0, end: 0 };
    let rules = index(grammar, fillers, grammar.rule_ids().map(unbegun));
    for (depth, most_goals) in DEPTHS {
        let mut prediction = Prediction {
            parser,
            fillers,
            rules: &rules,
            restrictor: Restrictor::default().cut_at_depth(depth),
            most_goals,
            positions: (0..=parser.lattice().last()).map(|_| Goals::default()).collect(),
            words: BTreeSet::new(),
            workspace: Workspace::default(),
        };
        if prediction.run(budget)? {
            return Ok(prediction.words.into_iter().collect());
        }
    }
    unreachable!("the last depth allows any number of goals")
}

/// The edges that want a daughter and could get them all, by their mothers.
fn index(grammar: &Grammar, fillers: &Fillers, edges: impl Iterator<Item = ActiveEdge>) -> Edges {
    let mut index = ByKey::default();
    for edge in edges.filter(|edge| edge.dot < grammar.rule(edge.rule).arity && fillers.shortest(edge.rule).is_some()) {
        let (fs, mother) = (&edge.fs, edge.fs.root(0));
        index.add(grammar.indexes.backbone.key(fs, mother), (grammar.indexes.quick_check.held(fs, mother), edge));
    }
    index
}

type Edges = ByKey<(ValueBits, ActiveEdge)>;

/// The categories that are wanted at one position.
#[derive(Default)]
struct Goals {
    seen: FxHashSet<Fs>,
    /// Those that no earlier one subsumes.
    kept: FxHashMap<Key, Vec<(PathFilter, Fs)>>,
    agenda: VecDeque<(Key, Fs)>,
    subsumption: Subsumption,
}

impl Goals {
    fn add(&mut self, grammar: &Grammar, goal: Fs, budget: &mut Budget) -> Result<(), Stop> {
        if self.seen.insert(goal.clone()) {
            let (key, outline) = (grammar.indexes.backbone.key(&goal, goal.root(0)), PathFilter::of(&goal));
            let kept = self.kept.entry(key).or_default();
            budget.spend(kept.len())?;
            if !kept.iter().any(|(other, fs)| other.may_subsume(&outline) && self.subsumption.holds(fs, &goal)) {
                kept.push((outline, goal.clone()));
                self.agenda.push_back((key, goal));
            }
        }
        budget.limits.check(Limit::Edges, self.seen.len())
    }
}

struct Prediction<'a, 'b> {
    parser: &'a Parser,
    fillers: &'b Fillers,
    rules: &'b Edges,
    restrictor: Restrictor,
    most_goals: usize,
    positions: Vec<Goals>,
    words: BTreeSet<&'a str>,
    workspace: Workspace,
}

impl Prediction<'_, '_> {
    /// Returns false if the goals were too many.
    fn run(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let (parser, grammar, last) = (self.parser, self.parser.grammar(), self.parser.lattice().last());
        for &slot in &self.fillers.start {
            self.positions[0].add(grammar, self.fillers.slots[slot].category.clone(), budget)?;
        }
        let mut ahead = KeySet::default();
        for start in 0..=last {
            let begun = index(grammar, self.fillers, (start..=last).flat_map(|end| parser.active(start, end)));
            if start < last {
                let tokens = parser.lattice().starting_at(start).iter();
                grammar
                    .indexes
                    .backbone
                    .beginning_with(tokens.flat_map(|token| grammar.keys_of_token(token)).collect(), &mut ahead);
            } else {
                ahead.reset(grammar.indexes.backbone.key_count(), true);
            }
            let mut expanded = 0;
            while let Some((key, goal)) = self.positions[start].agenda.pop_front() {
                if !ahead.contains(key) {
                    continue;
                }
                expanded += 1;
                if expanded > self.most_goals && !goal.is_atomic() {
                    return Ok(false);
                }
                let refused = grammar.indexes.quick_check.refused(&goal, goal.root(0));
                for (held, edge) in self.rules.matching(grammar, key).chain(begun.matching(grammar, key)) {
                    if !refused.meets(held) {
                        self.pass_down(&goal, edge, edge.end.max(start), budget)?;
                    }
                }
            }
        }
        self.scan(budget).map(|()| true)
    }

    /// If the edge can be the goal, its next daughter is wanted at `end`.
    fn pass_down(&mut self, goal: &Fs, edge: &ActiveEdge, end: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(goal.size() + edge.fs.size())?;
        let grammar = self.parser.grammar();
        self.workspace.clear();
        let (goal, loaded) = (self.workspace.load(goal).root(0), self.workspace.load(&edge.fs));
        if self.workspace.unify(goal, loaded.root(0)).is_err() {
            return Ok(());
        }
        let Ok(daughter) = self.workspace.extract_dropping(&[loaded.root(1)], &[goal]) else { return Ok(()) };
        budget.limits.check(Limit::Size, daughter.size())?;
        let daughter = daughter.to_fs();
        match grammar.rule(edge.rule).terminal(edge.dot) {
            Some(word) => self.words.extend((end + 1 == self.positions.len()).then(|| grammar.lexicon.spelling(word))),
            None if self.positions[end].seen.contains(&daughter) => {}
            None => self.positions[end].add(grammar, self.restrictor.apply(&daughter, &mut self.workspace), budget)?,
        }
        Ok(())
    }

    fn scan(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let grammar = self.parser.grammar();
        let mut goals = ByKey::default();
        for (&key, kept) in self.positions.last().into_iter().flat_map(|last| &last.kept) {
            kept.iter()
                .for_each(|(_, goal)| goals.add(key, (grammar.indexes.quick_check.refused(goal, goal.root(0)), goal)));
        }
        let mut is_wanted = Vec::new();
        for (fs, held) in grammar.lexicon.categories().iter().zip(&self.fillers.held_by_lexical) {
            let mut fitting = goals.matching(grammar, grammar.indexes.backbone.key(fs, fs.root(0)));
            is_wanted.push(fitting.any(|(refused, goal)| !refused.meets(held) && self.workspace.compatible(goal, fs)));
            budget.spend(16 * fs.size())?;
        }
        let wanted = grammar.lexicon.entries().iter().filter(|entry| is_wanted[entry.category.index()]);
        self.words.extend(wanted.map(|entry| grammar.lexicon.spelling(entry.word)));
        Ok(())
    }
}

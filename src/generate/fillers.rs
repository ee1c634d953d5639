//! Which rules and entries can fill which daughters, each pair judged alone, and the bounds on
//! length that follow. For a context-free grammar this is exact. With features it errs on the side
//! of allowing, so whatever it rules out is in no sentence.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::fs::{Fs, Node, Pool, Symbol};
use crate::grammar::{ByKey, EntryId, Grammar, RuleId, ValueBits};
use crate::limits::{Budget, Limit, Stop};

pub(crate) type SlotId = usize;

/// A category that some daughter, or the start, asks for.
pub(crate) struct Slot {
    pub category: Fs,
    /// The rules whose mother unifies with it.
    pub rules: Vec<RuleId>,
    /// The lexical categories that do, each by the first entry that has it.
    pub lexical: Vec<EntryId>,
    /// The fewest words that it can cover. `None` if it can never be filled.
    pub shortest: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Fillers {
    pub slots: Vec<Slot>,
    pub start: Vec<SlotId>,
    /// By rule and daughter. A terminal has no slot.
    daughters: Vec<Vec<Option<SlotId>>>,
    shortest: Vec<Option<usize>>,
    /// By rule: the fewest words that a sentence has outside it.
    around: Vec<Option<usize>>,
    /// By lexical category.
    entries: Vec<Vec<EntryId>>,
    /// For the quick check: what each rule's mother holds, and each lexical category.
    pub(super) held_by_rule: Vec<ValueBits>,
    pub(super) held_by_lexical: Vec<ValueBits>,
}

#[derive(Clone, Copy)]
enum Filler {
    Rule(RuleId),
    Lexical(EntryId),
}

impl Fillers {
    pub fn new(grammar: &Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        let (mut wanted, mut workspace) = (Pool::default(), grammar.workspace());
        let anything = workspace.variable();
        let anything = [workspace.extract(&[anything]).expect("a variable has no cycle").to_fs()];
        let start = grammar.start.as_ref().map_or(&anything[..], |start| &start.alternatives);
        let start = start.iter().map(|goal| wanted.intern_fs(goal).index()).collect();
        let mut daughters = Vec::new();
        for rule in grammar.rules.iter() {
            budget.spend(rule.fs.size() + 4 * rule.arity)?;
            let mut slot = |daughter: usize| wanted.intern(workspace.select(&rule.fs, &[daughter + 1])).index();
            daughters.push((0..rule.arity).map(|at| rule.terminal(at).is_none().then(|| slot(at))).collect());
        }
        let mut entries = vec![Vec::new(); grammar.lexicon.categories().len()];
        for (id, entry) in (0..).zip(grammar.lexicon.entries()) {
            entries[entry.category.index()].push(EntryId(id));
        }
        let held = |fs: &Fs| grammar.indexes.quick_check.held(fs, fs.root(0));
        let mut fillers = Fillers {
            slots: Vec::new(),
            start,
            daughters,
            shortest: vec![None; grammar.rules.len()],
            around: vec![None; grammar.rules.len()],
            entries,
            held_by_rule: grammar.rules.iter().map(|rule| held(&rule.fs)).collect(),
            held_by_lexical: grammar.lexicon.categories().iter().map(held).collect(),
        };
        fillers.fill(grammar, &wanted, budget)?;
        fillers.measure_inside(grammar);
        fillers.measure_outside();
        Ok(fillers)
    }

    fn fill(&mut self, grammar: &Grammar, wanted: &Pool, budget: &mut Budget) -> Result<(), Stop> {
        let mut offered = ByKey::default();
        let mut offer =
            |filler, fs, held| offered.add(grammar.indexes.backbone.key(fs, Fs::root(fs, 0)), (filler, fs, held));
        for (rule, &held) in grammar.rule_ids().zip(&self.held_by_rule) {
            offer(Filler::Rule(rule), &grammar.rule(rule).fs, held);
        }
        for ((fs, entries), &held) in grammar.lexicon.categories().iter().zip(&self.entries).zip(&self.held_by_lexical)
        {
            entries.first().into_iter().for_each(|&first| offer(Filler::Lexical(first), fs, held));
        }
        let (mut workspace, mut pairs) = (grammar.workspace(), 0);
        for category in wanted.iter() {
            let mut slot = Slot { category: category.clone(), rules: Vec::new(), lexical: Vec::new(), shortest: None };
            let refused = grammar.indexes.quick_check.refused(category, category.root(0));
            for &(filler, fs, held) in
                offered.matching(grammar, grammar.indexes.backbone.key(category, category.root(0)))
            {
                let is_refused = refused.meets(&held);
                budget.spend(if is_refused { 1 } else { fs.size() / 2 })?;
                match filler {
                    _ if is_refused || !workspace.compatible(category, fs) => {}
                    Filler::Rule(rule) => slot.rules.push(rule),
                    Filler::Lexical(entry) => slot.lexical.push(entry),
                }
            }
            pairs += slot.rules.len() + slot.lexical.len();
            budget.limits.check(Limit::Memory, (pairs * 2 * size_of::<SlotId>()) >> 20)?;
            self.slots.push(slot);
        }
        Ok(())
    }

    /// Knuth's generalisation of Dijkstra's algorithm: a rule is measured once its daughters are.
    fn measure_inside(&mut self, grammar: &Grammar) {
        let mut filled_by = vec![Vec::new(); grammar.rules.len()];
        let mut users = vec![Vec::new(); self.slots.len()];
        let mut queue = BinaryHeap::new();
        for (id, slot) in self.slots.iter().enumerate() {
            slot.rules.iter().for_each(|rule| filled_by[rule.index()].push(id));
            queue.extend((!slot.lexical.is_empty()).then_some(Reverse((1, id))));
        }
        grammar.rule_ids().for_each(|rule| self.slots_of(rule).for_each(|slot| users[slot].push(rule)));
        let mut unmeasured: Vec<usize> = grammar.rule_ids().map(|rule| self.slots_of(rule).count()).collect();
        let mut ready: Vec<RuleId> = grammar.rule_ids().filter(|rule| unmeasured[rule.index()] == 0).collect();
        loop {
            for rule in ready.drain(..) {
                let words = self.shortest_from(rule, 0);
                self.shortest[rule.index()] = Some(words);
                queue.extend(filled_by[rule.index()].iter().map(|&slot| Reverse((words, slot))));
            }
            let Some(Reverse((words, slot))) = queue.pop() else { return };
            if self.slots[slot].shortest.is_none() {
                self.slots[slot].shortest = Some(words);
                for &rule in &users[slot] {
                    unmeasured[rule.index()] -= 1;
                    ready.extend((unmeasured[rule.index()] == 0).then_some(rule));
                }
            }
        }
    }

    fn measure_outside(&mut self) {
        let mut queue: BinaryHeap<_> = self.start.iter().map(|&slot| Reverse((0usize, slot))).collect();
        let mut is_done = vec![false; self.slots.len()];
        while let Some(Reverse((around, slot))) = queue.pop() {
            if std::mem::replace(&mut is_done[slot], true) {
                continue;
            }
            for &rule in &self.slots[slot].rules {
                let (Some(inside), None) = (self.shortest(rule), self.around[rule.index()]) else { continue };
                self.around[rule.index()] = Some(around);
                let beside = |daughter: SlotId| inside - self.slots[daughter].shortest.unwrap_or(0);
                queue.extend(self.slots_of(rule).map(|slot| Reverse((around.saturating_add(beside(slot)), slot))));
            }
        }
    }

    pub fn daughters(&self, rule: RuleId) -> &[Option<SlotId>] {
        &self.daughters[rule.index()]
    }

    pub fn has_features(&self) -> bool {
        !self.slots.iter().all(|slot| slot.category.is_atomic())
    }

    pub fn slots_of(&self, rule: RuleId) -> impl Iterator<Item = SlotId> {
        self.daughters(rule).iter().flatten().copied()
    }

    /// The fewest words that a rule can cover. `None` if it can never apply.
    pub fn shortest(&self, rule: RuleId) -> Option<usize> {
        self.shortest[rule.index()]
    }

    /// The fewest words that the daughters from `dot` on can cover.
    fn shortest_from(&self, rule: RuleId, dot: usize) -> usize {
        let words = |slot: &Option<SlotId>| slot.map_or(1, |slot| self.slots[slot].shortest.unwrap_or(usize::MAX));
        self.daughters(rule)[dot..].iter().map(words).fold(0, usize::saturating_add)
    }

    /// The fewest words that a sentence has besides those of the rule's first `dot` daughters.
    pub fn shortest_besides(&self, rule: RuleId, dot: usize) -> Option<usize> {
        Some(self.around[rule.index()]?.saturating_add(self.shortest_from(rule, dot)))
    }

    /// The features under which some daughter asks for a particular value. Meanings seldom are.
    pub fn tested_features(&self) -> FxHashSet<Symbol> {
        let mut tested = FxHashSet::default();
        for fs in self.slots.iter().map(|slot| &slot.category) {
            let (mut pending, mut seen) = (vec![fs.root(0)], FxHashSet::default());
            while let Some(value) = pending.pop() {
                if let Node::Map(features) = fs.node(value) {
                    let filled = features.iter().filter(|&(_, value)| !matches!(fs.node(value), Node::Variable));
                    tested.extend(filled.map(|(feature, _)| feature));
                }
                pending.extend(fs.node(value).children().filter(|&child| seen.insert(child)));
            }
        }
        tested
    }

    /// The entries that have the same category as this one.
    pub fn entries_like(&self, grammar: &Grammar, entry: EntryId) -> &[EntryId] {
        &self.entries[grammar.lexicon.entry(entry).category.index()]
    }
}

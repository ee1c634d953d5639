//! Works out a step that the automaton has not taken before.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::{Automaton, CategoryId, Completion, Group, Item, StateId, StateRecord, Stopped, Within, structure, widen};
use crate::fs::FsId;
use crate::grammar::{DottedRule, Finishing, Grammar, Key, RuleId};
use crate::limits::{Budget, Limit, Stop};

/// A step that takes fewer quick checks than this is as fast to repeat as to look up.
const WORTH_REMEMBERING: usize = 3;

impl Automaton {
    /// The state after one more daughter, or `None` if no rule takes it.
    #[inline]
    pub fn step<'a>(
        &mut self,
        grammar: &Grammar,
        state: StateId,
        category: CategoryId,
        within: impl FnOnce() -> Within<'a>,
        budget: &mut Budget,
    ) -> Result<Option<StateId>, Stopped> {
        if let Some(types) = grammar.types() {
            return self.typed_step((grammar, types), (state, category), within(), budget);
        }
        match self.steps.get(&(state, category)) {
            Some(&known) => Ok(known),
            None => self.first_step(grammar, state, category, budget),
        }
    }

    fn first_step(
        &mut self,
        grammar: &Grammar,
        state: StateId,
        category: CategoryId,
        budget: &mut Budget,
    ) -> Result<Option<StateId>, Stopped> {
        self.new_items.clear();
        self.new_completions.clear();
        self.witnessed.clear();
        let mut cost = 0;
        for index in self.candidates(grammar, state, self.category(category).key).into_iter().flatten() {
            let item = self.items[index];
            let is_tried = !self.is_refused(grammar, index, category);
            let fits = is_tried
                && self.try_item(grammar, item, category, budget).map_err(|stop| Stopped(stop, Some(item.rule)))?;
            cost += if is_tried { WORTH_REMEMBERING } else { 1 };
            if let Some(work) = &mut self.work {
                let work = &mut work.rules[item.rule.index()];
                work.avoided += usize::from(!is_tried);
                work.tried += usize::from(is_tried);
                work.failed += usize::from(is_tried && !fits);
            }
        }
        budget.spend(cost)?;
        let is_dead = self.new_items.is_empty() && self.new_completions.is_empty();
        let next = (!is_dead).then(|| self.finish_state(grammar, None));
        if cost >= WORTH_REMEMBERING {
            self.steps.insert((state, category), next);
        }
        Ok(next)
    }

    /// The items of a state whose next daughter could have this key.
    fn candidates(&self, grammar: &Grammar, state: StateId, key: Key) -> [Range<usize>; 2] {
        let groups = self.groups(state);
        let wanting = |key: Key| {
            let found = groups.binary_search_by_key(&key, |group| group.wants);
            found.map_or(0..0, |group| widen(&groups[group].items))
        };
        if key == Key::ANY {
            let first = self.states[state.index()].items.start as usize;
            let categories =
                self.items(state).partition_point(|item| !grammar.indexes.backbone.is_terminal(item.wants));
            [first..first + categories, 0..0]
        } else if grammar.indexes.backbone.is_terminal(key) {
            [wanting(key), 0..0]
        } else {
            [wanting(Key::ANY), wanting(key)]
        }
    }

    fn is_refused(&mut self, grammar: &Grammar, item: usize, category: CategoryId) -> bool {
        let so_far = self.items[item].clashes + self.category(category).clashes;
        let Some(allowed) = self.tolerance.checked_sub(so_far) else { return true };
        if !self.use_quick_check {
            return false;
        }
        let refused = self.refusals[item].get_or_insert_with(|| {
            let (fs, next) = structure(&self.pool, grammar, self.items[item]);
            grammar.indexes.quick_check.refused(fs, fs.root(next))
        });
        let held = &self.categories[category.index()].held;
        refused.meets(held) && (allowed == 0 || refused.meetings(held) > allowed.into())
    }

    /// Moves an item over the category and into the state under construction, if they unify.
    fn try_item(
        &mut self,
        grammar: &Grammar,
        item: Item,
        category: CategoryId,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (fs, next) = structure(&self.pool, grammar, item);
        let found = &self.categories[category.index()].whole;
        let clashes = item.clashes + self.categories[category.index()].clashes;
        let is_terminal = grammar.indexes.backbone.is_terminal(item.wants);
        // Where nothing can be bound, as in a context-free rule, the rule stays as it was written.
        if item.remainder.is_none() && (is_terminal || fs.is_atomic() && found.is_atomic()) {
            let fits = is_terminal || fs.root(next) == found.root(0);
            if fits {
                self.keep(grammar, item.rule, item.dot + 1, None, clashes);
            }
            return Ok(fits);
        }
        if grammar.refuses_nameless(grammar.rule(item.rule), item.dot as usize, found) {
            return Ok(false);
        }
        let key = self.advance_key(grammar, item, category);
        if let Some(&known) = key.as_ref().and_then(|key| self.memo.as_ref()?.outcomes.get(key)) {
            budget.spend(40)?;
            known.into_iter().for_each(|remainder| self.keep(grammar, item.rule, item.dot + 1, Some(remainder), 0));
            return Ok(known.is_some());
        }
        let outcome = self.advance(grammar, item, category, budget)?;
        if let (Some(memo), Some(key)) = (&mut self.memo, key) {
            memo.outcomes.insert(key, outcome.map(|(remainder, _)| remainder));
        }
        let Some((remainder, clashes)) = outcome else { return Ok(false) };
        self.keep(grammar, item.rule, item.dot + 1, Some(remainder), clashes);
        Ok(true)
    }

    /// What is left of an item after the category, and the clashes that have been forgiven on the way.
    #[inline]
    fn advance(
        &mut self,
        grammar: &Grammar,
        item: Item,
        category: CategoryId,
        budget: &mut Budget,
    ) -> Result<Option<(FsId, u8)>, Stop> {
        let (fs, next) = structure(&self.pool, grammar, item);
        let (found, clashes) = (&self.categories[category.index()].whole, self.categories[category.index()].clashes);
        let dotted = DottedRule { rule: grammar.rule(item.rule), dot: item.dot as usize, fs, next };
        // Procedures go through the structure again, and the tests that wait are compared with each other.
        let rounds = if dotted.rule.finishing == Some(Finishing::Procedures) { 2 } else { 1 };
        budget.spend(rounds * (fs.size() + found.size()) + 20 * (found.root_count() - 1).pow(2))?;
        let clashes = item.clashes + clashes;
        let may_forgive = (self.tolerance > 0).then(|| self.tolerance - clashes);
        let found = (!grammar.indexes.backbone.is_terminal(item.wants)).then_some(found);
        let Some((remainder, forgiven)) = self.advancer.advance(grammar, dotted, found, may_forgive) else {
            return Ok(None);
        };
        budget.limits.check(Limit::Size, remainder.size())?;
        Ok(Some((self.pool.intern(remainder), clashes + forgiven)))
    }

    /// Adds a dotted rule to the state under construction, as an item or as a completion.
    pub(super) fn keep(&mut self, grammar: &Grammar, rule: RuleId, dot: u32, remainder: Option<FsId>, clashes: u8) {
        if let Some(&wants) = grammar.indexes.backbone.keys_of(rule).get(dot as usize + 1) {
            return self.new_items.push(Item { wants, rule, dot, remainder, clashes });
        }
        let has_witness = grammar.rule(rule).ends_in_witness();
        let mut result = remainder.unwrap_or_else(|| {
            let fs = &grammar.rule(rule).fs;
            let roots = [0, fs.root_count() - 1];
            self.pool.intern(self.advancer.workspace.select(fs, &roots[..1 + usize::from(has_witness)]))
        });
        if has_witness {
            if self.witnessed.contains(&(result, clashes)) {
                return;
            }
            self.witnessed.push((result, clashes));
            let mother = self.advancer.workspace.select(&self.pool[result], &[0]);
            result = self.pool.intern(mother);
        }
        let mother = self.intern_category(grammar, result, clashes);
        self.new_completions.push(Completion { rule, mother });
    }

    pub(super) fn finish_state(&mut self, grammar: &Grammar, first_daughter: Option<CategoryId>) -> StateId {
        self.new_items.sort_unstable();
        self.new_completions.sort_unstable_by_key(|completion| completion.rule);
        let hash = FxBuildHasher.hash_one((&self.new_items, &self.new_completions, first_daughter));
        let is_same = |&(_, state): &(u64, StateId)| {
            self.items(state) == self.new_items
                && self.completions(state) == self.new_completions
                && self.states[state.index()].first_daughter == first_daughter
        };
        if let Some(&(_, known)) = self.state_ids.find(hash, is_same) {
            return known;
        }
        let (first_item, first_group, first_completion) = (self.items.len(), self.groups.len(), self.completions.len());
        for items in self.new_items.chunk_by(|left, right| left.wants == right.wants) {
            let (first_item, first_mother) = (self.items.len(), self.mothers.len());
            self.items.extend(items);
            for mother in items.iter().map(|item| grammar.indexes.backbone.keys_of(item.rule)[0]) {
                if self.mothers[first_mother..].last() != Some(&mother) {
                    self.mothers.push(mother);
                }
            }
            let (items_added, mothers) =
                (first_item as u32..self.items.len() as u32, first_mother as u32..self.mothers.len() as u32);
            self.groups.push(Group { wants: items[0].wants, items: items_added, mothers });
        }
        if self.use_quick_check {
            self.refusals.resize(self.items.len(), None);
        }
        self.completions.extend(&self.new_completions);
        let state = StateId(self.states.len() as u32);
        self.states.push(StateRecord {
            first_daughter,
            items: first_item as u32..self.items.len() as u32,
            groups: first_group as u32..self.groups.len() as u32,
            completions: first_completion as u32..self.completions.len() as u32,
            wants_nullable: self.groups[first_group..]
                .iter()
                .any(|group| grammar.indexes.backbone.is_nullable(group.wants)),
        });
        self.state_ids.insert_unique(hash, (hash, state), |&(hash, _)| hash);
        state
    }
}

//! The steps of a typed grammar, whose structures are too large to be kept for every active edge.
//!
//! A rule does not unify with its first daughter until a second one turns up that passes the
//! [learnt check](super::learnt_check). Then it takes both at once. So the state after one daughter
//! holds no structure, only that daughter's category and the rules that it might begin.

use super::{Automaton, CategoryId, Item, StateId, Stopped, widen};
use crate::fs::Types;
use crate::grammar::{DottedRule, Grammar, Reach, RuleId};
use crate::limits::{Budget, Limit, Stop};

/// The span that a step leads to, as far as it decides which rules are worth trying.
#[derive(Clone, Copy)]
pub(in crate::chart) struct Within<'a> {
    pub is_whole_sentence: bool,
    /// The dotted rules that an earlier stage has left over it, sorted.
    pub survivors: Option<&'a [u32]>,
}

impl Within<'_> {
    fn wants(self, grammar: &Grammar, rule: RuleId, dot: usize) -> bool {
        let is_complete = dot == grammar.rule(rule).arity;
        let fits_span = match grammar.rule(rule).reach {
            Reach::Spanning if is_complete => self.is_whole_sentence,
            _ => is_complete || !self.is_whole_sentence,
        };
        let dotted = grammar.indexes.backbone.dotted_rule(rule, dot) as u32;
        fits_span && self.survivors.is_none_or(|survivors| survivors.binary_search(&dotted).is_ok())
    }
}

/// The key daughter is the one that says most about the other.
fn key_first(grammar: &Grammar, rule: RuleId) -> [usize; 2] {
    if grammar.rule(rule).key_daughter == 1 { [1, 0] } else { [0, 1] }
}

impl Automaton {
    pub(super) fn typed_step(
        &mut self,
        (grammar, types): (&Grammar, &Types),
        (state, category): (StateId, CategoryId),
        within: Within,
        budget: &mut Budget,
    ) -> Result<Option<StateId>, Stopped> {
        let first = self.states[state.index()].first_daughter;
        // Most pairs have no rule that passes the check, which is quicker to see than to look up.
        if let Some(first) = first {
            self.find_rules_for_pair(grammar, types, [first, category], within);
            budget.spend(8 * self.rule_list.len())?;
            if self.rule_list.is_empty() {
                return Ok(None);
            }
        }
        let remembered = if within.is_whole_sentence { &self.spanning_steps } else { &self.steps };
        if within.survivors.is_none()
            && let Some(&known) = remembered.get(&(state, category))
        {
            return Ok(known);
        }
        self.new_items.clear();
        self.new_completions.clear();
        let attempts = self.attempts;
        if state == StateId::INITIAL {
            self.begin_rules(grammar, types, category, within, budget)?;
        } else if let Some(first) = first {
            self.pair_up(grammar, [first, category], budget)?;
        } else {
            for index in widen(&self.states[state.index()].items) {
                let item = self.items[index];
                if within.wants(grammar, item.rule, item.dot as usize + 1) {
                    self.attempt(grammar, item, [(0, category)], budget)?;
                }
            }
        }
        let is_dead = self.new_items.is_empty() && self.new_completions.is_empty();
        let first_daughter = (state == StateId::INITIAL).then_some(category);
        let next = (!is_dead).then(|| self.finish_state(grammar, first_daughter));
        if within.survivors.is_none() && (self.attempts > attempts || state == StateId::INITIAL) {
            let remembered = if within.is_whole_sentence { &mut self.spanning_steps } else { &mut self.steps };
            remembered.insert((state, category), next);
        }
        if let Some(check) = &mut self.learnt {
            check.learn_if_due(grammar, types);
        }
        Ok(next)
    }

    /// The rules that could begin with these categories, in memory that is handed back after use.
    /// The check is of use only if no clash is left to forgive.
    #[inline]
    fn fitting<const N: usize>(
        &mut self,
        grammar: &Grammar,
        types: &Types,
        daughters: [CategoryId; N],
        is_strict: bool,
    ) -> Vec<RuleId> {
        let mut rules = std::mem::take(&mut self.rule_list);
        rules.clear();
        match self.learnt.as_mut().filter(|_| is_strict) {
            Some(check) => {
                for id in daughters {
                    check.study(types, id.index(), &self.categories[id.index()].fs);
                }
                check.add_fitting(daughters.map(CategoryId::index), &mut rules);
            }
            None => rules.extend(
                grammar
                    .rule_ids()
                    .filter(|&id| grammar.rule(id).reach != Reach::Lexical && grammar.rule(id).arity >= N),
            ),
        }
        rules
    }

    fn begin_rules(
        &mut self,
        grammar: &Grammar,
        types: &Types,
        category: CategoryId,
        within: Within,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let rules = self.fitting(grammar, types, [category], self.category(category).clashes == self.tolerance);
        for rule in rules.iter().copied().filter(|&rule| within.wants(grammar, rule, 1)) {
            if grammar.rule(rule).arity == 1 {
                self.attempt(grammar, Item::unbegun(grammar, rule), [(0, category)], budget)?;
            } else {
                self.keep(grammar, rule, 1, None, 0);
            }
        }
        self.rule_list = rules;
        Ok(())
    }

    /// Leaves in `rule_list` the rules that are worth trying on two daughters.
    #[inline]
    fn find_rules_for_pair(&mut self, grammar: &Grammar, types: &Types, pair: [CategoryId; 2], within: Within) {
        self.rule_list.clear();
        let clashes =
            if self.tolerance == 0 { 0 } else { self.category(pair[0]).clashes + self.category(pair[1]).clashes };
        let (is_strict, numbers) = (clashes == self.tolerance, pair.map(CategoryId::index));
        if clashes > self.tolerance
            || is_strict && self.learnt.as_ref().is_some_and(|check| check.share_no_rule(numbers))
        {
            return;
        }
        let mut rules = self.fitting(grammar, types, pair, is_strict);
        rules.retain(|&rule| {
            if !within.wants(grammar, rule, 2) {
                return false;
            }
            let passes = self.learnt.as_mut().filter(|_| is_strict).is_none_or(|check| {
                key_first(grammar, rule).into_iter().all(|daughter| {
                    let own = numbers[daughter];
                    check.allows(types, rule, daughter, (own, &self.categories[own].fs), numbers[1 - daughter])
                })
            });
            self.work.iter_mut().for_each(|work| work.rules[rule.index()].avoided += usize::from(!passes));
            passes
        });
        self.rule_list = rules;
    }

    fn pair_up(&mut self, grammar: &Grammar, pair: [CategoryId; 2], budget: &mut Budget) -> Result<(), Stopped> {
        let rules = std::mem::take(&mut self.rule_list);
        for &rule in &rules {
            let order = key_first(grammar, rule);
            let daughters = order.map(|daughter| (daughter, pair[daughter]));
            if !self.attempt(grammar, Item::unbegun(grammar, rule), daughters, budget)?
                && self.advancer.culprit == Some(order[0])
                && let Some(check) = &mut self.learnt
            {
                // It failed before the other daughter came into it, so it will fail beside any other.
                check.rule_out(pair[order[0]].index(), rule, order[0]);
            }
        }
        self.rule_list = rules;
        Ok(())
    }

    /// Moves an item over categories, each given with its distance from the dot, and into the state under construction.
    fn attempt<const N: usize>(
        &mut self,
        grammar: &Grammar,
        item: Item,
        found: [(usize, CategoryId); N],
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let blame = |stop: Stop| Stopped(stop, Some(item.rule));
        let clashes = item.clashes + found.iter().map(|&(_, category)| self.category(category).clashes).sum::<u8>();
        let Some(allowed) = self.tolerance.checked_sub(clashes) else {
            self.advancer.culprit = None;
            return Ok(false);
        };
        self.attempts += 1;
        let (fs, next) = super::structure(&self.pool, grammar, item);
        let dotted = DottedRule { rule: grammar.rule(item.rule), dot: item.dot as usize, fs, next };
        let found = found.map(|(distance, category)| (distance, Some(&self.categories[category.index()].fs)));
        budget.spend(fs.size()).map_err(blame)?;
        let advanced = self.advancer.advance_over(grammar, dotted, found, (self.tolerance > 0).then_some(allowed));
        if let Some(work) = &mut self.work {
            work.rules[item.rule.index()].tried += 1;
            work.rules[item.rule.index()].failed += usize::from(advanced.is_none());
        }
        let Some((remainder, forgiven)) = advanced else {
            let failure = &self.advancer.workspace.failure;
            if failure.has_met_endless {
                return Err(blame(Stop::Limit(Limit::Size, budget.limits.get(Limit::Size))));
            }
            if let (Some(check), Some(_), 0) = (&mut self.learnt, self.advancer.culprit, allowed) {
                check.note_failure(&failure.upward_path);
            }
            return Ok(false);
        };
        budget.limits.check(Limit::Size, remainder.size()).map_err(blame)?;
        let remainder = self.pool.intern(remainder);
        self.keep(grammar, item.rule, item.dot + N as u32, Some(remainder), clashes + forgiven);
        Ok(true)
    }
}

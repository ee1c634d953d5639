//! Lexical rules of a typed grammar that feed themselves without end, so that looking a word up reaches a limit.
//!
//! A rule that uses up a list also unifies with its own output, so a cycle is reported only if a real entry goes round
//! it many times. The search tries one entry of each lexical type, and gives up early, so it can miss one.

use std::collections::{BTreeSet, VecDeque};

use super::{Kind, Linter};
use crate::fs::Fs;
use crate::generate::Slot;
use crate::grammar::{Advancer, DottedRule, EntryId, Reach, RuleId};
use crate::limits::Stop;

/// A chain of so many rules that change no spelling is taken to have no end.
const ENDLESS: usize = 40;
/// The categories that one search builds.
const MOST_CATEGORIES: usize = 400;

impl<'a> Linter<'a> {
    pub(super) fn lexical_cycles(&mut self) -> Result<(), Stop> {
        let grammar = self.grammar;
        let Some(typed) = &grammar.typed else { return Ok(()) };
        let mut advancer = Advancer::new(grammar);
        for cycle in self.components(|rule, _| self.is_lexical(rule) && !typed.changes_spelling(rule)) {
            // A rule's mother is more general than anything that it builds, so most cycles end here.
            let mut may_be_endless = false;
            for &rule in &cycle {
                let mother = advancer.workspace.select(&grammar.rule(rule).fs, &[0]).to_fs();
                may_be_endless = may_be_endless || self.endless_chain(&mut advancer, &cycle, mother)?.is_some();
            }
            if may_be_endless && let Some((entry, chain)) = self.entry_that_enters(&mut advancer, &cycle)? {
                let repeated: BTreeSet<RuleId> = chain[ENDLESS / 2..].iter().copied().collect();
                let names: Vec<String> = repeated.iter().map(|&rule| format!("`{}`", self.rule_name(rule))).collect();
                let message = match &names[..] {
                    [only] => format!("the lexical rule {only} feeds itself"),
                    _ => format!("the lexical rules {} feed each other", names.join(", ")),
                };
                let name = typed.entry_name(grammar, entry);
                let help = format!(
                    "there is no end to it for the entry `{name}`, so a limit stops every parse with that word"
                );
                self.report(Kind::Cycle, grammar.rule(*repeated.first().unwrap_or(&cycle[0])).span, message, help);
            }
        }
        Ok(())
    }

    fn is_lexical(&self, rule: RuleId) -> bool {
        self.grammar.rule(rule).reach == Reach::Lexical
    }

    /// What can be the daughter of a lexical rule.
    fn inputs(&self, rule: RuleId) -> Option<&'a Slot> {
        Some(&self.fillers.slots[self.fillers.daughters(rule)[0]?])
    }

    fn apply(&mut self, advancer: &mut Advancer, rule: RuleId, category: &Fs) -> Result<Option<Fs>, Stop> {
        let rule = self.grammar.rule(rule);
        self.budget.spend(rule.fs.size() + category.size())?;
        let unbegun = DottedRule { rule, dot: 0, fs: &rule.fs, next: 1 };
        Ok(advancer.advance(self.grammar, unbegun, Some(category), None).map(|(mother, _)| mother.to_fs()))
    }

    /// Searches depth first for a long chain of the cycle's rules.
    fn endless_chain(
        &mut self,
        advancer: &mut Advancer,
        cycle: &[RuleId],
        category: Fs,
    ) -> Result<Option<Vec<RuleId>>, Stop> {
        let mut pending = vec![(category, Vec::new())];
        for _ in 0..MOST_CATEGORIES {
            let Some((category, chain)) = pending.pop() else { break };
            if chain.len() == ENDLESS {
                return Ok(Some(chain));
            }
            for &rule in cycle {
                if let Some(mother) = self.apply(advancer, rule, &category)? {
                    pending.push((mother, [&chain[..], &[rule]].concat()));
                }
            }
        }
        Ok(None)
    }

    /// An entry that lexical rules take into the cycle, and the chain that then does not end.
    fn entry_that_enters(
        &mut self,
        advancer: &mut Advancer,
        cycle: &[RuleId],
    ) -> Result<Option<(EntryId, Vec<RuleId>)>, Stop> {
        let (mut feeding, mut entries, mut next) = (cycle.to_vec(), BTreeSet::new(), 0);
        while let Some(inputs) = feeding.get(next).and_then(|&rule| self.inputs(rule)) {
            entries.extend(&inputs.lexical);
            let new: Vec<RuleId> =
                inputs.rules.iter().copied().filter(|rule| self.is_lexical(*rule) && !feeding.contains(rule)).collect();
            feeding.extend(new);
            next += 1;
        }
        let on_the_way = &feeding[cycle.len()..];
        for entry in entries {
            let mut pending = VecDeque::from([self.grammar.category_of(self.grammar.lexicon.entry(entry))]);
            for _ in 0..MOST_CATEGORIES {
                let Some(category) = pending.pop_front() else { break };
                for &rule in on_the_way {
                    pending.extend(self.apply(advancer, rule, &category)?);
                }
                pending.truncate(MOST_CATEGORIES);
                if let Some(chain) = self.endless_chain(advancer, cycle, category)? {
                    return Ok(Some((entry, chain)));
                }
            }
        }
        Ok(None)
    }
}

//! Random sentences of a grammar with probabilities, each as often as its probability says.
//!
//! A derivation that grows too long or comes to a dead end is thrown away whole, since going back
//! a step would favour the sentences near it. Features are left to the parser to check.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Fillers, SlotId};
use crate::grammar::{Clause, Grammar, Probabilities, Word};
use crate::limits::{Budget, Stop};

/// Bounds a derivation that goes round unary and empty rules.
const STEPS_PER_WORD: usize = 50;

enum Goal {
    Word(Word),
    Slot(SlotId),
}

pub(crate) struct WeightedSampler<'a> {
    grammar: &'a Grammar,
    fillers: &'a Fillers,
    table: &'a Probabilities,
    most_words: usize,
    /// For each slot met so far, what can fill it, with the running sum of the probabilities.
    choices: FxHashMap<SlotId, Vec<(f64, Clause)>>,
}

impl<'a> WeightedSampler<'a> {
    /// `None` for a grammar without probabilities.
    pub fn new(grammar: &'a Grammar, fillers: &'a Fillers, most_words: usize) -> Option<Self> {
        let table = grammar.extensions.probabilities.as_deref()?;
        Some(WeightedSampler { grammar, fillers, table, most_words, choices: FxHashMap::default() })
    }

    pub fn attempt(&mut self, random: &mut Rng, budget: &mut Budget) -> Result<Option<Vec<Word>>, Stop> {
        let Some(&start) = random.choice(&self.fillers.start) else { return Ok(None) };
        let Some(mut fewest_words) = self.fillers.slots[start].shortest else { return Ok(None) };
        let (mut words, mut pending) = (Vec::new(), vec![Goal::Slot(start)]);
        for _ in 0..STEPS_PER_WORD * (self.most_words.min(1 << 20) + 1) {
            budget.spend(1)?;
            let slot = match pending.pop() {
                _ if fewest_words > self.most_words => break,
                None => return Ok(Some(words)),
                Some(Goal::Slot(slot)) => slot,
                Some(Goal::Word(word)) => {
                    words.push(word);
                    continue;
                }
            };
            fewest_words -= self.fillers.slots[slot].shortest.unwrap_or(0);
            match self.choose(slot, random) {
                Some(Clause::Entry(entry)) => {
                    words.push(self.grammar.lexicon.entry(entry).word);
                    fewest_words += 1;
                }
                Some(Clause::Rule(rule)) => {
                    let Some(shortest) = self.fillers.shortest(rule) else { break };
                    fewest_words += shortest;
                    for (at, slot) in self.fillers.daughters(rule).iter().enumerate().rev() {
                        pending.extend(slot.map(Goal::Slot).or(self.grammar.rule(rule).terminal(at).map(Goal::Word)));
                    }
                }
                None => break,
            }
        }
        Ok(None)
    }

    fn choose(&mut self, slot: SlotId, random: &mut Rng) -> Option<Clause> {
        let choices = self.choices.entry(slot).or_insert_with(|| {
            let (slot, mut sum, mut choices) = (&self.fillers.slots[slot], 0.0, Vec::new());
            for &rule in &slot.rules {
                sum += self.table.of_rule(rule).total;
                choices.push((sum, Clause::Rule(rule)));
            }
            for &entry in slot.lexical.iter().flat_map(|&first| self.fillers.entries_like(self.grammar, first)) {
                sum += self.table.of_entry(entry).total;
                choices.push((sum, Clause::Entry(entry)));
            }
            choices
        });
        let point = random.f64() * choices.last()?.0;
        choices.get(choices.partition_point(|&(sum, _)| sum <= point)).map(|&(_, clause)| clause)
    }
}

//! Random derivations, top down and left to right, unifying at each step.
//!
//! Only choices that leave room for the rest of the sentence are made, and an attempt has a
//! bounded number of steps, so left recursion and cycles do no harm. A dead end is left by
//! backtracking, and a long one by starting afresh.

use fastrand::Rng;

use super::{Fillers, SlotId};
use crate::fs::{Fs, Value, Workspace};
use crate::grammar::{EntryId, Grammar, RuleId, Word};
use crate::limits::{Budget, Stop};

/// How many words longer than the shortest sentence a sampled one may be.
const MOST_EXTRA_WORDS: usize = 24;
const STEPS_PER_WORD: usize = 20;
/// Each step keeps a copy of what is pending, and an attempt may make this many cells of those.
const MOST_COPIED: usize = 2_000_000;
/// The weight of taking a word, where a shortest rule has 1.
const WORD_WEIGHT: f64 = 2.0;

#[derive(Clone, Copy)]
enum SampledSymbol {
    Word(Word),
    Goal(SlotId),
}

/// A derivation in progress.
struct SententialForm {
    words: Vec<Word>,
    /// What is still to come, the leftmost last.
    pending: Vec<SampledSymbol>,
    /// A root for each pending goal, the leftmost first.
    goals: Fs,
    /// The words that may be used beyond the fewest that are needed.
    slack: usize,
}

/// A form, and the choices for its leftmost goal that have not been tried.
struct Choices {
    form: SententialForm,
    shortest: usize,
    rules: Vec<(RuleId, f64)>,
    lexical: Vec<EntryId>,
}

pub(super) struct Sampler<'a> {
    grammar: &'a Grammar,
    fillers: &'a Fillers,
    most_words: usize,
    workspace: Workspace,
}

impl<'a> Sampler<'a> {
    pub fn new(grammar: &'a Grammar, fillers: &'a Fillers, most_words: usize) -> Self {
        Sampler { grammar, fillers, most_words, workspace: Workspace::default() }
    }

    pub fn attempt(&mut self, random: &mut Rng, budget: &mut Budget) -> Result<Option<Vec<Word>>, Stop> {
        let Some(&start) = random.choice(&self.fillers.start) else { return Ok(None) };
        let slot = &self.fillers.slots[start];
        let Some(shortest) = slot.shortest.filter(|&words| words <= self.most_words) else { return Ok(None) };
        let slack = (self.most_words - shortest).min(random.usize(2..=MOST_EXTRA_WORDS));
        // What each word that a rule adds multiplies its weight by. It varies, so that lengths do.
        let brevity = 0.3 + 0.6 * random.f64();
        let form = SententialForm {
            words: Vec::new(),
            pending: vec![SampledSymbol::Goal(start)],
            goals: slot.category.clone(),
            slack,
        };
        let (mut stack, mut copied) = (Vec::new(), 0);
        let mut next = Some(form);
        for _ in 0..STEPS_PER_WORD * (shortest + slack + 5) {
            match next {
                Some(mut form) => loop {
                    match form.pending.pop() {
                        None => return Ok(Some(form.words)),
                        Some(SampledSymbol::Word(word)) => form.words.push(word),
                        Some(SampledSymbol::Goal(slot)) => break stack.push(self.choices(form, slot, brevity)),
                    }
                },
                None => _ = stack.pop(),
            }
            let Some(choices) = stack.last_mut() else { break };
            copied += choices.form.pending.len() + choices.form.goals.size();
            if copied > MOST_COPIED {
                break;
            }
            next = self.choose(choices, random, budget)?;
        }
        Ok(None)
    }

    fn choices(&self, form: SententialForm, slot: SlotId, brevity: f64) -> Choices {
        let slot = &self.fillers.slots[slot];
        let shortest = slot.shortest.expect("only rules that can apply are chosen");
        let refused = self.grammar.indexes.quick_check.refused(&form.goals, form.goals.root(0));
        let weighted = |&rule: &RuleId| {
            let extra = self.fillers.shortest(rule)? - shortest;
            let fits = extra <= form.slack && !refused.meets(&self.fillers.held_by_rule[rule.index()]);
            fits.then(|| (rule, (0..extra).fold(1.0, |weight, _| weight * brevity)))
        };
        let held = |entry| &self.fillers.held_by_lexical[self.grammar.lexicon.entry(entry).category.index()];
        let fits = |&entry: &EntryId| shortest + form.slack > 0 && !refused.meets(held(entry));
        let lexical = slot.lexical.iter().copied().filter(fits).collect();
        Choices { rules: slot.rules.iter().filter_map(weighted).collect(), lexical, shortest, form }
    }

    /// Uses up choices until one unifies.
    fn choose(
        &mut self,
        choices: &mut Choices,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Option<SententialForm>, Stop> {
        let Choices { form, shortest, rules, lexical } = choices;
        budget.spend(lexical.len())?;
        let (grammar, fillers) = (self.grammar, self.fillers);
        while !(rules.is_empty() && lexical.is_empty()) {
            budget.spend(form.goals.size() + rules.len() + 16)?;

            let of_words = if lexical.is_empty() { 0.0 } else { WORD_WEIGHT };
            let mut point = random.f64() * (of_words + rules.iter().map(|(_, weight)| weight).sum::<f64>());
            let chosen = rules.iter().position(|(_, weight)| {
                point -= weight;
                point < 0.0
            });
            let found = if let Some(index) = chosen.or(lexical.is_empty().then_some(0)) {
                let id = rules.swap_remove(index).0;
                let rule = grammar.rule(id);
                let daughters = fillers.daughters(id).iter().enumerate();
                let pieces = daughters
                    .map(|(at, slot)| slot.map(SampledSymbol::Goal).or(rule.terminal(at).map(SampledSymbol::Word)));
                self.expand(&form.goals, &rule.fs, fillers.daughters(id))
                    .map(|goals| (goals, pieces.flatten().rev().collect(), fillers.shortest(id).unwrap_or(0)))
            } else {
                let mut fitting = None;
                while fitting.is_none() && !lexical.is_empty() {
                    budget.spend(form.goals.size())?;
                    let like = fillers.entries_like(grammar, lexical.swap_remove(random.usize(..lexical.len())));
                    let entry = grammar.lexicon.entry(like[random.usize(..like.len())]);
                    let goals = self.expand(&form.goals, grammar.lexicon.category(entry), &[]);
                    fitting = goals.map(|goals| (goals, vec![SampledSymbol::Word(entry.word)], 1));
                }
                fitting
            };
            if let Some((goals, pieces, words)) = found {
                let pending = [&form.pending[..], &pieces].concat();
                return Ok(Some(SententialForm {
                    words: form.words.clone(),
                    pending,
                    goals,
                    slack: form.slack + *shortest - words,
                }));
            }
        }
        Ok(None)
    }

    /// Replaces the first goal by the daughters of a rule or entry, if its mother unifies with it.
    fn expand(&mut self, goals: &Fs, filler: &Fs, daughters: &[Option<SlotId>]) -> Option<Fs> {
        self.workspace.clear();
        let (goals, filler) = (self.workspace.load(goals), self.workspace.load(filler));
        self.workspace.unify(goals.root(0), filler.root(0)).ok()?;
        let new = filler.roots().skip(1).zip(daughters).filter_map(|(root, slot)| slot.and(Some(root)));
        let roots: Vec<Value> = new.chain(goals.roots().skip(1)).collect();
        Some(self.workspace.extract_dropping(&roots, &[goals.root(0)]).ok()?.to_fs())
    }
}

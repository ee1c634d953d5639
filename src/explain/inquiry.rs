//! The steps of an answer, and the work that each may take.
//!
//! Work is counted in [steps](Budget::within), and given here as the seconds that those take, so the same
//! question gets the same answer. The clock only stops a machine that is too slow for that, and the answer then says so.

use super::repair::{self, Change, Context, Failure, Repair, Trials};
use super::{Question, Relaxations, rank, relax, substitution};
use crate::chart::{Mode, Parser};
use crate::forest::{Counts, Forest};
use crate::grammar::{Grammar, Word};
use crate::limits::{Budget, Stop};

/// By the clock, for the search, and then for confirming what it has found.
pub(super) const DEADLINE: f32 = 4.0;
const AFTER_THE_DEADLINE: f32 = 0.5;
/// For all the steps before confirming.
pub(super) const FOR_AN_ANSWER: f32 = 2.3;
pub(super) const FOR_THE_CHART: f32 = 0.4;
pub(super) const FOR_OTHER_FORMS: f32 = 0.3;
const FOR_SUBSTITUTES: f32 = 1.6;
const FOR_CLASHES: f32 = 0.8;
/// Trials end after the first if there is a repair by then, and after the second in any case.
const AS_A_RULE: f32 = 0.4;
const FOR_TRIALS: f32 = 1.0;
/// If there is a repair already.
const FOR_PAIRS: f32 = 0.3;
const FOR_CONFIRMING: f32 = 0.4;

/// A question about some words of a grammar.
#[derive(Clone, Copy)]
pub(super) struct Inquiry<'a> {
    pub grammar: &'a Grammar,
    pub forms: &'a [String],
    pub question: &'a Question,
    pub mode: Mode,
}

#[derive(Default)]
pub(super) struct Repairs {
    /// The best for each clause, the likeliest first.
    pub best: Vec<Repair>,
    /// All that were scored, if the question asks for those.
    pub candidates: Vec<Repair>,
}

impl Inquiry<'_> {
    /// The likeliest first, found within a `share` of the usual times.
    pub fn relaxations(&self, share: f32, budget: &Budget) -> Result<Relaxations, Stop> {
        // A word whose endings do not combine is a cause whatever the rest is, and is clearer by itself.
        if let Some(position) = first_unbuilt(self.grammar, self.forms) {
            let (grammar, question) = (&Grammar { start: None, ..self.grammar.clone() }, &Question::default());
            let alone = Inquiry { grammar, forms: &self.forms[position..=position], question, ..*self };
            let Relaxations { whole, cutoff, .. } = alone.relaxations(share, budget)?;
            let whole = whole.into_iter().map(|found| found.shifted(position)).collect();
            return Ok(Relaxations { whole, local: Vec::new(), cutoff });
        }
        let (rules, mut candidates) = (&self.question.rules, Vec::new());
        if rules.is_empty() && self.grammar.start.is_some() {
            candidates =
                substitution::search(self.grammar, self.forms, self.mode, &mut budget.within(share * FOR_SUBSTITUTES));
        }
        let budget = &mut budget.within(share * FOR_CLASHES * if candidates.is_empty() { 1.0 } else { 0.5 });
        let search = relax::search(self.grammar, self.forms, rules, budget)?;
        let cutoff = search.cutoff.filter(|_| candidates.is_empty());
        candidates.extend(search.candidates);
        let words: Vec<Option<Word>> = self.forms.iter().map(|word| self.grammar.lexicon.word(word)).collect();
        let whole = rank::best_first(self.grammar, &words, candidates, rules.is_empty(), budget);
        Ok(Relaxations { whole, local: rank::best_first(self.grammar, &words, search.local, false, budget), cutoff })
    }

    /// For a grammar that has been edited once: the edits that might finish the job.
    fn second_steps(&self, budget: &mut Budget) -> Result<Vec<Change>, Stop> {
        const SHARE: f32 = 0.3;
        let context = Context::new(self.grammar, self.forms, &Question::default(), self.mode, budget)?;
        let (lattice, subsumption) = (self.grammar.lattice(self.forms), self.mode.subsumption);
        let chart =
            &relax::whole_chart(self.grammar, &lattice, subsumption, &mut budget.within(SHARE * FOR_THE_CHART))?;
        repair::for_a_failure(
            &context,
            &Failure { chart, relaxations: &self.relaxations(SHARE, budget)? },
            SHARE,
            budget,
        )
    }

    /// How much longer trials may go on than in a small untyped grammar with no corpus.
    fn leeway(&self) -> f32 {
        if self.grammar.is_typed() {
            2.0
        } else if self.question.corpus.is_empty() {
            1.0
        } else {
            1.4
        }
    }

    /// The edits that give the sentence a parse.
    pub fn repairs(&self, chart: &Parser, relaxations: &Relaxations, budget: &mut Budget) -> Result<Repairs, Stop> {
        let Ok(context) = Context::new(self.grammar, self.forms, self.question, self.mode, budget) else {
            return budget.check_cancel().map(|()| Repairs::default());
        };
        let Some(mut trials) = Trials::new(&context, Some(chart), budget) else { return Ok(Repairs::default()) };
        let changes = repair::for_a_failure(&context, &Failure { chart, relaxations }, 1.0, budget)?;
        // If another form of a word mends the sentence, the grammar is likely to be right.
        let has_other_form = relaxations.whole.first().is_some_and(|first| first.other_form.is_some());
        let is_explained = has_other_form && self.question.corpus.is_empty() && !self.grammar.is_typed();
        let seconds = if is_explained { AS_A_RULE / 3.0 } else { AS_A_RULE * self.leeway() };
        trials.try_each(changes, seconds, &mut budget.within(FOR_TRIALS * self.leeway()))?;
        if !trials.is_settled() || !is_explained && !self.grammar.is_typed() {
            let again = |grammar: &Grammar, budget: &mut Budget| Inquiry { grammar, ..*self }.second_steps(budget);
            trials
                .try_pairs(&again, &mut if trials.is_settled() { budget.within(FOR_PAIRS) } else { budget.clone() })?;
        }
        self.confirmed(trials, budget)
    }

    /// The edits that take its parses away.
    pub fn constraints(&self, parses: (&Forest, &Counts), budget: &mut Budget) -> Result<Repairs, Stop> {
        let Ok(context) = Context::new(self.grammar, self.forms, self.question, self.mode, budget) else {
            return budget.check_cancel().map(|()| Repairs::default());
        };
        let Some(mut trials) = Trials::new(&context, None, budget) else { return Ok(Repairs::default()) };
        trials.try_each(repair::against_a_parse(&context, parses, budget)?, AS_A_RULE * self.leeway(), budget)?;
        self.confirmed(trials, budget)
    }

    fn confirmed(&self, trials: Trials, budget: &Budget) -> Result<Repairs, Stop> {
        let candidates = if self.question.lists_candidates { trials.repairs.clone() } else { Vec::new() };
        let budget = budget.unhurried().extended(AFTER_THE_DEADLINE).within(FOR_CONFIRMING);
        Ok(Repairs { best: trials.into_repairs(&budget)?, candidates })
    }
}

/// The position of a word that is known, but that lexical rules do not build, if it is not the only word.
fn first_unbuilt(grammar: &Grammar, forms: &[String]) -> Option<usize> {
    let lattice = (grammar.is_typed() && forms.len() > 1).then(|| grammar.lattice(forms))?;
    let covered: Vec<(usize, usize)> =
        lattice.tokens().iter().map(|token| lattice.positions(token.start, token.end)).collect();
    let is_bare = |&position: &usize| !covered.iter().any(|&(start, end)| (start..end).contains(&position));
    // The preprocessor may have dropped a word, which is then no fault.
    (0..forms.len()).filter(is_bare).find(|&position| grammar.lattice(&forms[position..=position]).last() > 0)
}

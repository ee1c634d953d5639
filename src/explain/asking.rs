//! The steps of an answer, and the work that each may take.
//!
//! Work is counted in [steps](Budget::within), and given here as the seconds that those take, so the same
//! question gets the same answer. The clock only stops a machine that is too slow for that.

use super::order::{Ordered, in_order};
use super::relax;
use super::repair::{self, Change, Line, Repair, Survey, Trials, Witness};
use super::{Question, Relaxations, rank};
use crate::chart::{Mode, Parser};
use crate::forest::{Count, Tree};
use crate::grammar::{Grammar, Word};
use crate::limits::{Budget, Stop};
use crate::notation::Files;

const FOR_HEARING_A_CORPUS: f32 = 0.5;
pub(super) const FOR_THE_CHART: f32 = 0.4;
pub(super) const FOR_OTHER_FORMS: f32 = 0.3;
pub(super) const FOR_CLASHES: f32 = 0.8;
const FOR_NEEDS: f32 = 0.4;
/// Trials end after the first if there is a repair by then, and after the second in any case.
const AS_A_RULE: f32 = 0.4;
const FOR_TRIALS: f32 = 1.0;
/// If there is a repair already.
const FOR_PAIRS: f32 = 0.3;
const FOR_CONFIRMING: f32 = 0.3;

/// For all the steps before confirming.
pub(super) fn for_an_answer(budget: &Budget) -> Budget {
    budget.within(2.4).by_the_clock(3.3)
}

/// A question about some words of a grammar.
#[derive(Clone, Copy)]
pub(super) struct Asking<'a> {
    pub grammar: &'a Grammar,
    pub forms: &'a [String],
    pub question: &'a Question,
    pub mode: Mode,
}

impl Asking<'_> {
    fn known_words(&self) -> Vec<Option<Word>> {
        self.forms.iter().map(|word| self.grammar.lexicon.word(word)).collect()
    }

    /// The likeliest first.
    pub fn relaxations(&self, budget: &mut Budget) -> Result<Relaxations, Stop> {
        // A word whose endings do not combine is a cause whatever the rest is, and is clearer by itself.
        if let Some(position) = first_unbuilt(self.grammar, self.forms) {
            let (grammar, question) = (&Grammar { start: None, ..self.grammar.clone() }, &Question::default());
            let Relaxations { whole, shortfall, .. } =
                Asking { grammar, forms: &self.forms[position..=position], question, ..*self }.relaxations(budget)?;
            let whole = whole.into_iter().map(|found| found.shifted(position)).collect();
            return Ok(Relaxations { whole, local: Vec::new(), shortfall });
        }
        let rules = &self.question.rules;
        let search = relax::search(self.grammar, self.forms, rules, budget)?;
        let ranked = rank::best_first(self.grammar, &self.known_words(), search.candidates, rules.is_empty(), budget);
        let local = rank::best_first(self.grammar, &self.known_words(), search.local, false, budget);
        Ok(Relaxations { whole: ranked, local, shortfall: search.shortfall })
    }

    /// All the edits that are worth trying, within a share of the usual times.
    fn proposals(&self, proposer: &mut repair::Proposer, share: f32, budget: &Budget) -> Result<Vec<Change>, Stop> {
        let (lattice, within) = (self.grammar.lattice(self.forms), |seconds: f32| budget.within(share * seconds));
        let chart = relax::whole_chart(self.grammar, &lattice, self.mode.subsumption, &mut within(FOR_THE_CHART))?;
        let relaxations = self.relaxations(&mut within(FOR_CLASHES))?;
        let mut changes = proposer.for_failure(self.forms, &chart, &relaxations, &mut within(FOR_NEEDS))?;
        changes.iter_mut().for_each(|change| change.relaxation = None);
        Ok(changes)
    }

    fn witness(&self, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let corpus = Some(&self.question.corpus).filter(|corpus| !corpus.is_empty());
        let hear = |corpus: &Vec<Line>| {
            Witness::hear(self.grammar, corpus, self.mode, &mut budget.within(FOR_HEARING_A_CORPUS))
        };
        corpus.map(hear).transpose()
    }

    pub fn repairs(
        &self,
        files: &Files,
        chart: &Parser,
        relaxations: &Relaxations,
        late: &mut Budget,
    ) -> Result<Vec<Repair>, Stop> {
        let (witness, files) = (self.witness(late)?, &files.as_loaded(self.grammar));
        let Ok(survey) =
            Survey::new(self.grammar, self.forms, Some(files), self.question.earlier.as_ref(), witness.as_ref(), late)
        else {
            return late.check_cancel().map(|()| Vec::new());
        };
        let mut proposer = survey.proposer();
        let mut changes = proposer.for_failure(self.forms, chart, relaxations, &mut late.within(FOR_NEEDS))?;
        // The same mistake is easier to see in a shorter sentence, where it is made only once.
        let mut failures = witness.iter().flat_map(Witness::failures);
        if let Some(other) = failures.find(|line| line.forms != self.forms && line.expected != Some(Count::zero())) {
            let others = Asking { forms: &other.forms, ..*self }.proposals(&mut proposer, 0.4, late)?;
            repair::corroborate(&mut changes, others, self.forms.len());
        }
        let mut trials = Trials::new(&survey, files, self.forms, true, self.mode, late);
        // If another form of a word mends the sentence, the grammar is likely to be right.
        let is_explained =
            witness.is_none() && relaxations.whole.first().is_some_and(|first| first.other_form.is_some());
        let at_most = if witness.is_some() { 1.4 * FOR_TRIALS } else { FOR_TRIALS };
        trials.try_each(changes, if is_explained { AS_A_RULE / 3.0 } else { AS_A_RULE }, &mut late.within(at_most))?;
        let again = |edited: &Grammar, budget: &mut Budget| {
            let survey = Survey::new(edited, self.forms, None, None, None, budget)?;
            Asking { grammar: edited, ..*self }.proposals(&mut survey.proposer(), 0.3, budget)
        };
        if !(is_explained && trials.is_settled()) {
            trials.try_pairs(&again, &mut if trials.is_settled() { late.within(FOR_PAIRS) } else { late.clone() })?;
        }
        trials.into_repairs(&late.unhurried().within(FOR_CONFIRMING).by_the_clock(2.0 * FOR_CONFIRMING))
    }

    pub fn constraints_against(&self, tree: &Tree, files: &Files, budget: &Budget) -> Result<Ordered, Stop> {
        let mut late = for_an_answer(budget);
        let (witness, files) = (self.witness(&late)?, &files.as_loaded(self.grammar));
        let survey = Survey::new(
            self.grammar,
            self.forms,
            Some(files),
            self.question.earlier.as_ref(),
            witness.as_ref(),
            &mut budget.clone(),
        )?;
        let mut trials = Trials::new(&survey, files, self.forms, false, self.mode, &late);
        trials.try_each(survey.proposer().against(tree), AS_A_RULE, &mut late)?;
        let repairs = trials.into_repairs(&budget.within(FOR_CONFIRMING).by_the_clock(2.0 * FOR_CONFIRMING))?;
        Ok(in_order(Vec::new(), repairs))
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

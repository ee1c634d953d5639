//! Why a sentence fails, why it parses and should not, why it is ambiguous, and how two categories differ.

mod ambiguity;
mod causes;
mod clashes;
mod compare;
mod gap;
mod inflections;
mod rank;
mod relax;
mod repair;
mod trace;
mod typed;

pub(crate) use ambiguity::{Alternative, ChoicePoint, choice_points};
pub(crate) use causes::{Cause, causes};
pub(crate) use clashes::{Clash, Giver, Origin, Want};
pub(crate) use compare::{Difference, differences, missing_from};
pub(crate) use gap::{Gap, Piece, Rewording};
pub(crate) use repair::{Change, Fault, Line, Repair, Testimony};

use relax::Shortfall;
use repair::{Survey, Trials, Witness};

use crate::chart::{Mode, Parser, Strategy};
use crate::forest::{Count, Tree};
use crate::grammar::morphology::Analysis;
use crate::grammar::{Grammar, RuleId, SOME_STEMS};
use crate::limits::{Budget, Stop};
use crate::notation::{Analysed, Files, Notation};
use crate::source::{Diagnostic, Sources, near_spellings};

// The seconds that the steps of an answer may take. Together they stay below five.
const FOR_HEARING_A_CORPUS: f32 = 0.7;
const FOR_THE_CHART: f32 = 0.6;
const FOR_OTHER_FORMS: f32 = 0.4;
const FOR_CLASHES: f32 = 1.6;
const FOR_TRACING: f32 = 0.5;
const FOR_NEEDS: f32 = 0.6;
const FOR_TRIALS: f32 = 2.5;
/// From the start: trials end at the first if there is a repair by then, and at the second in any case.
const AS_A_RULE: f32 = 0.9;
const AT_MOST: f32 = 3.8;

const MOST_FINDINGS: usize = 8;
/// What a clash scores if another form of a word removes it, so that the sentence may be what is wrong.
const OTHER_FORM: f32 = 3.0;
/// What the likeliest single clash scores if no edit was found for it.
const UNREPAIRED: f32 = -2.0;
/// What a repair loses if a finding before it already cites its line.
const CITED: f32 = 2.0;

/// What is asked about.
#[derive(Clone, Default)]
pub(crate) struct Question {
    /// Only these words, as any category. Otherwise the whole sentence, as the start category.
    pub span: Option<(usize, usize)>,
    /// If there are any, the words are to be built by one of these rules.
    pub rules: Vec<RuleId>,
    /// The sentence should have no parse.
    pub is_negative: bool,
    /// Without these no edit can be tried, and none is offered.
    pub files: Option<Files>,
    /// The grammar's text before the last reload that changed it.
    pub earlier: Option<Sources>,
    pub corpus: Vec<Line>,
}

/// Clashes that together are all that stands in the way of a parse.
pub(crate) struct Relaxation {
    pub clashes: Vec<Clash>,
    /// A position, and a similar word with which the sentence parses.
    pub other_form: Option<(usize, String)>,
    /// The likeliest edit of the grammar that removes them.
    pub repair: Option<Repair>,
    cost: f64,
}

pub(crate) enum Finding {
    UnknownWord {
        position: usize,
        near: Vec<String>,
    },
    /// The word has analyses, and the grammar lacks a part of each.
    UnusableAnalyses {
        position: usize,
        analyses: Vec<Analysis>,
    },
    /// With this form of the same stem the sentence parses.
    OtherForm {
        position: usize,
        form: String,
    },
    Relaxation(Relaxation),
    Repair(Repair),
    Gap(Gap),
    /// A tree that fails the checks of the grammar's notation.
    Flawed(Box<dyn Analysed>),
}

impl Finding {
    pub fn repair(&self) -> Option<&Repair> {
        match self {
            Finding::Relaxation(relaxation) => relaxation.repair.as_ref(),
            Finding::Repair(repair) => Some(repair),
            _ => None,
        }
    }
}

pub(crate) struct Explanation {
    pub words: Vec<String>,
    pub span: (usize, usize),
    pub is_negative: bool,
    pub parses: Count,
    /// The likeliest first.
    pub findings: Vec<Finding>,
    /// Why the search for clashes ended early, if it did.
    pub shortfall: Option<Shortfall>,
}

fn blame(stop: Stop) -> Diagnostic {
    stop.blame("this sentence")
}

/// Explains why the words have no parse, or for a negative question why they have one. There are no
/// findings if they do as they should.
pub(crate) fn why(
    grammar: &Grammar,
    words: &[String],
    question: &Question,
    subsumption: bool,
    budget: &mut Budget,
) -> Result<Explanation, Diagnostic> {
    let span @ (offset, end) = question.span.unwrap_or((0, words.len()));
    let is_whole = question.span.is_none() && question.rules.is_empty();
    let grammar = &Grammar { start: grammar.start.clone().filter(|_| is_whole), ..grammar.clone() };
    let mode = Mode { subsumption, strategy: Strategy::Auto, ..Mode::PRUNED };
    let lattice = grammar.lattice_within(&words[offset..end], budget)?;
    let mut parser = Parser::new(grammar.clone(), mode);
    let counts = parser.parse(lattice.clone(), budget, None)?;
    let (forest, counts) = relax::built_by(&parser, counts, &question.rules, budget).map_err(blame)?;
    let (parses, is_negative) = (counts.total(), question.is_negative);
    let mut explanation =
        Explanation { words: words.to_vec(), span, is_negative, parses, findings: Vec::new(), shortfall: None };
    if explanation.parses.is_zero() == is_negative {
        return Ok(explanation);
    }

    let asking = Asking { grammar, forms: &words[offset..end], question, mode };
    if is_negative {
        let tree =
            Tree::unpack(grammar, &forest, &counts, grammar.goals(), 0u8.into(), &budget.limits).map_err(blame)?;
        if let (Some(tree), Some(files)) = (tree, &question.files) {
            explanation.findings = asking.constraints_against(&tree, files, budget).map_err(blame)?;
        }
        return Ok(explanation);
    }
    if let Some(analyser) = Notation::analyser_of(grammar).filter(|_| is_whole) {
        explanation.findings.extend(analyser.flawed_trees(grammar, words, budget)?.into_iter().map(Finding::Flawed));
        if explanation.findings.is_empty() {
            explanation.findings =
                why(&analyser.skeleton(grammar), words, &Question::default(), false, budget)?.findings;
        }
        return Ok(explanation);
    }

    let unknown = lattice.unknown().into_iter().map(|position| position + offset);
    explanation.findings.extend(unknown.map(|position| unknown_word(grammar, &words[position], position, budget)));
    let (soon, mut late) = (budget.within(AS_A_RULE), budget.within(AT_MOST));
    let chart = relax::whole_chart(grammar, &lattice, subsumption, &mut late.within(FOR_THE_CHART)).map_err(blame)?;
    let mut gap = Gap::find(&chart, &question.rules, offset);
    let mut relaxations = Vec::new();
    if explanation.findings.is_empty() {
        // A typed grammar has no needs to look for, and dearer steps.
        let seconds = if grammar.types.is_some() { 2.0 * FOR_CLASHES } else { FOR_CLASHES };
        (relaxations, explanation.shortfall) = asking.relaxations(&mut late.within(seconds)).map_err(blame)?;
    }
    let mut other_forms = Vec::new();
    if is_whole {
        let mending = inflections::mending_forms(&mut parser, words, &mut late.within(FOR_OTHER_FORMS));
        other_forms = inflections::share_out(mending, &mut relaxations);
    }
    // A word may be unknown because the load left its entry out.
    let is_written = |position: usize| grammar.sources.iter().any(|source| source.text.contains(&words[position]));
    let repairs = match question.files.as_ref().filter(|_| is_whole && lattice.unknown().into_iter().all(is_written)) {
        Some(files) => asking.repairs(files, &chart, &relaxations, &soon, &mut late).map_err(blame)?,
        None => Vec::new(),
    };
    let found = in_order(relaxations.into_iter().map(|found| found.shifted(offset)).collect(), repairs);
    let place = explanation.findings.len();
    explanation.findings.splice(..0, found);
    explanation.findings.splice(place..place, other_forms);
    // Enough clashes explain any string, so unless one is enough the plain facts are given too.
    if !matches!(explanation.findings.first(), Some(Finding::Relaxation(first)) if first.clashes.len() == 1) {
        if is_whole && lattice.unknown().is_empty() {
            gap.reword(&mut parser, words, &mut budget.within(0.2));
        }
        let is_doubled = matches!(gap.rewording, Some(Rewording::Without(at)) if words.get(at + 1) == Some(&words[at]));
        let has_clash = explanation
            .findings
            .iter()
            .any(|found| matches!(found, Finding::Relaxation(found) if found.clashes.len() == 1));
        let place = if is_doubled && !has_clash { 0 } else { explanation.findings.len() };
        explanation.findings.insert(place, Finding::Gap(gap));
    }
    budget.check_cancel().map_err(blame)?;
    Ok(explanation)
}

fn unknown_word(grammar: &Grammar, form: &str, position: usize, budget: &Budget) -> Finding {
    let analyses = grammar.analyses_or_none(form);
    if !analyses.is_empty() {
        return Finding::UnusableAnalyses { position, analyses };
    }
    let has_forms = grammar.morphology.is_some();
    let known = has_forms.then(|| grammar.known_forms(None, SOME_STEMS, &mut budget.within(FOR_OTHER_FORMS)));
    let near = match &known {
        Some(known) => {
            let mut forms: Vec<&str> =
                known.iter().flat_map(|known| &known.forms).map(|(form, _)| form.as_str()).collect();
            forms.dedup();
            near_spellings(form, forms)
        }
        None => near_spellings(form, grammar.lexicon.spellings()),
    };
    Finding::UnknownWord { position, near: near.into_iter().map(str::to_owned).collect() }
}

/// A question about some words of a grammar.
#[derive(Clone, Copy)]
struct Asking<'a> {
    grammar: &'a Grammar,
    forms: &'a [String],
    question: &'a Question,
    mode: Mode,
}

impl Asking<'_> {
    fn known_words(&self) -> Vec<Option<crate::grammar::Word>> {
        self.forms.iter().map(|word| self.grammar.lexicon.word(word)).collect()
    }

    /// The likeliest first.
    fn relaxations(&self, budget: &mut Budget) -> Result<(Vec<Relaxation>, Option<Shortfall>), Stop> {
        // A word whose endings do not combine is a cause whatever the rest is, and is clearer by itself.
        if let Some(position) = typed::first_unbuilt(self.grammar, self.forms) {
            let (grammar, question) = (&Grammar { start: None, ..self.grammar.clone() }, &Question::default());
            let (found, shortfall) =
                Asking { grammar, forms: &self.forms[position..=position], question, ..*self }.relaxations(budget)?;
            return Ok((found.into_iter().map(|found| found.shifted(position)).collect(), shortfall));
        }
        let rules = &self.question.rules;
        let search = relax::search(self.grammar, self.forms, rules, budget)?;
        let ranked = match &self.grammar.types {
            Some(types) => {
                typed::best_first(self.grammar, types, search.candidates, &budget.unhurried().within(FOR_TRACING))
            }
            None => rank::best_first(self.grammar, &self.known_words(), search.candidates, rules.is_empty(), budget),
        };
        Ok((ranked, search.shortfall))
    }

    /// All the edits that are worth trying, within a share of the usual times.
    fn proposals(&self, proposer: &mut repair::Proposer, share: f32, budget: &Budget) -> Result<Vec<Change>, Stop> {
        let (lattice, within) = (self.grammar.lattice(self.forms), |seconds: f32| budget.within(share * seconds));
        let chart = relax::whole_chart(self.grammar, &lattice, self.mode.subsumption, &mut within(FOR_THE_CHART))?;
        let (relaxations, _) = self.relaxations(&mut within(FOR_CLASHES))?;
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

    fn repairs(
        &self,
        files: &Files,
        chart: &Parser,
        relaxations: &[Relaxation],
        soon: &Budget,
        late: &mut Budget,
    ) -> Result<Vec<Repair>, Stop> {
        let witness = self.witness(late)?;
        let Ok(survey) = Survey::new(self.grammar, Some(files), self.question.earlier.as_ref(), witness.as_ref(), late)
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
        let mut trials = Trials::new(&survey, files, self.forms, true, self.mode);
        trials.try_each(changes, soon, &mut late.within(FOR_TRIALS))?;
        let again = |edited: &Grammar, budget: &mut Budget| {
            let survey = Survey::new(edited, None, None, None, budget)?;
            Asking { grammar: edited, ..*self }.proposals(&mut survey.proposer(), 0.3, budget)
        };
        trials.try_pairs(&again, &mut if trials.is_settled() { late.within(0.4) } else { late.clone() })?;
        Ok(trials.into_repairs())
    }

    fn constraints_against(&self, tree: &Tree, files: &Files, budget: &Budget) -> Result<Vec<Finding>, Stop> {
        let (soon, mut late) = (budget.within(AS_A_RULE), budget.within(AT_MOST));
        let witness = self.witness(&late)?;
        let survey = Survey::new(
            self.grammar,
            Some(files),
            self.question.earlier.as_ref(),
            witness.as_ref(),
            &mut budget.clone(),
        )?;
        let mut trials = Trials::new(&survey, files, self.forms, false, self.mode);
        trials.try_each(survey.proposer().against(tree), &soon, &mut late)?;
        Ok(trials.into_repairs().into_iter().take(MOST_FINDINGS).map(Finding::Repair).collect())
    }
}

/// A clash is as likely as all the repairs that remove it, and is shown with the best of them.
fn in_order(mut relaxations: Vec<Relaxation>, repairs: Vec<Repair>) -> Vec<Finding> {
    let mut odds: Vec<f32> = vec![0.0; relaxations.len()];
    let mut scored: Vec<(f32, Finding)> = Vec::new();
    let has_corpus = repairs.iter().any(|repair| repair.testimony.is_some());
    let is_borne_out = repairs.iter().flat_map(|repair| &repair.testimony).any(|told| told.mended.len() > 1);
    for repair in repairs {
        // One edit for several clashes is better told by itself.
        let own =
            repair.changes[0].relaxation.filter(|&index| relaxations[index].clashes.len() <= repair.changes.len());
        own.iter().for_each(|&index| odds[index] += repair.score.exp());
        match own {
            Some(index) if relaxations[index].repair.is_none() => relaxations[index].repair = Some(repair),
            Some(_) => scored.push((repair.score - CITED, Finding::Repair(repair))),
            None => scored.push((repair.score, Finding::Repair(repair))),
        }
    }
    let fewest = relaxations.iter().map(|relaxation| relaxation.clashes.len()).min();
    for (index, (relaxation, odds)) in relaxations.into_iter().zip(odds).enumerate() {
        let is_smallest = Some(relaxation.clashes.len()) == fewest;
        let other_form = if relaxation.other_form.is_some() && is_smallest && !(has_corpus && is_borne_out) {
            OTHER_FORM.exp()
        } else {
            0.0
        };
        let unrepaired = if relaxation.clashes.len() == 1 { UNREPAIRED - index as f32 } else { -100.0 - index as f32 };
        let score = if odds + other_form > 0.0 { (odds + other_form).ln() } else { unrepaired };
        if is_smallest || relaxation.repair.is_some() {
            scored.push((score, Finding::Relaxation(relaxation)));
        }
    }
    scored.sort_by(|left, right| right.0.total_cmp(&left.0));
    scored.into_iter().take(MOST_FINDINGS).map(|(_, finding)| finding).collect()
}

impl Relaxation {
    /// The same, for words that start at `offset` in their sentence.
    fn shifted(mut self, offset: usize) -> Self {
        for clash in &mut self.clashes {
            clash.span = (clash.span.0 + offset, clash.span.1 + offset);
            for origin in clash.origins.iter_mut().flatten() {
                if let Giver::Entry(_, position) = &mut origin.giver {
                    *position += offset;
                }
            }
        }
        self.other_form.iter_mut().for_each(|(position, _)| *position += offset);
        self
    }
}

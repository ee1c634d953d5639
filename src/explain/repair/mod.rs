//! The search for the smallest edit of a grammar's text that gives a sentence a parse, or takes it away.
//!
//! Edits are proposed from [clashes](values), from [needs](structure) and from [trees](constraints). They
//! are ordered by [evidence], and then [tried](trial) for real, the likeliest first, while the budget lasts.

mod constraints;
mod customs;
mod evidence;
mod habits;
mod health;
mod kin;
mod links;
mod loading;
mod needs;
mod new_rules;
mod odd_macros;
mod pairs;
mod planner;
mod plans;
mod queues;
mod revival;
mod rivals;
mod structure;
mod survey;
mod trial;
mod types;
mod values;
mod verdict;
mod warned;
mod witness;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use evidence::{Evidence, Sign, damped};
use habits::{TextHabits, label_in};
use rivals::{Rivals, Within};
pub(super) use survey::Survey;
pub(super) use trial::Trials;
pub(super) use verdict::either;
pub(crate) use witness::{Line, Testimony, Witness};

use super::Relaxations;
use super::trace::Provenances;
use crate::chart::Parser;
use crate::forest::{Count, Tree};
use crate::fs::{Fs, Symbol};
use crate::generate::Fillers;
use crate::grammar::{Clause, Grammar};
use crate::limits::{Budget, Stop};
use crate::notation::{Edit, Notation};
use crate::source::Span;

/// What kind of mistake an edit undoes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Value,
    Link,
    Category,
    Order,
    ExtraDaughter,
    MissingDaughter,
    MissingRule { mother: String, daughters: Vec<String> },
    MissingValue,
    MissingLink,
    Unsatisfiable,
}

/// One edit, and what can be said of it.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub fault: Fault,
    /// The text of the rule or entry that it is about.
    pub clause: Option<Span>,
    /// The name of that, if it is a rule.
    pub rule: Option<String>,
    pub edit: Edit,
    pub message: String,
    pub words: (usize, usize),
    evidence: Evidence,
    /// An edit that says more, to be taken instead if it works too.
    refined: Option<Edit>,
    /// It is unlikely to be enough by itself.
    is_partial: bool,
    /// The place in their list of the first relaxation that suggested it.
    pub(super) relaxation: Option<usize>,
}

impl Change {
    fn new(fault: Fault, clause: Option<Span>, edit: Edit, message: String, evidence: Evidence) -> Self {
        Change {
            fault,
            clause,
            rule: None,
            edit,
            message,
            words: (0, 0),
            evidence,
            refined: None,
            is_partial: false,
            relaxation: None,
        }
    }
}

/// One change, or two, that have been loaded and tried.
#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub changes: Vec<Change>,
    /// If not, something else is wrong too.
    pub is_enough: bool,
    pub parses: Count,
    pub testimony: Option<Testimony>,
    pub(super) score: f32,
    evidence: Evidence,
    /// The whole of the edited text has been loaded, and the whole corpus heard.
    is_confirmed: bool,
}

/// Adds what was proposed for another sentence to the `changes` for one of so many words.
pub(super) fn corroborate(changes: &mut Vec<Change>, others: Vec<Change>, words: usize) {
    let mut others: BTreeMap<Edit, Change> =
        others.into_iter().rev().map(|other| (other.edit.clone(), other)).collect();
    for change in changes.iter_mut() {
        if let Some(other) = others.remove(&change.edit) {
            change.evidence.set(Sign::Corroborated, true);
            change.is_partial &= other.is_partial;
        }
    }
    let others = others.into_values().filter(|other| !other.is_partial);
    changes.extend(others.map(|other| Change {
        words: (0, words),
        evidence: other.evidence.clone().with(Sign::Indirect, true),
        ..other
    }));
}

/// Atoms, each with the features that lead to it.
type Atoms = FxHashSet<(Vec<Symbol>, Symbol)>;

pub(super) struct Proposer<'a> {
    grammar: &'a Grammar,
    fillers: &'a Fillers,
    survey: &'a Survey<'a>,
    text: TextHabits,
    provenances: Provenances<'a>,
    rivals: Rivals,
    bearers: Option<links::Bearers>,
    /// By the text of a rule.
    orphans: FxHashMap<Span, Vec<String>>,
    /// What each macro gives, once that has been asked.
    macro_atoms: FxHashMap<Span, Rc<Atoms>>,
}

impl Survey<'_> {
    pub fn proposer(&self) -> Proposer<'_> {
        let (grammar, mut orphans) = (self.grammar, FxHashMap::default());
        if let Some(editor) = Notation::editor_of(grammar) {
            for rule in grammar.rule_ids().filter(|&rule| !grammar.rule(rule).names.is_empty()) {
                orphans.entry(grammar.rule(rule).span).or_insert_with(|| editor.orphans(grammar, rule));
            }
        }
        Proposer {
            grammar,
            fillers: &self.fillers,
            survey: self,
            text: TextHabits::of(grammar),
            provenances: Provenances::new(grammar),
            rivals: Rivals::in_grammar(grammar),
            bearers: None,
            orphans,
            macro_atoms: FxHashMap::default(),
        }
    }
}

impl<'a> Proposer<'a> {
    /// The edits that might give a parse. `chart` holds every edge of the sentence.
    pub fn for_failure(
        &mut self,
        forms: &[String],
        chart: &Parser,
        relaxations: &Relaxations,
        budget: &mut Budget,
    ) -> Result<Vec<Change>, Stop> {
        let is_typed = self.grammar.is_typed();
        let mut changes = if is_typed { Vec::new() } else { self.mend_warnings(forms) };
        if !chart.lattice().unknown().is_empty() {
            return Ok(changes);
        }
        let Relaxations { whole: relaxations, local, .. } = relaxations;
        for (index, relaxation) in relaxations.iter().enumerate() {
            let mend = if is_typed { Self::mend_typed_clash } else { Self::mend_clash };
            for mut change in relaxation.clashes.iter().flat_map(|clash| mend(self, clash)) {
                change.evidence.set(Sign::ClashCost, (relaxation.cost - relaxations[0].cost).min(3.0) as f32);
                change.evidence.set(Sign::Several, relaxation.clashes.len() > 1);
                changes.push(Change { relaxation: Some(index), ..change });
            }
        }
        if is_typed {
            return Ok(changes);
        }
        for clash in local.iter().flat_map(|relaxation| &relaxation.clashes) {
            for change in self.mend_clash(clash) {
                changes.push(Change { evidence: change.evidence.clone().with(Sign::Local, true), ..change });
            }
        }
        if chart.lattice().last() <= needs::MOST_WORDS {
            changes.extend(self.mend_structure(forms, chart, budget).unwrap_or_default());
        }
        let has_clash = relaxations.iter().any(|found| found.clashes.len() == 1);
        for mut change in [self.doubtful_links(chart), self.doubtful_macros(chart)].concat() {
            change.evidence.set(Sign::Blind, if has_clash { 1.0f32 } else { 0.1 });
            changes.push(change);
        }
        budget.charge(500 * changes.len());
        budget.check_cancel().map(|()| changes)
    }

    /// The edits that might take a tree away.
    pub fn against(&mut self, tree: &Tree) -> Vec<Change> {
        let Some(editor) = Notation::editor_of(self.grammar) else { return Vec::new() };
        self.forbid(editor, &customs::Customs::of(self.grammar), tree)
    }

    fn change(&mut self, fault: Fault, clause: Clause, edit: Edit, message: String, mut evidence: Evidence) -> Change {
        self.text.weigh(self.grammar, &edit, &mut evidence);
        self.weigh_clause(clause, &mut evidence);
        let span = self.grammar.span_of(clause);
        let mut within = if let Clause::Rule(_) = clause { Within::Rule } else { Within::Entry };
        if !span.holds(edit[0].span) {
            evidence.set(Sign::Changed, self.is_changed(edit[0].span));
            evidence.set(Sign::Trusted, 0.0f32);
            evidence.recast(Sign::TextGain, Sign::MacroGain);
            within = Within::Macro;
        } else if matches!(fault, Fault::Category | Fault::Order) {
            evidence.recast(Sign::TextGain, Sign::LabelGain);
        }
        if !matches!(fault, Fault::MissingValue | Fault::MissingLink) {
            self.rivals.weigh(within, &mut evidence);
        }
        let rule =
            if let Clause::Rule(rule) = clause { Some(self.grammar.rule_name(self.grammar.rule(rule))) } else { None };
        Change { rule, ..Change::new(fault, Some(span), edit, message, evidence) }
    }

    fn is_changed(&self, span: Span) -> bool {
        !self.survey.changed.is_empty() && {
            let lines = self.grammar.sources.whole_lines(span);
            self.survey.changed.iter().any(|&changed| lines.holds(changed))
        }
    }

    fn weigh_clause(&self, clause: Clause, evidence: &mut Evidence) {
        let span = self.grammar.span_of(clause);
        evidence.set(Sign::Dead, self.survey.dead.contains(&span));
        evidence.set(Sign::Changed, self.is_changed(span));
        if let Some(witness) = self.survey.witness {
            evidence.set(Sign::Trusted, damped(witness.trust_in(clause)));
        }
    }

    /// Whether something speaks against a clause, whatever the sentence.
    fn is_suspect(&self, clause: Clause) -> bool {
        let span = self.grammar.span_of(clause);
        self.survey.dead.contains(&span)
            || self.orphans.get(&span).is_some_and(|orphans| !orphans.is_empty())
            || self.is_changed(span)
            || self.survey.witness.is_some_and(|witness| witness.trust_in(clause) == 0)
    }

    fn name_of(&self, clause: Clause) -> String {
        match clause {
            Clause::Rule(rule) => format!("the rule {}", self.grammar.rule_name(self.grammar.rule(rule))),
            Clause::Entry(entry) => {
                format!("the entry for \"{}\"", self.grammar.lexicon.spelling(self.grammar.lexicon.entry(entry).word))
            }
        }
    }

    fn structure_of(&self, clause: Clause) -> &'a Fs {
        match clause {
            Clause::Rule(rule) => &self.grammar.rule(rule).fs,
            Clause::Entry(entry) => self.grammar.lexicon.category(self.grammar.lexicon.entry(entry)),
        }
    }

    fn label_of(&self, clause: Clause, root: usize) -> String {
        match clause {
            Clause::Rule(rule) => label_in(self.grammar, self.grammar.rule(rule), root),
            Clause::Entry(_) => {
                let fs = self.structure_of(clause);
                self.grammar.label(fs, fs.root(0)).unwrap_or_default()
            }
        }
    }
}

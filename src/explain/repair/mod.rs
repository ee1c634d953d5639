//! The search for an edit of a grammar's text that gives a sentence a parse, or takes it away.
//!
//! It guesses freely and checks everything, so a proposer may be simple and often wrong.
//!
//! | step | files |
//! | --- | --- |
//! | What is known of the grammar | `context`, with `ngrams`, and `corpus` and `samples` for other sentences |
//! | Propose edits | `proposers`, which has their table |
//! | Try them, the likeliest first | `trial` and `loading`; `pairs` for two mistakes at once |
//! | Rank those that work | `cues`, with `health` and `dead_clauses` |
//! | Check the best in full | `confirm` |

mod confirm;
mod context;
mod corpus;
mod cues;
mod dead_clauses;
mod health;
mod loading;
mod ngrams;
mod pairs;
mod proposers;
mod samples;
mod trial;

pub(super) use context::Context;
pub(super) use corpus::CorpusCheck;
pub(crate) use corpus::{CorpusEffect, Line};
use cues::Cues;
pub(super) use cues::either;
pub(super) use proposers::{Failure, against_a_parse, for_a_failure};
pub(crate) use samples::SideEffects;
pub(super) use trial::Trials;

use crate::chart::Parser;
use crate::forest::{Count, Counts};
use crate::limits::Budget;
use crate::notation::Edit;
use crate::source::Span;

/// What kind of mistake an edit undoes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Value,
    Link,
    Category,
    Supertype,
    Order,
    ExtraDaughter,
    MissingDaughter,
    MissingRule { mother: String, daughters: Vec<String> },
    MissingEntry { word: String, category: String },
    MissingInstance { supertype: String },
    MissingAffix,
    MissingValue,
    MissingLink,
    Surplus,
    Unsatisfiable,
}

impl Fault {
    /// Whether its edit adds a clause, and changes none.
    pub fn is_missing_clause(&self) -> bool {
        matches!(self, Fault::MissingRule { .. } | Fault::MissingEntry { .. } | Fault::MissingInstance { .. })
    }
}

/// One edit, and what can be said of it.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub fault: Fault,
    /// The text of the rule, entry or type that it changes.
    pub clause: Option<Span>,
    /// The name of that, if it is a rule.
    pub rule: Option<String>,
    pub edit: Edit,
    pub message: String,
    /// Other text that the message refers to.
    pub see: Vec<Span>,
    pub words: (usize, usize),
    cues: Cues,
    /// An edit that says more, to be taken instead if it works too.
    refined: Option<Edit>,
    /// It is unlikely to be enough by itself.
    is_partial: bool,
    /// It is tried earlier or later than its cues say, by this much, for reasons that the trial will settle.
    promise: f32,
    /// The place in their list of the relaxation that it removes.
    pub(super) relaxation: Option<usize>,
}

impl Change {
    fn new(fault: Fault, clause: Option<Span>, edit: Edit, message: String, cues: Cues) -> Self {
        let (rule, see, words, refined, is_partial, promise, relaxation) = Default::default();
        Change { fault, clause, rule, edit, message, see, words, cues, refined, is_partial, promise, relaxation }
    }

    fn adds_a_rule(&self) -> bool {
        matches!(self.fault, Fault::MissingRule { .. })
    }

    /// Its score, as far as that can be told before it is tried.
    fn priority(&self) -> f32 {
        self.cues.score() + self.promise
    }
}

fn likeliest_first(changes: &mut [Change]) {
    changes.sort_by(|left, right| right.priority().total_cmp(&left.priority()));
}

/// One change, or two, that have been loaded and tried.
#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub changes: Vec<Change>,
    /// If not, something else is wrong too.
    pub is_enough: bool,
    pub parses: Count,
    pub corpus_effect: Option<CorpusEffect>,
    pub side_effects: Option<SideEffects>,
    cues: Cues,
    /// The whole of the edited text has been loaded, and the whole corpus parsed with it.
    is_confirmed: bool,
    /// That of its cues, and in the end that of all the repairs of the same clause.
    pub score: f32,
}

impl Repair {
    /// What its score comes from.
    pub fn cues(&self) -> impl Iterator<Item = (&'static str, f32)> {
        self.cues.by_name()
    }
}

/// `None` at a limit. Setting up a parse takes work that the parser does not count, so this does.
fn parse(parser: &mut Parser, forms: &[String], budget: &mut Budget) -> Option<Counts> {
    budget.charge(forms.len() * if parser.grammar().is_typed() { 4_000 } else { 400 });
    let lattice = parser.grammar().lattice_within(forms, budget).ok()?;
    parser.parse(lattice, budget, None).ok()
}

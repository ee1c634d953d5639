//! The table of proposers. Each knows one kind of mistake, and returns edits that might undo it.
//!
//! To add one, write a function that makes [`Change`]s, has the notation's editor spell them, and gives each a
//! [cue](super::cues) for its kind. Then give it a row here. It need not check its edits, as all are tried.

mod constraint_counts;
mod constraints;
mod entries;
mod left_out;
mod links;
mod macros;
mod phrase_structure;
mod typed;
mod values;

pub(super) use values::atoms_in;

use super::cues::Cue;
use super::{Change, Context};
use crate::chart::Parser;
use crate::explain::{Clash, Contributor, Relaxations};
use crate::forest::{Counts, Forest};
use crate::limits::{Budget, Stop};

/// The grammars and sentences that a proposer is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Untyped,
    /// The same, even if a word is unknown.
    UntypedWords,
    Typed,
    TypedWords,
}

type ForAFailure = fn(&Context, &Failure, &mut Budget) -> Vec<Change>;
type AgainstAParse = fn(&Context, (&Forest, &Counts), &mut Budget) -> Vec<Change>;

/// Each with the seconds that it may take.
const FOR_A_FAILURE: &[(Scope, f32, ForAFailure)] = &[
    (Scope::UntypedWords, 0.2, left_out::respell),
    (Scope::Untyped, 0.2, values::replace_or_drop),
    (Scope::Untyped, 0.2, values::other_lists),
    (Scope::Untyped, 0.2, links::for_clashes),
    (Scope::Untyped, 0.4, phrase_structure::meet_needs),
    (Scope::UntypedWords, 0.2, entries::add),
    (Scope::Untyped, 0.2, links::without_a_clash),
    (Scope::Untyped, 0.2, macros::in_entries),
    (Scope::Typed, 0.2, typed::clashes::loosen),
    (Scope::Typed, 0.2, typed::clashes::change_supertypes),
    (Scope::Typed, 0.2, typed::instances::add),
    (Scope::TypedWords, 0.4, typed::instances::add_affixes),
    (Scope::TypedWords, 0.8, typed::entries::other_types),
];

const AGAINST_A_PARSE: &[(Scope, f32, AgainstAParse)] = &[
    (Scope::Untyped, 0.4, constraints::add),
    (Scope::Untyped, 0.1, constraints::remove_clauses),
    (Scope::Typed, 0.8, typed::constraints::add),
];

/// What is known of a sentence without a parse.
pub(in crate::explain) struct Failure<'a> {
    /// It holds every edge of the sentence.
    pub chart: &'a Parser,
    pub relaxations: &'a Relaxations,
}

impl Failure<'_> {
    /// Asks for the edits that remove each clash, and notes in them which that was.
    fn for_each_clash(&self, mut propose: impl FnMut(&Clash) -> Vec<Change>) -> Vec<Change> {
        let (Relaxations { whole, local, .. }, mut changes) = (self.relaxations, Vec::new());
        for (index, relaxation) in whole.iter().chain(local).enumerate() {
            for clash in &relaxation.clashes {
                for mut change in propose(clash) {
                    if index < whole.len() {
                        change.cues.set(Cue::ClashCost, (relaxation.cost - whole[0].cost).min(3.0) as f32);
                        change.cues.set(Cue::Several, relaxation.clashes.len() > 1);
                        change.relaxation = Some(index);
                    }
                    change.cues.set(Cue::Local, index >= whole.len());
                    if change.words == (0, 0) {
                        change.words = clash.span;
                    }
                    changes.push(change);
                }
            }
        }
        changes
    }

    /// The likeliest relaxation that is one clash of a kind.
    fn single_clash(&self, is_wanted: impl Fn(&Clash) -> bool) -> Option<usize> {
        self.relaxations.whole.iter().position(|found| matches!(&found.clashes[..], [only] if is_wanted(only)))
    }

    /// The likeliest that is one clash with a value from the entry of a word.
    fn clash_of_word(&self, position: usize) -> Option<usize> {
        self.single_clash(|clash| {
            clash
                .origins
                .iter()
                .flatten()
                .any(|origin| matches!(origin.contributor, Contributor::Entry(_, own) if own == position))
        })
    }

    /// The strength of [`Cue::Blind`].
    fn blindness(&self) -> f32 {
        if self.single_clash(|_| true).is_some() { 1.0 } else { 0.1 }
    }
}

impl Scope {
    fn covers(self, context: &Context, has_unknown_word: bool) -> bool {
        context.grammar.is_typed() == matches!(self, Scope::Typed | Scope::TypedWords)
            && (!has_unknown_word || matches!(self, Scope::UntypedWords | Scope::TypedWords))
    }
}

/// The edits that might give the sentence a parse, found within a `share` of the usual times.
pub(in crate::explain) fn for_a_failure(
    context: &Context,
    failure: &Failure,
    share: f32,
    budget: &Budget,
) -> Result<Vec<Change>, Stop> {
    let (has_unknown_word, mut changes) = (!failure.chart.lattice().unknown().is_empty(), Vec::new());
    for (_, seconds, propose) in FOR_A_FAILURE.iter().filter(|(scope, ..)| scope.covers(context, has_unknown_word)) {
        changes.extend(propose(context, failure, &mut budget.within(share * seconds)));
    }
    budget.charge(500 * changes.len());
    budget.check_cancel().map(|()| changes)
}

/// The edits that might take all the parses of the sentence away.
pub(in crate::explain) fn against_a_parse(
    context: &Context,
    parses: (&Forest, &Counts),
    budget: &Budget,
) -> Result<Vec<Change>, Stop> {
    let mut changes = Vec::new();
    for (_, seconds, propose) in AGAINST_A_PARSE.iter().filter(|(scope, ..)| scope.covers(context, false)) {
        changes.extend(propose(context, parses, &mut budget.within(*seconds)));
    }
    budget.check_cancel().map(|()| changes)
}

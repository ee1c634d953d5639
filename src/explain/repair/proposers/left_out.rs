//! Edits of the clauses that the load left out with a warning. One that contradicts itself is in no chart, so only its
//! text is left to go by: each name in it is tried against those that are usual there.

use super::Failure;
use super::links::agrees;
use crate::explain::repair::context::MAY_REVIVE;
use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::{Change, Context, Fault, likeliest_first};
use crate::limits::Budget;
use crate::notation::names::{self, names_in};
use crate::notation::{Splice, spliced, without_item};
use crate::source::Span;

const MOST_WARNINGS: usize = 3;
const MOST_BYTES: usize = 20_000;
/// Of a long clause, only the names that are oddest where they stand are doubted.
const MOST_NAMES: usize = 40;
const MOST_FOR_A_NAME: usize = 3;

pub(super) fn respell(context: &Context, _: &Failure, _: &mut Budget) -> Vec<Change> {
    let (grammar, mut changes) = (context.grammar, Vec::new());
    let entries = grammar.lexicon.entries().iter().map(|entry| entry.span);
    let is_compiled =
        |span| grammar.rules.iter().map(|rule| rule.span).chain(entries.clone()).any(|own| own.holds(span));
    let mut warned: Vec<(Span, Span, &str)> = Vec::new();
    for warning in context.warnings.iter().take(200) {
        let Some(span) = names::span_of_warning(grammar, warning).filter(|&span| !is_compiled(span)) else { continue };
        let clause = names::clause_around(grammar, span);
        if clause.range().len() <= MOST_BYTES && warned.iter().all(|known| known.1 != clause) {
            warned.push((span, clause, &warning.message));
        }
    }
    let has = |clause: Span, wanted: &str| names_in(grammar.sources.text(clause)).any(|(_, name)| name == wanted);
    warned.sort_by_key(|&(_, clause, _)| !context.forms.iter().any(|form| has(clause, form)));
    for &(span, clause, warning) in warned.iter().take(MOST_WARNINGS) {
        let change = |splice: Splice| {
            let line = grammar.sources.whole_lines(splice.span);
            let edit = vec![splice];
            let [before, after] = [&[][..], &edit].map(|edit| agrees(&spliced(&grammar.sources, line, edit)));
            // A mistake in a macro would spoil the other clauses that use it too.
            let cues = Cues::of(Cue::LeftOut)
                .with(Cue::InMacro, clause.holds(edit[0].span) == (warned.len() > 1))
                .with(Cue::Agrees, f32::from(after) - f32::from(before))
                .with(Cue::TextGain, context.text.gain(grammar, &edit))
                .with(Cue::Changed, context.is_changed(edit[0].span));
            let message = format!("A clause is left out, as the load warned: {warning}.");
            let change = Change::new(Fault::Unsatisfiable, Some(clause), edit, message, cues);
            Change { words: (0, context.forms.len()), promise: MAY_REVIVE, ..change }
        };
        let with_cue = |cue: Cue, change: Change| Change { cues: change.cues.clone().with(cue, true), ..change };
        changes.push(with_cue(Cue::ValueDropped, change(without_item(&grammar.sources, span))));
        for text in names::with_macros(grammar, clause) {
            changes.extend(
                names::atoms_as_macros(grammar, text)
                    .into_iter()
                    .map(|splice| with_cue(Cue::NearSpelling, change(splice))),
            );
            let alternatives = names::alternatives(grammar, text).into_iter();
            let mut doubted: Vec<_> =
                alternatives.map(|(place, others)| (context.text.surprise_at(grammar, place), place, others)).collect();
            doubted.sort_by(|left, right| right.0.total_cmp(&left.0));
            for (_, place, others) in doubted.into_iter().take(MOST_NAMES) {
                let mut own: Vec<Change> = others.into_iter().map(|other| change(Splice::new(place, other))).collect();
                likeliest_first(&mut own);
                changes.extend(own.into_iter().take(MOST_FOR_A_NAME));
            }
        }
    }
    changes
}

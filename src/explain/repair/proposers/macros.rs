//! Another macro in the place of one that a clause uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Failure, atoms_in};
use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::{Change, Context, Fault, likeliest_first};
use crate::fs::{Path, Step, Symbol};
use crate::grammar::{Clause, EntryId, Lexeme, Macro, Site};
use crate::limits::Budget;
use crate::notation::Splice;
use crate::notation::names::macro_at;
use crate::source::Span;

const MOST_FOR_A_CLASH: usize = 3;
/// So many different entries show which macros are in use.
const SAMPLE: usize = 400;
const MOST_CANDIDATES: usize = 40;
const MOST_FOR_A_USE: usize = 5;
const MOST_USES: usize = 60;

fn replaced(context: &Context, clause: Clause, (used, place): (&Macro, Span), other: &Macro) -> Change {
    let owner = match context.grammar.written.macros.iter().find(|known| known.span.holds(place)) {
        Some(owner) => format!("the macro {}, which {} uses", owner.name, context.name_of(clause)),
        None => context.name_of(clause),
    };
    let message = format!("In {owner}, {} stands where {} would fit.", used.name, other.name);
    context.change(Fault::Value, clause, vec![Splice::new(place, &other.name)], message, Cues::of(Cue::OtherMacro))
}

fn can_replace(other: &Macro, used: &Macro) -> bool {
    other.name != used.name && other.parameters.len() == used.parameters.len()
}

/// Macros that give the wanted value at a site, in place of the one at `using`, the most alike first.
pub(super) fn other_macros(context: &Context, clause: Clause, using: Span, site: &Site, wanted: &str) -> Vec<Change> {
    let grammar = context.grammar;
    let (Some((used, place)), Some(atom), Some(&Step::Feature(feature))) =
        (macro_at(grammar, using), grammar.symbols.get(wanted), site.path.last())
    else {
        return Vec::new();
    };
    let atoms_of =
        |known: &Macro| -> FxHashSet<(Path, Symbol)> { known.solutions.iter().take(8).flat_map(atoms_in).collect() };
    let (own, mut others) = (atoms_of(used), Vec::new());
    for other in grammar.written.macros.iter().filter(|other| can_replace(other, used)) {
        let atoms = atoms_of(other);
        if atoms.iter().any(|(path, value)| *value == atom && path.last() == Some(&feature)) {
            others.push((own.symmetric_difference(&atoms).count(), other));
        }
    }
    others.sort_by_key(|&(differences, other)| (differences, &other.name));
    others
        .into_iter()
        .take(MOST_FOR_A_CLASH)
        .map(|(_, other)| replaced(context, clause, (used, place), other))
        .collect()
}

/// The macros that an entry names itself, and where.
fn macros_in<'a>(context: &Context<'a>, entry: EntryId) -> Vec<(&'a Macro, Span)> {
    let provenance = context.provenances.of(Clause::Entry(entry));
    let mut uses: Vec<Span> =
        provenance.facts.iter().filter(|fact| fact.spans.len() > 1).map(|fact| fact.spans[0]).collect();
    uses.dedup();
    uses.into_iter().filter_map(|using| macro_at(context.grammar, using)).collect()
}

/// The macros that entries name, the commonest first, and then some that nothing uses any more.
fn usual_macros<'a>(context: &Context<'a>) -> Vec<&'a Macro> {
    let entries = context.grammar.lexicon.entries().len();
    let mut counts: FxHashMap<Span, (usize, &Macro)> = FxHashMap::default();
    for entry in (0..entries).step_by(entries.div_ceil(SAMPLE).max(1)) {
        for (used, _) in macros_in(context, EntryId(entry as u32)) {
            counts.entry(used.span).or_insert((0, used)).0 += 1;
        }
    }
    let mut usual: Vec<(usize, &Macro)> = counts.into_values().collect();
    usual.sort_by_key(|&(count, used)| (std::cmp::Reverse(count), used.span));
    let unused = context.grammar.written.macros.iter().filter(|known| !known.is_used).take(MOST_FOR_A_USE);
    usual.into_iter().map(|(_, used)| used).take(MOST_CANDIDATES).chain(unused).collect()
}

/// Other macros for the entries of the sentence's words. A wrong macro may bring more clashes than can be forgiven,
/// and the right one need not say anything of the values that clash.
pub(super) fn in_entries(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    if context.grammar.written.macros.is_empty() {
        return Vec::new();
    }
    let (candidates, lattice) = (usual_macros(context), failure.chart.lattice());
    let (mut changes, mut seen) = (Vec::new(), FxHashSet::default());
    for token in lattice.tokens() {
        let Lexeme::Word(word) = token.lexeme else { continue };
        for entry in context.grammar.lexicon.entries_of(word) {
            for used in
                macros_in(context, entry).into_iter().filter(|&(_, place)| seen.len() < MOST_USES && seen.insert(place))
            {
                let others = candidates.iter().filter(|other| can_replace(other, used.0));
                let mut own: Vec<Change> =
                    others.map(|other| replaced(context, Clause::Entry(entry), used, other)).collect();
                likeliest_first(&mut own);
                for mut change in own.into_iter().take(MOST_FOR_A_USE) {
                    change.cues.set(Cue::Blind, failure.blindness());
                    changes.push(Change { words: lattice.positions(token.start, token.end), ..change });
                }
            }
        }
    }
    changes
}

//! A new entry for a word, like that of another word with which the sentence would parse.
//!
//! One word of each lexical category is laid over the word's position, and a single parse shows which of them fit.

use rustc_hash::FxHashMap;

use super::values::is_near;
use super::{Failure, atoms_in};
use crate::chart::Parser;
use crate::corpus::Coverage;
use crate::explain::rank::{overlap, similar_forms};
use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::{Change, Context, Fault, likeliest_first};
use crate::explain::trace::clause_of;
use crate::fs::{Path, Symbol};
use crate::grammar::{Clause, EntryId, Grammar, Lattice, Token};
use crate::limits::Budget;

const MOST_CLASSES: usize = 600;
const MOST_FOR_A_WORD: usize = 4;

/// What an entry says, without its meaning and its gloss.
fn syntax_of(grammar: &Grammar, entry: EntryId) -> Vec<(Path, Symbol)> {
    let is_meaning = |&feature: &Symbol| {
        grammar.conventions.meaning_features.contains(&grammar.symbols.name(feature))
            || grammar.conventions.gloss_feature == Some(feature)
    };
    let mut atoms = atoms_in(grammar.lexicon.category(grammar.lexicon.entry(entry)));
    atoms.retain(|(path, _)| !path.iter().any(is_meaning));
    atoms
}

/// The entries in classes that have the same syntax, the largest first.
fn classes(grammar: &Grammar) -> Vec<Vec<EntryId>> {
    let mut by_category = vec![Vec::new(); grammar.lexicon.categories().len()];
    for (id, entry) in (0..).zip(grammar.lexicon.entries()) {
        by_category[entry.category.index()].push(EntryId(id));
    }
    let mut classes: FxHashMap<_, Vec<EntryId>> = FxHashMap::default();
    for entries in by_category.into_iter().filter(|entries| !entries.is_empty()).take(20 * MOST_CLASSES) {
        classes.entry(syntax_of(grammar, entries[0])).or_default().extend(entries);
    }
    let mut classes: Vec<Vec<EntryId>> = classes.into_values().collect();
    classes.sort_unstable_by_key(|entries| (std::cmp::Reverse(entries.len()), entries[0]));
    classes.truncate(MOST_CLASSES);
    classes
}

pub(super) fn add(context: &Context, failure: &Failure, budget: &mut Budget) -> Vec<Change> {
    let (grammar, lattice, mut changes) = (context.grammar, failure.chart.lattice(), Vec::new());
    if context.editor.is_none() || grammar.extensions.morphology.is_some() {
        return changes;
    }
    let (classes, unknown) = (classes(grammar), lattice.unknown());
    let mut parser = Parser::new(grammar.clone(), context.mode);
    for (position, word) in context.forms.iter().enumerate() {
        let is_repeat = context.forms[..position].contains(word);
        if is_repeat || budget.is_late() || unknown.iter().any(|&other| context.forms[other] != *word) {
            continue;
        }
        let mut tokens = lattice.tokens().to_vec();
        for start in (position..context.forms.len()).filter(|&start| context.forms[start] == *word) {
            let models = classes.iter().map(|class| grammar.lexicon.entry(class[0]).word);
            let mut models: Vec<_> = models.filter(|&model| Some(model) != grammar.lexicon.word(word)).collect();
            models.sort_unstable();
            models.dedup();
            tokens.extend(models.into_iter().map(|model| Token::of_word(start, start + 1, model)));
        }
        let Ok(counts) = parser.parse(Lattice::new(tokens, lattice.last()), budget, None) else { continue };
        let used = Coverage::of(parser.forest(), &counts).entries;
        // The other words of the sentence are in the parses too.
        let over_word = parser.inactive(position, position + 1).flat_map(|edge| parser.forest().ways(edge));
        let over_word: Vec<_> = over_word.filter_map(clause_of).collect();
        let fitting =
            classes.iter().filter(|class| used.contains(&class[0]) && over_word.contains(&Clause::Entry(class[0])));
        let mut own: Vec<Change> = fitting.filter_map(|class| entry_like(context, failure, position, class)).collect();
        let choices = damped(own.len().saturating_sub(1));
        own.iter_mut().for_each(|change| change.cues.set(Cue::Choices, choices));
        likeliest_first(&mut own);
        changes.extend(own.into_iter().take(MOST_FOR_A_WORD));
    }
    changes
}

fn entry_like(context: &Context, failure: &Failure, position: usize, class: &[EntryId]) -> Option<Change> {
    let (grammar, lexicon, word) = (context.grammar, &context.grammar.lexicon, &context.forms[position]);
    let spelling = |entry: EntryId| lexicon.spelling(lexicon.entry(entry).word);
    let label = |entry: EntryId| context.label_of(Clause::Entry(entry), 0);
    let own: Vec<EntryId> = lexicon.word(word).into_iter().flat_map(|word| lexicon.entries_of(word)).collect();
    // The word may be another spelling of one in the class.
    let is_spelling =
        |other: &str| if own.is_empty() { is_near(word, other) } else { other.to_lowercase() == word.to_lowercase() };
    let near = class.iter().copied().find(|&entry| is_spelling(spelling(entry)));
    let last = class.iter().copied().max_by_key(|&entry| lexicon.entry(entry).span)?;
    let (model, category) = (near.unwrap_or(last), label(last));
    let syntax = syntax_of(grammar, model);
    let similarity = own.iter().map(|&entry| overlap(&syntax_of(grammar, entry), &syntax)).reduce(f32::max);
    let mut other_forms = similar_forms(grammar, word).into_iter().flat_map(|form| lexicon.entries_of(form));
    let has_label = own.iter().any(|&entry| label(entry) == category);
    let cues = Cues::of(Cue::EntryAdded)
        .with(Cue::Frequency, damped(class.len()))
        .with(Cue::Similarity, similarity.unwrap_or(1.0) - 1.0)
        .with(Cue::NearSpelling, near.is_some())
        .with(
            Cue::OtherForms,
            if !has_label && other_forms.any(|entry| label(entry) == category) { 0.5f32 } else { 0.0 },
        );
    let lack = if own.is_empty() { "an entry" } else { "a second entry" };
    let message = format!("The word \"{word}\" needs {lack}, like that for \"{}\".", spelling(model));
    let edit = context.editor?.with_entry(grammar, model, word)?;
    Some(Change {
        words: (position, position + 1),
        see: own.iter().map(|&entry| lexicon.entry(entry).span).collect(),
        relaxation: failure.clash_of_word(position).filter(|_| has_label),
        ..Change::new(Fault::MissingEntry { word: word.clone(), category }, None, edit, message, cues)
    })
}

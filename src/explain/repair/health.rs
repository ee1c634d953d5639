//! What is amiss in a grammar, whatever the sentence. A mistake tends to add to it, and its repair to take away.

use rustc_hash::FxHashSet;

use super::Context;
use super::cues::{Cue, Cues, damped, fall};
use super::proposers::atoms_in;
use crate::explain::rank::similar_forms;
use crate::fs::Fs;
use crate::generate::Fillers;
use crate::grammar::{Grammar, Word};
use crate::source::Span;

/// So many entries of a word are compared.
const MOST_ALIKE: usize = 12;

pub(super) struct Health {
    /// Words of the sentence, each with another form of it.
    forms: Vec<[String; 2]>,
    dead: usize,
    twin_macros: usize,

    syncretisms: usize,
}

impl Health {
    pub fn of(context: &Context) -> Self {
        let (grammar, mut forms) = (context.grammar, Vec::new());
        for word in context.forms.iter().filter(|_| !grammar.is_typed()) {
            let others = similar_forms(grammar, word).into_iter();
            forms.extend(others.map(|other| [word.clone(), grammar.lexicon.spelling(other).to_owned()]));
        }
        forms.sort_unstable();
        forms.dedup();
        let syncretisms = forms.iter().filter(|pair| are_the_same(grammar, pair)).count();
        Health { forms, dead: context.dead.len(), twin_macros: twin_macros(grammar), syncretisms }
    }

    /// The cues for an edited grammar that has so many dead clauses.
    pub fn compared_to(&self, edited: &Grammar, dead: usize) -> Cues {
        let syncretisms = self.forms.iter().filter(|pair| are_the_same(edited, pair)).count();
        Cues::default()
            .with(Cue::Revived, fall(self.dead, dead))
            .with(Cue::FewerTwins, damped(self.twin_macros) - damped(twin_macros(edited)))
            // Languages have forms that coincide, so one more counts for little.
            .with(Cue::FewerSyncretisms, fall(self.syncretisms, syncretisms).max(-0.3))
    }
}

/// Whether two words have an entry in common, whatever their glosses.
fn are_the_same(grammar: &Grammar, pair: &[String; 2]) -> bool {
    let lexicon = &grammar.lexicon;
    let said_by = |word: Word| {
        let without_gloss = |fs: &Fs| {
            let mut atoms = atoms_in(fs);
            atoms.retain(|(path, _)| grammar.conventions.gloss_feature.is_none_or(|gloss| *path != [gloss]));
            atoms
        };
        lexicon
            .entries_of(word)
            .take(MOST_ALIKE)
            .map(|entry| without_gloss(lexicon.category(lexicon.entry(entry))))
            .collect::<Vec<_>>()
    };
    let [Some(left), Some(right)] = pair.each_ref().map(|word| lexicon.word(word).map(said_by)) else { return false };
    left.iter().any(|atoms| right.contains(atoms))
}

/// The clauses with a reading that wants what nothing gives, gives what nothing wants, or repeats another.
pub(super) fn dead_clauses(grammar: &Grammar, fillers: &Fillers) -> FxHashSet<Span> {
    let mut is_wanted = vec![false; grammar.rules.len()];
    let mut is_category_wanted = vec![false; grammar.lexicon.categories().len()];
    for (index, slot) in fillers.slots.iter().enumerate() {
        slot.rules.iter().for_each(|rule| is_wanted[rule.index()] = true);
        // Without a start category anything is a sentence, which is no use for a word.
        if grammar.start.is_some() || !fillers.start.contains(&index) {
            for &entry in &slot.lexical {
                is_category_wanted[grammar.lexicon.entry(entry).category.index()] = true;
            }
        }
    }
    let mut dead: FxHashSet<Span> = grammar.written.repeats.iter().map(|repeat| repeat.span).collect();
    for rule in grammar.rule_ids() {
        let is_empty = |slot: usize| fillers.slots[slot].rules.is_empty() && fillers.slots[slot].lexical.is_empty();
        if !is_wanted[rule.index()] || fillers.slots_of(rule).any(is_empty) {
            dead.insert(grammar.rule(rule).span);
        }
    }
    let unwanted = grammar.lexicon.entries().iter().filter(|entry| !is_category_wanted[entry.category.index()]);
    dead.extend(unwanted.map(|entry| entry.span));
    dead
}

/// How many macros say just what another does, as `plural` would if its value had slipped.
fn twin_macros(grammar: &Grammar) -> usize {
    let different: FxHashSet<_> = grammar.written.macros.iter().map(|known| &known.solutions).collect();
    grammar.written.macros.len() - different.len()
}

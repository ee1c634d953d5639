//! The clauses that can take no part in a parse. A slip tends to make some, and its repair to revive them.

use rustc_hash::FxHashSet;

use crate::generate::Fillers;
use crate::grammar::Grammar;
use crate::source::Span;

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
    let mut dead: FxHashSet<Span> = grammar.repeats.iter().map(|repeat| repeat.span).collect();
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
pub(super) fn twin_macros(grammar: &Grammar) -> usize {
    let different: FxHashSet<_> = grammar.macros.iter().map(|known| &known.solutions).collect();
    grammar.macros.len() - different.len()
}

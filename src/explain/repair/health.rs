//! What is amiss in a grammar, whatever the sentence. A slip tends to add to it, and its repair to take away.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign, damped, fall};
use super::kin::kin_of;
use super::values::atoms_in;
use crate::fs::{Fs, Subsumption};
use crate::generate::Fillers;
use crate::grammar::{Grammar, Word};
use crate::source::Span;

/// Among more rules, or more that look alike, no two are compared.
const MOST_RULES: usize = 300;
const MOST_ALIKE: usize = 12;

pub(super) struct Health {
    dead: usize,
    twin_macros: usize,
    categories: usize,
    overlaps: usize,
    syncretisms: usize,
}

/// Words of the sentence, each with another form of it.
pub(super) type Forms = Vec<[String; 2]>;

pub(super) fn other_forms(grammar: &Grammar, words: &[String]) -> Forms {
    let mut pairs = Vec::new();
    for word in words {
        let kin = kin_of(grammar, word).into_iter();
        pairs.extend(kin.map(|other| [word.clone(), grammar.lexicon.spelling(other).to_owned()]));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

impl Health {
    pub fn of(grammar: &Grammar, dead: usize, forms: &Forms) -> Self {
        let is_plain = !grammar.is_typed();
        Health {
            dead,
            twin_macros: twin_macros(grammar),
            categories: grammar.lexicon.categories().len(),
            overlaps: if is_plain && grammar.rules.len() <= MOST_RULES { overlaps(grammar) } else { 0 },
            syncretisms: forms.iter().filter(|pair| is_plain && are_the_same(grammar, pair)).count(),
        }
    }

    pub fn compared_to(&self, after: &Health) -> Evidence {
        Evidence::default()
            .with(Sign::Revived, fall(self.dead, after.dead))
            .with(Sign::Healed, (damped(self.dead) - damped(after.dead)).clamp(-2.0, 2.0))
            .with(Sign::FewerTwins, damped(self.twin_macros) - damped(after.twin_macros))
            .with(Sign::FewerCategories, fall(self.categories, after.categories))
            .with(Sign::FewerOverlaps, fall(self.overlaps, after.overlaps))
            .with(Sign::FewerSyncretisms, fall(self.syncretisms, after.syncretisms))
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

/// How many rules, as written, have a reading that one of another rule subsumes.
fn overlaps(grammar: &Grammar) -> usize {
    let mut alike: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for rule in grammar.rule_ids().filter(|&rule| !grammar.rule(rule).fs.is_atomic()) {
        alike.entry(grammar.indexes.backbone.keys_of(rule)).or_default().push(grammar.rule(rule));
    }
    let (mut workspace, mut subsumption) = (grammar.workspace(), Subsumption::default());
    let mut subsumed = FxHashSet::default();
    for rules in alike.values().filter(|rules| (2..=MOST_ALIKE).contains(&rules.len())) {
        let plain: Vec<Fs> = rules.iter().map(|rule| rule.without_finishing(&mut workspace)).collect();
        for (rule, specific) in rules.iter().zip(&plain) {
            let mut others = rules.iter().zip(&plain).filter(|(other, _)| other.span != rule.span);
            if others.any(|(_, general)| subsumption.holds(general, specific)) {
                subsumed.insert(rule.span);
            }
        }
    }
    subsumed.len() + grammar.written.repeats.iter().filter(|repeat| repeat.word.is_none()).count()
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

//! Counts the dead clauses of a grammar in which a few have been replaced, by judging only the new ones.

use rustc_hash::FxHashSet;

use crate::fs::{Fs, Workspace};
use crate::generate::Fillers;
use crate::grammar::{ByKey, Entry, Grammar, ValueBits};
use crate::notation::Replaced;
use crate::source::Span;

/// The mother of a rule or a lexical category, numbered in that order, or else a slot. Its quick-check bits are
/// what it holds, or for a slot what it refuses.
type Indexed<'a> = (usize, &'a Fs, ValueBits);

pub(super) struct DeadClauseIndex<'a> {
    grammar: &'a Grammar,
    fillers: &'a Fillers,
    providers: ByKey<Indexed<'a>>,
    slots: ByKey<Indexed<'a>>,
}

impl<'a> DeadClauseIndex<'a> {
    pub fn new(grammar: &'a Grammar, fillers: &'a Fillers) -> Self {
        let (mut providers, mut slots) = (ByKey::default(), ByKey::default());
        let given = grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.lexicon.categories().iter());
        for (index, fs) in given.enumerate() {
            providers.add(
                grammar.indexes.backbone.key(fs, fs.root(0)),
                (index, fs, grammar.indexes.quick_check.held(fs, fs.root(0))),
            );
        }
        for (index, fs) in fillers.slots.iter().map(|slot| &slot.category).enumerate() {
            slots.add(
                grammar.indexes.backbone.key(fs, fs.root(0)),
                (index, fs, grammar.indexes.quick_check.refused(fs, fs.root(0))),
            );
        }
        DeadClauseIndex { grammar, fillers, providers, slots }
    }

    fn category_number(&self, entry: &Entry) -> usize {
        self.grammar.rules.len() + entry.category.index()
    }

    /// The providers of the old grammar that fit one of its slots.
    fn providers_of(&self, slot: usize) -> impl Iterator<Item = usize> {
        let slot = &self.fillers.slots[slot];
        let lexical = slot.lexical.iter().map(|&entry| self.category_number(self.grammar.lexicon.entry(entry)));
        slot.rules.iter().map(|rule| rule.index()).chain(lexical)
    }

    pub fn dead_clauses(&self, edited: &Grammar, replaced: &Replaced) -> usize {
        let (grammar, fillers, mut workspace) = (self.grammar, self.fillers, Workspace::default());
        let kept_entries = || grammar.lexicon.entries().iter().filter(|entry| !replaced.holds(entry.span));
        let mut is_kept: Vec<bool> = grammar.rules.iter().map(|rule| !replaced.holds(rule.span)).collect();
        is_kept.resize(grammar.rules.len() + grammar.lexicon.categories().len(), false);
        kept_entries().for_each(|entry| is_kept[self.category_number(entry)] = true);
        let kept_rules = || grammar.rule_ids().filter(|rule| is_kept[rule.index()]);

        let mut is_daughter = vec![false; fillers.slots.len()];
        kept_rules().flat_map(|rule| fillers.slots_of(rule)).for_each(|slot| is_daughter[slot] = true);
        // Without a start category anything is a sentence, which is no use for a word.
        let wants = |slot: usize, is_rule: bool| match fillers.start.contains(&slot) {
            true => is_rule || grammar.start.is_some(),
            false => is_daughter[slot],
        };
        let (mut is_wanted, mut is_filled) = (vec![false; is_kept.len()], vec![false; fillers.slots.len()]);
        for (slot, is_filled) in is_filled.iter_mut().enumerate() {
            for provider in self.providers_of(slot).filter(|&provider| is_kept[provider]) {
                *is_filled = true;
                is_wanted[provider] |= wants(slot, provider < grammar.rules.len());
            }
        }

        let is_new = |span: Span| span.file.index() >= grammar.sources.iter().count();
        let new_rules = || edited.rules.iter().filter(|rule| is_new(rule.span));
        let new_entries = edited.lexicon.entries().iter().filter(|entry| is_new(entry.span));
        let mut added: Vec<(&Fs, Span, bool)> = new_rules().map(|rule| (&rule.fs, rule.span, true)).collect();
        added.extend(new_entries.map(|entry| (edited.lexicon.category(entry), entry.span, false)));
        let held: Vec<ValueBits> =
            added.iter().map(|(fs, ..)| grammar.indexes.quick_check.held(fs, fs.root(0))).collect();
        let mut is_used = vec![false; added.len()];
        for ((&(fs, _, is_rule), held), is_used) in added.iter().zip(&held).zip(&mut is_used) {
            for (slot, wanted, refused) in self.slots.matching(grammar, grammar.indexes.backbone.key(fs, fs.root(0))) {
                let is_undecided = !is_filled[*slot] || !*is_used && wants(*slot, is_rule);
                if is_undecided && !refused.meets(held) && workspace.compatible(wanted, fs) {
                    is_filled[*slot] = true;
                    *is_used |= wants(*slot, is_rule);
                }
            }
        }

        let mut dead: FxHashSet<Span> = edited.written.repeats.iter().map(|repeat| repeat.span).collect();
        for rule in new_rules() {
            for daughter in (0..rule.arity).filter(|&daughter| rule.terminal(daughter).is_none()) {
                let wanted = workspace.select(&rule.fs, &[daughter + 1]).to_fs();
                let (refused, mut is_found) = (grammar.indexes.quick_check.refused(&wanted, wanted.root(0)), false);
                let mut meet = |fs: &Fs, held: &ValueBits, is_wanted: &mut bool| {
                    let is_undecided = !is_found || !*is_wanted;
                    if is_undecided && !refused.meets(held) && workspace.compatible(&wanted, fs) {
                        (is_found, *is_wanted) = (true, true);
                    }
                };
                for (provider, fs, held) in
                    self.providers.matching(grammar, grammar.indexes.backbone.key(&wanted, wanted.root(0)))
                {
                    if is_kept[*provider] {
                        meet(fs, held, &mut is_wanted[*provider]);
                    }
                }
                for (((fs, ..), held), is_used) in added.iter().zip(&held).zip(&mut is_used) {
                    if edited
                        .indexes
                        .backbone
                        .name(fs, fs.root(0))
                        .zip(edited.indexes.backbone.name(&wanted, wanted.root(0)))
                        .is_none_or(|(own, other)| own == other)
                    {
                        meet(fs, held, is_used);
                    }
                }
                dead.extend((!is_found).then_some(rule.span));
            }
        }
        dead.extend(added.iter().zip(is_used).filter(|(_, is_used)| !is_used).map(|((_, span, _), _)| *span));
        let is_idle = |rule| fillers.slots_of(rule).any(|slot| !is_filled[slot]);
        dead.extend(
            kept_rules().filter(|&rule| !is_wanted[rule.index()] || is_idle(rule)).map(|rule| grammar.rule(rule).span),
        );
        dead.extend(kept_entries().filter(|entry| !is_wanted[self.category_number(entry)]).map(|entry| entry.span));
        dead.len()
    }
}

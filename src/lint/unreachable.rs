//! Rules and entries that no chain of rules leads to from the start category.
//!
//! Without a start category every phrase is a sentence, and only entries that no rule takes are
//! reported.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Kind, Linter};
use crate::generate::SlotId;
use crate::grammar::Entry;
use crate::source::Span;
use crate::source::counted;

impl Linter<'_> {
    pub(super) fn unreachable(&mut self) {
        let (grammar, lexicon) = (self.grammar, &self.grammar.lexicon);
        let (reaches_rule, reaches_lexical) = self.reach();
        // With nothing reached, the mistake is the start category's, or there are no rules yet.
        if !reaches_rule.contains(&true) && !reaches_lexical.contains(&true) {
            return;
        }
        let is_reached = |entry: &Entry| reaches_lexical[entry.category.index()];
        let entries = lexicon.entries().iter();
        let flags = reaches_rule.iter().copied().chain(entries.clone().map(is_reached));
        let reached = Self::definitions(grammar).zip(flags).filter(|&(_, is_reached)| is_reached);
        let reached_names: FxHashSet<String> = reached.filter_map(|((fs, _), _)| self.label(fs)).collect();

        let mut lost = Vec::new();
        for rule in self.wholly(|rule| !reaches_rule[rule.index()]) {
            lost.push((
                &grammar.rule(rule).fs,
                grammar.rule(rule).span,
                format!("the rule `{}`", self.rule_name(rule)),
            ));
        }
        let clause = |entry: &Entry| (entry.span, entry.word);
        let mut excused: FxHashSet<_> = entries.clone().filter(|entry| is_reached(entry)).map(clause).collect();
        for entry in entries.filter(|entry| excused.insert(clause(entry))) {
            lost.push((
                lexicon.category(entry),
                entry.span,
                format!("this entry for `{}`", lexicon.spelling(entry.word)),
            ));
        }

        let verdict = match &grammar.start {
            Some(start) => format!("is unreachable from the start category `{}`", start.text),
            None => "is unreachable: no rule takes it".to_owned(),
        };
        let mut categories: BTreeMap<String, Vec<Span>> = BTreeMap::new();
        for (fs, span, subject) in lost {
            match self.label(fs).filter(|name| !reached_names.contains(name)) {
                Some(name) => categories.entry(name).or_default().push(span),
                None => self.report(Kind::Unreachable, span, format!("{subject} {verdict}"), None),
            }
        }
        for (name, spans) in categories {
            let help = format!("no parse can use its {}", counted(spans.len(), "definition", "definitions"));
            let span = self.narrowed(spans.into_iter().min().expect("it has a clause"), &name);
            self.report(Kind::Unreachable, span, format!("the category `{name}` {verdict}"), help);
        }
    }

    /// Whether each rule, and each lexical category, is reached.
    pub(super) fn reach(&self) -> (Vec<bool>, Vec<bool>) {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let mut rules = vec![grammar.start.is_none(); grammar.rules.len()];
        let mut lexical = vec![false; grammar.lexicon.categories().len()];
        let mut pending: Vec<SlotId> = match grammar.start {
            Some(_) => fillers.start.clone(),
            None => grammar.rule_ids().flat_map(|rule| fillers.slots_of(rule)).collect(),
        };
        let mut seen = FxHashSet::default();
        while let Some(slot) = pending.pop() {
            if !seen.insert(slot) {
                continue;
            }
            let slot = &fillers.slots[slot];
            slot.lexical.iter().for_each(|&entry| lexical[grammar.lexicon.entry(entry).category.index()] = true);
            let new = slot.rules.iter().filter(|rule| !std::mem::replace(&mut rules[rule.index()], true));
            pending.extend(new.flat_map(|&rule| fillers.slots_of(rule)));
        }
        (rules, lexical)
    }
}

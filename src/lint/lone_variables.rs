//! Variables that are written once, and so link nothing.
//!
//! Some writers use such a variable to say "any value". So one is reported only if it looks like a
//! slip for another in its clause, or if the grammar has hardly any others.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::typos::is_slip;
use super::{Kind, Linter};
use crate::fs::Step;
use crate::grammar::{Anchor, Clause, EntryId, Says};
use crate::limits::Stop;
use crate::source::Span;

/// Each is read again, which is slow.
const MOST_ENTRIES: usize = 3_000;
/// Of so many variables, one that is alone is no habit.
const RARE: usize = 20;

impl Linter<'_> {
    pub(super) fn lone_variables(&mut self) -> Result<(), Stop> {
        let (grammar, mut seen) = (self.grammar, FxHashSet::default());
        let entries = (0..).zip(grammar.lexicon.entries()).filter(|(_, entry)| seen.insert(entry.category));
        let entries = entries.take(MOST_ENTRIES).map(|(id, _)| Clause::Entry(EntryId(id)));
        let rules = grammar.rule_ids().filter(|&rule| !grammar.rule(rule).fs.is_atomic()).map(Clause::Rule);
        // By the text of a clause or macro: its variables, each with a place and the step that leads there.
        let mut variables: BTreeMap<Span, BTreeMap<&str, (Span, Option<Step>)>> = BTreeMap::new();
        for clause in rules.chain(entries) {
            self.budget.spend(4_000)?;
            for fact in grammar.provenance(clause).facts {
                let (Says::Same(other), Some(&span)) = (&fact.says, fact.spans.last()) else { continue };
                let name = grammar.sources.text(span);
                let is_variable = name.starts_with(|first: char| first == '?' || first.is_uppercase())
                    && name.chars().skip(1).all(super::is_in_name);
                let mut texts =
                    [grammar.span_of(clause)].into_iter().chain(grammar.written.macros.iter().map(|known| known.span));
                if let (Anchor::Variable(_), true, Some(text)) =
                    (other.anchor, is_variable, texts.find(|text| text.holds(span)))
                {
                    variables.entry(text).or_default().insert(name, (span, fact.site.path.last().copied()));
                }
            }
        }

        let is_alone = |text: Span, name: &str| {
            let text = grammar.sources.text(text);
            let is_apart = |&(at, _): &(usize, &str)| {
                !text[..at].ends_with(super::is_in_name) && !text[at + name.len()..].starts_with(super::is_in_name)
            };
            text.match_indices(name).filter(is_apart).count() == 1
        };
        let all = variables.iter().flat_map(|(&text, own)| own.keys().map(move |name| is_alone(text, name)));
        let is_rare = all.clone().filter(|&alone| alone).count() * RARE <= all.count();
        for (&text, own) in &variables {
            let lone: Vec<(&str, (Span, Option<Step>))> =
                own.iter().filter(|(name, _)| is_alone(text, name)).map(|(&name, &at)| (name, at)).collect();
            let parameters =
                grammar.written.macros.iter().filter(|known| known.span == text).flat_map(|known| &known.parameters);
            let names: BTreeSet<&str> = own.keys().copied().chain(parameters.map(String::as_str)).collect();
            for &(name, (span, step)) in &lone {
                let stem = |name: &str| {
                    name.trim_start_matches('?').trim_end_matches(|last: char| last.is_ascii_digit()).to_owned()
                };
                let near = names.iter().find(|other| stem(other) != stem(name) && is_slip(&stem(name), &stem(other)));
                let partner = lone.iter().find(|(_, other)| lone.len() == 2 && other.0 < span && other.1 == step);
                let meant = near.copied().or(partner.map(|partner| partner.0));
                if meant.is_some() || is_rare && lone.len() == 1 {
                    let message = format!("the variable `{name}` is used once, so it links nothing");
                    self.report(Kind::Lost, span, message, meant.map(|meant| format!("did you mean `{meant}`?")));
                }
            }
        }
        Ok(())
    }
}

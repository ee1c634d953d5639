//! What is known of a grammar before any edit is proposed.

use rustc_hash::FxHashSet;

use super::Witness;
use super::health::{self, Forms, Health};
use crate::generate::Fillers;
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::notation::Files;
use crate::source::{Diagnostic, Sources, Span};

pub(in crate::explain) struct Survey<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) fillers: Fillers,
    pub(super) dead: FxHashSet<Span>,
    pub(super) health: Health,
    pub(super) forms: Forms,
    /// What differs from the grammar that was loaded before.
    pub(super) changed: Vec<Span>,
    /// What the load warned of.
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) witness: Option<&'a Witness>,
}

impl<'a> Survey<'a> {
    pub fn new(
        grammar: &'a Grammar,
        words: &[String],
        files: Option<&Files>,
        earlier: Option<&Sources>,
        witness: Option<&'a Witness>,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let fillers = Fillers::new(grammar, budget)?;
        let changed = earlier.map_or(Vec::new(), |earlier| changes_since(&grammar.sources, earlier));
        let warnings = files.and_then(|files| files.load_edited(grammar, &[])).unzip().1.unwrap_or_default();
        let (forms, dead) = (health::other_forms(grammar, words), health::dead_clauses(grammar, &fillers));
        Ok(Survey {
            grammar,
            warnings,
            health: Health::of(grammar, dead.len(), &forms),
            dead,
            forms,
            fillers,
            changed,
            witness,
        })
    }
}

/// The lines that are new, and the breaks between lines that were not neighbours.
fn changes_since(sources: &Sources, earlier: &Sources) -> Vec<Span> {
    let mut changed = Vec::new();
    for (file, source) in sources.with_ids() {
        let Some(old) = earlier.iter().find(|old| old.path == source.path && old.text != source.text) else { continue };
        let [old, new] =
            [old, source].map(|source| [""].into_iter().chain(source.text.split('\n')).chain([""]).collect::<Vec<_>>());
        let neighbours: FxHashSet<&[&str]> = old.windows(2).collect();
        let mut start = 0;
        for lines in new.windows(3) {
            let end = start + lines[1].len();
            match [&lines[..2], &lines[1..]].map(|pair| neighbours.contains(pair)) {
                [false, false] => changed.push(Span::new(file, start, end)),
                [true, false] => changed.push(Span::new(file, end, end + 1)),
                _ => {}
            }
            start = end + 1;
        }
    }
    changed
}

//! Which rules and entries the parses of a corpus use. An edge that is in no parse does not count.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::forest::{Counts, Forest, Way};
use crate::grammar::{EntryId, Grammar, RuleId};
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Coverage {
    pub rules: FxHashSet<RuleId>,
    pub entries: FxHashSet<EntryId>,
}

/// A clause with readings that no parse uses. It has a reading for each of its alternatives.
pub(crate) struct Unused {
    /// Of the rule, or the word.
    pub name: String,
    pub span: Span,
    pub unused: usize,
    pub readings: usize,
}

impl Coverage {
    pub fn of(forest: &Forest, counts: &Counts) -> Self {
        let mut coverage = Coverage::default();
        for way in counts.bottom_up(forest).into_iter().flat_map(|node| forest.ways(node)) {
            match way {
                Way::Rule(rule, _) => _ = coverage.rules.insert(rule),
                Way::Entry(entry) => _ = coverage.entries.insert(entry),
                Way::Terminal | Way::Extension(..) => {}
            }
        }
        coverage
    }

    pub fn add(&mut self, other: Coverage) {
        self.rules.extend(other.rules);
        self.entries.extend(other.entries);
    }

    pub fn unused_rules(&self, grammar: &Grammar) -> Vec<Unused> {
        let rules = grammar.rule_ids().zip(grammar.rules.iter());
        by_clause(rules.map(|(id, rule)| (rule.span, grammar.rule_name(rule), self.rules.contains(&id))))
    }

    pub fn unused_entries(&self, grammar: &Grammar) -> Vec<Unused> {
        by_clause((0..).zip(grammar.lexicon.entries()).map(|(id, entry)| {
            (entry.span, grammar.lexicon.spelling(entry.word).to_owned(), self.entries.contains(&EntryId(id)))
        }))
    }
}

/// In the order of the files.
fn by_clause(readings: impl Iterator<Item = (Span, String, bool)>) -> Vec<Unused> {
    let mut clauses: BTreeMap<(Span, String), (usize, usize)> = BTreeMap::new();
    for (span, name, is_used) in readings {
        let (unused, readings) = clauses.entry((span, name)).or_default();
        *unused += usize::from(!is_used);
        *readings += 1;
    }
    let clauses = clauses.into_iter().map(|((span, name), (unused, readings))| Unused { name, span, unused, readings });
    clauses.filter(|clause| clause.unused > 0).collect()
}

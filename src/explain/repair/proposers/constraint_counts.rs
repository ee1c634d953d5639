//! The values and links that a grammar's clauses have, counted by the part that each category plays.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::repair::ngrams::label_in;
use crate::fs::{Fs, Node, Path, Symbol, Value};
use crate::grammar::{Clause, EntryId, Grammar};
use crate::notation::names::macro_at;

const MOST_ENTRIES: usize = 10_000;
/// A feature with more values than this holds a word or a meaning, and constrains nothing.
const LARGEST_CLASS: usize = 60;
/// So does one whose values are words, each in no more entries than this.
const MOST_READINGS: usize = 6;
const MOST_VALUES: usize = 3;

/// The part that a category plays, which its siblings play too: its label, and whether it is an entry,
/// a mother or a daughter.
type Role = (String, usize);

pub(super) fn role(grammar: &Grammar, clause: Clause, root: usize) -> Role {
    match clause {
        Clause::Rule(rule) => (label_in(grammar, grammar.rule(rule), root), 1 + root.min(1)),
        Clause::Entry(entry) => {
            let fs = grammar.lexicon.category(grammar.lexicon.entry(entry));
            // Entries without a name are effect apart by the first macro that they use.
            let first_macro = || {
                let fact = grammar.provenance(clause).facts.into_iter().find(|fact| fact.spans.len() > 1)?;
                Some(macro_at(grammar, fact.spans[0])?.0.name.clone())
            };
            (grammar.label(fs, fs.root(0)).or_else(first_macro).unwrap_or_default(), 0)
        }
    }
}

/// The constraints that a grammar has, counted.
#[derive(Default)]
pub(super) struct ConstraintCounts {
    pub categories: FxHashMap<Role, usize>,
    pub values: FxHashMap<(Role, Path), FxHashMap<Symbol, usize>>,
    /// The features that hold a name, a word or a meaning.
    pub open: FxHashSet<Symbol>,
    pub classes: FxHashMap<Symbol, FxHashMap<Symbol, usize>>,
    pub pairs: FxHashMap<[Role; 2], usize>,
    pub links: FxHashMap<([Role; 2], [Path; 2]), usize>,
    pub links_anywhere: FxHashMap<[Path; 2], usize>,
}

impl ConstraintCounts {
    pub fn of(grammar: &Grammar) -> Self {
        let mut counts = ConstraintCounts::default();
        let mut seen = FxHashSet::default();
        for (id, entry) in
            (0..).zip(grammar.lexicon.entries()).filter(|(_, entry)| seen.insert(entry.category)).take(MOST_ENTRIES)
        {
            let fs = grammar.lexicon.category(entry);
            counts.count_values(role(grammar, Clause::Entry(EntryId(id)), 0), fs, &fs.paths_in(fs.root(0)));
        }
        for id in grammar.rule_ids().filter(|&rule| !grammar.rule(rule).fs.is_atomic()) {
            let (fs, roots) = (&grammar.rule(id).fs, 0..=grammar.rule(id).arity);
            let roles: Vec<Role> = roots.clone().map(|root| role(grammar, Clause::Rule(id), root)).collect();
            let paths: Vec<_> = roots.map(|root| fs.paths_in(fs.root(root))).collect();
            for (right, own) in paths.iter().enumerate() {
                counts.count_values(roles[right].clone(), fs, own);
                for left in 0..right {
                    let pair = [roles[left].clone(), roles[right].clone()];
                    for (path, value) in own.iter().filter(|(_, value)| !value.is_atom()) {
                        for (other, _) in paths[left].iter().filter(|(_, other)| other == value) {
                            let ends = [other.clone(), path.clone()];
                            *counts.links.entry((pair.clone(), ends.clone())).or_default() += 1;
                            *counts.links_anywhere.entry(ends).or_default() += 1;
                        }
                    }
                    *counts.pairs.entry(pair).or_default() += 1;
                }
            }
        }
        for (&feature, class) in &counts.classes {
            let words =
                class.keys().filter(|&&atom| grammar.lexicon.word(grammar.symbols.name(atom)).is_some()).count();
            if class.len() > LARGEST_CLASS
                || 4 * words > 3 * class.len() && class.values().all(|&uses| uses <= MOST_READINGS)
            {
                counts.open.insert(feature);
            }
        }
        let usual = grammar.conventions.meaning_features.iter().filter_map(|name| grammar.symbols.get(name));
        counts.open.extend(usual.chain(grammar.naming_features()).chain(grammar.conventions.gloss_feature));
        counts
    }

    fn count_values(&mut self, role: Role, fs: &Fs, paths: &[(Path, Value)]) {
        for (path, value) in paths {
            let (Node::Atom(atom), Some(&feature)) = (fs.node(*value), path.last()) else { continue };
            *self.values.entry((role.clone(), path.clone())).or_default().entry(atom).or_default() += 1;
            *self.classes.entry(feature).or_default().entry(atom).or_default() += 1;
        }
        *self.categories.entry(role).or_default() += 1;
    }

    /// The atoms that a feature takes, other than this one, with how many of the siblings have each, the commonest first.
    pub fn other_values(&self, role: &Role, path: &Path, atom: Symbol) -> Vec<(usize, Symbol)> {
        let feature = path.last().filter(|feature| !self.open.contains(feature));
        let Some(class) = feature.and_then(|feature| self.classes.get(feature)) else { return Vec::new() };
        let own = self.values.get(&(role.clone(), path.clone()));
        let mut others: Vec<(usize, usize, Symbol)> = Vec::new();
        for (&other, &anywhere) in class.iter().filter(|(other, _)| **other != atom) {
            others.push((own.and_then(|own| own.get(&other)).copied().unwrap_or(0), anywhere, other));
        }
        others.sort_by_key(|&other| std::cmp::Reverse(other));
        others.into_iter().take(MOST_VALUES).map(|(siblings, _, other)| (siblings, other)).collect()
    }
}

//! Every inflected form of a typed grammar, with its categories.
//!
//! Lexical rules are applied under the restrictor for packing, where the words of one kind have the same category. So
//! each rule is tried once for each kind, and the forms then cost only their spelling. Token mapping and lexical
//! filters are ignored, which may let in more forms.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Typed;
use super::index::lowered;
use super::lexical::LexicalScratch;
use crate::fs::{Fs, FsId, Pool};
use crate::grammar::{EntryId, Grammar, Lexeme, RuleId};
use crate::limits::{Budget, Limit, Stop};

/// Pairs of a form and a category. Affixes multiply, and some can be repeated.
const MOST_FORMS: usize = 300_000;
/// Past that, a category still gets so many forms, so that none is lost.
const EXAMPLES: usize = 8;

#[derive(Default)]
pub(crate) struct AllForms {
    pub categories: Pool,
    /// By category: that of a stem from which it is built.
    pub stems: Vec<FsId>,
    /// In lower case.
    pub forms: BTreeMap<String, Vec<FsId>>,
    /// If the forms are too many: only some of those with more affixes than this are listed.
    pub most_affixes: Option<usize>,
    /// They take words that the grammar does not list.
    pub has_generic_entries: bool,
    /// By category.
    examples: Vec<Vec<String>>,
    of_entry: FxHashMap<EntryId, FsId>,
    /// What each lexical rule makes of a category.
    derived: FxHashMap<FsId, Vec<(RuleId, FsId)>>,
}

impl AllForms {
    /// `grammar` is under its restrictor.
    pub fn of(typed: &Typed, grammar: &Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        let (mut all, mut scratch) = (AllForms::default(), LexicalScratch::new(grammar));
        let mut level = Vec::new();
        for (id, entry) in (0..).map(EntryId).zip(grammar.lexicon.entries()) {
            let written = typed.entry_at(entry.span);
            if written.is_generic {
                all.has_generic_entries = true;
                continue;
            }
            budget.spend(2_000)?;
            let category = all.add_category(typed, &mut scratch, &typed.category_of(entry), None);
            all.of_entry.insert(id, category);
            let words: Vec<String> = written.words.iter().map(|&word| lowered(grammar, word)).collect();
            level.push((words.join(" "), category));
        }

        let mut seen: FxHashSet<(String, FsId)> = FxHashSet::default();
        for affixes in 0..typed.orthography.most_rules.max(1) {
            let mut inflected = Vec::new();
            while let Some((form, category)) = level.pop() {
                let is_spare = seen.len() >= MOST_FORMS && affixes > 0;
                if is_spare && all.examples[category.index()].len() == EXAMPLES {
                    all.most_affixes.get_or_insert(affixes - 1);
                    continue;
                }
                if !seen.insert((form.clone(), category)) {
                    continue;
                }
                all.apply_rules(typed, grammar, &mut scratch, category, budget)?;
                for &(rule, mother) in &all.derived[&category] {
                    budget.spend(50)?;
                    if !typed.changes_spelling(rule) {
                        level.push((form.clone(), mother));
                    } else if inflected.len() < 2 * MOST_FORMS || all.examples[mother.index()].is_empty() {
                        inflected.extend(inflections(typed, rule, &form).into_iter().map(|form| (form, mother)));
                    } else {
                        all.most_affixes.get_or_insert(affixes);
                    }
                }
                if all.examples[category.index()].len() < EXAMPLES {
                    all.examples[category.index()].push(form.clone());
                }
                all.forms.entry(form).or_default().push(category);
            }
            level = inflected;
            if level.is_empty() {
                break;
            }
        }
        Ok(all)
    }

    fn add_category(&mut self, typed: &Typed, scratch: &mut LexicalScratch, whole: &Fs, from: Option<FsId>) -> FsId {
        let id = self.categories.intern_fs(&typed.packing.restrictor.apply(whole, &mut scratch.advancer.workspace));
        if id.index() == self.stems.len() {
            self.stems.push(from.map_or(id, |daughter| self.stems[daughter.index()]));
            self.examples.push(Vec::new());
        }
        id
    }

    fn apply_rules(
        &mut self,
        typed: &Typed,
        grammar: &Grammar,
        scratch: &mut LexicalScratch,
        category: FsId,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        if self.derived.contains_key(&category) {
            return Ok(());
        }
        let mut derived = Vec::new();
        for &rule in typed.orthography.order.iter().chain(&typed.plain_lexical_rules) {
            budget.spend(100)?;
            if let Some(mother) = typed.try_lexical_rule(grammar, scratch, rule, &self.categories[category]) {
                budget.limits.check(Limit::Size, mother.size())?;
                derived.push((rule, self.add_category(typed, scratch, &mother, Some(category))));
            }
        }
        self.derived.insert(category, derived);
        budget.limits.check(Limit::Categories, self.categories.len())
    }

    /// For a form that has not been listed: one that has, for each of its categories.
    pub fn stand_ins(&self, grammar: &Grammar, form: &str, budget: &mut Budget) -> Vec<&str> {
        let Ok(lattice) = grammar.lattice_within(&[form], budget) else { return Vec::new() };
        let example = |lexeme: &Lexeme| {
            let Lexeme::Analysis(analysis) = lexeme else { return None };
            let mut category = *self.of_entry.get(&analysis.entry())?;
            for rule in analysis.rules() {
                category = self.derived.get(&category)?.iter().find(|(other, _)| other == rule)?.1;
            }
            self.examples[category.index()].first().map(String::as_str)
        };
        lattice.over(0, lattice.last()).filter_map(|token| example(&token.lexeme)).collect()
    }
}

/// An entry of several words takes prefixes on its first, and suffixes on its last.
fn inflections(typed: &Typed, rule: RuleId, form: &str) -> Vec<String> {
    let edge = match typed.orthography.rules[&rule].is_prefix {
        true => 0..form.find(' ').unwrap_or(form.len()),
        false => form.rfind(' ').map_or(0, |space| space + 1)..form.len(),
    };
    let words = typed.orthography.all_inflections(rule, &form[edge.clone()]);
    words.iter().map(|word| [&form[..edge.start], &word.to_lowercase(), &form[edge.end..]].concat()).collect()
}

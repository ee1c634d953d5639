//! Constraints that do nothing, which is how a grammar comes to accept too much. Unification never
//! complains of a feature that only one side has.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Linter};
use crate::fs::{Fs, Node, Path, Symbol, Value};
use crate::grammar::RuleId;
use crate::limits::Stop;
use crate::notation::readings_of_name;
use crate::source::Span;

const LARGEST_CLOSED_CLASS: usize = 16;

/// The nodes of a rule or entry that more than one arc leads to.
fn shared_nodes(fs: &Fs) -> FxHashSet<Value> {
    let (mut seen, mut shared) = (FxHashSet::default(), FxHashSet::default());
    let mut pending: Vec<Value> = fs.roots().collect();
    while let Some(value) = pending.pop() {
        if seen.insert(value) {
            pending.extend(fs.node(value).children());
        } else if !value.is_atom() {
            shared.insert(value);
        }
    }
    shared
}

/// Whether a path is there, or runs into a shared node, which might bring it.
fn may_have(fs: &Fs, shared: &FxHashSet<Value>, mut value: Value, path: &[Symbol]) -> bool {
    for &feature in path {
        match fs.node(value).feature(feature) {
            _ if shared.contains(&value) => return true,
            Some(below) => value = below,
            None => return false,
        }
    }
    true
}

impl Linter<'_> {
    pub(super) fn lost_constraints(&mut self) -> Result<(), Stop> {
        // Checks beyond unification look at features that no structure shows.
        if self.grammar.extensions.functional.is_none() {
            self.never_set()?;
            self.never_tested()?;
        }
        self.readings_without_category();
        Ok(())
    }

    /// A feature of a daughter that nothing which can be that daughter has. Each is reported at its first rule.
    fn never_set(&mut self) -> Result<(), Stop> {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let shared: Vec<FxHashSet<Value>> = grammar.rules.iter().map(|rule| shared_nodes(&rule.fs)).collect();
        let is_given = |fs: &Fs, shared: &FxHashSet<Value>, path: &[Symbol]| may_have(fs, shared, fs.root(0), path);
        let mut given: FxHashMap<Option<String>, FxHashSet<Path>> = FxHashMap::default();
        for fs in grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.lexicon.categories().iter()) {
            self.budget.spend(8 * fs.size())?;
            given.entry(self.label(fs)).or_default().extend(fs.paths_in(fs.root(0)).into_iter().map(|(path, _)| path));
        }
        let mut reported = FxHashSet::default();
        for id in grammar.rule_ids().filter(|&id| !grammar.rule(id).fs.is_atomic()) {
            let (rule, own) = (grammar.rule(id), &shared[id.index()]);
            for (root, slot) in (1..).zip(fillers.daughters(id)) {
                let Some(slot) = slot.map(|slot| &fillers.slots[slot]).filter(|slot| slot.shortest.is_some()) else {
                    continue;
                };
                let (daughter, label) = (rule.fs.root(root), self.label(&slot.category));
                for (path, value) in rule.fs.paths_in(daughter) {
                    self.budget.spend(slot.rules.len() + slot.lexical.len())?;
                    let (&feature, above) = path.split_last().expect("a path below a category has a feature");
                    let is_handed_down = (0..path.len())
                        .any(|depth| rule.fs.follow(daughter, &path[..depth]).is_some_and(|node| own.contains(&node)));
                    let is_constraint = value.is_atom() || own.contains(&value);
                    let by_rule = |filler: &RuleId| is_given(&grammar.rule(*filler).fs, &shared[filler.index()], &path);
                    let mut by_entry =
                        slot.lexical.iter().map(|&entry| grammar.lexicon.category(grammar.lexicon.entry(entry)));
                    if !is_constraint
                        || is_handed_down
                        || given.get(&label).is_some_and(|paths| paths.contains(&path))
                        || slot.rules.iter().any(by_rule)
                        || by_entry.any(|fs| is_given(fs, &FxHashSet::default(), &path))
                    {
                        continue;
                    }
                    // Where other categories have the feature, one that leaves it open is a matter of style.
                    let is_known = given.values().any(|paths| paths.contains(&path));
                    if !is_known && reported.insert((above.to_vec(), feature)) {
                        let name = grammar.symbols.name(feature);
                        let message =
                            format!("`{}` is tested here, but no rule or entry sets it", grammar.symbols.path(&path));
                        self.report(
                            Kind::Lost,
                            self.narrowed(rule.span, name),
                            message,
                            "so this constraint always holds".to_owned(),
                        );
                    }
                }
            }
        }
        Ok(())
    }

    /// A feature of entries that no rule has: at the wrong depth if it is usual at another, and otherwise never tested.
    fn never_tested(&mut self) -> Result<(), Stop> {
        let (grammar, lexicon) = (self.grammar, &self.grammar.lexicon);
        let mut in_rules: FxHashSet<Path> = FxHashSet::default();
        let mut anywhere: FxHashSet<Symbol> = FxHashSet::default();
        let mut passes_wholes = false;
        for fs in grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.goals()) {
            let shared = shared_nodes(fs);
            passes_wholes |= fs.roots().any(|root| shared.contains(&root));
            in_rules.extend(fs.roots().flat_map(|root| fs.paths_in(root)).map(|(path, _)| path));
        }
        anywhere.extend(in_rules.iter().flatten());
        let mut in_entries: BTreeMap<Path, (Vec<Span>, BTreeSet<Symbol>)> = BTreeMap::new();
        let mut seen = FxHashSet::default();
        for entry in lexicon.entries().iter().filter(|entry| seen.insert(entry.category)) {
            let fs = lexicon.category(entry);
            self.budget.spend(8 * fs.size())?;
            for (path, value) in fs.paths_in(fs.root(0)) {
                let Node::Atom(atom) = fs.node(value) else { continue };
                let (spans, values) = in_entries.entry(path).or_default();
                spans.extend(Some(entry.span).filter(|span| spans.last() != Some(span)));
                values.insert(atom);
            }
        }
        for (path, (spans, values)) in &in_entries {
            let (feature, first) = (path[path.len() - 1], spans.iter().copied().min().expect("some entry has it"));
            let (name, written) = (grammar.symbols.name(feature), grammar.symbols.path(path));
            if let [atom] = values.iter().copied().collect::<Vec<_>>()[..] {
                self.macro_as_atom(first, grammar.symbols.name(atom), spans.len());
            }
            if in_rules.contains(path) || grammar.rules.is_empty() {
                continue;
            }
            let is_one_step_from = |other: &Path| {
                let (long, short) = if other.len() > path.len() { (other, path) } else { (path, other) };
                (0..long.len() - 1).any(|skipped| [&long[..skipped], &long[skipped + 1..]].concat() == *short)
            };
            let is_usual = |(other, (users, domain)): &(&Path, &(Vec<Span>, BTreeSet<Symbol>))| {
                is_one_step_from(other)
                    && users.len() >= 3 * spans.len()
                    && !users.contains(&first)
                    && values.is_subset(domain)
            };
            let is_shown = grammar.conventions.meaning_features.contains(&name)
                || grammar.conventions.gloss_feature == Some(feature)
                || grammar.naming_features().any(|naming| naming == feature)
                || values.iter().any(|&value| lexicon.word(grammar.symbols.name(value)).is_some());
            let usual =
                in_entries.iter().find(is_usual).filter(|_| spans.len() == 1 && !(passes_wholes && path.len() > 1));
            if let Some((usual, _)) = usual {
                let message =
                    format!("`{written}` is at the wrong depth: other entries have `{}`", grammar.symbols.path(usual));
                self.report(Kind::Lost, self.narrowed(first, name), message, "no rule looks for it here".to_owned());
            } else if path.len() == 1
                && !(passes_wholes
                    || is_shown
                    || anywhere.contains(&feature)
                    || !grammar.extensions.procedures.is_empty())
                && (2..=LARGEST_CLOSED_CLASS).contains(&values.len())
            {
                let message = format!("`{written}` is set here, but no rule tests it or passes it on");
                self.report(Kind::Lost, self.narrowed(first, name), message, None);
            }
        }
        Ok(())
    }

    /// The only value of some feature, in one clause, that is also the name of a macro which describes something else.
    fn macro_as_atom(&mut self, clause: Span, atom: &str, clauses: usize) {
        let grammar = self.grammar;
        let Some(named) = grammar.written.macros.iter().find(|known| clauses == 1 && known.name == atom) else {
            return;
        };
        let Some(usage) =
            readings_of_name(grammar, atom).into_iter().find(|reading| reading.strip_prefix('@') == Some(atom))
        else {
            return;
        };
        let text = grammar.sources.text(clause);
        if named.parameters.is_empty()
            && !text.contains(&usage)
            && self.narrowed(clause, atom) != clause
            && grammar.lexicon.word(atom).is_none()
        {
            let message = format!("`{atom}` is an atom here, but there is a macro of that name");
            self.report(Kind::Typo, self.narrowed(clause, atom), message, format!("did you mean `{usage}`?"));
        }
    }

    /// Such a reading fits every daughter, and usually comes from a disjunction that lacks its brackets.
    fn readings_without_category(&mut self) {
        let grammar = self.grammar;
        let is_nameless = |fs: &Fs| {
            grammar.naming_features().all(|feature| fs.follow(fs.root(0), &[feature]).is_none())
                && self.label(fs).is_none()
        };
        let (nameless, named): (Vec<_>, Vec<_>) = Self::definitions(grammar).partition(|(fs, _)| is_nameless(fs));
        let named_clauses: FxHashSet<Span> = named.iter().map(|&(_, span)| span).collect();
        for &(_, span) in nameless.iter().filter(|_| named.len() >= 3 * nameless.len()) {
            let (message, help) = match named_clauses.contains(&span) {
                true => (
                    "one reading of this clause has no category",
                    "it fits any daughter; are brackets missing around a disjunction?",
                ),
                false => ("this clause gives no category", "it fits any daughter"),
            };
            self.report(Kind::Lost, span, message.to_owned(), help.to_owned());
        }
    }
}

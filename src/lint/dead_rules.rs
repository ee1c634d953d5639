//! Rules that can never apply, and the undefined categories that are the usual reason.
//!
//! Each test is a proof. The first looks at one daughter at a time, the second finds recursion
//! with no way out, and the third builds the grammar's categories to see which daughters can be
//! found together.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Kind, Linter};
use crate::closure::Closure;
use crate::fs::Restrictor;
use crate::fs::{Conflict, Fs, Node, Value, Workspace};
use crate::generate::SlotId;
use crate::grammar::RuleId;
use crate::limits::{Limit, Stop};
use crate::source::counted;
use crate::source::{Span, did_you_mean};

/// The unifications that one try at building all categories may take.
const MOST_UNIFICATIONS: usize = 60_000;
/// Past this many undefined categories, near spellings take long and help little.
const MOST_ADVISED: usize = 200;
const COMPARED_DEPTH: usize = 5;

impl Linter<'_> {
    pub(super) fn dead_rules(&mut self) -> Result<(), Stop> {
        let names = Self::definitions(self.grammar).filter_map(|(fs, _)| self.label(fs));
        let defined: FxHashSet<String> = names.collect();
        self.unfilled_start();
        self.unfilled_daughters(&defined)?;
        self.endless_recursion();
        self.incompatible_daughters()
    }

    pub(super) fn is_unfilled(&self, slot: SlotId) -> bool {
        self.fillers.slots[slot].rules.is_empty() && self.fillers.slots[slot].lexical.is_empty()
    }

    pub(super) fn unfilled_start(&mut self) {
        let Some(start) = &self.grammar.start else { return };
        let first = Self::definitions(self.grammar).map(|(_, span)| span).min();
        let Some(first) = first.filter(|_| self.fillers.start.iter().all(|&slot| self.is_unfilled(slot))) else {
            return;
        };
        // A start category has no span, as a command can set it.
        let text = &self.grammar.sources.get(first.file).text;
        let is_declaration = |&(at, _): &(usize, &str)| text[..at].trim_end().ends_with("start");
        let declared = text.match_indices(&start.text).find(is_declaration);
        let span = declared.map_or(first, |(at, written)| Span::new(first.file, at, at + written.len()));
        let message = format!("no rule or entry gives the start category `{}`", start.text);
        self.report(Kind::Undefined, span, message, None);
    }

    fn unfilled_daughters(&mut self, defined: &FxHashSet<String>) -> Result<(), Stop> {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let mut undefined: BTreeMap<String, Vec<RuleId>> = BTreeMap::new();
        for rule in self.wholly(|rule| fillers.slots_of(rule).any(|slot| self.is_unfilled(slot))) {
            for (daughter, slot) in fillers.daughters(rule).iter().enumerate() {
                let Some(slot) = slot.filter(|&slot| self.is_unfilled(slot)) else { continue };
                let category = &fillers.slots[slot].category;
                match self.label(category).filter(|name| !defined.contains(name)) {
                    Some(name) => undefined.entry(name).or_default().push(rule),
                    None => {
                        let reason = format!("no rule or entry gives its {}", self.daughter_name(rule, daughter));
                        let help = self.nearest_clash(category)?;
                        self.report_dead(rule, &reason, help);
                    }
                }
            }
        }
        for (index, (name, mut rules)) in undefined.into_iter().enumerate() {
            rules.dedup();
            let near = (index < MOST_ADVISED).then(|| did_you_mean(&name, defined.iter().map(String::as_str)));
            let users = format!("{} that can never apply", counted(rules.len(), "rule", "rules"));
            let span = self.narrowed(grammar.rule(rules[0]).span, &name);
            let message = format!("the category `{name}` is used but never defined");
            // Where categories have capitals, a name without any is a word that has lost its quotes.
            let has_capital = |name: &str| name.chars().any(char::is_uppercase);
            let is_word = grammar.rule(rules[0]).names.is_empty()
                && !has_capital(&name)
                && defined.iter().all(|other| has_capital(other));
            let quoted = is_word.then(|| format!("if it is a word, write it in quotes: `'{name}'`"));
            self.report(
                Kind::Undefined,
                span,
                message,
                quoted.or(near.flatten()).unwrap_or(format!("that leaves {users}")),
            );
        }
        Ok(())
    }

    /// Why the definition that comes nearest to a category does not fit it.
    fn nearest_clash(&mut self, category: &Fs) -> Result<Option<String>, Stop> {
        let (grammar, name) = (self.grammar, self.label(category));
        self.budget.spend(16 * (grammar.rules.len() + grammar.lexicon.entries().len()))?;
        let namesakes = Self::definitions(grammar).filter(|(fs, _)| self.label(fs) == name);
        let distance = |(fs, _): &(&Fs, Span)| clashes([category, fs], [category.root(0), fs.root(0)], COMPARED_DEPTH);
        let Some((fs, span)) = namesakes.min_by_key(distance) else { return Ok(None) };
        let mut workspace = Workspace::default();
        let (wanted, offered) = (workspace.load(category).root(0), workspace.load(fs).root(0));
        let conflict = Conflict::find(&mut workspace, &grammar.symbols, wanted, offered);
        Ok(conflict.map(|conflict| {
            format!("the nearest is at {}, where {}", self.place(span), conflict.describe(&grammar.symbols))
        }))
    }

    fn endless_recursion(&mut self) {
        let fillers = self.fillers;
        let is_dead = |slot: SlotId| fillers.slots[slot].shortest.is_none();
        let dead_clauses: FxHashSet<RuleId> =
            self.wholly(|rule| fillers.shortest(rule).is_none()).into_iter().collect();
        for component in self.components(|rule, daughter| fillers.daughters(rule)[daughter].is_some_and(is_dead)) {
            // A way out that is dead for another reason has been reported for that reason.
            let is_closed = |slot: SlotId| {
                let rules = &fillers.slots[slot].rules;
                !rules.is_empty() && rules.iter().all(|rule| component.binary_search(rule).is_ok())
            };
            let has_no_way_out =
                component.iter().all(|&rule| fillers.slots_of(rule).any(|slot| is_dead(slot) && is_closed(slot)));
            if let Some(&rule) = component.iter().find(|rule| has_no_way_out && dead_clauses.contains(rule)) {
                let help = "add a rule or entry that ends the recursion".to_owned();
                self.report_dead(rule, "it needs itself, and so never comes to words", help);
            }
        }
    }

    fn incompatible_daughters(&mut self) -> Result<(), Stop> {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let Some(progress) = self.progress_of_rules()? else { return Ok(()) };
        let is_stuck = |rule: RuleId| progress[rule.index()] < grammar.rule(rule).arity;
        for rule in self.wholly(is_stuck).into_iter().filter(|&rule| fillers.shortest(rule).is_some()) {
            let daughter = progress[rule.index()];
            let Some(slot) = fillers.daughters(rule)[daughter].map(|slot| &fillers.slots[slot]) else { continue };
            if !slot.lexical.is_empty() || !slot.rules.iter().all(|&filler| is_stuck(filler)) {
                let beside = if daughter == 0 { "" } else { "beside those before it, " };
                let reason = format!("{beside}no phrase fits its {}", self.daughter_name(rule, daughter));
                self.report_dead(rule, &reason, "`why` on a sentence that needs it shows the clash".to_owned());
            }
        }
        Ok(())
    }

    /// Forgets more and more of each category, until all can be built in a moment. `None` if that
    /// never happens, or the grammar has no features to add anything to the other tests.
    fn progress_of_rules(&mut self) -> Result<Option<Vec<usize>>, Stop> {
        if self.grammar.rules.iter().all(|rule| rule.fs.is_atomic()) {
            return Ok(None);
        }
        let tested = self.fillers.tested_features();
        let mut budget = self.budget.clone();
        budget.limits.set(Limit::Edges, MOST_UNIFICATIONS);
        let (all, tested) = (Restrictor::default(), Restrictor::default().keeping_only(tested));
        for restrictor in [all.cut_at_depth(8), tested.clone().cut_at_depth(6), tested.cut_at_depth(3)] {
            let mut closure = Closure::new(self.grammar, restrictor, Box::new(|_, _, _| true));
            closure.add_all_rules();
            closure.add_all_words();
            match closure.close_level(&mut budget) {
                Ok(()) => {
                    return Ok(Some(
                        closure.furthest_items().iter().map(|item| item.map_or(0, |item| item.dot)).collect(),
                    ));
                }
                Err(stop @ (Stop::Cancelled | Stop::Limit(Limit::Seconds, _))) => return Err(stop),
                Err(Stop::Limit(..)) => {}
            }
        }
        Ok(None)
    }

    fn daughter_name(&self, rule: RuleId, daughter: usize) -> String {
        let rule = self.grammar.rule(rule);
        let written = rule.names.get(daughter + 1).map(|&name| self.grammar.symbols.name(name).to_owned());
        let name = written.or_else(|| self.grammar.label(&rule.fs, rule.fs.root(daughter + 1)));
        let number = format!("daughter {}", daughter + 1);
        name.map_or(number.clone(), |name| format!("{number}, `{name}`"))
    }

    pub(super) fn report_dead(&mut self, rule: RuleId, reason: &str, help: impl Into<Option<String>>) {
        let message = format!("the rule `{}` can never apply: {reason}", self.rule_name(rule));
        self.report(Kind::DeadRule, self.grammar.rule(rule).span, message, help);
    }
}

/// The paths, down to a depth, at which two structures have different names.
fn clashes(structures: [&Fs; 2], values: [Value; 2], depth: usize) -> usize {
    match [0, 1].map(|side| structures[side].node(values[side])) {
        [Node::Map(features), other] if depth > 0 => {
            let common = features.iter().filter_map(|(feature, value)| Some([value, other.feature(feature)?]));
            common.map(|values| clashes(structures, values, depth - 1)).sum()
        }
        [left, right] => usize::from(left.name().zip(right.name()).is_some_and(|(left, right)| left != right)),
    }
}

//! Short names for categories and rules.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::path_census::PathCensus;
use super::{Backbone, Grammar, Indexes, Rule};
use crate::fs::{Fs, Node, Symbol, Value};

/// Features that by convention hold a category's name.
const NAMING_FEATURES: [&str; 4] = ["cat", "CAT", "category", "maj"];

impl Grammar {
    /// The name that a category gives itself, such as `np` or `S/NP`.
    pub fn label(&self, fs: &Fs, category: Value) -> Option<String> {
        if let Some(label) = self.typed.as_ref().and_then(|typed| typed.label(fs, category)) {
            return Some(label.to_owned());
        }
        let name = self.symbols.name(self.own_name(fs, category)?);
        Some(match fs.follow(category, &[Symbol::SLASH]).map(|slash| (slash, fs.node(slash))) {
            Some((slash, Node::Map(_))) => {
                format!("{name}/{}", self.own_name(fs, slash).map_or("?", |name| self.symbols.name(name)))
            }
            _ => name.to_owned(),
        })
    }

    pub fn naming_features(&self) -> impl Iterator<Item = Symbol> {
        [Symbol::TYPE]
            .into_iter()
            .chain(self.conventions.category_feature)
            .chain(NAMING_FEATURES.iter().filter_map(|feature| self.symbols.get(feature)))
    }

    fn own_name(&self, fs: &Fs, category: Value) -> Option<Symbol> {
        let node = fs.node(category);
        node.name().or_else(|| self.naming_features().find_map(|feature| fs.node(node.feature(feature)?).name()))
    }

    /// The same grammar, with a backbone that tells categories apart by their own names alone.
    pub fn keyed_by_name(&self) -> Grammar {
        let names =
            |rule: &Rule, feature: Symbol| rule.fs.follow(rule.fs.root(0), &[feature]).is_some_and(Value::is_atom);
        let path = self
            .naming_features()
            .find(|&feature| 2 * self.rules.iter().filter(|rule| names(rule, feature)).count() > self.rules.len());
        let backbone = Backbone::new(
            self.typed.is_none().then(|| path.into_iter().collect()),
            &self.rules,
            &self.lexicon,
            self.symbols.len(),
        );
        Grammar { indexes: Indexes { backbone: Arc::new(backbone), ..self.indexes.clone() }, ..self.clone() }
    }

    /// How well each path tells categories apart, up to 1 for the best.
    pub fn distinguishing_paths(&self) -> FxHashMap<Vec<Symbol>, f64> {
        let census = PathCensus::take(if self.typed.is_some() { &[] } else { &self.rules }, &self.lexicon);
        let ranked = census.ranked();
        ranked.iter().map(|count| (count.path.clone(), count.clashes() as f64 / ranked[0].clashes() as f64)).collect()
    }

    /// What a rule calls its mother (0) or a daughter, without a final number: `np` for `np2`.
    pub fn role_label(&self, rule: &Rule, root: usize) -> Option<String> {
        let name = self.symbols.name(*rule.names.get(root)?);
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
        Some(if stem.is_empty() { name } else { stem }.to_owned())
    }

    /// As its notation writes it if the rule names its categories, and otherwise `S -> NP VP`.
    pub fn rule_name(&self, rule: &Rule) -> String {
        if let Some(name) = rule.name {
            return self.symbols.name(name).to_owned();
        }
        if let [mother, daughters @ ..] = &*rule.names {
            let daughters: Vec<&str> = daughters.iter().map(|&name| self.symbols.name(name)).collect();
            return (self.conventions.name_rule)(self.symbols.name(*mother), &daughters);
        }
        let label = |root: usize| self.label(&rule.fs, rule.fs.root(root)).unwrap_or_else(|| "_".to_owned());
        (0..rule.arity).fold(format!("{} ->", label(0)), |name, daughter| match rule.terminal(daughter) {
            Some(word) => format!("{name} '{}'", self.lexicon.spelling(word)),
            None => format!("{name} {}", label(daughter + 1)),
        })
    }
}

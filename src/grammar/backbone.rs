//! The context-free backbone of a grammar, and its left-corner relation.
//!
//! Every category has a [`Key`]: the name at one path, chosen for the grammar. Categories whose
//! keys differ cannot unify, so the parser indexes by key, and filters with sets of keys. A category
//! that has no name at that path has the key [`Key::ANY`], which every filter lets through.

use rustc_hash::FxHashMap;

use super::{KeySet, Lexicon, Rule, RuleId, Word};
use crate::fs::{Fs, Symbol, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u32);

impl Key {
    pub const ANY: Key = Key(0);
    /// Every name that no rule mentions.
    const OTHER: Key = Key(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// For each key, a list of keys.
#[derive(Debug, Default)]
struct KeyLists {
    starts: Vec<u32>,
    targets: Vec<Key>,
}

impl KeyLists {
    fn new(keys: usize, mut pairs: Vec<(Key, Key)>) -> Self {
        pairs.sort_unstable_by_key(|&(from, to)| u64::from(from.0) << 32 | u64::from(to.0));
        pairs.dedup();
        let mut starts = vec![0; keys + 1];
        pairs.iter().for_each(|(from, _)| starts[from.index() + 1] += 1);
        (0..keys).for_each(|key| starts[key + 1] += starts[key]);
        KeyLists { starts, targets: pairs.into_iter().map(|pair| pair.1).collect() }
    }

    fn of(&self, key: Key) -> &[Key] {
        &self.targets[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}

#[derive(Debug, Default)]
pub(crate) struct Backbone {
    /// Without one, all categories have the same key.
    path: Option<Vec<Symbol>>,
    by_symbol: Vec<Key>,
    by_terminal: FxHashMap<Word, Key>,
    /// Terminals have the keys from this one on.
    first_terminal: u32,
    /// The keys of each rule's mother and daughters, end to end.
    rule_keys: Vec<Key>,
    rule_starts: Vec<u32>,
    lexical_keys: Vec<Key>,
    nullable: KeySet,
    /// From a mother to the daughters that can come first in it.
    corners: KeyLists,
    mothers: KeyLists,
}

impl Backbone {
    pub(super) fn new(path: Option<Vec<Symbol>>, rules: &[Rule], lexicon: &Lexicon, symbols: usize) -> Self {
        let mut backbone =
            Backbone { path, by_symbol: vec![Key::OTHER; symbols], first_terminal: 2, ..Self::default() };
        for rule in rules {
            backbone.rule_starts.push(backbone.rule_keys.len() as u32);
            for root in rule.fs.roots().take(rule.arity + 1) {
                if let Some(name) = backbone.name(&rule.fs, root)
                    && backbone.by_symbol[name.index()] == Key::OTHER
                {
                    backbone.by_symbol[name.index()] = Key(backbone.first_terminal);
                    backbone.first_terminal += 1;
                }
                backbone.rule_keys.push(backbone.key(&rule.fs, root));
            }
        }
        for (rule, &start) in rules.iter().zip(&backbone.rule_starts) {
            for &(daughter, word) in &rule.terminals {
                let fresh = Key(backbone.first_terminal + backbone.by_terminal.len() as u32);
                backbone.rule_keys[start as usize + 1 + daughter] = *backbone.by_terminal.entry(word).or_insert(fresh);
            }
        }
        backbone.rule_starts.push(backbone.rule_keys.len() as u32);
        backbone.lexical_keys = lexicon.categories().iter().map(|fs| backbone.key(fs, fs.root(0))).collect();
        backbone.nullable = backbone.find_nullable();
        backbone.relate_corners();
        backbone
    }

    /// The backbone of other rules and entries, with keys from the same path.
    pub(super) fn of_others(&self, rules: &[Rule], lexicon: &Lexicon, symbols: usize) -> Self {
        Backbone::new(self.path.clone(), rules, lexicon, symbols)
    }

    fn rules(&self) -> impl Iterator<Item = &[Key]> {
        (0..self.rule_starts.len() as u32 - 1).map(|rule| self.keys_of(RuleId(rule)))
    }

    fn find_nullable(&self) -> KeySet {
        let mut nullable = KeySet::default();
        nullable.reset(self.key_count(), false);
        loop {
            let mut changed = false;
            for keys in self.rules() {
                if keys[1..].iter().all(|&key| nullable.contains(key)) {
                    if keys[0] == Key::ANY {
                        (0..self.first_terminal).for_each(|key| _ = nullable.insert(Key(key)));
                        return nullable;
                    }
                    changed |= nullable.insert(keys[0]) | nullable.insert(Key::ANY);
                }
            }
            if !changed {
                return nullable;
            }
        }
    }

    fn relate_corners(&mut self) {
        let mut pairs = Vec::new();
        for keys in self.rules() {
            let empties = keys[1..].iter().take_while(|&&key| self.nullable.contains(key)).count();
            pairs.extend(keys[1..].iter().take(empties + 1).map(|&corner| (keys[0], corner)));
        }
        // Rules are written mother by mother, so most repeats are neighbours.
        pairs.dedup();
        self.mothers =
            KeyLists::new(self.key_count(), pairs.iter().map(|&(mother, corner)| (corner, mother)).collect());
        self.corners = KeyLists::new(self.key_count(), pairs);
    }

    pub fn key_count(&self) -> usize {
        self.first_terminal as usize + self.by_terminal.len()
    }

    /// The name at the path that keys are read from.
    pub fn name(&self, fs: &Fs, category: Value) -> Option<Symbol> {
        let Some(path) = &self.path else { return Some(Symbol::TYPE) };
        fs.node(fs.follow(category, path)?).name()
    }

    pub fn key(&self, fs: &Fs, category: Value) -> Key {
        let key = |name: Symbol| self.by_symbol.get(name.index()).copied().unwrap_or(Key::OTHER);
        self.name(fs, category).map_or(Key::ANY, key)
    }

    /// The key of a word that stands inside some rule.
    pub fn terminal_key(&self, word: Word) -> Option<Key> {
        self.by_terminal.get(&word).copied()
    }

    pub fn is_terminal(&self, key: Key) -> bool {
        key.0 >= self.first_terminal
    }

    /// The keys of a rule's mother and daughters.
    pub fn keys_of(&self, rule: RuleId) -> &[Key] {
        &self.rule_keys[self.rule_starts[rule.index()] as usize..self.rule_starts[rule.index() + 1] as usize]
    }

    /// A number for a rule that has found `dot` daughters. One more daughter adds one.
    pub fn dotted_rule(&self, rule: RuleId, dot: usize) -> usize {
        self.rule_starts[rule.index()] as usize + dot
    }

    pub fn is_complete(&self, dotted_rule: usize) -> bool {
        self.rule_starts.binary_search(&(dotted_rule as u32 + 1)).is_ok()
    }

    /// Whether a category with this key might cover no words.
    pub fn is_nullable(&self, key: Key) -> bool {
        self.nullable.contains(key)
    }

    /// The keys of a word's entries, and its own if it is a terminal.
    pub fn keys_of_word(&self, word: Word, lexicon: &Lexicon) -> impl Iterator<Item = Key> {
        let entries = lexicon.entries_of(word).map(|entry| self.lexical_keys[lexicon.entry(entry).category.index()]);
        entries.chain(self.terminal_key(word))
    }

    /// Sets `found` to the keys of everything that can begin with one of the `pending`.
    pub fn beginning_with(&self, mut pending: Vec<Key>, found: &mut KeySet) {
        found.reset(self.key_count(), false);
        if pending.is_empty() {
            return;
        }
        pending.extend(self.mothers.of(Key::ANY));
        while let Some(key) = pending.pop() {
            if key == Key::ANY {
                return found.reset(self.key_count(), true);
            }
            if found.insert(key) {
                pending.extend(self.mothers.of(key).iter().filter(|&&mother| !found.contains(mother)));
            }
        }
        found.insert(Key::ANY);
    }

    /// Sets `found` to the keys in `possible` that can come first in one of the `wanted`.
    pub fn left_corners(&self, mut wanted: Vec<Key>, possible: &KeySet, found: &mut KeySet) {
        found.reset(self.key_count(), false);
        found.insert(Key::ANY);
        wanted.extend(self.corners.of(Key::ANY));
        while let Some(key) = wanted.pop() {
            if key == Key::ANY {
                return found.reset(self.key_count(), true);
            }
            if found.insert(key) {
                wanted.extend(self.corners.of(key).iter().filter(|&&corner| possible.contains(corner)));
            }
        }
    }
}

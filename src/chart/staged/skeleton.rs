//! The context-free grammar of the first stage: the backbone's keys, refined by the values of the
//! incorporated features.
//!
//! A rule becomes one context-free rule for each way of fixing those values. Its dotted rules are
//! numbered in a row, so that moving a dot is shifting a bit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bits;
use crate::fs::{Fs, Node, Symbol, Value};
use crate::grammar::{Grammar, Key};

const MOST_DOTTED_RULES: usize = 2_000_000;

/// The symbol of categories that could be anything, and of those that no rule names.
const ANY: usize = 0;
const OTHER: usize = 1;

type Refined = (Key, Vec<Symbol>);

#[derive(Default)]
pub(super) struct Skeleton {
    symbols: FxHashMap<Refined, usize>,
    /// For each dotted rule, the grammar's own that it refines.
    pub origins: Vec<u32>,
    /// For each dotted rule, its mother's symbol.
    pub mothers: Vec<usize>,
    /// For each symbol, the dotted rules that it can be the next daughter of, and those that complete it.
    pub wanted_by: Vec<Vec<u32>>,
    pub completed_by: Vec<Vec<u32>>,
    pub is_goal: Vec<bool>,
    /// Sets of dotted rules: those that are complete, those that hold over no words, and those whose
    /// next daughter can be empty.
    pub complete: Vec<u64>,
    pub empty: Vec<u64>,
    pub skipping: Vec<u64>,
}

/// Each way of giving the incorporated features of some categories one value each.
fn refinements(grammar: &Grammar, fs: &Fs, roots: &[Value], keys: &[Key]) -> Option<Vec<Vec<Refined>>> {
    let values_of = |&root: &Value| -> Vec<Value> {
        let name = fs.follow(root, &[Symbol::TYPE]).and_then(|name| fs.node(name).name());
        let paths = name.and_then(|name| grammar.extensions.incorporated.get(&name)).into_iter().flatten();
        paths.filter_map(|path| fs.follow(root, path)).collect()
    };
    let values: Vec<Vec<Value>> = roots.iter().map(values_of).collect();
    let mut choices: Vec<FxHashMap<Value, Symbol>> = vec![FxHashMap::default()];
    for &value in values.iter().flatten() {
        if let (Node::Set(members), false) = (fs.node(value), choices[0].contains_key(&value)) {
            (choices.len() * members.iter().count() <= MOST_DOTTED_RULES / 16).then_some(())?;
            let with = |choice: &FxHashMap<Value, Symbol>, member| {
                choice.iter().map(|(&set, &chosen)| (set, chosen)).chain([(value, member)]).collect()
            };
            choices =
                choices.iter().flat_map(|choice| members.iter().map(move |member| with(choice, member))).collect();
        }
    }
    let refine = |choice: &FxHashMap<Value, Symbol>| {
        let chosen = |value: &Value| choice.get(value).copied().or_else(|| fs.node(*value).name());
        keys.iter().zip(&values).map(|(&key, values)| (key, values.iter().filter_map(chosen).collect())).collect()
    };
    Some(choices.iter().map(refine).collect())
}

impl Skeleton {
    pub fn new(grammar: &Grammar) -> Result<Self, &'static str> {
        let backbone = &grammar.indexes.backbone;
        let is_nameless = |rule| backbone.keys_of(rule).iter().all(|&key| key == Key::ANY);
        if grammar.rule_ids().all(is_nameless) {
            return Err("no feature tells its rules' categories apart, so it has no context-free backbone");
        }
        let too_many = "its incorporated features make too many context-free rules";
        let mut skeleton =
            Skeleton { wanted_by: vec![Vec::new(); 2], completed_by: vec![Vec::new(); 2], ..Skeleton::default() };
        let (mut firsts, mut wanting_any) = (Vec::new(), Vec::new());
        for id in grammar.rule_ids() {
            let rule = grammar.rule(id);
            let roots: Vec<Value> = rule.fs.roots().take(rule.arity + 1).collect();
            for refined in refinements(grammar, &rule.fs, &roots, backbone.keys_of(id)).ok_or(too_many)? {
                let symbols: Vec<usize> = refined.into_iter().map(|refined| skeleton.intern(refined)).collect();
                let first = skeleton.origins.len() as u32;
                firsts.push(first as usize);
                skeleton.origins.extend((0..=rule.arity).map(|dot| backbone.dotted_rule(id, dot) as u32));
                skeleton.mothers.resize(skeleton.origins.len(), symbols[0]);
                skeleton.completed_by[symbols[0]].push(first + rule.arity as u32);
                for (dotted, &daughter) in (first..).zip(&symbols[1..]) {
                    if daughter == ANY { &mut wanting_any } else { &mut skeleton.wanted_by[daughter] }.push(dotted);
                }
            }
            (skeleton.origins.len() <= MOST_DOTTED_RULES).then_some(()).ok_or(too_many)?;
        }
        skeleton.relate_nameless(grammar, &wanting_any);
        skeleton.find_empty(firsts);
        Ok(skeleton)
    }

    fn intern(&mut self, refined: Refined) -> usize {
        if refined.0 == Key::ANY {
            return ANY;
        }
        *self.symbols.entry(refined).or_insert_with(|| {
            self.wanted_by.push(Vec::new());
            self.completed_by.push(Vec::new());
            self.wanted_by.len() - 1
        })
    }

    /// A daughter without a name takes every category, and a category without one fits every daughter.
    fn relate_nameless(&mut self, grammar: &Grammar, wanting_any: &[u32]) {
        let goals: Vec<Key> =
            grammar.goals().iter().map(|goal| grammar.indexes.backbone.key(goal, goal.root(0))).collect();
        self.is_goal = vec![true; self.wanted_by.len()];
        let mut wanting_category = wanting_any.to_vec();
        for (&(key, _), &symbol) in &self.symbols {
            self.is_goal[symbol] = grammar.start.is_none() || goals.contains(&key) || goals.contains(&Key::ANY);
            if !grammar.indexes.backbone.is_terminal(key) {
                wanting_category.extend(&self.wanted_by[symbol]);
                self.wanted_by[symbol].extend(wanting_any);
            }
        }
        (self.wanted_by[ANY], self.wanted_by[OTHER]) = (wanting_category, wanting_any.to_vec());
    }

    fn find_empty(&mut self, mut pending: Vec<usize>) {
        let row = vec![0; self.origins.len() / 64 + 1];
        (self.complete, self.empty, self.skipping) = (row.clone(), row.clone(), row);
        self.completed_by.iter().flatten().for_each(|&dotted| _ = bits::set(&mut self.complete, dotted as usize));
        while let Some(dotted) = pending.pop() {
            if !bits::set(&mut self.empty, dotted) {
                continue;
            } else if bits::has(&self.skipping, dotted) {
                pending.push(dotted + 1);
            } else if bits::has(&self.complete, dotted) {
                for wanting in self.wanted_by[self.mothers[dotted]].iter().map(|&wanting| wanting as usize) {
                    if bits::set(&mut self.skipping, wanting) && bits::has(&self.empty, wanting) {
                        pending.push(wanting + 1);
                    }
                }
            }
        }
    }

    /// The symbols of a word's entries, and its own if it is a terminal.
    pub fn symbols_of(&self, grammar: &Grammar, word: crate::grammar::Word) -> Vec<usize> {
        let symbol = |refined: &Refined| {
            if refined.0 == Key::ANY { ANY } else { self.symbols.get(refined).copied().unwrap_or(OTHER) }
        };
        let mut symbols: Vec<usize> =
            grammar.indexes.backbone.terminal_key(word).map(|key| symbol(&(key, Vec::new()))).into_iter().collect();
        for entry in grammar.lexicon.entries_of(word) {
            let fs = grammar.lexicon.category(grammar.lexicon.entry(entry));
            match refinements(grammar, fs, &[fs.root(0)], &[grammar.indexes.backbone.key(fs, fs.root(0))]) {
                Some(refinements) => symbols.extend(refinements.iter().flatten().map(symbol)),
                None => symbols.push(ANY),
            }
        }
        symbols
    }
}

impl Grammar {
    /// The rules of the first stage, each as its mother and its daughters, named as `NP_sg`.
    pub fn refined_backbone(&self) -> Result<Vec<Vec<String>>, &'static str> {
        Skeleton::new(self)?;
        let (mut rules, mut seen) = (Vec::new(), FxHashSet::default());
        for id in self.rule_ids() {
            let rule = self.rule(id);
            let roots: Vec<Value> = rule.fs.roots().take(rule.arity + 1).collect();
            let name = |(root, (_, values)): (usize, &Refined)| {
                if let Some(word) = root.checked_sub(1).and_then(|daughter| rule.terminal(daughter)) {
                    return format!("'{}'", self.lexicon.spelling(word));
                }
                let own = self.indexes.backbone.name(&rule.fs, roots[root]).map_or("_", |name| self.symbols.name(name));
                values.iter().fold(own.to_owned(), |name, &value| format!("{name}_{}", self.symbols.name(value)))
            };
            for refined in refinements(self, &rule.fs, &roots, self.indexes.backbone.keys_of(id)).unwrap_or_default() {
                let names: Vec<String> = refined.iter().enumerate().map(name).collect();
                if seen.insert(names.clone()) {
                    rules.push(names);
                }
            }
        }
        Ok(rules)
    }
}

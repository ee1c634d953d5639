//! The structures of a grammar, as they are after restriction or instantiation.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::paths::{Path, restrictor};
use crate::automata::Meter;
use crate::fs::{Fs, Node, Symbol, Symbols, Value, Workspace};
use crate::grammar::{Builder, Grammar, Rule, Start};
use crate::limits::Stop;

pub(in crate::approx) struct Clauses<'a> {
    pub(super) grammar: &'a Grammar,
    /// Each rule with what its mother and daughters have become.
    pub(super) rules: Vec<(&'a Rule, Fs)>,
    /// Each category of the lexicon, by its index there, with what it has become.
    pub(super) entries: Vec<(usize, Fs)>,
    /// What a sentence may be. Without a start category that is a variable.
    pub(super) goals: Vec<Fs>,
}

impl<'a> Clauses<'a> {
    pub fn of(grammar: &'a Grammar) -> Self {
        let mut workspace = Workspace::default();
        let variable = workspace.variable();
        let anything = workspace.extract(&[variable]).expect("a variable has no cycle").to_fs();
        Clauses {
            grammar,
            rules: grammar.rules.iter().map(|rule| (rule, rule.without_finishing(&mut workspace))).collect(),
            entries: grammar.lexicon.categories().iter().cloned().enumerate().collect(),
            goals: grammar.start.as_ref().map_or(vec![anything], |start| start.alternatives.clone()),
        }
    }

    /// The number of cells.
    pub(super) fn size(&self) -> usize {
        let rules = self.rules.iter().map(|(_, fs)| fs.size());
        rules.chain(self.entries.iter().map(|(_, fs)| fs.size())).sum()
    }

    /// Mothers and entries.
    pub(super) fn offered(&self) -> impl Iterator<Item = (&Fs, Value)> {
        let structures = self.rules.iter().map(|(_, fs)| fs).chain(self.entries.iter().map(|(_, fs)| fs));
        structures.map(|fs| (fs, fs.root(0)))
    }

    /// Daughters and goals.
    pub(super) fn wanted(&self) -> impl Iterator<Item = (&Fs, Value)> {
        let daughters = self.rules.iter().flat_map(|(rule, fs)| daughters(rule, fs).map(move |root| (fs, root)));
        daughters.chain(self.goals.iter().map(|fs| (fs, fs.root(0))))
    }

    pub fn without(&self, paths: &[Path], meter: &mut Meter) -> Result<Self, Stop> {
        let (restrictor, mut workspace) = (restrictor(paths), Workspace::default());
        self.rewritten(|fs| meter.spend(fs.size()).map(|()| vec![restrictor.apply(fs, &mut workspace)]))
    }

    /// With every set of values multiplied out.
    pub(super) fn ground(&self, meter: &mut Meter) -> Result<Self, Stop> {
        let mut workspace = Workspace::default();
        self.rewritten(|fs| instances(fs, &mut workspace, meter))
    }

    fn rewritten(&self, mut rewrite: impl FnMut(&Fs) -> Result<Vec<Fs>, Stop>) -> Result<Self, Stop> {
        let mut new = Clauses { grammar: self.grammar, rules: Vec::new(), entries: Vec::new(), goals: Vec::new() };
        let mut seen = FxHashSet::default();
        for &(rule, ref fs) in &self.rules {
            let unseen = rewrite(fs)?.into_iter().filter(|fs| seen.insert((fs.clone(), &rule.terminals)));
            new.rules.extend(unseen.map(|fs| (rule, fs)));
        }
        for (index, fs) in &self.entries {
            new.entries.extend(rewrite(fs)?.into_iter().map(|fs| (*index, fs)));
        }
        for goal in &self.goals {
            new.goals.extend(rewrite(goal)?);
        }
        Ok(new)
    }

    /// Forgets the categories that none of these words has.
    pub fn keep_entries_of(&mut self, words: &[&str]) {
        let lexicon = &self.grammar.lexicon;
        let entries = words.iter().filter_map(|word| lexicon.word(word)).flat_map(|word| lexicon.entries_of(word));
        let used: FxHashSet<usize> = entries.map(|entry| lexicon.entry(entry).category.index()).collect();
        self.entries.retain(|(index, _)| used.contains(index));
    }

    /// A grammar of these structures, for the parser. They must not have been multiplied out.
    pub fn to_grammar(&self) -> Grammar {
        let (grammar, mut builder) = (self.grammar, Builder::new());
        builder.symbols = Symbols::extending(&Arc::clone(&grammar.symbols));
        // The terminals of rules keep their numbers if the words come in the same order.
        grammar.lexicon.spellings().for_each(|spelling| _ = builder.word(spelling));
        builder.rules = self.rules.iter().map(|&(rule, ref fs)| Rule { fs: fs.clone(), ..rule.clone() }).collect();
        for entry in grammar.lexicon.entries() {
            if let Ok(found) = self.entries.binary_search_by_key(&entry.category.index(), |(index, _)| *index) {
                let category = builder.categories.intern_fs(&self.entries[found].1);
                builder.add_entry(grammar.lexicon.spelling(entry.word), category, entry.span);
            }
        }
        builder.start = grammar.start.clone().map(|start| Start { alternatives: self.goals.clone(), ..start });
        builder.finish(grammar.conventions, grammar.sources.clone())
    }
}

/// The roots of the daughters that are not words.
pub(super) fn daughters(rule: &Rule, fs: &Fs) -> impl Iterator<Item = Value> {
    (0..rule.arity).filter(|&daughter| rule.terminal(daughter).is_none()).map(|daughter| fs.root(daughter + 1))
}

fn instances(fs: &Fs, workspace: &mut Workspace, meter: &mut Meter) -> Result<Vec<Fs>, Stop> {
    workspace.clear();
    let roots: Vec<Value> = workspace.load(fs).roots().collect();
    let mut sets: Vec<(Value, Vec<Symbol>)> = Vec::new();
    let (mut pending, mut seen) = (roots.clone(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        match workspace.node(value) {
            _ if !seen.insert(value) => {}
            Node::Set(members) => sets.push((value, members.iter().collect())),
            node => pending.extend(node.children()),
        }
    }
    let count = sets.iter().fold(1usize, |count, (_, members)| count.saturating_mul(members.len()));
    meter.spend(count.saturating_mul(32 + fs.size()).min(usize::MAX / 4))?;
    let instance = |mut number: usize| {
        workspace.clear();
        workspace.load(fs);
        for (set, members) in &sets {
            workspace.unify(*set, Value::atom(members[number % members.len()])).expect("a set unifies with its member");
            number /= members.len();
        }
        workspace.extract(&roots).expect("atoms make no cycle").to_fs()
    };
    Ok((0..count).map(instance).collect())
}

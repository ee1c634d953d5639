//! NLTK counts two rules once where binding their variables makes them the same: with
//! `NP[NUM=?n] -> N[NUM=?n]` and `NP[NUM=pl] -> N[NUM=pl]`, *children* is an NP in one way.
//!
//! Rules that could become the same get a witness (see [`Finishing`]): a copy of their right side
//! that shares only the variables, so it takes their bindings and nothing else of the daughters.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::grammar::{Finishing, Rule};

/// In a larger group of look-alikes, giving each a witness is cheaper than comparing all pairs.
const MOST_TO_COMPARE: usize = 64;

pub(in crate::notation) fn add_witnesses(rules: &mut [Rule]) {
    let mut look_alikes: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (index, rule) in rules.iter().enumerate() {
        if (rule.extra_root().is_none() || rule.jobs().is_some()) && !rule.ends_in_witness() {
            look_alikes.entry(shape(rule)).or_default().push(index);
        }
    }
    let mut workspace = Workspace::default();
    let mut twins = Vec::new();
    for group in look_alikes.values().filter(|group| group.len() > 1) {
        let categories =
            |&rule: &usize| workspace.select(&rules[rule].fs, &Vec::from_iter(0..=rules[rule].arity)).to_fs();
        let categories: Vec<Fs> = group.iter().map(categories).collect();
        for (own, &rule) in group.iter().enumerate() {
            let is_twin = |other: usize| other != own && workspace.all_compatible(&categories[own], &categories[other]);
            if group.len() > MOST_TO_COMPARE || (0..group.len()).any(is_twin) {
                twins.push(rule);
            }
        }
    }
    for twin in twins {
        let rule = &mut rules[twin];
        workspace.clear();
        let (original, copy) = workspace.load_sharing_variables(&rule.fs);
        let right_side: Vec<Value> = copy.roots().skip(1).take(rule.arity).collect();
        let roots: Vec<Value> = original.roots().chain([workspace.term(Symbol::NIL, &right_side)]).collect();
        rule.fs = workspace.extract(&roots).expect("a copy adds no cycle").to_fs();
        rule.finishing.get_or_insert(Finishing::Witness);
    }
}

/// A hash of what binding variables cannot change: the names and features of the categories.
fn shape(rule: &Rule) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    rule.terminals.hash(&mut hasher);
    for node in rule.fs.roots().take(rule.arity + 1).map(|root| rule.fs.node(root)) {
        node.feature(Symbol::TYPE).filter(|name| name.is_atom()).hash(&mut hasher);
        if let Node::Map(features) = node {
            features.iter().for_each(|(feature, _)| feature.hash(&mut hasher));
        }
    }
    hasher.finish()
}

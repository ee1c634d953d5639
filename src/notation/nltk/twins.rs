//! NLTK counts two rules once where binding their variables makes them the same: with
//! `NP[NUM=?n] -> N[NUM=?n]` and `NP[NUM=pl] -> N[NUM=pl]`, *children* is an NP in one way.
//!
//! Rules that could become the same get a witness (see [`Finishing`]): a copy of their right side
//! that shares only the variables, so it takes their bindings and nothing else of the daughters.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::fs::{Node, Symbol, Value, Workspace};
use crate::grammar::{Finishing, Rule};

/// In a larger group of look-alikes, giving each a witness is cheaper than comparing all pairs.
const MOST_TO_COMPARE: usize = 64;

pub(in crate::notation) fn add_witnesses(rules: &mut [Rule]) {
    let mut look_alikes: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.extra_root().is_none()) {
        look_alikes.entry(shape(rule)).or_default().push(index);
    }
    let mut workspace = Workspace::default();
    let mut twins = Vec::new();
    for group in look_alikes.values() {
        twins.extend(group.iter().copied().filter(|&rule| {
            group.len() > MOST_TO_COMPARE
                || group
                    .iter()
                    .any(|&other| other != rule && workspace.all_compatible(&rules[rule].fs, &rules[other].fs))
        }));
    }
    for twin in twins {
        let rule = &mut rules[twin];
        workspace.clear();
        let (original, copy) = workspace.load_sharing_variables(&rule.fs);
        let right_side: Vec<Value> = copy.roots().skip(1).collect();
        let roots: Vec<Value> = original.roots().chain([workspace.term(Symbol::NIL, &right_side)]).collect();
        rule.fs = workspace.extract(&roots).expect("a copy adds no cycle").to_fs();
        rule.finishing = Some(Finishing::Witness);
    }
}

/// A hash of what binding variables cannot change: the names and features of the categories.
fn shape(rule: &Rule) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    rule.terminals.hash(&mut hasher);
    for node in rule.fs.roots().map(|root| rule.fs.node(root)) {
        node.feature(Symbol::TYPE).filter(|name| name.is_atom()).hash(&mut hasher);
        if let Node::Map(features) = node {
            features.iter().for_each(|(feature, _)| feature.hash(&mut hasher));
        }
    }
    hasher.finish()
}

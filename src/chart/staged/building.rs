//! Finds the features that only build structure, such as a meaning or `Phon`.
//!
//! Such a feature grows from daughters to mother, so it keeps analyses from being packed, and few
//! rules ask for a value of it, so it is unlikely to rule one out. Leaving out any feature only makes
//! a grammar more lenient, and the last stage has them all, so a wrong guess costs time and no result.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Fs, Node, Restrictor, Step, Symbol, Value, Workspace};
use crate::grammar::{Grammar, Rule};

/// A value and all that it holds.
fn within(fs: &Fs, value: Value) -> FxHashSet<Value> {
    let (mut found, mut pending) = (FxHashSet::default(), vec![value]);
    while let Some(value) = pending.pop() {
        if found.insert(value) {
            pending.extend(fs.node(value).children());
        }
    }
    found
}

fn features(fs: &Fs, category: Value) -> impl Iterator<Item = (Symbol, Value)> {
    let features = if let Node::Map(features) = fs.node(category) { Some(features.iter()) } else { None };
    features.into_iter().flatten()
}

pub(crate) fn structure_building(grammar: &Grammar) -> Vec<Symbol> {
    let mut growing = BTreeSet::new();
    // How many daughters have each feature, and how many of them ask for a value.
    let mut uses: FxHashMap<Symbol, (usize, usize)> = FxHashMap::default();
    for rule in grammar.rules.iter().filter(|rule| !rule.fs.is_atomic()) {
        let fs = &rule.fs;
        let daughters = || fs.roots().skip(1).take(rule.arity);
        let jobs = rule.jobs().into_iter().flat_map(|root| fs.node(fs.root(root)).children());
        let results: Vec<Value> = jobs.filter_map(|job| fs.node(job).children().next()).collect();
        for (feature, built) in features(fs, fs.root(0)).filter(|(_, built)| !built.is_atom()) {
            let mut parts = daughters()
                .filter_map(|daughter| fs.node(daughter).feature(feature))
                .filter(|&part| part != built && !part.is_atom());
            if results.contains(&built) || parts.any(|part| within(fs, built).contains(&part)) {
                growing.insert(feature);
            }
        }
        for (feature, wanted) in daughters().flat_map(|daughter| features(fs, daughter)) {
            let is_passed_up = !wanted.is_atom() && fs.follow(fs.root(0), &[feature]) == Some(wanted);
            let (mentions, tests) = uses.entry(feature).or_default();
            *mentions += 1;
            *tests +=
                usize::from(!is_passed_up && within(fs, wanted).iter().any(|&value| fs.node(value).name().is_some()));
        }
    }
    growing
        .into_iter()
        .filter(|feature| uses.get(feature).is_none_or(|(mentions, tests)| 10 * tests <= *mentions))
        .collect()
}

pub(crate) fn without_features(grammar: &Grammar, dropped: &[Symbol]) -> Grammar {
    restricted(grammar, &Restrictor::default().dropping(dropped.iter().map(|&feature| vec![Step::Feature(feature)])))
}

/// The same rules under the same numbers, restricted.
pub(super) fn restricted(grammar: &Grammar, restrictor: &Restrictor) -> Grammar {
    let mut workspace = Workspace::default();
    let restrict = |rule: &Rule| {
        let plain = rule.without_finishing(&mut workspace);
        Rule { fs: restrictor.apply(&plain, &mut workspace), ..rule.clone() }
    };
    Grammar { rules: grammar.rules.iter().map(restrict).collect(), is_restricted: true, ..grammar.clone() }
}

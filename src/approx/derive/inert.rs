//! Finds features that nothing constrains, which can be dropped without changing the language.
//!
//! A feature of a category is inert if every daughter takes any value for it, and passes that value
//! on to nothing but inert features of the mother. Parse trees and semantics that are only built up
//! are of this kind, and so is an agreement feature that no rule checks.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Clauses, daughters};
use super::paths::{Path, walk};
use crate::automata::Meter;
use crate::fs::{Fs, Node, Step, Symbol, Value, steps};
use crate::grammar::Grammar;
use crate::limits::Stop;

pub(super) fn paths(clauses: &Clauses, meter: &mut Meter) -> Result<Vec<Path>, Stop> {
    let (mut inert, mut nested) = (BTreeSet::new(), FxHashSet::default());
    for (fs, root) in clauses.offered().chain(clauses.wanted()) {
        walk(fs, root, meter, |path, _| match *path {
            [step] => _ = inert.insert(step),
            _ => nested.extend(path.last().copied()),
        })?;
    }
    inert.retain(|step| !nested.contains(step));
    while !inert.is_empty() {
        let before = inert.len();
        for (rule, fs) in &clauses.rules {
            meter.spend(fs.size())?;
            remove_used(&mut inert, clauses.grammar, fs, &daughters(rule, fs).collect::<Vec<_>>(), Some(fs.root(0)));
        }
        clauses.goals.iter().for_each(|goal| remove_used(&mut inert, clauses.grammar, goal, &[goal.root(0)], None));
        if inert.len() == before {
            break;
        }
    }
    Ok(inert.into_iter().map(|step| Path(vec![step])).collect())
}

/// Removes the steps that one rule or goal has a use for.
fn remove_used(inert: &mut BTreeSet<Step>, grammar: &Grammar, fs: &Fs, wanted: &[Value], mother: Option<Value>) {
    let mut pending = wanted.to_vec();
    if let Some(mother) = mother {
        let arcs = steps(fs.node(mother)).into_iter();
        pending.extend(arcs.filter(|(step, _)| !inert.contains(step)).map(|(_, value)| value));
    }
    let mut uses: FxHashMap<Value, usize> = FxHashMap::default();
    while let Some(value) = pending.pop() {
        if *uses.entry(value).and_modify(|uses| *uses += 1).or_insert(1) == 1 {
            pending.extend(fs.node(value).children());
        }
    }
    for &category in wanted.iter().filter(|category| !category.is_atom()) {
        // A category that is matched with another, or put inside one, takes all its features along.
        if uses[&category] > 1 {
            return inert.clear();
        }
        for (step, value) in steps(fs.node(category)) {
            if uses[&value] > 1 || !takes_any_value(grammar, fs, category, step, value) {
                inert.remove(&step);
            }
        }
    }
}

fn takes_any_value(grammar: &Grammar, fs: &Fs, category: Value, step: Step, value: Value) -> bool {
    let declared = |feature: Symbol| {
        let declaration = grammar.extensions.declared.get(&fs.node(fs.follow(category, &[Symbol::TYPE])?).name()?)?;
        Some(declaration.node(declaration.follow(declaration.root(0), &[feature])?))
    };
    match (fs.node(value), step) {
        (Node::Variable, _) => true,
        (Node::Set(members), Step::Feature(feature)) => {
            matches!(declared(feature), Some(Node::Set(all)) if all.iter().all(|member| members.contains(member)))
        }
        _ => false,
    }
}

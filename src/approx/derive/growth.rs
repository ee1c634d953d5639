//! Finds the paths whose values grow, as semantics and stacks do.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, daughters};
use super::paths::{Path, walk};
use crate::automata::Meter;
use crate::fs::{Fs, Node, Step, Value};
use crate::limits::Stop;

/// How much more often a step may recur in a built category than the grammar's own depth explains.
pub(super) const SLACK: usize = 16;

/// The paths at which some rule puts a daughter's value inside the mother's.
pub(super) fn paths(clauses: &Clauses, meter: &mut Meter) -> Result<Vec<Path>, Stop> {
    let mut growing = BTreeSet::new();
    for (rule, fs) in clauses.rules.iter().filter(|(_, fs)| !fs.is_atomic()) {
        let mut in_mother: FxHashMap<Value, Vec<Vec<Step>>> = FxHashMap::default();
        walk(fs, fs.root(0), meter, |path, value| {
            if matches!(fs.node(value), Node::Variable | Node::Map(_)) {
                in_mother.entry(value).or_default().push(path.to_vec());
            }
        })?;
        for daughter in daughters(rule, fs) {
            walk(fs, daughter, meter, |path, value| {
                let mut places = in_mother.get(&value).into_iter().flatten();
                if places.any(|place| place.len() > path.len() && place.starts_with(path)) {
                    growing.insert(path.to_vec());
                }
            })?;
        }
    }
    let is_outermost = |path: &&Vec<Step>| (1..path.len()).all(|length| !growing.contains(&path[..length]));
    Ok(growing.iter().filter(is_outermost).cloned().map(Path).collect())
}

/// The path to a value in which one step recurs more than `most_repeats` times. This catches the
/// growth that takes several rules. Categories without such a value are finitely many.
pub(super) fn runaway(category: &Fs, most_repeats: usize, meter: &mut Meter) -> Result<Option<Path>, Stop> {
    let mut found = None;
    walk(category, category.root(0), meter, |path, _| {
        let is_last = |step: &Step| Some(step) == path.last();
        if found.is_none() && path.iter().filter(|step| is_last(step)).count() > most_repeats {
            found = path.iter().position(is_last).map(|first| Path(path[..first.max(1)].to_vec()));
        }
    })?;
    Ok(found)
}

//! Finds the paths whose values grow, as semantics and stacks do.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, daughters};
use super::paths::{Path, walk};
use crate::automata::Meter;
use crate::fs::{Fs, Node, Step, Value};
use crate::limits::Stop;

/// How much more often a step may recur in a built category than the grammar's own depth explains.
pub(super) const SLACK: usize = 16;

/// The paths at which some rule puts a daughter's value inside the mother's own, as `head:object` for `head`.
/// If no rule asks about the rest of such a value, as with most meanings, it is the path of the whole.
pub(super) fn paths(clauses: &Clauses, meter: &mut Meter) -> Result<Vec<Path>, Stop> {
    // By a daughter's path: the mother's paths below it that take its value.
    let mut embeddings: BTreeMap<Vec<Step>, BTreeSet<Vec<Step>>> = BTreeMap::new();
    for (rule, fs) in clauses.rules.iter().filter(|(_, fs)| !fs.is_atomic()) {
        let mut in_mother: FxHashMap<Value, Vec<Vec<Step>>> = FxHashMap::default();
        walk(fs, fs.root(0), meter, |path, value| {
            if matches!(fs.node(value), Node::Variable | Node::Map(_)) {
                in_mother.entry(value).or_default().push(path.to_vec());
            }
        })?;
        for daughter in daughters(rule, fs) {
            walk(fs, daughter, meter, |path, value| {
                let places = in_mother.get(&value).into_iter().flatten();
                for place in places.filter(|place| place.len() > path.len() && place.starts_with(path)) {
                    embeddings.entry(path.to_vec()).or_default().insert(place.clone());
                }
            })?;
        }
    }
    // The paths that have a feature which some daughter asks about, and which does not grow.
    let (growing_places, mut worth_keeping) = (BTreeSet::from_iter(embeddings.values().flatten()), BTreeSet::new());
    for (fs, root) in clauses.wanted() {
        walk(fs, root, meter, |path, _| {
            if let [above @ .., Step::Feature(_)] = path
                && embeddings.contains_key(above)
                && !growing_places.contains(&path.to_vec())
            {
                worth_keeping.insert(above.to_vec());
            }
        })?;
    }
    let mut growing = BTreeSet::new();
    for (path, places) in embeddings {
        growing.extend(if worth_keeping.contains(&path) { places } else { [path].into() });
    }
    let is_outermost = |path: &&Vec<Step>| (1..path.len()).all(|length| !growing.contains(&path[..length]));
    Ok(growing.iter().filter(is_outermost).cloned().map(Path).collect())
}

/// The path on which one step recurs more than `most_repeats` times, up to where it first does. This catches the
/// growth that takes several rules. Categories without such a value are finitely many.
pub(super) fn runaway(category: &Fs, most_repeats: usize, meter: &mut Meter) -> Result<Option<Path>, Stop> {
    let mut found = None;
    walk(category, category.root(0), meter, |path, _| {
        let is_last = |step: &Step| Some(step) == path.last();
        if found.is_none() && path.iter().filter(|step| is_last(step)).count() > most_repeats {
            let mut places = (0..path.len()).filter(|&at| is_last(&path[at]));
            let end = if matches!(path.last(), Some(Step::Feature(_))) { places.nth(1) } else { places.next() };
            found = end.map(|end| Path(path[..end.max(1)].to_vec()));
        }
    })?;
    Ok(found)
}

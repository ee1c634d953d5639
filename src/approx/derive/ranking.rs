//! Estimates how much each feature rules out, to choose which to give up. It steers only how close
//! the approximation is, never whether it is a superset.
//!
//! For each daughter, a feature scores the share of the categories of that name that it rules out.
//! Empty and unary rules weigh most, since one that applies wrongly lets a category stand almost
//! anywhere. Where daughters must agree, each counts a little as wanting the values on offer. The
//! score is then set against the cost: a feature that rules pass on multiplies the categories.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, daughters};
use super::paths::{Path, Survey, walk};
use crate::automata::Meter;
use crate::fs::{Step, Symbol, Value};
use crate::grammar::Key;
use crate::limits::Stop;

/// The weights of an entry, and of rules with no daughter, one, and more.
const ENTRY: f64 = 0.25;
const BY_ARITY: [f64; 3] = [50.0, 10.0, 1.0];
const AGREEMENT: f64 = 0.1;

/// The weight of the categories on offer that have each value at each path.
#[derive(Default)]
struct Offers {
    total: f64,
    values: FxHashMap<Vec<Step>, BTreeMap<Symbol, f64>>,
}

#[derive(Clone, Copy, Default)]
struct Worth {
    score: f64,
    passes: f64,
}

fn offers(clauses: &Clauses, meter: &mut Meter) -> Result<BTreeMap<Key, Offers>, Stop> {
    let weights = clauses.rules.iter().map(|(rule, _)| BY_ARITY[rule.arity.min(2)]).chain(std::iter::repeat(ENTRY));
    let mut by_key: BTreeMap<Key, Offers> = BTreeMap::new();
    for ((fs, root), weight) in clauses.offered().zip(weights) {
        let offers = by_key.entry(clauses.grammar.indexes.backbone.key(fs, root)).or_default();
        offers.total += weight;
        walk(fs, root, meter, |path, value| {
            if let Some(name) = fs.node(value).name() {
                *offers.values.entry(path.to_vec()).or_default().entry(name).or_default() += weight;
            }
        })?;
    }
    Ok(by_key)
}

/// Every step of the grammar, as a path of its own.
pub(super) fn most_discriminating_first(clauses: &Clauses, meter: &mut Meter) -> Result<Vec<Path>, Stop> {
    let (survey, offers) = (Survey::of(clauses, meter)?, offers(clauses, meter)?);
    let mut worths: BTreeMap<Step, Worth> = survey.below.keys().map(|&step| (step, Worth::default())).collect();
    for (fs, root) in clauses.wanted() {
        let backbone = &clauses.grammar.indexes.backbone;
        let (own_name, offers) = (backbone.name(fs, root), offers.get(&backbone.key(fs, root)));
        walk(fs, root, meter, |path, value| {
            let Some(name) = fs.node(value).name() else { return };
            let ruled_out = offers.and_then(|offers| {
                let others = offers.values.get(path)?.iter().filter(|&(&other, _)| other != name);
                Some(others.map(|(_, weight)| weight).sum::<f64>() / offers.total)
            });
            let is_nested_name = path.len() > 1 && path.last() == Some(&Step::Feature(Symbol::TYPE));
            let score = if Some(name) == own_name && !is_nested_name { 1.0 } else { ruled_out.unwrap_or(0.0) };
            path.iter().for_each(|&step| worths.entry(step).or_default().score += score);
        })?;
    }
    let mut renamings = Vec::new();
    for (rule, fs) in &clauses.rules {
        let mut first_met: FxHashMap<Value, Step> = FxHashMap::default();
        for (root, is_daughter) in daughters(rule, fs).map(|root| (root, true)).chain([(fs.root(0), false)]) {
            walk(fs, root, meter, |path, value| {
                let step = path[path.len() - 1];
                let Some(other) = (!value.is_atom()).then(|| first_met.insert(value, step)).flatten() else { return };
                let worth = worths.entry(step).or_default();
                if is_daughter {
                    worth.score += AGREEMENT
                } else {
                    worth.passes += 1.0
                }
                renamings.extend([(step, other), (other, step)].into_iter().filter(|_| step != other));
            })?;
        }
    }

    let cost = |worth: &Worth| (1.0 + worth.passes).sqrt();
    let mut scores = worths.iter().map(|(&step, worth)| (step, worth.score / cost(worth))).collect();
    // A feature is worth as much as those that take over its value, and as those that lie only in it.
    let mut outer: BTreeMap<Step, Vec<Step>> = BTreeMap::new();
    survey
        .below
        .iter()
        .for_each(|(&above, below)| below.iter().for_each(|&step| outer.entry(step).or_default().push(above)));
    outer.retain(|step, _| !survey.outermost.contains(step));
    renamings.extend(outer.iter().flat_map(|(&step, above)| above.iter().map(move |&above| (step, above))));
    spread(&mut scores, &renamings);

    let mut ranked: Vec<Step> = worths.into_keys().collect();
    ranked.sort_by_key(|step| survey.below[step].is_empty());
    ranked.sort_by(|left, right| scores[right].total_cmp(&scores[left]));
    Ok(ranked.into_iter().map(|step| Path(vec![step])).collect())
}

/// Raises each step's number to the largest that has a chain of links to it.
fn spread(numbers: &mut BTreeMap<Step, f64>, links: &[(Step, Step)]) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, to) in links {
            if numbers[to] < numbers[from] {
                numbers.insert(*to, numbers[from]);
                has_changed = true;
            }
        }
    }
}

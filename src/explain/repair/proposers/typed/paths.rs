//! Where a typed grammar's definitions put constraints: a trigram model of the paths that are written, and the values
//! that each feature is given.
//!
//! A sign has thousands of paths, and many lead to one node. This picks those that the writer would think of.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::TypedContext;
use crate::fs::{Path, Symbol, View};
use crate::grammar::typed::definition::{Defined, Op};

/// What a definition in a library file counts for, beside one of the writer's.
const LIBRARY: f32 = 0.1;
const LEAST_LOG_PROBABILITY: f32 = -13.0;
const MOST_PATHS: usize = 2_000;
/// Stands before a path, and after it.
const EDGE: Symbol = Symbol::NIL;
/// Stands for any feature in a shorter history.
const ANY: Symbol = Symbol::TYPE;

#[derive(Default)]
pub(super) struct PathModel {
    counts: FxHashMap<([Symbol; 2], Symbol), f32>,
    totals: FxHashMap<[Symbol; 2], f32>,
    values: FxHashMap<Symbol, Vec<(Symbol, f32)>>,
}

/// A path of a rule or an entry in a tree.
pub(super) struct ResolvedPath {
    pub path: Path,
    /// The type that the clause itself has there, and the one that it has come to in the tree.
    pub own: Symbol,
    pub found: Symbol,
    pub log_probability: f32,
}

fn histories(path: &[Symbol]) -> [[Symbol; 2]; 3] {
    let back = |steps: usize| path.len().checked_sub(steps).map_or(EDGE, |at| path[at]);
    [[back(2), back(1)], [ANY, back(1)], [ANY, ANY]]
}

impl PathModel {
    pub fn of<'a>(cx: TypedContext, definitions: impl Iterator<Item = &'a Defined>) -> Self {
        let mut model = PathModel::default();
        for defined in definitions {
            let (weight, mut path) = (if cx.is_own(defined) { 1.0 } else { LIBRARY }, Vec::new());
            for (_, instruction) in defined.instructions() {
                match (instruction.op, path.last()) {
                    (Op::Enter(feature), _) => {
                        model.count(&path, cx.signature.feature(feature), weight);
                        path.push(cx.signature.feature(feature));
                    }
                    (Op::Leave, _) => _ = path.pop(),
                    (op, Some(&feature)) => {
                        model.count(&path, EDGE, weight);
                        let (Some(sort), values) = (cx.signature.type_in(op), model.values.entry(feature).or_default())
                        else {
                            continue;
                        };
                        match values.iter_mut().find(|(known, _)| *known == sort) {
                            Some((_, count)) => *count += weight,
                            None => values.push((sort, weight)),
                        }
                    }
                    (_, None) => {}
                }
            }
        }
        for values in model.values.values_mut() {
            let total: f32 = values.iter().map(|(_, count)| count).sum();
            values.iter_mut().for_each(|(_, count)| *count /= total);
            values.sort_by(|left, right| right.1.total_cmp(&left.1));
        }
        model
    }

    fn count(&mut self, path: &[Symbol], next: Symbol, weight: f32) {
        for history in histories(path) {
            *self.counts.entry((history, next)).or_default() += weight;
            *self.totals.entry(history).or_default() += weight;
        }
    }

    fn log_probability(&self, path: &[Symbol], next: Symbol) -> f32 {
        let [long, short, none] = histories(path)
            .map(|history| self.counts.get(&(history, next)).map_or(0.0, |count| count / self.totals[&history]));
        (0.8 * long + 0.18 * short + 0.02 * none).ln()
    }

    /// The types that are written at a feature, each with its share, the commonest first.
    pub fn values_of(&self, feature: Symbol) -> &[(Symbol, f32)] {
        self.values.get(&feature).map_or(&[], Vec::as_slice)
    }

    /// The likely paths of a clause, which is `own` by itself and `found` in a tree, as far as they are `allowed`.
    pub fn paths(
        &self,
        cx: TypedContext,
        [own, found]: [View; 2],
        allowed: impl Fn(&[Symbol], Symbol) -> bool,
    ) -> Vec<ResolvedPath> {
        let (types, mut paths) = (&cx.signature.types, Vec::new());
        let mut pending = VecDeque::from([(Vec::new(), Some(own), found, 0.0)]);
        while let Some((above, own, found, so_far)) = pending.pop_front().filter(|_| paths.len() < MOST_PATHS) {
            for (feature, found) in types.children(found).filter(|(feature, _)| allowed(&above, *feature)) {
                let so_far = so_far + self.log_probability(&above, feature);
                if so_far < LEAST_LOG_PROBABILITY || types.id(found.sort).is_none() {
                    continue;
                }
                let (path, own) = ([&above[..], &[feature]].concat(), own.and_then(|own| types.child(own, feature)));
                let log_probability = so_far + self.log_probability(&path, EDGE).max(-4.0);
                let sort = own.map(|own| own.sort).or_else(|| cx.signature.most_general_value(feature));
                paths.extend(sort.map(|own| ResolvedPath {
                    path: path.clone(),
                    own,
                    found: found.sort,
                    log_probability,
                }));
                pending.push_back((path, own, found, so_far));
            }
        }
        paths
    }
}

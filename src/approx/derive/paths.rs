//! Paths into categories, through features and through the arguments of terms.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::Clauses;
use crate::automata::Meter;
use crate::fs::{Fs, Restrictor, Step, Symbols, Value, steps};
use crate::limits::Stop;
use crate::source::{Diagnostic, did_you_mean};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path(pub(super) Vec<Step>);

impl Path {
    /// As it is typed: `syn:head:agr`, or `np.2` for the second argument of `np`.
    pub fn name(&self, symbols: &Symbols) -> String {
        self.0.iter().map(|step| step.name(symbols)).collect::<Vec<_>>().join(":")
    }
}

/// Drops every path that ends as one of these does.
pub(super) fn restrictor(dropped: &[Path]) -> Restrictor {
    Restrictor::default().dropping(dropped.iter().map(|path| path.0.clone()))
}

/// Visits every arc below a root once, with the first path that leads through it.
pub(super) fn walk(fs: &Fs, root: Value, meter: &mut Meter, mut visit: impl FnMut(&[Step], Value)) -> Result<(), Stop> {
    let (mut path, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = steps(fs.node(root)).into_iter().rev().map(|arc| (0, arc)).collect();
    while let Some((depth, (step, value))) = pending.pop() {
        meter.spend(2 + depth)?;
        path.truncate(depth);
        path.push(step);
        visit(&path, value);
        if !value.is_atom() && seen.insert(value) {
            pending.extend(steps(fs.node(value)).into_iter().rev().map(|arc| (depth + 1, arc)));
        }
    }
    Ok(())
}

/// The steps that a grammar has, and how they nest.
#[derive(Default)]
pub(super) struct Survey {
    /// Each step with those that are written directly below it.
    pub below: BTreeMap<Step, BTreeSet<Step>>,
    pub outermost: BTreeSet<Step>,
    pub depth: usize,
}

impl Survey {
    pub fn of(clauses: &Clauses, meter: &mut Meter) -> Result<Self, Stop> {
        let mut survey = Survey::default();
        for (fs, root) in clauses.offered().chain(clauses.wanted()) {
            walk(fs, root, meter, |path, _| {
                survey.outermost.insert(path[0]);
                survey.depth = survey.depth.max(path.len());
                survey.below.entry(path[path.len() - 1]).or_default();
                if let [.., above, step] = *path {
                    survey.below.entry(above).or_default().insert(step);
                }
            })?;
        }
        Ok(survey)
    }

    pub fn read(&self, typed: &str, symbols: &Symbols) -> Result<Path, Diagnostic> {
        let names: Vec<String> = self.below.keys().map(|step| step.name(symbols)).collect();
        let mut path: Vec<Step> = Vec::new();
        for name in typed.split(':') {
            let Some((&step, _)) = self.below.keys().zip(&names).find(|(_, known)| *known == name) else {
                return Err(Diagnostic::error(format!("the grammar has no feature `{name}`"))
                    .help(did_you_mean(name, names.iter().map(String::as_str))));
            };
            if path.last().is_some_and(|above| !self.below[above].contains(&step)) {
                return Err(Diagnostic::error(format!("the grammar has no path `{typed}`")));
            }
            path.push(step);
        }
        Ok(Path(path))
    }

    /// The steps of these paths, with all that lie above and below them.
    pub fn steps_serving(&self, paths: &[Path]) -> Vec<Step> {
        let mut above: BTreeSet<Step> = paths.iter().flat_map(|path| path.0.iter().copied()).collect();
        let mut below: BTreeSet<Step> = paths.iter().filter_map(|path| path.0.last().copied()).collect();
        loop {
            let known = above.len() + below.len();
            for (&step, inner) in &self.below {
                above.extend((!inner.is_disjoint(&above)).then_some(step));
                below.extend(below.contains(&step).then_some(inner).into_iter().flatten());
            }
            if above.len() + below.len() == known {
                return above.union(&below).copied().collect();
            }
        }
    }
}

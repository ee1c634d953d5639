//! Narrows a clash down to the equations without which it would not happen.

use super::problem::{Problem, Use};
use super::state::{Context, State, Step};
use crate::equations::summary;
use crate::fs::{Conflict, Symbols, Value, Workspace};
use crate::limits::{Budget, Stop};

type Mismatch = (Vec<String>, [String; 2]);

/// Unifies, and returns the path and the two values where that fails.
pub(super) fn conflict(workspace: &mut Workspace, symbols: &Symbols, left: Value, right: Value) -> Option<Mismatch> {
    let before = workspace.clone();
    let path = Conflict::find(workspace, symbols, left, right)?.path;
    // Two uses of one form differ only in their marks, so the values are looked up at the path.
    let at_path = |root: Value| path.iter().try_fold(root, |value, &attribute| before.node(value).feature(attribute));
    let values = [left, right]
        .map(|root| at_path(root).map_or_else(|| "another value".to_owned(), |value| summary(&before, symbols, value)));
    Some((path.iter().map(|&attribute| symbols.name(attribute).to_owned()).collect(), values))
}

/// `applied` have a solution, and `failing` clashes with it.
pub(super) fn explain<'a>(
    context: &mut Context<'a>,
    applied: &[Step<'a>],
    failing: Step<'a>,
    budget: &mut Budget,
) -> Result<Problem, Stop> {
    // Each round adds the first step that makes the core fail, which no smaller core can do without.
    let mut core = vec![failing];
    loop {
        budget.spend(16 * applied.len())?;
        let mut state = State::new(context);
        if !core.iter().all(|&step| state.apply(context, step)) {
            break;
        }
        let is_new = |step: &&Step| {
            !core.iter().any(|known| std::ptr::eq(known.equation, step.equation) && known.node == step.node)
        };
        let Some(&needed) = applied.iter().filter(is_new).find(|&&step| !state.apply(context, step)) else { break };
        core.push(needed);
    }

    // From the words up, the clash shows in the rule where its two sides meet.
    core.sort_by_key(|step| (!step.is_lexical, std::cmp::Reverse(step.node)));
    let (mut state, mut found, mut place) = (State::new(context), None, failing);
    for &step in &core {
        if !state.apply_with(context, step, |workspace, symbols, left, right| {
            found = conflict(workspace, symbols, left, right);
            found.is_none()
        }) {
            place = step;
            break;
        }
    }
    let (path, values) = found.unwrap_or_default();
    core.sort_by_key(|step| (step.node, step.is_lexical));
    let equations: Vec<Use> = core.into_iter().map(Use::of).collect();
    Ok(Problem::Clash { place: Use::of(place), path, values, equations })
}

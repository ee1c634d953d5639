//! Narrows a clash down to the equations without which it would not happen.

use super::problem::{Problem, Use};
use super::state::{Context, Posting, SolverState};
use crate::equations::{Equation, Operand, Root, mismatch};
use crate::limits::{Budget, Stop};

/// `applied` have a solution, and `failing` clashes with it.
pub(super) fn explain<'a>(
    context: &mut Context<'a>,
    applied: &[Posting<'a>],
    failing: Posting<'a>,
    budget: &mut Budget,
) -> Result<Problem, Stop> {
    // Each round adds the first step that makes the core fail, which no smaller core can do without.
    let mut core = vec![failing];
    loop {
        budget.spend(16 * applied.len())?;
        let mut state = SolverState::new(context);
        if !core.iter().all(|&step| state.apply(context, step)) {
            break;
        }
        let is_new = |step: &&Posting| {
            !core.iter().any(|known| std::ptr::eq(known.equation, step.equation) && known.node == step.node)
        };
        let Some(&needed) = applied.iter().filter(is_new).find(|&&step| !state.apply(context, step)) else { break };
        core.push(needed);
    }

    // From the words up, the clash shows in the rule where its two sides meet.
    core.sort_by_key(|step| (!step.is_lexical, std::cmp::Reverse(step.node)));
    let (mut state, mut found, mut place) = (SolverState::new(context), None, failing);
    for &step in &core {
        if !state.apply_with(context, step, |workspace, symbols, left, right| {
            found = mismatch(workspace, symbols, left, right);
            found.is_none()
        }) {
            place = step;
            break;
        }
    }
    let (path, mut values) = found.unwrap_or_default();
    if has_wanted_on_the_right(place.equation) {
        values.reverse();
    }
    core.sort_by_key(|step| (step.node, step.is_lexical));
    let equations: Vec<Use> = core.into_iter().map(Use::of).collect();
    Ok(Problem::Clash { place: Use::of(place), path, values, equations })
}

/// A clash gives what the rule wants first. That is the value that an equation states, or else the mother's.
fn has_wanted_on_the_right(equation: &Equation) -> bool {
    match equation {
        Equation::Define(left, Operand::Place(right)) => left.root == Root::Down && right.root == Root::Up,
        Equation::Define(..) => true,
        _ => false,
    }
}

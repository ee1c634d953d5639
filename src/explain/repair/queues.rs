//! The order in which edits are tried.

use std::mem::discriminant;

use super::Change;
use super::evidence::{Sign, damped};

/// What a kind of edit loses in the order of trials with the logarithm of their number, and if it seldom works.
const HANDICAP: f32 = 1.3;
const DOUBTFUL: f32 = 2.0;

pub(super) fn likeliest_first(changes: &mut [Change]) {
    changes.sort_by(|left, right| right.evidence.score().total_cmp(&left.evidence.score()));
}

/// The edits of one kind, the likeliest last.
struct Queue {
    changes: Vec<Change>,
    handicap: f32,
    trials: usize,
}

/// Each kind of edit has its own queue, which loses ground as it is tried, so that none crowds out the rest.
pub(super) struct Queues(Vec<Queue>);

impl Queues {
    pub fn of(mut changes: Vec<Change>) -> Self {
        likeliest_first(&mut changes);
        let kind = |change: &Change| {
            let signs = [Sign::Blind, Sign::Local, Sign::Indirect].map(|sign| change.evidence.has(sign));
            (discriminant(&change.fault), change.rule.is_some(), change.is_partial, signs)
        };
        let mut queues: Vec<Queue> = Vec::new();
        for change in changes.into_iter().rev() {
            let handicap = if change.is_partial || change.evidence.has(Sign::Blind) { DOUBTFUL } else { 0.0 };
            match queues.iter_mut().find(|queue| kind(&queue.changes[0]) == kind(&change)) {
                Some(queue) => queue.changes.push(change),
                None => queues.push(Queue { changes: vec![change], handicap, trials: 0 }),
            }
        }
        Queues(queues)
    }

    /// The next edit, and the number of trials of its kind.
    pub fn next(&mut self) -> Option<(Change, &mut usize)> {
        let priority = |queue: &Queue| {
            let handicap = queue.handicap + HANDICAP * damped(queue.trials);
            queue.changes.last().map_or(f32::NEG_INFINITY, |next| next.evidence.score() - handicap)
        };
        let queue = self.0.iter_mut().max_by(|left, right| priority(left).total_cmp(&priority(right)))?;
        Some((queue.changes.pop()?, &mut queue.trials))
    }
}

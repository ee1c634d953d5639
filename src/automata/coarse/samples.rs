//! Random sentences of a network, to show which configurations are common. They steer only how close the result is.
//!
//! If all sentences of a length were equally likely, a few phrases with very many forms would be in nearly all.
//! If all choices were, those phrases would hardly be seen. So a choice is weighted by a small power of its number of sentences.

use super::layout::Layout;
use crate::automata::{Label, Meter};
use crate::limits::Stop;

/// Each serves for an equal share of the samples.
const POWERS: [f64; 4] = [0.05, 0.2, 0.35, 0.5];
/// Lengths are spread evenly over this many, from the shortest on.
const LENGTHS: usize = 20;
const LONGEST: usize = 100;
/// Passes over the nodes for each length. Cycles that read nothing would never settle.
const PASSES: usize = 6;
const MOST_SENTENCES: f64 = 1e100;

pub(super) fn draw(layout: &Layout, count: usize, meter: &mut Meter) -> Result<Vec<Vec<Label>>, Stop> {
    let counts = sentence_counts(layout, layout.shortest.saturating_add(LENGTHS).min(LONGEST), meter)?;
    let lengths: Vec<usize> = (1..counts.len()).filter(|&length| counts[length][layout.sentence.entry] > 0.0).collect();
    let (mut random, mut samples) = (fastrand::Rng::with_seed(0), Vec::new());
    for power in POWERS {
        let weights: Vec<Vec<f64>> =
            counts.iter().map(|row| row.iter().map(|count| count.powf(power)).collect()).collect();
        for &length in lengths.iter().cycle().take(count / POWERS.len()) {
            meter.spend(100 * length)?;
            samples.push(walk(layout, &weights, length, &mut random));
        }
    }
    Ok(samples)
}

/// By length and then by node, roughly how many ways lead to an exit.
fn sentence_counts(layout: &Layout, longest: usize, meter: &mut Meter) -> Result<Vec<Vec<f64>>, Stop> {
    let mut counts = vec![vec![0.0; layout.nodes.len()]; longest + 1];
    // Callees come before their callers, and within a part most arcs lead to later nodes.
    let mut order: Vec<usize> = (0..layout.nodes.len()).rev().collect();
    order.sort_by_key(|&node| layout.nodes[node].part);
    for length in 0..=longest {
        for _ in 0..PASSES {
            meter.spend(layout.width() * (1 + length))?;
            for &here in &order {
                let mut total = f64::from(length == 0 && !layout.nodes[here].returns.is_empty());
                for_each_move(layout, &counts, here, length, |weight, _| total += weight);
                counts[length][here] = total.min(MOST_SENTENCES);
            }
        }
    }
    Ok(counts)
}

#[derive(Clone, Copy)]
enum Move {
    Skip { to: usize },
    Read { class: Label, to: usize },
    Call { entry: usize, length: usize, to: usize },
}

fn for_each_move(layout: &Layout, weights: &[Vec<f64>], here: usize, left: usize, mut visit: impl FnMut(f64, Move)) {
    let node = &layout.nodes[here];
    node.skips.iter().for_each(|&to| visit(weights[left][to], Move::Skip { to }));
    if left > 0 {
        node.reads.iter().for_each(|&(class, to)| visit(weights[left - 1][to], Move::Read { class, to }));
    }
    for call in &node.calls {
        for length in 1..=left {
            let weight = weights[length][call.entry] * weights[left - length][call.to];
            visit(weight, Move::Call { entry: call.entry, length, to: call.to });
        }
    }
}

fn walk(layout: &Layout, weights: &[Vec<f64>], length: usize, random: &mut fastrand::Rng) -> Vec<Label> {
    let (mut classes, mut open) = (Vec::new(), vec![(layout.sentence.entry, length)]);
    for _ in 0..LONGEST * length {
        let Some((here, left)) = open.pop() else { break };
        let (mut total, mut chosen) = (0.0, None);
        for_each_move(layout, weights, here, left, |weight, offered| {
            total += weight;
            if left > 0 && weight > 0.0 && random.f64() * total < weight {
                chosen = Some(offered);
            }
        });
        match chosen {
            None => {}
            Some(Move::Skip { to }) => open.push((to, left)),
            Some(Move::Read { class, to }) => {
                classes.push(class);
                open.push((to, left - 1));
            }
            Some(Move::Call { entry, length, to }) => open.extend([(to, left - length), (entry, length)]),
        }
    }
    classes
}

//! Finds the weights under which the chosen readings are likeliest among their rivals, with a Gaussian prior, by L-BFGS.

use lbfgs::Lbfgs;

use crate::limits::{Cancel, Stop};

/// The variance of the prior on each weight.
const VARIANCE: f64 = 2.0;
const MOST_ITERATIONS: usize = 60;
/// The past steps from which the curvature is estimated.
const HISTORY: usize = 8;
/// It has converged when a step gains less than this share of the loss.
const SETTLED: f64 = 1e-4;

/// The readings of one sentence.
pub(super) struct Example {
    /// By local tree.
    pub features: Vec<Vec<u32>>,
    /// The local trees of each, the chosen one first.
    pub readings: Vec<Vec<u32>>,
}

/// The negative logarithm of the posterior, and its gradient.
fn loss(weights: &[f64], examples: &[Example]) -> (f64, Vec<f64>) {
    let mut gradient: Vec<f64> = weights.iter().map(|weight| weight / VARIANCE).collect();
    let mut loss = dot(weights, weights) / (2.0 * VARIANCE);
    let sum_of = |values: &[f64], indexes: &[u32]| indexes.iter().map(|&index| values[index as usize]).sum::<f64>();
    for Example { features, readings } in examples {
        let of_trees: Vec<f64> = features.iter().map(|own| sum_of(weights, own)).collect();
        let scores: Vec<f64> = readings.iter().map(|own| sum_of(&of_trees, own)).collect();
        let best = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let total = best + scores.iter().map(|score| (score - best).exp()).sum::<f64>().ln();
        loss += total - scores[0];
        // How much more often each local tree is expected than the chosen reading has it.
        let mut surplus = vec![0.0; features.len()];
        for (number, (reading, score)) in readings.iter().zip(&scores).enumerate() {
            let share = (score - total).exp() - f64::from(number == 0);
            reading.iter().for_each(|&tree| surplus[tree as usize] += share);
        }
        for (own, surplus) in features.iter().zip(surplus) {
            own.iter().for_each(|&feature| gradient[feature as usize] += surplus);
        }
    }
    (loss, gradient)
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// Starts from the weights as they are.
pub(super) fn fit(weights: &mut [f32], examples: &[Example], cancel: &Cancel) -> Result<(), Stop> {
    if weights.is_empty() {
        return Ok(());
    }
    let mut point: Vec<f64> = weights.iter().map(|&weight| weight.into()).collect();
    let (mut curvature, (mut value, mut gradient)) = (Lbfgs::new(point.len(), HISTORY), loss(&point, examples));
    for _ in 0..MOST_ITERATIONS {
        cancel.check()?;
        curvature.update_hessian(&gradient, &point);
        let mut direction = gradient.clone();
        curvature.apply_hessian(&mut direction);
        // Halves the step until it gains a fair part of what the slope promises (Armijo's rule).
        let slope = dot(&gradient, &direction);
        let step = (0..30).map(|halvings| 0.5_f64.powi(halvings)).find_map(|length| {
            let next: Vec<f64> = point.iter().zip(&direction).map(|(own, change)| own - length * change).collect();
            let (next_value, next_gradient) = loss(&next, examples);
            (next_value <= value - 1e-4 * length * slope).then_some((next, next_value, next_gradient))
        });
        let (Some(step), before) = (step, value) else { break };
        (point, value, gradient) = step;
        if before - value <= SETTLED * value {
            break;
        }
    }
    weights.iter_mut().zip(point).for_each(|(weight, fitted)| *weight = fitted as f32);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With one feature that `a` chosen readings have and `b` rivals have, the best weight `w` is where
    /// `a / (1 + e^w) - b / (1 + e^-w) = w / VARIANCE`.
    #[test]
    fn the_weights_are_at_the_maximum_of_the_posterior() {
        let example = |readings: [Vec<u32>; 2]| Example { features: vec![vec![0]], readings: readings.into() };
        let examples: Vec<Example> =
            (0..40).map(|number| example(if number < 30 { [vec![0], vec![]] } else { [vec![], vec![0]] })).collect();
        let mut weights = [0.0];
        fit(&mut weights, &examples, &Cancel::default()).unwrap();
        let weight = f64::from(weights[0]);
        let slope = 30.0 / (1.0 + weight.exp()) - 10.0 / (1.0 + (-weight).exp()) - weight / VARIANCE;
        assert!(slope.abs() < 0.05, "{weight} {slope}");
    }
}

//! Limited-memory BFGS with a preconditioner and a backtracking line search.

use std::collections::VecDeque;

use super::relaxed::{add_scaled, difference, dot};

/// Steps remembered. With a preconditioner, more do not save iterations.
const MEMORY: usize = 5;
const MAX_STEPS: usize = 40;
const MAX_HALVINGS: usize = 30;
/// Armijo's constant: the share of the predicted decrease that a step must achieve.
const SUFFICIENT: f64 = 1e-4;

struct Step {
    moved: Vec<f64>,
    gradient_change: Vec<f64>,
    curvature: f64,
}

/// Moves `x` downhill until a step promises less than `tolerance`.
///
/// `function` returns the value and writes the gradient. `precondition` multiplies a vector by an
/// estimate of the inverse Hessian.
pub(super) fn minimise(
    x: &mut Vec<f64>,
    tolerance: f64,
    function: impl Fn(&[f64], &mut [f64]) -> f64,
    precondition: impl Fn(&mut [f64]),
) {
    let mut gradient = vec![0.0; x.len()];
    let mut value = function(x, &mut gradient);
    let mut steps = VecDeque::new();
    for _ in 0..MAX_STEPS {
        let uphill = newton_estimate(&gradient, &steps, &precondition);
        let slope = dot(&uphill, &gradient);
        if slope.is_nan() || slope <= tolerance {
            return;
        }
        let mut next_gradient = vec![0.0; x.len()];
        let attempt = |halvings: usize| {
            let length = 0.5_f64.powi(halvings as i32);
            let mut next = x.clone();
            add_scaled(&mut next, -length, &uphill);
            let next_value = function(&next, &mut next_gradient);
            (next_value <= value - SUFFICIENT * length * slope).then_some((next, next_value))
        };
        let Some((next, next_value)) = (0..MAX_HALVINGS).find_map(attempt) else { return };

        let (moved, gradient_change) =
            (difference(&next, x), difference(&next_gradient, &gradient));
        let curvature = dot(&moved, &gradient_change);
        if curvature > 0.0 {
            steps.truncate(MEMORY - 1);
            steps.push_front(Step { moved, gradient_change, curvature });
        }
        (*x, value, gradient) = (next, next_value, next_gradient);
    }
}

/// The two-loop recursion; `steps` has the newest first.
fn newton_estimate(
    gradient: &[f64],
    steps: &VecDeque<Step>,
    precondition: impl Fn(&mut [f64]),
) -> Vec<f64> {
    let mut direction = gradient.to_vec();
    let mut shares = Vec::with_capacity(steps.len());
    for step in steps {
        let share = dot(&step.moved, &direction) / step.curvature;
        add_scaled(&mut direction, -share, &step.gradient_change);
        shares.push(share);
    }
    precondition(&mut direction);
    for (step, share) in steps.iter().zip(shares).rev() {
        let back = dot(&step.gradient_change, &direction) / step.curvature;
        add_scaled(&mut direction, share - back, &step.moved);
    }
    direction
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_minimum_of_an_ill_scaled_bowl() {
        let bowl = |x: &[f64], gradient: &mut [f64]| {
            let (u, v) = (x[0] + x[1] - 3.0, x[0] - x[1] - 1.0);
            gradient.copy_from_slice(&[
                200.0 * u + 4.0 * v.powi(3) + v,
                200.0 * u - 4.0 * v.powi(3) - v,
            ]);
            100.0 * u * u + v.powi(4) + v * v / 2.0
        };
        let mut x = vec![-4.0, 2.0];
        minimise(&mut x, 1e-16, bowl, |_| ());
        assert!((x[0] - 2.0).abs() < 1e-6 && (x[1] - 1.0).abs() < 1e-6, "{x:?}");
    }
}

//! UBI: unconstrained minimisation with an iterated bias.
//!
//! Over real positions the loss is least when all items coincide. Each round subtracts a sigmoid
//! that rewards spreading out along the previous order, minimises, and sorts the result. For a
//! circle the positions lie in the plane and are sorted by angle.

use super::lbfgs;
use super::relaxed::{Relaxed, add_scaled, dot};
use crate::Result;
use crate::seriation::Shape;
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};

/// The bias moves an order more slowly than η-Spectral's weights do.
const MAX_ROUNDS: usize = 60;
/// A round ends when a step would gain less than this share of the loss.
const TOLERANCE: f64 = 1e-5;

pub(super) fn refine(problem: &mut Problem, start: Order) -> Result<Fit> {
    problem.iterate(start, MAX_ROUNDS, |problem, order| match order.shape() {
        Shape::Linear => round::<1>(problem, order, &order.on_line()),
        Shape::Circular => round::<2>(problem, order, &order.on_circle()),
    })
}

/// `places` are the centred positions of the items in `order`.
fn round<const D: usize>(problem: &mut Problem, order: &Order, places: &[f64]) -> Result<Order> {
    let (loss, delta) = (problem.loss, problem.delta as f64);
    // The Laplacian that touches the loss at `places` stands in for its Hessian. Without it, the
    // number of L-BFGS steps grows with the length of the chain.
    problem
        .weighted(|_, pair| 2.0 * pair.value * loss.damping(order.distance(pair) as f64, delta))?;
    let relaxed = Relaxed::of(problem);
    let mut x = places.to_vec();
    let mut gradient = vec![0.0; x.len()];
    let tolerance = TOLERANCE * relaxed.value_and_gradient::<D>(&x, &mut gradient);
    let bias = Bias::along(places, &gradient);
    lbfgs::minimise(
        &mut x,
        tolerance,
        |x, gradient| {
            relaxed.value_and_gradient::<D>(x, gradient) + bias.value_adding_gradient(x, gradient)
        },
        |vector| problem.precondition(vector.as_chunks_mut::<D>().0),
    );
    Ok(Order::of_points(x.as_chunks::<D>().0, order.shape()))
}

/// The function −μ·sigmoid(λ·xᵀw).
struct Bias<'a> {
    direction: &'a [f64],
    lambda: f64,
    mu: f64,
}

impl<'a> Bias<'a> {
    /// λ makes the sigmoid's argument 1 at `direction`, where the loss has the given gradient.
    /// μ makes the two slopes cancel there, so that the minimum has the size of a permutation and
    /// δ keeps its meaning.
    fn along(direction: &'a [f64], loss_gradient: &[f64]) -> Self {
        let sigmoid_slope = sigmoid(1.0) * sigmoid(-1.0);
        let mu = dot(loss_gradient, direction) / sigmoid_slope;
        Self { direction, lambda: 1.0 / dot(direction, direction), mu }
    }

    fn value_adding_gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let level = sigmoid(self.lambda * dot(x, self.direction));
        add_scaled(gradient, -self.mu * self.lambda * level * (1.0 - level), self.direction);
        -self.mu * level
    }
}

fn sigmoid(t: f64) -> f64 {
    1.0 / (1.0 + (-t).exp())
}

#[cfg(test)]
mod tests {
    use super::super::relaxed::tests::check_gradient;
    use super::*;

    #[test]
    fn the_gradient_of_the_bias_matches_finite_differences() {
        let bias = Bias::along(&[-1.5, 0.5, -0.5, 1.5], &[-3.0, 2.0, -1.0, 2.0]);
        check_gradient(&[-1.0, 0.7, 0.1, 0.2], |x, gradient| {
            gradient.fill(0.0);
            bias.value_adding_gradient(x, gradient)
        });
    }
}

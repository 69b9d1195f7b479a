//! GnCR: graduated non-convexity on the permutahedron (Evangelopoulos and others, 2017).
//!
//! Frank-Wolfe minimises the loss less μ·‖x‖², with x centred. As μ grows, the problem turns from
//! convex to concave and its minimum moves out to a permutation. With the Huber loss this is HGnCR,
//! which uses the pseudo-Huber function.

use super::relaxed::{Relaxed, add_scaled, difference, dot, parabola_step};
use crate::Result;
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};
use crate::seriation::{Shape, Similarity, components, eigen};

/// The factor by which μ grows each round.
const GROWTH: f64 = 1.05;
/// μ grows by 10⁸ in this many rounds: from the first eigenvalue of the longest chain to the last.
const MAX_ROUNDS: usize = 400;
const STEPS_PER_ROUND: usize = 20;
/// A round ends when the best vertex promises less than this share of the loss.
const TOLERANCE: f64 = 1e-6;

pub(super) fn refine(problem: &mut Problem, start: Order) -> Result<Fit> {
    let relaxed = Relaxed::of(problem).rounded();
    let mut x = start.on_line();
    let mut mu = convex_limit(problem)? / GROWTH;
    let mut fit = problem.unrefined(start);
    for _ in 0..MAX_ROUNDS {
        descend(&relaxed, mu, &mut x);
        let order = Order::by_keys(x.iter().copied(), Shape::Linear);
        problem.offer(&mut fit, &order);
        if difference(&order.on_line(), &x).iter().all(|off| off.abs() < 1e-6) {
            // A vertex that is a minimum stays one for every larger μ.
            break;
        }
        mu *= GROWTH;
    }
    Ok(fit)
}

/// λ₂: up to this μ, 2SUM less μ·‖x‖² is convex. So is the pseudo-Huber loss, near the centre.
fn convex_limit(problem: &Problem) -> Result<f64> {
    // A circle has lost the pairs across its cut, which may have been an item's only ones.
    let line = Similarity::from_sorted_pairs(problem.len(), &problem.pairs);
    let matrix = if components::is_connected(&line) { &line } else { problem.matrix };
    eigen::connectivity(matrix, problem.options)
}

fn descend(relaxed: &Relaxed, mu: f64, x: &mut [f64]) {
    let mut gradient = vec![0.0; x.len()];
    for _ in 0..STEPS_PER_ROUND {
        let loss = relaxed.value_and_gradient::<1>(x, &mut gradient);
        add_scaled(&mut gradient, -2.0 * mu, x);
        let vertex = Order::by_keys(gradient.iter().map(|slope| -slope), Shape::Linear);
        let direction = difference(&vertex.on_line(), x);
        let slope = dot(&gradient, &direction);
        if -slope <= TOLERANCE * loss {
            return;
        }
        let curvature =
            relaxed.curvature_bound(x, &direction) - 2.0 * mu * dot(&direction, &direction);
        add_scaled(x, parabola_step(slope, curvature, 1.0), &direction);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seriation::Options;

    #[test]
    fn the_convex_limit_is_the_first_eigenvalue_of_a_path() {
        let path = Similarity::from_entries(30, (1..30).map(|item| (item - 1, item, 3.0))).unwrap();
        let (part, options) = (components::split(&path).remove(0), Options::default());
        let exact = 3.0 * (2.0 - 2.0 * (std::f64::consts::PI / 30.0).cos());
        let found = convex_limit(&Problem::new(&part, &options)).unwrap();
        assert!((found / exact - 1.0).abs() < 1e-6, "{found} against {exact}");
    }
}

//! Seriation as a quadratic assignment problem, for the methods that hold it in full.

use crate::seriation::order::Order;
use crate::seriation::problem::Problem;

/// Row by row, what a unit of similarity pays between each two ranks of an order like `order`.
pub(super) fn rank_costs(problem: &Problem, order: &Order) -> Vec<f64> {
    let len = order.len();
    let cost = |cell: usize| {
        let distance = order.shape().distance(cell / len, cell % len, len);
        problem.loss.at(distance as f64, problem.delta as f64)
    };
    (0..len * len).map(cost).collect()
}

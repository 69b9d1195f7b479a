//! FAQ: Frank-Wolfe on the Birkhoff polytope (Vogelstein and others, 2015).
//!
//! The loss of a permutation matrix P is ⟨A P B, P⟩ / 2, where B holds the cost between ranks. P is
//! relaxed to a doubly stochastic matrix, each step solves an assignment problem, and a last one
//! finds the permutation nearest to the result.

use super::dense::rank_costs;
use super::relaxed::{add_scaled, dot, parabola_step};
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};
use crate::seriation::{Shape, Similarity};
use crate::{Error, Result};

/// The number of steps that the method's authors use.
const MAX_STEPS: usize = 30;
/// The search ends when the best vertex promises less than this share of the loss.
const TOLERANCE: f64 = 1e-4;

pub(super) fn refine(problem: &mut Problem, start: Order) -> Result<Fit> {
    let (len, shape) = (start.len(), start.shape());
    let costs = rank_costs(problem, &start);
    // Both have a row for each item and a column for each rank.
    let mut mixture = vec![0.0; len * len];
    cells(&start).for_each(|cell| mixture[cell] = 1.0);
    let mut gradient = gradient_at(problem.matrix, &costs, &start);

    let mut fit = problem.unrefined(start);
    for _ in 0..MAX_STEPS {
        let vertex = assignment(&gradient, len, shape, false)?;
        let vertex_gradient = gradient_at(problem.matrix, &costs, &vertex);
        let at_vertex = |gradient: &[f64]| cells(&vertex).map(|cell| gradient[cell]).sum::<f64>();
        let (here, across) = (dot(&gradient, &mixture), at_vertex(&gradient));
        if here - across <= TOLERANCE * here {
            break;
        }
        let step =
            parabola_step(across - here, at_vertex(&vertex_gradient) - 2.0 * across + here, 1.0);
        mixture.iter_mut().chain(&mut gradient).for_each(|x| *x *= 1.0 - step);
        cells(&vertex).for_each(|cell| mixture[cell] += step);
        add_scaled(&mut gradient, step, &vertex_gradient);
        problem.offer(&mut fit, &vertex);
    }
    problem.offer(&mut fit, &assignment(&mixture, len, shape, true)?);
    Ok(fit)
}

/// Where the permutation matrix of `order` has its ones.
fn cells(order: &Order) -> impl Iterator<Item = usize> {
    (0..order.len()).map(|item| item * order.len() + order.rank(item as u32))
}

/// A P B: what each item would pay at each rank, with all others as in `order`.
fn gradient_at(matrix: &Similarity, costs: &[f64], order: &Order) -> Vec<f64> {
    let len = order.len();
    let mut gradient = vec![0.0; len * len];
    for (item, row) in gradient.chunks_mut(len).enumerate() {
        for (other, value) in matrix.neighbours(item) {
            add_scaled(row, value, &costs[order.rank(other as u32) * len..][..len]);
        }
    }
    gradient
}

fn assignment(table: &Vec<f64>, len: usize, shape: Shape, maximise: bool) -> Result<Order> {
    let (_, ranks) = lsap::solve(len, len, table, maximise).map_err(|error| {
        Error::Numerical(format!("faq's assignment failed ({error}); try lwcd"))
    })?;
    Ok(Order::by_keys(ranks.into_iter().map(|rank| rank as f64), shape))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;
    use crate::seriation::tests::permutations;

    #[test]
    fn the_oracle_matches_brute_force() {
        let mut random = generator(2, 0);
        let table: Vec<f64> = (0..36).map(|_| random.random()).collect();
        let total = |order: &Order| cells(order).map(|cell| table[cell]).sum::<f64>();
        let best = permutations(6).into_iter().min_by(|a, b| total(a).total_cmp(&total(b)));
        assert_eq!(assignment(&table, 6, Shape::Linear, false).ok(), best);
    }
}

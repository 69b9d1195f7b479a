//! η-Spectral: the Huber loss by alternating minimisation.
//!
//! Up to constants, Huber(d) is the least of d²/η + η over η ≥ δ. With η fixed that is 2SUM on the
//! matrix A/η, which the spectral order relaxes; with the order fixed, η = max(δ, d).

use crate::Result;
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};

/// On the paper's matrices the loss settles within about 15 rounds.
const MAX_ROUNDS: usize = 30;
/// The paper's γ: the share of the previous η that is kept.
const MEMORY: f64 = 0.5;

pub(super) fn refine(problem: &mut Problem, start: Order) -> Result<Fit> {
    if problem.pairs.iter().all(|pair| start.distance(pair) <= problem.delta) {
        // Every η would be δ, which gives the same order again.
        return Ok(problem.unrefined(start));
    }
    let mut etas = vec![1.0; problem.pairs.len()];
    problem.iterate(start, MAX_ROUNDS, |problem, order| {
        for (eta, pair) in etas.iter_mut().zip(&problem.pairs) {
            let best = order.distance(pair).max(problem.delta) as f64;
            *eta = MEMORY * *eta + (1.0 - MEMORY) * best;
        }
        let modes = problem.modes(order.shape(), |index, pair| pair.value / etas[index])?;
        Ok(modes.order(order.shape()))
    })
}

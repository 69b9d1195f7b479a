//! The default method: cut the shortcuts, order the pieces, and join them again.
//!
//! In a long chain a single distant pair is a short circuit. It folds the spectral order so that
//! the pair looks close, and η-Spectral, which trusts close pairs, cannot undo that. So shortcuts
//! are found beforehand, from neighbourhoods alone. Cutting may also part true neighbours at thin
//! places, but those end up at the ends of pieces, where they can be told from strays.

mod insert;
mod join;
mod polish;
mod support;

use rayon::prelude::*;

use super::Outcome;
use crate::Result;
use crate::seriation::chains::{Chain, Chains};
use crate::seriation::components::{self, Part};
use crate::seriation::problem::{Problem, Refine, Trouble};
use crate::seriation::similarity::Pair;
use crate::seriation::{Loss, Options, Shape, Similarity, diagnosis, shape};
use support::Supported;

/// The least support that keeps a pair in each attempt, and whether it is the repeated support.
/// Lone strays fall below the low thresholds. A bundle of pairs between two stretches supports
/// itself, and needs the high ones.
const ATTEMPTS: [(f64, bool); 4] = [(0.01, true), (0.02, false), (0.1, true), (0.3, false)];
/// Further attempts are made while they take no more than this many pairs in all, a few seconds.
const MAX_PAIRS_TRIED: usize = 8_000_000;

pub(super) fn run(problem: &mut Problem, refine: Refine) -> Result<Outcome> {
    if !could_be_robinson(problem.matrix) {
        return untangle(problem, refine, None);
    }
    let plain = problem.refine_spectral(super::spectral)?;
    if diagnosis::is_robinson(problem.matrix, &plain.order) {
        return Ok(plain.into());
    }
    // What troubled an order that may be thrown away says little about the one that is kept.
    problem.troubles.remove(&Trouble::NoConvergence);
    untangle(problem, refine, Some(Chains::from(&plain.order)))
}

/// Numbered breadth first, a chain or ring has no pair more than a few neighbourhoods apart.
fn could_be_robinson(matrix: &Similarity) -> bool {
    let widest = (0..matrix.len()).map(|item| matrix.degree(item)).max().unwrap_or(0);
    matrix.entries().all(|(a, b, _)| b - a <= 4 * widest)
}

/// The best by R2SUM of `rival` and the attempts at each threshold. `refine` orders the pieces.
pub(super) fn untangle(
    problem: &mut Problem,
    refine: Refine,
    rival: Option<Chains>,
) -> Result<Outcome> {
    let support = support::supported_pairs(problem.matrix, &problem.pairs);
    let count = (MAX_PAIRS_TRIED / support.once.len().max(1)).clamp(1, ATTEMPTS.len());
    let shared: &Problem = problem;
    let attempt = |&(least, is_repeated): &(f64, bool)| {
        let pairs = if is_repeated { &support.repeated } else { &support.once };
        let kept = pairs.iter().filter(|pair| pair.support >= least).map(Supported::weighted);
        assemble(shared, &kept.collect::<Vec<_>>(), refine)
    };
    let attempts: Vec<_> = ATTEMPTS[..count].par_iter().map(attempt).collect();
    let mut candidates: Vec<_> = rival.map(|chains| (chains, Vec::new())).into_iter().collect();
    for attempt in attempts {
        candidates.push(attempt?);
    }

    let cost = |chains: &Chains| chains.r2sum(&problem.pairs, problem.delta);
    let mut history: Vec<_> = candidates.iter().map(|(chains, _)| cost(chains)).collect();
    let best = (0..history.len()).min_by(|&a, &b| history[a].total_cmp(&history[b])).unwrap_or(0);
    let (mut chains, troubles) = candidates.swap_remove(best);
    polish::swap_neighbours(problem, &mut chains);
    history.push(cost(&chains));
    problem.troubles.extend(troubles);
    Ok(Outcome { chains, history })
}

/// Orders the pieces that `kept` holds together, and makes chains of them.
fn assemble(problem: &Problem, kept: &[Pair], refine: Refine) -> Result<(Chains, Vec<Trouble>)> {
    let loss = Some(if problem.loss == Loss::R2Sum { Loss::Huber } else { problem.loss });
    let options = Options { shape: None, loss, ..problem.options.clone() };
    let order_piece = |part: &Part| {
        let mut piece = Problem::new(part, &options);
        let mut order = piece.refine_spectral(refine)?.order;
        if order.shape() == Shape::Circular {
            order = shape::opened(&piece.pairs, &order, piece.delta);
        }
        Ok((Chain::named(&order, &part.items), piece.troubles.contains(&Trouble::NoConvergence)))
    };
    let parts = components::split(&Similarity::from_sorted_pairs(problem.len(), kept));
    let pieces: Vec<Result<_>> = parts.par_iter().map(order_piece).collect();
    let (pieces, rough): (Vec<_>, Vec<_>) = pieces.into_iter().collect::<Result<_>>()?;

    let joined = join::end_to_end(problem, Chains::new(pieces));
    let whole = insert::misplaced_items(problem, &joined);
    let chains = polish::reorder_locally(problem, polish::with_shapes(problem, &whole))?;
    Ok((chains, rough.contains(&true).then_some(Trouble::NoConvergence).into_iter().collect()))
}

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
use crate::seriation::order::Order;
use crate::seriation::problem::{Problem, Refine, Trouble};
use crate::seriation::similarity::Pair;
use crate::seriation::{
    Loss, Method, Options, Shape, Similarity, diagnosis, estimate_delta, shape,
};
use support::{Support, Supported};

/// The least support that keeps a pair in each attempt, and whether it is the repeated support.
/// Lone strays fall below the low thresholds. A bundle of pairs between two stretches supports
/// itself, and needs the high ones.
const ATTEMPTS: [(f64, bool); 4] = [(0.01, true), (0.02, false), (0.1, true), (0.3, false)];
/// Further attempts are made while they take no more than this many pairs in all, a few seconds.
const MAX_PAIRS_TRIED: usize = 8_000_000;
/// The weights have done most of the work, and the local order is redone afterwards.
const ROUNDS_PER_PIECE: usize = 3;

/// If a smaller share of the pairs has support, the rest are no mere strays and still count for δ.
const MIN_SUPPORTED: f64 = 0.4;
/// With a larger share of items unlike the one before, the band is too thin for shared neighbours.
const MAX_BREAKS: f64 = 0.1;

/// The best layout so far, and R2SUM for each that was tried.
struct Search {
    chains: Chains,
    spread: f64,
    /// Whether an eigensolver fell short on the way to `chains`.
    is_rough: bool,
    history: Vec<f64>,
}

impl Search {
    fn new() -> Self {
        Self {
            chains: Chains::new(Vec::new()),
            spread: f64::INFINITY,
            is_rough: false,
            history: Vec::new(),
        }
    }

    /// Tells whether `chains` were kept.
    fn offer(&mut self, problem: &Problem, chains: Chains, is_rough: bool) -> bool {
        self.history.push(chains.r2sum(&problem.pairs, problem.delta));
        let spread =
            chains.spread(&problem.pairs, problem.options.shape.unwrap_or(Shape::Circular));
        let is_better = spread < self.spread;
        if is_better {
            (self.chains, self.spread, self.is_rough) = (chains, spread, is_rough);
        }
        is_better
    }

    /// Offers an order of the whole matrix, which `problem` has just found.
    fn offer_uncut(&mut self, problem: &mut Problem, order: &Order) {
        let is_rough = problem.troubles.remove(&Trouble::NoConvergence);
        self.offer(problem, order.into(), is_rough);
    }
}

pub(super) fn run(problem: &mut Problem, refine: Refine) -> Result<Outcome> {
    if !could_be_robinson(problem.matrix) {
        return untangle(problem, refine, None);
    }
    let plain = problem.refine_spectral(super::spectral)?;
    if diagnosis::is_robinson(problem.matrix, &plain.order) {
        return Ok(plain.into());
    }
    untangle(problem, refine, Some(&plain.order))
}

/// Numbered breadth first, a chain or ring has no pair more than a few neighbourhoods apart.
fn could_be_robinson(matrix: &Similarity) -> bool {
    let widest = (0..matrix.len()).map(|item| matrix.degree(item)).max().unwrap_or(0);
    matrix.entries().all(|(a, b, _)| b - a <= 4 * widest)
}

/// The best of `rival` and the attempts. `refine` orders the pieces.
pub(super) fn untangle(
    problem: &mut Problem,
    refine: Refine,
    rival: Option<&Order>,
) -> Result<Outcome> {
    let support = support::supported_pairs(problem.matrix, &problem.pairs);
    let supported = kept(&support, ATTEMPTS[0]).count();
    if problem.options.delta.is_none()
        && supported as f64 > MIN_SUPPORTED * problem.pairs.len() as f64
    {
        // Counting the strays would widen the band.
        problem.delta = estimate_delta(problem.len(), supported).max(2);
    }
    if problem.options.method == Method::Robust {
        // Orders are refined under R2SUM's convex relaxation.
        problem.loss = Loss::Huber;
    }
    let mut search = Search::new();
    if let Some(order) = rival {
        search.offer_uncut(problem, order);
    }
    let cutting_helped = try_cuts(problem, &support, refine, &mut search)?;
    let breaks = |chain: &Chain| diagnosis::breaks(problem.matrix, &chain.items).len() as f64;
    if !cutting_helped
        || search.chains.all().iter().map(breaks).sum::<f64>() > MAX_BREAKS * problem.len() as f64
    {
        let uncut = problem.refine_spectral(refine)?;
        search.offer_uncut(problem, &uncut.order);
    }

    let Search { mut chains, is_rough, mut history, .. } = search;
    if problem.options.method == Method::Robust {
        polish::swap_neighbours(problem, &mut chains);
    }
    history.push(chains.r2sum(&problem.pairs, problem.delta));
    problem.troubles.extend(is_rough.then_some(Trouble::NoConvergence));
    Ok(Outcome { chains, history })
}

/// Makes attempts, two at a time, until no fold is left. Tells whether any was kept.
fn try_cuts(
    problem: &Problem,
    support: &Support,
    refine: Refine,
    search: &mut Search,
) -> Result<bool> {
    let count = (MAX_PAIRS_TRIED / support.once.len().max(1)).clamp(1, ATTEMPTS.len());
    let attempt = |&attempt| assemble(problem, &kept(support, attempt).collect::<Vec<_>>(), refine);
    let mut helped = false;
    for two in ATTEMPTS[..count].chunks(2) {
        for assembled in two.par_iter().map(attempt).collect::<Vec<_>>() {
            let (chains, is_rough) = assembled?;
            helped |= search.offer(problem, chains, is_rough);
        }
        if !search
            .chains
            .all()
            .iter()
            .any(|chain| diagnosis::is_folded(problem.matrix, &chain.items))
        {
            break;
        }
    }
    Ok(helped)
}

/// The pairs that an attempt keeps, weighted by their support.
fn kept(support: &Support, (least, is_repeated): (f64, bool)) -> impl Iterator<Item = Pair> {
    let pairs = if is_repeated { &support.repeated } else { &support.once };
    pairs.iter().filter(move |pair| pair.support >= least).map(Supported::weighted)
}

/// Orders the pieces that `kept` holds together, and makes chains of them. Also tells whether an
/// eigensolver fell short.
fn assemble(problem: &Problem, kept: &[Pair], refine: Refine) -> Result<(Chains, bool)> {
    let options = Options { shape: None, loss: Some(problem.loss), ..problem.options.clone() };
    let order_piece = |part: &Part| {
        let mut piece = Problem::new(part, &options);
        piece.max_rounds = ROUNDS_PER_PIECE;
        let mut order = piece.refine_spectral(refine)?.order;
        if order.shape() == Shape::Circular {
            order = shape::opened(&piece.pairs, &order, piece.delta);
        }
        Ok((Chain::named(&order, &part.items), piece.troubles.contains(&Trouble::NoConvergence)))
    };
    let parts = components::split(&Similarity::from_sorted_pairs(problem.len(), kept));
    let pieces: Vec<Result<_>> = parts.par_iter().map(order_piece).collect();
    let (pieces, rough): (Vec<_>, Vec<_>) = pieces.into_iter().collect::<Result<_>>()?;

    drop(parts);

    let joined = join::end_to_end(problem, Chains::new(pieces));
    let whole = insert::misplaced_items(problem, &joined);
    let chains = polish::reorder_locally(problem, polish::with_shapes(problem, &whole))?;
    Ok((chains, rough.contains(&true)))
}

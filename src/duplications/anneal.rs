//! The default solver: annealing on the weighted error |A − Z S Zᵀ|, with S fitted along the way.
//!
//! Two searches run side by side. A round of either anneals swaps, anneals segment moves, and fits
//! the model anew; as the order improves the fitted decay sharpens, which improves the order. The
//! explorer melts its genome in each round, and so can leave a wrong large-scale order. The
//! refiner stays cool, and takes over the best genome so far.

mod candidate;
mod cooling;
mod edit;
mod genome;
mod joins;
mod model;
mod proposals;
mod segments;
mod swaps;

use self::candidate::{Candidate, Recipe};
use self::cooling::Cooling;
use self::genome::Genome;
use self::model::Data;
use super::Options;
use super::problem::{Problem, Solution};
use crate::random::generator;
use crate::seriation::contacts::{self, DEFAULT_STRONGEST};
use crate::seriation::{self, Shape};
use crate::{Progress, Result, Silent};

/// The paper's hardest problems, with four copies a bin, need about twelve.
const DEFAULT_ROUNDS: usize = 16;
/// The refiner follows its own start for this many rounds before it takes over a better genome.
const OWN_ROUNDS: usize = 3;
/// Unless rounds are asked for, the search ends when this many have lowered the loss by less than
/// `LEAST_GAIN`.
const PATIENCE: usize = 6;
const LEAST_GAIN: f64 = 0.01;
/// Above this many fragments, a round is too short for a melted genome to set again.
const MAX_MELTED: usize = 1000;
/// Up to this many fragments every order is tried: so few entries cannot steer a fit of the decay.
const MAX_ENUMERATED: usize = 7;

/// What it costs to leave the reference, in shares of the first fit's error for one fragment.
/// Without it, spare copies of a bin are shuffled to fit the noise.
const KINK_COST: f64 = 6.0;

const NO_DECAY: &str = "contacts do not fall with distance in any order found, so it is arbitrary";

// The recipes were tuned on simulated problems of 200 fragments, whose orders melt near 0.15.
const EXPLORE: Recipe = Recipe {
    swaps: Cooling { hot: 0.15, cold: 0.04 },
    sweeps: 1000,
    segments: Cooling { hot: 0.3, cold: 0.01 },
    visits: 20_000,
    with_bias: false,
};
/// Hot enough to undo a genome that is folded on itself, which fits nearly as well as the truth.
const REMELT: Recipe = Recipe { swaps: Cooling { hot: 0.6, cold: 0.08 }, ..EXPLORE };
const REFINE: Recipe = Recipe {
    swaps: Cooling { hot: 0.03, cold: 0.003 },
    sweeps: 300,
    segments: Cooling { hot: 0.1, cold: 0.003 },
    visits: 50_000,
    with_bias: true,
};

pub(super) fn solve(
    problem: &Problem,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Solution> {
    let rounds = options.rounds.unwrap_or(DEFAULT_ROUNDS);
    progress.stage("annealing", Some(rounds as u64));
    let mut data = Data::new(problem);
    let mut search = Search::new(&mut data, options.seed)?;
    let (mut losses, mut residual_by_round) = (Vec::new(), Vec::new());
    for round in 0..rounds {
        // A tiny problem may be solved from the start.
        if round > 0 || !search.best.is_exact(&data) {
            search.run_round(&data, round, options.seed);
        }
        losses.push(search.best.loss(&data));
        residual_by_round.push(search.best.residual);
        progress.advance(1);
        if search.best.is_exact(&data) || options.rounds.is_none() && has_stalled(&losses) {
            break;
        }
    }
    let mut best = search.best;
    best.join_chains(&data);
    Ok(Solution {
        chains: best.genome.chains().map(<[usize]>::to_vec).collect(),
        similarity: best.model.similarity(&best.genome.fragments()),
        residual_by_round,
        warnings: (!best.model.has_decay()).then(|| NO_DECAY.into()).into_iter().collect(),
    })
}

struct Search {
    explorer: Candidate,
    /// The recipes that the explorer takes in turn.
    explore: &'static [Recipe],
    refiner: Candidate,
    best: Candidate,
}

impl Search {
    /// Also sets the cost of leaving the reference, from the error that is left along it.
    fn new(data: &mut Data, seed: u64) -> Result<Self> {
        let problem = data.problem;
        let (seriated, reference) = starts(problem, seed)?;
        let mut refiner = Candidate::fitted(reference.unwrap_or_else(|| seriated.clone()), data);
        if problem.fragments() <= MAX_ENUMERATED {
            let all = Genome::all(&problem.counts).into_iter();
            let fitted = all.map(|genome| Candidate::fitted(genome, data));
            refiner = fitted.min_by(|a, b| a.error.total_cmp(&b.error)).unwrap_or(refiner);
        }
        if problem.follows_reference {
            data.kink_cost = KINK_COST * refiner.error / problem.fragments() as f64;
        }
        let (explorer, explore): (_, &'static [Recipe]) = if problem.fragments() <= MAX_MELTED {
            (Candidate::unfitted(seriated.joined(), problem), &[EXPLORE, EXPLORE, REMELT])
        } else {
            (Candidate::fitted(seriated, data), &[REFINE])
        };
        Ok(Self { explorer, explore, best: refiner.clone(), refiner })
    }

    fn run_round(&mut self, data: &Data, round: usize, seed: u64) {
        let Self { explorer, explore, refiner, best } = self;
        let random = |search: u64| generator(seed, 2 * round as u64 + search);
        let (explored, ()) = rayon::join(
            || {
                explorer.improve(data, &explore[round % explore.len()], &mut random(0));
                explorer.with_bias(data)
            },
            || refiner.improve(data, &REFINE, &mut random(1)),
        );
        for candidate in [&explored, &*refiner] {
            if candidate.loss(data) < best.loss(data) {
                *best = candidate.clone();
            }
        }
        if round >= OWN_ROUNDS {
            *refiner = best.clone();
        }
    }
}

/// The copies stacked along a seriation of the bins, and along the reference if that is known.
fn starts(problem: &Problem, seed: u64) -> Result<(Genome, Option<Genome>)> {
    let entries = problem.contacts.upper().filter(|&(_, _, value)| value > 0.0);
    let strongest = contacts::prepare(problem.bins(), entries, 0.0, DEFAULT_STRONGEST)?.similarity;
    let method = seriation::Method::EtaSpectral;
    let options =
        seriation::Options { method, shape: Some(Shape::Linear), seed, ..Default::default() };
    let components = seriation::seriate(&strongest, &options, &Silent)?.components;
    let seriated: Vec<_> = components.into_iter().flat_map(|component| component.items).collect();
    let reference: Vec<_> = (0..problem.bins()).collect();
    let stacked = |bins| Genome::layered(bins, &problem.counts);
    Ok((stacked(&seriated), problem.follows_reference.then(|| stacked(&reference))))
}

fn has_stalled(losses: &[f64]) -> bool {
    losses.last_chunk().is_some_and(|recent: &[f64; PATIENCE + 1]| {
        recent[PATIENCE] > (1.0 - LEAST_GAIN) * recent[0]
    })
}

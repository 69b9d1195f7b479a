//! The default solver: annealing on the weighted error |A − Z S Zᵀ|, with S fitted along the way.
//!
//! Two searches run side by side. A round of either anneals swaps, anneals segment moves, and fits
//! the model anew; as the order improves the fitted decay sharpens, which improves the order. The
//! explorer melts its genome in each round, and so can leave a wrong large-scale order. The
//! refiner stays cool, and takes over the best genome so far.
//!
//! The error takes each entry's noise to be its own. Domains and loops break that rule, and the
//! search would explain them with junctions. So if bins have places on a reference, the junctions
//! of the breakpoint graph are kept, and the paths through them are searched. The free search runs
//! too only where no domains show.

mod candidate;
mod cooling;
mod edit;
mod genome;
mod joins;
mod model;
mod phasing;
mod proposals;
mod segments;
mod swaps;

use self::candidate::{Candidate, Recipe};
use self::cooling::Cooling;
use self::genome::{BREAK, Genome};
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

/// A free search must leave less than this share of the error of the breakpoint graph's genome.
/// Lesser gains come from fitting compartments, as by joining homologues end to end.
const CLEARLY_BETTER: f64 = 0.5;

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

/// The best genome of a search, and its residual after each round.
type Found = (Candidate, Vec<f64>);

/// Solves a problem whose bins have no known places.
pub(super) fn solve(
    problem: &Problem,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Solution> {
    let mut data = Data::new(problem);
    let found = search(&mut data, None, options, progress)?;
    Ok(solution(found, &data))
}

/// Solves a problem from the `chains` of its breakpoint graph.
pub(super) fn solve_from(
    problem: &Problem,
    chains: &[Vec<usize>],
    has_domains: bool,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Solution> {
    let mut data = Data::new(problem);
    let mut found = phase(&mut data, chains, options, progress);
    if !has_domains && !found.0.is_exact(&data) {
        let free = search(&mut data, Some(&found.0), options, progress)?;
        if free.0.error < CLEARLY_BETTER * found.0.error {
            found = free;
        }
    }
    Ok(solution(found, &data))
}

/// Searches all genomes, from `start` too if there is one.
fn search(
    data: &mut Data,
    start: Option<&Candidate>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Found> {
    let rounds = options.rounds.unwrap_or(DEFAULT_ROUNDS);
    progress.stage("annealing", Some(rounds as u64));
    let mut search = Search::new(data, start, options.seed)?;
    let (mut losses, mut residual_by_round) = (Vec::new(), Vec::new());
    for round in 0..rounds {
        // A tiny problem may be solved from the start.
        if round > 0 || !search.best.is_exact(data) {
            search.run_round(data, round, options.seed);
        }
        losses.push(search.best.loss(data));
        residual_by_round.push(search.best.residual);
        progress.advance(1);
        if search.best.is_exact(data) || options.rounds.is_none() && has_stalled(&losses) {
            break;
        }
    }
    let mut best = search.best;
    best.join_chains(data);
    Ok((best, residual_by_round))
}

/// Searches the genomes that have the junctions of `chains`.
fn phase(
    data: &mut Data,
    chains: &[Vec<usize>],
    options: &Options,
    progress: &dyn Progress,
) -> Found {
    let rounds = options.rounds.unwrap_or(DEFAULT_ROUNDS);
    progress.stage("phasing junctions", Some(rounds as u64));
    let mut best = Candidate::fitted(Genome::of_chains(chains), data).with_bias(data);
    data.kink_cost = kink_cost(&best, data.problem);
    let mut residual_by_round = Vec::new();
    for round in 0..rounds {
        let before = best.genome.clone();
        best.phase(data, &mut generator(options.seed, round as u64));
        residual_by_round.push(best.residual);
        progress.advance(1);
        if options.rounds.is_none() && best.genome == before {
            break;
        }
    }
    (best, residual_by_round)
}

fn kink_cost(first: &Candidate, problem: &Problem) -> f64 {
    KINK_COST * first.error / problem.fragments() as f64
}

fn solution((best, residual_by_round): Found, data: &Data) -> Solution {
    Solution {
        chains: best.genome.chains().map(<[usize]>::to_vec).collect(),
        similarity: best.model.similarity(&best.genome.fragments()),
        normal: (data.problem.normal_copies > 0.0).then(|| best.model.predict(data, &[])),
        residual_by_round,
        warnings: (!best.model.has_decay()).then(|| NO_DECAY.into()).into_iter().collect(),
    }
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
    fn new(data: &mut Data, start: Option<&Candidate>, seed: u64) -> Result<Self> {
        let problem = data.problem;
        let (seriated, reference) = starts(problem, seed)?;
        let mut refiner = Candidate::fitted(reference.unwrap_or_else(|| seriated.clone()), data);
        if problem.fragments() <= MAX_ENUMERATED {
            let all = Genome::all(&problem.counts).into_iter();
            let fitted = all.map(|genome| Candidate::fitted(genome, data));
            refiner = fitted.min_by(|a, b| a.error.total_cmp(&b.error)).unwrap_or(refiner);
        }
        if problem.follows_reference {
            data.kink_cost = kink_cost(&refiner, problem);
        }
        let refiner =
            start.filter(|start| start.loss(data) < refiner.loss(data)).cloned().unwrap_or(refiner);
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
    let reference: Vec<_> =
        problem.reference.chromosomes().flat_map(|bins| bins.chain([BREAK])).collect();
    let stacked = |bins| Genome::layered(bins, &problem.counts);
    Ok((stacked(&seriated), problem.follows_reference.then(|| stacked(&reference))))
}

fn has_stalled(losses: &[f64]) -> bool {
    losses.last_chunk().is_some_and(|recent: &[f64; PATIENCE + 1]| {
        recent[PATIENCE] > (1.0 - LEAST_GAIN) * recent[0]
    })
}

//! A genome with its fitted model, and one round of improving both.

use super::cooling::Cooling;
use super::genome::Genome;
use super::model::{Data, Model};
use super::swaps::Swaps;
use super::{joins, phasing, segments};
use crate::duplications::problem::Problem;
use crate::random::Generator;

/// Caps on each stage of a round, so that it takes about a second however large the genome is:
/// swaps times bins, visits of segment moves to pairs of fragments, and fit steps times pairs.
const MAX_SWAP_WORK: usize = 400_000_000;
const MAX_SEGMENT_WORK: usize = 25_000_000;
const MAX_FIT_WORK: usize = 1_000_000;
const MIN_FIT_STEPS: usize = 4;
const MAX_FIT_STEPS: usize = 100;

/// With fewer bins, biases could fit the few entries of any order.
const MIN_BIASED_BINS: usize = 10;

/// Settles the fragments around new junctions, and ends colder than any swap costs.
const QUENCH: Cooling = Cooling { hot: 0.01, cold: 1e-5 };
const QUENCH_SWEEPS: usize = 60;

/// An error below this share of one fragment's worth leaves no fragment out of place.
const EXACT: f64 = 0.005;

/// How a round anneals. Temperatures are in the landscape's unit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Recipe {
    pub(super) swaps: Cooling,
    /// Swaps tried for each fragment.
    pub(super) sweeps: usize,
    pub(super) segments: Cooling,
    /// The work of segment moves for each fragment, in visits to pairs of fragments.
    pub(super) visits: usize,
    /// Whether bins get biases. Those hide that bins near a chain's end have fewer contacts.
    pub(super) with_bias: bool,
}

#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) genome: Genome,
    pub(super) model: Model,
    /// The weighted squared error, and its root relative to the contacts without weights.
    pub(super) error: f64,
    pub(super) residual: f64,
}

impl Candidate {
    /// With a model that owes nothing to the genome.
    pub(super) fn unfitted(genome: Genome, problem: &Problem) -> Self {
        Self { genome, model: Model::guess(problem), error: f64::INFINITY, residual: 1.0 }
    }

    pub(super) fn fitted(genome: Genome, data: &Data) -> Self {
        Self::unfitted(genome, data.problem).with_bias(data)
    }

    /// This genome under the full model, by which all candidates are compared.
    pub(super) fn with_bias(&self, data: &Data) -> Self {
        let mut fitted = self.clone();
        fitted.fit(data, true);
        fitted
    }

    pub(super) fn improve(&mut self, data: &Data, recipe: &Recipe, random: &mut Generator) {
        self.swap(data, recipe.swaps, recipe.sweeps, random);
        self.fit(data, recipe.with_bias);
        let landscape = self.model.landscape(data, &self.genome.fragments());
        let work = MAX_SEGMENT_WORK.min(recipe.visits * data.problem.fragments());
        self.genome =
            segments::anneal(self.genome.clone(), landscape, recipe.segments, work, random);
        self.swap(data, QUENCH, QUENCH_SWEEPS, random);
        self.fit(data, recipe.with_bias);
    }

    /// Improves the genome without changing its junctions.
    pub(super) fn phase(&mut self, data: &Data, random: &mut Generator) {
        let landscape = self.model.landscape(data, &self.genome.fragments());
        self.genome =
            phasing::improve(self.genome.clone(), landscape, &data.problem.reference, random);
        self.fit(data, true);
    }

    /// Closes the breaks that some contacts span.
    pub(super) fn join_chains(&mut self, data: &Data) {
        let mut landscape = self.model.landscape(data, &self.genome.fragments());
        self.genome = joins::join(&self.genome, &mut landscape, &data.problem.reference);
        self.fit(data, true);
    }

    pub(super) fn loss(&self, data: &Data) -> f64 {
        self.error + data.kink_cost * data.kinks.count(self.genome.elements()) as f64
    }

    pub(super) fn is_exact(&self, data: &Data) -> bool {
        self.error <= EXACT * self.model.unit(data, &self.genome.fragments())
    }

    fn fit(&mut self, data: &Data, with_bias: bool) {
        let fragments = self.genome.fragments();
        let steps = (MAX_FIT_WORK / fragments.len().pow(2)).clamp(MIN_FIT_STEPS, MAX_FIT_STEPS);
        let with_bias = with_bias && data.problem.bins() >= MIN_BIASED_BINS;
        self.model.fit(data, &fragments, steps, with_bias);
        let predicted = self.model.predict(data, &fragments);
        self.error = data.error(&predicted);
        self.residual = data.problem.residual(&predicted);
    }

    fn swap(&mut self, data: &Data, cooling: Cooling, sweeps: usize, random: &mut Generator) {
        let mut fragments = self.genome.fragments();
        let mut landscape = self.model.landscape(data, &fragments);
        let moves = (sweeps * fragments.len()).min(MAX_SWAP_WORK / data.problem.bins());
        Swaps::new(&mut landscape, &mut fragments).anneal(cooling, moves, random);
        self.genome.refill(&fragments);
    }
}

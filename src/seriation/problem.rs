//! What all methods share while they order one connected component.

use std::collections::BTreeSet;

use super::eigen::{Modes, Solver};
use super::order::Order;
use super::similarity::Pair;
use super::{Loss, Options, Shape, Similarity, estimate_delta, shape};
use crate::Result;

/// A round that lowers the loss by less than this share has made no progress.
const PROGRESS: f64 = 1e-4;
/// Rounds without progress after which a method gives up on an order with stray pairs.
const PATIENCE: usize = 4;

/// Numerical trouble that still left a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    WideRange,
    NoConvergence,
    EqualEigenvalues,
}

impl Trouble {
    /// A sentence for each kind, given the kinds that each component met.
    pub(super) fn warnings(mut met: Vec<Self>) -> Vec<String> {
        met.sort();
        let sentence = |same: &[Self]| {
            let what = match same[0] {
                Self::WideRange => {
                    "similarities span too wide a range for the eigensolver, so the extremes were \
                     clipped; if they matter, take a root or a logarithm first"
                }
                Self::NoConvergence => "the eigensolver did not converge, so the order is rough",
                Self::EqualEigenvalues => {
                    "eigenvalues are equal, as in a clique or a star, so other orders fit as well"
                }
            };
            format!("in {} component{}, {what}", same.len(), if same.len() == 1 { "" } else { "s" })
        };
        met.chunk_by(|a, b| a == b).map(sentence).collect()
    }
}

/// An order, and the loss after each round that led to it.
#[derive(Debug, Clone)]
pub(super) struct Fit {
    pub(super) order: Order,
    pub(super) history: Vec<f64>,
}

/// Improves on an order, and keeps its shape.
pub(super) type Refine = fn(&mut Problem, Order) -> Result<Fit>;

/// One connected component, and the state that its rounds share.
pub(super) struct Problem<'a> {
    pub(super) matrix: &'a Similarity,
    pub(super) pairs: Vec<Pair>,
    pub(super) options: &'a Options,
    pub(super) loss: Loss,
    pub(super) delta: usize,
    pub(super) troubles: BTreeSet<Trouble>,
    solver: Option<Solver>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(matrix: &'a Similarity, options: &'a Options) -> Self {
        let estimate = || estimate_delta(matrix.len(), matrix.pair_count());
        Self {
            matrix,
            pairs: matrix.pairs(),
            options,
            loss: options.chosen_loss(),
            delta: options.delta.unwrap_or_else(estimate),
            troubles: BTreeSet::new(),
            solver: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.matrix.len()
    }

    pub(super) fn cost(&self, loss: Loss, order: &Order) -> f64 {
        loss.of(&self.pairs, order, self.delta)
    }

    /// The solver, set to the Laplacian in which the pair at each index has the given weight.
    pub(super) fn weighted(&mut self, weight: impl Fn(usize, &Pair) -> f64) -> Result<&mut Solver> {
        let solver = match self.solver.take() {
            Some(solver) => solver,
            None => Solver::new(self.matrix, &self.pairs, self.options)?,
        };
        let solver = self.solver.insert(solver);
        solver.set_weights(self.pairs.iter().enumerate().map(|(k, pair)| weight(k, pair)))?;
        Ok(solver)
    }

    /// Multiplies by the inverse of the Laplacian that was last `weighted`, or nearly so.
    pub(super) fn precondition<const D: usize>(&self, vectors: &mut [[f64; D]]) {
        if let Some(solver) = &self.solver {
            solver.precondition(vectors);
        }
    }

    /// The eigenvectors that an order of this `shape` needs, under the given weights.
    pub(super) fn modes(
        &mut self,
        shape: Shape,
        weight: impl Fn(usize, &Pair) -> f64,
    ) -> Result<Modes> {
        let modes = self.weighted(weight)?.modes(shape)?;
        if !modes.converged {
            self.troubles.insert(Trouble::NoConvergence);
        }
        Ok(modes)
    }

    /// Runs `refine` from the spectral order, as a line, a circle or both.
    pub(super) fn refine_spectral(&mut self, refine: Refine) -> Result<Fit> {
        if self.len() <= 2 {
            let shape = self.options.shape.unwrap_or(Shape::Linear);
            return Ok(self.unrefined(Order::new((0..self.len() as u32).collect(), shape)));
        }
        let modes = self.modes(self.options.shape.unwrap_or(Shape::Circular), |_, p| p.value)?;
        let fit = match self.options.shape {
            Some(shape) => refine(self, modes.order(shape))?,
            None => self.refine_either_shape(&modes, refine)?,
        };
        if modes.clipped {
            self.troubles.insert(Trouble::WideRange);
        }
        if modes.are_ambiguous(fit.order.shape()) {
            self.troubles.insert(Trouble::EqualEigenvalues);
        }
        Ok(fit)
    }

    fn refine_either_shape(&mut self, modes: &Modes, refine: Refine) -> Result<Fit> {
        let (line, circle) = (modes.order(Shape::Linear), modes.order(Shape::Circular));
        let likelier = self.choose(self.unrefined(line.clone()), self.unrefined(circle.clone()));
        if !self.has_strays(&likelier.order) {
            return refine(self, likelier.order);
        }
        let (line, circle) = (refine(self, line)?, refine(self, circle)?);
        Ok(self.choose(line, circle))
    }

    /// The better fit by R2SUM. A circle that does not hold together competes as a line.
    fn choose(&self, line: Fit, mut circle: Fit) -> Fit {
        let opened = shape::opened(&self.pairs, &circle.order, self.delta);
        if !shape::ends_meet(&self.pairs, &opened, self.delta) {
            circle.order = opened;
        }
        let cost = |fit: &Fit| self.cost(Loss::R2Sum, &fit.order);
        if cost(&circle) < cost(&line) { circle } else { line }
    }

    pub(super) fn unrefined(&self, order: Order) -> Fit {
        Fit { history: vec![self.cost(self.loss, &order)], order }
    }

    /// Whether some pair lies farther apart than its items' neighbours could explain.
    fn has_strays(&self, order: &Order) -> bool {
        self.pairs.iter().any(|pair| {
            let (distance, (a, b)) = (order.distance(pair), pair.items());
            distance > self.delta && distance > self.matrix.degree(a) + self.matrix.degree(b)
        })
    }

    /// Repeats `round` on the latest order until the loss stops falling, and keeps the best order.
    pub(super) fn iterate(
        &mut self,
        start: Order,
        max_rounds: usize,
        mut round: impl FnMut(&mut Self, &Order) -> Result<Order>,
    ) -> Result<Fit> {
        let patience = if self.has_strays(&start) { PATIENCE } else { 1 };
        let mut best = self.unrefined(start.clone());
        let (mut latest, mut lowest, mut idle) = (start, best.history[0], 0);
        while idle < patience && best.history.len() <= max_rounds {
            latest = round(self, &latest)?;
            let loss = self.cost(self.loss, &latest);
            best.history.push(loss);
            idle = if loss < lowest * (1.0 - PROGRESS) { 0 } else { idle + 1 };
            if loss < lowest {
                (lowest, best.order) = (loss, latest.clone());
            }
        }
        Ok(best)
    }
}

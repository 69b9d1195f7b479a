//! What all methods share while they order one connected component.

use std::collections::BTreeSet;

use super::components::Part;
use super::eigen::{self, Modes, Solver};
use super::order::Order;
use super::similarity::Pair;
use super::{Loss, Options, Shape, Similarity, diagnosis, estimate_delta, shape, ties};
use crate::Result;
use crate::machine::short_sort::ShortSort;

/// A round that lowers the loss by less than this share has made no progress.
const PROGRESS: f64 = 1e-4;
/// Rounds without progress after which a method gives up on an order with stray pairs.
const PATIENCE: usize = 4;

/// Rounds for a rough order. The first ones discount the pairs that lie farthest apart.
const ROUGH_ROUNDS: usize = 3;

/// Trouble that still left a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    WideRange,
    NoConvergence,
    EqualEigenvalues,
    Hubs,
}

impl Trouble {
    /// A sentence for each kind, given the kinds that each component met.
    pub(super) fn warnings(mut met: Vec<Self>) -> Vec<String> {
        met.short_sort_by(Ord::cmp);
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
                Self::Hubs => {
                    "some items are similar to a large share of the others, so they were left out \
                     of the ordering and then put in the middle of those"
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
    /// The loss of `order` when it was found.
    lowest: f64,
}

/// Improves on an order, and keeps its shape.
pub(super) type Refine = fn(&mut Problem, Order) -> Result<Fit>;

/// One connected component, and the state that its rounds share.
pub(super) struct Problem<'a> {
    pub(super) matrix: &'a Similarity,
    /// Each item's number in the matrix that the component came from.
    pub(super) names: &'a [u32],
    pub(super) pairs: Vec<Pair>,
    pub(super) options: &'a Options,
    pub(super) loss: Loss,
    pub(super) delta: usize,
    /// A limit on `iterate` beside the method's own.
    pub(super) max_rounds: usize,
    pub(super) troubles: BTreeSet<Trouble>,
    solver: Option<Solver>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(part: &'a Part, options: &'a Options) -> Self {
        let matrix = &part.matrix;
        let estimate = || estimate_delta(matrix.len(), matrix.pair_count());
        Self {
            matrix,
            names: &part.items,
            pairs: matrix.pairs(),
            options,
            loss: options.chosen_loss(),
            delta: options.delta.unwrap_or_else(estimate),
            max_rounds: if options.rough { ROUGH_ROUNDS } else { usize::MAX },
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

    /// The eigenvectors under the similarities themselves.
    pub(super) fn plain_modes(&mut self, shape: Shape) -> Result<Modes> {
        let common = eigen::common_weight(self.matrix);
        self.modes(shape, |_, pair| pair.value - common)
    }

    /// Runs `refine` from the spectral order, as a line, a circle or both.
    pub(super) fn refine_spectral(&mut self, refine: Refine) -> Result<Fit> {
        if self.len() <= 2 {
            let shape = self.options.shape.unwrap_or(Shape::Linear);
            return Ok(self.unrefined(Order::identity(self.len(), shape)));
        }
        let modes = self.plain_modes(self.options.shape.unwrap_or(Shape::Circular))?;
        let line = || ties::spectral_line(self.matrix, &modes, self.options);
        let fit = match self.options.shape {
            Some(Shape::Linear) => refine(self, line()?)?,
            Some(Shape::Circular) => refine(self, modes.order(Shape::Circular))?,
            None => self.refine_either(line()?, modes.order(Shape::Circular), refine)?,
        };
        if modes.clipped {
            self.troubles.insert(Trouble::WideRange);
        }
        if modes.are_ambiguous(fit.order.shape()) {
            self.troubles.insert(Trouble::EqualEigenvalues);
        }
        Ok(fit)
    }

    fn refine_either(&mut self, line: Order, circle: Order, refine: Refine) -> Result<Fit> {
        if diagnosis::is_robinson(self.matrix, &line) {
            return refine(self, line);
        }
        let likelier = self.choose(self.unrefined(line.clone()), self.unrefined(circle.clone()));
        // The methods that do not scale are too slow to run twice.
        if self.options.rough
            || self.options.method.max_items().is_some()
            || !self.has_strays(&likelier.order)
        {
            return refine(self, likelier.order);
        }
        let (line, circle) = (refine(self, line)?, refine(self, circle)?);
        Ok(self.choose(line, circle))
    }

    /// Runs a method that knows only lines. A circle is cut at its weakest point for it, and the
    /// pairs across the cut are left out.
    pub(super) fn refine_as_line(&mut self, start: Order, refine: Refine) -> Result<Fit> {
        if start.shape() == Shape::Linear {
            return refine(self, start);
        }
        let line = shape::opened(&self.pairs, &start, self.delta);
        let uncut = self.pairs.iter().filter(|pair| line.distance(pair) == start.distance(pair));
        let uncut = uncut.copied().collect();
        let all = std::mem::replace(&mut self.pairs, uncut);
        let fit = refine(self, line);
        self.pairs = all;
        fit.map(|fit| Fit { order: fit.order.rotated(0, Shape::Circular), ..fit })
    }

    /// The better fit by R2SUM. A circle that does not hold together competes as a line.
    fn choose(&self, line: Fit, mut circle: Fit) -> Fit {
        let ends_meet = |order: &Order| shape::ends_meet(&self.pairs, order, self.delta);
        let opened = shape::opened(&self.pairs, &circle.order, self.delta);
        if !ends_meet(&opened) {
            circle.order = opened;
        }
        let cost = |fit: &Fit| self.cost(Loss::R2Sum, &fit.order);
        // Strays can bend a line until its ends interleave, which looks like a closed seam. A true
        // circle shows by the line being folded, or closed as well.
        let is_credible = || {
            !self.has_strays(&circle.order)
                || shape::is_doubled(&self.pairs, &line.order, &circle.order, self.delta)
                || ends_meet(&line.order)
        };
        if cost(&circle) < cost(&line) && is_credible() { circle } else { line }
    }

    pub(super) fn unrefined(&self, order: Order) -> Fit {
        let lowest = self.cost(self.loss, &order);
        Fit { order, history: vec![lowest], lowest }
    }

    /// Records a round, and keeps its order if it is the best yet. Tells whether that was progress.
    pub(super) fn offer(&self, fit: &mut Fit, order: &Order) -> bool {
        let (loss, before) = (self.cost(self.loss, order), fit.lowest);
        fit.history.push(loss);
        if loss < before {
            (fit.lowest, fit.order) = (loss, order.clone());
        }
        loss < before * (1.0 - PROGRESS)
    }

    pub(super) fn has_strays(&self, order: &Order) -> bool {
        diagnosis::has_strays(self.matrix, &self.pairs, order, self.delta)
    }

    /// Repeats `round` on the latest order until the loss stops falling, and keeps the best order.
    pub(super) fn iterate(
        &mut self,
        mut latest: Order,
        max_rounds: usize,
        mut round: impl FnMut(&mut Self, &Order) -> Result<Order>,
    ) -> Result<Fit> {
        let mut fit = self.unrefined(latest.clone());
        if diagnosis::is_robinson(self.matrix, &latest) {
            return Ok(fit);
        }
        let patience = if self.has_strays(&latest) { PATIENCE } else { 1 };
        let mut idle = 0;
        for _ in 0..max_rounds.min(self.max_rounds) {
            let next = round(self, &latest)?;
            idle = if self.offer(&mut fit, &next) { 0 } else { idle + 1 };
            // Rounds on which the eigensolver fails are slow, and gain nothing.
            if idle == patience || next == latest || self.troubles.contains(&Trouble::NoConvergence)
            {
                break;
            }
            latest = next;
        }
        Ok(fit)
    }
}

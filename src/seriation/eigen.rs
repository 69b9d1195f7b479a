//! The lowest eigenvectors of a connected graph's Laplacian, for a sequence of weights.
//!
//! A chain of n items has a spectral gap near 1/n², so every path here works with the inverse of
//! the Laplacian: exactly where its Cholesky factor stays sparse, and roughly elsewhere. The
//! symbolic factorisation and the vectors carry over from one set of weights to the next.

#[cfg(feature = "arpack")]
mod arpack;
mod block;
mod cholesky;
mod factor;
mod in_place;
mod inverse_iteration;
mod laplacian;
mod lobpcg;

use super::order::Order;
use super::similarity::Pair;
use super::{Eigensolver, Options, Shape, Similarity};
use crate::random::{Generator, generator};
use crate::{Error, Result};
use block::{Block, Row};
use cholesky::Cholesky;
use factor::Factor;
pub(super) use in_place::modes_in_place;
use laplacian::Laplacian;

/// Up to this size a dense decomposition is quicker than iterating.
const MAX_DENSE_ITEMS: usize = 12;
/// Several times what a band with random strays needs; it bounds the time on hopeless input.
const MAX_STEPS: usize = 300;
/// Eigenvalues closer than this share of their size count as equal.
const EQUAL: f64 = 1e-7;

/// Eigenpairs by rising eigenvalue, without the constant vector.
#[derive(Clone)]
pub(super) struct Modes {
    vectors: Block,
    values: Row,
    pub(super) converged: bool,
    /// Whether some weights were brought into a range that the arithmetic can hold.
    pub(super) clipped: bool,
}

impl Modes {
    fn new(vectors: Block, values: Row, converged: bool) -> Self {
        Self { vectors, values, converged, clipped: false }
    }

    pub(super) fn order(&self, shape: Shape) -> Order {
        Order::of_points(&self.vectors, shape)
    }

    /// An item's entry in the lowest vector.
    pub(super) fn fiedler(&self, item: u32) -> f64 {
        self.vectors[item as usize][0]
    }

    /// Whether an eigenvector that the order does not use is as good as one that it does.
    pub(super) fn are_ambiguous(&self, shape: Shape) -> bool {
        let (used, next) = (self.values[needed(shape) - 1], self.values[needed(shape)]);
        (next - used).abs() < EQUAL * used
    }
}

fn needed(shape: Shape) -> usize {
    match shape {
        Shape::Linear => 1,
        Shape::Circular => 2,
    }
}

/// What to take off every similarity. A part that all pairs have changes no eigenvector, but crowds
/// the eigenvalues.
pub(super) fn common_weight(matrix: &Similarity) -> f64 {
    0.99 * matrix.floor()
}

/// The modes of a connected matrix of three or more items, under its own similarities.
pub(super) fn plain_modes(matrix: &Similarity, shape: Shape, options: &Options) -> Result<Modes> {
    let (pairs, common) = (matrix.pairs(), common_weight(matrix));
    let mut solver = Solver::new(matrix, &pairs, options)?;
    solver.set_weights(pairs.iter().map(|pair| pair.value - common))?;
    solver.modes(shape)
}

/// λ₂, the least eigenvalue above zero, of a connected matrix of three or more items.
pub(super) fn connectivity(matrix: &Similarity, options: &Options) -> Result<f64> {
    let pairs = matrix.pairs();
    let mut solver = Solver::new(matrix, &pairs, options)?;
    solver.set_weights(pairs.iter().map(|pair| pair.value))?;
    Ok(solver.modes(Shape::Linear)?.values[0] * solver.laplacian.unit)
}

/// When an iteration may stop.
#[derive(Clone, Copy)]
struct Goal {
    /// How many of the lowest vectors must converge.
    vectors: usize,
    /// Their relative residual.
    tolerance: f64,
    /// The most steps of LOBPCG.
    steps: usize,
}

impl Goal {
    fn new(shape: Shape, len: usize, is_rough: bool) -> Self {
        // The error left is made of the next few modes, which are smooth and swap no neighbours in
        // a long chain. A small matrix may be dense, with near ties, and costs little.
        Self {
            vectors: needed(shape),
            tolerance: match (len > 500, is_rough) {
                (false, false) => 1e-9,
                (false, true) => 1e-4,
                (true, false) => 1e-5,
                (true, true) => 1e-2,
            },
            steps: MAX_STEPS,
        }
    }

    fn is_met(self, residuals: Row) -> bool {
        residuals[..self.vectors].iter().all(|&residual| residual <= self.tolerance)
    }
}

/// Solves eigenproblems and linear systems on one pattern of pairs.
pub(super) struct Solver {
    choice: Eigensolver,
    is_rough: bool,
    laplacian: Laplacian,
    /// Absent if the exact factor would cost too much.
    cholesky: Option<Cholesky>,
    factor: Factor,
    previous: Option<Block>,
    random: Generator,
}

impl Solver {
    /// `pairs` are those of `matrix`, which is connected and has at least three items.
    pub(super) fn new(matrix: &Similarity, pairs: &[Pair], options: &Options) -> Result<Self> {
        let cholesky = match options.eigensolver {
            Eigensolver::Lobpcg => None,
            Eigensolver::Auto => Cholesky::plan(matrix, pairs, cholesky::cheap(pairs.len()))?,
            Eigensolver::Cholesky | Eigensolver::Arpack => {
                let plan = Cholesky::plan(matrix, pairs, cholesky::bearable(pairs.len()))?;
                Some(plan.ok_or_else(|| too_much_fill(options.eigensolver))?)
            }
        };
        Ok(Self {
            choice: options.eigensolver,
            is_rough: options.rough,
            laplacian: Laplacian::new(matrix.len(), pairs),
            factor: cholesky.as_ref().map(Cholesky::blank_factor).unwrap_or_default(),
            cholesky,
            previous: None,
            random: generator(options.seed, 0),
        })
    }

    /// Takes a weight for each pair, and factorises.
    pub(super) fn set_weights(&mut self, weights: impl Iterator<Item = f64>) -> Result<()> {
        self.laplacian.set_weights(weights);
        match &self.cholesky {
            Some(cholesky) => cholesky.factorise(&self.laplacian, &mut self.factor)?,
            None => self.factor = Factor::approximate(&self.laplacian, &mut self.random),
        }
        Ok(())
    }

    /// Multiplies by the pseudo-inverse of the Laplacian, or by an estimate of it.
    pub(super) fn precondition<const D: usize>(&self, vectors: &mut [[f64; D]]) {
        self.factor.solve(vectors);
        vectors.as_flattened_mut().iter_mut().for_each(|x| *x /= self.laplacian.unit);
    }

    /// The eigenpairs that an order of this shape needs, and rough ones above them.
    pub(super) fn modes(&mut self, shape: Shape) -> Result<Modes> {
        let len = self.laplacian.len();
        let mut modes = if len <= MAX_DENSE_ITEMS {
            self.laplacian.dense_modes()?
        } else {
            self.iterate(Goal::new(shape, len, self.is_rough))?
        };
        if !modes.vectors.as_flattened().iter().all(|x| x.is_finite()) {
            return Err(breakdown());
        }
        modes.clipped = self.laplacian.clipped;
        self.previous = Some(modes.vectors.clone());
        Ok(modes)
    }

    fn iterate(&mut self, goal: Goal) -> Result<Modes> {
        let len = self.laplacian.len();
        let mut start =
            self.previous.take().unwrap_or_else(|| block::random(len, &mut self.random));
        if self.choice == Eigensolver::Arpack {
            #[cfg(feature = "arpack")]
            return arpack::modes(&self.factor, &start, goal);
            #[cfg(not(feature = "arpack"))]
            return Err(super::options::without_arpack());
        }
        if self.cholesky.is_some() {
            let modes = inverse_iteration::modes(&self.factor, start, goal, &mut self.random)?;
            if modes.converged {
                return Ok(modes);
            }
            // Close eigenvalues slow plain iteration down far more than they do LOBPCG.
            start = modes.vectors;
        }
        lobpcg::modes(|x| self.laplacian.times(x), &self.factor, start, goal, &mut self.random)
    }
}

fn too_much_fill(choice: Eigensolver) -> Error {
    Error::Limit(format!(
        "this matrix has too many distant pairs for --eigensolver {choice} to factorise; use auto"
    ))
}

fn breakdown() -> Error {
    Error::Numerical(
        "the eigensolver broke down; narrow the range of the similarities or try another \
         --eigensolver"
            .into(),
    )
}

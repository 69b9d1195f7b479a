//! The locally optimal block preconditioned conjugate gradient method (LOBPCG).
//!
//! Each step takes the best vectors in the span of the current ones, their preconditioned
//! residuals and the previous step.

use std::array::from_fn;

use faer::Mat;

use super::block::{
    Block, Row, Square, WIDTH, add_scaled, centre, decompose, gram, orthonormalise, times,
};
use super::factor::Factor;
use super::{Goal, Modes, breakdown};
use crate::Result;
use crate::random::Generator;

/// The residual that rounding in the small projected problem still allows.
const ATTAINABLE: f64 = 1e-6;
/// Directions of the search space with a smaller squared length are rounding noise.
const NEGLIGIBLE: f64 = 1e-10;

/// Vectors and their products with the Laplacian.
struct Span {
    vectors: Block,
    images: Block,
}

/// `laplacian` multiplies by the Laplacian.
pub(super) fn modes(
    laplacian: impl Fn(&[Row]) -> Block,
    factor: &Factor,
    mut x: Block,
    goal: Goal,
    random: &mut Generator,
) -> Result<Modes> {
    let goal = Goal { tolerance: goal.tolerance.max(ATTAINABLE), ..goal };
    let span = |vectors: Block| Span { images: laplacian(&vectors), vectors };
    let mut previous: Option<Span> = None;
    let mut values = Row::default();
    for step in 0..goal.steps {
        let current = span(x);
        let projected = gram(&current.vectors, &current.images);
        values = from_fn(|k| projected[k][k]);
        let (corrections, residuals) = corrections(&current, values, factor);
        // Only after a step are the vectors sorted by their eigenvalues.
        if step > 0 && goal.is_met(residuals) {
            return Ok(Modes::new(current.vectors, values, true));
        }
        let mut basis = vec![current, span(corrections)];
        basis.extend(previous);
        let shares = best_combination(&basis)?;
        let moved = Span {
            vectors: combine(basis[1..].iter().map(|span| &span.vectors), &shares[1..]),
            images: combine(basis[1..].iter().map(|span| &span.images), &shares[1..]),
        };
        x = combine(basis.iter().map(|span| &span.vectors), &shares);
        centre(&mut x);
        orthonormalise(&mut x, random);
        previous = Some(moved);
    }
    Ok(Modes::new(x, values, false))
}

/// The preconditioned residuals, and their energy relative to that of the vectors.
fn corrections(current: &Span, values: Row, factor: &Factor) -> (Block, Row) {
    let residual = |(x, image): (&Row, &Row)| from_fn(|k| image[k] - values[k] * x[k]);
    let residuals: Block = current.vectors.iter().zip(&current.images).map(residual).collect();
    let mut corrections = residuals.clone();
    factor.solve(&mut corrections);
    let energy = gram(&residuals, &corrections);
    (corrections, from_fn(|k| (energy[k][k] / values[k]).abs().sqrt()))
}

/// Rayleigh-Ritz: each span's share in the lowest vectors of all together.
fn best_combination(basis: &[Span]) -> Result<Vec<Square>> {
    let lengths = products(basis, |span| &span.vectors);
    let energies = products(basis, |span| &span.images);
    let size = lengths.nrows();
    let scale: Vec<_> = (0..size)
        .map(|k| if lengths[(k, k)] > 0.0 { lengths[(k, k)].sqrt().recip() } else { 0.0 })
        .collect();
    let (squares, axes) =
        decompose(&Mat::from_fn(size, size, |a, b| lengths[(a, b)] * scale[a] * scale[b]))?;
    let dropped = squares.partition_point(|&square| square < NEGLIGIBLE);
    if size - dropped < WIDTH {
        return Err(breakdown());
    }
    let orthonormal = Mat::from_fn(size, size - dropped, |a, b| {
        scale[a] * axes[(a, b + dropped)] / squares[b + dropped].sqrt()
    });
    let (_, lowest) = decompose(&(orthonormal.transpose() * &energies * &orthonormal))?;
    let shares = orthonormal * lowest;
    Ok((0..basis.len())
        .map(|span| from_fn(|a| from_fn(|b| shares[(span * WIDTH + a, b)])))
        .collect())
}

/// The symmetric matrix of products between all vectors and one `side` of all spans.
fn products(basis: &[Span], side: impl Fn(&Span) -> &Block) -> Mat<f64> {
    let lower: Vec<Vec<Square>> = (0..basis.len())
        .map(|a| basis[..=a].iter().map(|span| gram(&basis[a].vectors, side(span))).collect())
        .collect();
    let size = basis.len() * WIDTH;
    Mat::from_fn(size, size, |a, b| {
        let (a, b) = (a.max(b), a.min(b));
        lower[a / WIDTH][b / WIDTH][a % WIDTH][b % WIDTH]
    })
}

fn combine<'a>(blocks: impl Iterator<Item = &'a Block>, shares: &[Square]) -> Block {
    let mut sum = Block::new();
    for (block, share) in blocks.zip(shares) {
        sum.resize(block.len(), Row::default());
        sum.iter_mut().zip(block).for_each(|(sum, row)| add_scaled(sum, 1.0, times(row, share)));
    }
    sum
}

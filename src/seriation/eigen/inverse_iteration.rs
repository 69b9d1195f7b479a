//! Shift-invert block iteration with the exact factor.
//!
//! It never multiplies by the Laplacian, so the tiny steps at the ends of a long chain keep their
//! digits. A block, unlike Lanczos, finds both of a ring's two equal eigenvalues.

use std::array::from_fn;

use faer::Mat;

use super::block::{Block, Row, Square, WIDTH, decompose, gram, orthonormalise, times};
use super::factor::Factor;
use super::{Goal, Modes};
use crate::Result;
use crate::machine::vectors::vectorised;
use crate::random::Generator;

/// A chain or a ring gains nearly a digit a step. What needs more has close eigenvalues.
const MAX_STEPS: usize = 25;

/// `x` has centred orthonormal columns.
pub(super) fn modes(
    factor: &Factor,
    x: Block,
    goal: Goal,
    random: &mut Generator,
) -> Result<Modes> {
    vectorised(
        #[inline(always)]
        || iterate(factor, x, goal, random),
    )
}

#[inline(always)]
fn iterate(factor: &Factor, mut x: Block, goal: Goal, random: &mut Generator) -> Result<Modes> {
    let mut y = x.clone();
    let mut values = Row::default();
    for _ in 0..MAX_STEPS {
        y.copy_from_slice(&x);
        factor.solve(&mut y);
        let projected = gram(&x, &y);
        let (negated, turn) = decompose(&Mat::from_fn(WIDTH, WIDTH, |a, b| -projected[a][b]))?;
        let turn: Square = from_fn(|a| from_fn(|b| turn[(a, b)]));
        values = from_fn(|k| negated[k].abs().max(f64::MIN_POSITIVE).recip());

        let mut squares = Row::default();
        for (x, y) in x.iter_mut().zip(&y) {
            let (before, after) = (times(x, &turn), times(y, &turn));
            for k in 0..WIDTH {
                squares[k] += (after[k] * values[k] - before[k]).powi(2);
            }
            *x = after;
        }
        orthonormalise(&mut x, random);
        if goal.is_met(squares.map(f64::sqrt)) {
            return Ok(Modes::new(x, values, true));
        }
    }
    Ok(Modes::new(x, values, false))
}

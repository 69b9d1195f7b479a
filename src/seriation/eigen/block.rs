//! A few vectors stored item by item, so that one pass over a sparse matrix serves them all.

use std::array::from_fn;

use faer::{Mat, Side};
use rand::RngExt;

use super::breakdown;
use crate::Result;
use crate::random::Generator;

/// A circle needs two vectors. Two more make those converge by the gap to the fifth.
pub(super) const WIDTH: usize = 4;

pub(super) type Row = [f64; WIDTH];
pub(super) type Block = Vec<Row>;
pub(super) type Square = [Row; WIDTH];

/// A column that keeps less than this share of its square norm after projection is dependent.
const DEPENDENT: f64 = 1e-26;

/// Random orthonormal columns that sum to zero.
pub(super) fn random(len: usize, random: &mut Generator) -> Block {
    let mut block: Block = (0..len).map(|_| from_fn(|_| random.random())).collect();
    centre(&mut block);
    orthonormalise(&mut block, random);
    block
}

/// `x += factor * y`
#[inline(always)]
pub(super) fn add_scaled<const D: usize>(x: &mut [f64; D], factor: f64, y: [f64; D]) {
    for k in 0..D {
        x[k] += factor * y[k];
    }
}

/// Makes each column sum to zero.
#[inline(always)]
pub(super) fn centre<const D: usize>(block: &mut [[f64; D]]) {
    let mut sum = [0.0; D];
    block.iter().for_each(|&row| add_scaled(&mut sum, 1.0, row));
    let share = -1.0 / block.len() as f64;
    block.iter_mut().for_each(|row| add_scaled(row, share, sum));
}

/// `xᵀ y`
#[inline(always)]
pub(super) fn gram(x: &[Row], y: &[Row]) -> Square {
    let mut product = Square::default();
    for (x, &y) in x.iter().zip(y) {
        for k in 0..WIDTH {
            add_scaled(&mut product[k], x[k], y);
        }
    }
    product
}

/// `row * square`
#[inline(always)]
pub(super) fn times(row: &Row, square: &Square) -> Row {
    let mut product = Row::default();
    for k in 0..WIDTH {
        add_scaled(&mut product, row[k], square[k]);
    }
    product
}

/// Gram-Schmidt on centred columns. One that depends on those before it is drawn anew.
#[inline(always)]
pub(super) fn orthonormalise(block: &mut [Row], random: &mut Generator) {
    for column in 0..WIDTH {
        // A second pass is needed only if the first cancelled most of the column.
        for _ in 0..4 {
            let kept = project_out_earlier(block, column);
            if kept > 1e-4 {
                break;
            }
            if kept.is_nan() || kept < DEPENDENT {
                block.iter_mut().for_each(|row| row[column] = random.random());
            }
            centre(block);
        }
    }
}

/// Also normalises the column. Returns the share of its square norm that was left.
#[inline(always)]
fn project_out_earlier(block: &mut [Row], column: usize) -> f64 {
    let mut overlaps = Row::default();
    block.iter().for_each(|&row| add_scaled(&mut overlaps, row[column], row));
    let earlier: [f64; WIDTH - 1] = from_fn(|k| if k < column { overlaps[k] } else { 0.0 });
    let mut after = 0.0;
    for row in block.iter_mut() {
        row[column] -= (earlier[0] * row[0] + earlier[1] * row[1]) + earlier[2] * row[2];
        after += row[column] * row[column];
    }
    if after > 0.0 {
        let scale = after.sqrt().recip();
        block.iter_mut().for_each(|row| row[column] *= scale);
    }
    after / overlaps[column]
}

/// The rising eigenvalues of a small symmetric matrix, and its eigenvectors as columns.
pub(super) fn decompose(matrix: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    if !matrix.is_all_finite() {
        return Err(breakdown());
    }
    let eigen = matrix.self_adjoint_eigen(Side::Lower).map_err(|_| breakdown())?;
    Ok((eigen.S().column_vector().iter().copied().collect(), eigen.U().to_owned()))
}

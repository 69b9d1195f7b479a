//! The modes of a dense matrix, with no memory beside it but a few vectors.

use rayon::prelude::*;

use super::block::{self, Block, Row, add_scaled};
use super::factor::Factor;
use super::{Goal, Modes, common_weight, lobpcg};
use crate::Result;
use crate::random::generator;
use crate::seriation::{Options, Shape, Similarity};

/// A matrix whose weight is spread widely converges in half as many. One that needs more is a narrow
/// band, which is better ordered without its background.
const MAX_STEPS: usize = 40;

/// The modes of a connected matrix by LOBPCG, which may stop short of convergence.
pub(in crate::seriation) fn modes_in_place(
    matrix: &Similarity,
    options: &Options,
) -> Result<Modes> {
    let (len, common) = (matrix.len(), common_weight(matrix));
    let most = matrix.entries().fold(0.0, |most, (_, _, value)| value.max(most));
    let scale = (most - common).max(f64::MIN_POSITIVE).recip();
    let weights = |item| matrix.neighbours(item).map(move |(b, v)| (b, (v - common) * scale));
    let times = |x: &[Row]| -> Block {
        let row = |item: usize| {
            let mut product = Row::default();
            for (other, weight) in weights(item) {
                let mut apart = x[item];
                add_scaled(&mut apart, -1.0, x[other]);
                add_scaled(&mut product, weight, apart);
            }
            product
        };
        (0..len).into_par_iter().map(row).collect()
    };
    // The least degree keeps an item that is like no other from overflowing the preconditioner.
    let degree = |item| weights(item).map(|(_, weight)| weight).sum::<f64>().max(f64::EPSILON);
    let factor = Factor::diagonal((0..len).map(degree).collect());
    let mut random = generator(options.seed, 0);
    let start = block::random(len, &mut random);
    let goal = Goal::new(options.shape.unwrap_or(Shape::Linear), len, options.rough);
    let goal = Goal { steps: MAX_STEPS, ..goal };
    lobpcg::modes(times, &factor, start, goal, &mut random)
}

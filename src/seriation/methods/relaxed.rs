//! The losses as smooth functions of real positions, and arithmetic on vectors of them.

use crate::seriation::Loss;
use crate::seriation::similarity::Pair;

/// The loss of items at `points`; its gradient replaces `gradient`.
pub(super) fn loss_and_gradient<const D: usize>(
    pairs: &[Pair],
    (loss, delta): (Loss, f64),
    points: &[[f64; D]],
    gradient: &mut [[f64; D]],
) -> f64 {
    gradient.fill([0.0; D]);
    let mut total = 0.0;
    for pair in pairs {
        let (a, b) = pair.items();
        let apart: [f64; D] = std::array::from_fn(|axis| points[a][axis] - points[b][axis]);
        let distance = if D == 1 { apart[0].abs() } else { dot(&apart, &apart).sqrt() };
        total += pair.value * loss.at(distance, delta);
        let pull = 2.0 * pair.value * loss.damping(distance, delta);
        add_scaled(&mut gradient[a], pull, &apart);
        add_scaled(&mut gradient[b], -pull, &apart);
    }
    total
}

#[inline]
pub(super) fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// `x += factor * y`
#[inline]
pub(super) fn add_scaled(x: &mut [f64], factor: f64, y: &[f64]) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x += factor * y);
}

/// `x - y`
pub(super) fn difference(x: &[f64], y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x - y).collect()
}

//! What an order shows about itself: that it is perfect, or that distant pairs have bent it.

use super::order::Order;
use super::similarity::Pair;
use super::{Shape, Similarity};

/// A fold interleaves two stretches, so that about every second item is unlike the next. A few
/// missing pairs do not put this many such breaks within this many ranks.
const FOLD_BREAKS: usize = 5;
const FOLD_RANKS: usize = 16;

/// Whether similarity never rises on the way out from any item. No order has a lower loss then.
pub(super) fn is_robinson(matrix: &Similarity, order: &Order) -> bool {
    let len = order.len();
    let mut window = Vec::new();
    (0..len).all(|item| {
        let (degree, rank) = (matrix.degree(item), order.rank(item as u32));
        window.clear();
        window.resize(2 * degree + 1, 0.0);
        window[degree] = f64::INFINITY;
        for (other, value) in matrix.neighbours(item) {
            let other = order.rank(other as u32);
            let distance = order.shape().distance(rank, other, len);
            if distance > degree {
                return false;
            }
            let wraps = order.shape() == Shape::Circular && distance != rank.abs_diff(other);
            window[if (other > rank) != wraps { degree + distance } else { degree - distance }] =
                value;
        }
        window[..=degree].is_sorted() && window[degree..].is_sorted_by(|a, b| a >= b)
    })
}

/// Whether some pair lies farther apart than δ, and than its items' neighbours could explain or
/// than a quarter of the order.
pub(super) fn has_strays(matrix: &Similarity, pairs: &[Pair], order: &Order, delta: usize) -> bool {
    pairs.iter().any(|pair| {
        let (distance, (a, b)) = (order.distance(pair), pair.items());
        distance > delta && distance > (matrix.degree(a) + matrix.degree(b)).min(order.len() / 4)
    })
}

/// The ranks whose item is not similar to the one before.
pub(super) fn breaks(matrix: &Similarity, items: &[u32]) -> Vec<usize> {
    let unlike = |&rank: &usize| matrix.get(items[rank - 1] as usize, items[rank] as usize) == 0.0;
    (1..items.len()).filter(unlike).collect()
}

/// Whether two stretches are interleaved somewhere, as when a shortcut has pulled them together.
pub(super) fn is_folded(matrix: &Similarity, items: &[u32]) -> bool {
    breaks(matrix, items).windows(FOLD_BREAKS).any(|run| run[FOLD_BREAKS - 1] - run[0] < FOLD_RANKS)
}

//! The criteria that orders are judged by, and the bandwidth that they depend on.

use serde::Serialize;

use super::order::Order;
use super::similarity::Pair;
use super::{Shape, Similarity};
use crate::{Error, Result};

/// What a pair pays, per unit of similarity, for lying apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The squared distance.
    TwoSum,
    /// The squared distance up to δ, and linear beyond.
    Huber,
    /// The squared distance up to δ, and constant beyond.
    R2Sum,
}

impl Loss {
    /// Every loss.
    pub const ALL: &[Self] = &[Self::TwoSum, Self::Huber, Self::R2Sum];

    /// The name that `--loss` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::TwoSum => "2sum",
            Self::Huber => "huber",
            Self::R2Sum => "r2sum",
        }
    }

    #[inline]
    pub(super) fn at(self, distance: f64, delta: f64) -> f64 {
        let within = if distance < delta { distance } else { delta };
        match self {
            Self::TwoSum => distance * distance,
            Self::Huber => within * (2.0 * distance - within),
            Self::R2Sum => within * within,
        }
    }

    /// The slope of the loss over that of the squared distance: the weight that turns this loss
    /// into 2SUM near `distance`.
    #[inline]
    pub(super) fn damping(self, distance: f64, delta: f64) -> f64 {
        match self {
            Self::Huber if distance > delta => delta / distance,
            Self::R2Sum if distance > delta => 0.0,
            _ => 1.0,
        }
    }

    pub(super) fn of(self, pairs: &[Pair], order: &Order, delta: usize) -> f64 {
        let cost = |pair: &Pair| pair.value * self.at(order.distance(pair) as f64, delta as f64);
        pairs.iter().fold(0.0, |sum, pair| sum + cost(pair))
    }
}

/// The paper's criteria for one order; lower is better. Each pair counts once.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Losses {
    /// Similarity times squared distance.
    #[serde(rename = "2sum")]
    pub two_sum: f64,
    /// As 2SUM up to distance δ, and linear beyond.
    pub huber: f64,
    /// As 2SUM up to distance δ, and constant beyond.
    pub r2sum: f64,
}

impl Losses {
    /// Counts one more pair.
    pub(super) fn add(&mut self, similarity: f64, distance: usize, delta: usize) {
        let cost = |loss: Loss| similarity * loss.at(distance as f64, delta as f64);
        self.two_sum += cost(Loss::TwoSum);
        self.huber += cost(Loss::Huber);
        self.r2sum += cost(Loss::R2Sum);
    }
}

/// The narrowest band round the diagonal of `len` items that has room for more than `pairs` pairs.
pub fn estimate_delta(len: usize, pairs: usize) -> usize {
    let mut room = 0;
    let widest = len.saturating_sub(1).max(1);
    let holds_more = |delta: &usize| {
        room += len - delta;
        room > pairs
    };
    (1..widest).find(holds_more).unwrap_or(widest)
}

/// The criteria for `items` in the given order. Pairs with an item that is not listed do not count.
///
/// # Errors
///
/// An item is listed twice or is not in the matrix.
pub fn score(matrix: &Similarity, items: &[usize], shape: Shape, delta: usize) -> Result<Losses> {
    let mut ranks = vec![None; matrix.len()];
    for (rank, &item) in items.iter().enumerate() {
        match ranks.get_mut(item) {
            Some(slot @ None) => *slot = Some(rank),
            _ => {
                return Err(Error::Data(format!(
                    "item {item} is listed twice or lies outside a matrix of {} items",
                    matrix.len()
                )));
            }
        }
    }
    let mut losses = Losses::default();
    for (a, b, value) in matrix.entries() {
        if let (Some(a), Some(b)) = (ranks[a], ranks[b]) {
            losses.add(value, shape.distance(a, b, items.len()), delta);
        }
    }
    Ok(losses)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_match_sums_done_by_hand() {
        let matrix = Similarity::from_entries(6, [(0, 1, 3.0), (0, 4, 2.0), (1, 5, 7.0)]).unwrap();
        let line = score(&matrix, &[0, 1, 2, 3, 4], Shape::Linear, 2).unwrap();
        assert_eq!(line, Losses { two_sum: 35.0, huber: 27.0, r2sum: 11.0 });
        let circle = score(&matrix, &[0, 1, 2, 3, 4], Shape::Circular, 2).unwrap();
        assert_eq!(circle, Losses { two_sum: 5.0, huber: 5.0, r2sum: 5.0 });
        assert!(score(&matrix, &[0, 0], Shape::Linear, 2).is_err());
        assert!(score(&matrix, &[6], Shape::Linear, 2).is_err());
    }

    #[test]
    fn delta_is_the_first_band_with_room_to_spare() {
        assert_eq!([8, 9, 16, 17, 45].map(|pairs| estimate_delta(10, pairs)), [1, 2, 2, 3, 9]);
        assert_eq!([0, 1, 2].map(|len| estimate_delta(len, 0)), [1, 1, 1]);
    }
}

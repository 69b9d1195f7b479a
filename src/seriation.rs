//! Ordering the items of a similarity matrix.

mod similarity;

use serde::Serialize;

pub use similarity::Similarity;

/// Whether an order has two ends or none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// The first and last items are farthest apart.
    Linear,
    /// The last item neighbours the first.
    Circular,
}

/// The paper's criteria for one order; lower is better.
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

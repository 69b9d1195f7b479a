//! A permutation together with its inverse, along a line or round a circle.

use std::f64::consts::TAU;

use super::similarity::Pair;

/// Whether an order has two ends or none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The first and last items are farthest apart.
    Linear,
    /// The last item neighbours the first.
    Circular,
}

impl Shape {
    /// Both shapes.
    pub const ALL: &[Self] = &[Self::Linear, Self::Circular];

    /// The name that `--shape` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Circular => "circular",
        }
    }

    /// How far apart two ranks of `len` lie; on a circle, the short way round.
    #[inline]
    pub fn distance(self, a: usize, b: usize, len: usize) -> usize {
        let along = a.abs_diff(b);
        match self {
            Self::Linear => along,
            Self::Circular => along.min(len.saturating_sub(along)),
        }
    }
}

/// Items `0..len` along a line or round a circle.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Order {
    items: Vec<u32>,
    ranks: Vec<u32>,
    shape: Shape,
}

impl Order {
    /// `items` is a permutation.
    pub(super) fn new(items: Vec<u32>, shape: Shape) -> Self {
        let mut ranks = vec![0; items.len()];
        for (&item, rank) in items.iter().zip(0..) {
            ranks[item as usize] = rank;
        }
        Self { items, ranks, shape }
    }

    pub(super) fn identity(len: usize, shape: Shape) -> Self {
        Self::new((0..len as u32).collect(), shape)
    }

    /// Items by rising key; equal keys leave them as they are numbered.
    pub(super) fn by_keys(keys: impl IntoIterator<Item = f64>, shape: Shape) -> Self {
        let mut keyed: Vec<(f64, u32)> = keys.into_iter().zip(0..).collect();
        keyed.sort_by(|x, y| x.0.total_cmp(&y.0));
        Self::new(keyed.into_iter().map(|(_, item)| item).collect(), shape)
    }

    /// The order of points: along the first axis for a line, by angle in the first two for a circle.
    pub(super) fn of_points<const D: usize>(points: &[[f64; D]], shape: Shape) -> Self {
        let key = |point: &[f64; D]| match (shape, point.as_slice()) {
            (Shape::Circular, [x, y, ..]) => y.atan2(*x),
            _ => point[0],
        };
        Self::by_keys(points.iter().map(key), shape)
    }

    /// Each item's rank, less the mean rank.
    pub(super) fn on_line(&self) -> Vec<f64> {
        let middle = (self.len() as f64 - 1.0) / 2.0;
        self.ranks.iter().map(|&rank| f64::from(rank) - middle).collect()
    }

    /// Each item's two coordinates on a circle round the origin whose neighbours are 1 apart.
    pub(super) fn on_circle(&self) -> Vec<f64> {
        let radius = self.len() as f64 / TAU;
        let place = |&rank: &u32| {
            let (sine, cosine) = (f64::from(rank) / radius).sin_cos();
            [radius * cosine, radius * sine]
        };
        self.ranks.iter().flat_map(place).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn items(&self) -> &[u32] {
        &self.items
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    #[inline]
    pub(super) fn rank(&self, item: u32) -> usize {
        self.ranks[item as usize] as usize
    }

    /// How many ranks apart a pair lies; on a circle, the short way round.
    #[inline]
    pub(super) fn distance(&self, pair: &Pair) -> usize {
        self.shape.distance(self.rank(pair.a), self.rank(pair.b), self.len())
    }

    /// The same sequence in another shape, starting at rank `first`.
    pub(super) fn rotated(&self, first: usize, shape: Shape) -> Self {
        Self::new([&self.items[first..], &self.items[..first]].concat(), shape)
    }
}

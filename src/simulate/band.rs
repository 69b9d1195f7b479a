//! The paper's test matrices: a band of ones, and stray ones outside it.

use std::collections::HashSet;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::random::generator;
use crate::seriation::Shape;
use crate::{Error, Result};

/// About 2 GB of memory and 3 GB of text.
const MAX_PAIRS: f64 = 2e8;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
    pub(crate) items: usize,
    /// Items fewer than this many ranks apart are similar, as in the paper's tables.
    pub(crate) delta: usize,
    /// The number of stray pairs over n − δ − 1: the paper's s/s_lim.
    pub(crate) noise: f64,
    pub(crate) shape: Shape,
    pub(crate) seed: u64,
}

pub(crate) struct Band {
    /// The pairs of similarity 1, sorted, each with its lower item first.
    pub(crate) pairs: Vec<(u32, u32)>,
    /// The items in their true order. Their numbers say nothing about it.
    pub(crate) truth: Vec<u32>,
}

pub(crate) fn simulate(options: &Options) -> Result<Band> {
    let strays = stray_count(options)?;
    let &Options { items, delta, shape, seed, .. } = options;
    let mut random = generator(seed, 0);
    let mut truth: Vec<u32> = (0..items as u32).collect();
    truth.shuffle(&mut random);
    let pair = |a: usize, b: usize| (truth[a].min(truth[b]), truth[a].max(truth[b]));

    let mut pairs = Vec::new();
    for rank in 0..items {
        let end = if shape == Shape::Circular { rank + delta } else { items.min(rank + delta) };
        pairs.extend((rank + 1..end).map(|other| pair(rank, other % items)));
    }
    let mut drawn = HashSet::new();
    while drawn.len() < strays {
        let (a, b) = (random.random_range(0..items), random.random_range(0..items));
        if shape.distance(a, b, items) >= delta && drawn.insert(pair(a, b)) {
            pairs.push(pair(a, b));
        }
    }
    pairs.sort_unstable();
    Ok(Band { pairs, truth })
}

fn stray_count(&Options { items, delta, noise, shape, .. }: &Options) -> Result<usize> {
    let widest = if shape == Shape::Circular { items / 2 } else { items.saturating_sub(1) };
    if !(2..=widest).contains(&delta) {
        return Err(Error::Usage(format!(
            "--delta {delta} does not suit {items} items; it must be at least 2, and below the \
             number of items, or at most half of it for a circle"
        )));
    }
    let (n, width) = (items as f64, delta as f64);
    let strays = (noise * (n - width - 1.0)).floor();
    let room = match shape {
        Shape::Linear => (n - width) * (n - width + 1.0) / 2.0,
        Shape::Circular => n * (n + 1.0 - 2.0 * width) / 2.0,
    };
    if !(0.0..=room).contains(&strays) {
        return Err(Error::Usage(format!(
            "--noise {noise} asks for {strays} stray pairs; there is room for 0 to {room}"
        )));
    }
    if n * (width - 1.0) + strays > MAX_PAIRS {
        return Err(Error::Limit(format!(
            "the matrix would have more than {MAX_PAIRS} pairs; lower --items, --delta or --noise"
        )));
    }
    Ok(strays as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_band_is_full_and_the_strays_are_counted() {
        for (shape, in_band) in [(Shape::Linear, 29 + 28 + 27), (Shape::Circular, 90)] {
            let band =
                simulate(&Options { items: 30, delta: 4, noise: 2.0, shape, seed: 1 }).unwrap();
            let rank = |item| band.truth.iter().position(|&other| other == item).unwrap();
            let close =
                band.pairs.iter().filter(|&&(a, b)| shape.distance(rank(a), rank(b), 30) < 4);
            assert_eq!((close.count(), band.pairs.len()), (in_band, in_band + 50));
            assert!(band.pairs.is_sorted_by(|x, y| x < y));
        }
    }
}

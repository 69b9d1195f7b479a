//! Seeded matrices whose true order is known.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::random::{Generator, generator};
use crate::seriation::{Component, Shape, Similarity};
use crate::simulate::band;

pub(super) struct Known {
    pub(super) matrix: Similarity,
    /// The items in their true order.
    truth: Vec<usize>,
    shape: Shape,
}

impl Known {
    pub(super) fn band(items: usize, delta: usize, noise: f64, shape: Shape, seed: u64) -> Self {
        let band = band::simulate(&band::Options { items, delta, noise, shape, seed }).unwrap();
        let entries = band.pairs.iter().map(|&(a, b)| (a as usize, b as usize, 1.0));
        let matrix = Similarity::from_entries(items, entries).unwrap();
        Self { matrix, truth: band.truth.iter().map(|&item| item as usize).collect(), shape }
    }

    /// Overlaps of weight 1 to 100 between unit intervals, in stretches with from 1 to `densest`
    /// neighbours a side, and `strays` between the given ranks.
    pub(super) fn intervals(
        len: usize,
        densest: f64,
        shape: Shape,
        strays: &[(usize, usize)],
    ) -> Self {
        let mut random = generator(len as u64, 0);
        let mut gaps = Vec::new();
        while gaps.len() < len {
            let density = random.random_range(1.0..=densest);
            gaps.extend((0..50).map(|_| random.random_range(0.51..0.99) / density));
        }
        let mut entries: Vec<_> = strays.iter().map(|&(a, b)| (a, b, 30.0)).collect();
        for a in 0..len {
            let mut overlap = 1.0;
            for b in a + 1..if shape == Shape::Circular { a + len } else { len } {
                overlap -= gaps[(b - 1) % len];
                if overlap <= 0.0 {
                    break;
                }
                entries.push((a, b % len, 1.0 + 99.0 * overlap));
            }
        }
        let (matrix, truth) = shuffled(len, entries, &mut random);
        Self { matrix, truth, shape }
    }

    /// A full matrix: the largest `distance` between two ranks, less each.
    pub(super) fn of_distances(
        len: usize,
        shape: Shape,
        mut distance: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let cells = (0..len).flat_map(|a| (0..a).map(move |b| (a, b)));
        let mut entries: Vec<_> = cells.map(|(a, b)| (a, b, distance(a, b))).collect();
        let most = entries.iter().fold(f64::MIN, |most, entry| entry.2.max(most));
        entries.iter_mut().for_each(|entry| entry.2 = most - entry.2);
        let (matrix, truth) = shuffled(len, entries, &mut generator(len as u64, 0));
        Self { matrix, truth, shape }
    }

    /// The mean distance of an item from its true rank, under the best flip and rotation. Ranks
    /// are matched at the first few items, so a poor order may be overrated in its error.
    pub(super) fn displacement(&self, found: &Component) -> f64 {
        let len = self.truth.len();
        let mut ranks = vec![0; len];
        self.truth.iter().enumerate().for_each(|(rank, &item)| ranks[item] = rank);
        let forwards: Vec<_> = found.items.iter().map(|&item| ranks[item]).collect();
        let backwards = forwards.iter().rev().copied().collect();
        let error = |ranks: Vec<usize>| {
            let turn =
                |at: usize| if self.shape == Shape::Circular { ranks[at] + len - at } else { 0 };
            let total = |turn: usize| {
                let apart = |(at, &rank)| self.shape.distance((turn + at) % len, rank, len);
                ranks.iter().enumerate().map(apart).sum::<usize>()
            };
            (0..ranks.len().min(9)).map(turn).map(total).min().unwrap()
        };
        error(forwards).min(error(backwards)) as f64 / len as f64
    }
}

fn shuffled(
    len: usize,
    entries: Vec<(usize, usize, f64)>,
    random: &mut Generator,
) -> (Similarity, Vec<usize>) {
    let mut truth: Vec<_> = (0..len).collect();
    truth.shuffle(random);
    let renamed = entries.into_iter().map(|(a, b, value)| (truth[a], truth[b], value));
    (Similarity::from_entries(len, renamed).unwrap(), truth)
}

/// A shuffled sum of square blocks on the diagonal: sparse or full, with ties and nested groups.
pub(super) fn robinson(len: usize, random: &mut Generator) -> Similarity {
    let widest = random.random_range(2..=len);
    let mut block = |_| {
        let first = random.random_range(0..len);
        (first..first + random.random_range(2..=widest), f64::from(random.random_range(1..20)))
    };
    let mut blocks: Vec<_> = (0..len * [1, 2, 8][len % 3] / 2).map(&mut block).collect();
    blocks.push((0..len, f64::from(random.random_range(0..2)) * 50.0));
    let value = |a, b| {
        let covering = blocks.iter().filter(|(block, _)| block.contains(&a) && block.contains(&b));
        covering.fold(0.0, |sum, (_, height)| sum + height)
    };
    let entries =
        (0..len).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| (a, b, value(a, b)));
    shuffled(len, entries.collect(), random).0
}

/// By the definition, cell by cell.
pub(super) fn is_robinson(matrix: &Similarity, items: &[usize]) -> bool {
    let at = |a: usize, b: usize| matrix.get(items[a], items[b]);
    (0..items.len())
        .all(|a| (a + 2..items.len()).all(|b| at(a, b) <= at(a, b - 1).min(at(a + 1, b))))
}

//! How far each pair is borne out by the neighbours that its two items share.

use std::cmp::Ordering;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use crate::seriation::Similarity;
use crate::seriation::similarity::Pair;

/// Each round weighs the shared neighbours by the support of the round before. On the paper's
/// noisiest bands one round leaves the order half right, and six make it right.
const ROUNDS: usize = 6;
/// A pair with less support no longer sways any other.
const NEGLIGIBLE: f64 = 1e-3;
/// A smaller group of neighbours may be chance, and is no reason to cut the others.
const MIN_GROUP: usize = 3;
/// Items times squared neighbours, the work of one round; this much takes about 0.1 s.
const MAX_WORK: f64 = 1e7;
/// However large the matrix, an item keeps this many neighbours.
const MIN_NEIGHBOURS: usize = 64;

#[derive(Clone)]
pub(super) struct Supported {
    pair: Pair,
    /// From 0, for items that have nothing else in common, to 1 for items that are alike.
    pub(super) support: f64,
}

impl Supported {
    pub(super) fn weighted(&self) -> Pair {
        Pair { value: (self.pair.value * self.support).max(f64::MIN_POSITIVE), ..self.pair }
    }
}

/// The pairs that are no bridges and have some support, in the order of the matrix.
pub(super) struct Support {
    /// After one round. It is gentle with the thin places of an uneven chain.
    pub(super) once: Vec<Supported>,
    /// After all rounds. It sees through heavy noise.
    pub(super) repeated: Vec<Supported>,
}

pub(super) fn supported_pairs(matrix: &Similarity, pairs: &[Pair]) -> Support {
    let len = matrix.len();
    let strong = strongest(matrix, pairs);
    let kept = without_bridges(&Similarity::from_sorted_pairs(len, &strong), strong);
    let mut supported: Vec<_> =
        kept.into_iter().map(|pair| Supported { pair, support: 1.0 }).collect();
    update(len, &mut supported);
    let first = supported.clone();
    for _ in 1..ROUNDS {
        update(len, &mut supported);
    }
    Support { once: first, repeated: supported }
}

fn update(len: usize, supported: &mut Vec<Supported>) {
    let weighted: Vec<_> = supported.iter().map(Supported::weighted).collect();
    let profiles = Profiles::new(Similarity::from_sorted_pairs(len, &weighted));
    supported
        .par_iter_mut()
        .zip(weighted)
        .for_each(|(s, pair)| s.support = profiles.tanimoto(&pair));
    supported.retain(|s| s.support >= NEGLIGIBLE);
}

/// The pairs that are among the strongest of either item. Only a large dense matrix loses any.
fn strongest(matrix: &Similarity, pairs: &[Pair]) -> Vec<Pair> {
    let most = ((MAX_WORK / matrix.len() as f64).sqrt() as usize).max(MIN_NEIGHBOURS);
    // Positive floats sort as their bits do. Equal values are drawn by lot, as the numbering of
    // the items would favour one side.
    let strength = |a: usize, b: usize, value: f64| {
        let lot = ((a.min(b) as u64) << 32 | a.max(b) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (value.to_bits(), lot)
    };
    let weakest_kept = |item: usize| {
        let excess = matrix.degree(item).checked_sub(most)?;
        let mut all: Vec<_> = matrix.neighbours(item).map(|(b, v)| strength(item, b, v)).collect();
        Some(*all.select_nth_unstable(excess).1)
    };
    let bars: Vec<_> = (0..matrix.len()).into_par_iter().map(weakest_kept).collect();
    let passes = |pair: &&Pair| {
        let (a, b) = pair.items();
        Some(strength(a, b, pair.value)) >= bars[a].min(bars[b])
    };
    pairs.iter().filter(passes).copied().collect()
}

/// A bridge item, such as a chimeric read, has neighbours in groups that know nothing of each
/// other. It keeps the heaviest group.
fn without_bridges(matrix: &Similarity, mut pairs: Vec<Pair>) -> Vec<Pair> {
    let cut: Vec<_> =
        (0..matrix.len()).into_par_iter().map(|item| outsiders(matrix, item)).collect();
    let cuts = |item: u32, other: u32| cut[item as usize].binary_search(&other).is_ok();
    pairs.retain(|pair| !cuts(pair.a, pair.b) && !cuts(pair.b, pair.a));
    pairs
}

/// The neighbours of `item` outside its heaviest group, in rising order.
fn outsiders(matrix: &Similarity, item: usize) -> Vec<u32> {
    let (neighbours, values) = matrix.row(item);
    let mut groups = UnionFind::<u32>::new(neighbours.len());
    let mut count = neighbours.len();
    for (index, &neighbour) in neighbours.iter().enumerate() {
        for_common(&neighbours[index + 1..], matrix.row(neighbour as usize).0, |later, _| {
            count -= usize::from(groups.union(index as u32, (index + 1 + later) as u32));
        });
        if count == 1 {
            return Vec::new();
        }
    }
    let labels = groups.into_labeling();
    let mut totals = vec![(0, 0.0); neighbours.len()];
    for (&label, value) in labels.iter().zip(values) {
        totals[label as usize].0 += 1;
        totals[label as usize].1 += value;
    }
    let real = (0..totals.len()).filter(|&label| totals[label].0 >= MIN_GROUP);
    let Some(heaviest) = real.max_by(|&a, &b| totals[a].1.total_cmp(&totals[b].1)) else {
        return Vec::new();
    };
    let members = neighbours.iter().zip(labels);
    members.filter(|&(_, label)| label as usize != heaviest).map(|(&other, _)| other).collect()
}

/// The rows of a matrix, with each item as similar to itself as to its nearest neighbour.
struct Profiles {
    matrix: Similarity,
    /// Each row's diagonal entry and sum of squares.
    rows: Vec<(f64, f64)>,
}

impl Profiles {
    fn new(matrix: Similarity) -> Self {
        let row = |item: usize| {
            let values = matrix.row(item).1;
            let own = values.iter().copied().fold(0.0, f64::max);
            (own, values.iter().fold(own * own, |sum, value| sum + value * value))
        };
        Self { rows: (0..matrix.len()).map(row).collect(), matrix }
    }

    /// The Jaccard index of the pair's rows, in its form for weights.
    fn tanimoto(&self, pair: &Pair) -> f64 {
        let (a, b) = pair.items();
        let (first, second) = (self.matrix.row(a), self.matrix.row(b));
        let mut shared = pair.value * (self.rows[a].0 + self.rows[b].0);
        for_common(first.0, second.0, |i, j| shared += first.1[i] * second.1[j]);
        shared / (self.rows[a].1 + self.rows[b].1 - shared).max(f64::MIN_POSITIVE)
    }
}

/// Calls `visit` with the two indices of each item that both sorted lists hold.
#[inline]
fn for_common(first: &[u32], second: &[u32], mut visit: impl FnMut(usize, usize)) {
    // Searching keeps the cost of a hub near that of its partner.
    let lopsided = first.len().max(second.len()) > 16 * first.len().min(second.len());
    let skip =
        |list: &[u32], to: u32| if lopsided { list.partition_point(|&item| item < to) } else { 1 };
    let (mut i, mut j) = (0, 0);
    while i < first.len() && j < second.len() {
        match first[i].cmp(&second[j]) {
            Ordering::Less => i += skip(&first[i..], second[j]),
            Ordering::Greater => j += skip(&second[j..], first[i]),
            Ordering::Equal => {
                visit(i, j);
                (i, j) = (i + 1, j + 1);
            }
        }
    }
}

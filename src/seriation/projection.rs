//! The nearest strong-R matrix: one whose every entry is at least every entry farther from the
//! main diagonal.
//!
//! Put a level between each diagonal and the next. Given the levels, the nearest matrix clips each
//! entry to the two levels around it, so the cost is a sum of one convex term a level, and the
//! levels must not rise. That is isotonic regression, solved here by splitting: the slopes of the
//! terms at any threshold tell which levels lie above it.

use std::ops::Range;

use serde::Serialize;

use super::Shape;

/// How the distance between two matrices is measured.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Norm {
    /// The sum of absolute differences.
    #[default]
    L1,
    /// The root of the sum of squared differences (Frobenius).
    L2,
}

/// Replaces the symmetric, row-major `n` by `n` `matrix`, which has no negative entry, by the
/// nearest strong-R matrix whose diagonal `k` stays within `bounds[k]`, where that is given.
pub(crate) fn project(matrix: &mut [f64], n: usize, norm: Norm, bounds: &[f64]) {
    let upper = (0..n).flat_map(|i| (i..n).map(move |j| (i, j)));
    let entries = upper.map(|(i, j)| (j - i, matrix[i * n + j]));
    let sizes = (0..n).map(|k| n - k).collect();
    let levels = Diagonals::new(sizes, entries).levels(norm, bounds);
    for (cell, value) in matrix.iter_mut().enumerate() {
        let k = (cell / n).abs_diff(cell % n);
        *value = value.min(levels[k]).max(levels[k + 1]);
    }
}

/// The distance from a sparse matrix of `n` ordered items to the nearest strong-R matrix.
///
/// `entries` holds each pair once, as two positions and a value. Both triangles count, and the
/// main diagonal is free. On a circle, diagonals wrap round. Takes O(m log m + n) for m entries.
pub(crate) fn distance(
    n: usize,
    entries: impl IntoIterator<Item = (usize, usize, f64), IntoIter: Clone>,
    shape: Shape,
    norm: Norm,
) -> f64 {
    let fold = |k: usize| if shape == Shape::Circular { k.min(n - k) } else { k };
    let mut sizes = vec![0; n];
    (1..n).for_each(|k| sizes[fold(k)] += n - k);
    let entries = entries.into_iter().filter(|(i, j, _)| i != j);
    let diagonals = Diagonals::new(sizes, entries.map(|(i, j, v)| (fold(i.abs_diff(j)), v)));
    let levels = diagonals.levels(norm, &[]);
    let cost = |change: f64| if norm == Norm::L1 { change.abs() } else { change * change };
    let mut total = 0.0;
    for k in 1..n {
        let moved = |&value: &f64| cost(value - value.min(levels[k]).max(levels[k + 1]));
        let values = &diagonals.values[diagonals.span(k)];
        total += values.iter().map(moved).sum::<f64>();
        total += (diagonals.sizes[k] - values.len()) as f64 * moved(&0.0);
    }
    if norm == Norm::L1 { 2.0 * total } else { (2.0 * total).sqrt() }
}

/// The positive values of the upper triangle, sorted within each diagonal.
struct Diagonals {
    /// The cells of each diagonal, zeros included.
    sizes: Vec<usize>,
    starts: Vec<usize>,
    values: Vec<f64>,
    /// Each value plus those before it on its diagonal.
    sums: Vec<f64>,
}

impl Diagonals {
    fn new(sizes: Vec<usize>, entries: impl Iterator<Item = (usize, f64)> + Clone) -> Self {
        let entries = entries.filter(|&(_, value)| value > 0.0);
        let mut starts = vec![0; sizes.len() + 1];
        entries.clone().for_each(|(k, _)| starts[k] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut values = vec![0.0; starts[sizes.len()]];
        for (k, value) in entries {
            starts[k] -= 1;
            values[starts[k]] = value;
        }
        let mut sums = Vec::with_capacity(values.len());
        for span in starts.windows(2) {
            let diagonal = &mut values[span[0]..span[1]];
            diagonal.sort_unstable_by_key(|value: &f64| value.to_bits());
            sums.extend(diagonal.iter().scan(0.0, |sum, value| {
                *sum += value;
                Some(*sum)
            }));
        }
        Self { sizes, starts, values, sums }
    }

    fn span(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    /// The best levels. Diagonal `k` lies between `levels[k]` and `levels[k + 1]`.
    fn levels(&self, norm: Norm, bounds: &[f64]) -> Vec<f64> {
        let n = self.sizes.len();
        let top = self.values.iter().copied().fold(0.0, f64::max);
        let mut levels = vec![0.0; n + 1];
        // Floats that are not negative sort as their bits, so 64 halvings pin a level exactly.
        let mut pending = vec![(0..n, 0, top.to_bits())];
        while let Some((range, low, high)) = pending.pop() {
            if range.is_empty() || low == high {
                levels[range].fill(f64::from_bits(low));
                continue;
            }
            // Most levels of a sparse matrix are zero, so that is the first threshold.
            let middle = if low == 0 { 0 } else { low + (high - low) / 2 };
            let split = self.split(range.clone(), f64::from_bits(middle), norm, bounds);
            pending.push((range.start..split, middle + 1, high));
            pending.push((split..range.end, low, middle));
        }
        levels
    }

    /// The end of the levels in `range` that lie above `threshold`: the prefix of least slope.
    fn split(&self, range: Range<usize>, threshold: f64, norm: Norm, bounds: &[f64]) -> usize {
        let (mut best, mut least, mut sum) = (range.start, 0.0, 0.0);
        for k in range.take_while(|&k| bounds.get(k).is_none_or(|&bound| threshold < bound)) {
            let raising = k.checked_sub(1).map_or(0.0, |k| self.pulls(k, threshold, norm).0);
            sum += raising - self.pulls(k, threshold, norm).1;
            if sum < least {
                (best, least) = (k + 1, sum);
            }
        }
        best
    }

    /// How fast the costs of raising diagonal `k` to `level`, and of cutting it down to `level`,
    /// change just above that level.
    fn pulls(&self, k: usize, level: f64, norm: Norm) -> (f64, f64) {
        let (values, sums) = (&self.values[self.span(k)], &self.sums[self.span(k)]);
        let cut = values.partition_point(|&value| value <= level);
        let above = (values.len() - cut) as f64;
        let below = self.sizes[k] as f64 - above;
        let weight = if k == 0 { 1.0 } else { 2.0 };
        let sum_to = |end: usize| end.checked_sub(1).map_or(0.0, |last| sums[last]);
        match norm {
            Norm::L1 => (weight * below, weight * above),
            Norm::L2 => {
                let excess = sum_to(values.len()) - sum_to(cut) - above * level;
                (weight * (below * level - sum_to(cut)), weight * excess)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};
    use rand::RngExt;

    use super::*;
    use crate::random::generator;

    const N: usize = 6;

    /// A symmetric matrix with ties and zeros, and bounds for every other seed.
    fn problem(seed: u64) -> (Vec<f64>, Vec<f64>) {
        let mut random = generator(seed, 0);
        let mut matrix = vec![0.0; N * N];
        for (i, j) in (0..N).flat_map(|i| (i..N).map(move |j| (i, j))) {
            matrix[i * N + j] =
                f64::from(random.random_range(-3..12 - (j - i) as i32).max(0)) / 3.0;
            matrix[j * N + i] = matrix[i * N + j];
        }
        (matrix, (0..N * (seed % 2) as usize).map(|_| random.random_range(0.5..3.0)).collect())
    }

    fn diagonal(cell: usize) -> usize {
        (cell / N).abs_diff(cell % N)
    }

    /// The least of `linear . R + absolute * |R - matrix|` over strong-R matrices within bounds.
    fn linear_program(matrix: &[f64], bounds: &[f64], linear: &[f64], absolute: f64) -> f64 {
        let mut lp = Problem::new(OptimizationDirection::Minimize);
        let bound = |cell| bounds.get(diagonal(cell)).copied().unwrap_or(10.0);
        let r: Vec<_> = (0..N * N).map(|c| lp.add_var(linear[c], (0.0, bound(c)))).collect();
        for a in 0..N * N {
            let gap = lp.add_var(absolute, (0.0, f64::INFINITY));
            lp.add_constraint([(gap, 1.0), (r[a], 1.0)], ComparisonOp::Ge, matrix[a]);
            lp.add_constraint([(gap, 1.0), (r[a], -1.0)], ComparisonOp::Ge, -matrix[a]);
            for b in (0..N * N).filter(|&b| diagonal(b) == diagonal(a) + 1) {
                lp.add_constraint([(r[a], 1.0), (r[b], -1.0)], ComparisonOp::Ge, 0.0);
            }
        }
        lp.solve().unwrap().into_solution().unwrap().objective()
    }

    fn projected(matrix: &[f64], norm: Norm, bounds: &[f64]) -> Vec<f64> {
        let mut r = matrix.to_vec();
        project(&mut r, N, norm, bounds);
        for a in 0..N * N {
            assert!(bounds.get(diagonal(a)).is_none_or(|&bound| r[a] <= bound));
            assert!((0..N * N).all(|b| diagonal(b) <= diagonal(a) || r[b] <= r[a]));
        }
        r
    }

    #[test]
    fn l1_matches_a_linear_program() {
        for (matrix, bounds) in (0..30).map(problem) {
            let r = projected(&matrix, Norm::L1, &bounds);
            let cost: f64 = r.iter().zip(&matrix).map(|(r, s)| (r - s).abs()).sum();
            assert!((cost - linear_program(&matrix, &bounds, &[0.0; N * N], 1.0)).abs() < 1e-7);
        }
    }

    /// R is the projection of S on a convex set iff no point of the set has a lower (R - S) . X.
    #[test]
    fn l2_leaves_no_direction_of_descent() {
        for (matrix, bounds) in (0..30).map(problem) {
            let r = projected(&matrix, Norm::L2, &bounds);
            let gradient: Vec<_> = r.iter().zip(&matrix).map(|(r, s)| r - s).collect();
            let here: f64 = gradient.iter().zip(&r).map(|(g, r)| g * r).sum();
            assert!((here - linear_program(&matrix, &bounds, &gradient, 0.0)).abs() < 1e-7);
        }
    }

    #[test]
    fn the_sparse_distance_is_that_of_the_projection() {
        for (mut matrix, _) in (0..20).map(problem) {
            (0..N).for_each(|i| matrix[i * N + i] = 10.0);
            let upper = (0..N * N).map(|c| (c / N, c % N, matrix[c])).filter(|(i, j, _)| i < j);
            for (norm, power) in [(Norm::L1, 1.0), (Norm::L2, 2.0)] {
                let r = projected(&matrix, norm, &[]);
                let cost: f64 = r.iter().zip(&matrix).map(|(r, s)| (r - s).abs().powf(power)).sum();
                let sparse = distance(N, upper.clone(), Shape::Linear, norm);
                assert!((sparse.powf(power) - cost).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_ring_is_strong_r_only_on_a_circle() {
        let ring = || (0..8).map(|i| (i, (i + 1) % 8, 1.0));
        assert_eq!(distance(8, ring(), Shape::Circular, Norm::L1), 0.0);
        assert_eq!(distance(8, ring(), Shape::Linear, Norm::L1), 2.0);
        assert_eq!(distance(0, [], Shape::Linear, Norm::L2), 0.0);
    }
}

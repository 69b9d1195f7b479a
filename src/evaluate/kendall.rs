//! Kendall's τ between a found order and the true one, in O(n log n).

use crate::seriation::Shape;

/// τ of a found order, given as its items' true positions, under the better of its two directions
/// and, for a circle, the best place to cut the true order. Tied items count as rightly ordered in
/// the direction given. Fewer than two items give 1.
pub(super) fn kendall_tau(true_positions: &[f64], shape: Shape) -> f64 {
    let n = true_positions.len() as i64;
    if n < 2 {
        return 1.0;
    }
    let mut found_ranks: Vec<usize> = (0..true_positions.len()).collect();
    found_ranks.sort_by(|&a, &b| true_positions[a].total_cmp(&true_positions[b]));

    let pairs = n * (n - 1) / 2;
    let mut score = pairs - 2 * inversions(&found_ranks);
    let mut best = score.abs();
    if shape == Shape::Circular {
        for rank in found_ranks {
            // The first item becomes the last: `rank` discordant pairs turn concordant, and its
            // other pairs turn discordant.
            let (before, after) = (rank as i64, n - 1 - rank as i64);
            score += 2 * (before - after);
            best = best.max(score.abs());
        }
    }
    best as f64 / pairs as f64
}

/// The pairs of a permutation of `0..n` that are out of order, counted with a Fenwick tree.
fn inversions(permutation: &[usize]) -> i64 {
    let mut tree = vec![0_u32; permutation.len() + 1];
    let mut count = 0;
    for &value in permutation.iter().rev() {
        let mut below = value;
        while below > 0 {
            count += i64::from(tree[below]);
            below &= below - 1;
        }
        let mut node = value + 1;
        while node < tree.len() {
            tree[node] += 1;
            node += node & node.wrapping_neg();
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn brute_force(ranks: &[usize], cuts: usize) -> f64 {
        let n = ranks.len();
        let score = |cut: usize| -> i64 {
            let turned = |i: usize| (ranks[i] + cut) % n;
            let pairs = (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
            pairs.map(|(i, j)| if turned(i) < turned(j) { 1 } else { -1 }).sum()
        };
        (0..cuts).map(|cut| score(cut).abs()).max().unwrap() as f64 / (n * (n - 1) / 2) as f64
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn equals_brute_force(
            ranks in (2..40_usize).prop_flat_map(|n| Just(Vec::from_iter(0..n)).prop_shuffle())
        ) {
            let positions: Vec<f64> = ranks.iter().map(|&rank| rank as f64 * 1.5 - 7.0).collect();
            prop_assert_eq!(kendall_tau(&positions, Shape::Linear), brute_force(&ranks, 1));
            let rotated = brute_force(&ranks, ranks.len());
            prop_assert_eq!(kendall_tau(&positions, Shape::Circular), rotated);
        }
    }

    #[test]
    fn only_a_circle_may_start_anywhere() {
        let backwards_from_the_middle = [1.0, 0.0, 3.0, 2.0];
        assert_eq!(kendall_tau(&backwards_from_the_middle, Shape::Circular), 1.0);
        assert_eq!(kendall_tau(&backwards_from_the_middle, Shape::Linear), 1.0 / 3.0);
    }
}

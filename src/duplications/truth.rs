//! The paper's scores of a reconstruction against the true genome.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use super::problem::copies;
use super::square::Square;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Scores {
    /// Over bins, of the mean distance between a bin's found copies and their matched true ones.
    pub(crate) mean_dist: f64,
    pub(crate) std_dist: f64,
    pub(crate) median_dist: f64,
    /// The share of the true pairs of neighbours that are neighbours in the found chains.
    pub(crate) adjacencies: f64,
    /// |S − fitted S| / |S| in the Frobenius norm, if the true S is known.
    pub(crate) d2s: Option<f64>,
}

/// Both genomes must hold each bin equally often. `similarities` are the fitted and the true S.
pub(crate) fn score(
    found: &[Vec<usize>],
    truth: &[Vec<usize>],
    similarities: Option<(&Square<f64>, &Square<f64>)>,
) -> Scores {
    let (order, true_order) = (found.concat(), truth.concat());
    let true_copies = copies(&true_order, true_order.iter().max().map_or(0, |last| last + 1));
    let errors = |positions: &[usize]| errors(positions.iter().map(|&k| order[k]), &true_copies);
    let positions = best_arrangement(found, |positions| errors(positions).iter().sum());

    let mut errors = errors(&positions);
    errors.sort_unstable_by(f64::total_cmp);
    let len = errors.len();
    let mean = errors.iter().sum::<f64>() / len as f64;
    let variance = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / len as f64;
    Scores {
        mean_dist: mean,
        std_dist: variance.sqrt(),
        median_dist: errors[(len - 1) / 2].midpoint(errors[len / 2]),
        adjacencies: shared_adjacencies(found, truth),
        d2s: similarities
            .map(|(fitted, truth)| relative_distance(&fitted.permuted(&positions), truth)),
    }
}

/// Each bin's mean distance to its true copies. On a line, the best matching keeps their order.
fn errors(order: impl Iterator<Item = usize>, true_copies: &[Vec<usize>]) -> Vec<f64> {
    let mut sums = vec![(0, 0); true_copies.len()];
    for (position, bin) in order.enumerate() {
        let (seen, sum) = &mut sums[bin];
        *sum += position.abs_diff(true_copies[bin][*seen]);
        *seen += 1;
    }
    sums.into_iter().filter(|sum| sum.0 > 0).map(|(seen, sum)| sum as f64 / seen as f64).collect()
}

/// The found positions with chains in the order and directions of least `error`, which contacts
/// cannot tell. One chain at a time is moved and flipped, for as long as that helps.
fn best_arrangement(chains: &[Vec<usize>], error: impl Fn(&[usize]) -> f64) -> Vec<usize> {
    let positions = |arrangement: &[(Range<usize>, bool)]| -> Vec<usize> {
        let run = |(range, flipped): (Range<usize>, bool)| {
            range.clone().map(move |k| if flipped { range.start + range.end - 1 - k } else { k })
        };
        arrangement.iter().cloned().flat_map(run).collect()
    };
    let ends = chains.iter().scan(0, |end, chain| {
        *end += chain.len();
        Some((*end - chain.len()..*end, false))
    });
    let mut best: Vec<_> = ends.collect();
    let mut least = error(&positions(&best));
    loop {
        let before = least;
        for (from, to) in
            (0..best.len()).flat_map(|from| (0..chains.len()).map(move |to| (from, to)))
        {
            for flipped in [false, true] {
                let mut tried = best.clone();
                let (range, _) = tried.remove(from);
                tried.insert(to, (range, flipped));
                let error = error(&positions(&tried));
                if error < least {
                    (best, least) = (tried, error);
                }
            }
        }
        if least == before {
            return positions(&best);
        }
    }
}

fn shared_adjacencies(found: &[Vec<usize>], truth: &[Vec<usize>]) -> f64 {
    let tally = |chains: &[Vec<usize>]| {
        let mut tally = BTreeMap::<_, usize>::new();
        for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
            *tally.entry((pair[0].min(pair[1]), pair[0].max(pair[1]))).or_default() += 1;
        }
        tally
    };
    let (found, truth) = (tally(found), tally(truth));
    let shared = truth.iter().map(|(pair, count)| found.get(pair).map_or(0, |n| *n.min(count)));
    shared.sum::<usize>() as f64 / truth.values().sum::<usize>().max(1) as f64
}

fn relative_distance(fitted: &Square<f64>, truth: &Square<f64>) -> f64 {
    let gaps = fitted.cells().iter().zip(truth.cells()).map(|(a, b)| (a - b).powi(2));
    (gaps.sum::<f64>() / truth.cells().iter().map(|value| value * value).sum::<f64>()).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_and_direction_of_chains_are_free() {
        let truth = [vec![0, 1, 2, 0], vec![3, 4], vec![5, 6, 1]];
        let scores = score(&[vec![1, 6, 5], vec![0, 2, 1, 0], vec![3, 4]], &truth, None);
        assert_eq!((scores.mean_dist, scores.adjacencies), (0.0, 1.0));
    }

    #[test]
    fn scores_match_a_case_worked_by_hand() {
        // The bins are off by 1/2, 0, 1 and 0. Of the neighbours 01, 12, 20 and 03, two are kept.
        let (fitted, truth) = (Square::from_fn(4, |_, _| 3.0), Square::from_fn(4, |_, _| 2.0));
        let found = [vec![0, 1, 0, 2, 3]];
        let scores = score(&found, &[vec![0, 1, 2, 0, 3]], None);
        assert_eq!((scores.mean_dist, scores.median_dist, scores.adjacencies), (0.375, 0.25, 0.5));
        assert!((scores.std_dist - 0.171_875_f64.sqrt()).abs() < 1e-12);
        assert_eq!(relative_distance(&fitted, &truth), 0.5);
    }
}

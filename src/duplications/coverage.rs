//! The copy numbers that best fit a run of bins' coverage, given the junctions that leave them.

use std::ops::Range;

use super::MAX_COPIES;
use crate::seriation::contacts::positive_median;
use crate::{Error, Result};

/// The median gap between two draws of a normal variable, in standard deviations.
const MEDIAN_GAP: f64 = 0.954;
/// Bounds on the noise of log coverage. Even smooth coverage is no exact multiple of one copy's.
const MIN_NOISE: f64 = 0.1;
const MAX_NOISE: f64 = 0.3;
/// An outlier costs no more than a deviation of this many standard deviations.
const OUTLIER: f64 = 4.0;
/// What a change of copy number along the reference costs, in squared standard deviations. Biases
/// run over several bins, so this is three times the usual 2 ln(bins) for a chromosome.
pub(super) const CHANGE_COST: f64 = 40.0;

/// The copies of junctions that leave a bin, by its start and by its end.
pub(super) type Exits = [usize; 2];

/// What the coverage says of each bin's copies.
pub(super) struct Coverage {
    /// The log of each bin's copies, those of normal cells included.
    logs: Vec<f64>,
    /// Their standard deviation.
    noise: f64,
    normal_copies: f64,
}

impl Coverage {
    pub(super) fn new(coverage: &[f64], ploidy: usize, normal_copies: f64) -> Result<Self> {
        let one_copy = positive_median(coverage.iter().copied()) / (ploidy as f64 + normal_copies);
        let most = (coverage.iter().copied().fold(0.0, f64::max) / one_copy - normal_copies).ceil();
        if most > MAX_COPIES as f64 {
            return Err(Error::Limit(format!(
                "a bin's coverage stands for {most} copies, and the limit is {MAX_COPIES}; give --counts"
            )));
        }
        let log = |sum: &f64| (sum / one_copy).max(f64::MIN_POSITIVE).ln();
        let logs: Vec<_> = coverage.iter().map(log).collect();
        let gaps = logs.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let noise = (positive_median(gaps) / MEDIAN_GAP).clamp(MIN_NOISE, MAX_NOISE);
        Ok(Self { logs, noise, normal_copies })
    }

    /// The least cost of counts for `bins`, and those counts (Viterbi). The cost is the squared log
    /// error, plus `loose_cost(k)` if the count steps before the `k`th bin by other than its `exits`.
    pub(super) fn counts(
        &self,
        bins: Range<usize>,
        exits: &[Exits],
        loose_cost: impl Fn(usize) -> f64,
    ) -> (f64, Vec<usize>) {
        let logs = &self.logs[bins];
        let seen = logs.iter().map(|log| (log.exp() - self.normal_copies).ceil() as usize);
        let most = seen.chain(exits.iter().flatten().copied()).fold(1, usize::max);
        let levels: Vec<_> = (0..=most).map(|n| (n as f64 + self.normal_copies).ln()).collect();
        let fewest = usize::from(self.normal_copies == 0.0);
        // The count before the `k`th bin that leaves no loose end.
        let before = |k: usize, count: usize| (count + exits[k - 1][1]).checked_sub(exits[k][0]);

        // The best path that ends in each count: its cost, and the bin after its last loose end.
        let (mut paths, mut next) = (vec![(0.0, 0); most + 1], Vec::new());
        let (mut best_by_bin, mut least) = (Vec::with_capacity(logs.len()), 0.0);
        for (k, log) in logs.iter().enumerate() {
            let anew = (if k == 0 { 0.0 } else { least + loose_cost(k) }, k);
            next.clear();
            next.extend(levels.iter().enumerate().map(|(count, level)| {
                if count < fewest.max(exits[k][0]).max(exits[k][1]) {
                    return (f64::INFINITY, k);
                }
                let last = (k > 0).then(|| paths.get(before(k, count)?)).flatten();
                let path = last.copied().filter(|path| path.0 < anew.0).unwrap_or(anew);
                let deviation = (log - level).abs() / self.noise;
                // The slight slope keeps the nearest count the best for an outlier.
                (path.0 + deviation.min(OUTLIER).powi(2) + 1e-3 * deviation, path.1)
            }));
            std::mem::swap(&mut paths, &mut next);
            let best = (0..=most).min_by(|&a, &b| paths[a].0.total_cmp(&paths[b].0)).unwrap_or(0);
            least = paths[best].0;
            best_by_bin.push((best, paths[best].1));
        }
        let mut counts = vec![0; logs.len()];
        let mut end = logs.len();
        while let Some(&(count, start)) = best_by_bin[..end].last() {
            counts[end - 1] = count;
            (start + 1..end).rev().for_each(|k| counts[k - 1] = before(k, counts[k]).unwrap_or(0));
            end = start;
        }
        (least, counts)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;

    fn counts(copies: &[f64], exits: &[Exits], change_cost: f64) -> Vec<usize> {
        let logs = copies.iter().map(|copies| copies.ln()).collect();
        let coverage = Coverage { logs, noise: MIN_NOISE, normal_copies: 0.0 };
        coverage.counts(0..copies.len(), exits, |_| change_cost).1
    }

    #[test]
    fn segments_keep_steps_and_ignore_noise() {
        let truth: Vec<usize> = [[2; 30], [3; 30], [8; 30], [1; 30]].concat();
        let mut random = generator(1, 0);
        let mut noisy = |&count: &usize| count as f64 * random.random_range(0.85..1.15);
        let mut copies: Vec<_> = truth.iter().map(&mut noisy).collect();
        copies[10] = 0.7;
        assert_eq!(counts(&copies, &[[0; 2]; 120], CHANGE_COST), truth);
        assert_eq!(counts(&[1.1, 3.9, 0.2, 2.2], &[[0; 2]; 4], 0.0), [1, 4, 1, 2]);
    }

    #[test]
    fn a_junction_vouches_for_a_faint_step() {
        let (copies, mut exits) = ([2.0, 2.0, 2.5, 2.5, 2.0], [[0; 2]; 5]);
        assert_eq!(counts(&copies, &exits, CHANGE_COST), [2; 5]);
        (exits[2], exits[3]) = ([1, 0], [0, 1]);
        assert_eq!(counts(&copies, &exits, CHANGE_COST), [2, 2, 3, 3, 2]);
    }
}

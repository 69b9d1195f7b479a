//! Copy numbers from coverage: a bin with twice the copies has twice the contacts.

use super::{ContactMatrix, MAX_COPIES};
use crate::seriation::contacts::{near_empty, positive_median};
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
const CHANGE_COST: f64 = 40.0;

/// Estimates each bin's copy number from its raw contacts. The median bin has `ploidy` copies.
///
/// A bin with less than `min_coverage` times the median's contacts gets 0, and any other at least
/// one. If bins are numbered along the reference, the estimate is constant over segments, so that
/// the noise of single bins makes no copies. Otherwise each bin is rounded alone.
///
/// # Errors
///
/// `ploidy` is not from 1 to [`MAX_COPIES`], or a bin would have more copies than that. The
/// contacts are not whole numbers, so they were balanced and no longer show copy numbers.
pub fn estimate_counts(
    matrix: &ContactMatrix,
    ploidy: usize,
    min_coverage: f64,
) -> Result<Vec<usize>> {
    if !(1..=MAX_COPIES).contains(&ploidy) {
        return Err(Error::Usage(format!("--ploidy is {ploidy}; give 1 to {MAX_COPIES}")));
    }
    if let Some((_, _, value)) = matrix.pairs.entries().find(|entry| entry.2.fract() != 0.0) {
        return Err(Error::Data(format!(
            "the matrix holds {value}, so it is not of raw counts, and balancing hides copy \
             numbers; give the raw matrix, or --counts"
        )));
    }
    let coverage = matrix.coverage(|_| true);
    let is_empty = near_empty(&coverage, min_coverage);
    let kept: Vec<_> = (0..matrix.len()).filter(|&bin| !is_empty[bin]).collect();
    let one_copy = positive_median(kept.iter().map(|&bin| coverage[bin])) / ploidy as f64;
    let copies: Vec<_> = kept.iter().map(|&bin| coverage[bin] / one_copy).collect();
    let most = copies.iter().copied().fold(1.0, f64::max).ceil();
    if most > MAX_COPIES as f64 {
        return Err(Error::Limit(format!(
            "a bin's coverage stands for {most} copies, and the limit is {MAX_COPIES}; give --counts"
        )));
    }
    let change_cost = if matrix.follows_reference(&kept) { CHANGE_COST } else { 0.0 };
    let mut counts = vec![0; matrix.len()];
    for (&bin, count) in kept.iter().zip(segment(&copies, most as usize, change_cost)) {
        counts[bin] = count;
    }
    Ok(counts)
}

/// The counts from 1 to `most` with the least squared log error plus `change_cost` a step (Viterbi).
fn segment(copies: &[f64], most: usize, change_cost: f64) -> Vec<usize> {
    let logs: Vec<_> = copies.iter().map(|copies| copies.ln()).collect();
    let gaps = logs.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let noise = (positive_median(gaps) / MEDIAN_GAP).clamp(MIN_NOISE, MAX_NOISE);
    let levels: Vec<_> = (1..=most).map(|count| (count as f64).ln()).collect();

    // The best path that ends in each count: its cost, and the bin where its last segment began.
    let mut paths = vec![(0.0, 0); most];
    let mut best_by_bin = Vec::with_capacity(logs.len());
    let mut least = 0.0;
    for (bin, log) in logs.iter().enumerate() {
        for (path, level) in paths.iter_mut().zip(&levels) {
            if least + change_cost <= path.0 {
                *path = (least + change_cost, bin);
            }
            let deviation = (log - level).abs() / noise;
            // The slight slope keeps the nearest count the best for an outlier.
            path.0 += deviation.min(OUTLIER).powi(2) + 1e-3 * deviation;
        }
        let best = (0..most).min_by(|&a, &b| paths[a].0.total_cmp(&paths[b].0)).unwrap_or(0);
        least = paths[best].0;
        best_by_bin.push((best + 1, paths[best].1));
    }
    let mut counts = vec![0; logs.len()];
    let mut end = logs.len();
    while let Some(&(count, start)) = best_by_bin[..end].last() {
        counts[start..end].fill(count);
        end = start;
    }
    counts
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::duplications::square::pairs;
    use crate::random::generator;

    #[test]
    fn segments_keep_steps_and_ignore_noise() {
        let truth: Vec<usize> = [[2; 30], [3; 30], [8; 30], [1; 30]].concat();
        let mut random = generator(1, 0);
        let mut noisy = |&count: &usize| count as f64 * random.random_range(0.85..1.15);
        let mut copies: Vec<_> = truth.iter().map(&mut noisy).collect();
        copies[10] = 0.7;
        assert_eq!(segment(&copies, 10, CHANGE_COST), truth);
        assert_eq!(segment(&[1.1, 3.9, 0.2, 2.2], 4, 0.0), [1, 4, 1, 2]);
    }

    #[test]
    fn balanced_contacts_are_refused() {
        let matrix = ContactMatrix::from_entries(4, pairs(4).map(|(i, j)| (i, j, 0.25))).unwrap();
        assert!(estimate_counts(&matrix, 2, 0.1).unwrap_err().to_string().contains("raw"));
    }
}

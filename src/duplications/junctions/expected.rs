//! The contacts that bins would have if the genome followed the reference.
//!
//! They are a decay with distance, times each bin's bias, times the coverage of the two regions.
//! That needs no copy numbers, which are found with the help of the junctions.

use crate::duplications::reference::{Reference, Side};
use crate::seriation::Similarity;
use crate::seriation::contacts::{coverage, positive_median};

/// Distances within this ratio share a rate.
const DISTANCE_RATIO: f64 = 1.2;
/// A region's coverage is the median of the bins this near. What is left of a bin's own is bias.
const REGION_REACH: usize = 7;
/// Contacts this near the diagonal show the noise, and whether a chromosome goes on.
const NEAR: usize = 8;
/// The median absolute deviation of a normal variable, in standard deviations.
const MEDIAN_DEVIATION: f64 = 0.674;
/// Even without noise, the decay and the biases are not known better than this.
const LEAST_SPREAD: f64 = 0.1;

pub(in crate::duplications) struct Expected<'a> {
    contacts: &'a Similarity,
    /// The row in `contacts` of each bin.
    kept: &'a [usize],
    pub(in crate::duplications) reference: &'a Reference,
    /// The contacts at each distance of two bins with median coverage, and between chromosomes.
    decay: Vec<f64>,
    floor: f64,
    bias: Vec<f64>,
    /// The root of each region's coverage, over the median's.
    roots: Vec<f64>,
    /// The copies in all cells of a bin with median coverage, as copies of the tumour.
    copies: f64,
    /// What one read pair adds to the matrix.
    pub(super) quantum: f64,
    /// The standard deviation of log contacts around the model, beyond the noise of counting.
    pub(in crate::duplications) spread: f64,
}

impl<'a> Expected<'a> {
    /// `reference` is that of the `kept` bins, whose median has `copies`.
    pub(in crate::duplications) fn fit(
        contacts: &'a Similarity,
        kept: &'a [usize],
        reference: &'a Reference,
        copies: f64,
    ) -> Self {
        let ones = vec![1.0; kept.len()];
        let mut expected = Self {
            contacts,
            kept,
            reference,
            decay: Vec::new(),
            floor: 0.0,
            bias: ones.clone(),
            roots: ones,
            copies,
            quantum: quantum(contacts),
            spread: LEAST_SPREAD,
        };
        expected.fit_decay();
        for _ in 0..2 {
            expected.fit_coverage();
            expected.fit_decay();
        }
        expected.spread = expected.measure_spread();
        expected
    }

    /// The observed entries above the diagonal.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let mut places = vec![None; self.contacts.len()];
        self.kept.iter().enumerate().for_each(|(place, &bin)| places[bin] = Some(place));
        let placed =
            move |(i, j, value): (usize, usize, f64)| Some((places[i]?, places[j]?, value));
        self.contacts.entries().filter_map(placed)
    }

    #[inline]
    pub(super) fn observed(&self, i: usize, j: usize) -> f64 {
        self.contacts.get(self.kept[i], self.kept[j])
    }

    #[inline]
    pub(super) fn at(&self, i: usize, j: usize) -> f64 {
        match self.reference.distance(i, j) {
            Some(distance) => self.scale(i, j) * self.decay[distance],
            None => self.scale(i, j) * self.roots[i] * self.roots[j] * self.floor,
        }
    }

    /// What one copy adds in which two bins lie `distance` apart.
    pub(super) fn of_one_copy(&self, i: usize, j: usize, distance: f64) -> f64 {
        let rate = |distance: usize| self.decay.get(distance).copied().unwrap_or(self.floor);
        let (whole, part) = (distance.max(1.0) as usize, distance.max(1.0).fract());
        let rate = (1.0 - part) * rate(whole) + part * rate(whole + 1);
        self.bias[i] * self.bias[j] * rate / self.copies
    }

    /// Each bin's contacts over the median bin's, allowing for the neighbours that it lacks near a
    /// gap or the end of its chromosome.
    pub(in crate::duplications) fn coverage(&self) -> Vec<f64> {
        let biased = self.bias.iter().zip(&self.roots);
        biased.map(|(bias, root)| bias * root * root).collect()
    }

    /// Whether the chromosome is broken after `bin`: nearly all contacts across are missing.
    pub(in crate::duplications) fn is_broken_after(&self, bin: usize) -> bool {
        /// The sharpest borders of domains keep a fifth, and different chromosomes a few hundredths.
        const MOST_KEPT: f64 = 0.1;
        /// Fewer expected read pairs could all be missing by chance.
        const LEAST_PAIRS: f64 = 20.0;
        let (mut observed, mut expected) = (0.0, 0.0);
        for (back, on) in
            (0..NEAR as isize).flat_map(|a| (1..=NEAR as isize - a).map(move |b| (a, b)))
        {
            let [i, j] = [-back, on].map(|steps| self.reference.step(bin, Side::End, steps));
            if let Some((i, j)) = i.zip(j) {
                // Only the copies of the side that has fewer can go across.
                let ratio = self.roots[i] / self.roots[j];
                observed += self.observed(i, j);
                expected += self.at(i, j) * ratio.min(ratio.recip());
            }
        }
        expected > LEAST_PAIRS * self.quantum && observed < MOST_KEPT * expected
    }

    #[inline]
    fn scale(&self, i: usize, j: usize) -> f64 {
        self.bias[i] * self.bias[j] * self.roots[i] * self.roots[j]
    }

    fn fit_decay(&mut self) {
        let reference = self.reference;
        let spans =
            reference.chromosomes().map(|bins| reference.distance(bins.start, bins.end - 1));
        // The observed contacts at each distance, and those expected at a rate of one.
        let mut sums = vec![(0.0, 0.0); 1 + spans.flatten().max().unwrap_or(0)];
        let (mut between, mut earlier) = ((0.0, 0.0), 0.0);
        let coverage = self.coverage();
        for bins in reference.chromosomes() {
            for (i, j) in bins.clone().flat_map(|i| (i + 1..bins.end).map(move |j| (i, j))) {
                sums[reference.distance(i, j).unwrap_or(0)].1 += self.scale(i, j);
            }
            let total: f64 = coverage[bins].iter().sum();
            between.1 += total * earlier;
            earlier += total;
        }
        for (i, j, value) in self.entries() {
            reference.distance(i, j).map_or(&mut between, |distance| &mut sums[distance]).0 +=
                value;
        }
        let rate = |(sum, weight): (f64, f64)| (weight > 0.0).then(|| sum / weight);
        self.decay = vec![0.0];
        while self.decay.len() < sums.len() {
            let start = self.decay.len();
            let end = ((start as f64 * DISTANCE_RATIO) as usize).clamp(start + 1, sums.len());
            let pool = sums[start..end].iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
            self.decay.resize(end, rate(pool).unwrap_or(self.decay[start - 1]));
        }
        self.floor = rate(between).unwrap_or(self.decay[sums.len() - 1]);
    }

    fn fit_coverage(&mut self) {
        let mut shares = coverage(self.kept.len(), self.entries());
        for bins in self.reference.chromosomes() {
            let elsewhere = self.floor * (self.kept.len() - bins.len()) as f64;
            for i in bins.clone() {
                let distances = bins.clone().filter_map(|j| self.reference.distance(i, j));
                let usual = elsewhere + distances.map(|distance| self.decay[distance]).sum::<f64>();
                shares[i] /= usual.max(f64::MIN_POSITIVE);
            }
        }
        let median = positive_median(shares.iter().copied());
        for bins in self.reference.chromosomes() {
            for i in bins.clone() {
                let region = i.saturating_sub(REGION_REACH).max(bins.start)
                    ..(i + REGION_REACH + 1).min(bins.end);
                let level = positive_median(shares[region].iter().copied());
                if level > 0.0 {
                    (self.bias[i], self.roots[i]) = (shares[i] / level, (level / median).sqrt());
                }
            }
        }
    }

    fn measure_spread(&self) -> f64 {
        let near = (0..self.kept.len()).flat_map(|i| {
            (1..=NEAR as isize)
                .filter_map(move |k| Some((i, self.reference.step(i, Side::End, k)?)))
        });
        let counts = |(i, j)| [self.observed(i, j), self.at(i, j)].map(|v| v / self.quantum + 0.5);
        let median = |mut values: Vec<f64>| {
            values.sort_unstable_by(f64::total_cmp);
            values.get(values.len() / 2).copied().unwrap_or(0.0)
        };
        let (deviations, variances) =
            near.map(counts).map(|[seen, due]| ((seen / due).ln().abs(), due.recip())).unzip();
        let variance = (median(deviations) / MEDIAN_DEVIATION).powi(2) - median(variances);
        variance.max(LEAST_SPREAD.powi(2)).sqrt()
    }
}

/// One for raw counts. In a balanced matrix the lowest values are single read pairs.
fn quantum(contacts: &Similarity) -> f64 {
    const LOWEST: usize = 20;
    if contacts.entries().all(|entry| entry.2.fract() == 0.0) {
        return 1.0;
    }
    let mut values: Vec<_> = contacts.entries().map(|entry| entry.2).collect();
    let place = values.len() / LOWEST;
    *values.select_nth_unstable_by(place, f64::total_cmp).1
}

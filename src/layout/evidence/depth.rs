//! A depth with its error, and the depth along a path.

use super::chance::{CLEAR, NOTABLE};
use super::noise::Noise;
use super::pileup::Pileup;
use crate::layout::path::position::{Extent, Position};
use crate::overlap::Span;

/// The error that no length averages out, as a share of the depth: reads are lost, or go to
/// another path, a little more often in some places than in others.
const LEAST_ERROR: f64 = 0.05;

/// Below this depth, reads leave gaps in a bacterial genome by chance.
pub(crate) const SHALLOW: f64 = 10.0;

/// The points of a read, or of a stretch of a read's length, at which depth is taken.
pub(crate) const POINTS: usize = 16;

/// The mean number of reads over a stretch.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Depth {
    pub(crate) mean: f64,
    /// The standard error, as a share of the mean.
    error: f64,
}

impl Depth {
    /// Less than any read gives.
    pub(crate) const NONE: Self = Self { mean: f64::MIN_POSITIVE, error: LEAST_ERROR };

    /// The `mean` over this many `bases`. Its error is that of the number of reads that touch them.
    pub(crate) fn new(mean: f64, bases: i64, noise: &Noise) -> Self {
        let mean = mean.max(1.0);
        let reads = mean * (1.0 + bases.max(0) as f64 / noise.read_length);
        Self { mean, error: (noise.dispersion / reads).sqrt().hypot(LEAST_ERROR) }
    }

    /// By how many standard errors it exceeds `ratio` times the `other`.
    fn excess(self, ratio: f64, other: Self) -> f64 {
        (self.mean / (ratio * other.mean)).ln() / self.error.hypot(other.error)
    }

    /// Whether the two are within two standard errors of each other.
    pub(crate) fn is_same(self, other: Self) -> bool {
        self.excess(1.0, other).abs() <= NOTABLE
    }

    /// Whether it is deeper by three standard errors, and so not the same molecule's.
    pub(crate) fn exceeds(self, other: Self) -> bool {
        self.excess(1.0, other) >= CLEAR
    }

    /// Whether it is more likely two copies of the `other`, or more, than one.
    pub(crate) fn is_twice(self, other: Self) -> bool {
        self.mean >= std::f64::consts::SQRT_2 * other.mean
    }

    /// Whether it is more likely a quarter of the `other`, or less, than the half of one haplotype.
    pub(crate) fn is_rare(self, other: Self) -> bool {
        other.is_twice(self.plus(self))
    }

    /// Another depth with this one's error.
    pub(crate) fn with_mean(self, mean: f64) -> Self {
        Self { mean, ..self }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let mean = self.mean + other.mean;
        Self { mean, error: (self.mean * self.error).hypot(other.mean * other.error) / mean }
    }

    pub(crate) fn min(self, other: Self) -> Self {
        if self.mean <= other.mean { self } else { other }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        if self.mean >= other.mean { self } else { other }
    }

    /// The log odds that it equals the `other`, against being any one of some `ratios` to it.
    pub(crate) fn odds_against(self, ratios: &[f64], other: Self) -> f64 {
        let fit = |ratio: f64| -self.excess(ratio, other).powi(2) / 2.0;
        let best = ratios.iter().map(|&ratio| fit(ratio)).fold(f64::MIN, f64::max);
        let others: f64 = ratios.iter().map(|&ratio| (fit(ratio) - best).exp()).sum();
        fit(1.0) - best - (others / ratios.len() as f64).ln()
    }
}

/// The depth at even steps along a path.
pub(crate) struct Track {
    extent: Extent,
    /// [`POINTS`] for each read's length.
    depths: Vec<f32>,
}

impl Track {
    pub(crate) fn new(extent: Extent, noise: &Noise) -> Self {
        let windows = (extent.length as f64 / noise.read_length).ceil() as usize;
        Self { extent, depths: vec![0.0; windows * POINTS] }
    }

    /// A read that fits several places alike counts by its share.
    pub(crate) fn of(pileup: &Pileup, noise: &Noise) -> Self {
        let mut track = Self::new(pileup.extent, noise);
        for (_, place) in &pileup.reads {
            track.add(place.position.start, place.position.end, 1.0 / f32::from(place.contenders));
        }
        track
    }

    /// The number of the first point from a place on. On a circle they count on past the last.
    fn point(&self, at: i64) -> i64 {
        (at as f64 * self.depths.len() as f64 / self.extent.length as f64 + 0.5).floor() as i64
    }

    pub(crate) fn add(&mut self, start: i64, end: i64, depth: f32) {
        let (count, first) = (self.depths.len(), self.point(start));
        let mut from = first.rem_euclid(count as i64) as usize;
        let mut left = (self.point(end) - first).max(0) as usize;
        while left > 0 {
            let to = count.min(from + left);
            self.depths[from..to].iter_mut().for_each(|point| *point += depth);
            (from, left) = (0, left - (to - from));
        }
    }

    /// The depth where one base of a read lies. It is 0 off the end of a line.
    pub(crate) fn under(&self, read: &Position, base: u32) -> f32 {
        let at = read.locate(Span { start: base, end: base }).0;
        let Extent { length, circular } = self.extent;
        let at = if circular { at.rem_euclid(length) } else { at };
        let point = at as f64 * self.depths.len() as f64 / length as f64;
        if (0..length).contains(&at) { self.depths[point as usize] } else { 0.0 }
    }

    /// The mean depths of stretches of about one read's length, which share few reads.
    pub(crate) fn windows(&self) -> Vec<f64> {
        let mean = |points: &[f32]| f64::from(points.iter().sum::<f32>()) / POINTS as f64;
        self.depths.chunks(POINTS).map(mean).collect()
    }

    pub(crate) fn mean(&self) -> f32 {
        self.depths.iter().sum::<f32>() / self.depths.len() as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOISE: Noise = Noise { chimeras: 0.0, read_length: 10_000.0, dispersion: 1.0 };

    #[test]
    fn a_difference_of_a_third_shows_only_over_many_reads() {
        let both = |bases| [40.0, 30.0].map(|mean| Depth::new(mean, bases, &NOISE));
        assert!(both(0)[0].is_same(both(0)[1]));
        assert!(both(1_000_000)[0].exceeds(both(1_000_000)[1]));
    }
}

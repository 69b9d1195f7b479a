//! What a library does by chance, measured from its own reads.

use super::READS;
use super::depth::Track;
use crate::overlap::{Geometry, ReadId};

/// For a normal variable, the median of its square is this share of the mean.
const MEDIAN_SQUARE: f64 = 0.455;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Noise {
    /// The share of the reads that are chimeric or fold back, as trimming found them.
    pub(crate) chimeras: f64,
    /// The length of the read that a base usually lies in. Depths this far apart are independent.
    pub(crate) read_length: f64,
    /// The variance of depth, over that of reads that start at random. At least 1.
    pub(crate) dispersion: f64,
}

impl Noise {
    /// As far as the overlaps show it.
    pub(crate) fn new(geometry: &Geometry) -> Self {
        let (mut solid, mut cut, mut bases, mut squares) = (0.0, 0.0, 0.0, 0.0);
        for read in geometry.reads().filter(|&read: &ReadId| geometry.is_solid(read)) {
            let kept = geometry.trimmed(read).loose.len();
            let lost = i64::from(geometry.length(read).saturating_sub(kept));
            solid += 1.0;
            cut += f64::from(lost > geometry.thresholds.leeway());
            bases += f64::from(kept);
            squares += f64::from(kept).powi(2);
        }
        let read_length = f64::max(squares / f64::max(bases, 1.0), 1.0);
        Self { chimeras: cut / f64::max(solid, 1.0), read_length, dispersion: 1.0 }
    }

    /// Whether a stretch is so long that its depth alone tells one copy from two, even at the end of
    /// a molecule.
    pub(crate) fn is_several_reads(&self, bases: i64) -> bool {
        bases > 3 * self.read_length as i64
    }

    /// Measures the dispersion. The windows that are compared lie one apart, so that they share few
    /// reads and no gradient from the origin of replication.
    pub(crate) fn with_dispersion(self, tracks: &[Track]) -> Self {
        let windows: Vec<_> = tracks.iter().map(Track::windows).collect();
        let pairs = windows.iter().flat_map(|depths| depths.iter().zip(depths.iter().skip(2)));
        let mut squares: Vec<_> =
            pairs.map(|(one, other)| (one - other).powi(2) / (one + other).max(1.0)).collect();
        squares.sort_unstable_by(f64::total_cmp);
        // Reads that start at random give a window of their own length half the variance of a point.
        let found = squares.get(squares.len() / 2).map_or(1.0, |it| 2.0 * it / MEDIAN_SQUARE);
        // A few windows show little but the taper at the ends of paths.
        let trust = squares.len() as f64 / (squares.len() + READS * READS) as f64;
        Self { dispersion: 1.0 + trust * (found - 1.0).max(0.0), ..self }
    }
}

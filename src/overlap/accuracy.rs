//! How accurate each read is, as far as its match counts tell.

use std::sync::OnceLock;

use super::{Buffer, Geometry, Overlap, ReadId};

/// Each read's accuracy, measured on demand.
///
/// The share of an overlap's bases that match is about the product of one factor for each read.
pub(crate) struct Accuracy<'a> {
    geometry: &'a Geometry,
    /// By read: the share of bases that match in its overlaps.
    raw: Vec<OnceLock<f32>>,
    /// By read: the same, corrected for which reads it happens to overlap.
    corrected: Vec<OnceLock<f32>>,
}

impl<'a> Accuracy<'a> {
    pub(crate) fn new(geometry: &'a Geometry) -> Self {
        let blank = || vec![OnceLock::new(); geometry.read_count()];
        Self { geometry, raw: blank(), corrected: blank() }
    }

    /// A read's factor: about 1 for an ordinary read.
    pub(crate) fn of(&self, read: ReadId) -> f64 {
        let raw =
            |other: ReadId| *self.raw[other.index()].get_or_init(|| self.share(other, |_| 1.0));
        f64::from(*self.corrected[read.index()].get_or_init(|| self.share(read, raw)))
    }

    /// A read's matches over those that its partners' factors alone would give.
    fn share(&self, read: ReadId, factor: impl Fn(ReadId) -> f32) -> f32 {
        let add = |(found, expected): (f32, f32), overlap: &Overlap| {
            (
                found + overlap.matches() as f32,
                expected + overlap.on_a.len() as f32 * factor(overlap.b),
            )
        };
        let mut buffer = Buffer::default();
        let overlaps = self.geometry.index.fetch(read, |_| true, &mut buffer);
        let (found, expected) = overlaps.iter().fold((0.0, 0.0), add);
        found / expected.max(f32::MIN_POSITIVE)
    }
}

//! How accurate each read is, as far as its match counts tell.

use std::sync::OnceLock;

use super::{Buffer, Geometry, Overlap, ReadId};

/// Each read's accuracy, measured on demand.
///
/// The share of an overlap's bases that match is about the product of one factor for each read.
pub(crate) struct Accuracy<'a> {
    geometry: &'a Geometry,
    /// By read: the share of bases that match in its overlaps, corrected for which reads it
    /// happens to overlap.
    factors: Vec<OnceLock<f32>>,
}

impl<'a> Accuracy<'a> {
    pub(crate) fn new(geometry: &'a Geometry) -> Self {
        Self { geometry, factors: vec![OnceLock::new(); geometry.read_count()] }
    }

    /// A read's factor: about 1 for an ordinary read.
    pub(crate) fn of(&self, read: ReadId) -> f64 {
        f64::from(*self.factors[read.index()].get_or_init(|| self.measure(read)))
    }

    /// A read's matches over those that its partners' shares alone would give.
    fn measure(&self, read: ReadId) -> f32 {
        let Geometry { index, matching, .. } = self.geometry;
        let add = |(found, expected): (f32, f32), overlap: &Overlap| {
            let predicted = overlap.on_a.len() as f32 * matching[overlap.b.index()];
            (found + overlap.matches() as f32, expected + predicted)
        };
        let mut buffer = Buffer::default();
        let (found, expected) =
            index.fetch(read, |_| true, &mut buffer).iter().fold((0.0, 0.0), add);
        found / expected.max(f32::MIN_POSITIVE)
    }
}

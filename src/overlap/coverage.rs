//! How many reads of the same copy lie over a read.

use super::{Geometry, ReadId};

/// The points of a read at which its depth is taken.
const POINTS: usize = 16;

/// A read's depth, itself included. Only overlaps that reach the ends of their reads count, so
/// another copy of a repeat adds only the reads that lie within it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coverage {
    pub(crate) mean: f32,
    /// At its thinnest point: the reads that bear out all that sets it apart from others.
    pub(crate) least: f32,
    /// At its middle, where the short overlaps that are dropped at great depth do not reach.
    pub(crate) middle: f32,
}

impl Coverage {
    pub(crate) fn of(read: ReadId, geometry: &Geometry) -> Self {
        let span = geometry.span(read);
        let step = (span.len() / (POINTS as u32 + 1)).max(1);
        let before =
            |position: u32| ((position.saturating_sub(span.start) / step) as usize).min(POINTS);
        let mut changes = [0; POINTS + 1];
        for overlap in geometry.index.fetch_others(read).iter() {
            if geometry.reaches_the_ends(overlap) && !geometry.is_outmatched(overlap) {
                changes[before(overlap.on_a.start)] += 1;
                changes[before(overlap.on_a.end)] -= 1;
            }
        }
        let (mut depth, mut sum, mut least) = (1, 0, i32::MAX);
        for change in &changes[..POINTS] {
            depth += change;
            (sum, least) = (sum + depth, least.min(depth));
        }
        Self {
            mean: sum as f32 / POINTS as f32,
            least: least as f32,
            middle: (1 + changes[..POINTS / 2].iter().sum::<i32>()) as f32,
        }
    }
}

//! How far the reads bear out a link, as log odds beside the other links at the same end.

use super::chance::DECISIVE;
use crate::layout::order::Order;
use crate::overlap::{Geometry, Kin, Overlap, ReadId};

/// The log odds, before any read is asked, against a link that lies far from the order's diagonal.
/// Like the Huber loss they rise with the distance, but a fold may be of any length, so only to this.
const FAR: f64 = 2.0;

/// The evidence for one link.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Support {
    /// The bases of its shortest overlap.
    pub(crate) bases: u32,
    /// Whether every overlap reaches outside repeats.
    pub(crate) anchored: bool,
    /// Whether it was searched for, among many weak overlaps and reads that were set aside.
    pub(crate) is_bridge: bool,
    /// The log odds against it from the order.
    far: f64,
    /// Those from the matches of the reads that cross it.
    mismatch: f64,
}

impl Support {
    /// By the shape of its overlaps alone.
    pub(crate) fn new(bases: u32, anchored: bool, is_bridge: bool) -> Self {
        Self { bases, anchored, is_bridge, far: 0.0, mismatch: 0.0 }
    }

    /// The support of a bridge that goes on by one more overlap.
    pub(crate) fn and(self, overlap: &Overlap, geometry: &Geometry) -> Self {
        let anchored = self.anchored && !geometry.is_confined(overlap);
        Self { bases: self.bases.min(overlap.len()), anchored, ..self }
    }

    /// Adds what the order and the crossing reads say of the `overlaps` that lead between two `ends`.
    pub(crate) fn weighed(
        self,
        overlaps: &[Overlap],
        ends: [ReadId; 2],
        order: &Order,
        geometry: &Geometry,
    ) -> Self {
        let band = order.band(ends[0]).max(1) as f64;
        let beyond =
            order.distance(ends[0], ends[1]).map_or(0.0, |ranks| ranks as f64 / band - 1.0);
        let worst =
            overlaps.iter().map(|it| Kin::distance_across(it, geometry).into()).fold(0.0, f64::max);
        // In a frequent repeat all rivals fall far short, as its seeds are skipped.
        let mismatch = (worst * worst / 2.0).min(DECISIVE + FAR);
        Self { far: FAR * beyond.clamp(0.0, 1.0), mismatch, ..self }
    }

    /// Whether the reads show it to pass from one copy of a repeat to another.
    pub(crate) fn changes_copy(self) -> bool {
        !self.anchored && self.mismatch >= DECISIVE
    }

    /// Repeats of twice the length are so much rarer that each doubling of an overlap is decisive.
    /// Leaving the marked repeats counts as one, and having been searched for costs one.
    fn shape(self) -> f64 {
        let doublings = f64::from(self.bases.max(1)).log2();
        DECISIVE * (doublings + f64::from(self.anchored) - f64::from(self.is_bridge))
    }

    /// Whether it is too long for chance, and no repeat explains it.
    pub(crate) fn is_sound(self, geometry: &Geometry) -> bool {
        self.anchored && self.bases >= geometry.thresholds.min_overlap
    }

    /// The log odds that this link is the true one, rather than a `rival` from the same read end.
    pub(crate) fn odds_against(self, rival: Self, geometry: &Geometry) -> f64 {
        let lead = self.shape() - rival.shape();
        // Within a repeat, the lengths of two dovetails are mere chance.
        let lead = match (self.is_sound(geometry), rival.is_bridge && !self.is_bridge) {
            (true, _) => lead,
            (false, true) => lead - 1.5 * DECISIVE,
            (false, false) => lead.min(0.0),
        };
        lead + (rival.far + rival.mismatch) - (self.far + self.mismatch)
    }

    /// Whether the reads decide for this link against a `rival`.
    pub(crate) fn beats(self, rival: Self, geometry: &Geometry) -> bool {
        self.odds_against(rival, geometry) >= DECISIVE
    }
}

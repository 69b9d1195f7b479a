//! Whether two reads are of one copy, by the reads that overlap both.
//!
//! One overlap between close copies may match well by chance. The reads round it then take sides:
//! each matches one of the two, and falls short with the other.

use super::identity::CLEARLY;
use super::{Geometry, Overlap, ReadId, Side};

/// Reads that must side with each of the two. About one true overlap in a thousand falls short.
const FEWEST: usize = 2;

/// A read's overlaps that reach the ends of their reads, by the other read, and whether each
/// falls short.
pub(crate) struct Kin(Vec<(Overlap, bool)>);

impl Kin {
    /// `None` if the read meets too few reads of other copies for them to take sides.
    pub(crate) fn of(read: ReadId, geometry: &Geometry) -> Option<Self> {
        let overlaps = geometry.index.fetch_others(read);
        let is_long = |it: &&Overlap| {
            it.len() >= geometry.thresholds.min_overlap
                && Side::BOTH.iter().all(|&side| {
                    geometry.flanks(it).overhang(side) <= geometry.thresholds.max_overhang
                })
        };
        let falls_short = |it: &Overlap| geometry.identity.accuracy.falls_short(it, CLEARLY);
        overlaps.iter().filter(|it| falls_short(it)).filter(is_long).nth(FEWEST - 1)?;
        Some(Self(overlaps.iter().filter(is_long).map(|it| (*it, falls_short(it))).collect()))
    }

    /// Whether the reads within an `overlap` of this read, as `a`, set it apart from the `other`.
    pub(crate) fn differs(&self, other: &Self, overlap: &Overlap) -> bool {
        let (mut sides, mut with_both) = ([0; 2], 0);
        for (ours, is_ours_out) in &self.0 {
            let inside = ours.on_a.intersection(overlap.on_a).len();
            if 4 * inside < 3 * ours.on_a.len() || 2 * inside < overlap.len() {
                continue;
            }
            let first = other.0.partition_point(|it| it.0.b < ours.b);
            let mut theirs = other.0[first..].iter().take_while(|it| it.0.b == ours.b);
            let is_the_same = |it: &&(Overlap, bool)| {
                4 * it.0.on_b.intersection(ours.on_b).len()
                    >= 3 * it.0.on_b.len().max(ours.on_b.len())
            };
            match theirs.find(is_the_same).map(|it| (*is_ours_out, it.1)) {
                Some((false, false)) => with_both += 1,
                Some((true, true)) | None => {}
                Some((is_out, _)) => sides[usize::from(is_out)] += 1,
            }
        }
        sides[0].min(sides[1]) >= FEWEST && sides[0] + sides[1] > 2 * with_both
    }
}

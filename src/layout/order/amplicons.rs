//! Reads that each hold all of one short line, such as an amplicon or a virus's segment.
//!
//! They differ only in their errors, so one stands for all in the matrix. Left to themselves they
//! would seem to lead each other by a few bases, and a chimera of two amplicons would contain both.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use crate::overlap::ends::is_amplicon;
use crate::overlap::{ADAPTER, Class, Geometry, Overlap, ReadId, Side};

/// The reads of amplicons, and by read whether it stands for its amplicon in the matrix.
pub(super) fn representatives(geometry: &Geometry) -> HashMap<ReadId, bool> {
    let mut matches: HashMap<ReadId, (usize, u64)> = HashMap::new();
    let twins = geometry.index.records().par_iter().filter(|it| are_twins(it, geometry));
    for overlap in twins.filter(|it| geometry.is_kin(it)).collect::<Vec<_>>() {
        for read in [overlap.a, overlap.b] {
            let sums = matches.entry(read).or_default();
            *sums = (sums.0 + 1, sums.1 + u64::from(overlap.matches()));
        }
    }
    let fewest = geometry.thresholds.min_reads().max(3);
    let mut reads: Vec<_> = matches.into_iter().filter(|it| it.1.0 >= fewest).collect();
    // The most accurate read of the commonest amplicon comes first.
    reads.sort_unstable_by_key(|&(read, (_, matches))| (Reverse(matches), read));

    let (mut stands, mut taken) = (HashMap::new(), HashSet::new());
    for (read, _) in reads {
        let twins = Vec::from_iter(geometry.index.of(read).filter(|it| are_twins(it, geometry)));
        let kin = Vec::from_iter(twins.iter().filter(|it| geometry.is_kin(it)).map(|it| it.b));
        let is_new = 2 * kin.iter().filter(|&it| taken.contains(it)).count() < kin.len();
        if is_new && !taken.contains(&read) && is_amplicon(read, geometry) {
            let is_in_longer = |it: Overlap| {
                geometry.span(it.b).len() > geometry.span(read).len() + 2 * ADAPTER
                    && geometry.classify(&it) == Class::Containment
            };
            stands.insert(read, !geometry.index.of(read).any(is_in_longer));
            taken.extend(kin.into_iter().chain([read]));
        }
        // At great depth, a read keeps its overlaps with only some of its twins.
        if taken.contains(&read) {
            twins.iter().for_each(|twin| _ = stands.entry(twin.b).or_insert(false));
        }
    }
    stands
}

/// Whether two reads start and end together, but for their adapters, and match in between.
fn are_twins(overlap: &Overlap, geometry: &Geometry) -> bool {
    // Nearly all overlaps fail this, which needs no look-up.
    overlap.on_a.start.max(overlap.on_b.start) <= 2 * ADAPTER && overlap.a != overlap.b && {
        let (flanks, length) = (geometry.whole_flanks(overlap), geometry.length(overlap.a));
        let is_level = |side| flanks.lead(side).unsigned_abs() <= ADAPTER.min(length / 5);
        Side::BOTH.into_iter().all(is_level) && 2 * overlap.len() > length
    }
}

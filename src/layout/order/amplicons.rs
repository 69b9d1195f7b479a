//! Reads that each hold all of one short line, such as an amplicon or a virus's segment.
//!
//! They differ only in their errors, so one stands for all in the matrix. Left to themselves they
//! would seem to lead each other by a few bases, and a chimera of two amplicons would contain both.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};

use crate::machine::compact::select;
use crate::overlap::piles::is_amplicon;
use crate::overlap::{ADAPTER, Class, Flanks, Geometry, Overlap, ReadId, Side, Span};

/// The reads of amplicons, and by read whether it stands for its amplicon in the matrix.
pub(super) fn representatives(geometry: &Geometry) -> HashMap<ReadId, bool> {
    // Nearly all overlaps fail this, which needs no branch.
    let may_be_twins = |it: &Overlap| {
        let rest = |read, aligned: Span| geometry.length(read) - aligned.len();
        let unequal = rest(it.a, it.on_a).abs_diff(rest(it.b, it.on_b));
        it.on_a.start.max(it.on_b.start).max(unequal) <= 2 * ADAPTER
    };
    let are_twins =
        |it: &Overlap| is_level(it, geometry.whole_flanks(it), geometry) && geometry.is_kin(it);
    let mut sums: HashMap<ReadId, (usize, u64)> = HashMap::new();
    let records = geometry.index.records();
    let likely = select(records, |at| may_be_twins(&records[at])).into_iter();
    for overlap in likely.map(|at| &records[at]).filter(|it| are_twins(it)) {
        for read in [overlap.a, overlap.b] {
            let (twins, bases) = sums.entry(read).or_default();
            (*twins, *bases) = (*twins + 1, *bases + u64::from(overlap.len() + overlap.matches()));
        }
    }
    let fewest = geometry.thresholds.min_reads().max(3);
    let mut reads: Vec<_> = sums.into_iter().filter(|it| it.1.0 >= fewest).collect();
    // The most accurate read of the commonest amplicon comes first.
    reads.sort_unstable_by_key(|&(read, (_, bases))| (Reverse(bases), read));

    let (mut stands, mut taken) = (HashMap::new(), HashSet::new());
    for (read, _) in reads {
        let overlaps = geometry.index.fetch_others(read);
        let twins = overlaps.iter().filter(|it| may_be_twins(it) && are_twins(it));
        let twins = Vec::from_iter(twins.map(|it| it.b));
        let is_new = 2 * twins.iter().filter(|&it| taken.contains(it)).count() < twins.len();
        if is_new && !taken.contains(&read) && is_amplicon(read, geometry) {
            let is_in_longer = |it: &&Overlap| {
                geometry.span(it.b).len() > geometry.span(read).len() + 2 * ADAPTER
                    && geometry.classify(it) == Class::Containment
            };
            // A few longer reads are amplicons that were ligated, and more are the genome's own.
            let longer = Vec::from_iter(overlaps.iter().filter(is_in_longer).map(|it| it.b));
            if longer.len() < fewest {
                longer.iter().for_each(|&other| _ = stands.entry(other).or_insert(false));
            }
            stands.insert(read, longer.len() < fewest);
            taken.extend(twins.into_iter().chain([read]));
        }
        // At great depth, a read keeps its overlaps with only some of its twins.
        if taken.contains(&read) {
            let level = overlaps.iter().filter(|it| is_level(it, geometry.flanks(it), geometry));
            level.for_each(|it| _ = stands.entry(it.b).or_insert(false));
        }
    }
    stands
}

/// Whether two reads start and end together, but for their adapters, and match in between.
fn is_level(overlap: &Overlap, flanks: Flanks, geometry: &Geometry) -> bool {
    let length = geometry.length(overlap.a);
    let is_level = |side| flanks.lead(side).unsigned_abs() <= ADAPTER.min(length / 5);
    overlap.a != overlap.b && Side::BOTH.into_iter().all(is_level) && 2 * overlap.len() > length
}

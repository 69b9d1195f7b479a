//! The one place that decides why a contig ends.

pub(super) mod echoes;
pub(super) mod inner;

use crate::layout::ContigEnd;
use crate::layout::graph::{End, Graph};
use crate::overlap::Overlap;
use crate::overlap::piles::ReadEnd;

/// Why a line that is no alternate goes no further.
pub(super) fn call(graph: &Graph<'_>, end: End) -> ContigEnd {
    let (geometry, (read, side)) = (graph.geometry, graph.read_end(end));
    // The last read may itself stop a little short of the molecule's end, or pass it.
    let is_level = |it: &Overlap| {
        i64::from(geometry.flanks(it).lead(side).abs()) <= geometry.thresholds.leeway()
            && geometry.is_plausible(it)
    };
    let level = || geometry.index.of(read).filter(is_level);
    let far_end = |it: Overlap| (it.b, side.across(it.strand()));
    // Both arms of a long palindrome end in the same bases, where reads turn round too.
    let is_shared = || {
        let same: Vec<_> = level().map(far_end).chain([(read, side)]).collect();
        let others = graph.nodes().into_iter().filter(|&it| !graph.unitig(it).kind.is_aside());
        others.flat_map(End::both).any(|it| it != end && same.contains(&graph.read_end(it)))
    };
    let longest = (graph.degree(end) == 0).then(|| level().max_by_key(Overlap::len)).flatten();
    for (read, side) in [(read, side)].into_iter().chain(longest.map(far_end)) {
        match ReadEnd::of(read, side, geometry) {
            reads if reads.is_turn() && is_shared() => return ContigEnd::Repeat,
            reads if reads.is_turn() => return ContigEnd::Hairpin,
            reads if reads.is_stop() => return ContigEnd::MoleculeEnd,
            _ => {}
        }
    }
    if graph.degree(end) > 0 || geometry.ends_in_repeat(read, side) {
        ContigEnd::Repeat
    } else {
        ContigEnd::NoCoverage
    }
}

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
    let level = || geometry.index.of(read).filter(is_level).max_by_key(Overlap::len);
    let level = (graph.degree(end) == 0).then(level).flatten();
    let others = level.map(|it| (it.b, side.across(it.strand())));
    for (read, side) in [(read, side)].into_iter().chain(others) {
        match ReadEnd::of(read, side, geometry) {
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

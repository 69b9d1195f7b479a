//! The paper's recipe as printed: all reads, ordered by their thresholded match counts.
//!
//! The recipe gives an order and nothing else. The strands and coordinates here only present that
//! order as a layout: they never change it, and nothing checks it.

use super::audit::Audit;
use super::contigs::draft::{Description, Draft, Drafts};
use super::evidence::place::{Outcome, Place};
use super::order::matrix::Entry;
use super::order::{Order, Piece};
use super::path::position::{Extent, Position};
use super::{Branchings, ContigEnd, Finding, FindingKind, Threshold, Tile, UnplacedReason};
use crate::overlap::{Index, ReadId, Span, Strand};
use crate::seriation::Shape;

/// A grid from the lower quartile of the match counts to the upper. The paper's own, 500 to 700,
/// suits one overlapper and one set of reads.
pub(super) fn quartile_grid(entries: &[Entry]) -> Threshold {
    let mut values: Vec<_> = entries.iter().map(|entry| f64::from(entry.2)).collect();
    values.sort_unstable_by(f64::total_cmp);
    let quartile = |n: usize| values.get(n * values.len() / 4).copied().unwrap_or(0.0);
    Threshold::Grid { low: quartile(1), high: quartile(3), steps: 5 }
}

/// One draft for each component.
pub(super) fn lay_along(lengths: &[u32], index: &Index, order: &Order) -> Drafts {
    let mut outcomes: Vec<Outcome> = vec![Err(UnplacedReason::NoOverlap); lengths.len()];
    let mut drafts = Vec::new();
    for Piece { reads: members, shape, delta, .. } in &order.pieces {
        let row = Row { lengths, index, order, path: drafts.len(), band: 2 * delta };
        if index.of(members[0]).all(|overlap| overlap.a == overlap.b) {
            continue;
        }
        let (positions, extent) = row.positions(members, *shape == Shape::Circular);
        for (read, &position) in members.iter().zip(&positions) {
            outcomes[read.index()] =
                extent.clip(position).map(Place::certain).ok_or(UnplacedReason::NoFit);
        }
        let next_starts =
            positions[1..].iter().map(|position| position.start).chain([extent.length]);
        let tiles =
            members.iter().zip(&positions).zip(next_starts).map(|((&read, position), next)| Tile {
                read,
                strand: position.strand,
                used: position.span,
                bases: (next - position.start) as u32,
            });
        let end = if extent.circular { ContigEnd::Circular } else { ContigEnd::NoCoverage };
        let text = "without the reads' geometry, nothing checks this order".into();
        let unchecked = Finding::on(extent.length, FindingKind::Unchecked, 0..extent.length, text);
        drafts.push(Draft {
            audit: Audit { findings: vec![unchecked], ..Audit::default() },
            extent,
            backbone: members.to_vec(),
            tiles: tiles.collect(),
            description: Description::plain([end; 2]),
        });
    }
    Drafts { drafts, links: Vec::new(), branchings: Branchings::default(), outcomes }
}

/// One component being given coordinates.
struct Row<'a> {
    lengths: &'a [u32],
    index: &'a Index,
    order: &'a Order,
    path: usize,
    band: usize,
}

impl Row<'_> {
    /// Each read starts after the one before it, and within that one.
    fn positions(&self, members: &[ReadId], circular: bool) -> (Vec<Position>, Extent) {
        // Estimates follow each other freely, so that forcing the order does not stretch the contig.
        let (mut estimates, mut positions) = (Vec::new(), Vec::<Position>::new());
        for &read in members.iter().chain(&members[..1]) {
            let (low, high) = positions.last().map_or((0, 0), |last| (last.start + 1, last.end));
            let span = Span { start: 0, end: self.lengths[read.index()] };
            let at = |start, strand| Position {
                path: self.path,
                strand,
                span,
                start,
                end: start + i64::from(span.len()),
            };
            let estimate =
                self.estimate(read, span, &estimates).unwrap_or(at(low, Strand::Forward));
            positions.push(at(estimate.start.clamp(low, high), estimate.strand));
            estimates.push(estimate);
        }
        let first_again = positions[members.len()].start;
        positions.truncate(members.len());
        let length = if circular { first_again } else { positions[members.len() - 1].end };
        (positions, Extent { length, circular })
    }

    /// Where a read lies by its best overlap with the reads just before it.
    fn estimate(&self, read: ReadId, span: Span, earlier: &[Position]) -> Option<Position> {
        let recent = |other| {
            let rank = self.order.distance(read, other).and(self.order.rank(other))?.rank as usize;
            earlier.get(rank).filter(|_| rank + self.band >= earlier.len())
        };
        let placed = self.index.of(read).filter_map(|overlap| Some((overlap, recent(overlap.b)?)));
        let (overlap, position) = placed.max_by_key(|(overlap, _)| overlap.matches())?;
        Some(position.follow(&overlap.mirrored(), span))
    }
}

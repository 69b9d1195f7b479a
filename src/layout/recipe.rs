//! The paper's recipe as printed: all reads, ordered by their thresholded match counts.
//!
//! The recipe gives an order and nothing else. The strands and coordinates here only dress that
//! order as a layout: they never change it, and nothing checks it.

use super::draft::{Draft, Drafts};
use super::order::{Entry, Ordering};
use super::place::{Outcome, Place};
use super::spot::{Extent, Spot};
use super::{ContigEnd, Threshold, Tile, UnplacedReason};
use crate::overlap::{Index, ReadId, Reads, Span, Strand};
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
pub(super) fn dress(reads: &Reads, index: &Index, ordering: &Ordering) -> Drafts {
    let mut outcomes: Vec<Outcome> = vec![Err(UnplacedReason::NoOverlap); reads.len()];
    let mut drafts = Vec::new();
    let mut first = 0;
    for component in &ordering.components {
        let members = &ordering.reads[first..first + component.items.len()];
        let row =
            Row { reads, index, ordering, first, chain: drafts.len(), band: 2 * component.delta };
        first += members.len();
        if index.of(members[0]).all(|overlap| overlap.a == overlap.b) {
            continue;
        }
        let (spots, extent) = row.spots(members, component.shape == Shape::Circular);
        for (read, &spot) in members.iter().zip(&spots) {
            outcomes[read.index()] =
                extent.clip(spot).map(Place::certain).ok_or(UnplacedReason::NoFit);
        }
        let next_starts = spots[1..].iter().map(|spot| spot.start).chain([extent.length]);
        let tiles = members.iter().zip(&spots).zip(next_starts).map(|((&read, spot), next)| Tile {
            read,
            strand: spot.strand,
            used: spot.span,
            bases: (next - spot.start) as u32,
        });
        let end = if extent.circular { ContigEnd::Circular } else { ContigEnd::NoCoverage };
        drafts.push(Draft {
            extent,
            backbone: members.to_vec(),
            tiles: tiles.collect(),
            ends: [end; 2],
        });
    }
    Drafts { drafts, links: Vec::new(), outcomes }
}

/// One component being given coordinates.
struct Row<'a> {
    reads: &'a Reads,
    index: &'a Index,
    ordering: &'a Ordering,
    /// The rank of its first read.
    first: usize,
    chain: usize,
    band: usize,
}

impl Row<'_> {
    /// Each read starts after the one before it, and within that one.
    fn spots(&self, members: &[ReadId], circular: bool) -> (Vec<Spot>, Extent) {
        // Estimates follow each other freely, so that forcing the order does not stretch the contig.
        let (mut estimates, mut spots) = (Vec::new(), Vec::<Spot>::new());
        for &read in members.iter().chain(&members[..1]) {
            let (low, high) = spots.last().map_or((0, 0), |last| (last.start + 1, last.end));
            let span = Span { start: 0, end: self.reads.length(read) };
            let at = |start, strand| Spot {
                chain: self.chain,
                strand,
                span,
                start,
                end: start + i64::from(span.len()),
            };
            let estimate =
                self.estimate(read, span, &estimates).unwrap_or(at(low, Strand::Forward));
            spots.push(at(estimate.start.clamp(low, high), estimate.strand));
            estimates.push(estimate);
        }
        let first_again = spots[members.len()].start;
        spots.truncate(members.len());
        let length = if circular { first_again } else { spots[members.len() - 1].end };
        (spots, Extent { length, circular })
    }

    /// Where a read lies by its best overlap with the reads just before it.
    fn estimate(&self, read: ReadId, span: Span, earlier: &[Spot]) -> Option<Spot> {
        let recent = |other| {
            let rank = self.ordering.rank(other).checked_sub(self.first)?;
            earlier.get(rank).filter(|_| rank + self.band >= earlier.len())
        };
        let placed = self.index.of(read).filter_map(|overlap| Some((overlap, recent(overlap.b)?)));
        let (overlap, spot) = placed.max_by_key(|(overlap, _)| overlap.matches())?;
        Some(spot.follow(&overlap.mirrored(), span))
    }
}

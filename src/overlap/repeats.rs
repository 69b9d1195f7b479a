//! Finding the repeats on each read.
//!
//! Reads from another copy of a repeat align up to its boundary and part there. So a boundary
//! shows as a pile of alignments that stop at one point although both reads go on. A poor patch of
//! one read gives a pile too, but on that read alone: a true boundary has one on both.

use rayon::prelude::*;

use super::trim::Trimmed;
use super::{Flanks, Index, ReadId, Side, Span, Thresholds};

/// Where alignments to other copies stop.
#[derive(Debug, Clone, Copy)]
struct Boundary {
    /// The end of the repeat that this is.
    side: Side,
    /// From the first of the stops to the last.
    stops: Span,
    /// How far into the repeat those alignments reach.
    reach: u32,
    /// Whether they part at that far end too, rather than run out of read.
    closed: bool,
}

/// One alignment that stops although both reads go on.
#[derive(Debug, Clone, Copy)]
struct Stop {
    side: Side,
    at: u32,
    other: ReadId,
    /// The same point on the other read.
    there: (Side, u32),
    reach: u32,
    closed: bool,
}

/// The repeats on every read.
pub(crate) struct Repeats {
    boundaries: Vec<Box<[Boundary]>>,
    slack: u32,
}

impl Repeats {
    pub(crate) fn find(index: &Index, trimmed: &[Trimmed], thresholds: &Thresholds) -> Self {
        let slack = thresholds.end_slack;
        let search = |piles: Option<&Self>| {
            let on_read = |stops: &mut Vec<Stop>, read: usize| {
                stops.clear();
                if piles.is_none_or(|piles| !piles.boundaries[read].is_empty()) {
                    collect_stops(ReadId(read as u32), index, trimmed, slack, stops);
                }
                if let Some(piles) = piles {
                    stops.retain(|stop| piles.ends_at(stop.other, stop.there.0, stop.there.1));
                }
                pile_up(stops, slack, thresholds.repeat_support as usize)
            };
            let reads = (0..trimmed.len()).into_par_iter();
            Self { boundaries: reads.map_init(Vec::new, on_read).collect(), slack }
        };
        search(Some(&search(None)))
    }

    /// Whether `read` has any repeat.
    pub(crate) fn marks(&self, read: ReadId) -> bool {
        !self.boundaries[read.index()].is_empty()
    }

    /// Whether a repeat on `read` has its `side` end at about `position`.
    pub(crate) fn ends_at(&self, read: ReadId, side: Side, position: u32) -> bool {
        self.boundaries[read.index()].iter().any(|boundary| {
            boundary.side == side
                && position + self.slack >= boundary.stops.start
                && position <= boundary.stops.end + self.slack
        })
    }

    /// Whether `span` lies within one repeat, or leaves it by too little to tell copies apart.
    pub(crate) fn confines(&self, read: ReadId, span: Span) -> bool {
        let boundaries = &self.boundaries[read.index()];
        boundaries.iter().any(|boundary| {
            let repeat = self.extent(boundary, boundaries);
            span.start + self.slack >= repeat.start
                && span.end <= repeat.end.saturating_add(self.slack)
        })
    }

    /// The repeat that starts at a boundary. Unless some alignment shows its other end, it runs to
    /// the next boundary that lacks one too, or else off the read.
    fn extent(&self, boundary: &Boundary, all: &[Boundary]) -> Span {
        let facing = all.iter().filter(|other| other.side != boundary.side && !other.closed);
        let ends = facing.map(|other| other.side.of(other.stops));
        let reach = boundary.reach;
        match (boundary.side, boundary.closed) {
            (Side::Left, true) => Span { start: boundary.stops.start, end: reach },
            (Side::Right, true) => Span { start: reach, end: boundary.stops.end },
            (Side::Left, false) => Span {
                start: boundary.stops.start,
                end: ends.filter(|&end| end + self.slack >= reach).min().unwrap_or(u32::MAX),
            },
            (Side::Right, false) => Span {
                start: ends.filter(|&start| start <= reach + self.slack).max().unwrap_or(0),
                end: boundary.stops.end,
            },
        }
    }
}

fn collect_stops(
    read: ReadId,
    index: &Index,
    trimmed: &[Trimmed],
    slack: u32,
    out: &mut Vec<Stop>,
) {
    let own = trimmed[read.index()].best();
    index.of(read).for_each(|overlap| {
        let flanks = Flanks::new(&overlap, own, trimmed[overlap.b.index()].best());
        for side in Side::BOTH {
            if flanks.overhang(side) > slack && flanks.shared() > 0 {
                let there = side.across(overlap.strand());
                out.push(Stop {
                    side,
                    at: side.of(overlap.on_a),
                    other: overlap.b,
                    there: (there, there.of(overlap.on_b)),
                    reach: side.opposite().of(overlap.on_a),
                    closed: flanks.overhang(side.opposite()) > slack,
                });
            }
        }
    });
}

/// The places where `support` stops fall within `window` bases, from left to right on each side.
fn pile_up(stops: &mut [Stop], window: u32, support: usize) -> Box<[Boundary]> {
    if stops.len() < support {
        return Box::default();
    }
    stops.sort_unstable_by_key(|stop| (stop.side, stop.at, stop.reach, stop.closed));
    let mut boundaries = Vec::new();
    let mut rest = stops;
    while let Some(&first) = rest.first() {
        let near =
            rest.partition_point(|stop| stop.side == first.side && stop.at <= first.at + window);
        let taken = if near >= support { near } else { 1 };
        let (pile, later) = rest.split_at_mut(taken);
        if near >= support {
            boundaries.push(boundary(pile, window));
        }
        rest = later;
    }
    boundaries.into()
}

fn boundary(pile: &mut [Stop], window: u32) -> Boundary {
    let side = pile[0].side;
    let stops = Span { start: pile[0].at, end: pile[pile.len() - 1].at };
    pile.sort_by_key(|stop| if side == Side::Left { !stop.reach } else { stop.reach });
    // The farthest may be a read of this very copy whose alignment stopped here by chance.
    let reach = pile[usize::from(pile.len() > 2)].reach;
    let closed = pile.iter().any(|stop| stop.closed && stop.reach.abs_diff(reach) <= window);
    Boundary { side, stops, reach, closed }
}

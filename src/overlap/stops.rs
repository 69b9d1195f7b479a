//! Where alignments stop although both reads go on, and where such stops pile up.

use super::cache::{prefetch, sweep_past};
use super::lists::{Lists, Tally};
use super::{Flanks, Index, Overlap, ReadId, Side, Span, Thresholds};

/// Records whose stops are picked at a time. Their numbers, doubled, fit two bytes.
const BLOCK: usize = 1 << 10;

/// How many records ahead to ask for a read's span.
const AHEAD: usize = 16;

/// Where alignments to other copies of a repeat stop.
#[derive(Debug, Clone, Copy)]
pub(super) struct Boundary {
    /// The end of the repeat that this is.
    pub(super) side: Side,
    /// From the first of the stops to the last.
    pub(super) stops: Span,
}

/// One end of a span as a number. Those of different sides lie far apart.
#[inline]
pub(super) fn point(side: Side, span: Span) -> u32 {
    (side as u32) << 31 | side.of(span)
}

/// Where an alignment ends on read `b`, on the `side` of read `a`.
#[inline]
pub(super) fn far_point(side: Side, overlap: &Overlap) -> u32 {
    point(side.across(overlap.strand()), overlap.on_b)
}

/// Whether an alignment stops on each side.
#[inline(always)]
pub(super) fn stopped(flanks: &Flanks, slack: u32) -> [bool; 2] {
    let on = |side| (flanks.overhang(side) > slack) & (flanks.shared() > 0);
    [on(Side::Left), on(Side::Right)]
}

/// The stops on every read.
pub(super) struct Stops {
    /// Sorted, by [`point`].
    points: Lists<1>,
    slack: u32,
    support: usize,
}

impl Stops {
    /// `spans` has the part of each read that counts. The sweep shows every record to `inspect` too.
    pub(super) fn new(
        index: &Index,
        spans: &[Span],
        thresholds: &Thresholds,
        inspect: impl Fn(&Overlap, &Flanks) + Copy + Sync,
    ) -> Self {
        let (records, slack) = (index.records(), thresholds.end_slack);
        let tally = Tally::new(spans.len(), records, |share, counts| {
            let mut codes = [0; 2 * BLOCK];
            let picked = |block: &[Overlap]| {
                let codes = pick(block, spans, slack, inspect, &mut codes);
                for record in codes.iter().map(|&code| &block[usize::from(code / 2)]) {
                    counts[record.a.index()] += 1;
                    counts[record.b.index()] += 1;
                }
                codes.to_vec()
            };
            records[share].chunks(BLOCK).map(picked).collect::<Vec<_>>()
        });
        let mut points = tally.fill(|share, picked, mut filler| {
            for (block, codes) in records[share].chunks(BLOCK).zip(picked) {
                for code in codes.into_iter().map(usize::from) {
                    let (record, side) = (&block[code / 2], Side::BOTH[code % 2]);
                    prefetch(block.as_ptr().wrapping_add(code / 2 + BLOCK / 8));
                    filler.push(record.a, [point(side, record.on_a)]);
                    filler.push(record.b, [far_point(side, record)]);
                }
            }
        });
        points.sort_each();
        Self { points, slack, support: thresholds.repeat_support as usize }
    }

    fn of(&self, read: ReadId) -> &[u32] {
        self.points.of(read).as_flattened()
    }

    /// Asks for a read's stops.
    pub(super) fn prefetch(&self, read: ReadId) {
        prefetch(self.of(read).as_ptr());
    }

    /// Whether enough of a read's alignments stop near a point.
    pub(super) fn is_piled(&self, read: ReadId, point: u32) -> bool {
        // A pile is one slack wide, and a stop may fall as far from it.
        let (points, reach) = (self.of(read), self.slack.saturating_mul(2));
        let first = points.partition_point(|&stop| stop < point.saturating_sub(reach));
        points
            .get(first + self.support - 1)
            .is_some_and(|&last| last <= point.saturating_add(reach))
    }

    /// Whether a read's alignments stop together anywhere.
    pub(super) fn has_pile(&self, read: ReadId) -> bool {
        self.of(read).windows(self.support).any(|pile| pile[pile.len() - 1] - pile[0] <= self.slack)
    }

    /// The places where enough of the sorted `points` fall together.
    pub(super) fn piles(&self, points: &[u32]) -> Vec<Boundary> {
        pile_up(points, self.slack, self.support)
    }
}

/// Each stop in `block`, as its record's number there, doubled, plus its side.
fn pick<'a>(
    block: &[Overlap],
    spans: &[Span],
    slack: u32,
    inspect: impl Fn(&Overlap, &Flanks),
    codes: &'a mut [u16; 2 * BLOCK],
) -> &'a [u16] {
    let mut count = 0;
    for (offset, record) in block.iter().enumerate() {
        sweep_past(record);
        prefetch(spans.as_ptr().wrapping_add(block.get(offset + AHEAD).unwrap_or(record).b.index()));
        let flanks = Flanks::new(record, spans[record.a.index()], spans[record.b.index()]);
        inspect(record, &flanks);
        let code = 2 * offset as u16;
        let [left, right] = stopped(&flanks, slack);
        // Without a branch, as the choice is all but random.
        codes[count % (2 * BLOCK)] = code;
        count += usize::from(left);
        codes[count % (2 * BLOCK)] = code + 1;
        count += usize::from(right);
    }
    &codes[..count]
}

fn pile_up(points: &[u32], window: u32, support: usize) -> Vec<Boundary> {
    let position = |point: u32| point << 1 >> 1;
    let mut boundaries = Vec::new();
    let mut rest = points;
    while rest.len() >= support {
        let near = rest.iter().take_while(|&&point| point - rest[0] <= window).count();
        if near >= support {
            let stops = Span { start: position(rest[0]), end: position(rest[near - 1]) };
            boundaries.push(Boundary { side: Side::BOTH[(rest[0] >> 31) as usize], stops });
        }
        rest = &rest[if near >= support { near } else { 1 }..];
    }
    boundaries
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::span;

    #[test]
    fn piles_need_enough_stops_on_one_side_within_the_window() {
        let starts = [500, 1000, 1050, 1190].map(|start| point(Side::Left, span(start..5000)));
        let ends = [1100, 1120].map(|end| point(Side::Right, span(0..end)));
        let piles = pile_up(&[&starts[..], &ends].concat(), 200, 3);
        let found: Vec<_> = piles.iter().map(|pile| (pile.side, pile.stops)).collect();
        assert_eq!(found, [(Side::Left, span(1000..1190))]);
    }
}

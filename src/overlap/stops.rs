//! Where alignments stop although both reads go on, and where such stops pile up.

use std::num::NonZero;

use super::{Flanks, Index, Overlap, ReadId, Side, Span, Thresholds};
use crate::machine::cache::sweep_past;
use crate::machine::lists::{Lists, Tally};
use crate::machine::network;

/// Records that are judged at a time. Their stops fit a word of two bits for each.
pub(super) const BLOCK: usize = 32;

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

/// Where the stops on every read pile up.
pub(super) struct Stops {
    /// By read: the first and last [`point`] of each stretch that has enough stops near it, in order.
    piled: Lists<2>,
    slack: u32,
    support: usize,
}

impl Stops {
    /// `judge` gives, by [`Side`], a bit for each record of a block that is [`stopped`] there. It
    /// also gets the next block, and a state for each thread.
    pub(super) fn new<S: Default>(
        index: &Index,
        reads: usize,
        thresholds: &Thresholds,
        judge: impl Fn(&[Overlap], &[Overlap], &mut S) -> [u32; 2] + Sync,
    ) -> Self {
        let (records, slack) = (index.records(), thresholds.end_slack);
        let tally = Tally::new(reads, records, |share, counts| {
            let mut state = S::default();
            let upcoming = records[share.clone()].chunks(BLOCK).skip(1).chain([&[][..]]);
            let counted = |(block, upcoming): (&[Overlap], _)| {
                let ([left, right], real) =
                    (judge(block, upcoming, &mut state), u32::MAX >> (BLOCK - block.len()));
                let word = u64::from(left & real) | u64::from(right & real) << BLOCK;
                for (record, _) in unpacked(word, block) {
                    counts[record.a.index()] += 1;
                    counts[record.b.index()] += 1;
                }
                word
            };
            records[share].chunks(BLOCK).zip(upcoming).map(counted).collect::<Vec<_>>()
        });
        let points = tally.fill(|share, words, mut filler| {
            for (block, word) in records[share].chunks(BLOCK).zip(words) {
                block.iter().step_by(2).for_each(sweep_past);
                for (record, side) in unpacked(word, block) {
                    filler.push(record.a, [point(side, record.on_a)]);
                    filler.push(record.b, [far_point(side, record)]);
                }
            }
        });
        let support = thresholds.repeat_support as usize;
        let piled =
            points.map_each(|points, piled| stretches_near_piles(points, slack, support, piled));

        Self { piled, slack, support }
    }

    /// Whether enough of a read's alignments stop near a point.
    #[inline]
    pub(super) fn is_piled(&self, read: ReadId, point: u32) -> bool {
        let holds = |&[first, last]: &[u32; 2]| (first <= point) & (point <= last);
        self.piled.of(read).iter().fold(false, |is_piled, stretch| is_piled | holds(stretch))
    }

    /// Whether that is so anywhere on a read.
    pub(super) fn has_pile(&self, read: ReadId) -> bool {
        !self.piled.of(read).is_empty()
    }

    /// The places where enough of the sorted `points` fall together.
    pub(super) fn piles(&self, points: &[u32]) -> Vec<Boundary> {
        pile_up(points, self.slack, self.support)
    }
}

#[inline(always)]
fn unpacked(mut word: u64, block: &[Overlap]) -> impl Iterator<Item = (&Overlap, Side)> {
    std::iter::from_fn(move || {
        let bit = NonZero::new(word)?.trailing_zeros() as usize;
        word &= word - 1;
        Some((&block[bit % BLOCK], Side::BOTH[bit / BLOCK]))
    })
}

/// Adds the stretches that have `support` of the `points` near them. A pile is one slack wide, and a
/// stop may fall as far from it.
fn stretches_near_piles(
    points: &mut Vec<u32>,
    slack: u32,
    support: usize,
    piled: &mut Vec<[u32; 2]>,
) {
    if points.len() < support {
        return;
    }
    network::sort(points);
    let (reach, before) = (slack.saturating_mul(2), piled.len());
    for (first, last) in points.iter().zip(&points[support - 1..]) {
        let (from, to) = (last.saturating_sub(reach), first.saturating_add(reach));
        match piled[before..].last_mut() {
            _ if from > to => {}
            Some([_, end]) if from <= *end => *end = to,
            _ => piled.push([from, to]),
        }
    }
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
    fn the_stretches_hold_just_the_points_with_enough_stops_near_them() {
        let stops = [700, 20, 30, 45, 60, 300, 310, 341, 690, 740, 1000];
        let mut piled = vec![[5, 900]];
        stretches_near_piles(&mut stops.to_vec(), 12, 3, &mut piled);
        for point in 0..1100_u32 {
            let near = stops.iter().filter(|stop| stop.abs_diff(point) <= 24).count();
            assert_eq!(piled[1..].iter().any(|it| (it[0]..=it[1]).contains(&point)), near >= 3);
        }
    }

    #[test]
    fn piles_need_enough_stops_on_one_side_within_the_window() {
        let starts = [500, 1000, 1050, 1190].map(|start| point(Side::Left, span(start..5000)));
        let ends = [1100, 1120].map(|end| point(Side::Right, span(0..end)));
        let piles = pile_up(&[&starts[..], &ends].concat(), 200, 3);
        let found: Vec<_> = piles.iter().map(|pile| (pile.side, pile.stops)).collect();
        assert_eq!(found, [(Side::Left, span(1000..1190))]);
    }
}

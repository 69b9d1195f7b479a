//! A way from the end of one read into another read.

use crate::layout::order::matrix::Dovetail;
use crate::layout::path::position::Position;
use crate::overlap::{Geometry, Overlap, ReadId, Side, Strand};

/// One dovetail, or a bridge of weaker overlaps through reads that were set aside.
#[derive(Debug, Clone)]
pub(crate) struct Join {
    /// Never empty. Each starts at the read that the one before leads to.
    pub(crate) overlaps: Vec<Overlap>,
    /// The end by which it leaves the first read.
    pub(crate) exit: Side,
    /// The bases of its shortest overlap.
    pub(crate) weakest: u32,
    /// Whether every overlap reaches outside repeats.
    pub(crate) anchored: bool,
    pub(crate) is_bridge: bool,
    /// Whether it is one of several bridges within a repeat, or skips units of an array. It is then
    /// no proof of a join, even when all the others have gone.
    pub(crate) is_guess: bool,
}

impl Join {
    pub(crate) fn of_dovetail(dovetail: &Dovetail) -> Self {
        let &Dovetail { overlap, side, shared, anchored } = dovetail;
        Self {
            overlaps: vec![overlap],
            exit: side,
            weakest: shared,
            anchored,
            is_bridge: false,
            is_guess: false,
        }
    }

    /// The step of a path from a read on `strand`.
    pub(crate) fn of_step(overlap: Overlap, strand: Strand, geometry: &Geometry) -> Self {
        Self::of_dovetail(&Dovetail {
            overlap,
            side: Side::exit(strand),
            shared: geometry.flanks(&overlap).shared(),
            anchored: !geometry.is_confined(&overlap),
        })
    }

    /// The two read ends that it joins.
    pub(crate) fn ends(&self) -> [(ReadId, Side); 2] {
        let entry = self.overlaps.iter().fold(self.exit, |side, it| side.across(it.strand()));
        let (first, last) = (self.overlaps[0], self.overlaps[self.overlaps.len() - 1]);
        [(first.a, self.exit), (last.b, entry.opposite())]
    }

    pub(crate) fn reversed(&self) -> Self {
        let overlaps = self.overlaps.iter().rev().map(Overlap::mirrored).collect();
        Self { overlaps, exit: self.ends()[1].1, ..*self }
    }

    /// Where the last read lies, if the first one lies at `first`.
    pub(crate) fn follow(&self, first: Position, geometry: &Geometry) -> Position {
        self.overlaps.iter().fold(first, |at, overlap| at.follow(overlap, geometry.span(overlap.b)))
    }

    /// The bases that the two reads would share as the ends of contigs; negative across a gap.
    pub(crate) fn shared(&self, geometry: &Geometry) -> i64 {
        let [(first, _), (last, _)] = self.ends();
        let span = geometry.trimmed(first).loose;
        let (strand, start) = (self.exit.outward(), -i64::from(span.len()));
        let first = Position { path: 0, strand, span, start, end: 0 };
        -self.follow(first, geometry).over(geometry.trimmed(last).loose).start
    }

    /// Whether this one is so much better than a `rival` from the same read end that the reads
    /// decide for it. Within a repeat, the lengths of overlaps are mere chance.
    pub(crate) fn beats(&self, rival: &Self, geometry: &Geometry) -> bool {
        let fewest_matches = |join: &Self| join.overlaps.iter().map(Overlap::matches).min();
        if !self.is_bridge && rival.is_bridge && self.weakest / 3 > rival.weakest {
            return true;
        }
        let is_sound = self.anchored && self.weakest >= geometry.thresholds.min_overlap;
        is_sound
            && match (self.is_bridge, rival.is_bridge) {
                // A dovetail that leaves a repeat is longer than any that stays within it.
                _ if !rival.anchored => rival.is_bridge || self.weakest > rival.weakest,
                (false, true) if self.weakest >= rival.weakest => true,
                (true, false) => self.weakest / 2 > rival.weakest,
                // Within frequent repeats, whose seeds are skipped, long alignments match little.
                _ => {
                    self.weakest / 2 > rival.weakest
                        || fewest_matches(self).map(|it| it / 3) > fewest_matches(rival)
                }
            }
    }

    /// Whether it may join two contigs where neither has another way.
    pub(crate) fn is_passable(&self, geometry: &Geometry) -> bool {
        let least = geometry.thresholds.min_overlap;
        self.anchored
            || (self.weakest >= least
                && !self.is_guess
                && !self.overlaps.iter().any(|overlap| geometry.can_slide(overlap)))
    }
}

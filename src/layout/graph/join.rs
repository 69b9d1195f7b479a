//! A way from the end of one read into another read.

use crate::layout::evidence::support::Support;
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
    pub(crate) support: Support,
    /// Whether the reads have contradicted it.
    pub(crate) is_refuted: bool,
}

impl Join {
    pub(crate) fn of_dovetail(dovetail: &Dovetail) -> Self {
        let &Dovetail { overlap, side, shared, anchored } = dovetail;
        Self {
            overlaps: vec![overlap],
            exit: side,
            support: Support::new(shared, anchored, false),
            is_refuted: false,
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

    /// The same join, once other evidence has shown that it passes no repeat.
    pub(crate) fn anchored(mut self) -> Self {
        (self.support.anchored, self.is_refuted) = (true, false);
        self
    }

    /// Whether its two reads would share far more bases than it rests on, and yet do not align.
    pub(crate) fn is_belied(&self, geometry: &Geometry) -> bool {
        let [(first, _), (last, _)] = self.ends();
        let (shared, mut direct) =
            (self.shared(geometry), geometry.index.between(first, move |it| it == last));
        let leeway = geometry.thresholds.leeway();
        // Within a repeat, a read that another holds whole says nothing of what lies beyond it.
        let shorter = geometry.span(first).len().min(geometry.span(last).len());
        (!self.support.anchored && shared > i64::from(shorter) + leeway)
            || (shared > 4 * i64::from(self.support.bases) + leeway
                && !direct.any(|it| 2 * i64::from(it.len()) > shared && geometry.is_plausible(&it)))
    }

    /// Whether it may join two contigs where neither has another way.
    pub(crate) fn is_passable(&self, geometry: &Geometry) -> bool {
        let least = geometry.thresholds.min_overlap;
        let is_only_way = || {
            self.support.bases >= least
                && !self.overlaps.iter().any(|overlap| geometry.can_slide(overlap))
        };
        !self.is_refuted && (self.support.anchored || is_only_way())
    }
}

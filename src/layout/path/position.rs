//! Where a read lies on a path.

use crate::overlap::{Overlap, Side, Span, Strand};

/// A stretch of a read, laid evenly over a stretch of a path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Position {
    pub(crate) path: usize,
    pub(crate) strand: Strand,
    /// The stretch of the read.
    pub(crate) span: Span,
    /// Not wrapped on a circle, and possibly off the end of a line.
    pub(crate) start: i64,
    pub(crate) end: i64,
}

impl Position {
    #[inline]
    pub(crate) fn middle(&self) -> i64 {
        (self.start + self.end) / 2
    }

    /// The bases of the path that it lies over.
    #[inline]
    pub(crate) fn len(&self) -> i64 {
        self.end - self.start
    }

    pub(crate) fn moved(self, by: i64) -> Self {
        Self { start: self.start + by, end: self.end + by, ..self }
    }

    /// Its back and its front, on an axis that runs towards one `side` of the path.
    #[inline]
    pub(crate) fn facing(&self, side: Side) -> (i64, i64) {
        if side == Side::Left { (-self.end, -self.start) } else { (self.start, self.end) }
    }

    /// How far a longer stretch of the same read goes on towards one `side` of the path.
    #[inline]
    pub(crate) fn beyond(&self, whole: Span, side: Side) -> i64 {
        let strand = self.strand ^ side.outward();
        whole.along(strand).1 - self.span.along(strand).1
    }

    /// Where another stretch of the same read lies.
    #[inline]
    pub(crate) fn locate(&self, part: Span) -> (i64, i64) {
        let (from, to) = self.span.along(self.strand);
        let at = |position: i64| {
            let inside = position.clamp(from, to.max(from));
            self.start
                + (inside - from) * (self.end - self.start) / (to - from).max(1)
                + (position - inside)
        };
        let part = part.along(self.strand);
        (at(part.0), at(part.1))
    }

    /// The position of another stretch of the same read.
    #[inline]
    pub(crate) fn over(&self, span: Span) -> Self {
        let (start, end) = self.locate(span);
        Self { span, start, end, ..*self }
    }

    /// Where `span` of read `b` lies, if read `a` of the overlap lies here.
    #[inline]
    pub(crate) fn follow(&self, overlap: &Overlap, span: Span) -> Self {
        let strand = self.strand ^ overlap.strand();
        let (start, end) = self.locate(overlap.on_a);
        Self { path: self.path, strand, span: overlap.on_b, start, end }.over(span)
    }

    /// How much farther on an overlap puts read `b` than its own position, `other`, does.
    /// `None` if it puts it on another path or strand.
    pub(crate) fn shift(&self, overlap: &Overlap, other: &Self) -> Option<i64> {
        (self.path == other.path && self.strand ^ overlap.strand() == other.strand).then(|| {
            let (here, there) = (self.locate(overlap.on_a), other.locate(overlap.on_b));
            (here.0 + here.1 - there.0 - there.1) / 2
        })
    }
}

/// A path's size and shape.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) length: i64,
    pub(crate) circular: bool,
}

impl Extent {
    /// A distance along the path; on a circle, the shorter way round.
    #[inline]
    pub(crate) fn shortest(self, distance: i64) -> i64 {
        let half = self.length / 2;
        if self.circular { (distance + half).rem_euclid(self.length) - half } else { distance }
    }

    /// The part of a position that lies on the path, if any does.
    pub(crate) fn clip(self, position: Position) -> Option<Position> {
        let (start, end) = if self.circular {
            (position.start, position.end)
        } else {
            (position.start.max(0), position.end.min(self.length))
        };
        let (from, to) = position.span.along(position.strand);
        let (from, to) = (from + (start - position.start), to - (position.end - end));
        (start < end && from < to).then(|| Position {
            span: Span::from_along((from, to), position.strand),
            start,
            end,
            ..position
        })
    }
}

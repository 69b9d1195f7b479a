//! How two reads lie against each other, given an alignment and the parts of them that count.

use std::hint::select_unpredictable;

use super::{Overlap, Span, Strand};

/// One end of a read, on its forward strand.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The end by which a read is left when walked along `strand`.
    #[inline]
    pub(crate) fn exit(strand: Strand) -> Self {
        if strand.is_reverse() { Self::Left } else { Self::Right }
    }

    /// The direction in which a read is left by this end.
    #[inline]
    pub(crate) fn outward(self) -> Strand {
        Strand::from_reverse(self == Self::Left)
    }

    #[inline]
    pub(crate) fn opposite(self) -> Self {
        Self::exit(self.outward().flipped())
    }

    /// The same direction, on another read that aligns to this one on `strand`.
    #[inline]
    pub(crate) fn across(self, strand: Strand) -> Self {
        Self::exit(self.outward() ^ strand)
    }

    /// This end of a span.
    #[inline]
    pub(crate) fn of(self, span: Span) -> u32 {
        select_unpredictable(self == Self::Left, span.start, span.end)
    }
}

/// The bases that each read has beyond an alignment, on either side as seen from read `a`.
/// They are negative where the alignment runs past the part of the read that counts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Flanks {
    of_a: [i32; 2],
    of_b: [i32; 2],
    aligned: i32,
}

impl Flanks {
    #[inline(always)]
    pub(crate) fn new(overlap: &Overlap, a: Span, b: Span) -> Self {
        Self::of_spans([overlap.on_a, overlap.on_b], overlap.strand(), [a, b])
    }

    /// Those of whole reads, which have these `lengths`.
    #[inline]
    pub(super) fn untrimmed(overlap: &Overlap, lengths: &[u32]) -> Self {
        let [a, b] =
            [overlap.a, overlap.b].map(|read| Span { start: 0, end: lengths[read.index()] });
        Self::new(overlap, a, b)
    }

    /// Positions are at most 2^30, so this needs only 32 bits, and a vector holds eight.
    #[inline(always)]
    pub(super) fn of_spans([on_a, on_b]: [Span; 2], strand: Strand, [a, b]: [Span; 2]) -> Self {
        let beyond = |whole: Span, part: Span| {
            [part.start as i32 - whole.start as i32, whole.end as i32 - part.end as i32]
        };
        let ([before, after], is_reverse) = (beyond(b, on_b), strand.is_reverse());
        let left = select_unpredictable(is_reverse, after, before);
        let right = select_unpredictable(is_reverse, before, after);
        Self {
            of_a: beyond(a, on_a),
            of_b: [left, right],
            aligned: on_a.len().min(on_b.len()) as i32,
        }
    }

    #[inline]
    fn shorter(&self, side: Side) -> i32 {
        self.of_a[side as usize].min(self.of_b[side as usize])
    }

    /// How far the read that goes farther does so.
    #[inline]
    pub(super) fn longer(&self, side: Side) -> u32 {
        self.of_a[side as usize].max(self.of_b[side as usize]).max(0) as u32
    }

    /// How far both reads go on without aligning.
    #[inline]
    pub(crate) fn overhang(&self, side: Side) -> u32 {
        self.shorter(side).max(0) as u32
    }

    /// How far `a` reaches past `b`; negative where `b` reaches farther.
    #[inline]
    pub(crate) fn lead(&self, side: Side) -> i32 {
        self.of_a[side as usize].saturating_sub(self.of_b[side as usize])
    }

    /// The aligned bases within the parts of both reads that count.
    #[inline]
    pub(crate) fn shared(&self) -> u32 {
        let outside = self.shorter(Side::Left).min(0) + self.shorter(Side::Right).min(0);
        (self.aligned + outside).max(0) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::{overlap, span};

    #[test]
    fn measures_a_dovetail_on_opposite_strands() {
        let flanks =
            Flanks::new(&overlap(0, 6000..9900, '-', 1, 4000..7900), span(0..9500), span(0..8000));
        assert_eq!(Side::BOTH.map(|side| flanks.overhang(side)), [100, 0]);
        assert_eq!(Side::BOTH.map(|side| flanks.lead(side)), [5900, -4400]);
        assert_eq!(flanks.shared(), 3500);
    }
}

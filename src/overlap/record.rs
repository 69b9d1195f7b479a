//! The small values that describe an overlap.

use std::fmt;
use std::hint::select_unpredictable;
use std::ops::BitXor;

use crate::machine::pair::{Item, Pair};

/// A read's number: its place among all reads' names in byte order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReadId(pub(crate) u32);

impl ReadId {
    /// The number as an index, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Item for ReadId {
    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The direction of a read relative to a contig or to another read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// As sequenced, written `+`.
    Forward,
    /// Reverse-complemented, written `-`.
    Reverse,
}

impl Strand {
    #[inline]
    pub(crate) fn from_reverse(reverse: bool) -> Self {
        if reverse { Self::Reverse } else { Self::Forward }
    }

    #[inline]
    pub(crate) fn is_reverse(self) -> bool {
        self == Self::Reverse
    }

    #[inline]
    pub(crate) fn flipped(self) -> Self {
        self ^ Self::Reverse
    }
}

/// Composes two relative directions.
impl BitXor for Strand {
    type Output = Self;

    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self::from_reverse(self != other)
    }
}

impl fmt::Display for Strand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_reverse() { "-" } else { "+" })
    }
}

/// Bases of a read on its forward strand: 0-based, half-open.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first base.
    pub start: u32,
    /// One past the last base.
    pub end: u32,
}

impl Span {
    /// The number of bases.
    #[inline]
    pub fn len(self) -> u32 {
        self.end.saturating_sub(self.start)
    }

    /// Whether there are no bases.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    /// The bases in both; empty if there are none.
    #[inline]
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    /// The shortest span that holds both.
    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// How many bases lie in at least one of the spans.
    pub(crate) fn union_len(mut spans: Vec<Self>) -> u32 {
        spans.sort_unstable();
        let add = |(covered, reached): (u32, u32), span: &Self| {
            (covered + span.end.saturating_sub(span.start.max(reached)), reached.max(span.end))
        };
        spans.iter().filter(|span| !span.is_empty()).fold((0, 0), add).0
    }

    /// The start and end on an axis that runs along `strand`: negated and swapped on the reverse
    /// one. Differences on this axis need no read length.
    #[inline]
    pub(crate) fn along(self, strand: Strand) -> (i64, i64) {
        let (start, end) = (i64::from(self.start), i64::from(self.end));
        select_unpredictable(strand.is_reverse(), (-end, -start), (start, end))
    }

    /// The inverse of [`Span::along`].
    #[inline]
    pub(crate) fn from_along((start, end): (i64, i64), strand: Strand) -> Self {
        let (start, end) = select_unpredictable(strand.is_reverse(), (-end, -start), (start, end));
        Self { start: start as u32, end: end as u32 }
    }
}

/// One alignment between two reads, or between two places of one read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
// The fields that trimming fetches together lie together.
#[repr(C)]
pub(crate) struct Overlap {
    pub(crate) a: ReadId,
    pub(crate) b: ReadId,
    pub(crate) on_a: Span,
    pub(crate) on_b: Span,
    /// The matching bases, doubled, plus 1 on opposite strands: this keeps a record at 28 bytes.
    matches_and_strand: u32,
}

impl Pair for Overlap {
    #[inline(always)]
    fn items(&self) -> (u32, u32) {
        (self.a.0, self.b.0)
    }
}

impl Overlap {
    /// `matches` must be below 2^31.
    #[inline]
    pub(crate) fn new(a: (ReadId, Span), b: (ReadId, Span), strand: Strand, matches: u32) -> Self {
        let matches_and_strand = matches << 1 | u32::from(strand.is_reverse());
        Self { a: a.0, b: b.0, on_a: a.1, on_b: b.1, matches_and_strand }
    }

    #[inline]
    pub(crate) fn strand(&self) -> Strand {
        Strand::from_reverse(self.matches_and_strand & 1 == 1)
    }

    /// PAF's tenth column.
    #[inline]
    pub(crate) fn matches(&self) -> u32 {
        self.matches_and_strand >> 1
    }

    /// Replaces a match count that means nothing with the overlap's length.
    pub(super) fn match_throughout(&mut self) {
        *self = Self::new((self.a, self.on_a), (self.b, self.on_b), self.strand(), self.len());
    }

    /// The matching bases as a percentage of [`Overlap::len`].
    pub(crate) fn match_percent(&self) -> u32 {
        (100 * u64::from(self.matches()) / u64::from(self.len().max(1))).min(100) as u32
    }

    /// Whether [`Overlap::match_percent`] reaches `percent`, which is at most 100, without a division.
    #[inline]
    pub(crate) fn matches_at_least(&self, percent: u32) -> bool {
        100 * u64::from(self.matches()) >= u64::from(percent) * u64::from(self.len().max(1))
    }

    /// The aligned bases on the read that has fewer.
    #[inline]
    pub(crate) fn len(&self) -> u32 {
        self.on_a.len().min(self.on_b.len())
    }

    /// The same alignment with the reads' roles exchanged.
    #[inline]
    pub(crate) fn mirrored(&self) -> Self {
        Self { a: self.b, b: self.a, on_a: self.on_b, on_b: self.on_a, ..*self }
    }

    /// By how many bases the two aligned stretches differ in length.
    pub(crate) fn imbalance(&self) -> u32 {
        self.on_a.len().abs_diff(self.on_b.len())
    }

    /// This alignment and the `next` along read `a` as one, if one read has a few bases between them
    /// that the other lacks: under a tenth of the whole.
    pub(super) fn chained(&self, next: &Self) -> Option<Self> {
        let on_b = [self, next].map(|it| it.on_b.along(self.strand()));
        let gaps = [i64::from(next.on_a.start) - i64::from(self.on_a.end), on_b[1].0 - on_b[0].1];
        let (bases, shorter) = (self.len() + next.len(), self.len().min(next.len()));
        let (least, most) = (gaps[0].min(gaps[1]), gaps[0].max(gaps[1]));
        let is_in_a_row = self.a != self.b
            && self.strand() == next.strand()
            && 4 * least.abs() <= most
            && most <= i64::from(shorter.min(bases / 10));
        let (a, b) = ((self.a, self.on_a.hull(next.on_a)), (self.b, self.on_b.hull(next.on_b)));
        is_in_a_row.then(|| Self::new(a, b, self.strand(), self.matches() + next.matches()))
    }

    /// The part of `b` that aligns to a part of `on_a`, by linear interpolation.
    pub(crate) fn carry(&self, part: Span) -> Span {
        let (start, end) = self.on_b.along(self.strand());
        let scale = |position: u32| {
            start
                + i64::from(position - self.on_a.start) * (end - start) / i64::from(self.on_a.len())
        };
        Span::from_along((scale(part.start), scale(part.end)), self.strand())
    }

    /// The alignment of `a` with `next.b` that follows from both aligning to `b`, which is `next.a`.
    pub(crate) fn through(&self, next: &Self) -> Option<Self> {
        let shared = self.on_b.intersection(next.on_a);
        (!shared.is_empty()).then(|| {
            let (a, b) = ((self.a, self.mirrored().carry(shared)), (next.b, next.carry(shared)));
            Self::new(a, b, self.strand() ^ next.strand(), 0)
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::overlap::testing::overlap;

    #[test]
    fn composes_two_alignments_through_a_reversed_read() {
        let first = overlap(0, 1000..5000, '-', 1, 0..4000);
        let second = overlap(1, 3000..6000, '-', 2, 500..3500);
        let both = first.through(&second).unwrap();
        let expected = overlap(0, 1000..2000, '+', 2, 2500..3500);
        assert_eq!(
            (both.on_a, both.strand(), both.on_b),
            (expected.on_a, expected.strand(), expected.on_b)
        );
        assert_eq!(first.through(&overlap(1, 4000..6000, '+', 2, 0..2000)), None);
    }
}

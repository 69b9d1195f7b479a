//! The small values that describe an overlap.

use std::fmt;
use std::ops::BitXor;

/// A read's number: its place among all reads' names in byte order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReadId(pub(crate) u32);

impl ReadId {
    /// The number as an index, from 0.
    pub fn index(self) -> usize {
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
    pub(crate) fn from_reverse(reverse: bool) -> Self {
        if reverse { Self::Reverse } else { Self::Forward }
    }

    pub(crate) fn is_reverse(self) -> bool {
        self == Self::Reverse
    }

    pub(crate) fn flipped(self) -> Self {
        self ^ Self::Reverse
    }
}

/// Composes two relative directions.
impl BitXor for Strand {
    type Output = Self;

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
    pub fn len(self) -> u32 {
        self.end.saturating_sub(self.start)
    }

    /// Whether there are no bases.
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }
}

/// One alignment between two reads, or between two places of one read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Overlap {
    pub(crate) a: ReadId,
    pub(crate) b: ReadId,
    pub(crate) on_a: Span,
    pub(crate) on_b: Span,
    /// The matching bases, doubled, plus 1 on opposite strands: this keeps a record at 28 bytes.
    matches_and_strand: u32,
}

impl Overlap {
    /// `matches` must be below 2^31.
    pub(crate) fn new(a: (ReadId, Span), b: (ReadId, Span), strand: Strand, matches: u32) -> Self {
        let matches_and_strand = matches << 1 | u32::from(strand.is_reverse());
        Self { a: a.0, b: b.0, on_a: a.1, on_b: b.1, matches_and_strand }
    }

    pub(crate) fn strand(&self) -> Strand {
        Strand::from_reverse(self.matches_and_strand & 1 == 1)
    }

    /// PAF's tenth column.
    pub(crate) fn matches(&self) -> u32 {
        self.matches_and_strand >> 1
    }

    /// The aligned bases on the read that has fewer.
    pub(crate) fn len(&self) -> u32 {
        self.on_a.len().min(self.on_b.len())
    }

    /// The same alignment with the reads' roles exchanged.
    pub(crate) fn mirrored(&self) -> Self {
        Self { a: self.b, b: self.a, on_a: self.on_b, on_b: self.on_a, ..*self }
    }
}

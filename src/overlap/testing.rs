//! Small hand-made overlaps for unit tests.

use std::ops::Range;

use super::{Overlap, ReadId, Span, Strand};

pub(crate) fn span(range: Range<u32>) -> Span {
    Span { start: range.start, end: range.end }
}

/// An overlap in PAF's order of fields.
pub(crate) fn overlap(a: u32, on_a: Range<u32>, strand: char, b: u32, on_b: Range<u32>) -> Overlap {
    let matches = on_a.len() as u32;
    let strand = Strand::from_reverse(strand == '-');
    Overlap::new((ReadId(a), span(on_a)), (ReadId(b), span(on_b)), strand, matches)
}

//! Telling dovetails, containments and internal matches apart by their shape.

use super::{Flanks, ReadId, Side, Span, Thresholds};

/// What an overlap says about its two reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    /// Too short, between different copies, or the reads part beside it.
    Internal,
    /// The shorter read adds nothing to the other.
    Containment,
    /// Read `b` goes on from this end of read `a`, and they share this many bases.
    Dovetail(Side, u32),
}

impl Class {
    #[inline]
    pub(super) fn of(flanks: &Flanks, thresholds: &Thresholds) -> Self {
        if !reaches_the_ends(flanks, thresholds, thresholds.max_overhang) {
            Self::Internal
        } else if is_nested(flanks, thresholds) {
            Self::Containment
        } else {
            let side = if flanks.lead(Side::Right) < 0 { Side::Right } else { Side::Left };
            Self::Dovetail(side, flanks.shared())
        }
    }
}

#[inline(always)]
fn reaches_the_ends(flanks: &Flanks, thresholds: &Thresholds, max_overhang: u32) -> bool {
    let shared = flanks.shared();
    let overhang = flanks.overhang(Side::Left).max(flanks.overhang(Side::Right));
    (shared >= thresholds.min_overlap) & (overhang <= max_overhang.min(shared))
}

/// False only if each read leads clearly on one side.
#[inline(always)]
fn is_nested(flanks: &Flanks, thresholds: &Thresholds) -> bool {
    let (left, right) = (flanks.lead(Side::Left), flanks.lead(Side::Right));
    let fuzz = thresholds.fuzz() as i32;
    (left.max(right) <= fuzz) | (left.min(right) >= -fuzz)
}

/// Of two reads, a containment sets aside the one for which this is less. That is always the
/// shorter, whatever the noisy coordinates say, so that no ring of reads can contain each other.
#[inline(always)]
pub(super) fn length_rank(read: ReadId, span: Span) -> u64 {
    u64::from(span.len()) << 32 | u64::from(read.0)
}

/// Whether this is a containment that leaves too little unaligned to be a repeat's doing. That is
/// true of most containments, and needs no repeats marked.
#[inline(always)]
pub(super) fn is_plain_containment(flanks: &Flanks, thresholds: &Thresholds) -> bool {
    let overhang = thresholds.end_slack.min(thresholds.max_overhang);
    reaches_the_ends(flanks, thresholds, overhang) & is_nested(flanks, thresholds)
}

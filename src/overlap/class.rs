//! Telling dovetails, containments and internal matches apart by their shape.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Flanks, Overlap, ReadId, Side, Span, Thresholds};

/// What an overlap says about its two reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    /// Too short, or the reads part beside it.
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
    left.max(right).min(-left.min(right)) <= i64::from(thresholds.fuzz())
}

/// Of two reads, a containment sets aside the one for which this is less. That is always the
/// shorter, whatever the noisy coordinates say, so that no ring of reads can contain each other.
#[inline(always)]
pub(super) fn seniority(read: ReadId, span: Span) -> u64 {
    u64::from(span.len()) << 32 | u64::from(read.0)
}

/// Marks the reads that a solid one contains with too little unaligned to be a repeat's doing.
/// That is true of most contained reads, and needs no repeats marked.
pub(super) struct Containments<'a> {
    spans: &'a [Span],
    solid: &'a [bool],
    thresholds: Thresholds,
    found: Vec<AtomicBool>,
}

impl<'a> Containments<'a> {
    pub(super) fn new(spans: &'a [Span], solid: &'a [bool], thresholds: &Thresholds) -> Self {
        let found = spans.iter().map(|_| AtomicBool::new(false)).collect();
        Self { spans, solid, thresholds: *thresholds, found }
    }

    #[inline(always)]
    pub(super) fn note(&self, overlap: &Overlap, flanks: &Flanks) {
        let Self { thresholds, .. } = self;
        let key = |read: ReadId| seniority(read, self.spans[read.index()]);
        let found = &self.found[key(overlap.a).min(key(overlap.b)) as u32 as usize];
        let overhang = thresholds.end_slack.min(thresholds.max_overhang);
        let is_plain = reaches_the_ends(flanks, thresholds, overhang) & is_nested(flanks, thresholds);
        // One branch, which is taken about once for each read.
        if is_plain & !found.load(Relaxed)
            && overlap.a != overlap.b
            && self.solid[overlap.a.index()]
            && self.solid[overlap.b.index()]
        {
            found.store(true, Relaxed);
        }
    }

    /// By read.
    pub(super) fn finish(self) -> Vec<bool> {
        self.found.into_iter().map(AtomicBool::into_inner).collect()
    }
}

//! The one look at every record against the trimmed reads: where its alignment stops, and whether
//! it plainly contains a read.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::accuracy::Accuracy;
use super::class::{is_plain_containment, length_rank};
use super::stops::{BLOCK, Stops, stopped};
use super::{Flanks, Index, Overlap, ReadId, Span, Strand, Thresholds};
use crate::machine::cache::sweep_past;
use crate::machine::vectors::vectorised;

/// A containment that falls this many standard deviations short gets a closer look.
pub(super) const PLAINLY: f32 = 1.0;

/// Returns every read's stops, and by read whether a solid one plainly contains it. `spans` has the
/// part of each read that counts.
pub(super) fn sweep(
    index: &Index,
    spans: &[Span],
    solid: &[bool],
    thresholds: &Thresholds,
    accuracy: &Accuracy,
) -> (Stops, Vec<bool>) {
    // One more stands for no read, and is set: so nearly every record finds nothing to do.
    let none = ReadId(spans.len() as u32);
    let contained: Vec<_> = (0..=none.0).map(|read| AtomicBool::new(read == none.0)).collect();
    let stops =
        Stops::new(index, spans.len(), thresholds, |records, upcoming, block: &mut Block| {
            upcoming.iter().step_by(2).for_each(sweep_past);
            let sides = vectorised(
                #[inline(always)]
                || {
                    block.load(records, spans);
                    block.judge(thresholds, none)
                },
            );
            for (record, shorter) in records.iter().zip(&block.contained) {
                let contained = &contained[shorter.index()];
                if !contained.load(Relaxed)
                    && solid[record.a.index()]
                    && solid[record.b.index()]
                    && !accuracy.falls_short(record, PLAINLY)
                {
                    contained.store(true, Relaxed);
                }
            }
            sides
        });
    (stops, contained.into_iter().take(spans.len()).map(AtomicBool::into_inner).collect())
}

/// Records with an array for each field, so that the compiler can judge eight at once.
struct Block {
    reads: [[ReadId; BLOCK]; 2],
    aligned: [[Span; BLOCK]; 2],
    spans: [[Span; BLOCK]; 2],
    is_reverse: [u32; BLOCK],
    /// The read that each plainly contains.
    contained: [ReadId; BLOCK],
}

impl Default for Block {
    fn default() -> Self {
        let (reads, spans) = ([[ReadId(0); BLOCK]; 2], [[Span::default(); BLOCK]; 2]);
        Self { reads, aligned: spans, spans, is_reverse: [0; BLOCK], contained: reads[0] }
    }
}

impl Block {
    #[inline(always)]
    fn load(&mut self, records: &[Overlap], spans: &[Span]) {
        for (at, record) in (0..BLOCK).zip(records) {
            (self.reads[0][at], self.reads[1][at]) = (record.a, record.b);
            (self.aligned[0][at], self.aligned[1][at]) = (record.on_a, record.on_b);
            (self.spans[0][at], self.spans[1][at]) =
                (spans[record.a.index()], spans[record.b.index()]);
            self.is_reverse[at] = u32::from(record.strand().is_reverse());
        }
    }

    /// Returns a bit for each record that stops, by side.
    #[inline(always)]
    fn judge(&mut self, thresholds: &Thresholds, none: ReadId) -> [u32; 2] {
        let (thresholds, mut sides) = (*thresholds, [0; 2]);
        for at in 0..BLOCK {
            let (a, b) = (self.reads[0][at], self.reads[1][at]);
            let spans = [self.spans[0][at], self.spans[1][at]];
            let strand = Strand::from_reverse(self.is_reverse[at] != 0);
            let flanks =
                Flanks::of_spans([self.aligned[0][at], self.aligned[1][at]], strand, spans);
            let [left, right] = stopped(&flanks, thresholds.end_slack);
            sides = [sides[0] | u32::from(left) << at, sides[1] | u32::from(right) << at];
            let shorter = if length_rank(a, spans[0]) < length_rank(b, spans[1]) { a } else { b };
            let is_plain = is_plain_containment(&flanks, &thresholds) & (a != b);
            self.contained[at] = if is_plain { shorter } else { none };
        }
        sides
    }
}

//! Counting each read's records, in the sweep that drops the unwanted ones.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::compact::compact;
use super::lists::Tally;
use super::{Overlap, ReadId};

/// Where each read's records lie, among records that are sorted by their first read.
pub(super) struct Runs(Vec<usize>);

impl Runs {
    #[inline]
    pub(super) fn of(&self, read: ReadId) -> Range<usize> {
        self.0[read.index()]..self.0[read.index() + 1]
    }
}

/// Keeps of the sorted `records` what `keep` does, as [`compact`] has it. Returns where each read
/// is the first read, and how often it is the second one of a match with another.
pub(super) fn census(
    reads: usize,
    records: &mut Vec<Overlap>,
    keep: impl Fn(&mut [Overlap]) -> usize + Sync,
) -> (Runs, Tally<()>) {
    // After a zero, each read's records. No two threads have the same first read.
    let firsts: Vec<_> = (0..=reads).map(|_| AtomicUsize::new(0)).collect();
    let count = |seconds: &mut Vec<u32>, block: &mut [Overlap]| {
        let kept = keep(block);
        let (firsts, seconds) = (&firsts[1..], &mut seconds[..]);
        let (mut first, mut count) = (ReadId(0), 0);
        for record in &block[..kept] {
            count = 1 + select_unpredictable(record.a == first, count, 0);
            first = record.a;
            firsts[first.index()].store(count, Relaxed);
            seconds[record.b.index()] += u32::from(record.a != record.b);
        }
        kept
    };
    let shares = compact(records, || vec![0; reads], count);
    let mut total = 0;
    let border = |count: AtomicUsize| {
        total += count.into_inner();
        total
    };
    let shares = shares.into_iter().map(|(share, seconds)| (share, seconds, ())).collect();
    (Runs(firsts.into_iter().map(border).collect()), Tally { shares })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::compact::retain;
    use crate::overlap::testing::overlap;

    #[test]
    fn counts_what_stays_on_any_number_of_threads() {
        for threads in [1, 3, 16] {
            let mut records: Vec<_> =
                (0..600).map(|n| overlap(n / 200 * 2, 0..n, '+', n % 5, 0..9)).collect();
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let even = |block: &mut [Overlap]| retain(block, |record| record.on_a.end % 2 == 0);
            let (firsts, seconds) = pool.install(|| census(5, &mut records, even));
            let reads = [0, 1, 2, 3, 4].map(ReadId);
            let runs = [0..100, 100..100, 100..200, 200..200, 200..300];
            assert_eq!(reads.map(|read| firsts.of(read)), runs);
            assert_eq!(reads.map(|read| seconds.of(read)), [40, 60, 40, 60, 40]);
        }
    }
}

//! Counting each item's records, in the sweep that drops the unwanted ones.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::compact::compact;
use super::lists::Tally;
use super::pair::{Item, Pair};

/// Where each item's records lie, among records that are sorted by their first item.
pub(crate) struct Runs(Vec<usize>);

impl Runs {
    #[inline]
    pub(crate) fn of(&self, item: impl Item) -> Range<usize> {
        self.0[item.index()]..self.0[item.index() + 1]
    }
}

/// Keeps of the sorted `records` what `keep` does, as [`compact`] has it. Returns where each item
/// is the first item, and how often it is the second one of a match with another.
pub(crate) fn census<P: Pair>(
    items: usize,
    records: &mut Vec<P>,
    keep: impl Fn(&mut [P]) -> usize + Sync,
) -> (Runs, Tally<()>) {
    // After a zero, each item's records. No two threads have the same first item.
    let firsts: Vec<_> = (0..=items).map(|_| AtomicUsize::new(0)).collect();
    let count = |seconds: &mut Vec<u32>, block: &mut [P]| {
        let kept = keep(block);
        let (firsts, seconds) = (&firsts[1..], &mut seconds[..]);
        let (mut first, mut count) = (0, 0);
        for record in &block[..kept] {
            let (a, b) = record.items();
            count = 1 + select_unpredictable(a == first, count, 0);
            first = a;
            firsts[first.index()].store(count, Relaxed);
            seconds[b.index()] += u32::from(a != b);
        }
        kept
    };
    let shares = compact(records, || vec![0; items], count);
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
    use crate::machine::compact::retain;

    #[test]
    fn counts_what_stays_on_any_number_of_threads() {
        for threads in [1, 3, 16] {
            let mut records: Vec<_> = (0..600).map(|n| (n / 200 * 2, n % 5, n)).collect();
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let even = |block: &mut [(u32, u32, u32)]| retain(block, |record| record.2 % 2 == 0);
            let (firsts, seconds) = pool.install(|| census(5, &mut records, even));
            let items = [0_u32, 1, 2, 3, 4];
            let runs = [0..100, 100..100, 100..200, 200..200, 200..300];
            assert_eq!(items.map(|item| firsts.of(item)), runs);
            assert_eq!(items.map(|item| seconds.of(item)), [40, 60, 40, 60, 40]);
        }
    }
}

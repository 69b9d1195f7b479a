//! Numbers grouped by read, and the counting sort that groups them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::ReadId;

/// Each share of the sort counts every read, so more of them cost more memory than they save time.
const MOST_SHARES: usize = 8;

/// A list of numbers for each read.
pub(crate) struct Lists {
    numbers: Vec<u32>,
    /// Where each read's numbers start, and where the last one's end.
    starts: Vec<u32>,
}

impl Lists {
    /// Groups the entries of `count` items by read, keeping their order. `entries` gives those of a
    /// range of items, and is called twice for each. There must be fewer than 2^32.
    pub(super) fn new<I>(
        reads: usize,
        count: usize,
        entries: impl Fn(Range<usize>) -> I + Sync,
    ) -> Self
    where
        I: Iterator<Item = (ReadId, u32)>,
    {
        let shares = rayon::current_num_threads().min(MOST_SHARES);
        let entries = |share: usize| entries(count * share / shares..count * (share + 1) / shares);
        let tally = |share| {
            let mut counts = vec![0_u32; reads];
            entries(share).for_each(|(read, _)| counts[read.index()] += 1);
            counts
        };
        // First each share's counts, then where its next number for each read goes.
        let mut slots: Vec<_> = (0..shares).into_par_iter().map(tally).collect();
        let mut starts = vec![0; reads + 1];
        for read in 0..reads {
            let take =
                |next: u32, slots: &mut Vec<u32>| next + std::mem::replace(&mut slots[read], next);
            starts[read + 1] = slots.iter_mut().fold(starts[read], take);
        }
        let numbers: Vec<_> = (0..starts[reads]).map(|_| AtomicU32::new(0)).collect();
        slots.par_iter_mut().enumerate().for_each(|(share, slots)| {
            entries(share).for_each(|(read, number)| {
                numbers[slots[read.index()] as usize].store(number, Relaxed);
                slots[read.index()] += 1;
            });
        });
        Self { numbers: numbers.into_iter().map(AtomicU32::into_inner).collect(), starts }
    }

    pub(super) fn read_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn range(&self, read: ReadId) -> Range<usize> {
        self.starts[read.index()] as usize..self.starts[read.index() + 1] as usize
    }

    #[inline]
    pub(super) fn of(&self, read: ReadId) -> &[u32] {
        &self.numbers[self.range(read)]
    }

    /// A read's numbers, each with the one that comes `ahead` later, in this list or the next ones.
    #[inline]
    pub(super) fn with_upcoming(
        &self,
        read: ReadId,
        ahead: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let number = |at: usize| self.numbers[at.min(self.numbers.len() - 1)] as usize;
        self.range(read).map(move |at| (number(at), number(at + ahead)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_order_of_entries_on_any_number_of_threads() {
        for threads in [1, 3, 16] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let by_remainder =
                |items: Range<usize>| items.map(|item| (ReadId(item as u32 % 3), item as u32));
            let lists = pool.install(|| Lists::new(4, 10, by_remainder));
            let found = [0, 1, 2, 3].map(|read| lists.of(ReadId(read)).to_vec());
            assert_eq!(found, [vec![0, 3, 6, 9], vec![1, 4, 7], vec![2, 5, 8], vec![]]);
        }
    }
}

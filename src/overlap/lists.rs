//! Numbers grouped by read, and the counting sort that groups them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::cache::prefetch;
use super::{Overlap, ReadId};

/// Each share of the sort counts every read, so more of them cost more memory than they save time.
const MOST_SHARES: usize = 8;

/// Cuts sorted records into a share for each thread, never within those of one first read.
pub(super) fn shares(records: &[Overlap]) -> Vec<Range<usize>> {
    let count = rayon::current_num_threads().min(MOST_SHARES);
    let border = |share: usize| run_end(records, records.len() * share / count);
    (0..count).map(|share| border(share)..border(share + 1)).collect()
}

/// The first place from `at` on where the first read changes.
pub(super) fn run_end(records: &[Overlap], at: usize) -> usize {
    let (before, after) = records.split_at(at.min(records.len()));
    let last = before.last().map(|record| record.a);
    before.len() + after.iter().take_while(|record| Some(record.a) == last).count()
}

/// How many entries each read will get from each share of some records.
pub(super) struct Tally<T> {
    /// With the counts by read, and whatever else the counting found.
    pub(super) shares: Vec<(Range<usize>, Vec<u32>, T)>,
}

impl<T: Send> Tally<T> {
    /// Lets `count` add up the entries of each share. There must be fewer than 2^32 in all.
    pub(super) fn new(
        reads: usize,
        records: &[Overlap],
        count: impl Fn(Range<usize>, &mut [u32]) -> T + Sync,
    ) -> Self {
        let counted = |share: Range<usize>| {
            let mut counts = vec![0; reads];
            let found = count(share.clone(), &mut counts);
            (share, counts, found)
        };
        Self { shares: shares(records).into_par_iter().map(counted).collect() }
    }

    pub(super) fn of(&self, read: ReadId) -> usize {
        self.shares.iter().map(|share| share.1[read.index()] as usize).sum()
    }

    /// Makes no room for this read's entries.
    pub(super) fn leave_out(&mut self, read: ReadId) {
        self.shares.iter_mut().for_each(|share| share.1[read.index()] = 0);
    }

    /// Lets `fill` give the entries of each share, as they were counted. They keep their order.
    pub(super) fn fill<const N: usize>(
        mut self,
        fill: impl Fn(Range<usize>, T, Filler<'_, N>) + Sync,
    ) -> Lists<N> {
        let reads = self.shares[0].1.len();
        let (mut starts, mut total) = (Vec::with_capacity(reads + 1), 0);
        for read in 0..reads {
            starts.push(total);
            for (_, counts, _) in &mut self.shares {
                total += std::mem::replace(&mut counts[read], total);
            }
        }
        starts.push(total);
        // Zeroed memory is not touched until the threads write to it.
        let cells = vec![0_u32; N * total as usize].into_iter().map(AtomicU32::new);
        let cells: Vec<_> = cells.collect();
        self.shares.into_par_iter().for_each(|(share, mut next, found)| {
            fill(share, found, Filler { next: &mut next, entries: cells.as_chunks().0 });
        });
        Lists { numbers: cells.into_iter().map(AtomicU32::into_inner).collect(), starts }
    }
}

/// Takes the entries of one share.
pub(super) struct Filler<'a, const N: usize> {
    /// By read: where its next entry goes.
    next: &'a mut [u32],
    entries: &'a [[AtomicU32; N]],
}

impl<const N: usize> Filler<'_, N> {
    /// Asks for the place of a read's next entry.
    #[inline(always)]
    pub(super) fn prefetch(&self, read: ReadId) {
        prefetch(self.entries.as_ptr().wrapping_add(self.next[read.index()] as usize));
    }

    #[inline(always)]
    pub(super) fn push(&mut self, read: ReadId, entry: [u32; N]) {
        let at = self.next[read.index()];
        self.next[read.index()] = at + 1;
        for (cell, number) in self.entries[at as usize].iter().zip(entry) {
            cell.store(number, Relaxed);
        }
    }
}

/// For each read, a list of entries of `N` numbers.
pub(super) struct Lists<const N: usize> {
    numbers: Vec<u32>,
    /// Where each read's entries start, and where the last one's end.
    starts: Vec<u32>,
}

impl<const N: usize> Lists<N> {
    #[inline]
    pub(super) fn of(&self, read: ReadId) -> &[[u32; N]] {
        let (start, end) = (self.starts[read.index()], self.starts[read.index() + 1]);
        &self.numbers.as_chunks().0[start as usize..end as usize]
    }

    /// The entries of a read and of all later ones.
    #[inline]
    pub(super) fn onward_from(&self, read: ReadId) -> &[[u32; N]] {
        &self.numbers.as_chunks().0[self.starts[read.index()] as usize..]
    }
}

impl Lists<1> {
    pub(super) fn sort_each(&mut self) {
        const READS_AT_A_TIME: usize = 256;
        let (mut rest, mut parts) = (&mut self.numbers[..], Vec::new());
        for first in (0..self.starts.len() - 1).step_by(READS_AT_A_TIME) {
            let starts = &self.starts[first..self.starts.len().min(first + READS_AT_A_TIME + 1)];
            let len = starts[starts.len() - 1] - starts[0];
            parts.extend(rest.split_off_mut(..len as usize).map(|part| (starts, part)));
        }
        parts.into_par_iter().for_each_init(Vec::new, |keys, (starts, part)| {
            for bounds in starts.windows(2).filter(|bounds| bounds[1] - bounds[0] > 1) {
                let list =
                    &mut part[(bounds[0] - starts[0]) as usize..(bounds[1] - starts[0]) as usize];
                keys.clear();
                keys.extend_from_slice(list);
                super::network::sort(keys);
                list.copy_from_slice(keys);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::overlap;

    #[test]
    fn keeps_the_order_of_entries_on_any_number_of_threads() {
        let records: Vec<_> = (0..10).map(|n| overlap(n / 4 * 2, 0..9, '+', n % 3, 0..9)).collect();
        for threads in [1, 3, 16] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let count = |share: Range<usize>, counts: &mut [u32]| {
                records[share].iter().for_each(|record| counts[record.b.index()] += 1);
            };
            let tally = pool.install(|| Tally::new(5, &records, count));
            let mut lists = tally.fill(|share, (), mut filler| {
                share.for_each(|number| filler.push(records[number].b, [9 - number as u32]));
            });
            let found = |lists: &Lists<1>| [0, 1, 2, 3].map(|read| lists.of(ReadId(read)).concat());
            assert_eq!(found(&lists), [vec![9, 6, 3, 0], vec![8, 5, 2], vec![7, 4, 1], vec![]]);
            lists.sort_each();
            assert_eq!(found(&lists), [vec![0, 3, 6, 9], vec![2, 5, 8], vec![1, 4, 7], vec![]]);
        }
    }
}

//! Numbers grouped by item, and the counting sort that groups them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::pair::{Item, Pair};

/// Each share of the sort counts every item, so more of them cost more memory than they save time.
const MOST_SHARES: usize = 8;

/// Cuts sorted records into a share for each thread, never within those of one first item.
pub(crate) fn shares<P: Pair>(records: &[P]) -> Vec<Range<usize>> {
    let count = rayon::current_num_threads().min(MOST_SHARES);
    let border = |share: usize| run_end(records, records.len() * share / count);
    (0..count).map(|share| border(share)..border(share + 1)).collect()
}

/// The first place from `at` on where the first item changes.
pub(crate) fn run_end<P: Pair>(records: &[P], at: usize) -> usize {
    let (before, after) = records.split_at(at.min(records.len()));
    let last = before.last().map(|record| record.items().0);
    before.len() + after.iter().take_while(|record| Some(record.items().0) == last).count()
}

/// How many entries each item will get from each share of some records.
pub(crate) struct Tally<T> {
    /// With the counts by item, and whatever else the counting found.
    pub(crate) shares: Vec<(Range<usize>, Vec<u32>, T)>,
}

impl<T: Send> Tally<T> {
    /// Lets `count` add up the entries of each share. There must be fewer than 2^32 in all.
    pub(crate) fn new<P: Pair>(
        items: usize,
        records: &[P],
        count: impl Fn(Range<usize>, &mut [u32]) -> T + Sync,
    ) -> Self {
        let counted = |share: Range<usize>| {
            let mut counts = vec![0; items];
            let found = count(share.clone(), &mut counts);
            (share, counts, found)
        };
        Self { shares: shares(records).into_par_iter().map(counted).collect() }
    }

    pub(crate) fn of(&self, item: impl Item) -> usize {
        self.shares.iter().map(|share| share.1[item.index()] as usize).sum()
    }

    /// Makes no room for this item's entries.
    pub(crate) fn leave_out(&mut self, item: impl Item) {
        self.shares.iter_mut().for_each(|share| share.1[item.index()] = 0);
    }

    /// Lets `fill` give the entries of each share, as they were counted. They keep their order.
    pub(crate) fn fill<const N: usize>(
        mut self,
        fill: impl Fn(Range<usize>, T, Filler<'_, N>) + Sync,
    ) -> Lists<N> {
        let items = self.shares[0].1.len();
        let (mut starts, mut total) = (Vec::with_capacity(items + 1), 0);
        for item in 0..items {
            starts.push(total);
            for (_, counts, _) in &mut self.shares {
                total += std::mem::replace(&mut counts[item], total);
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
pub(crate) struct Filler<'a, const N: usize> {
    /// By item: where its next entry goes.
    next: &'a mut [u32],
    entries: &'a [[AtomicU32; N]],
}

impl<const N: usize> Filler<'_, N> {
    #[inline(always)]
    pub(crate) fn push(&mut self, item: impl Item, entry: [u32; N]) {
        let at = self.next[item.index()];
        self.next[item.index()] = at + 1;
        for (cell, number) in self.entries[at as usize].iter().zip(entry) {
            cell.store(number, Relaxed);
        }
    }
}

/// For each item, a list of entries of `N` numbers.
pub(crate) struct Lists<const N: usize> {
    numbers: Vec<u32>,
    /// Where each item's entries start, and where the last one's end.
    starts: Vec<u32>,
}

impl<const N: usize> Lists<N> {
    #[inline]
    pub(crate) fn of(&self, item: impl Item) -> &[[u32; N]] {
        let (start, end) = (self.starts[item.index()], self.starts[item.index() + 1]);
        &self.numbers.as_chunks().0[start as usize..end as usize]
    }

    /// The entries of an item and of all later ones.
    #[inline]
    pub(crate) fn onward_from(&self, item: impl Item) -> &[[u32; N]] {
        &self.numbers.as_chunks().0[self.starts[item.index()] as usize..]
    }
}

impl Lists<1> {
    /// Lets `map` add each item's new entries to a list, given a copy of its numbers.
    pub(crate) fn map_each<const N: usize>(
        self,
        map: impl Fn(&mut Vec<u32>, &mut Vec<[u32; N]>) + Sync,
    ) -> Lists<N> {
        const ITEMS_AT_A_TIME: usize = 1024;
        let items = self.starts.len() - 1;
        let part = |first: usize| {
            let (mut numbers, mut entries) = (Vec::new(), Vec::new());
            let end_of = |item: usize| {
                numbers.clear();
                numbers.extend_from_slice(self.of(item as u32).as_flattened());
                map(&mut numbers, &mut entries);
                entries.len() as u32
            };
            (Vec::from_iter((first..items.min(first + ITEMS_AT_A_TIME)).map(end_of)), entries)
        };
        let parts: Vec<_> = (0..items).into_par_iter().step_by(ITEMS_AT_A_TIME).map(part).collect();
        let Self { mut numbers, mut starts } = self;
        numbers.clear();
        starts.truncate(1);
        for (ends, entries) in parts {
            let before = (numbers.len() / N) as u32;
            starts.extend(ends.iter().map(|end| before + end));
            numbers.extend_from_slice(entries.as_flattened());
        }
        numbers.shrink_to_fit();
        Lists { numbers, starts }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_order_of_entries_on_any_number_of_threads() {
        let records: Vec<_> = (0..10).map(|n| (n / 4 * 2, n % 3, 0)).collect();
        for threads in [1, 3, 16] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let count = |share: Range<usize>, counts: &mut [u32]| {
                records[share].iter().for_each(|record| counts[record.1 as usize] += 1);
            };
            let tally = pool.install(|| Tally::new(5, &records, count));
            let lists = tally.fill(|share, (), mut filler| {
                share.for_each(|number| filler.push(records[number].1, [9 - number as u32]));
            });
            let found = |lists: &Lists<1>| [0_u32, 1, 2, 3].map(|item| lists.of(item).concat());
            assert_eq!(found(&lists), [vec![9, 6, 3, 0], vec![8, 5, 2], vec![7, 4, 1], vec![]]);
            let lists =
                lists.map_each(|numbers, new| new.extend(numbers.iter().rev().map(|&it| [it])));
            assert_eq!(found(&lists), [vec![0, 3, 6, 9], vec![2, 5, 8], vec![1, 4, 7], vec![]]);
        }
    }
}

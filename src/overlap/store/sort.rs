//! Sorting overlaps in place: a radix sort on the first read, finished in the cache.

use std::ops::Range;

use rayon::prelude::*;

use super::partition::partition;
use crate::machine::cache::sweep_past;
use crate::machine::network;
use crate::overlap::Overlap;

/// A pass writes to this many places at once, which the cache and the TLB can still follow.
const MOST_BUCKETS: usize = 512;

/// This many records and a copy of them fit a core's own cache.
const LEAF_RECORDS: usize = 1 << 15;

/// Sorts `records` after `prepared` has changed each. There are fewer than `reads` reads.
pub(super) fn sort(
    records: &mut [Overlap],
    reads: usize,
    prepared: impl Fn(Overlap) -> Overlap + Sync,
) {
    let buckets = Buckets::new(0..reads, records.len());
    let sizes = buckets.count(records, |record| *record = prepared(*record));
    buckets.sort(records, &sizes, reads);
}

/// Equal ranges of first reads.
struct Buckets {
    reads: Range<usize>,
    /// A bucket has two to the power of this many reads.
    shift: u32,
}

impl Buckets {
    fn new(reads: Range<usize>, records: usize) -> Self {
        let count = (records * 8 / LEAF_RECORDS).clamp(2, MOST_BUCKETS);
        Self { shift: reads.len().div_ceil(count).next_power_of_two().ilog2(), reads }
    }

    /// Gives a record's bucket, from values that stay in registers.
    fn of(&self) -> impl Fn(&Overlap) -> usize + Copy + use<> {
        let (first, shift) = (self.reads.start, self.shift);
        move |record| (record.a.index() - first) >> shift
    }

    fn count(&self, records: &mut [Overlap], prepare: impl Fn(&mut Overlap) + Sync) -> Vec<usize> {
        let bucket_of = self.of();
        let none = || vec![0; self.reads.len().div_ceil(1 << self.shift)];
        let count = |mut sizes: Vec<usize>, chunk: &mut [Overlap]| {
            for record in chunk {
                sweep_past(record);
                prepare(record);
                sizes[bucket_of(record)] += 1;
            }
            sizes
        };
        let sum = |one: Vec<usize>, other| {
            one.into_iter().zip(other).map(|(x, y): (_, usize)| x + y).collect()
        };
        records.par_chunks_mut(LEAF_RECORDS).fold(none, count).reduce(none, sum)
    }

    /// `all_reads` bounds the second reads.
    fn sort(&self, records: &mut [Overlap], sizes: &[usize], all_reads: usize) {
        partition(records, sizes, self.of());
        let mut rest = records;
        let parts: Vec<_> = sizes.iter().filter_map(|&size| rest.split_off_mut(..size)).collect();
        let sort = |leaf: &mut Leaf, (bucket, part): (usize, &mut [Overlap])| {
            let first = self.reads.start + (bucket << self.shift);
            let reads = first..self.reads.end.min(first + (1 << self.shift));
            if part.len() <= LEAF_RECORDS {
                leaf.sort(part, reads, all_reads)
            } else if reads.len() == 1 {
                part.sort_unstable()
            } else {
                let buckets = Self::new(reads, part.len());
                let sizes = buckets.count(part, |_| ());
                buckets.sort(part, &sizes, all_reads)
            }
        };
        parts.into_par_iter().enumerate().for_each_init(Leaf::default, sort);
    }
}

/// Room to sort records that fit the cache.
#[derive(Default)]
struct Leaf {
    /// By first read: where its next record goes.
    next: Vec<u32>,
    /// The records, by first read.
    grouped: Vec<Overlap>,
    keys: Vec<u32>,
}

impl Leaf {
    /// A counting sort on the first read, then a sort of each read's few keys.
    fn sort(&mut self, records: &mut [Overlap], reads: Range<usize>, all_reads: usize) {
        self.group(records, reads);
        let mut start = 0;
        for &end in &self.next {
            let run = std::mem::replace(&mut start, end as usize)..end as usize;
            sort_run(&self.grouped[run.clone()], &mut records[run], all_reads, &mut self.keys);
        }
    }

    /// Leaves the end of each read's records in `next`.
    fn group(&mut self, records: &[Overlap], reads: Range<usize>) {
        self.next.clear();
        let Some(&any) = records.first() else { return };
        self.next.resize(reads.len(), 0);
        self.grouped.resize(self.grouped.len().max(records.len()), any);
        let (next, grouped) = (&mut self.next[..], &mut self.grouped[..]);
        for record in records {
            sweep_past(record);
            next[record.a.index() - reads.start] += 1;
        }
        let mut total = 0;
        for count in next.iter_mut() {
            total += std::mem::replace(count, total);
        }
        for record in records {
            let next = &mut next[record.a.index() - reads.start];
            grouped[*next as usize] = *record;
            *next += 1;
        }
    }
}

/// Sorts the records of one first read into `to`. A key has the leading bits of a record's second
/// read above its place in `from`, and the few records whose bits tie are compared whole.
fn sort_run(from: &[Overlap], to: &mut [Overlap], all_reads: usize, keys: &mut Vec<u32>) {
    let spare_bits = (all_reads as u32).leading_zeros();
    let places = from.len().next_power_of_two() as u32 - 1;
    keys.clear();
    keys.extend(from.iter().zip(0..).map(|(record, at)| record.b.0 << spare_bits & !places | at));
    network::sort(keys);
    for (to, key) in to.iter_mut().zip(keys.iter()) {
        *to = from[(key & places) as usize];
    }
    let is_tie = |two: &[u32]| two[0] ^ two[1] <= places;
    let mut searched = 0;
    while let Some(offset) = keys[searched..].windows(2).position(is_tie) {
        let first = searched + offset;
        searched = first + 1 + keys[first..].windows(2).take_while(|two| is_tie(two)).count();
        to[first..searched].sort_unstable();
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::overlap::testing::overlap;
    use crate::overlap::{ReadId, Span, Strand};

    #[test]
    fn it_agrees_with_a_comparison_sort() {
        let mut random = crate::random::generator(1, 0);
        for (reads, count) in [(1, 9), (2, 80_000), (50, 500), (3000, 70_000), (900_000, 40_000)] {
            let mut side = || {
                // The lesser of two draws crowds the records on the first reads.
                let read = random.random_range(0..reads).min(random.random_range(0..reads));
                (ReadId(read), Span { start: random.random_range(0..9), end: 9 })
            };
            let mut records: Vec<_> =
                (0..count).map(|_| Overlap::new(side(), side(), Strand::Forward, 1)).collect();
            let mut expected = records.clone();
            expected.sort();
            sort(&mut records, reads as usize, |record| record);
            assert!(records == expected, "{reads} reads, {count} records");
        }
    }

    #[test]
    fn second_reads_are_told_apart_where_a_key_has_no_room_for_all_their_bits() {
        let from: Vec<_> =
            (0..300).map(|n| overlap(0, 0..9, '+', (1 << 30) + n * 7 % 300, 0..9)).collect();
        let mut to = from.clone();
        sort_run(&from, &mut to, i32::MAX as usize, &mut Vec::new());
        assert!(to.iter().map(|record| record.b.0).eq((1 << 30)..(1 << 30) + 300));
    }
}

//! Sorting overlaps in place: a radix sort on the first read, finished in the cache.

use std::ops::Range;

use rayon::prelude::*;

use super::names::prefetch;
use crate::overlap::Overlap;

/// A pass writes to this many places at once, which the cache and the TLB can still follow.
const BUCKETS: usize = 512;

/// This many records and a copy of them fit a core's own cache.
const LEAF_RECORDS: usize = 1 << 15;

/// Sorts `records`, whose first reads are all in `reads`.
pub(super) fn sort(records: &mut [Overlap], reads: Range<usize>) -> Repeats {
    sort_with(records, reads, &mut Scratch::default())
}

/// What recurs among some records. Knowing it saves passes over them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Repeats {
    Nothing,
    /// Some pair of reads has several records.
    Pairs,
    /// Some records are equal.
    Records,
}

#[derive(Default)]
struct Scratch {
    counts: Vec<u32>,
    /// A record's second read above its index.
    keys: Vec<u64>,
    copy: Vec<Overlap>,
}

fn sort_with(records: &mut [Overlap], reads: Range<usize>, scratch: &mut Scratch) -> Repeats {
    if reads.len() <= 1 || records.len() <= 2 {
        records.sort_unstable();
        return sort_pairs(records);
    }
    if records.len() <= LEAF_RECORDS {
        return sort_leaf(records, reads, scratch);
    }
    let buckets = (records.len() * 8 / LEAF_RECORDS).min(BUCKETS);
    let shift = reads.len().div_ceil(buckets).next_power_of_two().ilog2();
    let bucket_of = |record: &Overlap| (record.a.index() - reads.start) >> shift;
    let parts = partition(records, reads.len().div_ceil(1 << shift), bucket_of);
    let sorted =
        parts.into_par_iter().enumerate().map_init(Scratch::default, |scratch, (bucket, part)| {
            let first = reads.start + (bucket << shift);
            sort_with(part, first..reads.end.min(first + (1 << shift)), scratch)
        });
    sorted.max().unwrap_or(Repeats::Nothing)
}

/// Gathers each bucket's records, in the order of the buckets.
fn partition(
    records: &mut [Overlap],
    buckets: usize,
    bucket_of: impl Fn(&Overlap) -> usize,
) -> Vec<&mut [Overlap]> {
    let mut sizes = vec![0; buckets];
    records.iter().for_each(|record| sizes[bucket_of(record)] += 1);
    // The part of each bucket that does not hold its own records yet.
    let mut open: Vec<Range<usize>> = Vec::with_capacity(buckets);
    for size in &sizes {
        let start = open.last().map_or(0, |before| before.end);
        open.push(start..start + size);
    }
    // Each swap settles one record. Unlike following one cycle, as American flag sort does, a sweep
    // makes swaps that do not wait for each other.
    while open.iter().any(|part| !part.is_empty()) {
        for bucket in 0..buckets {
            for at in open[bucket].clone() {
                let home = &mut open[bucket_of(&records[at])].start;
                records.swap(at, *home);
                prefetch(records.as_ptr().wrapping_add(*home + 4));
                *home += 1;
            }
        }
    }
    let mut rest = records;
    sizes.into_iter().filter_map(|size| rest.split_off_mut(..size)).collect()
}

/// A counting sort on the first read, then a sort of each read's few keys.
fn sort_leaf(records: &mut [Overlap], reads: Range<usize>, scratch: &mut Scratch) -> Repeats {
    let Scratch { counts, keys, copy } = scratch;
    counts.clear();
    counts.resize(reads.len(), 0);
    records.iter().for_each(|record| counts[record.a.index() - reads.start] += 1);
    let mut total = 0;
    for count in counts.iter_mut() {
        total += std::mem::replace(count, total);
    }
    keys.resize(records.len(), 0);
    for (index, record) in (0..).zip(records.iter()) {
        let next = &mut counts[record.a.index() - reads.start];
        keys[*next as usize] = u64::from(record.b.0) << 32 | index;
        *next += 1;
    }
    let mut start = 0;
    for &end in counts.iter() {
        keys[start..end as usize].sort_unstable();
        start = end as usize;
    }
    copy.clear();
    copy.extend_from_slice(records);
    for (record, &key) in records.iter_mut().zip(keys.iter()) {
        *record = copy[key as u32 as usize];
    }
    sort_pairs(records)
}

/// Finishes sorting `records` that are in the order of their pairs of reads.
fn sort_pairs(records: &mut [Overlap]) -> Repeats {
    let repeats = records.chunk_by_mut(same_pair).filter(|pair| pair.len() > 1).map(|pair| {
        pair.sort_unstable();
        if pair.is_sorted_by(|x, y| x != y) { Repeats::Pairs } else { Repeats::Records }
    });
    repeats.max().unwrap_or(Repeats::Nothing)
}

pub(super) fn same_pair(x: &Overlap, y: &Overlap) -> bool {
    (x.a == y.a) & (x.b == y.b)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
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
            let repeats = sort(&mut records, 0..reads as usize);
            assert_eq!(repeats == Repeats::Records, expected.windows(2).any(|it| it[0] == it[1]));
            assert!(records == expected, "{reads} reads, {count} records");
        }
    }
}

//! Gathering overlaps in any order into their one canonical form.

use std::cmp::Reverse;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::cap::Cap;
use super::numbering::sort_keys;
use super::sort::sort;
use super::{NameTable, Overlaps, ReadOptions, Reads};
use crate::machine::compact::{compact, retain, thin_pairs};
use crate::machine::counting::{Runs, census};
use crate::machine::lists::Tally;
use crate::overlap::{Overlap, ReadId, Span, Strand};
use crate::{Error, Result};

/// Fewer records than this (2 MB) are not worth compacting before the end.
const MIN_COMPACTED: usize = 1 << 16;

/// Room for this many (29 MB) costs nothing until it is used, while each move splits large pages.
const MIN_GROWTH: usize = 1 << 20;

/// Overlaps between reads that a [`NameTable`] has numbered.
pub(crate) struct Builder {
    records: Vec<Overlap>,
    cap: Option<Cap>,
    /// How many records the last compaction left.
    compacted: usize,
    records_read: u64,
    /// Those of `records_read` that say nothing but a read's name and length.
    trivial: u64,
    /// The reads of which the overlapper dropped most seeds as too frequent.
    pub(crate) frequent: HashSet<ReadId>,
}

impl Builder {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        let cap = options.overlaps_per_read.map(|count| Cap::new(count.get()));
        let (records, frequent) = Default::default();
        Self { records, cap, compacted: 0, records_read: 0, trivial: 0, frequent }
    }

    pub(crate) fn extend(&mut self, records: &[Overlap]) -> Result<()> {
        self.reserve(records.len())?;
        self.records_read += records.len() as u64;
        for run in records.split_inclusive(is_trivial) {
            let trivial = usize::from(run.last().is_some_and(is_trivial));
            self.trivial += trivial as u64;
            let start = self.records.len();
            self.records.extend_from_slice(&run[..run.len() - trivial]);
            if let Some(cap) = &self.cap {
                let kept = cap.retain(&mut self.records[start..]);
                self.records.truncate(start + kept);
            }
        }
        Ok(())
    }

    /// Grows by a quarter, not by doubling, as clusters limit address space too.
    fn reserve(&mut self, more: usize) -> Result<()> {
        let held = self.records.len();
        if held + more <= self.records.capacity() {
            return Ok(());
        }
        self.records.try_reserve_exact(more.max(held / 4).max(MIN_GROWTH)).map_err(|_| {
            Error::Limit(format!(
                "out of memory after {held} overlaps; allow more, or lower --overlaps-per-read"
            ))
        })
    }

    /// Whether [`Self::compact`] is sure to free enough, given this many `reads`: a fifth of the
    /// records. Deep input gets up to [`MIN_GROWTH`], so that it is not sorted over and over.
    pub(crate) fn is_bloated(&self, reads: usize) -> bool {
        self.cap.as_ref().is_some_and(|cap| {
            let needed = reads.saturating_mul(cap.per_read() as usize);
            let needed = needed.max(self.compacted).max(MIN_COMPACTED);
            let spare =
                (self.records_read as usize / 5).min(needed).min(MIN_GROWTH).max(needed / 4);
            self.records.len() > needed.saturating_add(spare)
        })
    }

    /// Drops what the end would drop anyway.
    pub(crate) fn compact(&mut self, reads: &Reads) {
        let counts = sort_distinct(&mut self.records, reads.len(), |record| record);
        if let Some(cap) = &mut self.cap {
            cap.survey(&self.records, counts, &reads.lengths);
            compact(&mut self.records, || (), |(), block| cap.retain(block));
        }
        self.compacted = self.records.len();
    }

    pub(crate) fn finish(mut self, names: NameTable) -> Overlaps {
        let keys = sort_keys(&self.records, names.reads());
        let (reads, mut places) = names.into_sorted();
        let mut frequent: Vec<_> = self.frequent.iter().map(|read| places[read.index()]).collect();
        frequent.sort_unstable();
        let mut order: Vec<_> =
            (0..reads.len()).map(|at| (keys[at], places[at], at as u32)).collect();
        order.par_sort_unstable();
        order.iter().zip(0..).for_each(|(read, number)| places[read.2 as usize] = ReadId(number));
        let ids: Vec<_> = order.into_iter().map(|read| read.1).collect();
        let lengths: Vec<_> = ids.iter().map(|&read| reads.length(read)).collect();
        let counts = sort_distinct(&mut self.records, reads.len(), |mut record| {
            (record.a, record.b) = (places[record.a.index()], places[record.b.index()]);
            record
        });
        // The floors so far are by the old ids, so the last cap starts afresh.
        let mut cap = Cap::new(self.cap.map_or(u32::MAX, |cap| cap.per_read()));
        let capped_reads = cap.survey(&self.records, counts, &lengths);
        // Twins go after the cap, which has treated them as distinct all along.
        compact(&mut self.records, Twins::default, |twins, block| {
            let kept = cap.retain(block);
            thin_pairs(&mut block[..kept], |pair| twins.drop(pair))
        });
        self.records.shrink_to_fit();
        Overlaps {
            reads,
            ids,
            frequent,
            records_read: self.records_read,
            records_dropped: self.records_read - self.trivial - self.records.len() as u64,
            capped_reads: capped_reads as u64,
            records: self.records,
        }
    }
}

/// Returns the [`census`] of what is left.
fn sort_distinct(
    records: &mut Vec<Overlap>,
    reads: usize,
    renumbered: impl Fn(Overlap) -> Overlap + Sync,
) -> (Runs, Tally<()>) {
    sort(records, reads, |record| oriented(renumbered(record)));
    census(reads, records, |block| thin_pairs(block, drop_equal))
}

fn drop_equal(sorted: &mut [Overlap]) -> usize {
    let mut last = 0;
    for index in 1..sorted.len() {
        last += usize::from(sorted[index] != sorted[last]);
        sorted[last] = sorted[index];
    }
    last + 1
}

/// Room to find a pair's alignments that start or end at the same base of both reads. They are one
/// overlap, chained a little differently from each read's side (`minimap2 --dual=yes`).
#[derive(Default)]
struct Twins {
    corners: HashSet<(Strand, bool, u32, u32)>,
    longest_first: Vec<usize>,
}

impl Twins {
    /// Moves the longest of each set of twins to the front, and counts them.
    fn drop(&mut self, pair: &mut [Overlap]) -> usize {
        self.longest_first.clear();
        self.longest_first.extend(0..pair.len());
        self.longest_first.sort_by_key(|&index| Reverse(pair[index].len()));
        self.corners.clear();
        for &index in &self.longest_first {
            let record = &mut pair[index];
            let (Span { start, end }, on_b, strand) = (record.on_a, record.on_b, record.strand());
            let on_b =
                if strand.is_reverse() { [on_b.end, on_b.start] } else { [on_b.start, on_b.end] };
            if !(self.corners.insert((strand, false, start, on_b[0]))
                & self.corners.insert((strand, true, end, on_b[1])))
            {
                record.on_a = Span::default();
            }
        }
        retain(pair, |record| !record.on_a.is_empty())
    }
}

/// Whether `record` aligns no base, or a read's bases with themselves.
fn is_trivial(record: &Overlap) -> bool {
    let Overlap { a, b, on_a, on_b, .. } = record;
    let on_diagonal = || on_a.start == on_b.start || on_a.end == on_b.end;
    record.len() == 0 || (a == b && !record.strand().is_reverse() && on_diagonal())
}

#[inline(always)]
fn oriented(mut record: Overlap) -> Overlap {
    let Overlap { a, b, on_a, on_b, .. } = record;
    let mirror = if a == b { on_a > on_b } else { a > b };
    (record.a, record.b) = (a.min(b), a.max(b));
    record.on_a = std::hint::select_unpredictable(mirror, on_b, on_a);
    record.on_b = std::hint::select_unpredictable(mirror, on_a, on_b);
    record
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::num::NonZero;

    use rand::RngExt;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::overlap::ReadId;

    const READS: u32 = 40;

    /// Numbers the reads in a random order, and compacts after every `every` records.
    fn build(records: &[Overlap], per_read: u32, every: usize, seed: u64) -> Overlaps {
        let mut arrival: Vec<u32> = (0..READS).collect();
        arrival.shuffle(&mut crate::random::generator(seed, 1));
        let mut names = NameTable::default();
        let mut ids = [ReadId(0); READS as usize];
        for read in arrival {
            let name = format!("r{read:02}");
            ids[read as usize] =
                names.insert(&name, 9000, names.key(name.as_bytes(), 9000)).unwrap();
        }
        let mut builder = Builder::new(&ReadOptions { overlaps_per_read: NonZero::new(per_read) });
        for chunk in records.chunks(every) {
            let mut chunk = chunk.to_vec();
            chunk.iter_mut().for_each(|r| (r.a, r.b) = (ids[r.a.index()], ids[r.b.index()]));
            builder.extend(&chunk).unwrap();
            builder.compact(names.reads());
        }
        let mut built = builder.finish(names);
        let named = |it: &Overlap| {
            let (a, b) = (built.ids[it.a.index()], built.ids[it.b.index()]);
            oriented(Overlap::new((a, it.on_a), (b, it.on_b), it.strand(), it.matches()))
        };
        built.records = built.records.iter().map(named).collect();
        built.records.sort_unstable();
        built
    }

    fn random_records(lengths: impl Iterator<Item = u32>) -> Vec<Overlap> {
        let mut random = crate::random::generator(7, 0);
        let mut side = |start, length| {
            (ReadId(random.random_range(0..READS)), Span { start, end: start + length })
        };
        let placed = (0..).step_by(3).zip(lengths);
        placed.map(|(at, n)| Overlap::new(side(at, n), side(at, n), Strand::Reverse, 5)).collect()
    }

    #[test]
    fn the_cap_keeps_the_longest_of_each_read_its_self_hits_and_a_small_sample() {
        let records = random_records(1..900);
        let mut expected = BTreeSet::new();
        for read in (0..READS).map(ReadId) {
            let own = records.iter().rev().filter(|record| record.a == read || record.b == read);
            expected.extend(own.take(6).copied().map(oriented));
        }
        expected
            .extend(records.iter().filter(|record| record.a == record.b).copied().map(oriented));
        let built = build(&records, 6, 100, 0);
        let kept = BTreeSet::from_iter(built.records.iter().copied());
        assert!(kept.is_superset(&expected));
        let sampled: BTreeSet<_> = kept.difference(&expected).flat_map(|it| [it.a, it.b]).collect();
        assert!(sampled.len() <= READS as usize / 4, "{sampled:?}");
        assert_eq!((built.records_dropped, built.capped_reads), (899 - built.len() as u64, 40));
        assert_eq!(build(&records, 0, 100, 0).len(), 899);
    }

    #[test]
    fn ties_do_not_depend_on_order_direction_or_repeats() {
        let mut records = random_records((0..2000).map(|n| 500 + n % 2));
        let expected = build(&records, 5, usize::MAX, 0).records;
        assert!(expected.len() <= 5 * READS as usize);
        records.extend(records.clone().iter().map(Overlap::mirrored));
        for seed in 1..6 {
            records.shuffle(&mut crate::random::generator(seed, 0));
            assert_eq!(build(&records, 5, 90 * seed as usize, seed).records, expected);
        }
    }

    #[test]
    fn one_overlap_chained_from_each_side_counts_once() {
        let overlap = |on_a: (u32, u32), on_b: (u32, u32)| {
            let side = |read, (start, end)| (ReadId(read), Span { start, end });
            Overlap::new(side(1, on_a), side(2, on_b), Strand::Reverse, 5)
        };
        let (whole, elsewhere) = (overlap((0, 500), (100, 600)), overlap((0, 300), (100, 400)));
        let shorter = overlap((0, 480), (120, 600));
        assert_eq!(
            build(&[shorter.mirrored(), elsewhere, whole], 9, 9, 0).records,
            [elsewhere, whole]
        );
    }

    #[test]
    fn self_matches_stay_only_off_the_diagonal() {
        let side = |start| (ReadId(3), Span { start, end: start + 400 });
        let shifted = Overlap::new(side(0), side(500), Strand::Forward, 5);
        let folded = Overlap::new(side(0), side(0), Strand::Reverse, 5);
        let diagonal = Overlap::new(side(0), side(0), Strand::Forward, 5);
        let built = build(&[shifted.mirrored(), diagonal, folded, shifted], 9, 9, 0);
        assert_eq!(built.records, [folded, shifted]);
    }
}

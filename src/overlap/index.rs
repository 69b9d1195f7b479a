//! Each read's overlaps, whichever side of a record it is on.

use std::ops::Range;

use rayon::prelude::*;

use super::compact::compact;
use super::store::prefetch;
use super::{Lists, Overlap, ReadId, Span};

/// Records that a thread takes at a time: about as many as fit its first-level cache.
const CHUNK: usize = 1 << 10;

/// How many records ahead to ask for, so that they arrive from memory in time.
const AHEAD: usize = 24;

/// Overlaps, looked up by read at four bytes each on top of the records.
pub(crate) struct Index {
    /// Sorted by their first read.
    records: Vec<Overlap>,
    /// Where each read's records start, as their first read.
    first_starts: Vec<usize>,
    by_second: Lists,
}

impl Index {
    /// The most records that it can number, with up to four entries in a list for each.
    pub(crate) const MAX_RECORDS: usize = (1 << 30) - 1;

    /// Takes sorted records.
    pub(crate) fn new(reads: usize, mut records: Vec<Overlap>) -> Self {
        drop_restatements(&mut records);
        let starts = || {
            let mut starts = Vec::with_capacity(reads + 1);
            let mut start = 0;
            for own in records.chunk_by(|one, next| one.a == next.a) {
                starts.resize(own[0].a.index() + 1, start);
                start += own.len();
            }
            starts.resize(reads + 1, start);
            starts
        };
        let seconds =
            |numbers: Range<usize>| numbers.map(|number| (records[number].b, number as u32));
        let (first_starts, by_second) =
            rayon::join(starts, || Lists::new(reads, records.len(), seconds));
        Self { records, first_starts, by_second }
    }

    pub(crate) fn records(&self) -> &[Overlap] {
        &self.records
    }

    /// The overlaps of `read`, each turned so that `a` is that read, by the other read's id.
    #[inline]
    pub(crate) fn of(&self, read: ReadId) -> impl Iterator<Item = Overlap> + '_ {
        let seconds = self.by_second.of(read).iter();
        let firsts = self.with_later_reads(read).iter().copied();
        seconds.map(|&number| self.records[number as usize].mirrored()).chain(firsts)
    }

    /// The records that have `read` as their first read.
    #[inline]
    pub(crate) fn with_later_reads(&self, read: ReadId) -> &[Overlap] {
        &self.records[self.first_starts[read.index()]..self.first_starts[read.index() + 1]]
    }

    /// Like [`Index::of`], into a buffer. It is several times faster when reads are taken in order.
    pub(crate) fn fetch<'b>(&self, read: ReadId, buffer: &'b mut Vec<Overlap>) -> &'b [Overlap] {
        buffer.clear();
        buffer.extend(self.by_second.with_upcoming(read, AHEAD).map(|(number, upcoming)| {
            self.prefetch(upcoming);
            self.records[number].mirrored()
        }));
        buffer.extend_from_slice(self.with_later_reads(read));
        buffer
    }

    /// Makes up to `N` entries for each record, in one sweep that keeps two bytes for each.
    /// `wanted` says which, and `entry` gives a wanted one's read and number from its record, that
    /// record's number and its own.
    pub(crate) fn list<const N: usize>(
        &self,
        wanted: impl Fn(&Overlap) -> [bool; N] + Sync,
        entry: impl Fn(&Overlap, u32, usize) -> (ReadId, u32) + Copy + Sync,
    ) -> Lists {
        let pick = |picked: &mut Vec<u16>, records: &[Overlap]| {
            picked.resize(N * CHUNK, 0);
            let mut count = 0;
            for (offset, record) in records.iter().enumerate() {
                // Without a branch, as the choice is all but random.
                for (which, wanted) in wanted(record).into_iter().enumerate() {
                    picked[count] = (N * offset + which) as u16;
                    count += usize::from(wanted);
                }
            }
            picked[..count].to_vec()
        };
        let chunks: Vec<_> = self.records.par_chunks(CHUNK).map_init(Vec::new, pick).collect();
        let entries = |(chunk, code): (usize, usize)| {
            let number = chunk * CHUNK + code / N;
            self.prefetch(number + 8 * AHEAD);
            entry(&self.records[number], number as u32, code % N)
        };
        let codes =
            |chunk: usize| chunks[chunk].iter().map(move |&code| (chunk, usize::from(code)));
        Lists::new(self.by_second.read_count(), chunks.len(), |range| {
            range.flat_map(codes).map(entries)
        })
    }

    /// Lists each record under those of its reads, `[a, b]`, that `wanted` says.
    pub(crate) fn select(&self, wanted: impl Fn(&Overlap) -> [bool; 2] + Sync) -> Selection {
        Selection(self.list(wanted, |record, number, which| {
            ([record.a, record.b][which], 2 * number + which as u32)
        }))
    }

    /// Like [`Index::fetch`], but only what is selected.
    pub(crate) fn fetch_selected<'b>(
        &self,
        read: ReadId,
        selection: &Selection,
        buffer: &'b mut Vec<Overlap>,
    ) -> &'b [Overlap] {
        buffer.clear();
        buffer.extend(selection.0.with_upcoming(read, AHEAD).map(|(number, upcoming)| {
            self.prefetch(upcoming / 2);
            let record = self.records[number / 2];
            if number % 2 == 1 { record.mirrored() } else { record }
        }));
        buffer
    }

    /// A record may straddle two cache lines.
    #[inline]
    fn prefetch(&self, number: usize) {
        let record = self.records.as_ptr().wrapping_add(number);
        prefetch(record);
        prefetch(record.wrapping_add(1).wrapping_byte_sub(1));
    }
}

/// Record numbers, doubled, plus 1 where they are listed under their second read.
pub(crate) struct Selection(Lists);

/// Keeps the longest of a pair's alignments that state the same thing.
///
/// An overlapper that reports both directions of a pair gives slightly different coordinates for
/// each, which would count one read's evidence twice.
fn drop_restatements(records: &mut Vec<Overlap>) {
    compact(records, |share| {
        let mut last = 0;
        for index in 1..share.len() {
            let (kept, next) = (share[last], share[index]);
            let same = (next.a, next.b, next.strand()) == (kept.a, kept.b, kept.strand())
                && nearly_equal(next.on_a, kept.on_a)
                && nearly_equal(next.on_b, kept.on_b);
            last += usize::from(!same);
            if last != index && (!same || next.len() > kept.len()) {
                share[last] = next;
            }
        }
        last + 1
    });
}

/// Whether the spans share nine tenths of the longer one.
fn nearly_equal(one: Span, other: Span) -> bool {
    10 * u64::from(one.intersection(other).len()) >= 9 * u64::from(one.len().max(other.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::overlap;

    #[test]
    fn lists_a_read_on_either_side() {
        let records =
            vec![overlap(0, 0..900, '+', 1, 100..1000), overlap(1, 0..500, '-', 2, 0..500)];
        let index = Index::new(3, records.clone());
        let listed: Vec<_> = index.of(ReadId(1)).collect();
        assert_eq!(listed, [records[0].mirrored(), records[1]]);
    }

    #[test]
    fn selects_each_side_of_a_record_on_its_own() {
        let records =
            vec![overlap(0, 0..900, '+', 1, 100..1000), overlap(1, 0..500, '-', 2, 0..500)];
        let index = Index::new(3, records.clone());
        let beside_read_1 = index.select(|record| [record.b, record.a].map(|read| read.0 == 1));
        let fetch =
            |read| index.fetch_selected(ReadId(read), &beside_read_1, &mut Vec::new()).to_vec();
        assert_eq!([0, 1, 2].map(fetch), [vec![records[0]], vec![], vec![records[1].mirrored()]]);
    }

    #[test]
    fn keeps_two_alignments_of_a_pair_but_not_one_stated_twice() {
        let longer = overlap(0, 5..2000, '+', 1, 3005..5000);
        let round_the_circle = overlap(0, 2000..5000, '+', 1, 0..3000);
        let records = vec![overlap(0, 0..1950, '+', 1, 3000..4950), longer, round_the_circle];
        assert_eq!(Index::new(2, records).records(), [longer, round_the_circle]);
    }
}

//! Each read's overlaps, whichever side of a record it is on.

use super::compact::{compact, retain, thin_pairs};
use super::lists::{Lists, Runs};
use super::store::prefetch;
use super::{Overlap, ReadId, Span};

/// How many records ahead to ask for, so that they arrive from memory in time.
const AHEAD: usize = 24;

/// Overlaps, looked up by read at eight bytes each on top of the records.
pub(crate) struct Index {
    /// Sorted by their first read.
    records: Vec<Overlap>,
    by_first: Runs,
    /// A record's first read and its number. With the read at hand, most records need not be fetched.
    by_second: Lists<2>,
}

impl Index {
    /// The most records that it can number, with up to four entries in a list for each.
    pub(crate) const MAX_RECORDS: usize = (1 << 30) - 1;

    /// Takes sorted records, less those in which under `min_match_percent` of the bases match.
    pub(crate) fn new(reads: usize, mut records: Vec<Overlap>, min_match_percent: u32) -> Self {
        compact(&mut records, |block| {
            let kept = match min_match_percent {
                0 => block.len(),
                least => retain(block, |overlap| overlap.matches_at_least(least)),
            };
            thin_pairs(&mut block[..kept], drop_restatements)
        });
        let (by_first, seconds) = Runs::with_seconds(reads, &records, |_| true);
        let by_second = seconds.fill(|share, (), mut filler| {
            for (record, number) in records[share.clone()].iter().zip(share.start as u32..) {
                filler.push(record.b, [record.a.0, number]);
            }
        });
        Self { records, by_first, by_second }
    }

    pub(crate) fn records(&self) -> &[Overlap] {
        &self.records
    }

    /// The overlaps of `read`, each turned so that `a` is that read, by the other read's id.
    #[inline]
    pub(crate) fn of(&self, read: ReadId) -> impl Iterator<Item = Overlap> + '_ {
        self.between(read, |_| true)
    }

    /// Like [`Index::of`], but only those with `wanted` reads.
    #[inline]
    pub(crate) fn between(
        &self,
        read: ReadId,
        wanted: impl Fn(ReadId) -> bool + Copy,
    ) -> impl Iterator<Item = Overlap> {
        let seconds = self.by_second.of(read).iter().filter(move |entry| wanted(ReadId(entry[0])));
        let firsts = self.with_later_reads(read).iter().filter(move |record| wanted(record.b));
        seconds.map(|entry| self.records[entry[1] as usize].mirrored()).chain(firsts.copied())
    }

    /// The records that have `read` as their first read.
    #[inline]
    pub(crate) fn with_later_reads(&self, read: ReadId) -> &[Overlap] {
        &self.records[self.by_first.of(read)]
    }

    /// Like [`Index::between`], into a buffer. It is several times faster when all are needed.
    #[inline]
    pub(crate) fn fetch<'b>(
        &self,
        read: ReadId,
        wanted: impl Fn(ReadId) -> bool,
        buffer: &'b mut Buffer,
    ) -> &'b [Overlap] {
        let (seconds, firsts) = (self.by_second.of(read), self.with_later_reads(read));
        let Buffer { numbers, overlaps } = buffer;
        if numbers.len() <= seconds.len() + firsts.len() {
            numbers.resize(seconds.len() + firsts.len() + 1, 0);
        }
        // Without a branch, as the choice is all but random.
        let mut count = 0;
        for &[other, number] in seconds {
            numbers[count] = number;
            count += usize::from(wanted(ReadId(other)));
        }
        let mirrored = count;
        numbers[..mirrored].iter().for_each(|&number| self.prefetch(number));
        for (record, number) in firsts.iter().zip(0..) {
            numbers[count] = number;
            count += usize::from(wanted(record.b));
        }
        overlaps.clear();
        overlaps.extend(numbers[..mirrored].iter().map(|&at| self.records[at as usize].mirrored()));
        overlaps.extend(numbers[mirrored..count].iter().map(|&at| firsts[at as usize]));
        overlaps
    }

    /// Replaces `spans` with the stretches of `read` that align to other reads. It is fastest when
    /// reads are taken in order.
    #[inline(always)]
    pub(super) fn aligned(&self, read: ReadId, spans: &mut Vec<Span>) {
        // Matches with itself lie between those with earlier and with later reads.
        let own = self.with_itself(read).len();
        let (seconds, onward) = (self.by_second.of(read), self.by_second.from(read));
        spans.clear();
        spans.extend(seconds[..seconds.len() - own].iter().zip(AHEAD..).map(|(entry, ahead)| {
            if let Some(&[_, upcoming]) = onward.get(ahead) {
                let record = self.records.as_ptr().wrapping_add(upcoming as usize);
                prefetch(record.wrapping_byte_add(std::mem::offset_of!(Overlap, on_b)));
            }
            self.records[entry[1] as usize].on_b
        }));
        spans.extend(self.with_later_reads(read)[own..].iter().map(|record| record.on_a));
    }

    /// A read's matches with itself, each once.
    #[inline]
    pub(super) fn with_itself(&self, read: ReadId) -> &[Overlap] {
        let later = self.with_later_reads(read);
        &later[..later.iter().take_while(|record| record.b == read).count()]
    }

    /// A record may straddle two cache lines.
    #[inline]
    fn prefetch(&self, number: u32) {
        let record = self.records.as_ptr().wrapping_add(number as usize);
        prefetch(record);
        prefetch(record.wrapping_add(1).wrapping_byte_sub(1));
    }
}

/// Room for [`Index::fetch`], to serve read after read.
#[derive(Default)]
pub(crate) struct Buffer {
    numbers: Vec<u32>,
    overlaps: Vec<Overlap>,
}

/// Keeps the longest of a pair's alignments that state the same thing.
///
/// An overlapper that reports both directions of a pair gives slightly different coordinates for
/// each, which would count one read's evidence twice.
fn drop_restatements(pair: &mut [Overlap]) -> usize {
    let mut last = 0;
    for index in 1..pair.len() {
        let (kept, next) = (pair[last], pair[index]);
        let same = next.strand() == kept.strand()
            && nearly_equal(next.on_a, kept.on_a)
            && nearly_equal(next.on_b, kept.on_b);
        last += usize::from(!same);
        if !same || next.len() > kept.len() {
            pair[last] = next;
        }
    }
    last + 1
}

/// Whether the spans share nine tenths of the longer one.
fn nearly_equal(one: Span, other: Span) -> bool {
    10 * u64::from(one.intersection(other).len()) >= 9 * u64::from(one.len().max(other.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::{overlap, span};

    #[test]
    fn lists_a_read_on_either_side() {
        let records =
            vec![overlap(0, 0..900, '+', 1, 100..1000), overlap(1, 0..500, '-', 2, 0..500)];
        let index = Index::new(3, records.clone(), 0);
        let listed: Vec<_> = index.of(ReadId(1)).collect();
        assert_eq!(listed, [records[0].mirrored(), records[1]]);
    }

    #[test]
    fn fetches_only_the_overlaps_with_wanted_reads() {
        let records: Vec<_> = [(0, 2), (1, 2), (2, 2), (2, 3), (2, 4)]
            .map(|(a, b)| overlap(a, 0..900, '+', b, 100..1000))
            .into();
        let (index, read) = (Index::new(5, records.clone(), 0), ReadId(2));
        let is_odd = |other: ReadId| other.0 % 2 == 1;
        let expected = [records[1].mirrored(), records[3]];
        assert_eq!(index.fetch(read, is_odd, &mut Buffer::default()), expected);
        assert_eq!(Vec::from_iter(index.between(read, is_odd)), expected);
        let mut spans = Vec::new();
        index.aligned(read, &mut spans);
        assert_eq!(spans, [100..1000, 100..1000, 0..900, 0..900].map(span));
    }

    #[test]
    fn keeps_two_alignments_of_a_pair_but_not_one_stated_twice() {
        let longer = overlap(0, 5..2000, '+', 1, 3005..5000);
        let round_the_circle = overlap(0, 2000..5000, '+', 1, 0..3000);
        let records = vec![overlap(0, 0..1950, '+', 1, 3000..4950), longer, round_the_circle];
        assert_eq!(Index::new(2, records, 0).records(), [longer, round_the_circle]);
    }
}

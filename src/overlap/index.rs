//! Each read's overlaps, whichever side of a record it is on.

use std::cell::RefCell;
use std::mem::take;
use std::ops::Deref;

use super::{Overlap, ReadId, Span};
use crate::machine::cache::{prefetch, prefetch_whole, sweep_past};
use crate::machine::compact::{retain, thin_pairs};
use crate::machine::counting::{Runs, census};
use crate::machine::lists::Lists;

/// How many records ahead to ask for, so that they arrive from memory in time.
const AHEAD: usize = 24;

/// Overlaps, looked up by read at eight bytes each on top of the records.
pub(crate) struct Index {
    /// Sorted by their first read.
    records: Vec<Overlap>,
    by_first: Runs,
    /// A record's first read, if that is another, and its number. With the read at hand, most
    /// records need not be fetched.
    by_second: Lists<2>,
}

impl Index {
    /// The most records that it can number, with up to four entries in a list for each.
    pub(crate) const MAX_RECORDS: usize = (1 << 30) - 1;

    /// Takes sorted records, less those in which under `min_match_percent` of the bases match.
    pub(crate) fn new(reads: usize, mut records: Vec<Overlap>, min_match_percent: u32) -> Self {
        let (by_first, seconds) = census(reads, &mut records, |block| {
            let kept = match min_match_percent {
                0 => block.len(),
                least => retain(block, |overlap| overlap.matches_at_least(least)),
            };
            thin_pairs(&mut block[..kept], |pair| {
                let distinct = drop_restatements(pair);
                chain(&mut pair[..distinct])
            })
        });
        let by_second = seconds.fill(|share, (), mut filler| {
            for (record, number) in records[share.clone()].iter().zip(share.start as u32..) {
                sweep_past(record);
                if record.a != record.b {
                    filler.push(record.b, [record.a.0, number]);
                }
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

    /// The other read of each of a read's overlaps.
    pub(crate) fn partners(&self, read: ReadId) -> impl Iterator<Item = ReadId> {
        let earlier = self.by_second.of(read).iter().map(|entry| ReadId(entry[0]));
        earlier.chain(self.with_later_reads(read).iter().map(|record| record.b))
    }

    /// Like [`Index::of`], but only those with `wanted` reads.
    #[inline]
    pub(crate) fn between(
        &self,
        read: ReadId,
        wanted: impl Fn(ReadId) -> bool + Copy,
    ) -> impl Iterator<Item = Overlap> {
        let seconds = self.by_second.of(read).iter().filter(move |entry| wanted(ReadId(entry[0])));
        let own = self.with_itself(read).iter().filter(move |_| wanted(read));
        let firsts = self.with_later_reads(read).iter().filter(move |record| wanted(record.b));
        let mirrored = seconds.map(|entry| &self.records[entry[1] as usize]).chain(own);
        mirrored.map(Overlap::mirrored).chain(firsts.copied())
    }

    /// The records that have `read` as their first read.
    #[inline]
    pub(crate) fn with_later_reads(&self, read: ReadId) -> &[Overlap] {
        &self.records[self.by_first.of(read)]
    }

    /// Like [`Index::between`], all at once. It is several times faster when all are needed.
    #[inline]
    pub(crate) fn fetch(&self, read: ReadId, wanted: impl Fn(ReadId) -> bool) -> Fetched {
        let mut fetched = Fetched::default();
        self.request(read, wanted, &mut fetched);
        self.deliver(&mut fetched);
        fetched
    }

    /// A read's overlaps with other reads.
    pub(crate) fn fetch_others(&self, read: ReadId) -> Fetched {
        self.fetch(read, |other| other != read)
    }

    /// Calls `visit` with each read's place in `reads` and what [`Index::fetch`] gives for it,
    /// fetching the next meanwhile.
    #[inline]
    pub(crate) fn fetch_each(
        &self,
        reads: &[ReadId],
        wanted: impl Fn(ReadId) -> bool + Copy,
        mut visit: impl FnMut(usize, &[Overlap]),
    ) {
        let [mut this, mut other] = <[Fetched; 2]>::default();
        for step in 0..=reads.len() {
            if let Some(&read) = reads.get(step) {
                self.request(read, wanted, &mut other);
            }
            if let Some(at) = step.checked_sub(1) {
                self.deliver(&mut this);
                visit(at, &this);
            }
            std::mem::swap(&mut this, &mut other);
        }
    }

    /// Picks a read's records with `wanted` reads, and asks for them.
    #[inline]
    fn request(&self, read: ReadId, wanted: impl Fn(ReadId) -> bool, fetched: &mut Fetched) {
        let (seconds, firsts) = (self.by_second.of(read), self.by_first.of(read));
        let room = seconds.len() + 2 * firsts.len() + 1;
        fetched.numbers.resize(room.max(fetched.numbers.len()), 0);
        let numbers = &mut fetched.numbers[..];
        // Without a branch, as the choice is all but random.
        let mut count = 0;
        for &[other, number] in seconds {
            numbers[count] = number;
            count += usize::from(wanted(ReadId(other)));
        }
        for &number in &numbers[..count] {
            prefetch_whole(self.records.as_ptr().wrapping_add(number as usize));
        }
        let own = if wanted(read) { self.with_itself(read).len() } else { 0 };
        for number in firsts.start..firsts.start + own {
            numbers[count] = number as u32;
            count += 1;
        }
        fetched.mirrored = count;
        for (record, number) in self.records[firsts.clone()].iter().zip(firsts.start as u32..) {
            numbers[count] = number;
            count += usize::from(wanted(record.b));
        }
        fetched.count = count;
    }

    #[inline]
    fn deliver(&self, fetched: &mut Fetched) {
        let (mirrored, straight) = fetched.numbers[..fetched.count].split_at(fetched.mirrored);
        let overlaps = &mut fetched.overlaps;
        overlaps.clear();
        overlaps.extend(mirrored.iter().map(|&number| self.records[number as usize].mirrored()));
        overlaps.extend(straight.iter().map(|&number| self.records[number as usize]));
    }

    /// Replaces `spans` with the stretches of `read` that align to other reads, and returns the
    /// matches in them. It is fastest when reads are taken in order.
    #[inline(always)]
    pub(super) fn aligned(&self, read: ReadId, spans: &mut Vec<Span>) -> u64 {
        let mut matches = 0;
        let (seconds, onward) = (self.by_second.of(read), self.by_second.onward_from(read));
        spans.clear();
        spans.extend(seconds.iter().zip(AHEAD..).map(|(entry, ahead)| {
            if let Some(&[_, upcoming]) = onward.get(ahead) {
                let record = self.records.as_ptr().wrapping_add(upcoming as usize);
                prefetch(record.wrapping_byte_add(std::mem::offset_of!(Overlap, on_b)));
                prefetch(record.wrapping_add(1).wrapping_byte_sub(1));
            }
            let record = &self.records[entry[1] as usize];
            matches += u64::from(record.matches());
            record.on_b
        }));
        let firsts = &self.with_later_reads(read)[self.with_itself(read).len()..];
        spans.extend(firsts.iter().map(|record| {
            sweep_past(record);
            matches += u64::from(record.matches());
            record.on_a
        }));
        matches
    }

    /// A read's matches with itself, each once.
    #[inline]
    pub(crate) fn with_itself(&self, read: ReadId) -> &[Overlap] {
        let later = self.with_later_reads(read);
        &later[..later.iter().take_while(|record| record.b == read).count()]
    }
}

/// Some of a read's overlaps.
pub(crate) struct Fetched {
    /// The first `count` are those of its records.
    numbers: Vec<u32>,
    count: usize,
    /// How many of them, at the front, have the read as their second.
    mirrored: usize,
    overlaps: Vec<Overlap>,
}

thread_local! {
    /// The memory of those that were dropped. Allocating it anew would cost as much as filling it.
    static SPARE: RefCell<Vec<(Vec<u32>, Vec<Overlap>)>> = const { RefCell::new(Vec::new()) };
}

impl Default for Fetched {
    fn default() -> Self {
        let (numbers, overlaps) = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        Self { numbers, count: 0, mirrored: 0, overlaps }
    }
}

impl Drop for Fetched {
    fn drop(&mut self) {
        self.overlaps.clear();
        SPARE.with_borrow_mut(|it| it.push((take(&mut self.numbers), take(&mut self.overlaps))));
    }
}

impl Deref for Fetched {
    type Target = [Overlap];

    #[inline]
    fn deref(&self) -> &[Overlap] {
        &self.overlaps
    }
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

/// Joins the alignments of a pair that only an insertion parts, where that is no more than noise
/// stretches the whole by. An overlapper's limit on insertions is fixed, whatever the reads' length.
fn chain(pair: &mut [Overlap]) -> usize {
    /// A pair with more alignments lies in an array, where one in a row with the next means nothing.
    const MOST: usize = 16;
    let mut count = pair.len();
    while count <= MOST {
        let all = (0..count).flat_map(|first| (first + 1..count).map(move |next| (first, next)));
        let mut joined = all.filter_map(|at| Some((at, pair[at.0].chained(&pair[at.1])?)));
        let Some(((first, next), whole)) = joined.next() else { break };
        pair[first] = whole;
        pair.copy_within(next + 1..count, next);
        count -= 1;
    }
    count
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
        assert_eq!(*index.fetch(read, is_odd), expected);
        assert_eq!(Vec::from_iter(index.between(read, is_odd)), expected);
        let mut visited = Vec::new();
        index.fetch_each(&[read, ReadId(4)], |_| true, |_, all| visited.push(all.to_vec()));
        assert_eq!(visited, [read, ReadId(4)].map(|read| Vec::from_iter(index.of(read))));
        assert_eq!(visited[0][2..4], [records[2].mirrored(), records[2]]);
        let mut spans = Vec::new();
        assert_eq!(index.aligned(read, &mut spans), 4 * 900);
        assert_eq!(spans, [100..1000, 100..1000, 0..900, 0..900].map(span));
    }

    #[test]
    fn keeps_two_alignments_of_a_pair_but_not_one_stated_twice() {
        let longer = overlap(0, 5..2000, '+', 1, 3005..5000);
        let round_the_circle = overlap(0, 2000..5000, '+', 1, 0..3000);
        let records = vec![overlap(0, 0..1950, '+', 1, 3000..4950), longer, round_the_circle];
        assert_eq!(Index::new(2, records, 0).records(), [longer, round_the_circle]);
    }

    #[test]
    fn alignments_that_a_short_insertion_parts_are_one() {
        let parted = |rest: u32| {
            let second = overlap(0, 32_000..32_000 + rest, '+', 1, 30_000..30_000 + rest);
            Index::new(2, vec![overlap(0, 20_000..30_000, '+', 1, 20_000..30_000), second], 0)
        };
        assert_eq!(parted(5000).records().len(), 2);
        let spans = Vec::from_iter(
            parted(15_000).records().iter().map(|it| (it.on_a.len(), it.on_b.len())),
        );
        assert_eq!(spans, [(27_000, 25_000)]);
    }
}

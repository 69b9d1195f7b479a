//! Each read's overlaps, whichever side of a record it is on.

use super::{Overlap, ReadId, Span};

/// Overlaps, looked up by read at four bytes each on top of the records.
pub(crate) struct Index {
    /// Sorted by their first read.
    records: Vec<Overlap>,
    /// Where each read's records start, as their first read.
    first_starts: Vec<u32>,
    /// The numbers of the records, grouped by their second read.
    by_second: Vec<u32>,
    second_starts: Vec<u32>,
}

impl Index {
    /// Takes sorted records, fewer than 2^32.
    pub(crate) fn new(reads: usize, mut records: Vec<Overlap>) -> Self {
        drop_restatements(&mut records);
        let mut first_starts = vec![0_u32; reads + 1];
        let mut second_starts = vec![0_u32; reads + 1];
        for record in &records {
            first_starts[record.a.index() + 1] += 1;
            second_starts[record.b.index() + 1] += 1;
        }
        for read in 0..reads {
            first_starts[read + 1] += first_starts[read];
            second_starts[read + 1] += second_starts[read];
        }
        let mut next = second_starts.clone();
        let mut by_second = vec![0; records.len()];
        for (number, record) in records.iter().enumerate() {
            let slot = &mut next[record.b.index()];
            by_second[*slot as usize] = number as u32;
            *slot += 1;
        }
        Self { records, first_starts, by_second, second_starts }
    }

    pub(crate) fn records(&self) -> &[Overlap] {
        &self.records
    }

    /// The overlaps of `read`, each turned so that `a` is that read, by the other read's id.
    pub(crate) fn of(&self, read: ReadId) -> impl Iterator<Item = Overlap> + '_ {
        let range =
            |starts: &[u32]| starts[read.index()] as usize..starts[read.index() + 1] as usize;
        let seconds = self.by_second[range(&self.second_starts)].iter();
        let firsts = self.records[range(&self.first_starts)].iter().copied();
        seconds.map(|&number| self.records[number as usize].mirrored()).chain(firsts)
    }
}

/// Keeps the longest of a pair's alignments that state the same thing.
///
/// An overlapper that reports both directions of a pair gives slightly different coordinates for
/// each, which would count one read's evidence twice.
fn drop_restatements(records: &mut Vec<Overlap>) {
    records.dedup_by(|next, kept| {
        let same = (next.a, next.b, next.strand()) == (kept.a, kept.b, kept.strand())
            && nearly_equal(next.on_a, kept.on_a)
            && nearly_equal(next.on_b, kept.on_b);
        if same && next.len() > kept.len() {
            *kept = *next;
        }
        same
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
    fn keeps_two_alignments_of_a_pair_but_not_one_stated_twice() {
        let longer = overlap(0, 5..2000, '+', 1, 3005..5000);
        let round_the_circle = overlap(0, 2000..5000, '+', 1, 0..3000);
        let records = vec![overlap(0, 0..1950, '+', 1, 3000..4950), longer, round_the_circle];
        assert_eq!(Index::new(2, records).records(), [longer, round_the_circle]);
    }
}

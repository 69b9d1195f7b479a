//! Numbering the reads by what their overlaps show, so that no name decides anything.
//!
//! Each read points to the partner of its foremost overlap, which no cap drops. That gathers the
//! reads into clusters a few reads long. Those of a cluster get numbers in a row, so the overlaps
//! that a later step needs together lie together in memory.

use std::ops::Range;

use rayon::prelude::*;

use super::Reads;
use super::cap::{fingerprint, may_reach, rank, scramble};
use crate::machine::cache::{prefetch_whole, sweep_past};
use crate::machine::lists::shares;
use crate::overlap::{Overlap, ReadId};

/// Records that are sifted at a time, and reads that are looked ahead.
const BLOCK: usize = 16;

/// A read's foremost overlap.
#[derive(Clone, Copy)]
struct Foremost {
    rank: u32,
    /// A number that only the read's length and that overlap decide.
    signature: u64,
    partner: ReadId,
}

/// By read: what to sort it by. It is the signature of its cluster, and then its own.
pub(super) fn sort_keys(records: &[Overlap], reads: &Reads) -> Vec<u64> {
    let foremost = foremost(records, reads);
    let merit = |it: &Foremost| (it.rank, it.signature);
    let key = |own: &Foremost| {
        let mut root = own;
        while merit(&foremost[root.partner.index()]) > merit(root) {
            root = &foremost[root.partner.index()];
        }
        root.signature << 32 | own.signature >> 32
    };
    foremost.par_iter().map(key).collect()
}

fn foremost(records: &[Overlap], reads: &Reads) -> Vec<Foremost> {
    let fingerprints: Vec<_> = reads.ids().map(|read| fingerprint(reads.length(read))).collect();
    // A word has a record's rank above its number, which counts from 1.
    let seen_from = |read: ReadId, word: u64| {
        let record = records[(word as u32).checked_sub(1)? as usize];
        [record, record.mirrored()].into_iter().filter(|it| it.a == read).max()
    };
    // A name counts only between overlaps that are alike in all else.
    let tie_break = |read, word| {
        let it = seen_from(read, word)?;
        Some((it.on_a, it.on_b, it.matches(), reads.length(it.b), reads.name(it.b)))
    };
    let settle = |read, words: [u64; 2]| words.into_iter().max_by_key(|&it| tie_break(read, it));
    let better = |read: ReadId, one: u64, other: u64| match (one ^ other) >> 32 {
        0 => settle(read, [one, other]).unwrap_or(one),
        _ => one.max(other),
    };
    let best_in = |share: Range<usize>| {
        let mut best = vec![0_u64; reads.len()];
        for (block, first) in records[share.clone()].chunks(BLOCK).zip(share.step_by(BLOCK)) {
            // Most are too short for both reads. Without a branch, as that is all but random.
            let (mut picked, mut count) = ([0; BLOCK], 0);
            for (record, offset) in block.iter().zip(0_u8..) {
                sweep_past(record);
                let lowest = best[record.a.index()].min(best[record.b.index()]);
                picked[count % BLOCK] = offset;
                count += usize::from(may_reach(record, (lowest >> 32) as u32));
            }
            for offset in picked[..count].iter().map(|&it| usize::from(it)) {
                let (record, number) = (&block[offset], (first + offset + 1) as u32);
                let [a, b] = [record.a, record.b].map(|read| fingerprints[read.index()]);
                let word = u64::from(rank(record, a, b)) << 32 | u64::from(number);
                for read in [record.a, record.b] {
                    best[read.index()] = better(read, best[read.index()], word);
                }
            }
        }
        best
    };
    let shares: Vec<_> = shares(records).into_par_iter().map(best_in).collect();
    let resolve = |read: ReadId| {
        for &word in shares.iter().filter_map(|best| best.get(read.index() + BLOCK)) {
            prefetch_whole(records.as_ptr().wrapping_add(word as u32 as usize).wrapping_sub(1));
        }
        let word = shares.iter().fold(0, |word, best| better(read, word, best[read.index()]));
        let (start, partner) = seen_from(read, word).map_or((0, read), |it| (it.on_a.start, it.b));
        let own = u64::from(fingerprints[read.index()]);
        let signature = scramble(scramble(word >> 32 << 32 | u64::from(start)) ^ own);
        Foremost { rank: (word >> 32) as u32, signature, partner }
    };
    (0..reads.len() as u32).into_par_iter().map(ReadId).map(resolve).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::overlap;

    fn reads(count: u32) -> Reads {
        let mut reads = Reads::default();
        (0..count).for_each(|read| reads.push(&read.to_string(), 5000));
        reads
    }

    #[test]
    fn the_reads_of_a_cluster_come_in_a_row() {
        // The even reads lie in one place, and the odd ones in another.
        let link = |read: u32| overlap(read, 0..4000 - 9 * read, '+', read + 2, 0..4000 - 9 * read);
        let keys = sort_keys(&Vec::from_iter((0..8).map(link)), &reads(10));
        let mut order: Vec<_> = (0..10).collect();
        order.sort_by_key(|&read| keys[read]);
        assert_eq!(order.chunk_by(|one, next| one % 2 == next % 2).count(), 2, "{order:?}");
    }

    #[test]
    fn the_order_of_records_that_tie_decides_nothing() {
        let mut records: Vec<_> =
            (1..4).map(|read| overlap(0, 0..900, '+', read, 0..900)).collect();
        records.extend((1..4).map(|read| overlap(read, 0..2000 + read, '+', read + 3, 0..2000)));
        let keys = sort_keys(&records, &reads(7));
        records.reverse();
        assert_eq!(sort_keys(&records, &reads(7)), keys);
    }
}

//! Keeping only the longest overlaps of each read.
//!
//! An overlap stays if it ranks among the first K of either of its reads. More overlaps can only
//! raise a read's K-th rank, its floor. So what falls below the floors of a part of the input falls
//! below those of the whole, and the result is the same whenever and however often it is applied.
//!
//! Short overlaps are all that joins tiled amplicons, or closes a plasmid that is read whole. So
//! within a sample of the reads, those of about the same length keep all their overlaps. A read's
//! matches with itself stay too, as they show where it folds.

use rayon::prelude::*;

use super::Reads;
use crate::machine::cache::{prefetch_entry, sweep_past};
use crate::machine::census::Runs;
use crate::machine::compact::retain;
use crate::machine::lists::{Filler, Tally};
use crate::overlap::{Overlap, ReadId};

/// A rank is a length and this many bits that break ties. Overlaps of a megabase or more rank alike.
const TIE_BITS: u32 = 12;

/// One read in this many is in that sample.
const SAMPLED: u32 = 8;

/// What the cap knows of one read.
#[derive(Clone, Copy)]
struct Cutoff {
    /// A hash of its name, which breaks ties the same way however the reads are numbered.
    fingerprint: u32,
    /// The lowest rank that it keeps.
    floor: u32,
}

pub(super) struct Cap {
    per_read: u32,
    /// By read. Reads beyond the end keep all.
    cutoffs: Vec<Cutoff>,
    /// For the same reads.
    lengths: Vec<u32>,
}

impl Cap {
    pub(super) fn new(per_read: u32) -> Self {
        Self { per_read, cutoffs: Vec::new(), lengths: Vec::new() }
    }

    pub(super) fn per_read(&self) -> u32 {
        self.per_read
    }

    /// Moves the records that either read keeps, as far as is known, to the front of `block`, and
    /// counts them.
    pub(super) fn retain(&self, block: &mut [Overlap]) -> usize {
        let cutoffs = &self.cutoffs[..];
        if cutoffs.is_empty() {
            return block.len();
        }
        block.iter().for_each(|record| prefetch_entry(cutoffs, record.b));
        retain(
            block,
            #[inline(always)]
            |record| match (cutoffs.get(record.a.index()), cutoffs.get(record.b.index())) {
                (Some(a), Some(b)) if a.floor > 0 => {
                    let is_sampled =
                        (a.fingerprint | b.fingerprint) % SAMPLED == 0 && self.are_equals(record);
                    is_sampled
                        | (record.a == record.b)
                        | (rank(record, a, b) >= a.floor.min(b.floor))
                }
                _ => true,
            },
        )
    }

    /// Whether the lengths of the two reads are within an eighth.
    fn are_equals(&self, record: &Overlap) -> bool {
        let [a, b] = [record.a, record.b].map(|read| self.lengths[read.index()]);
        a.abs_diff(b) <= a.min(b) / 8
    }

    /// Raises the floors by `records`, which must be sorted and distinct, and have been counted.
    /// Returns how many of the `reads` are full.
    pub(super) fn survey(
        &mut self,
        records: &[Overlap],
        (firsts, mut seconds): (Runs, Tally<()>),
        reads: &Reads,
    ) -> usize {
        let (per_read, mut full) = (self.per_read as usize, 0);
        let mut is_crowded = vec![false; reads.len()];
        for (is_crowded, read) in is_crowded.iter_mut().zip(reads.ids()) {
            let count = firsts.of(read).len() + seconds.of(read);
            full += usize::from(count >= per_read);
            *is_crowded = count > per_read;
            if !*is_crowded {
                seconds.leave_out(read);
            }
        }
        let crowded: Vec<_> = reads.ids().filter(|read| is_crowded[read.index()]).collect();
        if crowded.is_empty() {
            return full;
        }
        let new = (self.cutoffs.len() as u32..reads.len() as u32).into_par_iter().map(ReadId);
        let cutoff = |read| Cutoff { fingerprint: fingerprint(reads.name(read)), floor: 0 };
        self.lengths.extend(reads.ids().skip(self.lengths.len()).map(|read| reads.length(read)));
        self.cutoffs.par_extend(new.map(cutoff));

        let cutoffs = &self.cutoffs[..];
        let seconds = seconds.fill(|share, (), filler| {
            rank_seconds(&records[share], &is_crowded, cutoffs, filler);
        });
        let floor = |ranks: &mut Vec<u32>, &read: &ReadId| {
            let own = cutoffs[read.index()];
            ranks.clear();
            ranks.extend_from_slice(seconds.of(read).as_flattened());
            ranks.extend(records[firsts.of(read)].iter().map(move |record| {
                sweep_past(record);
                rank(record, &own, &cutoffs[record.b.index()])
            }));
            let lowest = ranks.len() - per_read;
            *ranks.select_nth_unstable(lowest).1
        };
        let floors: Vec<_> = crowded.par_iter().map_init(Vec::new, floor).collect();
        for (read, floor) in crowded.iter().zip(floors) {
            self.cutoffs[read.index()].floor = floor;
        }
        full
    }
}

/// Lists the rank of each record under its second read, if that is another and crowded.
fn rank_seconds(
    records: &[Overlap],
    is_crowded: &[bool],
    cutoffs: &[Cutoff],
    mut filler: Filler<'_, 1>,
) {
    let mut picked = [0_u8; 256];
    for block in records.chunks(picked.len()) {
        // Without a branch, as the choice is all but random.
        let mut count = 0;
        for (offset, record) in block.iter().enumerate() {
            sweep_past(record);
            picked[count % 256] = offset as u8;
            count += usize::from(is_crowded[record.b.index()]);
        }
        let picked = picked[..count].iter().map(|&offset| &block[usize::from(offset)]);
        for record in picked.clone() {
            prefetch_entry(cutoffs, record.b);
            filler.prefetch(record.b);
        }
        for record in picked.filter(|record| record.a != record.b) {
            let (a, b) = (&cutoffs[record.a.index()], &cutoffs[record.b.index()]);
            filler.push(record.b, [rank(record, a, b)]);
        }
    }
}

/// The same for a record's mirror image. Overlaps that still tie with a floor all stay.
#[inline(always)]
fn rank(record: &Overlap, a: &Cutoff, b: &Cutoff) -> u32 {
    let sum = (a.fingerprint ^ record.on_a.start).wrapping_add(b.fingerprint ^ record.on_b.start);
    let len = record.len().min(u32::MAX >> TIE_BITS);
    len << TIE_BITS | scramble(sum.into()) as u32 & ((1 << TIE_BITS) - 1)
}

/// Written out, unlike a library's hash, because the layout must be the same on every platform.
fn fingerprint(name: &str) -> u32 {
    let (words, rest) = name.as_bytes().as_chunks();
    let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let words = words.iter().map(|&word| u64::from_be_bytes(word));
    words.chain([last]).fold(0, |hash, word| scramble(hash ^ word)) as u32
}

/// Multiplies by 2^64 over the golden ratio, and folds the high half of the product into the low.
#[inline]
fn scramble(value: u64) -> u64 {
    let product = u128::from(value) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

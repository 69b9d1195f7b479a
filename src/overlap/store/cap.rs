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

use crate::machine::cache::{prefetch_entry, sweep_past};
use crate::machine::compact::retain;
use crate::machine::counting::Runs;
use crate::machine::lists::{Filler, Tally};
use crate::overlap::{ADAPTER, Overlap, ReadId, Span};

/// A rank is a length and this many bits that break ties. Overlaps of a megabase or more rank alike.
const TIE_BITS: u32 = 12;

/// A longer read keeps more overlaps, in proportion. It costs no more memory a base, and an
/// overlapper parts more of its alignments at insertions, whose pieces would otherwise be lost.
const LONG_READ: u32 = 25_000;

/// One read in this many is in that sample.
const SAMPLED: u32 = 8;

/// What the cap knows of one read.
#[derive(Clone, Copy)]
struct Cutoff {
    /// A hash of its length, which breaks ties the same way however the reads are named.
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
                        | (rank(record, a.fingerprint, b.fingerprint) >= a.floor.min(b.floor))
                }
                _ => true,
            },
        )
    }

    /// Whether the lengths of the two reads are within an eighth. Equal ones do not count: they
    /// would all be in the sample together.
    fn are_equals(&self, record: &Overlap) -> bool {
        let [a, b] = [record.a, record.b].map(|read| self.lengths[read.index()]);
        (1..=a.min(b) / 8).contains(&a.abs_diff(b))
    }

    /// Raises the floors by `records`, which must be sorted and distinct, and have been counted.
    /// Returns how many of the reads, which have these `lengths`, are full.
    pub(super) fn survey(
        &mut self,
        records: &[Overlap],
        (firsts, mut seconds): (Runs, Tally<()>),
        lengths: &[u32],
    ) -> usize {
        let ids = || (0..lengths.len() as u32).map(ReadId);
        let allowed = |read: ReadId| {
            let length = u64::from(lengths[read.index()].max(LONG_READ));
            (u64::from(self.per_read) * length / u64::from(LONG_READ)) as usize
        };
        let mut full = 0;
        let mut is_crowded = vec![false; lengths.len()];
        for (is_crowded, read) in is_crowded.iter_mut().zip(ids()) {
            let count = firsts.of(read).len() + seconds.of(read);
            full += usize::from(count >= allowed(read));
            *is_crowded = count > allowed(read);
            if !*is_crowded {
                seconds.leave_out(read);
            }
        }
        let crowded: Vec<_> = ids().filter(|read| is_crowded[read.index()]).collect();
        if crowded.is_empty() {
            return full;
        }
        let new = &lengths[self.cutoffs.len()..];
        self.lengths.extend(new);
        self.cutoffs
            .extend(new.iter().map(|&it| Cutoff { fingerprint: fingerprint(it), floor: 0 }));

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
                rank(record, own.fingerprint, cutoffs[record.b.index()].fingerprint)
            }));
            let lowest = ranks.len() - allowed(read);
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
        for record in picked.filter(|record| record.a != record.b) {
            let (a, b) = (&cutoffs[record.a.index()], &cutoffs[record.b.index()]);
            filler.push(record.b, [rank(record, a.fingerprint, b.fingerprint)]);
        }
    }
}

/// The same for a record's mirror image. Overlaps that still tie with a floor all stay.
#[inline(always)]
pub(super) fn rank(record: &Overlap, a: u32, b: u32) -> u32 {
    let side = |fingerprint: u32, span: Span| fingerprint ^ span.start ^ span.end.rotate_left(16);
    let sum = side(a, record.on_a).wrapping_add(side(b, record.on_b));
    let hash = scramble(u64::from(record.matches()) << 32 | u64::from(sum));
    // Adapters at both ends of two unrelated reads are chained into an alignment as long as any.
    let may_be_hollow = (record.on_a.start.max(record.on_b.start) <= ADAPTER)
        & (record.matches() <= (2 * ADAPTER).min(record.len() / 4));
    let bases = record.len().min(if may_be_hollow { 2 * record.matches() } else { u32::MAX });
    bases.min(u32::MAX >> TIE_BITS) << TIE_BITS | hash as u32 & ((1 << TIE_BITS) - 1)
}

/// Whether a record is long enough for a `rank`.
#[inline(always)]
pub(super) fn may_reach(record: &Overlap, rank: u32) -> bool {
    record.len() >= rank >> TIE_BITS
}

#[inline(always)]
pub(super) fn fingerprint(length: u32) -> u32 {
    scramble(length.into()) as u32
}

/// Multiplies by 2^64 over the golden ratio, and folds the high half of the product into the low. It
/// is written out, unlike a library's hash, because the layout must be the same on every platform.
#[inline]
pub(super) fn scramble(value: u64) -> u64 {
    let product = u128::from(value) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

//! Keeping only the longest overlaps of each read.
//!
//! An overlap stays if it ranks among the first K of either of its reads. More overlaps can only
//! raise a read's K-th rank, its floor. So what falls below the floors of a part of the input falls
//! below those of the whole, and the result is the same whenever and however often it is applied.

use rayon::prelude::*;

use super::Reads;
use crate::overlap::cache::sweep_past;
use crate::overlap::census::Runs;
use crate::overlap::compact::retain;
use crate::overlap::lists::Tally;
use crate::overlap::{Overlap, ReadId, Span};

/// A rank is a floating-point number with this many bits after its leading one.
const MANTISSA_BITS: u32 = 27;

pub(super) struct Cap {
    per_read: u32,
    /// A hash of each read's name, which breaks ties the same way however the reads are numbered.
    fingerprints: Vec<u32>,
    /// The lowest rank that each read keeps. Reads beyond the end keep all.
    floors: Vec<u32>,
}

impl Cap {
    pub(super) fn new(per_read: u32) -> Self {
        Self { per_read, fingerprints: Vec::new(), floors: Vec::new() }
    }

    pub(super) fn per_read(&self) -> u32 {
        self.per_read
    }

    /// Whether one of its reads would keep `record`, as far as is known.
    #[inline]
    pub(super) fn admits(&self, record: &Overlap) -> bool {
        let floor = |read: ReadId| self.floors.get(read.index()).copied().unwrap_or(0);
        let floor = match floor(record.a) {
            0 => return true,
            first => first.min(floor(record.b)),
        };
        // The length alone settles nearly every record.
        let (least, most) = (rank_of(record.len(), 0), rank_of(record.len(), u32::MAX));
        if (least < floor) & (floor <= most) { self.rank(record) >= floor } else { least >= floor }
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
        if !is_crowded.contains(&true) {
            return full;
        }
        let unnamed = (self.fingerprints.len() as u32..reads.len() as u32).into_par_iter();
        self.fingerprints
            .par_extend(unnamed.map(|read| fingerprint(reads.name(ReadId(read)).as_bytes())));
        let seconds = seconds.fill(|share, (), mut filler| {
            let mut picked = [0_u8; 256];
            for block in records[share].chunks(picked.len()) {
                // Without a branch, as the choice is all but random.
                let mut count = 0;
                for (offset, record) in block.iter().enumerate() {
                    sweep_past(record);
                    picked[count % 256] = offset as u8;
                    count += usize::from(is_crowded[record.b.index()] & (record.a != record.b));
                }
                for record in picked[..count].iter().map(|&offset| &block[usize::from(offset)]) {
                    filler.push(record.b, [self.rank(record)]);
                }
            }
        });
        let floor = |ranks: &mut Vec<u32>, read: usize| {
            let old = self.floors.get(read).copied().unwrap_or_default();
            if !is_crowded[read] {
                return old;
            }
            let read = ReadId(read as u32);
            ranks.clear();
            ranks.extend_from_slice(seconds.of(read).as_flattened());
            ranks.extend(records[firsts.of(read)].iter().map(|record| {
                sweep_past(record);
                self.rank(record)
            }));
            let lowest = ranks.len() - per_read;
            *ranks.select_nth_unstable(lowest).1
        };
        self.floors = (0..reads.len()).into_par_iter().map_init(Vec::new, floor).collect();
        full
    }

    /// Moves the records that either read keeps to the front of `block`, and counts them.
    pub(super) fn retain(&self, block: &mut [Overlap]) -> usize {
        if self.floors.is_empty() {
            block.len()
        } else {
            retain(block, |record| self.admits(record))
        }
    }

    /// The length, with a fraction that breaks ties and is the same for a record's mirror image.
    /// Overlaps that still tie with a floor all stay.
    #[inline]
    fn rank(&self, record: &Overlap) -> u32 {
        let side = |read: ReadId, span: Span| {
            scramble(u64::from(self.fingerprints[read.index()]) << 32 | u64::from(span.start))
        };
        let fraction =
            scramble(side(record.a, record.on_a).wrapping_add(side(record.b, record.on_b)));
        rank_of(record.len(), (fraction >> 32) as u32)
    }
}

#[inline]
fn rank_of(len: u32, fraction: u32) -> u32 {
    let exponent = len.max(1).ilog2();
    let mantissa = (u64::from(len) << 32 | u64::from(fraction)) >> (exponent + 32 - MANTISSA_BITS);
    // The leading one adds to the exponent, which keeps the order.
    (exponent << MANTISSA_BITS).saturating_add(mantissa as u32)
}

/// Written out, unlike a library's hash, because the layout must be the same on every platform.
fn fingerprint(name: &[u8]) -> u32 {
    let word = |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    name.chunks(8).fold(0, |hash, bytes| scramble(hash ^ word(bytes))) as u32
}

/// Multiplies by 2^64 over the golden ratio, and folds the high half of the product into the low.
#[inline]
fn scramble(value: u64) -> u64 {
    let product = u128::from(value) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

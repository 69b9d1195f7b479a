//! Keeping only the longest overlaps of each read.
//!
//! An overlap stays if it ranks among the first K of either of its reads. More overlaps can only
//! raise a read's K-th rank, its floor. So what falls below the floors of a part of the input falls
//! below those of the whole, and the result is the same whenever and however often it is applied.

use rayon::prelude::*;

use crate::overlap::compact::retain;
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
        floor(record.a) == 0 || {
            let floor = floor(record.a).min(floor(record.b));
            floor == 0 || self.rank(record) >= floor
        }
    }

    /// Drops the `records`, which must be distinct, that neither read keeps. Returns how many of the
    /// `reads` are full.
    pub(super) fn apply<'a>(
        &mut self,
        records: &mut Vec<Overlap>,
        reads: usize,
        name: impl Fn(ReadId) -> &'a [u8],
    ) -> usize {
        let mut counts = vec![0_u32; reads];
        for record in records.iter() {
            counts[record.a.index()] += 1;
            counts[record.b.index()] += u32::from(record.a != record.b);
        }
        let full = counts.iter().filter(|&&count| count >= self.per_read).count();
        counts.iter_mut().filter(|count| **count <= self.per_read).for_each(|count| *count = 0);
        if counts.iter().any(|&count| count > 0) {
            let unnamed = (self.fingerprints.len()..reads).map(|read| ReadId(read as u32));
            self.fingerprints.extend(unnamed.map(|read| fingerprint(name(read))));
            self.raise_floors(records, &counts);
            retain(records, |record| self.admits(record));
        }
        full
    }

    /// `counts` has the overlaps of each read with too many, and 0 for the others.
    fn raise_floors(&mut self, records: &[Overlap], counts: &[u32]) {
        // Where each read's next rank goes. All reads without a count share place 0 and stay there.
        let mut total = 1;
        let mut next: Vec<_> = counts.iter().map(|&count| count as usize).collect();
        for place in next.iter_mut().filter(|count| **count > 0) {
            total += std::mem::replace(place, total);
        }
        let mut ranks = vec![0; total];
        // Unlike `next`, this fits the cache, so records of reads without a count cost little.
        let has_count: Vec<bool> = counts.iter().map(|&count| count > 0).collect();
        for record in records {
            if has_count[record.a.index()] | has_count[record.b.index()] {
                let (a, b) = (next[record.a.index()], next[record.b.index()]);
                let rank = self.rank(record);
                (ranks[a], next[record.a.index()]) = (rank, a + usize::from(a != 0));
                (ranks[b], next[record.b.index()]) = (rank, b + usize::from(b != 0));
            }
        }
        self.floors.resize(counts.len(), 0);
        let mut rest = &mut ranks[1..];
        let crowded = self.floors.iter_mut().zip(counts).filter(|&(_, &count)| count > 0);
        let crowded = crowded
            .filter_map(|(floor, &count)| Some((floor, rest.split_off_mut(..count as usize)?)));
        crowded.collect::<Vec<_>>().into_par_iter().for_each(|(floor, ranks)| {
            *floor = *ranks.select_nth_unstable(ranks.len() - self.per_read as usize).1;
        });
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
        let exponent = record.len().max(1).ilog2();
        let mantissa =
            (u64::from(record.len()) << 32 | fraction >> 32) >> (exponent + 32 - MANTISSA_BITS);
        // The leading one adds to the exponent, which keeps the order.
        (exponent << MANTISSA_BITS).saturating_add(mantissa as u32)
    }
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

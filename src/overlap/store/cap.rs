//! Keeping only the longest overlaps of each read.
//!
//! An overlap stays if it ranks among the first K of either of its reads. More overlaps can only
//! raise a read's K-th rank, its floor. So what falls below the floors of a part of the input falls
//! below those of the whole, and the result is the same whenever and however often it is applied.

use rayon::prelude::*;

use crate::overlap::{Overlap, ReadId, Span};

/// The ranks of crowded reads are gathered a share at a time, to stay small beside the records.
const SHARES: usize = 8;

/// Below this many ranks (2 MB), another pass over the records is not worth the memory that it saves.
const MIN_SHARE: usize = 1 << 18;

pub(super) struct Cap {
    per_read: usize,
    /// A hash of each read's name, which breaks ties the same way however the reads are numbered.
    fingerprints: Vec<u32>,
    /// The lowest rank that each read keeps. Reads beyond the end keep all.
    floors: Vec<u64>,
}

/// A read with more overlaps than it keeps.
struct Crowded {
    read: usize,
    overlaps: usize,
}

impl Cap {
    pub(super) fn new(per_read: usize) -> Self {
        Self { per_read, fingerprints: Vec::new(), floors: Vec::new() }
    }

    pub(super) fn per_read(&self) -> usize {
        self.per_read
    }

    /// Whether one of its reads would keep `record`, as far as is known.
    #[inline]
    pub(super) fn admits(&self, record: &Overlap) -> bool {
        let floor = |read: ReadId| self.floors.get(read.index()).copied().unwrap_or(0);
        let floor = floor(record.a).min(floor(record.b));
        floor == 0 || self.rank(record) >= floor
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
        let counted = || counts.iter().map(|&count| count as usize).enumerate();
        let crowded: Vec<_> = counted()
            .filter(|&(_, overlaps)| overlaps > self.per_read)
            .map(|(read, overlaps)| Crowded { read, overlaps })
            .collect();
        if !crowded.is_empty() {
            let unnamed = (self.fingerprints.len()..reads).map(|read| ReadId(read as u32));
            self.fingerprints.extend(unnamed.map(|read| fingerprint(name(read))));
            self.raise_floors(records, &crowded);
            records.retain(|record| self.admits(record));
        }
        counted().filter(|&(_, overlaps)| overlaps >= self.per_read).count()
    }

    fn raise_floors(&mut self, records: &[Overlap], crowded: &[Crowded]) {
        let ranks: usize = crowded.iter().map(|read| read.overlaps).sum();
        let shares = ranks.div_ceil(MIN_SHARE.max(2 * records.len() / SHARES));
        let floors: Vec<u64> = crowded
            .par_chunks(crowded.len().div_ceil(shares))
            .flat_map_iter(|share| self.floors_of(records, share))
            .collect();
        self.floors.resize(self.fingerprints.len(), 0);
        for (crowded, floor) in crowded.iter().zip(floors) {
            self.floors[crowded.read] = floor;
        }
    }

    /// The K-th highest rank of each read in `share`, which is sorted and not empty.
    fn floors_of(&self, records: &[Overlap], share: &[Crowded]) -> Vec<u64> {
        const OTHER: u32 = u32::MAX;
        let first = share[0].read;
        // Where each read's next rank goes.
        let mut next = vec![OTHER; share[share.len() - 1].read + 1 - first];
        let mut total = 0;
        for crowded in share {
            next[crowded.read - first] = total as u32;
            total += crowded.overlaps;
        }
        let mut ranks = vec![0; total];
        let mut gather = |read: ReadId, record| {
            if let Some(at) = next.get_mut(read.index().wrapping_sub(first))
                && *at != OTHER
            {
                ranks[*at as usize] = self.rank(record);
                *at += 1;
            }
        };
        for record in records {
            gather(record.a, record);
            if record.a != record.b {
                gather(record.b, record);
            }
        }
        let mut rest = &mut ranks[..];
        let each_read = share.iter().filter_map(|crowded| rest.split_off_mut(..crowded.overlaps));
        each_read.map(|ranks| *ranks.select_nth_unstable(ranks.len() - self.per_read).1).collect()
    }

    /// The length, above a hash that is the same for a record and its mirror image.
    #[inline]
    fn rank(&self, record: &Overlap) -> u64 {
        let side = |read: ReadId, span: Span| {
            let name = u64::from(self.fingerprints[read.index()]) << 32;
            scramble((name | u64::from(span.start)) ^ u64::from(span.end) << 16)
        };
        let sides = side(record.a, record.on_a).wrapping_add(side(record.b, record.on_b));
        u64::from(record.len()) << 32 | scramble(sides ^ u64::from(record.matches())) >> 32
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

//! All overlaps of a run, in a form that does not depend on how the input was ordered.

mod builder;
mod cap;
mod keys;
mod names;
mod numbering;
mod partition;
mod sort;

use std::cmp::Ordering;
use std::num::NonZero;
use std::ops::Range;

pub(crate) use builder::Builder;
pub(crate) use keys::Key;
pub(crate) use names::NameTable;

use super::{Overlap, ReadId};
use crate::machine::cache::prefetch;

/// The longest read, in bases. Sums and differences of two positions then fit 32 bits.
pub(crate) const MAX_READ_LENGTH: u32 = 1 << 30;

/// A read has about 60 overlaps at 30x, a depth beyond which a layout gains little.
pub(super) const OVERLAPS_PER_READ: u32 = 96;

/// How overlaps are read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReadOptions {
    /// An overlap is kept if it is among this many longest of either of its reads, which bounds
    /// memory at any depth. A read of over 25 kb keeps more, in proportion. `None` keeps all.
    pub overlaps_per_read: Option<NonZero<u32>>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { overlaps_per_read: NonZero::new(OVERLAPS_PER_READ) }
    }
}

/// The names and lengths of a run's reads.
#[derive(Debug, Clone, Default)]
pub struct Reads {
    /// All names, back to back.
    names: String,
    /// Where each name ends in `names`.
    ends: Vec<usize>,
    lengths: Vec<u32>,
}

impl Reads {
    /// The number of reads.
    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    /// Whether there are no reads.
    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// Every read, in the byte order of the names.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = ReadId> + use<> {
        (0..self.len() as u32).map(ReadId)
    }

    /// A read's name.
    #[inline]
    pub fn name(&self, read: ReadId) -> &str {
        &self.names[self.bytes_of(read)]
    }

    /// The names of reads that come in any order. Fetching them ahead makes it several times
    /// faster than asking for each.
    pub(crate) fn names_of(
        &self,
        reads: impl Iterator<Item = ReadId>,
    ) -> impl Iterator<Item = &str> {
        const AHEAD: usize = 16;
        let places: Vec<_> = reads.map(|read| self.bytes_of(read)).collect();
        (0..places.len()).map(move |at| {
            if let Some(upcoming) = places.get(at + AHEAD) {
                prefetch(self.names.as_ptr().wrapping_add(upcoming.start));
                prefetch(self.names.as_ptr().wrapping_add(upcoming.end));
            }
            &self.names[places[at].clone()]
        })
    }

    #[inline]
    fn bytes_of(&self, read: ReadId) -> Range<usize> {
        let start = read.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        start..self.ends[read.index()]
    }

    /// A read's length in bases.
    #[inline]
    pub fn length(&self, read: ReadId) -> u32 {
        self.lengths[read.index()]
    }

    /// The read of this name.
    pub fn find(&self, name: &str) -> Option<ReadId> {
        let (mut low, mut high) = (0, self.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            match self.name(ReadId(middle)).cmp(name) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Some(ReadId(middle)),
                Ordering::Greater => high = middle,
            }
        }
        None
    }

    /// Adds a read. [`Reads::find`] needs them added in the order of their names.
    pub(crate) fn push(&mut self, name: &str, length: u32) {
        self.names.push_str(name);
        self.ends.push(self.names.len());
        self.lengths.push(length);
    }
}

/// A run's reads and the overlaps between them.
#[derive(Debug, Clone, Default)]
pub struct Overlaps {
    pub(crate) reads: Reads,
    /// The records number the reads by what the overlaps show of them, so that no name decides
    /// anything. By that number: the read's id among `reads`.
    pub(crate) ids: Vec<ReadId>,
    /// Sorted ids among `reads`: those of which the overlapper dropped most seeds as too frequent.
    pub(crate) frequent: Vec<ReadId>,
    /// Sorted and distinct, each with `(a, on_a) <= (b, on_b)`. A read's match with itself is kept
    /// only off the diagonal, where it shows a concatemer or a fold-back.
    pub(crate) records: Vec<Overlap>,
    /// Distinct from `records.len()`: PAF records read, repeated and dropped ones included.
    pub(crate) records_read: u64,
    /// Records read between two reads or off the diagonal, but not kept: repeats of a kept one, and
    /// those beyond [`ReadOptions::overlaps_per_read`]. Telling the two apart would take the memory
    /// that dropping them saves.
    pub(crate) records_dropped: u64,
    /// Reads with at least [`ReadOptions::overlaps_per_read`] overlaps: only they can have lost any.
    pub(crate) capped_reads: u64,
}

impl Overlaps {
    /// The reads that the input names, also those that match only themselves.
    pub fn reads(&self) -> &Reads {
        &self.reads
    }

    /// Each read's length, by its number in the records.
    pub(crate) fn lengths(&self) -> Vec<u32> {
        self.ids.iter().map(|&read| self.reads.length(read)).collect()
    }

    /// The number of distinct overlaps kept.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether no overlap was kept.
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }
}

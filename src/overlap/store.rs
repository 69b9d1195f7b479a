//! All overlaps of a run, in a form that does not depend on how the input was ordered.

use super::{Overlap, ReadId};

/// The names and lengths of a run's reads.
#[derive(Debug, Clone, Default)]
pub struct Reads {
    names: Vec<Box<str>>,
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
    pub fn name(&self, read: ReadId) -> &str {
        &self.names[read.index()]
    }

    /// A read's length in bases.
    pub fn length(&self, read: ReadId) -> u32 {
        self.lengths[read.index()]
    }

    /// The read of this name.
    pub fn find(&self, name: &str) -> Option<ReadId> {
        let index = self.names.binary_search_by(|other| (**other).cmp(name)).ok()?;
        Some(ReadId(index as u32))
    }
}

/// A run's reads and the overlaps between them.
#[derive(Debug, Clone, Default)]
pub struct Overlaps {
    pub(crate) reads: Reads,
    /// Sorted and distinct, each with `(a, on_a) <= (b, on_b)`. A read's match with itself is kept
    /// only off the diagonal, where it shows a concatemer or a fold-back.
    pub(crate) records: Vec<Overlap>,
    /// Distinct from `records.len()`: PAF records read, repeated and dropped ones included.
    pub(crate) records_read: u64,
}

//! Looking at the reads' bases without holding them all.

use crate::Result;
use crate::overlap::{ReadId, Reads, Span, periodic_stretches};

/// Where the bases of the reads come from.
pub(crate) trait Bases {
    /// Shows `visit` each of the `reads` that is there, unless they can be read only once. Tells
    /// whether it did.
    fn each(&self, reads: &Reads, visit: &mut dyn FnMut(ReadId, &[u8])) -> Result<bool>;
}

/// The bases of the reads, by their numbers in the overlaps.
pub(crate) struct Numbered<'a> {
    source: &'a dyn Bases,
    reads: &'a Reads,
    /// By id among `reads`.
    numbers: Vec<ReadId>,
}

impl<'a> Numbered<'a> {
    /// `ids` has, by number, each read's id among `reads`.
    pub(crate) fn new(source: &'a dyn Bases, reads: &'a Reads, ids: &[ReadId]) -> Self {
        let mut numbers = ids.to_vec();
        ids.iter().zip(0..).for_each(|(id, number)| numbers[id.index()] = ReadId(number));
        Self { source, reads, numbers }
    }

    fn each(&self, mut visit: impl FnMut(ReadId, &[u8])) -> Result<bool> {
        self.source.each(self.reads, &mut |id, bases| visit(self.numbers[id.index()], bases))
    }

    /// The stretches of all reads that are a short unit over and over.
    pub(crate) fn low_complexity(&self) -> Result<Vec<(ReadId, Span)>> {
        let mut found = Vec::new();
        self.each(|read, bases| {
            found.extend(periodic_stretches(bases).iter().map(|&it| (read, it)))
        })?;
        Ok(found)
    }

    /// The bases of the `wanted` reads, which are sorted; `None` if they can be read only once.
    pub(crate) fn of(&self, wanted: &[ReadId]) -> Result<Option<Vec<Vec<u8>>>> {
        let mut all = vec![Vec::new(); wanted.len()];
        let were_read = self.each(|read, bases| {
            wanted.binary_search(&read).into_iter().for_each(|at| all[at] = bases.to_vec());
        })?;
        Ok(were_read.then_some(all))
    }
}

//! Hi-C files: a matrix with the places of its bins on the reference, and copy numbers.

mod bins;
pub(crate) mod chains;
pub(crate) mod counts;

use std::cmp::Ordering;
use std::fmt;
use std::path::Path;

use super::input;
use super::matrix::labels::natural_order;
use super::matrix::{self, LabelledMatrix};
use super::table::{Row, Table};
use crate::machine::short_sort::ShortSort;
use crate::{Error, Result};

/// A stretch of the reference, with the coordinates that its file gave.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Region {
    pub(crate) chrom: String,
    pub(crate) start: u64,
    pub(crate) end: u64,
}

impl Region {
    /// From a label that ends in `chrom:start-end`, such as `bin7|hg19|chr2:0-40000`.
    fn from_label(label: &str) -> Option<Self> {
        let (chrom, range) = label.rsplit('|').next()?.rsplit_once(':')?;
        let (start, end) = range.split_once('-')?;
        let [start, end] = [start, end].map(|number| number.replace(',', "").parse().ok());
        Some(Self { chrom: chrom.into(), start: start?, end: end? }).filter(|r| r.start < r.end)
    }

    /// From the columns of a BED row that hold the chromosome, the start and the end.
    fn from_row(table: &Table, row: &Row, columns: [usize; 3]) -> Result<Self> {
        let chrom = table.label(row, columns[0])?.into();
        let start = table.whole_number(row, columns[1], "the start")?;
        let end = table.whole_number(row, columns[2], "the end")?;
        if end <= start {
            return Err(table.error(row, format!("the end {end} is not after the start {start}")));
        }
        Ok(Self { chrom, start, end })
    }

    /// The columns of a BED table that hold a region: the first three, unless a header names others.
    fn columns(table: &Table) -> [usize; 3] {
        let names: [&[_]; 3] =
            [&["chrom", "chr", "chromosome"], &["start", "chromStart"], &["end", "chromEnd"]];
        match names.map(|names| table.column(names)) {
            [Some(chrom), Some(start), Some(end)] => [chrom, start, end],
            _ => [0, 1, 2],
        }
    }

    fn reference_order(&self, other: &Self) -> Ordering {
        natural_order(&self.chrom, &other.chrom)
            .then((self.start, self.end).cmp(&(other.start, other.end)))
    }
}

impl fmt::Display for Region {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}-{}", self.chrom, self.start, self.end)
    }
}

/// A contact matrix. If its bins have regions, they are in the reference's order.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Contacts {
    pub(crate) matrix: LabelledMatrix,
    /// One a label.
    pub(crate) regions: Option<Vec<Region>>,
    /// What had to be assumed.
    pub(crate) warnings: Vec<String>,
}

/// Reads a matrix. Regions come from the BED file `bins`, or else from the labels.
pub(crate) fn read(
    path: &Path,
    bins: Option<&Path>,
    options: &matrix::Options,
) -> Result<Contacts> {
    let bins = bins.map(|path| bins::read(input::open(path)?)).transpose()?;
    let mut matrix = matrix::read(path, &matrix::Options { missing_as_zero: true, ..*options })?;
    let warnings = std::mem::take(&mut matrix.warnings);
    let mut contacts = match bins {
        Some(bins) => bins.locate(matrix, &input::name_of(path))?,
        None => {
            let regions = matrix.labels.iter().map(|label| Region::from_label(label)).collect();
            Contacts { matrix, regions, warnings: Vec::new() }
        }
    };
    contacts.warnings.splice(..0, warnings);
    contacts.keeping(|_| true).checked(&input::name_of(path))
}

impl Contacts {
    /// Refuses the block between two chromosomes, which tells nothing of the order within either.
    /// Without regions that is a guess, and so a warning.
    fn checked(mut self, file: &str) -> Result<Self> {
        /// Fewer entries may part in two by chance.
        const LEAST_ENTRIES: usize = 20;
        const REMEDY: &str = "dump the whole matrix, and choose from it with --chromosomes";
        let entries = self.matrix.triplets();
        let (rows, columns) = (entries.clone().map(|e| e.0), entries.map(|e| e.1));
        let span = |bins: &mut dyn Iterator<Item = usize>| {
            bins.fold((usize::MAX, 0), |(low, high), bin| (bin.min(low), bin.max(high)))
        };
        let (rows, columns) = (span(&mut { rows }), span(&mut { columns }));
        if self.matrix.entries.len() < LEAST_ENTRIES || rows.1 >= columns.0 || rows.0 == rows.1 {
            return Ok(self);
        }
        let chroms = [rows.0, rows.1, columns.0, columns.1];
        match self.regions.as_ref().map(|regions| chroms.map(|bin| &regions[bin].chrom)) {
            Some([a, b, c, d]) if a == b && b != c && c == d => {
                let message = format!(
                    "this is a dump between two chromosomes, {a} and {c}, with no contact within \
                     either; {REMEDY}"
                );
                return Err(Error::in_file(file, message));
            }
            _ => self.warnings.push(format!(
                "{file}: every contact joins a bin of one range to a bin of another, as in a dump \
                 between two chromosomes; {REMEDY}"
            )),
        }
        Ok(self)
    }

    /// Only the bins whose region is `wanted`, in the reference's order.
    pub(crate) fn keeping(mut self, wanted: impl Fn(&Region) -> bool) -> Self {
        let Some(regions) = &mut self.regions else { return self };
        let mut kept: Vec<_> = (0..regions.len()).filter(|&bin| wanted(&regions[bin])).collect();
        kept.short_sort_by(|&a, &b| regions[a].reference_order(&regions[b]));
        let mut places = vec![None; regions.len()];
        kept.iter().zip(0..).for_each(|(&bin, place)| places[bin] = Some(place));
        *regions = kept.iter().map(|&bin| regions[bin].clone()).collect();
        let labels = kept.iter().map(|&bin| self.matrix.labels[bin].clone()).collect();
        self.matrix.renumber(labels, &places);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_may_end_in_a_region() {
        let region = |label| Region::from_label(label).map(|region| region.to_string());
        assert_eq!(region("HIC_bin2|hg18|chr19:100-199").as_deref(), Some("chr19:100-199"));
        assert_eq!(region("HLA:01:0-1,000").as_deref(), Some("HLA:01:0-1000"));
        assert_eq!(region("12"), None);
    }
}

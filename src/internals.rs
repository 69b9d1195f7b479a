//! Ways into inner stages, for the benchmarks and fuzz targets. Nothing here is a stable interface.

use std::path::Path;

use crate::Result;
use crate::formats::input::{self, Input};
use crate::formats::sequences::reader::Records;
use crate::formats::sequences::record::Record;
use crate::formats::{contacts, matrix};
use crate::layout::Matrix;
use crate::overlap::{Geometry, Overlaps, Overrides};

/// Trims, classifies and weighs. Returns how many dovetails reach outside repeats.
pub fn filter(overlaps: Overlaps) -> usize {
    let geometry =
        Geometry::new(overlaps.lengths(), overlaps.records, Vec::new(), &Overrides::default());
    Matrix::new(&geometry, &[]).anchored()
}

/// Reads FASTA or FASTQ to its end.
pub fn read_sequences(bytes: &[u8]) -> Result<()> {
    let (mut records, mut record) = (Records::new(Input::new("reads", bytes)?)?, Record::default());
    while records.read(&mut record)? {}
    Ok(())
}

/// Reads a matrix as `seriate` does.
pub fn read_matrix(path: &Path) -> Result<()> {
    matrix::read(path, &matrix::Options::default())?.similarity().map(drop)
}

/// Reads contacts, bins and copy numbers as `duplications` does.
pub fn read_contacts(matrix: &Path, bins: Option<&Path>, counts: &Path) -> Result<()> {
    let contacts = contacts::read(matrix, bins, &matrix::Options::default())?;
    contacts::counts::read(input::open(counts)?, &contacts, 2).map(drop)
}

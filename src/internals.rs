//! Ways into inner stages, for the benchmarks and fuzz targets. Nothing here is a stable interface.

use std::path::Path;

use crate::Result;
use crate::formats::input::{self, Input};
use crate::formats::sequences::records::{Record, Records};
use crate::formats::{contacts, matrix};
use crate::overlap::{Backbone, Geometry, Overlaps, Overrides};

/// Trims and classifies, and drops what lies in repeats or is outweighed. Returns the overlaps left.
pub fn filter(overlaps: Overlaps) -> usize {
    let geometry = Geometry::new(&overlaps.reads, overlaps.records, &Overrides::default());
    let mut backbone = Backbone::new(&geometry);
    backbone.drop_confined(&geometry);
    backbone.drop_outweighed();
    backbone.dovetails.len()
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

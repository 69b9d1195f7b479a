//! The reads of a file that an assembly should use.

use std::collections::BTreeMap;
use std::path::Path;

use super::reader::Records;
use super::record::Record;
use super::samples::barcode_in;
use crate::Result;
use crate::formats::input;
use crate::report::words::counted;

/// A barcode with under this part of a sample's reads is taken for misread.
const STRAY_PART: u64 = 100;

/// What some files held besides the reads that count.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    duplex_parents: usize,
    /// The reads that count, by the barcode in their tags.
    barcodes: BTreeMap<String, u64>,
}

impl Tally {
    pub(crate) fn add(&mut self, other: Self) {
        self.duplex_parents += other.duplex_parents;
        for (barcode, reads) in other.barcodes {
            *self.barcodes.entry(barcode).or_default() += reads;
        }
    }

    pub(crate) fn note(&self) -> Option<String> {
        let parents = counted(self.duplex_parents, "duplex parent");
        (self.duplex_parents > 0)
            .then(|| format!("left out {parents} (dx:i:-1), as the duplex reads stand for them"))
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let all: u64 = self.barcodes.values().sum();
        let common = self.barcodes.iter().filter(|(_, reads)| STRAY_PART * **reads >= all);
        let common: Vec<_> = common.map(|(barcode, _)| barcode).collect();
        let [first, second, ..] = common[..] else { return None };
        Some(format!(
            "the reads carry {} barcodes, such as {first} and {second}, and are taken as one \
             sample; if they are several, part them first (`dorado demux --no-classify`)",
            common.len()
        ))
    }
}

/// Shows `visit` the name and the letters of each read but the duplex parents.
pub(crate) fn for_each_read(path: &Path, mut visit: impl FnMut(&str, &[u8])) -> Result<Tally> {
    let (mut records, mut record) = (Records::new(input::open(path)?)?, Record::default());
    let mut tally = Tally::default();
    while records.read(&mut record)? {
        records.check_letters(&record)?;
        if record.tags.is_duplex_parent {
            tally.duplex_parents += 1;
            continue;
        }
        if let Some(barcode) = barcode_in(&String::from_utf8_lossy(&record.tags.barcode)) {
            *tally.barcodes.entry(barcode.into()).or_default() += 1;
        }
        visit(&record.name, &record.bases);
    }
    Ok(tally)
}

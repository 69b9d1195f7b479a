//! Reads stored as BAM or SAM, as dorado and PacBio's instruments write them.
//!
//! An aligned file gives what `samtools fastq` would: each read once, on the strand that was sequenced.

use std::io::{self, ErrorKind, Read};

use noodles::sam::alignment::record::Flags;
use noodles::sam::alignment::record::data::field::Value;
use noodles::{bam, sam};

use super::record::{Record, Tags, complement};
use crate::formats::input::Input;
use crate::formats::paf::{quoted, read_name};
use crate::overlap::store::MAX_READ_LENGTH;
use crate::{Error, Result};

/// A fault of one record, to which the caller adds the file and the place.
type Checked<T> = std::result::Result<T, String>;

pub(super) struct Reader<'a> {
    input: Input<'a>,
    /// Records read so far.
    count: u64,
    bytes: Vec<u8>,
    decoded: bam::Record,
}

impl<'a> Reader<'a> {
    pub(super) fn new(mut input: Input<'a>) -> Result<Self> {
        skip_header(&mut input).map_err(|source| explained(&input, source))?;
        Ok(Self { input, count: 0, bytes: Vec::new(), decoded: bam::Record::default() })
    }

    pub(super) fn error(&self, number: u64, message: &str) -> Error {
        Error::in_file(self.input.name(), format!("record {number}: {message}"))
    }

    /// Refills `record`, and tells whether there was another.
    pub(super) fn read(&mut self, record: &mut Record) -> Result<bool> {
        while !self.input.peek(1)?.is_empty() {
            self.count += 1;
            self.decode().map_err(|source| explained(&self.input, source))?;
            let (decoded, number) = (&self.decoded, self.count);
            let name = decoded.name().map(|name| &**name);
            if fill(record, name, decoded.flags(), decoded.sequence().iter())
                .map_err(|fault| self.error(number, &fault))?
            {
                record.place = number;
                read_tags(decoded, &mut record.tags);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// noodles would allocate whatever size a record claims, and take a size of 0 for the end.
    fn decode(&mut self) -> io::Result<()> {
        let size = read_size(&mut self.input)?;
        self.bytes.clear();
        self.bytes.extend(size.to_le_bytes());
        let read = self.input.by_ref().take(size.into()).read_to_end(&mut self.bytes)?;
        if size == 0 || read < size as usize {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        bam::io::Reader::from(&self.bytes[..]).read_record(&mut self.decoded).map(drop)
    }
}

/// No tag bears on the bases, so a damaged one only ends the search.
fn read_tags(record: &bam::Record, tags: &mut Tags) {
    tags.clear();
    for (tag, value) in record.data().iter().map_while(|field| field.ok()) {
        match (tag.as_ref(), value) {
            (b"dx", value) => tags.is_duplex_parent = value.as_int() == Some(-1),
            (b"BC", Value::String(barcode)) => tags.barcode.extend_from_slice(barcode),
            _ => {}
        }
    }
}

/// Nothing in a header bears on the bases, so one that breaks the rules does no harm.
fn skip_header(input: &mut Input) -> io::Result<()> {
    let skip_text = |input: &mut Input| {
        let size = read_size(input)?.into();
        io::copy(&mut input.take(size), &mut io::sink())
    };
    let _magic = read_size(input)?;
    skip_text(input)?;
    for _reference in 0..read_size(input)? {
        skip_text(input)?;
        let _length = read_size(input)?;
    }
    Ok(())
}

fn read_size(input: &mut Input) -> io::Result<u32> {
    let mut bytes = [0; 4];
    input.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes))
}

fn explained(input: &Input, source: io::Error) -> Error {
    match source.kind() {
        ErrorKind::UnexpectedEof => {
            Error::in_file(input.name(), "the BAM is truncated or damaged; copy or write it again")
        }
        _ => input.error(source),
    }
}

/// Refills `record` from a line of SAM, and tells whether the line holds a read.
pub(super) fn fill_from_text(record: &mut Record, line: &[u8]) -> Checked<bool> {
    if line.is_empty() || line.starts_with(b"@") {
        return Ok(false);
    }
    let damaged = || format!("{} is no record of SAM; is the file cut short?", quoted(line));
    let mut decoded = sam::Record::default();
    sam::io::Reader::new(line).read_record(&mut decoded).map_err(|_| damaged())?;
    record.tags.read_text(line);
    let (name, flags) = (decoded.name().map(|name| &**name), decoded.flags());
    fill(record, name, flags.map_err(|_| damaged())?, decoded.sequence().as_ref().iter().copied())
}

/// False for a further alignment of a read, which holds a part of its bases or none.
fn fill(
    record: &mut Record,
    name: Option<&[u8]>,
    flags: Flags,
    bases: impl ExactSizeIterator<Item = u8>,
) -> Checked<bool> {
    if flags.is_secondary() || flags.is_supplementary() {
        return Ok(false);
    }
    if bases.len() > MAX_READ_LENGTH as usize {
        return Err(format!("the read passes the limit of {MAX_READ_LENGTH} bases"));
    }
    record.name.clear();
    record.name.push_str(read_name(name.unwrap_or_default())?);
    record.bases.clear();
    record.bases.extend(bases);
    if flags.is_reverse_complemented() {
        record.bases.reverse();
        record.bases.iter_mut().for_each(|base| *base = complement(*base));
    }
    Ok(true)
}

//! SAM and BAM, and the meaning of a record, which CRAM shares.

use std::io::{self, BufRead, Read};

use noodles::sam::alignment::record::Flags;
use noodles::sam::alignment::record::cigar::op::{Kind, Op};
use noodles::{bam, sam};

use crate::evaluate::{Alignment, Flaw, TruthBuilder, Verdict};
use crate::formats::input::Input;
use crate::formats::table::{Lines, quoted};
use crate::overlap::{Span, Strand};
use crate::seriation::Shape;
use crate::{Error, Result};

/// The longest reads yet sequenced (4 Mb) take about 30 MB with all their tags.
const MAX_RECORD_BYTES: u32 = 256 << 20;

/// A fault of one record, to which the caller adds the file and line.
type Checked<T> = std::result::Result<T, String>;

/// The fields of a record that say where its read lies.
pub(super) struct Record<'a> {
    pub(super) name: Option<&'a [u8]>,
    pub(super) flags: Flags,
    /// The index of the reference, and the position on it from 0.
    pub(super) place: Option<(usize, u64)>,
    pub(super) mapq: u8,
    pub(super) cigar: Lengths,
}

/// The bases that a CIGAR accounts for.
#[derive(Default)]
pub(super) struct Lengths {
    /// Soft and hard clips, on the side of the reference's start and of its end.
    clipped: (u64, u64),
    on_read: u64,
    on_reference: u64,
}

impl FromIterator<Op> for Lengths {
    fn from_iter<I: IntoIterator<Item = Op>>(steps: I) -> Self {
        let mut lengths = Self::default();
        for step in steps {
            let bases = step.len().min(u32::MAX as usize) as u64;
            match step.kind() {
                Kind::SoftClip | Kind::HardClip if lengths.on_read == 0 => {
                    lengths.clipped.0 += bases
                }
                Kind::SoftClip | Kind::HardClip => lengths.clipped.1 += bases,
                kind => {
                    lengths.on_read += if kind.consumes_read() { bases } else { 0 };
                    lengths.on_reference += if kind.consumes_reference() { bases } else { 0 };
                }
            }
        }
        lengths
    }
}

impl Record<'_> {
    pub(super) fn add_to(&self, builder: &mut TruthBuilder) -> Checked<()> {
        let Some(name) = self.name else {
            builder.add_unnamed();
            return Ok(());
        };
        builder.add(&String::from_utf8_lossy(name), self.verdict()?)
    }

    fn verdict(&self) -> Checked<Verdict> {
        let Lengths { clipped: (left, right), on_read, on_reference } = self.cigar;
        let Some((reference, start)) = self.place.filter(|_| !self.flags.is_unmapped()) else {
            return Ok(Err(Flaw::Unmapped));
        };
        if self.flags.is_secondary() {
            return Ok(Err(Flaw::SecondaryOnly));
        } else if on_read == 0 || on_reference == 0 {
            return Ok(Err(Flaw::NoCigar));
        }
        let length = left + on_read + right;
        let read_length = u32::try_from(length)
            .map_err(|_| format!("the CIGAR spans {length} bases, more than a read may have"))?;
        let strand = Strand::from_reverse(self.flags.is_reverse_complemented());
        let head = if strand.is_reverse() { right } else { left };
        let on_read = Span { start: head as u32, end: (head + on_read) as u32 };
        let (end, mapq) = (start + on_reference, self.mapq);
        Ok(Ok(Alignment { on_read, read_length, reference, start, end, strand, mapq }))
    }
}

/// The name, length and shape that a header line gives, if it is an `@SQ` line. Other lines are not
/// checked, as real files break their rules and nothing here depends on them.
pub(super) fn declared_reference(line: &str) -> Option<Checked<(&str, u64, Shape)>> {
    let tags = line.strip_prefix("@SQ\t")?.split('\t');
    let tag = |key: &str| tags.clone().find_map(|tag| tag.trim().strip_prefix(key));
    let shape = if tag("TP:") == Some("circular") { Shape::Circular } else { Shape::Linear };
    let length = tag("LN:").and_then(|length| length.parse().ok());
    let declared = tag("SN:").zip(length).map(|(name, length)| (name, length, shape));
    Some(declared.ok_or_else(|| format!("{} lacks a name (SN) or a length (LN)", quoted(line))))
}

pub(super) fn read_text(input: Input<'static>, builder: &mut TruthBuilder) -> Result<()> {
    let (mut lines, mut line) = (Lines::new(input), Vec::new());
    let mut record = sam::Record::default();
    while let Some(number) = lines.read(&mut line)? {
        add_line(&line, &mut record, builder)
            .map_err(|message| Error::at_line(lines.name(), number, message))?;
    }
    lines.finish();
    Ok(())
}

fn add_line(line: &[u8], record: &mut sam::Record, builder: &mut TruthBuilder) -> Checked<()> {
    if line.starts_with(b"@") {
        if let Some(declared) = declared_reference(&String::from_utf8_lossy(line)) {
            let (name, length, shape) = declared?;
            builder.add_reference(name, length, shape)?;
        }
        return Ok(());
    }
    let field = |column: usize| line.split(|&byte| byte == b'\t').nth(column).unwrap_or_default();
    let shown = |column| quoted(&String::from_utf8_lossy(field(column)));
    let invalid =
        |what: &str, column| format!("the {what} is {}, which is not valid", shown(column));
    sam::io::Reader::new(line).read_record(record).map_err(|_| {
        format!("the record of {} lacks some of SAM's 11 columns; is the file cut short?", shown(0))
    })?;
    let reference = record.reference_sequence_name().map(|name| {
        builder.reference_id(&String::from_utf8_lossy(name)).ok_or_else(|| {
            format!(
                "no @SQ line names reference {}; keep the header (`samtools view -h`)",
                shown(2)
            )
        })
    });
    let start = record.alignment_start().transpose().map_err(|_| invalid("position", 3))?;
    let mapq = record.mapping_quality().transpose().map_err(|_| invalid("MAPQ", 4))?;
    let cigar: std::result::Result<Lengths, _> = record.cigar().iter().collect();
    let mut cigar = cigar.map_err(|_| invalid("CIGAR", 5))?;
    if cigar.on_read == 0 {
        cigar = long_cigar(line)?.unwrap_or(cigar);
    }
    Record {
        name: record.name().map(|name| &**name),
        flags: record.flags().map_err(|_| invalid("flag", 1))?,
        place: reference.transpose()?.zip(start.map(|start| start.get() as u64 - 1)),
        mapq: mapq.map_or(u8::MAX, u8::from),
        cigar,
    }
    .add_to(builder)
}

/// The CIGAR in a line's `CG` tag. BAM has room for 65,535 steps, so `minimap2 -L` puts more there,
/// packed as BAM packs them, and leaves a CIGAR that clips the whole read.
fn long_cigar(line: &[u8]) -> Checked<Option<Lengths>> {
    use Kind::*;
    const KINDS: [Kind; 9] = [
        Match,
        Insertion,
        Deletion,
        Skip,
        SoftClip,
        HardClip,
        Pad,
        SequenceMatch,
        SequenceMismatch,
    ];
    let line = String::from_utf8_lossy(line);
    let mut tags = line.trim_end().split('\t').skip(11);
    let steps = tags.find_map(|tag| tag.strip_prefix("CG:B:I,").or(tag.strip_prefix("CG:B:i,")));
    let step = |text: &str| {
        let unpacked = |n: u32| Some(Op::new(*KINDS.get(n as usize & 0xF)?, n as usize >> 4));
        let fault = || format!("the CG tag holds {}, which is no step of a CIGAR", quoted(text));
        text.parse().ok().and_then(unpacked).ok_or_else(fault)
    };
    steps.map(|steps| steps.split(',').map(step).collect()).transpose()
}

pub(super) fn read_binary(input: Input<'static>, builder: &mut TruthBuilder) -> Result<()> {
    let file = input.name().to_owned();
    add_binary(bam::io::Reader::from(input), builder).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            Error::in_file(file, "the BAM is truncated; copy or write it again")
        }
        _ => Error::io(file, error),
    })
}

fn add_binary(mut reader: bam::io::Reader<Input>, builder: &mut TruthBuilder) -> io::Result<()> {
    let mut header = reader.header_reader();
    header.read_magic_number()?;
    let (mut text_reader, mut text) = (header.raw_sam_header_reader()?, Vec::new());
    text_reader.read_to_end(&mut text)?;
    text_reader.discard_to_end()?;
    let text = String::from_utf8_lossy(&text);
    // The text alone tells a reference's shape, and the binary list alone tells its number.
    for (name, length, shape) in text.lines().filter_map(declared_reference).flatten() {
        builder.add_reference(name, length, shape).map_err(io::Error::other)?;
    }
    let mut ids = Vec::new();
    // Read here and not by noodles, which sets aside whatever memory a damaged size claims.
    let input = reader.get_mut();
    for _ in 0..read_size(input)? {
        let (mut name, name_bytes) = (Vec::new(), read_size(input)?);
        input.by_ref().take(name_bytes).read_to_end(&mut name)?;
        let name = String::from_utf8_lossy(name.strip_suffix(b"\0").unwrap_or(&name));
        let id = builder.add_reference(&name, read_size(input)?, Shape::Linear);
        ids.push(id.map_err(io::Error::other)?);
    }

    let mut record = bam::Record::default();
    while has_record(reader.get_mut())? {
        reader.read_record(&mut record)?;
        let reference = record.reference_sequence_id().transpose()?;
        let reference = reference.map(|number| ids.get(number).copied().unwrap_or(usize::MAX));
        let start = record.alignment_start().transpose()?;
        Record {
            name: record.name().map(|name| &**name),
            flags: record.flags(),
            place: reference.zip(start.map(|start| start.get() as u64 - 1)),
            mapq: record.mapping_quality().map_or(u8::MAX, u8::from),
            cigar: record.cigar().iter().collect::<io::Result<_>>()?,
        }
        .add_to(builder)
        .map_err(io::Error::other)?;
    }
    Ok(())
}

fn read_size(input: &mut Input) -> io::Result<u64> {
    let mut bytes = [0; 4];
    input.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes).into())
}

/// Whether a record follows. Its size must be within the limit.
fn has_record(input: &mut Input) -> io::Result<bool> {
    let next = input.fill_buf()?;
    match next.first_chunk().map(|&bytes| u32::from_le_bytes(bytes)) {
        Some(size) if size > MAX_RECORD_BYTES => Err(io::Error::other(format!(
            "a record claims {size} bytes, above the limit of {MAX_RECORD_BYTES}; the BAM is \
             damaged, so copy or write it again"
        ))),
        _ => Ok(!next.is_empty()),
    }
}

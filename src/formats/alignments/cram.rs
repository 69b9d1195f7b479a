//! CRAM, through htslib.
//!
//! Only the bases of a CRAM depend on its reference. They are not asked for, so htslib looks for no
//! reference, on disk or on the network.

use std::io::{self, Seek};
use std::os::fd::AsRawFd;

use noodles::sam::alignment::record::Flags;
use noodles::sam::alignment::record::cigar::op::{Kind, Op};
use rust_htslib::bam::record::Cigar;
use rust_htslib::bam::{self, Read};
use rust_htslib::htslib;

use super::sam::{Record, declared_reference};
use crate::evaluate::TruthBuilder;
use crate::formats::input::Input;
use crate::{Error, Result};

const FIELDS: htslib::sam_fields = htslib::sam_fields_SAM_QNAME
    | htslib::sam_fields_SAM_FLAG
    | htslib::sam_fields_SAM_RNAME
    | htslib::sam_fields_SAM_POS
    | htslib::sam_fields_SAM_MAPQ
    | htslib::sam_fields_SAM_CIGAR;

pub(super) fn read(mut input: Input<'static>, builder: &mut TruthBuilder) -> Result<()> {
    // htslib opens files by name, and would take some names for addresses. A pipe has also lost its
    // first bytes to us by now. So it gets a copy, which has no name and cannot be left behind.
    let mut copy = tempfile::tempfile().map_err(|error| input.error(error))?;
    io::copy(&mut input, &mut copy)
        .and_then(|_| copy.rewind())
        .map_err(|error| input.error(error))?;
    add_records(&format!("/dev/fd/{}", copy.as_raw_fd()), builder)
        .map_err(|message| Error::in_file(input.name(), message))
}

fn add_records(path: &str, builder: &mut TruthBuilder) -> std::result::Result<(), String> {
    let damaged = || "the CRAM is truncated or damaged; copy or write it again".to_owned();
    // SAFETY: this only sets htslib's verbosity, so that it does not print.
    unsafe { htslib::hts_set_log_level(htslib::htsLogLevel_HTS_LOG_OFF) };
    let mut reader = bam::Reader::from_path(path).map_err(|_| damaged())?;
    // SAFETY: the file stays open for as long as `reader` lives.
    if unsafe { htslib::hts_check_EOF(reader.htsfile()) } <= 0 {
        return Err(damaged());
    }
    let option = htslib::hts_fmt_option_CRAM_OPT_REQUIRED_FIELDS;
    reader.set_cram_options(option, FIELDS).map_err(|_| damaged())?;

    let mut ids = Vec::new();
    let header = String::from_utf8_lossy(reader.header().as_bytes()).into_owned();
    for declared in header.lines().filter_map(declared_reference) {
        let (name, length, shape) = declared?;
        ids.push(builder.add_reference(name, length, shape)?);
    }
    let mut record = bam::Record::new();
    while let Some(outcome) = reader.read(&mut record) {
        outcome.map_err(|_| damaged())?;
        let reference = usize::try_from(record.tid()).ok().and_then(|number| ids.get(number));
        Record {
            name: Some(record.qname()).filter(|name| *name != b"*"),
            flags: Flags::from(record.flags()),
            place: reference.copied().zip(u64::try_from(record.pos()).ok()),
            mapq: record.mapq(),
            cigar: record.cigar().iter().map(step).collect(),
        }
        .add_to(builder)?;
    }
    Ok(())
}

fn step(step: &Cigar) -> Op {
    let kind = match step {
        Cigar::Match(_) | Cigar::Equal(_) | Cigar::Diff(_) => Kind::Match,
        Cigar::Ins(_) => Kind::Insertion,
        Cigar::Del(_) | Cigar::RefSkip(_) => Kind::Deletion,
        Cigar::SoftClip(_) | Cigar::HardClip(_) => Kind::SoftClip,
        Cigar::Pad(_) => Kind::Pad,
    };
    Op::new(kind, step.len() as usize)
}

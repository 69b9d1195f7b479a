//! Reading records of reads: FASTA, FASTQ, SAM or BAM.
//!
//! Beyond the usual readers, this one takes blank lines, empty reads and any wrapping, knows its line
//! number, and bounds a record's size.

use std::io::{BufRead, Read};

use super::bam;
use super::record::Record;
use crate::formats::input::{Input, UTF8_BOM};
use crate::formats::kind::Kind;
use crate::formats::paf::{quoted, read_name};
use crate::overlap::store::MAX_READ_LENGTH;
use crate::{Error, Result};

/// A header can carry a read's base modifications, a few bytes for each base.
const MAX_HEADER_BYTES: usize = 64 << 20;

pub(crate) struct Records<'a>(Format<'a>);

enum Format<'a> {
    Fastx(Text<'a>),
    Sam(Text<'a>),
    Bam(bam::Reader<'a>),
}

struct Text<'a> {
    input: Input<'a>,
    /// Lines read so far.
    lines: u64,
    scratch: Vec<u8>,
}

impl<'a> Records<'a> {
    pub(crate) fn new(input: Input<'a>) -> Result<Self> {
        let mut input = input.with_line_feeds()?;
        let text = |input| Text { input, lines: 0, scratch: Vec::new() };
        Ok(Self(match input.kind()? {
            None | Some(Kind::Fasta | Kind::Fastq) => Format::Fastx(text(input)),
            Some(Kind::Sam) => Format::Sam(text(input)),
            Some(Kind::Bam) => Format::Bam(bam::Reader::new(input)?),
            Some(kind) => {
                return Err(kind.mistaken_for("reads in FASTA, FASTQ or BAM", input.name()));
            }
        }))
    }

    /// Adds the file and the place of `record` to its `fault`.
    pub(super) fn error(&self, record: &Record, fault: String) -> Error {
        match &self.0 {
            Format::Fastx(text) | Format::Sam(text) => text.error(record.place, fault),
            Format::Bam(reader) => reader.error(record.place, &fault),
        }
    }

    /// Fails if a record holds anything but letters.
    #[cfg(feature = "assemble")]
    pub(super) fn check_letters(&self, record: &Record) -> Result<()> {
        // Without an early exit, many bytes are tested at a time.
        let is_sound = record.bases.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic());
        let mut suspects = record.bases.iter().take_while(|_| !is_sound);
        suspects.find(|byte| !byte.is_ascii_alphabetic()).map_or(Ok(()), |byte| {
            let (name, byte) = (&record.name, byte.escape_ascii());
            Err(self.error(record, format!("read {name} holds '{byte}', which is no base")))
        })
    }

    /// Refills `record`, and tells whether there was another.
    pub(crate) fn read(&mut self, record: &mut Record) -> Result<bool> {
        match &mut self.0 {
            Format::Fastx(text) => text.with_scratch(|text, line| text.read_fastx(record, line)),
            Format::Sam(text) => text.with_scratch(|text, line| text.read_sam(record, line)),
            Format::Bam(reader) => reader.read(record),
        }
    }
}

impl Text<'_> {
    fn error(&self, line: u64, message: impl Into<String>) -> Error {
        Error::at_line(self.input.name(), line, message)
    }

    fn with_scratch<T>(&mut self, work: impl FnOnce(&mut Self, &mut Vec<u8>) -> T) -> T {
        let mut scratch = std::mem::take(&mut self.scratch);
        let outcome = work(self, &mut scratch);
        self.scratch = scratch;
        outcome
    }

    fn read_sam(&mut self, record: &mut Record, line: &mut Vec<u8>) -> Result<bool> {
        loop {
            line.clear();
            if !self.append_line(line, MAX_READ_LENGTH as usize)? {
                return Ok(false);
            }
            record.place = self.lines;
            if bam::fill_from_text(record, line).map_err(|fault| self.error(self.lines, fault))? {
                return Ok(true);
            }
        }
    }

    fn read_fastx(&mut self, record: &mut Record, text: &mut Vec<u8>) -> Result<bool> {
        text.clear();
        while text.is_empty() {
            if !self.append_line(text, MAX_HEADER_BYTES)? {
                return Ok(false);
            }
        }
        let (is_fastq, header) = match text.strip_prefix(UTF8_BOM).unwrap_or(text) {
            [mark @ (b'>' | b'@'), header @ ..] => (*mark == b'@', header),
            _ => {
                let fault =
                    format!("{} does not begin a FASTA (>) or FASTQ (@) record", quoted(text));
                return Err(self.error(self.lines, fault));
            }
        };
        record.place = self.lines;
        record.name.clear();
        record.name.push_str(read_name(header).map_err(|fault| self.error(self.lines, fault))?);
        record.tags.read_text(header);
        record.bases.clear();
        while !matches!(self.input.peek(1)?, [] | [b'>' | b'@' | b'+' | 0xEF]) {
            self.append_line(&mut record.bases, MAX_READ_LENGTH as usize)?;
        }
        if is_fastq {
            self.skip_qualities(record, text)?;
        }
        Ok(true)
    }

    /// Qualities may begin with any mark, so only their number tells where they end.
    fn skip_qualities(&mut self, record: &Record, text: &mut Vec<u8>) -> Result<()> {
        let has_qualities = self.input.peek(1)? == b"+";
        text.clear();
        if has_qualities {
            self.append_line(text, MAX_HEADER_BYTES)?;
            text.clear();
            while text.len() < record.bases.len()
                && self.append_line(text, MAX_READ_LENGTH as usize)?
            {}
        }
        if has_qualities && text.len() == record.bases.len() {
            return Ok(());
        }
        let (name, bases, qualities) = (&record.name, record.bases.len(), text.len());
        let fault = format!(
            "read {name} has {bases} bases but {qualities} quality values; the file is truncated or damaged"
        );
        Err(self.error(record.place, fault))
    }

    /// Appends a line without its trailing space, keeping `to` within `limit`. False at the end.
    fn append_line(&mut self, to: &mut Vec<u8>, limit: usize) -> Result<bool> {
        let start = to.len();
        let room = (limit - start + b"\r\n".len()) as u64;
        let read = self.input.by_ref().take(room).read_until(b'\n', to);
        let read = read.map_err(|source| self.input.error(source))?;
        self.lines += u64::from(read > 0);
        let is_cut = read as u64 == room && to.last() != Some(&b'\n');
        to.truncate(start + to[start..].trim_ascii_end().len());
        if is_cut || to.len() > limit {
            return Err(
                self.error(self.lines, format!("the record passes the limit of {limit} bytes"))
            );
        }
        Ok(read > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_all(text: &str) -> Result<String> {
        let mut records = Records::new(Input::new("reads", text.as_bytes())?)?;
        let (mut record, mut found) = (Record::default(), String::new());
        while records.read(&mut record)? {
            found += &format!("{}={} ", record.name, String::from_utf8_lossy(&record.bases));
        }
        Ok(found)
    }

    #[test]
    fn wrapping_blank_lines_and_empty_reads_are_accepted() {
        for text in [
            ">a/1:x run=7\nACGTA\n>e\n>b\nGG",
            "\r\n>a/1:x\tRG:Z:1\r\nACG\r\n\r\nTA\r\n>e\r\n\r\n\u{feff}>b\r\nGG\r\n\r\n",
            ">a/1:x\rACGTA\r>e\r>b\rGG\r",
            "@a/1:x\nACG\nTA\n+a/1:x\n@@\n+>\n@\n@e\n\n+\n\n\n>b\nGG\n",
        ] {
            assert_eq!(read_all(text).unwrap(), "a/1:x=ACGTA e= b=GG ", "{text:?}");
        }
    }

    #[test]
    fn a_broken_record_is_named_with_its_line() {
        for (text, expected) in [
            ("@a\nAC\n+\n!!\n@b\nACGT\n+\n!!", "line 5: read b has 4 bases but 2 quality"),
            ("@a\nAC\n@b\nAC\n+\n!!\n", "line 1: read a has 2 bases but 0 quality"),
            ("\nACGT\n", "line 2: \"ACGT\" does not begin"),
            (">\nACGT\n", "line 1: the read name \"\" is empty"),
        ] {
            let message = read_all(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}

//! Bytes to lines, with any line end.

use std::io::{self, BufRead};

use crate::formats::input::{self, Input, UTF8_BOM};
use crate::{Error, Result, progress};

/// Bytes in the longest line: a dense row of half a million numbers at full precision fits.
const MAX_LINE: usize = 16 << 20;

/// The lines of a text file that hold more than blanks.
pub(in crate::formats) struct Lines {
    source: Input<'static>,
    number: u64,
    after_carriage_return: bool,
    is_unended: bool,
}

impl Lines {
    pub(in crate::formats) fn new(source: Input<'static>) -> Self {
        Self { source, number: 0, after_carriage_return: false, is_unended: false }
    }

    pub(in crate::formats) fn name(&self) -> &str {
        self.source.name()
    }

    /// Whether the latest line was the last, and had no line end.
    pub(in crate::formats) fn is_unended(&self) -> bool {
        self.is_unended
    }

    /// Warns if the last line had no line end. Call it once all lines have been understood.
    pub(in crate::formats) fn finish(&mut self) {
        if std::mem::take(&mut self.is_unended) {
            progress::warn(&input::unended(self.name()));
        }
    }

    /// Refills `line`, without its end, and returns its number; `None` at the end of the file.
    pub(in crate::formats) fn read(&mut self, line: &mut Vec<u8>) -> Result<Option<u64>> {
        loop {
            let more = self.read_any(line).map_err(|e| self.source.error(e))?;
            self.number += 1;
            if line.len() > MAX_LINE {
                let message = format!(
                    "the line is longer than the limit of {} MiB; is this a text table?",
                    MAX_LINE >> 20
                );
                return Err(Error::at_line(self.name(), self.number, message));
            }
            // Joining files with `cat` leaves byte-order marks on later lines too.
            if line.starts_with(UTF8_BOM) {
                line.drain(..UTF8_BOM.len());
            }
            if !line.trim_ascii().is_empty() {
                // DOS marks the end of a file.
                self.is_unended = !more && line.last() != Some(&0x1A);
                return Ok(Some(self.number));
            } else if !more {
                return Ok(None);
            }
        }
    }

    /// Reads to the next line end, or to just past the limit. False if the file ended instead.
    fn read_any(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        line.clear();
        while line.len() <= MAX_LINE {
            let bytes = self.source.fill_buf()?;
            let Some(&first) = bytes.first() else { return Ok(false) };
            if std::mem::take(&mut self.after_carriage_return) && first == b'\n' {
                self.source.consume(1);
            } else if let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) {
                line.extend_from_slice(&bytes[..end]);
                self.after_carriage_return = bytes[end] == b'\r';
                self.source.consume(end + 1);
                break;
            } else {
                line.extend_from_slice(bytes);
                let taken = bytes.len();
                self.source.consume(taken);
            }
        }
        Ok(true)
    }
}

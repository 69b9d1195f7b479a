//! Inflating gzip, member after member.
//!
//! Unlike flate2's reader of many members, this one skips the zeros with which tapes and some
//! archivers fill the last block of a file.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

pub(super) struct Reader<R> {
    /// None after the last.
    member: Option<GzDecoder<R>>,
}

impl<R: BufRead> Reader<R> {
    pub(super) fn new(source: R) -> Self {
        Self { member: Some(GzDecoder::new(source)) }
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let read = member.read(into)?;
            if read > 0 || into.is_empty() {
                return Ok(read);
            }
            let more_follows = skip_padding(member.get_mut())?;
            let ended = self.member.take().filter(|_| more_follows);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Consumes zeros, and tells whether anything follows them.
pub(super) fn skip_padding(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = source.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}

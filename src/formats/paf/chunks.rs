//! Cutting an input into runs of whole lines.

use std::io::{self, ErrorKind, Read};

use super::scan::PADDING;

/// A chunk stays in a core's own cache between being read and being parsed.
const CHUNK_BYTES: usize = 256 << 10;

/// A line with the CIGAR of two of the longest reads yet sequenced (4 Mb) has about 5 MB.
pub(super) const MAX_LINE_BYTES: usize = 64 << 20;

/// Why the next chunk could not be had.
pub(super) enum Fault {
    Io(io::Error),
    /// Its first line passes [`MAX_LINE_BYTES`].
    LongLine,
}

/// A reusable buffer of whole lines.
#[derive(Default)]
pub(super) struct Chunk {
    buffer: Vec<u8>,
    len: usize,
}

impl Chunk {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The lines, each with its `\n`, and then [`PADDING`] bytes of anything.
    pub(super) fn padded(&self) -> &[u8] {
        &self.buffer[..self.len + PADDING]
    }

    /// Space for `bytes` more bytes.
    fn room(&mut self, bytes: usize) -> io::Result<&mut [u8]> {
        let needed = self.len + bytes + PADDING;
        if let Some(missing) = needed.checked_sub(self.buffer.len()) {
            self.buffer.try_reserve_exact(missing)?;
            self.buffer.resize(needed, 0);
        }
        Ok(&mut self.buffer[self.len..][..bytes])
    }

    fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.room(bytes.len())?.copy_from_slice(bytes);
        self.len += bytes.len();
        Ok(())
    }

    /// Appends `bytes` bytes of `source`, and tells whether it had as many.
    fn read_from(&mut self, source: &mut impl Read, bytes: usize) -> io::Result<bool> {
        let mut room = self.room(bytes)?;
        while !room.is_empty() {
            match source.read(room) {
                Ok(0) => break,
                Ok(read) => room = &mut room[read..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let missing = room.len();
        self.len += bytes - missing;
        Ok(missing == 0)
    }
}

pub(super) struct Chunks<R> {
    source: R,
    /// The start of the line that the last chunk stopped before.
    carried: Vec<u8>,
    handed_out: u64,
    ended: bool,
    /// Whether the input stopped without a line end.
    pub(super) ended_mid_line: bool,
}

impl<R: Read> Chunks<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, carried: Vec::new(), handed_out: 0, ended: false, ended_mid_line: false }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.ended
    }

    /// Fills `chunk`, and returns its number, counted from 0. `None` after the last, or a fault.
    pub(super) fn next(&mut self, chunk: &mut Chunk) -> Option<(u64, Result<(), Fault>)> {
        if self.ended {
            return None;
        }
        let filled = self.fill(chunk);
        self.ended |= filled.is_err();
        self.handed_out += 1;
        Some((self.handed_out - 1, filled))
    }

    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        chunk.len = 0;
        chunk.push(&self.carried).map_err(Fault::Io)?;
        self.carried.clear();
        loop {
            // Up to here the chunk holds only a part of its first line.
            let searched = chunk.len;
            let wanted = CHUNK_BYTES.min(MAX_LINE_BYTES + 1 - searched);
            if wanted == 0 {
                return Err(Fault::LongLine);
            }
            if !chunk.read_from(&mut self.source, wanted).map_err(Fault::Io)? {
                self.ended = true;
                self.ended_mid_line = chunk.buffer[..chunk.len].last().is_some_and(|&b| b != b'\n');
                return chunk
                    .push(if self.ended_mid_line { b"\n" } else { b"" })
                    .map_err(Fault::Io);
            }
            if let Some(last) = memchr::memrchr(b'\n', &chunk.buffer[searched..chunk.len]) {
                self.carried.extend_from_slice(&chunk.buffer[searched + last + 1..chunk.len]);
                chunk.len = searched + last + 1;
                return Ok(());
            }
        }
    }
}

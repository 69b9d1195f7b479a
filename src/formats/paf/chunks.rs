//! Cutting an input into runs of whole lines.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::locks;
use super::scan::PADDING;
use crate::formats::input::{Input, PlainFile};

/// A chunk stays in a core's own cache between being read and being parsed.
const CHUNK_BYTES: usize = 256 << 10;

/// Reading this far past a chunk nearly always finds the end of its last line.
const OVERHANG_BYTES: usize = 1 << 10;

/// A line with the CIGAR of two of the longest reads yet sequenced (4 Mb) has about 5 MB.
pub(super) const MAX_LINE_BYTES: usize = 64 << 20;

/// Why the input stops after a chunk's lines.
pub(super) enum Fault {
    Io(io::Error),
    /// The next line passes [`MAX_LINE_BYTES`].
    LongLine,
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// A reusable buffer of whole lines.
#[derive(Default)]
pub(super) struct Chunk {
    buffer: Vec<u8>,
    /// How much of the buffer has been read into.
    filled: usize,
    lines: Range<usize>,
    /// Whether its last line had no line end of its own.
    pub(super) ends_mid_line: bool,
}

impl Chunk {
    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    /// The lines, each with its `\n`, and then [`PADDING`] bytes of anything.
    pub(super) fn padded(&self) -> &[u8] {
        self.buffer.get(self.lines.start..self.lines.end + PADDING).unwrap_or_default()
    }

    /// Without its `\n`.
    pub(super) fn last_line(&self) -> &[u8] {
        let lines = self.buffer[self.lines.clone()].trim_ascii_end();
        &lines[memchr::memrchr(b'\n', lines).map_or(0, |end| end + 1)..]
    }

    fn clear(&mut self) {
        (self.filled, self.lines, self.ends_mid_line) = (0, 0..0, false);
    }

    /// Appends `bytes` bytes of `source`, and tells whether it had as many.
    fn read_from(&mut self, source: &mut impl Read, bytes: usize) -> io::Result<bool> {
        let end = self.filled + bytes;
        if let Some(missing) = (end + PADDING).checked_sub(self.buffer.len()) {
            self.buffer.try_reserve_exact(missing)?;
            self.buffer.resize(end + PADDING, 0);
        }
        while self.filled < end {
            match source.read(&mut self.buffer[self.filled..end]) {
                Ok(0) => break,
                Ok(read) => self.filled += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.filled == end)
    }

    /// Takes in the line that starts where `lines` ends, reading on as far as that needs.
    fn finish_line(&mut self, source: &mut impl Read) -> Result<(), Fault> {
        let (start, mut searched) = (self.lines.end, self.lines.end);
        loop {
            if let Some(end) = memchr::memchr(b'\n', &self.buffer[searched..self.filled]) {
                self.lines.end = searched + end + 1;
                return Ok(());
            }
            searched = self.filled;
            let len = searched - start;
            if len > MAX_LINE_BYTES {
                return Err(Fault::LongLine);
            }
            self.read_from(
                source,
                len.clamp(OVERHANG_BYTES, CHUNK_BYTES).min(MAX_LINE_BYTES + 1 - len),
            )?;
            if self.filled == searched {
                self.ends_mid_line = len > 0;
                self.read_from(&mut &b"\n"[..], usize::from(len > 0))?;
                self.lines.end = self.filled;
                return Ok(());
            }
        }
    }

    /// Takes in the lines from `start` that end before `end`.
    fn take_whole_lines(&mut self, start: usize, end: usize) {
        let last = memchr::memrchr(b'\n', &self.buffer[start..end]);
        self.lines = start..last.map_or(start, |last| start + last + 1);
    }

    /// Fills the chunk with the lines that start within chunk `number` of a file.
    fn read_at(&mut self, plain: &PlainFile, number: u64) -> Result<(), Fault> {
        // The byte before the chunk tells whether a line starts at its first.
        let before = usize::from(number > 0);
        let mut source = ReadAt { plain, offset: number * CHUNK_BYTES as u64 - before as u64 };
        self.read_from(&mut source, before + CHUNK_BYTES + OVERHANG_BYTES)?;
        let last = self.filled.min(before + CHUNK_BYTES).saturating_sub(1);
        let start = match number {
            0 => Some(0),
            _ => memchr::memchr(b'\n', &self.buffer[..last]).map(|end| end + 1),
        };
        let Some(start) = start else { return Ok(()) };
        self.take_whole_lines(start, last);
        self.finish_line(&mut source)
    }
}

/// Reads a file from an offset of its own, so that threads need not take turns.
struct ReadAt<'a> {
    plain: &'a PlainFile,
    offset: u64,
}

impl Read for ReadAt<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_at(&*self.plain.file, into, self.offset)?;
        #[cfg(windows)]
        let read = std::os::windows::fs::FileExt::seek_read(&*self.plain.file, into, self.offset)?;
        self.offset += read as u64;
        Ok(read)
    }
}

/// Hands chunks to any number of threads.
pub(super) struct Chunks<'a> {
    plain_file: Option<PlainFile>,
    state: Mutex<State<'a>>,
    /// Held by the thread that will have the state next.
    queue: Mutex<()>,
}

struct State<'a> {
    /// Unused if there is a plain file.
    stream: Input<'a>,
    /// What was read of the stream past the last chunk's lines.
    carried: Vec<u8>,
    handed_out: u64,
    ended: bool,
}

impl<'a> Chunks<'a> {
    pub(super) fn new(stream: Input<'a>) -> Self {
        let plain_file = stream.plain_file().cloned();
        let state = State { stream, carried: Vec::new(), handed_out: 0, ended: false };
        Self { plain_file, state: Mutex::new(state), queue: Mutex::default() }
    }

    pub(super) fn have_ended(&self) -> bool {
        self.state().ended
    }

    /// The thread that has the state may be inflating, or waiting for a pipe. Only the next in line
    /// stays awake, so that the stream is never idle and the other cores are.
    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.try_lock().unwrap_or_else(|_| {
            let _turn = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
            locks::lock(&self.state)
        })
    }

    /// Fills `chunk`, and returns its number, counted from 0. `None` after the last.
    pub(super) fn next(&self, chunk: &mut Chunk) -> Option<(u64, Result<(), Fault>)> {
        let mut state = Some(self.state()).filter(|state| !state.ended)?;
        let number = state.handed_out;
        state.handed_out += 1;
        chunk.clear();
        let Some(plain) = &self.plain_file else {
            let filled = state.read_on(chunk);
            state.ended |= filled.is_err();
            return Some((number, filled));
        };
        state.ended = state.handed_out * CHUNK_BYTES as u64 >= plain.size;
        drop(state);
        Some((number, chunk.read_at(plain, number)))
    }
}

impl State<'_> {
    fn read_on(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        chunk.read_from(&mut &self.carried[..], self.carried.len())?;
        self.ended = !chunk.read_from(&mut self.stream, CHUNK_BYTES)?;
        chunk.take_whole_lines(0, chunk.filled);
        if self.ended || chunk.lines.is_empty() {
            chunk.finish_line(&mut self.stream)?;
        }
        self.carried.clear();
        self.carried.extend_from_slice(&chunk.buffer[chunk.lines.end..chunk.filled]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::formats::input;

    fn joined(input: Input<'_>) -> Vec<u8> {
        let (chunks, mut chunk, mut text) = (Chunks::new(input), Chunk::default(), Vec::new());
        while let Some((_, filled)) = chunks.next(&mut chunk) {
            assert!(filled.is_ok());
            text.extend(&chunk.padded()[..chunk.len()]);
            assert!(text.ends_with(b"\n"));
        }
        text
    }

    #[test]
    fn each_line_comes_once_wherever_it_meets_a_border() {
        let near = |size: usize| size - 2..=size + 1;
        for first in near(CHUNK_BYTES).chain(near(2 * CHUNK_BYTES)).chain([5]) {
            for second in near(CHUNK_BYTES).chain([0, 1, 3 * CHUNK_BYTES]) {
                let text = format!("{}\n{}\n", "a".repeat(first), "b".repeat(second));
                for given in [&text[..], &text[..text.len() - usize::from(second > 0)]] {
                    let mut file = tempfile::NamedTempFile::new().unwrap();
                    file.write_all(given.as_bytes()).unwrap();
                    assert!(joined(input::open(file.path()).unwrap()) == text.as_bytes());
                    assert!(
                        joined(Input::new("pipe", given.as_bytes()).unwrap()) == text.as_bytes()
                    );
                }
            }
        }
    }
}

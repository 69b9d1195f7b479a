//! Opening a file or stdin, whatever its compression.

mod bgzf;
mod compression;
#[cfg(test)]
mod fuzz;
mod gzip;

use std::fs::{self, File};
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::Path;
use std::sync::Arc;

use compression::Compression;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::kind::{self, Kind};
use crate::{Error, Result};

/// The size of an input's buffer, and so the most that [`Input::peek`] can show.
const BUFFER_BYTES: usize = 64 << 10;

/// Files get compressed twice by accident. A third layer is taken for content.
const MAX_LAYERS: usize = 2;

/// Four characters, each half zero, begin no binary format that we know.
const UTF16_SAMPLE_BYTES: usize = 8;

pub(crate) const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// The content of a file: decompressed, without a byte-order mark, and as UTF-8 if it was UTF-16.
pub(crate) struct Input<'a> {
    name: String,
    source: Box<dyn Read + Send + 'a>,
    buffer: Box<[u8]>,
    /// The unread bytes are `buffer[start..end]`.
    start: usize,
    end: usize,
    plain_file: Option<PlainFile>,
}

/// A regular file that holds its content as it is, but for a byte-order mark.
#[derive(Clone)]
pub(crate) struct PlainFile {
    pub(crate) file: Arc<File>,
    pub(crate) size: u64,
}

/// Whether `path` is `-`, which stands for stdin or stdout.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// How messages name the input at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if is_dash(path) { "stdin".into() } else { path.display().to_string() }
}

/// The warning for a text `file` whose last line has no line end.
pub(crate) fn unended(file: &str) -> String {
    format!("the last line of {file} has no line end; check that the file was not cut short")
}

/// Fails if `path` cannot be an input. A pipe is neither opened nor read.
pub(crate) fn check(path: &Path) -> Result<()> {
    if is_dash(path) {
        return Ok(());
    }
    let failed = |source| Error::io(name_of(path), source);
    let metadata = fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return Err(Error::in_file(name_of(path), "this is a folder; name the files in it"));
    }
    if metadata.is_file() {
        File::open(path).map_err(failed)?;
    }
    Ok(())
}

/// Opens `path`, or stdin for `-`.
pub(crate) fn open(path: &Path) -> Result<Input<'static>> {
    let name = name_of(path);
    if is_dash(path) {
        if io::stdin().is_terminal() {
            let message = "no input: name a file, or pipe one in (see --help)";
            return Err(Error::Usage(message.into()));
        }
        widen_pipe(&io::stdin());
        return Input::new(name, io::stdin());
    }
    check(path)?;
    let file = File::open(path).map_err(|source| Error::io(&name, source))?;
    widen_pipe(&file);
    let file = Arc::new(file);
    // Files that the system makes up as they are read claim a size of 0.
    let regular = file.metadata().ok().filter(|found| found.is_file() && found.len() > 0);
    let plain_file = regular.map(|found| PlainFile { file: file.clone(), size: found.len() });
    Input { plain_file, ..Input::raw(name, Box::new(file)) }.decoded()
}

/// Lets a pipe's writer get a megabyte ahead, not 64 KiB, so that it need not stop while a chunk is
/// parsed. On anything else, or past the system's limit, this fails and changes nothing.
#[cfg(target_os = "linux")]
fn widen_pipe(source: &impl std::os::fd::AsRawFd) {
    // SAFETY: the descriptor is open, and the call changes none of its content.
    unsafe { libc::fcntl(source.as_raw_fd(), libc::F_SETPIPE_SZ, 1 << 20) };
}

#[cfg(not(target_os = "linux"))]
fn widen_pipe<T>(_source: &T) {}

impl<'a> Input<'a> {
    /// Reads from `source`, which messages call `name`.
    pub(crate) fn new(name: impl Into<String>, source: impl Read + Send + 'a) -> Result<Self> {
        Self::raw(name.into(), Box::new(source)).decoded()
    }

    fn raw(name: String, source: Box<dyn Read + Send + 'a>) -> Self {
        Self {
            name,
            source,
            buffer: vec![0; BUFFER_BYTES].into(),
            start: 0,
            end: 0,
            plain_file: None,
        }
    }

    fn decoded(mut self) -> Result<Self> {
        for _ in 0..MAX_LAYERS {
            let Some(compression) = Compression::of(self.peek(Compression::MAGIC_BYTES)?) else {
                break;
            };
            let name = self.name.clone();
            let decoder = compression.decoder(self).map_err(|source| Error::io(&name, source))?;
            self = Self::raw(name, decoder);
        }
        if let Some(encoding) = utf16(self.peek(UTF16_SAMPLE_BYTES)?) {
            let name = self.name.clone();
            let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(self);
            self = Self::raw(name, Box::new(decoder));
        }
        if self.peek(UTF8_BOM.len())? == UTF8_BOM {
            self.consume(UTF8_BOM.len());
        }
        Ok(self)
    }

    /// For text: if its lines end in a carriage return alone, gives line feeds in their place.
    pub(crate) fn with_line_feeds(mut self) -> Result<Self> {
        let start = self.peek(BUFFER_BYTES)?;
        if start.contains(&b'\n') || !start.contains(&b'\r') || start.contains(&0) {
            return Ok(self);
        }
        Ok(Self::raw(self.name.clone(), Box::new(LineFeeds(self))))
    }

    /// The file as the user named it.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The size of the content in bytes, known only for a plain file on disk.
    pub(crate) fn size(&self) -> Option<u64> {
        self.plain_file.as_ref().map(|plain| plain.size)
    }

    /// The file itself, if its parts can be read in any order.
    pub(crate) fn plain_file(&self) -> Option<&PlainFile> {
        self.plain_file.as_ref()
    }

    /// The next `count` bytes, left unread. There are fewer at the end, and never over 64 KiB.
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let count = count.min(BUFFER_BYTES);
        if self.end - self.start < count {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        while self.end - self.start < count {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.error(error)),
            }
        }
        Ok(&self.buffer[self.start..self.end.min(self.start + count)])
    }

    /// The kind of file that the unread bytes begin, if it is a known one.
    pub(crate) fn kind(&mut self) -> Result<Option<Kind>> {
        Ok(kind::recognise(self.peek(BUFFER_BYTES)?))
    }

    /// Names this file in an error from reading it.
    pub(crate) fn error(&self, source: io::Error) -> Error {
        Error::io(&self.name, source)
    }
}

impl Read for Input<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        // Large reads bypass the buffer, which saves copying every byte.
        if self.start == self.end && into.len() >= BUFFER_BYTES / 16 {
            return self.source.read(into);
        }
        let read = self.fill_buf()?.read(into)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end {
            (self.start, self.end) = (0, self.source.read(&mut self.buffer)?);
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, amount: usize) {
        self.start = self.end.min(self.start + amount);
    }
}

fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, 1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, 0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
        _ => None,
    }
}

/// Turns carriage returns into line feeds.
struct LineFeeds<R>(R);

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(into)?;
        into[..read].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn content(bytes: &[u8]) -> Vec<u8> {
        let mut content = Vec::new();
        Input::new("test", bytes).unwrap().read_to_end(&mut content).unwrap();
        content
    }

    #[test]
    fn byte_order_marks_are_applied_and_removed() {
        assert_eq!(content(b"\xEF\xBB\xBFa\tb"), b"a\tb");
        assert_eq!(content(b"\xFF\xFEa\0\t\0\xE9\0"), "a\té".as_bytes());
        assert_eq!(content(b"\xFE\xFF\0a\0b"), b"ab");
        assert_eq!(content(b"a\0,\0b\0\n\0"), b"a,b\n");
        assert_eq!(content(b""), b"");
    }

    #[test]
    fn peeking_gathers_short_reads_and_consumes_nothing() {
        let mut input = Input::new("test", b"a".chain(&b"bc"[..]).chain(&b"def"[..])).unwrap();
        assert_eq!(input.peek(4).unwrap(), b"abcd");
        input.consume(1);
        assert_eq!(input.peek(100).unwrap(), b"bcdef");
    }
}

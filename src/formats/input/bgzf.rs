//! Inflating bgzip's independent blocks on several threads.
//!
//! Unlike a general BGZF reader, this one goes on when plain gzip follows (`cat a.bgz b.gz`), and
//! fails when the end-of-file block is missing, which is all that shows a cut between two blocks.

use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::thread::{self, JoinHandle};

use flate2::bufread::MultiGzDecoder;

use super::gzip;

pub(super) const HEADER_BYTES: usize = 18;

/// A header, and a trailer that ends with the size of the content.
const MIN_BLOCK_BYTES: usize = HEADER_BYTES + 8;

/// The format's limit on the content of a block.
const MAX_CONTENT_BYTES: usize = 64 << 10;

/// About a millisecond of inflating, beside which starting a thread costs little.
const BLOCKS_PER_BATCH: usize = 16;

/// Eight threads inflate faster than one can hand the bytes on.
const MAX_THREADS: usize = 8;

/// The size of the block that `header` begins, if it begins one.
pub(super) fn block_size(header: &[u8]) -> Option<usize> {
    match *header.first_chunk::<HEADER_BYTES>()? {
        [0x1F, 0x8B, 8, 4, .., 6, 0, b'B', b'C', 2, 0, low, high] => {
            Some(usize::from(u16::from_le_bytes([low, high])) + 1)
        }
        _ => None,
    }
    .filter(|&size| size >= MIN_BLOCK_BYTES)
}

/// Whole blocks, and the size of their content.
#[derive(Default)]
struct Batch {
    blocks: Vec<u8>,
    content_bytes: usize,
}

impl Batch {
    fn inflate(self) -> io::Result<Vec<u8>> {
        let mut content = vec![0; self.content_bytes];
        let mut decoder = MultiGzDecoder::new(&self.blocks[..]);
        decoder.read_exact(&mut content)?;
        // Reading on checks the last block's checksum.
        match decoder.read(&mut [0])? {
            0 => Ok(content),
            _ => Err(io::Error::other("a block is longer than it says")),
        }
    }
}

pub(super) struct Reader<R> {
    /// Until its blocks end.
    source: Option<R>,
    /// What follows the blocks.
    plain_gzip: Option<gzip::Reader<io::Chain<Cursor<Vec<u8>>, R>>>,
    /// Held back until the content before it has been read, so that threads do not change which
    /// fault of a file comes first.
    fault: Option<io::Error>,
    last_block_was_empty: bool,
    threads: usize,
    inflating: VecDeque<JoinHandle<io::Result<Vec<u8>>>>,
    content: Cursor<Vec<u8>>,
}

impl<R: BufRead> Reader<R> {
    pub(super) fn new(source: R, threads: usize) -> Self {
        Self {
            source: Some(source),
            plain_gzip: None,
            fault: None,
            last_block_was_empty: false,
            threads: threads.min(MAX_THREADS),
            inflating: VecDeque::new(),
            content: Cursor::default(),
        }
    }

    /// Moves one block to `batch`, and puts `source` back if more may follow.
    fn take_block(&mut self, mut source: R, batch: &mut Batch) -> io::Result<()> {
        // Zeros after any other block stand where data was lost.
        if self.last_block_was_empty {
            gzip::skip_padding(&mut source)?;
        }
        let mut block = Vec::new();
        source.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut block)?;
        if block.is_empty() {
            let whole = self.last_block_was_empty;
            return if whole { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) };
        }
        let Some(size) = block_size(&block) else {
            self.plain_gzip = Some(gzip::Reader::new(Cursor::new(block).chain(source)));
            return Ok(());
        };
        block.resize(size, 0);
        source.read_exact(&mut block[HEADER_BYTES..])?;
        let content_bytes = block.last_chunk().map_or(0, |&size| u32::from_le_bytes(size)) as usize;
        batch.content_bytes += content_bytes.min(MAX_CONTENT_BYTES);
        batch.blocks.append(&mut block);
        self.last_block_was_empty = content_bytes == 0;
        self.source = Some(source);
        Ok(())
    }

    fn next_batch(&mut self) -> Option<Batch> {
        let mut batch = Batch::default();
        for _ in 0..BLOCKS_PER_BATCH {
            let Some(source) = self.source.take() else { break };
            self.fault = self.take_block(source, &mut batch).err();
        }
        (!batch.blocks.is_empty()).then_some(batch)
    }

    fn next_content(&mut self) -> io::Result<Option<Vec<u8>>> {
        if self.threads <= 1 {
            return self.next_batch().map(Batch::inflate).transpose();
        }
        while self.inflating.len() <= self.threads
            && let Some(batch) = self.next_batch()
        {
            self.inflating.push_back(thread::Builder::new().spawn(|| batch.inflate())?);
        }
        let Some(oldest) = self.inflating.pop_front() else { return Ok(None) };
        oldest.join().map_err(|_| io::Error::other("inflating failed"))?.map(Some)
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.content.fill_buf()?.is_empty() {
            self.content = Cursor::default();
            match self.next_content()? {
                Some(content) => self.content = Cursor::new(content),
                None => {
                    self.fault.take().map_or(Ok(()), Err)?;
                    return self.plain_gzip.as_mut().map_or(Ok(0), |rest| rest.read(into));
                }
            }
        }
        self.content.read(into)
    }
}

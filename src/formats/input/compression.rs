//! Telling a compression by its first bytes, and undoing it.

use std::io::{self, BufRead, ErrorKind, Read};

use super::{bgzf, gzip};

/// zstd's largest window, which `zstd --long=31` uses. Its pages are touched only as data arrives.
const ZSTD_WINDOW_LOG: u32 = if cfg!(target_pointer_width = "64") { 31 } else { 30 };

/// The largest dictionary that xz writes is 1.5 GiB.
const XZ_MEMORY_KIB: u32 = 1600 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bgzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    /// How many first bytes [`Self::of`] needs.
    pub(super) const MAGIC_BYTES: usize = bgzf::HEADER_BYTES;

    pub(super) fn of(start: &[u8]) -> Option<Self> {
        match start {
            _ if bgzf::block_size(start).is_some() => Some(Self::Bgzip),
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            // pzstd begins with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // "BZh9" alone could begin a name, so a block's or an empty stream's mark must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
            {
                Some(Self::Bzip2)
            }
            _ => None,
        }
    }

    /// Reads the content of every stream in `source`, one after another.
    pub(super) fn decoder<'a>(
        self,
        source: impl BufRead + Send + 'a,
    ) -> io::Result<Box<dyn Read + Send + 'a>> {
        let decoder: Box<dyn Read + Send> = match self {
            Self::Gzip => Box::new(gzip::Reader::new(source)),
            Self::Bgzip => Box::new(bgzf::Reader::new(source, rayon::current_num_threads())),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(source)?;
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(source, true, XZ_MEMORY_KIB)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(source)),
        };
        Ok(Box::new(Explained { decoder, compression: self }))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bgzip => "bgzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }
}

/// Puts a decoder's errors in words that a user can act on.
struct Explained<R> {
    decoder: R,
    compression: Compression,
}

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(into).map_err(|error| {
            let fault = match error.kind() {
                ErrorKind::Interrupted | ErrorKind::OutOfMemory => return error,
                _ if error.raw_os_error().is_some() => return error,
                ErrorKind::UnexpectedEof => "truncated".into(),
                _ => format!("damaged or truncated ({error})"),
            };
            let name = self.compression.name();
            // Not `UnexpectedEof`, which some readers take for the end of their records.
            let message = format!("the {name} data is {fault}; copy or make the file again");
            io::Error::new(ErrorKind::InvalidData, message)
        })
    }
}

//! Reading the reads' bases and writing the contigs'.

mod bam;
#[cfg(feature = "assemble")]
mod delivered;
mod paths;
pub(crate) mod reader;
pub(crate) mod record;
pub(crate) mod samples;
#[cfg(feature = "assemble")]
pub(crate) mod sheet;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[cfg(feature = "assemble")]
pub(crate) use delivered::{Tally, for_each_read};
pub(crate) use paths::InputPaths;
#[cfg(feature = "assemble")]
pub(crate) use paths::files_at;
use reader::Records;
use record::{Record, complement};
use samples::Delivery;

use super::input;
use crate::layout::{Absent, Bases, Contig, Layout, Role, Tile, gc_share};
use crate::machine::short_sort::ShortSort;
use crate::overlap::{ReadId, Reads, is_low_complexity};
use crate::seriation::Shape;
use crate::{Error, Progress, Result, Silent};

/// The files that hold a run's reads.
pub(crate) struct ReadFiles(Vec<PathBuf>);

/// What the reads' files add to a layout.
pub(crate) struct Sequences {
    /// The bases of each contig, in upper case.
    pub(crate) contigs: Vec<Vec<u8>>,
    /// The length of each read that is in the files but not in the PAF.
    pub(crate) unseen: BTreeMap<String, u32>,
    /// Those reads in all.
    pub(crate) absent: Absent,
}

impl Sequences {
    /// Of a layout that has every read.
    pub(crate) fn of(contigs: Vec<Vec<u8>>) -> Self {
        Self { contigs, unseen: BTreeMap::new(), absent: Absent::default() }
    }

    /// The share of a contig's bases that are G or C.
    pub(crate) fn gc(&self, contig: usize) -> f64 {
        gc_share(&self.contigs[contig])
    }
}

impl ReadFiles {
    /// Checks that each file begins with a read. A pipe can be read only once, so it has to wait.
    pub(crate) fn open(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let files = Self(paths.iter().map(|path| path.as_ref().into()).collect());
        let mut may_hold_reads = false;
        for path in &files.0 {
            input::check(path)?;
            may_hold_reads |= !is_regular(path)
                || Records::new(input::open(path)?)?.read(&mut Record::default())?;
        }
        if !may_hold_reads && !paths.is_empty() {
            return Err(Error::in_file(files.name(), "no reads: the input is empty"));
        }
        Ok(files)
    }

    /// Whether the files can be visited more than once: none is stdin or a pipe.
    fn can_be_read_twice(&self) -> bool {
        self.0.iter().all(|path| is_regular(path))
    }

    /// Shows `visit` every read of every file, in order. A fault that it returns ends the pass, as
    /// an error that names the file and the record's place.
    fn for_each_record(
        &self,
        progress: &dyn Progress,
        mut visit: impl FnMut(&Record) -> std::result::Result<(), String>,
    ) -> Result<()> {
        let mut record = Record::default();
        for path in &self.0 {
            progress.stage(&format!("reading {}", input::name_of(path)), None);
            let mut records = Records::new(input::open(path)?)?;
            while records.read(&mut record)? {
                visit(&record).map_err(|fault| records.error(&record, fault))?;
            }
        }
        Ok(())
    }

    /// Spells the contigs in one pass over the files, holding no other bases.
    pub(crate) fn spell(&self, layout: &Layout, progress: &dyn Progress) -> Result<Sequences> {
        if let Some(mixture) = Delivery::new(&self.0, &self.0).mixture() {
            progress.warn(&format!("{mixture}; `assemble` keeps samples apart"));
        }
        let mut speller = Speller::new(layout);
        self.for_each_record(progress, |record| speller.take(record))?;
        speller.finish(&self.name())
    }

    fn name(&self) -> String {
        match &self.0[..] {
            [only] => input::name_of(only),
            all => format!("the {} files of reads", all.len()),
        }
    }
}

impl Bases for ReadFiles {
    /// A read that is missing, or has another length, is passed over. Spelling then reports it.
    fn each(&self, reads: &Reads, visit: &mut dyn FnMut(ReadId, &[u8])) -> Result<bool> {
        if !self.can_be_read_twice() {
            return Ok(false);
        }
        self.for_each_record(&Silent, |record| {
            let read = reads.find(&record.name);
            let read = read.filter(|&read| reads.length(read) as usize == record.bases.len());
            read.into_iter().for_each(|read| visit(read, &record.bases));
            Ok(())
        })?;
        Ok(true)
    }
}

/// Some systems open `/dev/stdin` and `/dev/fd/N` where the last reader stopped, even on a file.
fn is_regular(path: &Path) -> bool {
    let is_descriptor = path == Path::new("/dev/stdin") || path.starts_with("/dev/fd");
    !input::is_dash(path) && !is_descriptor && path.is_file()
}

/// A tile, and where its bases go.
struct Piece {
    tile: Tile,
    contig: usize,
    offset: usize,
}

struct Speller<'a> {
    layout: &'a Layout,
    /// Sorted by read.
    pieces: Vec<Piece>,
    /// Which reads of the layout have come by.
    found: Vec<bool>,
    sequences: Sequences,
}

impl<'a> Speller<'a> {
    fn new(layout: &'a Layout) -> Self {
        let (mut pieces, mut contigs) = (Vec::new(), Vec::new());
        for (index, contig) in layout.contigs.iter().enumerate() {
            let mut offset = 0;
            for &tile in &contig.tiles {
                pieces.push(Piece { tile, contig: index, offset });
                offset += tile.bases as usize;
            }
            contigs.push(vec![0; offset]);
        }
        pieces.short_sort_by_key(|piece| piece.tile.read);
        let sequences = Sequences::of(contigs);
        Self { layout, pieces, found: vec![false; layout.reads.len()], sequences }
    }

    fn take(&mut self, record: &Record) -> std::result::Result<(), String> {
        let (name, length) = (&record.name, record.bases.len() as u32);
        let repeated = |first| {
            Err(format!(
                "read {name} appears twice, with length {first} and then {length}; give each read \
                 only once, or make the names unique (`seqkit rename`) and overlap again"
            ))
        };
        let Some(read) = self.layout.reads.find(name) else {
            let Absent { reads, bases } = &mut self.sequences.absent;
            *reads += 1;
            *bases += if is_low_complexity(&record.bases) { 0 } else { length.into() };
            return self.sequences.unseen.insert(name.clone(), length).map_or(Ok(()), repeated);
        };
        let expected = self.layout.reads.length(read);
        if std::mem::replace(&mut self.found[read.index()], true) {
            return repeated(expected);
        }
        if length != expected {
            return Err(format!(
                "read {name} has length {length} here but {expected} in the PAF; give the reads \
                 that were overlapped, or overlap again after trimming or renaming"
            ));
        }
        let first = self.pieces.partition_point(|piece| piece.tile.read < read);
        for piece in self.pieces[first..].iter().take_while(|piece| piece.tile.read == read) {
            let to = &mut self.sequences.contigs[piece.contig][piece.offset..];
            copy_bases(piece.tile, &record.bases, &mut to[..piece.tile.bases as usize]).map_err(
                |byte| format!("read {name} holds '{}', which is no base", byte.escape_ascii()),
            )?;
        }
        Ok(())
    }

    fn finish(self, files: &str) -> Result<Sequences> {
        let reads = &self.layout.reads;
        let mut missing = reads.ids().filter(|read| !self.found[read.index()]);
        let Some(example) = missing.next() else { return Ok(self.sequences) };
        let instead = self.sequences.unseen.keys().next();
        let message = format!(
            "{} of the PAF's {} reads are missing, such as {}{}; give -f all the reads that were overlapped",
            missing.count() + 1,
            reads.len(),
            reads.name(example),
            instead
                .map(|name| format!(", while others are there, such as {name}"))
                .unwrap_or_default(),
        );
        Err(Error::in_file(files, message))
    }
}

/// Fills `to` with a tile's share of `read`, as DNA. Fails with a byte that is no letter.
fn copy_bases(tile: Tile, read: &[u8], to: &mut [u8]) -> std::result::Result<(), u8> {
    let start = if tile.strand.is_reverse() { tile.used.end - tile.bases } else { tile.used.start };
    let from = &read[start as usize..][..to.len()];
    if let Some(&byte) = from.iter().find(|byte| !byte.is_ascii_alphabetic()) {
        return Err(byte);
    }
    for (to, from) in to.iter_mut().zip(from) {
        let base = from.to_ascii_uppercase();
        *to = if base == b'U' { b'T' } else { base };
    }
    if tile.strand.is_reverse() {
        to.reverse();
        to.iter_mut().for_each(|base| *base = complement(*base));
    }
    Ok(())
}

/// Writes each contig's bases on one line.
pub(crate) fn write_fasta(
    out: &mut dyn Write,
    layout: &Layout,
    sequences: &Sequences,
    primary_only: bool,
) -> io::Result<()> {
    let contigs = layout.contigs.iter().zip(&sequences.contigs);
    for (contig, bases) in contigs.filter(|(it, _)| !primary_only || it.role == Role::Primary) {
        let Contig { name, length, depth, copies, .. } = contig;
        let (circular, role) = (contig.shape == Shape::Circular, contig.role.as_str());
        write!(out, ">{name} length={length} depth={depth:.1} circular={circular}")?;
        writeln!(out, " role={role} copies={copies}")?;
        out.write_all(bases)?;
        writeln!(out)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::{ReadId, Span, Strand};

    #[test]
    fn only_files_on_disk_can_be_read_twice() {
        let reads = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/lambda.fa.gz");
        let twice = |paths: &[&str]| ReadFiles::open(paths).unwrap().can_be_read_twice();
        assert!(twice(&[reads]));
        assert!(!twice(&[reads, "-"]) && !twice(&[reads, "/dev/null"]));
    }

    #[test]
    fn a_tile_gives_the_first_bases_along_its_strand() {
        let spelt = |strand, read: &[u8]| {
            let tile = Tile { read: ReadId(0), strand, used: Span { start: 1, end: 7 }, bases: 4 };
            let mut bases = [0; 4];
            copy_bases(tile, read, &mut bases).map(|()| bases)
        };
        assert_eq!(spelt(Strand::Forward, b"NaacguRN"), Ok(*b"AACG"));
        assert_eq!(spelt(Strand::Reverse, b"NaacguRN"), Ok(*b"YACG"));
        assert_eq!(spelt(Strand::Forward, b"Na-cguRN"), Err(b'-'));
    }
}

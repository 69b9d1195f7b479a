//! Reading overlaps from PAF.
//!
//! Each thread reads a chunk of lines, parses it, and hands the batch to a collector. At a stream
//! they take turns, so one inflates or waits on the pipe while the others parse.

mod batch;
mod chunks;
mod collector;
mod ending;
mod line;
mod locks;
mod roles;
mod scan;
mod seeds;

use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, RwLock};

use batch::Batch;
use chunks::{Chunk, Chunks, Fault, MAX_LINE_BYTES};
use collector::Collector;
pub(super) use ending::Endings;
pub(crate) use line::{quoted, read_name};
use roles::Roles;
use seeds::SeedSample;

use super::input::{self, Input};
use super::kind::{Kind, OVERLAP_COMMAND};
use crate::overlap::store::{Builder, NameTable};
use crate::overlap::{Overlaps, ReadOptions};
use crate::{Error, Progress, Result};

/// Reading and collecting take turns, so more parsers than this would only wait.
const MAX_PARSERS: usize = 8;

/// Parsers wait rather than get more than this many chunks ahead of the slowest.
const MAX_BACKLOG: usize = 64;

/// While the collector is busy, a parser goes on until it holds this many batches. Taking in a new
/// page of memory can keep the collector for as long as parsing them takes.
const MAX_HELD: usize = 8;

/// Enough lines for a vote on whether hits have a mapping quality, and to show their tags.
pub(super) const SAMPLE_BYTES: usize = 8 << 10;

impl Overlaps {
    /// Reads PAF files, plain or compressed; `-` is stdin. The result is the same for any order of
    /// files, lines and pairs.
    pub fn from_paths(
        paths: &[impl AsRef<Path>],
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        read_with_hint(paths, options, progress).map(|(overlaps, _)| overlaps)
    }

    /// Reads PAF, plain or compressed, from a `source` that errors call `name`.
    pub fn from_reader(
        name: &str,
        source: impl Read + Send,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut reader = Reader::new(options, progress);
        reader.read(Input::new(name, source)?)?;
        reader.finish(name)
    }
}

/// [`Overlaps::from_paths`], and a line that names cheaper flags for minimap2 if the reads allow them.
pub(crate) fn read_with_hint(
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    progress: &dyn Progress,
) -> Result<(Overlaps, Option<String>)> {
    paths.iter().try_for_each(|path| input::check(path.as_ref()))?;
    let mut reader = Reader::new(options, progress);
    for path in paths {
        reader.read(input::open(path.as_ref())?)?;
    }
    let hint = reader.seeds.hint();
    let overlaps = reader.finish(&match paths {
        [only] => input::name_of(only.as_ref()),
        _ => format!("the {} PAF files", paths.len()),
    })?;
    Ok((overlaps, hint))
}

/// What is kept from one file to the next.
struct Reader<'a> {
    table: RwLock<NameTable>,
    builder: Builder,
    roles: Roles,
    seeds: SeedSample,
    progress: &'a dyn Progress,
}

impl<'a> Reader<'a> {
    fn new(options: &ReadOptions, progress: &'a dyn Progress) -> Self {
        let builder = Builder::new(options);
        let (roles, seeds) = Default::default();
        Self { table: RwLock::default(), builder, roles, seeds, progress }
    }

    fn read(&mut self, input: Input<'_>) -> Result<()> {
        let file = input.name().to_owned();
        self.progress.stage(&format!("reading {file}"), input.size());
        let mut input = input.with_line_feeds()?;
        if let Some(kind) = input.kind()?.filter(|&kind| kind != Kind::Paf) {
            return Err(kind.mistaken_for("PAF overlaps", &file));
        }
        self.roles.sample(input.peek(SAMPLE_BYTES)?);
        self.seeds.add(input.peek(seeds::SAMPLE_BYTES)?);
        let collector = Collector::new(&file, &self.table, &mut self.builder, &mut self.roles);
        let pipeline = Pipeline {
            file: &file,
            endings: Endings::of(input.peek(SAMPLE_BYTES)?),
            chunks: Chunks::new(input),
            table: &self.table,
            collector: Mutex::new(collector),
            delivered: Condvar::new(),
            progress: self.progress,
        };
        pipeline.run()
    }

    fn finish(self, files: &str) -> Result<Overlaps> {
        let table = self.table.into_inner().unwrap_or_else(PoisonError::into_inner);
        let refused = |fault: String| Err(Error::in_file(files, fault));
        if table.reads().is_empty() {
            return refused(format!(
                "no overlaps: the input is empty; check that {OVERLAP_COMMAND} ran to its end"
            ));
        }
        if let Some(evidence) = self.roles.mapping(table.reads()) {
            return refused(format!(
                "these are reads mapped to a reference, not overlaps ({evidence}); give that to \
                 --truth, and make overlaps with {OVERLAP_COMMAND}"
            ));
        }
        self.progress.stage("sorting overlaps", None);
        let overlaps = self.builder.finish(table);
        if overlaps.is_empty() {
            return refused(format!(
                "no overlaps: none of the {} reads matches another; make overlaps with {OVERLAP_COMMAND}",
                overlaps.reads.len(),
            ));
        }
        let (records, kept, reads) = (overlaps.records_read, overlaps.len(), overlaps.reads.len());
        self.progress
            .note(&format!("{records} PAF records gave {kept} overlaps between {reads} reads"));
        Ok(overlaps)
    }
}

/// What the parsers of one file share.
struct Pipeline<'a> {
    file: &'a str,
    endings: Endings,
    chunks: Chunks<'a>,
    table: &'a RwLock<NameTable>,
    collector: Mutex<Collector<'a>>,
    delivered: Condvar,
    progress: &'a dyn Progress,
}

impl Pipeline<'_> {
    fn run(&self) -> Result<()> {
        loop {
            rayon::scope(|scope| {
                for _ in 1..rayon::current_num_threads().min(MAX_PARSERS) {
                    scope.spawn(|_| self.parse_until_paused());
                }
                self.parse_until_paused();
            });
            let mut collector = locks::lock(&self.collector);
            collector.fault.take().map_or(Ok(()), Err)?;
            if self.chunks.have_ended() {
                return Ok(());
            }
            // Between rounds, because compacting needs the threads that parse.
            collector.builder.compact(locks::read(self.table).reads());
        }
    }

    fn parse_until_paused(&self) {
        let mut chunk = Chunk::default();
        let (mut expected, mut held) = (0, Vec::new());
        while let Some((number, filled)) = self.chunks.next(&mut chunk) {
            let parsed = || Batch::parse(chunk.padded(), expected, self.table);
            let batch = match filled {
                Ok(()) if chunk.ends_mid_line => Ok(self.unended(parsed(), chunk.last_line())),
                Ok(()) => Ok(parsed()),
                Err(Fault::Io(source)) => Err(Error::io(self.file, source)),
                Err(Fault::LongLine) => Ok(before_long_line(parsed())),
            };
            expected = batch.as_ref().map_or(0, |batch| batch.records.len());
            self.progress.advance(chunk.len() as u64);
            held.push((number, batch));
            let collector = match self.collector.try_lock() {
                Ok(collector) => collector,
                Err(_) if held.len() < MAX_HELD => continue,
                Err(_) => locks::lock(&self.collector),
            };
            if self.deliver(collector, &mut held).is_break() {
                return;
            }
        }
        let _ = self.deliver(locks::lock(&self.collector), &mut held);
    }

    /// Refuses or warns of a `batch` whose `last` line has no line end.
    fn unended(&self, mut batch: Batch, last: &[u8]) -> Batch {
        batch.fault = batch.fault.or(self.endings.check(last).err());
        if batch.fault.is_none() {
            self.progress.warn(&input::unended(self.file));
        }
        batch
    }

    /// Waits while too many batches are ahead of their turn. Breaks if parsing should pause.
    fn deliver(
        &self,
        mut collector: MutexGuard<'_, Collector<'_>>,
        batches: &mut Vec<(u64, Result<Batch>)>,
    ) -> ControlFlow<()> {
        let was_blocked = collector.backlog() > MAX_BACKLOG;
        batches.drain(..).for_each(|(number, batch)| collector.deliver(number, batch));
        if was_blocked {
            self.delivered.notify_all();
        }
        let is_blocked = |it: &mut Collector| it.backlog() > MAX_BACKLOG && it.fault.is_none();
        let collector = self.delivered.wait_while(collector, is_blocked);
        match collector.unwrap_or_else(PoisonError::into_inner).wants_pause() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

fn before_long_line(mut batch: Batch) -> Batch {
    let limit = MAX_LINE_BYTES >> 20;
    batch.fault.get_or_insert_with(|| {
        batch.lines += 1;
        format!("the line passes the limit of {limit} MiB; drop the tags with `cut -f1-12`")
    });
    batch
}

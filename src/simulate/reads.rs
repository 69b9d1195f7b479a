//! Overlaps between reads of a made-up genome, computed from where the reads lie.

mod bases;
mod genome;
mod lineage;
mod matching;
mod options;
mod piece;
mod sampler;
mod seeding;
#[cfg(test)]
mod tests;
mod truth;

use std::io::{self, Write};
use std::ops::Range;

use genome::Genome;
use matching::{Index, Match};
pub(crate) use options::{
    Accuracy, Amplicon, Arrangement, Edit, EditKind, Form, Options, Relative, Repeat, Replicon,
    Site,
};
use rand::RngExt;
use rayon::prelude::*;
use sampler::{Read, Sample};
use seeding::Seeding;

use crate::Result;
use crate::random::{Generator, generator};

/// Reads that are worked on at a time: enough to busy the threads, and little memory at any depth.
const BATCH: usize = 512;

/// A match that the overlapper has found, and its count of matching bases.
type Reported = (Match, u64);

/// Reads, and where they came from.
pub(crate) struct Simulation {
    options: Options,
    genome: Genome,
    sample: Sample,
    seeding: Seeding,
}

impl Simulation {
    pub(crate) fn new(options: Options) -> Result<Self> {
        let mut random = generator(options.seed, 0);
        let genome = Genome::new(&options, &mut random)?;
        let sample = Sample::new(&options, &genome, random)?;
        Ok(Self { seeding: Seeding::new(&options), options, genome, sample })
    }

    pub(crate) fn reads(&self) -> usize {
        self.sample.reads.len()
    }

    /// Writes the PAF of all reads against all: each pair in one direction, grouped by query.
    pub(crate) fn write_overlaps(&self, out: &mut dyn Write) -> io::Result<()> {
        let reads = &self.sample.reads;
        let pieces = reads.iter().map(|read| self.sample.pieces(read, &self.genome));
        let index = Index::new(pieces, self.options.max_indel);
        let mut random = generator(self.options.seed, 1);
        for first in (0..reads.len()).step_by(BATCH) {
            let queries = (first..reads.len().min(first + BATCH)).into_par_iter();
            let exact: Vec<_> = queries.clone().map(|query| self.matches(&index, query)).collect();
            let mut report = |(agreement, found)| self.as_reported(found, agreement, &mut random);
            let reported: Vec<Vec<_>> = exact
                .into_iter()
                .map(|it| it.into_iter().filter_map(&mut report).collect())
                .collect();
            let lines = queries.zip(reported).map(|(query, found)| self.lines(query, &found));
            lines.collect::<Vec<_>>().iter().try_for_each(|text| out.write_all(text))?;
        }
        Ok(())
    }

    /// Each match of a read, after the chance that the two reads agree at a base of one copy.
    fn matches(&self, index: &Index, query: usize) -> Vec<(f64, Match)> {
        let reads = &self.sample.reads;
        let identity = |read: usize| 1.0 - f64::from(reads[read].error);
        let agreement = |target: u32| identity(query) * identity(target as usize);
        let pieces = self.sample.pieces(&reads[query], &self.genome);
        let junk = self
            .sample
            .fragments(&reads[query])
            .filter(|it| it.1.sequence as usize == self.genome.junk());
        let slipped =
            junk.map(|(at, junk)| Match::slipped(query as u32, at..at + junk.range().end));
        let matches = index.matches(query as u32, pieces, |target, [ours, theirs]| {
            self.seeding.kept(agreement(target), self.genome.lineage.identity(ours, theirs))
        });
        matches.into_iter().chain(slipped).map(|found| (agreement(found.target), found)).collect()
    }

    /// An overlapper stops short of a match's ends, and misses some matches.
    fn as_reported(
        &self,
        mut found: Match,
        agreement: f64,
        random: &mut Generator,
    ) -> Option<Reported> {
        let kept = found.worth / found.lengths()[0] as f64;
        let [head, tail] = [(); 2].map(|()| random.random_range(0..=self.options.jitter).into());
        found.shorten(head, tail);
        let [len, _] = found.lengths();
        if random.random_bool(self.options.missed) || len < self.options.min_overlap.into() {
            return None;
        }
        Some((found, self.seeding.matches(len as f64, agreement, kept, random)?))
    }

    fn lines(&self, query: usize, reported: &[Reported]) -> Vec<u8> {
        let (reads, mut text) = (&self.sample.reads, Vec::with_capacity(96 * reported.len()));
        for (found, matches) in reported {
            push_read(&mut text, &reads[query], &found.on_query);
            text.extend_from_slice(if found.strand.is_reverse() { b"-\t" } else { b"+\t" });
            push_read(&mut text, &reads[found.target as usize], &found.on_target);
            push_number(&mut text, *matches);
            push_number(&mut text, found.lengths()[1] as u64);
            text.extend_from_slice(b"0\n");
        }
        text
    }

    /// Writes the PAF of reads against the reference, with a line for each collinear part of a read.
    pub(crate) fn write_truth(&self, out: &mut dyn Write) -> io::Result<()> {
        let (mut line, max_indel) = (Vec::new(), self.options.max_indel.into());
        for read in &self.sample.reads {
            let fragments = self.sample.fragments(read);
            for (at, fragment) in
                fragments.filter(|it| (it.1.sequence as usize) < self.genome.adapter())
            {
                for part in truth::alignments(&self.genome, at, fragment, max_indel) {
                    let (reference, Range { start, end }) = (part.reference, part.on_reference);
                    let (size, len) = (reference.tiling.len(), end - start);
                    line.clear();
                    push_read(&mut line, read, &part.on_read);
                    write!(line, "{}\t{}\t{size}\t{start}\t{end}\t", part.strand, reference.name)?;
                    writeln!(line, "{len}\t{len}\t60\ttp:A:P")?;
                    out.write_all(&line)?;
                }
            }
        }
        Ok(())
    }

    /// Writes the reads as FASTA.
    pub(crate) fn write_reads(&self, out: &mut dyn Write) -> io::Result<()> {
        let spelt = |read: &Read| {
            let random = &mut generator(self.options.seed, read.name);
            bases::of_read(
                read,
                self.sample.pieces(read, &self.genome),
                &self.genome.lineage,
                self.options.biased_errors,
                random,
            )
        };
        for batch in self.sample.reads.chunks(BATCH) {
            for (read, letters) in batch.iter().zip(batch.par_iter().map(spelt).collect::<Vec<_>>())
            {
                writeln!(out, ">{:016x}", read.name)?;
                out.write_all(&letters)?;
                writeln!(out)?;
            }
        }
        Ok(())
    }

    /// Writes as FASTA the sequences that the truth names.
    pub(crate) fn write_reference(&self, out: &mut dyn Write) -> io::Result<()> {
        for sequence in
            self.genome.sequences[..self.genome.adapter()].iter().filter(|it| it.original.is_none())
        {
            writeln!(out, ">{}", sequence.name)?;
            for &piece in sequence.tiling.pieces() {
                let letters = bases::of_piece(piece, &self.genome.lineage).map(bases::letter);
                out.write_all(&letters.collect::<Vec<_>>())?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

/// PAF's name, length, start and end, each with its tab.
fn push_read(text: &mut Vec<u8>, read: &Read, range: &Range<i64>) {
    let digit = |place: usize| b"0123456789abcdef"[(read.name >> (60 - 4 * place)) as usize % 16];
    text.extend_from_slice(&std::array::from_fn::<_, 16, _>(digit));
    text.push(b'\t');
    for position in [read.length.into(), range.start, range.end] {
        push_number(text, read.scaled(position));
    }
}

fn push_number(text: &mut Vec<u8>, number: u64) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    text.push(b'\t');
}

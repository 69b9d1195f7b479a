//! Draws reads from the genome's molecules.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::genome::{Genome, JUNK};
use super::options::{Accuracy, Form, Options, Replicon};
use super::piece::Piece;
use super::seeding::Seeding;
use crate::overlap::Strand;
use crate::random::{Generator, generator};
use crate::{Error, Result};

/// Ten times the reads of a human genome at 30x in 30 kb reads.
const MAX_READS: f64 = 3e7;

/// With a chimera's two parts, junk and length errors, a read stays below the limit for PAF.
const MAX_FRAGMENT: i64 = 1 << 27;

/// No read is shorter than this share of the median, as after the usual length filter.
const SHORTEST_SHARE: f64 = 0.1;

/// The standard deviation of the logarithm of a read's error rate.
const ERROR_SPREAD: f64 = 0.3;

/// Basecallers drop worse reads.
const MAX_ERROR: f64 = 0.35;

/// The weakest of a set of tiled amplicons yields this share of the strongest.
const WEAKEST_TILE: f64 = 0.25;

/// A stretch of one of the genome's sequences. On a circle it may end past the sequence's length.
#[derive(Clone, Copy)]
pub(super) struct Fragment {
    pub(super) sequence: u32,
    start: u32,
    len: u32,
    pub(super) strand: Strand,
}

impl Fragment {
    pub(super) fn range(&self) -> Range<i64> {
        self.start.into()..i64::from(self.start) + i64::from(self.len)
    }
}

/// Positions on a read are in bases of the genome, until [`Read::scaled`] applies its length error.
pub(super) struct Read {
    pub(super) name: u64,
    pub(super) length: u32,
    pub(super) error: f32,
    pub(super) stretch: f64,
    /// The bases of junk before the first fragment.
    head: u32,
    fragments: Range<u32>,
}

impl Read {
    pub(super) fn scaled(&self, position: i64) -> u64 {
        (position as f64 * self.stretch).round() as u64
    }
}

/// All reads, in the order of their names.
#[derive(Default)]
pub(super) struct Sample {
    pub(super) reads: Vec<Read>,
    fragments: Vec<Fragment>,
}

impl Sample {
    pub(super) fn new(options: &Options, genome: &Genome, random: Generator) -> Result<Self> {
        let replicons = || genome.sequences.iter().map(|sequence| &sequence.replicon);
        let expected: f64 = replicons().map(|replicon| expected_reads(replicon, options)).sum();
        if expected > MAX_READS {
            let message =
                format!("{expected:.0} reads pass the limit of {MAX_READS}; lower --depth");
            return Err(Error::Limit(message));
        }
        let error = Seeding::new(options).mean_error();
        let mut sampler = Sampler { options, genome, random, error, sample: Self::default() };
        for (sequence, replicon) in replicons().enumerate() {
            let (depth, size) = (options.depth * replicon.copies, i64::from(replicon.length));
            let mut wanted = depth * size as f64;
            while wanted > 0.0 {
                let fragments = sampler.molecule(sequence);
                wanted -= fragments.iter().map(|it| f64::from(it.len)).sum::<f64>();
                sampler.add_read(fragments);
            }
            for amplicon in &replicon.amplicons {
                // A relative may be shorter than the replicon that the amplicon was given for.
                let range = amplicon.range.start.min(size - 1)..amplicon.range.end.min(size);
                for _ in 0..(depth * amplicon.copies).ceil() as u64 {
                    let fragment = sampler.on_either_strand(sequence, range.clone());
                    sampler.add_read(vec![fragment]);
                }
            }
        }
        sampler.sample.reads.sort_unstable_by_key(|read| (read.name, read.fragments.start));
        Ok(sampler.sample)
    }

    /// A read's fragments, each with its place on the read.
    pub(super) fn fragments(&self, read: &Read) -> impl Iterator<Item = (i64, Fragment)> {
        let own = &self.fragments[read.fragments.start as usize..read.fragments.end as usize];
        own.iter().scan(i64::from(read.head), |end, &fragment| {
            *end += i64::from(fragment.len);
            Some((*end - i64::from(fragment.len), fragment))
        })
    }

    /// A read's pieces, in order.
    pub(super) fn pieces(&self, read: &Read, genome: &Genome) -> impl Iterator<Item = Piece> {
        self.fragments(read).flat_map(|(at, fragment)| {
            let tiling = &genome.sequences[fragment.sequence as usize].tiling;
            tiling.read(fragment.range(), fragment.strand, at)
        })
    }
}

fn expected_reads(replicon: &Replicon, options: &Options) -> f64 {
    let typical = match replicon.form {
        Form::Tiled { length, .. } => length,
        _ if replicon.whole => replicon.length,
        _ => options.read_length,
    };
    let per_depth = f64::from(replicon.length) / f64::from(typical.min(replicon.length));
    let amplicons: f64 = replicon.amplicons.iter().map(|amplicon| amplicon.copies).sum();
    options.depth * replicon.copies * (per_depth + amplicons)
}

struct Sampler<'a> {
    options: &'a Options,
    genome: &'a Genome,
    random: Generator,
    /// The mean error rate.
    error: f64,
    sample: Sample,
}

impl Sampler<'_> {
    /// What one molecule of a sequence yields: one fragment, or more if it turns at hairpins.
    fn molecule(&mut self, sequence: usize) -> Vec<Fragment> {
        let Replicon { length, form, whole, .. } = self.genome.sequences[sequence].replicon;
        let size = i64::from(length);
        let spread = self.options.length_spread * self.random.sample::<f64, _>(StandardNormal);
        let len = (!whole).then(|| self.of_median(spread.exp().max(SHORTEST_SHARE)));
        let shifted = |range: Range<i64>, by: i64| range.start + by..range.end + by;
        let range = match form {
            Form::Linear => self.on_line(size, len),
            Form::Cut { site, share } if self.random.random_bool(share) => {
                shifted(self.on_line(size, len), site.into())
            }
            Form::Circular | Form::Cut { .. } => self.on_circle(size, len),
            Form::Permuted { redundancy } => {
                let range = self.on_line(size + i64::from(redundancy), len);
                shifted(range, self.random.random_range(0..size))
            }
            Form::Tiled { length, step } => self.tile(size, length.into(), step.into()),
            Form::Hairpin => {
                let range = self.on_circle(2 * size, len);
                return self.round_hairpins(sequence, range);
            }
        };
        vec![self.on_either_strand(sequence, range)]
    }

    fn of_median(&self, share: f64) -> i64 {
        ((f64::from(self.options.read_length) * share) as i64).clamp(1, MAX_FRAGMENT)
    }

    /// Reads hang over the ends and are cut there, which keeps the depth even.
    fn on_line(&mut self, size: i64, len: Option<i64>) -> Range<i64> {
        let Some(len) = len else { return 0..size };
        let shortest = self.of_median(SHORTEST_SHARE).min(size);
        let start = self.random.random_range(shortest - len..=size - shortest);
        start.max(0)..size.min(start + len)
    }

    fn on_circle(&mut self, size: i64, len: Option<i64>) -> Range<i64> {
        let start = self.random.random_range(0..size);
        let longest = (size as f64 * self.options.laps).ceil() as i64;
        start..start + len.map_or(size, |len| len.min(longest))
    }

    /// One of the tiles, each as often as its primers are efficient. The last ends with the line.
    fn tile(&mut self, size: i64, length: i64, step: i64) -> Range<i64> {
        let last = (size - length).max(0);
        loop {
            let tile = self.random.random_range(0..=(last + step - 1) / step);
            let efficiency =
                generator(!self.options.seed, tile as u64).random_range(WEAKEST_TILE..=1.0);
            if self.random.random_bool(efficiency) {
                let start = last.min(tile * step);
                return start..size.min(start + length);
            }
        }
    }

    /// `range` is on the circle that the two strands form, the forward one first.
    fn round_hairpins(&self, sequence: usize, range: Range<i64>) -> Vec<Fragment> {
        let size = self.genome.sequences[sequence].tiling.len();
        let end = range.end.min(range.start + MAX_FRAGMENT);
        let passes = (range.start / size..=(end - 1) / size).map(|pass| {
            let (from, to) = ((range.start - pass * size).max(0), (end - pass * size).min(size));
            match pass % 2 {
                0 => self.fragment(sequence, from..to, Strand::Forward),
                _ => self.fragment(sequence, size - to..size - from, Strand::Reverse),
            }
        });
        passes.collect()
    }

    fn on_either_strand(&mut self, sequence: usize, range: Range<i64>) -> Fragment {
        let strand = Strand::from_reverse(self.random.random());
        self.fragment(sequence, range, strand)
    }

    fn fragment(&self, sequence: usize, range: Range<i64>, strand: Strand) -> Fragment {
        let start = (range.start % self.genome.sequences[sequence].tiling.len()) as u32;
        let len = (range.end - range.start).min(MAX_FRAGMENT) as u32;
        Fragment { sequence: sequence as u32, start, len, strand }
    }

    /// What follows `last` in a chimera or a fold-back read.
    fn sequel(&mut self, last: Fragment) -> Vec<Fragment> {
        let kind = self.random.random::<f64>();
        if kind < self.options.chimeras {
            return self.any_molecule();
        }
        if kind >= self.options.chimeras + self.options.fold_backs {
            return Vec::new();
        }
        // The other strand follows from where the first ended, for half its length or more.
        let (len, Range { start, end }) = (i64::from(last.len), last.range());
        let back = self.random.random_range(len - len / 2..=len);
        let start = if last.strand.is_reverse() { start } else { end - back };
        vec![self.fragment(last.sequence as usize, start..start + back, last.strand.flipped())]
    }

    /// A molecule of any sequence, each by its share of the bases.
    fn any_molecule(&mut self) -> Vec<Fragment> {
        let sequences = self.genome.sequences.iter();
        let masses = sequences.map(|it| it.replicon.copies * it.tiling.len() as f64);
        let mut left = self.random.random::<f64>() * masses.clone().sum::<f64>();
        let sequence = { masses }.position(|mass| {
            left -= mass;
            left < 0.0
        });
        self.molecule(sequence.unwrap_or(0))
    }

    /// A share of 0 draws no number, so that an option that is not used changes no read.
    fn happens(&mut self, share: f64) -> bool {
        share > 0.0 && self.random.random_bool(share)
    }

    fn junk(&mut self) -> Fragment {
        let bases = self.random.random_range(JUNK / 8..=JUNK);
        self.fragment(self.genome.junk(), 0..bases.into(), Strand::Forward)
    }

    /// A molecule between its adapters.
    fn ligated(&self, molecule: Vec<Fragment>) -> impl Iterator<Item = Fragment> + use<> {
        let Options { adapter, barcodes, .. } = *self.options;
        let on = |strand| self.fragment(self.genome.adapter(), 0..adapter.into(), strand);
        let (head, tail) = (on(Strand::Forward), barcodes.then(|| on(Strand::Reverse)));
        [head].into_iter().chain(molecule).chain(tail).filter(|fragment| fragment.len > 0)
    }

    /// Reads a molecule, with all that the library may add to it.
    fn add_read(&mut self, mut molecule: Vec<Fragment>) {
        molecule.extend(self.sequel(molecule[molecule.len() - 1]));
        let mut fragments: Vec<_> = self.ligated(molecule).collect();
        while self.happens(self.options.unsplit) {
            let next = self.any_molecule();
            fragments.extend(self.ligated(next));
        }
        if self.happens(self.options.junk_tails) {
            fragments.push(self.junk());
        }
        self.push_read(fragments);
        while self.happens(self.options.junk_reads) {
            let junk = self.junk();
            self.push_read(self.ligated(vec![junk]).collect());
        }
    }

    fn push_read(&mut self, fragments: Vec<Fragment>) {
        let [head, tail] = [(); 2].map(|()| self.random.random_range(0..=self.options.junk_ends));
        let (mut error, mut length_error) = (self.error, self.options.length_error);
        if let Accuracy::Identity(_) = self.options.accuracy {
            let normal: f64 = self.random.sample(StandardNormal);
            error = (error * (ERROR_SPREAD * (normal - ERROR_SPREAD / 2.0)).exp()).min(MAX_ERROR);
            // Only the surplus of insertions over deletions changes the length.
            length_error = length_error.min(error / 4.0);
        }
        let stretch = 1.0 + length_error * self.random.random_range(-1.0..=1.0);
        let length = head + fragments.iter().map(|fragment| fragment.len).sum::<u32>() + tail;
        let first = self.sample.fragments.len() as u32;
        self.sample.fragments.extend(fragments);
        self.sample.reads.push(Read {
            name: self.random.random(),
            length,
            error: error as f32,
            stretch,
            head,
            fragments: first..self.sample.fragments.len() as u32,
        });
    }
}

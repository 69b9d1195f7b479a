//! Overlaps between reads of a made-up genome, computed from where the reads lie.

mod genome;
mod matching;

use std::io::{self, Write};
use std::ops::Range;

use genome::{Genome, Piece};
use matching::{Index, Match};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::overlap::Strand;
use crate::random::{Generator, generator};
use crate::{Error, Result};

/// Ten times the reads of a human genome at 30x in 30 kb reads.
const MAX_READS: f64 = 3e7;

/// With a chimera's two parts, junk and length errors, a read stays below the limit for PAF.
const MAX_FRAGMENT: i64 = 1 << 27;

/// No read is shorter than this share of the median, as after the usual length filter.
const SHORTEST_SHARE: f64 = 0.1;

/// A chromosome or a plasmid.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Replicon {
    pub(crate) length: u32,
    pub(crate) circular: bool,
    /// Its depth is this many times [`Options::depth`].
    pub(crate) copies: f64,
}

/// A family of identical stretches.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Repeat {
    pub(crate) length: u32,
    pub(crate) copies: u32,
    pub(crate) arrangement: Arrangement,
    /// The index of the replicon with the first copy.
    pub(crate) replicon: usize,
    /// If there are any, the copies lie here and not at random.
    pub(crate) sites: Vec<Site>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrangement {
    Direct,
    /// Every other copy is reversed.
    Inverted,
    Tandem,
    /// The replicons get the copies in turn.
    Shared,
}

/// Where a copy of a repeat starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Site {
    pub(crate) replicon: usize,
    pub(crate) position: i64,
    pub(crate) strand: Strand,
}

/// The genome, the reads and the overlapper. The flags of `simulate reads` describe each.
#[derive(Debug, Clone)]
pub(crate) struct Options {
    pub(crate) replicons: Vec<Replicon>,
    pub(crate) repeats: Vec<Repeat>,
    pub(crate) depth: f64,
    pub(crate) read_length: u32,
    pub(crate) length_spread: f64,
    pub(crate) laps: f64,
    pub(crate) chimeras: f64,
    pub(crate) fold_backs: f64,
    pub(crate) junk_ends: u32,
    pub(crate) length_error: f64,
    pub(crate) jitter: u32,
    pub(crate) missed: f64,
    pub(crate) min_overlap: u32,
    pub(crate) match_share: f64,
    pub(crate) seed: u64,
}

/// A stretch of a replicon. On a circle it may end past the replicon's length.
#[derive(Clone)]
struct Fragment {
    replicon: usize,
    range: Range<i64>,
    strand: Strand,
}

impl Fragment {
    fn len(&self) -> i64 {
        self.range.end - self.range.start
    }
}

/// Positions are in bases of the genome, until [`Read::columns`] applies the read's length error.
struct Read {
    name: u64,
    length: i64,
    stretch: f64,
    /// Each with its place on the read.
    fragments: Vec<(i64, Fragment)>,
    pieces: Vec<Piece>,
}

impl Read {
    /// PAF's name, length, start and end.
    fn columns(&self, start: i64, len: i64) -> String {
        let [length, start, end] =
            [self.length, start, start + len].map(|at| (at as f64 * self.stretch).round() as u64);
        format!("{:016x}\t{length}\t{start}\t{end}", self.name)
    }
}

/// Reads, and where they came from.
pub(crate) struct Simulation {
    options: Options,
    reads: Vec<Read>,
}

impl Simulation {
    pub(crate) fn new(options: Options) -> Result<Self> {
        let bases =
            |replicon: &Replicon| options.depth * replicon.copies * f64::from(replicon.length);
        let typical = |replicon: &Replicon| f64::from(options.read_length.min(replicon.length));
        let expected: f64 = options.replicons.iter().map(|it| bases(it) / typical(it)).sum();
        if expected > MAX_READS {
            let message =
                format!("{expected:.0} reads pass the limit of {MAX_READS}; lower --depth");
            return Err(Error::Limit(message));
        }
        let mut random = generator(options.seed, 0);
        let genome = Genome::new(&options.replicons, &options.repeats, &mut random)?;
        let mut sampler = Sampler { options: &options, genome, random };
        let mut reads = Vec::new();
        for (index, replicon) in options.replicons.iter().enumerate() {
            let mut wanted = bases(replicon);
            while wanted > 0.0 {
                let fragment = sampler.fragment(index);
                wanted -= fragment.len() as f64;
                reads.push(sampler.read(fragment));
            }
        }
        reads.sort_by_key(|read| read.name);
        Ok(Self { options, reads })
    }

    pub(crate) fn reads(&self) -> usize {
        self.reads.len()
    }

    /// Writes the PAF of all reads against all: each pair in one direction, grouped by query.
    pub(crate) fn write_overlaps(&self, out: &mut dyn Write) -> io::Result<()> {
        let index = Index::new(self.reads.iter().map(|read| &read.pieces[..]));
        let mut random = generator(self.options.seed, 1);
        for (number, query) in self.reads.iter().enumerate() {
            for exact in index.matches(number, &query.pieces) {
                let Some(found) = self.as_reported(exact, &mut random) else { continue };
                let Match { start, len, strand, .. } = found;
                let target = self.reads[found.target].columns(found.target_start(), len);
                let (query, matches) =
                    (query.columns(start, len), len as f64 * self.options.match_share);
                writeln!(out, "{query}\t{strand}\t{target}\t{}\t{len}\t0", matches.ceil() as u64)?;
            }
        }
        Ok(())
    }

    /// An overlapper stops short of a match's ends, and misses some matches.
    fn as_reported(&self, mut found: Match, random: &mut Generator) -> Option<Match> {
        let [head, tail] =
            [(); 2].map(|()| i64::from(random.random_range(0..=self.options.jitter)));
        found.start += head;
        found.len -= head + tail;
        let is_missed = random.random_bool(self.options.missed);
        (!is_missed && found.len >= self.options.min_overlap.into()).then_some(found)
    }

    /// Writes the PAF of reads against replicons, with a line for each part of a chimera or fold-back.
    pub(crate) fn write_truth(&self, out: &mut dyn Write) -> io::Result<()> {
        for read in &self.reads {
            for (at, fragment) in &read.fragments {
                let Fragment { replicon, range: Range { start, end }, strand } = *fragment;
                let (len, size) = (fragment.len(), self.options.replicons[replicon].length);
                write!(out, "{}\t{strand}\treplicon{}\t", read.columns(*at, len), replicon + 1)?;
                writeln!(out, "{size}\t{start}\t{end}\t{len}\t{len}\t60\ttp:A:P")?;
            }
        }
        Ok(())
    }
}

struct Sampler<'a> {
    options: &'a Options,
    genome: Genome,
    random: Generator,
}

impl Sampler<'_> {
    fn fragment(&mut self, replicon: usize) -> Fragment {
        let Options { read_length, length_spread, laps, .. } = *self.options;
        let Replicon { length, circular, .. } = self.options.replicons[replicon];
        let size = i64::from(length);
        let share = (length_spread * self.random.sample::<f64, _>(StandardNormal)).exp();
        let of_median =
            |share: f64| ((f64::from(read_length) * share) as i64).clamp(1, MAX_FRAGMENT);
        let len = of_median(share.max(SHORTEST_SHARE));
        let range = if circular {
            let start = self.random.random_range(0..size);
            start..start + len.min((f64::from(length) * laps).ceil() as i64)
        } else {
            // Reads hang over the ends and are cut there, which keeps the depth even.
            let shortest = of_median(SHORTEST_SHARE).min(size);
            let start = self.random.random_range(shortest - len..=size - shortest);
            start.max(0)..size.min(start + len)
        };
        Fragment { replicon, range, strand: Strand::from_reverse(self.random.random()) }
    }

    /// What follows `first` in a chimera or a fold-back read.
    fn second_fragment(&mut self, first: &Fragment) -> Option<Fragment> {
        let (kind, replicons) = (self.random.random::<f64>(), &self.options.replicons);
        if kind < self.options.chimeras {
            let mass = |replicon: &Replicon| replicon.copies * f64::from(replicon.length);
            let mut left = self.random.random::<f64>() * replicons.iter().map(mass).sum::<f64>();
            let replicon = replicons.iter().position(|replicon| {
                left -= mass(replicon);
                left < 0.0
            });
            return Some(self.fragment(replicon.unwrap_or(0)));
        }
        if kind >= self.options.chimeras + self.options.fold_backs {
            return None;
        }
        // The other strand follows from where the first ended, for half its length or more.
        let (len, Range { start, end }) = (first.len(), first.range.clone());
        let back = self.random.random_range(len - len / 2..=len);
        let start = if first.strand.is_reverse() { start } else { end - back };
        let start = start % i64::from(replicons[first.replicon].length);
        Some(Fragment { range: start..start + back, strand: first.strand.flipped(), ..*first })
    }

    fn read(&mut self, first: Fragment) -> Read {
        let second = self.second_fragment(&first);
        let [head, tail] = [(); 2].map(|()| self.random.random_range(0..=self.options.junk_ends));
        let error = self.options.length_error * self.random.random_range(-1.0..=1.0);
        let (mut fragments, mut pieces, mut at) = (Vec::new(), Vec::new(), i64::from(head));
        for fragment in [Some(first), second].into_iter().flatten() {
            let Fragment { replicon, range, strand } = fragment.clone();
            pieces.extend(self.genome.pieces(replicon, range, strand, at));
            let len = fragment.len();
            fragments.push((at, fragment));
            at += len;
        }
        let length = at + i64::from(tail);
        Read { name: self.random.random(), length, stretch: 1.0 + error, fragments, pieces }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn options(seed: u64) -> Options {
        let replicon = |length, circular| Replicon { length, circular, copies: 1.0 };
        let site = |replicon, position, strand| Site { replicon, position, strand };
        let repeat = |length, arrangement, sites| Repeat {
            length,
            copies: 3,
            arrangement,
            replicon: 0,
            sites,
        };
        let inverted = vec![site(0, 10, Strand::Forward), site(0, 40, Strand::Reverse)];
        let shared = vec![site(0, 70, Strand::Forward), site(1, 0, Strand::Reverse)];
        Options {
            replicons: vec![replicon(200, false), replicon(25, true)],
            repeats: vec![
                repeat(20, Arrangement::Direct, inverted),
                repeat(9, Arrangement::Direct, shared),
                repeat(7, Arrangement::Tandem, Vec::new()),
            ],
            depth: 4.0,
            read_length: 40,
            length_spread: 0.4,
            laps: 2.5,
            chimeras: 0.2,
            fold_backs: 0.2,
            junk_ends: 3,
            length_error: 0.0,
            jitter: 0,
            missed: 0.0,
            min_overlap: 1,
            match_share: 1.0,
            seed,
        }
    }

    /// The read spelt in an alphabet with a letter for each base of each source; 0 is junk, and
    /// negation complements.
    fn spelt(read: &Read, genome: &[Vec<i64>]) -> Vec<i64> {
        let mut letters = vec![0; read.length as usize];
        for (at, fragment) in &read.fragments {
            let replicon = &genome[fragment.replicon];
            let along = fragment.range.clone().map(|at| replicon[at as usize % replicon.len()]);
            let along: Vec<_> = match fragment.strand {
                Strand::Forward => along.collect(),
                Strand::Reverse => along.rev().map(|letter| -letter).collect(),
            };
            letters[*at as usize..][..along.len()].copy_from_slice(&along);
        }
        letters
    }

    fn spelt_genome(options: &Options) -> Vec<Vec<i64>> {
        let random = &mut generator(options.seed, 0);
        let genome = Genome::new(&options.replicons, &options.repeats, random).unwrap();
        let letters = |piece: Piece| {
            let sign = if piece.strand.is_reverse() { -1 } else { 1 };
            let mut letters: Vec<_> = (1..=piece.len)
                .map(|n| sign * (piece.source as i64 * 1000 + piece.from + n))
                .collect();
            letters.sort_unstable();
            letters
        };
        let whole = |(index, replicon): (usize, &Replicon)| {
            let pieces = genome.pieces(index, 0..replicon.length.into(), Strand::Forward, 0);
            pieces.into_iter().flat_map(letters).collect()
        };
        options.replicons.iter().enumerate().map(whole).collect()
    }

    /// Every maximal run of equal letters, as its start on each read and its length.
    fn runs(query: &[i64], target: &[i64], strand: Strand) -> Vec<(i64, i64, i64)> {
        let step = if strand.is_reverse() { -1 } else { 1 };
        let equal = |x: i64, y: i64| {
            let pair = query.get(x as usize).zip(target.get(y as usize));
            pair.is_some_and(|(&ours, &theirs)| ours != 0 && ours == step * theirs)
        };
        let all =
            (0..query.len() as i64).flat_map(|x| (0..target.len() as i64).map(move |y| (x, y)));
        let starts = all.filter(|&(x, y)| equal(x, y) && !equal(x - 1, y - step));
        let measured = starts.map(|(x, y)| {
            let len = (0..).take_while(|n| equal(x + n, y + step * n)).count() as i64;
            (x, y.min(y + step * (len - 1)), len)
        });
        measured.collect()
    }

    #[test]
    fn the_overlaps_are_the_maximal_runs_of_equal_bases() {
        for seed in 0..8 {
            let genome = spelt_genome(&options(seed));
            let simulation = Simulation::new(options(seed)).unwrap();
            let mut expected = BTreeSet::new();
            for (index, query) in simulation.reads.iter().enumerate() {
                for target in &simulation.reads[index..] {
                    for strand in [Strand::Forward, Strand::Reverse] {
                        for (x, y, len) in
                            runs(&spelt(query, &genome), &spelt(target, &genome), strand)
                        {
                            if query.name != target.name || x < y || (x == y && strand.is_reverse())
                            {
                                let (query, target) =
                                    (query.columns(x, len), target.columns(y, len));
                                expected.insert(format!(
                                    "{query}\t{strand}\t{target}\t{len}\t{len}\t0"
                                ));
                            }
                        }
                    }
                }
            }
            let mut paf = Vec::new();
            simulation.write_overlaps(&mut paf).unwrap();
            let mut found: Vec<_> = str::from_utf8(&paf).unwrap().lines().collect();
            found.sort_unstable();
            assert!(found.len() > 100);
            assert_eq!(found, Vec::from_iter(expected));
        }
    }

    #[test]
    fn a_repeat_that_does_not_fit_is_refused() {
        let mut options = options(0);
        options.repeats[2].copies = 30;
        let error = Simulation::new(options).err().unwrap();
        assert!(error.to_string().contains("repeat 3 does not fit"));
    }
}

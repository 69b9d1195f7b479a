//! A genome without bases: each stretch is a piece of some source, and equal pieces match.

use std::ops::Range;

use rand::RngExt;

use super::{Arrangement, Repeat, Replicon, Site};
use crate::overlap::Strand;
use crate::random::Generator;
use crate::{Error, Result};

/// Random places to try for a repeat's copy before the replicon counts as full.
const ATTEMPTS: usize = 1000;

/// A stretch of a replicon or a read that is a copy of a stretch of a source.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    /// Where it starts on the replicon or read.
    pub(super) at: i64,
    pub(super) len: i64,
    /// A replicon's own sequence, or after those a repeat's.
    pub(super) source: usize,
    /// Its lowest position in the source.
    pub(super) from: i64,
    pub(super) strand: Strand,
}

impl Piece {
    pub(super) fn end(&self) -> i64 {
        self.at + self.len
    }

    /// Where the source's `range`, which the piece must hold, starts on the replicon or read.
    pub(super) fn place_of(&self, range: &Range<i64>) -> i64 {
        match self.strand {
            Strand::Forward => self.at + range.start - self.from,
            Strand::Reverse => self.at + self.from + self.len - range.end,
        }
    }

    /// The part that lies within `range` of the replicon.
    fn within(&self, range: &Range<i64>) -> Option<Self> {
        let (at, end) = (self.at.max(range.start), self.end().min(range.end));
        let skipped = if self.strand.is_reverse() { self.end() - end } else { at - self.at };
        (at < end).then_some(Self { at, len: end - at, from: self.from + skipped, ..*self })
    }
}

pub(super) struct Genome {
    /// For each replicon, pieces that tile it in order.
    replicons: Vec<Vec<Piece>>,
}

impl Genome {
    /// Copies of repeats replace a replicon's own sequence, so its length stays as given.
    pub(super) fn new(
        replicons: &[Replicon],
        repeats: &[Repeat],
        random: &mut Generator,
    ) -> Result<Self> {
        let whole = |(source, replicon): (usize, &Replicon)| {
            vec![Piece {
                at: 0,
                len: replicon.length.into(),
                source,
                from: 0,
                strand: Strand::Forward,
            }]
        };
        let mut genome = Self { replicons: replicons.iter().enumerate().map(whole).collect() };
        let mut numbered: Vec<_> = repeats.iter().enumerate().collect();
        // Given sites come first, so that random ones keep clear of them.
        numbered.sort_by_key(|(_, repeat)| repeat.sites.is_empty());
        for (index, repeat) in numbered {
            if genome.add(repeat, replicons.len() + index, random).is_none() {
                return Err(Error::Usage(format!(
                    "repeat {} does not fit: each copy must lie inside a replicon, clear of all other copies",
                    index + 1
                )));
            }
        }
        Ok(genome)
    }

    fn add(&mut self, repeat: &Repeat, source: usize, random: &mut Generator) -> Option<()> {
        let len = i64::from(repeat.length);
        if !repeat.sites.is_empty() {
            return repeat.sites.iter().try_for_each(|&site| self.insert(site, len, source));
        }
        if repeat.arrangement == Arrangement::Tandem {
            let start = self.free_place(repeat.replicon, len * i64::from(repeat.copies), random)?;
            return (0..repeat.copies.into()).try_for_each(|copy: i64| {
                let position = start + copy * len;
                self.insert(
                    Site { replicon: repeat.replicon, position, strand: Strand::Forward },
                    len,
                    source,
                )
            });
        }
        (0..repeat.copies as usize).try_for_each(|copy| {
            let replicon = match repeat.arrangement {
                Arrangement::Shared => (repeat.replicon + copy) % self.replicons.len(),
                _ => repeat.replicon,
            };
            let strand =
                Strand::from_reverse(repeat.arrangement == Arrangement::Inverted && copy % 2 == 1);
            let position = self.free_place(replicon, len, random)?;
            self.insert(Site { replicon, position, strand }, len, source)
        })
    }

    fn length(&self, replicon: usize) -> Option<i64> {
        self.replicons.get(replicon)?.last().map(Piece::end)
    }

    /// The piece of the replicon's own sequence that holds all of `range`.
    fn unique_piece(&self, replicon: usize, range: &Range<i64>) -> Option<usize> {
        let pieces = self.replicons.get(replicon)?;
        let index = pieces.partition_point(|piece| piece.end() <= range.start);
        pieces.get(index).filter(|piece| piece.source == replicon && range.end <= piece.end())?;
        Some(index)
    }

    fn free_place(&self, replicon: usize, len: i64, random: &mut Generator) -> Option<i64> {
        let last = Some(self.length(replicon)? - len).filter(|&last| last >= 0)?;
        let mut starts = (0..ATTEMPTS).map(|_| random.random_range(0..=last));
        starts.find(|&start| self.unique_piece(replicon, &(start..start + len)).is_some())
    }

    fn insert(&mut self, site: Site, len: i64, source: usize) -> Option<()> {
        let copy = Piece { at: site.position, len, source, from: 0, strand: site.strand };
        let index = self.unique_piece(site.replicon, &(copy.at..copy.end()))?;
        let pieces = &mut self.replicons[site.replicon];
        let old = pieces[index];
        let parts = [old.within(&(0..copy.at)), Some(copy), old.within(&(copy.end()..old.end()))];
        pieces.splice(index..=index, parts.into_iter().flatten());
        Some(())
    }

    /// The pieces of `range`, which may go round a circle, read along `strand` and put at `at`.
    pub(super) fn pieces(
        &self,
        replicon: usize,
        range: Range<i64>,
        strand: Strand,
        at: i64,
    ) -> Vec<Piece> {
        let (pieces, length) = (&self.replicons[replicon], self.length(replicon).unwrap_or(1));
        let mut found = Vec::new();
        for lap in 0..=(range.end - 1) / length {
            let window = range.start - lap * length..range.end - lap * length;
            let first = pieces.partition_point(|piece| piece.end() <= window.start);
            found.extend(pieces[first..].iter().map_while(|piece| piece.within(&window)).map(
                |part| {
                    let offset = if strand.is_reverse() {
                        window.end - part.end()
                    } else {
                        part.at - window.start
                    };
                    Piece { at: at + offset, strand: part.strand ^ strand, ..part }
                },
            ));
        }
        found
    }
}

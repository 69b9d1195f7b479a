//! Sequences without bases: each stretch is a piece of some source, and pieces of one source match.

use std::ops::Range;

use super::lineage::Version;
use crate::overlap::Strand;

/// A stretch of a replicon or a read that is a copy of a stretch of a source.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    /// Where it starts on the replicon or read.
    pub(super) at: i64,
    pub(super) len: i64,
    /// A replicon's own sequence, or after those a repeat's or an insertion's.
    pub(super) source: usize,
    /// Its lowest position in the source.
    pub(super) from: i64,
    pub(super) strand: Strand,
    pub(super) version: Version,
}

impl Piece {
    /// The first `len` bases of a source, unchanged.
    pub(super) fn of(source: usize, len: i64) -> Self {
        Self { at: 0, len, source, from: 0, strand: Strand::Forward, version: Version::ORIGINAL }
    }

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

/// Pieces that make up a replicon, in order and without gaps.
#[derive(Debug, Clone, Default)]
pub(super) struct Tiling(Vec<Piece>);

impl Tiling {
    pub(super) fn of(source: usize, len: i64) -> Self {
        Self(vec![Piece::of(source, len)])
    }

    pub(super) fn len(&self) -> i64 {
        self.0.last().map_or(0, Piece::end)
    }

    pub(super) fn pieces(&self) -> &[Piece] {
        &self.0
    }

    pub(super) fn push(&mut self, piece: Piece) {
        self.0.push(Piece { at: self.len(), ..piece });
    }

    /// The index of the piece that holds all of `range`, if one does.
    pub(super) fn holder(&self, range: &Range<i64>) -> Option<usize> {
        let index = self.0.partition_point(|piece| piece.end() <= range.start);
        self.0.get(index).filter(|piece| range.end <= piece.end()).map(|_| index)
    }

    /// Lays `copy` over the piece at `index`, which must hold it.
    pub(super) fn overwrite(&mut self, index: usize, copy: Piece) {
        let old = self.0[index];
        let parts = [old.within(&(0..copy.at)), Some(copy), old.within(&(copy.end()..old.end()))];
        self.0.splice(index..=index, parts.into_iter().flatten());
    }

    /// The pieces of `range`, which may go round a circle, in order along `strand` and put at `at`.
    pub(super) fn read(&self, range: Range<i64>, strand: Strand, at: i64) -> Vec<Piece> {
        let mut found = Vec::new();
        for lap in 0..=(range.end - 1) / self.len() {
            let window = range.start - lap * self.len()..range.end - lap * self.len();
            let first = self.0.partition_point(|piece| piece.end() <= window.start);
            for part in self.0[first..].iter().map_while(|piece| piece.within(&window)) {
                let offset = match strand {
                    Strand::Forward => part.at - window.start,
                    Strand::Reverse => window.end - part.end(),
                };
                found.push(Piece { at: at + offset, strand: part.strand ^ strand, ..part });
            }
        }
        if strand.is_reverse() {
            found.reverse();
        }
        found
    }
}

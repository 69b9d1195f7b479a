//! The maximal collinear matches between reads, as an overlapper would find them.

use super::genome::Piece;
use crate::overlap::Strand;

/// A run of bases that a query shares with a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Match {
    pub(super) target: usize,
    pub(super) strand: Strand,
    /// Constant along a match: the target's position less the query's, or on opposite strands their sum.
    diagonal: i64,
    /// Where it starts on the query.
    pub(super) start: i64,
    pub(super) len: i64,
}

impl Match {
    /// The lowest position that it covers on the target.
    pub(super) fn target_start(&self) -> i64 {
        match self.strand {
            Strand::Forward => self.diagonal + self.start,
            Strand::Reverse => self.diagonal - self.start - self.len,
        }
    }

    fn between(query: &Piece, target: usize, piece: &Piece) -> Option<Self> {
        let shared =
            query.from.max(piece.from)..(query.from + query.len).min(piece.from + piece.len);
        let (start, on_target) = (query.place_of(&shared), piece.place_of(&shared));
        let (strand, len) = (query.strand ^ piece.strand, shared.end - shared.start);
        let diagonal =
            if strand.is_reverse() { on_target + start + len } else { on_target - start };
        (len > 0).then_some(Self { target, strand, diagonal, start, len })
    }
}

/// All reads' pieces, each with its read, by their place in their source.
pub(super) struct Index {
    pieces: Vec<(Piece, usize)>,
    longest: i64,
}

impl Index {
    pub(super) fn new<'a>(reads: impl Iterator<Item = &'a [Piece]>) -> Self {
        let numbered = reads.enumerate();
        let mut pieces: Vec<_> =
            numbered.flat_map(|(read, pieces)| pieces.iter().map(move |&it| (it, read))).collect();
        pieces.sort_by_key(|(piece, _)| (piece.source, piece.from));
        Self { longest: pieces.iter().map(|(piece, _)| piece.len).max().unwrap_or(0), pieces }
    }

    /// The matches of read `query`, made of `pieces`, with later reads and with other parts of itself.
    pub(super) fn matches(&self, query: usize, pieces: &[Piece]) -> Vec<Match> {
        let mut matches = Vec::new();
        for piece in pieces {
            let first_at = |from| {
                self.pieces
                    .partition_point(|(other, _)| (other.source, other.from) < (piece.source, from))
            };
            let near =
                &self.pieces[first_at(piece.from - self.longest)..first_at(piece.from + piece.len)];
            let later = near.iter().filter(|&&(_, target)| target >= query);
            matches
                .extend(later.filter_map(|(other, target)| Match::between(piece, *target, other)));
        }
        matches.sort_unstable();
        matches.dedup_by(|next, run| {
            let goes_on = *next == Match { start: run.start + run.len, len: next.len, ..*run };
            run.len += if goes_on { next.len } else { 0 };
            goes_on
        });
        // A read meets itself on the diagonal, and elsewhere twice, unless the match is a palindrome.
        matches.retain(|it| {
            it.target != query || it.start < it.target_start() + i64::from(it.strand.is_reverse())
        });
        matches
    }
}

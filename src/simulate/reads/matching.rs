//! The collinear matches between reads, as an overlapper would find them.

use std::ops::Range;

use rayon::prelude::*;

use super::lineage::{JUNK_UNIT, Version};
use super::piece::Piece;
use crate::overlap::Strand;

/// A match passes a stretch without seeds of this many times the longest indel that it passes:
/// minimap2's `-g5000` beside its `-r500`.
const GAP_PER_INDEL: i64 = 10;

/// The seeds of fewer bases than this share of an indel do not pay for passing it.
const INDEL_COST: f64 = 0.25;

/// Bases that a query shares with a target.
#[derive(Debug, Clone)]
pub(super) struct Match {
    pub(super) target: u32,
    pub(super) strand: Strand,
    pub(super) on_query: Range<i64>,
    pub(super) on_target: Range<i64>,
    /// Its length, less what gaps and the divergence of copies take from its seeds.
    pub(super) worth: f64,
}

impl Match {
    fn between(query: &Piece, target: u32, piece: &Piece) -> Self {
        let shared =
            query.from.max(piece.from)..(query.from + query.len).min(piece.from + piece.len);
        let len = shared.end - shared.start;
        let [on_query, on_target] =
            [query, piece].map(|it| it.place_of(&shared)).map(|start| start..start + len);
        Self { target, strand: query.strand ^ piece.strand, on_query, on_target, worth: len as f64 }
    }

    /// The `junk` of a read against itself, one unit farther on.
    pub(super) fn slipped(read: u32, junk: Range<i64>) -> Self {
        let (on_query, on_target) =
            (junk.start..junk.end - JUNK_UNIT, junk.start + JUNK_UNIT..junk.end);
        let worth = (on_query.end - on_query.start) as f64;
        Self { target: read, strand: Strand::Forward, on_query, on_target, worth }
    }

    /// Its lengths on the query and on the target, the shorter first.
    pub(super) fn lengths(&self) -> [i64; 2] {
        let [query, target] = [&self.on_query, &self.on_target].map(|it| it.end - it.start);
        [query.min(target), query.max(target)]
    }

    /// Takes bases off its start and its end, as the query sees them.
    pub(super) fn shorten(&mut self, head: i64, tail: i64) {
        self.on_query = self.on_query.start + head..self.on_query.end - tail;
        let (low, high) = if self.strand.is_reverse() { (tail, head) } else { (head, tail) };
        self.on_target = self.on_target.start + low..self.on_target.end - high;
    }

    /// Constant along a match without indels.
    fn diagonal(&self) -> i64 {
        match self.strand {
            Strand::Forward => self.on_target.start - self.on_query.start,
            Strand::Reverse => self.on_target.end + self.on_query.start,
        }
    }

    fn pair(&self) -> (u32, Strand) {
        (self.target, self.strand)
    }

    /// The bases between this match and `next`, on the query and on the target.
    fn gaps(&self, next: &Self) -> [i64; 2] {
        let on_target = match self.strand {
            Strand::Forward => next.on_target.start - self.on_target.end,
            Strand::Reverse => self.on_target.start - next.on_target.end,
        };
        [next.on_query.start - self.on_query.end, on_target]
    }

    fn extend(&mut self, next: &Self) {
        self.on_query.end = next.on_query.end;
        self.on_target.start = self.on_target.start.min(next.on_target.start);
        self.on_target.end = self.on_target.end.max(next.on_target.end);
        self.worth += next.worth;
    }

    /// How far off `next` is, if one chain of seeds can hold both.
    fn distance(&self, next: &Self, max_indel: i64) -> Option<(i64, i64)> {
        let [on_query, on_target] = self.gaps(next);
        let (indel, gap) = ((on_query - on_target).abs(), on_query.max(on_target));
        let is_near = indel <= max_indel && gap <= GAP_PER_INDEL * max_indel;
        let pays = self.worth.min(next.worth) >= INDEL_COST * indel as f64;
        (on_query.min(on_target) >= 0 && is_near && pays).then_some((indel, gap))
    }
}

/// A read's piece in half the bytes, as a large genome has tens of millions.
struct Entry {
    source: u32,
    from: u32,
    len: u32,
    at: u32,
    read: u32,
    version: Version,
    strand: Strand,
}

impl Entry {
    fn new(read: usize, piece: Piece) -> Self {
        let Piece { source, version, strand, .. } = piece;
        let [from, len, at] = [piece.from, piece.len, piece.at].map(|it| it as u32);
        Self { source: source as u32, from, len, at, read: read as u32, version, strand }
    }

    fn piece(&self) -> Piece {
        let Self { source, version, strand, .. } = *self;
        let [from, len, at] = [self.from, self.len, self.at].map(i64::from);
        Piece { at, len, source: source as usize, from, strand, version }
    }

    fn place(&self) -> (usize, i64) {
        (self.source as usize, self.from.into())
    }
}

/// All reads' pieces, by their place in their source.
pub(super) struct Index {
    entries: Vec<Entry>,
    longest: i64,
    max_indel: i64,
}

impl Index {
    pub(super) fn new(
        reads: impl Iterator<Item = impl Iterator<Item = Piece>>,
        max_indel: u32,
    ) -> Self {
        let numbered = reads.enumerate();
        let mut entries: Vec<_> = numbered
            .flat_map(|(read, pieces)| pieces.map(move |it| Entry::new(read, it)))
            .collect();
        entries.par_sort_unstable_by_key(|entry| (entry.place(), entry.read, entry.at));
        let longest = entries.iter().map(|entry| entry.len).max().unwrap_or(0).into();
        Self { entries, longest, max_indel: max_indel.into() }
    }

    /// The matches of read `query`, made of `pieces`, with later reads and with other parts of itself.
    /// `kept` gives the share of seeds that two different versions keep, on a target.
    pub(super) fn matches(
        &self,
        query: u32,
        pieces: impl Iterator<Item = Piece>,
        kept: impl Fn(u32, [Version; 2]) -> f64,
    ) -> Vec<Match> {
        let mut runs = Vec::new();
        for piece in pieces {
            let [low, high] = [-self.longest, piece.len].map(|by| (piece.source, piece.from + by));
            let first = self.entries.partition_point(|entry| entry.place() < low);
            for entry in self.entries[first..].iter().take_while(|entry| entry.place() < high) {
                if i64::from(entry.from) + i64::from(entry.len) > piece.from && entry.read >= query
                {
                    let mut run = Match::between(&piece, entry.read, &entry.piece());
                    if entry.version != piece.version {
                        run.worth *= kept(entry.read, [piece.version, entry.version]);
                    }
                    runs.push(run);
                }
            }
        }
        runs.sort_unstable_by_key(|run| (run.pair(), run.diagonal(), run.on_query.start));
        runs.dedup_by(|next, run| {
            let goes_on = run.pair() == next.pair() && run.gaps(next) == [0, 0];
            if goes_on {
                run.extend(next);
            }
            goes_on
        });
        let mut matches = Vec::with_capacity(runs.len());
        for pair in runs.chunk_by_mut(|run, next| run.pair() == next.pair()) {
            self.chain(pair, &mut matches);
        }
        // A read meets itself on the diagonal, and elsewhere twice, unless the match is a palindrome.
        matches.retain(|it| {
            it.target != query
                || it.on_query.start < it.on_target.start + i64::from(it.strand.is_reverse())
        });
        matches
    }

    /// Joins the runs of one pair of reads across short gaps, each to the nearest chain before it.
    fn chain(&self, runs: &mut [Match], chains: &mut Vec<Match>) {
        let first = chains.len();
        runs.sort_by_key(|run| run.on_query.start);
        for run in runs {
            let reachable = chains[first..]
                .iter_mut()
                .filter_map(|chain| Some((chain.distance(run, self.max_indel)?, chain)));
            match reachable.min_by_key(|(distance, _)| *distance) {
                Some((_, chain)) => chain.extend(run),
                None => chains.push(run.clone()),
            }
        }
        chains[first..].sort_by_key(|chain| (chain.diagonal(), chain.on_query.start));
    }
}

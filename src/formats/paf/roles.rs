//! Telling reads mapped to a reference from reads overlapped with each other.
//!
//! One chunk of reads against another also has no name on both sides. A reference differs in that
//! it has few sequences, each read hits it about once, and either it dwarfs the reads or the hits
//! have a mapping quality, which minimap never gives to overlaps.

use super::line;
use crate::overlap::{Overlap, Reads};

/// Fewer reads than this show nothing.
const MIN_QUERIES: u64 = 20;
const MIN_QUERIES_PER_TARGET: u64 = 10;

/// Leaves room for secondary and supplementary alignments.
const MAX_HITS_PER_QUERY: u64 = 3;

/// How many times the mean read a target must be, on average, to dwarf the reads.
const DWARFING: u64 = 20;

const QUERY: u8 = 1;
const TARGET: u8 = 2;

#[derive(Default)]
pub(super) struct Roles {
    /// Which sides each read has been on. No longer kept up once `mixed`.
    sides: Vec<u8>,
    /// Whether some read has been both a query and a target.
    mixed: bool,
    hits: u64,
    /// Sampled lines with a mapping quality, less those without.
    quality_votes: i64,
}

impl Roles {
    /// Looks at the mapping qualities in the first bytes of a file.
    pub(super) fn sample(&mut self, start: &[u8]) {
        if self.mixed {
            return;
        }
        for line in start.split(|&byte| byte == b'\n') {
            if let Some(&quality) = line::columns(line).get(line::COLUMNS - 1) {
                self.quality_votes += if matches!(quality, b"0" | b"255") { -1 } else { 1 };
            }
        }
    }

    pub(super) fn count(&mut self, records: &[Overlap], reads: usize) {
        if self.mixed {
            return;
        }
        self.sides.resize(reads, 0);
        for record in records.iter().filter(|record| record.a != record.b) {
            self.hits += 1;
            for (read, side) in [(record.a, QUERY), (record.b, TARGET)] {
                self.sides[read.index()] |= side;
                self.mixed |= self.sides[read.index()] == QUERY | TARGET;
            }
        }
    }

    /// If all that was counted is a mapping to a reference, says how that shows.
    pub(super) fn mapping(&self, names: &Reads) -> Option<String> {
        if self.mixed {
            return None;
        }
        let on = |side| {
            names.ids().zip(&self.sides).filter(move |(_, on)| **on == side).map(|(read, _)| read)
        };
        let (queries, targets) = (on(QUERY).count() as u64, on(TARGET).count() as u64);
        let longest = on(TARGET).max_by_key(|&read| names.length(read))?;
        let bases = |side| on(side).map(|read| u64::from(names.length(read))).sum::<u64>();
        let dwarfs = bases(TARGET) / targets > DWARFING * (bases(QUERY) / queries);
        let is_mapping = queries >= MIN_QUERIES.max(MIN_QUERIES_PER_TARGET * targets)
            && self.hits <= MAX_HITS_PER_QUERY * queries
            && (dwarfs || self.quality_votes > 0);
        is_mapping.then(|| {
            let (name, length) =
                (line::quoted(names.name(longest).as_bytes()), names.length(longest));
            format!(
                "{queries} queries but only {targets} target(s), such as {name} of {length} bases"
            )
        })
    }
}

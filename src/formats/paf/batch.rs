//! One chunk's overlaps, parsed on any thread.

use std::ops::{ControlFlow, Range};
use std::sync::RwLock;

use super::line::{Hit, Side};
use super::locks;
use super::scan::Scanner;
use crate::overlap::store::{NameTable, same_name};
use crate::overlap::{Overlap, ReadId};

/// Names are looked up for this many lines at once, so that their cache misses overlap.
const GROUP: usize = 64;

/// A read that the name table did not have, or had with another length.
pub(super) struct Stranger {
    /// An index into [`Batch::records`].
    pub(super) record: usize,
    pub(super) is_target: bool,
    pub(super) line: u32,
    /// Where its name column is in [`Batch::names`].
    pub(super) name: Range<usize>,
    pub(super) length: u32,
}

#[derive(Default)]
pub(super) struct Batch {
    /// Query first. The ids of strangers are yet to be filled in.
    pub(super) records: Vec<Overlap>,
    /// In the order of the lines.
    pub(super) strangers: Vec<Stranger>,
    pub(super) names: Vec<u8>,
    /// The chunk's lines, up to and including a bad one.
    pub(super) lines: u32,
    /// What is wrong with the last of `lines`.
    pub(super) fault: Option<String>,
}

impl Batch {
    /// Parses the lines of a padded chunk, of which about `expected` are records.
    pub(super) fn parse(padded: &[u8], expected: usize, table: &RwLock<NameTable>) -> Self {
        let mut batch = Self { records: Vec::with_capacity(expected + GROUP), ..Self::default() };
        let mut scanner = Scanner::new(padded);
        let mut hits = Vec::with_capacity(GROUP);
        loop {
            hits.clear();
            let flow = scanner.fill(&mut hits, GROUP);
            batch.add(&hits, &locks::read(table));
            if let ControlFlow::Break(fault) = flow {
                return Self { lines: scanner.lines, fault, ..batch };
            }
        }
    }

    fn add(&mut self, hits: &[(Hit<'_>, u32)], table: &NameTable) {
        // A query's hash is `None` where it is the one of the line before, as minimap mostly writes it.
        let mut hashes = [(None, 0); GROUP];
        let mut last_query = None;
        for ((Hit { sides: [query, target], .. }, _), hashes) in hits.iter().zip(&mut hashes) {
            let is_new =
                last_query.replace(query.name).is_none_or(|last| !same_name(last, query.name));
            *hashes = (is_new.then(|| table.hash(query.name)), table.hash(target.name));
        }
        for ((Hit { sides: [query, target], .. }, _), hashes) in hits.iter().zip(&hashes) {
            if let Some(hash) = hashes.0 {
                table.prepare(query.name, hash);
            }
            table.prepare(target.name, hashes.1);
        }
        let mut known_query = None;
        for ((hit, line), (query_hash, target_hash)) in hits.iter().zip(hashes) {
            let [query, target] = &hit.sides;
            if let Some(hash) = query_hash {
                known_query = table.find(query.name, hash);
            }
            let a = match known_query {
                Some(known) if known.length == query.length => known.id,
                _ => self.add_stranger(query, false, *line),
            };
            let b = match table.find(target.name, target_hash) {
                Some(known) if known.length == target.length => known.id,
                _ => self.add_stranger(target, true, *line),
            };
            self.records.push(Overlap::new(
                (a, query.span),
                (b, target.span),
                hit.strand,
                hit.matches,
            ));
        }
    }

    /// Returns an id to stand in until the batch is collected.
    #[cold]
    fn add_stranger(&mut self, side: &Side<'_>, is_target: bool, line: u32) -> ReadId {
        let name = self.names.len()..self.names.len() + side.name.len();
        self.names.extend_from_slice(side.name);
        let record = self.records.len();
        self.strangers.push(Stranger { record, is_target, line, name, length: side.length });
        ReadId(0)
    }
}

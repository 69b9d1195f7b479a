//! One chunk's overlaps, parsed on any thread.

use std::ops::{ControlFlow, Range};
use std::sync::RwLock;

use super::locks;
use super::scan::{Columns, GROUP, Row, Scanner};
use crate::overlap::store::{Guess, NameTable, same_name};
use crate::overlap::{Overlap, ReadId};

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
        let (mut rows, mut lookups) = (Vec::with_capacity(GROUP), Lookups::default());
        loop {
            let flow = scanner.fill(&mut rows);
            lookups.list(&rows, padded);
            lookups.run(&locks::read(table));
            batch.add(&rows, &lookups);
            if let ControlFlow::Break(fault) = flow {
                return Self { lines: scanner.lines, fault, ..batch };
            }
        }
    }

    fn add(&mut self, rows: &[Row], lookups: &Lookups<'_>) {
        let first = self.records.len();
        let numbered = || rows.iter().zip(&lookups.by_row);
        let id = |number: u8| lookups.all[usize::from(number)].id;
        self.records.extend(numbered().map(|(row, &[query, target])| {
            let (a, b) = ((id(query), row.sides[0].span()), (id(target), row.sides[1].span()));
            Overlap::new(a, b, row.strand(), row.matches())
        }));
        if lookups.all.iter().all(|lookup| lookup.id != STRANGER) {
            return;
        }
        for ((row, numbers), record) in numbered().zip(first..) {
            for (&number, is_target) in numbers.iter().zip([false, true]) {
                let Lookup { name, length, id, .. } = lookups.all[usize::from(number)];
                if id == STRANGER {
                    let start = self.names.len();
                    self.names.extend_from_slice(name);
                    let (line, name) = (row.line, start..self.names.len());
                    self.strangers.push(Stranger { record, is_target, line, name, length });
                }
            }
        }
    }
}

/// Stands in for a stranger's id until the batch is collected.
const STRANGER: ReadId = ReadId(u32::MAX);

#[derive(Clone, Copy)]
struct Lookup<'a> {
    name: &'a [u8],
    length: u32,
    hash: u64,
    guess: Guess,
    id: ReadId,
}

/// The names of a group of rows. They are looked up in step, so that their cache misses overlap.
#[derive(Default)]
struct Lookups<'a> {
    all: Vec<Lookup<'a>>,
    /// Which of them are each row's query and target.
    by_row: Vec<[u8; 2]>,
}

impl<'a> Lookups<'a> {
    /// Lists a run of one query, as minimap mostly writes them, only once.
    fn list(&mut self, rows: &[Row], text: &'a [u8]) {
        let all = &mut self.all;
        let lookup = |side: &Columns| {
            let (name, length) = (side.name(text), side.length());
            Lookup { name, length, hash: 0, guess: Guess::default(), id: STRANGER }
        };
        all.clear();
        all.extend(rows.iter().map(|row| lookup(&row.sides[1])));
        let mut last: Option<Lookup<'a>> = None;
        self.by_row.clear();
        self.by_row.extend(rows.iter().enumerate().map(|(target, row)| {
            let query = lookup(&row.sides[0]);
            if !last
                .is_some_and(|last| last.length == query.length && same_name(last.name, query.name))
            {
                all.push(query);
                last = Some(query);
            }
            [(all.len() - 1) as u8, target as u8]
        }));
    }

    fn run(&mut self, table: &NameTable) {
        self.all.iter_mut().for_each(|lookup| lookup.hash = table.hash(lookup.name));
        self.all.iter_mut().for_each(|lookup| lookup.guess = table.guess(lookup.hash));
        for Lookup { name, length, hash, guess, id } in &mut self.all {
            let known = table.confirm(name, *hash, *guess);
            *id = known.filter(|known| known.length == *length).map_or(STRANGER, |known| known.id);
        }
    }
}

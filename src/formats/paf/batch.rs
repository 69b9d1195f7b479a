//! One chunk's overlaps, parsed on any thread.

use std::ops::{ControlFlow, Range};
use std::sync::RwLock;

use super::locks;
use super::scan::{Columns, GROUP, Row, Scanner};
use crate::overlap::store::{Key, NameTable};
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
            lookups.run(&rows, padded, &locks::read(table));
            batch.add(&rows, padded, &lookups);
            if let ControlFlow::Break(fault) = flow {
                return Self { lines: scanner.lines, fault, ..batch };
            }
        }
    }

    fn add(&mut self, rows: &[Row], text: &[u8], lookups: &Lookups) {
        let first = self.records.len();
        self.records.extend(rows.iter().enumerate().map(|(number, row)| {
            let ([a, b], [query, target]) = (lookups.ids_of(number), &row.sides);
            Overlap::new((a, query.span()), (b, target.span()), row.strand(), row.matches())
        }));
        if !lookups.has_strangers {
            return;
        }
        for (number, row) in rows.iter().enumerate() {
            for ((side, id), is_target) in
                row.sides.iter().zip(lookups.ids_of(number)).zip([false, true])
            {
                if id == STRANGER {
                    let start = self.names.len();
                    self.names.extend_from_slice(side.name(text));
                    let (record, name) = (first + number, start..self.names.len());
                    let (line, length) = (row.line, side.length());
                    self.strangers.push(Stranger { record, is_target, line, name, length });
                }
            }
        }
    }
}

/// Stands in for a stranger's id until the batch is collected.
const STRANGER: ReadId = ReadId(u32::MAX);

/// The names of a group of rows. They are looked up in step, so that their cache misses overlap.
struct Lookups {
    /// Each row's target, and then each run of one query, as minimap mostly writes them.
    keys: [Key; 2 * GROUP],
    ids: [ReadId; 2 * GROUP],
    /// By row: which of those is its query.
    queries: [u8; GROUP],
    has_strangers: bool,
}

impl Default for Lookups {
    fn default() -> Self {
        let (keys, ids) = ([Key::default(); 2 * GROUP], [STRANGER; 2 * GROUP]);
        Self { keys, ids, queries: [0; GROUP], has_strangers: false }
    }
}

impl Lookups {
    fn run(&mut self, rows: &[Row], text: &[u8], table: &NameTable) {
        let key_of = |side: &Columns| {
            let key = table.keys.of(side.name(text), side.length());
            table.prefetch(key);
            key
        };
        for (key, row) in self.keys.iter_mut().zip(rows) {
            *key = key_of(&row.sides[1]);
        }
        // No read has this length.
        let (mut count, mut last) = (rows.len(), (&text[..0], u32::MAX));
        for (number, Row { sides: [query, _], .. }) in self.queries.iter_mut().zip(rows) {
            if query.length() != last.1 || query.name(text) != last.0 {
                last = (query.name(text), query.length());
                self.keys[count] = key_of(query);
                count += 1;
            }
            *number = (count - 1) as u8;
        }
        self.has_strangers = false;
        for (id, &key) in self.ids.iter_mut().zip(&self.keys[..count]) {
            *id = table.get(key).unwrap_or_else(|| {
                self.has_strangers = true;
                STRANGER
            });
        }
    }

    #[inline(always)]
    fn ids_of(&self, row: usize) -> [ReadId; 2] {
        [self.ids[usize::from(self.queries[row])], self.ids[row]]
    }
}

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
    pub(super) key: Key,
}

#[derive(Default)]
pub(super) struct Batch {
    /// Query first. The ids of strangers are yet to be filled in.
    pub(super) records: Vec<Overlap>,
    /// In the order of the lines.
    pub(super) strangers: Vec<Stranger>,
    pub(super) names: Vec<u8>,
    /// Indices of records whose query has lost most of its seeds; one for each run of lines.
    pub(super) frequent: Vec<usize>,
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
            let ([a, b], [query, target]) = (lookups.of_row(number), &row.sides);
            let (a, b) = (lookups.ids[a], lookups.ids[b]);
            Overlap::new((a, query.span()), (b, target.span()), row.strand(), row.matches())
        }));
        let starts_a_run =
            |&row: &usize| row == 0 || lookups.queries[row] != lookups.queries[row - 1];
        let runs = (0..rows.len()).filter(starts_a_run);
        self.frequent
            .extend(runs.filter(|&row| rows[row].has_frequent_seeds(text)).map(|row| first + row));
        if !lookups.has_strangers {
            return;
        }
        for (number, row) in rows.iter().enumerate() {
            for ((side, lookup), is_target) in
                row.sides.iter().zip(lookups.of_row(number)).zip([false, true])
            {
                if lookups.ids[lookup] == STRANGER {
                    let start = self.names.len();
                    self.names.extend_from_slice(side.name(text));
                    let (record, name) = (first + number, start..self.names.len());
                    let (line, length, key) = (row.line, side.length(), lookups.keys[lookup]);
                    self.strangers.push(Stranger { record, is_target, line, name, length, key });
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
        let read = |side: &Columns| (side.name(text), side.length());
        table.prepare(&mut self.keys, rows.iter().map(|row| read(&row.sides[1])));
        // The rows that start a run. No read has the first length.
        let (mut starts, mut runs, mut last) = ([0; GROUP], 0, (&text[..0], u32::MAX));
        for (number, (query, row)) in self.queries.iter_mut().zip(rows).enumerate() {
            let (name, length) = read(&row.sides[0]);
            if length != last.1 || !is_same(name, last.0) {
                (starts[runs], runs, last) = (number as u8, runs + 1, (name, length));
            }
            *query = (rows.len() + runs - 1) as u8;
        }
        let queries = starts[..runs].iter().map(|&row| read(&rows[usize::from(row)].sides[0]));
        table.prepare(&mut self.keys[rows.len()..], queries);
        let count = rows.len() + runs;
        self.has_strangers = false;
        for (id, &key) in self.ids.iter_mut().zip(&self.keys[..count]) {
            *id = table.get(key).unwrap_or_else(|| {
                self.has_strangers = true;
                STRANGER
            });
        }
    }

    /// Where a row's query and target are in `keys` and `ids`.
    #[inline(always)]
    fn of_row(&self, row: usize) -> [usize; 2] {
        [self.queries[row].into(), row]
    }
}

/// `x == y`, without a call to `memcmp` for all but short names.
#[inline(always)]
fn is_same(x: &[u8], y: &[u8]) -> bool {
    let (Some(last), true) = (x.last_chunk::<16>(), x.len() == y.len()) else { return x == y };
    let mut blocks = x.as_chunks::<16>().0.iter().zip(y.as_chunks().0);
    Some(last) == y.last_chunk() && blocks.all(|(x, y)| x == y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_the_same_only_if_every_byte_is() {
        for len in 0..70 {
            let name = vec![b'a'; len];
            assert!(is_same(&name, &name.clone()) && !is_same(&name, &vec![b'a'; len + 1]));
            for at in 0..len {
                assert!(!is_same(&name, &[&name[..at], b"b", &name[at + 1..]].concat()));
            }
        }
    }
}

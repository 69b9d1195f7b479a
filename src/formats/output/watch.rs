//! Watching what is written: which kind of file it is, and whether a table holds formulas.

use std::io::{self, Write};

use crate::formats::kind::{self, Kind};
use crate::formats::table::names::{ESCAPE, FORMULA_MARKS, is_formula};

/// Two lines tell any kind, and a contig's bases need not be read to their end.
const SAMPLE_BYTES: usize = 16 << 10;

/// What an output holds, by its first bytes.
#[derive(Clone, Copy)]
pub(super) struct Content {
    pub(super) kind: Option<Kind>,
    is_table: bool,
}

impl Content {
    fn of(start: &[u8]) -> Self {
        let start = &start[..start.len().min(SAMPLE_BYTES)];
        let kind = kind::recognise(start);
        let has_tab = start.iter().take_while(|&&byte| byte != b'\n').any(|&byte| byte == b'\t');
        Self { kind, is_table: has_tab && matches!(kind, None | Some(Kind::LayoutTable)) }
    }

    /// Completes "holds ...".
    pub(super) fn name(self) -> &'static str {
        self.kind.map_or(if self.is_table { "a tab-separated table" } else { "text" }, Kind::name)
    }
}

/// What was seen of one output.
#[derive(Default)]
pub(super) struct Seen {
    /// `None` if nothing was written.
    pub(super) content: Option<Content>,
    /// The first cell that was left for a spreadsheet to run.
    pub(super) formula: Option<String>,
}

/// Passes bytes on to a sink. It expects large writes, and `flush` at the end only.
pub(super) struct Watch<'a> {
    sink: &'a mut dyn Write,
    seen: &'a mut Seen,
    escapes: bool,
    /// Of a table, what follows the last line end, after a line end of its own.
    pending: Vec<u8>,
}

impl<'a> Watch<'a> {
    /// With `escapes`, a table's formulas are made text.
    pub(super) fn new(sink: &'a mut dyn Write, seen: &'a mut Seen, escapes: bool) -> Self {
        Self { sink, seen, escapes, pending: vec![b'\n'] }
    }

    /// Writes the first `len` pending bytes, which are whole rows after a line end.
    fn release(&mut self, len: usize) -> io::Result<()> {
        let rows = &self.pending[..len];
        if !may_hold_formula(rows) {
            return self.sink.write_all(&rows[1..]);
        }
        let mut written = Vec::with_capacity(len);
        for ended in rows[1..].split_inclusive(|&byte| is_border(byte)) {
            let cell = String::from_utf8_lossy(ended.trim_ascii_end());
            if is_formula(&cell) && self.escapes {
                written.push(ESCAPE as u8);
            } else if is_formula(&cell) {
                self.seen.formula.get_or_insert_with(|| cell.into());
            }
            written.extend_from_slice(ended);
        }
        self.sink.write_all(&written)
    }
}

impl Write for Watch<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_table = self.seen.content.get_or_insert_with(|| Content::of(bytes)).is_table;
        if !is_table {
            return self.sink.write(bytes);
        }
        self.pending.extend_from_slice(bytes);
        let last = memchr::memrchr(b'\n', &self.pending).unwrap_or(0);
        self.release(last + 1)?;
        self.pending.drain(..last);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.release(self.pending.len())?;
        self.pending.truncate(1);
        self.sink.flush()
    }
}

#[inline]
fn is_border(byte: u8) -> bool {
    (byte == b'\t') | (byte == b'\n')
}

/// Whether a cell of two or more bytes begins with a quote or a formula's mark. It has no early
/// exit, so that it is vectorised: nearly every table is cleared by this alone.
fn may_hold_formula(rows: &[u8]) -> bool {
    let after = |skipped: usize| rows.get(skipped..).unwrap_or_default();
    rows.iter().zip(after(1)).zip(after(2)).fold(false, |any, ((&before, &first), &second)| {
        let is_mark = FORMULA_MARKS.iter().fold(first == b'"', |is, &mark| is | (first == mark));
        any | is_border(before) & is_mark & !is_border(second)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_found_wherever_the_writes_are_cut() {
        let table = "a\tb\n+\t-1.5\n=1+1\tx=2\n-\t\"@SUM(A1)\"\n-80C\t+3";
        let escaped = "a\tb\n+\t-1.5\n'=1+1\tx=2\n-\t'\"@SUM(A1)\"\n'-80C\t+3";
        for size in 2..table.len() {
            for (escapes, expected, formula) in
                [(false, table, Some("=1+1")), (true, escaped, None)]
            {
                let (mut sink, mut seen) = (Vec::new(), Seen::default());
                let mut watch = Watch::new(&mut sink, &mut seen, escapes);
                table.as_bytes().chunks(size).for_each(|part| watch.write_all(part).unwrap());
                watch.flush().unwrap();
                assert_eq!((&sink[..], seen.formula.as_deref()), (expected.as_bytes(), formula));
            }
        }
    }
}

//! Matrix Market files, in coordinate or array form. Items are labelled from 1.

use super::{Entry, Listing, Options, check_size, entry_value};
use crate::formats::table::{Row, Table, quoted};
use crate::{Error, Result};

/// What the first line declares.
struct Banner {
    is_array: bool,
    is_pattern: bool,
    is_symmetric: bool,
}

impl Banner {
    fn read(table: &Table) -> Result<Self> {
        let cells = table.preamble().iter().take(1).flat_map(Row::cells);
        let text = cells.collect::<Vec<_>>().join(" ").to_ascii_lowercase();
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            [
                _,
                "matrix",
                form @ ("coordinate" | "array"),
                field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
                symmetry @ ("general" | "symmetric"),
            ] => Ok(Self {
                is_array: form == "array",
                is_pattern: field == "pattern" && form != "array",
                is_symmetric: symmetry == "symmetric",
            }),
            _ => Err(Error::in_file(
                table.name(),
                format!(
                    "the Matrix Market banner is {}; a similarity matrix is real, integer or \
                     pattern, and general or symmetric",
                    quoted(&text)
                ),
            )),
        }
    }
}

pub(super) fn read(table: &mut Table, options: &Options) -> Result<Listing> {
    let banner = Banner::read(table)?;
    let mut row = Row::default();
    table.read(&mut row)?;
    let (n, declared) = read_size(table, &row, &banner)?;
    let len = if banner.is_array { 1 } else { 3 - usize::from(banner.is_pattern) };
    let top = |j| if banner.is_symmetric { j } else { 1 };
    let mut array_cells = (1..=n).flat_map(|j| (top(j)..=n).map(move |i| [i, j]));

    let (mut entries, mut seen) = (Vec::new(), 0);
    while table.read(&mut row)? {
        seen += 1;
        if seen > declared {
            let message = format!("there are more entries than the {declared} declared");
            return Err(table.error(&row, message));
        } else if row.len() != len {
            let message = format!("the row has {} cells; the banner calls for {len}", row.len());
            return Err(table.error(&row, message));
        }
        let [i, j] = match array_cells.next().filter(|_| banner.is_array) {
            Some(cell) => cell,
            None => [index(table, &row, 0, n)?, index(table, &row, 1, n)?],
        };
        let value = match banner.is_pattern {
            true => 1.0,
            false => entry_value(table, &row, len - 1, [i, j], options)?,
        };
        entries.push(Entry { i: i as u32 - 1, j: j as u32 - 1, value });
    }
    if seen < declared {
        let message = format!("the file is cut short: it has {seen} of {declared} entries");
        return Err(Error::in_file(table.name(), message));
    }
    check_unused(table, n, seen)?;
    Ok(Listing { labels: (1..=n).map(|item| item.to_string()).collect(), entries })
}

/// The numbers of items and of entries.
fn read_size(table: &Table, row: &Row, banner: &Banner) -> Result<(u64, u64)> {
    let n = table.whole_number(row, 0, "the number of rows")?;
    let columns = table.whole_number(row, 1, "the number of columns")?;
    if n != columns {
        return Err(table.error(row, format!("the matrix is {n} by {columns}; it must be square")));
    }
    check_size(table.name(), n)?;
    match (banner.is_array, banner.is_symmetric) {
        (true, true) => Ok((n, n * (n + 1) / 2)),
        (true, false) => Ok((n, n * n)),
        (false, _) => Ok((n, table.whole_number(row, 2, "the number of entries")?)),
    }
}

fn index(table: &Table, row: &Row, column: usize, n: u64) -> Result<u64> {
    match table.whole_number(row, column, "the index")? {
        index if (1..=n).contains(&index) => Ok(index),
        index => Err(table.error(row, format!("the index {index} is not from 1 to {n}"))),
    }
}

/// Keeps a few bytes of header from claiming gigabytes of items that no entry names.
fn check_unused(table: &Table, n: u64, entries: u64) -> Result<()> {
    const MAX_UNUSED: u64 = 1_000_000;
    if n > 2 * entries + MAX_UNUSED {
        return Err(Error::Limit(format!(
            "{}: {n} items are declared for {entries} entries, and the limit is {MAX_UNUSED} \
             items without an entry; correct the size line, or remove it and the banner",
            table.name()
        )));
    }
    Ok(())
}

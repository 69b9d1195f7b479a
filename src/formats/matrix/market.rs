//! Matrix Market files, in coordinate or array form. Items are labelled from 1.

use rayon::prelude::*;

use super::{Entry, Listing, Options, check_size, entry_value, hints, symmetry};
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

pub(super) fn has_banner(table: &Table) -> bool {
    let banner = table.preamble().first().map(|row| row.get(0).to_ascii_lowercase());
    banner.is_some_and(|banner| banner.trim_start_matches('%').starts_with("matrixmarket"))
}

/// Reads a square matrix, and tells of entries that it added up.
pub(super) fn read(table: &mut Table, options: &Options) -> Result<(Listing, Option<String>)> {
    let value = |table: &Table, row: &Row, column, items: [u64; 2]| {
        entry_value(table, row, column, items, options)
    };
    let (banner, [n, _], mut entries) = read_entries(table, true, value)?;
    let mut warning = None;
    if banner.is_array {
        symmetry::drop_empty_triangle(&mut entries);
    } else if let Some((first, count)) = add_up_repeats(&mut entries) {
        warning = Some(format!(
            "repeated entries were added up, as scipy does: ({}, {}), {count} in all",
            first.i + 1,
            first.j + 1
        ));
    }
    Ok((Listing { labels: (1..=n).map(|item| item.to_string()).collect(), entries }, warning))
}

/// The rows, columns and entries of a matrix of any shape and sign.
pub(super) fn read_rectangle(table: &mut Table) -> Result<([u64; 2], Vec<Entry>)> {
    let value = |table: &Table, row: &Row, column, [i, j]: [u64; 2]| {
        table.number(row, column, format_args!("the entry ({i}, {j})"))
    };
    let (banner, size, mut entries) = read_entries(table, false, value)?;
    if banner.is_symmetric {
        let mirrored =
            entries.iter().filter(|e| e.i != e.j).map(|e| Entry { i: e.j, j: e.i, ..*e });
        entries.extend(mirrored.collect::<Vec<_>>());
    }
    Ok((size, entries))
}

/// Sorts entries by row and column, and adds up those of one cell. Returns the first that was
/// repeated, and how many repeats there were.
pub(super) fn add_up_repeats(entries: &mut Vec<Entry>) -> Option<(Entry, usize)> {
    entries.par_sort_unstable_by_key(|entry| (entry.i, entry.j, entry.value.to_bits()));
    let mut repeats = None;
    entries.dedup_by(|later, first| {
        let is_repeat = (later.i, later.j) == (first.i, first.j);
        if is_repeat {
            first.value += later.value;
            repeats.get_or_insert((*first, 0)).1 += 1;
        }
        is_repeat
    });
    repeats
}

fn read_entries(
    table: &mut Table,
    is_square: bool,
    value: impl Fn(&Table, &Row, usize, [u64; 2]) -> Result<f64>,
) -> Result<(Banner, [u64; 2], Vec<Entry>)> {
    let banner = Banner::read(table)?;
    let mut row = Row::default();
    table.read(&mut row)?;
    let ([n, columns], declared) = read_size(table, &row, &banner, is_square)?;
    let len = if banner.is_array { 1 } else { 3 - usize::from(banner.is_pattern) };
    let top = |j| if banner.is_symmetric { j } else { 1 };
    let mut array_cells = (1..=columns).flat_map(|j| (top(j)..=n).map(move |i| [i, j]));

    let (mut entries, mut seen) = (Vec::new(), 0);
    while table.read(&mut row)? {
        seen += 1;
        if seen > declared {
            let message = format!("there are more entries than the {declared} declared");
            return Err(table.error(&row, message));
        } else if row.len() != len {
            let message = format!(
                "the row has {} cells; the banner calls for {len}, with blanks between them",
                row.len()
            );
            return Err(table.error(&row, message));
        }
        let [i, j] = match banner.is_array.then(|| array_cells.next()).flatten() {
            Some(cell) => cell,
            None => [index(table, &row, 0, n)?, index(table, &row, 1, columns)?],
        };
        let value = match banner.is_pattern {
            true => 1.0,
            false => value(table, &row, len - 1, [i, j])?,
        };
        entries.push(Entry { i: i as u32 - 1, j: j as u32 - 1, value });
    }
    if seen < declared {
        let message = format!("the file is cut short: it has {seen} of {declared} entries");
        return Err(Error::in_file(table.name(), message));
    }
    check_unused(table, n.max(columns), seen)?;
    Ok((banner, [n, columns], entries))
}

/// The numbers of rows and columns, and of entries.
fn read_size(
    table: &Table,
    row: &Row,
    banner: &Banner,
    is_square: bool,
) -> Result<([u64; 2], u64)> {
    let n = table.whole_number(row, 0, "the number of rows")?;
    let columns = table.whole_number(row, 1, "the number of columns")?;
    if n != columns && (is_square || banner.is_symmetric) {
        let advice = if is_square { format!(", or {}", hints::FEATURES) } else { String::new() };
        let message = format!("the matrix is {n} by {columns}; it must be square{advice}");
        return Err(table.error(row, message));
    }
    check_size(table.name(), n.max(columns))?;
    let entries = match (banner.is_array, banner.is_symmetric) {
        (true, true) => n * (n + 1) / 2,
        (true, false) => n * columns,
        (false, _) => table.whole_number(row, 2, "the number of entries")?,
    };
    Ok(([n, columns], entries))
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

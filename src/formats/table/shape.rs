//! Finding the parts of a table among its first rows: titles, the header and the data.

use std::collections::VecDeque;

use super::numbers::stands_for_number;
use super::row::{Row, has_number};

/// The commonest length of the rows with numbers; of equally common ones, the last.
pub(super) fn usual_len(rows: &VecDeque<Row>) -> usize {
    let data = rows.iter().filter(|row| !row.is_comment && has_number(row));
    let lens: Vec<_> = data.map(Row::len).collect();
    let count = |len: &usize| lens.iter().filter(|other| *other == len).count();
    lens.iter().copied().max_by_key(count).unwrap_or(0)
}

/// Whether the last column has both `1.250` and `833`, as it would if points separate thousands.
pub(super) fn mixes_points(rows: &VecDeque<Row>, usual_len: usize) -> bool {
    let cells = || rows.iter().map(|row| row.get(usual_len.saturating_sub(1)));
    cells().any(|cell| cell.contains('.'))
        && cells().any(|cell| cell.parse().is_ok_and(|value: u16| (1..1000).contains(&value)))
}

/// Where the data begins. A title may hold a number too, but it comes before the header, does not
/// have the data's length, and is mostly words.
pub(super) fn data_start(rows: &VecDeque<Row>, usual_len: usize) -> usize {
    let mut is_after_header = false;
    let is_data = |row: &Row| {
        let numbers = row.cells().filter(|cell| stands_for_number(cell)).count();
        let words = row.cells().filter(|cell| !cell.is_empty()).count() - numbers;
        is_after_header |= !row.is_comment && numbers == 0 && row.len() == usual_len;
        !row.is_comment
            && numbers > 0
            && (is_after_header || row.len() == usual_len || numbers >= words)
    };
    rows.iter().position(is_data).unwrap_or(rows.len())
}

/// The last row of the preamble that has a word for every column, but perhaps the first. A row of
/// units, which repeats a word or has brackets, gives way to the row above it.
pub(super) fn find_header(preamble: &[Row], usual_len: usize) -> Option<&Row> {
    let fits = |row: &&Row| row.len() >= usual_len.saturating_sub(1).max(2);
    let fitting = preamble.iter().rev().filter(fits);
    let plain = fitting.clone().filter(|row| !row.is_comment);
    let is_units = |row: &Row| {
        let is_repeat = |column| row.get(column) == row.get(column - 1);
        (1..row.len()).any(is_repeat) || row.cells().any(|cell| cell.starts_with(['(', '[']))
    };
    let commented = || fitting.clone().find(|row| row.len() == usual_len && !has_number(row));
    plain.clone().find(|row| !is_units(row)).or(plain.clone().next()).or_else(commented)
}

//! Matrices with an entry a line: triplets, and bedGraph2.

use super::labels::Labels;
use super::{Entry, Listing, Options, check_size, entry_value};
use crate::Result;
use crate::formats::table::{Row, Table, quoted, stands_for_number};

/// Headers that are taken for the column of values.
const VALUE_NAMES: [&str; 10] = [
    "count",
    "counts",
    "value",
    "score",
    "weight",
    "similarity",
    "contacts",
    "overlap",
    "balanced",
    "freq",
];

/// The header of `cooler dump --header`.
const COOLER_NAMES: [&str; 2] = ["bin1_id", "bin2_id"];

/// The columns of the two labels and the value, if the header tells them.
pub(super) fn named_columns(table: &Table) -> Option<[usize; 3]> {
    let value = table.column(&VALUE_NAMES)?;
    if let [Some(i), Some(j)] = COOLER_NAMES.map(|name| table.column(&[name])) {
        return Some([i, j, value]);
    }
    let orders = [[1, 2, 0], [0, 2, 1], [0, 1, 2]];
    (table.usual_len() == 3 && table.header()?.len() == 3).then(|| orders[value])
}

/// Whether triplets follow the column of row numbers that R and pandas add.
pub(super) fn has_row_numbers(table: &Table) -> bool {
    let lacks_first = |header: &Row| header.len() == 3 || header.get(0).is_empty();
    table.usual_len() == 4
        && table.header().is_some_and(lacks_first)
        && (table.sample().len() > 3 || table.column(&VALUE_NAMES).is_some())
}

/// Whether rows begin with two regions: `chrom start end chrom start end value`.
pub(super) fn has_regions(table: &Table) -> bool {
    let len = table.usual_len();
    let is_range = |row: &Row, column: usize| {
        let [start, end] = [column, column + 1].map(|c| table.try_number(&digits(row.get(c))));
        start.zip(end).is_some_and(|(start, end)| start < end)
    };
    let rows = table.sample();
    let fitting = rows.iter().filter(|row| is_range(row, 1) && is_range(row, 4)).count();
    let is_named = rows.iter().any(|row| !stands_for_number(row.get(3)));
    // `cooler dump --join` may add the balanced value and two weights.
    (7..=10).contains(&len) && 2 * fitting > rows.len() && (is_named || rows.len() > len + 1)
}

fn digits(cell: &str) -> String {
    cell.replace(['.', ','], "")
}

pub(super) fn read_triplets(table: &mut Table, options: &Options) -> Result<Listing> {
    let by_place = if has_row_numbers(table) { [1, 2, 3] } else { [0, 1, 2] };
    let [i, j, value] = named_columns(table).unwrap_or(by_place);
    let listing = read(table, options, value, |table, row, second, label| {
        label.push_str(table.label(row, if second { j } else { i })?);
        Ok(())
    })?;
    check_header(table, &listing.labels)?;
    Ok(listing)
}

pub(super) fn read_bedgraph2(table: &mut Table, options: &Options) -> Result<Listing> {
    read(table, options, 6, |table, row, second, label| {
        let column = if second { 3 } else { 0 };
        let start = table.whole_number(row, column + 1, "the start")?;
        let end = table.whole_number(row, column + 2, "the end")?;
        *label = format!("{}:{start}-{end}", table.label(row, column)?);
        Ok(())
    })
}

/// `write_label` appends a row's first or second label to an empty string.
fn read(
    table: &mut Table,
    options: &Options,
    value_column: usize,
    write_label: impl Fn(&Table, &Row, bool, &mut String) -> Result<()>,
) -> Result<Listing> {
    let (mut labels, mut entries) = (Labels::default(), Vec::new());
    let (mut row, mut first, mut second) = (Row::default(), String::new(), String::new());
    while table.read(&mut row)? {
        table.check_len(&row, value_column + 1)?;
        first.clear();
        second.clear();
        write_label(table, &row, false, &mut first)?;
        write_label(table, &row, true, &mut second)?;
        let value = entry_value(table, &row, value_column, [&first, &second], options)?;
        entries.push(Entry { i: labels.id(&first), j: labels.id(&second), value });
        check_size(table.name(), labels.len() as u64)?;
    }
    Ok(Listing { labels: labels.into_texts(), entries })
}

/// Refuses a first entry that passed for a header because its value is not a number.
fn check_header(table: &Table, labels: &[String]) -> Result<()> {
    let Some(header) = table.header().filter(|_| named_columns(table).is_none()) else {
        return Ok(());
    };
    let is_item = |column| labels.iter().any(|label| label == header.get(column));
    let is_word = header.get(2).starts_with(char::is_alphabetic);
    if is_item(0) && is_item(1) || (is_item(0) || is_item(1)) && !is_word {
        let message = format!(
            "{} is not a number; if this line is a header, call its third column \"value\"",
            quoted(header.get(2))
        );
        return Err(table.error(header, message));
    }
    Ok(())
}

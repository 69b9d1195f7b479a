//! Matrices with an entry a line: triplets, and bedGraph2.

use super::labels::Labels;
use super::{Entry, Listing, Options, check_size, entry_value};
use crate::Result;
use crate::formats::table::{Row, Table, quoted, stands_for_number};

/// Headers that are taken for the column of values.
pub(super) const VALUE_NAMES: [&str; 10] = [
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

/// Headers of the first column of items.
pub(super) const ITEM_NAMES: [&str; 9] =
    ["i", "a", "from", "source", "row", "query", "item1", "bin1", "bin1_id"];

/// The header that `cooler dump --join --header` gives to bedGraph2.
const REGION_NAMES: [&str; 7] = ["chrom1", "start1", "end1", "chrom2", "start2", "end2", "count"];

/// The columns of the two labels and the value, if the header tells them.
pub(super) fn named_columns(table: &Table) -> Option<[usize; 3]> {
    let value = table.column(&VALUE_NAMES)?;
    let is_square = table.rows_left() == Some(table.usual_len());
    let i = match table.column(&ITEM_NAMES) {
        _ if table.header()?.len() < table.usual_len() => return None,
        _ if table.usual_len() == 3 => usize::from(value == 0),
        Some(first) if value > first + 1 && !is_square => first,
        _ => return None,
    };
    Some([i, if value == i + 1 { i + 2 } else { i + 1 }, value])
}

/// Whether triplets follow the column of row numbers that R and pandas add.
pub(super) fn has_row_numbers(table: &Table) -> bool {
    let lacks_first = |header: &Row| header.len() == 3 || header.get(0).is_empty();
    table.usual_len() == 4
        && table.header().is_some_and(lacks_first)
        && (table.sample().len() > 3 || table.column(&VALUE_NAMES).is_some())
}

/// Takes out the header of pandas' `stack()`, which passes for data as it calls the values `0`.
pub(super) fn take_stack_header(table: &mut Table) {
    let rows = table.sample();
    let (None, Some(first)) = (table.header(), rows.front()) else { return };
    let names = match first.cells().collect::<Vec<_>>()[..] {
        [a, b, "0"] | ["", a, b, "0"] => [a, b],
        _ => return,
    };
    let is_unnamed = names.iter().all(|name| name.is_empty() || name.starts_with("level_"));
    // Named levels name no item, and a stacked square begins on its diagonal.
    let at = first.len() - 3;
    let is_named = rows.get(1).is_some_and(|row| row.get(at) == row.get(at + 1))
        && !names.iter().any(|name| stands_for_number(name))
        && !rows.iter().skip(1).flat_map(Row::cells).any(|cell| names.contains(&cell));
    if is_unnamed || is_named {
        table.take_header();
    }
}

/// Whether rows begin with two regions: `chrom start end chrom start end value`.
pub(super) fn has_regions(table: &Table) -> bool {
    let len = table.usual_len();
    let is_range = |row: &Row, column: usize| {
        let [start, end] = [column, column + 1].map(|c| table.try_whole_number(row.get(c)));
        start.zip(end).is_some_and(|(start, end)| start < end)
    };
    let rows = table.sample();
    let fitting = rows.iter().filter(|row| is_range(row, 1) && is_range(row, 4)).count();
    let is_named = rows.iter().any(|row| !stands_for_number(row.get(3)));
    // `cooler dump --join` may add the balanced value and two weights.
    region_columns(table).is_some()
        || (7..=10).contains(&len) && 2 * fitting > rows.len() && (is_named || rows.len() > len + 1)
}

/// The columns of bedGraph2, if the header names them all.
fn region_columns(table: &Table) -> Option<Vec<usize>> {
    REGION_NAMES.iter().map(|name| table.column(&[name])).collect()
}

pub(super) fn read_triplets(table: &mut Table, options: &Options) -> Result<Listing> {
    let by_place = match [0, 1, 2].map(|column| table.is_text(column)) {
        _ if has_row_numbers(table) => [1, 2, 3],
        [false, true, true] => [1, 2, 0],
        _ => [0, 1, 2],
    };
    let [i, j, value] = named_columns(table).unwrap_or(by_place);
    check_order(table, [i, j, value])?;
    let listing = read(table, options, value, |table, row, second, label| {
        label.push_str(table.label(row, if second { j } else { i })?);
        Ok(())
    })?;
    check_header(table, &listing.labels)?;
    Ok(listing)
}

pub(super) fn read_bedgraph2(table: &mut Table, options: &Options) -> Result<Listing> {
    let columns = region_columns(table).unwrap_or_else(|| (0..REGION_NAMES.len()).collect());
    read(table, options, columns[6], |table, row, second, label| {
        let columns = &columns[if second { 3 } else { 0 }..];
        let start = table.whole_number(row, columns[1], "the start")?;
        let end = table.whole_number(row, columns[2], "the end")?;
        *label = format!("{}:{start}-{end}", table.label(row, columns[0])?);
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
        if row.get(1).is_empty() && table.skips_total(&row) {
            continue;
        }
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

/// A title of three words, such as "Similarity of samples", must not move the column of values.
fn check_order(table: &Table, [i, j, value]: [usize; 3]) -> Result<()> {
    let Some(header) = table.header().filter(|_| value < j && !table.is_text(j)) else {
        return Ok(());
    };
    let [first, second] = [i, j].map(|column| header.get(column).to_lowercase());
    let is_pair = first.get(..3).is_some_and(|stem| second.starts_with(stem));
    if is_pair || header.position(&ITEM_NAMES).is_some() {
        return Ok(());
    }
    let message = format!(
        "if this line is a header, the values are in column {}, so move them to the third; if it \
         is a title, begin it with #",
        value + 1
    );
    Err(table.error(header, message))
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

//! Telling the formats of a matrix apart by their first rows.

use hashbrown::HashSet;

use super::{Format, market, sparse};
use crate::formats::table::names::{composed, is_total};
use crate::formats::table::{Row, Table, stands_for_number};
use crate::{Error, Result};

pub(super) fn format(table: &Table) -> Result<Format> {
    if market::has_banner(table) {
        return Ok(Format::MatrixMarket);
    }
    if repeats_labels(table) {
        return Ok(Format::Dense);
    }
    if sparse::has_regions(table) {
        return Ok(Format::Bedgraph2);
    }
    if sparse::named_columns(table).is_some() || sparse::has_row_numbers(table) {
        return Ok(Format::Triplets);
    }
    let rows = table.sample();
    let grows = rows.len() > 1 && rows.iter().zip(1..).all(|(row, len)| row.len() == len);
    let has_blank_half = rows.iter().skip(1).all(|row| row.get(0).is_empty()) && rows.len() > 1;
    match table.usual_len() {
        3 if !grows && !has_blank_half => three_columns(table),
        len @ 4..
            if len < rows.len() && table.len_without_remarks(3) == 3 && shares_items(table) =>
        {
            Ok(Format::Triplets)
        }
        _ => Ok(Format::Dense),
    }
}

/// Whether the first two columns name the same things, as those of a list of pairs do.
fn shares_items(table: &Table) -> bool {
    let [first, second]: [HashSet<_>; 2] =
        [0, 1].map(|column| table.sample().iter().map(|row| row.get(column)).collect());
    2 * first.intersection(&second).count() >= first.len().min(second.len())
}

/// The first row, if it is a header that passed for data because its labels are numbers.
pub(super) fn numeric_header(table: &Table) -> Option<&Row> {
    let (first, second) = (table.sample().front()?, table.sample().get(1)?);
    let has_corner = first.get(0).is_empty() || !stands_for_number(first.get(0));
    let lacks_corner = first.len() + 1 == second.len() && first.get(0) == second.get(0);
    ((has_corner || lacks_corner) && names_rows(first, table.sample().iter().skip(1)))
        .then_some(first)
}

/// Whether a header's cells come again as the first cells of the rows.
fn repeats_labels(table: &Table) -> bool {
    let named = table.header().is_some_and(|header| names_rows(header, table.sample().iter()));
    let columns = table.header().or(table.sample().front()).map_or(0, Row::len);
    // Three columns hold two items at most; more rows than that are triplets.
    let is_short = table.rows_left().is_some_and(|rows| rows <= columns);
    let is_numeric = |row: &Row| row.cells().skip(1).all(|c| c.is_empty() || stands_for_number(c));
    (named || numeric_header(table).is_some_and(is_not_triplet))
        && (columns > 3 || is_short)
        && table.sample().back().is_some_and(is_numeric)
}

/// `a 1 2`, `1 0 5`, `2 5 0` may be either; `,1,2` may not.
fn is_not_triplet(first: &Row) -> bool {
    first.len() != 3 || first.get(0).is_empty()
}

pub(super) fn names_rows<'a>(header: &Row, rows: impl Iterator<Item = &'a Row>) -> bool {
    let mut unused: HashSet<_> = header.cells().map(composed).collect();
    let mut labels = rows.map(|row| row.get(0)).filter(|label| !is_total(label)).peekable();
    labels.peek().is_some() && labels.all(|it| !it.is_empty() && unused.remove(&composed(it)))
}

/// Three columns are triplets, unless they also make a symmetric or triangular square.
fn three_columns(table: &Table) -> Result<Format> {
    let rows: Vec<_> = table.sample().iter().collect();
    let value = |i: usize, j: usize| table.try_number(rows[i].get(j));
    let is_square = |top: usize, left: usize| {
        let n = 3 - left;
        let pairs = || (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
        let cell = |i, j| value(top + i, left + j);
        (0..n * n).all(|k| cell(k / n, k % n).is_some())
            && (pairs().all(|(i, j)| cell(i, j) == cell(j, i))
                || pairs().all(|(i, j)| cell(i, j) == Some(0.0))
                || pairs().all(|(i, j)| cell(j, i) == Some(0.0)))
    };
    let is_fraction = |i, j| value(i, j).is_some_and(|value| value.fract() != 0.0);
    let may_be_dense = match table.rows_left() {
        Some(2) => value(0, 0).is_none() && is_square(0, 1),
        Some(3) if (0..3).any(|i| is_fraction(i, 0) || is_fraction(i, 1)) => {
            return Ok(Format::Dense);
        }
        Some(3) => is_square(0, 0) || numeric_header(table).is_some() && is_square(1, 1),
        Some(4) => counts_up(table, rows[0].cells()) && is_square(1, 0),
        _ => false,
    };
    if may_be_dense {
        let message = "these few rows of three cells can be read as triplets or as a dense \
                       matrix; say which with --format triplets or --format dense";
        return Err(Error::in_file(table.name(), message));
    }
    Ok(Format::Triplets)
}

/// Whether there are several cells, and they are 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_up<'a>(table: &Table, cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<_>> = cells.map(|cell| table.try_whole_number(cell)).collect();
    numbers.is_some_and(|numbers| {
        matches!(numbers[..], [0 | 1, _, ..]) && numbers.windows(2).all(|w| w[0] + 1 == w[1])
    })
}

//! Square tables, whole or triangular, with labels on both sides, one side or none.

mod extras;

use std::collections::BTreeMap;
use std::fmt::Display;

use hashbrown::{HashMap, HashSet};

use super::detect::{counts_up, names_rows, numeric_header};
use super::{Entry, Listing, Options, entry_value, symmetry};
use crate::formats::table::{Places, Row, Table, is_missing, quoted, stands_for_number};
use crate::{Error, Result};

const ADVICE: &str = "a matrix is a square table, or has three columns: item, item, value; for a \
                      table of items by measurements, give --features";

/// The cells of a table that say something, numbered by row and column. NaN is a missing value.
#[derive(Default)]
struct Cells {
    row_labels: Vec<String>,
    /// The line, the filled length and the full width of each row, less its label.
    shapes: Vec<(u64, usize, usize)>,
    entries: Vec<Entry>,
    /// For each column with words in it: how many, and the line and error of the first.
    words: BTreeMap<usize, (usize, u64, Error)>,
}

/// What is left out is told in `warnings`.
pub(super) fn read(
    table: &mut Table,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Listing> {
    // Without a diagonal, the first row of a lower triangle is a label alone.
    if let Some(header) = table.header().cloned()
        && table.sample().iter().zip(2..).all(|(row, len)| row.len() == len)
        && table.sample().front().is_some_and(|row| row.get(0) != header.get(1))
    {
        table.begin_at(|row| row.line() > header.line() && row.len() == 1);
    }
    if let Some(column) = extras::names_elsewhere(table) {
        table.move_to_front(column);
    }
    let has_labels = find_labels(table);
    let mut cells = read_cells(table, has_labels, options)?;
    cells.take_out_rows(has_labels, warnings);
    let mut column_labels = column_labels(table, has_labels, cells.shapes.len())?;
    cells.take_out_columns(column_labels.as_mut(), warnings)?;
    let n = cells.shapes.len();
    check_square(table, &cells, column_labels.as_ref().map(Vec::len))?;
    let column_labels = match column_labels {
        Some(labels)
            if has_labels && !counts_up(table, cells.row_labels.iter().map(String::as_str)) =>
        {
            Some(unmangled(labels, &cells.row_labels))
        }
        labels => labels,
    };
    let lines = cells.shapes.iter().map(|shape| shape.0);
    let lines: HashMap<_, _> = cells.row_labels.iter().cloned().zip(lines).collect();
    let labels = match column_labels {
        // Spreadsheets' headers are often in upper case.
        Some(labels) if has_labels && equal_but_for_case(&labels, &cells.row_labels) => {
            cells.row_labels
        }
        Some(labels) if has_labels => {
            match_rows(table, &labels, &mut cells)?;
            labels
        }
        Some(labels) => labels,
        None if has_labels => cells.row_labels,
        None => (1..=n).map(|item| item.to_string()).collect(),
    };
    places(table, &labels)?;
    if let Some(Entry { i, j, .. }) = symmetry::face_triangles(&mut cells.entries, options.values) {
        let (item, other) = (&labels[i as usize], &labels[j as usize]);
        let line = lines.get(item).copied().unwrap_or(cells.shapes[i as usize].0);
        return Err(Error::at_line(table.name(), line, symmetry::missing(item, other)));
    }
    Ok(Listing { labels, entries: cells.entries })
}

/// The header with the rows' labels in place of what R's `make.names` made of them, such as
/// `Hook.of.Holland` or `X1990`.
fn unmangled(header: Vec<String>, rows: &[String]) -> Vec<String> {
    let mangle = |label: &String| {
        let mut start = label.chars();
        let is_name = match start.next() {
            Some('.') => !start.next().is_some_and(|next| next.is_ascii_digit()),
            first => first.is_some_and(char::is_alphabetic),
        };
        let kept = label.replace(|c: char| !c.is_alphanumeric() && c != '_', ".");
        if is_name { kept } else { format!("X{kept}") }
    };
    let (mangled, plain): (Vec<_>, HashSet<_>) =
        (rows.iter().map(mangle).collect(), rows.iter().collect());
    if header.iter().all(|label| plain.contains(label)) {
        return header;
    }
    // Names that became equal get `.1`, `.2`, ..., and reserved words a point.
    let is_suffix = |rest: &str| {
        rest.is_empty()
            || rest.strip_prefix('.').is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()))
    };
    let fits = |(label, row): (&String, &String)| label.strip_prefix(row).is_some_and(is_suffix);
    if header.len() == rows.len() && header.iter().zip(&mangled).all(fits) {
        return rows.to_vec();
    }
    let originals: HashMap<_, _> = mangled.iter().zip(rows).collect();
    let original = |label: String| match originals.get(&label) {
        Some(&row) if !plain.contains(&label) => row.clone(),
        _ => label,
    };
    header.into_iter().map(original).collect()
}

/// Whether the labels differ only in case, and that makes no two of them alike.
fn equal_but_for_case(across: &[String], down: &[String]) -> bool {
    let [across, down]: [Vec<_>; 2] =
        [across, down].map(|labels| labels.iter().map(|label| label.to_lowercase()).collect());
    across == down && Places::of(&down).is_ok()
}

/// Takes a header of numbers out of the data, and tells whether rows begin with a label.
fn find_labels(table: &mut Table) -> bool {
    let first_column = |table: &Table| -> Vec<String> {
        table.sample().iter().map(|row| row.get(0).to_owned()).collect()
    };
    // In a symmetric matrix without labels, the first row equals the first column.
    let column = first_column(table);
    let first_row = table.sample().front().cloned().unwrap_or_default();
    let is_mirrored = first_row.cells().zip(&column).all(|(across, down)| across == down);
    let numbers_columns = !is_mirrored && counts_up(table, first_row.cells());
    if numbers_columns || numeric_header(table).is_some() {
        table.take_header();
    }

    let column = first_column(table);
    let is_text = |cell: &&String| !cell.is_empty() && !stands_for_number(cell);
    let has_corner = |header: &Row| header.get(0).is_empty() || header.len() < table.usual_len();
    let is_labelled = |header: &Row| {
        has_corner(header) || !numbers_columns && names_rows(header, table.sample().iter())
    };
    let is_triangle = table.sample().iter().zip(1..).all(|(row, len)| row.len() == len);
    2 * column.iter().filter(is_text).count() > column.len()
        || table.header().is_some_and(is_labelled)
        || !is_mirrored && !is_triangle && counts_up(table, column.iter().map(String::as_str))
}

fn read_cells(table: &mut Table, has_labels: bool, options: &Options) -> Result<Cells> {
    let offset = usize::from(has_labels);
    let (mut cells, mut row, mut widest) = (Cells::default(), Row::default(), 0);
    while table.read(&mut row)? {
        let i = cells.shapes.len();
        widest = row.width().max(widest);
        // There may be a row of totals and one of means.
        if i > widest + 1 {
            let message = format!("there are more rows than the {widest} columns; {ADVICE}");
            return Err(table.error(&row, message));
        }
        let name = if has_labels { table.label(&row, 0)?.into() } else { (i + 1).to_string() };
        for (column, j) in (offset..row.len()).zip(0..) {
            let items = [&name as &dyn Display, &(j + 1)];
            let value = match row.get(column) {
                "" => continue,
                "0" => 0.0,
                cell if !options.missing_as_zero && is_missing(cell) => f64::NAN,
                cell => match entry_value(table, &row, column, items, options) {
                    Err(error) if !stands_for_number(cell) => {
                        cells.words.entry(j as usize).or_insert((0, row.line(), error)).0 += 1;
                        continue;
                    }
                    value => value?,
                },
            };
            if value != 0.0 || !options.values.zero_is_absent() {
                cells.entries.push(Entry { i: i as u32, j, value });
            }
        }
        cells.row_labels.push(name);
        cells.shapes.push((row.line(), row.len() - offset, row.width() - offset));
    }
    Ok(cells)
}

/// The header's labels, less the corner above the row labels.
fn column_labels(table: &Table, has_labels: bool, rows: usize) -> Result<Option<Vec<String>>> {
    let Some(header) = table.header() else { return Ok(None) };
    let first = table.usual_len().max(rows + 1).min(header.len() + 1);
    let has_corner = has_labels && (header.get(0).is_empty() || header.len() >= first);
    let columns = usize::from(has_corner)..header.len();
    columns
        .map(|column| Ok(table.label(header, column)?.to_owned()))
        .collect::<Result<_>>()
        .map(Some)
}

/// Each row has a cell for every item, or the rows form a lower triangle.
fn check_square(table: &Table, cells: &Cells, named: Option<usize>) -> Result<()> {
    let rows = cells.shapes.len();
    let longest = cells.shapes.iter().map(|shape| shape.1).max().unwrap_or(0);
    let is_triangle = |diagonal: usize| {
        rows > 1 && cells.shapes.iter().zip(diagonal..).all(|(shape, len)| shape.1 == len)
    };
    if named.is_none_or(|columns| columns == rows) && (is_triangle(0) || is_triangle(1)) {
        return Ok(());
    }
    let widest = cells.shapes.iter().map(|shape| shape.2).max().unwrap_or(0);
    let usual = cells.shapes.get(rows / 2).map_or(0, |shape| shape.1);
    let columns = named.unwrap_or(if usual <= rows && rows <= widest { rows } else { longest });
    if columns != rows {
        let message =
            format!("the table has {rows} rows and {columns} columns of values; {ADVICE}");
        return Err(Error::in_file(table.name(), message));
    }
    match cells.shapes.iter().find(|&&(_, len, width)| len > rows || width < rows) {
        Some(&(line, len, _)) => {
            let message = format!("the row has {len} values and there are {rows} rows; {ADVICE}");
            Err(Error::at_line(table.name(), line, message))
        }
        None => Ok(()),
    }
}

/// The place of each label, which must be its only one.
fn places<'a>(table: &Table, labels: &'a [String]) -> Result<Places<'a>> {
    Places::of(labels).map_err(|label| {
        let message = format!("the label {} stands for two rows or columns", quoted(label));
        Error::in_file(table.name(), message)
    })
}

/// Renumbers rows as the columns of the same label, since a spreadsheet may have sorted them.
fn match_rows(table: &Table, labels: &[String], cells: &mut Cells) -> Result<()> {
    places(table, &cells.row_labels)?;
    let columns = places(table, labels)?;
    let places: Vec<_> = cells.row_labels.iter().map(|label| columns.get(label)).collect();
    let Some(stray) = places.iter().position(Option::is_none) else {
        let places: Vec<u32> = places.into_iter().flatten().collect();
        cells.entries.iter_mut().for_each(|entry| entry.i = places[entry.i as usize]);
        return Ok(());
    };
    // R numbers the rows that have no names.
    if counts_up(table, cells.row_labels.iter().map(String::as_str)) {
        return Ok(());
    }
    let message = format!(
        "the row {} has no column of that name; rows and columns must have the same labels",
        quoted(&cells.row_labels[stray])
    );
    Err(Error::at_line(table.name(), cells.shapes[stray].0, message))
}

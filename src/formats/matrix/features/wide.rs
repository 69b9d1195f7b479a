//! A table with a row for each item and a column for each feature.

use hashbrown::HashSet;

use super::{Cells, amount, is_word};
use crate::formats::matrix::{Entry, detect};
use crate::formats::table::names::is_remark;
use crate::formats::table::{Places, Row, Table, quoted, stands_for_number};
use crate::{Error, Result};

/// Headers of a column that names the items, even if by numbers.
pub(super) const ID_NAMES: [&str; 9] =
    ["id", "name", "item", "sample", "site", "plot", "index", "rownames", "unnamed:_0"];

/// What the columns hold, by the header and the first rows.
struct Columns<'a> {
    table: &'a Table,
    /// R leaves out the corner above the row names.
    lacks_corner: bool,
}

impl<'a> Columns<'a> {
    fn name(&self, index: usize) -> Option<&'a str> {
        let cell = self.table.header()?.get(index.checked_sub(self.lacks_corner.into())?);
        (!cell.is_empty()).then_some(cell)
    }

    fn cells(&self, index: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        self.table.sample().iter().map(move |row| row.get(index))
    }

    /// Up to the last column that has a name or a value.
    fn width(&self) -> usize {
        let widest = self.table.sample().iter().chain(self.table.header()).map(Row::width).max();
        let is_blank = |index| self.name(index).is_none() && self.cells(index).all(str::is_empty);
        (0..widest.unwrap_or(0)).rfind(|&index| !is_blank(index)).map_or(0, |last| last + 1)
    }

    fn is_text(&self, index: usize) -> bool {
        2 * self.cells(index).filter(|cell| is_word(cell)).count() > self.table.sample().len()
    }

    /// Whether a column is for remarks, which few rows may have.
    fn has_remarks(&self, index: usize) -> bool {
        self.name(index).is_some_and(is_remark)
            && 2 * self.cells(index).filter(|it| stands_for_number(it)).count()
                < self.table.sample().len()
            || self.cells(index).any(is_word)
                && self.cells(index).all(|cell| cell.is_empty() || is_word(cell))
                && index + 1 == self.width()
    }

    /// The column that names the items: the first if it can, or else one in which all cells differ.
    fn labels(&self) -> Option<usize> {
        let (table, header) = (self.table, self.table.header());
        let is_unique = |index: usize| {
            let names: HashSet<_> = self.cells(index).filter(|cell| !cell.is_empty()).collect();
            names.len() == table.sample().len()
        };
        let by_header = header.and_then(|header| header.position(&ID_NAMES));
        let is_first = self.is_text(0) && is_unique(0)
            || header.is_some() && (self.name(0).is_none() || by_header == Some(0))
            || table.sample().len() > 3 && detect::counts_up(table, self.cells(0));
        let is_whole = |index| self.cells(index).all(|cell| table.try_whole_number(cell).is_some());
        let by_header = by_header.filter(|&index| self.is_text(index) || is_whole(index));
        let of_text = (1..self.width())
            .filter(|&index| self.is_text(index) && !self.name(index).is_some_and(is_remark));
        if is_first {
            Some(0)
        } else {
            by_header.into_iter().chain(of_text).find(|&it| is_unique(it))
        }
    }
}

pub(super) fn read(table: &mut Table) -> Result<Cells> {
    if has_numeric_header(table) {
        table.take_header();
    }
    let lacks_corner = table.header().is_some_and(|header| header.width() + 1 == table.usual_len());
    let columns = Columns { table, lacks_corner };
    let (labels, width) = (columns.labels(), columns.width());
    let (mut cells, mut numeric, mut text) = (Cells::default(), Vec::new(), Vec::new());
    for (index, number) in (0..width).filter(|&index| Some(index) != labels).zip(1..) {
        let name = columns.name(index).map_or(number.to_string(), String::from);
        if columns.is_text(index) || columns.has_remarks(index) {
            text.push(name);
            continue;
        }
        if let Some(header) = table.header().filter(|_| columns.name(index).is_some()) {
            table.label(header, index - usize::from(lacks_corner))?;
        }
        cells.columns.push(name);
        numeric.push(index);
    }
    cells.warnings.extend(text.first().map(|example| {
        format!("columns of text were left out: {}, {} in all", quoted(example), text.len())
    }));
    read_rows(table, cells, labels, &numeric, width)
}

/// Fills `cells` from the `numeric` columns of rows that have up to `width` cells.
fn read_rows(
    table: &mut Table,
    mut cells: Cells,
    labels: Option<usize>,
    numeric: &[usize],
    width: usize,
) -> Result<Cells> {
    let (mut row, mut blanks) = (Row::default(), Vec::new());
    while table.read(&mut row)? {
        if row.len() > width || numeric.last().is_some_and(|&last| row.width() <= last) {
            let message = format!("the row has {} cells and others have {width}", row.width());
            return Err(table.error(&row, message));
        }
        let i = cells.items.len() as u32;
        let item = match labels {
            Some(column) => table.label(&row, column)?.into(),
            None => (i + 1).to_string(),
        };
        for (&index, j) in numeric.iter().zip(0..).filter(|&(&index, _)| row.get(index) != "0") {
            let entry = Entry { i, j, value: amount(table, &row, index, &item)? };
            if row.get(index).is_empty() { blanks.push(entry) } else { cells.entries.push(entry) }
        }
        cells.items.push(item);
    }
    // In a table of counts that writes no zeros, a blank is one. Elsewhere it is a missing value.
    let has_zeros = cells.entries.len() + blanks.len() < cells.items.len() * numeric.len();
    if has_zeros
        || !cells.entries.iter().all(|entry| entry.value >= 1.0 && entry.value.fract() == 0.0)
    {
        cells.entries.append(&mut blanks);
    }
    for (labels, what) in [(&cells.items, "rows"), (&cells.columns, "columns")] {
        if let Err(label) = Places::of(labels) {
            let message = format!(
                "the label {} stands for two {what}; make them differ, or for rows of item, feature \
                 and amount give --format triplets",
                quoted(label)
            );
            return Err(Error::in_file(table.name(), message));
        }
    }
    Ok(cells)
}

/// Whether the first row is a header that passed for data, as some of its names are numbers.
fn has_numeric_header(table: &Table) -> bool {
    let rows = table.sample();
    let (None, Some(first), Some(second)) = (table.header(), rows.front(), rows.get(1)) else {
        return false;
    };
    // Such as 1, 2, 3, years or wavelengths.
    let has_even_steps = |row: &Row| {
        let numbers: Option<Vec<_>> = row.cells().skip(1).map(|c| table.try_number(c)).collect();
        let steps: Vec<_> = numbers.unwrap_or_default().windows(2).map(|w| w[1] - w[0]).collect();
        steps.len() > 1
            && steps.iter().all(|&step| step > 0.0 && (step - steps[0]).abs() < 0.01 * step)
    };
    let heads_numbers = |column| {
        is_word(first.get(column)) && !rows.iter().skip(1).any(|row| is_word(row.get(column)))
    };
    first.get(0).is_empty() && rows.iter().skip(1).all(|row| !row.get(0).is_empty())
        || first.width() + 1 == second.width()
        || first.position(&ID_NAMES) == Some(0)
        || (0..first.len()).any(heads_numbers)
        || has_even_steps(first) && !has_even_steps(second)
}

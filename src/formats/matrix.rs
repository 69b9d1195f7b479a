//! Symmetric matrices from triplets, Matrix Market, bedGraph2, dense tables, NumPy and cooler files.

pub(crate) mod cool;
mod dense;
mod detect;
mod dumps;
pub(crate) mod features;
mod hints;
pub(crate) mod labels;
mod market;
mod npy;
mod phylip;
mod sparse;
mod symmetry;
mod totals;
mod values;

use std::fmt::Display;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use self::values::Values;
use super::input::{self, Input};
use super::kind::Kind;
use super::table::{self, Row, Table, is_missing, quoted};
use crate::seriation::Similarity;
use crate::{Error, Result};

/// Fifty times the largest problem that we benchmark, and far within 32-bit ids.
const MAX_ITEMS: u64 = 50_000_000;

/// How a matrix is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Item, item, value
    Triplets,
    /// A square table, with or without labels
    Dense,
    /// Matrix Market, in coordinate or array form
    MatrixMarket,
    /// Chromosome, start and end of two bins, then a value
    Bedgraph2,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Options {
    /// `None` tells the format by the content.
    pub(crate) format: Option<Format>,
    /// The bin size to take from a cooler file that has several.
    pub(crate) resolution: Option<u64>,
    /// Read NaN and NA as 0: balanced Hi-C matrices mark their empty bins so.
    pub(crate) missing_as_zero: bool,
    pub(crate) values: Values,
}

impl Options {
    /// Hi-C takes none of the flags that the hints name.
    fn takes_hints(&self) -> bool {
        !self.missing_as_zero
    }

    /// The value within its range, or what is wrong with it.
    fn checked(&self, value: f64) -> std::result::Result<f64, &'static str> {
        let of_contacts = "contacts cannot be negative, so give raw counts";
        self.values.checked(value).map_err(|it| if self.takes_hints() { it } else { of_contacts })
    }
}

/// The value of a pair of items, which are places in the list of labels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Entry {
    pub(crate) i: u32,
    pub(crate) j: u32,
    pub(crate) value: f64,
}

impl Entry {
    /// The same key for both directions, ordered by the smaller item and then the larger.
    fn pair(&self) -> u64 {
        u64::from(self.i.min(self.j)) << 32 | u64::from(self.i.max(self.j))
    }
}

/// A symmetric matrix. It is the same however the file was ordered or formatted.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LabelledMatrix {
    /// Every item that the file names. As read, they are sorted with runs of digits taken as numbers.
    pub(crate) labels: Vec<String>,
    /// Each value once, sorted, with `i <= j`. Similarities of zero are left out.
    pub(crate) entries: Vec<Entry>,
    /// What had to be assumed in reading the file.
    pub(crate) warnings: Vec<String>,
}

impl LabelledMatrix {
    /// The entries as `(i, j, value)`, the diagonal included.
    pub(crate) fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        self.entries.iter().map(|entry| (entry.i as usize, entry.j as usize, entry.value))
    }

    /// Moves each item to its place among new `labels`, or drops it if it has none.
    pub(crate) fn renumber(&mut self, labels: Vec<String>, places: &[Option<u32>]) {
        self.labels = labels;
        self.entries.retain_mut(|entry| {
            let pair = places[entry.i as usize].zip(places[entry.j as usize]);
            pair.map(|(i, j)| (entry.i, entry.j) = (i.min(j), i.max(j))).is_some()
        });
        self.entries.par_sort_unstable_by_key(Entry::pair);
    }

    fn without_zeros(mut self, values: Values) -> Self {
        self.entries.retain(|entry| entry.value != 0.0 || !values.zero_is_absent());
        self.entries.shrink_to_fit();
        self
    }

    pub(crate) fn similarity(&self) -> Result<Similarity> {
        Similarity::from_sorted(self.labels.len(), self.triplets().filter(|(i, j, _)| i != j))
    }
}

/// A matrix as a file lists it: in any order, with repeats and zeros.
struct Listing {
    labels: Vec<String>,
    entries: Vec<Entry>,
}

/// Reads a file, or stdin for `-`.
pub(crate) fn read(path: &Path, options: &Options) -> Result<LabelledMatrix> {
    match cool::split_uri(path) {
        Some((file, group)) => cool::read_uri(file, group, options.resolution),
        None => from_input(input::open(path)?, options),
    }
}

pub(crate) fn from_input(mut input: Input<'static>, options: &Options) -> Result<LabelledMatrix> {
    let file = input.name().to_owned();
    let kind = input.kind()?;
    if kind == Some(Kind::Hdf5) {
        return cool::read(input, "/", options.resolution);
    } else if options.resolution.is_some() {
        return Err(Error::in_file(file, "this is not an .mcool file; leave out --resolution"));
    } else if kind == Some(Kind::Npy) {
        let mut matrix = npy::read(input, options)?.settle(&file)?;
        let hint =
            hints::of_values(&matrix, options.values, true).filter(|_| options.takes_hints());
        matrix.warnings.extend(hint.map(|hint| format!("{file}: {hint}")));
        return Ok(matrix.without_zeros(options.values));
    }
    table::read_as(input, "a matrix", |table| from_table(table, options))
}

fn from_table(table: &mut Table, options: &Options) -> Result<LabelledMatrix> {
    if table.sample().is_empty() {
        let message = match table.preamble() {
            [] => "the file is empty",
            _ => "no row holds a number; a matrix is a square table, or rows of item, item, value",
        };
        return Err(Error::in_file(table.name(), message));
    }
    if let Some(dump) =
        dumps::Dump::recognise(table, options).filter(|_| options.values.zero_is_absent())
    {
        return dump.read(table, options);
    }
    if options.format.is_none() && !market::has_banner(table) && phylip::is_phylip(table) {
        return phylip::read(table, options);
    }
    sparse::take_stack_header(table);
    let format = options.format.map_or_else(|| detect::format(table), Ok)?;
    let takes_hints = options.takes_hints();
    let has_measurements =
        takes_hints && options.format.is_none() && hints::has_measurements(table, format);
    let read = read_format(table, format, options);
    let (mut matrix, mut notes) =
        read.map_err(|error| if has_measurements { hints::added_to(error) } else { error })?;
    if has_measurements {
        notes = vec![format!("the table was read as item, item, value; {}", hints::FEATURES)];
    } else if takes_hints {
        notes.extend(
            hints::of_values(&matrix, options.values, format == Format::Dense).map(String::from),
        );
    }
    notes.extend(hints::of_labels(&matrix.labels));
    matrix.warnings.extend(notes.iter().map(|note| format!("{}: {note}", table.name())));
    Ok(matrix)
}

/// The matrix, and what was noticed in its listing.
fn read_format(
    table: &mut Table,
    format: Format,
    options: &Options,
) -> Result<(LabelledMatrix, Vec<String>)> {
    let mut notes = Vec::new();
    let listing = match format {
        Format::Triplets => {
            let listing = sparse::read_triplets(table, options)?;
            let note = hints::of_triplets(&listing).filter(|_| options.takes_hints());
            notes.extend(note.map(String::from));
            listing
        }
        Format::Dense => dense::read(table, options, &mut notes)?,
        Format::MatrixMarket => {
            let (listing, note) = market::read(table, options)?;
            notes.extend(note);
            listing
        }
        Format::Bedgraph2 => sparse::read_bedgraph2(table, options)?,
    };
    check_comments(table, &listing.labels)?;
    let matrix = match options.values {
        Values::Similarities => dumps::finish(listing, table.name()),
        _ => listing.settle(table.name()),
    };
    Ok((matrix?, notes))
}

impl Listing {
    /// As `settle`, for similarities: a zero is no entry.
    fn finish(self, file: &str) -> Result<LabelledMatrix> {
        Ok(self.settle(file)?.without_zeros(Values::Similarities))
    }

    /// Sorts labels and entries, and keeps each pair once.
    fn settle(self, file: &str) -> Result<LabelledMatrix> {
        let Self { mut labels, mut entries } = self;
        if labels.is_empty() {
            return Err(Error::in_file(file, "the matrix is empty"));
        }
        labels::tidy_numeric(&mut labels);
        let places = labels::sort(&mut labels);
        entries.par_iter_mut().for_each(|entry| {
            let (i, j) = (places[entry.i as usize], places[entry.j as usize]);
            (entry.i, entry.j) = (i.min(j), i.max(j));
        });
        let warnings = symmetry::settle(&mut entries, &labels, file)?;
        entries.shrink_to_fit();
        Ok(LabelledMatrix { labels, entries, warnings })
    }
}

/// The value in a cell, which is the entry of the two `items`. A missing distance or correlation is NaN.
fn entry_value(
    table: &Table,
    row: &Row,
    column: usize,
    items: [impl Display; 2],
    options: &Options,
) -> Result<f64> {
    if options.missing_as_zero && is_missing(row.get(column)) {
        return Ok(0.0);
    }
    let is_unknown = || is_missing(row.get(column)) || row.get(column).eq_ignore_ascii_case("inf");
    if !options.values.zero_is_absent() && is_unknown() {
        return Ok(f64::NAN);
    }
    let [i, j] = &items;
    let value = table.number(row, column, format_args!("the entry ({i}, {j})"))?;
    options.checked(value).map_err(|advice| {
        table.error(row, format!("the entry ({i}, {j}) is {}; {advice}", row.get(column)))
    })
}

fn check_size(file: &str, items: u64) -> Result<()> {
    if items > MAX_ITEMS {
        let message = format!("{file}: the matrix has {items} items; the limit is {MAX_ITEMS}");
        return Err(Error::Limit(message));
    }
    Ok(())
}

/// Where labels begin with a comment mark, rows that begin with one cannot be skipped safely.
fn check_comments(table: &Table, labels: &[String]) -> Result<()> {
    let marked = labels.iter().find(|label| label.starts_with(['#', '%']));
    if let Some((label, row)) = marked.zip(table.commented_row()) {
        let message = format!(
            "this line may be a comment or an entry, as labels such as {} begin with the same \
             mark; put the labels in double quotes",
            quoted(label)
        );
        return Err(table.error(row, message));
    }
    Ok(())
}

#[cfg(test)]
mod tests;

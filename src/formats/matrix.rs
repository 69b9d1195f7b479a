//! Symmetric matrices from triplets, Matrix Market, bedGraph2, dense tables and cooler files.

pub(crate) mod cool;
mod dense;
mod detect;
mod dumps;
pub(crate) mod features;
mod hints;
pub(crate) mod labels;
mod market;
mod phylip;
mod sparse;
mod symmetry;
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
    if input.kind()? == Some(Kind::Hdf5) {
        return cool::read(input, "/", options.resolution);
    } else if options.resolution.is_some() {
        return Err(Error::in_file(file, "this is not an .mcool file; leave out --resolution"));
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
        return phylip::read(table, options)?.settle(table.name());
    }
    sparse::take_stack_header(table);
    let format = options.format.map_or_else(|| detect::format(table), Ok)?;
    // Hi-C takes none of the flags that the hints name.
    let takes_hints = !options.missing_as_zero;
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
    matrix.warnings.extend(notes.iter().map(|note| format!("{}: {note}", table.name())));
    Ok(matrix)
}

/// The matrix, and what was noticed in its listing.
fn read_format(
    table: &mut Table,
    format: Format,
    options: &Options,
) -> Result<(LabelledMatrix, Vec<String>)> {
    let (listing, note) = match format {
        Format::Triplets => {
            let listing = sparse::read_triplets(table, options)?;
            let note = hints::of_triplets(&listing).filter(|_| !options.missing_as_zero);
            (listing, note.map(String::from))
        }
        Format::Dense => (dense::read(table, options)?, None),
        Format::MatrixMarket => market::read(table, options)?,
        Format::Bedgraph2 => (sparse::read_bedgraph2(table, options)?, None),
    };
    check_comments(table, &listing.labels)?;
    let matrix = match options.values {
        Values::Similarities => dumps::finish(listing, table.name()),
        _ => listing.settle(table.name()),
    };
    Ok((matrix?, Vec::from_iter(note)))
}

impl Listing {
    /// As `settle`, for similarities: a zero is no entry.
    fn finish(self, file: &str) -> Result<LabelledMatrix> {
        let mut matrix = self.settle(file)?;
        matrix.entries.retain(|entry| entry.value > 0.0);
        matrix.entries.shrink_to_fit();
        Ok(matrix)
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
    options.values.checked(value).map_err(|advice| {
        let advice = if options.missing_as_zero {
            "contacts cannot be negative, so give raw counts"
        } else {
            advice
        };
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
mod tests {
    use super::*;

    fn parse(text: &str, format: Option<Format>) -> Result<LabelledMatrix> {
        from_input(table::tests::input(text), &Options { format, ..Options::default() })
    }

    #[track_caller]
    fn assert_reads(forms: &[&str], labels: &[&str], triplets: &[(usize, usize, f64)]) {
        for form in forms {
            let matrix = parse(form, None).unwrap_or_else(|error| panic!("{form:?}: {error}"));
            assert_eq!(matrix.labels, labels, "{form:?}");
            assert_eq!(matrix.triplets().collect::<Vec<_>>(), triplets, "{form:?}");
        }
    }

    const PATH: [(usize, usize, f64); 4] = [(0, 0, 9.0), (0, 1, 5.0), (1, 2, 0.5), (2, 3, 7.0)];

    #[test]
    fn every_form_of_a_numbered_matrix_reads_the_same() {
        let forms = [
            "1 1 9\n1 2 5\n2 3 0.5\n3 4 7\n",
            "4,3,7\n2,1,5\n1,2,5\n1,1,9\n3,2,.5\n1,4,0\n1,2,5\n",
            "1.0e+00 1.0e+00 9\n1.0e+00 2.0e+00 5\n2.0e+00 3.0e+00 0.5\n3.0e+00 4.0e+00 7\n",
            "\"\",\"i\",\"j\",\"x\"\n\"1\",1,1,9\n\"2\",1,2,5\n\"3\",2,3,0.5\n\"4\",3,4,7\n",
            "WEIGHT;from;to\n9;1;1\n5;1;2\n0,5;2;3\n7;3;4\n",
            "bin1_id\tbin2_id\tcount\tbalanced\n1\t1\t9\t\n1\t2\t5\t.1\n2\t3\t0.5\t.2\n3\t4\t7\t\n",
            "9 5 0 0\n5 0 .5 0\n0 .5 0 7\n0 0 7 0\n",
            "9,5,0,0\n,0,.5,0\n,,0,7\n,,,0\n",
            "9\n5 0\n0 .5 0\n0 0 7 0\n",
            ",1,2,3,4\n1,9,5,0,0\n2,5,0,.5,0\n3,0,.5,0,7\n4,0,0,7,0\n",
            "id,1,2,3,4\n1,9,5,,\n2,5,,.5,\n3,,.5,,7\n4,,,7,\n",
            "1 2 3 4\n1 9 5 0 0\n2 5 0 .5 0\n3 0 .5 0 7\n4 0 0 7 0\n",
            "1,2,3,4\n9,5,0,0\n5,0,.5,0\n0,.5,0,7\n0,0,7,0\n",
            "1,9,5,0,0\n2,5,0,.5,0\n3,0,.5,0,7\n4,0,0,7,0\n",
            "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 4\n1 1 9\n2 1 5\n3 2 .5\n4 3 7\n",
            "%%MatrixMarket matrix array real symmetric\n4 4\n9\n5\n0\n0\n0\n.5\n0\n0\n7\n0\n",
        ];
        assert_reads(&forms, &["1", "2", "3", "4"], &PATH);
    }

    #[test]
    fn every_form_of_a_named_matrix_reads_the_same() {
        let forms = [
            "i\tj\tscore\nd\tc\t7\na\ta\t9\na\tb\t5\nb\tc\t0.5\n",
            "# note\n\ta\tb\tc\td\na\t9\t5\t0\t0\nb\t5\t0\t.5\t0\nc\t0\t.5\t0\t7\nd\t0\t0\t7\t0\n",
            "a b c d\nd 0 0 7 0\na 9 5 0 0\nb 5 0 .5 0\nc 0 .5 0 7\n",
            "a,b,c,d\n9,5,0,0\n5,0,.5,0\n0,.5,0,7\n0,0,7,0\n",
            "NAME,A,B,C,D\na,9,5,0,0\nb,5,0,.5,0\nc,0,.5,0,7\nd,0,0,7,0\n",
            "id,source,target,weight,note\n1,d,c,7,x\n2,a,a,9,x\n3,a,b,5,x\n4,b,c,.5,x\n",
            "a,9,5,0,0\nb,5,0,.5,0\nc,0,.5,0,7\nd,0,0,7,0\n",
            "name;a;b;c;d\na;9\nb;5;0\nc;0;0,5;0\nd;0;0;7;0\n",
            "\ta\tb\tc\td\na\t9\t5\t0\t0\nb\t\t0\t.5\t0\nc\t\t\t0\t7\nd\t\t\t\t0\n",
        ];
        assert_reads(&forms, &["a", "b", "c", "d"], &PATH);
    }

    #[test]
    fn regions_become_labels() {
        let text = "chr10\t0\t5\tchr2\t5\t10\t3\nchr2\t5\t10\tchr2\t5\t10\t4\n";
        assert_reads(&[text], &["chr2:5-10", "chr10:0-5"], &[(0, 0, 4.0), (0, 1, 3.0)]);
        let grouped = ["c 0 40.000 c 0 40.000 3", "c 0 40,000 c 0 40,000 3", "c 0 4e4 c 0 4e4 3"];
        assert_reads(&grouped, &["c:0-40000"], &[(0, 0, 3.0)]);
    }

    #[test]
    fn one_and_two_items_read() {
        assert_reads(&["1 1 3\n", "3\n"], &["1"], &[(0, 0, 3.0)]);
        assert_reads(
            &["1 2 3\n", "0 3\n3 0\n", ",1,2\n1,0,3\n2,3,0\n"],
            &["1", "2"],
            &[(0, 1, 3.0)],
        );
        assert_reads(&["a b 3\n", ",a,b\na,0,3\nb,3,0\n"], &["a", "b"], &[(0, 1, 3.0)]);
    }

    #[test]
    fn three_by_three_is_settled_or_refused() {
        let items = |text, format| parse(text, format).map(|matrix| matrix.labels.len());
        assert_eq!(items("1 2 1\n2 3 1\n3 4 1\n", None).unwrap(), 4);
        assert_eq!(items("1 .5 .2\n.5 1 .4\n.2 .4 1\n", None).unwrap(), 3);
        let either = "1 2 5\n2 3 4\n5 4 1\n";
        assert!(items(either, None).unwrap_err().to_string().contains("--format"));
        assert_eq!(items(either, Some(Format::Dense)).unwrap(), 3);
        assert_eq!(items(either, Some(Format::Triplets)).unwrap(), 5);
    }

    #[test]
    fn faults_are_named() {
        let market = |rest| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
        let cases = [
            ("", "empty"),
            ("i j value\n", "no row holds a number"),
            ("a b 1\nb c -2\n", "line 2: the entry (b, c) is -2"),
            ("a b NaN\nb c 2\n", "line 1: the entry (a, b) is \"NaN\""),
            ("a b 1\nb a 2\n", "(a, b) is given as both 2 and 1"),
            ("a b 1\nb c 1\nc d\n", "line 3: the entry (c, d) is missing"),
            ("a b x\nb c 1\na c 1\n", "line 1: \"x\" is not a number"),
            ("a,b,1\nb,c,0,5\nc,d,1\n", "line 2: the row has 4 cells"),
            ("Similarity of samples\n1 2 5\n2 3 7\n", "line 1: if this line is a header"),
            ("#1 #2 1\nx #2 1\n", "line 1: this line may be a comment"),
            ("1 2\n2 3\n3 4\n4 5\n", "three columns"),
            ("0 1 2 2\n1 0 0 2\n2 1 0 2\n2 2 2 0\n", "(2, 3) is given as both 1 and 0"),
            ("5 1 0 0\n1 5 1 0\n0 1 5 1\n0 0 1\n", "line 4: the row has 3 values"),
            ("5 1 0 0\n1 5 1 0\n0 1 5 1\n", "3 rows and 4 columns"),
            (",a,b,c\na,0,1,1\nb,1,0,1\nx,1,1,0\n", "the row \"x\" has no column"),
            (&market("3 3 2\n1 2 1\n"), "cut short"),
            (&market("3 3 1\n0 2 1\n"), "the index 0"),
            (&market("3 4 1\n1 2 1\n"), "square"),
            (&market("9000000000 9000000000 1\n1 2 1\n"), "limit"),
            (&market("40000000 40000000 1\n1 2 1\n"), "limit"),
        ];
        for (text, words) in cases {
            let message = parse(text, None).expect_err(text).to_string();
            assert!(message.contains(words), "{text:?}: {message}");
        }
    }
}

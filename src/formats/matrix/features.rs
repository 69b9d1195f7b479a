//! Tables of items by features: wide, with a row an item, or long, with a row an amount.

use std::path::Path;

use hashbrown::HashSet;

use super::labels::{self, Labels};
use super::{Entry, Format, Options, detect, market, sparse};
use crate::formats::input::{self, Input};
use crate::formats::table::{self, Row, Table, is_missing, quoted, stands_for_number};
use crate::seriation::features::Features;
use crate::{Error, Result};

/// Headers of a first column that names the items, even if by numbers.
const ID_NAMES: [&str; 9] =
    ["id", "name", "item", "sample", "site", "plot", "index", "rownames", "unnamed:_0"];
/// Headers of the amounts of a long table, beside those of any triplets.
const AMOUNT_NAMES: [&str; 5] = ["n", "abundance", "amount", "cover", "present"];

/// A table of features. It is the same however the file was ordered or formatted.
#[derive(Debug, PartialEq)]
pub(crate) struct FeatureTable {
    pub(crate) items: Vec<String>,
    pub(crate) columns: Vec<String>,
    pub(crate) features: Features,
    pub(crate) warnings: Vec<String>,
}

/// A table as its file lists it. `i` is an item, `j` a column, and NaN a missing value.
#[derive(Default)]
struct Cells {
    items: Vec<String>,
    columns: Vec<String>,
    entries: Vec<Entry>,
    warnings: Vec<String>,
}

/// Reads a file, or stdin for `-`.
pub(crate) fn read(path: &Path, options: &Options) -> Result<FeatureTable> {
    from_input(input::open(path)?, options.format)
}

fn from_input(input: Input<'static>, format: Option<Format>) -> Result<FeatureTable> {
    table::read_as(input, "a table of features", |table| {
        if table.sample().is_empty() {
            table.begin_at(|row| row.cells().any(is_truth));
        }
        let cells = match format {
            None if market::has_banner(table) => read_market(table),
            Some(Format::MatrixMarket) => read_market(table),
            Some(Format::Bedgraph2) => {
                Err(Error::Usage("--features cannot read --format bedgraph2".into()))
            }
            Some(Format::Dense) => read_wide(table),
            Some(Format::Triplets) => read_long(table),
            None if is_long(table) => read_long(table),
            None => read_wide(table),
        }?;
        super::check_comments(table, &cells.items)?;
        cells.finish(table.name())
    })
}

fn read_market(table: &mut Table) -> Result<Cells> {
    let (size, entries) = market::read_rectangle(table)?;
    let [items, columns] = size.map(|len| (1..=len).map(|k| k.to_string()).collect());
    Ok(Cells { items, columns, entries, warnings: Vec::new() })
}

/// Whether rows are `item feature amount` or `item feature`. Features that are numbered look like
/// a measurement, so then the items must repeat, and no pair.
fn is_long(table: &Table) -> bool {
    let first = usize::from(sparse::has_row_numbers(table));
    let rows: Vec<_> =
        table.sample().iter().map(|row| (row.get(first), row.get(first + 1))).collect();
    let is_named = rows.iter().all(|(_, feature)| is_word(feature));
    let is_id = |cell: &str| !stands_for_number(cell) || table.try_whole_number(cell).is_some();
    let items: HashSet<_> = rows.iter().map(|row| row.0).collect();
    let names_amount = |header: &Row| {
        header.position(&sparse::VALUE_NAMES).or(header.position(&AMOUNT_NAMES))
            == Some(header.len() - 1)
    };
    let is_numbered = || {
        rows.iter().all(|&(item, feature)| is_id(item) && is_id(feature))
            && 4 * items.len() <= 3 * rows.len()
            && rows.iter().collect::<HashSet<_>>().len() == rows.len()
            && table
                .header()
                .is_none_or(|header| names_amount(header) || !stands_for_number(rows[0].0))
    };
    match table.usual_len() - first {
        0 => true,
        2 => is_named,
        3 => {
            is_named
                || is_numbered()
                || rows[1..].iter().any(|row| is_word(row.1)) && items.len() < rows.len()
        }
        _ => false,
    }
}

fn read_long(table: &mut Table) -> Result<Cells> {
    sparse::take_stack_header(table);
    let first = usize::from(sparse::has_row_numbers(table));
    let has_amount = table.usual_len() > 2;
    let (mut cells, mut items, mut columns) =
        (Cells::default(), Labels::default(), Labels::default());
    // Without amounts, rows that hold no number have passed for titles.
    let mut early: Vec<_> = match has_amount {
        true => Vec::new(),
        false => table.take_titles().into_iter().filter(|row| row.len() == 2).collect(),
    };
    let recurs = |head: &Row, column| {
        early[1..].iter().chain(table.sample()).any(|row| row.get(column) == head.get(column))
    };
    if let Some(head) = early.first().filter(|head| !recurs(head, 0) && !recurs(head, 1)) {
        cells.warnings.push(format!("line {} was taken for a header", head.line()));
        early.remove(0);
    }
    let mut add = |table: &Table, row: &Row| {
        table.check_len(row, 2)?;
        let (item, column) = (table.label(row, first)?, table.label(row, first + 1)?);
        let value = if has_amount { amount(table, row, first + 2, item)? } else { 1.0 };
        cells.entries.push(Entry { i: items.id(item), j: columns.id(column), value });
        Ok(())
    };
    early.iter().try_for_each(|row| add(table, row))?;
    let mut row = Row::default();
    while table.read(&mut row)? {
        add(table, &row)?;
    }
    (cells.items, cells.columns) = (items.into_texts(), columns.into_texts());
    labels::tidy_numeric(&mut cells.items);
    labels::tidy_numeric(&mut cells.columns);
    Ok(cells)
}

fn amount(table: &Table, row: &Row, column: usize, item: &str) -> Result<f64> {
    match row.get(column) {
        cell if cell.is_empty() || is_missing(cell) => Ok(f64::NAN),
        cell if cell.eq_ignore_ascii_case("true") => Ok(1.0),
        cell if cell.eq_ignore_ascii_case("false") => Ok(0.0),
        _ => {
            table.number(row, column, format_args!("the value of {item} in column {}", column + 1))
        }
    }
}

fn read_wide(table: &mut Table) -> Result<Cells> {
    if has_numeric_header(table) {
        table.take_header();
    }
    let width = table.sample().iter().map(Row::width).max().unwrap_or(0);
    let header = table.header().cloned();
    // R leaves out the corner above the row names.
    let lacks_corner =
        header.as_ref().is_some_and(|header| header.width() + 1 == table.usual_len());
    let name = |column: usize| {
        let cell = header.as_ref()?.get(column.checked_sub(lacks_corner.into())?);
        (!cell.is_empty()).then_some(cell)
    };
    let column = |column| table.sample().iter().map(move |row| row.get(column));
    let is_text =
        |index| 2 * column(index).filter(|cell| is_word(cell)).count() > table.sample().len();
    let is_unique = || column(0).collect::<HashSet<_>>().len() == table.sample().len();
    let has_labels = is_text(0) && (is_unique() || name(0).is_none() && header.is_some())
        || header.as_ref().is_some_and(|h| name(0).is_none() || h.position(&ID_NAMES) == Some(0))
        || table.sample().len() > 3 && detect::counts_up(table, column(0));
    let first = usize::from(has_labels);
    let is_blank = |index| name(index).is_none() && column(index).all(str::is_empty);
    let width = (first..width.max(header.as_ref().map_or(0, Row::len)))
        .rfind(|&index| !is_blank(index))
        .map_or(first, |last| last + 1);
    let (text, numeric): (Vec<_>, Vec<_>) = (first..width).partition(|&index| is_text(index));
    let label = |&index: &usize| name(index).map_or((index + 1 - first).to_string(), String::from);

    let mut cells = Cells { columns: numeric.iter().map(label).collect(), ..Cells::default() };
    if let Some(example) = text.first() {
        let example = quoted(&label(example));
        cells
            .warnings
            .push(format!("columns of text were left out: {example}, {} in all", text.len()));
    }
    if let Some(header) = &header {
        let named = numeric.iter().filter(|&&index| name(index).is_some());
        named
            .map(|index| table.label(header, index - usize::from(lacks_corner)))
            .try_for_each(|label| label.map(drop))?;
    }
    let (mut row, mut blanks) = (Row::default(), Vec::new());
    while table.read(&mut row)? {
        if row.len() > width || row.width() < width {
            let message = format!("the row has {} cells and others have {width}", row.width());
            return Err(table.error(&row, message));
        }
        let i = cells.items.len() as u32;
        let item = if has_labels { table.label(&row, 0)?.into() } else { (i + 1).to_string() };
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
        if let Err(label) = table::places(labels) {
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

fn is_truth(cell: &str) -> bool {
    ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !stands_for_number(cell) && !is_truth(cell)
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

impl Cells {
    /// Sorts items and columns, and adds up the amounts that are given twice.
    fn finish(self, file: &str) -> Result<FeatureTable> {
        let Self { mut items, mut columns, mut entries, mut warnings } = self;
        if items.is_empty() || columns.is_empty() {
            let message = "no row holds a number; give a row for each item and a column for each \
                           feature, or rows of item, feature, amount";
            return Err(Error::in_file(file, message));
        }
        let places = [labels::sort(&mut items), labels::sort(&mut columns)];
        for entry in &mut entries {
            (entry.i, entry.j) = (places[0][entry.i as usize], places[1][entry.j as usize]);
        }
        if let Some((first, count)) = market::add_up_repeats(&mut entries) {
            let (item, column) = (&items[first.i as usize], &columns[first.j as usize]);
            warnings.push(format!(
                "repeated entries were added up: ({item}, {column}), {count} in all"
            ));
        }
        let cells = entries.iter().map(|entry| (entry.i as usize, entry.j, entry.value));
        let (features, missing) = Features::new(items.len(), columns.len(), cells);
        if missing > 0 {
            warnings.push(format!("{missing} missing values were taken as their column's mean"));
        }
        let warnings = warnings.iter().map(|warning| format!("{file}: {warning}")).collect();
        Ok(FeatureTable { items, columns, features, warnings })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::table::tests::input;

    fn parse(text: &str) -> FeatureTable {
        from_input(input(text), None).unwrap_or_else(|error| panic!("{text:?}: {error}"))
    }

    #[test]
    fn wide_and_long_tables_read_the_same() {
        let cells = [(0, 0, 2.0), (0, 1, 1.0), (1, 1, 5.0), (1, 2, 1.0), (2, 0, 7.0), (2, 2, 3.0)];
        let expected = Features::new(3, 3, cells.into_iter()).0;
        for text in [
            "\"\",\"x\",\"y\",\"z\"\n\"a\",2,1,0\n\"b\",0,5,1\n\"c\",7,0,3\n",
            "x y z\nc 7 0 3\na 2 1 0\nb 0 5 1\n",
            "site;z;y;x;note\na;;1;2;dry\nb;1;5;;wet\nc;3;;7;wet\n",
            ",1,2,3\n10,2,1,0\n20,0,5,1\n30,7,0,3\n",
            "1 2 3\na 2 1 0\nb 0 5 1\nc 7 0 3\n",
            "land,1990,1991,1992\na,2,1,0\nb,0,5,1\nc,7,0,3\n",
            "2,1,0,\n0,5,1,\n7,0,3,\n",
            "site,species,n\na,x,2\na,y,1\nb,y,5\nb,z,1\nc,x,7\nc,z,3\n",
            "\"\",\"Var1\",\"Var2\",\"Freq\"\n1,a,x,2\n2,a,y,1\n3,b,y,5\n4,b,z,1\n5,c,x,7\n6,c,z,3\n7,c,y,0\n",
            ",,0\na,x,2\na,y,1\nb,y,5\nb,z,1\nc,x,7\nc,z,3\n",
            "1 1 2\n1 2 1\n2 2 5\n2 3 1\n3 1 7\n3 3 3\n",
            "a x 1\na x 1\na y 1\nb y 5\nb z 1\nc x 7\nc z 3\n",
            "%%MatrixMarket matrix array integer general\n3 3\n2\n0\n7\n1\n5\n0\n0\n1\n3\n",
        ] {
            assert_eq!(parse(text).features, expected, "{text:?}");
        }
    }

    #[test]
    fn incidence_may_be_a_list_or_truth_values() {
        let expected = parse(",Poa annua,x\na,1,1\nb,0,1\nc,1,0\n");
        for text in [
            "site\tspecies\na\tPoa annua\na\tx\nb\tx\nc\tPoa annua\n",
            "a,Poa annua\na,x\nb,x\nc,Poa annua\n",
            ",Poa annua,x\na,True,True\nb,False,True\nc,True,False\n",
        ] {
            let found = parse(text);
            assert_eq!((&found.columns, &found.features), (&expected.columns, &expected.features));
        }
    }

    #[test]
    fn two_measurements_are_not_a_long_table() {
        let table = parse("\"\",\"length\",\"weight\"\n\"1\",3,79\n\"2\",NA,54\n\"3\",5,74\n");
        assert_eq!(table.columns, ["length", "weight"]);
        assert_eq!(table.features, parse("3,79\n4,54\n5,74\n").features);
        assert!(table.warnings[0].contains("1 missing"));
    }

    #[test]
    fn faults_are_named() {
        for (text, words) in [
            ("", "no row holds a number"),
            (",x,y,z\na,1,2,3\nb,1,2\nc,4,5,6\n", "line 3: the row has 3 cells"),
            (
                ",x,y,z\na,1,2,3\nb,1,<2,3\nc,4,5,6\n",
                "line 3: the value of b in column 3 is \"<2\"",
            ),
            (",x,y,z\na,1,2,3\na,1,2,3\n", "\"a\" stands for two rows"),
        ] {
            let message = from_input(input(text), None).expect_err(text).to_string();
            assert!(message.contains(words), "{text:?}: {message}");
        }
    }
}

//! Tables of items by features: wide, with a row an item, or long, with a row an amount.

mod wide;

use std::path::Path;

use hashbrown::HashSet;

use super::labels::{self, Labels};
use super::totals::{self, Axis};
use super::{Entry, Format, Options, detect, hints, market, npy, sparse};
use crate::formats::input::{self, Input};
use crate::formats::kind::Kind;
use crate::formats::table::names::is_total;
use crate::formats::table::{self, Row, Table, is_missing, quoted, stands_for_number};
use crate::seriation::features::Features;
use crate::{Error, Result};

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

pub(super) fn from_input(
    mut input: Input<'static>,
    format: Option<Format>,
) -> Result<FeatureTable> {
    if input.kind()? == Some(Kind::Npy) {
        let file = input.name().to_owned();
        let (size, entries) = npy::read_rectangle(input)?;
        let [items, columns] = size.map(npy::labels);
        return Cells { items, columns, entries, warnings: Vec::new() }.finish(&file);
    }
    table::read_as(input, "a table of features", |table| {
        if table.sample().is_empty() {
            table.begin_at(|row| row.cells().any(is_truth));
        }
        if format != Some(Format::Dense) {
            put_amounts_last(table);
        }
        let cells = match format {
            None if market::has_banner(table) => read_market(table),
            Some(Format::MatrixMarket) => read_market(table),
            Some(Format::Bedgraph2) => {
                Err(Error::Usage("--features cannot read --format bedgraph2".into()))
            }
            Some(Format::Dense) => wide::read(table),
            Some(Format::Triplets) => read_long(table),
            None if is_long(table) => read_long(table),
            None => wide::read(table),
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

/// Brings a long table whose amounts are in the first or second column into the usual order.
fn put_amounts_last(table: &mut Table) {
    let cells = |column| table.sample().iter().map(move |row| row.get(column));
    let is_list = |column| {
        table.is_text(column) && cells(column).collect::<HashSet<_>>().len() < table.sample().len()
    };
    let other = match [0, 1, 2].map(is_list) {
        _ if table.usual_len() != 3 => return,
        [true, false, true] if !table.is_text(1) => 0,
        [false, true, true] if !table.is_text(0) && !detect::counts_up(table, cells(0)) => 1,
        _ => return,
    };
    let ends_in_item = table.column(&wide::ID_NAMES) == Some(2);
    let moves = if ends_in_item { [other, 2] } else { [2, other + 1] };
    moves.into_iter().for_each(|column| table.move_to_front(column));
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
        4.. if table.len_without_remarks(first + 3) == first + 3 => {
            is_named
                && items.len() < rows.len()
                && rows.iter().collect::<HashSet<_>>().len() == rows.len()
        }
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
        if row.get(1).is_empty() && table.skips_total(row) {
            return Ok(());
        }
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

fn is_truth(cell: &str) -> bool {
    ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !stands_for_number(cell) && !is_truth(cell)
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
        for (axis, names) in [(Axis::Rows, &mut items), (Axis::Columns, &mut columns)] {
            totals::take_out(axis, names, &mut entries, &mut warnings);
            warnings.extend(names.iter().find(|name| is_total(name)).map(|name| {
                format!("{} is not the sum of the others, so it was kept as data", quoted(name))
            }));
        }
        warnings.extend([&items, &columns].into_iter().filter_map(|names| hints::of_labels(names)));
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
            "x,y,z,site\n2,1,0,a\n0,5,1,b\n7,0,3,c\n",
            "x,note,y,z,id\n2,wet,1,0,11\n0,dry,5,1,12\n7,new,0,3,14\n",
            "site\tx\ty\tz\tRemarks\na\t2\t1\t0\nb\t0\t5\t1\tredo\nc\t7\t0\t3\n",
            ",x,y,z,Sum\na,2,1,0,3\nTOTAL,9,6,4,19\nb,0,5,1,6\nc,7,0,3,10\nMean,3,2,1.3,6.3\n",
            "a,x,2,ok\na,y,1,ok\nb,y,5,ok\nb,z,1,few\nc,x,7,ok\nc,z,3,ok\n",
            "site,species,n\na,x,2\na,y,1\nb,y,5\nb,z,1\nc,x,7\nc,z,3\nTotal,,19\n",
            "kind,n,site\nx,2,a\ny,1,a\ny,5,b\nz,1,b\nx,7,c\nz,3,c\n",
            "2 a x\n1 a y\n5 b y\n1 b z\n7 c x\n3 c z\n",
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
    fn totals_are_told_by_their_values() {
        let rows: String = (1..=7).map(|k| format!("s{k},{k},{},2\n", k * k)).collect();
        let with = |last: &str| parse(&format!(",x,y,z\n{rows}{last}\n"));
        let (plain, summed) = (with(""), with("合計,28,140,14"));
        assert_eq!((&summed.items, &summed.features), (&plain.items, &plain.features));
        assert!(summed.warnings[0].contains("\"合計\" holds the totals"));
        assert_eq!(with("s8,28,140,15").items.len(), 8);
        let kept = with("Total,1,2,3");
        assert!(kept.items.len() == 8 && kept.warnings[0].contains("kept as data"));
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

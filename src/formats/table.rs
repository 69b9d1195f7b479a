//! Tables as programs write them and as people save or type them.
//!
//! The first lines settle the delimiter, the decimal mark and where the data begins. The rest is
//! streamed. Every table that we read has a number in each row, which is what tells its data from
//! its titles and header.

mod lines;
mod numbers;
mod row;

use std::collections::VecDeque;

use hashbrown::HashMap;

pub(super) use self::lines::Lines;
use self::numbers::{Decimal, Fault};
pub(crate) use self::numbers::{is_missing, stands_for_number};
pub(crate) use self::row::Row;
use self::row::{Delimiter, OPEN_QUOTE, has_number};
use super::input::Input;
use super::kind::Kind;
use crate::{Error, Result};

/// The sample ends at this many lines, or at this many bytes once it has `MIN_SAMPLE_LINES`.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 18;
const MIN_SAMPLE_LINES: usize = 12;

/// A reader of rows. Comments (`#`, `%`), empty rows, titles and the header are not among them.
pub(crate) struct Table {
    lines: Lines,
    delimiter: Delimiter,
    decimal: Decimal,
    /// The comments, titles and header before the data.
    preamble: Vec<Row>,
    header: Option<Row>,
    sample: VecDeque<Row>,
    is_all_sampled: bool,
    usual_len: usize,
    /// The first comment that would pass for data.
    commented_row: Option<Row>,
    buffer: Vec<u8>,
}

impl Table {
    /// Reads the first lines of `input`. The caller has ruled out other kinds of file.
    pub(crate) fn new(input: Input<'static>) -> Result<Self> {
        let mut lines = Lines::new(input);
        let (head, is_all_sampled) = read_head(&mut lines)?;
        let texts = head.iter().map(|(_, text)| &text[..]).filter(|text| !row::is_comment(text));
        // Matrix Market has a grammar, which leaves nothing to guess.
        let is_market = head.first().is_some_and(|(_, text)| is_market_banner(text));
        let delimiter = if is_market {
            Delimiter::Blanks
        } else {
            Delimiter::detect(&texts.collect::<Vec<_>>())
        };
        let mut sample = VecDeque::new();
        for (number, text) in &head {
            let mut row = Row::default();
            row.parse(*number, text, delimiter);
            sample.extend((row.len() > 0).then_some(row));
        }

        let usual_len = usual_len(&sample);
        let preamble: Vec<_> = sample.drain(..data_start(&sample, usual_len)).collect();
        if let Some(row) = preamble.iter().find(|r| !r.is_comment && r.fault == Some(OPEN_QUOTE)) {
            return Err(Error::at_line(lines.name(), row.line(), OPEN_QUOTE));
        }
        let mut comments = preamble.iter().chain(&sample).filter(|row| row.is_comment);
        let commented_row = comments.find(|row| row.len() == usual_len && has_number(row)).cloned();
        sample.retain(|row| !row.is_comment);
        let points_may_group =
            delimiter == Delimiter::Byte(b';') || mixes_points(&sample, usual_len);
        Ok(Self {
            lines,
            delimiter,
            decimal: match is_market {
                true => Decimal::Plain,
                false => Decimal::detect(sample.iter().flat_map(Row::cells), points_may_group),
            },
            header: find_header(&preamble, usual_len).cloned(),
            preamble,
            sample,
            is_all_sampled,
            usual_len,
            commented_row,
            buffer: Vec::new(),
        })
    }

    /// The file, as the user named it.
    pub(crate) fn name(&self) -> &str {
        self.lines.name()
    }

    /// The row of words before the data, if it has about a word a column. It may be a comment.
    pub(crate) fn header(&self) -> Option<&Row> {
        self.header.as_ref()
    }

    /// The column that the header gives one of `names`, in any case.
    pub(crate) fn column(&self, names: &[&str]) -> Option<usize> {
        self.header()?.position(names)
    }

    /// All that comes before the data: comments without their mark, titles and the header.
    pub(crate) fn preamble(&self) -> &[Row] {
        &self.preamble
    }

    /// The next rows, for telling formats apart. `read` still returns them.
    pub(crate) fn sample(&self) -> &VecDeque<Row> {
        &self.sample
    }

    /// The number of rows left, if the sample holds them all.
    pub(crate) fn rows_left(&self) -> Option<usize> {
        self.is_all_sampled.then_some(self.sample.len())
    }

    /// The commonest number of cells in the sample's rows.
    pub(crate) fn usual_len(&self) -> usize {
        self.usual_len
    }

    /// Makes the next row the header, which passed for data because it holds numbers.
    pub(crate) fn take_header(&mut self) {
        self.header = self.sample.pop_front();
    }

    /// Takes out the rows before the data that are no comments, for a table that needs no numbers.
    pub(crate) fn take_titles(&mut self) -> Vec<Row> {
        self.header = None;
        self.preamble.extract_if(.., |row| !row.is_comment).collect()
    }

    /// Lets the data begin at an earlier row, which passed for a title because it holds no number.
    pub(crate) fn begin_at(&mut self, is_data: impl Fn(&Row) -> bool) {
        let Some(start) = self.preamble.iter().position(|row| !row.is_comment && is_data(row))
        else {
            return;
        };
        if self.sample.is_empty() {
            self.usual_len = self.preamble[start].len();
        }
        let rows = self.preamble.drain(start..).filter(|row| !row.is_comment);
        rows.rev().for_each(|row| self.sample.push_front(row));
        self.header = find_header(&self.preamble, self.usual_len).cloned();
    }

    /// An early comment that has the form of a row of data.
    pub(crate) fn commented_row(&self) -> Option<&Row> {
        self.commented_row.as_ref()
    }

    /// Refills `row` with the next row. False at the end of the file.
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            if let Some(sampled) = self.sample.pop_front() {
                *row = sampled;
            } else if self.is_all_sampled {
                return Ok(false);
            } else if let Some(number) = self.lines.read(&mut self.buffer)? {
                row.parse(number, &self.buffer, self.delimiter);
            } else {
                return Ok(false);
            }
            // Tables joined with `cat` repeat their header.
            let is_header = |header: &Row| header.cells().eq(row.cells()) && !has_number(row);
            if row.len() > 0 && !row.is_comment && !self.header().is_some_and(is_header) {
                return row.fault.map_or(Ok(true), |fault| Err(self.error(row, fault)));
            }
        }
    }

    /// An error at the line of `row`.
    pub(crate) fn error(&self, row: &Row, message: impl Into<String>) -> Error {
        Error::at_line(self.name(), row.line(), message)
    }

    /// Refuses a row with more cells than the header, the usual row and the `needed` ones.
    pub(crate) fn check_len(&self, row: &Row, needed: usize) -> Result<()> {
        let len = self.usual_len.max(self.header().map_or(0, Row::len)).max(needed);
        if row.len() > len {
            let message = format!(
                "the row has {} cells and others have {len}; quote cells that hold the delimiter",
                row.len()
            );
            return Err(self.error(row, message));
        }
        Ok(())
    }

    /// The value of a cell, if it is clearly a number.
    pub(crate) fn try_number(&self, cell: &str) -> Option<f64> {
        self.decimal.parse(cell).ok().filter(|value| value.is_finite())
    }

    /// A finite number. `what` names the cell in the error, as in "the start".
    pub(crate) fn number(
        &self,
        row: &Row,
        column: usize,
        what: impl std::fmt::Display,
    ) -> Result<f64> {
        let cell = row.get(column);
        let problem = match self.decimal.parse(cell) {
            Ok(value) if value.is_finite() => return Ok(value),
            _ if cell.is_empty() => format!("is missing from column {}", column + 1),
            Err(Fault::Ambiguous) => format!(
                "is {}, where the mark may be decimal or separate thousands; \
                 save the numbers without thousands separators, or with other than three decimals",
                quoted(cell)
            ),
            _ => format!("is {}, which is not a finite number", quoted(cell)),
        };
        Err(self.error(row, format!("{what} {problem}")))
    }

    /// A whole number from 0 to 2^53, in any notation. `40,000` and `40.000` are thousands,
    /// unless other cells show that their mark is decimal.
    pub(crate) fn whole_number(&self, row: &Row, column: usize, what: &str) -> Result<u64> {
        let cell = row.get(column);
        if let Some(value) = self.try_whole_number(cell) {
            return Ok(value);
        }
        self.number(row, column, what)?;
        let message = format!("{what} is {}, which is not a whole number from 0", quoted(cell));
        Err(self.error(row, message))
    }

    /// As `whole_number`, without the reason for a refusal.
    pub(crate) fn try_whole_number(&self, cell: &str) -> Option<u64> {
        let is_open = matches!(self.decimal, Decimal::Unseen | Decimal::Doubtful);
        let grouped = is_open.then(|| numbers::as_grouped(cell)).flatten();
        let value = grouped.or_else(|| self.try_number(cell))?;
        (value.fract() == 0.0 && (0.0..=2f64.powi(53)).contains(&value)).then_some(value as u64)
    }

    /// A cell that names something, and can be written to a tab-separated table.
    pub(crate) fn label<'a>(&self, row: &'a Row, column: usize) -> Result<&'a str> {
        let cell = row.get(column);
        if cell.is_empty() {
            Err(self.error(row, format!("the name in column {} is missing", column + 1)))
        } else if cell.bytes().any(|byte| byte.is_ascii_control()) {
            let message = format!("the name {} holds a tab or a control character", quoted(cell));
            Err(self.error(row, message))
        } else if row::is_spreadsheet_error(cell.as_bytes()) {
            Err(self.error(row, format!("{} is a spreadsheet's error, not a name", quoted(cell))))
        } else if let Some(fault) = row.fault {
            Err(self.error(row, fault))
        } else {
            Ok(cell)
        }
    }
}

/// Runs `parse` on the table in `input`. If that fails and the file is of another known kind, the
/// error says so instead. `wanted` completes "this is FASTA, not ...".
pub(crate) fn read_as<T>(
    mut input: Input<'static>,
    wanted: &str,
    parse: impl FnOnce(&mut Table) -> Result<T>,
) -> Result<T> {
    let (kind, file) = (input.kind()?, input.name().to_owned());
    Table::new(input).and_then(|mut table| parse(&mut table)).map_err(|error| match kind {
        Some(Kind::MatrixMarket) | None => error,
        Some(kind) => kind.mistaken_for(wanted, &file),
    })
}

/// The place of each label in a list, or else a label that has two.
pub(crate) fn places(labels: &[String]) -> std::result::Result<HashMap<&str, u32>, &str> {
    let mut places = HashMap::new();
    let mut numbered = labels.iter().zip(0..);
    match numbered.find(|&(label, place)| places.insert(label.as_str(), place).is_some()) {
        Some((label, _)) => Err(label),
        None => Ok(places),
    }
}

/// Text from a file as it is shown in a message: quoted, escaped and kept short.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Whether a line begins as Matrix Market's first does, with one `%` or two.
fn is_market_banner(line: &[u8]) -> bool {
    let line = line.trim_ascii_start().to_ascii_lowercase();
    line.starts_with(b"%%matrixmarket") || line.starts_with(b"%matrixmarket")
}

type NumberedLine = (u64, Vec<u8>);

/// The first lines, and whether they are the whole file. Comments do not fill the sample.
fn read_head(lines: &mut Lines) -> Result<(Vec<NumberedLine>, bool)> {
    let (mut head, mut rows, mut bytes) = (Vec::new(), 0, 0);
    while rows < MIN_SAMPLE_LINES || rows < SAMPLE_LINES && bytes < SAMPLE_BYTES {
        let mut text = Vec::new();
        let Some(number) = lines.read(&mut text)? else { return Ok((head, true)) };
        if !row::is_comment(&text) {
            (rows, bytes) = (rows + 1, bytes + text.len());
        } else if head.len() - rows >= SAMPLE_LINES {
            continue;
        }
        head.push((number, text));
    }
    Ok((head, false))
}

/// The commonest length of the rows with numbers; of equally common ones, the last.
fn usual_len(rows: &VecDeque<Row>) -> usize {
    let data = rows.iter().filter(|row| !row.is_comment && has_number(row));
    let lens: Vec<_> = data.map(Row::len).collect();
    let count = |len: &usize| lens.iter().filter(|other| *other == len).count();
    lens.iter().copied().max_by_key(count).unwrap_or(0)
}

/// Whether the last column has both `1.250` and `833`, as it would if points separate thousands.
fn mixes_points(rows: &VecDeque<Row>, usual_len: usize) -> bool {
    let cells = || rows.iter().map(|row| row.get(usual_len.saturating_sub(1)));
    cells().any(|cell| cell.contains('.'))
        && cells().any(|cell| cell.parse().is_ok_and(|value: u16| (1..1000).contains(&value)))
}

/// Where the data begins. A title may hold a number too, but it comes before the header, does not
/// have the data's length, and is mostly words.
fn data_start(rows: &VecDeque<Row>, usual_len: usize) -> usize {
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
fn find_header(preamble: &[Row], usual_len: usize) -> Option<&Row> {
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

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn input(text: impl AsRef<[u8]>) -> Input<'static> {
        Input::new("test", std::io::Cursor::new(text.as_ref().to_vec())).unwrap()
    }

    fn table(text: impl AsRef<[u8]>) -> Result<Table> {
        Table::new(input(text))
    }

    fn rows(text: impl AsRef<[u8]>) -> Result<Vec<(String, String, f64)>> {
        let (mut table, mut row, mut rows) = (table(text)?, Row::default(), Vec::new());
        while table.read(&mut row)? {
            rows.push((row.get(0).into(), row.get(1).into(), table.number(&row, 2, "the value")?));
        }
        Ok(rows)
    }

    #[test]
    fn ways_of_saving_give_the_same_rows() {
        let expected = [("a".into(), "b".into(), 0.5), ("b".into(), "é".into(), 2.0)];
        let forms = [
            "a\tb\t0.5\nb\té\t2\n",
            "\u{feff}a,b,0.5\r\n\r\nb,é,2",
            "a;b;0,5\rb;é;2\r",
            "a b 0,5\nb é 2,0\n",
            "  a   b\t0.5\n b \t\té  2  \n",
            "sep=;\nScores, as of May 2024;;\n;;\nFROM;TO;SCORE\n\"a\";\"b\";\"0,5\"\n;;\nb;é;2;\n",
            "# made by hand\ni, j, value\na, b, \"0,5\"\n# more\ni, j, value\nb, é\u{a0}, 2\n\u{1a}",
        ];
        for form in forms {
            assert_eq!(rows(form).unwrap(), expected, "{form:?}");
        }
        let utf16 = "\u{feff}".encode_utf16().chain(forms[0].encode_utf16());
        assert_eq!(rows(utf16.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap(), expected);
    }

    #[test]
    fn labels_may_hold_other_delimiters() {
        assert_eq!(rows("read 1,read 2,5\n").unwrap()[0].1, "read 2");
        assert_eq!(rows("a;size=5,b;size=3,4\n").unwrap()[0].1, "b;size=3");
        assert_eq!(rows("x,\"say \"\"a,b\"\"\",4\n").unwrap()[0].1, "say \"a,b\"");
    }

    #[test]
    fn the_header_is_found_under_titles_and_in_comments() {
        for text in [
            "bin,copy_number\n-,(n)\na,2\n",
            "Run 7 of May\nBIN\tCopy Number\na\t2\n",
            "# note\n#bin\tcopy_number\na\t2\n",
        ] {
            assert_eq!(table(text).unwrap().column(&["copy_number"]), Some(1), "{text:?}");
        }
        assert!(table("a\t2\n").unwrap().header().is_none());
    }

    #[test]
    fn errors_give_the_line_and_the_value() {
        let message = |text: &[u8]| rows(text).unwrap_err().to_string();
        assert!(message(b"a,b,1\r\n\r\nb,c,x\r\n").starts_with("test, line 3: the value is \"x\""));
        assert!(message(b"a\tb\t1,234\n").contains("thousands"));
        assert!(message(b"i,j,v\na,1,\nb,c,1\nc,d,1\n").contains("line 2"));
        assert!(message(b"a b 1.250\nb c 833\n").contains("thousands"));
        assert!(message(b"\"a\nb\",c,1\nc,d,1\n").contains("line 1: a quote"));
        assert!(message(b"a,b,NA\nb,c,1\n").contains("line 1"));
        assert!(message(b"a,b,1\nb,\xe9,1\n").contains("UTF-8"));
        assert!(message(b"a,b,1\nb,\"c,1\n").contains("quote"));
    }
}

//! Tables as programs write them and as people save or type them.
//!
//! The first lines settle the delimiter, the decimal mark and where the data begins. The rest is
//! streamed. Every table that we read has a number in each row, which is what tells its data from
//! its titles and header.

mod lines;
pub(crate) mod names;
mod numbers;
mod row;
mod shape;

use std::borrow::Cow;
use std::collections::VecDeque;

pub(super) use self::lines::Lines;
pub(crate) use self::names::Places;
use self::numbers::{Decimal, Fault};
pub(crate) use self::numbers::{is_missing, stands_for_number};
pub(crate) use self::row::Row;
use self::row::{Delimiter, OPEN_QUOTE, has_number};
use self::shape::{data_start, find_header, mixes_points, usual_len};
use super::input::Input;
use super::kind::Kind;
use crate::{Error, Result, progress};

/// The sample ends at this many lines, or at this many bytes once it has `MIN_SAMPLE_LINES`.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 18;
const MIN_SAMPLE_LINES: usize = 12;

/// How the tables begin that we write and also read. Their names stand as they are, without quotes.
const OWN_HEADERS: [&[u8]; 2] = [b"contig\trank\tread\t", b"chain\tposition\tbin"];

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
    /// The sample's lines as they were written, and the latest line after them.
    head: Vec<NumberedLine>,
    buffer: Vec<u8>,
    /// The columns that are moved to the front of every row, one after the other.
    moved: Vec<usize>,
    /// The line and text of the first cell that was not UTF-8.
    recoded: Option<(u64, String)>,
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
        } else if head.first().is_some_and(|it| OWN_HEADERS.iter().any(|own| it.1.starts_with(own)))
        {
            Delimiter::OwnTabs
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
        let header = find_header(&preamble, usual_len).cloned();
        Ok(Self {
            lines,
            delimiter,
            decimal: match is_market {
                true => Decimal::Plain,
                false => Decimal::detect(sample.iter().flat_map(Row::cells), points_may_group),
            },
            recoded: header.as_ref().and_then(Row::recoded),
            header,
            preamble,
            sample,
            is_all_sampled,
            usual_len,
            commented_row,
            head,
            buffer: Vec::new(),
            moved: Vec::new(),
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

    /// Whether most of what the sample has in a column is words.
    pub(crate) fn is_text(&self, column: usize) -> bool {
        let cells = self.sample.iter().map(|row| row.get(column));
        let known = cells.filter(|cell| !cell.is_empty() && !is_missing(cell));
        2 * known.clone().filter(|cell| !stands_for_number(cell)).count() > known.count()
    }

    /// The usual number of cells, less the columns of text that follow the first `least`.
    pub(crate) fn len_without_remarks(&self, least: usize) -> usize {
        let last = (least..self.usual_len).rfind(|&column| !self.is_text(column));
        last.map_or(least.min(self.usual_len), |last| last + 1)
    }

    /// Makes `column` the first of the header and of every row.
    pub(crate) fn move_to_front(&mut self, column: usize) {
        self.moved.push(column);
        self.sample.iter_mut().chain(&mut self.header).for_each(|row| row.move_to_front(column));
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
            } else if !self.is_all_sampled
                && let Some(number) = self.lines.read(&mut self.buffer)?
            {
                row.parse(number, &self.buffer, self.delimiter);
                self.moved.iter().for_each(|&column| row.move_to_front(column));
            } else {
                self.finish();
                return Ok(false);
            }
            // Tables joined with `cat` repeat their header.
            let is_header = |header: &Row| header.cells().eq(row.cells()) && !has_number(row);
            if row.len() > 0 && !row.is_comment && !self.header().is_some_and(is_header) {
                self.recoded = self.recoded.take().or_else(|| row.recoded());
                return row.fault.map_or(Ok(true), |fault| Err(self.error(row, fault)));
            }
        }
    }

    /// As `read`, for a table in which no row's first cell can be an item called "Total".
    pub(crate) fn read_without_totals(&mut self, row: &mut Row) -> Result<bool> {
        while self.read(row)? {
            if !self.skips_total(row) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `row` begins with a word such as "Total". If so, warns that it is left out.
    pub(crate) fn skips_total(&self, row: &Row) -> bool {
        let is_total = names::is_total(row.get(0));
        if is_total {
            self.warn(row.line(), &format!("the row {} was left out", quoted(row.get(0))));
        }
        is_total
    }

    /// The line of the `row` that was last read, with its blanks as they were written.
    pub(crate) fn line_of(&self, row: &Row) -> Cow<'_, str> {
        let sampled = self.head.binary_search_by_key(&row.line(), |line| line.0);
        row::decoded(sampled.map_or(&self.buffer, |place| &self.head[place].1))
    }

    /// Warns of what had to be assumed, now that the file has proved to be a table.
    fn finish(&mut self) {
        self.lines.finish();
        if let Some((line, cell)) = self.recoded.take() {
            let message = format!(
                "the text is not UTF-8, and was read as Windows-1252; if {} is wrong, save the \
                 file as UTF-8",
                quoted(&cell)
            );
            self.warn(line, &message);
        }
    }

    fn warn(&self, line: u64, message: &str) {
        progress::warn(&format!("{}, line {line}: {message}", self.name()));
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
        } else if row::is_spreadsheet_error(cell.as_bytes()) && self.delimiter != Delimiter::OwnTabs
        {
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
        assert_eq!(rows(b"a;b;0,5\r\nb;\xE9;2\r\n").unwrap(), expected);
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
        assert!(message(b"a,b,1\nb,\x81,1\n").contains("UTF-8"));
        assert!(message(b"a,b,1\nb,\"c,1\n").contains("quote"));
    }
}

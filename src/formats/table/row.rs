//! A line to cells, and finding what separates them.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::WINDOWS_1252;

use super::numbers;

pub(super) const OPEN_QUOTE: &str = "a quote is not closed; a cell cannot span lines";

/// What separates cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Tabs in a table that we wrote, where a quote is part of a name.
    OwnTabs,
}

/// One line of a table, as cells without their quotes and surrounding blanks.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    line: u64,
    text: String,
    cells: Vec<Range<usize>>,
    len: usize,
    pub(super) is_comment: bool,
    /// Whether the line was not UTF-8.
    is_recoded: bool,
    /// Why the row cannot be data. A title or a comment may hold anything.
    pub(super) fault: Option<&'static str>,
}

impl Row {
    /// The line's number, counted from 1.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// The number of cells up to the last that is not empty.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The number of cells, with the empty ones at the end.
    pub(crate) fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell, counted from 0; empty past the end of the row.
    pub(crate) fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &self.text[cell.clone()])
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len).map(|column| self.get(column))
    }

    /// The first cell that is one of `names`, in any case and with spaces or `-` for `_`.
    pub(crate) fn position(&self, names: &[&str]) -> Option<usize> {
        self.cells().position(|cell| {
            let cell = cell.replace([' ', '-'], "_");
            names.iter().any(|name| name.eq_ignore_ascii_case(&cell))
        })
    }

    pub(super) fn parse(&mut self, line: u64, bytes: &[u8], delimiter: Delimiter) {
        (self.line, self.fault) = (line, None);
        self.text.clear();
        self.cells.clear();
        let text = decoded(bytes);
        self.is_recoded = matches!(text, Cow::Owned(_));
        // The five bytes that Windows-1252 does not use come out as control characters.
        if self.is_recoded && text.contains(|c: char| !c.is_ascii() && c.is_control()) {
            self.fault = Some("the text is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
        }
        // A program that quotes all text, as R does, has saved our table again.
        let is_quoted = delimiter == Delimiter::OwnTabs && text.starts_with('"');
        let delimiter = if is_quoted { Delimiter::Byte(b'\t') } else { delimiter };
        self.is_comment = is_comment(bytes);
        let mut rest = Some(if self.is_comment { &text.trim_ascii_start()[1..] } else { &*text });
        while let Some(text) = rest {
            let start = self.text.len();
            rest = self.take_cell(text, delimiter);
            self.cells.push(start..self.text.len());
        }
        self.count_cells();
    }

    fn count_cells(&mut self) {
        self.len = self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    }

    pub(super) fn move_to_front(&mut self, column: usize) {
        self.cells.resize(self.cells.len().max(column + 1), 0..0);
        self.cells[..=column].rotate_right(1);
        self.count_cells();
    }

    /// The line's number and a cell that shows how it was read, if it was not UTF-8.
    pub(super) fn recoded(&self) -> Option<(u64, String)> {
        let cell = self.is_recoded.then(|| self.cells().find(|cell| !cell.is_ascii()))??;
        Some((self.line, cell.into()))
    }

    /// Appends the first cell of `text`, and returns what follows its delimiter.
    fn take_cell<'a>(&mut self, text: &'a str, delimiter: Delimiter) -> Option<&'a str> {
        let (mut text, ends) = match delimiter {
            Delimiter::Byte(byte) => (text.trim_start_matches(' '), [byte, byte]),
            Delimiter::Blanks => (text.trim_ascii(), [b' ', b'\t']),
            Delimiter::OwnTabs => (text, [b'\t'; 2]),
        };
        if let Some(quoted) = text.strip_prefix('"')
            && (delimiter != Delimiter::OwnTabs || needed_its_quotes(quoted))
        {
            text = self.take_quoted(quoted);
        }
        let end = text.bytes().position(|byte| byte == ends[0] || byte == ends[1]);
        self.text.push_str(trim(&text[..end.unwrap_or(text.len())]));
        end.map(|end| &text[end + 1..])
    }

    /// Appends up to the closing quote, and returns what follows it. `""` stands for one quote.
    fn take_quoted<'a>(&mut self, text: &'a str) -> &'a str {
        let mut end = 0;
        while let Some(quote) = text[end..].find('"') {
            end += quote;
            if !text[end + 1..].starts_with('"') {
                self.text.push_str(&trim(&text[..end]).replace("\"\"", "\""));
                return &text[end + 1..];
            }
            end += 2;
        }
        self.fault = Some(OPEN_QUOTE);
        text
    }
}

/// UTF-8, or else what Excel and Notepad save in Western Europe and the Americas.
pub(super) fn decoded(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
}

/// Whether the cell after an opening quote is one that a spreadsheet would have put in quotes: it
/// ends in another, and holds a comma or a doubled quote.
fn needed_its_quotes(quoted: &str) -> bool {
    let inner = quoted.split('\t').next().and_then(|cell| cell.strip_suffix('"'));
    inner.is_some_and(|it| it.contains([',', '"']) && !it.replace("\"\"", "").contains('"'))
}

/// Drops blanks, no-break and zero-width spaces, and the end-of-file mark of DOS.
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{1a}')),
    }
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    matches!(line.first(), Some(b'#' | b'%')) && !is_spreadsheet_error(line)
}

/// Whether `text` begins with what a spreadsheet leaves of a formula that failed.
pub(super) fn is_spreadsheet_error(text: &[u8]) -> bool {
    const ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];
    text.starts_with(b"#") && ERRORS.iter().any(|error| text.starts_with(error.as_bytes()))
}

impl Delimiter {
    /// The delimiter under which the first lines of a file, comments aside, are rows with numbers.
    pub(super) fn detect(lines: &[&[u8]]) -> Self {
        // The first lines may be titles, which follow no rule.
        let body = &lines[lines.len() / 2..];
        let blanks = Self::Blanks.split(body);
        let found = [b'\t', b';', b',', b'|'].into_iter().find_map(|byte| {
            let rows = Self::Byte(byte).split(body);
            let fitting = rows.iter().filter(|row| row.len() > 1 && has_number(row)).count();
            (2 * fitting >= rows.len().max(1)).then_some((byte, rows))
        });
        let has_names = |&byte: &u8| {
            let rows = Self::Byte(byte).split(body);
            // A header without a blank shows that those below lie within names.
            let is_headed =
                lines.first().is_some_and(|it| !it.contains(&b' ') && !it.contains(&b'\t'))
                    && lines.iter().all(|line| line.contains(&byte));
            !rows.is_empty()
                && (is_headed
                    || rows.iter().all(|row| row.len() > 1) && !blanks.iter().all(has_number))
        };
        match found {
            // Typed tables mix tabs with spaces, or align their columns with several tabs.
            Some((b'\t', rows)) if is_even(&blanks) && !is_even(&rows) && is_typed(&rows) => {
                Self::Blanks
            }
            Some((b',', rows)) if commas_are_decimal(&blanks, &rows) => Self::Blanks,
            Some((byte, _)) => Self::Byte(byte),
            // A list of names has no number, and the names may hold blanks.
            None if let Some(byte) = [b'\t', b';', b','].into_iter().find(has_names) => {
                Self::Byte(byte)
            }
            None if blanks.iter().any(|row| row.len() > 1) => Self::Blanks,
            None => {
                let seen = |byte: &u8| body.iter().any(|line| line.contains(byte));
                [b';', b','].into_iter().find(seen).map_or(Self::Blanks, Self::Byte)
            }
        }
    }

    /// The lines as rows, less those that hold only delimiters.
    fn split(self, lines: &[&[u8]]) -> Vec<Row> {
        let parse = |line: &&[u8]| {
            let mut row = Row::default();
            row.parse(0, line, self);
            (row.len() > 0).then_some(row)
        };
        lines.iter().filter_map(parse).collect()
    }
}

pub(super) fn has_number(row: &Row) -> bool {
    row.cells().any(numbers::stands_for_number)
}

fn is_even(rows: &[Row]) -> bool {
    rows.windows(2).all(|pair| pair[0].len() == pair[1].len())
}

/// Whether every row starts with text. The blank half of a triangular matrix does not.
fn is_typed(rows: &[Row]) -> bool {
    rows.iter().all(|row| !row.get(0).is_empty())
}

/// Tells `a b 0,5` from `bin 1,2`, by which reading gives fuller and more even rows.
fn commas_are_decimal(by_blanks: &[Row], by_commas: &[Row]) -> bool {
    let mut with_commas = by_blanks.iter().flat_map(Row::cells).filter(|cell| cell.contains(','));
    let longest = by_blanks.iter().map(Row::len).max().unwrap_or(0);
    with_commas.all(numbers::stands_for_number)
        && (longest > 2 || longest == 2 && !is_even(by_commas))
}

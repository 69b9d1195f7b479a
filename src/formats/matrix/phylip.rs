//! PHYLIP's distance matrix: the number of items, then a name and its distances for each.
//!
//! It may be square or a triangle, and a row may run over several lines. A name ends at a
//! blank, or in the strict form after ten characters, where a distance may follow at once.

use super::{Entry, LabelledMatrix, Listing, Options, Values, check_size};
use crate::formats::table::{Places, Row, Table, quoted};
use crate::{Error, Result};

/// The characters that the strict form gives a name.
const NAME_WIDTH: usize = 10;

/// Which distances a row holds.
#[derive(Clone, Copy)]
enum Form {
    Square,
    Upper,
    Lower,
    LowerWithDiagonal,
}

impl Form {
    /// By the numbers at the end of the first line, and whether the next line goes on with more.
    fn of(numbers: &[&str], runs_on: bool, n: usize) -> Self {
        let ends_in_zero = numbers.last().is_some_and(|last| last.parse() == Ok(0.0));
        match numbers.len() {
            len if runs_on || len >= n => Self::Square,
            1 if ends_in_zero => Self::LowerWithDiagonal,
            len if len == n - 1 => Self::Upper,
            _ => Self::Lower,
        }
    }

    fn columns(self, row: usize, n: usize) -> std::ops::Range<usize> {
        match self {
            Self::Square => 0..n,
            Self::Upper => row + 1..n,
            Self::Lower => 0..row,
            Self::LowerWithDiagonal => 0..row + 1,
        }
    }
}

fn words(row: &Row) -> Vec<&str> {
    row.cells().flat_map(str::split_whitespace).collect()
}

fn is_number(word: &str) -> bool {
    word.parse::<f64>().is_ok()
}

/// Whether the table begins with a lone count and goes on with a name. Where names are numbers,
/// the second line must not be that of a plain lower triangle.
pub(super) fn is_phylip(table: &Table) -> bool {
    let mut rows = table.sample().iter().map(words);
    let (Some(first), Some(second)) = (rows.next(), rows.next()) else { return false };
    let ([count], [name, ..]) = (&first[..], &second[..]) else { return false };
    let n: usize = count.parse().unwrap_or(0);
    let fits = |third: Vec<&str>| (second.len() == 1 || second.len() - 1 == n) && third.len() > 1;
    n > 1 && rows.next().is_some_and(|third| !is_number(name) || fits(third))
}

pub(super) fn read(table: &mut Table, options: &Options) -> Result<LabelledMatrix> {
    if options.values != Values::Distances {
        let message = "this is a PHYLIP matrix of distances; order it with `seriate --distances`";
        return Err(Error::in_file(table.name(), message));
    }
    let mut row = Row::default();
    table.read(&mut row)?;
    let n: usize = words(&row)[0].parse().unwrap_or_default();
    check_size(table.name(), n as u64)?;
    let mut lines = Vec::new();
    while table.read(&mut row)? {
        let (written, words) = (table.line_of(&row), words(&row));
        let is_plain = written.split_whitespace().eq(words.iter().copied());
        lines.push((row.line(), if is_plain { written.into() } else { words.join(" ") }));
    }
    let text = Text { file: table.name(), n, lines };
    // Where strict names touch their distances, the relaxed reading fails, takes a distance into
    // a name, or puts an item at some distance from itself.
    let is_sound = |matrix: &LabelledMatrix| {
        let is_distance = |word: &str| word.contains('.') && is_number(word);
        matrix.triplets().all(|(i, j, value)| i != j || value == 0.0)
            && !matrix.labels.iter().any(|name| name.split(' ').skip(1).any(is_distance))
    };
    // A triangle may be sound either way. Then names that are padded to their width decide.
    let is_padded = |line: &str| {
        line.get(..NAME_WIDTH).is_some_and(|name| name.ends_with("  ") && !name.trim().is_empty())
    };
    let readings = match text.lines.iter().any(|line| is_padded(&line.1)) {
        true => [Names::Strict, Names::Relaxed],
        false => [Names::Relaxed, Names::Strict],
    };
    let sound = readings.into_iter().find_map(|names| text.read(names).ok().filter(is_sound));
    sound.map_or_else(|| text.read(Names::Relaxed), Ok)
}

/// Where a name ends.
#[derive(Clone, Copy)]
enum Names {
    Relaxed,
    Strict,
}

impl Names {
    /// The name that begins a `line`, and the words after it, of which there are at `most` so many.
    fn split(self, line: &str, most: usize) -> (String, Vec<&str>) {
        let mut words: Vec<_> = line.split_whitespace().collect();
        if let Self::Strict = self {
            let end = line.char_indices().nth(NAME_WIDTH).map_or(line.len(), |(end, _)| end);
            return (
                line[..end].trim().replace('\t', " "),
                line[end..].split_whitespace().collect(),
            );
        }
        // A name may hold blanks, and end in a number.
        let text = words.iter().rposition(|word| !is_number(word)).map_or(1, |last| last + 1);
        let name = text.max(words.len().saturating_sub(most)).min(words.len());
        (words.drain(..name).collect::<Vec<_>>().join(" "), words)
    }
}

/// The numbered lines that follow the count `n`.
struct Text<'a> {
    file: &'a str,
    n: usize,
    lines: Vec<(u64, String)>,
}

impl Text<'_> {
    fn form(&self, names: Names) -> Form {
        let line = |k: usize| self.lines.get(k).map_or("", |line| &line.1);
        let begins_with_number = |k| line(k).split_whitespace().next().is_some_and(is_number);
        let runs_on = begins_with_number(1) && !begins_with_number(0);
        Form::of(&names.split(line(0), usize::MAX).1, runs_on, self.n)
    }

    fn read(&self, names: Names) -> Result<LabelledMatrix> {
        let (file, n, form) = (self.file, self.n, self.form(names));
        let (mut labels, mut entries, mut columns) = (Vec::<String>::new(), Vec::new(), 0..0);
        for (number, line) in &self.lines {
            let failed = |message: String| Err(Error::at_line(file, *number, message));
            let words = if !columns.is_empty() {
                line.split_whitespace().collect()
            } else if labels.len() == n {
                return failed(format!("there are more rows than the {n} declared"));
            } else {
                columns = form.columns(labels.len(), n);
                let (name, words) = names.split(line, columns.len());
                labels.push(name);
                words
            };
            let i = labels.len() - 1;
            for word in words {
                let value = word.parse().ok().filter(|value: &f64| value.is_finite());
                let fault = match (columns.next(), value.map(|it| Values::Distances.checked(it))) {
                    (Some(j), Some(Ok(value))) => {
                        entries.push(Entry { i: i as u32, j: j as u32, value });
                        continue;
                    }
                    (Some(_), Some(Err(_))) => {
                        "is negative; PHYLIP writes -1 where it has no estimate"
                    }
                    (Some(_), None) => "is not a distance; is that row too short?",
                    (None, _) => "is one value too many",
                };
                return failed(format!(
                    "in the row of {}, {} {fault}",
                    quoted(&labels[i]),
                    quoted(word)
                ));
            }
        }
        if labels.len() < n || !columns.is_empty() {
            let whole = labels.len() - usize::from(!columns.is_empty());
            let message = format!("the PHYLIP matrix is cut short: it has {whole} of {n} rows");
            return Err(Error::in_file(file, message));
        }
        if let Err(label) = Places::of(&labels) {
            let message =
                format!("the name {} stands for two rows; make the names differ", quoted(label));
            return Err(Error::in_file(file, message));
        }
        Listing { labels, entries }.settle(file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::matrix::from_input;
    use crate::formats::table::tests::input;

    #[test]
    fn a_name_of_ten_characters_may_touch_its_first_distance() {
        let strict = ["AlphaAlpha", "E. coli 12", "Gamma"];
        let relaxed = ["Alphabet", "NZ_CP012345.1", "NZ_CP012346.1"];
        for (rows, names) in [
            ("AlphaAlpha0.0 1.5 12.0\nE. coli 121.5 0.0 3.0\nGamma     12.0 3.0 0.0", strict),
            ("AlphaAlpha0.0 1.5\n 12.0\nE. coli 121.5 0.0\n 3.0\nGamma     12.0 3.0\n 0.0", strict),
            ("AlphaAlpha\nE. coli 121.5\nGamma     12.0 3.0", strict),
            ("AlphaAlpha1.5 12.0\nE. coli 123.0\nGamma", strict),
            ("Alphabet 1.5 12.0\nNZ_CP012345.1 3.0\nNZ_CP012346.1", relaxed),
        ] {
            let options = Options { values: Values::Distances, ..Options::default() };
            let matrix = from_input(input(format!("    3\n{rows}\n")), &options).unwrap();
            assert_eq!(matrix.labels, names, "{rows}");
            let pairs: Vec<_> = matrix.triplets().filter(|(i, j, _)| i != j).collect();
            assert_eq!(pairs, [(0, 1, 1.5), (0, 2, 12.0), (1, 2, 3.0)], "{rows}");
        }
    }
}

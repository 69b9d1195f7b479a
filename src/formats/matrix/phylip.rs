//! PHYLIP's distance matrix: the number of items, then a name and its distances for each.
//!
//! It may be square or a triangle, and a row may run over several lines.

use super::{Entry, Listing, Options, Values, check_size};
use crate::formats::table::{self, Row, Table, quoted};
use crate::{Error, Result};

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
    count.parse().is_ok_and(|n: usize| {
        n > 1 && (!is_number(name) || second.len() == 1 || second.len() - 1 == n)
    }) && rows.next().is_some_and(|third| third.len() > 1)
}

pub(super) fn read(table: &mut Table, options: &Options) -> Result<Listing> {
    if options.values != Values::Distances {
        let message = "this is a PHYLIP matrix of distances; order it with `seriate --distances`";
        return Err(Error::in_file(table.name(), message));
    }
    let mut row = Row::default();
    table.read(&mut row)?;
    let n: usize = words(&row)[0].parse().unwrap_or_default();
    check_size(table.name(), n as u64)?;
    let first = table.sample().front().map(words).unwrap_or_default();
    let named = 1 + first[1..].iter().rposition(|word| !is_number(word)).map_or(0, |last| last + 1);
    let goes_on = |next: &Row| is_number(words(next)[0]) && !is_number(first[0]);
    let form = Form::of(&first[named..], table.sample().get(1).is_some_and(goes_on), n);

    let (mut labels, mut entries, mut columns) = (Vec::<String>::new(), Vec::new(), 0..0);
    while table.read(&mut row)? {
        let mut words = words(&row);
        if columns.is_empty() {
            if labels.len() == n {
                return Err(table.error(&row, format!("there are more rows than the {n} declared")));
            }
            columns = form.columns(labels.len(), n);
            // A name may hold blanks, and end in a number.
            let text = words.iter().rposition(|word| !is_number(word)).map_or(1, |last| last + 1);
            let name = text.max(words.len().saturating_sub(columns.len()));
            labels.push(words.drain(..name).collect::<Vec<_>>().join(" "));
        }
        let i = labels.len() - 1;
        for word in words {
            let value = word.parse().ok().filter(|value: &f64| value.is_finite());
            let fault = match (columns.next(), value.map(|value| options.values.checked(value))) {
                (Some(j), Some(Ok(value))) => {
                    entries.push(Entry { i: i as u32, j: j as u32, value });
                    continue;
                }
                (Some(_), Some(Err(_))) => "is negative; PHYLIP writes -1 where it has no estimate",
                (Some(_), None) => "is not a distance; is that row too short?",
                (None, _) => "is one value too many",
            };
            let message = format!("in the row of {}, {} {fault}", quoted(&labels[i]), quoted(word));
            return Err(table.error(&row, message));
        }
    }
    if labels.len() < n || !columns.is_empty() {
        let whole = labels.len() - usize::from(!columns.is_empty());
        let message = format!("the PHYLIP matrix is cut short: it has {whole} of {n} rows");
        return Err(Error::in_file(table.name(), message));
    }
    if let Err(label) = table::places(&labels) {
        let message =
            format!("the name {} stands for two rows; make the names differ", quoted(label));
        return Err(Error::in_file(table.name(), message));
    }
    Ok(Listing { labels, entries })
}

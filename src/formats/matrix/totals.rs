//! The rows and columns of totals or means that spreadsheets add to a table.

use super::Entry;
use crate::formats::table::names::{is_mean, is_total};
use crate::formats::table::quoted;

/// A line that is called a total may be this far off, as one of rounded numbers is.
const ROUNDED: f64 = 0.05;
/// It must fit in this share of its cells. The corner and the sums of some columns may be blank.
const NAMED_SHARE: f64 = 0.7;
/// A line of any other name must fit in every cell, to the digits that programs print.
const EXACT: f64 = 1e-6;
/// And its cells must add up this many values between them, which chance does not.
const MIN_ADDED: usize = 20;

/// The rows or the columns of a table.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    Rows,
    Columns,
}

impl Axis {
    /// The line that an entry is in, and its place along that.
    fn split(self, entry: &Entry) -> (usize, usize) {
        let (i, j) = (entry.i as usize, entry.j as usize);
        if self == Self::Rows { (i, j) } else { (j, i) }
    }

    /// Removes the lines that are `dropped`, which are in rising order, and numbers the rest anew.
    pub(super) fn remove(self, dropped: &[usize], entries: &mut Vec<Entry>) {
        entries.retain_mut(|entry| {
            let line = if self == Self::Rows { &mut entry.i } else { &mut entry.j };
            dropped.binary_search(&(*line as usize)).map_err(|below| *line -= below as u32).is_err()
        });
    }

    /// The warning for a line that was left out since it `holds` something else than data.
    pub(super) fn left_out(self, name: &str, holds: &str) -> String {
        let line = if self == Self::Rows { "row" } else { "column" };
        format!("the {line} {} holds {holds}, and was left out", quoted(name))
    }
}

/// Removes the items at the `dropped` places, which are in rising order.
pub(super) fn remove<T>(dropped: &[usize], list: &mut Vec<T>) {
    dropped.iter().rev().for_each(|&place| drop(list.remove(place)));
}

/// Removes the lines that hold the sums or the means of the others, and warns of each. Returns the
/// places that they had. Their names only make a fit easier to believe: "Total" may be an item.
pub(super) fn take_out(
    axis: Axis,
    names: &mut Vec<String>,
    entries: &mut Vec<Entry>,
    warnings: &mut Vec<String>,
) -> Vec<usize> {
    let cells = || {
        let known = entries.iter().filter(|entry| entry.value.abs() > 0.0);
        known.map(|entry| (axis.split(entry), entry.value)).filter(|cell| cell.0.0 < names.len())
    };
    let is_named: Vec<_> = names.iter().map(|name| is_total(name) || is_mean(name)).collect();
    let mut suspects: Vec<_> = (0..names.len()).filter(|&line| is_named[line]).collect();
    let (mut sizes, mut width) = (vec![0.0; names.len()], 0);
    for ((line, place), value) in cells() {
        (sizes[line], width) = (sizes[line] + value.abs(), width.max(place + 1));
    }
    if suspects.is_empty() {
        suspects.extend((0..names.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])));
    }
    // The sum and the number of the other lines' values at each place.
    let mut sums = vec![(0.0, 0); width];
    for ((_, place), value) in cells().filter(|cell| suspects.binary_search(&cell.0.0).is_err()) {
        sums[place] = (sums[place].0 + value, sums[place].1 + 1);
    }
    let others = names.len() - suspects.len();
    suspects.retain(|&line| {
        let mut own = vec![0.0; width];
        cells().filter(|cell| cell.0.0 == line).for_each(|((_, place), value)| own[place] = value);
        let divisor = if is_mean(&names[line]) { others as f64 } else { 1.0 };
        others > 1 && fits(&own, &sums, divisor, is_named[line])
    });

    for &line in &suspects {
        let holds = if is_mean(&names[line]) { "means" } else { "totals" };
        warnings.push(axis.left_out(&names[line], &format!("the {holds} of the others")));
    }
    if !suspects.is_empty() {
        axis.remove(&suspects, entries);
        remove(&suspects, names);
    }
    suspects
}

/// Whether a line's `own` values are the others' `sums` over `divisor`.
fn fits(own: &[f64], sums: &[(f64, usize)], divisor: f64, is_named: bool) -> bool {
    let tolerance = if is_named { ROUNDED } else { EXACT };
    let (mut filled, mut fitting, mut added) = (0, 0, 0);
    for (&own, &(sum, count)) in own.iter().zip(sums).filter(|(own, sum)| **own != 0.0 || sum.1 > 0)
    {
        filled += 1;
        fitting += usize::from((own - sum / divisor).abs() <= tolerance * own.abs());
        added += count;
    }
    match is_named {
        true => fitting > 0 && fitting as f64 >= NAMED_SHARE * filled as f64,
        // The hub of a star equals the others too, but one at a time.
        false => fitting == filled && filled > 2 && added >= MIN_ADDED.max(2 * filled),
    }
}

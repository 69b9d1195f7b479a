//! Noticing a table that holds something else than its flags say.

use hashbrown::{HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;

use super::{Format, LabelledMatrix, Listing, Values, sparse};
use crate::Error;
use crate::formats::table::{Row, Table, quoted, stands_for_number};

pub(super) const FEATURES: &str = "if rows are items and columns are measurements, give --features";
const LONG: &str = "no item of the first column is in the second; if this is a long table of item, \
                    feature and amount, give --features";

/// Items whose rows are compared. Their 1,770 pairs leave no doubt.
const SAMPLE: usize = 60;
/// With fewer rows, a first column without repeats may be chance.
const MIN_ROWS: usize = 8;

/// No one types more labels than this.
const MAX_TYPED: usize = 10_000;

/// Whether the first rows of a table that is to be read as `format` look like measurements.
pub(super) fn has_measurements(table: &Table, format: Format) -> bool {
    let rows = table.sample();
    match format {
        Format::Dense => rows.len() > table.usual_len() + 1,
        Format::Triplets if table.column(&sparse::ITEM_NAMES).is_some() => false,
        Format::Triplets => {
            let first = usize::from(sparse::has_row_numbers(table));
            let cells = |column| rows.iter().map(move |row: &Row| row.get(first + column));
            let distinct = |column| cells(column).collect::<HashSet<_>>();
            let is_fraction =
                |cell| table.try_number(cell).is_some_and(|value| value.fract() != 0.0);
            let (left, right) = (distinct(0), distinct(1));
            // The two columns of a list of pairs name the same items.
            let is_apart = 2 * left.intersection(&right).count() < left.len().min(right.len());
            let names_rows = table.header().is_some_and(|header| header.get(first).is_empty());
            let is_shuffled_list = rows.len() < MIN_ROWS || table.rows_left().is_none();
            cells(1).all(stands_for_number)
                && (is_apart && cells(0).chain(cells(1)).any(is_fraction)
                    || names_rows && left.len() == rows.len()
                    || !cells(0).any(stands_for_number)
                    || is_apart && !is_shuffled_list && left.len() == rows.len())
        }
        Format::MatrixMarket | Format::Bedgraph2 => false,
    }
}

/// The refusal of a table that `has_measurements`, with the flag that reads it.
pub(super) fn added_to(mut error: Error) -> Error {
    if let Error::Input { message, .. } = &mut error
        && !message.contains("--features")
    {
        *message += &format!("; {FEATURES}");
    }
    error
}

/// A warning for triplets whose two columns name different things, as sites and species.
pub(super) fn of_triplets(listing: &Listing) -> Option<&'static str> {
    let mut sides = vec![[false; 2]; listing.labels.len()];
    for entry in &listing.entries {
        (sides[entry.i as usize][0], sides[entry.j as usize][1]) = (true, true);
    }
    let is_long = listing.entries.len() >= sides.len().max(MIN_ROWS) && !sides.contains(&[true; 2]);
    is_long.then_some(LONG)
}

/// A warning for two labels that may be one, typed in two ways.
pub(super) fn of_labels(labels: &[String]) -> Option<String> {
    let mut seen = HashMap::new();
    labels.iter().filter(|_| labels.len() <= MAX_TYPED).find_map(|label| {
        let plain: String = label.trim_end_matches('.').nfkc().collect();
        let words = plain.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
        let (first, second) = (quoted(seen.insert(words, label)?), quoted(label));
        Some(format!("{first} and {second} were kept apart; if they are one, spell them alike"))
    })
}

/// A warning for distances that were read as similarities, or the reverse. `lists_diagonal` tells
/// whether the file has a cell for each item with itself.
pub(super) fn of_values(
    matrix: &LabelledMatrix,
    values: Values,
    lists_diagonal: bool,
) -> Option<&'static str> {
    let diagonal = || matrix.entries.iter().filter(|e| e.i == e.j).map(|e| e.value);
    let mean = || matrix.pairs().sum::<f64>() / matrix.pairs().count() as f64;
    match values {
        Values::Similarities if matrix.is_full() && diagonal().all(|value| value == 0.0) => {
            // A diagonal of zeros is itself a sign, so less evidence is needed beside it.
            let least = if lists_diagonal { 0.2 } else { -0.3 };
            (likeness_of_high_pairs(matrix)? < least).then_some(
                "the values look like distances, and were read as similarities, so that high ones \
                 are put together; for distances, give --distances",
            )
        }
        Values::Distances
            if diagonal().next().is_some()
                && diagonal().sum::<f64>() / diagonal().count() as f64 > mean() =>
        {
            Some(
                "items are farther from themselves than from others; for similarities, leave out \
                 --distances",
            )
        }
        Values::Correlations
            if diagonal().next().is_some()
                && matrix.pairs().all(|r| r > 0.0)
                && diagonal().all(|r| r == 0.0) =>
        {
            Some("the diagonal is 0, not 1; for distances, give --distances")
        }
        _ => None,
    }
}

/// The correlation between a pair's value and how alike its two rows are: positive for similarities
/// and negative for distances. None if there is nothing to order.
fn likeness_of_high_pairs(matrix: &LabelledMatrix) -> Option<f64> {
    let (all, len) = (matrix.labels.len(), matrix.labels.len().min(SAMPLE));
    let value = |a: usize, b: usize| {
        let [i, j] = [a.min(b), a.max(b)].map(|k| (k * all / len) as u32);
        let place = matrix.entries.binary_search_by_key(&(i, j), |entry| (entry.i, entry.j));
        place.map_or(0.0, |place| matrix.entries[place].value)
    };
    let rows: Vec<Vec<_>> = (0..len).map(|a| (0..len).map(|b| value(a, b)).collect()).collect();
    let likeness = |a: usize, b: usize| {
        let others = (0..len).filter(|&k| k != a && k != b);
        correlation(&others.map(|k| [rows[a][k], rows[b][k]]).collect::<Vec<_>>()).unwrap_or(0.0)
    };
    let pairs = (0..len).flat_map(|a| (0..a).map(move |b| (a, b)));
    let points: Vec<_> = pairs.map(|(a, b)| [rows[a][b], likeness(a, b)]).collect();
    let varies = points.iter().any(|point| point[0] != points[0][0]);
    varies.then(|| correlation(&points).unwrap_or(0.0))
}

fn correlation(points: &[[f64; 2]]) -> Option<f64> {
    let mean = [0, 1].map(|k| points.iter().map(|p| p[k]).sum::<f64>() / points.len() as f64);
    let product = |a: usize, b: usize| {
        points.iter().map(|p| (p[a] - mean[a]) * (p[b] - mean[b])).sum::<f64>()
    };
    Some(product(0, 1) / (product(0, 0) * product(1, 1)).sqrt()).filter(|r| r.is_finite())
}

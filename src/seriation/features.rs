//! Items described by features, and the similarity of every two.

use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::{Component, Seriation, Shape, Similarity};
use crate::machine::short_sort::ShortSort;
use crate::random::Generator;
use crate::{Error, Result};

/// Every two items are compared, which takes 8 GB for this many.
const MAX_ITEMS: usize = 20_000;
/// A table with this share of zeros holds abundances, not measurements.
const MIN_ZEROS: f64 = 0.25;
/// Sums of squares of larger values would overflow.
const MAX_VALUE: f64 = 1e100;

/// How two rows are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Metric {
    /// Euclidean between the roots of each row's shares
    Hellinger,
    /// The smaller amounts over the larger; for presences, shared over all
    Jaccard,
    /// Twice the smaller amounts over both totals
    BrayCurtis,
    /// Euclidean, with each column divided by its standard deviation
    Standardised,
    /// Root of the sum of squared differences
    Euclidean,
    /// Sum of absolute differences
    Manhattan,
    /// Angle between the rows
    Cosine,
    /// Pearson's correlation between the rows
    Correlation,
}

/// The columns in which a row is not zero, rising, and its values there.
type Row = Vec<(u32, f64)>;

/// A table with a row for each item.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Features {
    rows: Vec<Row>,
    columns: usize,
}

impl Features {
    /// `cells` are row, column and value, sorted and distinct. Each NaN becomes its column's mean,
    /// and their number is returned.
    pub(crate) fn new(
        rows: usize,
        columns: usize,
        cells: impl Iterator<Item = (usize, u32, f64)> + Clone,
    ) -> (Self, usize) {
        let (mut sums, mut missing) = (vec![0.0; columns], vec![0; columns]);
        for (_, column, value) in cells.clone() {
            if value.is_nan() {
                missing[column as usize] += 1
            } else {
                sums[column as usize] += value
            }
        }
        let mean = |column: usize| sums[column] / (rows - missing[column]).max(1) as f64;
        let mut table = Self { rows: vec![Row::new(); rows], columns };
        for (row, column, value) in cells {
            let value = if value.is_nan() { mean(column as usize) } else { value };
            table.rows[row].extend((value != 0.0).then_some((column, value)));
        }
        (table, missing.iter().sum())
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().flatten().map(|cell| cell.1)
    }

    /// Whether the table holds presences or abundances: nothing negative, and many zeros.
    fn has_amounts(&self) -> bool {
        let filled = self.values().count() as f64 / (self.rows.len() * self.columns) as f64;
        self.columns > 2 && filled <= 1.0 - MIN_ZEROS && self.values().all(|value| value > 0.0)
    }

    /// The metric that suits the table.
    pub(crate) fn metric(&self) -> Metric {
        if self.has_amounts() { Metric::Jaccard } else { Metric::Standardised }
    }

    /// The similarity of every two rows. For a distance it is the largest one less that distance.
    pub(crate) fn similarity(&self, metric: Metric) -> Result<Similarity> {
        self.check(metric)?;
        let rows = self.scaled(metric);
        let totals: Vec<f64> = rows.iter().map(|row| row.iter().map(|cell| cell.1).sum()).collect();
        let compare = |a: usize, b: usize| {
            let (x, y, both) = (&rows[a], &rows[b], totals[a] + totals[b]);
            let shared = || sum_over(x, y, f64::min);
            let product = || sum_over(x, y, |x, y| x * y);
            match metric {
                // Rows that share nothing are all exactly as unlike.
                Metric::Hellinger => 1.0 - (1.0 - product().min(1.0)).sqrt(),
                Metric::Jaccard => (both / shared() - 1.0).recip(),
                Metric::BrayCurtis => 2.0 * shared() / both,
                Metric::Standardised | Metric::Euclidean => {
                    -sum_over(x, y, |x, y| (x - y) * (x - y)).sqrt()
                }
                Metric::Manhattan => -sum_over(x, y, |x, y| (x - y).abs()),
                Metric::Cosine => product(),
                Metric::Correlation => product() - totals[a] * totals[b] / self.columns as f64,
            }
        };
        // Only two empty rows give NaN.
        let finite = |value: f64| if value.is_nan() { 0.0 } else { value };
        let len = rows.len();
        let upper = |a: usize| (a + 1..len).map(|b| finite(compare(a, b))).collect();
        let upper: Vec<Vec<f64>> = (0..len).into_par_iter().map(upper).collect();

        let values = || upper.iter().flatten().copied();
        let (least, most) = (values().fold(0.0, f64::min), values().fold(f64::MIN, f64::max));
        let is_distance =
            matches!(metric, Metric::Standardised | Metric::Euclidean | Metric::Manhattan);
        // Items that are all equally far apart still belong together.
        let entries = upper.iter().enumerate().flat_map(|(a, row)| {
            let shifted =
                move |value| if is_distance && least == most { 1.0 } else { value - least };
            row.iter().zip(a + 1..).map(move |(&value, b)| (a, b, shifted(value)))
        });
        Similarity::from_sorted(len, entries)
    }

    fn check(&self, metric: Metric) -> Result<()> {
        if self.rows.len() > MAX_ITEMS {
            return Err(Error::Limit(format!(
                "--features takes at most {MAX_ITEMS} items, and this table has {}; give each \
                 item's nearest neighbours as triplets instead",
                self.rows.len()
            )));
        }
        if let Some(value) = self.values().find(|value| value.abs() > MAX_VALUE) {
            let message = format!("the table holds {value:e}; scale it to below {MAX_VALUE:e}");
            return Err(Error::Data(message));
        }
        let needs_amounts =
            matches!(metric, Metric::Hellinger | Metric::Jaccard | Metric::BrayCurtis);
        match self.values().find(|&value| needs_amounts && value < 0.0) {
            Some(value) => Err(Error::Data(format!(
                "the table holds {value}, and this --metric compares amounts, which cannot be \
                 negative; give --metric standardised"
            ))),
            None => Ok(()),
        }
    }

    /// The rows in the units that `metric` compares.
    fn scaled(&self, metric: Metric) -> Vec<Row> {
        let deviations =
            if metric == Metric::Standardised { self.deviations() } else { Vec::new() };
        let scale = |row: &Row| {
            let values = row.iter().map(|cell| cell.1);
            let unit = match metric {
                Metric::Hellinger => values.sum(),
                Metric::Cosine => values.map(|value| value * value).sum::<f64>().sqrt(),
                Metric::Correlation => spread(values, self.columns),
                _ => 1.0,
            };
            let cell = |&(column, value): &(u32, f64)| match metric {
                Metric::Hellinger => (column, (value / unit).sqrt()),
                Metric::Standardised => (column, value / deviations[column as usize]),
                _ => (column, value / unit),
            };
            row.iter().map(cell).collect()
        };
        self.rows.iter().map(scale).collect()
    }

    /// Each column's standard deviation.
    fn deviations(&self) -> Vec<f64> {
        let len = self.rows.len();
        let deviation =
            |column: &Row| spread(column.iter().map(|c| c.1), len) / (len as f64).sqrt();
        self.transposed().rows.iter().map(deviation).collect()
    }

    /// Up to `len` of the rows.
    pub(super) fn sample(&self, len: usize, random: &mut Generator) -> Self {
        Self { rows: self.rows.sample(random, len).cloned().collect(), columns: self.columns }
    }

    /// The table with each column's values dealt to the rows anew.
    pub(super) fn shuffled(&self, random: &mut Generator) -> Self {
        let mut columns = self.transposed();
        let mut rows: Vec<_> = (0..self.rows.len() as u32).collect();
        for column in &mut columns.rows {
            let dealt = rows.partial_shuffle(random, column.len()).0;
            column.iter_mut().zip(dealt).for_each(|(cell, row)| cell.0 = *row);
        }
        columns.transposed()
    }

    fn transposed(&self) -> Self {
        let mut rows = vec![Row::new(); self.columns];
        for (row, item) in self.rows.iter().zip(0..) {
            row.iter().for_each(|&(column, value)| rows[column as usize].push((item, value)));
        }
        Self { rows, columns: self.rows.len() }
    }

    /// The columns by where along the ordered rows their weight lies, so that the two orders show a
    /// diagonal together. An amount weighs as it is, and a measurement by its excess over the mean.
    ///
    /// Returns each column with the component that holds most of it. Columns without weight come
    /// last, each with a number of its own.
    pub(crate) fn order_columns(&self, seriation: &Seriation) -> Vec<(usize, usize)> {
        let (components, places) = (&seriation.components, seriation.places());
        let has_amounts = self.has_amounts();
        let centre = |column: &Row| {
            let mut values = vec![0.0; places.len()];
            column.iter().for_each(|&(item, value)| values[item as usize] = value);
            let mean =
                if has_amounts { 0.0 } else { values.iter().sum::<f64>() / values.len() as f64 };
            let weight = |item: &usize| (values[*item] - mean).max(0.0);
            let totals = components.iter().map(|c| c.items.iter().map(weight).sum::<f64>());
            let (number, total) =
                totals.enumerate().max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)))?;
            let Component { items, shape, .. } = &components[number];
            let mean_of = |of: &dyn Fn(f64) -> f64| {
                items.iter().map(|item| weight(item) * of(places[*item].1 as f64)).sum::<f64>()
                    / total
            };
            let turn = std::f64::consts::TAU / items.len() as f64;
            let rank = match shape {
                Shape::Linear => mean_of(&|rank| rank),
                Shape::Circular => {
                    let angle = mean_of(&|rank| (rank * turn).sin())
                        .atan2(mean_of(&|rank| (rank * turn).cos()));
                    (angle / turn).rem_euclid(items.len() as f64)
                }
            };
            (total > 0.0).then_some((number, rank))
        };
        let mut spare = components.len()..;
        let mut alone = || (spare.next().unwrap_or_default(), 0.0);
        let centres: Vec<_> =
            self.transposed().rows.iter().map(|c| centre(c).unwrap_or_else(&mut alone)).collect();
        let mut columns: Vec<_> = (0..self.columns).collect();
        columns.short_sort_by(|&a, &b| {
            centres[a].0.cmp(&centres[b].0).then(centres[a].1.total_cmp(&centres[b].1))
        });
        columns.into_iter().map(|column| (centres[column].0, column)).collect()
    }
}

/// The root of the sum of squares about the mean of `len` values, of which those not given are zero.
/// It is infinite if they are all equal, so that dividing by it silences them.
fn spread(values: impl Iterator<Item = f64> + Clone, len: usize) -> f64 {
    let mean = values.clone().sum::<f64>() / len as f64;
    let zeros = (len - values.clone().count()) as f64;
    let spread = values.fold(zeros * mean * mean, |sum, value| sum + (value - mean).powi(2)).sqrt();
    if spread > 1e-12 * mean.abs() * (len as f64).sqrt() { spread } else { f64::INFINITY }
}

/// The sum of `term` over the columns in which either row is not zero.
#[inline]
fn sum_over(x: &Row, y: &Row, term: impl Fn(f64, f64) -> f64) -> f64 {
    let (mut i, mut j, mut sum) = (0, 0, 0.0);
    while i < x.len() && j < y.len() {
        let (in_x, in_y) = (x[i].0 <= y[j].0, y[j].0 <= x[i].0);
        sum += term(if in_x { x[i].1 } else { 0.0 }, if in_y { y[j].1 } else { 0.0 });
        (i, j) = (i + usize::from(in_x), j + usize::from(in_y));
    }
    let rest = x[i..].iter().map(|cell| term(cell.1, 0.0));
    sum + rest.chain(y[j..].iter().map(|cell| term(0.0, cell.1))).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table<const N: usize>(rows: &[[f64; N]]) -> Features {
        let cells = (0..rows.len() * N).map(|k| (k / N, (k % N) as u32, rows[k / N][k % N]));
        Features::new(rows.len(), N, cells).0
    }

    #[test]
    fn metrics_match_scipy() {
        let features = table(&[[1.0, 0.0, 3.0, 2.0], [2.0, 1.0, 1.0, 0.0], [0.0, 5.0, 0.0, 0.0]]);
        // From `pdist`: the similarity of rows 0 and 1 above that of rows 0 and 2, the least alike.
        for (metric, expected) in [
            (Metric::Hellinger, 0.401860),
            (Metric::Jaccard, 0.250000),
            (Metric::BrayCurtis, 0.400000),
            (Metric::Standardised, 1.176323),
            (Metric::Euclidean, 3.082720),
            (Metric::Manhattan, 5.000000),
            (Metric::Cosine, 0.545545),
            (Metric::Correlation, 0.458369),
        ] {
            let matrix = features.similarity(metric).unwrap();
            let found = matrix.get(0, 1) - matrix.get(0, 2);
            assert!((found - expected).abs() < 1e-6, "{metric:?}: {found}");
        }
    }

    #[test]
    fn empty_rows_and_constant_columns_do_no_harm() {
        let features = table(&[[0.0, 0.0, 0.0], [0.0, 0.0, 0.0], [1.0, 1.0, 1.0], [1.0, 2.0, 0.0]]);
        let constant = table(&[[0.1, 1.0], [0.1, 2.0], [0.1, 4.0]]);
        for &metric in <Metric as clap::ValueEnum>::value_variants() {
            assert_eq!(features.similarity(metric).unwrap().len(), 4);
        }
        let alone = table(&[[1.0], [2.0], [4.0]]).similarity(Metric::Standardised).unwrap();
        assert_eq!(constant.similarity(constant.metric()).unwrap(), alone);
    }
}

//! The sparse symmetric matrix that every method orders.

use sprs::CsMatI;

use crate::{Error, Result};

/// Items are indexed by `u32`, and the sparse factorisation needs its sign bit.
const MAX_ITEMS: usize = i32::MAX as usize;
/// Far above any measured similarity, and low enough that no loss overflows.
const MAX_VALUE: f64 = 1e200;

/// Two similar items, the lower one first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pair {
    pub(super) a: u32,
    pub(super) b: u32,
    pub(super) value: f64,
}

impl Pair {
    #[inline]
    pub(super) fn items(&self) -> (usize, usize) {
        (self.a as usize, self.b as usize)
    }
}

/// A symmetric matrix of non-negative similarities between items `0..len`, without a diagonal.
#[derive(Debug, Clone, PartialEq)]
pub struct Similarity {
    /// Both triangles, with sorted rows.
    matrix: CsMatI<f64, u32, usize>,
}

impl Similarity {
    /// Builds the matrix of `len` items from `(item, item, similarity)` in any order.
    ///
    /// A pair may come from either triangle, and may repeat with the same value. Zeros and the
    /// diagonal say nothing about order and are dropped.
    ///
    /// # Errors
    ///
    /// An item is not below `len`, a value is negative, not a number or above 10²⁰⁰, or a pair has
    /// two positive values.
    pub fn from_entries(
        len: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        if len > MAX_ITEMS {
            return Err(Error::Limit(format!("{len} items are above the limit of {MAX_ITEMS}")));
        }
        let mut pairs = Vec::new();
        for (a, b, value) in entries {
            check_entry(len, a, b, value)?;
            if a != b && value > 0.0 {
                pairs.push(Pair { a: a.min(b) as u32, b: a.max(b) as u32, value });
            }
        }
        pairs.sort_unstable_by_key(|pair| u64::from(pair.a) << 32 | u64::from(pair.b));
        pairs.dedup();
        if let Some(twice) = pairs.windows(2).find(|p| p[0].items() == p[1].items()) {
            let (Pair { a, b, value: first }, second) = (twice[0], twice[1].value);
            return Err(Error::Data(format!(
                "items {a} and {b} have two similarities, {} and {}; give each pair one value",
                first.min(second),
                first.max(second)
            )));
        }
        Ok(Self::from_sorted_pairs(len, &pairs))
    }

    /// As `from_entries` for distinct pairs with `a <= b` in rising order, of which it makes no copy.
    pub(crate) fn from_sorted(
        len: usize,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Result<Self> {
        entries.clone().try_for_each(|(a, b, value)| check_entry(len, a, b, value))?;
        let kept = entries.filter(|&(a, b, value)| a != b && value > 0.0);
        Ok(Self::from_pairs(
            len,
            kept.map(|(a, b, value)| Pair { a: a as u32, b: b as u32, value }),
        ))
    }

    /// `pairs` are distinct, positive and sorted by their items.
    pub(super) fn from_sorted_pairs(len: usize, pairs: &[Pair]) -> Self {
        Self::from_pairs(len, pairs.iter().copied())
    }

    fn from_pairs(len: usize, pairs: impl Iterator<Item = Pair> + Clone) -> Self {
        let mut degrees = vec![0; len];
        for Pair { a, b, .. } in pairs.clone() {
            degrees[a as usize] += 1;
            degrees[b as usize] += 1;
        }
        let both = pairs.flat_map(|Pair { a, b, value }| [(a, b, value), (b, a, value)]);
        Self::from_rows(degrees, both)
    }

    /// `entries` hold both triangles, and those of any one row come by rising column.
    fn from_rows(
        degrees: impl IntoIterator<Item = usize>,
        entries: impl Iterator<Item = (u32, u32, f64)>,
    ) -> Self {
        let mut starts = vec![0];
        let mut total = 0;
        for degree in degrees {
            total += degree;
            starts.push(total);
        }
        let (mut columns, mut values) = (vec![0; total], vec![0.0; total]);
        let mut next = starts.clone();
        entries.for_each(|(row, column, value)| {
            let slot = &mut next[row as usize];
            (columns[*slot], values[*slot]) = (column, value);
            *slot += 1;
        });
        let len = starts.len() - 1;
        Self { matrix: CsMatI::new((len, len), starts, columns, values) }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.matrix.rows()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of pairs with a positive similarity.
    pub fn pair_count(&self) -> usize {
        self.matrix.nnz() / 2
    }

    /// The similarity of two items; zero if they have none.
    pub fn get(&self, a: usize, b: usize) -> f64 {
        self.matrix.get(a, b).copied().unwrap_or(0.0)
    }

    /// Each similar pair once, as `(a, b, similarity)` with `a < b`, in rising order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.len()).flat_map(move |a| {
            let (columns, values) = self.row(a);
            let upper = columns.partition_point(|&b| (b as usize) < a);
            columns[upper..].iter().zip(&values[upper..]).map(move |(&b, &v)| (a, b as usize, v))
        })
    }

    /// The neighbours of `item` in rising order, and its similarity to each.
    #[inline]
    pub(crate) fn row(&self, item: usize) -> (&[u32], &[f64]) {
        let range = self.matrix.indptr().outer_inds_sz(item);
        (&self.matrix.indices()[range.clone()], &self.matrix.data()[range])
    }

    #[inline]
    pub(crate) fn neighbours(
        &self,
        item: usize,
    ) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let (columns, values) = self.row(item);
        columns.iter().zip(values).map(|(&other, &value)| (other as usize, value))
    }

    #[inline]
    pub(crate) fn degree(&self, item: usize) -> usize {
        self.row(item).0.len()
    }

    /// Whether every two items are similar.
    pub(super) fn is_complete(&self) -> bool {
        self.matrix.nnz() + self.len() == self.len() * self.len()
    }

    /// The similarity that every two items have at least.
    pub(super) fn floor(&self) -> f64 {
        let values = self.matrix.data().iter().copied();
        if self.is_complete() { values.reduce(f64::min).unwrap_or(0.0) } else { 0.0 }
    }

    /// The matrix of `items`, renumbered in that order. They must hold all their neighbours, and
    /// `index` must give each one's place among them.
    pub(super) fn renumbered(&self, items: &[u32], index: &[u32]) -> Self {
        let entries = items.iter().zip(0..).flat_map(|(&item, column)| {
            self.neighbours(item as usize).map(move |(other, value)| (index[other], column, value))
        });
        Self::from_rows(items.iter().map(|&item| self.degree(item as usize)), entries)
    }

    /// The `entries`, in the form that the inner loops read fastest.
    pub(super) fn pairs(&self) -> Vec<Pair> {
        let mut pairs = Vec::with_capacity(self.pair_count());
        self.entries()
            .for_each(|(a, b, value)| pairs.push(Pair { a: a as u32, b: b as u32, value }));
        pairs
    }

    /// Brings the largest value near 1 by an exact division, and returns the divisor.
    pub(super) fn normalise(&mut self) -> f64 {
        let largest = self.matrix.data().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let power_of_two = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
        self.matrix.map_inplace(|value| (value / power_of_two).max(f64::MIN_POSITIVE));
        power_of_two
    }
}

fn check_entry(len: usize, a: usize, b: usize, value: f64) -> Result<()> {
    if a.max(b) >= len {
        return Err(Error::Data(format!(
            "entry ({a}, {b}) lies outside a matrix of {len} items; number the items from 0"
        )));
    }
    if !(0.0..=MAX_VALUE).contains(&value) {
        return Err(Error::Data(format!(
            "entry ({a}, {b}) is {value:e}; a similarity must be a number from 0 to {MAX_VALUE:e}"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_repeats_zeros_and_the_diagonal_make_no_difference() {
        let plain = Similarity::from_entries(4, [(0, 1, 2.0), (1, 3, 5.0)]).unwrap();
        let untidy = [(3, 1, 5.0), (2, 2, 9.0), (1, 0, 2.0), (0, 1, 2.0), (0, 2, 0.0)];
        assert_eq!(Similarity::from_entries(4, untidy).unwrap(), plain);
        assert_eq!(plain.entries().collect::<Vec<_>>(), [(0, 1, 2.0), (1, 3, 5.0)]);
        assert_eq!((plain.get(3, 1), plain.get(0, 3), plain.get(7, 7)), (5.0, 0.0, 0.0));
    }

    #[test]
    fn bad_entries_are_named() {
        for (entry, words) in [
            ((0, 3, 1.0), "(0, 3) lies outside"),
            ((0, 2, -1.0), "(0, 2) is -1"),
            ((0, 2, f64::NAN), "(0, 2) is NaN"),
            ((0, 2, f64::INFINITY), "(0, 2) is inf"),
            ((1, 0, 3.0), "two similarities, 2 and 3"),
        ] {
            let error = Similarity::from_entries(3, [(0, 1, 2.0), entry]).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}

//! Hi-C counts to a similarity matrix that can be ordered.
//!
//! Raw counts differ by bin (mappability, copy number) as much as by distance, and their many weak
//! entries outweigh the few strong ones. So bins with hardly any contacts are set aside, the rest
//! are balanced to equal sums, and each keeps only its strongest contacts.

use super::Similarity;
use crate::Result;

/// Balancing stops when all sums are this near to one: far below the noise of any count.
const BALANCE_TOLERANCE: f64 = 1e-3;
/// Some matrices, such as a star, cannot be balanced. Real ones need a few dozen rounds.
const MAX_BALANCE_ROUNDS: usize = 200;

/// A bin with less than this share of the median coverage is empty. One copy in a tetraploid
/// genome has 0.25, and unmappable bins have about 0.01.
pub(crate) const DEFAULT_MIN_COVERAGE: f64 = 0.1;

/// Measured on human chromosomes at 40 and 100 kb.
pub(crate) const DEFAULT_STRONGEST: usize = 20;

type Contact = (usize, usize, f64);

/// Contacts made ready for seriation.
pub(crate) struct Prepared {
    /// All bins, of which those set aside have no entries.
    pub(crate) similarity: Similarity,
    /// The bins set aside, in rising order.
    pub(crate) empty: Vec<usize>,
}

/// `contacts` holds each pair of the `n` bins once. A bin keeps its `strongest` contacts.
pub(crate) fn prepare(
    n: usize,
    contacts: impl Iterator<Item = Contact> + Clone,
    min_coverage: f64,
    strongest: usize,
) -> Result<Prepared> {
    let is_empty = near_empty(&coverage(n, contacts.clone()), min_coverage);
    let mut kept: Vec<_> =
        contacts.filter(|&(i, j, _)| i != j && !is_empty[i] && !is_empty[j]).collect();
    balance(n, &mut kept);
    let floors = floors(n, &kept, strongest);
    kept.retain(|&(i, j, value)| value >= floors[i].min(floors[j]));
    let empty = (0..n).filter(|&bin| is_empty[bin]).collect();
    Ok(Prepared { similarity: Similarity::from_entries(n, kept)?, empty })
}

/// Each bin's contacts with other bins. The diagonal is mostly unligated fragments, or absent.
pub(crate) fn coverage(n: usize, contacts: impl Iterator<Item = Contact>) -> Vec<f64> {
    let mut sums = vec![0.0; n];
    for (i, j, value) in contacts.filter(|(i, j, _)| i != j) {
        sums[i] += value;
        sums[j] += value;
    }
    sums
}

/// Which bins have no coverage, or less than `share` of the median.
pub(crate) fn near_empty(coverage: &[f64], share: f64) -> Vec<bool> {
    let least = share * positive_median(coverage.iter().copied());
    coverage.iter().map(|&sum| sum <= 0.0 || sum < least).collect()
}

/// The median of the values above zero, or zero if there are none.
pub(crate) fn positive_median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.filter(|&value| value > 0.0).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// Scales rows and columns alike until each sums to one (iterative correction).
fn balance(n: usize, contacts: &mut [Contact]) {
    for _ in 0..MAX_BALANCE_ROUNDS {
        let sums = coverage(n, contacts.iter().copied());
        if sums.iter().all(|&sum| sum == 0.0 || (sum - 1.0).abs() < BALANCE_TOLERANCE) {
            break;
        }
        let roots: Vec<_> = sums.iter().map(|sum| sum.sqrt().max(f64::MIN_POSITIVE)).collect();
        contacts.iter_mut().for_each(|(i, j, value)| *value = *value / roots[*i] / roots[*j]);
    }
}

/// The value of each bin's last contact among its `strongest`.
fn floors(n: usize, contacts: &[Contact], strongest: usize) -> Vec<f64> {
    let mut rows = vec![Vec::new(); n];
    for &(i, j, value) in contacts {
        rows[i].push(value);
        rows[j].push(value);
    }
    let floor = |mut row: Vec<f64>| match row.len().checked_sub(strongest.max(1)) {
        Some(place) => *row.select_nth_unstable_by(place, f64::total_cmp).1,
        None => 0.0,
    };
    rows.into_iter().map(floor).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const N: usize = 40;

    /// Contacts that fall as 1/distance, times each bin's bias.
    fn contacts(bias: impl Fn(usize) -> f64) -> Vec<Contact> {
        let pairs = (0..N).flat_map(|i| (i + 1..N).map(move |j| (i, j)));
        pairs.map(|(i, j)| (i, j, bias(i) * bias(j) / (j - i) as f64)).collect()
    }

    #[test]
    fn bias_does_not_change_the_result() {
        let prepared = |contacts: Vec<_>| prepare(N, contacts.into_iter(), 0.0, N).unwrap();
        let even = prepared(contacts(|_| 1.0)).similarity;
        let biased = prepared(contacts(|bin| 1.0 + (bin % 7) as f64)).similarity;
        assert!(even.entries().all(|(i, j, value)| (biased.get(i, j) / value - 1.0).abs() < 0.02));
    }

    #[test]
    fn empty_bins_and_weak_contacts_are_dropped() {
        let contacts = contacts(|bin| if bin == 5 { 0.01 } else { 1.0 });
        let Prepared { similarity, empty } = prepare(N + 1, contacts.into_iter(), 0.1, 4).unwrap();
        assert_eq!(empty, [5, N]);
        assert_eq!(similarity.degree(5), 0);
        assert!(similarity.neighbours(20).map(|(bin, _)| bin).eq([18, 19, 21, 22]));
    }
}

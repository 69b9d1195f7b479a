//! Copy numbers from coverage: a bin with twice the copies has twice the contacts.

use super::coverage::{CHANGE_COST, Coverage};
use super::graph::{Copies, Graph};
use super::junctions::{Expected, Marks};
use super::{ContactMatrix, MAX_COPIES, Options};
use crate::seriation::contacts::near_empty;
use crate::{Error, Result};

/// Estimates each bin's copy number from its raw contacts. The median bin has `ploidy` copies.
///
/// A bin with less than `min_coverage` times the median's contacts gets 0, and any other at least
/// one. If bins are numbered along the reference, the estimate is constant over segments, so that
/// the noise of single bins makes no copies. Otherwise each bin is rounded alone.
///
/// # Errors
///
/// `ploidy` is not from 1 to [`MAX_COPIES`], or a bin would have more copies than that. The
/// contacts are not whole numbers, so they were balanced and no longer show copy numbers.
pub fn estimate_counts(
    matrix: &ContactMatrix,
    ploidy: usize,
    min_coverage: f64,
) -> Result<Vec<usize>> {
    estimate_tumour_counts(matrix, ploidy, &Options { min_coverage, ..Options::default() })
}

/// As [`estimate_counts`], with the `min_coverage` and the `purity` of `options`.
///
/// The counts are those of the tumour's cells, so among normal cells a bin with contacts can get 0.
/// If bins have regions, counts change by preference where the contacts show a junction.
///
/// # Errors
///
/// Those of [`estimate_counts`]. An option is out of range, or there are normal cells and the
/// contacts do not fall along the bins.
pub fn estimate_tumour_counts(
    matrix: &ContactMatrix,
    ploidy: usize,
    options: &Options,
) -> Result<Vec<usize>> {
    options.check()?;
    if !(1..=MAX_COPIES).contains(&ploidy) {
        return Err(Error::Usage(format!("--ploidy is {ploidy}; give 1 to {MAX_COPIES}")));
    }
    if let Some((_, _, value)) = matrix.pairs.entries().find(|entry| entry.2.fract() != 0.0) {
        return Err(Error::Data(format!(
            "the matrix holds {value}, so it is not of raw counts, and balancing hides copy \
             numbers; give the raw matrix, or --counts"
        )));
    }
    let coverage = matrix.coverage(|_| true);
    let is_empty = near_empty(&coverage, options.min_coverage);
    let kept: Vec<_> = (0..matrix.len()).filter(|&bin| !is_empty[bin]).collect();
    let normal = options.normal_copies();
    let reference = matrix.reference(&kept, normal)?;
    let coverage: Vec<_> = kept.iter().map(|&bin| coverage[bin]).collect();
    let change_cost = if matrix.follows_reference(&kept) { CHANGE_COST } else { 0.0 };
    let exits = vec![[0; 2]; kept.len()];
    let (_, mut found) =
        Coverage::new(&coverage, ploidy, normal)?.counts(0..kept.len(), &exits, |_| change_cost);
    // Junctions move few of the counts, and the search for them would keep the refusal waiting.
    let is_too_large = found.iter().sum::<usize>() > options.method.max_fragments() * 11 / 10;
    if let Some(reference) = reference.filter(|_| !is_too_large) {
        let expected = Expected::fit(&matrix.pairs, &kept, &reference, ploidy as f64 + normal);
        let coverage = Coverage::new(&expected.coverage(), ploidy, normal)?;
        let evidence = Marks::find(&expected).evidence();
        found = Graph::solve(&expected, &evidence, Copies::Seen(&coverage)).counts();
    }
    let mut counts = vec![0; matrix.len()];
    kept.iter().zip(found).for_each(|(&bin, count)| counts[bin] = count);
    Ok(counts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::duplications::square::pairs;

    #[test]
    fn balanced_contacts_are_refused() {
        let matrix = ContactMatrix::from_entries(4, pairs(4).map(|(i, j)| (i, j, 0.25))).unwrap();
        assert!(estimate_counts(&matrix, 2, 0.1).unwrap_err().to_string().contains("raw"));
    }
}

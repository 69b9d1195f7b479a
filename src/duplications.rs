//! Seriation with duplications: the order of the copies of bins in a rearranged genome, from the
//! contacts between bins and each bin's copy number.
//!
//! Fragments `k` and `l` of the genome meet at a rate S(k, l) that falls with their distance. Hi-C
//! maps every copy of a bin to one place on the reference, so it sees only A = Z S Zᵀ, where Z
//! assigns fragments to bins. [`reconstruct`] finds Z from A.
//!
//! ```
//! use layout_robust::Silent;
//! use layout_robust::duplications::{ContactMatrix, Options, reconstruct};
//!
//! // In the genome 0 1 2 3 1 4, fragments at distance d meet at the rate 1/d.
//! let genome = [0, 1, 2, 3, 1, 4];
//! let mut contacts = [[0.0; 5]; 5];
//! for (k, &i) in genome.iter().enumerate() {
//!     for (l, &j) in genome.iter().enumerate().filter(|&(l, _)| l != k) {
//!         contacts[i][j] += 1.0 / k.abs_diff(l) as f64;
//!     }
//! }
//! let entries = (0..5).flat_map(|i| (i..5).map(move |j| (i, j, contacts[i][j])));
//! let matrix = ContactMatrix::from_entries(5, entries)?;
//!
//! let found = reconstruct(&matrix, &[1, 2, 1, 1, 1], &Options::default(), &Silent)?;
//! assert_eq!(found.chains, [genome]);
//! # Ok::<(), layout_robust::Error>(())
//! ```

mod alternating;
mod anneal;
mod copy_number;
mod coverage;
mod graph;
mod junctions;
mod matrix;
mod options;
pub(crate) mod problem;
mod reference;
pub(crate) mod segments;
pub(crate) mod square;
pub(crate) mod truth;

pub use copy_number::{estimate_counts, estimate_tumour_counts};
pub use junctions::Junction;
pub use matrix::ContactMatrix;
pub use options::{MAX_COPIES, Method, Options};
pub use reference::{Breakend, Side};

use crate::seriation::contacts::{near_empty, positive_median};
use crate::{Error, Progress, Result};
use graph::{Copies, Graph};
use junctions::{Expected, Marks};
use problem::{Problem, Solution, merged};
use square::Square;

/// Contacts that spread more than this around their decay show domains.
const DOMAIN_SPREAD: f64 = 0.15;

/// A genome that explains the contacts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reconstruction {
    /// The bins of each chain in order, longest chain first. Contacts cannot tell a chain's
    /// direction, so it runs from the end that reads lower.
    pub chains: Vec<Vec<usize>>,
    /// The supported adjacencies of the chains that the reference lacks, in its order. `None` if
    /// bins have no regions, or contacts do not fall along them.
    pub junctions: Option<Vec<Junction>>,
    /// The bins that are in no chain, because they have no copies or hardly any contacts. Every
    /// other bin is in the chains as often as its count.
    pub set_aside: Vec<usize>,
    /// |A − Z S Zᵀ| / |A| for the method's model of S, in the Frobenius norm and off the diagonal.
    pub residual: f64,
    /// The residual after each round of the method.
    pub residual_by_round: Vec<f64>,
    /// One sentence for each kind of trouble that was met.
    pub warnings: Vec<String>,
    pub(crate) fitted: Square<f64>,
}

impl Reconstruction {
    /// The fitted S: the part of their bins' contacts that falls to two tumour fragments, which are
    /// counted from 0 through all chains in turn. `None` if either is past the last fragment.
    pub fn fitted(&self, k: usize, l: usize) -> Option<f64> {
        (k.max(l) < self.fitted.len()).then(|| self.fitted[k][l])
    }
}

/// Orders `counts[bin]` copies of each bin so that they explain the contacts in `matrix`.
///
/// The result depends on the arguments alone, not on the number of threads.
///
/// # Errors
///
/// An option is out of range, there is not one count a bin, no two bins with copies are in contact,
/// or the problem is too large for the method or for memory. There are normal cells, and contacts do
/// not fall along the bins.
pub fn reconstruct(
    matrix: &ContactMatrix,
    counts: &[usize],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Reconstruction> {
    options.check()?;
    let kept = kept_bins(matrix, counts, options.min_coverage)?;
    let kept_counts: Vec<_> = kept.iter().map(|&bin| counts[bin]).collect();
    options.method.check_size(&kept_counts)?;
    let (mut problem, scale) = matrix.problem(&kept, kept_counts)?;
    problem.normal_copies = options.normal_copies();
    let (solution, junctions) = match matrix.reference(&kept, problem.normal_copies)? {
        Some(reference) => {
            (problem.reference, problem.follows_reference) = (reference, true);
            progress.stage("finding junctions", None);
            let usual = positive_median(problem.counts.iter().map(|&count| count as f64));
            let copies = usual + problem.normal_copies;
            let expected = Expected::fit(&matrix.pairs, &kept, &problem.reference, copies);
            let marks = Marks::find(&expected);
            let solution = solve(&problem, Some((&expected, &marks)), options, scale, progress)?;
            let junctions = marks.of_chains(&solution.chains).into_iter();
            (solution, Some(junctions.map(|junction| junction.renumbered(&kept)).collect()))
        }
        None => (solve(&problem, None, options, scale, progress)?, None),
    };
    let Solution { chains, similarity: mut fitted, normal, residual_by_round, warnings } = solution;
    let order = chains.concat();
    let predicted = merged(&fitted, &order, problem.bins());
    let residual = match normal {
        Some(normal) => problem.take_out(&normal, &predicted),
        None => problem.residual(&predicted),
    };
    problem.project(&mut fitted, &order);
    fitted.cells_mut().iter_mut().for_each(|value| *value *= scale);

    let renumber = |chain: Vec<usize>| chain.into_iter().map(|bin| kept[bin]).collect();
    Ok(Reconstruction {
        chains: chains.into_iter().map(renumber).collect(),
        junctions,
        set_aside: (0..matrix.len()).filter(|bin| kept.binary_search(bin).is_err()).collect(),
        residual,
        residual_by_round,
        warnings,
        fitted,
    })
}

/// `marks` are there if the bins are on a reference.
fn solve(
    problem: &Problem,
    marks: Option<(&Expected, &Marks)>,
    options: &Options,
    scale: f64,
    progress: &dyn Progress,
) -> Result<Solution> {
    let solution = match (options.method.inner(), marks) {
        (Some(method), _) => alternating::run(problem, method, options, scale, progress)?,
        (None, None) => anneal::solve(problem, options, progress)?,
        (None, Some((expected, marks))) => {
            let copies = Copies::Given(&problem.counts);
            let chains = Graph::solve(expected, &marks.evidence(), copies).chains();
            anneal::solve_from(
                problem,
                &chains,
                expected.spread > DOMAIN_SPREAD,
                options,
                progress,
            )?
        }
    };
    Ok(solution.canonical())
}

/// The bins that have copies, and enough contacts for each.
pub(crate) fn kept_bins(
    matrix: &ContactMatrix,
    counts: &[usize],
    min_coverage: f64,
) -> Result<Vec<usize>> {
    if counts.len() != matrix.len() {
        let (counts, bins) = (counts.len(), matrix.len());
        return Err(Error::Data(format!("there are {counts} counts for {bins} bins")));
    }
    if let Some(count) = counts.iter().find(|&&count| count > MAX_COPIES) {
        return Err(Error::Limit(format!("a bin has {count} copies; the limit is {MAX_COPIES}")));
    }
    let coverage = matrix.coverage(|bin| counts[bin] > 0);
    let shares: Vec<_> =
        coverage.iter().zip(counts).map(|(sum, &n)| sum / n.max(1) as f64).collect();
    let is_empty = near_empty(&shares, min_coverage);
    Ok((0..matrix.len()).filter(|&bin| !is_empty[bin]).collect())
}

//! The exact factor: analysed once for a pattern, and refilled for each set of weights.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial::{self, SymbolicSimplicialCholesky};
use faer::sparse::{FaerError, SparseColMatRef, SymbolicSparseColMat};

use super::breakdown;
use super::factor::Factor;
use super::laplacian::Laplacian;
use crate::seriation::Similarity;
use crate::seriation::similarity::Pair;
use crate::{Error, Result};

/// Work this far over budget points to many random pairs. No reordering helps then, and looking
/// for one is slow.
const MAX_REORDERING_GAIN: f64 = 1e4;
/// Relative lifts of the diagonal, tried in turn if rounding leaves a pivot that is not positive.
const SHIFTS: [f64; 4] = [0.0, 1e-14, 1e-11, 1e-8];

/// The work, in squared column counts, that costs about as much as solving by LOBPCG.
pub(super) fn cheap(pairs: usize) -> f64 {
    3e7_f64.max(400.0 * pairs as f64)
}

/// The work that a caller who insists on the exact factor may wait for: about a minute.
pub(super) fn bearable(pairs: usize) -> f64 {
    1e11_f64.max(cheap(pairs))
}

pub(super) struct Cholesky {
    /// The item that each step eliminates.
    sequence: Vec<usize>,
    upper: Upper,
    symbolic: SymbolicSimplicialCholesky<usize>,
}

impl Cholesky {
    /// The analysis of `matrix`, or none if factorising would take more than `budget`.
    pub(super) fn plan(matrix: &Similarity, pairs: &[Pair], budget: f64) -> Result<Option<Self>> {
        let Some((sequence, upper)) = arrange(matrix, pairs, budget)? else { return Ok(None) };
        let len = matrix.len();
        let mut memory = MemBuffer::new(StackReq::any_of(&[
            simplicial::prefactorize_symbolic_cholesky_scratch::<usize>(len, pairs.len() + len),
            simplicial::factorize_simplicial_symbolic_cholesky_scratch::<usize>(len),
        ]));
        let stack = MemStack::new(&mut memory);
        let (mut parents, mut counts) = (vec![0; len], vec![0; len]);
        let pattern = upper.pattern.as_ref();
        let tree =
            simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
        let symbolic =
            simplicial::factorize_simplicial_symbolic_cholesky(pattern, tree, &counts, stack)
                .map_err(too_large)?;
        Ok(Some(Self { sequence, upper, symbolic }))
    }

    /// A factor of the right pattern, for `factorise` to fill.
    pub(super) fn blank_factor(&self) -> Factor {
        Factor {
            starts: self.symbolic.col_ptr().to_vec(),
            items: self.symbolic.row_idx().iter().map(|&step| self.sequence[step] as u32).collect(),
            values: vec![0.0; self.symbolic.len_val()],
        }
    }

    pub(super) fn factorise(&self, laplacian: &Laplacian, factor: &mut Factor) -> Result<()> {
        let len = laplacian.len();
        let ends = &self.upper.pattern.col_ptr()[1..];
        let mut values = vec![0.0; laplacian.pairs.len() + len];
        for (pair, &slot) in laplacian.pairs.iter().zip(&self.upper.slots) {
            values[slot] = -pair.value;
        }
        let scratch = simplicial::factorize_simplicial_numeric_ldlt_scratch::<usize, f64>(len);
        let mut memory = MemBuffer::new(scratch);
        for shift in SHIFTS {
            for (&item, &end) in self.sequence.iter().zip(ends) {
                values[end - 1] = laplacian.diagonal[item] * (1.0 + shift);
            }
            // Tying one item to the ground makes the matrix definite, and changes no solution
            // whose right-hand side sums to zero. So the shift of shift-invert can be zero.
            values[ends[len - 1] - 1] += 1.0;
            let outcome = simplicial::factorize_simplicial_numeric_ldlt(
                &mut factor.values,
                SparseColMatRef::new(self.upper.pattern.as_ref(), &values),
                Default::default(),
                &self.symbolic,
                MemStack::new(&mut memory),
            );
            if outcome.is_ok() && factor.starts[..len].iter().all(|&at| factor.values[at] > 0.0) {
                return Ok(());
            }
        }
        Err(breakdown())
    }
}

/// An order of elimination within `budget`: as numbered if that is nearly the best possible, and
/// otherwise by approximate minimum degree.
fn arrange(
    matrix: &Similarity,
    pairs: &[Pair],
    budget: f64,
) -> Result<Option<(Vec<usize>, Upper)>> {
    let len = matrix.len();
    let mut envelope = 0.0;
    for item in 0..len {
        let first = matrix.row(item).0.first().map_or(item, |&first| first as usize);
        envelope += (item.saturating_sub(first) as f64).powi(2);
    }
    // The work if the pairs formed an even band, which no order can do much better than.
    let band = (pairs.len() as f64).powi(2) / len as f64;
    // Trees and their like are wide when numbered breadth first, yet hardly fill in.
    let is_hopeless = pairs.len() > 2 * len && envelope > MAX_REORDERING_GAIN * budget;
    if band > budget || is_hopeless {
        return Ok(None);
    }
    let mut sequence: Vec<usize> = (0..len).collect();
    let mut steps = sequence.clone();
    let as_numbered = Upper::new(pairs, &steps);
    // A ring numbered breadth first is twice as wide as its band, so four times the work; and
    // below 200 operations an item, reordering costs more than it saves.
    if envelope <= budget.min(6.0 * band + 200.0 * len as f64) {
        return Ok(Some((sequence, as_numbered)));
    }
    let mut memory =
        MemBuffer::new(amd::order_maybe_unsorted_scratch::<usize>(len, pairs.len() + len));
    let (pattern, stack) = (as_numbered.pattern.as_ref(), MemStack::new(&mut memory));
    let work =
        amd::order_maybe_unsorted(&mut sequence, &mut steps, pattern, Default::default(), stack)
            .map_err(too_large)?;
    Ok((2.0 * work.n_mult_subs_ldl <= budget).then(|| (sequence, Upper::new(pairs, &steps))))
}

/// The upper triangle by columns, each ending in its diagonal entry.
struct Upper {
    pattern: SymbolicSparseColMat<usize>,
    /// Where each pair is stored.
    slots: Vec<usize>,
}

impl Upper {
    /// `steps` gives each item's row and column.
    fn new(pairs: &[Pair], steps: &[usize]) -> Self {
        let len = steps.len();
        let cell = |pair: &Pair| {
            let (a, b) = (steps[pair.a as usize], steps[pair.b as usize]);
            (a.min(b), a.max(b))
        };
        let mut starts = vec![0; len + 1];
        pairs.iter().for_each(|pair| starts[cell(pair).1 + 1] += 1);
        let mut rows = vec![0; pairs.len() + len];
        for column in 0..len {
            starts[column + 1] += starts[column] + 1;
            rows[starts[column + 1] - 1] = column;
        }
        let mut next = starts.clone();
        let place = |(row, column): (usize, usize)| {
            rows[next[column]] = row;
            next[column] += 1;
            next[column] - 1
        };
        let slots = pairs.iter().map(cell).map(place).collect();
        Self {
            pattern: SymbolicSparseColMat::new_unsorted_checked(len, len, starts, None, rows),
            slots,
        }
    }
}

fn too_large(error: FaerError) -> Error {
    Error::Limit(format!("the Cholesky factor does not fit ({error}); use --eigensolver lobpcg"))
}

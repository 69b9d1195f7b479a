//! ARPACK's implicitly restarted Lanczos iteration on the inverse Laplacian.

use std::ffi::c_int;
use std::sync::{Mutex, PoisonError};

use arpack_ng_sys::{dsaupd_c, dseupd_c};

use super::block::{Row, WIDTH, centre};
use super::factor::Factor;
use super::{Goal, Modes};
use crate::{Error, Result};

/// ARPACK keeps its state in static variables, so a whole solve must run alone.
static TURN: Mutex<()> = Mutex::new(());

/// The size of the Lanczos basis; smaller matrices than this are decomposed densely.
const BASIS: usize = super::MAX_DENSE_ITEMS;
const MAX_RESTARTS: c_int = 100;

/// Finds one vector at a time, as Lanczos sees only one of two equal eigenvalues.
pub(super) fn modes(factor: &Factor, start: &[Row], goal: Goal) -> Result<Modes> {
    let mut modes = Modes::new(start.to_vec(), [f64::INFINITY; WIDTH], true);
    let mut found: Vec<Vec<f64>> = Vec::new();
    // One more than is needed shows whether the order is unique.
    for column in 0..=goal.vectors {
        let deflate = |x: &mut [f64]| {
            centre(x.as_chunks_mut::<1>().0);
            for known in &found {
                let overlap: f64 = x.iter().zip(known).map(|(x, known)| x * known).sum();
                x.iter_mut().zip(known).for_each(|(x, known)| *x -= overlap * known);
            }
        };
        let invert = |x: &mut [f64]| {
            deflate(x);
            factor.solve(x.as_chunks_mut::<1>().0);
            deflate(x);
        };
        // A sum, since after new weights any one of the previous vectors may be the lowest.
        let guess = start.iter().map(|row| row[column] + 0.1 * row.iter().sum::<f64>()).collect();
        let Some((inverse_value, mut vector)) = largest(guess, goal.tolerance, invert)? else {
            modes.converged = column == goal.vectors;
            break;
        };
        // Lanczos leaves rough error, which would swap items at the ends; this smooths it.
        for _ in 0..2 {
            invert(&mut vector);
            let norm = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            vector.iter_mut().for_each(|x| *x /= norm);
        }
        modes.values[column] = inverse_value.recip();
        modes.vectors.iter_mut().zip(&vector).for_each(|(row, &x)| row[column] = x);
        found.push(vector);
    }
    Ok(modes)
}

/// The largest eigenpair of the operator that `apply` applies in place, if ARPACK converges.
fn largest(
    mut residual: Vec<f64>,
    tolerance: f64,
    apply: impl Fn(&mut [f64]),
) -> Result<Option<(f64, Vec<f64>)>> {
    let len = residual.len();
    let n = c_int::try_from(3 * len).map_err(|_| failure("its indices overflow"))? / 3;
    let (standard, which) = (c"I".as_ptr(), c"LA".as_ptr());
    let (mut basis, mut work) = (vec![0.0; len * BASIS], vec![0.0; 3 * len]);
    let mut private = [0.0; BASIS * (BASIS + 8)];
    let (ncv, private_len) = (BASIS as c_int, private.len() as c_int);
    // Exact shifts, the limit on restarts, block size 1, and the standard mode.
    let mut parameters: [c_int; 11] = [1, 0, MAX_RESTARTS, 1, 0, 0, 1, 0, 0, 0, 0];
    let mut pointers: [c_int; 14] = [0; 14];
    // An `info` of 1 makes ARPACK start from `residual`, not from its own generator.
    let (mut request, mut info): (c_int, c_int) = (0, 1);

    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    loop {
        // SAFETY: each array has the length that dsaupd documents for these `n` and `ncv`, and the
        // lock keeps other threads out of ARPACK until the solve ends.
        #[rustfmt::skip]
        unsafe {
            dsaupd_c(
                &mut request, standard, n, which, 1, tolerance, residual.as_mut_ptr(), ncv,
                basis.as_mut_ptr(), n, parameters.as_mut_ptr(), pointers.as_mut_ptr(),
                work.as_mut_ptr(), private.as_mut_ptr(), private_len, &mut info,
            );
        };
        if request.abs() != 1 {
            break;
        }
        let (from, to) = (pointers[0] as usize - 1, pointers[1] as usize - 1);
        work.copy_within(from..from + len, to);
        apply(&mut work[to..to + len]);
    }
    if info < 0 {
        return Err(failure(&format!("dsaupd returned {info}")));
    }
    if parameters[4] == 0 {
        return Ok(None);
    }

    let (mut value, mut vector, selection) = ([0.0; 2], vec![0.0; len], &mut [0; BASIS]);
    // SAFETY: as above, with the arrays as dsaupd left them and room for the one eigenpair.
    #[rustfmt::skip]
    unsafe {
        dseupd_c(
            1, c"A".as_ptr(), selection.as_mut_ptr(), value.as_mut_ptr(), vector.as_mut_ptr(), n, 0.0,
            standard, n, which, 1, tolerance, residual.as_mut_ptr(), ncv, basis.as_mut_ptr(), n,
            parameters.as_mut_ptr(), pointers.as_mut_ptr(), work.as_mut_ptr(), private.as_mut_ptr(),
            private_len, &mut info,
        );
    };
    match info {
        0 => Ok(Some((value[0], vector))),
        _ => Err(failure(&format!("dseupd returned {info}"))),
    }
}

fn failure(reason: &str) -> Error {
    Error::Numerical(format!("arpack failed: {reason}; use --eigensolver auto"))
}

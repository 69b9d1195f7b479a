//! One value for each pair, from what a file says in its two triangles.

use std::cmp::Ordering::{Greater, Less};
use std::fmt::Display;

use rayon::prelude::*;

use super::{Entry, Values};
use crate::{Error, Result};

/// Two values of one pair agree if they differ by less than this share: six printed digits do.
const ROUNDING: f64 = 2e-5;
/// Two values are averaged if they differ by less than this share of the larger one, as a slip in
/// typing or an order-dependent score does. More suggests flows, or two matrices in one table.
const SLIGHT: f64 = 0.1;
/// Values near zero are measured against this share of the mean value instead.
const NEAR_ZERO: f64 = 0.2;

/// Drops a triangle that holds only zeros and missing values, if the other holds more. Tells whether
/// there was one.
pub(super) fn drop_empty_triangle(entries: &mut Vec<Entry>) -> bool {
    let side = |entry: &Entry| entry.i.cmp(&entry.j);
    let is_filled = |which| entries.iter().any(|e| side(e) == which && e.value.abs() > 0.0);
    let empty = match (is_filled(Less), is_filled(Greater)) {
        (true, false) => Greater,
        (false, true) => Less,
        _ => return false,
    };
    entries.retain(|entry| side(entry) != empty);
    true
}

/// Prepares the cells of a square table for `settle`. A missing value gives way to the one that
/// faces it. Returns the first similarity that is missing from both triangles.
pub(super) fn face_triangles(entries: &mut Vec<Entry>, values: Values) -> Option<Entry> {
    entries.retain(|entry| entry.i != entry.j || !entry.value.is_nan());
    let is_triangle = drop_empty_triangle(entries);
    entries.par_sort_unstable_by_key(|entry| (entry.pair(), entry.i));
    let mut zeros = Vec::new();
    for pair in entries.chunk_by(|a, b| a.pair() == b.pair()).filter(|_| values.zero_is_absent()) {
        match *pair {
            [first, ..] if pair.iter().all(|entry| entry.value.is_nan()) => return Some(first),
            [alone] if !is_triangle && alone.i != alone.j => {
                zeros.push(Entry { value: 0.0, ..alone })
            }
            _ => {}
        }
    }
    entries.append(&mut zeros);
    None
}

/// What to say of the entry that `face_triangles` returns.
pub(super) fn missing(item: impl Display, other: impl Display) -> String {
    format!(
        "the entry ({item}, {other}) is missing; write 0 for items that are not similar, or give \
         --distances or --correlations, which allow gaps"
    )
}

/// Sorts `entries`, which have `i <= j`, and leaves one for each pair that has a value. Returns
/// warnings of values that were averaged or missing.
pub(super) fn settle(
    entries: &mut Vec<Entry>,
    labels: &[String],
    file: &str,
) -> Result<Vec<String>> {
    entries.par_sort_unstable_by_key(|entry| (entry.pair(), entry.value.to_bits()));
    let sizes = entries.iter().filter(|e| e.i != e.j && !e.value.is_nan()).map(|e| e.value.abs());
    let typical = NEAR_ZERO * sizes.clone().sum::<f64>() / sizes.count().max(1) as f64;
    let (mut averaged, mut missing, mut widest) = (0, 0, (0.0, String::new()));
    for pair in entries.chunk_by_mut(|a, b| a.pair() == b.pair()) {
        // These pass over NaN.
        let extreme = |of: fn(f64, f64) -> f64| pair.iter().map(|e| e.value).fold(f64::NAN, of);
        let (high, low, Entry { i, j, .. }) = (extreme(f64::max), extreme(f64::min), pair[0]);
        let (gap, size) = (high - low, high.abs().max(low.abs()));
        let both = || {
            let (i, j) = (&labels[i as usize], &labels[j as usize]);
            format!("the entry ({i}, {j}) is given as both {high} and {low}")
        };
        pair[0].value = high;
        missing += usize::from(high.is_nan() && i != j);
        if gap > SLIGHT * size.max(typical) {
            let advice = "the matrix must be symmetric, so sum or average the values of each pair";
            return Err(Error::in_file(file, format!("{}; {advice}", both())));
        } else if gap > ROUNDING * size {
            pair[0].value = low + gap / 2.0;
            averaged += 1;
            if gap > widest.0 {
                widest = (gap, both());
            }
        }
    }
    entries.dedup_by_key(|entry| entry.pair());
    entries.retain(|entry| !entry.value.is_nan());
    let averaged = (averaged > 0).then(|| {
        let what = "the matrix is not quite symmetric, so pairs were averaged";
        format!("{file}: {what}, {averaged} in all; {}", widest.1)
    });
    let missing = (missing > 0)
        .then(|| format!("{file}: pairs without a value count as far apart, {missing} in all"));
    Ok(averaged.into_iter().chain(missing).collect())
}

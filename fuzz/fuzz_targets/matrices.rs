//! A matrix, its copy numbers and its bins.
#![no_main]

use layout_robust::internals::{read_contacts, read_matrix};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [matrix, counts, bins] = layout_robust_fuzz::files(data);
    let has_bins = bins.metadata().unwrap().len() > 0;
    let _ = read_matrix(&matrix);
    let _ = read_contacts(&matrix, has_bins.then_some(&bins), &counts);
});

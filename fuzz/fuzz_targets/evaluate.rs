//! A layout table or GFA, and the alignments that it is scored against.
#![no_main]

use layout_robust::evaluate::{Assembly, Truth, TruthOptions, evaluate};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [layout, truth] = layout_robust_fuzz::files(data);
    let truth = Truth::from_path(truth, &TruthOptions::default());
    if let (Ok(assembly), Ok(truth)) = (Assembly::from_path(layout), truth) {
        let _ = evaluate(&assembly, &truth);
    }
});

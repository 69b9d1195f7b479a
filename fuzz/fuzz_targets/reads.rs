//! FASTA and FASTQ, and the decompression in front of every reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = layout_robust::internals::read_sequences(data);
});

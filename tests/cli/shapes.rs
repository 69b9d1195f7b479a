//! Phages, linear plasmids, constructs and amplicons, each at several sizes.

use serde_json::json;

use crate::trial::trials;

const READS: &str = "--identity 0.97 --jitter 20 --junk-ends 20";

#[test]
fn a_terminal_repeat_is_kept_at_both_ends_and_measured() {
    for (size, repeat) in [(12_000, 600), (40_000, 1100), (150_000, 9000)] {
        for word in ["terminal", "inverted-terminal"] {
            for trial in trials(&format!("--replicon {size},{word}={repeat} {READS}")) {
                trial.is_whole(&[("linear", size.into())]);
                let (contig, context) = (&trial.contigs()[0], trial.context());
                assert_eq!(contig["ends"], json!(["molecule_end", "molecule_end"]), "{context}");
                let found = &contig["terminal_repeat"];
                assert_eq!(found["inverted"], word != "terminal", "{context}");
                let error = found["length"].as_i64().unwrap() - repeat;
                assert!(error.abs() <= 100 + repeat / 20, "{found} in {context}");
                assert!(!trial.warns("repeats that no read"), "{context}");
            }
        }
    }
}

#[test]
fn a_plasmid_with_hairpin_ends_is_a_line_once() {
    for size in [5000, 25_000, 120_000] {
        for trial in trials(&format!("--replicon {size},hairpin {READS}")) {
            trial.is_whole(&[("linear", size.into())]);
            assert_eq!(
                trial.contigs()[0]["ends"],
                json!(["hairpin", "hairpin"]),
                "{}",
                trial.context()
            );
        }
    }
}

#[test]
fn constructs_in_one_vector_are_a_circle_each() {
    for (vector, small, large) in [(2000, 3000, 3600), (3000, 5000, 6500), (9000, 12_000, 15_000)] {
        let genome = format!(
            "--replicon {large},whole --replicon {small},whole --repeat {vector},at=1:0,at=2:0 {READS}"
        );
        for trial in trials(&genome) {
            trial.is_whole(&[("circular", large.into()), ("circular", small.into())]);
        }
    }
}

#[test]
fn a_plasmid_with_a_tandem_array_has_the_length_of_its_whole_reads() {
    for (size, array) in
        [(4000, "200,copies=8"), (10_000, "150,copies=33"), (20_000, "2k,copies=4")]
    {
        trials(&format!("--replicon {size},whole --repeat {array},tandem {READS}"))
            .for_each(|trial| trial.is_whole(&[("circular", size.into())]));
    }
}

#[test]
fn tiled_amplicons_are_one_line() {
    for (length, step, tiles) in [(1200, 1050, 28), (2500, 2100, 6), (5000, 4400, 20)] {
        let size = length + step * (tiles - 1);
        trials(&format!(
            "--replicon {size},tiles={length}:{step} --min-overlap 80 --depth 45 {READS}"
        ))
        .for_each(|trial| trial.is_whole(&[("linear", size.into())]));
    }
}

#[test]
fn piles_of_ends_that_other_reads_pass_do_not_open_a_circle() {
    for size in [15_000, 80_000] {
        for shape in ["cut=5k:0.7", "amplicon=3k:2k:3", "permuted=1k"] {
            trials(&format!("--replicon {size},{shape} {READS}"))
                .for_each(|trial| trial.is_whole(&[("circular", size.into())]));
        }
    }
}

#[test]
fn an_amplicon_that_no_read_spans_is_no_terminal_repeat() {
    let reads = "--depth 25 --read-length 2k --length-spread 0.6 --identity 0.95";
    trials(&format!("--replicon 60k,amplicon=20k:8k:1 {reads}"))
        .for_each(|trial| trial.is_whole(&[("circular", 60e3)]));
}

#[test]
fn a_plasmid_that_is_always_cut_at_one_site_is_a_line() {
    for size in [3000, 20_000] {
        trials(&format!("--replicon {size},cut=1k,whole {READS}"))
            .for_each(|trial| trial.is_whole(&[("linear", size.into())]));
    }
}

#[test]
fn the_ends_of_chromosomes_are_no_unresolved_repeats() {
    let genome = "--replicon 150k,linear,count=2 --repeat 4k,at=0,at=146k-,at=2:0,at=2:146k-";
    for trial in trials(&format!("{genome} {READS}")) {
        trial.is_whole(&[("linear", 150e3); 2]);
        assert!(!trial.warns("repeats that no read"), "{}", trial.context());
    }
}

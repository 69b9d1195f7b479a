//! Layouts of the real reads in `fixtures/`, and the options that steer them.

use serde_json::Value;

use crate::support::{Scratch, fixture, rows};

/// The summary of a run on a fixture, scored against its BWA alignments.
fn scored(set: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    let (paf, truth) = (fixture(&format!("{set}.paf.gz")), fixture(&format!("{set}.bam")));
    scratch.run(&[&[&*paf, "--truth", &truth, "--summary", "run.json"], options].concat());
    scratch.json("run.json")
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn kept(summary: &Value, stage: &str, what: &str) -> f64 {
    let mut stages = summary["stages"].as_array().unwrap().iter();
    number(&stages.find(|count| count["stage"] == stage).unwrap()[what])
}

#[test]
fn every_method_lays_real_reads_out_whole() {
    for (set, tau) in [("lambda", 0.98), ("ecoli-region", 0.99)] {
        for method in ["eta-spectral", "ubi", "spectral"] {
            let summary = scored(set, &["--method", method]);
            let score = &summary["evaluation"];
            let context = format!("{set} by {method}: {score}");
            assert_eq!(
                (&score["contigs"], &score["misjoins"]),
                (&1.into(), &0.into()),
                "{context}"
            );
            assert!(number(&score["kendall_tau"]) >= tau, "{context}");
            assert!(
                number(&summary["placed_reads"]) >= 0.98 * number(&summary["input"]["reads"]),
                "{context}"
            );
        }
    }
}

#[test]
fn rows_go_by_start_and_lie_on_their_contig() {
    let scratch = Scratch::new();
    let table = rows(&scratch.run(&[&fixture("lambda.paf.gz"), "--summary", "run.json"]));
    let length = scratch.json("run.json")["contigs"][0]["length"].as_u64().unwrap();
    let mut last_start = 0;
    for (rank, row) in table.iter().enumerate() {
        let [found, start, end, from, to] = ["rank", "start", "end", "read_start", "read_end"]
            .map(|key| row[key].parse::<u64>().unwrap());
        assert_eq!(found, rank as u64);
        assert!(last_start <= start && start < end && end <= length, "{row:?}");
        assert!((end - start).abs_diff(to - from) < (to - from) / 3, "{row:?}");
        assert!((0.0..=1.0).contains(&row["confidence"].parse::<f64>().unwrap()));
        last_start = start;
    }
}

#[test]
fn each_derived_threshold_is_reported_and_can_be_overridden() {
    let derived = scored("lambda", &[]);
    for (flag, value) in [
        ("min-match-percent", 3),
        ("min-overlap", 1234),
        ("min-depth", 5),
        ("end-slack", 333),
        ("max-overhang", 999),
        ("repeat-support", 7),
        ("min-reads", 9),
        ("threshold", 1500),
    ] {
        let key = flag.replace('-', "_");
        let given = scored("lambda", &[&format!("--{flag}"), &value.to_string()]);
        assert_ne!(number(&derived["thresholds"][&key]), f64::from(value), "{flag}");
        assert_eq!(number(&given["thresholds"][&key]), f64::from(value), "{flag}");
    }
    let strict = scored("lambda", &["--min-depth", "20"]);
    assert!(kept(&strict, "trim", "reads") < kept(&derived, "trim", "reads"));
}

#[test]
fn delta_is_estimated_unless_given() {
    assert!(
        (2..10).contains(&scored("ecoli-region", &[])["contigs"][0]["delta"].as_u64().unwrap())
    );
    assert_eq!(scored("ecoli-region", &["--delta", "17"])["contigs"][0]["delta"], 17);
}

#[test]
fn a_grid_passes_over_thresholds_that_break_the_matrix_up() {
    let summary = scored("ecoli-region", &["--threshold", "2000:30000:3"]);
    assert_eq!(number(&summary["thresholds"]["threshold"]), 2000.0);
    assert_eq!(summary["evaluation"]["contigs"], 1);
}

#[test]
fn the_papers_recipe_orders_all_reads_but_less_well() {
    let (recipe, default) = (scored("lambda", &["--no-geometry"]), scored("lambda", &[]));
    assert_eq!(kept(&recipe, "threshold", "reads"), kept(&recipe, "input", "reads"));
    let tau = |summary: &Value| number(&summary["evaluation"]["kendall_tau"]);
    assert!(0.7 < tau(&recipe) && tau(&recipe) < tau(&default), "{}", tau(&recipe));
}

#[test]
fn a_run_that_places_nothing_names_the_stage_and_the_option() {
    let (scratch, paf) = (Scratch::new(), fixture("lambda.paf.gz"));
    scratch.refuses(&[&paf, "--min-depth", "500"], 1, &["the trim stage", "--min-depth"]);
    scratch.refuses(&[&paf, "--min-reads", "500"], 1, &["the placed stage", "--min-reads"]);
    let recipe = [&paf, "--no-geometry", "--threshold", "90000"];
    scratch.refuses(&recipe, 1, &["the threshold stage", "--threshold"]);
}

#[test]
fn unsound_options_are_bad_usage() {
    let (scratch, paf) = (Scratch::new(), fixture("lambda.paf.gz"));
    scratch.refuses(&[&paf, "--method", "faq"], 2, &["eta-spectral"]);
    scratch.refuses(&[&paf, "--threshold", "700:500:3"], 2, &["LOW:HIGH:STEPS"]);
    scratch.refuses(&[&paf, "--min-depth", "0"], 2, &["--min-depth is 0"]);
    scratch.refuses(&[&paf, "--delta", "0"], 2, &["--delta"]);
    scratch.refuses(&[&paf, "--fasta", "asm.fa"], 2, &["--reads"]);
    scratch.refuses(&[&paf, "--no-geometry", "--min-depth", "2"], 2, &["--min-depth"]);
}

#[test]
fn two_reads_that_overlap_are_a_contig() {
    let scratch = Scratch::new();
    scratch.write("two.paf", "a\t9000\t4000\t9000\t-\tb\t8000\t3000\t8000\t4500\t5000\t60\n");
    let table = rows(&scratch.run(&["two.paf"]));
    assert_eq!(table.len(), 2);
    assert_ne!(table[0]["strand"], table[1]["strand"]);
}

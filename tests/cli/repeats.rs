//! Simulated genomes that tempt a layout into a false join or a needless break.

use std::collections::HashMap;

use serde_json::Value;

use crate::support::{Row, Scratch, rows};

/// Reads of which hardly any reaches 12 kb.
const SHORT_READS: &str = "--read-length 5k --length-spread 0.25";

/// A default layout of simulated reads.
struct Trial {
    description: String,
    scratch: Scratch,
    table: Vec<Row>,
    summary: Value,
}

/// Trials of one genome on several seeds, each checked for misjoins.
fn trials(genome: &str) -> impl Iterator<Item = Trial> {
    (1..=2).map(move |seed| Trial::new(format!("{genome} --seed {seed}")))
}

impl Trial {
    fn new(description: String) -> Self {
        let scratch = Scratch::new();
        let simulate = format!("simulate reads -o ava.paf --truth truth.paf {description}");
        scratch.run(&simulate.split_whitespace().collect::<Vec<_>>());
        let layout =
            "ava.paf --truth truth.paf --summary run.json --gfa asm.gfa --unplaced rest.tsv";
        let table = rows(&scratch.run(&layout.split(' ').collect::<Vec<_>>()));
        let summary = scratch.json("run.json");
        assert_eq!(summary["evaluation"]["misjoins"], 0, "{description}");
        Self { description, scratch, table, summary }
    }

    fn contigs(&self) -> &[Value] {
        self.summary["contigs"].as_array().unwrap()
    }

    /// Asserts one contig for each replicon: its shape, and its length within 3%.
    #[track_caller]
    fn is_whole(&self, replicons: &[(&str, f64)]) {
        let context = format!("{}: {}", self.description, self.summary["contigs"]);
        assert_eq!(self.contigs().len(), replicons.len(), "{context}");
        for (contig, &(shape, length)) in self.contigs().iter().zip(replicons) {
            assert_eq!(contig["shape"], shape, "{context}");
            assert!((contig["length"].as_f64().unwrap() / length - 1.0).abs() < 0.03, "{context}");
        }
    }

    /// Asserts that no circle was closed, and that the longest contig stops at a repeat.
    #[track_caller]
    fn is_broken(&self) {
        let context = format!("{}: {}", self.description, self.summary["contigs"]);
        assert!(self.contigs().iter().all(|contig| contig["shape"] == "linear"), "{context}");
        assert_eq!(self.contigs()[0]["ends"], serde_json::json!(["repeat", "repeat"]), "{context}");
    }

    fn gfa_lines(&self, start: &str) -> usize {
        self.scratch.read("asm.gfa").lines().filter(|line| line.starts_with(start)).count()
    }

    /// Each read's true start and end.
    fn truth(&self) -> HashMap<String, (u64, u64)> {
        let place = |line: &str| {
            let cells: Vec<_> = line.split('\t').collect();
            (cells[0].to_owned(), (cells[7].parse().unwrap(), cells[8].parse().unwrap()))
        };
        self.scratch.read("truth.paf").lines().map(place).collect()
    }
}

#[test]
fn shallow_and_deep_sets_need_no_tuning() {
    trials("--replicon 200k --depth 10").for_each(|trial| trial.is_whole(&[("circular", 200e3)]));
    let deep = "--replicon 20k --depth 1000 --read-length 6k --chimeras 0.01 --seed 1";
    Trial::new(deep.into()).is_whole(&[("circular", 20e3)]);
}

#[test]
fn noisy_accurate_and_very_long_reads_need_no_tuning() {
    for (reads, length) in [
        ("--replicon 200k --jitter 800 --missed 0.3 --length-error 0.05 --junk-ends 500", 200e3),
        ("--replicon 200k --jitter 10 --missed 0 --length-spread 0.1 --match-share 0.95", 200e3),
        ("--replicon 2M --read-length 100k --jitter 300", 2e6),
    ] {
        trials(reads).for_each(|trial| trial.is_whole(&[("circular", length)]));
    }
}

#[test]
fn amplicons_stay_apart_and_linear_though_some_are_ligated() {
    let genome = "--replicon 1500,linear --replicon 1k,linear --read-length 30k --jitter 20 \
                  --depth 150 --chimeras 0.02";
    for trial in trials(genome) {
        trial.is_whole(&[("linear", 1500.0), ("linear", 1000.0)]);
        // Minipolish needs two reads on each contig.
        assert!(trial.gfa_lines("a\tctg000001l") >= 2 && trial.gfa_lines("a\tctg000002l") >= 2);
    }
}

#[test]
fn plasmids_come_out_at_their_own_depths() {
    let genome = "--replicon 150k --replicon 30k,copies=0.5 --replicon 4k,copies=15 --laps 2";
    for trial in trials(genome) {
        trial.is_whole(&[("circular", 150e3), ("circular", 30e3), ("circular", 4e3)]);
        let depth = |contig: usize| trial.contigs()[contig]["depth"].as_f64().unwrap();
        assert!(depth(1) < 0.7 * depth(0) && depth(2) > 10.0 * depth(0));
    }
}

#[test]
fn a_small_circle_comes_out_once_with_wrapped_coordinates() {
    for laps in [1, 2, 5] {
        for trial in trials(&format!("--replicon 3k --depth 80 --laps {laps}")) {
            trial.is_whole(&[("circular", 3e3)]);
            assert_eq!(trial.contigs()[0]["ends"][0], "circular");
            let length = trial.contigs()[0]["length"].as_u64().unwrap();
            let column = |key| trial.table.iter().map(move |row| row[key].parse::<u64>().unwrap());
            assert!(column("start").all(|start| start < length));
            assert!(column("end").any(|end| end > length));
        }
    }
}

#[test]
fn chimeras_and_fold_backs_join_nothing() {
    for artefacts in ["--chimeras 0.15", "--fold-backs 0.15"] {
        for trial in trials(&format!("--replicon 150k,linear --replicon 60k {artefacts}")) {
            trial.is_whole(&[("linear", 150e3), ("circular", 60e3)]);
            assert_eq!(
                trial.contigs()[0]["ends"],
                serde_json::json!(["no_coverage", "no_coverage"])
            );
        }
    }
}

#[test]
fn repeats_that_reads_span_cause_no_break() {
    let genome = "--replicon 250k --replicon 50k,copies=4 --repeat 5k,copies=5 --repeat 3k,shared \
                  --repeat 1300,copies=12,inverted --repeat 1k,copies=5,tandem";
    trials(genome).for_each(|trial| trial.is_whole(&[("circular", 250e3), ("circular", 50e3)]));
}

#[test]
fn repeats_longer_than_the_reads_break_the_contig_and_become_links() {
    for repeat in ["20k,at=30k,at=120k", "20k,at=30k,at=120k-", "14k,at=50k,at=68k"] {
        for trial in trials(&format!("--replicon 200k {SHORT_READS} --repeat {repeat}")) {
            trial.is_broken();
            assert!(trial.gfa_lines("L\t") >= 4, "{}", trial.description);
        }
    }
}

#[test]
fn a_long_tandem_array_is_neither_collapsed_nor_a_circle_of_its_own() {
    for repeat in ["15k,copies=2", "3k,copies=10", "500,copies=40"] {
        trials(&format!("--replicon 120k {SHORT_READS} --repeat {repeat},tandem"))
            .for_each(|trial| trial.is_broken());
    }
}

#[test]
fn replicons_that_share_a_long_repeat_are_not_fused() {
    let genome =
        format!("--replicon 150k --replicon 60k,copies=3 {SHORT_READS} --repeat 20k,shared");
    trials(&genome).for_each(|trial| trial.is_broken());
}

#[test]
fn chromosomes_that_share_telomeres_are_not_fused() {
    let genome = format!(
        "--replicon 100k,linear --replicon 100k,linear {SHORT_READS} \
         --repeat 10k,at=0,at=90k-,at=2:0,at=2:90k-"
    );
    for trial in trials(&genome) {
        trial.is_broken();
        assert!(trial.contigs()[0]["length"].as_u64().unwrap() < 102_000);
    }
}

#[test]
fn confidence_is_low_for_just_the_reads_that_fit_two_places() {
    for trial in trials("--replicon 200k --repeat 8k,at=40k,at=130k --length-spread 0.8") {
        trial.is_whole(&[("circular", 200e3)]);
        let truth = trial.truth();
        let confidences = |wanted: fn(u64, u64) -> bool| -> Vec<f64> {
            let chosen = trial
                .table
                .iter()
                .filter(|row| wanted(truth[&row["read"]].0, truth[&row["read"]].1));
            chosen.map(|row| row["confidence"].parse().unwrap()).collect()
        };
        let inside = confidences(|start, end| start >= 40_000 && end <= 48_000);
        let outside = confidences(|start, end| start >= 50_000 && end <= 128_000);
        assert!(
            !inside.is_empty() && inside.iter().all(|&confidence| confidence < 0.5),
            "{inside:?}"
        );
        assert!(outside.iter().all(|&confidence| confidence > 0.7), "{outside:?}");
    }
}

#[test]
fn a_read_that_fits_two_replicons_alike_is_set_aside() {
    let genome = "--replicon 150k --replicon 80k --repeat 9k,shared --length-spread 0.9";
    for trial in trials(genome) {
        trial.is_whole(&[("circular", 150e3), ("circular", 80e3)]);
        assert!(
            rows(&trial.scratch.read("rest.tsv")).iter().any(|row| row["reason"] == "ambiguous")
        );
    }
}

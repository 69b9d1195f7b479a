//! Tandem arrays, which a layout may give too few units or close as a circle.

use crate::support::Scratch;
use crate::trial::{SHORT_READS, Trial, trials};

#[test]
fn a_long_tandem_array_is_neither_collapsed_nor_a_circle_of_its_own() {
    trials(&format!("--replicon 120k {SHORT_READS} --repeat 15k,copies=2,tandem"))
        .for_each(|trial| trial.is_whole(&[("circular", 120e3)]));
    for repeat in ["15k,copies=4", "3k,copies=10", "500,copies=40"] {
        trials(&format!("--replicon 120k {SHORT_READS} --repeat {repeat},tandem"))
            .for_each(|trial| trial.is_broken());
    }
}

#[test]
fn an_array_that_the_order_lays_out_too_short_ends_the_contig() {
    for seed in 4..=9 {
        let array = "--repeat 1k,copies=30,tandem,divergence=0.01";
        let reads = "--read-length 8k --depth 30 --identity 0.985";
        let trial = Trial::new(format!("--replicon 200k,linear {array} {reads} --seed {seed}"));
        if trial.contigs().len() == 1 {
            trial.is_whole(&[("linear", 200e3)]);
        }
    }
}

#[test]
fn an_array_of_units_longer_than_the_reads_loses_none() {
    let genome = "--replicon 150k,linear --repeat 8k,copies=3,tandem,divergence=0.002 --depth 25";
    let reads = "--read-length 5k --length-spread 0.5 --identity 0.985";
    for seed in 7..=14 {
        let trial = Trial::new(format!("{genome} {reads} --seed {seed}"));
        if trial.with_role("primary").len() == 1 {
            trial.has_primaries(&[("linear", 150e3)]);
        }
    }
}

#[test]
fn an_array_finds_room_whatever_was_placed_before_it() {
    let repeats = "--repeat 1k,copies=2 --repeat 15k,copies=3,tandem";
    for seed in 1..=5 {
        let line = format!("simulate reads --replicon 70k --depth 2 {repeats} --seed {seed}");
        assert!(!Scratch::new().run(&line.split(' ').collect::<Vec<_>>()).is_empty());
    }
}

#[test]
fn a_few_reads_as_long_as_a_tandem_unit_are_no_plasmid() {
    let trial = Trial::new(
        "--replicon 476466 --repeat 7280,copies=3,inverted,divergence=0.002 \
         --repeat 38881,copies=3,tandem,divergence=0.01 --repeat 24074,copies=3,tandem,divergence=0.01 \
         --depth 24 --read-length 14588 --identity 0.985 --chimeras 0.01 --fold-backs 0.01 \
         --length-error 0.02 --seed 97063"
            .into(),
    );
    assert!(trial.contigs()[1..].iter().all(|it| it["shape"] == "linear"), "{}", trial.context());
}

/// Only a few reads lead from one unit to the next, and the order passes them by.
#[test]
fn the_reads_between_two_units_keep_them_from_being_laid_out_as_one() {
    for (length, case) in [
        // Most of each such read lies on one of the units.
        (
            183_088,
            "--repeat 12374,copies=2,tandem,divergence=0.002 --depth 20 --read-length 4318 \
             --fold-backs 0.01 --seed 1000048",
        ),
        // The way past them leaves the repeat, and so has the better support.
        (
            318_419,
            "--repeat 15504,copies=2,tandem,divergence=0.01 --depth 36 --read-length 8716 \
             --length-spread 0.25 --seed 1000439",
        ),
    ] {
        let trial = Trial::new(format!("--replicon {length},linear --identity 0.998 {case}"));
        assert!(trial.primary_bases() > length - 5000, "{}", trial.context());
    }
}

#[test]
fn an_array_is_held_against_its_depth_though_one_unit_has_an_insertion() {
    let trial = Trial::new(
        "--replicon 1061242 --replicon 667728,linear --replicon 388722,linear \
         --repeat 19772,copies=3,tandem,divergence=0.002 --haplotype 0.004,indels=10,longest=2500 \
         --depth 42 --read-length 23896 --length-spread 0.25 --identity 0.985 --chimeras 0.03 \
         --fold-backs 0.01 --seed 201157"
            .into(),
    );
    assert_eq!(trial.contigs()[0]["ends"], serde_json::json!(["repeat", "repeat"]));
}

//! Telling strains and the copies of a repeat apart, by identity, by bases and by depth.

use crate::support::{Scratch, rows};
use crate::trial::{SHORT_READS, Trial, trials};

/// Two chromosomes of 130 and 100 kb that cross in a repeat of 25 kb.
fn crossing(divergence: f64) -> String {
    format!(
        "--replicon 130k,linear --replicon 100k,linear {SHORT_READS} --identity 0.985 \
         --repeat 25k,at=50k,at=2:30k,divergence={divergence}"
    )
}

const APART: &[(&str, f64)] = &[("linear", 130e3), ("linear", 100e3)];

#[test]
fn diverged_copies_are_told_apart_by_their_overlaps() {
    for divergence in [0.02, 0.05] {
        trials(&crossing(divergence)).for_each(|trial| trial.is_whole(APART));
    }
}

#[test]
fn closer_copies_are_told_apart_by_their_bases() {
    for seed in 1..=2 {
        let genome = format!("{} --seed {seed} --reads reads.fa", crossing(0.005));
        assert!(Trial::new(genome.clone()).met("crossings") > 0);
        Trial::with(genome, "-f reads.fa").is_whole(APART);
    }
}

#[test]
fn the_errors_of_reads_do_not_tell_identical_copies_apart() {
    let trial = Trial::with(format!("{} --reads reads.fa", crossing(0.0)), "-f reads.fa");
    assert_eq!(trial.contigs().len(), 5, "{}", trial.context());
}

#[test]
fn reads_from_a_pipe_are_not_compared_and_the_run_says_so() {
    let trial = Trial::new(format!("{} --reads reads.fa", crossing(0.003)));
    let mut run = trial.scratch.command(&["ava.paf", "-f", "-", "--fasta", "asm.fa"]);
    let done = run.write_stdin(trial.scratch.read("reads.fa")).assert().success();
    assert!(String::from_utf8_lossy(&done.get_output().stderr).contains("came from a pipe"));
}

#[test]
fn related_strains_come_out_apart_with_their_own_reads() {
    for copies in [1.0, 0.5] {
        let genome = format!("--replicon 300k --identity 0.98 --strain 0.04,copies={copies}");
        for trial in trials(&genome) {
            trial.is_whole(&[("circular", 300e3); 2]);
            let truth = trial.scratch.read("truth.paf");
            let origins = truth.lines().map(|line| line.split('\t').collect::<Vec<_>>());
            let origins: std::collections::HashMap<_, _> =
                origins.map(|it| (it[0], it[5])).collect();
            let own = trial.table.iter().filter(|row| row["contig"] == "ctg000001c");
            let own: Vec<_> = own.map(|row| origins[&*row["read"]]).collect();
            let same = own.iter().filter(|&&origin| origin == own[own.len() / 2]).count();
            assert!(same * 100 >= own.len() * 99, "{same} of {}", own.len());
        }
    }
}

#[test]
fn strains_that_one_overlap_hardly_tells_apart_are_told_by_the_reads_round_it() {
    trials("--replicon 500k --strain 0.02,copies=0.7 --identity 0.97 --depth 15")
        .for_each(|trial| trial.has_primaries(&[("circular", 500e3); 2]));
}

#[test]
fn reads_of_a_strain_too_rare_for_a_contig_have_a_low_confidence_and_a_warning() {
    let trial = Trial::new("--replicon 300k --identity 0.985 --strain 0.05,copies=0.1".into());
    let is_low = |row: &&crate::support::Row| row["confidence"].parse::<f64>().unwrap() < 0.3;
    let low = trial.table.iter().filter(|row| row["contig"] == "ctg000001c").filter(is_low).count();
    assert!(low > 10, "{low} in {}", trial.context());
}

#[test]
fn a_repeat_has_its_number_of_copies_whatever_else_is_in_the_sample() {
    let genome = format!(
        "--replicon 400k,linear --replicon 100k,copies=4 {SHORT_READS} \
         --repeat 30k,at=60k,at=180k,at=300k"
    );
    for trial in trials(&genome) {
        let mut copies: Vec<_> =
            trial.contigs().iter().map(|it| it["copies"].as_u64().unwrap()).collect();
        copies.sort_unstable();
        let (single, repeated) = copies.split_at(5);
        assert!(single == [1; 5] && repeated.iter().all(|&it| it == 3), "{}", trial.context());
        assert!(!repeated.is_empty());
    }
}

#[test]
fn a_repeat_is_laid_out_twice_where_that_is_the_only_way() {
    let looped = format!("--replicon 250k,linear {SHORT_READS} --repeat 20k,at=60k,at=150k");
    trials(&looped).for_each(|trial| trial.is_whole(&[("linear", 250e3)]));
    let deeper =
        format!("--replicon 150k --replicon 60k,copies=3 {SHORT_READS} --repeat 20k,shared");
    trials(&deeper).for_each(|trial| trial.is_whole(&[("circular", 150e3), ("circular", 60e3)]));
}

#[test]
fn a_loop_that_is_longer_than_its_flanks_may_be_a_circle_of_its_own() {
    let genome =
        format!("--replicon 300k --replicon 120k,linear {SHORT_READS} --repeat 20k,shared");
    trials(&genome).for_each(|trial| trial.is_broken());
}

#[test]
fn a_match_count_without_meaning_is_noticed_and_not_used() {
    let scratch = Scratch::new();
    let paf = scratch.run(&["simulate", "reads", "--replicon", "100k"]);
    type Matches = fn(&[&str]) -> String;
    let faults: [(&str, Matches); 3] = [
        ("the same on every line", |_| "100".into()),
        ("only repeats the length", |cells| {
            let [start, end] = [2, 3].map(|column| cells[column].parse::<u32>().unwrap());
            (end - start).to_string()
        }),
        ("has overflowed", |_| "4294967000".into()),
    ];
    for (words, matches) in faults {
        let changed = paf.lines().map(|line| {
            let cells: Vec<_> = line.split('\t').collect();
            format!("{}\t{}\t{}\n", cells[..9].join("\t"), matches(&cells), cells[10..].join("\t"))
        });
        scratch.write("ava.paf", changed.collect::<String>());
        let table = rows(&scratch.run(&["ava.paf", "--summary", "run.json"]));
        assert!(table.iter().all(|row| row["contig"] == "ctg000001c"), "{words}");
        assert!(scratch.json("run.json")["warnings"][0].as_str().unwrap().contains(words));
    }
}

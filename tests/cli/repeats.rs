//! Simulated genomes that tempt a layout into a false join or a needless break.

use crate::support::{Scratch, rows};
use crate::trial::{SHORT_READS, Trial, trials};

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
                serde_json::json!(["molecule_end", "molecule_end"])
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
fn a_flank_holds_little_of_a_repeat_that_has_its_own_contig() {
    let reads = "--read-length 4k --length-spread 0.6";
    for trial in trials(&format!("--replicon 250k {reads} --repeat 40k,at=30k,at=150k")) {
        let gfa = trial.scratch.read("asm.gfa");
        let links = gfa.lines().filter(|line| line.starts_with("L\t"));
        let shared = |line: &str| line.split('\t').nth(5)?.strip_suffix('M')?.parse::<u32>().ok();
        let most = links.filter_map(shared).max();
        assert!(most.is_some_and(|it| it < 7000), "{most:?} in {}", trial.context());
    }
}

#[test]
fn what_lies_between_inverted_copies_is_not_guessed_however_few_reads_it_takes() {
    for gap in [2, 5] {
        let repeat = format!("--repeat 11k,at=80k,at={}k-", 91 + gap);
        trials(&format!("--replicon 200k --depth 15 {SHORT_READS} {repeat}"))
            .for_each(|trial| trial.is_broken());
    }
}

#[test]
fn a_circle_starts_away_from_its_repeats() {
    let genome = format!("--replicon 150k {SHORT_READS} --repeat 8k,at=40k,at=48k --depth 40");
    for trial in trials(&genome) {
        trial.is_whole(&[("circular", 150e3)]);
        let start = trial.truth()[&trial.table[0]["read"]].0;
        assert!(!(15_000..75_000).contains(&start), "{start}");
    }
}

#[test]
fn reads_as_long_as_a_duplication_are_no_plasmid() {
    let reads = "--replicon 200k,linear --read-length 3k --depth 20 --identity 0.95";
    for repeat in ["5k,copies=2,tandem --seed 6", "5k,at=50k,at=55700 --seed 10"] {
        Trial::new(format!("{reads} --repeat {repeat}")).is_whole(&[("linear", 200e3)]);
    }
}

#[test]
fn many_broken_paths_give_the_same_bytes_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let run = |line: String| scratch.run(&line.split_whitespace().collect::<Vec<_>>());
    let repeats = "--repeat 20k,copies=3 ".repeat(15);
    run(format!(
        "simulate reads -o ava.paf --replicon 4M,linear --depth 12 --chimeras 0.01 {repeats}"
    ));
    let tables = [1, 2, 7].map(|threads| run(format!("ava.paf -t{threads}")));
    assert!(tables[0].contains("ctg000031l"));
    assert!(tables[0] == tables[1] && tables[0] == tables[2]);
}

#[test]
fn replicons_that_share_a_long_repeat_are_not_fused() {
    let genome = format!("--replicon 150k --replicon 60k {SHORT_READS} --repeat 20k,shared");
    trials(&genome).for_each(|trial| trial.is_broken());
}

#[test]
fn chromosomes_that_share_telomeres_are_not_fused() {
    let genome = format!(
        "--replicon 100k,linear --replicon 100k,linear {SHORT_READS} \
         --repeat 10k,at=0,at=90k-,at=2:0,at=2:90k-"
    );
    for trial in trials(&genome) {
        assert!(trial.contigs().iter().all(|contig| contig["shape"] == "linear"));
        assert!(trial.contigs()[0]["length"].as_u64().unwrap() < 102_000, "{}", trial.context());
    }
}

/// ```text
/// R ─── A ─── Я ─── B      Both ends of A lead into B, as two chromosomes do into one telomere.
/// ```
#[test]
fn an_arm_beyond_a_copy_of_the_chromosomes_end_is_laid_out_once() {
    let genome = format!("--replicon 200k,linear {SHORT_READS} --repeat 12k,at=1k,at=110k-");
    for trial in (1..=6).map(|seed| Trial::new(format!("{genome} --seed {seed}"))) {
        assert!(trial.primary_bases() < 220_000, "{}", trial.context());
    }
}

/// ```text
/// T ─ R ─── A ─── Я      Only one of the two ends goes on into T, and nothing tells which.
/// ```
#[test]
fn what_follows_one_copy_of_a_repeat_at_the_ends_is_not_given_to_both() {
    let genome = format!("--replicon 150k,linear {SHORT_READS} --repeat 14k,at=7k,at=136k-");
    for trial in trials(&genome) {
        assert!(trial.contigs()[0]["length"].as_u64().unwrap() < 150_000, "{}", trial.context());
        assert_ne!(trial.summary["verdict"], "complete", "{}", trial.context());
    }
}

#[test]
fn a_palindrome_that_no_read_spans_is_not_two_hairpin_ends() {
    for arms in ["8k,at=50k,at=58k-", "20k,at=50k,at=70k-"] {
        for trial in trials(&format!("--replicon 150k,linear {SHORT_READS} --repeat {arms}")) {
            assert_eq!(trial.summary["verdict"], "incomplete", "{}", trial.context());
        }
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

#[test]
fn a_unit_of_a_deep_array_is_no_molecule_of_its_own() {
    let genome = "--replicon 200k,linear --repeat 23k,copies=3,tandem --read-length 10k \
                  --length-spread 0.25 --identity 0.998 --depth 200";
    for seed in [18, 21] {
        let trial = Trial::new(format!("{genome} --seed {seed}"));
        assert!(trial.contigs().iter().all(|it| it["shape"] == "linear"), "{}", trial.context());
    }
}

#[test]
fn a_short_loop_that_its_repeat_makes_deeper_is_no_plasmid() {
    let genome = "--replicon 192179 --repeat 31525 --depth 20 --read-length 4927";
    Trial::new(format!("{genome} --length-spread 0.6 --identity 0.985 --seed 100241")).is_broken();
}

#[test]
fn a_contig_that_runs_out_in_a_repeat_is_sure_of_no_read_from_another_copy() {
    let genome = "--replicon 150k,linear --repeat 25k,at=0,at=60k-,at=105k,divergence=0.01";
    let reads = "--read-length 10k --length-spread 0.25 --identity 0.998 --depth 50";
    for seed in [1, 3, 4] {
        let trial = Trial::new(format!("{genome} {reads} --seed {seed}"));
        let truth = trial.truth();
        let sure = trial.table.iter().filter(|row| row["confidence"].as_str() > "0.7");
        // The longest contig lies between the first two copies.
        let starts =
            sure.filter(|row| row["contig"] == "ctg000001l").map(|it| truth[&it["read"]].0);
        assert!(starts.max().unwrap() < 85_000, "{}", trial.context());
    }
}

#[test]
fn a_line_that_is_mostly_repeats_is_not_closed_like_two_haplotypes() {
    Trial::new(
        "--replicon 161072,linear --repeat 13887,copies=3,inverted,divergence=0.002 \
         --repeat 14710,copies=3,tandem --haplotype 0.004,indels=10,longest=2500 --depth 54 \
         --read-length 5801 --length-spread 0.8 --identity 0.985 --chimeras 0.03 \
         --fold-backs 0.01 --length-error 0.005 --seed 72010"
            .into(),
    )
    .has_primaries(&[("linear", 161_072.0)]);
}

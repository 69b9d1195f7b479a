//! The verdict is right both ways, depths are true, and names decide nothing.

use serde_json::Value;

use crate::support::{Scratch, rows};
use crate::trial::{SHORT_READS, Trial, trials};

fn simulate(scratch: &Scratch, genome: &str) -> String {
    let line = format!("simulate reads --truth truth.paf {genome}");
    scratch.run(&line.split_whitespace().collect::<Vec<_>>())
}

/// The PAF of a circle of 150 kb without the reads of which `is_dropped` holds, given their true starts and ends.
fn thinned(scratch: &Scratch, mut is_dropped: impl FnMut(u64, u64) -> bool) -> String {
    let paf = simulate(scratch, &format!("--replicon 150k --depth 40 {SHORT_READS} --seed 1"));
    let truth = scratch.read("truth.paf");
    let origins = truth.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let dropped: Vec<_> = origins
        .filter(|it| is_dropped(it[7].parse().unwrap(), it[8].parse().unwrap()))
        .map(|it| it[0])
        .collect();
    let is_kept = |line: &&str| !line.split('\t').any(|cell| dropped.contains(&cell));
    paf.lines().filter(is_kept).flat_map(|line| [line, "\n"]).collect()
}

#[test]
fn a_sound_circle_is_complete_everywhere_that_a_user_looks() {
    let scratch = Scratch::new();
    scratch.write("ava.paf", simulate(&scratch, "--replicon 100k --reads reads.fa"));
    let outputs = "--summary run.json --findings run.bed --report run.html --multiqc s_mqc.json";
    let line = format!("ava.paf -f reads.fa {outputs}");
    let done = scratch.command(&line.split(' ').collect::<Vec<_>>()).assert().success();
    let messages = String::from_utf8_lossy(&done.get_output().stderr);
    assert!(messages.lines().last().unwrap().starts_with("verdict: complete"), "{messages}");

    let (summary, page) = (scratch.json("run.json"), scratch.read("run.html"));
    assert!(summary["verdict"] == "complete" && scratch.read("run.bed").is_empty());
    assert!(summary["contigs"][0]["weakest_join"]["reads"].as_u64().unwrap() >= 7);
    assert!((summary["contigs"][0]["gc"].as_f64().unwrap() - 0.5).abs() < 0.02);
    assert!(page.find("Verdict: complete").unwrap() < page.find("<h1>").unwrap());
    assert_eq!(scratch.json("s_mqc.json")["data"]["s"]["verdict"], "complete");
}

#[test]
fn a_place_that_few_reads_hold_together_is_a_finding() {
    let (scratch, mut kept) = (Scratch::new(), 0);
    let paf = thinned(&scratch, |start, end| {
        let spans = start < 69_700 && 70_300 < end;
        let is_kept = start < 67_500 && 72_500 < end && kept < 2;
        kept += usize::from(is_kept);
        spans && !is_kept
    });
    scratch.write("ava.paf", paf);
    scratch.run(&["ava.paf", "--summary", "run.json", "--findings", "run.bed", "--plots", "plots"]);
    let summary = scratch.json("run.json");
    let (finding, join) = (&summary["findings"][0], &summary["contigs"][0]["weakest_join"]);
    assert!(summary["verdict"] == "doubtful" && finding["kind"] == "weak-join", "{summary}");
    let [start, end, at] =
        [&finding["start"], &finding["end"], &join["position"]].map(|it| it.as_u64().unwrap());
    assert!(
        (start..end).contains(&at) && join["reads"].as_u64() <= Some(2),
        "{finding} and {join}"
    );
    let bed = format!("{}\t{start}\t{end}\tweak-join: only ", finding["contig"].as_str().unwrap());
    assert!(scratch.read("run.bed").starts_with(&bed));
    assert!(scratch.read("plots/depth.svg").to_lowercase().contains("#d55e00"));
}

#[test]
fn a_gap_leaves_the_result_incomplete() {
    let scratch = Scratch::new();
    scratch.write("ava.paf", thinned(&scratch, |start, end| start < 75_000 && 70_000 < end));
    scratch.run(&["ava.paf", "--summary", "run.json"]);
    assert_eq!(scratch.json("run.json")["verdict"], "incomplete");
}

#[test]
fn a_stretch_of_thrice_the_depth_may_be_a_collapsed_repeat() {
    let (scratch, mut count) = (Scratch::new(), 0);
    let paf = thinned(&scratch, |start, end| {
        count += 1;
        count % 3 > 0 && !(60_000..85_000).contains(&start.midpoint(end))
    });
    scratch.write("ava.paf", paf);
    scratch.run(&["ava.paf", "--summary", "run.json"]);
    let summary = scratch.json("run.json");
    let is_collapsed = |it: &&Value| it["kind"] == "collapsed";
    let found = summary["findings"].as_array().unwrap().iter().filter(is_collapsed);
    let bases: u64 =
        found.map(|it| it["end"].as_u64().unwrap() - it["start"].as_u64().unwrap()).sum();
    assert!((15_000..35_000).contains(&bases), "{}", summary["findings"]);
}

#[test]
fn the_order_of_the_papers_recipe_is_unchecked() {
    let scratch = Scratch::new();
    scratch.write("ava.paf", simulate(&scratch, "--replicon 60k,linear"));
    scratch.run(&["ava.paf", "--no-geometry", "--summary", "run.json"]);
    let summary = scratch.json("run.json");
    assert!(summary["verdict"] == "doubtful" && summary["findings"][0]["kind"] == "unchecked");
}

#[test]
fn a_repeat_of_two_copies_has_twice_the_depth_at_any_depth() {
    for depth in [30.0, 200.0] {
        let genome = format!(
            "--replicon 100k,linear,count=2 {SHORT_READS} --repeat 25k,shared --depth {depth}"
        );
        let trial = Trial::new(genome);
        let repeat = trial.contigs().iter().find(|it| it["copies"] == 2).expect("a repeat");
        assert!((repeat["depth"].as_f64().unwrap() / depth - 2.0).abs() < 0.3, "{repeat}");
    }
}

#[test]
fn haplotypes_that_long_reads_tell_apart_cover_each_chromosome_once() {
    let genome =
        "--replicon 2M --replicon 1500k,linear --read-length 70k --identity 0.985 --depth 40";
    for haplotype in ["0.004,indels=10,longest=2500", "0.009"] {
        for seed in 1..=2 {
            let trial = Trial::new(format!("{genome} --haplotype {haplotype} --seed {seed}"));
            trial.has_primaries(&[("circular", 2e6), ("linear", 1.5e6)]);
        }
    }
}

#[test]
fn long_noisy_reads_close_no_circle_shorter_than_themselves() {
    trials(
        "--replicon 3M --read-length 350k --length-spread 0.25 --identity 0.92 --length-error 0.02",
    )
    .for_each(|trial| trial.is_whole(&[("circular", 3e6)]));
}

#[test]
fn read_names_decide_nothing() {
    let scratch = Scratch::new();
    for depth in [15, 90] {
        let paf = simulate(
            &scratch,
            &format!("--replicon 150k --strain 0.02,copies=0.7 --identity 0.97 --depth {depth}"),
        );
        let backwards = |name: &str| name.chars().rev().collect::<String>();
        let renamed = |line: &str| {
            let cells = line.split('\t').enumerate();
            let cells =
                cells.map(
                    |(at, cell)| if at % 5 == 0 && at < 6 { backwards(cell) } else { cell.into() },
                );
            cells.collect::<Vec<_>>().join("\t") + "\n"
        };
        scratch.write("one.paf", &paf);
        scratch.write("other.paf", paf.lines().map(renamed).collect::<String>());
        let [one, mut other] = ["one.paf", "other.paf"].map(|file| rows(&scratch.run(&[file])));
        other.iter_mut().for_each(|row| drop(row.insert("read".into(), backwards(&row["read"]))));
        assert!(one == other, "at {depth}x");
    }
}

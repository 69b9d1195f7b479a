//! What is written agrees with itself and with the reads, and a failed run loses nothing.

mod compatibility;
#[cfg(target_os = "linux")]
mod system;

use std::collections::{HashMap, HashSet};
use std::io::Read;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::inputs::lambda_reads;
use crate::support::{Scratch, fixture, rows};

fn files_in(scratch: &Scratch) -> Vec<String> {
    let entries = scratch.path().read_dir().unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The columns of each GFA line of one `kind`.
fn records<'a>(gfa: &'a str, kind: &str) -> Vec<Vec<&'a str>> {
    let lines = gfa.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    lines.filter(|columns| columns[0] == kind).collect()
}

/// An `a` line's read, and the 0-based range of it.
fn read_and_range<'a>(tile: &[&'a str]) -> (&'a str, usize, usize) {
    let (read, range) = tile[3].rsplit_once(':').unwrap();
    let (first, last) = range.split_once('-').unwrap();
    (read, first.parse::<usize>().unwrap() - 1, last.parse().unwrap())
}

#[test]
fn a_lines_spell_the_segment_and_the_fasta() {
    let (scratch, paf, reads) = (Scratch::new(), fixture("lambda.paf.gz"), fixture("lambda.fa.gz"));
    let gfa = scratch.run(&[&paf, "-f", &reads, "--gfa", "-", "--fasta", "c.fa"]);
    let reads: HashMap<_, _> = lambda_reads().into_iter().collect();
    let complement = |base| "TGCAN".chars().nth("ACGTN".find(base).unwrap()).unwrap();
    let mut spelt = String::new();
    for tile in records(&gfa, "a") {
        let (read, start, end) = read_and_range(&tile);
        let used = reads[read][start..end].chars();
        let along: String =
            if tile[4] == "+" { used.collect() } else { used.rev().map(complement).collect() };
        assert_eq!(tile[2], spelt.len().to_string());
        spelt += &along[..tile[5].parse().unwrap()];
    }
    assert!(spelt.len() > 40_000 && records(&gfa, "S")[0][2] == spelt);
    let fasta = scratch.read("c.fa");
    assert!(fasta.starts_with(&format!(">ctg000001l length={} depth=", spelt.len())));
    assert!(fasta.ends_with(&format!(" circular=false role=primary copies=1\n{spelt}\n")));
}

#[test]
fn strict_gfa_lacks_only_the_a_lines() {
    let (scratch, paf) = (Scratch::new(), fixture("ecoli-region.paf.gz"));
    let (usual, strict) =
        (scratch.run(&[&paf, "--gfa", "-"]), scratch.run(&[&paf, "--gfa", "-", "--strict-gfa"]));
    assert!(usual.len() > strict.len());
    assert!(usual.lines().filter(|line| !line.starts_with('a')).eq(strict.lines()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn all_outputs_tell_of_the_same_layout(
        seed: u64,
        depth in 8..30_u32,
        repeat in prop::sample::select(vec!["3k,copies=4", "30k,inverted", "12k,shared"]),
    ) {
        let scratch = Scratch::new();
        let simulate = format!(
            "simulate reads --replicon 250k --replicon 40k,linear --replicon 5k,copies=3 --laps 2 --repeat \
             {repeat} --read-length 5k --chimeras 0.02 --depth {depth} --seed {seed} -o x.paf --truth t.paf"
        );
        scratch.run(&simulate.split(' ').collect::<Vec<_>>());
        scratch.run(&["x.paf", "-o", "table", "--gfa", "gfa", "--unplaced", "rest", "--summary", "s"]);
        check_each_read_comes_once(&scratch);
        check_gfa(&scratch);
        for layout in ["table", "gfa"] {
            let score = scratch.run(&["evaluate", layout, "--truth", "t.paf", "--json"]);
            let score: serde_json::Value = serde_json::from_str(&score).unwrap();
            prop_assert_eq!(&score["contigs"], scratch.json("s")["contigs"].as_array().unwrap().len());
        }
    }
}

fn check_each_read_comes_once(scratch: &Scratch) {
    let (paf, summary) = (scratch.read("x.paf"), scratch.json("s"));
    let given: HashSet<_> =
        paf.lines().flat_map(|line| line.split('\t').step_by(5).take(2)).collect();
    let (placed, unplaced) = (rows(&scratch.read("table")), rows(&scratch.read("rest")));
    let listed: HashSet<_> =
        placed.iter().chain(&unplaced).map(|row| row["read"].as_str()).collect();
    assert!(listed == given && placed.len() + unplaced.len() == given.len());
    assert!(summary["placed_reads"] == placed.len() && summary["unplaced_reads"] == unplaced.len());
}

fn check_gfa(scratch: &Scratch) {
    let (gfa, summary, table) =
        (scratch.read("gfa"), scratch.json("s"), rows(&scratch.read("table")));
    let (tiles, links) = (records(&gfa, "a"), records(&gfa, "L"));
    assert!(!gfa.contains("\t\t") && !gfa.contains("\t\n"));
    assert!(gfa.lines().map(|line| line.starts_with('L')).is_sorted());
    assert_eq!(links.iter().map(|link| &link[..5]).collect::<HashSet<_>>().len(), links.len());
    for (segment, contig) in records(&gfa, "S").iter().zip(summary["contigs"].as_array().unwrap()) {
        let name = segment[1];
        let own = tiles.iter().filter(|tile| tile[1] == name);
        let bases: u64 = own.map(|tile| tile[5].parse::<u64>().unwrap()).sum();
        assert!(contig["name"] == name && contig["length"] == bases);
        assert!(segment[3] == format!("LN:i:{bases}") && segment[4].starts_with("dp:f:"));
        let is_closed = links.contains(&vec!["L", name, "+", name, "+", "0M"]);
        assert_eq!((name.ends_with('c'), contig["shape"] == "circular"), (is_closed, is_closed));
    }
    for tile in &tiles {
        let row = table.iter().find(|row| row["read"] == read_and_range(tile).0).unwrap();
        assert_eq!([&row["contig"], &row["strand"]], [tile[1], tile[4]]);
    }
}

#[test]
fn a_name_that_ends_in_gz_is_compressed() {
    let (scratch, paf) = (Scratch::new(), fixture("lambda.paf.gz"));
    scratch.run(&[&paf, "-o", "table.tsv.gz"]);
    let (file, mut table) =
        (std::fs::File::open(scratch.path().join("table.tsv.gz")), String::new());
    flate2::read::GzDecoder::new(file.unwrap()).read_to_string(&mut table).unwrap();
    assert_eq!(table, scratch.run(&[&paf]));
}

#[test]
fn paths_are_checked_before_any_input_is_read() {
    let scratch = Scratch::new();
    scratch.write("bad.paf", "not overlaps");
    scratch.refuses(&["bad.paf", "-o", "./bad.paf"], 2, &["would overwrite the input bad.paf"]);
    scratch.refuses(&["bad.paf", "-o", "x", "--gfa", "./x"], 2, &["--gfa and -o both write to"]);
    scratch.refuses(&["bad.paf", "--summary", "-", "--gfa", "-"], 2, &["both write to stdout"]);
    scratch.refuses(&["bad.paf", "--gfa", "absent/x"], 1, &["absent/x", "folder does not exist"]);
    scratch.refuses(&["bad.paf", "--gfa", "."], 1, &["this is a folder"]);
    scratch.refuses(&["bad.paf", "-t0"], 2, &["--threads"]);
    scratch.refuses(&["evalute", "bad.paf"], 2, &["evalute", "similar", "evaluate"]);
    assert_eq!(files_in(&scratch), ["bad.paf"]);
    assert_eq!(scratch.read("bad.paf"), "not overlaps");
}

#[test]
fn messages_are_a_few_plain_lines_or_none() {
    let (scratch, paf) = (Scratch::new(), fixture("lambda.paf.gz"));
    let messages = String::from_utf8(scratch.command(&[&paf]).output().unwrap().stderr).unwrap();
    assert!((1..15).contains(&messages.lines().count()) && !messages.contains(['\r', '\x1B']));
    scratch.command(&[&paf, "--quiet"]).assert().success().stderr("");
}

//! `duplications` and `simulate duplications`.

use serde_json::Value;

use crate::support::{Scratch, rows};

const SOLVE: &str = "duplications a --counts c --truth t --true-similarity s --summary run.json";

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// A folder with the contacts `a`, counts `c`, truth `t` and true similarity `s`.
fn simulated(settings: &str) -> Scratch {
    let scratch = Scratch::new();
    let files = "-o a --counts c --truth t --true-similarity s";
    scratch.run(&words(&format!("simulate duplications {settings} {files}")));
    scratch
}

fn summary(scratch: &Scratch, flags: &str) -> Value {
    scratch.run(&words(&format!("{SOLVE} {flags}")));
    scratch.json("run.json")
}

fn score(summary: &Value, name: &str) -> f64 {
    summary["truth"][name].as_f64().unwrap()
}

#[test]
fn the_papers_example_is_solved() {
    let scratch = Scratch::new();
    scratch.write("a", ",heart,diamond,club\nheart,6,3,3\ndiamond,3,3,2\nclub,3,2,3\n");
    scratch.write("c", "heart 2\ndiamond 1\nclub 1\n");
    let table = rows(&scratch.run(&words("duplications a --counts c")));
    let bins: Vec<_> = table.iter().map(|row| &row["bin"]).collect();
    assert_eq!(bins, ["heart", "club", "diamond", "heart"]);
}

#[test]
fn the_default_recovers_the_papers_problems() {
    for decay in ["--band 12", "--exponent 0.5", "--exponent 1 --noise 0.1"] {
        let found = summary(&simulated(&format!("--fragments 60 --bins 40 {decay}")), "");
        assert!(score(&found, "mean_dist") < 0.3 && score(&found, "d2s") < 0.1, "{decay}: {found}");
    }
}

#[test]
fn the_papers_algorithm_runs_with_each_seriation_norm_and_bounds() {
    let scratch = simulated("--fragments 60 --bins 50 --band 12");
    scratch.write("bounds", "distance\tbound\n0\t1\n12\t0\n");
    // A random order scores about 18.
    for (flags, most) in [
        ("--method spectral", 6.0),
        ("--method eta-spectral", 2.0),
        ("--method eta-spectral --norm l2 --bounds bounds", 2.0),
        ("--method ubi --delta 12", 2.0),
    ] {
        let found = summary(&scratch, &format!("{flags} --rounds 15"));
        assert!(score(&found, "mean_dist") < most, "{flags}: {found}");
    }
    scratch.write("bounds", "0 0\n");
    assert_eq!(summary(&scratch, "--method spectral --bounds bounds --rounds 1")["residual"], 1.0);
}

#[test]
fn a_rearranged_genome_comes_out_as_its_chromosomes() {
    let genome = "--fragments 90 --bins 70 --events 2 --chains 3 --shuffle";
    let found = summary(&simulated(&format!("{genome} --exponent 1 --depth 300")), "");
    assert_eq!(found["chain_lengths"], serde_json::json!([30, 30, 30]));
    assert!(score(&found, "adjacencies") > 0.95, "{found}");
}

#[test]
fn the_fitted_matrix_adds_up_to_the_contacts() {
    let scratch = simulated("--fragments 20 --bins 12 --depth 50");
    let table = rows(&scratch.run(&words("duplications a --counts c --fitted f --rounds 1")));
    let number = |cell: &String| cell.parse::<usize>().unwrap();
    let mut sums = [[0.0; 12]; 12];
    for entry in rows(&scratch.read("f")) {
        let [i, j] = ["i", "j"].map(|side| number(&table[number(&entry[side])]["bin"]));
        let value: f64 = entry["value"].parse().unwrap();
        sums[i][j] += value;
        sums[j][i] += if entry["i"] == entry["j"] { 0.0 } else { value };
    }
    for entry in rows(&scratch.read("a")) {
        let observed: f64 = entry["value"].parse().unwrap();
        assert!((sums[number(&entry["i"])][number(&entry["j"])] - observed).abs() < 1e-3);
    }
}

#[test]
fn threads_and_line_order_change_nothing() {
    let scratch = simulated("--fragments 40 --bins 25 --depth 20");
    let reversed: Vec<_> = scratch.read("a").lines().skip(1).map(|l| format!("{l}\n")).collect();
    scratch.write("b", reversed.into_iter().rev().collect::<String>());
    let run = |flags| scratch.run(&words(&format!("duplications --counts c --rounds 3 {flags}")));
    assert_eq!(run("a -t 1"), run("b -t 3"));
}

#[test]
fn matrices_without_an_order_still_give_every_copy() {
    let scratch = Scratch::new();
    scratch.write("c", "a 3\nb 1\nc 2\nd 1\n");
    let clique = "a b 3\na c 6\na d 3\nb c 2\nb d 1\nc d 2\n";
    let others = ["a b 1\na c 1\na d 1\n", "a b 1\nc d 1\n", "a b 1e150\nb c 1\nc d 1e-150\n"];
    for matrix in others.into_iter().chain([clique]) {
        scratch.write("a", matrix);
        for method in ["ubi", "eta-spectral", "spectral", "anneal"] {
            let flags = "--counts c --min-coverage 0 --rounds 3 --summary run.json";
            let table =
                rows(&scratch.run(&words(&format!("duplications a {flags} --method {method}"))));
            assert_eq!(table.len(), 7, "{method} on {matrix}");
            assert!(scratch.json("run.json")["residual"].is_f64(), "{method} on {matrix}");
        }
    }
    assert!(scratch.json("run.json")["warnings"][0].as_str().unwrap().contains("arbitrary"));
}

/// HiC-Pro files of 60 bins of 1 kb, numbered from 1. The last is empty, and an inverted copy of
/// 10 to 25 kb lies at 45 kb.
fn hic_pro() -> Scratch {
    let genome: Vec<usize> = (0..45).chain((10..25).rev()).chain(45..59).collect();
    let mut contacts = [[0; 60]; 60];
    for (k, &i) in genome.iter().enumerate() {
        for (distance, &j) in (1..).zip(&genome[k + 1..]) {
            contacts[i.min(j)][i.max(j)] += 6000 / (distance * distance + 1);
        }
    }
    let cells = (0..60).flat_map(|i| (i..60).map(move |j| (i, j)));
    let entries = cells.filter(|&(i, j)| contacts[i][j] > 0);
    let line = |(i, j): (usize, usize)| format!("{}\t{}\t{}\n", i + 1, j + 1, contacts[i][j]);
    let bin = |id| format!("chr7\t{}\t{}\t{id}\n", 1000 * (id - 1), 1000 * id);
    let scratch = Scratch::new();
    scratch.write("raw.matrix", entries.map(line).collect::<String>());
    scratch.write("abs.bed", (1..=60).map(bin).collect::<String>());
    scratch
}

#[test]
fn copy_numbers_come_from_coverage_or_segments_and_empty_bins_are_reported() {
    let scratch = hic_pro();
    scratch.write("cn.bed", "7\t0\t10000\t1\n7\t10000\t25000\t2\n7\t25000\t60000\t1\n");
    for counts in ["--ploidy 1", "--counts cn.bed"] {
        let files = "raw.matrix --bins abs.bed --segments segments --summary run.json";
        scratch.run(&words(&format!("duplications {files} {counts} --report run.html")));
        let segments = rows(&scratch.read("segments"));
        let segments: Vec<_> = segments
            .iter()
            .map(|row| format!("{} {}-{}{}", row["chain"], row["start"], row["end"], row["strand"]))
            .collect();
        assert_eq!(segments, ["0 0-45000+", "0 10000-25000-", "0 45000-59000+"], "{counts}");
        assert_eq!(scratch.json("run.json")["set_aside"], serde_json::json!(["60"]));
        assert!(scratch.read("run.html").contains("<svg"));
    }
}

#[test]
fn mistakes_are_named_before_the_work() {
    let scratch = hic_pro();
    scratch.write("from0", (0..59).map(|bin| format!("{bin}\t1\n")).collect::<String>());
    scratch.write("huge", (1..60).map(|bin| format!("{bin}\t900\n")).collect::<String>());
    scratch.write("balanced", "1 2 0.5\n2 3 0.25\n1 3 0.125\n3 4 0.5\n");
    scratch.write("diagonal", "1 1 5\n2 2 5\n");
    scratch.write("truth", "1 0 1\n1 1 2\n");
    let cases: [(_, _, &[_]); 9] = [
        ("raw.matrix --counts from0", 1, &["from0, line 1", "\"0\" is not in the matrix"]),
        ("raw.matrix --counts huge", 1, &["53100 copies", "limit"]),
        ("raw.matrix --counts abs.bed", 1, &["--bins"]),
        ("raw.matrix --truth truth", 1, &["is here 1 times"]),
        ("raw.matrix --bins abs.bed --chromosomes 7", 1, &["\"chr7\""]),
        ("balanced", 1, &["raw", "--counts"]),
        ("diagonal", 1, &["no two bins"]),
        ("raw.matrix --norm l2", 2, &["--method"]),
        ("raw.matrix --bins abs.bed --segments abs.bed", 2, &["abs.bed"]),
    ];
    for (flags, status, message) in cases {
        scratch.refuses(&words(&format!("duplications {flags}")), status, message);
    }
    scratch.refuses(&words("simulate duplications --bins 300"), 2, &["--bins is 300"]);
}

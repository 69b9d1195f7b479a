//! Scoring layouts of the fixtures' real reads against BWA.

use serde_json::Value;

use crate::support::{Scratch, fixture, rows};

/// A folder with `layout.tsv` and `layout.gfa`, laid out from a fixture's overlaps.
pub fn laid_out(set: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&[&fixture(&format!("{set}.paf.gz")), "-o", "layout.tsv", "--gfa", "layout.gfa"]);
    scratch
}

/// The table with the reads that are centred in `from..to` turned round within that stretch.
pub fn inverted(table: &str, from: u64, to: u64) -> String {
    let mut text = String::from("contig\tread\tstrand\tstart\tend\tread_start\tread_end\n");
    for row in rows(table) {
        let [mut start, mut end] = ["start", "end"].map(|key| row[key].parse::<u64>().unwrap());
        let mut forward = row["strand"] == "+";
        if (from..to).contains(&start.midpoint(end)) {
            (start, end, forward) = (from + to - end, from + to - start, !forward);
        }
        let strand = if forward { "+" } else { "-" };
        let [contig, read, first, last] =
            ["contig", "read", "read_start", "read_end"].map(|k| &row[k]);
        text += &format!("{contig}\t{read}\t{strand}\t{start}\t{end}\t{first}\t{last}\n");
    }
    text
}

fn score(scratch: &Scratch, layout: &str, truth: &str) -> Value {
    let json = scratch.run(&["evaluate", layout, "--truth", &fixture(truth), "--json"]);
    serde_json::from_str(&json).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_sound_layout_scores_well_as_a_table_and_as_a_gfa() {
    let scratch = laid_out("ecoli-region");
    let table = score(&scratch, "layout.tsv", "ecoli-region.bam");
    let gfa = score(&scratch, "layout.gfa", "ecoli-region.bam");
    for score in [&table, &gfa] {
        assert_eq!((&score["contigs"], &score["misjoins"]), (&1.into(), &0.into()));
        assert!(number(&score["kendall_tau"]) > 0.99 && number(&score["nga50"]) > 285_000.0);
    }
    assert!(number(&table["reads_placed"]) > 0.95);
    assert_eq!(table["reads"]["in_layout"], rows(&scratch.read("layout.tsv")).len());
    assert_eq!(gfa["reads"]["in_layout"], scratch.read("layout.gfa").matches("\na\t").count());
}

#[test]
fn written_tables_and_gfa_read_back() {
    let scratch = Scratch::new();
    let run = |line: &str| scratch.run(&line.split(' ').collect::<Vec<_>>());
    let score = |file: &str| -> Value {
        serde_json::from_str(&run(&format!("evaluate {file} --truth t.paf --json"))).unwrap()
    };
    for seed in 0..5 {
        let genome = "--replicon 150k --replicon 90k,linear --chimeras 0.02";
        run(&format!("simulate reads {genome} --seed {seed} -o ava.paf --truth t.paf"));
        run("ava.paf -o a.tsv --gfa a.gfa --truth t.paf --summary run.json");
        let (in_memory, table, gfa) = (scratch.json("run.json"), score("a.tsv"), score("a.gfa"));
        for (key, value) in in_memory["evaluation"].as_object().unwrap() {
            assert_eq!(value, &table[key], "{key}, seed {seed}");
        }
        for (contig, key) in [(0, "name"), (0, "shape"), (1, "shape"), (1, "reference")] {
            assert_eq!(gfa["per_contig"][contig][key], table["per_contig"][contig][key]);
        }
        assert_eq!(
            (&gfa["misjoins"], &gfa["reads"]["stray"]),
            (&0.into(), &0.into()),
            "seed {seed}"
        );
    }
}

#[test]
fn the_counts_of_a_bam_are_those_of_samtools_flagstat() {
    let truth = &score(&laid_out("lambda"), "layout.tsv", "lambda.bam")["truth"];
    let counts = [&truth["reads"], &truth["supplementary_records"], &truth["left_out"]["unmapped"]];
    assert_eq!(counts, [236, 23, 16]);
}

#[test]
fn a_planted_inversion_is_found_at_both_ends() {
    let scratch = laid_out("ecoli-region");
    scratch.write("bad.tsv", inverted(&scratch.read("layout.tsv"), 100_000, 180_000));
    let score = score(&scratch, "bad.tsv", "ecoli-region.bam");
    assert_eq!(score["misjoins"], 2);
    assert!(number(&score["kendall_tau"]) < 0.92 && number(&score["nga50"]) < 130_000.0);
    for (index, position) in [100_000.0, 180_000.0].into_iter().enumerate() {
        let misjoin = &score["per_contig"][0]["misjoins"][index];
        assert_eq!(misjoin["kind"], "inversion");
        assert!((number(&misjoin["position"]) - position).abs() < 3000.0, "{misjoin}");
    }
    let text = scratch.run(&["evaluate", "bad.tsv", "--truth", &fixture("ecoli-region.bam")]);
    assert_eq!(text.lines().filter(|line| line.starts_with("inversion")).count(), 2);
}

#[test]
fn the_order_of_rows_and_a_pipe_change_nothing() {
    let (scratch, truth) = (laid_out("lambda"), fixture("lambda.bam"));
    let table = scratch.read("layout.tsv");
    let mut lines: Vec<_> = table.lines().collect();
    lines[1..].reverse();
    scratch.write("reversed.tsv", lines.join("\n"));
    let mut piped = scratch.command(&["evaluate", "reversed.tsv", "--truth", "-", "--json"]);
    let expected = scratch.run(&["evaluate", "layout.tsv", "--truth", &truth, "--json"]);
    piped.pipe_stdin(truth).unwrap().assert().success().stdout(expected);
}

#[test]
fn a_bam_cut_anywhere_is_refused() {
    let scratch = laid_out("lambda");
    let bam = std::fs::read(fixture("lambda.bam")).unwrap();
    // Bytes 16 and 17 of a BGZF block give its size, less one.
    let block_end =
        |at: usize| at + 1 + usize::from(u16::from_le_bytes([bam[at + 16], bam[at + 17]]));
    for cut in [bam.len() / 2, block_end(block_end(0))] {
        scratch.write("cut.bam", &bam[..cut]);
        scratch.refuses(
            &["evaluate", "layout.tsv", "--truth", "cut.bam"],
            1,
            &["cut.bam", "truncated"],
        );
    }
}

#[test]
fn mistaken_files_are_named() {
    let scratch = laid_out("lambda");
    let [bam, overlaps] = ["lambda.bam", "lambda.paf.gz"].map(fixture);
    let refuses = |layout: &str, truth: &str, words: &[&str]| {
        scratch.refuses(&["evaluate", layout, "--truth", truth], 1, words);
    };
    refuses("layout.tsv", &fixture("ecoli-region.bam"), &["none of the layout's reads"]);
    refuses("layout.tsv", &fixture("lambda-reference.fa.gz"), &["FASTA", "minimap2 -x map-ont"]);
    refuses("layout.tsv", &overlaps, &["overlaps between reads"]);
    refuses(&overlaps, &bam, &["PAF, not a layout"]);
    refuses(&bam, "layout.tsv", &["BAM, not a layout"]);
    scratch.write("trimmed.paf", "2\t900\t0\t900\t+\tchr\t9000\t0\t900\t800\t900\t60\n");
    refuses("layout.tsv", "trimmed.paf", &["read \"2\" has length 900"]);
}

#[cfg(not(feature = "htslib"))]
#[test]
fn without_htslib_a_cram_gets_advice() {
    let arguments = ["evaluate", "layout.tsv", "--truth", &fixture("lambda-30.cram")];
    laid_out("lambda").refuses(&arguments, 1, &["CRAM", "--features htslib"]);
}

#[cfg(feature = "htslib")]
#[test]
fn a_cram_needs_no_reference_and_agrees_with_the_bam() {
    let scratch = laid_out("lambda");
    let table = scratch.read("layout.tsv");
    let in_cram =
        |line: &&str| !line.split('\t').nth(2).unwrap().parse().is_ok_and(|n: u32| n > 30);
    scratch.write("30.tsv", table.lines().filter(in_cram).collect::<Vec<_>>().join("\n"));
    let [cram, bam] =
        ["lambda-30.cram", "lambda.bam"].map(|truth| score(&scratch, "30.tsv", truth));
    assert_eq!(cram["truth"]["reads"], 30);
    for key in ["reads", "per_contig", "nga50"] {
        assert_eq!(cram[key], bam[key], "{key}");
    }

    let bytes = std::fs::read(fixture("lambda-30.cram")).unwrap();
    scratch.write("cut.cram", &bytes[..bytes.len() / 2]);
    scratch.refuses(&["evaluate", "30.tsv", "--truth", "cut.cram"], 1, &["cut.cram", "truncated"]);
}

//! The same overlaps and reads give the same bytes however they are written, and mistakes are named.

mod delivered;
mod mistakes;

use std::io::{Read, Write};

use flate2::Compression;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::support::{Scratch, fixture, rows};

pub fn unzipped(name: &str) -> String {
    let (file, mut text) = (std::fs::File::open(fixture(name)).unwrap(), String::new());
    flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap();
    text
}

/// The names and bases of the lambda reads.
pub fn lambda_reads() -> Vec<(String, String)> {
    let record = |text: &str| {
        let (header, bases) = text.split_once('\n').unwrap();
        (header.split(' ').next().unwrap().into(), bases.replace('\n', ""))
    };
    unzipped("lambda.fa.gz").split('>').skip(1).map(record).collect()
}

fn fasta(reads: &[(String, String)]) -> String {
    reads.iter().map(|(name, bases)| format!(">{name}\n{bases}\n")).collect()
}

/// `paf` with `change` applied to each line's columns.
fn edited(paf: &str, change: impl Fn(&mut Vec<String>)) -> String {
    let edit = |line: &str| {
        let mut columns = line.split('\t').map(String::from).collect();
        change(&mut columns);
        columns.join("\t") + "\n"
    };
    paf.lines().map(edit).collect()
}

fn mirrored(paf: &str) -> String {
    edited(paf, |columns| (0..4).for_each(|column| columns.swap(column, column + 5)))
}

fn self_hits(paf: &str) -> String {
    edited(paf, |columns| {
        (columns[2], columns[3], columns[4]) = ("0".into(), columns[1].clone(), "+".into());
        (0..4).for_each(|column| columns[column + 5] = columns[column].clone());
    })
}

const COMPRESSIONS: [&str; 5] = ["gzip", "bgzip", "zstd", "xz", "bzip2"];

fn compressed(compression: &str, bytes: &[u8]) -> Vec<u8> {
    fn fed<W: Write>(mut writer: W, bytes: &[u8]) -> W {
        writer.write_all(bytes).unwrap();
        writer
    }
    let xz =
        || lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    match compression {
        "gzip" => {
            fed(flate2::write::GzEncoder::new(Vec::new(), Compression::fast()), bytes).finish()
        }
        "bgzip" => fed(noodles::bgzf::io::Writer::new(Vec::new()), bytes).finish(),
        "zstd" => zstd::encode_all(bytes, 1),
        "xz" => fed(xz(), bytes).finish(),
        _ => fed(bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast()), bytes)
            .finish(),
    }
    .unwrap()
}

/// Every output of a run on these files, but for the summary's counts of lines.
fn outputs_of(files: &[impl AsRef<[u8]>], threads: usize) -> [String; 4] {
    let scratch = Scratch::new();
    let mut arguments = format!("-t{threads} --gfa g --unplaced u --summary s");
    for (index, content) in files.iter().enumerate() {
        scratch.write(&format!("{index}.paf"), content);
        arguments += &format!(" {index}.paf");
    }
    let table = scratch.run(&arguments.split(' ').collect::<Vec<_>>());
    let mut summary = scratch.json("s");
    summary["input"]["records"].take();
    summary["input"]["records_dropped"].take();
    [table, scratch.read("g"), scratch.read("u"), summary.to_string()]
}

#[test]
fn the_way_that_text_is_saved_changes_nothing() {
    let paf = unzipped("lambda.paf.gz");
    let expected = outputs_of(&[&paf], 1);
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let described = edited(&paf, |columns| columns[5] += " runid=7");
    for (what, bytes) in [
        ("Windows", format!("\u{feff}{}\r\n\r\n", paf.replace('\n', "\r\n")).into_bytes()),
        ("PowerShell", utf16(&format!("\u{feff}{paf}"))),
        ("carriage returns", paf.replace('\n', "\r").into_bytes()),
        (
            "comments and blank lines",
            format!("# overlaps\n\n{}", paf.replace('\n', "\n \n")).into(),
        ),
        ("no tags", edited(&paf, |columns| columns.truncate(12)).into()),
        ("spaces", paf.replace('\t', " ").into()),
        ("descriptions", described.into()),
        ("a long tag", paf.replacen('\n', &format!("\tcg:Z:{}\n", "9M".repeat(400_000)), 2).into()),
    ] {
        assert!(outputs_of(&[bytes], 2) == expected, "{what}");
    }
    // A missing last line end adds a warning, and changes nothing else.
    let [tables @ .., summary] = outputs_of(&[paf.trim_end()], 2);
    let mut summary: serde_json::Value = serde_json::from_str(&summary).unwrap();
    assert!(summary["warnings"].as_array_mut().unwrap().remove(0).to_string().contains("0.paf"));
    assert!(tables == expected[..3] && summary.to_string().as_str() == expected[3]);
}

#[test]
fn every_stream_of_any_compression_is_read() {
    let paf = unzipped("lambda.paf.gz");
    let expected = outputs_of(&[&paf], 1);
    let (first, second) = paf.as_bytes().split_at(paf.len() / 2);
    let mixed = [("bgzip", "gzip"), ("gzip", "bgzip")];
    for (one, other) in COMPRESSIONS.map(|both| (both, both)).into_iter().chain(mixed) {
        let file = [compressed(one, first), compressed(other, second)].concat();
        for threads in [1, 3] {
            assert!(outputs_of(&[&file], threads) == expected, "{one} and {other}");
        }
    }
    assert!(outputs_of(&[compressed("zstd", &compressed("gzip", paf.as_bytes()))], 2) == expected);
}

#[test]
fn stdin_is_read_with_or_without_a_dash() {
    let (scratch, path) = (Scratch::new(), fixture("lambda.paf.gz"));
    let expected = scratch.run(&[&path]);
    for arguments in [&[][..], &["-"], &["layout"]] {
        scratch
            .command(arguments)
            .pipe_stdin(&path)
            .unwrap()
            .assert()
            .success()
            .stdout(expected.clone());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    /// The deeper cases hold enough overlaps to be compacted while they stream in.
    #[test]
    fn order_direction_repeats_files_and_threads_change_nothing(
        seed: u64,
        depth in prop::sample::select(vec!["12", "40", "300"]),
        files in 1..5_usize,
        threads in 1..6_usize,
    ) {
        let genome = ["--replicon", "16k", "--read-length", "5k", "--repeat", "1k,inverted"];
        let reads = ["--depth", depth, "--fold-backs", "0.02", "--seed", &seed.to_string()];
        let paf = Scratch::new().run(&[&["simulate", "reads"][..], &genome, &reads].concat());
        let mirrored = mirrored(&paf);
        let hits = self_hits(&paf);
        let mut lines: Vec<_> = hits.split_inclusive('\n').step_by(50).collect();
        for (index, both) in paf.split_inclusive('\n').zip(mirrored.split_inclusive('\n')).enumerate() {
            lines.extend(&[both.0, both.1][[0..1, 1..2, 0..2][index % 3].clone()]);
        }
        lines.shuffle(&mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed));
        let mut parts: Vec<_> = lines.chunks(lines.len().div_ceil(files)).map(<[_]>::concat).collect();
        parts.push(String::new());
        prop_assert!(outputs_of(&parts, threads) == outputs_of(&[paf], 1));
    }
}

#[test]
fn great_depth_is_capped_and_reported() {
    let scratch = Scratch::new();
    scratch.run(&[
        "simulate",
        "reads",
        "--replicon",
        "30k,linear",
        "--depth",
        "400",
        "-o",
        "deep.paf",
    ]);
    scratch.run(&["deep.paf", "--overlaps-per-read", "60", "--summary", "s"]);
    let summary = scratch.json("s");
    let count = |key: &str| summary["input"][key].as_u64().unwrap();
    assert!(count("overlaps") <= 60 * count("reads") && count("overlaps") * 4 < count("records"));
    assert_eq!(count("overlaps") + count("records_dropped"), count("records"));
    assert!((320.0..440.0).contains(&summary["contigs"][0]["depth"].as_f64().unwrap()));
}

#[test]
fn a_read_without_a_hit_is_listed_as_unplaced() {
    let lone = "alone\t700\t0\t700\t+\talone\t700\t0\t700\t700\t700\t60\n\
                missed\t900\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0\trl:i:0\n";
    let [_, _, unplaced, _] = outputs_of(&[unzipped("lambda.paf.gz") + lone], 1);
    assert!(unplaced.contains("\nalone\t700\tno_overlap\n"), "{unplaced}");
    assert!(unplaced.contains("\nmissed\t900\tno_overlap\n"), "{unplaced}");
}

#[test]
fn the_way_that_reads_are_saved_changes_nothing() {
    let (scratch, reads, paf) = (Scratch::new(), lambda_reads(), fixture("lambda.paf.gz"));
    let expected = scratch.run(&[&paf, "-f", &fixture("lambda.fa.gz"), "--fasta", "-"]);
    let wrapped = |text: &str| text.as_bytes().chunks(70).collect::<Vec<_>>().join(&b"\r\n"[..]);
    let fastq = reads[100..].iter().rev().flat_map(|(name, bases)| {
        let (header, qualities) = (format!("@{name}\tRG:Z:1 ch=5"), "@".repeat(bases.len()));
        let lines =
            [header.into(), wrapped(&bases.to_lowercase()), "+".into(), wrapped(&qualities)];
        [lines.join(&b"\r\n"[..]), "\r\n".into()].concat()
    });
    scratch.write("rest", compressed("zstd", &fastq.collect::<Vec<_>>()));
    let mut command = scratch.command(&[&paf, "-f", "rest", "-f", "-", "--fasta", "-"]);
    command.write_stdin(fasta(&reads[..100])).assert().success().stdout(expected);
}

#[test]
fn odd_names_stay_text() {
    let scratch = Scratch::new();
    let odd = |name: &str| format!("#@>\"é<b>&,:1-9/{}:{name}", "x".repeat(300));
    let paf = edited(&unzipped("lambda.paf.gz"), |columns| {
        (columns[0], columns[5]) = (odd(&columns[0]), odd(&columns[5]));
    });
    let reads: Vec<_> =
        lambda_reads().into_iter().map(|(name, bases)| (odd(&name), bases)).collect();
    scratch.write("odd.paf", paf);
    scratch.write("odd.fa", fasta(&reads));
    let table = scratch.run(&["odd.paf", "-f", "odd.fa", "--unplaced", "u", "--gfa", "g"]);
    let listed = rows(&table).into_iter().chain(rows(&scratch.read("u")));
    let mut listed: Vec<_> = listed.map(|row| row["read"].clone()).collect();
    let mut expected: Vec<_> = reads.into_iter().map(|(name, _)| name).collect();
    listed.sort();
    expected.sort();
    assert_eq!(listed, expected);
    assert!(scratch.read("g").contains(&format!("\t0\t{}", odd(""))));
}

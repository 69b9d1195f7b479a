//! What people type out of habit, and what their spreadsheets do with our tables.

use crate::support::{Scratch, fixture, rows};

/// The stdout and stderr of a run that must succeed.
#[track_caller]
fn both(scratch: &Scratch, arguments: &[&str]) -> (String, String) {
    let done = scratch.command(arguments).assert().success();
    let text = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
    (text(&done.get_output().stdout), text(&done.get_output().stderr))
}

#[track_caller]
fn warns(scratch: &Scratch, arguments: &[&str], words: &str) -> String {
    let (table, messages) = both(scratch, arguments);
    let mut warnings = messages.lines().filter(|line| line.starts_with("warning: "));
    assert!(warnings.any(|line| line.contains(words)), "{words:?} is not in: {messages}");
    table
}

fn items(table: &str) -> Vec<String> {
    rows(table).iter().map(|row| row["item"].clone()).collect()
}

/// Overlaps of reads that tile a line, and their true places.
fn tiling(names: &[&str]) -> [String; 2] {
    let (mut overlaps, mut truth) = (String::new(), String::new());
    for (k, name) in names.iter().enumerate() {
        let (start, end) = (1000 * k, 1000 * k + 8000);
        truth += &format!("{name}\t8000\t0\t8000\t+\tref\t90000\t{start}\t{end}\t8000\t8000\t60\n");
        for (other, shift) in names[k + 1..].iter().zip((1000..6000).step_by(1000)) {
            let len = 8000 - shift;
            overlaps += &format!(
                "{name}\t8000\t{shift}\t8000\t+\t{other}\t8000\t0\t{len}\t{}\t{len}\t0\ttp:A:S\trl:i:0\n",
                len / 2
            );
        }
    }
    [overlaps, truth]
}

const NAMES: [&str; 12] =
    ["r1", "r2", "\"open", "\"both\"", "\"", "=1+1", "@x", "-y", "#N/A", "a,b", "e\u{301}", "r3"];

#[test]
fn a_misleading_name_keeps_its_content_and_the_option_is_named() {
    let scratch = Scratch::new();
    scratch.write("paf", &tiling(&NAMES)[0]);
    let table = scratch.run(&["paf"]);
    for (name, advice) in [
        ("asm.gfa", "give --gfa"),
        ("ASM.FASTA", "give --fasta"),
        ("run.json", "give --summary"),
        ("run.html", "give --report"),
        ("table.xlsx", ".tsv"),
        ("table.tsv.zst", ".gz"),
        ("1000", "--min-overlap 1000"),
    ] {
        warns(&scratch, &["paf", "-o", name], advice);
        assert_eq!(scratch.read(name), table);
    }
    warns(&scratch, &["paf", "--gfa", "asm.fa.gz"], "holds GFA; for that, give --fasta");
    scratch.write("matrix", "a b 1\nb c 2\n");
    warns(&scratch, &["seriate", "matrix", "-o", "order.json"], "give --summary");

    let (paf, reads) = (fixture("lambda.paf.gz"), fixture("lambda.fa.gz"));
    let flags = "--gfa a.gfa --fasta a.fa.gz --summary a.json --report a.html --findings a.bed \
                 --plots figures --multiqc a_mqc.json -o a.tsv";
    let arguments: Vec<_> = [&paf, "-f", &reads].into_iter().chain(flags.split(' ')).collect();
    assert!(!both(&scratch, &arguments).1.contains("named like"));
}

#[test]
fn flags_of_miniasm_are_translated_all_at_once() {
    let scratch = Scratch::new();
    for (flags, words) in [
        ("-c2 -s 1000 -e2", &["--min-depth", "--min-overlap", "--min-reads"][..]),
        ("-t2 -p ug", &["--gfa"]),
        ("-h 500", &["--max-overhang"]),
        ("-i0.1 -o 900", &["--min-match-percent", "-o names the layout table"]),
        ("-12 -b", &["-1: nothing is needed", "-b: nothing is needed"]),
        ("-x ava-ont", &["give it to minimap2"]),
        ("--min-dept 2", &["similar argument exists: '--min-depth'"]),
    ] {
        scratch.refuses(&flags.split(' ').chain(["x.paf"]).collect::<Vec<_>>(), 2, words);
    }
    scratch.refuses(&["seriate", "x", "-c2"], 2, &["unexpected argument '-c'"]);
    assert!(scratch.run(&["x.paf", "-h"]).contains("Usage"));
}

#[test]
fn a_last_line_without_its_end_is_refused_or_gets_a_warning() {
    let scratch = Scratch::new();
    let [overlaps, truth] = tiling(&NAMES);
    scratch.write("whole", &overlaps);
    let table = scratch.run(&["whole"]);
    let last = format!("line {}:", overlaps.lines().count());
    for lost in [2, 5, 7, 8, 12, 15, 18] {
        scratch.write("cut", &overlaps[..overlaps.len() - lost]);
        scratch.refuses(&["cut"], 1, &[&last, "cut short"]);
    }
    scratch.write("cut", overlaps.trim_end());
    assert_eq!(warns(&scratch, &["cut", "--summary", "run.json"], "cut has no line end"), table);
    assert!(scratch.json("run.json")["warnings"][0].as_str().unwrap().contains("no line end"));

    scratch.write("truth", truth.trim_end());
    warns(&scratch, &["whole", "--truth", "truth"], "truth has no line end");
    scratch.write("matrix", "a b 1\nb c 2");
    warns(&scratch, &["seriate", "matrix"], "matrix has no line end");
}

#[test]
fn any_name_that_we_write_is_read_back() {
    let scratch = Scratch::new();
    let [overlaps, truth] = tiling(&NAMES);
    scratch.write("paf", overlaps);
    scratch.write("truth", truth);
    scratch.run(&["paf", "-o", "plain", "--gfa", "gfa"]);
    scratch.run(&["paf", "-o", "escaped", "--escape-formulas"]);
    scratch.write(
        "saved",
        scratch.read("plain").replace("a,b", "\"a,b\"").replace("\"open", "\"\"\"open\""),
    );
    let written: Vec<_> =
        rows(&scratch.read("plain")).iter().map(|row| row["read"].clone()).collect();
    assert!(NAMES.iter().all(|name| written.contains(&name.to_string())), "{written:?}");
    for layout in ["plain", "escaped", "saved", "gfa"] {
        scratch.run(&["evaluate", layout, "--truth", "truth", "--json", "-o", "score"]);
        let reads = &scratch.json("score")["reads"];
        assert_eq!(reads["judged"], reads["in_layout"], "{layout}: {reads}");
    }
}

#[test]
fn formulas_come_back_unchanged_with_a_warning_or_are_escaped() {
    let scratch = Scratch::new();
    scratch.write("matrix", "=1+1,-5,9\n-5,@x,9\n@x,z,9\n");
    let plain = warns(&scratch, &["seriate", "matrix"], "--escape-formulas");
    assert_eq!(items(&plain), ["=1+1", "-5", "@x", "z"]);
    let (escaped, messages) = both(&scratch, &["seriate", "matrix", "--escape-formulas"]);
    assert_eq!(items(&escaped), ["'=1+1", "-5", "'@x", "z"]);
    assert!(!messages.contains("formulas"), "{messages}");
    warns(&scratch, &["duplications", "matrix", "--ploidy", "1"], "--escape-formulas");
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let scratch = Scratch::new();
    scratch.write("matrix", b"from;to;weight\r\nBasel;Z\xFCrich;5\r\nZ\xFCrich;\x8Ailute;5\r\n");
    let table = warns(&scratch, &["seriate", "matrix"], "line 2: the text is not UTF-8");
    assert_eq!(items(&table), ["Basel", "Zürich", "Šilute"]);
}

#[test]
fn threads_beyond_the_cores_are_not_started() {
    let scratch = Scratch::new();
    scratch.write("matrix", "a b 1\nb c 2\n");
    let (table, messages) = both(&scratch, &["seriate", "matrix", "-t", "60000"]);
    assert!(messages.contains("--threads 60000 is lowered"), "{messages}");
    assert_eq!(items(&table), ["a", "b", "c"]);
}

/// A table of 60 rows: a `slope` along them, under noise from 0 to 1.
fn measurements(columns: usize, slope: f64) -> String {
    let cell = |row: usize, column: usize| {
        let hash = xxhash_rust::xxh3::xxh3_64(format!("{row} {column}").as_bytes());
        format!("{:.4}", slope * row as f64 / 60.0 + hash as f64 / u64::MAX as f64)
    };
    (0..60)
        .map(|row| (0..columns).map(|column| cell(row, column) + " ").collect::<String>() + "\n")
        .collect()
}

#[test]
fn noise_gets_a_warning_and_a_gradient_none() {
    let scratch = Scratch::new();
    let arguments = ["seriate", "table", "--features", "--summary", "run.json"];
    for columns in [4, 40] {
        scratch.write("table", measurements(columns, 0.0));
        assert_eq!(items(&warns(&scratch, &arguments, "little or no order")).len(), 60);
        scratch.write("table", measurements(columns, 3.0));
        let (_, messages) = both(&scratch, &arguments);
        assert!(messages.contains("strength is") && !messages.contains("warning"), "{messages}");
        assert!(scratch.json("run.json")["strength"].as_f64().unwrap() > 0.8);
    }
}

//! `seriate` and `simulate band`.

use layout_robust::seriation::Method;

use crate::support::{Scratch, rows};

fn items(table: &str) -> Vec<String> {
    rows(table).into_iter().map(|row| row["item"].clone()).collect()
}

/// A folder with `band.tsv` and `truth.tsv`.
fn band(options: &str) -> Scratch {
    let scratch = Scratch::new();
    let line = format!("simulate band -o band.tsv --truth truth.tsv {options}");
    scratch.run(&line.split(' ').collect::<Vec<_>>());
    scratch
}

#[test]
fn the_default_recovers_a_simulated_band() {
    let scratch = band("--items 300 --delta 6 --noise 1");
    let found = items(&scratch.run(&["seriate", "band.tsv"]));
    let truth = items(&scratch.read("truth.tsv"));
    let forwards = found.iter().zip(&truth).filter(|(a, b)| a == b).count();
    let backwards = found.iter().rev().zip(&truth).filter(|(a, b)| a == b).count();
    assert!(forwards.max(backwards) >= 290, "{forwards} and {backwards} of 300 in place");
}

#[test]
fn every_method_is_in_the_help_and_lists_every_item_once() {
    let scratch = band("--items 40 --delta 6");
    let help = scratch.run(&["seriate", "--help"]);
    let mut all = items(&scratch.read("truth.tsv"));
    all.sort();
    for method in Method::ALL {
        assert!(help.contains(&format!("- {method}:")), "{help}");
        let mut found = items(&scratch.run(&["seriate", "band.tsv", "--method", method.name()]));
        found.sort();
        assert_eq!(found, all, "{method}");
    }
}

#[test]
fn the_table_and_summary_describe_each_component() {
    let scratch = Scratch::new();
    scratch.write("m.tsv", "c\ta\t2\nc\tb\t2\ny\tx\t5\nz\tz\t1\n");
    let table = scratch.run(&["seriate", "m.tsv", "--summary", "run.json"]);
    assert_eq!(
        table,
        "component\trank\titem\n0\t0\ta\n0\t1\tc\n0\t2\tb\n1\t0\tx\n1\t1\ty\n2\t0\tz\n"
    );
    let summary = scratch.json("run.json");
    assert_eq!((&summary["method"], &summary["loss"]), (&"robust".into(), &"r2sum".into()));
    let first = &summary["components"][0];
    assert_eq!(first["losses"], serde_json::json!({"2sum": 4.0, "huber": 4.0, "r2sum": 4.0}));
    assert_eq!(first["distance_to_strong_r"], 0.0);
}

#[test]
fn a_circle_is_recognised_unless_a_shape_is_forced() {
    let scratch = band("--circular");
    for (flags, shape) in [(&[][..], "circular"), (&["--shape", "linear"], "linear")] {
        scratch.run(&[&["seriate", "band.tsv", "--summary", "run.json"], flags].concat());
        let component = &scratch.json("run.json")["components"][0];
        assert_eq!(component["shape"], shape);
        assert!(component["distance_to_strong_r"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn line_order_triangle_and_threads_leave_the_bytes_alone() {
    let scratch = band("--items 150 --delta 5 --noise 4");
    let mirrored = |row: &crate::support::Row| format!("{}\t{}\t1\n", row["j"], row["i"]);
    scratch.write(
        "other.tsv",
        rows(&scratch.read("band.tsv")).iter().rev().map(mirrored).collect::<String>(),
    );
    for method in ["robust", "eta-spectral"] {
        let run = |file, threads| {
            let table = scratch.run(&[
                "seriate",
                file,
                "--method",
                method,
                "-t",
                threads,
                "--summary",
                "s",
            ]);
            (table, scratch.read("s"))
        };
        assert_eq!(run("band.tsv", "1"), run("other.tsv", "4"));
    }
}

#[test]
fn a_clique_gets_an_order_and_a_warning() {
    let scratch = band("--items 30 --delta 29 --noise 0");
    let truth = items(&scratch.read("truth.tsv"));
    scratch.write(
        "clique.tsv",
        format!("{}{}\t{}\t1\n", scratch.read("band.tsv"), truth[0], truth[29]),
    );
    let done = scratch.command(&["seriate", "clique.tsv"]).assert().success();
    assert!(String::from_utf8_lossy(&done.get_output().stderr).contains("eigenvalues are equal"));
}

#[test]
fn options_that_cannot_work_are_refused() {
    let scratch = band("--items 1200 --delta 3");
    let refuses = |flags: &str, status, words: &[&str]| {
        let line = format!("seriate band.tsv {flags}");
        scratch.refuses(&line.split(' ').collect::<Vec<_>>(), status, words);
    };
    refuses("--method faq", 1, &["at most 1000", "1200", "eta-spectral"]);
    refuses("--method ubi --loss r2sum", 2, &["--loss huber or 2sum"]);
    refuses("--method best", 2, &["best", "eta-spectral"]);
    refuses("--delta 0", 2, &["--delta"]);
    refuses("--naive-tie-break", 2, &["fwtb"]);
    refuses("--bins truth.tsv", 2, &["--contacts"]);
    if !cfg!(feature = "arpack") {
        refuses("--eigensolver arpack", 2, &["--features arpack"]);
    }
    scratch.refuses(&["simulate", "band", "--delta", "200"], 2, &["--delta 200"]);
    scratch.refuses(&["simulate", "band", "--noise", "nan"], 2, &["--noise NaN"]);
    scratch.refuses(&["simulate", "band", "--items", "9000000000"], 1, &["--items"]);
}

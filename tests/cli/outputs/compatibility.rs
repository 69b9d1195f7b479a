//! Files of format 1, as its first release wrote them, hold later releases to that format.

use serde_json::Value;

use crate::support::{Scratch, fixture};

fn stored(name: &str) -> String {
    std::fs::read_to_string(fixture(&format!("format-1/{name}"))).unwrap()
}

/// Runs the command that made the stored files.
fn current() -> Scratch {
    let (scratch, paf) = (Scratch::new(), fixture("lambda.paf.gz"));
    let outputs = ["-o", "layout.tsv", "--unplaced", "unplaced.tsv", "--summary", "summary.json"];
    scratch.run(&[&[&paf, "-f", &fixture("lambda.fa.gz")][..], &outputs].concat());
    scratch
}

/// Asserts that `new` has every key of `old`, with a value of the same type.
fn assert_extends(new: &Value, old: &Value, path: &str) {
    assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "{path}");
    for (key, old) in old.as_object().into_iter().flatten() {
        assert_extends(&new[key], old, &format!("{path}.{key}"));
    }
    if let (Some(new), Some(old)) = (new.get(0), old.get(0)) {
        assert_extends(new, old, &format!("{path}[0]"));
    }
}

#[test]
fn tables_only_gain_columns_at_the_right() {
    let scratch = current();
    for name in ["layout.tsv", "unplaced.tsv"] {
        let header = |table: String| format!("{}\t", table.lines().next().unwrap());
        assert!(header(scratch.read(name)).starts_with(&header(stored(name))), "{name}");
    }
}

#[test]
fn the_summary_only_gains_keys() {
    let (new, old) = (current().json("summary.json"), stored("summary.json").parse().unwrap());
    assert_extends(&new, &old, "summary");
    assert_eq!(new["format_version"], old["format_version"]);
}

#[test]
fn a_stored_table_is_still_read() {
    let (table, truth) = (fixture("format-1/layout.tsv"), fixture("lambda.bam"));
    let score: Value =
        Scratch::new().run(&["evaluate", &table, "--truth", &truth, "--json"]).parse().unwrap();
    assert!(score["contigs"] == 1 && score["misjoins"] == 0);
    assert!(score["kendall_tau"].as_f64().unwrap() > 0.99);
}

//! Hi-C files as the `cooler` program writes them; see `scripts/duplications/make_coolers.py`.

use std::io::Read;

use crate::support::{Scratch, fixture};

/// A folder with all the files, unpacked.
fn coolers() -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(fixture("coolers")).unwrap() {
        let (path, mut bytes) = (entry.unwrap().path(), Vec::new());
        let mut file = flate2::read::GzDecoder::new(std::fs::File::open(&path).unwrap());
        file.read_to_end(&mut bytes).unwrap();
        scratch.write(path.file_stem().unwrap().to_str().unwrap(), bytes);
    }
    scratch
}

/// The contacts that were read, which are the fitted matrix if each bin has one copy, and the
/// warnings about the file.
fn read(scratch: &Scratch, file: &str) -> (Vec<String>, String) {
    scratch.write("ones", "bin\tcount\nnone\t0\n");
    let flags = "--counts ones --ploidy 1 --min-coverage 0 --rounds 1 --fitted - --summary json";
    let line = format!("duplications {file} {flags}");
    let fitted = scratch.run(&line.split(' ').collect::<Vec<_>>());
    let mut values: Vec<_> =
        fitted.lines().map(|l| l.rsplit('\t').next().unwrap().into()).collect();
    values.sort();
    (values, scratch.json("json")["warnings"].to_string())
}

#[test]
fn groups_links_and_dumps_give_the_same_counts() {
    let scratch = coolers();
    let (counts, _) = read(&scratch, "plain.cool");
    assert_eq!(counts.iter().filter(|value| *value == "120").count(), 13);
    for (file, warning) in [
        ("plain.cool::/", None),
        ("zoomed.mcool --resolution 1000", None),
        ("zoomed.mcool --resolution 1", None),
        ("zoomed.mcool::/resolutions/1000", None),
        ("zoomed.mcool::resolutions/1000", None),
        ("zoomed.mcool::/hard", None),
        ("zoomed.mcool::/soft", None),
        ("linked.cool::/elsewhere", None),
        ("linked.cool", None),
        ("cells.scool::/cells/a", None),
        ("ids.tsv", None),
        ("ids-header.tsv", None),
        ("joined.tsv", None),
        ("ids-balanced.tsv", Some("column 3 was read")),
        ("ids-weights.tsv", Some("column 3 was read")),
        ("ids-lower.tsv", Some("column 3 was read")),
        ("joined-balanced.tsv", Some("column 7 was read")),
        ("ids-balanced-header.tsv", Some(r#"\"count\" was read"#)),
        ("joined-weights-header.tsv", Some(r#"\"count\" was read"#)),
    ] {
        let (found, warnings) = read(&scratch, file);
        assert_eq!(found, counts, "{file}");
        assert_eq!(warnings.contains("balanced"), warning.is_some(), "{file}: {warnings}");
        assert!(warnings.contains(warning.unwrap_or_default()), "{file}: {warnings}");
    }
}

#[test]
fn masked_values_count_as_zero() {
    let scratch = coolers();
    let without_counts = |line: &str| {
        let cells: Vec<_> = line.split('\t').collect();
        format!("{}\t{}\t{}\n", cells[0], cells[1], cells[3])
    };
    for file in ["ids-balanced.tsv", "ids-balanced-header.tsv"] {
        scratch.write(file, scratch.read(file).lines().map(without_counts).collect::<String>());
    }
    for file in ["masked.cool", "ids-balanced.tsv", "ids-balanced-header.tsv"] {
        let (values, warnings) = read(&scratch, file);
        assert_eq!(values.len(), 1 + 13 * 14 / 2, "{file}");
        assert!(warnings.contains("1 values are masked"), "{file}: {warnings}");
    }
}

#[test]
fn a_wrong_or_missing_group_is_answered_with_those_there_are() {
    let scratch = coolers();
    let cases: [(_, &[_]); 6] = [
        ("cells.scool", &["\"a\", \"b\"", "cells.scool::/cells/a"]),
        ("zoomed.mcool", &["[1, 1000, 2000]", "--resolution"]),
        ("zoomed.mcool::/resolutions/7", &["no group \"7\"", "\"2000\""]),
        ("zoomed.mcool::/circle", &["circle"]),
        ("ids.tsv::/a", &["not a cooler"]),
        ("between.tsv", &["two chromosomes, chr1 and chr2"]),
    ];
    for (file, words) in cases {
        scratch.refuses(&["seriate", "--contacts", file], 1, words);
    }
    scratch.refuses(&["seriate", "plain.cool::/", "-o", "plain.cool"], 2, &["overwrite"]);
    std::fs::remove_file(scratch.path().join("zoomed.mcool")).unwrap();
    scratch.refuses(&["seriate", "linked.cool::/elsewhere"], 1, &["link to \"zoomed.mcool\""]);
}

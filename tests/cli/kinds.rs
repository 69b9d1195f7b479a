//! Distances, correlations and tables of features, with and without their flags.

use crate::support::{Scratch, rows};

const N: usize = 14;

/// The labels do not give the order away, and R would rewrite them in a header.
fn label(position: usize) -> String {
    format!("{}-site", position * 5 % N)
}

fn distance(a: usize, b: usize) -> f64 {
    ((a * a).abs_diff(b * b) as f64).sqrt()
}

fn joined(cell: impl Fn(usize) -> String, by: &str) -> String {
    (0..N).map(cell).collect::<Vec<_>>().join(by)
}

fn square(header: fn(usize) -> String, cell: impl Fn(usize, usize) -> String) -> String {
    let row = |a| format!("{},{}\n", label(a), joined(|b| cell(a, b), ","));
    format!(",{}\n{}", joined(header, ","), joined(row, ""))
}

fn long(cell: impl Fn(usize, usize) -> f64) -> String {
    joined(|a| joined(|b| format!("{},{},{}\n", label(a), label(b), cell(a, b)), ""), "")
}

/// The items in order, and the warnings.
fn seriate(content: &str, flags: &[&str]) -> (Vec<String>, String) {
    let scratch = Scratch::new();
    scratch.write("table", content);
    let done = scratch.command(&[&["seriate", "table"], flags].concat()).assert().success();
    let [table, said] =
        [&done.get_output().stdout, &done.get_output().stderr].map(|b| String::from_utf8_lossy(b));
    let warnings = said.lines().filter(|line| line.starts_with("warning")).collect();
    (rows(&table).iter().map(|row| row["item"].clone()).collect(), warnings)
}

fn truth() -> Vec<String> {
    (0..N).map(label).collect()
}

#[test]
fn distances_are_ordered_however_they_were_saved() {
    let triangle = |filler: &'static str| {
        square(label, move |a, b| if a > b { distance(a, b).to_string() } else { filler.into() })
    };
    let phylip = |width: fn(usize) -> usize| {
        let cell = |a, b| format!("{} {:.3}", if b % 6 == 5 { "\n" } else { "" }, distance(a, b));
        let row = |a| {
            format!("{:10}{}\n", label(a), (0..width(a)).map(|b| cell(a, b)).collect::<String>())
        };
        format!("   {N}\n{}", joined(row, ""))
    };
    let mangled = |a| format!("X{}", label(a).replace('-', "."));
    for table in [
        square(label, |a, b| distance(a, b).to_string()),
        square(mangled, |a, b| distance(a, b).to_string()),
        triangle("NA"),
        triangle("0"),
        triangle(""),
        format!(",,0\n{}", long(distance)),
        format!("site,site,0\n{}", long(distance)),
        phylip(|_| N),
        phylip(|a| a),
        phylip(|a| a + 1),
    ] {
        assert_eq!(seriate(&table, &["--distances"]), (truth(), String::new()), "{table}");
    }
}

#[test]
fn a_zero_is_the_nearest_distance_and_a_gap_the_farthest() {
    let (items, warnings) = seriate("a c 0\nc b 2\nb d 3\na d NA\n", &["--distances"]);
    assert_eq!(items, ["a", "c", "b", "d"]);
    assert!(warnings.contains("without a value"), "{warnings}");
}

#[test]
fn slight_asymmetry_is_averaged_and_more_is_refused() {
    let skewed =
        |by: f64| square(label, |a, b| (distance(a, b) * if a < b { by } else { 1.0 }).to_string());
    let (items, warnings) = seriate(&skewed(1.02), &["--distances"]);
    assert!(items == truth() && warnings.contains("averaged"), "{warnings}");
    let scratch = Scratch::new();
    scratch.write("flows", skewed(1.5));
    scratch.refuses(&["seriate", "flows", "--distances"], 1, &["must be symmetric"]);
}

#[test]
fn negative_correlations_are_the_far_ones() {
    let table = square(label, |a, b| (a.abs_diff(b) as f64 / 4.5).cos().to_string());
    assert_eq!(seriate(&table, &["--correlations"]), (truth(), String::new()));
    let scratch = Scratch::new();
    scratch.write("r", table);
    scratch.refuses(&["seriate", "r"], 1, &["--correlations"]);
    scratch.write("covariances", "4 1 0 0\n1 4 1 0\n0 1 4 1\n0 0 1 4\n");
    scratch.refuses(&["seriate", "covariances", "--correlations"], 1, &["line 1", "cov2cor"]);
}

#[test]
fn rows_and_columns_of_an_abundance_table_are_ordered_together() {
    let scratch = Scratch::new();
    scratch.write("table", square(label, |a, b| 4_usize.saturating_sub(a.abs_diff(b)).to_string()));
    let items = |table: &str| rows(table).iter().map(|row| row["item"].clone()).collect::<Vec<_>>();
    let table =
        scratch.run(&["seriate", "table", "--features", "--columns", "c", "--summary", "s"]);
    assert_eq!((items(&table), items(&scratch.read("c"))), (truth(), truth()));
    assert_eq!(scratch.json("s")["metric"], "jaccard");
    scratch.refuses(&["seriate", "table", "--distances", "--columns", "c"], 2, &["--columns"]);
    scratch.refuses(&["seriate", "table", "--metric", "jaccard"], 2, &["--features"]);
    scratch.refuses(&["seriate", "table", "--features", "--distances"], 2, &["--distances"]);
}

#[test]
fn measurements_count_alike_whatever_their_units() {
    // The larger column alone has no order.
    let row = |a: usize| format!("{},{},{},{}\n", label(a), a, -(a as f64), 1000 * a.abs_diff(7));
    let table = format!("site,depth,light,moss\n{}", joined(row, ""));
    assert_eq!(seriate(&table, &["--features"]), (truth(), String::new()));
    assert_ne!(seriate(&table, &["--features", "--metric", "euclidean"]).0, truth());
}

#[test]
fn a_missing_flag_is_named() {
    let warns = |table: &str, flags: &[&str], word| {
        let warnings = seriate(table, flags).1;
        assert!(warnings.contains(word), "{table}: {warnings}");
    };
    let similarity = |a, b| if a == b { 0.0 } else { 1.0 / distance(a, b) };
    assert_eq!(seriate(&square(label, |a, b| similarity(a, b).to_string()), &[]).1, "");
    assert_eq!(seriate(&long(similarity), &[]).1, "");
    warns(&square(label, |a, b| distance(a, b).to_string()), &[], "--distances");
    warns(&long(distance), &[], "--distances");
    warns(&long(|a, b| 20.0 - distance(a, b)), &["--distances"], "leave out --distances");
    warns(&long(similarity), &["--method", "eta-spectral"], "--delta");
    warns(&joined(|a| format!("{a}.5,{}.25,7\n", a * a), ""), &[], "--features");
    warns(&joined(|a| format!("{},{},7\n", label(a), a * a), ""), &[], "--features");
    warns(&joined(|a| joined(|b| format!("site{a},moss{b},1\n"), ""), ""), &[], "--features");

    let scratch = Scratch::new();
    for (table, word) in [
        (joined(|a| format!("{a} 1 2 3 moss\n"), ""), "--features"),
        (",x,y,z,w\na,1,2,3,4\nb,1,2,3,4\n".into(), "--features"),
        ("3\na\nb 1\nc 2 1\n".into(), "PHYLIP"),
    ] {
        scratch.write("table", table);
        scratch.refuses(&["seriate", "table"], 1, &[word]);
    }
}

#[test]
fn matrix_market_is_read_by_its_grammar() {
    let file =
        |entries: &str| format!("%%MatrixMarket matrix coordinate real general\n4 4 4\n{entries}");
    for entries in ["2 1 1.125\n3 2 3\n4 3 2.375\n4 4 1\n", "2\t1\t1\n3\t2\t.5\n4\t3\t2\n4\t4\t1\n"]
    {
        assert_eq!(
            seriate(&file(entries), &[]),
            (["1", "2", "3", "4"].map(String::from).into(), String::new())
        );
    }
    let scratch = Scratch::new();
    scratch.write("twice", file("2 1 1\n2 1 4\n3 2 1\n4 3 1\n"));
    scratch.run(&["seriate", "twice", "--summary", "s"]);
    assert_eq!(scratch.json("s")["components"][0]["losses"]["2sum"], 7.0);
    assert!(scratch.json("s")["warnings"].to_string().contains("repeated"));
    scratch.write("comma", file("2 1 1,5\n3 2 1\n4 3 1\n4 4 1\n"));
    scratch.refuses(&["seriate", "comma"], 1, &["line 3", "1,5"]);
}

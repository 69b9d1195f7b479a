//! The web page, the figures and the MultiQC table of each subcommand.

use crate::evaluate::{inverted, laid_out};
use crate::support::{Scratch, fixture};

const FLAGS: [&str; 6] = ["--report", "run.html", "--plots", "plots", "--multiqc", "s1_mqc.json"];

/// Runs a command with all report flags, checks that the page holds exactly the `figures` and
/// needs nothing else, and returns it.
#[track_caller]
fn report(scratch: &Scratch, arguments: &[&str], figures: &[&str]) -> String {
    scratch.run(&[arguments, &FLAGS].concat());
    let page = scratch.read("run.html");
    for figure in figures {
        let svg = scratch.read(&format!("plots/{figure}.svg"));
        assert!(
            svg.starts_with("<svg") && svg.contains("<path") && page.contains(&svg),
            "{figure}"
        );
    }
    assert_eq!(page.matches("<svg").count(), figures.len());
    for outside in ["<script", "<link", "<img", "src=", "href=", "url(", "NaN"] {
        assert!(!page.contains(outside), "{outside}");
    }
    page
}

#[test]
fn a_layout_report_opens_with_the_verdict_and_is_the_same_on_any_threads() {
    let (overlaps, truth) = (fixture("ecoli-region.paf.gz"), fixture("ecoli-region.bam"));
    let scratch = Scratch::new();
    let [one, two] = ["1", "2"].map(|threads| {
        let arguments = [&overlaps, "--truth", &truth, "--summary", "run.json", "-t", threads];
        report(&scratch, &arguments, &["graph", "matrix", "order", "depth", "loss", "stages"])
    });
    assert!(one == two);
    assert!(one.contains("<h1>1 linear contig of ") && one.contains("no misjoin</h1>"));

    let (content, summary) = (scratch.json("s1_mqc.json"), scratch.json("run.json"));
    assert_eq!(content["plot_type"], "table");
    assert_eq!(content["data"]["s1"]["length"], summary["total_length"]);
    assert_eq!(content["data"]["s1"]["kendall_tau"], summary["evaluation"]["kendall_tau"]);
}

#[test]
fn the_graph_has_each_contig_and_link_until_there_are_too_many() {
    let scratch = Scratch::new();
    let run = |line: &str| scratch.run(&line.split(' ').collect::<Vec<_>>());
    let drawn = |genome: &str| {
        run(&format!("simulate reads {genome} --read-length 3k --length-spread 0.2 -o ava.paf"));
        run("ava.paf --report run.html --plots plots --gfa asm.gfa --summary run.json");
        let figure = scratch.read("plots/graph.svg");
        assert!(!figure.contains("NaN"));
        (figure.matches("<title>").count(), figure.matches("stroke-width=\"1\"").count())
    };
    let (contigs, links) = drawn("--replicon 90k,linear,count=2 --repeat 20k,at=1:30k,at=2:40k");
    let gfa = scratch.read("asm.gfa");
    assert_eq!((contigs, links), (gfa.matches("\nS\t").count(), gfa.matches("\nL\t").count()));
    assert!(links > 0);

    let (contigs, _) = drawn("--replicon 12k,linear,count=2000 --depth 10");
    let page = scratch.read("run.html");
    assert!(scratch.json("run.json")["contigs"].as_array().unwrap().len() > 1900);
    assert!((100..=300).contains(&contigs) && page.contains(&format!("Drawn are {contigs} of ")));
    assert!(page.contains(&scratch.read("plots/contigs.svg")) && page.len() < 700_000);
}

#[test]
fn an_evaluation_report_marks_misjoins_and_keeps_names_as_text() {
    let scratch = laid_out("ecoli-region");
    let table = inverted(&scratch.read("layout.tsv"), 100_000, 180_000);
    scratch.write("bad.tsv", table.replace("ctg000001l", "<script>&x"));
    let truth = fixture("ecoli-region.bam");
    let arguments = ["evaluate", "bad.tsv", "--truth", &truth, "--sample", "<img \"\u{1}"];
    let page = report(&scratch, &arguments, &["order", "depth"]);
    assert!(page.contains("with 2 misjoins</h1>") && !page.contains('\u{1}'));
    let figure = scratch.read("plots/order.svg");
    assert_eq!(figure.matches("stroke-dasharray").count(), 2);
    assert!(figure.contains("&lt;script&gt;&amp;x"));
    assert_eq!(scratch.json("s1_mqc.json")["data"]["<img \"\u{1}"]["misjoins"], 2);
}

#[test]
fn a_layout_of_noise_keeps_the_page_small() {
    let (scratch, reads) = (Scratch::new(), 100_000_u64);
    let (mut table, mut truth) = (String::new(), String::new());
    for read in 0..reads {
        let (start, strand) = (read * read * 7919 % 9_999_991, ["+", "-"][read as usize % 2]);
        table +=
            &format!("c{}\t0\t{read}\t{strand}\t{start}\t{}\t0\t900\n", read % 499, start + 900);
        let at = read * 100;
        truth += &format!("{read}\t900\t0\t900\t+\tchr\t11000000\t{at}\t{}\t9\t9\t60\n", at + 900);
    }
    scratch.write("noise.tsv", table);
    scratch.write("truth.paf", truth);
    let page =
        report(&scratch, &["evaluate", "noise.tsv", "--truth", "truth.paf"], &["order", "depth"]);
    assert!(page.len() < 500_000, "{}", page.len());
    assert!(page.contains("399 more rows") && page.contains("490 more contigs"));
}

#[test]
fn a_seriation_report_counts_the_pairs_out_of_band() {
    let scratch = Scratch::new();
    let band =
        (0..60).flat_map(|a| (a + 1..60.min(a + 4)).map(move |b| format!("<{a}\t<{b}\t1\n")));
    scratch.write("band.tsv", band.collect::<String>() + "<10\t<45\t1\n");
    let page = report(&scratch, &["seriate", "band.tsv", "--delta", "4"], &["matrix", "loss"]);
    assert!(page.contains("60 items ordered in 1 component") && page.contains(" 1 of 175 pairs"));
    assert!(page.contains("<td>&lt;0</td>"));
}

#[test]
fn a_duplications_report_counts_the_copies() {
    let scratch = Scratch::new();
    scratch.write("a.tsv", "a\tb\t12\nb\tc\t12\nc\td\t9\nb\td\t12\nb\te\t9\na\tc\t3\nd\te\t3\n");
    scratch.write("counts.tsv", "a\t1\nb\t2\nc\t1\nd\t1\ne\t1\n");
    let arguments = ["duplications", "a.tsv", "--counts", "counts.tsv"];
    let page = report(&scratch, &arguments, &["matrix", "copies", "loss"]);
    assert!(page.contains("<h1>6 fragments of 5 bins"));
}

#[test]
fn report_paths_are_checked_before_any_input_is_read() {
    let scratch = Scratch::new();
    scratch.write("empty", "");
    let refuses = |flags: [&str; 2], status, word| {
        let arguments = ["evaluate", "empty", "--truth", "empty", flags[0], flags[1]];
        scratch.refuses(&arguments, status, &[word]);
    };
    refuses(["--report", "absent/run.html"], 1, "absent/run.html");
    refuses(["--report", "empty"], 2, "overwrite");
    refuses(["--multiqc", "run.json"], 2, "_mqc.json");
    refuses(["--plots", "plots"], 1, "the layout is empty");
    assert!(!scratch.path().join("plots").exists());
}

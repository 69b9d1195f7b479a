//! `assemble`, for one sample and for a run.

use crate::reads::{Dice, is_same_circle, other_strand};
use crate::support::{Scratch, fixture, rows};

const FILES: [&str; 7] = [
    "assembly.fasta",
    "assembly.gfa",
    "layout.tsv",
    "unplaced.tsv",
    "findings.bed",
    "summary.json",
    "report.html",
];

#[test]
fn a_deep_isolate_gives_exact_circles_and_every_read_its_place_on_them() {
    let (scratch, mut dice) = (Scratch::new(), Dice::new(1));
    let (chromosome, plasmid) = (dice.bases(30_000), dice.bases(1800));
    let reads = dice.reads("c", &chromosome, 80, 15) + &dice.reads("p", &plasmid, 300, 15);
    scratch.write("reads.fa", format!("{reads}>junk\n{}\n>empty\n", dice.bases(3000)));
    let said = scratch.says(&["assemble", "reads.fa", "-t1", "-o", "one"]);
    assert!(said.contains("N50") && said.contains("the technology is ont-r10"), "{said}");

    let contigs = scratch.contigs("one/assembly.fasta");
    assert_eq!(contigs.len(), 2);
    assert!(is_same_circle(&contigs[0], &chromosome) && is_same_circle(&contigs[1], &plasmid));
    let summary = scratch.json("one/summary.json");
    let number = |pointer| summary.pointer(pointer).unwrap().as_f64().unwrap();
    assert_eq!(summary["verdict"], "complete");
    assert!((number("/accuracy") - 0.985).abs() < 0.003);
    assert!(number("/overlapped/bases") < 0.6 * number("/sequenced/bases"));
    assert!((number("/contigs/0/depth") - 80.0).abs() < 4.0);
    assert!((number("/contigs/1/depth") - 300.0).abs() < 20.0);

    let placed = rows(&scratch.read("one/layout.tsv"));
    let unplaced = rows(&scratch.read("one/unplaced.tsv"));
    assert_eq!(Vec::from_iter(unplaced.iter().map(|row| &row["read"])), ["empty", "junk"]);
    assert_eq!(placed.len(), reads.matches('>').count());
    for row in placed.iter().filter(|row| row["contig"] == "ctg000001c") {
        let at = |column: &str| row[column].parse::<usize>().unwrap();
        let read = reads.split_once(&format!(">{}\n", row["read"])).unwrap().1;
        let used = &read[at("read_start")..at("read_end")];
        let used = if row["strand"] == "+" { used.into() } else { other_strand(used) };
        let there = &contigs[0].repeat(2)[at("start")..at("start") + 60];
        assert!((0..40).any(|from| there.contains(&used[from..from + 12])), "{row:?}");
    }
    let gfa = scratch.read("one/assembly.gfa");
    let tiles = gfa.lines().filter(|line| line.starts_with("a\tctg000001c\t"));
    let bases = tiles.map(|line| line.rsplit('\t').next().unwrap().parse::<usize>().unwrap());
    assert_eq!(bases.sum::<usize>(), chromosome.len());

    scratch.run(&["assemble", "reads.fa", "-t3", "-o", "three"]);
    for name in FILES {
        assert!(
            scratch.read(&format!("one/{name}")) == scratch.read(&format!("three/{name}")),
            "{name}"
        );
    }
}

#[test]
fn real_reads_below_q10_are_polished() {
    let scratch = Scratch::new();
    scratch.run(&["assemble", &fixture("lambda.fa.gz"), "-o", "out"]);
    let reference = fixture("lambda-reference.fa.gz");
    scratch.run(&[
        "evaluate",
        "out/assembly.gfa",
        "--reference",
        &reference,
        "--json",
        "-o",
        "score",
    ]);
    let score = scratch.json("score");
    assert_eq!((&score["contigs"], &score["misjoins"]), (&1.into(), &0.into()));
    assert!(
        score["identity"].as_f64() > Some(0.95) && score["covered"].as_f64() > Some(0.95),
        "{score}"
    );
}

#[test]
fn a_run_gives_a_row_a_sample_and_goes_on_from_those_that_are_finished() {
    let (scratch, mut dice) = (Scratch::new(), Dice::new(2));
    let (plasmid, other) = (dice.bases(5000), dice.bases(4000));
    for (folder, circle) in [
        ("pass/barcode01", &plasmid),
        ("pass/barcode02", &plasmid),
        ("pass/unclassified", &other),
        ("fail/barcode01", &other),
    ] {
        scratch.deliver(&format!("run/fastq_{folder}/0.fa"), dice.reads(folder, circle, 30, 10));
    }
    let parents = dice.reads("parent", &other, 30, 10).replace(">parent", ">x dx:i:-1 ");
    scratch.deliver("run/fastq_pass/barcode02/1.fa", parents);
    scratch.deliver("run/fastq_pass/barcode03/0.fa", format!(">stray\n{}\n", dice.bases(700)));
    scratch.deliver("run/fastq_pass/barcode04/0.fq", "@cut\nACGT\n+\nII");
    scratch.write(
        "sheet.csv",
        "barcode,alias\nbarcode01,007\nbarcode02,a <b>\nbarcode03,blank\nbarcode09,lost\n",
    );
    let command = ["assemble", "run", "--sample-sheet", "sheet.csv", "-o", "run/out"];
    let said = scratch.says(&command);
    for note in
        ["of failed reads", "without a barcode", "duplex parents", "the sheet lacks 1 sample"]
    {
        assert!(said.contains(note), "{note} is not in: {said}");
    }

    let table = scratch.read("run/out/samples.tsv");
    let expected = [
        ("007", "complete", ""),
        ("a <b>", "complete", ""),
        ("blank", "failed", "too few reads overlap"),
        ("barcode04", "failed", "0.fq, line 1"),
        ("lost", "failed", "no reads"),
    ];
    assert_eq!(rows(&table).len(), expected.len());
    for (row, (sample, verdict, reason)) in rows(&table).iter().zip(expected) {
        assert!(
            row["sample"] == sample && row["verdict"] == verdict && row["reason"].contains(reason),
            "{row:?}"
        );
    }
    let contigs = scratch.contigs("run/out/007/assembly.fasta");
    assert!(is_same_circle(&contigs[0], &plasmid));
    assert_eq!(contigs, scratch.contigs("run/out/a <b>/assembly.fasta"));
    assert!(
        scratch.read("run/out/report.html").contains("\"a%20%3Cb%3E/report.html\">a &lt;b&gt;<")
    );

    std::fs::remove_file(scratch.path().join("run/out/007/summary.json")).unwrap();
    let said = scratch.says(&command);
    assert!(
        said.contains("a <b> is finished already") && !said.contains("007 is finished"),
        "{said}"
    );
    assert_eq!(scratch.read("run/out/samples.tsv"), table);
}

#[test]
fn only_its_own_files_are_replaced_and_only_when_the_reads_change() {
    let (scratch, mut dice) = (Scratch::new(), Dice::new(3));
    let command = ["assemble", "reads.fa", "-o", "out"];
    for size in [3000, 3500] {
        let circle = dice.bases(size);
        scratch.write("reads.fa", dice.reads("r", &circle, 25, 10));
        scratch.run(&command);
        assert!(is_same_circle(&scratch.contigs("out/assembly.fasta")[0], &circle));
    }
    assert!(scratch.says(&command).contains("finished already"));
    scratch.write("out/assembly.fasta", ">edited\nACGT\n");
    scratch.refuses(&command, 1, &["out/assembly.fasta", "was changed since"]);
    scratch.deliver("theirs/report.html", "mine");
    scratch.refuses(
        &["assemble", "reads.fa", "-o", "theirs"],
        1,
        &["theirs/report.html", "not written by"],
    );
    assert_eq!(
        scratch.read("out/assembly.fasta") + &scratch.read("theirs/report.html"),
        ">edited\nACGT\nmine"
    );
}

#[test]
fn bad_reads_are_named_and_leave_no_folder() {
    let scratch = Scratch::new();
    for (reads, words) in [
        ("", "no reads"),
        (">a\nACGT\n>b\nAC-T\n", "line 3: read b holds '-'"),
        (">a\nACGT\n>a\nACGT\n", "read a is here twice"),
        (">a\nACGT\n>b\nNNNN\n", "too few reads overlap"),
    ] {
        scratch.write("reads.fa", reads);
        scratch.refuses(&["assemble", "reads.fa", "-o", "out"], 1, &[words]);
        assert!(!scratch.path().join("out").exists());
    }
}

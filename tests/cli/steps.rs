//! `gather`, `overlap`, `polish` and `evaluate --reference`.

use crate::reads::{Dice, is_same_circle, other_strand};
use crate::support::Scratch;

#[test]
fn gathering_takes_each_usable_read_once_and_never_pools_in_silence() {
    let scratch = Scratch::new();
    scratch.deliver(
        "run/fastq_pass/a.fastq",
        "@a barcode=barcode01\nACGT\n+\nIII#\n@parent\tdx:i:-1\nA\n+\nI\n",
    );
    scratch.deliver("run/fastq_pass/b.FA", ">b barcode=barcode02\nGG\nTT\n>empty\n");
    scratch.deliver("run/fastq_pass/._a.fastq", "\0\x05");
    scratch.deliver("run/fastq_fail/c.fa", ">failed\nA\n");
    assert_eq!(scratch.run(&["gather", "run"]), ">a\nACGT\n>b\nGGTT\n");
    assert!(scratch.says(&["gather", "run"]).contains("warning: the reads carry 2 barcodes"));
    scratch.deliver("run/fastq_pass/c.fa", ">a\nA\n");
    scratch.refuses(&["gather", "run"], 1, &["c.fa: read a is also in run/fastq_pass/a.fastq"]);

    scratch.deliver("fastq_pass/k12/0.fa", ">a\nA\n");
    scratch.deliver("fastq_pass/o157/0.fa", ">b\nC\n");
    for command in ["gather", "overlap"] {
        scratch.refuses(&[command, "fastq_pass"], 1, &["of 2 samples", "k12", "--pool"]);
    }
    assert_eq!(scratch.run(&["gather", "fastq_pass", "--pool"]), ">a\nA\n>b\nC\n");
}

#[test]
fn the_parts_of_the_overlaps_add_up_and_a_core_keeps_a_small_plasmid() {
    let (scratch, mut dice) = (Scratch::new(), Dice::new(1));
    let (chromosome, plasmid) = (dice.bases(40_000), dice.bases(1800));
    scratch.deliver("reads/barcode01/0.fa", dice.reads("c", &chromosome, 60, 15));
    scratch.deliver("reads/barcode02/0.fa", dice.reads("p", &plasmid, 100, 15));
    let overlap = |more: &[&str]| scratch.run(&[&["overlap", "reads", "--pool"], more].concat());
    let sorted = |paf: &str| {
        let mut lines = Vec::from_iter(paf.lines().map(String::from));
        lines.sort();
        lines
    };
    let whole = overlap(&[]);
    assert!(sorted(&whole) == sorted(&(overlap(&["--part=1/2"]) + &overlap(&["--part=2/2"]))));
    assert!(whole.len() < overlap(&["--pairs=all"]).len());

    scratch.write("ava.paf", whole);
    let said = scratch.says(&["ava.paf", "-f", "reads", "--fasta=draft.fa", "--summary=run.json"]);
    assert!(said.contains("warning: the reads seem to be of 2 samples"), "{said}");
    assert_eq!(scratch.json("run.json")["unplaced_reads"], 0);
    scratch.run(&["polish", "draft.fa", "-f", "reads", "--pool", "-o", "polished.fa"]);
    let [first, second] = &scratch.contigs("polished.fa")[..] else { panic!("{said}") };
    assert!(is_same_circle(first, &chromosome) && is_same_circle(second, &plasmid));
    scratch.refuses(&["overlap", "reads", "--part=3/2"], 2, &["like 3/8"]);
    scratch.refuses(&["overlap", "reads", "--minimap2=-k99"], 2, &["-k 99"]);
}

#[test]
fn polishing_keeps_every_tag_and_line_and_moves_their_positions() {
    let (scratch, mut dice) = (Scratch::new(), Dice::new(2));
    let (genome, unread) = (dice.bases(30_000), dice.bases(2000));
    scratch.write("reads.fa", dice.reads("r", &genome, 25, 20));
    let two = other_strand(&genome[19_000..29_000]);
    // The first contig overlaps the second by 1,000, and its first tile ends at `middle`.
    let files = |one: &str, middle: usize| {
        let contigs = [("one", one), ("two", &two), ("unread", &unread)];
        let record = |(name, bases): (_, &str)| {
            format!(">{name} length={} depth=9.5\n{bases}\n", bases.len())
        };
        let segment = |(name, bases): (_, &str)| {
            format!("S\t{name}\t{bases}\tLN:i:{}\txx:Z:a b\n", bases.len())
        };
        let lines = format!(
            "a\tone\t0\tm/1:1-9000\t+\t{middle}\na\tone\t{middle}\tm/2:1-10000\t-\t10000\n\
             L\tone\t+\ttwo\t-\t1000M\tRC:i:3\nC\tone\t+\tunread\t+\t{middle}\t*\ten:i:{}\n\
             P\tpath\tone+,two-\t*\n# a comment\n",
            middle + 500
        );
        (
            contigs.map(record).concat(),
            format!("H\tVN:Z:1.0\n{}{lines}", contigs.map(segment).concat()),
        )
    };
    let (fasta, gfa) = files(&[&genome[..4200], &genome[4230..20_000]].concat(), 9970);
    scratch.write("draft.fa", fasta);
    scratch.write("draft.gfa", &gfa);
    let command =
        ["polish", "draft.fa", "-f", "reads.fa", "-o", "out.fa", "--gfa", "draft.gfa", "out.gfa"];
    assert!(scratch.says(&command).contains("no read maps to 1 of the contigs, such as unread"));
    assert!((scratch.read("out.fa"), scratch.read("out.gfa")) == files(&genome[..20_000], 10_000));

    scratch.write("draft.gfa", gfa.replace("S\ttwo\t", "S\ttwo\tA"));
    scratch.refuses(&command, 1, &["segment two is not in draft.fa"]);
    scratch.write("other.fa", format!(">unread\n{unread}\n"));
    scratch.refuses(&["polish", "other.fa", "-f", "reads.fa"], 1, &["no read maps"]);
}

#[test]
fn any_contigs_are_scored_by_their_bases() {
    let (scratch, mut dice) = (Scratch::new(), Dice::new(3));
    let (repeat, plasmid) = (dice.bases(3000), dice.bases(5000));
    let genome = [dice.bases(20_000), repeat.clone(), dice.bases(19_000), repeat].concat();
    scratch.write("ref.fa", format!(">chromosome\n{genome}\n>plasmid\n{plasmid}\n"));
    let score = |contigs: String| {
        scratch.write("contigs", contigs);
        scratch.run(&["evaluate", "contigs", "--reference", "ref.fa", "--json", "-o", "score"]);
        let score = scratch.json("score");
        let figure = |key: &str| (1000.0 * score[key].as_f64().unwrap()).round() / 1000.0;
        ["misjoins", "identity", "covered", "duplicated"].map(figure)
    };
    // A circle may start anywhere, also within a repeat.
    let turned = other_strand(&[&genome[43_000..], &genome[..43_000]].concat());
    assert_eq!(score(format!("S\ta\t{turned}\nL\ta\t+\ta\t+\t0M\n")), [0.0, 1.0, 0.9, 0.0]);
    let inverted =
        [&genome[..5000], &other_strand(&genome[5000..12_000]), &genome[12_000..]].concat();
    assert_eq!(score(format!(">a\n{inverted}\n>b\n{}\n", plasmid.repeat(3))), [2.0, 1.0, 1.0, 0.2]);
    assert_eq!(
        score(format!(">a\n{}{}\n", &genome[..10_000], &genome[15_000..])),
        [1.0, 1.0, 0.8, 0.0]
    );
    assert_eq!(score(format!(">a circular=true\n{}\n", &genome[..15_000])), [1.0, 1.0, 0.3, 0.0]);
    assert_eq!(
        score(format!(">a\n{plasmid}\n>b role=alternate\n{plasmid}\n")),
        [0.0, 1.0, 0.1, 0.0]
    );
    let identity = score(format!(">a\n{}\n", dice.misread(&genome, 50)))[1];
    assert!((0.945..0.96).contains(&identity), "{identity}");

    let command = ["evaluate", "contigs", "--reference", "ref.fa", "--report", "score.html"];
    scratch.write("contigs", format!(">a\n{}\n", plasmid.repeat(3)));
    assert!(scratch.says(&command).contains("the contigs hold plasmid about 3.0 times"));
    assert!(scratch.read("score.html").contains("200.0%"));
    scratch.write("contigs", "S\ta\t*\tLN:i:5\n");
    scratch.refuses(&command, 1, &["line 1", "segment a has no bases"]);
    scratch.write("contigs", format!(">a\n{}\n", dice.bases(2000)));
    scratch.refuses(&command, 1, &["no contig aligns to ref.fa"]);
}

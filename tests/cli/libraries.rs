//! What real libraries hold beside their molecules: adapters, junk, unsplit reads and other DNA.

use serde_json::Value;

use crate::support::{Scratch, rows};
use crate::trial::{SHORT_READS, Trial, trials};

/// An overlapper that reports the matches between adapters.
const BARCODED: &str =
    "--adapter 110 --barcodes --junk-ends 0 --jitter 5 --min-overlap 100 --identity 0.985";

impl Trial {
    #[track_caller]
    fn is_right(&self, replicons: &[(&str, f64)]) {
        self.has_primaries(replicons);
        assert_eq!(self.summary["warnings"], serde_json::json!([]), "{}", self.context());
        assert_eq!(self.summary["verdict"], "complete", "{}", self.summary["findings"]);
    }
}

/// Simulates `ava.paf` and `reads.fa`.
fn simulated(library: &str) -> Scratch {
    let scratch = Scratch::new();
    let line = format!("simulate reads -o ava.paf --reads reads.fa --truth truth.paf {library}");
    scratch.run(&line.split_whitespace().collect::<Vec<_>>());
    scratch
}

/// The summary of their layout.
fn laid_out(scratch: &Scratch) -> Value {
    scratch.run(&["ava.paf", "-f", "reads.fa", "--summary", "run.json", "--unplaced", "rest.tsv"]);
    scratch.json("run.json")
}

/// The one warning of a summary.
#[track_caller]
fn warning(summary: &Value) -> &str {
    let [warning] = &summary["warnings"].as_array().unwrap()[..] else {
        panic!("not one warning: {}", summary["warnings"])
    };
    warning.as_str().unwrap()
}

fn edit_paf(scratch: &Scratch, edit: impl Fn(&str) -> Option<String>) {
    let paf: String =
        scratch.read("ava.paf").lines().filter_map(edit).map(|it| it + "\n").collect();
    scratch.write("ava.paf", paf);
}

#[test]
fn one_plasmid_is_one_circle_at_any_depth() {
    for (size, depth) in [(1500, 10), (1500, 100), (4000, 100), (2500, 600)] {
        trials(&format!("--replicon {size},whole --depth {depth} --adapter 40 --identity 0.98"))
            .for_each(|trial| trial.is_right(&[("circular", size.into())]));
    }
    trials(&format!("--replicon 1500,whole --depth 100 {BARCODED}"))
        .for_each(|trial| trial.is_right(&[("circular", 1500.0)]));
}

#[test]
fn a_deletion_derivative_is_a_circle_of_its_own() {
    let genome = "--replicon 9k,whole --strain 0,copies=0.25,del=1k --depth 100 --identity 0.985";
    for seed in 1..=2 {
        let summary = laid_out(&simulated(&format!("{genome} --seed {seed}")));
        let kb = |contig: &Value| (contig["length"].as_f64().unwrap() / 1000.0).round();
        assert_eq!(
            Vec::from_iter(summary["contigs"].as_array().unwrap().iter().map(kb)),
            [9.0, 8.0]
        );
    }
}

#[test]
fn barcodes_neither_merge_amplicons_nor_halve_their_depth() {
    let panel = "--replicon 1200,linear,whole,count=6 --depth 40";
    for trial in trials(&format!("{panel} {BARCODED}")) {
        trial.is_right(&[("linear", 1420.0); 6]);
        let depths = trial.contigs().iter().map(|contig| contig["depth"].as_f64().unwrap());
        assert!(depths.into_iter().all(|depth| depth > 36.0), "{}", trial.summary["contigs"]);
    }
}

#[test]
fn reads_that_run_on_through_an_adapter_join_nothing() {
    for shape in ["circular", "linear"] {
        let genome =
            format!("--replicon 50k,{shape} --replicon 40k,{shape} --replicon 4k,whole,copies=3");
        trials(&format!("{genome} {SHORT_READS} --unsplit 0.1 {BARCODED}"))
            .for_each(|trial| trial.is_right(&[(shape, 50e3), (shape, 40e3), ("circular", 4e3)]));
    }
}

#[test]
fn junk_makes_no_contig_and_joins_none() {
    let library = "--replicon 60k,linear,count=3 --junk-tails 0.2 --junk-reads 0.1 --identity 0.98 --missed 0";
    for trial in trials(library) {
        trial.is_right(&[("linear", 60e3); 3]);
        assert!(trial.summary["unplaced"]["low_complexity"].as_u64() > Some(40));
    }
    // Without a read's matches with itself, only its bases show junk.
    let scratch = simulated(library);
    edit_paf(&scratch, |line| {
        (line.split('\t').nth(5) != line.split('\t').next()).then(|| line.into())
    });
    let summary = laid_out(&scratch);
    assert!(summary["verdict"] == "complete" && summary["contigs"].as_array().unwrap().len() == 3);
    assert!(rows(&scratch.read("rest.tsv")).iter().any(|row| row["reason"] == "low_complexity"));
}

#[test]
fn reads_that_the_paf_never_names_have_no_place() {
    let scratch = simulated("--replicon 80k --depth 60");
    let is_named = |line: &str| [0, 5].iter().all(|&at| line.split('\t').nth(at) < Some("8"));
    edit_paf(&scratch, |line| is_named(line).then(|| line.into()));
    let (summary, reads) = (laid_out(&scratch), scratch.read("reads.fa").matches('>').count());
    let counts = format!("{} of {reads} reads have no place", summary["unplaced_reads"]);
    assert!(warning(&summary).starts_with(&counts) && warning(&summary).contains("flags"));
}

#[test]
fn dropped_seeds_are_named_only_where_they_break_a_contig() {
    for (depth, is_broken) in [(30, false), (4, true)] {
        let scratch = simulated(&format!("--replicon 300k --depth {depth} {SHORT_READS}"));
        edit_paf(&scratch, |line| {
            Some(format!("{line}\ttp:A:S\trl:i:{}", line.split('\t').nth(1)?))
        });
        let warnings = laid_out(&scratch)["warnings"].to_string();
        assert_eq!(warnings.contains("-U"), is_broken, "{warnings}");
    }
}

#[test]
fn many_chimeras_are_named_as_the_cause_of_breaks() {
    let genome = "--replicon 200k --repeat 30k,copies=3 --chimeras 0.3 --fold-backs 0.2";
    assert!(
        warning(&laid_out(&simulated(&format!("{genome} {SHORT_READS}")))).contains("chimeric")
    );
}

#[test]
fn tandem_copies_that_no_read_spans_are_named() {
    let genome = |unit| format!("--replicon 120k {SHORT_READS} --repeat {unit},copies=2,tandem");
    trials(&genome("15k"))
        .for_each(|trial| assert!(trial.warns("depth alone"), "{}", trial.context()));
    trials(&genome("1500")).for_each(|trial| trial.is_right(&[("circular", 120e3)]));
}

#[test]
fn a_shallow_contig_of_another_gc_content_is_foreign_and_a_plasmid_is_not() {
    let genome = "--replicon 150k --replicon 50k,linear,copies=0.25 --replicon 20k,copies=3";
    let scratch = simulated(&format!("{genome} --depth 48 {SHORT_READS}"));
    let (truth, mut reads) = (scratch.read("truth.paf"), String::new());
    for record in scratch.read("reads.fa").split('>').skip(1) {
        let (name, bases) = record.split_once('\n').unwrap();
        let is_main = truth.lines().any(|it| it.starts_with(name) && it.contains("replicon1"));
        let richer = |(at, base)| if !is_main && base == 'A' && at % 3 > 0 { 'G' } else { base };
        reads.extend(format!(">{name}\n").chars().chain(bases.char_indices().map(richer)));
    }
    scratch.write("reads.fa", reads);
    let summary = laid_out(&scratch);
    let [finding] = &summary["findings"].as_array().unwrap()[..] else { panic!("{summary}") };
    assert!(finding["kind"] == "foreign" && finding["contig"] == "ctg000002l", "{finding}");
}

#[test]
fn molecules_that_recombine_are_held_once() {
    // A circle, and the two halves that it falls into at its repeat.
    let genome = "--replicon 106k --repeat 3k,at=60k,at=103k --haplotype 0,del=43k@63k \
                  --haplotype 0,del=63k@0 --depth 60 --length-spread 0.6 --identity 0.985";
    for seed in [1, 3, 21, 55] {
        let summary = laid_out(&simulated(&format!("{genome} --seed {seed}")));
        let contigs = summary["contigs"].as_array().unwrap().iter();
        let primaries = contigs.filter(|contig| contig["role"] == "primary");
        let bases: u64 = primaries.map(|contig| contig["length"].as_u64().unwrap()).sum();
        assert!((100_000..125_000).contains(&bases), "seed {seed}: {}", summary["contigs"]);
        assert!(seed != 1 || warning(&summary).contains("recombine"));
    }
}

#[test]
fn clones_that_share_half_their_bases_are_not_fused() {
    let genome = "--replicon 97k --replicon 82k --repeat 47k,at=1:0,at=2:0 --depth 35";
    for seed in [1, 2, 5, 11, 17, 30] {
        let summary = laid_out(&simulated(&format!("{genome} --length-spread 0.6 --seed {seed}")));
        assert!(summary["contigs"][0]["length"].as_u64() < Some(116_000), "seed {seed}");
    }
}

#[test]
fn one_chimera_of_two_neighbouring_pieces_is_no_plasmid() {
    Trial::new(
        "--replicon 141640,linear --replicon 126084 --repeat 3688,copies=3,inverted,divergence=0.01 \
         --depth 20 --read-length 5729 --identity 0.97 --chimeras 0.01 --length-error 0.005 --seed 61653"
            .into(),
    )
    .is_whole(&[("linear", 141_640.0), ("circular", 126_084.0)]);
}

#[test]
fn a_segment_is_not_lost_to_its_defective_genomes() {
    let genome = "--replicon 2000,linear --strain 0,del=1400@300,copies=4 \
                  --strain 0,del=1000@600,copies=4 --depth 4 --read-length 1500";
    let reads = "--identity 0.97 --min-overlap 100 --jitter 5 --junk-ends 0 --max-indel 2000";
    let summary = laid_out(&simulated(&format!("{genome} {reads} --seed 3")));
    assert!(summary["contigs"][0]["length"].as_u64() > Some(1900), "{}", summary["contigs"]);
}

#[test]
fn amplicons_are_named_where_tiles_fall_apart_and_not_among_short_reads() {
    let names_them =
        |library| laid_out(&simulated(library))["warnings"].to_string().contains("tiled");
    assert!(names_them(
        "--replicon 9600,tiles=1200:1050,count=2 --min-overlap 80 --jitter 5 --junk-ends 0"
    ));
    assert!(!names_them(
        "--replicon 300k --read-length 400 --length-spread 0.05 --depth 8 --min-overlap 100"
    ));
    assert!(!names_them(
        "--replicon 200k --read-length 400 --length-spread 0.1 --depth 12 --min-overlap 100 \
         --jitter 10 --junk-ends 10 --seed 2"
    ));
}

#[test]
fn two_versions_of_an_amplicon_on_one_contig_are_a_finding() {
    let library =
        "--replicon 1500,linear,whole --strain 0.03,copies=0.3 --depth 40 --identity 0.995";
    for seed in [1, 4] {
        let findings =
            Trial::new(format!("{library} --seed {seed}")).summary["findings"].to_string();
        assert!(findings.contains("may mix two molecules"), "{findings}");
    }
}

#[test]
fn a_chromosome_keeps_to_itself_where_a_rare_variant_branches_off() {
    let genome = "--replicon 150k --strain 0,copies=0.2,inv=30k@50k,ins=25k@110k --depth 40";
    let trial = Trial::new(format!("{genome} --identity 0.985 --read-length 5k --seed 3"));
    let length = trial.contigs()[0]["length"].as_i64().unwrap();
    assert!((length - 150_000).abs() < 2000, "{}", trial.context());
}

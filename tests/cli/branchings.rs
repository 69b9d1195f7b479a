//! Each kind of branching, and the alternate contigs that bubbles leave.

use crate::trial::{SHORT_READS, Trial, trials};

const DIPLOID: &str = "--replicon 400k,linear --identity 0.985 --depth 40";

/// The haplotypes' own edits are no misjoins.
fn diploids(edits: &str, flags: &str) -> impl Iterator<Item = Trial> {
    (1..=2).map(move |seed| {
        let genome = format!("{DIPLOID} {SHORT_READS} --haplotype 0.001,{edits} --seed {seed}");
        Trial::with(genome, &format!("--max-insertion 100000 {flags}"))
    })
}

#[test]
fn haplotypes_that_differ_only_in_bases_are_one_contig() {
    let genome = format!("{DIPLOID} --haplotype 0.001");
    trials(&genome).for_each(|trial| trial.is_whole(&[("linear", 400e3)]));
}

#[test]
fn a_bubble_of_any_length_leaves_an_alternate_of_its_own_stretch() {
    for length in [15_000, 80_000] {
        for trial in diploids(&format!("swap={length}@150k"), "") {
            trial.has_primaries(&[("linear", 400e3)]);
            let (alternate, context) = (trial.with_role("alternate")[0], trial.context());
            assert!(trial.met("bubbles") >= 1 && trial.met("crossings") == 0, "{context}");
            assert_eq!(alternate["ends"], serde_json::json!(["bubble", "bubble"]));
            let stretch = &alternate["alternate_of"];
            let [start, end] = ["start", "end"].map(|key| stretch[key].as_u64().unwrap());
            let holds = |from: u64| {
                (from - 15_000..from).contains(&start)
                    && (from + length..from + length + 15_000).contains(&end)
            };
            assert!(holds(150_000) || holds(250_000 - length), "{stretch} in {context}");
            let name = alternate["name"].as_str().unwrap();
            assert_eq!(trial.gfa_lines(&format!("C\tctg000001l\t+\t{name}")), 1);
            let mut rows = trial.table.iter();
            assert!(rows.all(|row| (row["role"] == "primary") == (row["contig"] == "ctg000001l")));
        }
    }
}

#[test]
fn a_bubble_on_a_circle_does_not_open_it() {
    let genome =
        format!("--replicon 300k --identity 0.985 {SHORT_READS} --haplotype 0.001,swap=30k");
    for seed in 1..=4 {
        Trial::with(format!("{genome} --seed {seed}"), "--max-insertion 100000")
            .has_primaries(&[("circular", 300e3)]);
    }
}

#[test]
fn insertions_and_deletions_do_not_break_the_primary_contig() {
    for edits in
        ["ins=8k@100k,del=8k@250k", "ins=2k@90k,del=900@200k,inv=3k@300k", "indels=15,longest=4k"]
    {
        diploids(edits, "").for_each(|trial| trial.has_primaries(&[("linear", 400e3)]));
    }
}

#[test]
fn two_bubbles_with_little_between_them_are_no_crossing() {
    for trial in diploids("swap=40k@100k,swap=40k@155k", "") {
        trial.has_primaries(&[("linear", 400e3)]);
        assert!(trial.met("bubbles") >= 2, "{}", trial.context());
    }
}

#[test]
fn primary_only_leaves_alternates_out_of_the_sequences_but_not_the_table() {
    let genome = format!("{DIPLOID} {SHORT_READS} --haplotype 0.001,swap=30k --reads reads.fa");
    for (flag, is_there) in [("", true), ("--primary-only", false)] {
        let flags = format!("--max-insertion 100000 -f reads.fa --fasta asm.fa {flag}");
        let trial = Trial::with(genome.clone(), &flags);
        assert_eq!(trial.scratch.read("asm.fa").contains(" role=alternate "), is_there);
        assert_eq!(trial.gfa_lines("S\t") > 1, is_there);
        assert_eq!(trial.gfa_lines("C\t") > 0, is_there);
        assert!(trial.table.iter().any(|row| row["role"] == "alternate"));
    }
}

#[test]
fn a_rare_haplotype_that_runs_out_is_a_tip() {
    let genome = format!("{DIPLOID} {SHORT_READS} --haplotype 0.001,copies=0.08,ins=150k@200k");
    let met = (1..=4).map(|seed| {
        let trial = Trial::with(format!("{genome} --seed {seed}"), "--max-insertion 200000");
        assert!(trial.contigs()[0]["length"].as_u64().unwrap() > 390_000, "{}", trial.context());
        trial.met("tips")
    });
    assert!(met.sum::<u64>() > 0);
}

#[test]
fn links_between_copies_that_reads_span_are_strays() {
    let met = trials("--replicon 1M --repeat 7k,copies=30 --length-spread 0.6").map(|trial| {
        trial.is_whole(&[("circular", 1e6)]);
        trial.met("strays")
    });
    assert!(met.sum::<u64>() > 0);
}

#[test]
fn a_thin_place_is_joined_where_it_is_the_only_way() {
    let genome = "--replicon 1M,linear --depth 9 --missed 0.2";
    assert!(trials(genome).map(|trial| trial.met("only_ways")).sum::<u64>() > 0);
}

#[test]
fn a_crossing_is_left_open_and_counted() {
    let genome = format!("--replicon 120k,linear,count=2 {SHORT_READS} --repeat 25k,shared");
    for trial in trials(&genome) {
        assert_eq!((trial.contigs().len(), trial.met("crossings")), (5, 2), "{}", trial.context());
        assert!(trial.with_role("alternate").is_empty() && trial.warns("repeats that no read"));
    }
}

#[test]
fn two_repeats_that_two_places_share_are_no_bubble() {
    let genome = format!(
        "--replicon 300k,linear,count=2 {SHORT_READS} \
         --repeat 20k,at=100k,at=2:100k --repeat 20k,at=150k,at=2:160k"
    );
    for trial in trials(&genome) {
        assert!(trial.with_role("alternate").is_empty(), "{}", trial.context());
        assert_eq!(trial.contigs().len(), 8, "{}", trial.context());
    }
}

#[test]
fn a_shallower_strain_keeps_its_own_reads() {
    let genome = "--replicon 500k --strain 0.02,copies=0.7 --identity 0.97 --depth 15";
    for seed in [0, 3, 5, 8] {
        Trial::new(format!("{genome} --seed {seed}")).has_primaries(&[("circular", 500e3); 2]);
    }
}

/// Lengths that vary widely leave whole stretches to one or two reads.
#[test]
fn a_branch_of_few_long_reads_counts_by_its_bases() {
    let haplotype = |divergence| format!("--haplotype {divergence},indels=10,longest=2500");
    let cases = [
        // It is the start of a chromosome.
        (
            "--replicon 452017 --replicon 263281 --replicon 161604,linear \
             --repeat 3759,copies=3,shared,divergence=0.01 --repeat 3664,copies=3,shared,divergence=0.01 \
             --repeat 10540,copies=3,shared,divergence=0.01 --depth 37 --read-length 18029 \
             --length-spread 0.8 --identity 0.998 --length-error 0.02 --seed 60009",
            haplotype(0.004),
            vec![("circular", 452e3), ("circular", 263e3), ("linear", 162e3)],
        ),
        // It leads out of a repeat, and is no tip.
        (
            "--replicon 7995225,linear --replicon 3449373,linear --replicon 3015277,linear \
             --repeat 116339,copies=3,inverted,divergence=0.002 --depth 40 --read-length 230912 \
             --identity 0.998 --chimeras 0.03 --fold-backs 0.01 --length-error 0.02 --seed 61220",
            haplotype(0.001),
            vec![("linear", 7995e3), ("linear", 3449e3), ("linear", 3015e3)],
        ),
        // It is the other haplotype's end, which an insertion makes a little longer.
        (
            "--replicon 457766,linear --repeat 2248,copies=3,direct,divergence=0.04 \
             --repeat 868,copies=2,inverted,divergence=0.002 --depth 54 --read-length 7471 \
             --length-spread 0.8 --identity 0.92 --length-error 0.005 --seed 31198",
            haplotype(0.001),
            vec![("linear", 458e3)],
        ),
        // The only link to it passes from one haplotype to the other.
        (
            "--replicon 191715,linear --repeat 1188,copies=3,inverted \
             --repeat 1045,copies=3,tandem,divergence=0.01 --depth 141 --read-length 6006 \
             --length-spread 0.8 --identity 0.985 --chimeras 0.03 --length-error 0.02 --seed 201732",
            haplotype(0.004),
            vec![("linear", 192e3)],
        ),
    ];
    for (genome, haplotype, replicons) in cases {
        Trial::with(format!("{genome} {haplotype}"), "--max-insertion 30000")
            .has_primaries(&replicons);
    }
}

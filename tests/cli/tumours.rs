//! `duplications` on whole cells: chromosomes, normal homologues, normal cells and junctions.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Scratch, rows};

/// The reference has two chromosomes of this many bins of 1 kb.
const BINS: usize = 60;
const SOLVE: &str = "duplications matrix --bins bed --junctions - -o chains";

type Chain = Vec<usize>;

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// Stretches from a first bin to a last one, which may be the lower.
fn chain(stretches: &[(usize, usize)]) -> Chain {
    let bins = |&(first, last): &(usize, usize)| -> Chain {
        if first <= last { (first..=last).collect() } else { (last..=first).rev().collect() }
    };
    stretches.iter().flat_map(bins).collect()
}

fn normal() -> [Chain; 2] {
    [(0..BINS).collect(), (BINS..2 * BINS).collect()]
}

/// Counts from cells of which the share `purity` have `derived` in the place of one homologue of each
/// chromosome. Contacts within a domain of 11 bins are `domains` times the others.
fn sample(derived: &[Chain], purity: f64, domains: f64) -> Scratch {
    let normal = normal();
    let molecules = normal.iter().map(|chain| (chain, 2.0 - purity));
    let mut rates = vec![[1.0; 2 * BINS]; 2 * BINS];
    for (chain, copies) in molecules.chain(derived.iter().map(|chain| (chain, purity))) {
        for (k, &i) in chain.iter().enumerate() {
            for (l, &j) in chain.iter().enumerate().skip(k + 1) {
                let factor = if k / 11 == l / 11 { domains } else { 1.0 };
                rates[i.min(j)][i.max(j)] += copies * factor * 400.0 / (l - k) as f64;
            }
        }
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let line = |(i, j): (usize, usize)| {
        format!("{i}\t{j}\t{}\n", Poisson::<f64>::new(rates[i][j]).unwrap().sample(&mut random))
    };
    let pairs = (0..2 * BINS).flat_map(|i| (i + 1..2 * BINS).map(move |j| (i, j)));
    let bin =
        |k| format!("chr{}\t{}\t{}\t{k}\n", k / BINS + 1, k % BINS * 1000, (k % BINS + 1) * 1000);
    let scratch = Scratch::new();
    scratch.write("matrix", pairs.map(line).collect::<String>());
    scratch.write("bed", (0..2 * BINS).map(bin).collect::<String>());
    scratch
}

/// Each junction as its two bins with their strands, such as `19+ 35-`.
fn junctions(scratch: &Scratch, flags: &str) -> Vec<String> {
    let bedpe = scratch.run(&words(&format!("{SOLVE} {flags}")));
    let junction = |row: &crate::support::Row| {
        assert!(row["score"].parse::<f64>().unwrap() >= 12.0);
        let end = |k: u8| {
            let [chrom, start, strand] =
                ["chrom", "start", "strand"].map(|c| &row[&format!("{c}{k}")]);
            let bin = start.parse::<usize>().unwrap() / 1000 + BINS * usize::from(chrom == "chr2");
            format!("{bin}{strand}")
        };
        format!("{} {}", end(1), end(2))
    };
    rows(bedpe.strip_prefix('#').unwrap()).iter().map(junction).collect()
}

fn chains(scratch: &Scratch) -> Vec<Chain> {
    let table = rows(&scratch.read("chains"));
    let chains = table.chunk_by(|a, b| a["chain"] == b["chain"]);
    chains.map(|chain| chain.iter().map(|row| row["bin"].parse().unwrap()).collect()).collect()
}

#[test]
fn normal_chromosomes_stay_apart_and_have_no_junctions() {
    let [first, second] = normal();
    for domains in [1.0, 2.0] {
        let scratch = sample(&normal(), 1.0, domains);
        assert_eq!(junctions(&scratch, "--rounds 2"), [""; 0]);
        assert_eq!(chains(&scratch), [&first[..], &first, &second, &second], "{domains}");
    }
}

#[test]
fn each_kind_of_junction_has_its_strands_among_normal_cells() {
    let second = (60, 119);
    let events: [([&[_]; 2], &[_]); 5] = [
        ([&[(0, 19), (35, 59)], &[second]], &["19+ 35-"]),
        ([&[(0, 34), (20, 59)], &[second]], &["20- 34+"]),
        ([&[(0, 19), (39, 20), (40, 59)], &[second]], &["19+ 39+", "20- 40-"]),
        ([&[(0, 44), (24, 10), (45, 59)], &[second]], &["10- 45-", "24+ 44+"]),
        ([&[(0, 29), (85, 119)], &[(60, 84), (30, 59)]], &["29+ 85-", "30- 84+"]),
    ];
    for (derived, expected) in events {
        for purity in [1.0, 0.6] {
            let scratch = sample(&derived.map(chain), purity, 2.0);
            assert_eq!(junctions(&scratch, &format!("--purity {purity}")), expected, "{purity}");
            assert_eq!(chains(&scratch).len(), 4, "{expected:?} at {purity}");
        }
    }
}

#[test]
fn purity_restores_the_copy_numbers_that_normal_cells_dilute() {
    let derived = [chain(&[(0, 34), (20, 34), (20, 59)]), chain(&[(60, 119)])];
    for domains in [1.0, 2.0] {
        let scratch = sample(&derived, 0.5, domains);
        let copies = |flags| {
            assert_eq!(junctions(&scratch, flags), ["20- 34+"]);
            chains(&scratch).concat().iter().filter(|&&bin| bin == 27).count()
        };
        assert_eq!([copies("--rounds 2"), copies("--rounds 2 --purity 0.5")], [3, 4], "{domains}");
    }
}

#[test]
fn copy_numbers_that_the_contacts_do_not_bear_out_make_no_junction() {
    let scratch = sample(&normal(), 1.0, 2.0);
    scratch.write("changed.bed", "chr1\t20000\t35000\t3\n");
    assert_eq!(junctions(&scratch, "--counts changed.bed"), [""; 0]);
    assert_eq!(chains(&scratch).concat().len(), 4 * BINS + 15);
}

#[test]
fn a_repeat_in_one_bin_is_no_junction() {
    let scratch = sample(&normal(), 1.0, 2.0);
    let raised = |line: &str| match line.rsplit_once('\t').unwrap().0 {
        pair @ ("30\t88" | "30\t89" | "30\t90") => format!("{pair}\t500\n"),
        _ => format!("{line}\n"),
    };
    scratch.write("matrix", scratch.read("matrix").lines().map(raised).collect::<String>());
    assert_eq!(junctions(&scratch, ""), [""; 0]);
    assert_eq!(chains(&scratch).len(), 4);
}

#[test]
fn seeds_and_threads_change_no_junction() {
    let derived = [chain(&[(0, 44), (24, 10), (45, 59)]), chain(&[(60, 79), (95, 119)])];
    let scratch = sample(&derived, 0.7, 2.0);
    let run = |flags| scratch.run(&words(&format!("{SOLVE} --purity 0.7 {flags}")));
    let files = BTreeSet::from(["-t 1", "-t 3 --seed 1", "--seed 2"].map(run));
    assert_eq!(files.iter().map(|file| file.lines().count()).collect::<Vec<_>>(), [4]);
}

#[test]
fn mistakes_about_purity_and_junctions_are_named() {
    let scratch = sample(&normal(), 1.0, 1.0);
    let bin = |k| format!("chr1\t{k}\t{}\t{}\n", k + 1, k * 37 % (2 * BINS));
    scratch.write("other", (0..2 * BINS).map(bin).collect::<String>());
    let cases: [(_, _, &[_]); 6] = [
        ("--purity 60", 2, &["--purity", "0.6"]),
        ("--purity 0", 2, &["--purity"]),
        ("--purity NaN", 2, &["--purity"]),
        ("--purity 0.5 --method ubi", 2, &["--method", "--purity"]),
        ("--junctions j", 2, &["--bins"]),
        ("--bins other --purity 0.5", 1, &["do not fall", "--bins"]),
    ];
    for (flags, status, message) in cases {
        scratch.refuses(&words(&format!("duplications matrix {flags}")), status, message);
    }
}

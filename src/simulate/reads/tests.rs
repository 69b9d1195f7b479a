use std::collections::{BTreeSet, HashMap};

use super::*;
use crate::overlap::Strand;

/// Flawless reads and a flawless overlapper.
fn exact(replicons: Vec<Replicon>, read_length: u32, seed: u64) -> Options {
    Options {
        replicons,
        repeats: Vec::new(),
        human_repeats: false,
        haplotypes: Vec::new(),
        strains: Vec::new(),
        depth: 4.0,
        read_length,
        length_spread: 0.4,
        laps: 1.0,
        chimeras: 0.0,
        fold_backs: 0.0,
        adapter: 0,
        barcodes: false,
        unsplit: 0.0,
        junk_tails: 0.0,
        junk_reads: 0.0,
        junk_ends: 0,
        length_error: 0.0,
        accuracy: Accuracy::MatchShare(1.0),
        biased_errors: false,
        jitter: 0,
        missed: 0.0,
        min_overlap: 1,
        max_indel: 0,
        kmer: 15,
        seed,
    }
}

fn site(replicon: usize, position: i64, strand: Strand) -> Site {
    Site { replicon, position, strand }
}

fn edit(kind: EditKind, length: u32, position: i64) -> Edit {
    Edit { kind, length, site: Some(site(0, position, Strand::Forward)) }
}

/// A tiny genome with a little of everything.
fn tangled(seed: u64) -> Options {
    let replicons = vec![
        Replicon::new(200, Form::Linear),
        Replicon::new(25, Form::Circular),
        Replicon::new(30, Form::Hairpin),
        Replicon::new(30, Form::Permuted { redundancy: 5 }),
    ];
    let inverted = vec![site(0, 10, Strand::Forward), site(0, 40, Strand::Reverse)];
    let shared = vec![site(0, 70, Strand::Forward), site(1, 0, Strand::Reverse)];
    let tandem = Repeat { copies: 3, arrangement: Arrangement::Tandem, ..Repeat::new(7, vec![]) };
    let edits = vec![
        edit(EditKind::Inversion, 30, 20),
        edit(EditKind::Insertion, 12, 90),
        edit(EditKind::Deletion, 9, 120),
        edit(EditKind::Replacement, 5, 150),
    ];
    Options {
        repeats: vec![Repeat::new(20, inverted), Repeat::new(9, shared), tandem],
        haplotypes: vec![Relative { edits, ..Relative::new(0.0) }],
        laps: 2.5,
        chimeras: 0.2,
        fold_backs: 0.2,
        junk_ends: 3,
        ..exact(replicons, 40, seed)
    }
}

fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// A line of PAF.
struct Line<'a> {
    names: [&'a str; 2],
    sizes: [usize; 2],
    ranges: [Range<usize>; 2],
    reverse: bool,
    share: f64,
}

fn parsed(paf: &str) -> impl Iterator<Item = Line<'_>> {
    paf.lines().map(|line| {
        let cells: Vec<_> = line.split('\t').collect();
        let number = |column: usize| cells[column].parse::<usize>().unwrap();
        Line {
            names: [cells[0], cells[5]],
            sizes: [number(1), number(6)],
            ranges: [number(2)..number(3), number(7)..number(8)],
            reverse: cells[4] == "-",
            share: number(9) as f64 / number(10) as f64,
        }
    })
}

fn records(fasta: &str) -> HashMap<&str, &str> {
    fasta.split('>').filter_map(|record| record.trim_end().split_once('\n')).collect()
}

/// The two stretches that a line aligns, on one strand. A target may be passed round.
fn aligned(line: &Line, sequences: &HashMap<&str, &str>) -> [Vec<u8>; 2] {
    let [query, mut target] = [0, 1].map(|side| {
        let letters = sequences[line.names[side]].as_bytes();
        assert_eq!(letters.len(), line.sizes[side]);
        line.ranges[side].clone().map(|at| letters[at % letters.len()]).collect::<Vec<_>>()
    });
    if line.reverse {
        target = bio::alphabets::dna::revcomp(target);
    }
    [query, target]
}

/// The read spelt in an alphabet with a letter for each base of each source; 0 is junk, and
/// negation complements.
fn spelt(simulation: &Simulation, read: &Read) -> Vec<i64> {
    let mut letters = vec![0; read.length as usize];
    for piece in simulation.sample.pieces(read, &simulation.genome) {
        let sign = if piece.strand.is_reverse() { -1 } else { 1 };
        let own = &mut letters[piece.at as usize..piece.end() as usize];
        for (letter, number) in own.iter_mut().zip(1..) {
            *letter = sign * (piece.source as i64 * 1000 + piece.from + number);
        }
        own.sort_unstable();
    }
    letters
}

/// Every maximal run of equal letters, as its start on each read and its length.
fn runs(query: &[i64], target: &[i64], strand: Strand) -> Vec<(i64, i64, i64)> {
    let step = if strand.is_reverse() { -1 } else { 1 };
    let equal = |x: i64, y: i64| {
        let pair = query.get(x as usize).zip(target.get(y as usize));
        pair.is_some_and(|(&ours, &theirs)| ours != 0 && ours == step * theirs)
    };
    let all = (0..query.len() as i64).flat_map(|x| (0..target.len() as i64).map(move |y| (x, y)));
    let starts = all.filter(|&(x, y)| equal(x, y) && !equal(x - 1, y - step));
    let measured = starts.map(|(x, y)| {
        let len = (0..).take_while(|n| equal(x + n, y + step * n)).count() as i64;
        (x, y.min(y + step * (len - 1)), len)
    });
    measured.collect()
}

#[test]
fn the_overlaps_are_the_maximal_runs_of_equal_bases() {
    let columns = |read: &Read, start: i64, len: i64| {
        format!("{:016x}\t{}\t{start}\t{}", read.name, read.length, start + len)
    };
    for seed in 0..8 {
        let simulation = Simulation::new(tangled(seed)).unwrap();
        let (reads, mut expected) = (&simulation.sample.reads, BTreeSet::new());
        for (index, query) in reads.iter().enumerate() {
            for target in &reads[index..] {
                let [ours, theirs] = [query, target].map(|read| spelt(&simulation, read));
                for strand in [Strand::Forward, Strand::Reverse] {
                    for (x, y, len) in runs(&ours, &theirs, strand) {
                        if query.name != target.name || x < y || (x == y && strand.is_reverse()) {
                            let (query, target) = (columns(query, x, len), columns(target, y, len));
                            expected
                                .insert(format!("{query}\t{strand}\t{target}\t{len}\t{len}\t0"));
                        }
                    }
                }
            }
        }
        let paf = written(|out| simulation.write_overlaps(out));
        let mut found: Vec<_> = paf.lines().collect();
        found.sort_unstable();
        assert!(found.len() > 100);
        assert_eq!(found, Vec::from_iter(expected));
    }
}

#[test]
fn overlaps_and_truth_align_equal_bases() {
    for seed in 0..8 {
        let simulation = Simulation::new(tangled(seed)).unwrap();
        let fasta = written(|out| simulation.write_reads(out).and(simulation.write_reference(out)));
        let paf = written(|out| simulation.write_overlaps(out).and(simulation.write_truth(out)));
        let sequences = records(&fasta);
        for line in parsed(&paf) {
            let [query, target] = aligned(&line, &sequences);
            assert_eq!(query, target, "seed {seed}");
        }
    }
}

#[test]
fn the_share_of_matches_follows_the_bases() {
    let replicons = vec![Replicon { whole: true, ..Replicon::new(4000, Form::Linear) }];
    let strains = vec![Relative::new(0.04)];
    let accuracy = Accuracy::Identity(0.98);
    let options = Options { strains, accuracy, depth: 6.0, ..exact(replicons, 4000, 1) };
    let simulation = Simulation::new(options).unwrap();
    let fasta = written(|out| simulation.write_reads(out));
    let paf = written(|out| simulation.write_overlaps(out));
    let (sequences, mut shares) = (records(&fasta), Vec::new());
    for line in parsed(&paf) {
        let [query, target] = aligned(&line, &sequences);
        let runs: BTreeSet<_> = target.windows(15).collect();
        let mut seeded = vec![false; query.len()];
        for (at, _) in query.windows(15).enumerate().filter(|(_, run)| runs.contains(run)) {
            seeded[at..at + 15].fill(true);
        }
        let share = seeded.iter().filter(|&&it| it).count() as f64 / query.len() as f64;
        assert!((share - line.share).abs() < 0.15, "{share} in the bases, {} in PAF", line.share);
        shares.push(line.share);
    }
    // The 36 pairs between the strains match worse than the 30 within one.
    shares.sort_by(f64::total_cmp);
    assert!(shares.len() == 66 && shares[18] < 0.67 && shares[51] > 0.8, "{shares:?}");
}

#[test]
fn only_a_long_indel_splits_an_overlap() {
    for (kind, length, lines) in [
        (EditKind::Insertion, 400, 1),
        (EditKind::Deletion, 400, 1),
        (EditKind::Replacement, 2000, 1),
        (EditKind::Insertion, 600, 2),
        (EditKind::Deletion, 600, 2),
        (EditKind::Inversion, 6000, 3),
    ] {
        let replicons = vec![Replicon { whole: true, ..Replicon::new(20_000, Form::Linear) }];
        let haplotypes =
            vec![Relative { edits: vec![edit(kind, length, 9000)], ..Relative::new(0.0) }];
        for seed in 0..4 {
            let plain = exact(replicons.clone(), 1000, seed);
            let options =
                Options { haplotypes: haplotypes.clone(), depth: 2.0, max_indel: 500, ..plain };
            let simulation = Simulation::new(options).unwrap();
            let paf = written(|out| simulation.write_overlaps(out));
            assert_eq!((simulation.reads(), paf.lines().count()), (2, lines), "{kind:?} {length}");
        }
    }
}

#[test]
fn each_form_puts_the_ends_of_reads_where_its_molecules_have_them() {
    let starts = |form, amplicons| {
        let replicon = Replicon { whole: true, amplicons, ..Replicon::new(1000, form) };
        let options = Options { depth: 40.0, ..exact(vec![replicon], 300, 1) };
        let truth = written(|out| Simulation::new(options).unwrap().write_truth(out));
        let places = parsed(&truth).map(|line| (line.ranges[1].start, line.ranges[1].len()));
        Vec::from_iter(places.collect::<BTreeSet<_>>())
    };
    assert_eq!(starts(Form::Cut { site: 70, share: 1.0 }, vec![]), [(70, 1000)]);
    let amplicon = Amplicon { range: 200..500, copies: 2.0 };
    assert_eq!(starts(Form::Linear, vec![amplicon]), [(0, 1000), (200, 300)]);
    let tiles = starts(Form::Tiled { length: 400, step: 350 }, vec![]);
    assert_eq!(tiles, [(0, 400), (350, 400), (600, 400)]);
    let permuted = starts(Form::Permuted { redundancy: 50 }, vec![]);
    assert!(permuted.len() > 30 && permuted.iter().all(|&(_, len)| len == 1050));
    let turning = starts(Form::Hairpin, vec![]);
    assert!(turning.iter().all(|&(start, len)| start == 0 || start + len == 1000));
}

#[test]
fn human_repeats_take_their_share_of_the_genome() {
    let replicons = vec![Replicon::new(20_000_000, Form::Linear); 2];
    let options = Options { human_repeats: true, ..exact(replicons, 1000, 1) };
    for sequence in &Genome::new(&options, &mut generator(1, 0)).unwrap().sequences[..2] {
        let copies = sequence.tiling.pieces().iter().filter(|piece| piece.source >= 2);
        let share = copies.map(|piece| piece.len).sum::<i64>() as f64 / 2e7;
        assert!((0.05..0.11).contains(&share), "{share}");
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let refusal = |change: fn(&mut Options)| {
        let mut options = tangled(0);
        change(&mut options);
        Simulation::new(options).err().unwrap().to_string()
    };
    assert!(refusal(|it| it.repeats[2].copies = 30).contains("repeat 3 does not fit"));
    assert!(refusal(|it| it.haplotypes[0].edits[0].length = 80).contains("does not fit"));
    assert!(refusal(|it| it.haplotypes[0].of = vec![7]).contains("replicon 8"));
    assert!(refusal(|it| it.haplotypes[0].of = vec![1]).contains("edit in replicon 1"));
}

//! Layouts made from a known truth, with and without planted faults.

use std::ops::Range;

use rand::RngExt;

use super::*;
use crate::overlap::{Span, Strand};
use crate::random::generator;
use crate::seriation::Shape::{self, Circular, Linear};

const GENOME: u64 = 400_000;
const READ: u64 = 8000;
/// Read `i` starts at `i * STEP`: a depth of 20.
const STEP: u64 = 400;
const READS: u64 = GENOME / STEP;

/// Two references of one shape. Reads `0..READS` tile the first, and the next as many the second.
fn truth(shape: Shape) -> Truth {
    let mut builder = TruthBuilder::default();
    let mut random = generator(1, 0);
    for name in ["chr1", "chr2"] {
        let reference = builder.add_reference(name, GENOME, Linear).unwrap();
        for index in 0..READS {
            let start = index * STEP + random.random_range(0..STEP / 2);
            let alignment = Alignment {
                on_read: Span { start: 0, end: READ as u32 },
                read_length: READ as u32,
                reference,
                start,
                end: start + READ,
                strand: Strand::from_reverse(index % 3 == 0),
                mapq: 60,
            };
            if shape == Circular || alignment.end <= GENOME {
                let read = reference as u64 * READS + index;
                builder.add(&read.to_string(), Ok(alignment)).unwrap();
            }
        }
    }
    builder.finish("truth", &TruthOptions::default()).unwrap()
}

fn laid(read: u64, start: u64, flipped: bool) -> LaidRead {
    LaidRead {
        name: read.to_string().into(),
        strand: Strand::from_reverse((read % READS).is_multiple_of(3) != flipped),
        start,
        end: start + READ,
        used: Span { start: 0, end: READ as u32 },
        reused: false,
    }
}

/// A contig of runs of reads, one after another; a run marked `true` goes backwards.
fn contig(shape: Shape, runs: &[(Range<u64>, bool)]) -> LaidContig {
    let reads = runs.iter().flat_map(|(run, flipped)| {
        run.clone().map(move |i| (if *flipped { run.start + run.end - 1 - i } else { i }, *flipped))
    });
    let reads = reads.zip(0..).map(|((read, flipped), rank)| laid(read, rank * STEP, flipped));
    LaidContig { name: "ctg".into(), shape, role: Role::Primary, reads: reads.collect() }
}

fn score(contig: LaidContig, reference: Shape) -> Evaluation {
    evaluate(&Assembly { contigs: vec![contig] }, &truth(reference)).unwrap()
}

/// Each misjoin's kind, and how many reads precede it.
fn joins(score: &Evaluation) -> Vec<(MisjoinKind, u64)> {
    let reads_before = |join: &Misjoin| (join.position + STEP).saturating_sub(READ / 2) / STEP;
    score.per_contig[0].misjoins.iter().map(|join| (join.kind, reads_before(join))).collect()
}

#[test]
fn a_circle_is_perfect_from_any_start_in_either_direction() {
    for runs in [[(300..READS, false), (0..300, false)], [(0..700, true), (700..READS, true)]] {
        let score = score(contig(Circular, &runs), Circular);
        assert_eq!((score.kendall_tau, score.misjoins, score.nga50), (1.0, 0, GENOME));
        assert_eq!((score.reference_covered, score.reads_placed), (0.5, 0.5));
    }
}

#[test]
fn a_line_may_cross_the_origin_of_a_circular_reference_only() {
    let across = contig(Linear, &[(700..READS, false), (0..300, false)]);
    let on_circle = score(across.clone(), Circular);
    assert_eq!((on_circle.kendall_tau, on_circle.misjoins), (1.0, 0));
    let on_line = score(across, Linear);
    assert_eq!(on_line.misjoins, 1);
    assert!(on_line.kendall_tau < 0.1);
}

#[test]
fn an_inversion_has_two_misjoins_even_when_it_is_two_reads_long() {
    for end in [440, 700] {
        let runs = [(0..400, false), (400..end, true), (end..900, false)];
        let score = score(contig(Linear, &runs), Linear);
        assert_eq!(joins(&score), [(MisjoinKind::Inversion, 400), (MisjoinKind::Inversion, end)]);
        let first = &score.per_contig[0].misjoins[0];
        assert!(first.from.position.abs_diff(400 * STEP + READ / 2) < STEP);
        assert!(first.to.position.abs_diff(end * STEP + READ / 2) < STEP);
    }
}

#[test]
fn a_skipped_stretch_and_a_change_of_chromosome_are_misjoins() {
    let runs = [(0..400, false), (420..800, false), (READS..READS + 100, false)];
    let score = score(contig(Linear, &runs), Linear);
    assert_eq!(joins(&score), [(MisjoinKind::Relocation, 400), (MisjoinKind::Translocation, 780)]);
    assert_eq!(score.kendall_tau, (780.0 * 779.0) / (880.0 * 879.0));
}

#[test]
fn a_circle_that_lacks_a_part_is_falsely_closed() {
    let score = score(contig(Circular, &[(0..900, false)]), Circular);
    assert_eq!(joins(&score), [(MisjoinKind::Relocation, 0)]);
}

#[test]
fn reads_in_the_wrong_copy_of_a_repeat_are_strays_however_many() {
    let mut sound = contig(Linear, &[(0..900, false)]);
    for place in [0, 100_000, 896 * STEP] {
        let from_other_copy = (0..40).map(|i| laid(READS + i / 8, place + i / 8 * STEP + 1, false));
        sound.reads.extend(from_other_copy);
    }
    sound.reads.push(laid(950, 200_000, true));
    let score = score(sound, Linear);
    assert_eq!((score.misjoins, score.reads.stray), (0, 121));
}

#[test]
fn a_shuffled_contig_scores_near_zero_with_a_warning() {
    let mut random = generator(2, 0);
    let reads = (0..900).map(|read| laid(read, random.random_range(0..GENOME), false)).collect();
    let score = score(LaidContig { reads, ..contig(Linear, &[]) }, Linear);
    assert!(score.kendall_tau < 0.1 && score.nga50 == 0);
    assert!(score.warnings[0].contains("understates"));
}

#[test]
fn primary_and_alternate_contigs_are_scored_apart() {
    let named =
        |name: &str, role, runs| LaidContig { name: name.into(), role, ..contig(Linear, runs) };
    let contigs = vec![
        named("a", Role::Primary, &[(0..READS, false)]),
        named("b", Role::Primary, &[(100..281, false)]),
        named("c", Role::Alternate, &[(READS..READS + 81, false), (500..581, false)]),
    ];
    let score = evaluate(&Assembly { contigs }, &truth(Linear)).unwrap();
    let counts = |it: &RoleScore| (it.contigs, it.misjoins, it.whole_references);
    assert_eq!([&score.primary, &score.alternate].map(counts), [(2, 0, 1), (1, 1, 0)]);
    assert_eq!((score.contigs, score.misjoins, score.nga50), (3, 1, score.primary.nga50));
    let shares = [score.primary.excess, score.alternate.reference_covered, score.reference_covered];
    assert_eq!(shares.map(|share| (100.0 * share).round()), [10.0, 10.0, 55.0]);
}

#[test]
fn an_insertion_or_deletion_up_to_the_given_length_is_no_misjoin() {
    let deleted = contig(Linear, &[(0..400, false), (500..900, false)]);
    let mut inserted = contig(Linear, &[(0..900, false)]);
    for read in &mut inserted.reads[400..] {
        (read.start, read.end) = (read.start + 100 * STEP, read.end + 100 * STEP);
    }
    let short_circle = contig(Circular, &[(0..900, false)]);
    let inverted = contig(Linear, &[(0..400, false), (400..440, true), (440..900, false)]);
    let cases = [(deleted, [1, 0]), (inserted, [1, 0]), (short_circle, [1, 0]), (inverted, [2, 2])];
    for (contig, expected) in cases {
        let assembly = Assembly { contigs: vec![contig] };
        let misjoins = [70 * STEP, 101 * STEP].map(|max_insertion| {
            let mut truth = truth(Circular);
            truth.max_insertion = max_insertion;
            evaluate(&assembly, &truth).unwrap().misjoins
        });
        assert_eq!(misjoins, expected);
    }
}

#[test]
fn reads_that_spell_two_copies_of_a_repeat_are_judged_at_their_own() {
    let mut twice = contig(Linear, &[(0..600, false), (100..200, false), (700..900, false)]);
    assert_eq!(score(twice.clone(), Linear).misjoins, 2);
    for index in (100..200).chain(600..700) {
        twice.reads[index].reused = true;
    }
    let score = score(twice, Linear);
    assert_eq!((score.misjoins, score.kendall_tau, score.reads.other_copy), (0, 1.0, 100));
    assert!(score.warnings.is_empty());
}

//! Each kind of junction, on a genome that is spelt with one letter for each stretch.

use crate::Silent;
use crate::layout::{Contig, ContigEnd, Layout, Options, Role, Verdict, lay_out};
use crate::overlap::{Overlaps, ReadOptions};

/// Stretches and reads are made of cells of this many bases.
const CELL: usize = 100;

/// A stretch's letter, and a cell's number within it.
type Cell = (char, usize);

/// A read, and the layout of all of them.
struct Drawn {
    reads: Vec<Vec<Cell>>,
    layout: Layout,
}

/// Lays out error-free reads of 4 to 6 kb. Each molecule is its `letters`, with a `*` if it is a
/// circle, and its depth. `kb` gives the lengths of stretches that are not 40 kb long.
fn draw(molecules: &[(&str, usize)], kb: &[(char, usize)]) -> Drawn {
    let cells = |letter| 10 * kb.iter().find(|it| it.0 == letter).map_or(40, |it| it.1);
    let mut reads: Vec<Vec<Cell>> = Vec::new();
    for &(letters, depth) in molecules {
        let stretches = letters.trim_end_matches('*').chars();
        let all: Vec<_> = stretches.flat_map(|it| (0..cells(it)).map(move |n| (it, n))).collect();
        let before = if letters.ends_with('*') { 0 } else { 50 };
        for number in 0..(all.len() + before) * depth / 50 {
            let start = number * 50 / depth;
            let places = (start..start + 40 + reads.len() * 13 % 21).filter(|&at| at >= before);
            let places = places.map(|at| at - before).filter(|&at| before == 0 || at < all.len());
            reads.push(places.map(|at| all[at % all.len()]).collect());
        }
    }
    let paf: String = (0..reads.len())
        .flat_map(|a| (0..a).map(move |b| [a, b]))
        .map(|it| lines(&reads, it))
        .collect();
    let overlaps = Overlaps::from_reader("drawn", paf.as_bytes(), &ReadOptions::default(), &Silent);
    Drawn { reads, layout: lay_out(overlaps.unwrap(), &Options::default(), &Silent).unwrap() }
}

/// The PAF of every run of five cells or more that two reads share.
fn lines(reads: &[Vec<Cell>], [a, b]: [usize; 2]) -> String {
    let (one, other) = (&reads[a], &reads[b]);
    let is_first = |read: &[Cell], at: usize| at == 0 || read[at].1 == 0;
    let starts = (0..one.len()).flat_map(|i| (0..other.len()).map(move |j| (i, j)));
    let starts = starts.filter(|&(i, j)| one[i] == other[j] && (is_first(one, i) || j == 0));
    let line = |(i, j): (usize, usize)| {
        let run = one[i..].iter().zip(&other[j..]).take_while(|(x, y)| x == y).count();
        let [p, q, i, j, n] = [one.len(), other.len(), i, j, run].map(|cells| cells * CELL);
        let is_new = i == 0 || j == 0 || one[i / CELL - 1] != other[j / CELL - 1];
        let text =
            format!("{a}\t{p}\t{i}\t{}\t+\t{b}\t{q}\t{j}\t{}\t{}\t{n}\t0\n", i + n, j + n, n / 2);
        (is_new && run >= 5).then_some(text)
    };
    starts.filter_map(line).collect()
}

impl Drawn {
    /// The stretches that a contig holds most of. A circle's are sorted, and end in `*`.
    fn spell(&self, contig: &Contig) -> String {
        let mut cells: Vec<Cell> = Vec::new();
        for tile in &contig.tiles {
            let read = &self.reads[self.layout.reads.name(tile.read).parse::<usize>().unwrap()];
            let mut used =
                read[tile.used.start as usize / CELL..tile.used.end as usize / CELL].to_vec();
            used = if tile.strand.is_reverse() { used.into_iter().rev().collect() } else { used };
            cells.extend(used.iter().take(tile.bases as usize / CELL));
        }
        let length =
            |letter| self.reads.iter().flatten().filter(|it| it.0 == letter).map(|it| it.1).max();
        let runs = cells.chunk_by(|one, next| one.0 == next.0 && one.1.abs_diff(next.1) < 5);
        let held = runs.filter(|run| Some(2 * run.len()) > length(run[0].0));
        let mut letters: Vec<_> = held.map(|run| run[0].0).collect();
        if contig.ends[0] == ContigEnd::Circular {
            letters.sort_unstable();
            letters.push('*');
        } else if letters.first() > letters.last() {
            letters.reverse();
        }
        letters.into_iter().collect()
    }

    fn contigs(&self, role: Role) -> Vec<String> {
        let contigs = self.layout.contigs.iter().filter(|contig| contig.role == role);
        let mut spelt: Vec<_> = contigs.map(|contig| self.spell(contig)).collect();
        spelt.sort();
        spelt
    }

    #[track_caller]
    fn gives(&self, primaries: &[&str], verdict: Verdict) -> &Self {
        assert_eq!(self.contigs(Role::Primary), primaries);
        assert_eq!(self.layout.verdict, verdict, "{:?}", self.layout.findings);
        self
    }
}

/// ```text
/// A ─┬─ B ─┬─ D      B at 20x, C at 12x
///    └─ C ─┘
/// ```
#[test]
fn a_bubble_keeps_its_deeper_branch_and_leaves_an_alternate() {
    let drawn = draw(&[("ABD", 20), ("ACD", 12)], &[('B', 15), ('C', 15), ('A', 80), ('D', 80)]);
    assert_eq!(drawn.gives(&["ABD"], Verdict::Complete).contigs(Role::Alternate), ["C"]);
    assert_eq!(drawn.layout.branchings.bubbles, 1);
}

/// ```text
/// A ─── B ─┬─ C      T is 2 kb, and a few reads run into it
///          └─ T
/// ```
#[test]
fn a_tip_is_passed_by() {
    let drawn = draw(&[("ABC", 30), ("BT", 3)], &[('B', 6), ('T', 3)]);
    drawn.gives(&["ABC"], Verdict::Complete);
}

/// ```text
/// A ─┐     ┌─ B      reads span R, which is 3 kb
///    ├─ R ─┤
/// C ─┘     └─ D
/// ```
#[test]
fn links_between_copies_that_reads_span_are_strays() {
    draw(&[("ARB", 25), ("CRD", 25)], &[('R', 3)]).gives(&["ARB", "CRD"], Verdict::Complete);
}

/// The same, but R is 20 kb.
#[test]
fn a_crossing_that_nothing_decides_is_left_open() {
    let drawn = draw(&[("ARB", 25), ("CRD", 25)], &[('R', 20)]);
    drawn.gives(&["A", "B", "C", "D", "R"], Verdict::Incomplete);
    let repeat = drawn.layout.contigs.iter().find(|contig| drawn.spell(contig) == "R").unwrap();
    assert!(repeat.copies == 2 && (45.0..55.0).contains(&repeat.depth), "{}x", repeat.depth);
}

/// The same, but A and B are at 60x, and C and D at 15x.
#[test]
fn depth_decides_a_crossing_between_two_molecules() {
    let lengths = [('R', 12), ('A', 70), ('B', 70), ('C', 70), ('D', 70)];
    let drawn = draw(&[("ARB", 60), ("CRD", 15)], &lengths);
    assert!(
        drawn.gives(&["ARB", "CRD"], Verdict::Complete).layout.branchings.resolved_crossings > 0
    );
}

/// ```text
/// A ─┬─ U ─┬─ B      five units of 10 kb in a row
///    └──<──┘
/// ```
#[test]
fn the_unit_of_an_array_is_no_circle_and_joins_no_flanks() {
    let drawn = draw(&[("AUUUUUB", 25)], &[('U', 10), ('A', 80), ('B', 80)]);
    let contigs = drawn.contigs(Role::Primary);
    assert!(
        !contigs.iter().any(|it| it.ends_with('*') || it.contains('A') && it.contains('B')),
        "{contigs:?}"
    );
    assert_eq!(drawn.layout.verdict, Verdict::Incomplete);
}

/// ```text
/// T ─── A ─── T      T is 2 kb, so that the line's ends overlap like a circle's
/// ```
#[test]
fn a_terminal_repeat_closes_no_circle() {
    draw(&[("TAT", 30)], &[('T', 2)]).gives(&["TAT"], Verdict::Complete);
    draw(&[("TA*", 30)], &[('T', 2)]).gives(&["AT*"], Verdict::Complete);
}

/// ```text
/// A ─┬─ R ─┬─ A      two circles, and the one circle that they recombine into at R
/// B ─┘     └─ B
/// ```
#[test]
fn the_ways_through_a_repeat_that_recombines_add_no_primary_bases() {
    let drawn = draw(&[("AR*", 15), ("BR*", 15), ("ARBR*", 15)], &[('R', 1), ('A', 60)]);
    let primaries = drawn.layout.contigs.iter().filter(|contig| contig.role == Role::Primary);
    let bases: u64 = primaries.map(|contig| contig.length).sum();
    assert!((100_000..112_000).contains(&bases), "{:?}", drawn.contigs(Role::Primary));
}

//! Circles that single reads cover exactly once, as when a plasmid is cut open at a random place.
//!
//! Such a read shows its molecule's length and content better than any chain of pieces does. Two
//! of them align in two parts that lie one read length apart.

use std::cmp::Reverse;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::groups::{Group, Likeness, groups};
use crate::layout::path::Path;
use crate::machine::bit_set::BitSet;
use crate::machine::short_sort::ShortSort;
use crate::overlap::{Geometry, Overlap, ReadId, Span, Strand};

/// Fewer reads than this may have one length by chance.
const FEWEST: usize = 4;

/// The circles, and the reads that cover them.
#[derive(Default)]
pub(crate) struct WholeReads {
    pub(crate) circles: Vec<Path>,
    /// Sorted.
    pub(crate) reads: Vec<ReadId>,
    /// The lengths of the circles whose reads differ more than errors explain.
    pub(crate) doubtful: Vec<u32>,
}

/// Two reads that are one circle, opened at different places.
struct Rotation {
    parts: [Overlap; 2],
    /// The length of that circle.
    period: u32,
}

/// Whether a read of `length` bases is once round a circle, but for errors and adapters.
fn is_once_round(length: u32, period: u32) -> bool {
    length.abs_diff(period) <= 150 + period / 40
}

impl WholeReads {
    pub(crate) fn find(geometry: &Geometry) -> Self {
        let pairs =
            geometry.index.records().par_chunk_by(|one, next| (one.a, one.b) == (next.a, next.b));
        let rotations: Vec<_> = pairs
            .filter(|pair| pair.len() > 1)
            .filter_map(|pair| rotation(pair, geometry))
            .collect();
        let likeness = |rotation: &Rotation| {
            let [first, second] = rotation.parts;
            let each = geometry.identity.accuracy.expected(&first) / first.len() as f32;
            let share =
                (first.matches() + second.matches()) as f32 / (each * rotation.period as f32);
            Likeness { reads: [first.a, first.b], strand: first.strand(), share }
        };
        let rotated = rotations.iter().flat_map(|it| [it.parts[0].a, it.parts[0].b]);
        let rotated = BitSet::new(geometry.read_count(), rotated);
        let mut whole = Self::default();
        for Group { pairs: group, is_doubtful } in
            groups(&rotations.iter().map(likeness).collect::<Vec<_>>())
        {
            let mut group: Vec<_> = group.into_iter().map(|pair| &rotations[pair]).collect();
            let mut members: Vec<_> =
                group.iter().flat_map(|it| [it.parts[0].a, it.parts[0].b]).collect();
            members.sort_unstable();
            members.dedup();
            group.short_sort_by_key(|rotation| rotation.period);
            let period = group[group.len() / 2].period;
            if members.len() >= FEWEST && !is_outrun(&members, period, &rotated, geometry) {
                let merit = |it: &&&Rotation| {
                    let matches: u32 = it.parts.iter().map(Overlap::matches).sum();
                    (Reverse(it.period.abs_diff(period) / (period / 500 + 1)), matches)
                };
                whole.circles.extend(group.iter().max_by_key(merit).map(|it| it.circle()));
                let mut lengths: Vec<_> =
                    members.iter().map(|&read| geometry.length(read)).collect();
                lengths.sort_unstable();
                let [short, long] = [1, 9].map(|tenths| lengths[lengths.len() * tenths / 10]);
                whole
                    .doubtful
                    .extend((is_doubtful || !is_once_round(short, long)).then_some(period));
                whole.reads.extend(with_equals(members, period, geometry));
            }
        }
        whole.reads.sort_unstable();
        whole
    }
}

impl Rotation {
    /// The end of read `a` runs into `b`, and the end of that into the start of `a`.
    fn circle(&self) -> Path {
        let [start, end] = self.parts;
        let mut circle = Path::new(start.a, Strand::Forward);
        circle.push(end);
        circle.push(start.mirrored());
        circle.close();
        circle
    }
}

/// The best two of a pair's alignments that make its reads one circle.
fn rotation(pair: &[Overlap], geometry: &Geometry) -> Option<Rotation> {
    let lengths = [pair[0].a, pair[0].b].map(|read| geometry.length(read));
    if pair[0].a == pair[0].b || !is_once_round(lengths[0], lengths[1]) {
        return None;
    }
    let joined = |start: &Overlap, end: &Overlap| {
        let on_b = |part: &Overlap| part.on_b.along(part.strand()).0;
        let period =
            i64::from(end.on_a.start) - i64::from(start.on_a.start) + on_b(start) - on_b(end);
        let period = u32::try_from(period).ok()?;
        // Reads of a line with a terminal repeat also meet twice, but are opened at one place.
        let is_rotated = [start, end].iter().all(|part| {
            (i64::from(part.on_a.start)
                - on_b(part)
                - if part.strand().is_reverse() { i64::from(lengths[1]) } else { 0 })
            .unsigned_abs()
                > u64::from(period / 16)
        });
        let fits = start.strand() == end.strand()
            && start.on_a.start < end.on_a.start
            && on_b(end) < on_b(start)
            && 3 * (start.len() + end.len()) > period
            && lengths.iter().all(|&length| is_once_round(length, period));
        (fits && is_rotated).then_some(Rotation { parts: [*start, *end], period })
    };
    let all = pair.iter().flat_map(|start| pair.iter().filter_map(|end| joined(start, end)));
    let best = all.max_by_key(|it| it.parts.iter().map(Overlap::matches).sum::<u32>())?;
    (![pair[0].a, pair[0].b]
        .iter()
        .any(|&read| is_concatemer(read, geometry) || is_folded(read, geometry)))
    .then_some(best)
}

/// Whether as many reads go on past a circle of this `period` as go once round it. In a tandem
/// repeat, the reads that happen to be as long as its unit also seem to go round.
fn is_outrun(members: &[ReadId], period: u32, rotated: &BitSet, geometry: &Geometry) -> bool {
    let is_longer = |read| {
        let length = geometry.span(read).len();
        length > period && !is_once_round(length, period) && !rotated.contains(read)
    };
    let overlaps = members.iter().flat_map(|&member| geometry.index.between(member, is_longer));
    let is_sound = |it: &Overlap| {
        2 * it.len() > period && geometry.reaches_the_ends(it) && !geometry.is_outmatched(it)
    };
    let longer: HashSet<_> = overlaps.filter(is_sound).map(|overlap| overlap.b).collect();
    longer.into_iter().filter(|&read| !is_concatemer(read, geometry)).count() >= members.len()
}

/// Whether most of a read is its own mirror image, as when it runs round a hairpin.
fn is_folded(read: ReadId, geometry: &Geometry) -> bool {
    let mirrored = geometry.index.with_itself(read).iter().filter(|it| it.strand().is_reverse());
    let mirrored = Span::union_len(mirrored.flat_map(|it| [it.on_a, it.on_b]).collect());
    mirrored > geometry.length(read) / 4 * 3
}

/// Whether a read repeats itself from end to end, as one of a plasmid's dimer does.
fn is_concatemer(read: ReadId, geometry: &Geometry) -> bool {
    let length = geometry.length(read);
    geometry.index.between(read, |other| other == read).any(|it| {
        !it.strand().is_reverse()
            && it.len() > length / 3
            && it.on_a.hull(it.on_b).len() > length / 10 * 9
    })
}

/// Adds the reads of the same length that overlap the `members` in turn. At great depth, and where
/// a read is opened within a repeat, only one of its two alignments is at hand.
fn with_equals(mut members: Vec<ReadId>, period: u32, geometry: &Geometry) -> Vec<ReadId> {
    let mut seen: HashSet<_> = members.iter().copied().collect();
    let mut next = 0;
    while let Some(&member) = members.get(next) {
        let equals =
            geometry.index.between(member, |other| is_once_round(geometry.length(other), period));
        let equals = equals.filter(|it| 3 * it.len() > period && !geometry.is_outmatched(it));
        members.extend(equals.map(|overlap| overlap.b).filter(|&read| seen.insert(read)));
        next += 1;
    }
    members
}

//! Circles that single reads cover exactly once, as when a plasmid is cut open at a random place.
//!
//! Such a read shows its molecule's length and content better than any chain of pieces does. Two
//! of them align in two parts that lie one read length apart.

use std::cmp::Reverse;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::groups::{Group, LEAST_DIFFERENCE, Likeness, groups};
use crate::layout::evidence::{READS, evenly};
use crate::layout::path::Path;
use crate::machine::compact::select;
use crate::machine::pair::Pair;
use crate::machine::short_sort::ShortSort;
use crate::overlap::piles::is_pile;
use crate::overlap::{ADAPTER, Geometry, Overlap, ReadId, Side, Span, Strand};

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

/// Whether two reads, or two turns of a circle, have one length but for errors.
fn are_equal(one: u32, other: u32) -> bool {
    one.abs_diff(other) <= length_error(other)
}

/// By how much errors and a short adapter change a read of this `length`.
fn length_error(length: u32) -> u32 {
    150 + length / 40
}

/// Whether a read of `length` bases is once round a circle, but for errors and adapters.
fn is_once_round(length: u32, period: u32) -> bool {
    are_equal(length, period) || (length > period && are_equal(length, period + ADAPTER))
}

impl WholeReads {
    pub(crate) fn find(geometry: &Geometry) -> Self {
        let records = geometry.index.records();
        let is_twin = |at: usize, other: usize| {
            records.get(other).is_some_and(|it| it.items() == records[at].items())
        };
        let firsts = select(records, |at| is_twin(at, at + 1) && !is_twin(at, at.wrapping_sub(1)));
        let pair = |at: usize| &records[at..at + (at..).take_while(|&it| is_twin(at, it)).count()];
        let rotations: Vec<_> =
            firsts.into_par_iter().filter_map(|first| rotation(pair(first), geometry)).collect();
        let likeness = |rotation: &Rotation| {
            let [first, second] = rotation.parts;
            let each = geometry.identity.accuracy.expected(&first) / first.len() as f32;
            let share =
                (first.matches() + second.matches()) as f32 / (each * rotation.period as f32);
            Likeness { reads: [first.a, first.b], strand: first.strand(), share }
        };
        let likenesses: Vec<_> = rotations.iter().map(likeness).collect();
        let molecule = |Group { pairs, is_doubtful }| {
            Molecule::new(pairs.into_iter().map(|pair| &rotations[pair]).collect(), is_doubtful)
        };
        let mut molecules =
            distinct(groups(&likenesses).into_iter().map(molecule).collect(), geometry);
        molecules.retain(|molecule| molecule.members.len() >= FEWEST);
        // The whole reads of a longer circle do not outrun its deletion derivative.
        molecules.short_sort_by_key(|molecule| Reverse(molecule.period));
        let mut rotated: HashSet<_> =
            rotations.iter().flat_map(|it| [it.parts[0].a, it.parts[0].b]).collect();
        let mut whole = Self::default();
        for Molecule { rotations, members, period, is_doubtful } in molecules {
            if is_circle(&members, period, &rotated, geometry) {
                let merit = |it: &&&Rotation| {
                    let matches: u32 = it.parts.iter().map(Overlap::matches).sum();
                    (Reverse(it.period.abs_diff(period) / (period / 500 + 1)), matches)
                };
                whole.circles.extend(rotations.iter().max_by_key(merit).map(|it| it.circle()));
                let [short, long] = [1, 9].map(|it| rotations[rotations.len() * it / 10].period);
                whole.doubtful.extend((is_doubtful || !are_equal(short, long)).then_some(period));
                let equals = with_equals(members, period, geometry);
                rotated.extend(&equals);
                whole.reads.extend(equals);
            }
        }
        whole.reads.sort_unstable();
        whole
    }
}

/// Whole reads that are rotations of each other.
struct Molecule<'a> {
    /// By period.
    rotations: Vec<&'a Rotation>,
    /// Sorted.
    members: Vec<ReadId>,
    period: u32,
    is_doubtful: bool,
}

impl<'a> Molecule<'a> {
    fn new(mut rotations: Vec<&'a Rotation>, is_doubtful: bool) -> Self {
        let mut members: Vec<_> =
            rotations.iter().flat_map(|it| [it.parts[0].a, it.parts[0].b]).collect();
        members.sort_unstable();
        members.dedup();
        rotations.short_sort_by_key(|rotation| rotation.period);
        Self { period: rotations[rotations.len() / 2].period, rotations, members, is_doubtful }
    }

    /// The matches of its reads with those of the `other`, over those that one molecule would give
    /// to the ends of the reads. `None` if they have no alignment.
    fn likeness(&self, other: &Self, geometry: &Geometry) -> Option<f32> {
        let (mut matches, mut expected) = (0.0, 0.0);
        for &read in evenly(self.members.iter(), READS * READS) {
            let is_theirs = |it| it != read && other.members.binary_search(&it).is_ok();
            // Reads that were opened near each other are chained through their adapters, gap and all.
            let is_plain = |it: &Overlap| {
                Side::BOTH
                    .iter()
                    .all(|&side| geometry.whole_flanks(it).lead(side).unsigned_abs() > ADAPTER / 2)
            };
            for overlap in geometry.index.between(read, is_theirs).filter(is_plain) {
                let flanks = geometry.flanks(&overlap);
                let missed = Side::BOTH
                    .map(|it| flanks.overhang(it).saturating_sub(geometry.thresholds.end_slack));
                let stretch = 1.0 + (missed[0] + missed[1]) as f32 / overlap.len() as f32;
                matches += overlap.matches() as f32;
                expected += stretch * geometry.identity.accuracy.expected(&overlap);
            }
        }
        (expected > 0.0).then(|| matches / expected)
    }

    /// The `other` is no smaller. The few reads of a small group may have been picked for matching well.
    fn is_same(&self, other: &Self, geometry: &Geometry) -> bool {
        let usual = || {
            let [own, others] = [self, other].map(|it| it.likeness(it, geometry).unwrap_or(1.0));
            own.min(others).midpoint(others)
        };
        are_equal(self.period, other.period)
            && match self.likeness(other, geometry) {
                Some(across) => across >= usual() * (1.0 - LEAST_DIFFERENCE),
                None => with_equals(self.members.clone(), self.period, geometry)
                    .contains(&other.members[0]),
            }
    }
}

/// Merges the groups that are one molecule. Only reads that were opened far apart are rotations, and
/// at great depth few of those pairs are kept, so one molecule's may fall into several groups.
fn distinct<'a>(mut groups: Vec<Molecule<'a>>, geometry: &Geometry) -> Vec<Molecule<'a>> {
    groups.short_sort_by_key(|group| Reverse(group.members.len()));
    let mut kept: Vec<Molecule<'_>> = Vec::new();
    for group in groups {
        match kept.iter_mut().find(|it| group.is_same(it, geometry)) {
            Some(it) => {
                *it = Molecule::new([&it.rotations[..], &group.rotations].concat(), it.is_doubtful)
            }
            None => kept.push(group),
        }
    }
    kept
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
    if pair[0].a == pair[0].b || !are_equal(lengths[0], lengths[1]) {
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

/// Whether the `members` go round a circle of this `period`, and not round the unit of a tandem
/// repeat. A circle piles reads up at its length, and only reads that are `rotated` outrun it.
fn is_circle(
    members: &[ReadId],
    period: u32,
    rotated: &HashSet<ReadId>,
    geometry: &Geometry,
) -> bool {
    let overlaps = members.iter().flat_map(|&it| geometry.index.of(it));
    let overlaps: Vec<_> = overlaps.filter(|it| geometry.is_kin(it)).collect();
    let near: HashSet<_> = overlaps.iter().map(|it| it.b).collect();
    let [once_round, shorter] = [0, 2 * length_error(period) + ADAPTER].map(|by| {
        let others = near.iter().filter(|&read| by == 0 || !rotated.contains(read));
        others.filter(|&&read| is_once_round(geometry.length(read) + by, period)).count()
    });
    let outruns = |it: &Overlap| {
        let length = geometry.span(it.b).len();
        length > period
            && !is_once_round(length, period)
            && !rotated.contains(&it.b)
            && 2 * it.len() > period
    };
    let longer: HashSet<_> = overlaps.into_iter().filter(outruns).map(|it| it.b).collect();
    let longer = longer.into_iter().filter(|&read| !is_concatemer(read, geometry)).count();
    // Among many shorter reads, which make a circle by themselves, a few have any length by chance.
    let is_needed = 4 * once_round >= near.len();
    let stands_out = (longer < FEWEST && is_needed) || is_pile(once_round, shorter as f64);
    once_round >= 2 * shorter && once_round > longer && stands_out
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

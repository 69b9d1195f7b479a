//! Holding each finished contig against the reads that are placed on it.

mod arrays;
mod collapse;
pub(super) mod foreign;
mod joins;
pub(super) mod recombination;
mod strains;

use std::ops::Range;

use rayon::prelude::*;

use super::evidence::depth::Track;
use super::evidence::noise::Noise;
use super::evidence::pileup::Pileup;
use super::evidence::{Evidence, READS, evenly};
use super::path::Path;
use super::path::coordinates::Coordinates;
use super::path::position::Position;
use super::{Finding, FindingKind, Stretch, WeakestJoin};
use crate::overlap::piles;
use crate::overlap::{Geometry, Overlap};

/// What the reads say of one contig.
#[derive(Debug, Clone, Default)]
pub(crate) struct Audit {
    pub(crate) weakest_join: Option<WeakestJoin>,
    /// Their `contig` is set when the contigs are numbered.
    pub(crate) findings: Vec<Finding>,
    /// The steps, in order, that the reads forbid it to come to from the step before.
    pub(crate) false_joins: Vec<usize>,
    /// The first copy of each tandem array whose number of copies no read shows.
    pub(crate) tandems: Vec<Range<i64>>,
    /// Whether its reads are amplicons.
    pub(crate) is_amplicon: bool,
    /// Whether it is several amplicons long.
    pub(crate) is_tiled: bool,
}

/// What an audit needs to know of a contig, besides its reads.
pub(crate) struct Subject<'a> {
    pub(crate) path: &'a Path,
    pub(crate) alternate_of: Option<Stretch>,
    /// How many reads run out of its end and into its start, if it is a line.
    pub(crate) going_round: usize,
    /// Whether it is a circle that single reads go round, and so have measured.
    pub(crate) is_read_whole: bool,
}

/// Audits every contig. Each of the `duplicates` has the first and last alignment between two
/// unitigs that may be versions of one place.
pub(crate) fn audit(
    subjects: &[Subject<'_>],
    pileups: &[Pileup],
    coordinates: &Coordinates,
    duplicates: &[[Overlap; 2]],
    evidence: &Evidence<'_>,
) -> Vec<Audit> {
    let Evidence { noise, geometry, .. } = *evidence;
    let mut tracks: Vec<_> = pileups.par_iter().map(|pileup| Track::of(pileup, &noise)).collect();
    let mut alternates = vec![Vec::new(); subjects.len()];
    for (alternate, subject) in subjects.iter().enumerate() {
        if let Some(Stretch { contig, start, end, .. }) = subject.alternate_of {
            let depth = tracks[alternate].mean();
            tracks[contig].add(start as i64, end as i64, depth);
            alternates[contig].push((start as i64..end as i64, f64::from(depth)));
        }
    }
    let echoes = arrays::echoes(coordinates, geometry);
    let audit = |(number, subject): (usize, &Subject<'_>)| {
        let (pileup, steps) = (&pileups[number], &coordinates.positions[number][..]);
        let (alternates, depths) = (&alternates[number][..], &tracks[number].windows()[..]);
        let reads = subject.path.steps.iter().zip(steps);
        let copied = reads.filter(|(step, _)| !coordinates.copies(step.0).is_empty());
        let copied = &Vec::from_iter(copied.map(|(_, at)| at.start..at.end));
        let here = |link: &Overlap| {
            Some(coordinates.position(link.a).filter(|at| at.path == number)?.locate(link.on_a))
        };
        let twice = duplicates.iter().filter_map(|[first, last]| {
            let (one, other) = (here(first)?, here(last)?);
            Some(one.0.min(other.0)..one.1.max(other.1))
        });
        let echoes = &echoes[number];
        let auditor =
            Auditor { pileup, steps, alternates, copied, echoes, depths, noise, geometry };
        auditor.audit(subject, twice, evidence)
    };
    subjects.par_iter().enumerate().map(audit).collect()
}

/// One contig with its evidence.
struct Auditor<'a> {
    pileup: &'a Pileup,
    /// Where the reads that spell the contig lie.
    steps: &'a [Position],
    /// The stretches that have an alternate, each with that one's depth.
    alternates: &'a [(Range<i64>, f64)],
    /// The stretches of repeats that are laid out elsewhere too, and may have left their reads there.
    copied: &'a [Range<i64>],
    echoes: &'a [arrays::Echo],
    /// By window, the reads on its alternates included.
    depths: &'a [f64],
    noise: Noise,
    geometry: &'a Geometry,
}

impl Auditor<'_> {
    /// Another contig may hold the stretches that are there `twice`.
    fn audit(
        &self,
        subject: &Subject<'_>,
        twice: impl Iterator<Item = Range<i64>>,
        evidence: &Evidence<'_>,
    ) -> Audit {
        let (length, is_amplicon) =
            (self.pileup.extent.length, piles::is_amplicon(subject.path.steps[0].0, self.geometry));
        // Short reads of one length may start together by chance, but not all along a contig.
        let mostly_amplicons = || {
            let sample = evenly(subject.path.steps[1..].iter(), READS);
            let all = sample.len();
            2 * sample.filter(|it| piles::is_amplicon(it.0, self.geometry)).count() >= all.max(1)
        };
        let is_tiled = is_amplicon
            && !self.pileup.extent.circular
            && 2 * length > 3 * self.steps[0].len()
            && mostly_amplicons();
        let mut audit = Audit { is_amplicon, is_tiled, ..Audit::default() };
        self.weak_joins(is_amplicon, &mut audit);
        self.crossovers(subject.path, evidence, &mut audit);
        if subject.alternate_of.is_some() {
            return Audit { findings: Vec::new(), is_amplicon: false, is_tiled: false, ..audit };
        }
        self.departures(is_amplicon, &mut audit);
        if !is_amplicon && !subject.is_read_whole {
            self.arrays(subject.path, evidence, &mut audit);
        }
        if !is_amplicon {
            self.collapses(&mut audit);
        }
        self.mixture(&mut audit);
        for range in twice {
            let text = "a primary contig holds this stretch again, and the depth suits one copy better than two";
            audit.findings.push(self.finding(FindingKind::Duplicate, range, text.into()));
        }
        // One read that does so may be a chimera.
        if subject.going_round > 1 {
            let text = format!(
                "the line may be a circle that was mostly cut at one site: {} reads run from its end \
                 into its start",
                subject.going_round
            );
            audit.findings.push(self.finding(FindingKind::ReadsDisagree, length - 1..length, text));
        }
        audit.findings.sort_by_key(|finding| (finding.start, finding.kind));
        audit.false_joins.sort_unstable();
        audit.false_joins.dedup();
        audit
    }

    /// Whether an alternate passes a place, whose reads then bear that out too.
    fn has_alternate(&self, at: i64) -> bool {
        let turns = [at, at + self.pileup.extent.length];
        self.alternates.iter().any(|(stretch, _)| turns.iter().any(|at| stretch.contains(at)))
    }

    fn finding(&self, kind: FindingKind, range: Range<i64>, text: String) -> Finding {
        Finding::on(self.pileup.extent.length, kind, range, text)
    }
}

impl Finding {
    /// A finding on the part of a range that lies on a contig of this `length`.
    pub(crate) fn on(length: i64, kind: FindingKind, range: Range<i64>, text: String) -> Self {
        let start = range.start.clamp(0, length - 1);
        let end = range.end.clamp(start + 1, length);
        Self { kind, contig: 0, start: start as u64, end: end as u64, text }
    }
}

//! Which contigs are other versions of a stretch of another one.

use std::cmp::Reverse;

use crate::layout::Stretch;
use crate::layout::evidence::branches::{HALF_WAY, SHORT};
use crate::layout::evidence::{Evidence, evenly};
use crate::layout::evidence::vote::{Ballot, Site};
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::machine::short_sort::ShortSort;
use crate::overlap::{Geometry, Overlap, ReadId, Strand};

/// Reads of a contig that are asked where they align.
const READS: usize = 9;

/// Places that are tried for each end.
const SITES: usize = 3;

/// A contig without links, and why it has none.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Candidate {
    /// A bubble's other branch, or a tip.
    SideBranch,
    /// It is known to be another version of some stretch.
    Version,
    /// It never had any, or the reads decided against them.
    Loose,
}

pub(crate) struct Finder<'a> {
    pub(crate) paths: &'a [Path],
    pub(crate) coordinates: &'a Coordinates,
    pub(crate) evidence: &'a Evidence<'a>,
    /// By path.
    pub(crate) usual_depths: &'a [f32],
    pub(crate) geometry: &'a Geometry,
}

impl Finder<'_> {
    /// By path: the stretch of a primary contig that it is another version of.
    pub(crate) fn alternates(&self, candidates: &[Option<Candidate>]) -> Vec<Option<Stretch>> {
        let mut is_primary: Vec<_> = candidates.iter().map(Option::is_none).collect();
        let mut open: Vec<_> = (0..self.paths.len()).filter(|&path| !is_primary[path]).collect();
        open.short_sort_by_key(|&path| {
            (candidates[path] != Some(Candidate::Loose), Reverse(self.length(path)))
        });
        let mut stretches = vec![None; self.paths.len()];
        for path in open {
            stretches[path] = candidates[path].and_then(|it| self.stretch(path, it, &is_primary));
            is_primary[path] = stretches[path].is_none();
        }
        stretches
    }

    fn length(&self, path: usize) -> i64 {
        self.coordinates.extents[path].length
    }

    fn stretch(&self, path: usize, candidate: Candidate, is_primary: &[bool]) -> Option<Stretch> {
 let is_side_branch = candidate != Candidate::Loose;
        let steps = &self.paths[path].steps;
        let length = self.length(path);
        let is_host =
            |host: usize| is_primary[host] && (is_side_branch || self.length(host) > 2 * length);
        let [firsts, lasts] = [0, steps.len() - 1].map(|step| self.guesses(path, step, is_host));
        let pairs = firsts.iter().flat_map(|first| lasts.iter().map(move |last| (first, last)));
        let bracketed = pairs.filter_map(|(first, last)| self.between(first, last)).next();
        let found = bracketed.or(firsts.first().copied()).or(lasts.first().copied())?;

        let reads = || evenly(steps.iter().map(|step| step.0), READS);
        let best = |read| self.sites(read, |host| host == found.path, false).first().copied();
        let aligned: Vec<_> = reads()
            .filter_map(best)
            .filter(|site| 2 * site.covered() > site.position.span.len())
            .collect();
        let is_homologous = 2 * aligned.len() > reads().count();
        let is_close =
            3 * aligned.iter().filter(|site| !site.is_outmatched()).count() >= reads().count();
        let usual = self.usual_depths[found.path];
        let is_thin = |depth: f32| depth <= HALF_WAY * usual;
        let host = self.paths[found.path].steps.iter().zip(&self.coordinates.positions[found.path]);
        let inside = host.filter(|(_, at)| (found.start..found.end).contains(&at.middle()));
        let inside: Vec<_> = inside.map(|(step, _)| step.0).collect();
        // The two versions share the reads of one place, or this one is an insertion.
        let shares_reads = is_thin(self.usual_depths[path])
            && (bracketed.is_some() || is_homologous)
            && (inside.len() <= SHORT
                || is_thin(self.evidence.median(evenly(inside.into_iter(), READS))));
        let is_bubble =
            is_side_branch && (steps.len() <= SHORT || (is_homologous && bracketed.is_some()));
        // Without either, a strain is a version of its relative only where reads cannot tell them apart.
        let is_version =
            shares_reads || is_bubble || (is_close && is_thin(self.usual_depths[path]));
        (is_version || candidate == Candidate::Version).then(|| self.clipped(found))
    }

    /// Where on a host all of the path would lie, by each place of one of its reads.
    fn guesses(
        &self,
        path: usize,
        step: usize,
        is_host: impl Fn(usize) -> bool + Copy,
    ) -> Vec<Position> {
        let own = self.coordinates.positions[path][step];
        let read = self.paths[path].steps[step].0;
        let mut sites = self.sites(read, is_host, false);
        if sites.is_empty() {
            sites = self.sites(read, is_host, true);
        }
        let whole = |site: &Site| {
            let strand = site.position.strand ^ own.strand;
            let before =
                if strand == Strand::Forward { own.start } else { self.length(path) - own.end };
            let start = site.position.start - before;
            Position { strand, start, end: start + self.length(path), ..site.position }
        };
        sites.iter().take(SITES).map(whole).collect()
    }

    fn sites(
        &self,
        read: ReadId,
        is_host: impl Fn(usize) -> bool + Copy,
        infer: bool,
    ) -> Vec<Site> {
        let position = |other| self.coordinates.position(other).filter(|at| is_host(at.path));
        let wanted = |other| position(other).is_some();
        let overlaps: Vec<Overlap> = match infer {
            true => self.geometry.inferred(read, wanted),
            false => self.geometry.index.between(read, wanted).collect(),
        };
        let mut ballot = Ballot::default();
        for (overlap, at) in overlaps.iter().filter_map(|it| Some((it, position(it.b)?))) {
            ballot.cast(overlap, at, self.geometry);
        }
        ballot.count(&self.coordinates.extents, self.geometry).to_vec()
    }

    /// From where the `first` read puts the path's start to where the `last` one puts its end, if
    /// the two can be one bubble.
    fn between(&self, first: &Position, last: &Position) -> Option<Position> {
        let (low, high) =
            if first.strand == Strand::Forward { (first, last) } else { (last, first) };
        let extent = self.coordinates.extents[first.path];
        let length = high.end - low.start;
        let length =
            if extent.circular { (length - 1).rem_euclid(extent.length) + 1 } else { length };
        let is_bubble = (first.path, first.strand) == (last.path, last.strand)
            && (1..=(2 * (first.end - first.start)).max(extent.length / 4)).contains(&length);
        is_bubble.then_some(Position { end: low.start + length, ..*low })
    }

    fn clipped(&self, at: Position) -> Stretch {
        let extent = self.coordinates.extents[at.path];
        let (start, end) = if extent.circular {
            let start = at.start.rem_euclid(extent.length);
            (start, start + (at.end - at.start).min(extent.length))
        } else {
            let start = at.start.clamp(0, extent.length - 1);
            (start, at.end.clamp(start + 1, extent.length))
        };
        Stretch { contig: at.path, strand: at.strand, start: start as u64, end: end as u64 }
    }
}

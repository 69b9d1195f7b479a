//! Which contigs are other versions of a stretch of another one.

use std::cmp::Reverse;

use crate::layout::Stretch;
use crate::layout::evidence::vote::{Ballot, Site};
use crate::layout::evidence::{READS, evenly};
use crate::layout::graph::Kind;
use crate::layout::path::Path;
use crate::layout::path::SHORT;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::machine::short_sort::ShortSort;
use crate::overlap::{Geometry, Overlap, ReadId, Strand};

pub(super) struct Finder<'a> {
    pub(super) paths: &'a [Path],
    pub(super) coordinates: &'a Coordinates,
    pub(super) geometry: &'a Geometry,
}

impl Finder<'_> {
    /// By path, given their `kinds`: the stretch of a primary contig that it is another version of.
    pub(super) fn alternates(&self, kinds: &[Kind]) -> Vec<Option<Stretch>> {
        let mut is_primary: Vec<_> = kinds.iter().map(|kind| !kind.is_aside()).collect();
        let mut open: Vec<_> = (0..self.paths.len()).filter(|&path| !is_primary[path]).collect();
        open.short_sort_by_key(|&path| Reverse(self.length(path)));
        let mut stretches = vec![None; self.paths.len()];
        for path in open {
            stretches[path] = self.stretch(path, kinds[path], &is_primary);
            is_primary[path] = stretches[path].is_none();
        }
        stretches
    }

    fn length(&self, path: usize) -> i64 {
        self.coordinates.extents[path].length
    }

    fn stretch(&self, path: usize, kind: Kind, is_primary: &[bool]) -> Option<Stretch> {
        let (steps, is_host) = (&self.paths[path].steps, |host: usize| is_primary[host]);
        let [firsts, lasts] = [0, steps.len() - 1].map(|step| self.guesses(path, step, is_host));
        let pairs = firsts.iter().flat_map(|first| lasts.iter().map(move |last| (first, last)));
        let bracketed = pairs.filter_map(|(first, last)| self.between(first, last)).next();
        let found = bracketed.or(firsts.first().copied()).or(lasts.first().copied())?;
        // A long tip that has a sequence of its own is no version of anything.
        let is_homologous = || {
            let reads = || evenly(steps.iter().map(|step| step.0), READS);
            let best = reads().filter_map(|read| self.sites(read, is_host, false).first().copied());
            2 * best.filter(|site| 2 * site.covered() > site.position.span.len()).count()
                > reads().count()
        };
        let is_version = kind == Kind::Alternate || steps.len() <= SHORT || bracketed.is_some();
        (is_version || is_homologous()).then(|| self.clipped(found))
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
        sites.iter().take(SHORT).map(whole).collect()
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

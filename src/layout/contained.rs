//! Dropping the paths that lie within longer ones.
//!
//! A read whose containment went unnoticed, or that the heaviest walk passed by, ends up on a
//! little path beside the true one. Its overlaps place it later, like a contained read.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::coordinates::Coordinates;
use super::path::Path;
use super::position::{Extent, Position};
use super::vote::{Ballot, Site};
use crate::overlap::ends::reads_stop_at;
use crate::overlap::{Coverage, Geometry, Overlap, ReadId, Side};

/// The first paths, up to `certain`, stay in any case. A path that runs on beside a longer one, through
/// other reads of the same repeat, is cut short there.
pub(super) fn drop_contained(paths: Vec<Path>, certain: usize, geometry: &Geometry) -> Vec<Path> {
    let mut parts = vec![None; paths.len()];
    let own_part =
        |settled: &mut Settled<'_>, number: usize| parts[number] = settled.own_part(&paths[number]);
    let kept = settle(&paths, geometry, |path| path >= certain, own_part);
    let paths = paths.into_iter().zip(parts).zip(kept).filter(|(_, is_kept)| *is_kept);
    paths.map(|((path, part), _)| part.map(|steps| path.part(steps)).unwrap_or(path)).collect()
}

/// By path: false for a `suspect` one whose reads all lie on longer ones.
pub(super) fn uncontained(
    paths: &[Path],
    geometry: &Geometry,
    suspect: impl Fn(usize) -> bool,
) -> Vec<bool> {
    settle(paths, geometry, suspect, |_, _| ())
}

/// Like [`uncontained`]. `visit` sees each suspect path that stays, beside the longer ones.
fn settle(
    paths: &[Path],
    geometry: &Geometry,
    suspect: impl Fn(usize) -> bool,
    mut visit: impl FnMut(&mut Settled<'_>, usize),
) -> Vec<bool> {
    let coordinates = Coordinates::new(paths, geometry);
    let mut by_size: Vec<usize> = (0..paths.len()).collect();
    // A line that has gone round a circle more than once is longer than that circle.
    let size = |extent: Extent| extent.length * if extent.circular { 3 } else { 1 };
    by_size.sort_by_key(|&path| Reverse(size(coordinates.extents[path])));
    let kept = (0..paths.len()).map(|path| !suspect(path)).collect();
    let mut settled = Settled { geometry, coordinates, kept, ballot: Ballot::default() };
    for number in by_size.into_iter().filter(|&path| suspect(path)) {
        let path = &paths[number];
        if !path.steps.iter().all(|&(read, _)| settled.holds(read, path)) {
            visit(&mut settled, number);
            settled.kept[number] = true;
        }
    }
    settled.kept
}

/// The paths kept so far.
struct Settled<'a> {
    geometry: &'a Geometry,
    coordinates: Coordinates,
    /// By path.
    kept: Vec<bool>,
    ballot: Ballot,
}

impl Settled<'_> {
    #[inline]
    fn position(&self, read: ReadId) -> Option<&Position> {
        self.coordinates.position(read).filter(|position| self.kept[position.path])
    }

    /// The steps of a line less the ends that lie within these paths, but for one read of each. `None`
    /// if that is all of it.
    fn own_part(&mut self, path: &Path) -> Option<RangeInclusive<usize>> {
        let last = path.steps.len() - 1;
        let [head, tail] = Side::BOTH.map(|side| {
            let step = |n: usize| path.steps[if side == Side::Left { n } else { last - n }];
            let held =
                (0..last).take_while(|&n| !path.is_circle() && self.holds(step(n).0, path)).count();
            let is_molecule_end =
                || reads_stop_at(step(0).0, side.across(step(0).1), self.geometry);
            if held < 2 || is_molecule_end() { 0 } else { held - 1 }
        });
        (head + tail > 0 && head + tail < last).then_some(head..=last - tail)
    }

    /// Whether a read of another path, `own`, lies within these.
    fn holds(&mut self, read: ReadId, own: &Path) -> bool {
        let geometry = self.geometry;
        let most = geometry.span(read).len() / 3 * 2;
        self.ballot.clear();
        let direct: Vec<_> =
            geometry.index.between(read, |other| self.position(other).is_some()).collect();
        if self.covered_with(&direct) >= most {
            return true;
        }
        let inferred = geometry.inferred(read, |other| self.position(other).is_some());
        let covered = self.covered_with(&inferred);
        // A poor or chimeric read, alone or nearly so, aligns only in part to where it belongs.
        let is_feeble =
            || Coverage::of(read, geometry).least < geometry.thresholds.min_reads() as f32;
        let is_suspect =
            (covered > 0 && !own.is_substantial()) || (own.steps.len() <= 6 && is_feeble());
        covered >= most || (is_suspect && self.holds_neighbours(read))
    }

    /// Adds votes, and returns the most of the read that one place within the paths accounts for.
    fn covered_with(&mut self, overlaps: &[Overlap]) -> u32 {
        for overlap in overlaps {
            if let Some(&position) = self.position(overlap.b) {
                self.ballot.cast(overlap, &position, self.geometry);
            }
        }
        let margin = i64::from(self.geometry.thresholds.max_overhang);
        let is_within = |site: &&Site| {
            let extent = self.coordinates.extents[site.position.path];
            extent.circular
                || (site.position.start >= -margin && site.position.end <= extent.length + margin)
        };
        let sites = self.ballot.count(&self.coordinates.extents, self.geometry).iter();
        sites
            .filter(|site| !site.is_foreign())
            .filter(is_within)
            .map(Site::covered)
            .max()
            .unwrap_or(0)
    }

    /// Whether three quarters of the reads that a read overlaps have a home on these paths.
    fn holds_neighbours(&self, read: ReadId) -> bool {
        let index = &self.geometry.index;
        let is_settled = |other| self.position(other).is_some();
        let is_plausible = |overlap| self.geometry.is_plausible(&overlap);
        let (at_home, all) = index.of(read).fold((0, 0), |(at_home, all), overlap| {
            let has_home =
                is_settled(overlap.b) || index.between(overlap.b, is_settled).any(is_plausible);
            (at_home + usize::from(has_home), all + 1)
        });
        4 * at_home >= 3 * all
    }
}

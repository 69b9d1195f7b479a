//! Dropping the paths that lie within longer ones.
//!
//! A read whose containment went unnoticed, or that the heaviest walk passed by, ends up on a
//! little path beside the true one. Its overlaps place it later, like a contained read.

use std::cell::Cell;
use std::cmp::Reverse;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::layout::evidence::chance::CLEAR;
use crate::layout::evidence::vote::{Ballot, Site};
use crate::layout::evidence::{evenly, points};
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Extent;
use crate::machine::short_sort::ShortSort;
use crate::overlap::piles::reads_stop_at;
use crate::overlap::{Geometry, Kin, Overlap, ReadId, Side, Span, Strand};

/// Paths that are judged at once, on several threads. Each has a bit in [`Settled::asked`].
const BATCH: usize = 30;

/// Enough of the reads round one to tell a quarter of them from a half.
const NEIGHBOURS: usize = 32;

/// The mark of a read on a path that is kept. Those of a batch are numbered from 0.
const KEPT: u8 = BATCH as u8;
const ABSENT: u8 = KEPT + 1;

/// The first paths, up to `certain`, stay in any case. A path that runs on beside a longer one, through
/// other reads of the same repeat, is cut short there.
pub(crate) fn drop_contained(paths: Vec<Path>, certain: usize, geometry: &Geometry) -> Vec<Path> {
    let parts =
        settle(&paths, geometry, |path| path >= certain, |_| false, |it, path| it.own_part(path));
    let own = |(path, steps): (Path, Option<Steps>)| {
        steps.map(|steps| if steps == all_steps(&path) { path } else { path.part(steps) })
    };
    paths.into_iter().zip(parts).filter_map(own).collect()
}

/// By path: false for a `suspect` one whose reads all lie on longer ones.
pub(crate) fn uncontained(
    paths: &[Path],
    geometry: &Geometry,
    suspect: impl Fn(usize) -> bool,
    is_alternate: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let judge: Judge = |settled, path| {
        let is_held = path.steps.iter().all(|&(read, _)| settled.holds(read, path));
        (!is_held).then(|| all_steps(path))
    };
    settle(paths, geometry, suspect, is_alternate, judge).iter().map(Option::is_some).collect()
}

type Steps = RangeInclusive<usize>;

/// What stays of a path, beside the longer ones that were kept.
type Judge = fn(&mut Settled<'_>, &Path) -> Option<Steps>;

fn all_steps(path: &Path) -> Steps {
    0..=path.steps.len() - 1
}

/// Judges the `suspect` paths as if one at a time, the longest first and alternates last.
fn settle(
    paths: &[Path],
    geometry: &Geometry,
    suspect: impl Fn(usize) -> bool,
    is_alternate: impl Fn(usize) -> bool,
    judge: Judge,
) -> Vec<Option<Steps>> {
    let coordinates = &Coordinates::new(paths, geometry);
    let mark = |marks: &mut [u8], path: usize, mark: u8| {
        let reads = paths[path].steps.iter().map(|step| step.0);
        let own = reads.filter(|&read| coordinates.address(read).is_some_and(|it| it.0 == path));
        own.for_each(|read| marks[read.index()] = mark);
    };
    let (mut suspects, certain): (Vec<_>, Vec<_>) = (0..paths.len()).partition(|&it| suspect(it));
    let mut marks = vec![ABSENT; geometry.read_count()];
    certain.into_iter().for_each(|path| mark(&mut marks, path, KEPT));
    // A line that has gone round a circle more than once is longer than that circle.
    let size = |extent: Extent| extent.length * if extent.circular { 3 } else { 1 };
    suspects
        .short_sort_by_key(|&path| (is_alternate(path), Reverse(size(coordinates.extents[path]))));
    let judged = |marks: &[u8], path: usize| {
        let (ballot, asked) = Default::default();
        let mut settled = Settled { geometry, coordinates, marks, asked: &asked, ballot };
        (judge(&mut settled, &paths[path]), asked.get())
    };
    let mut parts: Vec<_> = paths.iter().map(|path| Some(all_steps(path))).collect();
    for batch in suspects.chunks(if rayon::current_num_threads() > 1 { BATCH } else { 1 }) {
        batch.iter().zip(0..).for_each(|(&path, bit)| mark(&mut marks, path, bit));
        let guesses: Vec<_> = batch.par_iter().map(|&path| judged(&marks, path)).collect();
        let mut kept = 0;
        for (bit, (&path, (guess, asked))) in batch.iter().zip(guesses).enumerate() {
            // The guess took all of its batch to be absent.
            parts[path] = if asked & kept == 0 { guess } else { judged(&marks, path).0 };
            kept |= u32::from(parts[path].is_some()) << bit;
            mark(&mut marks, path, if parts[path].is_some() { KEPT } else { ABSENT });
        }
    }
    parts
}

/// The paths kept so far.
struct Settled<'a> {
    geometry: &'a Geometry,
    coordinates: &'a Coordinates,
    /// By read.
    marks: &'a [u8],
    /// A bit for each mark that was met.
    asked: &'a Cell<u32>,
    ballot: Ballot,
}

impl Settled<'_> {
    #[inline]
    fn has(&self, read: ReadId) -> bool {
        let mark = self.marks[read.index()];
        self.asked.set(self.asked.get() | 1 << mark);
        mark == KEPT
    }

    /// The steps of a line less the ends that lie within these paths, but for one read of each.
    fn own_part(&mut self, path: &Path) -> Option<Steps> {
        let (last, geometry) = (path.steps.len() - 1, self.geometry);
        let head = path.steps.iter().position(|&(read, _)| !self.holds(read, path))?;
        if path.is_circle() {
            return Some(0..=last);
        }
        let inward = path.steps[head + 1..].iter().rev();
        let tail = inward.take_while(|&&(read, _)| self.holds(read, path)).count();
        let cut = |held: usize, side: Side, (read, strand): (ReadId, Strand)| {
            if held < 2 || reads_stop_at(read, side.across(strand), geometry) {
                0
            } else {
                held - 1
            }
        };
        let head = cut(head, Side::Left, path.steps[0]);
        Some(head..=last - cut(tail, Side::Right, path.steps[last]))
    }

    /// Whether a read of another path, `own`, lies within these.
    fn holds(&mut self, read: ReadId, own: &Path) -> bool {
        let geometry = self.geometry;
        let most = geometry.span(read).len() / 3 * 2;
        self.ballot.clear();
        let direct = geometry.index.fetch(read, |other| self.has(other));
        let covered = self.covered_with(&direct).0;
        let is_feeble = || {
            let depths = geometry.kin_over(read, points(geometry.span(read)));
            depths.iter().any(|&depth| depth < geometry.thresholds.min_reads() as f32)
        };
        if self.turns_back() && !is_feeble() {
            return false;
        }
        if covered >= most {
            return true;
        }
        let inferred = geometry.inferred(read, |other| self.has(other));
        let (covered, leads_on) = self.covered_with(&inferred);
        // An inferred alignment has no matches, and so also leads to another strain.
        let is_apart = || {
            let longest = direct.iter().max_by_key(|it| it.len());
            longest.is_some_and(|it| {
                geometry.is_outmatched(it) && f64::from(Kin::distance_across(it, geometry)) > CLEAR
            })
        };
        // A poor or chimeric read, alone or nearly so, aligns only in part to where it belongs.
        let is_suspect = (leads_on == Some(false) && !own.is_substantial())
            || (own.steps.len() <= 6 && is_feeble());
        (covered >= most && !is_apart()) || (is_suspect && self.holds_neighbours(read))
    }

    /// Whether the counted votes show the read to go from the end of a long stretch back to its start,
    /// as from one unit of a tandem array to the next. The paths then have that unit only once.
    fn turns_back(&self) -> bool {
        let [one, other, ..] = self.ballot.sites() else { return false };
        let (here, there) = (one.position, other.position);
        let start = |site: &Site| site.aligned.along(here.strand).0;
        let ahead = self.coordinates.extents[here.path].shortest(there.middle() - here.middle());
        let unit = ahead * (start(one) - start(other)).signum();
        let leeway = self.geometry.thresholds.leeway();
        (here.path, here.strand) == (there.path, there.strand)
            && 2 * unit > here.len()
            && i64::from(one.aligned.intersection(other.aligned).len()) < leeway
            && i64::from(one.covered().min(other.covered())) > leeway
            && i64::from(one.covered() + other.covered()) + leeway > here.span.len().into()
    }

    /// Adds votes. Returns the most of the read that one place within the paths accounts for, and
    /// whether its best place, if it has any, leads past the end of one into bases that none has.
    fn covered_with(&mut self, overlaps: &[Overlap]) -> (u32, Option<bool>) {
        for overlap in overlaps {
            if let Some(position) = self.coordinates.position(overlap.b) {
                self.ballot.cast(overlap, position, self.geometry);
            }
        }
        let margin = i64::from(self.geometry.thresholds.max_overhang);
        let is_within = |site: &&Site| {
            let extent = self.coordinates.extents[site.position.path];
            extent.circular
                || (site.position.start >= -margin && site.position.end <= extent.length + margin)
        };
        let sites = self.ballot.count(&self.coordinates.extents, self.geometry);
        let own = || sites.iter().filter(|site| !site.is_foreign());
        let leads_on = |best: &Site| {
            let known = Span::union_len(own().map(|site| site.aligned).collect());
            !is_within(&best) && i64::from(known) + margin < best.position.span.len().into()
        };
        (own().filter(is_within).map(Site::covered).max().unwrap_or(0), sites.first().map(leads_on))
    }

    /// Whether three quarters of the reads that a read overlaps have a home on these paths.
    fn holds_neighbours(&self, read: ReadId) -> bool {
        let index = &self.geometry.index;
        let is_settled = |other| self.has(other);
        let is_plausible = |overlap| self.geometry.is_plausible(&overlap);
        let overlaps = index.fetch(read, |_| true);
        let has_home =
            |other| is_settled(other) || index.between(other, is_settled).any(is_plausible);
        let asked = evenly(overlaps.iter(), NEIGHBOURS);
        let most = asked.len() / 4;
        asked.filter(|overlap| !has_home(overlap.b)).nth(most).is_none()
    }
}

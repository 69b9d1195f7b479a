//! Joins that pass the end of a molecule.
//!
//! Where one molecule ends in the sequence that it, or another, starts with, the two ends overlap
//! like any two reads. But many reads start where that sequence starts, many stop where it stops,
//! and none runs through it from one side to the other.

use rayon::prelude::*;

use crate::layout::evidence::pileup::Pileup;
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::{Extent, Position};
use crate::machine::short_sort::ShortSort;
use crate::overlap::piles::is_pile;
use crate::overlap::{Geometry, Overlap, ReadId};

/// A contig with more such joins is a tiling of amplicons that were fragmented.
const MOST_JOINS: usize = 2;

/// Of the reads at a molecule's end, up to one in this many may seem to go on: they are chimeras.
const CHIMERAS: usize = 20;

/// Where this many reads are twice as long as a stretch, one would span it but for a chance of 1 in
/// 250.
const COULD_SPAN: usize = 8;

type Placed = (ReadId, Position);

/// A point at which many reads start, or at which many stop.
struct Pile {
    at: i64,
    reads: Vec<Placed>,
}

/// The reads on one path.
struct Search<'a> {
    number: usize,
    path: &'a Path,
    /// On a circle, each starts within the first turn.
    reads: Vec<Placed>,
    extent: Extent,
    coordinates: &'a Coordinates,
    geometry: &'a Geometry,
}

/// The paths that pass the end of a molecule, each with the lines that it should be.
pub(crate) fn false_joins(
    paths: &[Path],
    coordinates: &Coordinates,
    pileups: &[Pileup],
    geometry: &Geometry,
) -> Vec<(usize, Vec<Path>)> {
    let mended =
        paths.par_iter().zip(pileups).enumerate().filter_map(|(number, (path, pileup))| {
            let reads = pileup.reads.iter().map(|(read, place)| (*read, place.position)).collect();
            let extent = pileup.extent;
            Some((
                number,
                Search { number, path, reads, extent, coordinates, geometry }.molecules()?,
            ))
        });
    mended.collect()
}

impl Search<'_> {
    fn slack(&self) -> i64 {
        self.geometry.tolerance(0)
    }

    fn is_near(&self, one: i64, other: i64) -> bool {
        self.extent.shortest(one - other).abs() <= 2 * self.slack()
    }

    fn piles(&self, point: impl Fn(&Position) -> i64) -> Vec<Pile> {
        let wrapped = |at: &Position| {
            if self.extent.circular { point(at) % self.extent.length } else { point(at) }
        };
        let mut points: Vec<_> = self.reads.iter().map(|(_, at)| wrapped(at)).collect();
        points.sort_unstable();
        let count = points.len();
        let expected = |piled: usize| {
            (count.saturating_sub(piled).max(1) as i64 * 2 * self.slack()) as f64
                / self.extent.length as f64
        };
        if self.extent.circular {
            // A pile may lie across the origin.
            let near = points.partition_point(|&it| it < 4 * self.slack());
            points.rotate_left(near);
            points[count - near..].iter_mut().for_each(|it| *it += self.extent.length);
        }
        let (mut piles, mut first, mut last) = (Vec::<Pile>::new(), 0, 0);
        while first < points.len() {
            last += points[last..]
                .iter()
                .take_while(|&&it| it - points[first] <= 2 * self.slack())
                .count();
            if is_pile(last - first, expected(last - first)) {
                last += points[last..]
                    .iter()
                    .take_while(|&&it| it - points[first] <= 4 * self.slack())
                    .count();
                let at = points[first.midpoint(last)];
                let reads = self.reads.iter().filter(|(_, it)| self.is_near(point(it), at));
                if piles.len() > 8 * MOST_JOINS {
                    return Vec::new();
                } else if !piles.iter().any(|pile| self.is_near(pile.at, at)) {
                    piles.push(Pile { at, reads: reads.copied().collect() });
                }
                first = last;
            } else {
                first += 1;
            }
        }
        piles
    }

    /// Whether a read clearly passes all of the `bases` that begin at `from`.
    fn is_over(&self, at: &Position, from: i64, bases: i64) -> bool {
        let margin = 2 * self.slack();
        let before = from - margin - at.start;
        let before =
            if self.extent.circular { before.rem_euclid(self.extent.length) } else { before };
        before >= 0 && at.end - at.start >= before + bases + 2 * margin
    }

    fn molecules(&self) -> Option<Vec<Path>> {
        let (mut starts, stops) = (self.piles(|at| at.start), self.piles(|at| at.end));
        starts.short_sort_by_key(|pile| pile.at);
        let join = |start| {
            let all = stops.iter().filter_map(|stop| Some((self.shared(start, stop)?, stop)));
            all.min_by_key(|it| it.0).map(|(shared, stop)| (start, shared, stop))
        };
        let joins: Vec<_> = starts.iter().filter_map(join).collect();
        if joins.is_empty() || joins.len() > MOST_JOINS {
            return None;
        }
        let mut firsts: Vec<_> = joins.iter().map(|&(start, ..)| Some((start.at, start))).collect();
        let mut lasts: Vec<_> =
            joins.iter().map(|&(start, shared, stop)| Some((start.at + shared, stop))).collect();
        if self.extent.circular {
            lasts[0] = lasts[0].map(|(at, stop)| (at + self.extent.length, stop));
            lasts.rotate_left(1);
        } else {
            firsts.insert(0, None);
            lasts.push(None);
        }
        firsts.into_iter().zip(lasts).map(|(first, last)| self.line(first, last)).collect()
    }

    /// The bases from `start` to `stop`, if two ends of molecules meet there.
    fn shared(&self, start: &Pile, stop: &Pile) -> Option<i64> {
        let Extent { length, circular } = self.extent;
        let shared =
            if circular { (stop.at - start.at).rem_euclid(length) } else { stop.at - start.at };
        let is_inside =
            circular || (start.at > 2 * self.slack() && stop.at < length - 2 * self.slack());
        // An amplicon's reads all have one length, and do not go all the way round.
        let is_shotgun = |pile: &Pile| {
            let mut lengths: Vec<_> = pile.reads.iter().map(|(_, at)| at.end - at.start).collect();
            lengths.sort_unstable();
            let usual = lengths[lengths.len() / 2];
            let alike =
                lengths.iter().filter(|&&it| (it - usual).abs() <= 2 * self.slack()).count();
            4 * alike < 3 * lengths.len()
                || (circular && (usual - length - shared).abs() <= 4 * self.slack())
        };
        let margin = 2 * self.slack();
        let passing =
            |from, bases| self.reads.iter().filter(|(_, at)| self.is_over(at, from, bases)).count();
        let fewest = start.reads.len().min(stop.reads.len());
        let is_long = |(_, at): &&Placed| at.end - at.start >= 2 * (shared + 2 * margin);
        let could_span =
            start.reads.iter().chain(&stop.reads).filter(is_long).count() >= COULD_SPAN;
        // Where no read could span the stretch, the piles must be as deep as the molecules, and it
        // must hold the reads of both.
        let is_doubled = || {
            let outside = passing(start.at - 2 * margin, 0).min(passing(stop.at + 2 * margin, 0));
            passing(start.at + shared / 2, 0) as f64 >= std::f64::consts::SQRT_2 * outside as f64
        };
        let is_join = is_inside
            && (i64::from(self.geometry.thresholds.min_overlap / 4)..length * 3 / 4)
                .contains(&shared)
            && !self.is_amplicon(start, shared)
            && is_shotgun(start)
            && is_shotgun(stop)
            && passing(start.at, shared) <= fewest / CHIMERAS
            && (could_span
                || (3 * fewest >= passing(start.at, 0).max(passing(stop.at, 0)) && is_doubled()));
        is_join.then_some(shared)
    }

    /// Whether most reads of a `pile` have this `length`, and far more than do elsewhere.
    fn is_amplicon(&self, pile: &Pile, length: i64) -> bool {
        let has_it = |(_, at): &&Placed| (at.end - at.start - length).abs() <= self.slack();
        let [here, all] = [&pile.reads, &self.reads].map(|it| it.iter().filter(has_it).count());
        let share = (all - here + 1) as f64 / (self.reads.len() - pile.reads.len() + 1) as f64;
        2 * here > pile.reads.len() && is_pile(here, share * pile.reads.len() as f64)
    }

    /// The line from the `first` pile to the `last`, or else from the path's own ends.
    fn line(&self, first: Option<(i64, &Pile)>, last: Option<(i64, &Pile)>) -> Option<Path> {
        let (from, to) =
            (first.map_or(i64::MIN / 2, |it| it.0), last.map_or(i64::MAX / 2, |it| it.0));
        let shifted =
            |at: &Position, by: i64| Position { start: at.start + by, end: at.end + by, ..*at };
        let (positions, reach) = (&self.coordinates.positions[self.number], 2 * self.slack());
        let turns = if self.extent.circular { -1..3 } else { 0..1 };
        let steps = turns.flat_map(|turn| {
            positions
                .iter()
                .enumerate()
                .map(move |(step, at)| (step, shifted(at, turn * self.extent.length)))
        });
        let inside: Vec<_> =
            steps.filter(|(_, at)| at.start >= from - reach && at.end <= to + reach).collect();
        let longest = |pile: &Pile, offset: &dyn Fn(&Position) -> i64| {
            let fits = |(_, at): &&Placed| at.end - at.start <= to - from + 2 * reach;
            let (read, at) =
                *pile.reads.iter().filter(fits).max_by_key(|(_, at)| at.end - at.start)?;
            Some((read, shifted(&at, offset(&at) - self.extent.shortest(offset(&at)))))
        };
        let head = first.and_then(|(_, pile)| longest(pile, &|at| from - at.start));
        let tail = last.and_then(|(_, pile)| longest(pile, &|at| to - at.end));
        let inside = inside.iter().map(|&(step, at)| (self.path.steps[step].0, at));
        let mut reads = head.into_iter().chain(inside).chain(tail);
        let mut reached = reads.next()?;
        let mut line = Path::new(reached.0, reached.1.strand);
        for next in reads {
            if let Some(overlap) = self
                .overlap(reached, next)
                .filter(|_| next.1.end > reached.1.end + self.slack() / 2)
            {
                line.push(overlap);
                reached = next;
            }
        }
        let end = last.map_or(self.extent.length, |last| last.0);
        (reached.1.end >= end - self.geometry.thresholds.leeway()).then_some(line)
    }

    /// An alignment that puts the two reads where they are.
    fn overlap(&self, (read, here): Placed, (other, there): Placed) -> Option<Overlap> {
        let agrees = |overlap: &Overlap| {
            let tolerance = self.geometry.tolerance(overlap.len());
            here.shift(overlap, &there).is_some_and(|shift| shift.abs() <= tolerance)
        };
        let direct = self
            .geometry
            .index
            .between(read, |it| it == other)
            .filter(agrees)
            .max_by_key(Overlap::len);
        direct.or_else(|| self.geometry.inferred(read, |it| it == other).into_iter().find(agrees))
    }
}

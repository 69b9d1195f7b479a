//! Searching on from the dead end of a path, by weak overlaps and reads that were set aside.
//!
//! A path stops where coverage is thin, and also where its next reads are contained in a read of
//! another copy or haplotype.

use hashbrown::HashMap;

use super::join::Join;
use crate::layout::evidence::support::Support;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::machine::ranking::greatest_first;
use crate::overlap::{ADAPTER, Geometry, Overlap, ReadId, Side};

/// Reads off the paths that a bridge may pass through. Two cross a thin place; longer bridges would
/// wander through repeats.
const MOST_READS: usize = 2;

/// How many of them to go on from at each step, which bounds the work in a many-copy repeat.
const BREADTH: usize = 24;

/// The same where many reads stop together. Of all the pairs of reads from two amplicons, only a few
/// may have their short overlap reported.
const BREADTH_AT_PILES: usize = 400;

/// A read that the search has reached.
struct Reached {
    read: ReadId,
    /// On the path that the search started from.
    position: Position,
    /// Without overlaps for a read of that path.
    join: Join,
}

/// The reads on paths that the search has reached.
#[derive(Default)]
struct Arrivals {
    all: Vec<Reached>,
    /// The latest of them for each first and last read.
    by_reads: HashMap<(ReadId, ReadId), usize>,
}

pub(super) struct Search<'a> {
    pub(super) coordinates: &'a Coordinates,
    pub(super) geometry: &'a Geometry,
    /// The end of the path that is searched from.
    pub(super) side: Side,
    /// Whether many reads stop at that end.
    pub(super) is_piled: bool,
    /// The most that a poor last read may add to the path.
    pub(super) leeway: i64,
}

impl Search<'_> {
    /// The bridges from `last`, the reads at that end, to reads of any path that lead farther.
    pub(super) fn bridges(&self, last: impl Iterator<Item = (ReadId, Position)>) -> Vec<Join> {
        let start = |(read, position): (ReadId, Position)| {
            let (exit, overlaps) = (self.side.across(position.strand), Vec::new());
            let support = Support::new(u32::MAX, true, true);
            let join = Join { overlaps, exit, support, is_refuted: false };
            Reached { read, position, join }
        };
        let mut frontier: Vec<_> = last.take(BREADTH).map(start).collect();
        let mut arrivals = Arrivals::default();
        for passed in 0..=MOST_READS {
            let is_on_path = |read| self.coordinates.members.contains(read);
            let wanted = |other| passed < MOST_READS || is_on_path(other);
            let reads: Vec<_> = frontier.iter().map(|from| from.read).collect();
            let mut onward = Vec::new();
            self.geometry.index.fetch_each(&reads, wanted, |at, overlaps| {
                let from = &frontier[at];
                // A read that ends before the one that leads to it brings nothing new.
                let least = self.reach(&from.position).max(-1) - self.leeway;
                for &overlap in overlaps {
                    let position = from.position.follow(&overlap, self.geometry.span(overlap.b));
                    if is_on_path(overlap.b) {
                        self.arrive(from, overlap, position, &mut arrivals);
                    } else if self.reach(&position) > least {
                        onward.push((from, overlap, position));
                    }
                }
            });
            frontier = self.strongest(&onward);
        }
        arrivals.all.into_iter().map(|reached| reached.join).collect()
    }

    /// Adds a bridge to a read on a path, unless one as good joins the same two reads in the same way.
    fn arrive(
        &self,
        from: &Reached,
        overlap: Overlap,
        position: Position,
        arrivals: &mut Arrivals,
    ) {
        let Self { coordinates, geometry, .. } = *self;
        let is_there = |own| coordinates.is_at(own, &position, geometry);
        if !self.leads_on(&position) || coordinates.position(overlap.b).is_none_or(is_there) {
            return;
        }
        let first = from.join.overlaps.first().unwrap_or(&overlap).a;
        let known = arrivals.by_reads.entry((first, overlap.b)).or_insert(usize::MAX);
        let is_outdone = |anchored: bool| {
            arrivals.all.get(*known).is_some_and(|known| {
                known.join.support.anchored >= anchored
                    && known.join.support.bases >= from.join.support.bases.min(overlap.len())
                    && known.position.strand == position.strand
                    && (known.position.middle() - position.middle()).abs() <= geometry.tolerance(0)
            })
        };
        if !is_outdone(from.join.support.anchored)
            && let Some(reached) = self.step(from, overlap, position)
            && !is_outdone(reached.join.support.anchored)
        {
            *known = arrivals.all.len();
            arrivals.all.push(reached);
        }
    }

    /// Whether a read reaches the end of the path, and does not hold all of that. From where many
    /// reads stop, it must go well beyond.
    fn leads_on(&self, position: &Position) -> bool {
        let behind = self.coordinates.shortfall(self.side.opposite(), position);
        let least = if self.is_piled { self.geometry.tolerance(0) } else { -self.leeway };
        self.reach(position) > least && behind > least
    }

    fn reach(&self, position: &Position) -> i64 {
        -self.coordinates.shortfall(self.side, position)
    }

    /// The reads with the strongest ways there, and then those that reach farthest. One way to each.
    fn strongest(&self, onward: &[(&Reached, Overlap, Position)]) -> Vec<Reached> {
        let strength = |(from, overlap, _): &(&Reached, Overlap, Position)| {
            (from.join.support.anchored, from.join.support.bases.min(overlap.len()))
        };
        let mut reached: Vec<Reached> = Vec::new();
        let mut take = |best: &mut dyn Iterator<Item = &(&Reached, Overlap, Position)>, most| {
            for &(from, overlap, position) in best {
                if reached.len() >= most {
                    break;
                }
                if reached.iter().all(|it| it.read != overlap.b) {
                    reached.extend(self.step(from, overlap, position));
                }
            }
        };
        let breadth = if self.is_piled { BREADTH_AT_PILES } else { BREADTH };
        take(&mut greatest_first(onward, strength), breadth * 3 / 4);
        take(&mut greatest_first(onward, |(.., position)| self.reach(position)), breadth);
        reached
    }

    fn step(&self, from: &Reached, overlap: Overlap, position: Position) -> Option<Reached> {
        let Join { overlaps, support, .. } = &from.join;
        let is_new = overlap.b != overlap.a && overlaps.iter().all(|it| it.a != overlap.b);
        // What is left of a read that ran on into another molecule may end in that one's adapter.
        let lost = self.geometry.length(overlap.b) - self.geometry.trimmed(overlap.b).loose.len();
        let is_sound =
            !self.is_piled || lost <= 2 * ADAPTER || self.coordinates.members.contains(overlap.b);
        (is_new && is_sound && self.geometry.is_plausible(&overlap)).then(|| {
            let join = Join {
                overlaps: [overlaps, &[overlap][..]].concat(),
                support: support.and(&overlap, self.geometry),
                ..from.join
            };
            Reached { read: overlap.b, position, join }
        })
    }
}

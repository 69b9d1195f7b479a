//! The joins that the paths do not explain, one for each place where the graph branches.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::bridges::Search;
use super::join::Join;
use crate::layout::evidence::chance::NOTABLE;
use crate::layout::order::Order;
use crate::layout::order::matrix::Dovetail;
use crate::layout::path::Path;
use crate::layout::path::SHORT;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::overlap::piles::{is_terminal, reads_stop_at};
use crate::overlap::{Geometry, Kin, ReadId, Side};

/// The bridges within repeats that a dead end keeps. Where hundreds of copies end, each has one to
/// every other, and nothing could choose among them.
const MOST_GUESSES: usize = 24;

/// A read's end by its place on the paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stop {
    pub(super) path: usize,
    /// Towards which end of the path it points.
    pub(super) side: Side,
    pub(super) step: usize,
}

/// A join between two places of the paths.
pub(super) struct Branch {
    pub(super) join: Join,
    pub(super) stops: [Stop; 2],
    /// Joins that lay the two paths against each other in the same way have the same offset.
    offset: i64,
}

pub(super) struct Paths<'a> {
    pub(super) paths: &'a [Path],
    pub(super) coordinates: &'a Coordinates,
    pub(super) geometry: &'a Geometry,
}

impl Paths<'_> {
    /// The branches, and how many strays there were besides.
    pub(super) fn branches(&self, dovetails: &[Dovetail], order: &Order) -> (Vec<Branch>, u64) {
        let unexplained = |dovetail: &Dovetail| {
            let Dovetail { overlap, shared, .. } = dovetail;
            let (a, b) =
                (self.coordinates.position(overlap.a)?, self.coordinates.position(overlap.b)?);
            let is_explained = self.coordinates.is_at(b, &a.follow(overlap, b.span), self.geometry);
            (!is_explained && f64::from(*shared) >= order.threshold)
                .then(|| self.branch(Join::of_dovetail(dovetail)))?
        };
        let mut all: Vec<_> = dovetails.par_iter().filter_map(unexplained).collect();
        let lines = (0..self.paths.len()).filter(|&path| !self.paths[path].is_circle());
        let sound = all
            .iter()
            .filter(|branch| branch.join.support.anchored)
            .flat_map(|branch| branch.stops);
        let sound: BTreeSet<_> =
            sound.filter(|&it| self.beyond(it) == 0).map(|it| (it.path, it.side)).collect();
        let ends = lines.flat_map(|path| Side::BOTH.map(|side| (path, side)));
        let ends: Vec<_> = ends.filter(|end| !sound.contains(end)).collect();
        all.par_extend(ends.into_par_iter().flat_map_iter(|(path, side)| self.bridges(path, side)));

        let (strays, branches): (Vec<_>, Vec<_>) =
            self.distinct(all).into_par_iter().partition(|branch| self.is_bypassed(branch));

        let is_far = |branch: &&Branch| !order.is_near(branch.join.ends().map(|end| end.0));
        (without_surplus(branches), strays.iter().filter(is_far).count() as u64)
    }

    fn bridges(&self, path: usize, side: Side) -> Vec<Branch> {
        let Self { coordinates, geometry, .. } = *self;
        let (steps, positions) = (&self.paths[path].steps, &coordinates.positions[path]);
        let inward =
            (0..steps.len()).map(|n| if side == Side::Left { n } else { steps.len() - 1 - n });
        let outermost = &positions[if side == Side::Left { 0 } else { steps.len() - 1 }];
        let leeway = geometry.thresholds.leeway().min(i64::from(outermost.span.len() / 3));
        let last = inward.enumerate().take_while(|&(n, step)| {
            n == 0 || coordinates.shortfall(side, &positions[step]) <= leeway
        });
        let last = last.map(|(_, step)| (steps[step].0, positions[step]));
        let last: Vec<_> = last.collect();
        let (read, exit) = (last[0].0, side.across(last[0].1.strand));
        let is_piled = reads_stop_at(read, exit, geometry);
        if is_piled && is_terminal(read, exit, geometry) {
            return Vec::new();
        }
        let bridges =
            Search { coordinates, geometry, side, is_piled, leeway }.bridges(last.into_iter());
        let mut bridges: Vec<_> = bridges.into_iter().filter_map(|it| self.branch(it)).collect();
        // A strain or a haplotype keeps to its own reads where they lead on.
        if Kin::is_mixed(read, geometry) {
            let mut apart = HashMap::new();
            let mut is_own = |it: &Branch| {
                let mut overlaps = it.join.overlaps.iter();
                !overlaps.any(|it| {
                    *apart
                        .entry((it.a, it.b))
                        .or_insert_with(|| f64::from(Kin::distance_across(it, geometry)) > NOTABLE)
                })
            };
            if bridges.iter().any(|it| it.join.support.anchored && is_own(it)) {
                bridges.retain(is_own);
            }
        }
        let mut bridges = self.distinct(bridges);
        bridges.retain(|bridge| !bridge.join.is_belied(geometry));
        bridges.retain(|bridge| {
            let mut ends = bridge.stops.into_iter().zip(bridge.join.ends());
            !ends.any(|(stop, (read, side))| {
                stop.path != path && self.beyond(stop) == 0 && is_terminal(read, side, geometry)
            })
        });
        bridges
    }

    fn stop(&self, (read, side): (ReadId, Side)) -> Option<Stop> {
        let (path, step) = self.coordinates.address(read)?;
        Some(Stop { path, side: side.across(self.paths[path].steps[step].1), step })
    }

    fn position(&self, stop: Stop) -> Position {
        self.coordinates.positions[stop.path][stop.step]
    }

    fn branch(&self, join: Join) -> Option<Branch> {
        let [from, to] = join.ends().map(|end| self.stop(end));
        let (from, to) = (from?, to?);
        let (join, from, to) =
            if from <= to { (join, from, to) } else { (join.reversed(), to, from) };
        let (here, there) = (join.follow(self.position(from), self.geometry), self.position(to));
        let offset =
            here.middle() + if from.side == to.side { there.middle() } else { -there.middle() };
        Some(Branch { join, stops: [from, to], offset })
    }

    /// How many reads of its path lie beyond a stop.
    fn beyond(&self, stop: Stop) -> usize {
        match stop.side {
            _ if self.paths[stop.path].is_circle() => usize::MAX,
            Side::Left => stop.step,
            Side::Right => self.paths[stop.path].steps.len() - 1 - stop.step,
        }
    }

    /// The best of each bundle of joins that say the same. The others are transitive.
    fn distinct(&self, mut all: Vec<Branch>) -> Vec<Branch> {
        let sides = |branch: &Branch| branch.stops.map(|stop| (stop.path, stop.side));
        let tolerance = |branch: &Branch| {
            self.geometry
                .tolerance(branch.stops.iter().map(|&it| self.position(it).span.len()).sum())
        };
        let merit = |Branch { join, stops, .. }: &Branch| {
            let at_ends = stops.iter().filter(|&&stop| self.beyond(stop) == 0).count();
            let anchored = join.support.is_bridge && join.support.anchored;
            // One join may land on a read that has already left a repeat, and another before that.
            let open = stops.iter().filter(|&&stop| !self.goes_on_better(stop, join)).count();
            Reverse((
                open > 0,
                open > 1 && join.support.bases >= 4 * self.geometry.thresholds.min_overlap,
                !join.support.is_bridge,
                anchored,
                open,
                at_ends,
                join.support.bases,
                Reverse(join.overlaps.len()),
            ))
        };
        let is_beside = |one: &Branch, other: &Branch| {
            one.stops.into_iter().zip(other.stops).any(|(one, other)| {
                let (one, other) = (self.position(one), self.position(other));
                one.start < other.end && other.start < one.end
            })
        };
        all.sort_by_key(|branch| (sides(branch), branch.offset));
        let mut all = all.into_iter().peekable();
        let mut kept = Vec::new();
        while let Some(first) = all.next() {
            let (mut bundle, start) = (vec![first], kept.len());
            while let Some(next) = all.next_if(|next| {
                let last = &bundle[bundle.len() - 1];
                sides(last) == sides(next) && next.offset - last.offset <= tolerance(next)
            }) {
                bundle.push(next);
            }
            bundle.sort_by_cached_key(merit);
            for branch in bundle {
                let repeats = |other: &Branch| {
                    is_beside(&branch, other)
                        && (other.offset - branch.offset).abs() <= 2 * tolerance(&branch)
                };
                if !kept[start..].iter().any(repeats) {
                    kept.push(branch);
                }
            }
        }
        kept
    }

    /// Whether both of its reads go on without it, by better overlaps that lead to more than a tip.
    fn is_bypassed(&self, branch: &Branch) -> bool {
        let bypasses =
            |&stop: &Stop| self.beyond(stop) >= SHORT && self.goes_on_better(stop, &branch.join);
        branch.stops.iter().all(bypasses)
    }

    /// Whether the path's own step from a stop beats a `join`.
    fn goes_on_better(&self, stop: Stop, join: &Join) -> bool {
        let (path, count) = (&self.paths[stop.path], self.paths[stop.path].steps.len());
        let step = (stop.step + count - usize::from(stop.side == Side::Left)) % count;
        self.beyond(stop) > 0
            && Join::of_step(path.links[step], path.steps[step].1, self.geometry)
                .support
                .beats(join.support, self.geometry)
    }
}

/// Drops each bridge within a repeat that many longer ones outdo at both of its ends.
fn without_surplus(branches: Vec<Branch>) -> Vec<Branch> {
    let is_guess = |it: &Branch| it.join.support.is_bridge && !it.join.support.anchored;
    let mut lengths: HashMap<_, Vec<_>> = HashMap::new();
    for Branch { join, stops, .. } in branches.iter().filter(|it| is_guess(it)) {
        stops.iter().for_each(|it| {
            lengths.entry((it.path, it.side)).or_default().push(Reverse(join.support.bases))
        });
    }
    lengths.values_mut().for_each(|it| it.sort_unstable());
    let is_outdone = |it: &Branch, stop: &Stop| {
        lengths[&(stop.path, stop.side)]
            .get(MOST_GUESSES - 1)
            .is_some_and(|least| least.0 > it.join.support.bases)
    };
    branches
        .into_iter()
        .filter(|it| !is_guess(it) || !it.stops.iter().all(|stop| is_outdone(it, stop)))
        .collect()
}

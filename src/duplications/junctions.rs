//! Adjacencies that the reference lacks: finding them in the contacts, and scoring those of a genome.
//!
//! Nothing here is random, so a junction has the same score under every seed.

mod corner;
mod expected;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::corner::{Arm, Corner, Map, TAIL};
pub(super) use self::expected::Expected;
use super::reference::{Breakend, Reference, Side};
use crate::machine::short_sort::ShortSort;

/// A lower score is no support. Domains pass it now and then, so the graph asks for more.
const LEAST_SCORE: f64 = 12.0;
/// A junction with the contacts of fewer copies is a loop, or is in too few of the cells.
const LEAST_COPIES: f64 = 0.25;
/// A first fit with this score is worth moving about.
const PROMISING_SCORE: f64 = 4.0;
/// Nearer breakpoints leave a mark that the diagonal hides.
const LEAST_SPAN: usize = 4;
/// Breakpoints this near to each other, on the same sides, are one junction.
const SAME_PLACE: usize = 2;

/// An adjacency of the chains that the reference lacks and the contacts support.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Junction {
    /// The two places that are joined, the lower first.
    pub ends: [Breakend; 2],
    /// How often the chains pass it.
    pub copies: usize,
    /// How much worse, as χ², the contacts around it are fitted without it. At least 12.
    pub score: f64,
}

impl Junction {
    pub(super) fn renumbered(self, bins: &[usize]) -> Self {
        Self { ends: self.ends.map(|end| Breakend { bin: bins[end.bin], ..end }), ..self }
    }
}

/// A junction that the contacts suggest.
pub(super) struct Evidence {
    pub(super) ends: [Breakend; 2],
    /// Each breakpoint, on a scale on which bin `k` reaches from `k` to `k + 1`.
    pub(super) places: [f64; 2],
    pub(super) score: f64,
    /// The copies that its contacts stand for.
    pub(super) copies: f64,
}

/// All junctions that show in the contacts.
pub(super) struct Marks<'a> {
    map: Map<'a>,
    corners: Vec<Corner>,
}

impl<'a> Marks<'a> {
    /// Takes the best corner first, and fits each later one to what the earlier ones leave.
    pub(super) fn find(expected: &'a Expected<'a>) -> Self {
        let mut marks = Self { map: Map::new(expected), corners: Vec::new() };
        for seen in marks.promising() {
            if !marks.corners.iter().any(|known| is_near(known, seen.arms.map(|arm| arm.end))) {
                marks.add(seen.arms);
            }
        }
        // The first were fitted before their neighbours were known.
        for corner in std::mem::take(&mut marks.corners) {
            marks.map.enter(&corner, -1.0);
            marks.add(corner.arms);
        }
        marks
    }

    fn promising(&self) -> Vec<Corner> {
        let expected = self.map.expected;
        let stands_out = |&(i, j, value): &(usize, usize, f64)| {
            let usual = expected.at(i, j);
            is_wide(expected.reference, i, j)
                && value > 1.5 * usual
                && value - usual > 0.5 * LEAST_COPIES * expected.of_one_copy(i, j, 1.0)
        };
        let cells: Vec<_> = expected.entries().filter(stands_out).collect();
        let mut corners: Vec<_> = (cells.into_par_iter())
            .flat_map_iter(|(i, j, _)| orientations([i, j], [None; 2]))
            .map(|ends| ends.map(Arm::whole))
            .filter(|&arms| self.map.may_hold(arms, 0.5 * LEAST_COPIES))
            .map(|arms| self.map.fit(arms))
            .filter(|corner| corner.score > PROMISING_SCORE)
            .map(|corner| self.settled(corner.arms))
            .filter(is_supported)
            .collect();
        corners.short_sort_by(|a, b| b.score.total_cmp(&a.score));
        corners
    }

    fn add(&mut self, arms: [Arm; 2]) {
        let corner = self.settled(arms);
        let ends = corner.arms.map(|arm| arm.end);
        if is_supported(&corner) && !self.corners.iter().any(|known| is_near(known, ends)) {
            self.map.enter(&corner, 1.0);
            self.corners.push(corner);
        }
    }

    /// The best fit near `arms`, by moving each breakpoint and shortening each arm in turn.
    fn settled(&self, arms: [Arm; 2]) -> Corner {
        let reference = self.map.expected.reference;
        let mut best = self.map.fit(arms);
        for side in [0, 1, 0, 1] {
            let (arm, from) = (best.arms[side], arms[side].end);
            let bins = (-1..=1).filter_map(|steps| reference.step(from.bin, from.side, steps));
            let moved = bins.flat_map(|bin| {
                [1.0, 0.5, 0.2].map(|part| Arm { end: Breakend { bin, ..from }, part, ..arm })
            });
            for other in moved.chain([2, 3, 4, 5, TAIL].map(|len| Arm { len, ..arm })) {
                let mut arms = best.arms;
                arms[side] = other;
                if other != arm && arms[0].end.bin < arms[1].end.bin {
                    let corner = self.map.fit(arms);
                    best = if corner.score > best.score { corner } else { best };
                }
            }
        }
        best
    }

    /// The junctions between bins that do not follow each other.
    pub(super) fn evidence(&self) -> Vec<Evidence> {
        let place = |Arm { end, part, .. }: Arm| {
            end.bin as f64 + if end.side == Side::End { part } else { 1.0 - part }
        };
        let evidence = self.corners.iter().map(|corner| Evidence {
            ends: corner.arms.map(|arm| arm.end),
            places: corner.arms.map(place),
            score: corner.score,
            copies: corner.copies,
        });
        let reference = self.map.expected.reference;
        evidence.filter(|seen| is_wide(reference, seen.ends[0].bin, seen.ends[1].bin)).collect()
    }

    /// The supported junctions of `chains`, in the reference's order.
    pub(super) fn of_chains(&self, chains: &[Vec<usize>]) -> Vec<Junction> {
        let reference = self.map.expected.reference;
        let mut junctions = BTreeMap::<_, Junction>::new();
        for ((bins, sides), copies) in adjacencies(chains, reference) {
            let fits = orientations(bins, sides).map(|ends| {
                let known = self.corners.iter().find(|known| is_near(known, ends));
                (ends, known.copied().unwrap_or_else(|| self.settled(ends.map(Arm::whole))))
            });
            // Bins are also missing where reads do not map, and such a gap may be shorter than the
            // reference says. A deletion of all copies gives the contacts of neighbours.
            let is_gap = reference.are_neighbours(bins[0], bins[1]);
            let least = if is_gap { 0.6 * copies as f64 } else { 0.0 };
            let supported = fits.filter(|(_, fit)| is_supported(fit) && fit.copies >= least);
            if let Some((ends, fit)) = supported.max_by(|a, b| a.1.score.total_cmp(&b.1.score)) {
                let new = Junction { ends, copies: 0, score: fit.score };
                junctions.entry(fit.arms.map(|arm| arm.end)).or_insert(new).copies += copies;
            }
        }
        let mut junctions: Vec<_> = junctions.into_values().collect();
        junctions.short_sort_by_key(|junction| junction.ends);
        junctions
    }
}

/// Two bins, the lower first, and the side by which each is left. A bin whose neighbours in a chain
/// are both strangers has no direction.
type Adjacency = ([usize; 2], [Option<Side>; 2]);

/// How often `chains` pass each pair of bins that are not next to each other in the reference.
pub(super) fn adjacencies(
    chains: &[Vec<usize>],
    reference: &Reference,
) -> BTreeMap<Adjacency, usize> {
    let mut counts = BTreeMap::new();
    for chain in chains {
        for (k, pair) in chain.windows(2).enumerate() {
            let is_run = reference.are_neighbours(pair[0], pair[1]);
            let end = |bin: usize, other: usize, behind: Option<&usize>| {
                let behind = behind.filter(|&&behind| reference.are_neighbours(bin, behind));
                let leaves_up = if is_run { Some(bin < other) } else { behind.map(|&b| b < bin) };
                (bin, leaves_up.map(|up| if up { Side::End } else { Side::Start }))
            };
            if !is_run || reference.distance(pair[0], pair[1]) > Some(1) {
                let mut ends = [
                    end(pair[0], pair[1], chain.get(k.wrapping_sub(1))),
                    end(pair[1], pair[0], chain.get(k + 2)),
                ];
                ends.sort_unstable();
                *counts.entry((ends.map(|end| end.0), ends.map(|end| end.1))).or_default() += 1;
            }
        }
    }
    counts
}

/// The ways to join two bins, by the `sides` that are known.
fn orientations(bins: [usize; 2], sides: [Option<Side>; 2]) -> impl Iterator<Item = [Breakend; 2]> {
    let ends = move |k: usize| {
        let allowed =
            Side::BOTH.into_iter().filter(move |&side| sides[k].is_none_or(|s| s == side));
        allowed.map(move |side| Breakend { bin: bins[k], side })
    };
    ends(0).flat_map(move |first| ends(1).map(move |second| [first, second]))
}

fn is_wide(reference: &Reference, i: usize, j: usize) -> bool {
    i.abs_diff(j) >= LEAST_SPAN || reference.distance(i, j).is_none()
}

fn is_supported(corner: &Corner) -> bool {
    corner.score >= LEAST_SCORE && corner.copies >= LEAST_COPIES
}

fn is_near(corner: &Corner, ends: [Breakend; 2]) -> bool {
    let mut pairs = corner.arms.iter().map(|arm| arm.end).zip(ends);
    pairs.all(|(a, b)| a.side == b.side && a.bin.abs_diff(b.bin) <= SAME_PLACE)
}

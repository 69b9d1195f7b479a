//! Dropping what merely repeats a longer chain.
//!
//! A read whose containment went unnoticed, or that the heaviest walk passed by, ends up on a
//! little chain beside the true one. Its overlaps place it later, like a contained read.

use std::cmp::Reverse;

use super::chain::Chain;
use super::routes::Terrain;
use super::spot::{Atlas, Extent, Spot};
use super::vote::{Ballot, Site};
use crate::overlap::{Geometry, Overlap, ReadId};

/// Drops each chain whose reads all lie on longer ones. With `shorten`, such reads also go from
/// the ends of the other chains.
pub(super) fn drop_redundant(chains: Vec<Chain>, geometry: &Geometry, shorten: bool) -> Vec<Chain> {
    let atlas = Atlas::new(&chains, geometry);
    let mut by_size: Vec<usize> = (0..chains.len()).collect();
    // A line that has gone round a circle more than once is longer than that circle.
    let size = |extent: Extent| extent.length * if extent.circular { 3 } else { 1 };
    by_size.sort_by_key(|&chain| Reverse(size(atlas.extents[chain])));
    let mut settled =
        Settled { geometry, atlas, kept: vec![false; chains.len()], ballot: Ballot::default() };
    let mut kept = Vec::new();
    for number in by_size {
        let chain = &chains[number];
        let mut is_new = |&(read, _): &(ReadId, _)| !settled.holds(read, chain);
        let needed = chain.steps.iter().position(&mut is_new).map(|first| {
            if shorten && !chain.is_circle() {
                first..=chain.steps.iter().rposition(&mut is_new).unwrap_or(first)
            } else {
                0..=chain.steps.len() - 1
            }
        });
        for (step, &(read, _)) in chain.steps.iter().enumerate() {
            if !needed.as_ref().is_some_and(|needed| needed.contains(&step)) {
                settled.atlas.forget(read);
            }
        }
        if let Some(needed) = needed {
            settled.kept[number] = true;
            kept.push(if chain.is_circle() { chain.clone() } else { chain.part(needed) });
        }
    }
    kept
}

/// Drops each circle that the end of a line goes all the way round. It is the unit of a tandem
/// repeat that stopped the line, and no molecule of its own.
pub(super) fn drop_tandem_units(mut chains: Vec<Chain>, geometry: &Geometry) -> Vec<Chain> {
    let terrain = Terrain::new(&chains, geometry);
    let mut is_unit = vec![false; chains.len()];
    for end in terrain.ends().into_iter().filter(|end| chains[end.chain].is_substantial()) {
        for overlap in terrain.tips(end).flat_map(|(read, _)| geometry.index.of(read)) {
            if let Some((chain, _)) = terrain.atlas.address(overlap.b) {
                let Extent { length, circular } = terrain.atlas.extents[chain];
                is_unit[chain] |= circular && 4 * i64::from(overlap.len()) >= 3 * length;
            }
        }
    }
    let mut is_unit = is_unit.into_iter();
    chains.retain(|_| is_unit.next() == Some(false));
    chains
}

/// The chains kept so far.
struct Settled<'a> {
    geometry: &'a Geometry,
    atlas: Atlas,
    /// By chain.
    kept: Vec<bool>,
    ballot: Ballot,
}

impl Settled<'_> {
    #[inline]
    fn spot(&self, read: ReadId) -> Option<&Spot> {
        self.atlas.spot(read).filter(|spot| self.kept[spot.chain])
    }

    /// Whether a read of another chain, `own`, lies within these.
    fn holds(&mut self, read: ReadId, own: &Chain) -> bool {
        let geometry = self.geometry;
        let most = geometry.span(read).len() / 3 * 2;
        self.ballot.clear();
        let direct: Vec<_> =
            geometry.index.between(read, |other| self.spot(other).is_some()).collect();
        if self.covered_with(&direct) >= most {
            return true;
        }
        let inferred = geometry.inferred(read, |other| self.spot(other).is_some());
        let covered = self.covered_with(&inferred);
        // A poor or chimeric read, alone or nearly so, aligns only in part to where it belongs.
        covered >= most || (covered > 0 && !own.is_substantial() && self.holds_neighbours(read))
    }

    /// Adds votes, and returns the most of the read that one place within the chains accounts for.
    fn covered_with(&mut self, overlaps: &[Overlap]) -> u32 {
        for overlap in overlaps {
            if let Some(&spot) = self.spot(overlap.b) {
                self.ballot.cast(overlap, &spot, self.geometry);
            }
        }
        let margin = i64::from(self.geometry.thresholds.max_overhang);
        let is_within = |site: &&Site| {
            let extent = self.atlas.extents[site.spot.chain];
            extent.circular
                || (site.spot.start >= -margin && site.spot.end <= extent.length + margin)
        };
        let sites = self.ballot.count(&self.atlas.extents, self.geometry).iter();
        sites
            .filter(|site| !site.is_foreign())
            .filter(is_within)
            .map(Site::covered)
            .max()
            .unwrap_or(0)
    }

    /// Whether three quarters of the reads that a read overlaps have a home on these chains.
    fn holds_neighbours(&self, read: ReadId) -> bool {
        let index = &self.geometry.index;
        let is_settled = |other| self.spot(other).is_some();
        let is_plausible = |overlap| self.geometry.is_plausible(&overlap);
        let (at_home, all) = index.of(read).fold((0, 0), |(at_home, all), overlap| {
            let has_home =
                is_settled(overlap.b) || index.between(overlap.b, is_settled).any(is_plausible);
            (at_home + usize::from(has_home), all + 1)
        });
        4 * at_home >= 3 * all
    }
}

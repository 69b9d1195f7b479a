//! Which way, if any, the reads decide that each chain end goes on.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::routes::{End, Route, Terrain, Trust};
use crate::overlap::Side;

/// The distinct ways on from every end.
pub(super) struct Choices<'a> {
    terrain: &'a Terrain<'a>,
    /// By the index of the end, the most trusted first.
    ways: Vec<Vec<(Route, Trust)>>,
}

impl<'a> Choices<'a> {
    pub(super) fn new(terrain: &'a Terrain<'a>) -> Self {
        let found: Vec<_> = terrain
            .ends()
            .into_par_iter()
            .map(|end| distinct(terrain.routes(end), terrain))
            .collect();
        let mut ways = vec![Vec::new(); 2 * terrain.chains.len()];
        for (route, trust) in found.into_iter().flatten() {
            ways[route.to.index()].push((route.reversed(), trust));
            ways[route.from.index()].push((route, trust));
        }
        let ways = ways.into_iter().map(|ways| distinct(ways, terrain)).collect();
        Self { terrain, ways }
    }

    pub(super) fn routes(&self, end: End) -> impl Iterator<Item = &Route> {
        self.ways[end.index()].iter().map(|(route, _)| route)
    }

    /// Whether all routes from a chain lead back to it.
    pub(super) fn keeps_to_itself(&self, chain: usize) -> bool {
        let mut routes = Side::BOTH.into_iter().flat_map(|side| self.routes(End { chain, side }));
        routes.all(|route| route.to.chain == chain)
    }

    /// The routes that both of their ends choose, each once.
    pub(super) fn decided(&self) -> Vec<Route> {
        let chosen = self.terrain.ends().into_iter().filter_map(|end| self.choice(end));
        let mutual = |route: &&Route| {
            route.from < route.to && self.choice(route.to).is_some_and(|back| back.to == route.from)
        };
        chosen.filter(mutual).cloned().collect()
    }

    fn choice(&self, end: End) -> Option<&Route> {
        let ways = &self.ways[end.index()];
        let substantial = |route: &Route| self.terrain.chains[route.to.chain].is_substantial();
        let mut anchored: Vec<_> = ways.iter().filter(|(_, trust)| trust.anchored).collect();
        if anchored.iter().any(|(route, _)| substantial(route)) {
            anchored.retain(|(route, _)| substantial(route));
        }
        let open: Vec<_> = anchored.iter().map(|(route, _)| route).collect();
        anchored.retain(|(route, _)| !open.iter().any(|first| self.leads_on(first, route)));
        let min_overlap = self.terrain.geometry.thresholds.min_overlap;
        match (&anchored[..], &ways[..]) {
            // A link this short may lie in a repeat that is too short to have been marked.
            ([(route, trust)], _) => (trust.weakest >= min_overlap
                || ways.iter().all(|way| way.1.anchored))
            .then_some(route),
            ([(route, best), rivals @ ..], _) => {
                let is_beaten = |(rival, trust): &&(Route, Trust)| {
                    // Within frequent repeats, whose seeds are skipped, long alignments match little.
                    best.weakest / 2 > trust.weakest
                        || route.fewest_matches() / 3 > rival.fewest_matches()
                };
                (best.weakest / 2 > min_overlap && rivals.iter().all(is_beaten)).then_some(route)
            }
            // By elimination: both chains end within one repeat, and no other chain does.
            ([], [(route, trust)]) => {
                let shared = route.overlap.min(i64::from(trust.weakest));
                let slides = route.links.iter().any(|link| self.terrain.geometry.can_slide(link));
                (shared >= i64::from(min_overlap) && !slides && !self.has_sibling(end))
                    .then_some(route)
            }
            ([], _) => None,
        }
    }

    /// Whether `longer` only jumps over the chain that `first` leads to, and so is no rival.
    fn leads_on(&self, first: &Route, longer: &Route) -> bool {
        let between = first.to.chain;
        let length = self.terrain.atlas.extents[between].length;
        let tolerance = self.terrain.geometry.tolerance(length.min(1 << 30) as u32)
            + self.terrain.geometry.tolerance(0);
        let agrees = |(second, trust): &(Route, Trust)| {
            let overlap = first.overlap + second.overlap - length;
            trust.anchored
                && second.to == longer.to
                && (overlap - longer.overlap).abs() <= tolerance
        };
        ![longer.from.chain, longer.to.chain].contains(&between)
            && self.ways[first.to.other().index()].iter().any(agrees)
    }

    /// Whether another end runs into the same sequence in the same direction.
    fn has_sibling(&self, end: End) -> bool {
        let Terrain { atlas, geometry, .. } = self.terrain;
        self.terrain.tips(end).any(|(read, spot)| {
            let outer = Side::exit(spot.strand ^ end.side.outward());
            geometry.index.of(read).any(|overlap| {
                let Some(theirs) = atlas.spot(overlap.b) else { return false };
                let other = Terrain::parallel_end(end, &spot.follow(&overlap, theirs.span), theirs);
                let flanks = geometry.flanks(&overlap);
                other != end
                    && !atlas.extents[other.chain].circular
                    && self.terrain.tips(other).any(|(tip, _)| tip == overlap.b)
                    && flanks.shared() >= geometry.thresholds.min_overlap / 2
                    && flanks.overhang(outer) <= geometry.thresholds.max_overhang
                    && !geometry.parts_on(&overlap, &flanks, outer)
            })
        })
    }

    /// Whether the reads at an end lead on, or lie in a repeat.
    pub(super) fn is_at_repeat(&self, end: End) -> bool {
        let in_repeat = self.terrain.tips(end).any(|(read, spot)| {
            self.terrain.geometry.ends_in_repeat(read, Side::exit(spot.strand ^ end.side.outward()))
        });
        in_repeat || !self.ways[end.index()].is_empty()
    }
}

/// The best route to each end at each distance, the most trusted first.
fn distinct(mut ways: Vec<(Route, Trust)>, terrain: &Terrain<'_>) -> Vec<(Route, Trust)> {
    ways.sort_by_key(|(route, trust)| (Reverse(*trust), route.links.len()));
    let mut kept: Vec<(Route, Trust)> = Vec::new();
    for (route, trust) in ways {
        let travelled = route.links.iter().map(|link| terrain.geometry.span(link.b).len()).max();
        let tolerance = 2 * terrain.geometry.tolerance(travelled.unwrap_or(0));
        let same = |(other, _): &(Route, Trust)| {
            other.to == route.to && (other.overlap - route.overlap).abs() <= tolerance
        };
        if !kept.iter().any(same) {
            kept.push((route, trust));
        }
    }
    kept
}

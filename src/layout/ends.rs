//! Why each finished chain stops, and where it might go on.

use super::chain::Chain;
use super::choices::Choices;
use super::draft::{Draft, Drafts};
use super::place::place_reads;
use super::routes::{End, Route, Terrain};
use super::{ContigEnd, Link};
use crate::overlap::{Geometry, Reads, Side};

/// Places every read on the chains, and describes their ends.
pub(super) fn draft(chains: &[Chain], reads: &Reads, geometry: &Geometry) -> Drafts {
    let terrain = Terrain::new(chains, geometry);
    let choices = Choices::new(&terrain);
    let drafts = chains.iter().enumerate().map(|(number, chain)| Draft {
        extent: terrain.atlas.extents[number],
        backbone: chain.steps.iter().map(|step| step.0).collect(),
        tiles: chain.tiles(geometry),
        ends: Side::BOTH.map(|side| match chain.is_circle() {
            true => ContigEnd::Circular,
            false if choices.is_at_repeat(End { chain: number, side }) => ContigEnd::Repeat,
            false => ContigEnd::NoCoverage,
        }),
    });
    let routes = terrain.ends().into_iter().flat_map(|end| choices.routes(end));
    let mut links: Vec<_> =
        routes.filter(|route| route.from <= route.to && route.overlap > 0).map(link).collect();
    // GFA has one link for a pair of ends; the stable sort keeps the most trusted.
    links.sort_by_key(|link| (link.from, link.to));
    links.dedup_by_key(|link| (link.from, link.to));
    Drafts {
        drafts: drafts.collect(),
        links,
        outcomes: place_reads(reads, &terrain.atlas, geometry),
    }
}

fn link(route: &Route) -> Link {
    Link {
        from: (route.from.chain, route.from.side.outward()),
        to: (route.to.chain, route.to.other().side.outward()),
        overlap: route.overlap as u64,
    }
}

//! Why each finished chain stops, and where it might go on.

use super::chain::Chain;
use super::choices::Choices;
use super::draft::{Draft, Drafts};
use super::place::place_reads;
use super::routes::{End, Route, Terrain};
use super::{ContigEnd, Link, Tile};
use crate::overlap::{Geometry, Overlap, ReadId, Reads, Side, Span};

/// Places every read on the chains, and describes their ends.
pub(super) fn draft(chains: &[Chain], reads: &Reads, geometry: &Geometry) -> Drafts {
    let terrain = Terrain::new(chains, geometry);
    let choices = Choices::new(&terrain);
    let outcomes = place_reads(reads, &terrain.atlas, geometry);
    let is_on =
        |read: ReadId, chain| outcomes[read.index()].is_ok_and(|place| place.spot.chain == chain);
    let drafts = chains.iter().enumerate().map(|(number, chain)| Draft {
        extent: terrain.atlas.extents[number],
        backbone: chain.steps.iter().map(|step| step.0).collect(),
        tiles: shared_out(chain.tiles(geometry), reads, geometry, |read| is_on(read, number)),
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
    Drafts { drafts: drafts.collect(), links, outcomes }
}

/// Hands the last bases of a lone tile to another read, if an `eligible` one has them. Minipolish
/// aborts on a contig of one read.
fn shared_out(
    tiles: Vec<Tile>,
    reads: &Reads,
    geometry: &Geometry,
    eligible: impl Fn(ReadId) -> bool,
) -> Vec<Tile> {
    let [lone] = tiles[..] else { return tiles };
    let entry = lone.used.along(lone.strand).0;
    let exit = entry + i64::from(lone.bases);
    let last_bases = |overlap: Overlap| {
        let (read, strand) = (overlap.b, lone.strand ^ overlap.strand());
        let (here, start) = (overlap.on_a.along(lone.strand), overlap.on_b.along(strand).0);
        let end = start + exit - here.0;
        let reaches = here.1 + i64::from(geometry.thresholds.fuzz()) >= exit;
        let has_them = end <= Span { start: 0, end: reads.length(read) }.along(strand).1;
        (entry < here.0 && here.0 < exit && reaches && has_them).then(|| {
            let used = Span::from_along((start, end), strand);
            Tile { read, strand, used, bases: used.len() }
        })
    };
    let others = geometry
        .index
        .of(lone.read)
        .filter(|overlap| overlap.b != lone.read && eligible(overlap.b));
    match others.filter_map(last_bases).min_by_key(|tile| tile.bases) {
        Some(last) => vec![Tile { bases: lone.bases - last.bases, ..lone }, last],
        None => tiles,
    }
}

fn link(route: &Route) -> Link {
    Link {
        from: (route.from.chain, route.from.side.outward()),
        to: (route.to.chain, route.to.other().side.outward()),
        overlap: route.overlap as u64,
    }
}

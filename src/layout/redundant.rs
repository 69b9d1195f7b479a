//! Dropping what merely repeats a longer chain.
//!
//! A read whose containment went unnoticed, or that the heaviest walk passed by, ends up on a
//! little chain beside the true one. Its overlaps place it later, like a contained read.

use std::cmp::Reverse;

use super::chain::Chain;
use super::spot::{Atlas, Extent};
use super::vote::Ballot;
use crate::overlap::{Geometry, Overlap, ReadId};

/// Drops each chain whose reads all lie on longer ones. With `shorten`, such reads also go from
/// the ends of the other chains.
pub(super) fn drop_redundant(chains: Vec<Chain>, geometry: &Geometry, shorten: bool) -> Vec<Chain> {
    let mut atlas = Atlas::new(&chains, geometry);
    let mut by_size: Vec<usize> = (0..chains.len()).collect();
    // A line that has gone round a circle more than once is longer than that circle.
    let size = |extent: Extent| extent.length * if extent.circular { 3 } else { 1 };
    by_size.sort_by_key(|&chain| Reverse(size(atlas.extents[chain])));
    let mut settled = vec![false; chains.len()];
    let mut ballot = Ballot::default();
    let mut kept = Vec::new();
    for number in by_size {
        let chain = &chains[number];
        let mut is_new = |&(read, _): &(ReadId, _)| {
            !lies_on(read, chain, &settled, &atlas, geometry, &mut ballot)
        };
        let needed = chain.steps.iter().position(&mut is_new).map(|first| {
            if shorten && !chain.is_circle() {
                first..=chain.steps.iter().rposition(&mut is_new).unwrap_or(first)
            } else {
                0..=chain.steps.len() - 1
            }
        });
        for (step, &(read, _)) in chain.steps.iter().enumerate() {
            if !needed.as_ref().is_some_and(|needed| needed.contains(&step)) {
                atlas.forget(read);
            }
        }
        if let Some(needed) = needed {
            settled[number] = true;
            kept.push(if chain.is_circle() { chain.clone() } else { chain.part(needed) });
        }
    }
    kept
}

/// Whether a read lies within one of the `settled` chains, by its own overlaps or its neighbours'.
fn lies_on(
    read: ReadId,
    own: &Chain,
    settled: &[bool],
    atlas: &Atlas,
    geometry: &Geometry,
    ballot: &mut Ballot,
) -> bool {
    let spot = |other| atlas.spot(other).filter(|spot| settled[spot.chain]);
    // A poor or chimeric read, alone or nearly so, aligns only in part to where it belongs.
    let most = geometry.span(read).len() / 3 * 2;
    let needed =
        if own.is_substantial() { most } else { most.min(2 * geometry.thresholds.min_overlap) };
    let margin = geometry.tolerance(0);
    ballot.clear();
    let mut fits_with = |overlaps: &mut dyn Iterator<Item = Overlap>| {
        for overlap in overlaps {
            if let Some(spot) = spot(overlap.b) {
                ballot.cast(&overlap, spot, geometry);
            }
        }
        ballot.count(&atlas.extents, geometry).iter().any(|site| {
            let extent = atlas.extents[site.spot.chain];
            let within = site.spot.start >= -margin && site.spot.end <= extent.length + margin;
            (within || extent.circular) && !site.is_foreign() && site.covered() >= needed
        })
    };
    fits_with(&mut geometry.index.of(read))
        || fits_with(&mut geometry.inferred(read, |other| spot(other).is_some()).into_iter())
}

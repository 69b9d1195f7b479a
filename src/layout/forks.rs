//! Checking every join of a chain against the overlaps that the chain does not explain.

use super::chain::Chain;
use super::spot::Atlas;
use crate::overlap::{Dovetail, Geometry, Side};

/// Breaks each link that has a rival: a dovetail at least half as long that leads from the same
/// end of the same read to another place. The reads then do not decide which way is right.
pub(super) fn break_forks(
    chains: Vec<Chain>,
    dovetails: &[Dovetail],
    geometry: &Geometry,
) -> Vec<Chain> {
    let atlas = Atlas::new(&chains, geometry);
    let mut cuts = vec![Vec::new(); chains.len()];
    for rival in dovetails.iter().filter(|dovetail| leads_elsewhere(dovetail, &atlas, geometry)) {
        let [one, other] = rival.ends();
        for ((read, side), (far, _)) in [(one, other), (other, one)] {
            if let (Some((number, step)), Some((far, _))) =
                (atlas.address(read), atlas.address(far))
                && chains[far].is_substantial()
                && let Some(link) = link_at(&chains[number], step, side)
                && 2 * rival.weight >= geometry.flanks(&chains[number].links[link]).shared()
            {
                cuts[number].push(link);
            }
        }
    }
    chains.into_iter().zip(cuts).flat_map(|(chain, cuts)| split(chain, cuts)).collect()
}

/// Whether both reads are on chains, and lie otherwise than the dovetail says.
fn leads_elsewhere(dovetail: &Dovetail, atlas: &Atlas, geometry: &Geometry) -> bool {
    let overlap = &dovetail.overlap;
    let (Some(a), Some(b)) = (atlas.spot(overlap.a), atlas.spot(overlap.b)) else { return false };
    let tolerance = geometry.tolerance(a.span.len() + b.span.len());
    a.shift(overlap, b).is_none_or(|shift| atlas.extents[a.chain].shortest(shift).abs() > tolerance)
}

/// The link at one end of a step's read.
fn link_at(chain: &Chain, step: usize, side: Side) -> Option<usize> {
    let count = chain.steps.len();
    let link =
        if side == Side::exit(chain.steps[step].1) { step } else { (step + count - 1) % count };
    (link < chain.links.len()).then_some(link)
}

/// The pieces left when these links are cut.
fn split(chain: Chain, mut cuts: Vec<usize>) -> Vec<Chain> {
    cuts.sort_unstable();
    cuts.dedup();
    let Some(&first_cut) = cuts.first() else { return vec![chain] };
    let mut start = 0;
    if chain.is_circle() {
        start = cuts.remove(0) + 1;
        cuts.push(first_cut + chain.steps.len());
    } else {
        cuts.push(chain.steps.len() - 1);
    }
    cuts.into_iter()
        .map(|last| chain.part(std::mem::replace(&mut start, last + 1)..=last))
        .collect()
}

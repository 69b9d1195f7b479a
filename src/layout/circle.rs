//! Closing chains that go round.
//!
//! A walk round a circle meets its own start again, once on a chromosome and perhaps many times on
//! a plasmid as short as its reads. Either way the chain repeats from end to end, with the circle's
//! length as its period, and one period of it is the circle.

use rayon::prelude::*;

use super::chain::Chain;
use super::spot::{Atlas, Spot};
use crate::overlap::{Geometry, Overlap};

/// On a chain of at most this many reads, the reads that they contain are asked too: the period of
/// a lone concatemer may show only in another read aligning to it twice.
const FEW_READS: usize = 6;

/// An alignment between two places of one chain.
struct Echo {
    /// From the later place, as `a`, to the earlier one.
    overlap: Overlap,
    /// The steps of `a` and `b`.
    steps: (usize, usize),
    /// From the earlier place to the later.
    distance: i64,
    earlier: (i64, i64),
}

/// Makes a circle of each `eligible` chain that repeats from end to end. Tells whether any does.
pub(super) fn close_circles(
    chains: &mut [Chain],
    geometry: &Geometry,
    eligible: impl Fn(usize) -> bool + Sync,
) -> bool {
    let atlas = Atlas::new(chains, geometry);
    let lines = chains
        .par_iter_mut()
        .enumerate()
        .filter(|(number, chain)| !chain.is_circle() && eligible(*number));
    let closed = lines.filter_map(|(number, chain)| {
        one_period(chain, number, &atlas, geometry).map(|circle| *chain = circle)
    });
    closed.count() > 0
}

fn one_period(chain: &Chain, number: usize, atlas: &Atlas, geometry: &Geometry) -> Option<Chain> {
    let length = atlas.extents[number].length;
    let mut echoes = echoes(chain, number, atlas, geometry);
    echoes.sort_by_key(|echo| echo.distance);
    let alike = |one: &Echo, next: &Echo| next.distance - one.distance <= one.distance / 20;
    let period = echoes.chunk_by(alike).find(|echoes| spans_chain(echoes, length, geometry))?;
    let median = period[period.len() / 2].distance;
    // An inferred alignment has no matches, and only estimates where the circle meets itself.
    let closing = period.iter().filter(|echo| echo.steps.0 >= echo.steps.1).max_by_key(|echo| {
        ((echo.distance - median).abs() <= median / 50, echo.overlap.matches())
    })?;
    let mut circle = chain.part(closing.steps.1..=closing.steps.0);
    circle.push(closing.overlap);
    circle.close();
    Some(circle)
}

/// The echoes of the chain's reads, from its start for as long as there are any.
fn echoes(chain: &Chain, number: usize, atlas: &Atlas, geometry: &Geometry) -> Vec<Echo> {
    let step_of =
        |read| atlas.address(read).filter(|address| address.0 == number).map(|address| address.1);
    let spots: &[Spot] = &atlas.spots[number];
    let mut echoes = Vec::new();
    let mut silent = 0;
    for (step, &(read, _)) in chain.steps.iter().enumerate() {
        let direct = geometry.index.between(read, |other| step_of(other).is_some());
        let mut overlaps: Vec<_> =
            direct.filter(|overlap| geometry.is_plausible(overlap)).collect();
        if chain.steps.len() <= FEW_READS {
            overlaps.extend(geometry.inferred(read, |other| step_of(other).is_some()));
        }
        let found = echoes.len();
        echoes.extend(overlaps.iter().filter_map(|overlap| {
            let later = step_of(overlap.b)?;
            let distance = -spots[step].shift(overlap, &spots[later])?;
            (distance > 2 * geometry.tolerance(0) && !geometry.is_confined(overlap)).then(|| Echo {
                overlap: overlap.mirrored(),
                steps: (later, step),
                distance,
                earlier: spots[step].locate(overlap.on_a),
            })
        }));
        silent = if echoes.len() > found { 0 } else { silent + 1 };
        if silent == FEW_READS {
            break;
        }
    }
    echoes
}

/// Whether echoes at one distance account for all of a chain that lies beyond one period.
/// Those of a tandem repeat leave out its flanks.
fn spans_chain(echoes: &[Echo], length: i64, geometry: &Geometry) -> bool {
    let period = echoes[echoes.len() / 2].distance;
    let mut stretches: Vec<_> = echoes.iter().map(|echo| echo.earlier).collect();
    stretches.sort_unstable();
    let (mut reached, mut covered) = (0, 0);
    for (start, end) in stretches {
        covered += (end - start.max(reached)).max(0);
        reached = reached.max(end);
    }
    let missing = length - period - covered;
    covered >= i64::from(geometry.thresholds.min_overlap)
        && missing <= covered.min(geometry.tolerance(covered as u32) + geometry.tolerance(0))
}

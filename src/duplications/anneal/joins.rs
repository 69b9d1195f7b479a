//! The last word on where chains end.
//!
//! The loss favours a break wherever less than half of the expected contacts cross it. That helps
//! the search, but the border of two domains of one chromosome can be as weak. So in the end,
//! chains are joined unless nearly all contacts between their ends are missing. Two chromosomes or
//! homologues are left apart: their ends gather in the nucleus, and the search has weighed that
//! junction.

use super::edit::Changes;
use super::genome::Genome;
use super::model::Landscape;
use crate::duplications::reference::{Reference, Side};
use crate::machine::short_sort::ShortSort;

/// The shares of the expected contacts that make a join, in passes so that the best come first.
/// Different chromosomes show a few hundredths.
const SUPPORTS: [f32; 3] = [0.45, 0.3, 0.15];
/// The fragments at each end that are looked at.
const END: usize = 16;
/// Only this many other ends are weighed: those that the last bin has most contacts left with.
const SHORTLIST: usize = 16;

pub(super) fn join(genome: &Genome, landscape: &mut Landscape, reference: &Reference) -> Genome {
    let mut chains: Vec<Vec<usize>> = genome.chains().map(<[usize]>::to_vec).collect();
    let mut changes = Changes::new(landscape.weights.len());
    for least in SUPPORTS {
        let mut done = Vec::new();
        while let Some(mut chain) = chains.pop() {
            for _end in 0..2 {
                while let Some(next) =
                    take_next(&chain, &mut chains, least, &mut changes, landscape, reference)
                {
                    chain.extend(next);
                }
                chain.reverse();
            }
            done.push(chain);
        }
        chains = done;
    }
    Genome::of_chains(&chains)
}

/// Takes the one of `others` that best goes on from `chain`, turned that way, and enters the join.
fn take_next(
    chain: &[usize],
    others: &mut Vec<Vec<usize>>,
    least: f32,
    changes: &mut Changes,
    landscape: &mut Landscape,
    reference: &Reference,
) -> Option<Vec<usize>> {
    let end = &chain[chain.len().saturating_sub(END)..];
    let start = |(index, reversed): (usize, bool)| {
        let other = &others[index];
        (0..other.len().min(END))
            .map(move |k| other[if reversed { other.len() - 1 - k } else { k }])
    };
    let last = end[end.len() - 1];
    let pulls = &landscape.pulls[last];
    let ends = (0..others.len()).flat_map(|index| [(index, false), (index, true)]);
    let is_telomere = |bin| {
        landscape.kink_cost > 0.0
            && Side::BOTH.into_iter().any(|side| reference.step(bin, side, 1).is_none())
    };
    let may_join =
        |bin| reference.distance(last, bin).is_some() && !(is_telomere(last) && is_telomere(bin));
    let ends = ends.filter(|&at| start(at).take(1).all(may_join));
    let mut ends: Vec<_> =
        ends.map(|at| (start(at).map(|bin| pulls[bin]).sum::<f32>(), at)).collect();
    ends.short_sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut support = |at| {
        let cost = changes.weigh_join(end, &start(at).collect::<Vec<_>>(), landscape);
        (1.0 - cost.rise / cost.size) / 2.0
    };
    let supported = ends.iter().take(SHORTLIST).map(|&(_, at)| (support(at), at));
    let best = supported.filter(|end| end.0 >= least).max_by(|a, b| a.0.total_cmp(&b.0));
    let (_, (index, reversed)) = best?;
    support((index, reversed));
    changes.apply(landscape);
    let mut next = others.remove(index);
    if reversed {
        next.reverse();
    }
    Some(next)
}

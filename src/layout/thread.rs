//! Reading chains off a seriation order.
//!
//! A chain is a subsequence of the order in which each read dovetails with the next, entering by
//! one end and leaving by the other. This gives the strands. Overlaps that the order puts far from
//! the diagonal are repeats and are not used, and a chain stops where the order loses the thread.

use std::cmp::Reverse;

use super::chain::Chain;
use super::order::Ordering;
use crate::overlap::{Dovetail, ReadId, Strand};

/// The heaviest walk that ends on one read in one direction.
#[derive(Debug, Clone, Copy, Default)]
struct Walk {
    weight: u64,
    /// Its last dovetail, as an index.
    last: Option<u32>,
}

/// Covers the ordered reads with chains, taking the heaviest walk first.
pub(super) fn thread(ordering: &Ordering, dovetails: &[Dovetail]) -> Vec<Chain> {
    let forward = in_band(ordering, dovetails);
    let state = |(read, strand): (ReadId, Strand)| 2 * ordering.rank(read) + strand as usize;
    let mut walks = vec![Walk::default(); 2 * ordering.reads.len()];
    for (number, dovetail) in forward.iter().enumerate() {
        let [from, to] = steps(dovetail);
        // A lopsided alignment has jumped a gap, and would carry that error into the contig.
        let gain = dovetail.weight.saturating_sub(2 * dovetail.overlap.imbalance()).max(1);
        let weight = walks[state(from)].weight + u64::from(gain);
        if weight > walks[state(to)].weight {
            walks[state(to)] = Walk { weight, last: Some(number as u32) };
        }
    }

    let mut ends: Vec<usize> = (0..walks.len()).collect();
    ends.sort_by_key(|&end| Reverse(walks[end].weight));
    let mut taken = vec![false; ordering.reads.len()];
    let mut chains = Vec::new();
    for end in ends {
        if std::mem::replace(&mut taken[end / 2], true) {
            continue;
        }
        let mut step = (ordering.reads[end / 2], Strand::from_reverse(end % 2 == 1));
        let mut backwards = Chain::new(step.0, step.1.flipped());
        while let Some(last) = walks[state(step)].last {
            let dovetail = &forward[last as usize];
            step = steps(dovetail)[0];
            if std::mem::replace(&mut taken[state(step) / 2], true) {
                break;
            }
            backwards.push(dovetail.overlap.mirrored());
        }
        chains.push(backwards.reversed());
    }
    chains
}

/// The two reads of a dovetail, in the directions in which a walk from `a` to `b` takes them.
fn steps(dovetail: &Dovetail) -> [(ReadId, Strand); 2] {
    let [(a, exit), (b, entry)] = dovetail.ends();
    [(a, exit.outward()), (b, entry.opposite().outward())]
}

/// The dovetails near the diagonal, turned to run with the order, by the rank of their first read.
fn in_band(ordering: &Ordering, dovetails: &[Dovetail]) -> Vec<Dovetail> {
    let ranks = |dovetail: &Dovetail| dovetail.ends().map(|(read, _)| ordering.rank(read));
    let mut degrees = vec![0; ordering.reads.len()];
    dovetails.iter().flat_map(ranks).for_each(|rank| degrees[rank] += 1);
    let near = |dovetail: &&Dovetail| {
        // δ is the mean width of the band; where reads lie denser, their degrees show it.
        let [a, b] = ranks(dovetail);
        a.abs_diff(b) <= 2 * ordering.component_at(a).delta + degrees[a] + degrees[b]
    };
    let turn = |dovetail: &Dovetail| {
        let [a, b] = ranks(dovetail);
        if a < b { *dovetail } else { dovetail.mirrored() }
    };
    let mut forward: Vec<_> = dovetails.iter().filter(near).map(turn).collect();
    forward.sort_by_cached_key(ranks);
    forward
}

//! Reading paths off an order.
//!
//! A path is a subsequence of the order in which each read dovetails with the next, entering by one
//! end and leaving by the other. This gives the strands. The heaviest path passes by whatever the
//! order lays beside it: transitive dovetails, poor reads and the lighter branch of a bubble.

use std::cmp::Reverse;

use super::matrix::Dovetail;
use crate::layout::path::Path;
use crate::machine::short_sort::ShortSort;
use crate::overlap::{ReadId, Strand};

/// A dovetail of an ordered component.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    /// Of reads `a` and `b`.
    pub(super) ranks: [u32; 2],
    pub(super) dovetail: Dovetail,
}

impl Edge {
    /// Turned to run with the order.
    pub(super) fn forward(ranks: [u32; 2], dovetail: Dovetail) -> Self {
        if ranks[0] < ranks[1] {
            Self { ranks, dovetail }
        } else {
            Self { ranks: [ranks[1], ranks[0]], dovetail: dovetail.mirrored() }
        }
    }

    /// Its two reads in the directions in which a walk takes them, each as twice the rank plus one
    /// for the reverse strand.
    pub(super) fn states(&self) -> [usize; 2] {
        let [(_, exit), (_, entry)] = self.dovetail.ends();
        let state = |rank: u32, strand: Strand| 2 * rank as usize + strand as usize;
        [state(self.ranks[0], exit.outward()), state(self.ranks[1], entry.opposite().outward())]
    }
}

/// A path by its place in the order.
pub(super) struct Walk {
    /// As [`Edge::states`] has them. Never empty.
    pub(super) states: Vec<usize>,
    /// The index of the edge from each state to the next.
    pub(super) edges: Vec<usize>,
}

impl Walk {
    pub(super) fn path(&self, reads: &[ReadId], edges: &[Edge]) -> Path {
        let first = self.states[0];
        let mut path = Path::new(reads[first / 2], Strand::from_reverse(first % 2 == 1));
        self.edges.iter().for_each(|&edge| path.push(edges[edge].dovetail.overlap));
        path
    }
}

/// Covers this many ordered `reads` with walks, the heaviest first. The `edges` run with the order,
/// sorted by their ranks.
pub(super) fn cover(reads: usize, edges: &[Edge]) -> Vec<Walk> {
    let (mut taken, mut walks) = (vec![false; reads], Vec::new());
    let mut open: Vec<usize> = (0..edges.len()).collect();
    // By state: the weight of the heaviest walk that ends there, and its last edge.
    let mut best: Vec<(u64, Option<usize>)> = vec![(0, None); 2 * reads];
    while !open.is_empty() {
        for &number in &open {
            let ([from, to], dovetail) = (edges[number].states(), &edges[number].dovetail);
            // A lopsided alignment has jumped a gap, and would carry that error into the contig.
            let gain = dovetail.weight().saturating_sub(2 * dovetail.overlap.imbalance()).max(1);
            let weight = best[from].0 + u64::from(gain);
            if weight > best[to].0 {
                best[to] = (weight, Some(number));
            }
        }
        let mut ends: Vec<_> = open.iter().map(|&number| edges[number].states()[1]).collect();
        ends.sort_unstable_by_key(|&end| (Reverse(best[end].0), end));
        ends.dedup();
        for &end in &ends {
            walks.extend(trace(end, &best, edges, &mut taken));
        }
        ends.iter().for_each(|&end| best[end] = (0, None));
        open.retain(|&number| edges[number].ranks.iter().all(|&rank| !taken[rank as usize]));
    }
    let alone = (0..reads).filter(|&rank| !taken[rank]);
    walks.extend(alone.map(|rank| Walk { states: vec![2 * rank], edges: Vec::new() }));
    walks.short_sort_by_key(|walk| Reverse(walk.edges.len()));
    walks
}

/// Takes the heaviest walk to `end`, back as far as its reads are free. A single read waits for the
/// next round, in which its other edges count.
fn trace(
    end: usize,
    best: &[(u64, Option<usize>)],
    edges: &[Edge],
    taken: &mut [bool],
) -> Option<Walk> {
    let before = |state: usize| best[state].1.map(|edge| (edge, edges[edge].states()[0]));
    if taken[end / 2] || taken[before(end)?.1 / 2] {
        return None;
    }
    let (mut walk, mut state) = (Walk { states: vec![end], edges: Vec::new() }, end);
    while let Some((edge, earlier)) = before(state).filter(|(_, earlier)| !taken[earlier / 2]) {
        walk.states.push(earlier);
        walk.edges.push(edge);
        state = earlier;
    }
    walk.states.iter().for_each(|state| taken[state / 2] = true);
    walk.states.reverse();
    walk.edges.reverse();
    Some(walk)
}

//! Joining pieces where the end of one is similar to the end of another.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use crate::machine::short_sort::ShortSort;
use crate::seriation::Shape;
use crate::seriation::chains::{Chain, Chains};
use crate::seriation::problem::Problem;

/// Short pieces hide the ends behind them, so joining is repeated; each pass about halves them.
const MAX_PASSES: usize = 20;

/// Chain `c` starts at end `2c` and finishes at end `2c + 1`.
type End = usize;

/// Joins ends greedily, by how much each join lowers R2SUM.
pub(super) fn end_to_end(problem: &Problem, mut chains: Chains) -> Chains {
    for _ in 0..MAX_PASSES {
        let partners = match_ends(&chains, gains(problem, &chains), problem.delta);
        if partners.iter().all(Option::is_none) {
            break;
        }
        chains = Chains::new(follow(chains.all(), &partners));
    }
    chains
}

/// What each possible join would gain, best first. A chain's own two ends may be one.
fn gains(problem: &Problem, chains: &Chains) -> Vec<((End, End), f64)> {
    // Twice δ, as the ends of pieces are ordered only roughly.
    let reach = problem.delta.saturating_mul(2);
    let ends_near = |item: u32| {
        let place = chains.place(item);
        let (chain, rank) = (place.chain as usize, place.rank as usize);
        let ends = [(2 * chain, rank), (2 * chain + 1, chains.all()[chain].items.len() - 1 - rank)];
        ends.into_iter().filter(move |&(_, depth)| depth < reach)
    };
    let mut gains = BTreeMap::new();
    for pair in &problem.pairs {
        for (a, depth_a) in ends_near(pair.a) {
            for (b, depth_b) in ends_near(pair.b) {
                let distance = depth_a + depth_b + 1;
                if distance < reach && chains.distance(pair).is_none_or(|now| now > reach) {
                    let gain = 1.0 - (distance as f64 / reach as f64).powi(2);
                    *gains.entry((a.min(b), a.max(b))).or_insert(0.0) += pair.value * gain;
                }
            }
        }
    }
    let mut gains: Vec<_> = gains.into_iter().collect();
    gains.short_sort_by(|x, y| y.1.total_cmp(&x.1));
    gains
}

/// The end that each end is joined to. No ring is closed, but its ends stay free for each other.
fn match_ends(chains: &Chains, gains: Vec<((End, End), f64)>, delta: usize) -> Vec<Option<End>> {
    let mut lengths: Vec<_> = chains.all().iter().map(|chain| chain.items.len()).collect();
    let mut joined = UnionFind::<usize>::new(lengths.len());
    let mut partners = vec![None; 2 * lengths.len()];
    let mut taken = vec![false; partners.len()];
    for ((a, b), _) in gains {
        if taken[a] || taken[b] {
            continue;
        }
        let (first, second) = (joined.find_mut(a / 2), joined.find_mut(b / 2));
        if joined.union(first, second) {
            lengths[joined.find_mut(first)] = lengths[first] + lengths[second];
            (partners[a], partners[b]) = (Some(b), Some(a));
        } else if lengths[first] / 4 <= delta {
            // The ends of so short a chain are similar without its being a ring.
            continue;
        }
        (taken[a], taken[b]) = (true, true);
    }
    partners
}

fn follow(pieces: &[Chain], partners: &[Option<End>]) -> Vec<Chain> {
    let mut used = vec![false; pieces.len()];
    let mut chains = Vec::new();
    for free in (0..partners.len()).filter(|&end| partners[end].is_none()) {
        if used[free / 2] {
            continue;
        }
        let mut items = Vec::new();
        for entry in std::iter::successors(Some(free), |end| partners[end ^ 1]) {
            used[entry / 2] = true;
            let piece = pieces[entry / 2].items.iter();
            if entry % 2 == 0 { items.extend(piece) } else { items.extend(piece.rev()) }
        }
        chains.push(Chain { items, shape: Shape::Linear });
    }
    chains
}

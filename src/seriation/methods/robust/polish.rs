//! Getting the shape and the local order right, once the chains are right in the large.

use crate::Result;
use crate::seriation::chains::{Chain, Chains};
use crate::seriation::components::{self, Part};
use crate::seriation::order::Order;
use crate::seriation::problem::Problem;
use crate::seriation::similarity::Pair;
use crate::seriation::{Loss, Shape, Similarity, shape};

/// An item moves left by one rank a sweep, and few are farther than this from their place.
const MAX_SWEEPS: usize = 30;
/// The weight that ties two consecutive items which are not similar, beside a largest of 1.
const GLUE: f64 = 1e-3;

/// The same chains, each closed into a circle if its ends meet or if the caller says so.
pub(super) fn with_shapes(problem: &Problem, chains: &Chains) -> Chains {
    let mut by_rank = vec![Vec::new(); chains.all().len()];
    for pair in &problem.pairs {
        let (a, b) = (chains.place(pair.a), chains.place(pair.b));
        if a.chain == b.chain {
            let (low, high) = (a.rank.min(b.rank), a.rank.max(b.rank));
            by_rank[a.chain as usize].push(Pair { a: low, b: high, value: pair.value });
        }
    }
    let shaped = |(chain, pairs): (&Chain, Vec<Pair>)| {
        let mut line = Order::identity(chain.items.len(), Shape::Linear);
        let mut found = Shape::Linear;
        if shape::ends_meet(&pairs, &line, problem.delta) {
            // The true ends may have been joined by strays, and lie inside.
            line = shape::opened(&pairs, &line.rotated(0, Shape::Circular), problem.delta);
            if shape::ends_meet(&pairs, &line, problem.delta) {
                found = Shape::Circular;
            }
        }
        Chain { shape: problem.options.shape.unwrap_or(found), ..Chain::named(&line, &chain.items) }
    };
    Chains::new(chains.all().iter().zip(by_rank).map(shaped).collect())
}

/// The spectral order of the pairs that `chains` keeps close, with their own similarities, if it
/// has the lower R2SUM. Without strays that order is exact, also where pieces were joined.
pub(super) fn reorder_locally(problem: &Problem, chains: Chains) -> Result<Chains> {
    let reorder = |part: &Part| {
        let shape = chains.all()[chains.place(part.items[0]).chain as usize].shape;
        let order = match part.items.len() {
            len @ ..=2 => Order::identity(len, shape),
            _ => Problem::new(part, problem.options).plain_modes(shape)?.order(shape),
        };
        Ok(Chain::named(&order, &part.items))
    };
    let parts = components::split(&close_pairs(problem, &chains));
    let reordered = Chains::new(parts.iter().map(reorder).collect::<Result<_>>()?);
    let cost = |chains: &Chains| chains.r2sum(&problem.pairs, problem.delta);
    Ok(if cost(&reordered) <= cost(&chains) { reordered } else { chains })
}

/// A matrix whose components are the chains.
fn close_pairs(problem: &Problem, chains: &Chains) -> Similarity {
    let is_close = |pair: &&Pair| {
        let (a, b) = pair.items();
        let reach = problem.delta.max(problem.matrix.degree(a).min(problem.matrix.degree(b)));
        chains.distance(pair).is_some_and(|distance| distance <= reach)
    };
    let mut pairs: Vec<_> = problem.pairs.iter().filter(is_close).copied().collect();
    for two in chains.all().iter().flat_map(|chain| chain.items.windows(2)) {
        let (a, b) = (two[0].min(two[1]), two[0].max(two[1]));
        if problem.matrix.get(a as usize, b as usize) == 0.0 {
            pairs.push(Pair { a, b, value: GLUE });
        }
    }
    pairs.sort_by_key(Pair::items);
    Similarity::from_sorted_pairs(problem.len(), &pairs)
}

/// Swaps consecutive items while that lowers R2SUM.
pub(super) fn swap_neighbours(problem: &Problem, chains: &mut Chains) {
    for index in 0..chains.all().len() {
        let len = chains.all()[index].items.len();
        // Only next to a swap is another likely to have become worthwhile.
        let mut worth_trying = vec![true; len + 1];
        for _ in 0..MAX_SWEEPS {
            for rank in 1..len {
                let items = &chains.all()[index].items;
                let (a, b) = (items[rank - 1], items[rank]);
                if std::mem::take(&mut worth_trying[rank]) && swap_gains(problem, chains, a, b) {
                    chains.swap(a, b);
                    worth_trying[rank.saturating_sub(2)..len.min(rank + 3)].fill(true);
                }
            }
        }
    }
}

fn swap_gains(problem: &Problem, chains: &Chains, a: u32, b: u32) -> bool {
    let (mut before, mut after) = (0.0, 0.0);
    for (item, partner) in [(a, b), (b, a)] {
        let (from, to) = (chains.place(item), chains.place(partner));
        for (other, value) in problem.matrix.neighbours(item as usize) {
            let place = chains.place(other as u32);
            let cost = |own| {
                let distance = chains.between(own, place).unwrap_or(problem.delta);
                value * Loss::R2Sum.at(distance as f64, problem.delta as f64)
            };
            if other != partner as usize {
                before += cost(from);
                after += cost(to);
            }
        }
    }
    // The margin keeps rounding from swapping equal items back and forth.
    after < before * (1.0 - 1e-12)
}

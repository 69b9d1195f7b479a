//! Ordering items whose entries in the Fiedler vector are equal.
//!
//! Items that all others see alike share one entry, whatever their similarity among themselves.
//! Atkins, Boman and Hendrickson (1998) order such a group by its own Fiedler vector, and with that
//! step the spectral order recovers every Robinson matrix.

use std::ops::Range;

use super::chains::Chain;
use super::eigen::{self, Modes};
use super::order::Order;
use super::similarity::Pair;
use super::{Options, Shape, Similarity, components};
use crate::Result;

/// Entries count as equal within this share of the vector's range: a little above its error.
const EQUAL: f64 = 1e-7;
/// Groups can nest as deep as there are items. This many pairs in all take about a second.
const MAX_PAIRS: usize = 10_000_000;

/// The linear spectral order of `matrix`, whose modes are given.
pub(super) fn spectral_line(
    matrix: &Similarity,
    modes: &Modes,
    options: &Options,
) -> Result<Order> {
    let order = modes.order(Shape::Linear);
    let mut pending = tied_groups(matrix, modes, &order);
    if pending.is_empty() {
        return Ok(order);
    }
    let mut items = order.items().to_vec();
    let mut spent = 0;
    while let Some(ranks) = pending.pop().filter(|_| spent < MAX_PAIRS) {
        let mut group = items[ranks.clone()].to_vec();
        group.sort_unstable();
        let mut next = ranks.start;
        for part in components::split(&within(matrix, &group)) {
            spent += part.matrix.pair_count();
            let mut order = Order::identity(part.items.len(), Shape::Linear);
            if has_structure(&part.matrix) {
                let modes = eigen::plain_modes(&part.matrix, Shape::Linear, options)?;
                order = modes.order(Shape::Linear);
                let nested = tied_groups(&part.matrix, &modes, &order);
                pending.extend(nested.iter().map(|ranks| next + ranks.start..next + ranks.end));
            }
            for member in Chain::named(&order, &part.items).items {
                items[next] = group[member as usize];
                next += 1;
            }
        }
    }
    Ok(Order::new(items, Shape::Linear))
}

/// The ranks of each run of three or more equal entries whose items all others see alike.
fn tied_groups(matrix: &Similarity, modes: &Modes, order: &Order) -> Vec<Range<usize>> {
    let items = order.items();
    let gap = |a: u32, b: u32| modes.fiedler(b) - modes.fiedler(a);
    let tolerance = EQUAL * gap(items[0], items[items.len() - 1]);
    let mut groups = Vec::new();
    for run in items.chunk_by(|&a, &b| gap(a, b) <= tolerance) {
        let ranks = order.rank(run[0])..order.rank(run[0]) + run.len();
        let outside = |item: u32| {
            let neighbours = matrix.neighbours(item as usize);
            neighbours.filter(|&(other, _)| !ranks.contains(&order.rank(other as u32)))
        };
        if (3..items.len()).contains(&run.len())
            && run.windows(2).all(|two| outside(two[0]).eq(outside(two[1])))
        {
            groups.push(ranks);
        }
    }
    groups
}

/// The matrix of the sorted items of `group`.
fn within(matrix: &Similarity, group: &[u32]) -> Similarity {
    let mut pairs = Vec::new();
    for (&item, a) in group.iter().zip(0..) {
        pairs.extend(matrix.neighbours(item as usize).filter_map(|(other, value)| {
            let b = group.binary_search(&(other as u32)).ok()? as u32;
            (a < b).then_some(Pair { a, b, value })
        }));
    }
    Similarity::from_sorted_pairs(group.len(), &pairs)
}

/// Whether some orders of a connected matrix are better than others.
fn has_structure(matrix: &Similarity) -> bool {
    let len = matrix.len();
    let uniform = || matrix.entries().all(|(_, _, value)| value == matrix.get(0, 1));
    len > 2 && !(matrix.is_complete() && uniform())
}

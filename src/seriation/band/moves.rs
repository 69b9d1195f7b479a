//! The mean distance of an order, and lowering it by moving one item at a time.

use crate::seriation::order::Order;
use crate::seriation::{Shape, Similarity};

/// Few items move after this many sweeps.
const MAX_SWEEPS: usize = 10;

/// How many ranks apart the pairs lie, weighted by their similarity.
pub(super) fn mean_distance(matrix: &Similarity, order: &Order) -> f64 {
    let (mut sum, mut weight) = (0.0, 0.0);
    for (a, b, value) in matrix.entries() {
        let (a, b) = (order.rank(a as u32), order.rank(b as u32));
        sum += value * order.shape().distance(a, b, order.len()) as f64;
        weight += value;
    }
    sum / weight
}

/// Moves each item to its best place within `reach` ranks, while that lowers the mean distance.
pub(super) fn improved(matrix: &Similarity, mut order: Order, reach: usize) -> Order {
    let mut cost = mean_distance(matrix, &order);
    for _ in 0..MAX_SWEEPS {
        let next = sweep(matrix, &order, reach);
        let next_cost = mean_distance(matrix, &next);
        // Round a circle the gains are not exact, as a pair's short way may change sides.
        if next_cost >= cost {
            break;
        }
        (order, cost) = (next, next_cost);
    }
    order
}

/// An item's balance is its similarity to those before it less that to those after it. Moving `a`
/// past the next item `b` costs the balance of `a`, less that of `b`, plus twice their similarity.
fn sweep(matrix: &Similarity, order: &Order, reach: usize) -> Order {
    let (len, shape) = (order.len(), order.shape());
    let reach = if shape == Shape::Circular { reach.min(len / 4) } else { reach };
    let balance = |item: usize| {
        let rank = order.rank(item as u32);
        let signed = |(other, value): (usize, f64)| {
            let other = order.rank(other as u32);
            let wraps = shape.distance(rank, other, len) != rank.abs_diff(other);
            if (other < rank) != wraps { value } else { -value }
        };
        matrix.neighbours(item).map(signed).sum::<f64>()
    };
    let mut balances: Vec<_> = (0..len).map(balance).collect();
    let step = |rank: usize, way: isize| match shape {
        Shape::Linear => rank.checked_add_signed(way).filter(|&next| next < len),
        Shape::Circular => Some((rank + len).wrapping_add_signed(way) % len),
    };

    let (mut items, mut row) = (order.items().to_vec(), vec![0.0; len]);
    for start in 0..len {
        let item = items[start] as usize;
        matrix.neighbours(item).for_each(|(other, value)| row[other] = value);
        let path = |way| std::iter::successors(step(start, way), move |&rank| step(rank, way));
        // The margin keeps rounding from moving an item among its equals.
        let mut best = (-1e-9 * matrix.row(item).1.iter().sum::<f64>(), 1, 0);
        for way in [1, -1] {
            let (sign, mut own, mut change) = (way as f64, balances[item], 0.0);
            for (rank, steps) in path(way).zip(1..=reach) {
                let other = items[rank] as usize;
                change += sign * (own - balances[other]) + 2.0 * row[other];
                own += 2.0 * sign * row[other];
                if change < best.0 {
                    best = (change, way, steps);
                }
            }
        }
        let ((_, way, steps), mut at) = (best, start);
        for rank in path(way).take(steps) {
            let other = items[rank] as usize;
            balances[item] += 2.0 * way as f64 * row[other];
            balances[other] -= 2.0 * way as f64 * row[other];
            items.swap(std::mem::replace(&mut at, rank), rank);
        }
        matrix.neighbours(item).for_each(|(other, _)| row[other] = 0.0);
    }
    Order::new(items, shape)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;

    #[test]
    fn no_single_move_improves_the_result() {
        let mut random = generator(3, 0);
        for _ in 0..20 {
            let cells = (0..9).flat_map(|a| (0..a).map(move |b| (a, b)));
            let entries = cells.map(|(a, b)| (a, b, random.random::<f64>().powi(4)));
            let matrix = Similarity::from_entries(9, entries).unwrap();
            let found = improved(&matrix, Order::identity(9, Shape::Linear), 9);
            for (from, to) in (0..81).map(|cell| (cell / 9, cell % 9)) {
                let mut items = found.items().to_vec();
                let item = items.remove(from);
                items.insert(to, item);
                let moved = mean_distance(&matrix, &Order::new(items, Shape::Linear));
                assert!(moved > mean_distance(&matrix, &found) - 1e-8);
            }
        }
    }

    #[test]
    fn an_item_finds_its_place_across_the_seam_of_a_circle() {
        let ring = (0..20).flat_map(|a| [(a, (a + 1) % 20, 2.0), (a, (a + 2) % 20, 1.0)]);
        let matrix = Similarity::from_entries(20, ring).unwrap();
        let items = [0, 1, 18].into_iter().chain(2..18).chain([19]).collect();
        let found = improved(&matrix, Order::new(items, Shape::Circular), 5);
        assert_eq!(mean_distance(&matrix, &found), 4.0 / 3.0);
    }
}

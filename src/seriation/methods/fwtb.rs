//! FWTB: away-step Frank-Wolfe on the permutahedron, with a tie-break.
//!
//! Requiring that one item come before another keeps out the centre, where the loss is zero. It
//! also biases the result towards those two items, so this method is here for comparison only.
//!
//! The search draws all items to within one rank of each other, where the Huber loss is 2SUM. So δ
//! shrinks with them.

use super::relaxed::{Relaxed, add_scaled, difference, dot, parabola_step};
use crate::Result;
use crate::seriation::Shape;
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};

/// On the paper's matrices the order no longer improves after this many steps.
const MAX_STEPS: usize = 1000;
/// The positions are sorted and scored once in this many steps.
const STEPS_PER_ROUND: usize = 5;
/// The search ends when the best vertex promises less than this share of the loss.
const TOLERANCE: f64 = 1e-4;

/// A vertex, and its share in the current point.
struct Atom {
    positions: Vec<f64>,
    share: f64,
}

pub(super) fn refine(problem: &mut Problem, spectral: Order) -> Result<Fit> {
    let start = match problem.options.naive_tie_break {
        true => Order::by_keys(problem.names.iter().map(|&name| f64::from(name)), Shape::Linear),
        false => spectral,
    };
    let tie_break = (start.items()[0], start.items()[start.len() - 1]);
    let mut x = start.on_line();
    let mut fit = problem.unrefined(start);
    let mut atoms = vec![Atom { positions: x.clone(), share: 1.0 }];
    let mut gradient = vec![0.0; x.len()];
    for index in 0..MAX_STEPS {
        if index > 0 && index % STEPS_PER_ROUND == 0 {
            problem.offer(&mut fit, &Order::by_keys(x.iter().copied(), Shape::Linear));
        }
        let relaxed = Relaxed::of(problem).at_scale(scale(&x));
        let loss = relaxed.value_and_gradient::<1>(&x, &mut gradient);
        let best = oracle(&gradient, tie_break).on_line();
        let here = dot(&gradient, &x);
        let promise = here - dot(&gradient, &best);
        if promise <= TOLERANCE * loss {
            break;
        }
        let heights = atoms.iter().map(|atom| dot(&gradient, &atom.positions) - here).enumerate();
        let (worst, height) = heights.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        // A step away from an atom is a negative step towards it.
        let (target, sign, slope, longest) = if height > promise && atoms[worst].share < 1.0 {
            (worst, -1.0, -height, atoms[worst].share / (1.0 - atoms[worst].share))
        } else {
            (index_of(&mut atoms, best), 1.0, -promise, 1.0)
        };
        let towards = difference(&atoms[target].positions, &x);
        let step = sign * parabola_step(slope, relaxed.curvature_bound(&x, &towards), longest);
        add_scaled(&mut x, step, &towards);
        atoms.iter_mut().for_each(|atom| atom.share *= 1.0 - step);
        atoms[target].share += step;
        atoms.retain(|atom| atom.share > 1e-14);
    }
    problem.offer(&mut fit, &Order::by_keys(x, Shape::Linear));
    Ok(fit)
}

/// The spacing of the middle half of the positions, which is 1 for a permutation.
fn scale(x: &[f64]) -> f64 {
    let mut sorted = x.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let (low, high) = (x.len() / 4, x.len() - 1 - x.len() / 4);
    ((sorted[high] - sorted[low]) / (high - low) as f64).max(f64::EPSILON)
}

fn index_of(atoms: &mut Vec<Atom>, positions: Vec<f64>) -> usize {
    atoms.iter().position(|atom| atom.positions == positions).unwrap_or_else(|| {
        atoms.push(Atom { positions, share: 0.0 });
        atoms.len() - 1
    })
}

/// The order with `first` before `second` whose ranks have the least product with `gradient`.
///
/// If sorting puts the two the wrong way round, they are best side by side, where they act as one
/// item with the mean of their slopes.
fn oracle(gradient: &[f64], (first, second): (u32, u32)) -> Order {
    let slope = |item: u32| gradient[item as usize];
    let sorted = Order::by_keys(gradient.iter().map(|slope| -slope), Shape::Linear);
    if sorted.rank(first) < sorted.rank(second) {
        return sorted;
    }
    let mut items = sorted.items().to_vec();
    items.retain(|&item| item != first && item != second);
    let rank = items.partition_point(|&item| slope(item) >= (slope(first) + slope(second)) / 2.0);
    items.splice(rank..rank, [first, second]);
    Order::new(items, Shape::Linear)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;
    use crate::seriation::tests::permutations;

    #[test]
    fn the_oracle_matches_brute_force() {
        let mut random = generator(4, 0);
        let mut allowed = permutations(6);
        allowed.retain(|order| order.rank(4) < order.rank(1));
        for _ in 0..100 {
            let gradient: Vec<f64> = (0..6).map(|_| random.random_range(-1.0..1.0)).collect();
            let product = |order: &Order| dot(&gradient, &order.on_line());
            let best = allowed.iter().min_by(|a, b| product(a).total_cmp(&product(b)));
            assert_eq!(Some(&oracle(&gradient, (4, 1))), best);
        }
    }
}

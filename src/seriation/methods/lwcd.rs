//! LWCD, also called PHCD: coordinate descent on a sorting network (Lim and Wright, 2016).
//!
//! Each comparator of the network swaps its two wires by a share t in [0, 1]. Whole swaps can form
//! any permutation. The loss is a parabola in each t, and a penalty μ·t·(1 − t) that grows from
//! sweep to sweep drives every t to 0 or 1.

use super::dense::rank_costs;
use super::relaxed::{add_scaled, difference, dot};
use crate::Result;
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};

/// Each round starts a new network from the previous order.
const MAX_ROUNDS: usize = 10;
/// μ over each comparator's own curvature, by sweep. From 1 on, the best t is 0 or 1.
const CONTINUATION: [f64; 8] = [0.0, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.0];

pub(super) fn refine(problem: &mut Problem, start: Order) -> Result<Fit> {
    let len = start.len();
    let network = comparators(len);
    let costs = Symmetric { len, cells: rank_costs(problem, &start) };
    problem.iterate(start, MAX_ROUNDS, |problem, order| {
        let mut similarities = Symmetric { len, cells: vec![0.0; len * len] };
        for pair in &problem.pairs {
            let (a, b) = (order.rank(pair.a), order.rank(pair.b));
            similarities.cells[a * len + b] = pair.value;
            similarities.cells[b * len + a] = pair.value;
        }
        let mut shares = vec![0.0; network.len()];
        for penalty in CONTINUATION {
            sweep(&network, &mut shares, similarities.clone(), costs.clone(), penalty);
        }
        let mut items = order.items().to_vec();
        for (&(a, b), _) in network.iter().zip(&shares).filter(|&(_, &share)| share > 0.5) {
            items.swap(a, b);
        }
        Ok(Order::new(items, order.shape()))
    })
}

/// Sets each share in turn to its best value. The similarities pass forwards through the network
/// and the costs backwards, so that a comparator costs time in proportion to the items.
fn sweep(
    network: &[(usize, usize)],
    shares: &mut [f64],
    mut similarities: Symmetric,
    mut costs: Symmetric,
    penalty: f64,
) {
    let mut ahead = Vec::with_capacity(network.len());
    for (&wires, &share) in network.iter().zip(shares.iter()).rev() {
        ahead.push(costs.contrast(wires));
        costs.mix(wires, share);
    }
    for ((&(a, b), share), cost) in network.iter().zip(shares).zip(ahead.iter().rev()) {
        let similarity = similarities.contrast((a, b));
        // The loss changes by square·t² + linear·t.
        let square = (similarity[a] - similarity[b]) * (cost[a] - cost[b]);
        let linear = -2.0 * dot(&similarity, cost);
        let mu = penalty * square.max(0.0);
        let (square, linear) = (square - mu, linear + mu);
        *share = if square > 0.0 {
            (-linear / (2.0 * square)).clamp(0.0, 1.0)
        } else {
            f64::from(square + linear < 0.0)
        };
        similarities.mix((a, b), *share);
    }
}

/// Batcher's odd-even merge sort, which has about n·log²(n)/4 comparators.
fn comparators(len: usize) -> Vec<(usize, usize)> {
    let mut network = Vec::new();
    for level in 0..len.next_power_of_two().ilog2() {
        let run = 1 << level;
        for gap in (0..=level).rev().map(|power| 1 << power) {
            let starts = (gap % run..len).step_by(2 * gap);
            let wires = starts.flat_map(|start| start..start + gap).map(|a| (a, a + gap));
            network.extend(wires.filter(|&(a, b)| b < len && a / (2 * run) == b / (2 * run)));
        }
    }
    network
}

#[derive(Clone)]
struct Symmetric {
    len: usize,
    cells: Vec<f64>,
}

impl Symmetric {
    /// Row `a` less row `b`.
    fn contrast(&self, (a, b): (usize, usize)) -> Vec<f64> {
        difference(&self.cells[a * self.len..][..self.len], &self.cells[b * self.len..][..self.len])
    }

    /// Swaps a `share` of two rows, and of the same two columns.
    fn mix(&mut self, (a, b): (usize, usize), share: f64) {
        if share == 0.0 {
            return;
        }
        let contrast = self.contrast((a, b));
        add_scaled(&mut self.cells[a * self.len..][..self.len], -share, &contrast);
        add_scaled(&mut self.cells[b * self.len..][..self.len], share, &contrast);
        for row in self.cells.chunks_mut(self.len) {
            let moved = share * (row[a] - row[b]);
            row[a] -= moved;
            row[b] += moved;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;

    #[test]
    fn the_network_sorts_every_sequence_of_bits() {
        for len in 1..=11 {
            let network = comparators(len);
            for bits in 0..1_u32 << len {
                let mut wires: Vec<_> = (0..len).map(|wire| bits >> wire & 1).collect();
                for &(a, b) in &network {
                    (wires[a], wires[b]) = (wires[a].min(wires[b]), wires[a].max(wires[b]));
                }
                assert!(wires.is_sorted(), "{len} wires, {bits:b}");
            }
        }
    }

    #[test]
    fn a_sweep_lowers_the_loss_and_leaves_the_last_share_at_its_best() {
        let (len, mut random) = (7, generator(3, 0));
        let noise: Vec<f64> = (0..len * len).map(|_| random.random()).collect();
        let table = |cell: &dyn Fn(usize, usize) -> f64| Symmetric {
            len,
            cells: (0..len * len).map(|k| cell(k / len, k % len)).collect(),
        };
        let similarities =
            table(&|a, b| if a == b { 0.0 } else { noise[a.min(b) * len + a.max(b)] });
        let costs = table(&|a, b| a.abs_diff(b).pow(2) as f64);
        let network = comparators(len);
        let loss = |shares: &[f64]| {
            let mut mixed = similarities.clone();
            network.iter().zip(shares).for_each(|(&wires, &share)| mixed.mix(wires, share));
            dot(&mixed.cells, &costs.cells)
        };
        let mut shares = vec![0.1; network.len()];
        let before = loss(&shares);
        sweep(&network, &mut shares, similarities.clone(), costs.clone(), 0.0);
        let after = loss(&shares);
        assert!(after < before);
        for tried in 0..=100 {
            shares[network.len() - 1] = f64::from(tried) / 100.0;
            assert!(loss(&shares) >= after - 1e-9);
        }
    }
}

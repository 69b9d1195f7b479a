//! An LDLᵀ factor of a Laplacian, and a cheap stand-in for when the exact one fills in.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::block::{add_scaled, centre};
use super::laplacian::Laplacian;
use crate::random::Generator;

/// With more than this share of all pairs, a graph mixes so fast that its diagonal will do.
const DENSE: f64 = 0.1;

/// Columns in the order of elimination. Each holds its pivot's item and entry of D, then the
/// entries of L below it.
#[derive(Default)]
pub(super) struct Factor {
    pub(super) starts: Vec<usize>,
    pub(super) items: Vec<u32>,
    pub(super) values: Vec<f64>,
}

impl Factor {
    /// Solves for right-hand sides that sum to zero, and returns the solutions that do too.
    #[inline(always)]
    pub(super) fn solve<const D: usize>(&self, x: &mut [[f64; D]]) {
        for ends in self.starts.windows(2) {
            let pivot = self.items[ends[0]] as usize;
            let known = std::mem::replace(&mut x[pivot], [0.0; D]);
            for entry in ends[0] + 1..ends[1] {
                add_scaled(&mut x[self.items[entry] as usize], -self.values[entry], known);
            }
            add_scaled(&mut x[pivot], self.values[ends[0]].recip(), known);
        }
        for ends in self.starts.windows(2).rev() {
            let pivot = self.items[ends[0]] as usize;
            let mut sum = x[pivot];
            // The nearest item was solved last, so it comes last and the rest need not wait for it.
            for entry in (ends[0] + 1..ends[1]).rev() {
                add_scaled(&mut sum, -self.values[entry], x[self.items[entry] as usize]);
            }
            x[pivot] = sum;
        }
        centre(x);
    }

    pub(super) fn diagonal(values: Vec<f64>) -> Self {
        let len = values.len();
        Self { starts: (0..=len).collect(), items: (0..len as u32).collect(), values }
    }

    pub(super) fn approximate(laplacian: &Laplacian, random: &mut Generator) -> Self {
        let len = laplacian.len();
        if laplacian.pairs.len() as f64 > DENSE * (len * len / 2) as f64 {
            return Self::diagonal(laplacian.diagonal.clone());
        }
        Self::sampled(laplacian, random)
    }

    /// Randomised elimination, after Kyng and Sachdeva (2016). Eliminating an item joins its
    /// neighbours in a clique; a random tree with the same expected weights takes its place, so the
    /// number of pairs never grows.
    fn sampled(laplacian: &Laplacian, random: &mut Generator) -> Self {
        let len = laplacian.len();
        let mut sequence: Vec<u32> = (0..len as u32).collect();
        sequence.shuffle(random);
        let mut step_of = vec![0; len];
        sequence.iter().zip(0..).for_each(|(&item, step)| step_of[item as usize] = step);

        // Each pair waits at whichever of its items goes first.
        let mut waiting: Vec<Vec<(u32, f64)>> = vec![Vec::new(); len];
        let join = |waiting: &mut [Vec<_>], a: u32, b: u32, weight: f64| {
            waiting[a.min(b) as usize].push((a.max(b), weight));
        };
        for pair in &laplacian.pairs {
            join(&mut waiting, step_of[pair.a as usize], step_of[pair.b as usize], pair.value);
        }
        let mut factor = Self { starts: vec![0], ..Self::default() };
        let mut running = Vec::new();
        for (step, &pivot) in sequence.iter().enumerate() {
            let star = merged_by_rising_weight(std::mem::take(&mut waiting[step]));
            running.clear();
            let total = star.iter().fold(0.0, |sum, &(_, weight)| {
                running.push(sum + weight);
                sum + weight
            });
            factor.items.push(pivot);
            // The last item has no neighbour left, and is held at zero.
            factor.values.push(if star.is_empty() { f64::INFINITY } else { total });
            for (index, &(other, weight)) in star.iter().enumerate() {
                factor.items.push(sequence[other as usize]);
                factor.values.push(-weight / total);
                if index + 1 < star.len() {
                    let heavier = total - running[index];
                    let drawn = running[index] + heavier * random.random::<f64>();
                    let partner = running.partition_point(|&sum| sum <= drawn);
                    let partner = star[partner.clamp(index + 1, star.len() - 1)].0;
                    join(&mut waiting, other, partner, weight * heavier / total);
                }
            }
            factor.starts.push(factor.items.len());
        }
        factor
    }
}

fn merged_by_rising_weight(mut star: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
    star.sort_by_key(|&(other, _)| other);
    star.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            first.1 += later.1;
        }
        same
    });
    star.sort_by(|x, y| x.1.total_cmp(&y.1));
    star
}

//! The contacts that a genome predicts, and fitting their decay to the data.
//!
//! Two fragments of one chain meet at a rate that depends on their distance alone and never rises
//! with it. Fragments of different chains meet at the lowest rate. Each bin scales its contacts by
//! a bias, which stands for mappability and GC content. Normal cells add the contacts of the
//! reference, twice over.

use super::genome::{Fragment, Kinks};
use crate::duplications::problem::Problem;
use crate::duplications::square::{Square, pairs};

/// A bin's bias stays within this factor of one, so that it cannot explain the bin away.
const MAX_BIAS: f64 = 8.0;

/// The fit multiplies, so it could never leave a rate of zero. It starts no lower than this share
/// of the highest rate.
const LEAST_START_RATE: f64 = 1e-4;

/// The share of its last change that a rate is pushed on by. Plain updates creep where bins have
/// many copies.
const MOMENTUM: f64 = 0.8;

/// The problem, and how much the error of each entry counts.
pub(super) struct Data<'a> {
    pub(super) problem: &'a Problem,
    /// Zero on the diagonal. Elsewhere it falls with the count, whose variance grows with it.
    weights: Square<f32>,
    pub(super) kinks: Kinks,
    /// What each place where a genome leaves the reference adds to its loss.
    pub(super) kink_cost: f64,
}

impl<'a> Data<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let (contacts, n) = (&problem.contacts, problem.bins());
        let mean =
            contacts.upper().map(|(_, _, value)| value).sum::<f64>() / pairs(n).count() as f64;
        let weight =
            |i: usize, j: usize| if i == j { 0.0 } else { (mean / (contacts[i][j] + mean)) as f32 };
        Self {
            problem,
            weights: Square::from_fn(n, weight),
            kinks: Kinks::new(&problem.reference),
            kink_cost: 0.0,
        }
    }

    /// The weighted sum of squared errors, over pairs of bins.
    pub(super) fn error(&self, predicted: &Square<f64>) -> f64 {
        let error = |(i, j, value): (usize, usize, f64)| {
            f64::from(self.weights[i][j]) * (value - predicted[i][j]).powi(2)
        };
        self.problem.contacts.upper().map(error).sum()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Model {
    /// The rate at each distance from 1; the last is that between chains. The first is not used.
    profile: Vec<f64>,
    bias: Vec<f64>,
}

/// The loss as a function of the bias-free prediction, which is what a move changes. Raising that
/// by `x` for a pair of bins adds `x * (x * weight - 2 * pull)`.
pub(super) struct Landscape {
    pub(super) weights: Square<f32>,
    /// The weight times the contacts that are not yet explained.
    pub(super) pulls: Square<f32>,
    /// The rate at each distance, less that between chains. It is zero at 0 and at its end.
    pub(super) kernel: Vec<f32>,
    /// The scale of temperatures; see [`Model::unit`].
    pub(super) unit: f32,
    pub(super) kinks: Kinks,
    pub(super) kink_cost: f32,
}

impl Model {
    /// A guess that needs no order: the contacts for each pair of copies, sorted and laid out from
    /// the diagonal. It is exact for a noiseless matrix without duplications.
    pub(super) fn guess(problem: &Problem) -> Self {
        let rate = |(i, j, value)| (value / problem.copy_pairs(i, j), problem.copy_pairs(i, j));
        let mut rates: Vec<(f64, f64)> = problem.contacts.upper().map(rate).collect();
        rates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.total_cmp(&b.1)));
        let len = problem.fragments();
        let (mut profile, mut rates) = (vec![0.0; len + 1], rates.into_iter());
        let (mut rate, mut room) = (0.0, -0.5 * (len - 1) as f64);
        for (distance, slot) in profile.iter_mut().enumerate().skip(1) {
            // Step to the middle of this diagonal.
            room += (len - distance) as f64;
            while room >= 0.0
                && let Some((next, pairs)) = rates.next()
            {
                (rate, room) = (next, room - pairs);
            }
            *slot = rate;
        }
        Self { profile, bias: vec![1.0; problem.bins()] }
    }

    /// Whether neighbours meet more often than the farthest fragments, by more than rounding.
    pub(super) fn has_decay(&self) -> bool {
        self.profile[1] > 1.001 * self.profile[self.profile.len() - 1]
    }

    #[inline]
    fn slot(&self, a: Fragment, b: Fragment) -> usize {
        a.coordinate.abs_diff(b.coordinate).min(self.profile.len() - 1)
    }

    /// The model's S. A fragment meets itself as often as it meets its neighbour.
    pub(super) fn similarity(&self, fragments: &[Fragment]) -> Square<f64> {
        Square::from_fn(fragments.len(), |k, l| {
            let (a, b) = (fragments[k], fragments[l]);
            self.bias[a.bin] * self.bias[b.bin] * self.profile[self.slot(a, b).max(1)]
        })
    }

    /// The rates at which a copy of a bin in a normal cell meets another bin: along its own
    /// chromosome, and on the homologue.
    #[inline]
    fn normal_slots(&self, problem: &Problem, i: usize, j: usize) -> [usize; 2] {
        let apart = self.profile.len() - 1;
        [problem.reference.distance(i, j).map_or(apart, |_| i.abs_diff(j).min(apart)), apart]
    }

    /// Z S Zᵀ, without forming S, plus the contacts of normal cells. Its diagonal means nothing.
    pub(super) fn predict(&self, data: &Data, fragments: &[Fragment]) -> Square<f64> {
        let (problem, mut predicted) = (data.problem, Square::zeros(self.bias.len()));
        if problem.normal_copies > 0.0 {
            for (i, j) in pairs(problem.bins()) {
                let [own, other] = self.normal_slots(problem, i, j).map(|slot| self.profile[slot]);
                predicted.set(i, j, problem.normal_copies * (own + other));
            }
        }
        for &a in fragments {
            let row = &mut predicted[a.bin];
            fragments.iter().for_each(|&b| row[b.bin] += self.profile[self.slot(a, b)]);
        }
        for (i, own) in self.bias.iter().enumerate() {
            predicted[i].iter_mut().zip(&self.bias).for_each(|(cell, other)| *cell *= own * other);
        }
        predicted
    }

    /// Lowers the loss of `fragments` by `steps` multiplicative updates.
    pub(super) fn fit(
        &mut self,
        data: &Data,
        fragments: &[Fragment],
        steps: usize,
        with_bias: bool,
    ) {
        let least = LEAST_START_RATE * self.profile[1];
        self.profile.iter_mut().for_each(|rate| *rate = rate.max(least));
        let mut last = self.profile.clone();
        for step in 0..steps {
            self.update_profile(data, fragments);
            if step + 1 < steps {
                for (rate, last) in self.profile.iter_mut().zip(&mut last).skip(1) {
                    let trend =
                        (*rate / std::mem::replace(last, *rate).max(1e-100)).clamp(0.5, 2.0);
                    *rate *= 1.0 + MOMENTUM * (trend - 1.0);
                }
            }
            if with_bias && step % 2 == 1 {
                self.update_bias(data, fragments);
            }
        }
    }

    /// Scales each rate by the observed over the predicted contacts of the pairs at its distance.
    /// That minimises a quadratic upper bound of the loss, as does its isotonic regression.
    fn update_profile(&mut self, data: &Data, fragments: &[Fragment]) {
        let predicted = self.predict(data, fragments);
        let mut sums = vec![(0.0, 0.0); self.profile.len()];
        for (k, &a) in fragments.iter().enumerate() {
            let (observed, predicted) = (&data.problem.contacts[a.bin], &predicted[a.bin]);
            let (weights, own) = (&data.weights[a.bin], self.bias[a.bin]);
            for &b in &fragments[k + 1..] {
                let weight = f64::from(weights[b.bin]) * own * self.bias[b.bin];
                let sum = &mut sums[self.slot(a, b)];
                *sum = (sum.0 + weight * observed[b.bin], sum.1 + weight * predicted[b.bin]);
            }
        }
        if data.problem.normal_copies > 0.0 {
            for (i, j, observed) in data.problem.contacts.upper() {
                let weight = f64::from(data.weights[i][j]) * self.bias[i] * self.bias[j];
                let weight = weight * data.problem.normal_copies;
                for slot in self.normal_slots(data.problem, i, j) {
                    let sum = &mut sums[slot];
                    *sum = (sum.0 + weight * observed, sum.1 + weight * predicted[i][j]);
                }
            }
        }
        let rates = sums.iter().zip(&self.profile).skip(1);
        let terms =
            rates.map(|(&(observed, predicted), rate)| (observed, predicted / rate.max(1e-100)));
        let fitted = falling_ratios(terms);
        self.profile[1..].copy_from_slice(&fitted);
    }

    fn update_bias(&mut self, data: &Data, fragments: &[Fragment]) {
        let predicted = self.predict(data, fragments);
        for (i, bias) in self.bias.iter_mut().enumerate() {
            let (mut along, mut norm) = (f64::MIN_POSITIVE, f64::MIN_POSITIVE);
            for (j, &value) in predicted[i].iter().enumerate() {
                let weighted = f64::from(data.weights[i][j]) * value;
                along += weighted * data.problem.contacts[i][j];
                norm += weighted * value;
            }
            // All bins move at once, so each goes half the way.
            *bias = (*bias * (along / norm).sqrt()).clamp(1.0 / MAX_BIAS, MAX_BIAS);
        }
    }

    /// What one fragment's contacts are worth: the rise in a perfect fit's loss if it had none.
    pub(super) fn unit(&self, data: &Data, fragments: &[Fragment]) -> f64 {
        let floor = self.profile[self.profile.len() - 1];
        let worth = |(k, l): (usize, usize)| {
            let (a, b) = (fragments[k], fragments[l]);
            let rate =
                self.bias[a.bin] * self.bias[b.bin] * (self.profile[self.slot(a, b)] - floor);
            f64::from(data.weights[a.bin][b.bin]) * rate * rate
        };
        2.0 * pairs(fragments.len()).map(worth).sum::<f64>() / fragments.len() as f64
    }

    pub(super) fn landscape(&self, data: &Data, fragments: &[Fragment]) -> Landscape {
        let (predicted, n) = (self.predict(data, fragments), self.bias.len());
        let scale = |i: usize, j: usize| self.bias[i] * self.bias[j];
        let error = |i: usize, j: usize| data.problem.contacts[i][j] - predicted[i][j];
        let floor = self.profile[self.profile.len() - 1];
        // Subnormal numbers would slow every move down.
        let rounded = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value as f32 };
        let mut kernel: Vec<_> = self.profile.iter().map(|rate| rounded(rate - floor)).collect();
        kernel[0] = 0.0;
        Landscape {
            weights: Square::from_fn(n, |i, j| data.weights[i][j] * scale(i, j).powi(2) as f32),
            pulls: Square::from_fn(n, |i, j| {
                data.weights[i][j] * rounded(scale(i, j) * error(i, j))
            }),
            kernel,
            kinks: data.kinks.clone(),
            kink_cost: data.kink_cost as f32,
            unit: self.unit(data, fragments) as f32,
        }
    }
}

impl Landscape {
    /// Raises the prediction for two bins.
    #[inline]
    pub(super) fn raise(&mut self, i: usize, j: usize, amount: f32) {
        self.pulls.set(i, j, self.pulls[i][j] - self.weights[i][j] * amount);
    }
}

/// The ratio of each pair, with neighbours pooled until the ratios never rise. A pair without
/// weight joins the pool before it.
fn falling_ratios(terms: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (sum, weight) in terms {
        let mut pool = (sum, weight, 1);
        while let Some(last) = pools.pop_if(|last| last.0 * pool.1 <= pool.0 * last.1) {
            pool = (last.0 + pool.0, last.1 + pool.1, last.2 + pool.2);
        }
        pools.push(pool);
    }
    let ratios = |(sum, weight, len): (f64, f64, usize)| vec![sum / weight.max(1e-100); len];
    pools.into_iter().flat_map(ratios).collect()
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::duplications::anneal::genome::{BREAK, Genome};
    use crate::duplications::problem::merged;

    /// Two chains with repeated bins, biases, and the exact contacts that they give.
    pub(in crate::duplications::anneal) struct Example {
        pub(in crate::duplications::anneal) problem: Problem,
        pub(in crate::duplications::anneal) genome: Genome,
        pub(in crate::duplications::anneal) model: Model,
    }

    impl Example {
        pub(in crate::duplications::anneal) fn new() -> Self {
            let genome = Genome::new([0, 1, 2, 3, 4, 2, 5, 6, 10, BREAK, 7, 8, 1, 9, 2]);
            let counts = vec![1, 2, 3, 1, 1, 1, 1, 1, 1, 1, 1];
            let model = Model {
                profile: (0..=14).map(|distance| 0.5 / f64::from(distance).max(1.0)).collect(),
                bias: (0..11).map(|bin| 0.8 + 0.1 * f64::from(bin % 5)).collect(),
            };
            let order: Vec<_> = genome.chains().flatten().copied().collect();
            let contacts = merged(&model.similarity(&genome.fragments()), &order, counts.len());
            let problem = Problem::new(contacts, counts);
            Self { problem, genome, model }
        }
    }

    #[test]
    fn the_fit_recovers_decay_and_biases() {
        let Example { problem, genome, model } = Example::new();
        let mut fitted = Model::guess(&problem);
        fitted.fit(&Data::new(&problem), &genome.fragments(), 500, true);
        let is_near = |a: f64, b: f64| (a / b - 1.0).abs() < 0.01;
        assert!(is_near(fitted.profile[4] / fitted.profile[1], 0.25));
        assert!(is_near(fitted.bias[4] / fitted.bias[5], model.bias[4] / model.bias[5]));
    }

    #[test]
    fn rising_ratios_are_pooled() {
        let terms = [(4.0, 1.0), (1.0, 1.0), (8.0, 2.0), (0.0, 0.0), (1.0, 1.0)];
        assert_eq!(falling_ratios(terms.into_iter()), [4.0, 3.0, 3.0, 3.0, 1.0]);
    }
}

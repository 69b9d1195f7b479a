//! Annealing by swaps of two fragments, each weighed in one pass over the bins.

use rand::RngExt;

use super::cooling::{Cooling, accepts, any_scale};
use super::genome::{BREAK, Fragment};
use super::model::Landscape;
use crate::duplications::square::pairs;
use crate::random::Generator;

/// Sums run in this many separate lanes, so that they vectorise and are the same on any processor.
const LANES: usize = 8;

/// The share of swaps between any two places. The others favour short distances.
const FAR_SHARE: f64 = 0.3;

/// A swap that is made moves a number for each fragment and two for each bin. Where bins have many
/// copies most swaps are made, so each temperature ends after this many: a second in all.
const MAX_MOVED: usize = 300_000_000 / Cooling::STEPS;

pub(super) struct Swaps<'a> {
    landscape: &'a mut Landscape,
    fragments: &'a mut [Fragment],
    /// For each position, a row of what a fragment there would add to its contacts with each bin.
    fields: Vec<f32>,
    bins: usize,
    /// Room for a term a bin, padded with zeros to whole lanes.
    terms: Vec<f32>,
}

impl<'a> Swaps<'a> {
    pub(super) fn new(landscape: &'a mut Landscape, fragments: &'a mut [Fragment]) -> Self {
        let bins = landscape.weights.len();
        let mut swaps = Self {
            fields: vec![0.0; fragments.len() * bins],
            landscape,
            fragments,
            bins,
            terms: vec![0.0; bins.next_multiple_of(LANES)],
        };
        for (p, q) in pairs(swaps.fragments.len()) {
            let rate = swaps.rate(p, q);
            swaps.fields[p * bins + swaps.fragments[q].bin] += rate;
            swaps.fields[q * bins + swaps.fragments[p].bin] += rate;
        }
        swaps
    }

    /// Tries up to `moves` swaps, near and far, by the Metropolis rule.
    pub(super) fn anneal(&mut self, cooling: Cooling, moves: usize, random: &mut Generator) {
        let len = self.fragments.len();
        for temperature in cooling.temperatures(self.landscape.unit) {
            let mut left = MAX_MOVED / (len + 2 * self.bins);
            for _ in 0..moves / Cooling::STEPS {
                let p = random.random_range(0..len);
                let step = if random.random_bool(FAR_SHARE) {
                    random.random_range(1..len)
                } else {
                    any_scale(len, random)
                };
                let q = (p + step) % len;
                if self.fragments[p].bin != self.fragments[q].bin
                    && accepts(self.cost(p, q) + self.kink_cost(p, q), temperature, random)
                {
                    self.swap(p, q);
                    left -= 1;
                    if left == 0 {
                        break;
                    }
                }
            }
        }
    }

    #[inline]
    fn rate(&self, p: usize, q: usize) -> f32 {
        let distance = self.fragments[p].coordinate.abs_diff(self.fragments[q].coordinate);
        self.landscape.kernel.get(distance).copied().unwrap_or(0.0)
    }

    #[inline]
    fn field(&self, position: usize) -> &[f32] {
        &self.fields[position * self.bins..][..self.bins]
    }

    /// What the bin at `p` gains with bin `j` by moving to `q`. The bin at `q` loses as much.
    #[inline]
    fn gain(&self, p: usize, q: usize, j: usize) -> f32 {
        self.field(q)[j] - self.field(p)[j]
    }

    /// What the two swapped bins gain with each other.
    fn mutual_gain(&self, p: usize, q: usize) -> f32 {
        let (a, b) = (self.fragments[p].bin, self.fragments[q].bin);
        self.gain(p, q, b) - self.gain(p, q, a) + 2.0 * self.rate(p, q)
    }

    /// How much a swap of two different bins raises the error.
    fn cost(&mut self, p: usize, q: usize) -> f32 {
        let (a, b) = (self.fragments[p].bin, self.fragments[q].bin);
        let Landscape { weights, pulls, .. } = &*self.landscape;
        let [from, to] = [p, q].map(|position| &self.fields[position * self.bins..][..self.bins]);
        let (weights_a, weights_b, pulls_a, pulls_b) =
            (&weights[a], &weights[b], &pulls[a], &pulls[b]);
        let term = |j: usize| {
            let gain = to[j] - from[j];
            gain * (gain * (weights_a[j] + weights_b[j]) - 2.0 * (pulls_a[j] - pulls_b[j]))
        };
        let own = term(a) + term(b);
        let terms = &mut self.terms[..self.bins];
        let gains = to.iter().zip(from).map(|(to, from)| to - from);
        let sums = weights_a.iter().zip(weights_b).map(|(a, b)| a + b);
        let gaps = pulls_a.iter().zip(pulls_b).map(|(a, b)| a - b);
        for (term, (gain, (weight, pull))) in terms.iter_mut().zip(gains.zip(sums.zip(gaps))) {
            *term = gain * (gain * weight - 2.0 * pull);
        }
        let mut lanes = [0.0; LANES];
        for chunk in self.terms.as_chunks::<LANES>().0 {
            (0..LANES).for_each(|k| lanes[k] += chunk[k]);
        }
        let mutual = self.mutual_gain(p, q);
        lanes.iter().sum::<f32>() - own + mutual * (mutual * weights[a][b] - 2.0 * pulls[a][b])
    }

    /// What a swap costs by leaving the reference in more places.
    fn kink_cost(&self, p: usize, q: usize) -> f32 {
        if self.landscape.kink_cost == 0.0 {
            return 0.0;
        }
        let fragments = &*self.fragments;
        let kinks = |source: &dyn Fn(usize) -> usize| {
            let element = |centre: usize, at: usize| match fragments.get(at) {
                Some(other) if other.coordinate.abs_diff(fragments[centre].coordinate) <= 1 => {
                    fragments[source(at)].bin
                }
                _ => BREAK,
            };
            let around = |at: usize| at.saturating_sub(1)..fragments.len().min(at + 2);
            let centres = around(p).chain(around(q).filter(|at| !around(p).contains(at)));
            let three =
                |at: usize| [at.wrapping_sub(1), at, at + 1].map(|other| element(at, other));
            centres.filter(|&at| self.landscape.kinks.is_at(three(at))).count() as f32
        };
        let swapped = |at: usize| if at == p || at == q { p + q - at } else { at };
        self.landscape.kink_cost * (kinks(&swapped) - kinks(&|at| at))
    }

    fn swap(&mut self, p: usize, q: usize) {
        let (a, b) = (self.fragments[p].bin, self.fragments[q].bin);
        for j in (0..self.bins).filter(|&j| j != a && j != b) {
            let gain = self.gain(p, q, j);
            self.landscape.raise(a, j, gain);
            self.landscape.raise(b, j, -gain);
        }
        self.landscape.raise(a, b, self.mutual_gain(p, q));
        for position in 0..self.fragments.len() {
            let change = self.rate(position, q) - self.rate(position, p);
            self.fields[position * self.bins + a] += change;
            self.fields[position * self.bins + b] -= change;
        }
        (self.fragments[p].bin, self.fragments[q].bin) = (b, a);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::duplications::anneal::model::Data;
    use crate::duplications::anneal::model::tests::Example;

    #[test]
    fn costs_stay_true_through_a_run_of_swaps() {
        let Example { problem, mut genome, model } = Example::new();
        let data = Data::new(&problem);
        let mut fragments = genome.fragments();
        let mut landscape = model.landscape(&data, &fragments);
        landscape.kink_cost = 1.0;
        let mut swaps = Swaps::new(&mut landscape, &mut fragments);
        for (p, q) in pairs(swaps.fragments.len()).step_by(5) {
            if swaps.fragments[p].bin != swaps.fragments[q].bin {
                let (before, cost) =
                    (data.error(&model.predict(&data, swaps.fragments)), swaps.cost(p, q));
                let expected_kinks =
                    data.kinks.count(genome.elements()) as f32 + swaps.kink_cost(p, q);
                swaps.swap(p, q);
                genome.refill(swaps.fragments);
                assert_eq!(data.kinks.count(genome.elements()) as f32, expected_kinks);
                let after = data.error(&model.predict(&data, swaps.fragments));
                assert!((after - before - f64::from(cost)).abs() < 1e-4, "{p} {q}");
            }
        }
    }
}

//! The losses as smooth functions of real positions, and arithmetic on vectors of them.

use crate::seriation::Loss;
use crate::seriation::problem::Problem;
use crate::seriation::similarity::Pair;

/// A loss over real positions.
pub(super) struct Relaxed<'a> {
    pairs: &'a [Pair],
    loss: Loss,
    delta: f64,
    /// Whether the Huber loss gives way to the pseudo-Huber loss, which has no kink.
    rounded: bool,
}

impl<'a> Relaxed<'a> {
    pub(super) fn of(problem: &'a Problem) -> Self {
        let delta = problem.delta as f64;
        Self { pairs: &problem.pairs, loss: problem.loss, delta, rounded: false }
    }

    pub(super) fn rounded(self) -> Self {
        Self { rounded: self.loss == Loss::Huber, ..self }
    }

    /// For positions whose neighbours lie `spacing` apart.
    pub(super) fn at_scale(self, spacing: f64) -> Self {
        Self { delta: self.delta * spacing, ..self }
    }

    /// The loss at `distance`, and its slope over that of the squared distance.
    #[inline]
    fn profile(&self, distance: f64) -> (f64, f64) {
        if self.rounded {
            let root = (1.0 + (distance / self.delta).powi(2)).sqrt();
            return (2.0 * distance * distance / (root + 1.0), root.recip());
        }
        (self.loss.at(distance, self.delta), self.loss.damping(distance, self.delta))
    }

    /// The loss of items at `x`, which has `D` coordinates for each; writes its gradient.
    pub(super) fn value_and_gradient<const D: usize>(
        &self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        gradient.fill(0.0);
        let (points, gradient) = (x.as_chunks::<D>().0, gradient.as_chunks_mut::<D>().0);
        let mut total = 0.0;
        for pair in self.pairs {
            let (a, b) = pair.items();
            let (mut apart, mut square) = ([0.0; D], 0.0);
            for axis in 0..D {
                apart[axis] = points[a][axis] - points[b][axis];
                square += apart[axis] * apart[axis];
            }
            let distance = if D == 1 { apart[0].abs() } else { square.sqrt() };
            let (value, damping) = self.profile(distance);
            total += pair.value * value;
            for axis in 0..D {
                let pull = 2.0 * pair.value * damping * apart[axis];
                gradient[a][axis] += pull;
                gradient[b][axis] -= pull;
            }
        }
        total
    }

    /// The second derivative along `direction` of the quadratic that touches the loss at `x` and
    /// lies above it. For 2SUM that is the loss itself.
    pub(super) fn curvature_bound(&self, x: &[f64], direction: &[f64]) -> f64 {
        let term = |pair: &Pair| {
            let (a, b) = pair.items();
            let damping = self.profile((x[a] - x[b]).abs()).1;
            2.0 * pair.value * damping * (direction[a] - direction[b]).powi(2)
        };
        self.pairs.iter().map(term).sum()
    }

    /// The Hessian of the loss at `x`, unrounded, times `direction`.
    pub(super) fn hessian_times(&self, x: &[f64], direction: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for pair in self.pairs {
            let (a, b) = pair.items();
            if self.loss == Loss::TwoSum || (x[a] - x[b]).abs() <= self.delta {
                let pull = 2.0 * pair.value * (direction[a] - direction[b]);
                product[a] += pull;
                product[b] -= pull;
            }
        }
        product
    }
}

/// The step in `0..=longest` that minimises a parabola with a negative `slope` at zero.
pub(super) fn parabola_step(slope: f64, curvature: f64, longest: f64) -> f64 {
    if curvature * longest > -slope { -slope / curvature } else { longest }
}

#[inline]
pub(super) fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// `x += factor * y`
#[inline]
pub(super) fn add_scaled(x: &mut [f64], factor: f64, y: &[f64]) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x += factor * y);
}

/// `x - y`
pub(super) fn difference(x: &[f64], y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x - y).collect()
}

#[cfg(test)]
pub(super) mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;

    /// Asserts that `function` writes the gradient that central differences give at `x`.
    pub(in super::super) fn check_gradient(
        x: &[f64],
        function: impl Fn(&[f64], &mut [f64]) -> f64,
    ) {
        let (mut gradient, mut unused) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        function(x, &mut gradient);
        for (index, claimed) in gradient.iter().enumerate() {
            let [up, down] = [1e-5, -1e-5].map(|step| {
                let mut moved = x.to_vec();
                moved[index] += step;
                function(&moved, &mut unused)
            });
            let measured = (up - down) / 2e-5;
            assert!((measured - claimed).abs() < 1e-5, "{index}: {measured} against {claimed}");
        }
    }

    fn example() -> (Vec<Pair>, Vec<f64>) {
        let mut random = generator(1, 0);
        let all = (0..8).flat_map(|a| (a + 1..8).map(move |b| (a, b)));
        let pairs = all.map(|(a, b)| Pair { a, b, value: random.random() }).collect();
        (pairs, (0..16).map(|_| random.random_range(-4.0..4.0)).collect())
    }

    #[test]
    fn gradients_match_finite_differences() {
        let (pairs, x) = example();
        for (loss, rounded) in [(Loss::TwoSum, false), (Loss::Huber, false), (Loss::Huber, true)] {
            let relaxed = Relaxed { pairs: &pairs, loss, delta: 2.0, rounded };
            check_gradient(&x[..8], |x, gradient| relaxed.value_and_gradient::<1>(x, gradient));
            check_gradient(&x, |x, gradient| relaxed.value_and_gradient::<2>(x, gradient));
        }
    }

    #[test]
    fn the_hessian_matches_finite_differences_and_stays_below_its_bound() {
        let (pairs, x) = example();
        let (x, direction) = x.split_at(8);
        for loss in [Loss::TwoSum, Loss::Huber] {
            let relaxed = Relaxed { pairs: &pairs, loss, delta: 2.0, rounded: false };
            check_gradient(x, |x, product| {
                relaxed.value_and_gradient::<1>(x, product);
                let slope = dot(product, direction);
                product.copy_from_slice(&relaxed.hessian_times(x, direction));
                slope
            });
            let curvature = dot(&relaxed.hessian_times(x, direction), direction);
            assert!(curvature <= relaxed.curvature_bound(x, direction) + 1e-9);
        }
    }
}

//! Riemannian trust regions on the sphere through all centred permutations (Absil, Baker and
//! Gallivan, 2007). The paper runs this method through Manopt.

use super::relaxed::{Relaxed, add_scaled, dot};
use crate::Result;
use crate::seriation::Shape;
use crate::seriation::order::Order;
use crate::seriation::problem::{Fit, Problem};

const MAX_STEPS: usize = 100;
const MAX_INNER_STEPS: usize = 200;
/// The search ends when the model promises less than this share of the loss.
const TOLERANCE: f64 = 1e-9;
/// The inner solver stops at this share of its first residual.
const INNER_TOLERANCE: f64 = 0.05;

/// A point of the sphere, and what the quadratic model needs to know there.
struct Point {
    x: Vec<f64>,
    value: f64,
    /// Tangent to the sphere.
    gradient: Vec<f64>,
    /// The multiple of `x` that the gradient had in space.
    outward: f64,
}

impl Point {
    fn new(relaxed: &Relaxed, mut x: Vec<f64>, radius: f64) -> Self {
        let mean = x.iter().sum::<f64>() / x.len() as f64;
        x.iter_mut().for_each(|x| *x -= mean);
        let scale = radius / dot(&x, &x).sqrt();
        x.iter_mut().for_each(|x| *x *= scale);
        let mut gradient = vec![0.0; x.len()];
        let value = relaxed.value_and_gradient::<1>(&x, &mut gradient);
        let outward = make_tangent(&mut gradient, &x);
        Self { x, value, gradient, outward }
    }

    fn hessian_times(&self, relaxed: &Relaxed, tangent: &[f64]) -> Vec<f64> {
        let mut product = relaxed.hessian_times(&self.x, tangent);
        make_tangent(&mut product, &self.x);
        add_scaled(&mut product, -self.outward, tangent);
        product
    }
}

/// Removes the multiple of `x` from `vector`, and returns it.
fn make_tangent(vector: &mut [f64], x: &[f64]) -> f64 {
    let multiple = dot(vector, x) / dot(x, x);
    add_scaled(vector, -multiple, x);
    multiple
}

pub(super) fn refine(problem: &mut Problem, start: Order) -> Result<Fit> {
    let relaxed = Relaxed::of(problem);
    let x = start.on_line();
    let radius = dot(&x, &x).sqrt();
    let mut point = Point::new(&relaxed, x, radius);
    let mut trust = radius / 8.0;
    let mut fit = problem.unrefined(start);
    for _ in 0..MAX_STEPS {
        let mut step = truncated_cg(&relaxed, &point, trust);
        let bend = dot(&step, &point.hessian_times(&relaxed, &step));
        let promised = -dot(&point.gradient, &step) - bend / 2.0;
        if promised.is_nan() || promised <= TOLERANCE * point.value {
            break;
        }
        let length = dot(&step, &step).sqrt();
        add_scaled(&mut step, 1.0, &point.x);
        let next = Point::new(&relaxed, step, radius);
        // The usual thresholds on how much of its promise the model kept.
        let kept = (point.value - next.value) / promised;
        if kept < 0.25 {
            trust = length / 4.0;
        } else if kept > 0.75 {
            trust = trust.max(2.0 * length).min(radius);
        }
        if kept > 0.1 {
            point = next;
            problem.offer(&mut fit, &Order::by_keys(point.x.iter().copied(), Shape::Linear));
        }
    }
    Ok(fit)
}

/// Steihaug and Toint's conjugate gradients: minimises the model, but stops at the edge of the
/// trusted region, and runs to the edge where the model curves down.
fn truncated_cg(relaxed: &Relaxed, point: &Point, trust: f64) -> Vec<f64> {
    let mut step = vec![0.0; point.x.len()];
    let mut residual: Vec<_> = point.gradient.iter().map(|slope| -slope).collect();
    let mut direction = residual.clone();
    let mut square = dot(&residual, &residual);
    let enough = INNER_TOLERANCE.powi(2) * square;
    for _ in 0..MAX_INNER_STEPS {
        if square <= enough {
            break;
        }
        let product = point.hessian_times(relaxed, &direction);
        let (along, own) = (dot(&step, &direction), dot(&direction, &direction));
        let to_edge =
            ((along * along + own * (trust * trust - dot(&step, &step))).sqrt() - along) / own;
        let curvature = dot(&direction, &product);
        if curvature * to_edge <= square {
            add_scaled(&mut step, to_edge, &direction);
            break;
        }
        add_scaled(&mut step, square / curvature, &direction);
        add_scaled(&mut residual, -square / curvature, &product);
        let previous = std::mem::replace(&mut square, dot(&residual, &residual));
        direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + square / previous * *d);
    }
    step
}

//! Telling a circle from a line.
//!
//! Measured round a circle, no distance is longer than along the line, so a lower loss alone would
//! close every noisy line. A circle must also hold together at its weakest point.

use super::order::{Order, Shape};
use super::similarity::Pair;

/// A seam closes a circle if chance gives one as strong with a probability below e⁻⁶, or 0.25%.
const SEAM_SURPRISE: f64 = 6.0;
/// Where strays cross the seam anyway, ordering can gather more of them there than chance would.
/// So the seam must also rise above them by this share of what an average cut does.
const SEAM_SHARE: f64 = 0.4;
/// Folding doubles distances, so their squares grow fourfold; two orders of one line hardly differ.
const DOUBLED: f64 = 1.5;

/// How far apart two items may lie and still hold a seam together.
fn reach(len: usize, delta: usize) -> usize {
    delta.min(len / 4).max(1)
}

/// The line left by cutting `circle` where the least similarity crosses.
pub(super) fn opened(pairs: &[Pair], circle: &Order, delta: usize) -> Order {
    let reach = reach(circle.len(), delta);
    // steps[r] is how much more crosses the cut before rank r than the one before r - 1.
    let mut steps = vec![0.0; circle.len() + 1];
    for pair in pairs.iter().filter(|pair| circle.distance(pair) <= reach) {
        let (a, b) = (circle.rank(pair.a), circle.rank(pair.b));
        let value = if a.abs_diff(b) <= reach { pair.value } else { -pair.value };
        steps[a.min(b) + 1] += value;
        steps[a.max(b) + 1] -= value;
    }
    let (mut crossing, mut weakest) = (0.0, (0.0, 0));
    for (rank, step) in steps[..circle.len()].iter().enumerate() {
        crossing += step;
        if crossing < weakest.0 {
            weakest = (crossing, rank);
        }
    }
    circle.rotated(weakest.1, Shape::Linear)
}

/// Whether the pairs that both orders keep within δ lie clearly farther apart in `line`.
pub(super) fn is_doubled(pairs: &[Pair], line: &Order, circle: &Order, delta: usize) -> bool {
    let (mut in_line, mut in_circle) = (0.0, 0.0);
    for pair in pairs {
        let (along, round) = (line.distance(pair), circle.distance(pair));
        if along.max(round) <= delta {
            in_line += pair.value * (along as f64).powi(2);
            in_circle += pair.value * (round as f64).powi(2);
        }
    }
    in_line > DOUBLED * in_circle
}

/// Whether the two ends of `line` are more similar than items that a circle would put far apart,
/// by the number of similar pairs or by their weight.
pub(super) fn ends_meet(pairs: &[Pair], line: &Order, delta: usize) -> bool {
    let len = line.len();
    if len < 4 {
        return false;
    }
    let reach = reach(len, delta);
    let far = (len / 4).max(delta.saturating_add(1)).min(len / 2);
    let mut seam = Sample::of(reach * (reach + 1) / 2);
    let mut background = Sample::of(len * (len + 1 - 2 * far) / 2);
    let mut average_cut = 0.0;
    for pair in pairs {
        let along = line.distance(pair);
        if along <= reach {
            average_cut += pair.value * along as f64 / len as f64;
        } else if len - along <= reach {
            seam.add(pair.value);
        } else if along.min(len - along) >= far {
            background.add(pair.value);
        }
    }
    let share = seam.cells / background.cells;
    let (is_noisy, noise) = (background.count * share > 1.0, background.sum * share);
    seam.exceeds(&background)
        && (!is_noisy || seam.sum - noise > SEAM_SHARE * (average_cut - noise))
}

/// Sums over a region of the matrix.
#[derive(Default)]
struct Sample {
    cells: f64,
    count: f64,
    sum: f64,
    squares: f64,
}

impl Sample {
    fn of(cells: usize) -> Self {
        Self { cells: cells as f64, ..Self::default() }
    }

    fn add(&mut self, value: f64) {
        self.count += 1.0;
        self.sum += value;
        self.squares += value * value;
    }

    /// Chernoff's bound for a Poisson variable, scaled to the spread of the background.
    fn exceeds(&self, background: &Self) -> bool {
        let surprising = |found: f64, sum: f64, squares: f64| {
            let mean = sum / background.cells;
            let expected = mean * self.cells;
            if found <= expected * (1.0 + 1e-9) || sum == 0.0 {
                return found > expected * (1.0 + 1e-9);
            }
            let unit = squares / sum - mean;
            found * (found / expected).ln() - found + expected > SEAM_SURPRISE * unit
        };
        surprising(self.count, background.count, background.count)
            || surprising(self.sum, background.sum, background.squares)
    }
}

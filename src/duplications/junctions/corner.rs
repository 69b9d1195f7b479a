//! The mark that a junction leaves in the contacts, and how much the fit needs it.
//!
//! Where two places are joined, the bins on the joined side of each meet as if they were
//! neighbours. That fills one quadrant around the pair of bins, strongest in its corner and with
//! two sharp edges. Domains and loops raise contacts as much, but smoothly. So log contacts are
//! compared with the model by generalised least squares, under noise that is correlated between
//! near cells and along rows and columns.

use hashbrown::HashMap;

use super::expected::Expected;
use crate::duplications::reference::Breakend;

/// The window reaches this many bins into the joined sides, and this many past the breakpoints.
const INSIDE: isize = 6;
const OUTSIDE: isize = 2;
/// A junction's contacts are entered into the model up to this distance.
pub(super) const TAIL: isize = 40;

/// The variance of a cell alone, of patches and of stripes, in squares of [`Expected::spread`], and
/// the bins over which the last two fade. Chosen on human and yeast contacts.
const OWN_NOISE: f64 = 0.15;
const PATCH_NOISE: f64 = 1.5;
const STRIPE_NOISE: f64 = 0.5;
const NOISE_REACH: f64 = 5.0;

/// What it takes from the score to end an arm early, or within a bin: a choice among few.
const SHORT_COST: f64 = 5.0;
const PART_COST: f64 = 2.0;
/// The share of the score that a short arm keeps. One of either direction fits the bright edge of a
/// long arm's corner, and can outscore the truth by a quarter.
const SHORT_SHARE: f64 = 0.7;

/// Without any one of its bins, a corner must still show this share of its copies.
const LEAST_WITHOUT_BIN: f64 = 0.25;

/// The stretch of the reference that leads up to a junction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Arm {
    pub(super) end: Breakend,
    /// The share of the last bin that lies before the breakpoint.
    pub(super) part: f64,
    /// In bins, up to [`TAIL`].
    pub(super) len: isize,
}

impl Arm {
    pub(super) fn whole(end: Breakend) -> Self {
        Self { end, part: 1.0, len: TAIL }
    }

    fn cost(self) -> f64 {
        SHORT_COST * f64::from(self.len < TAIL) + PART_COST * f64::from(self.part < 1.0)
    }
}

/// A junction, fitted to the contacts around it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Corner {
    /// The lower bin's first.
    pub(super) arms: [Arm; 2],
    /// The fall in χ² that the junction brings, less what its arms cost.
    pub(super) score: f64,
    /// The copies that its contacts stand for.
    pub(super) copies: f64,
    /// Its copies in the model, which may be too low or high all around it.
    weight: f64,
}

/// A pair of bins near a junction.
struct Cell {
    bins: (usize, usize),
    /// How far along each arm; negative past its breakpoint.
    steps: [isize; 2],
    /// What one copy of the junction adds.
    added: f64,
}

/// The expected contacts, with the junctions that have been found.
pub(super) struct Map<'a> {
    pub(super) expected: &'a Expected<'a>,
    added: HashMap<(usize, usize), f64>,
}

impl<'a> Map<'a> {
    pub(super) fn new(expected: &'a Expected<'a>) -> Self {
        Self { expected, added: HashMap::new() }
    }

    /// Enters a junction, or with a `sign` of −1 takes it out.
    pub(super) fn enter(&mut self, corner: &Corner, sign: f64) {
        for cell in self.cells(corner.arms, 0, TAIL) {
            *self.added.entry(cell.bins).or_default() += sign * corner.weight * cell.added;
        }
    }

    fn predicted(&self, (i, j): (usize, usize)) -> f64 {
        self.expected.at(i, j) + self.added.get(&(i, j)).map_or(0.0, |added| added.max(0.0))
    }

    /// A test at a hundredth of a fit's cost: the corner has clearly more contacts than expected,
    /// those of `least` copies or more, and more than the cells just past it.
    pub(super) fn may_hold(&self, arms: [Arm; 2], least: f64) -> bool {
        let cells = self.cells(arms, 1, 3);
        let excess = |c: &Cell| self.expected.observed(c.bins.0, c.bins.1) - self.predicted(c.bins);
        let at = |steps| cells.iter().find(|cell| cell.steps == steps).map_or(0.0, excess);
        let sum = |of: &dyn Fn(&Cell) -> f64| cells.iter().filter(|c| c.added > 0.0).map(of).sum();
        let quantum = self.expected.quantum;
        let (inside, predicted): (f64, f64) = (sum(&excess), sum(&|c| self.predicted(c.bins)));
        at([0, 0]) > at([-1, 0]).max(at([0, -1]))
            && inside > least * sum(&|cell| cell.added)
            && inside > 3.0 * (quantum * (predicted + quantum)).sqrt()
    }

    /// Fits a junction that has not been entered.
    pub(super) fn fit(&self, arms: [Arm; 2]) -> Corner {
        let (cells, quantum) = (self.cells(arms, OUTSIDE, INSIDE), self.expected.quantum);
        let observed: Vec<_> =
            cells.iter().map(|cell| self.expected.observed(cell.bins.0, cell.bins.1)).collect();
        let predicted: Vec<_> = cells.iter().map(|cell| self.predicted(cell.bins)).collect();
        let Some(tip) = cells.iter().position(|cell| cell.added > 0.0) else {
            return Corner { arms, score: 0.0, copies: 0.0, weight: 0.0 };
        };
        let noise = Noise::new(&cells, &observed, self.expected);
        let misfit = |weight: f64| {
            let model =
                predicted.iter().zip(&cells).map(|(value, cell)| value + weight * cell.added);
            let log_ratio =
                |(seen, due): (&f64, f64)| ((seen + 0.5 * quantum) / (due + 0.5 * quantum)).ln();
            noise.chi_squared(observed.iter().zip(model).map(log_ratio).collect())
        };
        // The junction raises its corner by a half at least, and by 2¹⁵ at most.
        let unit = (predicted[tip] + 0.5 * quantum) / cells[tip].added;
        let (octave, least) = minimum(|octave| misfit(unit * octave.exp2()), -1..16);
        // Where even the junction fits badly, the noise is greater than it was taken to be.
        let score = (misfit(0.0) - least) / f64::max(1.0, least / cells.len() as f64);

        let copies = copies(&cells, &observed, &predicted, quantum);
        let share = |arm: Arm| if arm.len < TAIL { SHORT_SHARE } else { 1.0 };
        let score = score * share(arms[0]) * share(arms[1]) - arms[0].cost() - arms[1].cost();
        Corner { arms, score, copies, weight: unit * octave.exp2() }
    }

    /// The cells above the diagonal that lie less than `inside` steps into the arms, or up to
    /// `outside` steps past one breakpoint. Past both lies the other junction of an inversion.
    fn cells(&self, arms: [Arm; 2], outside: isize, inside: isize) -> Vec<Cell> {
        let reference = self.expected.reference;
        // Each bin, with its share in the arm and the distance from that to the breakpoint.
        let [first, second] = arms.map(|Arm { end, part, len }| {
            let placed = |step: isize| {
                let bin = reference.step(end.bin, end.side, -step)?;
                let distance = reference.distance(bin, end.bin)? as f64;
                Some(match step {
                    0 => (step, bin, part, part / 2.0),
                    _ => (step, bin, f64::from(step > 0 && step < len), distance + part - 0.5),
                })
            };
            (-outside..inside).filter_map(placed).collect::<Vec<_>>()
        });
        let mut cells = Vec::new();
        for &(a, i, share, distance) in &first {
            for &(b, j, other_share, other_distance) in &second {
                if i < j && a.max(b) >= 0 && a.max(0) + b.max(0) < inside {
                    let rate = self.expected.of_one_copy(i, j, distance + other_distance);
                    cells.push(Cell {
                        bins: (i, j),
                        steps: [a, b],
                        added: share * other_share * rate,
                    });
                }
            }
        }
        cells
    }
}

/// The copies that the contacts in a corner stand for, above the level of the cells past it. None if
/// they rest on one bin, as those of a collapsed repeat do.
fn copies(cells: &[Cell], observed: &[f64], predicted: &[f64], quantum: f64) -> f64 {
    let sums = |wanted: &dyn Fn(&Cell) -> bool| {
        let chosen = (0..cells.len()).filter(|&k| wanted(&cells[k]));
        chosen
            .fold([0.0; 3], |[a, b, c], k| [a + observed[k], b + predicted[k], c + cells[k].added])
    };
    let [seen, due, _] = sums(&|cell| cell.steps[0].min(cell.steps[1]) < 0);
    let level = (seen + quantum) / (due + quantum);
    let within = |cell: &Cell, reach| cell.added > 0.0 && cell.steps[0] + cell.steps[1] < reach;
    let [seen, due, added] = sums(&|cell| within(cell, 3));
    let copies = (seen - level * due) / added.max(f64::MIN_POSITIVE);
    let holds_without = |arm: usize, step| {
        let [seen, due, added] = sums(&|cell| within(cell, 4) && cell.steps[arm] != step);
        let chance = 2.0 * (quantum * (level * due + quantum)).sqrt();
        seen - level * due > chance.max(LEAST_WITHOUT_BIN * copies * added)
    };
    let holds = (0..2).all(|arm| (0..3).all(|step| holds_without(arm, step)));
    if holds { copies } else { 0.0 }
}

/// The Cholesky factor of the covariance of log contacts in a window, by rows.
struct Noise(Vec<Vec<f64>>);

impl Noise {
    fn new(cells: &[Cell], observed: &[f64], expected: &Expected) -> Self {
        let variance = expected.spread.powi(2);
        let fades: Vec<_> =
            (0..INSIDE + OUTSIDE).map(|k| (-k as f64 / NOISE_REACH).exp()).collect();
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(cells.len());
        for (cell, count) in cells.iter().zip(observed) {
            let covariance = |other: &Cell| {
                let [x, y] = [0, 1].map(|k| fades[cell.steps[k].abs_diff(other.steps[k])]);
                variance * (PATCH_NOISE * x * y + STRIPE_NOISE * (x + y))
            };
            let mut row = Vec::with_capacity(rows.len() + 1);
            for (other, earlier) in cells.iter().zip(&rows) {
                row.push((covariance(other) - dot(&row, earlier)) / earlier[row.len()]);
            }
            let own = variance * OWN_NOISE + expected.quantum / (count + expected.quantum);
            row.push((covariance(cell) + own - dot(&row, &row)).sqrt());
            rows.push(row);
        }
        Self(rows)
    }

    fn chi_squared(&self, mut errors: Vec<f64>) -> f64 {
        for (k, row) in self.0.iter().enumerate() {
            errors[k] = (errors[k] - dot(&errors[..k], row)) / row[k];
        }
        dot(&errors, &errors)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Where `f` is least, to a sixteenth, and its value there.
fn minimum(f: impl Fn(f64) -> f64, range: std::ops::Range<i32>) -> (f64, f64) {
    let better =
        |best: (f64, f64), x: f64| Some((x, f(x))).filter(|at| at.1 < best.1).unwrap_or(best);
    let coarse = range.map(f64::from).fold((0.0, f64::INFINITY), better);
    [0.5, 0.25, 0.125, 0.0625]
        .into_iter()
        .fold(coarse, |best, step| [best.0 - step, best.0 + step].into_iter().fold(best, better))
}

//! The Laplacian of a weighted graph, with weights in a range that `f64` can factorise.

use std::array::from_fn;

use faer::Mat;

use super::Modes;
use super::block::{Block, Row, add_scaled, decompose};
use crate::Result;
use crate::seriation::similarity::Pair;

/// The least weight, per item. A link of weight w between halves of n items gives an eigenvalue
/// near w/n, which must stay well above the 10⁻¹⁶ that rounding leaks from each pivot.
const FLOOR_PER_ITEM: f64 = 1e-13;
/// The most that a weight may exceed the strongest weight of a typical item, so that a few huge
/// weights do not push all others below the floor.
const CEILING: f64 = 1e4;

pub(super) struct Laplacian {
    /// Weights are at most 1.
    pub(super) pairs: Vec<Pair>,
    /// The sum of each item's weights.
    pub(super) diagonal: Vec<f64>,
    /// The caller's weight that is stored as 1.
    pub(super) unit: f64,
    pub(super) clipped: bool,
}

impl Laplacian {
    pub(super) fn new(len: usize, pairs: &[Pair]) -> Self {
        Self { pairs: pairs.to_vec(), diagonal: vec![0.0; len], unit: 1.0, clipped: false }
    }

    pub(super) fn len(&self) -> usize {
        self.diagonal.len()
    }

    pub(super) fn set_weights(&mut self, weights: impl Iterator<Item = f64>) {
        let (mut least, mut most) = (f64::INFINITY, f64::MIN_POSITIVE);
        for (pair, weight) in self.pairs.iter_mut().zip(weights) {
            pair.value = weight;
            (least, most) = (least.min(weight), most.max(weight));
        }
        self.unit = most;
        if most > CEILING * least {
            self.unit = most.min(CEILING * self.typical_strongest());
        }
        let floor = FLOOR_PER_ITEM * self.len() as f64;
        self.clipped = most > self.unit || least < floor * self.unit;

        self.diagonal.fill(0.0);
        for pair in &mut self.pairs {
            pair.value = (pair.value / self.unit).clamp(floor, 1.0);
            self.diagonal[pair.a as usize] += pair.value;
            self.diagonal[pair.b as usize] += pair.value;
        }
    }

    /// The median over the items of their strongest weight.
    fn typical_strongest(&self) -> f64 {
        let mut strongest = vec![f64::MIN_POSITIVE; self.len()];
        for pair in &self.pairs {
            for item in [pair.a as usize, pair.b as usize] {
                strongest[item] = strongest[item].max(pair.value);
            }
        }
        *strongest.select_nth_unstable_by(self.len() / 2, f64::total_cmp).1
    }

    /// The product with `x`, summed from differences so that smooth vectors lose no digits.
    pub(super) fn times(&self, x: &[Row]) -> Block {
        let mut product = vec![Row::default(); x.len()];
        for pair in &self.pairs {
            let (a, b) = pair.items();
            let mut apart = x[a];
            add_scaled(&mut apart, -1.0, x[b]);
            add_scaled(&mut product[a], pair.value, apart);
            add_scaled(&mut product[b], -pair.value, apart);
        }
        product
    }

    /// The modes by a dense decomposition. Those that a tiny graph lacks are zero vectors.
    pub(super) fn dense_modes(&self) -> Result<Modes> {
        let len = self.len();
        // Adding a constant to every cell lifts the constant vector above all others.
        let mut matrix =
            Mat::from_fn(len, len, |a, b| 2.0 + if a == b { self.diagonal[a] } else { 0.0 });
        for pair in &self.pairs {
            matrix[(pair.b as usize, pair.a as usize)] -= pair.value;
        }
        let (values, vectors) = decompose(&matrix)?;
        let row = |item| from_fn(|k| if k + 1 < len { vectors[(item, k)] } else { 0.0 });
        let values = from_fn(|k| if k + 1 < len { values[k] } else { f64::INFINITY });
        Ok(Modes::new((0..len).map(row).collect(), values, true))
    }
}

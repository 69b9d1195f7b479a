//! How strong an order is, and whether noise would have given one as strong.
//!
//! Any table can be ordered, and the order of noise looks like any other. What tells them apart is
//! how near it brings each item to those that it is most similar to.

use rayon::prelude::*;

use super::features::{Features, Metric};
use super::{Options, Seriation, Shape, Similarity, hubs, seriate};
use crate::random::generator;
use crate::{Result, Silent};

/// Each item's strongest pairs are taken at this many, and then at `GROWTH` times more, up to a
/// quarter of the items. A few follow a curved gradient, and many average noise away.
const FEWEST: usize = 8;
const GROWTH: usize = 3;

/// Ordering a random graph of n items with k neighbours each gathers it by up to about
/// `LUCK / sqrt(k * (1 + FEW_ITEMS / n))`. Fitted to random matrices of 8 to 500 items.
const LUCK: f64 = 1.5;
const FEW_ITEMS: f64 = 25.0;
/// An order must get this share of the way from what noise reaches to a perfect one.
const LEAST_LEAD: f64 = 0.2;
/// Where noise comes this near to perfect, there are too few pairs to tell.
const MAX_CHANCE: f64 = 0.8;
/// With fewer items, noise scatters from 0.2 to 0.9 and so tells nothing.
const MIN_ITEMS: usize = 10;

/// Columns are shuffled this many times, in a sample of this many rows, so that the cost is bounded.
const SHUFFLES: u64 = 6;
const SAMPLE_ROWS: usize = 100;
/// The table must stand this many of their standard deviations above the shuffled ones.
const DEVIATIONS: f64 = 2.5;
/// One column alone orders the rows perfectly, shuffled or not.
const BEYOND_DOUBT: f64 = 0.85;

/// How near an order brings each item to those most similar to it: 0 if no nearer than a random
/// order does, and 1 if they fill the ranks next to it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Strength {
    pub(crate) found: f64,
    /// What ordering would reach in noise of this size.
    pub(crate) chance: f64,
}

impl Strength {
    /// `None` if there are too few items, or no pair stands above another.
    pub(crate) fn of(matrix: &Similarity, seriation: &Seriation) -> Option<Self> {
        let ranks = Some(Ranks::new(matrix, seriation)).filter(|it| it.len >= MIN_ITEMS)?;
        let next = |&width: &usize| Some(GROWTH * width).filter(|&next| next <= ranks.len / 4);
        let first = FEWEST.min(ranks.len / 4);
        let widths: Vec<_> = std::iter::successors(Some(first), next).collect();
        let bars: Vec<_> =
            (0..matrix.len()).into_par_iter().flat_map_iter(|a| bars(matrix, a, &widths)).collect();

        // The pairs that pass the bar of either item at each width, and their distances in all.
        let mut sums = vec![(0, 0.0); widths.len()];
        // No order could bring a hub near to all its neighbours.
        let hubs = hubs::find(matrix);
        let counts =
            |&(a, b, _): &(usize, usize, f64)| hubs.as_ref().is_none_or(|it| !it[a] && !it[b]);
        for (a, b, value) in matrix.entries().filter(counts) {
            let distance = ranks.distance(a, b);
            let [of_a, of_b] = [a, b].map(|item| &bars[item * widths.len()..]);
            for (sum, (bar_a, bar_b)) in sums.iter_mut().zip(of_a.iter().zip(of_b)) {
                if value >= bar_a.min(*bar_b) {
                    *sum = (sum.0 + 1, sum.1 + distance);
                }
            }
        }
        let strengths = sums.into_iter().filter_map(|(pairs, sum)| ranks.strength(pairs, sum));
        strengths.max_by(|a, b| a.lead().total_cmp(&b.lead()))
    }

    /// The share of the way from chance to a perfect order.
    fn lead(self) -> f64 {
        (self.found - self.chance) / (1.0 - self.chance.min(MAX_CHANCE))
    }

    /// Whether noise would be ordered nearly as well, though a true order could have shown.
    pub(crate) fn is_noise(self) -> bool {
        self.chance < MAX_CHANCE && self.lead() < LEAST_LEAD
    }

    /// Whether the `features` that gave this strength are ordered as well with each column shuffled.
    /// A few unrelated columns make a cloud, in which any direction keeps neighbours fairly close.
    pub(crate) fn survives_shuffling(
        self,
        features: &Features,
        metric: Metric,
        seed: u64,
    ) -> Result<bool> {
        if self.found >= BEYOND_DOUBT || self.chance >= MAX_CHANCE {
            return Ok(false);
        }
        let sample = features.sample(SAMPLE_ROWS, &mut generator(seed, 0));
        let lead = |shuffle: u64| {
            let shuffled = (shuffle > 0).then(|| sample.shuffled(&mut generator(seed, shuffle)));
            let matrix = shuffled.as_ref().unwrap_or(&sample).similarity(metric)?;
            let options = Options { find_band: true, seed, ..Options::default() };
            Ok(Self::of(&matrix, &seriate(&matrix, &options, &Silent)?).map_or(0.0, Self::lead))
        };
        let leads: Vec<f64> = (0..=SHUFFLES).into_par_iter().map(lead).collect::<Result<_>>()?;
        let mean = leads[1..].iter().sum::<f64>() / SHUFFLES as f64;
        let squares: f64 = leads[1..].iter().map(|lead| (lead - mean).powi(2)).sum();
        Ok(leads[0] < mean + DEVIATIONS * (squares / (SHUFFLES - 1) as f64).sqrt())
    }
}

/// The least similarity among an item's strongest, for each of the rising `widths`. Where that is
/// the least of all its pairs, and they are all there, it is background and does not pass.
fn bars(matrix: &Similarity, item: usize, widths: &[usize]) -> Vec<f64> {
    let mut values = matrix.row(item).1.to_vec();
    let is_full = values.len() + 1 == matrix.len();
    let least = values.iter().copied().reduce(f64::min).filter(|_| is_full).unwrap_or(0.0);
    let mut bars = vec![least.next_up(); widths.len()];
    for (bar, &width) in bars.iter_mut().zip(widths).rev() {
        if width < values.len() {
            *bar = bar.max(*values.select_nth_unstable_by(width - 1, |a, b| b.total_cmp(a)).1);
            values.truncate(width);
        }
    }
    bars
}

/// The components end to end, without the items that are similar to none.
struct Ranks<'a> {
    seriation: &'a Seriation,
    /// Each item's component and rank in it.
    places: Vec<(usize, usize)>,
    len: usize,
    /// The mean distance of two items.
    usual: f64,
}

impl<'a> Ranks<'a> {
    fn new(matrix: &Similarity, seriation: &'a Seriation) -> Self {
        let len = (0..matrix.len()).filter(|&item| matrix.degree(item) > 0).count();
        // Closing a line of n items takes their mean distance from n/3 to n/4.
        let circles = seriation.components.iter().filter(|it| it.shape == Shape::Circular);
        let saved = circles.map(|it| (it.items.len() as f64).powi(3) / 12.0).sum::<f64>();
        let usual = (len + 1) as f64 / 3.0 - saved / (len as f64).powi(2);
        Self { seriation, places: seriation.places(), len, usual }
    }

    /// A pair that was cut counts as one of a random order.
    fn distance(&self, a: usize, b: usize) -> f64 {
        let ((number, rank_a), (other, rank_b)) = (self.places[a], self.places[b]);
        let component = &self.seriation.components[number];
        match number == other {
            true => component.shape.distance(rank_a, rank_b, component.items.len()) as f64,
            false => self.usual,
        }
    }

    /// Of so many `pairs`, whose distances add up to `sum`.
    fn strength(&self, pairs: usize, sum: f64) -> Option<Strength> {
        let share = pairs as f64 / (self.len * (self.len - 1) / 2) as f64;
        let (mut left, mut least) = (pairs, 0.0);
        for distance in 1..self.len {
            let filled = left.min(self.len - distance);
            (left, least) = (left - filled, least + (filled * distance) as f64);
        }
        let room = self.usual - least / pairs as f64;
        let len = self.len as f64;
        let neighbours = 2.0 * pairs as f64 / len * (1.0 + FEW_ITEMS / len);
        let luck = LUCK * ((1.0 - share) / neighbours).sqrt() * self.usual;
        (share < 1.0 && room > 0.0).then(|| Strength {
            found: ((self.usual - sum / pairs as f64) / room).clamp(0.0, 1.0),
            chance: (luck / room).min(1.0),
        })
    }
}

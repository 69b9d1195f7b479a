//! What both solvers work on: the contacts of the bins that are kept, and the constraint Z S Zᵀ = A.

use super::reference::Reference;
use super::square::Square;
use crate::machine::short_sort::ShortSort;

/// Bins numbered from 0, each with contacts and at least one copy.
pub(super) struct Problem {
    /// The matrix A, scaled so that its largest entry off the diagonal is one.
    pub(super) contacts: Square<f64>,
    pub(super) counts: Vec<usize>,
    /// Many Hi-C files leave the diagonal out, and then it constrains nothing.
    pub(super) has_diagonal: bool,
    /// Whether bins are numbered along the reference, which makes a good start.
    pub(super) follows_reference: bool,
    /// One chromosome, unless the bins have coordinates.
    pub(super) reference: Reference,
    /// The copies of each bin in normal cells, for each tumour cell.
    pub(super) normal_copies: f64,
}

/// What a solver finds.
pub(super) struct Solution {
    /// The bins of each chain, in order.
    pub(super) chains: Vec<Vec<usize>>,
    /// The solver's model of S, over the positions of all chains in turn.
    pub(super) similarity: Square<f64>,
    /// The contacts that it puts down to normal cells, if there are any.
    pub(super) normal: Option<Square<f64>>,
    pub(super) residual_by_round: Vec<f64>,
    pub(super) warnings: Vec<String>,
}

impl Solution {
    /// Turns each chain to the direction that reads lower, and puts the longest first.
    pub(super) fn canonical(self) -> Self {
        let mut positions = 0..;
        let oriented = |mut chain: Vec<usize>| {
            let mut places: Vec<_> = positions.by_ref().take(chain.len()).collect();
            if chain.iter().rev().lt(&chain) {
                chain.reverse();
                places.reverse();
            }
            (chain, places)
        };
        let mut chains: Vec<_> = self.chains.into_iter().map(oriented).collect();
        chains.short_sort_by(|a, b| b.0.len().cmp(&a.0.len()).then_with(|| a.0.cmp(&b.0)));
        let (chains, places): (_, Vec<_>) = chains.into_iter().unzip();
        Self { chains, similarity: self.similarity.permuted(&places.concat()), ..self }
    }
}

/// The positions of each of `bins` bins in `order`, rising.
pub(super) fn copies(order: &[usize], bins: usize) -> Vec<Vec<usize>> {
    let mut copies = vec![Vec::new(); bins];
    order.iter().enumerate().for_each(|(position, &bin)| copies[bin].push(position));
    copies
}

/// Z S Zᵀ: what Hi-C sees of the fragments' `similarity`, if fragment `k` is of bin `order[k]`.
pub(crate) fn merged(similarity: &Square<f64>, order: &[usize], bins: usize) -> Square<f64> {
    let mut sums = Square::zeros(bins);
    for (k, &bin) in order.iter().enumerate() {
        let row = &mut sums[bin];
        order.iter().zip(&similarity[k]).for_each(|(&other, value)| row[other] += value);
    }
    sums
}

impl Problem {
    /// With a diagonal, and with nothing known of the reference.
    pub(super) fn new(contacts: Square<f64>, counts: Vec<usize>) -> Self {
        let reference = Reference::plain(counts.len());
        Self {
            contacts,
            counts,
            has_diagonal: true,
            follows_reference: false,
            reference,
            normal_copies: 0.0,
        }
    }

    /// Leaves the tumour's share of the contacts, and returns the residual of both predictions.
    pub(super) fn take_out(&mut self, normal: &Square<f64>, tumour: &Square<f64>) -> f64 {
        let both = Square::from_fn(self.bins(), |i, j| normal[i][j] + tumour[i][j]);
        let residual = self.residual(&both);
        for (i, j, all) in both.upper().filter(|cell| cell.2 > 0.0) {
            self.contacts.set(i, j, self.contacts[i][j] * tumour[i][j] / all);
        }
        for (bin, &count) in self.counts.iter().enumerate() {
            self.contacts[bin][bin] *= count as f64 / (count as f64 + self.normal_copies);
        }
        residual
    }

    pub(super) fn bins(&self) -> usize {
        self.counts.len()
    }

    pub(super) fn fragments(&self) -> usize {
        self.counts.iter().sum()
    }

    /// The number of pairs of copies that add up to the entry of two bins.
    pub(super) fn copy_pairs(&self, i: usize, j: usize) -> f64 {
        (self.counts[i] * self.counts[j]) as f64
    }

    /// |A − `predicted`| / |A|, in the Frobenius norm and off the diagonal.
    pub(super) fn residual(&self, predicted: &Square<f64>) -> f64 {
        let (mut error, mut norm) = (0.0, 0.0);
        for (i, j, value) in self.contacts.upper() {
            error += (value - predicted[i][j]).powi(2);
            norm += value * value;
        }
        (error / f64::max(norm, f64::MIN_POSITIVE)).sqrt()
    }

    /// Moves `similarity` to the nearest matrix, with no negative entry, that merges to A.
    /// The constraint binds each pair of bins alone, and the L2 answer is also best in L1.
    pub(super) fn project(&self, similarity: &mut Square<f64>, order: &[usize]) {
        let copies = copies(order, self.bins());
        let mut block = Vec::new();
        for i in 0..self.bins() {
            for j in i + usize::from(!self.has_diagonal)..self.bins() {
                let cells =
                    || copies[i].iter().flat_map(|&k| copies[j].iter().map(move |&l| (k, l)));
                block.clear();
                block.extend(cells().map(|(k, l)| similarity[k][l]));
                let shift = simplex_shift(&mut block, self.contacts[i][j]);
                for (k, l) in cells().filter(|(k, l)| i != j || k <= l) {
                    similarity.set(k, l, (similarity[k][l] + shift).max(0.0));
                }
            }
        }
    }
}

/// What to add to all `values` so that they sum to `total` once the negative ones are zeroed.
fn simplex_shift(values: &mut [f64], total: f64) -> f64 {
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    let (mut sum, mut shift) = (0.0, 0.0);
    for (value, kept) in values.iter().zip(1u32..) {
        sum += value;
        let next = (total - sum) / f64::from(kept);
        if kept > 1 && value + next <= 0.0 {
            break;
        }
        shift = next;
    }
    shift
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random::generator;

    /// The nearest point of the simplex, by trying every set of coordinates as the positive ones.
    fn nearest_by_brute_force(values: &[f64], total: f64) -> Vec<f64> {
        let on_face = |face: u32| {
            let kept =
                || values.iter().enumerate().map(|(k, &v)| (face >> k & 1 == 1).then_some(v));
            let shift = (total - kept().flatten().sum::<f64>()) / f64::from(face.count_ones());
            kept().map(|value| value.map_or(0.0, |value| value + shift)).collect::<Vec<_>>()
        };
        let distance = |x: &[f64]| x.iter().zip(values).map(|(x, s)| (x - s).powi(2)).sum::<f64>();
        let feasible = (1..1 << values.len()).map(on_face).filter(|x| x.iter().all(|&x| x >= 0.0));
        feasible.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
    }

    #[test]
    fn the_projection_matches_brute_force_on_every_block() {
        let order = [0, 1, 2, 0, 1, 0];
        for seed in 0..20 {
            let mut random = generator(seed, 0);
            let mut symmetric = |len, top: f64| {
                let upper = Square::from_fn(len, |_, _| random.random_range(-1.0..top).max(0.0));
                Square::from_fn(len, |i, j| upper[i.min(j)][i.max(j)])
            };
            let (contacts, before) = (symmetric(3, 6.0), symmetric(6, 2.0));
            let problem = Problem::new(contacts, vec![3, 2, 1]);
            let mut after = before.clone();
            problem.project(&mut after, &order);
            for (i, j) in (0..9).map(|pair| (pair / 3, pair % 3)) {
                let block = |matrix: &Square<f64>| -> Vec<f64> {
                    let cells = (0..36).filter(|c| (order[c / 6], order[c % 6]) == (i, j));
                    cells.map(|cell| matrix.cells()[cell]).collect()
                };
                let expected = nearest_by_brute_force(&block(&before), problem.contacts[i][j]);
                assert!(block(&after).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
            }
        }
    }
}

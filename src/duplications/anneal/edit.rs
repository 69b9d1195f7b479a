//! Cutting a genome into pieces and joining them anew, and what that does to the loss.
//!
//! Only pairs of fragments in different pieces change their distance, and of those only the ones
//! near a junction matter. So the cost of an edit does not grow with the lengths of its pieces.

use std::ops::Range;

use super::genome::{BREAK, Genome, Kinks};
use super::model::Landscape;

/// A range of a genome's elements, read forwards or backwards.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Piece {
    pub(super) range: Range<usize>,
    pub(super) reversed: bool,
}

impl Piece {
    /// A new break: every genome begins with one.
    pub(super) const BREAK: Self = Self::forward(0..1);

    pub(super) const fn forward(range: Range<usize>) -> Self {
        Self { range, reversed: false }
    }

    pub(super) fn reversed(range: Range<usize>) -> Self {
        Self { range, reversed: true }
    }

    #[inline]
    fn elements<'a>(&self, genome: &'a Genome) -> impl DoubleEndedIterator<Item = usize> + 'a {
        let (elements, reversed) = (&genome.elements()[self.range.clone()], self.reversed);
        (0..elements.len())
            .map(move |k| elements[if reversed { elements.len() - 1 - k } else { k }])
    }
}

/// The genome that `pieces` spell. They must hold each fragment once.
pub(super) fn spell(genome: &Genome, pieces: &[Piece]) -> Genome {
    Genome::new(pieces.iter().flat_map(|piece| piece.elements(genome)))
}

/// The pieces in their old order and direction, without the new breaks.
fn as_they_were(pieces: &[Piece]) -> Vec<Piece> {
    let mut before: Vec<_> =
        pieces.iter().map(|piece| Piece::forward(piece.range.clone())).collect();
    before.retain(|piece| *piece != Piece::BREAK);
    before.sort_unstable_by_key(|piece| piece.range.start);
    before
}

/// In how many more places than `genome` the `pieces` leave the reference.
pub(super) fn added_kinks(genome: &Genome, pieces: &[Piece], kinks: &Kinks) -> f32 {
    // Two elements at each end of a piece decide; what lies between them counts the same twice.
    let at_ends = |pieces: &[Piece]| {
        let mut ends = vec![BREAK];
        for piece in pieces {
            let mut elements = piece.elements(genome);
            ends.extend(elements.by_ref().take(2));
            let (last, second_last) = (elements.next_back(), elements.next_back());
            ends.extend(second_last.into_iter().chain(last));
        }
        kinks.count(&ends) as f32
    };
    at_ends(pieces) - at_ends(&as_they_were(pieces))
}

/// How an edit changes the prediction for each pair of bins.
pub(super) struct Changes {
    bins: usize,
    /// By cell of the upper triangle; all zero between edits.
    amounts: Vec<f32>,
    touched: Vec<usize>,
    /// The cells and amounts of the last edit.
    gathered: Vec<(usize, f32)>,
    /// The pairs of fragments visited so far, which measures the time spent.
    pub(super) work: usize,
}

/// What an edit does to the loss.
pub(super) struct Cost {
    pub(super) rise: f32,
    /// The rise if the present genome fitted perfectly.
    pub(super) size: f32,
}

impl Changes {
    pub(super) fn new(bins: usize) -> Self {
        Self {
            bins,
            amounts: vec![0.0; bins * bins],
            touched: Vec::new(),
            gathered: Vec::new(),
            work: 0,
        }
    }

    /// The cost of respelling `genome` as `pieces`, over pairs less than `window` apart.
    pub(super) fn weigh(
        &mut self,
        genome: &Genome,
        pieces: &[Piece],
        landscape: &Landscape,
        window: usize,
    ) -> Cost {
        self.add_junctions(genome, &as_they_were(pieces), &landscape.kernel[..window], -1.0);
        self.add_junctions(genome, pieces, &landscape.kernel[..window], 1.0);
        self.gather(landscape)
    }

    /// The cost of going on from the bins `end` to the bins `start`, which were apart.
    pub(super) fn weigh_join(
        &mut self,
        end: &[usize],
        start: &[usize],
        landscape: &Landscape,
    ) -> Cost {
        let joined = Genome::new([end, start].concat());
        let pieces = [0..end.len() + 1, end.len() + 1..joined.elements().len()].map(Piece::forward);
        self.add_junctions(&joined, &pieces, &landscape.kernel, 1.0);
        self.gather(landscape)
    }

    fn gather(&mut self, landscape: &Landscape) -> Cost {
        self.work += self.touched.len();
        self.gathered.clear();
        let (mut size, mut along) = (0.0, 0.0);
        for cell in self.touched.drain(..) {
            let amount = std::mem::take(&mut self.amounts[cell]);
            size += amount * amount * landscape.weights.cells()[cell];
            along += amount * landscape.pulls.cells()[cell];
            self.gathered.push((cell, amount));
        }
        Cost { rise: size - 2.0 * along, size }
    }

    /// Enters the edit that was last weighed.
    pub(super) fn apply(&self, landscape: &mut Landscape) {
        for &(cell, amount) in self.gathered.iter().filter(|change| change.1 != 0.0) {
            landscape.raise(cell / self.bins, cell % self.bins, amount);
        }
    }

    /// Adds `sign` times the rate of every pair that spans a junction, at its first junction.
    fn add_junctions(&mut self, genome: &Genome, pieces: &[Piece], kernel: &[f32], sign: f32) {
        let is_bin = |element: &usize| *element != BREAK;
        let mut right = Vec::with_capacity(kernel.len());
        for (index, piece) in pieces.iter().enumerate() {
            let later = pieces[index + 1..].iter().flat_map(|piece| piece.elements(genome));
            right.clear();
            right.extend(later.take(kernel.len()).take_while(is_bin));
            let left = piece.elements(genome).rev().take_while(is_bin);
            for (a, nearest) in left.zip(1..kernel.len()) {
                for (&b, rate) in right.iter().zip(&kernel[nearest..]) {
                    let cell = a.min(b) * self.bins + a.max(b);
                    self.amounts[cell] += sign * rate;
                    self.touched.push(cell);
                }
            }
        }
    }
}

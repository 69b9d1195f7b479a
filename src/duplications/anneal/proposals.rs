//! Drawing inversions, moves of whole segments, and breaks and joins of chains.
//!
//! Blind moves of this kind nearly always fail. So a move brings together two bins whose contacts
//! are not explained, and its other cut falls where neighbours lack the contacts they should have.
//! Or it crosses over between two copies of a bin, which changes no neighbours at all.

use std::ops::Range;

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use rand::seq::IndexedRandom;

use super::cooling::any_scale;
use super::edit::Piece;
use super::genome::{BREAK, Genome};
use super::model::Landscape;
use crate::random::Generator;

/// The fragments on each side of a boundary that tell how well it is supported.
pub(super) const STRAIN_REACH: usize = 3;
/// Only this many unexplained pairs a bin are drawn from. The rest is noise.
const PAIRS_A_BIN: usize = 4;

/// Pairs of bins, drawn by how many of their contacts are not explained.
pub(super) struct Missing {
    pairs: Vec<(usize, usize)>,
    chances: WeightedIndex<f32>,
}

impl Missing {
    /// `None` if no contact is missing.
    pub(super) fn new(landscape: &Landscape) -> Option<Self> {
        let lack =
            |(i, j, pull): (usize, usize, f32)| ((i, j), pull * pull / landscape.weights[i][j]);
        let mut lacks: Vec<_> =
            landscape.pulls.upper().filter(|cell| cell.2 > 0.0).map(lack).collect();
        let kept = PAIRS_A_BIN * landscape.weights.len();
        if lacks.len() > kept {
            lacks.select_nth_unstable_by(kept, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            lacks.truncate(kept);
            lacks.sort_unstable_by_key(|lack| lack.0);
        }
        let chances = WeightedIndex::new(lacks.iter().map(|lack| lack.1)).ok()?;
        Some(Self { pairs: lacks.into_iter().map(|lack| lack.0).collect(), chances })
    }

    pub(super) fn draw(&self, random: &mut Generator) -> (usize, usize) {
        let (i, j) = self.pairs[random.sample(&self.chances)];
        if random.random() { (i, j) } else { (j, i) }
    }
}

/// A genome, indexed for drawing moves. Boundary `t` lies before element `t`.
pub(super) struct Guide {
    pub(super) genome: Genome,
    /// The places of the first bin, then of the second, and so on.
    places: Vec<usize>,
    /// Where each bin's places begin.
    starts: Vec<usize>,
    /// Boundaries, by the contacts that are predicted across them and not seen.
    strains: Option<WeightedIndex<f32>>,
}

impl Guide {
    pub(super) fn new(genome: Genome, landscape: &Landscape) -> Self {
        let elements = genome.elements();
        let placed = || elements.iter().copied().enumerate().filter(|&(_, bin)| bin != BREAK);
        let mut starts = vec![0; landscape.weights.len() + 1];
        placed().for_each(|(_, bin)| starts[bin] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let mut places = vec![0; elements.len()];
        for (place, bin) in placed() {
            starts[bin] -= 1;
            places[starts[bin]] = place;
        }
        let strain = |boundary: usize| {
            let is_bin = |element: &&usize| **element != BREAK;
            let (left, right) = elements.split_at(boundary);
            let left = left.iter().rev().take(STRAIN_REACH).take_while(is_bin);
            let right = || right.iter().take(STRAIN_REACH).take_while(is_bin);
            let pull: f32 = left.flat_map(|&a| right().map(move |&b| landscape.pulls[a][b])).sum();
            pull.min(0.0).powi(2)
        };
        let strains = WeightedIndex::new((0..elements.len()).map(strain)).ok();
        Self { genome, places, starts, strains }
    }

    /// A move at the two bins, or a break elsewhere. `None` if the draws make no move.
    pub(super) fn propose(
        &self,
        bins: (usize, usize),
        random: &mut Generator,
    ) -> Option<Vec<Piece>> {
        let (p, q) = (self.any_copy(bins.0, random)?, self.any_copy(bins.1, random)?);
        // Crossovers are rare because each passes the screen, and so costs a hundred other moves.
        match random.random_range(0..200) {
            0 => self.crossover(
                *self.genome.elements().choose(random).filter(|&&bin| bin != BREAK)?,
                random,
            ),
            1..10 => {
                let cut = random.sample(self.strains.as_ref()?);
                Some(self.replace(cut..cut, [Piece::BREAK]))
            }
            10..50 => {
                let shift = random.random_range(0..2);
                let range = p.min(q) + shift..p.max(q) + shift;
                Some(self.replace(range.clone(), [Piece::reversed(range)]))
            }
            _ => self.transfer(p, q, random),
        }
    }

    fn any_copy(&self, bin: usize, random: &mut Generator) -> Option<usize> {
        self.places[self.starts[bin]..self.starts[bin + 1]].choose(random).copied()
    }

    /// The whole genome with `pieces` in the place of `range`.
    fn replace(&self, range: Range<usize>, pieces: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
        let [head, tail] =
            [0..range.start, range.end..self.genome.elements().len()].map(Piece::forward);
        [head].into_iter().chain(pieces).chain([tail]).collect()
    }

    /// Moves the segment `range` to the boundary `target` as `moved`, and leaves `hole` behind.
    fn shift(
        &self,
        range: Range<usize>,
        target: usize,
        moved: Vec<Piece>,
        hole: Option<Piece>,
    ) -> Vec<Piece> {
        if target <= range.start {
            let passed = Piece::forward(target..range.start);
            self.replace(target..range.end, moved.into_iter().chain([passed]).chain(hole))
        } else {
            let passed = Piece::forward(range.end..target);
            self.replace(range.start..target, hole.into_iter().chain([passed]).chain(moved))
        }
    }

    /// Moves a segment that ends in `p` to one side of `q`, with that end next to it.
    fn transfer(&self, p: usize, q: usize, random: &mut Generator) -> Option<Vec<Piece>> {
        let cut = self
            .other_cut(p, random)
            .filter(|cut| (1..self.genome.elements().len()).contains(cut))?;
        let range = if cut > p { p..cut } else { cut..p + 1 };
        if range.contains(&q) {
            return None;
        }
        let goes_after: bool = random.random();
        let mut moved = vec![Piece { range: range.clone(), reversed: goes_after != (cut > p) }];
        if random.random_ratio(1, 4) {
            moved.insert(usize::from(goes_after), Piece::BREAK);
        }
        let hole = random.random_ratio(1, 4).then_some(Piece::BREAK);
        Some(self.shift(range, q + usize::from(goes_after), moved, hole))
    }

    /// Where a segment from `p` ends: at its chain's end, anywhere, or at a weak boundary.
    fn other_cut(&self, p: usize, random: &mut Generator) -> Option<usize> {
        let len = self.genome.elements().len();
        match random.random_range(0..8) {
            0 => Some(self.genome.chain_at(p).start),
            1 => Some(self.genome.chain_at(p).end),
            2 | 3 => (p + 1).checked_sub(any_scale(len, random)),
            4 | 5 => Some(p + any_scale(len, random)),
            _ => Some(random.sample(self.strains.as_ref()?)),
        }
    }

    /// Takes another path through `bin`. Between inverted copies that is an inversion, and between
    /// chains an exchange of their tails. Between direct copies a loop comes out, and goes back in at
    /// another copy of one of its bins.
    pub(super) fn crossover(&self, bin: usize, random: &mut Generator) -> Option<Vec<Piece>> {
        let elements = self.genome.elements();
        let [p, q] = self.places[self.starts[bin]..self.starts[bin + 1]].sample_array(random)?;
        let (p, q) = (p.min(q), p.max(q));
        let (first, second) = (self.genome.chain_at(p), self.genome.chain_at(q));
        if elements[p + 1] == elements[q - 1] || elements[p - 1] == elements[q + 1] {
            return Some(self.replace(p + 1..q, [Piece::reversed(p + 1..q)]));
        } else if first != second {
            let pieces = [q..second.end, first.end..q, p..first.end].map(Piece::forward);
            return Some(self.replace(p..second.end, pieces));
        }
        let inside = random.random_range(p..q);
        let outside = self.any_copy(elements[inside], random).filter(|at| !(p..=q).contains(at))?;
        if elements[inside + 1] == elements[outside + 1] {
            Some(self.shift(p..q, outside, [inside..q, p..inside].map(Piece::forward).into(), None))
        } else {
            Some(self.shift(
                p..q,
                outside + 1,
                [p..inside, inside..q].map(Piece::reversed).into(),
                None,
            ))
        }
    }
}

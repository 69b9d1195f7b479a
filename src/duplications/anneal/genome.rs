//! A candidate answer: chains of bins, in one sequence that a move can cut anywhere.

use std::ops::Range;

use crate::duplications::reference::{Reference, Side};

/// Stands before, between and after the chains.
pub(super) const BREAK: usize = usize::MAX;

/// Bins and breaks. It begins and ends with a break, and no two breaks are neighbours.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Genome(Vec<usize>);

/// One copy of a bin.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fragment {
    pub(super) bin: usize,
    /// Its place along its chain, plus an offset that puts other chains out of any profile's reach.
    pub(super) coordinate: usize,
}

/// Tells where a genome leaves the reference: at a jump, a turn, a step from one chromosome into the
/// next, or the end of a chain within a chromosome.
#[derive(Clone)]
pub(super) struct Kinks {
    /// What the reference has before and after each bin.
    neighbours: Vec<[usize; 2]>,
}

impl Kinks {
    pub(super) fn new(reference: &Reference) -> Self {
        let around = |bin| Side::BOTH.map(|side| reference.step(bin, side, 1).unwrap_or(BREAK));
        Self { neighbours: (0..reference.len()).map(around).collect() }
    }

    /// Whether there is a kink at the middle of three elements.
    #[inline]
    pub(super) fn is_at(&self, [before, bin, after]: [usize; 3]) -> bool {
        self.neighbours
            .get(bin)
            .is_some_and(|&usual| usual != [before, after] && usual != [after, before])
    }

    pub(super) fn count(&self, elements: &[usize]) -> usize {
        elements.windows(3).filter(|three| self.is_at([three[0], three[1], three[2]])).count()
    }
}

impl Genome {
    /// Adds the outer breaks, and drops those that bound no chain.
    pub(super) fn new(elements: impl IntoIterator<Item = usize>) -> Self {
        let mut elements: Vec<_> = [BREAK].into_iter().chain(elements).chain([BREAK]).collect();
        elements.dedup_by(|a, b| *a == BREAK && *b == BREAK);
        Self(elements)
    }

    /// Stacks the copies of `bins`, which are in order and may hold breaks: each run of bins that
    /// have a first, a second, ... copy is a chain.
    pub(super) fn layered(bins: &[usize], counts: &[usize]) -> Self {
        let layers = counts.iter().copied().max().unwrap_or(0);
        Self::new((0..layers).flat_map(|layer| {
            let element =
                move |&bin: &usize| if counts.get(bin) > Some(&layer) { bin } else { BREAK };
            bins.iter().map(element).chain([BREAK])
        }))
    }

    /// Every order of the copies on one chain.
    pub(super) fn all(counts: &[usize]) -> Vec<Self> {
        let mut orders: Vec<Vec<usize>> = vec![Vec::new()];
        for _ in 0..counts.iter().sum::<usize>() {
            let mut longer = Vec::new();
            for order in &orders {
                let used = |bin: usize| order.iter().filter(|&&other| other == bin).count();
                let free = (0..counts.len()).filter(|&bin| used(bin) < counts[bin]);
                longer.extend(free.map(|bin| [&order[..], &[bin][..]].concat()));
            }
            orders = longer;
        }
        orders.into_iter().map(Self::new).collect()
    }

    pub(super) fn of_chains(chains: &[Vec<usize>]) -> Self {
        Self::new(chains.join(&BREAK))
    }

    /// All chains end to end, as one.
    pub(super) fn joined(&self) -> Self {
        Self::new(self.chains().flatten().copied())
    }

    #[inline]
    pub(super) fn elements(&self) -> &[usize] {
        &self.0
    }

    pub(super) fn chains(&self) -> impl Iterator<Item = &[usize]> {
        self.0.split(|&element| element == BREAK).filter(|chain| !chain.is_empty())
    }

    /// The elements of the chain that holds the bin at `place`.
    pub(super) fn chain_at(&self, place: usize) -> Range<usize> {
        let is_bin = |element: &&usize| **element != BREAK;
        let (before, after) = self.0.split_at(place);
        let start = place - before.iter().rev().take_while(is_bin).count();
        start..place + after.iter().take_while(is_bin).count()
    }

    /// The fragments of all chains in turn.
    pub(super) fn fragments(&self) -> Vec<Fragment> {
        let mut fragments = Vec::with_capacity(self.0.len());
        for (number, chain) in self.chains().enumerate() {
            let placed = chain.iter().zip(2 * number * self.0.len()..);
            fragments.extend(placed.map(|(&bin, coordinate)| Fragment { bin, coordinate }));
        }
        fragments
    }

    /// Fills the chains, which keep their lengths, with other bins.
    pub(super) fn refill(&mut self, fragments: &[Fragment]) {
        let slots = self.0.iter_mut().filter(|element| **element != BREAK);
        slots.zip(fragments).for_each(|(slot, fragment)| *slot = fragment.bin);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_on_into_the_next_chromosome_is_a_junction_like_any_other() {
        let regions: Vec<_> = (0..8).map(|bin| (bin / 4, bin..bin + 1)).collect();
        let kinks = Kinks::new(&Reference::new(&regions));
        let count = |elements: &[usize]| kinks.count(Genome::new(elements.to_vec()).elements());
        assert_eq!(count(&[0, 1, 2, 3, BREAK, 7, 6, 5, 4]), 0);
        assert_eq!(count(&[0, 1, 2, 3, 4, 5, 6, 7]), 2);
        assert_eq!(count(&[0, 1, 2, 3, 7, 6, 5, 4]), 2);
        assert_eq!(count(&[0, 1, BREAK, 2, 3, BREAK, 4, 5, 6, 7]), 2);
    }
}

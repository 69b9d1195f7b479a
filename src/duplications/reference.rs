//! Where bins lie on the reference.

use std::ops::Range;

/// One of the two ends of a bin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// Towards lower coordinates.
    Start,
    /// Towards higher coordinates.
    End,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Start, Self::End];
}

/// A place where a genome may leave the reference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Breakend {
    /// The last bin before the genome leaves.
    pub bin: usize,
    /// The end of that bin by which it leaves.
    pub side: Side,
}

/// Bins in the reference's order.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Reference {
    /// Each bin's chromosome, as a number that never falls.
    chromosomes: Vec<usize>,
    /// Each bin's place along it, in bins, of which those that are missing count too.
    positions: Vec<usize>,
}

impl Reference {
    /// One chromosome without gaps.
    pub(super) fn plain(bins: usize) -> Self {
        Self { chromosomes: vec![0; bins], positions: (0..bins).collect() }
    }

    /// From each bin's chromosome and bases.
    pub(super) fn new<C: PartialEq>(regions: &[(C, Range<u64>)]) -> Self {
        /// Contacts have reached their floor long before a gap of this many bins.
        const MAX_GAP: u64 = 10_000;
        let mut sizes: Vec<_> = regions.iter().map(|r| r.1.end.saturating_sub(r.1.start)).collect();
        sizes.sort_unstable();
        let size = sizes.get(sizes.len() / 2).map_or(1, |&size| size.max(1));
        let mut reference = Self::plain(regions.len());
        for (pair, bin) in regions.windows(2).zip(1..) {
            let goes_on = pair[0].0 == pair[1].0;
            let gap = pair[1].1.start.saturating_sub(pair[0].1.end).saturating_add(size / 2) / size;
            let next = reference.positions[bin - 1] + 1 + gap.min(MAX_GAP) as usize;
            reference.chromosomes[bin] = reference.chromosomes[bin - 1] + usize::from(!goes_on);
            reference.positions[bin] = if goes_on { next } else { 0 };
        }
        reference
    }

    /// The `kept` bins, numbered anew.
    pub(super) fn of(&self, kept: &[usize]) -> Self {
        let pick = |values: &[usize]| kept.iter().map(|&bin| values[bin]).collect();
        Self { chromosomes: pick(&self.chromosomes), positions: pick(&self.positions) }
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// The bins of each chromosome.
    pub(super) fn chromosomes(&self) -> impl Iterator<Item = Range<usize>> {
        self.chromosomes.chunk_by(|a, b| a == b).scan(0, |end, bins| {
            *end += bins.len();
            Some(*end - bins.len()..*end)
        })
    }

    /// In bins. `None` between chromosomes.
    #[inline]
    pub(super) fn distance(&self, i: usize, j: usize) -> Option<usize> {
        (self.chromosomes[i] == self.chromosomes[j])
            .then(|| self.positions[i].abs_diff(self.positions[j]))
    }

    /// The bin `steps` from `bin` towards its `side`, if the chromosome reaches that far.
    #[inline]
    pub(super) fn step(&self, bin: usize, side: Side, steps: isize) -> Option<usize> {
        let other = bin.checked_add_signed(if side == Side::End { steps } else { -steps })?;
        (self.chromosomes.get(other) == Some(&self.chromosomes[bin])).then_some(other)
    }

    /// Whether one bin comes right after the other.
    #[inline]
    pub(super) fn are_neighbours(&self, i: usize, j: usize) -> bool {
        i.abs_diff(j) == 1 && self.chromosomes[i] == self.chromosomes[j]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_count_and_chromosomes_end() {
        let regions = [("a", 1..10), ("a", 11..20), ("a", 51..60), ("b", 1..10), ("b", 11..14)];
        let reference = Reference::new(&regions);
        assert!(reference.chromosomes().eq([0..3, 3..5]));
        assert_eq!([1, 2, 3].map(|bin| reference.distance(0, bin)), [Some(1), Some(5), None]);
        assert!(reference.are_neighbours(2, 1) && !reference.are_neighbours(2, 3));
        assert_eq!(reference.of(&[0, 2, 4]).distance(0, 1), Some(5));
    }
}

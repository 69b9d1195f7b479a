//! Thresholding the similarity matrix and ordering its components.

use crate::overlap::ReadId;
use crate::seriation::{self, Component, Similarity, estimate_delta, seriate};
use crate::{Progress, Result};

/// Two reads and their similarity.
pub(super) type Entry = (ReadId, ReadId, f32);

/// The seriation's order of some of the reads.
pub(super) struct Ordering {
    /// One component after another.
    pub(super) reads: Vec<ReadId>,
    pub(super) components: Vec<Component>,
    /// The entries that reach the threshold.
    pub(super) matrix: Vec<Entry>,
    pub(super) threshold: f64,
    pub(super) warnings: Vec<String>,
    /// By read: its index in `reads`.
    ranks: Vec<u32>,
    /// By rank: its index in `components`.
    members: Vec<u32>,
}

/// The best entry of each pair of distinct reads, from entries sorted by pair.
pub(super) fn one_per_pair(entries: impl Iterator<Item = Entry>) -> Vec<Entry> {
    let mut entries: Vec<_> = entries.filter(|entry| entry.0 != entry.1).collect();
    entries.dedup_by(|next, kept| {
        let same = (next.0, next.1) == (kept.0, kept.1);
        if same {
            kept.2 = kept.2.max(next.2);
        }
        same
    });
    entries
}

impl Ordering {
    /// Orders `reads`, given by id, at each threshold, and keeps the order with the lowest R2SUM.
    pub(super) fn best(
        reads: &[ReadId],
        entries: &[Entry],
        thresholds: &[f64],
        options: &seriation::Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut best = Self::at(thresholds[0], reads, entries, options, progress)?;
        if thresholds.len() > 1 {
            // R2SUM falls as entries are dropped, so every order is scored on the fullest matrix.
            let fullest = best.matrix.clone();
            let delta = options.delta.unwrap_or_else(|| estimate_delta(reads.len(), fullest.len()));
            let mut lowest = best.r2sum(&fullest, delta);
            for &threshold in &thresholds[1..] {
                let candidate = Self::at(threshold, reads, entries, options, progress)?;
                let loss = candidate.r2sum(&fullest, delta);
                if loss < lowest {
                    (best, lowest) = (candidate, loss);
                }
            }
        }
        Ok(best)
    }

    fn at(
        threshold: f64,
        reads: &[ReadId],
        entries: &[Entry],
        options: &seriation::Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let matrix: Vec<_> =
            entries.iter().copied().filter(|entry| f64::from(entry.2) >= threshold).collect();
        let mut ranks = vec![u32::MAX; reads.last().map_or(0, |read| read.index() + 1)];
        let number = |ranks: &mut [u32], reads: &[ReadId]| {
            reads.iter().zip(0..).for_each(|(read, rank)| ranks[read.index()] = rank);
        };
        number(&mut ranks, reads);
        let item = |read: ReadId| ranks[read.index()] as usize;
        let items = matrix.iter().map(|&(a, b, value)| (item(a), item(b), f64::from(value)));
        let found = seriate(&Similarity::from_entries(reads.len(), items)?, options, progress)?;

        let (reads, members): (Vec<_>, _) = (found.components.iter().zip(0..))
            .flat_map(|(component, member)| {
                component.items.iter().map(move |&item| (reads[item], member))
            })
            .unzip();
        number(&mut ranks, &reads);
        let (components, warnings) = (found.components, found.warnings);
        Ok(Self { reads, components, matrix, threshold, warnings, ranks, members })
    }

    /// The index in `reads` of a read that is there.
    pub(super) fn rank(&self, read: ReadId) -> usize {
        self.ranks[read.index()] as usize
    }

    pub(super) fn component_at(&self, rank: usize) -> &Component {
        &self.components[self.members[rank] as usize]
    }

    /// The component that a read was ordered in, if it was.
    pub(super) fn component_of(&self, read: ReadId) -> Option<&Component> {
        let rank = *self.ranks.get(read.index())?;
        (rank != u32::MAX).then(|| self.component_at(rank as usize))
    }

    /// R2SUM over all components; a pair that lies in two is out of band.
    fn r2sum(&self, entries: &[Entry], delta: usize) -> f64 {
        let loss = |&(a, b, value): &Entry| {
            let (a, b) = (self.rank(a), self.rank(b));
            let component = self.component_at(a);
            let together = self.members[a] == self.members[b];
            let distance = if together {
                component.shape.distance(a, b, component.items.len())
            } else {
                delta
            };
            f64::from(value) * (distance.min(delta) as f64).powi(2)
        };
        entries.iter().map(loss).sum()
    }
}

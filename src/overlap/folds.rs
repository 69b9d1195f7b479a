//! Where reads turn back on themselves: at a hairpin, or by an accident of sequencing.

use super::{ADAPTER, Index, Overlap, ReadId, Span, Strand};

/// Fewer reads than this may fold at one place by chance.
const FEWEST: usize = 3;

/// The most that an overlapper leaves unaligned at the end of a noisy read.
const FLANK: u32 = 600;

/// Every read's folds.
#[derive(Default)]
pub(crate) struct Folds(Vec<(ReadId, u32)>);

impl Folds {
    /// A short arm of a noisy read has no match with itself. But reads that align through a fold of
    /// several others, by `margin` bases, fold there too.
    pub(super) fn find(lengths: &[u32], index: &Index, margin: u32) -> Self {
        let own = |read: ReadId| {
            let points = index
                .with_itself(read)
                .iter()
                .filter_map(move |it| fold_point(it, lengths[read.index()]));
            points.map(move |point| (read, point))
        };
        let mut folds: Vec<_> = (0..lengths.len() as u32).map(ReadId).flat_map(own).collect();
        let carried = |&(read, point): &(ReadId, u32)| {
            let through =
                |it: &Overlap| it.on_a.start + margin < point && point + margin < it.on_a.end;
            let overlaps: Vec<_> =
                index.between(read, |other| other != read).filter(through).collect();
            // Past a palindrome of the genome, a read goes on aligning on one strand only.
            let mirrors_an_end = |pair: &&[Overlap]| {
                let on = |strand| pair.iter().find(|it| it.strand() == strand).map(|it| it.on_b);
                let both = on(Strand::Forward)
                    .zip(on(Strand::Reverse))
                    .map(|(one, other)| one.intersection(other));
                both.is_some_and(|it| {
                    it.start.min(lengths[pair[0].b.index()].saturating_sub(it.end)) <= FLANK
                })
            };
            let pairs = overlaps.chunk_by(|one, next| one.b == next.b).filter(mirrors_an_end);
            let vote = |pair: &[Overlap]| {
                (pair[0].b, pair[0].carry(Span { start: point, end: point }).start)
            };
            pairs.map(vote).collect::<Vec<_>>()
        };
        let mut votes: Vec<_> = folds.iter().flat_map(carried).collect();
        votes.sort_unstable();
        let known = Self(folds.clone());
        for votes in votes.chunk_by(|one, next| one.0 == next.0 && next.1 - one.1 <= margin) {
            let (read, point) = votes[votes.len() / 2];
            let is_new = known.of(read).all(|own| own.abs_diff(point) > 2 * margin);
            if votes.len() >= FEWEST && is_new {
                folds.push((read, point));
            }
        }
        folds.sort_unstable();
        Self(folds)
    }

    #[inline]
    pub(super) fn of(&self, read: ReadId) -> impl Iterator<Item = u32> {
        let onward = &self.0[self.0.partition_point(|fold| fold.0 < read)..];
        onward.iter().take_while(move |fold| fold.0 == read).map(|fold| fold.1)
    }
}

/// Where a read turns back on itself, if its match with itself shows that it does.
///
/// Depth alone misses a fold where several reads fold near one place and so span each other's.
fn fold_point(overlap: &Overlap, length: u32) -> Option<u32> {
    let whole = overlap.on_a.hull(overlap.on_b);
    let near = overlap.len() / 8;
    let arms_meet = overlap.on_a.len() + overlap.on_b.len() + near >= whole.len();
    let reaches_an_end = whole.start.min(length - whole.end) <= near + ADAPTER / 2;
    (overlap.strand().is_reverse() && arms_meet && reaches_an_end)
        .then_some(whole.start + whole.len() / 2)
}

//! Sorting whole reads into molecules.
//!
//! Constructs in one vector may differ by less than one pair of reads can show. All pairs together
//! show more: the leading eigenvector of their likeness splits the reads in two, and the split
//! stands if the halves are clearly less like each other than like themselves.

use petgraph::unionfind::UnionFind;

use crate::overlap::{ReadId, Strand};

/// Enough for the eigenvector's signs to settle, where there is a split to find.
const ROUNDS: usize = 30;

/// Halves that differ by less than this share of their matches are one molecule.
pub(super) const LEAST_DIFFERENCE: f32 = 0.05;

/// In pure noise the best split differs by about 2.5 standard deviations of one pair, over the root
/// of a read's number of pairs. A true one must do this much.
const BEYOND_NOISE: f32 = 4.5;

/// A split that does this much is worth a warning.
const DOUBTFUL: f32 = 3.2;

/// A pair with less than this share of a read's usual matches is of two molecules.
const UNLIKE: f32 = 0.75;

/// How well two whole reads match.
pub(super) struct Likeness {
    pub(super) reads: [ReadId; 2],
    pub(super) strand: Strand,
    /// Their matches, over those of two such reads of one molecule.
    pub(super) share: f32,
}

/// The reads of one molecule, as far as the overlaps show.
pub(super) struct Group {
    /// Indices of the pairs within it.
    pub(super) pairs: Vec<usize>,
    /// Whether it nearly splits.
    pub(super) is_doubtful: bool,
}

pub(super) fn groups(pairs: &[Likeness]) -> Vec<Group> {
    let (mut open, mut groups) = (connected(pairs, alike(pairs)), Vec::new());
    while let Some(group) = open.pop() {
        let (kept, deviations) = within_halves(pairs, &group).unwrap_or_default();
        if deviations > BEYOND_NOISE {
            open.extend(connected(pairs, kept));
        } else {
            groups.push(Group { pairs: group, is_doubtful: deviations > DOUBTFUL });
        }
    }
    groups
}

/// The pairs that match about as well as the better pairs of one of their reads do. A few pairs
/// between two molecules would connect them, and be too few to show in the eigenvector.
fn alike(pairs: &[Likeness]) -> Vec<usize> {
    let all: Vec<_> = (0..pairs.len()).collect();
    let (count, ends) = numbered(pairs, &all);
    let mut shares = vec![Vec::new(); count];
    for (ends, pair) in ends.iter().zip(pairs) {
        ends.iter().for_each(|&read| shares[read].push(pair.share));
    }
    shares.iter_mut().for_each(|shares| shares.sort_by(f32::total_cmp));
    let usual = |read: usize| shares[read][shares[read].len() / 2];
    let is_alike = |&pair: &usize| {
        pairs[pair].share >= UNLIKE * usual(ends[pair][0]).max(usual(ends[pair][1]))
    };
    all.into_iter().filter(is_alike).collect()
}

/// How many reads the chosen pairs have, and the two of each, numbered from 0.
fn numbered(pairs: &[Likeness], chosen: &[usize]) -> (usize, Vec<[usize; 2]>) {
    let mut reads: Vec<_> = chosen.iter().flat_map(|&pair| pairs[pair].reads).collect();
    reads.sort_unstable();
    reads.dedup();
    let number = |read| reads.partition_point(|&other| other < read);
    (reads.len(), chosen.iter().map(|&pair| pairs[pair].reads.map(number)).collect())
}

fn connected(pairs: &[Likeness], chosen: Vec<usize>) -> Vec<Vec<usize>> {
    let (count, ends) = numbered(pairs, &chosen);
    let mut sets = UnionFind::new(count);
    ends.iter().for_each(|&[a, b]| _ = sets.union(a, b));
    let mut groups = vec![Vec::new(); count];
    chosen.into_iter().zip(&ends).for_each(|(pair, ends)| groups[sets.find(ends[0])].push(pair));
    groups.retain(|group| !group.is_empty());
    groups
}

/// The pairs that lie within either half of a group, and by how many standard errors the halves
/// differ, unless that is by too little to matter.
fn within_halves(pairs: &[Likeness], group: &[usize]) -> Option<(Vec<usize>, f32)> {
    let (count, ends) = numbered(pairs, group);
    let residuals = residuals(pairs, group, count, &ends);
    let mut vector: Vec<f32> = (0..count).map(|read| (read as f32 * 2.4).sin()).collect();
    for _ in 0..ROUNDS {
        let mut next = vec![0.0; count];
        for (&[a, b], residual) in ends.iter().zip(&residuals) {
            next[a] += residual * vector[b];
            next[b] += residual * vector[a];
        }
        // Adding the last vector favours the greatest eigenvalue over the most negative.
        let scale = next.iter().fold(f32::MIN_POSITIVE, |most, value| most.max(value.abs()));
        vector
            .iter_mut()
            .zip(next)
            .for_each(|(value, next)| *value = (*value + next / scale) / 2.0);
    }
    let is_within = |pair: &usize| (vector[ends[*pair][0]] > 0.0) == (vector[ends[*pair][1]] > 0.0);
    let (within, across): (Vec<_>, Vec<_>) = (0..group.len()).partition(is_within);
    let [inner, outer] = [&within, &across].map(|it| mean(it.iter().map(|&pair| residuals[pair])));
    let deviation = |pair: usize| residuals[pair] - if is_within(&pair) { inner } else { outer };
    let noise = mean((0..group.len()).map(|pair| deviation(pair).powi(2))).sqrt();
    let error = noise / (2.0 * group.len() as f32 / count as f32).sqrt();
    let stands = !across.is_empty() && within.len() >= count && inner - outer > LEAST_DIFFERENCE;
    stands.then(|| (within.into_iter().map(|pair| group[pair]).collect(), (inner - outer) / error))
}

/// Each pair's share, less what its reads and its strand account for. Reads of one strand share
/// their systematic errors, and so match better.
fn residuals(pairs: &[Likeness], group: &[usize], count: usize, ends: &[[usize; 2]]) -> Vec<f32> {
    let usual = [Strand::Forward, Strand::Reverse].map(|strand| {
        mean(
            group
                .iter()
                .map(|&pair| &pairs[pair])
                .filter(|it| it.strand == strand)
                .map(|it| it.share),
        )
    });
    let mut residuals: Vec<_> =
        group.iter().map(|&pair| pairs[pair].share - usual[pairs[pair].strand as usize]).collect();
    let mut sums = vec![(0.0, 0.0); count];
    for (&read, residual) in
        ends.iter().zip(&residuals).flat_map(|(ends, it)| ends.iter().zip([it; 2]))
    {
        sums[read] = (sums[read].0 + residual, sums[read].1 + 1.0);
    }
    for (ends, residual) in ends.iter().zip(&mut residuals) {
        *residual -= ends.iter().map(|&read| sums[read].0 / sums[read].1).sum::<f32>();
    }
    residuals
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f32::max(count, 1.0)
}

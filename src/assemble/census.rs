//! Counting a sample of the reads' words, which shows their accuracy and depth without any alignment.
//!
//! A word that many reads have is true, and one that few have holds an error. So the share of a
//! read's words that are common gives its accuracy, and their counts give the depth where it lies.

use hashbrown::HashMap;
use rayon::prelude::*;

use super::dna::for_each_word;
use super::reads::{Read, ReadSet};
use crate::machine::ranking::weighted_quantile;

/// Seldom in a genome twice by chance, and intact in one of fourteen reads that are 87% accurate.
const WORD: usize = 19;

/// One word in this many is counted, chosen by its hash. Sorting them takes as much memory as the reads.
const SPARSENESS: u64 = 32;

/// Of this many sampled words in a row, the commonest is nearly always true.
const WORDS_PER_MARKER: usize = 8;

/// Two reads often share an error.
const FEWEST: u32 = 3;

/// True words have at least this part of the count of a read's usual marker: one haplotype's have half.
const TRUE_PART: u32 = 5;

/// Where true words are in fewer reads, many are in just one, and pass for errors.
const TELLING: u32 = 5;

/// A read is of a rarer relative of the main genome if this share of its words are scarce: they
/// recur more than errors do, but less than true ones. One percent of divergence gives a sixth.
const RELATIVE: f64 = 0.12;

/// Words are scarce from this part of a usual marker's count, and above [`FEWEST`].
const SCARCE_PART: u32 = 50;

/// Where fewer of a read's words are true than this, shared errors would pass for a relative's.
const ACCURATE: f64 = 0.65;

/// Fewer reads than this give no estimate of accuracy.
const MIN_TELLING_READS: usize = 5;

/// What the counts say of one read.
#[derive(Default)]
pub(crate) struct Profile {
    /// Those of its sampled words that recur, by their numbers.
    pub(crate) words: Vec<u32>,
    /// One of them, a true one, for each few hundred bases. A rare relative's are its own words.
    pub(crate) markers: Vec<u32>,
    /// The median count of its markers, or 0.
    pub(crate) count: u32,
    /// The share of its words that are true.
    intact: f32,
}

pub(crate) struct Census {
    /// By read.
    pub(crate) profiles: Vec<Profile>,
    /// How many words recur.
    pub(crate) words: usize,
    /// The share of the reads over a true word that have it. A count divided by this is a depth.
    pub(crate) survival: f64,
    /// Of the median base, as seeds see it: errors that lie together count as one. `None`
    /// if the reads are too shallow to tell.
    pub(crate) accuracy: Option<f64>,
}

impl Census {
    pub(crate) fn new(set: &ReadSet) -> Self {
        let mut all: Vec<u64> = set.reads.par_iter().flat_map_iter(sampled_words).collect();
        all.par_sort_unstable();
        let recurring = all.chunk_by(PartialEq::eq).filter(|same| same.len() > 1);
        let counts: HashMap<u64, (u32, u32)> = recurring
            .zip(0..)
            .map(|(same, number)| (same[0], (same.len() as u32, number)))
            .collect();
        drop(all);
        let profiles: Vec<_> = set.reads.par_iter().map(|read| profile(read, &counts)).collect();

        let telling: Vec<_> = (profiles.iter().zip(&set.reads))
            .filter(|(profile, _)| profile.count >= TELLING)
            .map(|(profile, read)| (f64::from(profile.intact), f64::from(read.length)))
            .collect();
        let (mut survival, mut accuracy) = (1.0, None);
        if telling.len() >= MIN_TELLING_READS {
            let bases: f64 = telling.iter().map(|it| it.1).sum();
            survival = telling.iter().map(|(intact, length)| intact * length).sum::<f64>() / bases;
            accuracy = weighted_quantile(telling, 0.5).map(|intact| intact.powf(1.0 / WORD as f64));
        }
        Self { profiles, words: counts.len(), survival, accuracy }
    }
}

fn sampled_words(read: &Read) -> Vec<u64> {
    let mut words = Vec::with_capacity(read.length as usize / (SPARSENESS as usize - 4));
    for_each_word(read.all_codes().into_iter(), WORD, |_, hash, _| {
        if hash < u64::MAX / SPARSENESS {
            words.push(hash);
        }
    });
    // A word counts once in a read, or one read of a short repeat would pass for many. The first
    // place of each keeps the order.
    let mut seen = hashbrown::HashSet::with_capacity(words.len());
    words.retain(|&word| seen.insert(word));
    words
}

fn profile(read: &Read, counts: &HashMap<u64, (u32, u32)>) -> Profile {
    let counted = |word: &u64| counts.get(word).copied().unwrap_or((1, 0));
    let words: Vec<_> = sampled_words(read).iter().map(counted).collect();
    let commonest = words.chunks(WORDS_PER_MARKER).filter_map(|row| row.iter().copied().max());
    let (mut marker_counts, markers): (Vec<_>, Vec<_>) =
        commonest.filter(|&(count, _)| count >= FEWEST).unzip();
    if markers.is_empty() {
        return Profile::default();
    }
    let count = *marker_counts.select_nth_unstable(markers.len() / 2).1;
    let intact = words.iter().filter(|word| word.0 >= (count / TRUE_PART).max(2)).count();
    let recurring = words.iter().filter(|word| word.0 > 1).map(|word| word.1).collect();
    let mut profile =
        Profile { words: recurring, markers, count, intact: intact as f32 / words.len() as f32 };

    let range = (count / SCARCE_PART).max(FEWEST + 1)..count / TRUE_PART;
    let (mut scarce_counts, scarce): (Vec<_>, Vec<_>) =
        words.iter().copied().filter(|word| range.contains(&word.0)).unzip();
    let share = |count: usize| count as f64 / words.len() as f64;
    if share(scarce.len()) >= RELATIVE && share(intact + scarce.len()) >= ACCURATE {
        profile.count = *scarce_counts.select_nth_unstable(scarce.len() / 2).1;
        profile.markers = scarce;
    }
    profile
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assemble::testing::{random_bases, read_set, reads_of};

    #[test]
    fn accuracy_is_measured_at_any_depth_that_shows_it() {
        let accuracy = |size, depth, rate| {
            Census::new(&read_set(reads_of(&random_bases(size, 1), depth, 4000, rate))).accuracy
        };
        for (size, depth, rate) in [(40_000, 20, 0.002), (40_000, 30, 0.07), (5000, 600, 0.02)] {
            let errors = 1.0 - accuracy(size, depth, rate).unwrap();
            assert!((errors / rate - 1.0).abs() < 0.25, "{errors} for {rate}");
        }
        assert_eq!(accuracy(40_000, 1, 0.02), None);
    }
}

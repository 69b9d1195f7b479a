//! Choosing the reads to overlap: no more than a layout needs, but enough of every molecule.
//!
//! First the longest reads are taken, until the main genome is deep enough. They are an even sample,
//! so depth still tells repeats and haplotypes apart. Then shorter reads fill in what is still
//! thin, such as a plasmid that is shorter than all of the first.

use super::census::{Census, Profile};
use super::reads::ReadSet;

/// The longest reads are drawn from a random sample of this depth. The very longest of thousands
/// would be chimeras and multimers.
const POOL_DEPTH: f64 = 150.0;

/// No molecule gets more than this many times the wanted depth, as time grows with its square.
const CEILING: f64 = 3.0;

/// A stretch is thin below this share of the wanted depth. One haplotype's stretch has a half.
const THIN: f64 = 0.4;

/// A molecule that the longest reads missed is small, so it can have this many times the wanted depth.
const MISSED: f64 = 1.5;

/// So few bases take a second to overlap, and nothing is gained by fewer.
const FEWEST_BASES: u64 = 1_000_000;

/// The markers whose mean is the depth of a stretch: about a kilobase.
const STRETCH_MARKERS: usize = 4;

/// The depth of the main genome is the median under this many of the reads last taken.
const RECENT_READS: usize = 101;

/// The numbers of the reads that give about `depth`, in order.
pub(crate) fn choose(set: &ReadSet, census: &Census, depth: f64) -> Vec<u32> {
    let mut pile = Pile { counts: vec![0; census.words], survival: census.survival };
    let profile = |number: u32| &census.profiles[number as usize];
    let is_in_pool = |&number: &u32| {
        let draw = set[number].hash as f64 / u64::MAX as f64;
        draw * f64::from(profile(number).count) <= POOL_DEPTH * census.survival
    };
    let (pool, reserve): (Vec<_>, Vec<_>) = set.numbers().into_iter().partition(is_in_pool);

    let (mut chosen, mut bases, mut recent) = (Vec::new(), 0, Vec::new());
    let mut rest = pool.into_iter();
    for number in rest.by_ref() {
        let depths = pile.under(profile(number));
        if depths.is_some_and(|it| it.least >= CEILING * depth) {
            continue;
        }
        pile.add(profile(number));
        chosen.push(number);
        bases += u64::from(set[number].length);
        recent.extend(depths.map(|it| it.median));
        let last = &recent[recent.len().saturating_sub(RECENT_READS)..];
        let deep = last.iter().filter(|&&it| it >= depth).count();
        if 2 * deep > RECENT_READS && bases >= FEWEST_BASES {
            break;
        }
    }

    let wanted = |number| match pile.under(profile(number))?.median < THIN * depth {
        true => Some((number, MISSED * depth)),
        false => Some((number, THIN * depth)),
    };
    for (number, wanted) in Vec::from_iter(rest.chain(reserve).filter_map(wanted)) {
        let is_thin = |it: Depths| it.median < wanted || it.least < THIN * depth;
        if pile.under(profile(number)).is_some_and(is_thin) {
            pile.add(profile(number));
            chosen.push(number);
        }
    }
    chosen.sort_unstable();
    chosen
}

/// The reads that are chosen so far.
struct Pile {
    /// By word: the reads that have it.
    counts: Vec<u32>,
    survival: f64,
}

/// Of the stretches of one read.
#[derive(Clone, Copy)]
struct Depths {
    least: f64,
    median: f64,
}

impl Pile {
    fn add(&mut self, read: &Profile) {
        read.words.iter().for_each(|&word| self.counts[word as usize] += 1);
    }

    /// `None` if no other reads are known to lie where this one does.
    fn under(&self, read: &Profile) -> Option<Depths> {
        let mean = |markers: &[u32]| {
            let sum: u32 = markers.iter().map(|&word| self.counts[word as usize]).sum();
            f64::from(sum) / markers.len() as f64 / self.survival
        };
        let stretches = read.markers.windows(STRETCH_MARKERS.min(read.markers.len()).max(1));
        let mut depths: Vec<_> = stretches.map(mean).collect();
        let (least, middle) = (depths.iter().copied().reduce(f64::min)?, depths.len() / 2);
        Some(Depths { least, median: *depths.select_nth_unstable_by(middle, f64::total_cmp).1 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assemble::testing::{misread, random_bases, read_set, reads_of};

    #[test]
    fn a_deep_chromosome_is_thinned_and_a_small_plasmid_is_kept() {
        let chromosome = reads_of(&random_bases(60_000, 1), 100, 8000, 0.02);
        let set =
            read_set([chromosome, reads_of(&random_bases(2500, 2), 400, 2000, 0.02)].concat());
        let (long, short): (Vec<_>, Vec<_>) =
            choose(&set, &Census::new(&set), 30.0).iter().partition(|&&it| set[it].length > 3000);
        let depths = [set.bases_of(&long) / 60_000, set.bases_of(&short) / 2500];
        assert!((27..42).contains(&depths[0]) && (35..70).contains(&depths[1]), "{depths:?}");
    }

    #[test]
    fn a_rare_relative_is_not_crowded_out() {
        let common = random_bases(50_000, 1);
        let rare = reads_of(&misread(&common, 0.04, 2), 8, 3000, 0.01);
        let set = read_set([reads_of(&common, 100, 10_000, 0.01), rare].concat());
        let mut chosen = choose(&set, &Census::new(&set), 30.0);
        assert!(set.bases_of(&chosen) < 55 * 50_000);
        chosen.retain(|&number| set[number].length < 4700);
        assert!(set.bases_of(&chosen) > 4 * 50_000);
    }

    #[test]
    fn shallow_reads_are_all_kept() {
        let set = read_set(reads_of(&random_bases(100_000, 1), 12, 5000, 0.05));
        assert_eq!(choose(&set, &Census::new(&set), 30.0), set.numbers());
    }
}

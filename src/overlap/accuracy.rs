//! How many bases should match in an overlap, if its two reads come from one copy.
//!
//! The share that matches is about the product of one factor for each read. An overlap between
//! diverged copies falls short of that, so the factors are fitted to the best overlaps of each read
//! rather than to their mean.

use rayon::prelude::*;

use super::Overlap;
use super::thresholds::{quantile, sample};
use crate::machine::cache::sweep_past;
use crate::machine::lists::shares;
use crate::machine::ranking::weighted_quantile;
use crate::machine::vectors::vectorised;

/// Rounds that climb to each read's best overlaps, which are those within its own copy.
const CLIMBING_ROUNDS: usize = 3;

/// Rounds that centre on those.
const CENTRING_ROUNDS: usize = 2;

/// While centring, an overlap that falls short by this many standard deviations hardly counts.
const OUTLYING: f32 = 2.0;

/// The weight of an overlap that matches as predicted. Weights are whole numbers from 1.
const FULL_WEIGHT: f32 = 256.0;

/// The error of a prediction that no length averages out, as a share of it. It also keeps two
/// haplotypes that differ by a base in a thousand together, however accurate the reads are.
const LEAST_ERROR: f32 = 0.01;

/// Haplotypes whose overlaps lose less than this share of their matches differ by under a base in a
/// hundred. One contig serves for both, however well long reads could tell them apart.
const CLOSE: f32 = 0.1;

/// Records that are weighed at a time.
const BLOCK: usize = 32;

/// Each read's factor, and the scatter of the match counts round what those predict.
pub(crate) struct Accuracy {
    factors: Vec<f32>,
    /// The variance of a match count, for each aligned base.
    variance: f32,
    /// The share of bases that usually match.
    usual: f32,
    /// The share of its matches that an overlap between two haplotypes loses, or 0.
    heterozygosity: f32,
    mix: Option<Mix>,
}

/// A correction for reads of very different accuracy, as two technologies give. Seeds cover each
/// other's gaps, so two noisy reads match worse than their factors with accurate ones predict.
#[derive(Clone, Copy)]
struct Mix {
    /// The factors of a noisy read and of an accurate one.
    factors: [f32; 2],
    /// What none, one and two accurate reads have of the predicted matches.
    shares: [f32; 3],
}

impl Mix {
    /// How far a factor lies from a noisy read's towards an accurate one's.
    #[inline(always)]
    fn place(&self, factor: f32) -> f32 {
        ((factor - self.factors[0]) / (self.factors[1] - self.factors[0])).clamp(0.0, 1.0)
    }

    #[inline(always)]
    fn share(&self, a: f32, b: f32) -> f32 {
        let (a, b, [none, one, two]) = (self.place(a), self.place(b), self.shares);
        none * (1.0 - a) * (1.0 - b) + one * (a + b - 2.0 * a * b) + two * a * b
    }
}

impl Accuracy {
    /// `matching` has, by read, the share of bases that match in all of its overlaps. Those under
    /// `min_overlap` are ignored.
    pub(super) fn fit(
        records: &[Overlap],
        mut matching: Vec<f32>,
        lengths: &[u32],
        min_overlap: u32,
    ) -> Self {
        let known = matching.iter().filter(|&&share| share > 0.0);
        let mean = known.clone().map(|&share| f64::from(share)).sum::<f64>() / known.count() as f64;
        let scale = mean.max(f64::MIN_POSITIVE).sqrt() as f32;
        matching.iter_mut().for_each(|share| *share /= scale.max(f32::MIN_POSITIVE));
        let mut accuracy = Self {
            factors: matching,
            variance: 0.0,
            usual: mean as f32,
            heterozygosity: 0.0,
            mix: None,
        };
        // The fewer bases match, the more their share scatters, and the less a high one means.
        let squarings = 1 + usize::from(mean >= 0.35) + usize::from(mean >= 0.5);
        for _ in 0..CLIMBING_ROUNDS {
            accuracy.refine(records, min_overlap, |_, [_, matches, expected]| {
                let ratio = (matches / expected).min(2.5);
                // A fixed number of turns, so that the loop over the records is vectorised.
                (0..3)
                    .fold(ratio, |power, done| if done < squarings { power * power } else { power })
            });
            accuracy.raise_to_floor(lengths);
        }
        for _ in 0..CENTRING_ROUNDS {
            accuracy.variance = accuracy.scatter(records, min_overlap);
            accuracy.refine(records, min_overlap, |accuracy, counts| {
                if accuracy.is_short(counts, OUTLYING) { 1.0 / 64.0 } else { 1.0 }
            });
            accuracy.raise_to_floor(lengths);
        }
        accuracy.mix = accuracy.mix(records);
        accuracy.variance = accuracy.scatter(records, min_overlap);
        accuracy.heterozygosity = accuracy.usual_loss(records);
        accuracy
    }

    /// For overlaps that all match throughout.
    pub(super) fn unknown(reads: usize) -> Self {
        Self {
            factors: vec![1.0; reads],
            variance: 0.0,
            usual: 1.0,
            heterozygosity: 0.0,
            mix: None,
        }
    }

    #[inline(always)]
    pub(crate) fn expected(&self, overlap: &Overlap) -> f32 {
        let (a, b) = (self.factors[overlap.a.index()], self.factors[overlap.b.index()]);
        overlap.len() as f32 * (a * b) * self.mix.map_or(1.0, |mix| mix.share(a, b))
    }

    /// The variance of the matches in `bases` aligned bases, of which `expected` should match.
    #[inline(always)]
    pub(crate) fn variance(&self, bases: f32, expected: f32) -> f32 {
        self.variance * bases + (LEAST_ERROR * expected).powi(2)
    }

    /// The standard deviation of the matches in this many bases, as a share of them.
    pub(crate) fn relative_error(&self, bases: f32) -> f32 {
        let expected = (self.usual * bases).max(1.0);
        self.variance(bases, expected).sqrt() / expected
    }

    /// Whether an overlap has this many standard deviations fewer matches than it should.
    #[inline(always)]
    pub(crate) fn falls_short(&self, overlap: &Overlap, deviations: f32) -> bool {
        self.is_short(
            [overlap.len() as f32, overlap.matches() as f32, self.expected(overlap)],
            deviations,
        )
    }

    #[inline(always)]
    fn is_short(&self, [bases, matches, expected]: [f32; 3], deviations: f32) -> bool {
        let missing = expected * (1.0 - self.heterozygosity) - matches;
        missing * missing.abs() > deviations * deviations * self.variance(bases, expected)
    }

    /// The share of its matches that an overlap lacks beyond what haplotypes do, and the standard
    /// error of that.
    #[inline]
    pub(super) fn loss(&self, overlap: &Overlap) -> (f32, f32) {
        let expected = self.expected(overlap).max(1.0);
        let loss = 1.0 - overlap.matches() as f32 / expected;
        let error = self.variance(overlap.len() as f32, expected).sqrt() / expected;
        (loss - loss.clamp(0.0, self.heterozygosity), error)
    }

    /// By how many standard deviations an overlap falls short. An inferred one has no matches to tell.
    pub(super) fn shortfall(&self, overlap: &Overlap) -> f32 {
        let (matches, expected) = (overlap.matches() as f32, self.expected(overlap).max(1.0));
        let missing =
            if matches > 0.0 { expected * (1.0 - self.heterozygosity) - matches } else { 0.0 };
        missing / self.variance(overlap.len() as f32, expected).sqrt()
    }

    /// `weight` is given an overlap's bases, its matches and those expected.
    fn refine(
        &mut self,
        records: &[Overlap],
        min_overlap: u32,
        weight: impl Fn(&Self, [f32; 3]) -> f32 + Sync,
    ) {
        // Whole numbers, whose sums do not depend on how the threads share them.
        let add_up = |share: &[Overlap]| {
            let mut sums: Vec<_> =
                self.factors.iter().map(|&factor| Sums { factor, matches: [0; 2] }).collect();
            let (mut block, upcoming) = (Block::default(), share.chunks(BLOCK).skip(1));
            for (records, upcoming) in share.chunks(BLOCK).zip(upcoming.chain([&[][..]])) {
                upcoming.iter().step_by(2).for_each(sweep_past);
                vectorised(
                    #[inline(always)]
                    || {
                        block.load(records, &sums);
                        block.weigh(min_overlap, |counts| weight(self, counts));
                        block.add_to(&mut sums, records);
                    },
                );
            }
            sums
        };
        let sums: Vec<_> =
            shares(records).into_par_iter().map(|share| add_up(&records[share])).collect();
        for (read, factor) in self.factors.iter_mut().enumerate() {
            let [found, expected] =
                [0, 1].map(|side| sums.iter().map(|sums| sums[read].matches[side]).sum::<u64>());
            if expected > 0 {
                // To the power of 3/4: both reads of an overlap move at once, and would overshoot.
                let root = (found as f32 / expected as f32).sqrt();
                *factor *= root * root.sqrt();
            }
        }
    }

    /// A read within a frequent repeat matches little because its seeds were skipped. Were that put
    /// down to the read, the repeat would seem to match well. So no factor may lie much farther
    /// below the median than those of the best reads lie above it. But a tenth of all bases lie in no
    /// such repeat: where so many match far less, they are of noisier reads, as in a mix of two runs.
    fn raise_to_floor(&mut self, lengths: &[u32]) {
        let known = sample(&self.factors).filter(|&&factor| factor > 0.0);
        let mut factors: Vec<_> = known.map(|factor| factor.to_bits()).collect();
        let [median, high] = [0.5, 0.95].map(|share| f32::from_bits(quantile(&mut factors, share)));
        let reads = sample(&self.factors).zip(sample(lengths)).filter(|it| *it.0 > 0.0);
        let reads = reads.map(|(&factor, &length)| (factor.into(), length.into())).collect();
        let noisy = weighted_quantile(reads, 0.1).map_or(0.0, |it| 0.8 * it as f32);
        let floor = median * (median / high).powi(2).min(1.0);
        let floor = if std::f32::consts::SQRT_2 * noisy < floor { noisy } else { floor };
        self.factors.iter_mut().for_each(|factor| *factor = factor.max(floor));
    }

    /// `None` unless a fifth of the overlaps' reads have over √2 times the factor of another fifth.
    fn mix(&self, records: &[Overlap]) -> Option<Mix> {
        let factors = |it: &Overlap| [it.a, it.b].map(|read| self.factors[read.index()]);
        let mut all: Vec<_> = sample(records).flat_map(factors).map(f32::to_bits).collect();
        let [low, high] = [0.2, 0.8].map(|share| f32::from_bits(quantile(&mut all, share)));
        let mix = Mix { factors: [low, high], shares: [1.0; 3] };
        let share = |accurate: usize| {
            let kind = |it: &Overlap| factors(it).iter().filter(|&&it| mix.place(it) > 0.5).count();
            let alike = sample(records).filter(|it| kind(it) == accurate);
            let mut shares: Vec<_> =
                alike.map(|it| (it.matches() as f32 / self.expected(it)).to_bits()).collect();
            f32::from_bits(quantile(&mut shares, 0.5))
        };
        let shares = (high > std::f32::consts::SQRT_2 * low).then(|| [0, 1, 2].map(share))?;
        // What all kinds lose alike is lost to haplotypes and repeats.
        let best = shares.into_iter().fold(f32::MIN_POSITIVE, f32::max).min(1.0);
        Some(Mix {
            shares: shares.map(|it| if it > 0.0 { (it / best).min(1.0) } else { 1.0 }),
            ..mix
        })
    }

    /// What the longer overlaps lose, if a fifth of them or more fall a little short. In a diploid
    /// up to half do, where the copies of repeats make up far less of any genome.
    fn usual_loss(&self, records: &[Overlap]) -> f32 {
        let mut lengths: Vec<_> = sample(records).map(Overlap::len).collect();
        let median = quantile(&mut lengths, 0.5);
        let long: Vec<_> = sample(records).filter(|it| it.len() >= median).collect();
        let short = long.iter().filter(|it| self.falls_short(it, OUTLYING));
        let losses = short.map(|it| 1.0 - it.matches() as f32 / self.expected(it));
        // Positive floats sort as their bits do.
        let mut losses: Vec<_> = losses.filter(|&loss| loss < CLOSE).map(f32::to_bits).collect();

        if 5 * losses.len() < long.len() { 0.0 } else { f32::from_bits(quantile(&mut losses, 0.5)) }
    }

    /// Whether an overlap matches so little that only chance seeds, or a short unit over and over, can
    /// have made it.
    pub(crate) fn is_empty(&self, overlap: &Overlap) -> bool {
        5.0 * (overlap.matches() as f32) < self.usual * overlap.len() as f32
    }

    /// From the overlaps that match better than predicted, as no other copy is among those.
    fn scatter(&self, records: &[Overlap], min_overlap: u32) -> f32 {
        let excess = |overlap: &Overlap| {
            let excess = overlap.matches() as f32 - self.expected(overlap);
            let is_telling = excess > 0.0 && overlap.len() >= min_overlap;
            // Positive floats sort as their bits do.
            is_telling.then(|| (excess * excess / overlap.len() as f32).to_bits())
        };
        let mut squares: Vec<_> = sample(records).filter_map(excess).collect();
        // Four in five normal values lie within 1.28 standard deviations.
        f32::from_bits(quantile(&mut squares, 0.8)) / (1.28 * 1.28)
    }
}

/// What a sweep needs of one read. Together, they cost one wait for memory instead of two.
struct Sums {
    factor: f32,
    /// Those found and those expected, weighted.
    matches: [u64; 2],
}

/// Records with an array for each field, so that the compiler can weigh eight at once.
#[derive(Default)]
struct Block {
    bases: [i32; BLOCK],
    matches: [i32; BLOCK],
    factors: [f32; BLOCK],
    /// The matches found and those expected, times the weight.
    terms: [[u64; 2]; BLOCK],
}

impl Block {
    #[inline(always)]
    fn load(&mut self, records: &[Overlap], sums: &[Sums]) {
        for (at, record) in (0..BLOCK).zip(records) {
            (self.bases[at], self.matches[at]) = (record.len() as i32, record.matches() as i32);
            self.factors[at] = sums[record.a.index()].factor * sums[record.b.index()].factor;
        }
    }

    #[inline(always)]
    fn weigh(&mut self, min_overlap: u32, weight: impl Fn([f32; 3]) -> f32) {
        for at in 0..BLOCK {
            let (bases, matches) = (self.bases[at], self.matches[at]);
            let expected = bases as f32 * self.factors[at];
            let weight = 1 + whole(FULL_WEIGHT * weight([bases as f32, matches as f32, expected]));
            let weight = u64::from(weight * u32::from(bases as u32 >= min_overlap));
            self.terms[at] =
                [weight * u64::from(matches as u32), weight * u64::from(whole(expected))];
        }
    }

    #[inline(always)]
    fn add_to(&self, sums: &mut [Sums], records: &[Overlap]) {
        for (record, terms) in records.iter().zip(&self.terms) {
            for read in [record.a, record.b] {
                let sums = &mut sums[read.index()].matches;
                *sums = [sums[0] + terms[0], sums[1] + terms[1]];
            }
        }
    }
}

/// `value as u32` up to a billion. Unlike that, it has a vector instruction.
#[inline(always)]
#[expect(clippy::manual_clamp, reason = "`clamp` would pass NaN on")]
fn whole(value: f32) -> u32 {
    // SAFETY: the value is finite, and within the range of an `i32`.
    unsafe { value.max(0.0).min(1e9).to_int_unchecked::<i32>() as u32 }
}

/// Why the match counts of a PAF say nothing of how alike two reads are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaningless {
    Constant,
    BlockLength,
    Overflowed,
}

impl Meaningless {
    /// Fewer overlaps than this may agree by chance, as in a file typed by hand.
    const FEWEST: usize = 10;

    pub(super) fn of(records: &[Overlap]) -> Option<Self> {
        let count =
            |holds: &dyn Fn(&Overlap) -> bool| sample(records).filter(|it| holds(it)).count();
        let longer = |overlap: &Overlap| overlap.on_a.len().max(overlap.on_b.len());
        let all = count(&|_| true);
        let first = records.first()?;
        if 100 * count(&|overlap| overlap.matches() / 2 > longer(overlap)) > all {
            Some(Self::Overflowed)
        } else if all < Self::FEWEST {
            None
        } else if count(&|overlap| overlap.matches() == first.matches()) == all {
            Some(Self::Constant)
        } else {
            (count(&|overlap| overlap.matches() >= overlap.len()) == all)
                .then_some(Self::BlockLength)
        }
    }

    pub(crate) fn warning(self) -> String {
        let fault = match self {
            Self::Constant => "is the same on every line",
            Self::BlockLength => "only repeats the length of each overlap",
            Self::Overflowed => "has overflowed",
        };
        format!(
            "the PAF's count of matching bases (column 10) {fault}, so overlaps were weighed by \
             length alone; overlaps from minimap2 would also tell diverged copies apart"
        )
    }
}

//! PAF's column 10 as minimap2 fills it without `-c`: the bases that lie in shared seeds.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::options::{Accuracy, Options};
use crate::random::Generator;

/// minimap2's `-m100`, as its presets for overlaps have it.
const LEAST_MATCHES: f64 = 100.0;

pub(super) struct Seeding {
    accuracy: Accuracy,
    /// The shortest run of equal bases that counts: one seed.
    run: i32,
    min_overlap: f64,
}

impl Seeding {
    pub(super) fn new(options: &Options) -> Self {
        let run = options.kmer as i32;
        Self { accuracy: options.accuracy, run, min_overlap: options.min_overlap.into() }
    }

    /// The share of bases in runs that count, if each base agrees with the chance `agreement`.
    fn seeded(&self, agreement: f64) -> f64 {
        agreement.powi(self.run) * (1.0 + f64::from(self.run - 1) * (1.0 - agreement))
    }

    pub(super) fn mean_error(&self) -> f64 {
        let share = match self.accuracy {
            Accuracy::Identity(identity) => return 1.0 - identity,
            Accuracy::MatchShare(share) => share,
        };
        // By bisection, as the share falls with the error.
        (2..40).fold(0.0, |error: f64, halvings| {
            let worse = error + 0.5_f64.powi(halvings);
            if self.seeded((1.0 - worse).powi(2)) >= share { worse } else { error }
        })
    }

    /// The share of its matches that an overlap keeps between copies of this `identity`.
    pub(super) fn kept(&self, agreement: f64, identity: f64) -> f64 {
        self.seeded(agreement * identity) / self.seeded(agreement)
    }

    /// The matches in `len` bases of reads that agree so well, unless they are too few to report.
    pub(super) fn matches(
        &self,
        len: f64,
        agreement: f64,
        kept: f64,
        random: &mut Generator,
    ) -> Option<u64> {
        let (matches, least) = match self.accuracy {
            Accuracy::MatchShare(share) => (len * (share * kept), self.min_overlap * share),
            Accuracy::Identity(_) => {
                // Bases match run by run, so the count varies as a binomial one of runs does.
                let share = self.seeded(agreement) * kept;
                let deviation = (len * f64::from(self.run) * share * (1.0 - share)).max(0.0).sqrt();
                let noise: f64 = random.sample(StandardNormal);
                ((len * share + deviation * noise).min(len), LEAST_MATCHES)
            }
        };
        (matches >= least).then_some(matches.ceil() as u64)
    }
}

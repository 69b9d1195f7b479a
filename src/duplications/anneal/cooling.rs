//! What both kinds of annealing share: the schedule, the Metropolis rule and step lengths.

use rand::RngExt;

use crate::random::Generator;

/// A geometric fall in temperature.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cooling {
    pub(super) hot: f32,
    pub(super) cold: f32,
}

impl Cooling {
    pub(super) const STEPS: usize = 32;

    /// The temperature of each step, in multiples of `unit`.
    pub(super) fn temperatures(self, unit: f32) -> impl Iterator<Item = f32> {
        let factor = (self.cold / self.hot).powf(1.0 / (Self::STEPS - 1) as f32);
        std::iter::successors(Some(self.hot * unit), move |last| Some(last * factor))
            .take(Self::STEPS)
    }
}

/// The Metropolis rule.
#[inline]
pub(super) fn accepts(rise: f32, temperature: f32, random: &mut Generator) -> bool {
    // The chance of a greater rise is below the resolution of the random number.
    rise < 0.0 || rise < 17.0 * temperature && random.random::<f32>() < (-rise / temperature).exp()
}

/// A length from 1 to below `limit`, as likely to lie in one octave as in another.
#[inline]
pub(super) fn any_scale(limit: usize, random: &mut Generator) -> usize {
    let octave = 1 << random.random_range(0..=(limit - 1).ilog2());
    random.random_range(octave..limit.min(2 * octave))
}

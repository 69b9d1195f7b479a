//! What a caller may choose about a layout.

use std::fmt;
use std::str::FromStr;

use crate::overlap::Overrides;
use crate::seriation::{self, Eigensolver, Method};
use crate::{Error, Result};

/// The settings of [`lay_out`](super::lay_out). The defaults need no tuning.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How each component is ordered: one of [`Options::METHODS`].
    pub method: Method,
    /// The bandwidth δ in ranks; by default estimated for each component.
    pub delta: Option<usize>,
    /// How eigenvectors are computed.
    pub eigensolver: Eigensolver,
    /// Which entries of the similarity matrix are kept.
    pub threshold: Threshold,
    /// Whether the reads' geometry cleans the matrix and checks the order. Without it, all reads
    /// are ordered by their match counts, as in the paper; that fails on real reads.
    pub geometry: bool,
    /// Thresholds of the geometry to use in place of derived ones.
    pub overrides: Overrides,
    /// The fewest reads that make a contig; by default this follows the depth.
    pub min_reads: Option<usize>,
    /// The seed of the eigensolver's start vectors.
    pub seed: u64,
    pub(crate) control: Option<Control>,
}

/// An order to use in place of the seriation's, to measure what that contributes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Control {
    Shuffled,
    /// By the number of overlaps from a read at one far end.
    BreadthFirst,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::EtaSpectral,
            delta: None,
            eigensolver: Eigensolver::default(),
            threshold: Threshold::Auto,
            geometry: true,
            overrides: Overrides::default(),
            min_reads: None,
            seed: 0,
            control: None,
        }
    }
}

impl Options {
    /// The methods whose time and memory follow the number of overlaps.
    pub const METHODS: &[Method] = &[Method::EtaSpectral, Method::Ubi, Method::Spectral];

    /// Checks the options, which [`lay_out`](super::lay_out) also does.
    ///
    /// # Errors
    ///
    /// The method does not suit a layout, or a value is out of range.
    pub fn check(&self) -> Result<()> {
        if !Self::METHODS.contains(&self.method) {
            return Err(Error::Usage(format!(
                "method {} does not lay out reads; choose eta-spectral, ubi or spectral",
                self.method
            )));
        }
        self.overrides.check()?;
        self.threshold.check()?;
        self.seriation().check()
    }

    pub(super) fn seriation(&self) -> seriation::Options {
        seriation::Options {
            method: self.method,
            delta: self.delta,
            eigensolver: self.eigensolver,
            seed: self.seed,
            rough: self.geometry,
            ..seriation::Options::default()
        }
    }
}

/// The least similarity that two reads need for an entry in the matrix: in bases of overlap, or in
/// matching bases without geometry.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Threshold {
    /// Half of the best overlap at a read's end. Without geometry, a grid over the match counts.
    Auto,
    /// One value for all reads.
    Fixed(f64),
    /// Of evenly spaced values, the one whose order has the lowest R2SUM.
    Grid {
        /// The first value.
        low: f64,
        /// The last value.
        high: f64,
        /// How many values, at most 1,000.
        steps: usize,
    },
}

impl Threshold {
    /// Each step is a whole seriation; the paper took 24.
    const MAX_STEPS: usize = 1000;

    fn check(self) -> Result<()> {
        let sound = match self {
            Self::Auto => true,
            Self::Fixed(value) => value.is_finite() && value >= 0.0,
            Self::Grid { low, high, steps } => {
                0.0 <= low
                    && low <= high
                    && high.is_finite()
                    && (1..=Self::MAX_STEPS).contains(&steps)
            }
        };
        if sound { Ok(()) } else { Err(Self::refusal(&self.to_string())) }
    }

    fn refusal(text: &str) -> Error {
        Error::Usage(format!(
            "threshold {text:?} is not `auto`, a number from 0 up, or LOW:HIGH:STEPS with LOW <= \
             HIGH and 1 to {} steps, like 500:700:24",
            Self::MAX_STEPS
        ))
    }

    /// The values to try, in ascending order.
    pub(super) fn values(self) -> Vec<f64> {
        match self {
            Self::Auto => vec![0.0],
            Self::Fixed(value) => vec![value],
            Self::Grid { low, high, steps } => {
                let spacing = (high - low) / (steps - 1).max(1) as f64;
                (0..steps).map(|step| low + spacing * step as f64).collect()
            }
        }
    }
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || match text.split(':').collect::<Vec<_>>()[..] {
            ["auto"] => Some(Self::Auto),
            [value] => Some(Self::Fixed(value.parse().ok()?)),
            [low, high, steps] => Some(Self::Grid {
                low: low.parse().ok()?,
                high: high.parse().ok()?,
                steps: steps.parse().ok()?,
            }),
            _ => None,
        };
        parse().filter(|threshold| threshold.check().is_ok()).ok_or_else(|| Self::refusal(text))
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Fixed(value) => write!(f, "{value}"),
            Self::Grid { low, high, steps } => write!(f, "{low}:{high}:{steps}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_includes_both_of_its_bounds() {
        assert_eq!("500:700:3".parse::<Threshold>().unwrap().values(), [500.0, 600.0, 700.0]);
        assert_eq!("500:700:1".parse::<Threshold>().unwrap().values(), [500.0]);
    }

    #[test]
    fn refuses_what_is_no_threshold() {
        for text in ["", "-1", "nan", "inf", "700:500:3", "1:2", "1:2:0", "1:2:1001", "1:2:x"] {
            assert!(text.parse::<Threshold>().is_err(), "{text}");
        }
    }
}

//! What the numbers of a matrix stand for, and turning them into similarities.

use super::LabelledMatrix;

/// A computed distance or correlation may miss its range by this much.
const ROUNDING: f64 = 1e-6;
/// In a list that leaves pairs out, those count as this many times the largest distance.
const UNLISTED: f64 = 1.1;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Values {
    #[default]
    Similarities,
    Distances,
    Correlations,
}

impl Values {
    /// Whether a zero says no more than a blank does.
    pub(super) fn zero_is_absent(self) -> bool {
        self == Self::Similarities
    }

    /// The value within its range, or what is wrong with it.
    pub(super) fn checked(self, value: f64) -> Result<f64, &'static str> {
        match self {
            // `abs` turns -0 into 0.
            Self::Similarities if value >= 0.0 => Ok(value.abs()),
            Self::Distances if value >= -ROUNDING => Ok(value.max(0.0).abs()),
            Self::Correlations if value.abs() <= 1.0 + ROUNDING => Ok(value.clamp(-1.0, 1.0) + 0.0),
            Self::Similarities if value >= -1.0 => {
                Err("similarities cannot be negative, so give --correlations for correlations or \
                 --features for measurements, or shift the values")
            }
            Self::Similarities => Err(
                "similarities cannot be negative, so give --features for measurements, or shift or \
                 clip the values",
            ),
            Self::Distances => {
                Err("distances cannot be negative; for correlations, give --correlations")
            }
            Self::Correlations => Err(
                "correlations lie from -1 to 1; scale covariances first, as R's cov2cor does, or \
                 leave out --correlations",
            ),
        }
    }
}

impl LabelledMatrix {
    /// Whether more than half of all pairs have a value.
    pub(crate) fn is_full(&self) -> bool {
        4 * self.pairs().count() > self.labels.len() * (self.labels.len() - 1)
    }

    /// The values off the diagonal.
    pub(super) fn pairs(&self) -> impl Iterator<Item = f64> + Clone {
        self.entries.iter().filter(|entry| entry.i != entry.j).map(|entry| entry.value)
    }

    /// Turns `values` into similarities: the largest distance less each distance, or (1 + r)/2.
    ///
    /// Both are linear, since what orders a full table is how far a pair stands above its items'
    /// other pairs.
    pub(crate) fn convert(&mut self, values: Values) {
        let convert: &dyn Fn(f64) -> f64 = match values {
            Values::Similarities => return,
            Values::Correlations => &|r| (1.0 + r) / 2.0,
            Values::Distances => {
                let (len, most) = (self.labels.len(), self.pairs().fold(0.0, f64::max));
                let is_complete = 2 * self.pairs().count() == len * (len - 1);
                let varies = self.pairs().any(|distance| distance < most);
                let ceiling = match most {
                    0.0 => 1.0,
                    _ if is_complete && varies => most,
                    _ => UNLISTED * most,
                };
                &move |distance| ceiling - distance
            }
        };
        self.entries.retain_mut(|entry| {
            entry.value = convert(entry.value);
            entry.value > 0.0
        });
    }
}

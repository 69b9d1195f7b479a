//! What a caller may choose about a seriation.

use std::fmt;
use std::str::FromStr;

use super::{Loss, Method, Shape};
use crate::{Error, Result};

/// The settings of [`seriate`](super::seriate).
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// What the method minimises; by default the first of its [`losses`](Method::losses).
    pub loss: Option<Loss>,
    /// The bandwidth δ in ranks; by default estimated for each component.
    pub delta: Option<usize>,
    /// The shape of every component; by default lines and circles are told apart.
    pub shape: Option<Shape>,
    /// How eigenvectors are computed.
    pub eigensolver: Eigensolver,
    /// If distant pairs have bent the method's order, cut them as [`Method::Robust`] does and let
    /// the method order the pieces. A component may then come out as several.
    pub repair: bool,
    /// For [`Method::Robust`]: most pairs have a value, so order by the band that stands above that
    /// background. This suits distances, correlations and other full tables.
    pub find_band: bool,
    /// If not zero, run the method at this many thresholds, below which pairs are dropped, and keep
    /// the order of least R2SUM. This takes the place of `find_band`.
    pub threshold_grid: usize,
    /// For [`Method::Fwtb`]: put the lowest item before the highest, in place of the two ends of
    /// the spectral order.
    pub naive_tie_break: bool,
    /// The seed of start vectors and of every other random choice.
    pub seed: u64,
    /// Settles for a rough order where a matrix is knotted, as the caller will cut it and order again.
    pub(crate) rough: bool,
}

impl Options {
    /// Checks that the options go together, which [`seriate`](super::seriate) also does.
    ///
    /// # Errors
    ///
    /// δ is zero, the method cannot minimise the loss, or the eigensolver is not built in.
    pub fn check(&self) -> Result<()> {
        if self.delta == Some(0) {
            return Err(Error::Usage("--delta is 0; a bandwidth is at least 1".into()));
        }
        let losses = self.method.losses();
        if !losses.contains(&self.chosen_loss()) {
            return Err(Error::Usage(format!(
                "method {} cannot minimise {}; give --loss {}",
                self.method,
                self.chosen_loss(),
                list(losses, " or ")
            )));
        }
        if self.naive_tie_break && self.method != Method::Fwtb {
            return Err(Error::Usage("--naive-tie-break needs --method fwtb".into()));
        }
        if self.eigensolver == Eigensolver::Arpack && !cfg!(feature = "arpack") {
            return Err(without_arpack());
        }
        Ok(())
    }

    pub(crate) fn seeks_band(&self) -> bool {
        self.find_band && self.method == Method::Robust && self.threshold_grid == 0
    }

    /// The loss that the method will minimise.
    pub fn chosen_loss(&self) -> Loss {
        self.loss.unwrap_or(self.method.losses()[0])
    }
}

pub(super) fn without_arpack() -> Error {
    Error::Usage(
        "this build has no arpack; use --eigensolver auto, or install libarpack2-dev and \
         libclang-dev and build with `--features arpack`"
            .into(),
    )
}

/// How the lowest eigenvectors of a Laplacian are computed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Eigensolver {
    /// `Cholesky` where the factor stays sparse, otherwise `Lobpcg`.
    #[default]
    Auto,
    /// Shift-invert block iteration with a sparse Cholesky factor.
    Cholesky,
    /// LOBPCG, preconditioned by an approximate factor.
    Lobpcg,
    /// ARPACK's Lanczos iteration with the Cholesky factor. Needs the feature `arpack`.
    Arpack,
}

impl Eigensolver {
    /// Every eigensolver, built in or not.
    pub const ALL: &[Self] = &[Self::Auto, Self::Cholesky, Self::Lobpcg, Self::Arpack];

    /// The name that `--eigensolver` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cholesky => "cholesky",
            Self::Lobpcg => "lobpcg",
            Self::Arpack => "arpack",
        }
    }
}

fn list<T: fmt::Display>(choices: &[T], separator: &str) -> String {
    choices.iter().map(T::to_string).collect::<Vec<_>>().join(separator)
}

/// Prints, parses and serialises a choice by its `name`.
macro_rules! named {
    ($choice:ty, $noun:literal) => {
        impl fmt::Display for $choice {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(|| {
                    let known = list(Self::ALL, ", ");
                    Error::Usage(format!("no {} is called {name:?}; choose from {known}", $noun))
                })
            }
        }

        impl serde::Serialize for $choice {
            fn serialize<S: serde::Serializer>(
                &self,
                to: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                to.serialize_str(self.name())
            }
        }
    };
}

named!(Method, "method");
named!(Loss, "loss");
named!(Shape, "shape");
named!(Eigensolver, "eigensolver");

//! The table of methods.

mod eta_spectral;
mod lbfgs;
mod relaxed;
mod ubi;

use super::Loss::{self, Huber, TwoSum};
use super::problem::{Fit, Problem};
use crate::{Error, Result};

/// An algorithm that orders a matrix.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Sorts the Fiedler vector; for a circle, the angle of the first two eigenvectors.
    Spectral,
    /// Alternates the spectral order with weights that discount distant pairs.
    #[default]
    EtaSpectral,
    /// Unconstrained minimisation with an iterated bias, by L-BFGS.
    Ubi,
}

struct Row {
    method: Method,
    name: &'static str,
    summary: &'static str,
    /// The default comes first.
    losses: &'static [Loss],
    /// The largest component, for a method whose cost grows faster than the number of pairs.
    max_items: Option<usize>,
    run: fn(&mut Problem) -> Result<Fit>,
}

/// In the order of `Method`'s variants.
const TABLE: &[Row] = &[
    Row {
        method: Method::Spectral,
        name: "spectral",
        summary: "Fiedler vector",
        losses: &[TwoSum],
        max_items: None,
        run: |problem| problem.refine_spectral(|problem, start| Ok(problem.unrefined(start))),
    },
    Row {
        method: Method::EtaSpectral,
        name: "eta-spectral",
        summary: "spectral orders alternating with weights that discount distant pairs",
        losses: &[Huber],
        max_items: None,
        run: |problem| problem.refine_spectral(eta_spectral::refine),
    },
    Row {
        method: Method::Ubi,
        name: "ubi",
        summary: "L-BFGS with an iterated bias",
        losses: &[Huber, TwoSum],
        max_items: None,
        run: |problem| problem.refine_spectral(ubi::refine),
    },
];

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &{
        let mut all = [Self::Spectral; TABLE.len()];
        let mut index = 0;
        while index < all.len() {
            all[index] = TABLE[index].method;
            assert!(all[index] as usize == index);
            index += 1;
        }
        all
    };

    fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }

    /// The name that `--method` takes.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The algorithm, in a few words.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    /// The losses that the method can minimise, its default first.
    pub fn losses(self) -> &'static [Loss] {
        self.row().losses
    }

    /// The largest component that the method accepts, if it does not scale.
    pub fn max_items(self) -> Option<usize> {
        self.row().max_items
    }

    pub(super) fn check_size(self, items: usize) -> Result<()> {
        match self.max_items() {
            Some(limit) if items > limit => Err(Error::Limit(format!(
                "method {self} takes at most {limit} connected items, and this matrix has {items}; \
                 use --method robust or eta-spectral, which scale"
            ))),
            _ => Ok(()),
        }
    }

    pub(super) fn run(self, problem: &mut Problem) -> Result<Fit> {
        (self.row().run)(problem)
    }
}

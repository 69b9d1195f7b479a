//! The table of methods.

mod dense;
mod eta_spectral;
mod faq;
mod fwtb;
mod gncr;
mod lbfgs;
mod lwcd;
mod relaxed;
mod robust;
mod sphere;
mod ubi;

use super::Loss::{self, Huber, R2Sum, TwoSum};
use super::chains::Chains;
use super::diagnosis::is_folded;
use super::order::Order;
use super::problem::{Fit, Problem, Refine};
use crate::{Error, Result};

/// An algorithm that orders a matrix.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Cuts pairs that shared neighbours do not bear out, orders the pieces by η-Spectral and joins
    /// them end to end. A component whose parts only such pairs link comes out as several.
    #[default]
    Robust,
    /// Sorts the Fiedler vector; for a circle, the angle of the first two eigenvectors.
    Spectral,
    /// Alternates the spectral order with weights that discount distant pairs.
    EtaSpectral,
    /// Unconstrained minimisation with an iterated bias, by L-BFGS.
    Ubi,
    /// Frank-Wolfe over doubly stochastic matrices.
    Faq,
    /// Coordinate descent on a sorting network, also called PHCD.
    Lwcd,
    /// Graduated non-convexity; HGnCR with the Huber loss.
    Gncr,
    /// Away-step Frank-Wolfe on the permutahedron, with a tie-break.
    Fwtb,
    /// Riemannian trust regions on a sphere.
    Sphere,
}

/// What a method makes of one connected component.
pub(super) struct Outcome {
    pub(super) chains: Chains,
    pub(super) history: Vec<f64>,
}

impl From<Fit> for Outcome {
    fn from(fit: Fit) -> Self {
        Self { chains: Chains::from(&fit.order), history: fit.history }
    }
}

struct Row {
    method: Method,
    name: &'static str,
    summary: &'static str,
    /// The default comes first.
    losses: &'static [Loss],
    /// The largest component, for a method whose cost grows faster than the number of pairs.
    max_items: Option<usize>,
    refine: Refine,
}

/// In the order of `Method`'s variants.
const TABLE: &[Row] = &[
    Row {
        method: Method::Robust,
        name: "robust",
        summary: "eta-spectral on the pairs that shared neighbours bear out",
        losses: &[R2Sum],
        max_items: None,
        refine: eta_spectral::refine,
    },
    Row {
        method: Method::Spectral,
        name: "spectral",
        summary: "Fiedler vector",
        losses: &[TwoSum],
        max_items: None,
        refine: spectral,
    },
    Row {
        method: Method::EtaSpectral,
        name: "eta-spectral",
        summary: "spectral order with distant pairs discounted in turn",
        losses: &[Huber],
        max_items: None,
        refine: eta_spectral::refine,
    },
    Row {
        method: Method::Ubi,
        name: "ubi",
        summary: "L-BFGS with an iterated bias",
        losses: &[Huber, TwoSum],
        max_items: None,
        refine: ubi::refine,
    },
    Row {
        method: Method::Faq,
        name: "faq",
        summary: "Frank-Wolfe on the Birkhoff polytope",
        losses: &[Huber, TwoSum, R2Sum],
        max_items: Some(1_000),
        refine: faq::refine,
    },
    Row {
        method: Method::Lwcd,
        name: "lwcd",
        summary: "coordinate descent on a sorting network",
        losses: &[Huber, TwoSum, R2Sum],
        max_items: Some(1_000),
        refine: lwcd::refine,
    },
    Row {
        method: Method::Gncr,
        name: "gncr",
        summary: "graduated non-convexity",
        losses: &[Huber, TwoSum],
        max_items: Some(5_000),
        refine: |problem, start| problem.refine_as_line(start, gncr::refine),
    },
    Row {
        method: Method::Fwtb,
        name: "fwtb",
        summary: "away-step Frank-Wolfe with a tie-break",
        losses: &[Huber, TwoSum],
        max_items: Some(2_000),
        refine: |problem, start| problem.refine_as_line(start, fwtb::refine),
    },
    Row {
        method: Method::Sphere,
        name: "sphere",
        summary: "trust regions on a sphere",
        losses: &[Huber, TwoSum],
        max_items: Some(5_000),
        refine: |problem, start| problem.refine_as_line(start, sphere::refine),
    },
];

/// The spectral method ends where the others start.
fn spectral(problem: &mut Problem, start: Order) -> Result<Fit> {
    Ok(problem.unrefined(start))
}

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

    pub(super) fn run(self, problem: &mut Problem) -> Result<Outcome> {
        let refine = self.row().refine;
        if self == Self::Robust {
            return robust::run(problem, refine);
        }
        if problem.options.repair {
            let plain = problem.refine_spectral(spectral)?.order;
            if problem.has_strays(&plain) || is_folded(problem.matrix, plain.items()) {
                return robust::untangle(problem, refine, Some(&plain));
            }
            if plain.len() > 2 {
                return refine(problem, plain).map(Outcome::from);
            }
        }
        problem.refine_spectral(refine).map(Outcome::from)
    }
}

//! What a caller may choose about a reconstruction, and the sizes that each method takes.

use crate::seriation::contacts::DEFAULT_MIN_COVERAGE;
use crate::seriation::{self, Norm};
use crate::{Error, Result};

/// The most copies of one bin. Amplified oncogenes reach a few hundred.
pub const MAX_COPIES: usize = 1000;

/// An algorithm that orders the copies of bins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Annealing by swaps and segment moves, with the decay of contacts fitted from the data.
    #[default]
    Anneal,
    /// The paper's alternating projections, with the spectral order inside.
    Spectral,
    /// The paper's alternating projections, with η-Spectral inside.
    EtaSpectral,
    /// The paper's alternating projections, with UBI on the Huber loss inside.
    Ubi,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Anneal, Self::Spectral, Self::EtaSpectral, Self::Ubi];

    /// The name that `--method` takes.
    pub fn name(self) -> &'static str {
        self.inner().map_or("anneal", seriation::Method::name)
    }

    /// The most fragments, all copies counted, that the method takes.
    pub fn max_fragments(self) -> usize {
        // Annealing needs memory in their square, and the projections time in their cube.
        if self == Self::Anneal { 20_000 } else { 3000 }
    }

    /// The seriation inside the alternating projections.
    pub(super) fn inner(self) -> Option<seriation::Method> {
        match self {
            Self::Anneal => None,
            Self::Spectral => Some(seriation::Method::Spectral),
            Self::EtaSpectral => Some(seriation::Method::EtaSpectral),
            Self::Ubi => Some(seriation::Method::Ubi),
        }
    }

    /// Bytes at the peak, from the dense matrices that are alive then.
    fn memory(self, bins: usize, fragments: usize) -> usize {
        match self {
            Self::Anneal => 16 * fragments.pow(2) + 48 * bins.pow(2),
            _ => 128 * fragments.pow(2),
        }
    }

    /// Refuses a problem above the method's limit, or whose memory the system will not grant.
    pub(super) fn check_size(self, counts: &[usize]) -> Result<()> {
        const REMEDY: &str = "use larger bins, fewer --chromosomes or a lower --ploidy";
        let fragments: usize = counts.iter().sum();
        if fragments > self.max_fragments() {
            return Err(Error::Limit(format!(
                "{} bins have {fragments} copies in all, and the limit of method {} is {}; {REMEDY}",
                counts.len(),
                self.name(),
                self.max_fragments()
            )));
        }
        let bytes = self.memory(counts.len(), fragments);
        let mut trial = Vec::<u8>::new();
        // Without the black box, the optimiser may drop an allocation that is never used.
        std::hint::black_box(&mut trial).try_reserve_exact(bytes).map_err(|_| {
            Error::Limit(format!(
                "{fragments} copies of bins need about {} MB of memory, which is not available; {REMEDY}",
                bytes / 1_000_000
            ))
        })
    }
}

/// The settings of [`reconstruct`](super::reconstruct).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// The most rounds that it runs; by default 100 of projections, or 16 of annealing, fewer if
    /// the result stops improving.
    pub rounds: Option<usize>,
    /// A bin is set aside if its contacts a copy are below this share of the median.
    pub min_coverage: f64,
    /// The share of the cells that have the rearranged genome. The others have two copies of the
    /// reference. Below 1 it needs [`Method::Anneal`].
    pub purity: f64,
    /// For the projections: the norm in which the nearest strong-R matrix is taken.
    pub norm: Norm,
    /// For the projections: the most that S may hold at distance 0, 1, 2, ... The last bound holds
    /// for all greater distances too.
    pub bounds: Vec<f64>,
    /// For the projections: the bandwidth δ of the Huber loss; by default estimated in each round.
    pub delta: Option<usize>,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            rounds: None,
            min_coverage: DEFAULT_MIN_COVERAGE,
            purity: 1.0,
            norm: Norm::default(),
            bounds: Vec::new(),
            delta: None,
            seed: 0,
        }
    }
}

impl Options {
    /// The copies of each bin in normal cells, for each tumour cell.
    pub(super) fn normal_copies(&self) -> f64 {
        2.0 * (1.0 - self.purity) / self.purity
    }

    pub(crate) fn check(&self) -> Result<()> {
        let problem = if self.rounds == Some(0) {
            "--rounds is 0; give at least 1"
        } else if !(0.0..=1.0).contains(&self.min_coverage) {
            "--min-coverage is a share, from 0 to 1"
        } else if !(0.01..=1.0).contains(&self.purity) {
            "--purity is the share of tumour cells, from 0.01 to 1; give 60% as 0.6"
        } else if self.purity < 1.0 && self.method != Method::Anneal {
            "the alternating projections have no model of normal cells; leave out --method or --purity"
        } else if !self.bounds.iter().all(|&bound| bound >= 0.0) {
            "--bounds must be numbers from 0"
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem.into()))
    }
}

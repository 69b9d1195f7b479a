//! Flags for reading a matrix, which `seriate` and `duplications` share.

use std::path::PathBuf;

use crate::formats::contacts::{self, Contacts};
use crate::formats::matrix::{self, Format};
use crate::formats::table::quoted;
use crate::seriation::contacts::DEFAULT_MIN_COVERAGE;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct MatrixArgs {
    /// Triplets, a dense table, Matrix Market, bedGraph2, or a cooler's FILE[::GROUP]; `-` is stdin
    #[arg(value_name = "MATRIX")]
    pub(super) path: PathBuf,

    /// How a text matrix is written [default: told by its content]
    #[arg(long, value_name = "FORMAT", help_heading = "Input")]
    format: Option<Format>,

    /// Bin size to read from an .mcool file
    #[arg(long, value_name = "BP", help_heading = "Input")]
    resolution: Option<u64>,
}

impl MatrixArgs {
    /// The path without a cooler's `::group`.
    pub(super) fn file(&self) -> PathBuf {
        matrix::cool::split_uri(&self.path).map_or(&*self.path, |uri| uri.0).into()
    }

    pub(super) fn options(&self) -> matrix::Options {
        matrix::Options { format: self.format, resolution: self.resolution, ..Default::default() }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Hi-C bins")]
pub(super) struct BinArgs {
    /// Chromosome, start, end and id of each bin, as HiC-Pro's _abs.bed has them
    #[arg(long, value_name = "BED")]
    pub(super) bins: Option<PathBuf>,

    /// Use only these chromosomes [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    chromosomes: Vec<String>,

    /// Set aside bins with less than this share of the median coverage
    #[arg(long, value_name = "SHARE", default_value_t = DEFAULT_MIN_COVERAGE, value_parser = share)]
    pub(super) min_coverage: f64,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}

impl BinArgs {
    /// Whether any of the flags differs from its default.
    pub(super) fn is_given(&self) -> bool {
        self.bins.is_some()
            || !self.chromosomes.is_empty()
            || self.min_coverage != DEFAULT_MIN_COVERAGE
    }

    /// Reads the matrix as Hi-C contacts. The caller prints their warnings.
    pub(super) fn read(&self, matrix: &MatrixArgs) -> Result<Contacts> {
        let contacts = contacts::read(&matrix.path, self.bins.as_deref(), &matrix.options())?;
        if self.chromosomes.is_empty() {
            return Ok(contacts);
        }
        let regions = contacts.regions.as_ref().ok_or_else(|| {
            Error::Usage("--chromosomes needs the bins' coordinates; give --bins".into())
        })?;
        let is_known = |name: &&String| regions.iter().any(|region| region.chrom == **name);
        if let Some(name) = self.chromosomes.iter().find(|name| !is_known(name)) {
            return Err(Error::Data(format!(
                "no bin lies on {}; give --chromosomes names such as {}",
                quoted(name),
                quoted(&regions[0].chrom)
            )));
        }
        Ok(contacts.keeping(|region| self.chromosomes.contains(&region.chrom)))
    }
}

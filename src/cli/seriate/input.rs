//! The kinds of table that `seriate` takes, and their way to a similarity matrix.

use std::num::NonZero;

use clap::builder::TypedValueParser;

use crate::Result;
use crate::cli::matrices::{BinArgs, MatrixArgs};
use crate::formats::contacts::Region;
use crate::formats::matrix::{self, Values, features};
use crate::seriation::contacts::{self, DEFAULT_STRONGEST};
use crate::seriation::features::{Features, Metric};
use crate::seriation::{self, Similarity};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct KindArgs {
    /// The matrix holds distances, or is PHYLIP's: small values are near
    #[arg(long, group = "kind")]
    distances: bool,

    /// The matrix holds correlations, from -1 to 1
    #[arg(long, group = "kind")]
    correlations: bool,

    /// Rows are items and columns are counts or measurements; or rows of item, feature, amount
    #[arg(long, group = "kind", conflicts_with = "resolution")]
    features: bool,

    /// How rows are compared [default: jaccard for amounts with many zeros, else standardised]
    #[arg(long, value_name = "NAME")]
    #[arg(requires = "features", conflicts_with_all = ["distances", "correlations", "contacts"])]
    metric: Option<Metric>,

    /// The matrix holds raw Hi-C counts: balance them and keep each bin's strongest
    #[arg(long, group = "kind")]
    pub(super) contacts: bool,

    /// Contacts that each bin keeps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STRONGEST)]
    #[arg(requires = "contacts", conflicts_with_all = ["distances", "correlations", "features"])]
    #[arg(value_parser = str::parse::<NonZero<usize>>.map(NonZero::get))]
    strongest: usize,
}

/// A matrix, and what is known about its items.
pub(super) struct Items {
    pub(super) labels: Vec<String>,
    pub(super) similarity: Similarity,
    /// Whether most pairs had a value, which may have become a similarity of zero.
    pub(super) is_full: bool,
    pub(super) regions: Option<Vec<Region>>,
    /// Hi-C bins with too few contacts to be ordered.
    pub(super) empty: Vec<usize>,
    pub(super) table: Option<Table>,
    pub(super) warnings: Vec<String>,
}

/// The features that the similarities came from.
pub(super) struct Table {
    pub(super) columns: Vec<String>,
    pub(super) features: Features,
    pub(super) metric: Metric,
}

impl Items {
    fn new(labels: Vec<String>, similarity: Similarity, warnings: Vec<String>) -> Self {
        let empty = Vec::new();
        Self { labels, similarity, is_full: false, regions: None, empty, table: None, warnings }
    }
}

impl KindArgs {
    pub(super) fn read(&self, file: &MatrixArgs, bins: &BinArgs) -> Result<Items> {
        match self {
            Self { contacts: true, .. } => self.read_contacts(file, bins),
            Self { features: true, .. } => self.read_features(file),
            Self { distances: true, .. } => read_matrix(file, Values::Distances),
            Self { correlations: true, .. } => read_matrix(file, Values::Correlations),
            _ => read_matrix(file, Values::Similarities),
        }
    }

    fn read_features(&self, file: &MatrixArgs) -> Result<Items> {
        let features::FeatureTable { items, columns, features, warnings } =
            features::read(&file.path, &file.options())?;
        let metric = self.metric.unwrap_or_else(|| features.metric());
        let items = Items::new(items, features.similarity(metric)?, warnings);
        Ok(Items { is_full: true, table: Some(Table { columns, features, metric }), ..items })
    }

    fn read_contacts(&self, file: &MatrixArgs, bins: &BinArgs) -> Result<Items> {
        let read = bins.read(file)?;
        let len = read.matrix.labels.len();
        let contacts::Prepared { similarity, empty } =
            contacts::prepare(len, read.matrix.triplets(), bins.min_coverage, self.strongest)?;
        let mut warnings = read.warnings;
        if !empty.is_empty() {
            warnings.push(format!(
                "{} of {len} bins have too few contacts (see --min-coverage), and are each a \
                 component of their own",
                empty.len()
            ));
        }
        Ok(Items {
            regions: read.regions,
            empty,
            ..Items::new(read.matrix.labels, similarity, warnings)
        })
    }
}

fn read_matrix(file: &MatrixArgs, values: Values) -> Result<Items> {
    let mut matrix = matrix::read(&file.path, &matrix::Options { values, ..file.options() })?;
    let was_full = matrix.is_full();
    matrix.convert(values);
    let similarity = matrix.similarity()?;
    let is_full = was_full || seriation::is_dense(&similarity);
    Ok(Items { is_full, ..Items::new(matrix.labels, similarity, matrix.warnings) })
}

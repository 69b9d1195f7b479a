//! The true genome that a run is scored against.

use std::path::Path;

use crate::duplications::Reconstruction;
use crate::duplications::square::Square;
use crate::duplications::truth::{Scores, score};
use crate::formats::contacts::chains;
use crate::formats::table::quoted;
use crate::formats::{input, matrix};
use crate::{Error, Result};

/// The true chains and S, without the bins that are set aside.
pub(super) struct Truth {
    chains: Vec<Vec<usize>>,
    similarity: Option<Square<f64>>,
}

impl Truth {
    /// Checks that the truth holds each of the `kept` bins as often as its count.
    pub(super) fn read(
        path: &Path,
        similarity: Option<&Path>,
        labels: &[String],
        counts: &[usize],
        kept: &[usize],
    ) -> Result<Self> {
        let mut chains = chains::read(input::open(path)?, labels)?;
        let order = chains.concat();
        let mut seen = vec![0; labels.len()];
        order.iter().for_each(|&bin| seen[bin] += 1);
        if let Some(&bin) = kept.iter().find(|&&bin| seen[bin] != counts[bin]) {
            let message = format!(
                "the bin {} is here {} times and its count is {}; scores need the true --counts",
                quoted(&labels[bin]),
                seen[bin],
                counts[bin]
            );
            return Err(Error::in_file(input::name_of(path), message));
        }
        let is_kept = |bin: &usize| kept.binary_search(bin).is_ok();
        chains.iter_mut().for_each(|chain| chain.retain(is_kept));
        let positions: Vec<_> = (0..order.len()).filter(|&k| is_kept(&order[k])).collect();
        let similarity = similarity.map(|path| read_similarity(path, order.len(), &positions));
        Ok(Self { chains, similarity: similarity.transpose()? })
    }

    pub(super) fn score(&self, found: &Reconstruction) -> Scores {
        score(&found.chains, &self.chains, self.similarity.as_ref().map(|s| (&found.fitted, s)))
    }
}

/// The part at `positions` of a matrix over `len` fragments.
fn read_similarity(path: &Path, len: usize, positions: &[usize]) -> Result<Square<f64>> {
    let matrix = matrix::read(path, &matrix::Options::default())?;
    if matrix.labels.len() != len || matrix.entries.is_empty() {
        let message = format!(
            "the matrix has {} items and {} entries; the true S has an item for each of the \
             truth's {len} rows",
            matrix.labels.len(),
            matrix.entries.len()
        );
        return Err(Error::in_file(input::name_of(path), message));
    }
    let mut similarity = Square::zeros(positions.len());
    for (k, l, value) in matrix.triplets() {
        if let (Ok(k), Ok(l)) = (positions.binary_search(&k), positions.binary_search(&l)) {
            similarity.set(k, l, value);
        }
    }
    Ok(similarity)
}

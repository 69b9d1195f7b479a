//! The observed contacts.

use std::ops::Range;

use super::problem::Problem;
use super::reference::Reference;
use super::square::Square;
use crate::seriation::Similarity;
use crate::seriation::contacts::{coverage, positive_median};
use crate::{Error, Result};

/// Contacts between the bins `0..len` of a reference: symmetric, and never negative.
#[derive(Debug, Clone, PartialEq)]
pub struct ContactMatrix {
    pub(super) pairs: Similarity,
    diagonal: Vec<f64>,
    reference: Option<Reference>,
}

impl ContactMatrix {
    /// Builds the matrix of `len` bins from `(bin, bin, contacts)` in any order.
    ///
    /// A pair may come from either triangle, and may repeat with the same value. The diagonal may
    /// be left out.
    ///
    /// # Errors
    ///
    /// Those of [`Similarity::from_entries`].
    pub fn from_entries(
        len: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let mut own = Vec::new();
        let entries = entries
            .into_iter()
            .inspect(|&(i, j, value)| own.extend((i == j).then_some((i, value))));
        let pairs = Similarity::from_entries(len, entries)?;
        let mut diagonal = vec![0.0; len];
        own.into_iter().for_each(|(bin, value)| diagonal[bin] = value.max(diagonal[bin]));
        Ok(Self { pairs, diagonal, reference: None })
    }

    /// Gives each bin its chromosome and bases. Bins must be in the reference's order.
    ///
    /// With them, chromosomes are kept apart unless contacts join them, and junctions are found.
    ///
    /// # Errors
    ///
    /// There is not one region a bin.
    pub fn with_regions<C: PartialEq>(self, regions: &[(C, Range<u64>)]) -> Result<Self> {
        if regions.len() != self.len() {
            let (regions, bins) = (regions.len(), self.len());
            return Err(Error::Data(format!("there are {regions} regions for {bins} bins")));
        }
        Ok(Self { reference: Some(Reference::new(regions)), ..self })
    }

    /// The number of bins.
    pub fn len(&self) -> usize {
        self.diagonal.len()
    }

    /// Whether there are no bins.
    pub fn is_empty(&self) -> bool {
        self.diagonal.is_empty()
    }

    /// Each `wanted` bin's contacts with the other wanted bins.
    pub(super) fn coverage(&self, wanted: impl Fn(usize) -> bool) -> Vec<f64> {
        coverage(self.len(), self.pairs.entries().filter(|&(i, j, _)| wanted(i) && wanted(j)))
    }

    /// Whether `bins` are numbered along the reference: then a bin's contacts with the next one
    /// are usually among its strongest.
    pub(super) fn follows_reference(&self, bins: &[usize]) -> bool {
        const STRONGEST_SHARE: f64 = 0.5;
        let is_strong = |pair: &&[usize]| {
            let values = || self.pairs.neighbours(pair[0]).map(|(_, value)| value);
            let next = self.pairs.get(pair[0], pair[1]);
            next >= STRONGEST_SHARE * values().fold(0.0, f64::max)
                && next >= positive_median(values())
        };
        2 * bins.windows(2).filter(is_strong).count() > bins.len()
    }

    /// The reference of the `kept` bins, if they have regions and contacts fall along it. With normal
    /// cells, bins without regions are taken for one chromosome.
    pub(super) fn reference(
        &self,
        kept: &[usize],
        normal_copies: f64,
    ) -> Result<Option<Reference>> {
        /// Neighbours have tens of times the mean contacts, even where those are too thin for
        /// `follows_reference`.
        const LEAST_ENRICHMENT: f64 = 3.0;
        let is_enriched = || {
            let next: f64 = kept.windows(2).map(|pair| self.pairs.get(pair[0], pair[1])).sum();
            let all: f64 = self.pairs.entries().map(|entry| entry.2).sum();
            next * kept.len() as f64 > LEAST_ENRICHMENT * 2.0 * all
        };
        match &self.reference {
            Some(known) if self.follows_reference(kept) || is_enriched() => Ok(Some(known.of(kept))),
            _ if normal_copies == 0.0 => Ok(None),
            None if self.follows_reference(kept) => Ok(Some(Reference::plain(self.len()).of(kept))),
            _ => Err(Error::Data(
                "contacts do not fall along the order of the bins, so those of normal cells cannot \
                 be told; give the matrix's own --bins, or leave out --purity"
                    .into(),
            )),
        }
    }

    /// The problem on the `kept` bins, and the factor that its contacts were divided by.
    pub(super) fn problem(&self, kept: &[usize], counts: Vec<usize>) -> Result<(Problem, f64)> {
        let mut places = vec![None; self.len()];
        kept.iter().enumerate().for_each(|(place, &bin)| places[bin] = Some(place));
        let entries = || {
            self.pairs.entries().filter_map(|(i, j, value)| Some((places[i]?, places[j]?, value)))
        };
        let scale = entries().map(|(_, _, value)| value).fold(0.0, f64::max);
        if scale == 0.0 {
            let message = "no two bins with copies are in contact, so nothing tells their order";
            return Err(Error::Data(message.into()));
        }
        let mut contacts = Square::zeros(kept.len());
        entries().for_each(|(i, j, value)| contacts.set(i, j, value / scale));
        for (place, &bin) in kept.iter().enumerate() {
            contacts[place][place] = (self.diagonal[bin] / scale).min(f32::MAX.into());
        }
        let has_diagonal = kept.iter().any(|&bin| self.diagonal[bin] > 0.0);
        let follows_reference = self.follows_reference(kept);
        Ok((Problem { has_diagonal, follows_reference, ..Problem::new(contacts, counts) }, scale))
    }
}

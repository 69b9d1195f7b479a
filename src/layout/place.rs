//! Placing the reads that are on no chain, by the vote of their overlaps.

use rayon::prelude::*;

use super::UnplacedReason;
use super::spot::{Atlas, Spot};
use super::vote::{Ballot, Site};
use crate::overlap::{Geometry, ReadId, Reads};

/// Votes after the first, in which reads placed by vote have a say too. They place the reads whose
/// overlaps with the chains were missed, or dropped at great depth.
const FURTHER_ROUNDS: usize = 2;

/// A read's place, with the part of it that is used as the spot's span.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub(super) spot: Spot,
    pub(super) confidence: f32,
}

pub(super) type Outcome = Result<Place, UnplacedReason>;

/// Every read's place, or why it has none.
pub(super) fn place_reads(reads: &Reads, atlas: &Atlas, geometry: &Geometry) -> Vec<Outcome> {
    let voter = Voter { reads, atlas, geometry };
    let first =
        |ballot: &mut Ballot, read| voter.place(ReadId(read), ballot, |other| atlas.spot(other));
    let mut outcomes: Vec<_> =
        (0..reads.len() as u32).into_par_iter().map_init(Ballot::default, first).collect();
    for _ in 0..FURTHER_ROUNDS {
        let waiting: Vec<_> = reads.ids().filter(|read| outcomes[read.index()].is_err()).collect();
        let placed = |other: ReadId| outcomes[other.index()].as_ref().ok().map(|place| &place.spot);
        let again = |ballot: &mut Ballot, &read| voter.place(read, ballot, placed);
        let found: Vec<_> = waiting.par_iter().map_init(Ballot::default, again).collect();
        waiting.iter().zip(found).for_each(|(read, outcome)| outcomes[read.index()] = outcome);
    }
    outcomes
}

struct Voter<'a> {
    reads: &'a Reads,
    atlas: &'a Atlas,
    geometry: &'a Geometry,
}

impl Voter<'_> {
    fn place<'s>(
        &self,
        read: ReadId,
        ballot: &mut Ballot,
        spot_of: impl Fn(ReadId) -> Option<&'s Spot>,
    ) -> Outcome {
        if let Some(&spot) = self.atlas.spot(read) {
            let spot = self.on_chain(spot).ok_or(UnplacedReason::NoFit)?;
            return Ok(Place { spot, confidence: 1.0 });
        }
        ballot.clear();
        let mut has_overlap = false;
        self.geometry.index.of(read).for_each(|overlap| {
            has_overlap |= overlap.b != read;
            if let Some(spot) = spot_of(overlap.b) {
                ballot.cast(&overlap, spot, self.geometry);
            }
        });
        let sites = ballot.count(&self.atlas.extents, self.geometry);
        let Some(best) = self.best(sites) else {
            return Err(match (has_overlap, self.geometry.is_solid(read)) {
                (false, _) => UnplacedReason::NoOverlap,
                (true, false) => UnplacedReason::LowCoverage,
                (true, true) => UnplacedReason::Isolated,
            });
        };
        let spot = self.used_part(read, best).ok_or(UnplacedReason::NoFit)?;
        Ok(Place { spot, confidence: self.confidence(best, sites) })
    }

    /// Of the places that account for about as much of the read, the one with the most matches:
    /// where an alignment ends is noise, while matches tell diverged copies apart.
    fn best<'s>(&self, sites: &'s [Site]) -> Option<&'s Site> {
        let most = sites.first()?.covered();
        let level = sites.iter().take_while(|site| site.covered() + self.slack() / 2 >= most);
        level.min_by_key(|site| (site.is_foreign(), !site.matches))
    }

    fn slack(&self) -> u32 {
        self.geometry.thresholds.end_slack
    }

    /// The share of the read that its place accounts for, scaled down to zero as another place
    /// accounts for as much.
    fn confidence(&self, best: &Site, sites: &[Site]) -> f32 {
        let rival = sites.iter().find(|site| !std::ptr::eq(*site, best)).map_or(0, Site::covered);
        let lead = best.covered().saturating_sub(rival) as f32;
        let clear_lead = (2 * self.slack()).min(best.covered()).max(1) as f32;
        (lead / clear_lead).min(1.0) * best.covered() as f32 / best.spot.span.len().max(1) as f32
    }

    /// The aligned part of the read that lies on the chain, unless that is too little of it.
    fn used_part(&self, read: ReadId, site: &Site) -> Option<Spot> {
        let trimmed = self.geometry.trimmed(read);
        let whole = site.spot.span.len();
        let fits = 2 * site.covered() >= whole
            && (!site.is_foreign() || 10 * site.covered() >= 8 * whole)
            && (!trimmed.solid.is_empty() || 8 * site.covered() >= self.reads.length(read));
        let span = site.aligned.intersection(trimmed.loose);
        let (start, end) = site.spot.locate(span);
        self.on_chain(Spot { span, start, end, ..site.spot }).filter(|_| fits)
    }

    fn on_chain(&self, spot: Spot) -> Option<Spot> {
        self.atlas.extents[spot.chain].clip(spot)
    }
}

//! Placing the reads that are on no chain, by the vote of their overlaps.

use rayon::prelude::*;

use super::UnplacedReason;
use super::spot::{Atlas, Spot};
use super::vote::{Ballot, Site};
use crate::machine::bit_set::BitSet;
use crate::machine::cache::prefetch_whole;
use crate::overlap::{Accuracy, Geometry, Overlap, ReadId, Reads, Span};

/// Votes after the first, in which reads placed by vote have a say too. They place the reads whose
/// overlaps with the chains were missed or dropped at great depth, and sort the reads of a repeat
/// among its copies.
const FURTHER_ROUNDS: usize = 2;

/// A read that is placed with less confidence than this is voted on again.
const SETTLED: f32 = 0.75;

/// Between identical copies of a repeat, chance makes one match about this much better.
const CLEARLY_BETTER: f64 = 1.03;

/// Reads that a thread takes at a time.
const BATCH: usize = 64;

/// A read's place, with the part of it that is used as the spot's span.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub(super) spot: Spot,
    pub(super) confidence: f32,
    /// Whether another place accounts for about as much of the read.
    pub(super) contested: bool,
}

impl Place {
    pub(super) fn certain(spot: Spot) -> Self {
        Self { spot, confidence: 1.0, contested: false }
    }
}

pub(super) type Outcome = Result<Place, UnplacedReason>;

/// Every read's place, or why it has none.
pub(super) fn place_reads(reads: &Reads, atlas: &Atlas, geometry: &Geometry) -> Vec<Outcome> {
    let voter = Voter { reads, atlas, geometry, accuracy: Accuracy::new(geometry) };
    let all: Vec<_> = reads.ids().collect();
    let mut outcomes = voter.place_each(&all, |other| atlas.spot(other));
    for round in 0..FURTHER_ROUNDS {
        let is_open = |read: &ReadId| match outcomes[read.index()] {
            Ok(place) => round == 0 && place.confidence < SETTLED,
            Err(reason) => round == 0 || reason != UnplacedReason::Ambiguous,
        };
        let open: Vec<_> = reads.ids().filter(is_open).collect();
        // Were contested reads to vote, chance would draw them all to one copy.
        let placed = |other: ReadId| {
            let place = outcomes[other.index()].as_ref().ok()?;
            (!place.contested).then_some(&place.spot)
        };
        let found = voter.place_each(&open, placed);
        open.iter().zip(found).for_each(|(read, outcome)| outcomes[read.index()] = outcome);
    }
    outcomes
}

struct Voter<'a> {
    reads: &'a Reads,
    atlas: &'a Atlas,
    geometry: &'a Geometry,
    accuracy: Accuracy<'a>,
}

impl Voter<'_> {
    /// The voters are the reads that `spot_of` has a spot for.
    fn place_each<'s>(
        &self,
        reads: &[ReadId],
        spot_of: impl Fn(ReadId) -> Option<&'s Spot> + Copy + Sync,
    ) -> Vec<Outcome> {
        let voters = self.reads.ids().filter(|&read| spot_of(read).is_some());
        let voters = BitSet::new(self.reads.len(), voters);
        let mut outcomes = vec![Err(UnplacedReason::NoOverlap); reads.len()];
        let batches = reads.par_chunks(BATCH).zip(outcomes.par_chunks_mut(BATCH));
        batches.for_each_init(Ballot::default, |ballot, (reads, outcomes)| {
            let mut at = 0;
            self.geometry.index.fetch_each(
                reads,
                |other| voters.contains(other),
                |other| {
                    self.geometry.prefetch(other);
                    self.atlas.prefetch(other);
                },
                |read, overlaps| {
                    outcomes[at] = self.place(read, overlaps, ballot, spot_of);
                    at += 1;
                },
            );
        });
        outcomes
    }

    fn place<'s>(
        &self,
        read: ReadId,
        overlaps: &[Overlap],
        ballot: &mut Ballot,
        spot_of: impl Fn(ReadId) -> Option<&'s Spot>,
    ) -> Outcome {
        if let Some(&spot) = self.atlas.spot(read) {
            return self.on_chain(spot).map(Place::certain);
        }
        let votes = || {
            let others = overlaps.iter().filter(|overlap| overlap.b != read);
            others.filter_map(|&overlap| Some((overlap, spot_of(overlap.b)?)))
        };
        ballot.clear();
        // An alignment within one twice as long can neither move nor rival the read's place.
        let longest = votes()
            .inspect(|(_, spot)| prefetch_whole(*spot))
            .map(|(overlap, _)| overlap.on_a)
            .max_by_key(|span| span.len())
            .unwrap_or_default();
        let tells = |span: Span| {
            2 * span.len() > longest.len()
                || span.hull(longest).len() > longest.len() + self.geometry.thresholds.fuzz()
        };
        for (overlap, spot) in votes().filter(|(overlap, _)| tells(overlap.on_a)) {
            ballot.cast(&overlap, spot, self.geometry);
        }
        let sites = ballot.count(&self.atlas.extents, self.geometry);
        let contenders = self.contenders(sites);
        let best = match contenders {
            [] => return Err(self.why_no_site(read)),
            [only] => only,
            // Where a contig ends in a repeat, that end stands for all of the copies. Gathering
            // their reads at one site keeps the outermost reads of each end its own.
            [first, ..]
                if contenders.iter().any(|site| self.atlas.is_under_end_read(&site.spot)) =>
            {
                contenders.iter().max_by_key(|site| self.atlas.margin(&site.spot)).unwrap_or(first)
            }
            _ => favourite(
                contenders.iter().map(|site| (self.fidelity(site, votes()), site)).collect(),
            )?,
        };
        let spot = self.used_part(read, best)?;
        Ok(Place {
            spot,
            confidence: self.confidence(best, sites),
            contested: contenders.len() > 1,
        })
    }

    fn why_no_site(&self, read: ReadId) -> UnplacedReason {
        if self.geometry.index.between(read, |other| other != read).next().is_none() {
            UnplacedReason::NoOverlap
        } else if self.geometry.is_solid(read) {
            UnplacedReason::Isolated
        } else {
            UnplacedReason::LowCoverage
        }
    }

    /// The leading sites, among which where the alignments end is mere noise.
    fn contenders<'s>(&self, sites: &'s [Site]) -> &'s [Site] {
        let slack = self.geometry.thresholds.end_slack;
        let level = |site: &Site| {
            site.covered() + slack >= sites[0].covered()
                && site.is_foreign() == sites[0].is_foreign()
        };
        &sites[..sites.iter().take_while(|site| level(site)).count()]
    }

    /// How well the read matches the reads at a site, for their accuracy. Copies of a repeat that
    /// have diverged share fewer seeds.
    fn fidelity<'s>(&self, site: &Site, votes: impl Iterator<Item = (Overlap, &'s Spot)>) -> f64 {
        let (mut found, mut expected) = (0.0, 0.0);
        for (overlap, spot) in votes.filter(|(_, spot)| spot.chain == site.spot.chain) {
            let vote = spot.follow(&overlap.mirrored(), site.spot.span);
            if site.offset_of(&vote, &self.atlas.extents, self.geometry).is_some() {
                // Alignments of the whole read are the ones that can be compared between sites.
                let weight =
                    (f64::from(overlap.on_a.len()) / f64::from(site.aligned.len())).powi(4);
                found += weight * f64::from(overlap.matches());
                expected += weight
                    * f64::from(site.aligned.len().min(overlap.on_a.len()))
                    * self.accuracy.of(overlap.b);
            }
        }
        found / f64::max(expected, f64::MIN_POSITIVE)
    }

    /// The share of the read that its place accounts for, scaled down to zero as another place
    /// accounts for as much.
    fn confidence(&self, best: &Site, sites: &[Site]) -> f32 {
        let rivals = sites.iter().filter(|site| !std::ptr::eq(*site, best));
        let lead = best.covered().saturating_sub(rivals.map(Site::covered).max().unwrap_or(0));
        let clear_lead = (3 * self.geometry.thresholds.end_slack).min(best.covered()).max(1);
        (lead as f32 / clear_lead as f32).min(1.0) * best.covered() as f32
            / best.spot.span.len().max(1) as f32
    }

    /// The aligned part of the read that lies on the chain, unless that is too little of it.
    fn used_part(&self, read: ReadId, site: &Site) -> Result<Spot, UnplacedReason> {
        let trimmed = self.geometry.trimmed(read);
        let (covered, whole) = (u64::from(site.covered()), u64::from(site.spot.span.len()));
        let tenths_needed = if site.is_foreign() { 8 } else { 3 };
        let is_scrap = trimmed.solid.is_empty() && 8 * covered < u64::from(self.reads.length(read));
        if is_scrap || 10 * covered < tenths_needed * whole {
            return Err(UnplacedReason::NoFit);
        }
        self.on_chain(site.spot.over(site.aligned.intersection(trimmed.loose)))
    }

    /// Fits a spot to its chain. Many reads stop at the very end of a linear molecule, so those
    /// that come closer to it than alignments can tell are taken to reach it.
    fn on_chain(&self, spot: Spot) -> Result<Spot, UnplacedReason> {
        let extent = self.atlas.extents[spot.chain];
        let spot = extent.clip(spot).ok_or(UnplacedReason::NoFit)?;
        let near = i64::from(self.geometry.thresholds.fuzz().min(spot.span.len() / 20));
        let snap = |position: i64, end: i64| {
            if !extent.circular && (position - end).abs() <= near { end } else { position }
        };
        Ok(Spot { start: snap(spot.start, 0), end: snap(spot.end, extent.length), ..spot })
    }
}

/// The site that matches best, unless one on another contig does about as well: a guess between
/// copies on one contig costs little, but one between replicons would mix their reads.
fn favourite(mut scored: Vec<(f64, &Site)>) -> Result<&Site, UnplacedReason> {
    scored.sort_by(|one, other| other.0.total_cmp(&one.0));
    let (best, site) = scored[0];
    let is_rival = |&(score, other): &(f64, &Site)| {
        other.spot.chain != site.spot.chain && best <= score * CLEARLY_BETTER
    };
    if scored.iter().any(is_rival) { Err(UnplacedReason::Ambiguous) } else { Ok(site) }
}

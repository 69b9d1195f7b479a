//! Placing the reads that are on no path, by the vote of their overlaps.

use rayon::prelude::*;

use super::vote::{Ballot, Site};
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::layout::{ContigEnd, UnplacedReason};
use crate::machine::bit_set::BitSet;
use crate::overlap::{Geometry, Overlap, ReadId, Side, Span};

/// Votes after the first, in which reads placed by vote have a say too. They place the reads whose
/// overlaps with the paths were missed or dropped at great depth, and sort the reads of a repeat
/// among its copies.
const FURTHER_ROUNDS: usize = 2;

/// A read that is placed with less confidence than this is voted on again.
const SETTLED: f32 = 0.75;

/// Between identical copies of a repeat, chance makes one match about this much better.
const CLEARLY_BETTER: f64 = 1.03;

/// What is left of the confidence of a read that matches its place badly.
const MISMATCHED: f32 = 0.25;

/// Reads that a thread takes at a time.
const BATCH: usize = 64;

/// A read's place, with the part of it that is used as the position's span.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub(crate) position: Position,
    pub(crate) confidence: f32,
    /// How many places account for about as much of the read, this one included.
    pub(crate) contenders: u16,
    /// Whether it matches the reads there clearly worse than its accuracy predicts.
    pub(crate) is_mismatched: bool,
}

impl Place {
    pub(crate) fn certain(position: Position) -> Self {
        Self { position, confidence: 1.0, contenders: 1, is_mismatched: false }
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.confidence >= SETTLED
    }
}

pub(crate) type Outcome = Result<Place, UnplacedReason>;

/// What speaks for a path where a read fits several alike.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Prior {
    pub(crate) depth: f32,
    pub(crate) is_alternate: bool,
    /// Whether it stands for several copies.
    pub(crate) is_repeat: bool,
    pub(crate) ends: [ContigEnd; 2],
}

/// Places each read whose outcome is not `known` yet, or says why there is none. Without
/// `priors`, the reads that fit several places alike are shared out among them.
pub(crate) fn place_reads(
    known: Vec<Option<Outcome>>,
    coordinates: &Coordinates,
    priors: Option<&[Prior]>,
    geometry: &Geometry,
) -> Vec<Outcome> {
    let voter = Voter { coordinates, priors, geometry };
    let mut open: Vec<_> = geometry.reads().filter(|read| known[read.index()].is_none()).collect();
    let outcomes = known.into_iter().map(|it| it.unwrap_or(Err(UnplacedReason::NoOverlap)));
    let mut outcomes: Vec<_> = outcomes.collect();
    let on_path = |other| coordinates.position(other);
    // In parts, so that no second table of all reads is needed.
    for part in open.chunks(1 << 14) {
        let found = voter.place_each(part, &coordinates.members, on_path);
        part.iter().zip(found).for_each(|(read, outcome)| outcomes[read.index()] = outcome);
    }
    for round in 0..FURTHER_ROUNDS {
        let is_open = |read: &ReadId| match outcomes[read.index()] {
            Ok(place) => round == 0 && !place.is_settled() && priors.is_some(),
            Err(reason) => round == 0 || reason != UnplacedReason::Ambiguous,
        };
        open.retain(is_open);
        if open.is_empty() {
            break;
        }
        // Were contested reads to vote, chance would draw them all to one copy, unless they are
        // shared out. A place that they help to is no sure one.
        let shares_out = priors.is_none() && round + 1 == FURTHER_ROUNDS;
        let placed = |other: ReadId| {
            let place = outcomes[other.index()].as_ref().ok()?;
            (place.contenders == 1 || shares_out).then_some(&place.position)
        };
        let voters = BitSet::new(
            geometry.read_count(),
            geometry.reads().filter(|&read| placed(read).is_some()),
        );
        let found = voter.place_each(&open, &voters, placed);
        let doubted = |place| if shares_out { Place { confidence: 0.0, ..place } } else { place };
        open.iter().zip(found).for_each(|(read, it)| outcomes[read.index()] = it.map(doubted));
    }
    outcomes
}

struct Voter<'a> {
    coordinates: &'a Coordinates,
    geometry: &'a Geometry,
    priors: Option<&'a [Prior]>,
}

impl Voter<'_> {
    /// The `voters` are the reads that `position_of` has a position for.
    fn place_each<'s>(
        &'s self,
        reads: &[ReadId],
        voters: &BitSet,
        position_of: impl Fn(ReadId) -> Option<&'s Position> + Copy + Sync,
    ) -> Vec<Outcome> {
        let mut outcomes = vec![Err(UnplacedReason::NoOverlap); reads.len()];
        let batches = reads.par_chunks(BATCH).zip(outcomes.par_chunks_mut(BATCH));
        batches.for_each_init(Default::default, |room, (reads, outcomes)| {
            self.geometry.index.fetch_each(
                reads,
                |other| voters.contains(other),
                |at, overlaps| outcomes[at] = self.place(reads[at], overlaps, room, position_of),
            );
        });
        outcomes
    }

    fn place<'s>(
        &'s self,
        read: ReadId,
        overlaps: &[Overlap],
        (ballot, votes): &mut (Ballot, Vec<(Overlap, &'s Position)>),
        position_of: impl Fn(ReadId) -> Option<&'s Position>,
    ) -> Outcome {
        if let Some(&position) = self.coordinates.position(read) {
            let place = self.on_path(position).map(Place::certain)?;
            let is_copied = !self.coordinates.copies(read).is_empty();
            return Ok(Place { confidence: if is_copied { 0.0 } else { 1.0 }, ..place });
        }
        votes.clear();
        for &overlap in overlaps.iter().filter(|overlap| overlap.b != read) {
            votes.extend(position_of(overlap.b).map(|position| (overlap, position)));
            votes.extend(self.coordinates.copies(overlap.b).iter().map(|copy| (overlap, copy)));
        }
        let votes = || votes.iter().copied();
        ballot.clear();
        // An alignment within one twice as long can neither move nor rival the read's place.
        let longest = votes()
            .map(|(overlap, _)| overlap.on_a)
            .max_by_key(|span| span.len())
            .unwrap_or_default();
        let tells = |span: Span| {
            2 * span.len() > longest.len()
                || span.hull(longest).len() > longest.len() + self.geometry.thresholds.fuzz()
        };
        for (overlap, position) in votes().filter(|(overlap, _)| tells(overlap.on_a)) {
            ballot.cast(&overlap, position, self.geometry);
        }
        let sites = ballot.count(&self.coordinates.extents, self.geometry);
        let contenders = self.contenders(sites);
        let best = match contenders {
            [] => return Err(self.why_no_site(read)),
            [only] => only,
            _ => {
                let fidelities = contenders.iter().map(|site| (self.fidelity(site, votes()), site));
                let is_copied = votes().any(|(overlap, _)| {
                    overlap.on_a == longest && !self.coordinates.copies(overlap.b).is_empty()
                });
                self.favourite(fidelities.collect(), read, is_copied)?
            }
        };
        // The other copies may have no contig that reaches so far into the repeat.
        let mut whole = votes().filter(|(overlap, _)| overlap.on_a == longest);
        if contenders.len() == 1
            && self.is_in_open_end(best)
            && whole.all(|(it, _)| self.geometry.is_confined(&it))
        {
            return Err(UnplacedReason::Ambiguous);
        }
        let is_mismatched = best.is_outmatched();
        Ok(Place {
            position: self.used_part(read, best)?,
            confidence: self.confidence(best, sites) * if is_mismatched { MISMATCHED } else { 1.0 },
            contenders: contenders.len().try_into().unwrap_or(u16::MAX),
            is_mismatched,
        })
    }

    /// Of sites that account for as much of a read, the one that it most likely comes from. The read
    /// `is_copied` if it lies in a repeat that is laid out several times.
    fn favourite<'s>(
        &self,
        mut scored: Vec<(f64, &'s Site)>,
        read: ReadId,
        is_copied: bool,
    ) -> Result<&'s Site, UnplacedReason> {
        scored.sort_by(|one, other| other.0.total_cmp(&one.0));
        // A few reads of another copy at the very end of a contig would pass for its last block.
        let is_outermost = self.coordinates.is_under_end_read(&scored[0].1.position);
        let bases = scored[0].1.covered() as f32;
        let noise = self.geometry.identity.accuracy.relative_error(bases);
        let least = scored[0].0
            / CLEARLY_BETTER.max(if is_outermost { f64::from(1.0 + 3.0 * noise) } else { 0.0 });
        let mut sites: Vec<_> = scored.iter().filter(|it| it.0 >= least).map(|it| it.1).collect();
        let shared_out = |mut sites: Vec<&'s Site>| {
            sites.sort_by_key(|site| (site.position.path, site.position.start));
            // By the read itself, so that other reads' coming and going moves none.
            let Span { start, end } = self.geometry.span(read);
            Ok(sites[(start + end) as usize % sites.len()])
        };
        let Some(priors) = self.priors else { return shared_out(sites) };
        let prior = |site: &Site| priors[site.position.path];
        if sites.iter().any(|site| !prior(site).is_alternate) {
            sites.retain(|site| !prior(site).is_alternate);
        }
        let keep_deep = |sites: &mut Vec<&Site>| {
            let deepest = sites.iter().map(|site| prior(site).depth).fold(0.0, f32::max);
            sites.retain(|site| 2.0 * prior(site).depth >= deepest);
        };
        // Molecules that end alike each have all of that stretch, as if it had been copied.
        let at_molecule_end = |site: &&Site| self.nearer_end(site) == Some(ContigEnd::MoleculeEnd);
        let is_near_end = |site: &&Site| self.coordinates.is_under_end_read(&site.position);
        let ends_alike = sites.iter().any(is_near_end)
            && sites.iter().filter(|it| is_near_end(it)).all(at_molecule_end);
        if is_copied || ends_alike {
            keep_deep(&mut sites);
            return shared_out(sites);
        }
        // A contig of a repeat stands for all of its copies. Where there is none, a contig that ends
        // in one does, beyond its last read: under that, the reads must be of its own copy.
        if sites.iter().any(|site| prior(site).is_repeat) {
            sites.retain(|site| prior(site).is_repeat);
        }
        if sites.iter().any(is_near_end) {
            let margin = |site: &&&Site| self.coordinates.margin(&site.position);
            let farthest = *sites.iter().max_by_key(margin).unwrap_or(&sites[0]);
            let is_shared = sites.iter().any(|site| site.position.path != farthest.position.path);
            let is_own = prior(farthest).is_repeat || !is_shared || !is_near_end(&farthest);
            return if is_own { Ok(farthest) } else { Err(UnplacedReason::Ambiguous) };
        }
        // A guess between copies on one contig costs little, but one between replicons would mix
        // their reads.
        keep_deep(&mut sites);
        let is_one_contig = sites.iter().all(|site| site.position.path == sites[0].position.path);
        if is_one_contig { Ok(sites[0]) } else { Err(UnplacedReason::Ambiguous) }
    }

    /// Why its path stops at the end that a site lies nearer to.
    fn nearer_end(&self, site: &Site) -> Option<ContigEnd> {
        let shortfall = |side| self.coordinates.shortfall(side, &site.position);
        let end = usize::from(shortfall(Side::Right) < shortfall(Side::Left));
        Some(self.priors?[site.position.path].ends[end])
    }

    /// Whether a site lies where a contig of one copy runs out in a repeat.
    fn is_in_open_end(&self, site: &Site) -> bool {
        self.nearer_end(site) == Some(ContigEnd::Repeat)
            && self.priors.is_some_and(|it| !it[site.position.path].is_repeat)
            && self.coordinates.is_under_end_read(&site.position)
    }

    fn why_no_site(&self, read: ReadId) -> UnplacedReason {
        if self.geometry.is_low_complexity(read) {
            UnplacedReason::LowComplexity
        } else if self.geometry.index.between(read, |other| other != read).next().is_none() {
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
    fn fidelity<'s>(
        &self,
        site: &Site,
        votes: impl Iterator<Item = (Overlap, &'s Position)>,
    ) -> f64 {
        let (mut found, mut expected) = (0.0, 0.0);
        for (overlap, position) in votes.filter(|(_, position)| position.path == site.position.path)
        {
            let vote = position.follow(&overlap.mirrored(), site.position.span);
            if site.offset_of(&vote, &self.coordinates.extents, self.geometry).is_some() {
                // Alignments of the whole read are the ones that can be compared between sites.
                let weight =
                    (f64::from(overlap.on_a.len()) / f64::from(site.aligned.len())).powi(4);
                found += weight * f64::from(overlap.matches());
                expected += weight
                    * f64::from(site.aligned.len().min(overlap.on_a.len()))
                    * f64::from(self.geometry.identity.accuracy.expected(&overlap))
                    / f64::from(overlap.len().max(1));
            }
        }
        found / f64::max(expected, f64::MIN_POSITIVE)
    }

    /// The share of the read that its place accounts for, scaled down to zero as another place
    /// accounts for as much.
    fn confidence(&self, best: &Site, sites: &[Site]) -> f32 {
        let is_alternate =
            |site: &Site| self.priors.is_some_and(|it| it[site.position.path].is_alternate);
        // An alternate that has the same sequence is no other place, nor is a diverged copy.
        let is_rival = |site: &&Site| {
            !std::ptr::eq(*site, best)
                && is_alternate(site) <= is_alternate(best)
                && site.is_outmatched() <= best.is_outmatched()
        };
        let rivals = sites.iter().filter(is_rival);
        let lead = best.covered().saturating_sub(rivals.map(Site::covered).max().unwrap_or(0));
        let clear_lead = (3 * self.geometry.thresholds.end_slack).min(best.covered()).max(1);
        (lead as f32 / clear_lead as f32).min(1.0) * best.covered() as f32
            / best.position.span.len().max(1) as f32
    }

    /// The aligned part of the read that lies on the path, unless that is too little of it.
    fn used_part(&self, read: ReadId, site: &Site) -> Result<Position, UnplacedReason> {
        let trimmed = self.geometry.trimmed(read);
        let (covered, whole) = (u64::from(site.covered()), u64::from(site.position.span.len()));
        let tenths_needed = if site.is_foreign() { 8 } else { 3 };
        let is_scrap =
            trimmed.solid.is_empty() && 8 * covered < u64::from(self.geometry.length(read));
        if is_scrap || 10 * covered < tenths_needed * whole {
            return Err(UnplacedReason::NoFit);
        }
        self.on_path(site.position.over(site.aligned.intersection(trimmed.loose)))
    }

    /// Fits a position to its path. Many reads stop at the very end of a linear molecule, so those
    /// that come closer to it than alignments can tell are taken to reach it.
    fn on_path(&self, position: Position) -> Result<Position, UnplacedReason> {
        let extent = self.coordinates.extents[position.path];
        let position = extent.clip(position).ok_or(UnplacedReason::NoFit)?;
        let near = i64::from(self.geometry.thresholds.fuzz().min(position.span.len() / 20));
        let snap = |position: i64, end: i64| {
            if !extent.circular && (position - end).abs() <= near { end } else { position }
        };
        Ok(Position {
            start: snap(position.start, 0),
            end: snap(position.end, extent.length),
            ..position
        })
    }
}

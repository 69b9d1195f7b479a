//! Searching from the end of a chain for other chains' ends, by weak overlaps and spare reads.

use super::chain::Chain;
use super::spot::{Atlas, Spot};
use crate::machine::ranking::greatest_first;
use crate::overlap::{Buffer, Geometry, Overlap, ReadId, Side};

/// Reads off the chains that a route may pass through. Two bridge a thin place; longer routes
/// would wander through repeats.
const STEPPING_STONES: usize = 2;

/// How many of them to go on from at each step, which bounds the work in a many-copy repeat.
const BREADTH: usize = 48;

/// One end of a linear chain: `Left` is its start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct End {
    pub(super) chain: usize,
    pub(super) side: Side,
}

impl End {
    /// Numbers the ends of all chains from 0.
    pub(super) fn index(self) -> usize {
        2 * self.chain + self.side as usize
    }

    pub(super) fn other(self) -> Self {
        Self { side: self.side.opposite(), ..self }
    }
}

/// A way from one end to another.
#[derive(Debug, Clone)]
pub(super) struct Route {
    pub(super) from: End,
    pub(super) to: End,
    /// From a read of the one chain to a read of the other.
    pub(super) links: Vec<Overlap>,
    /// The bases that the two chains would share; negative if stepping stones fill a gap.
    pub(super) overlap: i64,
}

impl Route {
    pub(super) fn fewest_matches(&self) -> u32 {
        self.links.iter().map(Overlap::matches).min().unwrap_or(0)
    }
    pub(super) fn reversed(&self) -> Self {
        let links = self.links.iter().rev().map(Overlap::mirrored).collect();
        Self { from: self.to, to: self.from, links, overlap: self.overlap }
    }
}

/// How far a run of links can be trusted. Greater is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trust {
    /// Whether every link reaches outside repeats.
    pub(super) anchored: bool,
    /// The shortest link.
    pub(super) weakest: u32,
}

/// A read reached from an end.
struct Trail {
    read: ReadId,
    /// In the coordinates of the chain that the search started from.
    spot: Spot,
    links: Vec<Overlap>,
    trust: Trust,
    /// How far back from the end its alignments reach.
    depth: i64,
}

/// The chains and what is known of their reads.
pub(super) struct Terrain<'a> {
    pub(super) chains: &'a [Chain],
    pub(super) atlas: Atlas,
    pub(super) geometry: &'a Geometry,
}

impl<'a> Terrain<'a> {
    pub(super) fn new(chains: &'a [Chain], geometry: &'a Geometry) -> Self {
        Self { chains, atlas: Atlas::new(chains, geometry), geometry }
    }

    /// The ends of all linear chains.
    pub(super) fn ends(&self) -> Vec<End> {
        let lines = (0..self.chains.len()).filter(|&chain| !self.chains[chain].is_circle());
        lines.flat_map(|chain| Side::BOTH.map(|side| End { chain, side })).collect()
    }

    /// How far short of an end a spot on its chain stops.
    fn shortfall(&self, end: End, spot: &Spot) -> i64 {
        match end.side {
            Side::Left => spot.start,
            Side::Right => self.atlas.extents[end.chain].length - spot.end,
        }
    }

    /// How far back from an end a spot on its chain begins.
    fn depth(&self, end: End, spot: &Spot) -> i64 {
        self.shortfall(end, spot) + (spot.end - spot.start)
    }

    /// Whether a spot reaches an end, or nearly.
    fn is_at(&self, end: End, spot: &Spot) -> bool {
        !self.atlas.extents[end.chain].circular && self.shortfall(end, spot) <= self.leeway()
    }

    /// The most that a poor last read may add to a chain.
    fn leeway(&self) -> i64 {
        2 * i64::from(self.geometry.thresholds.max_overhang)
    }

    /// The reads of a chain that reach one end, outermost first.
    pub(super) fn tips(&self, end: End) -> impl Iterator<Item = (ReadId, &Spot)> {
        let (steps, spots) = (&self.chains[end.chain].steps, &self.atlas.spots[end.chain]);
        let inward = (0..steps.len())
            .map(move |n| if end.side == Side::Left { n } else { steps.len() - 1 - n });
        inward
            .map(|step| (steps[step].0, &spots[step]))
            .enumerate()
            .take_while(move |(n, (_, spot))| *n == 0 || self.is_at(end, spot))
            .map(|(_, tip)| tip)
    }

    /// The end towards which `theirs` points, if `ours`, a spot of the same read on the chain of
    /// `end`, points towards `end`.
    pub(super) fn parallel_end(end: End, ours: &Spot, theirs: &Spot) -> End {
        End { chain: theirs.chain, side: end.side.across(ours.strand ^ theirs.strand) }
    }

    /// Every route that the search finds from an end, with its trust.
    pub(super) fn routes(&self, from: End) -> Vec<(Route, Trust)> {
        let start = |(read, spot): (ReadId, &Spot)| Trail {
            read,
            spot: *spot,
            links: Vec::new(),
            depth: 0,
            trust: Trust { anchored: true, weakest: u32::MAX },
        };
        let mut frontier: Vec<_> = self.tips(from).take(BREADTH).map(start).collect();
        let (mut routes, mut buffer) = (Vec::new(), Buffer::default());
        for stones in 0..=STEPPING_STONES {
            let mut onward = Vec::new();
            for trail in &frontier {
                let wanted =
                    |other| stones < STEPPING_STONES || self.atlas.address(other).is_some();
                for &link in self.geometry.index.fetch(trail.read, wanted, &mut buffer) {
                    match self.atlas.spot(link.b) {
                        Some(theirs) => routes.extend(self.arrive(from, trail, link, theirs)),
                        None => onward.push((trail, link)),
                    }
                }
            }
            frontier = self.best_trails(from, &onward);
        }
        routes
    }

    /// The trails to the spare reads with the strongest ways there, one to each.
    fn best_trails(&self, from: End, onward: &[(&Trail, Overlap)]) -> Vec<Trail> {
        let trust = |(trail, link): &(&Trail, Overlap)| Trust {
            weakest: trail.trust.weakest.min(link.len()),
            ..trail.trust
        };
        let mut trails: Vec<Trail> = Vec::new();
        for &(trail, link) in greatest_first(onward, trust) {
            if trails.len() == BREADTH {
                break;
            }
            if trails.iter().all(|other| other.read != link.b) {
                trails.extend(self.extend(from, trail, link));
            }
        }
        trails
    }

    fn extend(&self, from: End, trail: &Trail, link: Overlap) -> Option<Trail> {
        let spot = trail.spot.follow(&link, self.geometry.span(link.b));
        let is_new = link.b != link.a && trail.links.iter().all(|earlier| earlier.a != link.b);
        (is_new && self.is_at(from, &spot) && self.geometry.is_plausible(&link)).then(|| Trail {
            read: link.b,
            spot,
            links: [&trail.links[..], &[link]].concat(),
            depth: trail.depth.max(self.depth(from, &trail.spot.over(link.on_a))),
            trust: Trust {
                anchored: trail.trust.anchored && !self.geometry.is_confined(&link),
                weakest: trail.trust.weakest.min(link.len()),
            },
        })
    }

    /// The route that a link to a chain's read makes, if it meets an end that leads on.
    fn arrive(
        &self,
        from: End,
        trail: &Trail,
        link: Overlap,
        theirs: &Spot,
    ) -> Option<(Route, Trust)> {
        let ours = trail.spot.follow(&link, theirs.span);
        let to = Self::parallel_end(from, &ours, theirs).other();
        let overlap = self.depth(from, &ours) + self.shortfall(to, theirs);
        let shorter =
            self.atlas.extents[from.chain].length.min(self.atlas.extents[to.chain].length);
        // A short chain reaches its own other end by merely going along itself.
        let gain =
            if from.chain == to.chain { 2 * self.geometry.tolerance(shorter as u32) } else { 0 };
        if !self.is_at(to, theirs) || overlap + gain >= shorter {
            return None;
        }
        let Trail { links, trust, depth, .. } = self.extend(from, trail, link)?;
        // A short read of a repeat fits the tip of one chain and the inside of any other copy.
        let borne_out = trust.anchored || overlap - depth <= 2 * self.leeway();
        borne_out.then_some((Route { from, to, links, overlap }, trust))
    }
}

//! Stretches that run inward from the end of a path, and that lie elsewhere too.
//!
//! How well the two match does not count here, and an insertion does not end one. So the other
//! place may be another copy of a repeat, another strain, or the other haplotype.

use super::Evidence;
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::overlap::{Overlap, Side};

/// The longest insertion that a homolog goes on past, in read lengths.
const LONGEST_GAP: i64 = 2;

/// An alignment between a read of the path and one of the host.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) overlap: Overlap,
    /// On the path and on the host.
    pub(crate) steps: [usize; 2],
    /// Its start and end on each, counted in the direction of the homolog.
    pub(crate) stretches: [(i64, i64); 2],
}

impl Hit {
    /// How much farther along the host than along the path it starts, and ends.
    pub(crate) fn offsets(&self) -> (i64, i64) {
        let [here, there] = self.stretches;
        (there.0 - here.0, there.1 - here.1)
    }
}

pub(crate) struct Homolog {
    /// The path that has the other version. It may be the same one.
    pub(crate) host: usize,
    /// The end of the host that it runs towards.
    pub(crate) towards: Side,
    /// In a row on both paths. The last reaches farthest.
    pub(crate) hits: Vec<Hit>,
    /// The bases of the path that they align.
    pub(crate) covered: i64,
}

impl Homolog {
    pub(crate) fn first(&self) -> &Hit {
        &self.hits[0]
    }

    pub(crate) fn last(&self) -> &Hit {
        &self.hits[self.hits.len() - 1]
    }
}

impl Evidence<'_> {
    /// The homologs that start within a read's length of one end of path `number`, the best covered
    /// first. The time that this takes follows their lengths, not the path's.
    pub(crate) fn homologs(
        &self,
        path: &Path,
        number: usize,
        end: Side,
        coordinates: &Coordinates,
    ) -> Vec<Homolog> {
        let near = self.reach(&coordinates.positions[number]);
        let gap = LONGEST_GAP * near;
        let mut homologs: Vec<Homolog> = Vec::new();
        let (count, mut reached) = (path.steps.len(), 0);
        for step in (0..count).map(|n| if end == Side::Left { n } else { count - 1 - n }) {
            let start = along(&coordinates.positions[number][step], end.opposite(), coordinates).0;
            if start > if homologs.is_empty() { near } else { reached + gap } {
                break;
            }
            for (host, towards, hit) in self.hits(path, number, step, end.opposite(), coordinates) {
                let alike =
                    homologs.iter_mut().filter(|it| (it.host, it.towards) == (host, towards));
                let mut is_taken = false;
                for homolog in alike {
                    is_taken |= self.extend(homolog, hit, gap, coordinates);
                }
                let (from, to) = hit.stretches[0];
                if !is_taken && from <= near {
                    homologs.push(Homolog { host, towards, hits: vec![hit], covered: to - from });
                }
                reached = if is_taken || from <= near { reached.max(to) } else { reached };
            }
        }
        homologs.sort_by_key(|homolog| -homolog.covered);
        homologs
    }

    /// The length of a read, for a path whose own reads lie at these `steps`.
    pub(crate) fn reach(&self, steps: &[Position]) -> i64 {
        let ends = steps[0].len().midpoint(steps[steps.len() - 1].len());
        ends.max(self.noise.read_length as i64)
    }

    /// The alignments of one step that its own place does not explain, in the order of a walk.
    fn hits(
        &self,
        path: &Path,
        number: usize,
        step: usize,
        walk: Side,
        coordinates: &Coordinates,
    ) -> Vec<(usize, Side, Hit)> {
        let (geometry, here) = (self.geometry, &coordinates.positions[number][step]);
        let hit = |&overlap: &Overlap| {
            let (host, other) = coordinates.address(overlap.b)?;
            let there = &coordinates.positions[host][other];
            if geometry.flanks(&overlap).shared() < geometry.thresholds.min_overlap
                || coordinates.is_at(there, &here.follow(&overlap, there.span), geometry)
            {
                return None;
            }
            let towards = walk.across(here.strand ^ overlap.strand() ^ there.strand);
            let stretches = [
                along(&here.over(overlap.on_a), walk, coordinates),
                along(&there.over(overlap.on_b), towards, coordinates),
            ];
            Some((host, towards, Hit { overlap, steps: [step, other], stretches }))
        };
        let overlaps =
            geometry.index.fetch(path.steps[step].0, |it| coordinates.members.contains(it));
        let mut hits: Vec<_> = overlaps.iter().filter_map(hit).collect();
        hits.sort_by_key(|(.., hit)| (hit.stretches[0].0, -hit.stretches[0].1));
        hits
    }

    /// Tells whether a hit lies in a row with those of a homolog, and adds it if it leads farther.
    fn extend(
        &self,
        homolog: &mut Homolog,
        mut hit: Hit,
        longest_gap: i64,
        coordinates: &Coordinates,
    ) -> bool {
        let last = *homolog.last();
        let jump = hit.offsets().0 - last.offsets().1;
        let turns = coordinates.extents[homolog.host].shortest(jump) - jump;
        hit.stretches[1] = (hit.stretches[1].0 + turns, hit.stretches[1].1 + turns);
        let gaps = [0, 1].map(|on| hit.stretches[on].0 - last.stretches[on].1);
        let bases = i64::from(hit.overlap.len());
        let is_level = (jump + turns).abs()
            <= self.geometry.tolerance(hit.overlap.len().max(last.overlap.len()));
        let is_next = is_level || gaps.iter().all(|&gap| 2 * gap > -bases);
        if !is_next || gaps.iter().any(|&gap| gap > longest_gap) {
            return false;
        }
        let (from, to) = hit.stretches[0];
        if to > last.stretches[0].1 {
            homolog.covered += to - from.max(last.stretches[0].1);
            homolog.hits.push(hit);
        }
        true
    }
}

/// The start and end of a position, for a walk along its path `towards` one end.
fn along(at: &Position, towards: Side, coordinates: &Coordinates) -> (i64, i64) {
    let origin = if towards == Side::Left { coordinates.extents[at.path].length } else { 0 };
    let (start, end) = at.facing(towards);
    (origin + start, origin + end)
}

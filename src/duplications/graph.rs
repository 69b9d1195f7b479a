//! The breakpoint graph: how many copies of each bin and each junction a genome has.
//!
//! Every copy of a bin goes on at both its ends, along the reference or through a junction, or
//! else its chain ends there. Away from the ends of chromosomes that is rare, and has a cost. So
//! junctions and changes of copy number vouch for each other. All costs are in units of χ².

mod walk;

use std::ops::Range;

use super::coverage::{CHANGE_COST, Coverage, Exits};
use super::junctions::{Evidence, Expected};
use super::reference::{Breakend, Side};

/// What a junction costs. The best score on a normal chromosome is a little less.
const JUNCTION_COST: f64 = 25.0;
/// What it costs that chains end at a junction's breakpoint, whose place is already paid for.
const LOOSE_END_COST: f64 = 15.0;
/// The standard deviation of the log of the copies that a junction's contacts stand for.
const COPIES_NOISE: f64 = 0.45;
/// No score buys a copy that a bin does not have.
const MAX_SCORE: f64 = 1e3;
const EXCESS_COST: f64 = 1e6;
/// Breakpoints are known to about a bin, and changes of copy number to about two.
const SAME_BREAKPOINT: f64 = 1.0;
const SAME_CHANGE: usize = 2;

/// What is known of the bins' copy numbers.
#[derive(Clone, Copy)]
pub(super) enum Copies<'a> {
    Given(&'a [usize]),
    Seen(&'a Coverage),
}

struct Link {
    ends: [Breakend; 2],
    score: f64,
    seen_copies: f64,
    copies: usize,
}

impl Link {
    fn cost(&self) -> f64 {
        let misfit = ((self.copies as f64 / self.seen_copies).ln() / COPIES_NOISE).powi(2);
        if self.copies == 0 { self.score.min(MAX_SCORE) } else { JUNCTION_COST + misfit }
    }

    /// None, and from a third to three times those seen.
    fn choices(&self) -> Vec<usize> {
        let scaled = |step| (self.seen_copies * (f64::from(step) / 5.0).exp2()).round() as usize;
        let mut choices: Vec<_> = [0, 1].into_iter().chain((-8..=8).map(scaled)).collect();
        choices.sort_unstable();
        choices.dedup();
        choices
    }
}

pub(super) struct Graph<'a> {
    copies: Copies<'a>,
    /// Chromosomes, or their parts where the contacts show a break.
    pieces: Vec<Range<usize>>,
    links: Vec<Link>,
    exits: Vec<Exits>,
}

impl<'a> Graph<'a> {
    /// Chooses each junction's copies by descent from those that its contacts stand for.
    pub(super) fn solve(expected: &Expected, evidence: &[Evidence], copies: Copies<'a>) -> Self {
        let mut pieces = Vec::new();
        for Range { mut start, end } in expected.reference.chromosomes() {
            for bin in (start..end).filter(|&bin| bin + 1 == end || expected.is_broken_after(bin)) {
                pieces.push(std::mem::replace(&mut start, bin + 1)..bin + 1);
            }
        }
        let exits = vec![[0; 2]; expected.reference.len()];
        let mut graph = Self { copies, pieces, links: Vec::new(), exits };
        for (index, seen) in evidence.iter().enumerate() {
            let ends = [0, 1].map(|k| graph.aligned(seen.ends[k], seen.places[k], evidence));
            let seen_copies = seen.copies.min(super::MAX_COPIES as f64);
            graph.links.push(Link { ends, score: seen.score, seen_copies, copies: 0 });
            graph.set(index, (seen_copies.round() as usize).max(1));
        }
        let groups = graph.groups();
        while groups.iter().filter(|group| graph.improve(group)).count() > 0 {}
        graph
    }

    /// The copy number of each bin.
    pub(super) fn counts(&self) -> Vec<usize> {
        self.pieces.iter().flat_map(|piece| self.fit(piece.clone()).1).collect()
    }

    /// Moves a breakend to the border of two bins: the one where the copy number changes its way,
    /// or else the one that it shares with the breakends that face it.
    fn aligned(&self, end: Breakend, place: f64, evidence: &[Evidence]) -> Breakend {
        let piece = &self.pieces[self.piece_of(end.bin)];
        let all = evidence.iter().flat_map(|seen| seen.ends.into_iter().zip(seen.places));
        let facing = all.filter(|(other, at)| {
            other.side != end.side
                && piece.contains(&other.bin)
                && (at - place).abs() <= SAME_BREAKPOINT
        });
        let facing = facing.map(|(_, at)| at).next();
        let mut border = facing.map_or(place, |at| at.midpoint(place)).round() as usize;
        if let Copies::Given(counts) = self.copies {
            let fits = |&at: &usize| match end.side {
                Side::Start => counts[at] > counts[at - 1],
                Side::End => counts[at] < counts[at - 1],
            };
            let near = border.saturating_sub(SAME_CHANGE).max(piece.start + 1)
                ..(border + SAME_CHANGE + 1).min(piece.end);
            border = near.filter(fits).min_by_key(|at| at.abs_diff(border)).unwrap_or(border);
        }
        let bin = border.saturating_sub(usize::from(end.side == Side::End));
        Breakend { bin: bin.clamp(piece.start, piece.end - 1), ..end }
    }

    /// The links that change together: each alone, and two with neighbouring breakpoints.
    fn groups(&self) -> Vec<Vec<usize>> {
        let numbered = self.links.iter().enumerate();
        let mut ends: Vec<_> =
            numbered.flat_map(|(k, link)| link.ends.map(|end| (end, k))).collect();
        ends.sort_unstable();
        let pairs = ends.windows(2).filter(|two| two[0].1 != two[1].1);
        let singles = (0..self.links.len()).map(|k| vec![k]);
        singles.chain(pairs.map(|two| vec![two[0].1, two[1].1])).collect()
    }

    /// Gives all links of `group` the same copies, if that lowers the cost.
    fn improve(&mut self, group: &[usize]) -> bool {
        const LEAST_GAIN: f64 = 1e-6;
        let ends = group.iter().flat_map(|&link| self.links[link].ends);
        let mut pieces: Vec<_> = ends.map(|end| self.piece_of(end.bin)).collect();
        pieces.sort_unstable();
        pieces.dedup();
        let cost = |graph: &Self| {
            pieces.iter().map(|&piece| graph.fit(graph.pieces[piece].clone()).0).sum::<f64>()
                + group.iter().map(|&link| graph.links[link].cost()).sum::<f64>()
        };
        let before: Vec<_> = group.iter().map(|&link| self.links[link].copies).collect();
        let (mut least, mut best) = (cost(self) - LEAST_GAIN, None);
        for copies in self.links[group[0]].choices() {
            group.iter().for_each(|&link| self.set(link, copies));
            let cost = cost(self);
            if cost < least {
                (least, best) = (cost, Some(copies));
            }
        }
        group.iter().zip(before).for_each(|(&link, before)| self.set(link, best.unwrap_or(before)));
        best.is_some()
    }

    fn set(&mut self, link: usize, copies: usize) {
        let before = std::mem::replace(&mut self.links[link].copies, copies);
        for end in self.links[link].ends {
            let exits = &mut self.exits[end.bin][end.side as usize];
            *exits = *exits - before + copies;
        }
    }

    fn piece_of(&self, bin: usize) -> usize {
        self.pieces.partition_point(|piece| piece.end <= bin)
    }

    /// The best copy numbers of a piece under the present links, after their cost.
    fn fit(&self, piece: Range<usize>) -> (f64, Vec<usize>) {
        let exits = &self.exits[piece.clone()];
        let loose_cost =
            |k: usize| if exits[k - 1][1] + exits[k][0] > 0 { LOOSE_END_COST } else { CHANGE_COST };
        match self.copies {
            Copies::Seen(coverage) => coverage.counts(piece, exits, loose_cost),
            Copies::Given(counts) => {
                let counts = &counts[piece];
                let excess = exits.iter().zip(counts).flat_map(|(exits, &count)| {
                    exits.map(|exits| exits.saturating_sub(count) as f64 * EXCESS_COST)
                });
                let is_loose =
                    |&k: &usize| counts[k - 1] + exits[k][0] != counts[k] + exits[k - 1][1];
                let loose = (1..counts.len()).filter(is_loose).map(loose_cost);
                (excess.chain(loose).sum(), counts.into())
            }
        }
    }
}

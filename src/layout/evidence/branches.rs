//! What depth and the order say about the unitigs at a branching.

use hashbrown::HashSet;

use super::{Coverage, Evidence, evenly, median};
use crate::layout::graph::{End, Graph};
use crate::overlap::{Overlap, ReadId, Span};

/// A unitig of this many reads or fewer lies mostly over the sequence on either side of it.
pub(crate) const SHORT: usize = 4;

/// Reads that give a unitig's depth within about a tenth.
const READS: usize = 9;

/// Half way from one copy to two, as a share of two.
pub(crate) const HALF_WAY: f32 = 0.75;

impl Evidence<'_> {
    pub(crate) fn median(&self, reads: impl Iterator<Item = ReadId>) -> f32 {
        median(reads.map(|read| self.coverage(read).kin).collect())
    }

    /// The depth of a unitig's own sequence.
    pub(crate) fn of_branch(&self, graph: &Graph<'_>, node: usize) -> f32 {
        let reads = graph.reads(End::both(node)[0]);
        if reads.len() <= SHORT {
            reads.map(|read| self.coverage(read).least).fold(f32::INFINITY, f32::min)
        } else {
            self.median(evenly(reads, READS))
        }
    }

    /// The depths of a unitig and of the shallowest of its `rivals`, by one measure. A short branch
    /// has its own depth only at its thinnest point, and that is lower than its usual one.
    pub(crate) fn compare(
        &self,
        graph: &Graph<'_>,
        node: usize,
        rivals: &[usize],
    ) -> Option<(f32, f32)> {
        let reads = |node: usize| graph.reads(End::both(node)[0]);
        let any_is_short = rivals.iter().chain([&node]).any(|&node| reads(node).len() <= SHORT);
        let depth = |node: usize| {
            if any_is_short && reads(node).len() > SHORT {
                let least = evenly(reads(node), READS).map(|read| self.coverage(read).least);
                let (sum, count) =
                    least.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
                sum / count
            } else {
                self.of_branch(graph, node)
            }
        };
        Some((depth(node), rivals.iter().map(|&rival| depth(rival)).reduce(f32::min)?))
    }

    /// The depth just past a branching, on the branch that starts at `end`.
    pub(crate) fn of_start(&self, graph: &Graph<'_>, end: End) -> f32 {
        let reads = graph.reads(end);
        if reads.len() <= SHORT {
            self.of_branch(graph, end.node)
        } else {
            self.median(reads.skip(1).take(READS))
        }
    }

    /// The depth of all that leads into the branch at `end` or into its rivals.
    pub(crate) fn of_flank(&self, graph: &Graph<'_>, end: End) -> f32 {
        let sound = |from: End| graph.sound_neighbours(from);
        let mut flanks: Vec<_> = sound(end).flat_map(sound).chain([end]).flat_map(sound).collect();
        flanks.sort_unstable();
        flanks.dedup();
        flanks.iter().map(|&flank| self.of_end(graph, flank)).sum()
    }

    /// Whether even the thinnest point of the last read at `end` is deeper than one copy of this
    /// `depth`. That read then lies wholly in a repeat, marked or not.
    pub(crate) fn ends_in_repeat(&self, graph: &Graph<'_>, end: End, depth: f32) -> bool {
        self.coverage(graph.outermost(end)).least >= 1.3 * depth.max(self.usual(graph, end))
    }

    /// The depth of the last reads before a branching.
    pub(crate) fn of_end(&self, graph: &Graph<'_>, end: End) -> f32 {
        self.median(graph.reads(end).take(3))
    }

    /// The depths of the reads that were ordered with those that lead into `end`.
    fn around(&self, graph: &Graph<'_>, end: End) -> &[Coverage] {
        let near = graph.neighbours(end).flat_map(|far| graph.neighbours(far).chain([far]));
        self.ordered_with(near.flat_map(|far| evenly(graph.reads(far), 3)))
    }

    /// The usual depth round the branching at `end`.
    pub(crate) fn usual(&self, graph: &Graph<'_>, end: End) -> f32 {
        median(self.around(graph, end).iter().map(|it| it.kin).collect())
    }

    /// The usual depth of the reads that were ordered with these.
    pub(crate) fn usual_with(&self, reads: impl Iterator<Item = ReadId>) -> f32 {
        median(self.ordered_with(reads).iter().map(|it| it.kin).collect())
    }

    /// The share of the genome round `end` that is about this deep, or deeper. It is high where a
    /// flank has the depth of one place, and near zero where it has that of a repeat.
    pub(crate) fn share_as_deep(&self, graph: &Graph<'_>, end: End, depth: f32) -> f32 {
        let depths = self.around(graph, end);
        let shallower = depths.iter().filter(|other| other.kin < HALF_WAY * depth).count();
        1.0 - shallower as f32 / depths.len().max(1) as f32
    }

    /// Whether so few reads bear a short branch out that it is an accident of those reads.
    pub(crate) fn is_feeble(&self, graph: &Graph<'_>, end: End, rival: f32) -> bool {
        graph.reads(end).len() <= SHORT && {
            let own = self.of_branch(graph, end.node);
            own * if own <= 2.0 { 3.0 } else { 6.0 } <= rival.min(self.usual(graph, end))
        }
    }

    /// Whether the branch at `end` is another version of what the order lays beside it: most of its
    /// reads align, however poorly, to other reads there.
    pub(crate) fn lies_alongside(&self, graph: &Graph<'_>, end: End) -> bool {
        let own: HashSet<_> = graph.reads(end).collect();
        // The rival's reads, and those of whatever else lies there, take ranks too.
        let window = 4 * (own.len() + SHORT);
        let flanks: Vec<_> = graph.neighbours(end).map(|far| graph.outermost(far)).collect();
        let is_beside = |read: ReadId| {
            let is_near =
                |&flank: &ReadId| self.order.distance(flank, read).is_some_and(|it| it <= window);
            flanks.iter().any(is_near) && !own.contains(&read)
        };
        let is_matched = |read: &ReadId| {
            let span = self.geometry.span(*read);
            let aligned = self.geometry.index.between(*read, is_beside);
            let covers = |aligned: Vec<Overlap>| {
                let parts = aligned.iter().map(|it| it.on_a.intersection(span));
                Span::union_len(parts.collect()) >= span.len() / 4 * 3
            };
            // With so few reads, one alignment that the overlapper missed would decide.
            covers(aligned.collect())
                || (own.len() <= SHORT && covers(self.geometry.inferred(*read, is_beside)))
        };
        let sample: Vec<_> = evenly(graph.reads(end), READS).collect();
        2 * sample.iter().filter(|read| is_matched(read)).count() > sample.len()
    }
}

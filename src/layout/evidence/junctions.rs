//! What depth and the order say about the unitigs at a branching.

use hashbrown::HashSet;

use super::depth::Depth;
use super::{Coverage, Evidence, READS, evenly, median};
use crate::layout::graph::{End, Graph};
use crate::layout::path::SHORT;
use crate::overlap::{Overlap, ReadId, Span};

impl Evidence<'_> {
    /// The depth over some reads of a unitig, of which each adds about half a read's length.
    fn over(&self, reads: impl Iterator<Item = ReadId> + Clone) -> Depth {
        let bases = reads.clone().count() as f64 * self.noise.read_length / 2.0;
        self.depth(reads, bases as i64, |it| it.kin)
    }

    /// The depth of a whole unitig.
    pub(crate) fn of_all(&self, graph: &Graph<'_>, node: usize) -> Depth {
        self.depth(
            evenly(graph.reads(End::both(node)[0]), READS),
            graph.unitig(node).length,
            |it| it.kin,
        )
    }

    /// The depth of a unitig's own sequence. A short one has that only at its thinnest point.
    pub(crate) fn of_branch(&self, graph: &Graph<'_>, node: usize) -> Depth {
        if !graph.is_short(node) {
            return self.of_all(graph, node);
        }
        let least = graph.reads(End::both(node)[0]).map(|read| self.least(read));
        least.reduce(Depth::min).unwrap_or(Depth::NONE)
    }

    /// The depths of a unitig and of the shallowest of its `rivals`, by one measure. The thinnest
    /// point of a read is lower than its usual depth.
    pub(crate) fn compare(
        &self,
        graph: &Graph<'_>,
        node: usize,
        rivals: &[usize],
    ) -> Option<(Depth, Depth)> {
        let any_is_short = rivals.iter().chain([&node]).any(|&node| graph.is_short(node));
        let depth = |node: usize| match any_is_short && !graph.is_short(node) {
            true => {
                let least = evenly(graph.reads(End::both(node)[0]), READS)
                    .map(|it| self.least(it).mean as f32);
                Depth::new(median(least.collect()).into(), 0, &self.noise)
            }
            false => self.of_branch(graph, node),
        };
        Some((depth(node), rivals.iter().map(|&rival| depth(rival)).reduce(Depth::min)?))
    }

    /// The depth just past a branching, on the branch that starts at `end`.
    pub(crate) fn of_start(&self, graph: &Graph<'_>, end: End) -> Depth {
        match graph.is_short(end.node) {
            true => self.of_branch(graph, end.node),
            false => self.over(graph.reads(end).skip(1).take(READS)),
        }
    }

    /// The depth of the last reads before a branching.
    pub(crate) fn of_end(&self, graph: &Graph<'_>, end: End) -> Depth {
        self.over(graph.last_reads(end))
    }

    /// The depth of all that leads into the branch at `end` or into its rivals.
    pub(crate) fn of_flank(&self, graph: &Graph<'_>, end: End) -> Depth {
        let sound = |from: End| graph.sound_neighbours(from);
        let mut flanks: Vec<_> = sound(end).flat_map(sound).chain([end]).flat_map(sound).collect();
        flanks.sort_unstable();
        flanks.dedup();
        flanks.iter().map(|&flank| self.of_end(graph, flank)).fold(Depth::NONE, Depth::plus)
    }

    /// The deepest of the branches that start at some `ends`.
    pub(crate) fn deepest(&self, graph: &Graph<'_>, ends: impl Iterator<Item = End>) -> Depth {
        ends.map(|end| self.of_start(graph, end)).fold(Depth::NONE, Depth::max)
    }

    /// Whether even the thinnest point of the last read at `end` is deeper than one copy of this
    /// `depth`. That read then lies wholly in a repeat, marked or not.
    pub(crate) fn ends_in_repeat(&self, graph: &Graph<'_>, end: End, depth: Depth) -> bool {
        self.least(graph.outermost(end)).is_twice(depth.max(self.usual(graph, end)))
    }

    /// The usual depth round the branching at `end`.
    pub(crate) fn usual(&self, graph: &Graph<'_>, end: End) -> Depth {
        self.usual_kin(graph.reads_near(end))
    }

    /// The share of the genome round `end` that is about this deep, or deeper. It is high where a
    /// flank has the depth of one place, and near zero where it has that of a repeat.
    pub(crate) fn share_as_deep(&self, graph: &Graph<'_>, end: End, depth: Depth) -> f32 {
        let sample = self.ordered_with(graph.reads_near(end));
        let is_half = |it: &&Coverage| depth.is_twice(Depth::new(it.kin.into(), 0, &self.noise));
        1.0 - sample.iter().filter(is_half).count() as f32 / sample.len().max(1) as f32
    }

    /// The total depth that three quarters of a unitig reach.
    pub(crate) fn low_total(&self, graph: &Graph<'_>, end: End) -> Depth {
        let mut totals: Vec<_> =
            evenly(graph.reads(end), READS).flat_map(|read| self.coverage(read).totals).collect();
        totals.sort_unstable_by(f32::total_cmp);
        Depth::new(totals[totals.len() / 4].into(), graph.unitig(end.node).length, &self.noise)
    }

    /// Whether three quarters of a unitig are deeper than one copy is `near` a branching.
    pub(crate) fn is_repeat(&self, graph: &Graph<'_>, end: End, near: End) -> bool {
        self.low_total(graph, end).is_twice(self.usual_total(graph.reads_near(near)))
    }

    /// Whether so few reads bear a short branch out that it is an accident of those reads.
    pub(crate) fn is_feeble(&self, graph: &Graph<'_>, end: End, rival: Depth) -> bool {
        graph.is_short(end.node) && {
            let (own, rival) = (self.of_branch(graph, end.node), rival.min(self.usual(graph, end)));
            own.is_rare(rival) && own.mean <= 2.0 + rival.mean / 10.0
        }
    }

    /// Whether the branch at `end` is another version of what the order lays beside it: most of its
    /// reads align, however poorly, to other reads there.
    pub(crate) fn lies_alongside(&self, graph: &Graph<'_>, end: End) -> bool {
        self.share_alongside(graph, end) > 0.5
    }

    /// The share of a branch's reads that align so.
    pub(crate) fn share_alongside(&self, graph: &Graph<'_>, end: End) -> f32 {
        let own: HashSet<_> = graph.reads(end).collect();
        // The rival's reads, and those of whatever else lies there, take ranks too.
        let window = 4 * (own.len() + SHORT);
        let flanks: Vec<_> = graph.neighbours(end).map(|far| graph.outermost(far)).collect();
        let is_beside = |read: ReadId| {
            let is_near =
                |&flank: &ReadId| self.order.distance(flank, read).is_some_and(|it| it <= window);
            // A path that was dropped may have been this very branch over again.
            let is_kept = self.coordinates.members.contains(read);
            is_kept && flanks.iter().any(is_near) && !own.contains(&read)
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
        sample.iter().filter(|read| is_matched(read)).count() as f32 / sample.len() as f32
    }
}

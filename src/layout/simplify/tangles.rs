//! Tangles: a few reads, linked in several ways, with one way in and one way out.
//!
//! Most are tandem arrays that no read spans. That the two flanks belong together is certain, and
//! only the distance is not. The order lays each read of the array once, which gives the shortest
//! array that holds them all. That is taken if the depth agrees with it, or else with one more
//! unit if the depth rules out both fewer and more.

use super::room::Room;
use crate::layout::evidence::Evidence;
use crate::layout::evidence::chance::CLEAR;
use crate::layout::graph::{End, Graph};
use crate::layout::path::{END_READS, SHORT};
use crate::overlap::Side;

/// With more reads than this a tangle is several reads long, and its depth, which is known within
/// about a fifth, leaves its length open by more than a read's.
const MOST_READS: usize = 3 * SHORT;

/// Goes through each tangle that the depth allows. Tells whether there was any.
pub(super) fn pass_through(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let before = graph.branchings.resolved_crossings;
    for entry in graph.nodes().into_iter().flat_map(End::both) {
        let Some(tangle) = Tangle::at(graph, entry).filter(|it| !it.can_be_inverted(graph)) else {
            continue;
        };
        if tangle.may_be_two_circles(graph, evidence) {
            continue;
        }
        let Some(walk) = tangle.walk(graph, evidence, entry, &mut Vec::new()) else { continue };
        let room = tangle.room(graph, evidence);
        let length = |walk: &Walk| tangle.length(graph, walk);
        let looped = || {
            let looped = tangle.with_loop(graph, &walk)?;
            let (excess, unit) = (room.needed - length(&looped), length(&looped) - length(&walk));
            (excess.abs() <= unit - 3.0 * room.error).then_some(looped)
        };
        // Where the links can slide, the walk is one of many lengths, and the depth must favour it.
        let links = walk.iter().filter_map(|step| graph.link_at(step.0));
        let slides =
            links.flat_map(|link| &link.join.overlaps).any(|it| graph.geometry.can_slide(it));
        let fits =
            room.needed - length(&walk) <= room.error * if slides { 1.0 } else { CLEAR as f32 };
        if let Some(walk) = if fits { Some(walk.clone()) } else { looped() } {
            tangle.keep(graph, &walk);
            graph.branchings.resolved_crossings += 1;
        }
    }
    graph.branchings.resolved_crossings > before
}

/// Whether a unitig has the depth of just one copy.
fn is_single(graph: &Graph<'_>, evidence: &Evidence<'_>, end: End) -> bool {
    let total = evidence.depth(graph.reads(end), graph.unitig(end.node).length, |it| it.total);
    !total.is_twice(evidence.usual_total(graph.reads_near(end)))
}

struct Tangle {
    /// The ends of the two flanks.
    flanks: [End; 2],
    inner: Vec<usize>,
}

/// Links, each with the end that it enters by.
type Walk = Vec<(usize, End)>;

impl Tangle {
    fn at(graph: &Graph<'_>, entry: End) -> Option<Self> {
        let is_small = |end: End| graph.reads(end).len() <= 2 * SHORT;
        if is_small(entry) || graph.degree(entry) == 0 {
            return None;
        }
        let (mut ends, mut next) = (vec![entry], 0);
        while let Some(&end) = ends.get(next).filter(|_| next <= 2 * MOST_READS) {
            for far in graph.neighbours(end).chain(is_small(end).then_some(end.other())) {
                ends.extend((!ends.contains(&far)).then_some(far));
            }
            next += 1;
        }
        let is_whole = next == ends.len();
        let (inner, flanks): (Vec<_>, Vec<_>) = ends.into_iter().partition(|&end| is_small(end));
        let reads = inner.iter().map(|&end| graph.reads(end).len()).sum::<usize>() / 2;
        let mut inner: Vec<_> = inner.into_iter().map(|end| end.node).collect();
        inner.sort_unstable();
        inner.dedup();
        (is_whole && reads <= MOST_READS && graph.only_way(entry).is_none())
            .then_some(Self { flanks: flanks.try_into().ok()?, inner })
    }

    /// Whether some of it could face either way, as what lies between inverted copies can.
    fn can_be_inverted(&self, graph: &Graph<'_>) -> bool {
        let entries = graph.entries_from(self.flanks[0], |node| self.inner.contains(&node));
        entries.iter().any(|entry| entries.contains(&entry.other()))
    }

    /// Whether it lies on a circle, and has a loop with sequence of its own.
    fn may_be_two_circles(&self, graph: &Graph<'_>, evidence: &Evidence<'_>) -> bool {
        let is_loop = |&[start, end]: &[End; 2]| {
            graph.entries_from(end, |node| self.inner.contains(&node)).contains(&start)
        };
        let mut loops = self.inner.iter().map(|&node| End::both(node)).filter(is_loop);
        self.flanks[0].node == self.flanks[1].node
            && loops.any(|[start, _]| {
                graph.unshared(start.node) > 0 && !evidence.is_repeat(graph, start, start)
            })
    }

    /// The walk from `exit` to the far flank that takes the most reads and never turns back in the
    /// order. Of several links between two ends, it takes the longest.
    fn walk(
        &self,
        graph: &Graph<'_>,
        evidence: &Evidence<'_>,
        exit: End,
        seen: &mut Vec<usize>,
    ) -> Option<Walk> {
        let goal = graph.outermost(self.flanks[1]);
        let left = |end: End| evidence.order.distance(graph.outermost(end), goal);
        // Where the flanks meet by themselves, only a second copy can lie between them.
        let is_direct = graph.neighbours(self.flanks[0]).any(|far| far == self.flanks[1]);
        let mut best: Option<((usize, u32), Walk)> = None;
        for (number, link, entry) in graph.links(exit) {
            let turns_back =
                left(exit).zip(left(entry.other())).is_some_and(|(now, then)| then > now + SHORT);
            let is_rare = || {
                evidence.of_branch(graph, entry.node).is_rare(
                    evidence.of_end(graph, self.flanks[0]).min(evidence.usual(graph, entry)),
                )
            };
            let is_needless = || is_direct && is_single(graph, evidence, entry);
            let rest = if entry == self.flanks[1] {
                Some(Vec::new())
            } else if self.inner.contains(&entry.node)
                && !seen.contains(&entry.node)
                && !turns_back
                && !is_rare()
                && !is_needless()
            {
                seen.push(entry.node);
                let rest = self.walk(graph, evidence, entry.other(), seen);
                seen.pop();
                rest
            } else {
                None
            };
            let Some(rest) = rest else { continue };
            let walk = [vec![(number, entry)], rest].concat();
            let reads = walk.iter().map(|&(_, entry)| graph.reads(entry).len()).sum();
            let merit = (reads, link.join.support.bases);
            if best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, walk));
            }
        }
        best.map(|best| best.1)
    }

    /// The `walk` with one turn back through a link or a unitig that it has passed by, if there is
    /// just one such turn.
    fn with_loop(&self, graph: &Graph<'_>, walk: &Walk) -> Option<Walk> {
        let step_of = |entry: End| walk.iter().position(|step| step.1 == entry);
        let mut turns = Vec::new();
        for (from, &(_, entered)) in walk[..walk.len() - 1].iter().enumerate() {
            for (number, _, entry) in graph.links(entered.other()) {
                if let Some(to) = step_of(entry) {
                    turns.push((from, vec![(number, entry)], to));
                } else if self.inner.contains(&entry.node) {
                    let back = graph.links(entry.other());
                    turns.extend(back.filter_map(|(link, _, far)| {
                        Some((from, vec![(number, entry), (link, far)], step_of(far)?))
                    }));
                }
            }
        }
        turns.retain(|(from, _, to)| to <= from);
        let [(from, turn, to)] = &turns[..] else { return None };
        Some([&walk[..=*from], turn, &walk[to + 1..]].concat())
    }

    /// The bases that a walk adds between the flanks.
    fn length(&self, graph: &Graph<'_>, walk: &Walk) -> f32 {
        let step = |&(number, entry): &(usize, End)| {
            let bases =
                if self.inner.contains(&entry.node) { graph.unitig(entry.node).length } else { 0 };
            bases - graph.link_at(number).map_or(0, |link| link.shared)
        };
        walk.iter().map(step).sum::<i64>() as f32
    }

    fn room(&self, graph: &Graph<'_>, evidence: &Evidence<'_>) -> Room {
        let flanks = self.flanks.map(|flank| {
            let path = &graph.unitig(flank.node).path;
            let first = if flank.side == Side::Left { 0 } else { path.steps.len() - END_READS };
            path.part(first..=first + END_READS - 1).entered_by(flank.side)
        });
        let inner = self.inner.iter().flat_map(|&node| graph.reads(End::both(node)[0]));
        let near = self.flanks.into_iter().flat_map(|flank| graph.reads_near(flank));
        let usual = evidence.usual_total(near);
        Room::of(flanks, &Vec::from_iter(inner), usual.mean as f32, graph.geometry)
    }

    /// Cuts all that is not on the walk, and copies what is on it twice.
    fn keep(&self, graph: &mut Graph<'_>, walk: &Walk) {
        let ends = self.inner.iter().flat_map(|&node| End::both(node)).chain(self.flanks);
        let numbers: Vec<_> = ends.flat_map(|end| graph.links(end)).map(|it| it.0).collect();
        let exits = std::iter::once(self.flanks[0]).chain(walk.iter().map(|step| step.1.other()));
        let join = |(step, exit): (&(usize, End), End)| Some(graph.link_at(step.0)?.leaving(exit));
        let joins: Vec<_> = walk.iter().zip(exits).filter_map(join).collect();
        numbers.into_iter().for_each(|number| drop(graph.cut(number)));
        let mut exit = self.flanks[0];
        for (step, (&(_, mut entry), join)) in walk.iter().zip(joins).enumerate() {
            if walk[..step].iter().any(|earlier| earlier.1.node == entry.node) {
                entry.node = graph.add(graph.unitig(entry.node).path.clone());
            }
            graph.link([exit, entry], join.anchored());
            exit = entry.other();
        }
        let is_passed = |node: &&usize| walk.iter().all(|(_, entry)| entry.node != **node);
        self.inner.iter().filter(is_passed).for_each(|&node| graph.detach(node));
    }
}

//! Bubbles: branches that lie side by side in the order and meet again.
//!
//! Two places that share two repeats look the same from nearby. What differs is that the flanks of
//! a bubble are as deep as the rest of the genome, and those repeats twice as deep.

use std::collections::VecDeque;

use crate::layout::evidence::Evidence;
use crate::layout::evidence::depth::Depth;
use crate::layout::graph::{End, Graph};
use crate::machine::short_sort::ShortSort;

/// The most unitigs that are looked at for a way past one branch.
const MOST_NODES: usize = 64;

/// Cuts off each branch that has a deeper one beside it. Tells whether there was any.
pub(super) fn pop(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    pop_unless(graph, evidence, |own, rival| own.mean > rival.mean)
}

/// Where the shallower branch is tied to something else, the other one goes, if they are alike.
pub(super) fn pop_either(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    pop_unless(graph, evidence, Depth::exceeds)
}

/// Tells whether a branch is too deep to give way to its rival.
type Stays = fn(Depth, Depth) -> bool;

fn pop_unless(graph: &mut Graph<'_>, evidence: &Evidence<'_>, stays: Stays) -> bool {
    let mut nodes = graph.nodes();
    nodes.short_sort_by_key(|&node| graph.unitig(node).length);
    let before = graph.branchings.bubbles;
    for node in nodes {
        let way = bypass(graph, evidence, node);
        if way.is_some_and(|way| is_bubble(graph, evidence, node, &way, stays)) {
            graph.detach(node);
            graph.branchings.bubbles += 1;
        }
    }
    graph.branchings.bubbles > before
}

/// The unitigs of a way past `node`, if all that leads into it and all that it leads to have one.
fn bypass(graph: &Graph<'_>, evidence: &Evidence<'_>, node: usize) -> Option<Vec<usize>> {
    let [sources, sinks] =
        End::both(node).map(|end| graph.sound_neighbours(end).collect::<Vec<_>>());
    let has_another_way = |far: &End| far.node != node && graph.degree(*far) > 1;
    if !sources.iter().chain(&sinks).all(has_another_way) {
        return None;
    }
    let way = |source, sink| way_between(graph, evidence, source, sink, node);
    let mut ways = Vec::new();
    for &source in &sources {
        ways.push(sinks.iter().find_map(|&sink| Some((sink, way(source, sink)?)))?);
    }
    let is_reached = |&sink: &End| {
        ways.iter().any(|found| found.0 == sink)
            || sources.iter().any(|&source| way(source, sink).is_some())
    };
    sinks.iter().all(is_reached).then(|| Some(ways.into_iter().next()?.1))?
}

/// The fewest unitigs that lead from `source` to `sink`, and lie between them in the order.
fn way_between(
    graph: &Graph<'_>,
    evidence: &Evidence<'_>,
    source: End,
    sink: End,
    avoided: usize,
) -> Option<Vec<usize>> {
    let (order, from, to) = (evidence.order, graph.outermost(source), graph.outermost(sink));
    let width = order.distance(from, to);
    let lies_between = |entry: End| {
        [entry, entry.other()].map(|end| graph.outermost(end)).into_iter().all(|read| {
            match (width, order.distance(from, read), order.distance(read, to)) {
                // A circle that was ordered as a line may have been opened at the bubble.
                (Some(width), Some(out), Some(back)) if source.node != sink.node => {
                    out + back <= width + 2 * order.band(read)
                }
                // A branch that was cut off as a fold has no rank here, but must span the bubble.
                _ => {
                    graph.neighbours(entry.other()).any(|far| far == sink)
                        && graph.neighbours(entry).any(|far| far == source)
                }
            }
        })
    };
    // Round a repeat that is left by one end and entered by the other, the genome itself is a way.
    let is_branch = |entry: End| {
        source.node != sink.node
            || graph.unitig(entry.node).length < graph.unitig(source.node).length
    };
    let mut seen = vec![avoided, source.node, sink.node];
    let mut queue = VecDeque::from([(source, Vec::new())]);
    let mut direct = None;
    while let Some((exit, way)) = queue.pop_front().filter(|_| seen.len() < MOST_NODES) {
        for entry in graph.neighbours(exit) {
            if entry == sink && way.is_empty() {
                direct = Some(Vec::new());
            } else if entry == sink {
                let is_outdone =
                    |from: End, to: usize| graph.sound_neighbours(from).all(|it| it.node != to);
                if !is_outdone(source, way[0]) || !is_outdone(sink, exit.node) {
                    return Some(way);
                }
            } else if !seen.contains(&entry.node) && is_branch(entry) && lies_between(entry) {
                seen.push(entry.node);
                queue.push_back((entry.other(), [&way[..], &[entry.node]].concat()));
            }
        }
    }
    direct
}

/// Whether `node` and the `way` past it are two versions of one place, and `node` may go.
fn is_bubble(
    graph: &Graph<'_>,
    evidence: &Evidence<'_>,
    node: usize,
    way: &[usize],
    stays: Stays,
) -> bool {
    let ends = End::both(node);
    let flanks = ends.map(|end| evidence.of_flank(graph, end));
    let flank = flanks[0].min(flanks[1]);
    let Some((own, rival)) = evidence.compare(graph, node, way) else {
        // A bare link past a sound branch joins two copies of a repeat, on either side of it.
        // But a bridge has reads of its own, and the branch may be a rarer strain's.
        let is_bridged = |far: End| graph.links(far).any(|(_, link, _)| link.shared < 0);
        let is_rare =
            || evidence.of_branch(graph, node).is_rare(flank.min(evidence.usual(graph, ends[0])));
        return evidence.is_feeble(graph, ends[0], flank)
            || (graph.neighbours(ends[0]).all(is_bridged) && is_rare());
    };
    if stays(own, rival) {
        return false;
    }
    if evidence.is_feeble(graph, ends[0], rival) {
        return true;
    }
    // A way that the reads speak against needs the depth to speak for it.
    let is_outdone = |end: End| {
        let sources = || graph.sound_neighbours(end);
        sources().next().is_some()
            && sources().flat_map(|it| graph.sound_neighbours(it)).all(|it| it.node == node)
    };
    let is_thin = || rival.min(evidence.usual(graph, ends[0])).is_twice(own);
    if ends.into_iter().any(is_outdone) && !is_thin() {
        return false;
    }
    let adds_up = graph.is_short(node)
        || !own.plus(rival).is_twice(flank.max(evidence.usual(graph, ends[0])));
    let length = |node: &usize| graph.unitig(*node).length;
    let is_as_long = way.iter().map(length).max() <= Some(2 * length(&node));
    // A loop between two copies of a repeat has the full depth, and sequence of its own.
    let is_long =
        !graph.is_short(node) || graph.unshared(node) as f64 > 2.0 * evidence.noise.read_length;
    let depth = if is_long { evidence.of_all(graph, node) } else { own };
    let is_full = !evidence.usual(graph, ends[0]).is_twice(depth);
    let is_unique = || is_long && evidence.share_alongside(graph, ends[0]) < 0.75;
    if is_full && (!is_as_long || is_unique()) {
        return false;
    }
    match evidence.share_as_deep(graph, ends[0], flank) {
        // Where the branches are much alike, the same reads count for both.
        0.5.. => adds_up || (is_as_long && evidence.lies_alongside(graph, ends[0])),
        // Haplotypes that differ in many places leave less of the genome at the full depth.
        0.2.. => adds_up && evidence.lies_alongside(graph, ends[0]),
        _ => false,
    }
}

//! Tips: branches with a dead end, beside which the genome goes on.

use crate::layout::evidence::Evidence;
use crate::layout::graph::{End, Graph, Link};
use crate::machine::short_sort::ShortSort;
use crate::overlap::piles::ReadEnd;

/// Cuts off the tips, the shortest first. Tells whether there was any.
pub(super) fn clip(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let ends = graph.nodes().into_iter().flat_map(End::both);
    let mut roots: Vec<_> =
        ends.filter(|&end| graph.degree(end) > 0 && graph.degree(end.other()) == 0).collect();
    roots.short_sort_by_key(|root| graph.unitig(root.node).length);
    let before = graph.branchings.tips;
    for root in roots {
        if is_tip(graph, evidence, root) {
            graph.detach(root.node);
            graph.branchings.tips += 1;
        }
    }
    graph.branchings.tips > before
}

/// Takes out each read that runs round a hairpin and was not cut there. Tells whether there was any.
pub(super) fn remove_mirrored(graph: &mut Graph<'_>, _: &Evidence<'_>) -> bool {
    let is_mirrored = |&node: &usize| {
        let [start, end] = End::both(node);
        let mut flanks = graph.neighbours(start).chain(graph.neighbours(end));
        graph.reads(start).len() == 1
            && graph.degree(start).min(graph.degree(end)) > 0
            && flanks.next().is_some_and(|flank| {
                let (read, side) = graph.read_end(flank);
                flank.node != node
                    && flanks.all(|other| other == flank)
                    && ReadEnd::of(read, side, graph.geometry).is_turn()
            })
    };
    let nodes: Vec<_> = graph.nodes().into_iter().filter(is_mirrored).collect();
    nodes.iter().for_each(|&node| drop(graph.remove(node)));
    !nodes.is_empty()
}

/// Whether the unitig that is linked only at `root` can go. A dead end that has the depth and the
/// sequence of a place of its own is a way out of a repeat, and stays.
fn is_tip(graph: &Graph<'_>, evidence: &Evidence<'_>, root: End) -> bool {
    let length = graph.unitig(root.node).length;

    // The end of a molecule gives way only to another read of that end.
    let is_end = graph.reads_stop_at(root.other());
    let goes_farther = |rival: &End| {
        let is_open = graph.degree(rival.other()) > 0;
        let is_longer = graph.unitig(rival.node).length >= length;
        rival.node != root.node
            && match (is_end, !is_open && graph.reads_stop_at(rival.other())) {
                (true, false) => false,
                (false, true) => true,
                _ => is_open || is_longer,
            }
    };
    let rivals = |flank| graph.neighbours(flank).filter(goes_farther);
    let Some(shared) = graph.links(root).map(|(_, link, _)| link.shared).max() else {
        return false;
    };
    if !graph.neighbours(root).all(|flank| rivals(flank).next().is_some()) {
        return false;
    }
    let is_short = graph.is_short(root.node);
    if is_short && length - shared <= graph.geometry.thresholds.leeway() {
        return true;
    }
    let rivals = graph.neighbours(root).flat_map(rivals);
    if evidence.is_feeble(graph, root, evidence.deepest(graph, rivals)) {
        return true;
    }
    // A sound dead end does not give way to a shorter overlap within a repeat.
    let is_as_good = |(_, own, flank): (usize, &Link, End)| {
        graph.links(flank).any(|(_, link, rival)| {
            let (ours, theirs) = (own.join.support, link.join.support);
            let needed = if ours.anchored { ours.bases } else { ours.bases / 2 };
            goes_farther(&rival) && (theirs.anchored || theirs.bases > needed)
        })
    };
    if !graph.links(root).all(is_as_good) {
        return false;
    }
    if is_short && evidence.lies_alongside(graph, root) {
        return true;
    }
    // One haplotype, whose reads have run out before the end of a bubble.
    let flank = evidence.of_flank(graph, root);
    let is_thin = flank.is_twice(evidence.of_branch(graph, root.node));

    match evidence.share_as_deep(graph, root, flank) {
        0.5.. => (is_thin && is_short) || evidence.lies_alongside(graph, root),
        0.2.. => is_thin && evidence.lies_alongside(graph, root),
        _ => false,
    }
}

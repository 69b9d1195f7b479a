//! Links that add nothing, or that the reads decide against.

use rayon::prelude::*;

use crate::layout::evidence::Evidence;
use crate::layout::graph::{End, Graph, Link};

/// Fewer are judged sooner than another thread wakes.
const LINKS_AT_A_TIME: usize = 32;

fn cut_where(graph: &mut Graph<'_>, is_cut: impl Fn(&Graph<'_>, &Link) -> bool + Sync) -> u64 {
    let links = Vec::from_iter(graph.all_links()).into_par_iter().with_min_len(LINKS_AT_A_TIME);
    let numbers: Vec<_> = links.filter(|(_, link)| is_cut(graph, link)).map(|it| it.0).collect();
    numbers.iter().for_each(|&number| drop(graph.cut(number)));
    numbers.len() as u64
}

/// Cuts each link that only jumps over a short unitig.
pub(super) fn cut_transitive(graph: &mut Graph<'_>, _: &Evidence<'_>) -> bool {
    let is_transitive = |graph: &Graph<'_>, link: &Link| {
        let [from, to] = link.ends;
        graph.links(from).any(|(_, first, entry)| {
            let length = graph.unitig(entry.node).length;
            let agrees = |(_, second, far): (usize, &Link, End)| {
                let error = first.shared + second.shared - length - link.shared;
                let tolerance = graph.geometry.tolerance(length.min(1 << 15) as u32);
                let is_as_good = !link.join.support.anchored
                    || (first.join.support.anchored && second.join.support.anchored);
                let will_stay =
                    || !graph.is_beaten(first, entry) && !graph.is_beaten(second, entry.other());
                far == to
                    && is_as_good
                    && error.abs() <= tolerance + graph.geometry.tolerance(0)
                    && will_stay()
            };
            ![from.node, to.node].contains(&entry.node) && graph.links(entry.other()).any(agrees)
        })
    };
    // One at a time, as two links may each be the way round the other.
    let numbers: Vec<_> = graph.all_links().map(|(number, _)| number).collect();
    let cuts = |&number: &usize| {
        graph.link_at(number).is_some_and(|link| is_transitive(graph, link))
            && graph.cut(number).is_some()
    };
    numbers.into_iter().filter(cuts).count() > 0
}

/// Cuts each link whose two sides both go on without it: by better links, or, if it lies within a
/// repeat, by links that leave that.
pub(super) fn cut_strays(graph: &mut Graph<'_>, _: &Evidence<'_>) -> bool {
    let count = cut_where(graph, |graph, link| {
        let is_passed = |end: End| {
            let mut rivals = graph.links(end).map(|it| it.1.join.support);
            !link.join.support.anchored
                && rivals.any(|it| {
                    it.is_sound(graph.geometry) && !link.join.support.beats(it, graph.geometry)
                })
        };
        link.ends.iter().all(|&end| graph.is_beaten(link, end) || is_passed(end))
    });
    graph.branchings.strays += count;
    count > 0
}

/// Cuts each link within a repeat that lies far from the diagonal, and has a better one at either
/// end: a read there spans the repeat. One near the diagonal waits, as it may lead into a bubble.
pub(super) fn cut_distant(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let count = cut_where(graph, |graph, link| {
        (!link.join.support.anchored || link.join.support.is_bridge)
            && !evidence.order.is_near(link.ends.map(|end| graph.outermost(end)))
            && is_outdone(graph, evidence, link)
    });
    graph.branchings.strays += count;
    count > 0
}

/// Cuts each link that has a better one at either end: those within repeats first, as that may
/// show the better one to lead only into a tip.
pub(super) fn cut_outdone(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    [false, true].into_iter().any(|anchored| {
        let count = cut_where(graph, |graph, link| {
            link.join.support.anchored == anchored && is_outdone(graph, evidence, link)
        });
        graph.branchings.resolved_crossings += count;
        count > 0
    })
}

/// Cuts each bridge that jumps over part of a repeat, where both of its ends have a surer link.
pub(super) fn cut_jumps(graph: &mut Graph<'_>) {
    let jumps = |link: &Link| !link.join.support.anchored && link.shared <= 0;
    cut_where(graph, |graph, link| {
        jumps(link) && link.ends.iter().all(|&end| graph.links(end).any(|it| !jumps(it.1)))
    });
}

fn is_outdone(graph: &Graph<'_>, evidence: &Evidence<'_>, link: &Link) -> bool {
    let [one, other] = link.ends;
    [(one, other), (other, one)].into_iter().any(|(end, far)| {
        // A few reads may be the only way into a longer branch.
        let mut onward = graph.neighbours(far.other()).filter(|&it| graph.degree(it) == 1);
        let branch = onward
            .next()
            .filter(|_| graph.is_short(far.node) && graph.degree(far) == 1)
            .unwrap_or(far);
        let depth_wants_it = || {
            let own = evidence.of_start(graph, branch);
            // The next reads of a strain may be contained in a read of a rarer one.
            let is_main_strain = !own.is_twice(evidence.of_end(graph, end))
                && own.exceeds(evidence.deepest(graph, graph.sound_neighbours(end)));
            is_main_strain || evidence.ends_in_repeat(graph, end, own)
        };
        let is_needed =
            || !graph.is_short(branch.node) && !graph.is_beaten(link, far) && depth_wants_it();
        // The reads that go from one unit of a tandem array to the next have no other way.
        let is_turn = || {
            let leads_back = |(_, back, to): (usize, &Link, End)| {
                to == end.other() && ![link, back].iter().any(|it| it.join.support.is_bridge)
            };
            graph.degree(far) == 1
                && graph.links(far.other()).any(leads_back)
                && !evidence.of_start(graph, far).is_rare(evidence.usual(graph, far))
        };
        graph.is_beaten_for_good(link, end) && !is_needed() && !is_turn()
    })
}

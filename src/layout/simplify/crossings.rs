//! Crossings that depth decides.

use crate::layout::evidence::Evidence;
use crate::layout::evidence::depth::Depth;
use crate::layout::graph::{End, Graph};
use crate::machine::short_sort::ShortSort;
use crate::overlap::piles::stopping_before;
use crate::overlap::{ReadId, Strand};

/// Lays each repeat out once for each of its copies, where their number leaves only one way through
/// the graph. This is seriation with duplications, for one repeat at a time.
pub(super) fn lay_out_copies(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let before = graph.branchings.resolved_crossings;
    for entry in graph.nodes().into_iter().flat_map(End::both) {
        if let Some(passages) =
            graph.has(entry.node).then(|| passages(graph, evidence, entry)).flatten()
        {
            duplicate(graph, entry, &passages);
            graph.branchings.resolved_crossings += 1;
        }
    }
    graph.branchings.resolved_crossings > before
}

/// The end by which one copy of a repeat is entered from outside, and the end that it leads on to.
type Passage = (End, Option<End>);

/// The passages through the repeat that starts at `entry`, if there is only one way to lay them.
fn passages(graph: &Graph<'_>, evidence: &Evidence<'_>, entry: End) -> Option<Vec<Passage>> {
    let is_plain =
        |end: End| end.node != entry.node && graph.degree(end) == 1 && !graph.is_short(end.node);
    let mut flanks = graph.neighbours(entry).chain(graph.neighbours(entry.other()));
    if graph.degree(entry) < 2 || !flanks.all(is_plain) {
        return None;
    }
    // Where each flank leads back to the repeat, all but its ends tell the depth of one circle.
    let leads_back = |far: End| graph.neighbours(far.other()).any(|it| it == entry.other());
    let are_circles = graph.neighbours(entry).all(leads_back);
    let depth = |far| {
        if are_circles { evidence.low_total(graph, far) } else { evidence.of_start(graph, far) }
    };
    let [mut ins, mut outs] = [entry, entry.other()].map(|end| {
        let flanks = graph.neighbours(end).map(|far| (depth(far), far));
        flanks.collect::<Vec<_>>()
    });
    let length = |end: End| graph.unitig(end.node).length;
    let is_shorter = ins.iter().chain(&outs).all(|&(_, end)| length(entry) < length(end));
    if outs.is_empty() {
        let ends = ins.iter().map(|&(_, end)| (end, None));
        return (is_shorter && is_common_end(graph, evidence, entry, &ins)).then(|| ends.collect());
    }
    if ins.len() != outs.len() {
        return None;
    }
    for flanks in [&mut ins, &mut outs] {
        flanks.short_sort_by(|one, other| one.0.mean.total_cmp(&other.0.mean));
    }
    let total = ins.iter().chain(&outs).map(|flank| flank.0).fold(Depth::NONE, Depth::plus);
    let own = evidence.of_all(graph, entry.node);
    let adds_up = own.plus(own).is_same(total);
    let are_paired = ins.iter().zip(&outs).all(|(from, to)| from.0.is_same(to.0));
    let is_step = |pair: &[(Depth, End)]| pair[1].0.exceeds(pair[0].0);
    if are_paired && is_shorter && ins.windows(2).chain(outs.windows(2)).all(is_step) {
        // Molecules at different depths, unless the deeper branches are repeats themselves.
        let (&(depth, from), &(_, to)) = (ins.last()?, outs.last()?);
        // A short loop is the unit of a tandem array.
        let is_long =
            length(from) > 2 * length(entry) && 2 * graph.unshared(from.node) > length(entry);
        let is_one_copy = from.node == to.node && is_long
            || evidence.of_branch(graph, from.node).is_same(depth)
                && length(from).min(length(to)) > 4 * length(entry);
        return is_one_copy.then(|| ins.iter().zip(&outs).map(|(a, b)| (a.1, Some(b.1))).collect());
    }
    let (&[(_, one), (_, two)], &[(_, three), (_, four)]) = (&ins[..], &outs[..]) else {
        return None;
    };
    let alike = !ins[1].0.max(outs[1].0).exceeds(ins[0].0.min(outs[0].0));
    let orders = [
        [one, two, three, four],
        [two, one, three, four],
        [one, two, four, three],
        [two, one, four, three],
    ];
    let [before, back, round, after] =
        orders.into_iter().find(|ends| ends[1] == ends[2].other())?;
    // A loop between two copies. It could as well be a circle of its own if the rest closed too, or
    // if it were the greater part.
    let is_lesser = length(round) < length(before) + length(after);
    let leads_round = || {
        after == before.other()
            || graph.entries_from(after.other(), |_| true).contains(&before.other())
    };
    (alike && adds_up && is_lesser && !leads_round())
        .then(|| vec![(before, Some(round)), (back, Some(after))])
}

/// Whether the dead end that starts at `entry` is the end of each of its `flanks`, as a telomere is
/// of several chromosomes.
fn is_common_end(
    graph: &Graph<'_>,
    evidence: &Evidence<'_>,
    entry: End,
    flanks: &[(Depth, End)],
) -> bool {
    let unitig = graph.unitig(entry.node);
    // The depth tapers there, but over several reads it tells such an end from a whole arm.
    let is_short = !evidence.noise.is_several_reads(unitig.length);
    let is_repeat = (is_short && graph.reads_stop_at(entry.other()))
        || evidence.of_all(graph, entry.node).is_twice(flanks[0].0.max(flanks[1].0));
    let is_plain = graph.links(entry).all(|(_, link, _)| !link.join.support.is_bridge);
    // If one of the molecules ends sooner, nothing tells which.
    let shallowest = flanks.iter().map(|it| it.0.mean).fold(f64::MAX, f64::min);
    let all_go_on = |&(read, strand): &(ReadId, Strand)| {
        let side = entry.side.opposite().across(strand);
        2.0 * (stopping_before(read, side, graph.geometry) as f64) < shallowest
    };
    is_repeat && is_plain && unitig.path.steps.iter().all(all_go_on)
}

fn duplicate(graph: &mut Graph<'_>, entry: End, passages: &[Passage]) {
    for &(from, to) in passages {
        let copy = graph.add(graph.unitig(entry.node).path.clone());
        let flanks = [(Some(from), entry), (to, entry.other())];
        for (flank, end) in flanks.into_iter().filter_map(|(flank, end)| Some((flank?, end))) {
            let link = graph.links(end).find(|it| it.2 == flank);
            if let Some(join) = link.map(|(_, link, _)| link.leaving(end)) {
                graph.link([End { node: copy, ..end }, flank], join);
            }
        }
    }
    graph.remove(entry.node);
}

/// Where a rarer strain or molecule meets one that has the flank's depth, that one goes on.
pub(super) fn keep_to_the_deeper(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let before = graph.branchings.resolved_crossings;
    for flank in graph.nodes().into_iter().flat_map(End::both) {
        if graph.degree(flank) < 2 {
            continue;
        }
        let branches =
            graph.links(flank).map(|(link, _, far)| (evidence.of_start(graph, far), link, far));
        let mut branches: Vec<_> = branches.collect();
        branches.short_sort_by(|one, other| other.0.mean.total_cmp(&one.0.mean));
        let (deepest, _, main) = branches[0];
        let usual = evidence.usual(graph, main);
        let is_one_copy = !deepest.is_twice(usual) && !usual.is_twice(deepest);
        let has_the_flank = !deepest.is_twice(evidence.of_end(graph, flank));
        for &(depth, link, far) in &branches[1..] {
            // Few reads may also bear out one of several ways through a tandem array.
            let is_repeat = || evidence.is_repeat(graph, far, main);
            if is_one_copy
                && has_the_flank
                && 2.0 * depth.mean <= deepest.min(usual).mean
                && !is_repeat()
            {
                graph.cut(link);
                graph.branchings.resolved_crossings += 1;
            }
        }
    }
    graph.branchings.resolved_crossings > before
}

//! Repeats at which molecules recombine, as those of a plant's mitochondrion do.
//!
//! ```text
//! A ─┐     ┌─ A       Reads pass R from each flank to each other one.
//!    ├─ R ─┤
//! B ─┘     └─ B
//! ```
//!
//! Each long read through R is then a version of the genome, and the contigs hold the flanks several
//! times over. No passage is the true one, so the reads are laid out again, cut at the repeat.

use std::collections::{BTreeMap, VecDeque};

use petgraph::unionfind::UnionFind;

use crate::layout::evidence::Evidence;
use crate::layout::graph::{End, Graph, Kind};
use crate::overlap::{Geometry, Overlap, ReadId, Side, Span};

/// In read lengths. Organelles are smaller, and on a chromosome the same reads show two haplotypes.
const LARGEST_GENOME: f64 = 200.0;

/// The part to keep of each read that passes such a repeat, in a small genome that is unfinished.
pub(crate) fn parts_between_repeats(
    graph: &Graph<'_>,
    evidence: &Evidence<'_>,
) -> Vec<(ReadId, Span)> {
    let geometry = graph.geometry;
    let reads =
        unfinished(graph, evidence).into_iter().flat_map(|node| graph.reads(End::both(node)[0]));
    let mut open: VecDeque<_> = reads.filter_map(|it| Some((it, fork(it, evidence)?))).collect();
    let mut copies: BTreeMap<ReadId, Vec<Span>> = BTreeMap::new();
    while let Some((read, repeat)) = open.pop_front() {
        let known = copies.entry(read).or_default();
        if known.iter().all(|it| it.intersection(repeat).is_empty()) {
            known.push(repeat);
            open.extend(geometry.index.of(read).filter_map(|it| {
                let part = it.on_a.intersection(repeat);
                (4 * u64::from(part.len()) > 3 * u64::from(repeat.len()))
                    .then(|| (it.b, it.carry(part)))
            }));
        }
    }
    let longest_part = |(read, mut copies): (ReadId, Vec<Span>)| {
        copies.extend(
            [geometry.span(read).start, geometry.span(read).end]
                .map(|at| Span { start: at, end: at }),
        );
        copies.sort_unstable();
        Some((read, copies.windows(2).map(|two| two[0].hull(two[1])).max_by_key(|it| it.len())?))
    };
    copies.into_iter().filter_map(longest_part).collect()
}

/// The unitigs that stop short, and that are small together with all that they are linked to.
fn unfinished(graph: &Graph<'_>, evidence: &Evidence<'_>) -> Vec<usize> {
    let mut nodes = graph.nodes();
    let mut groups = UnionFind::new(nodes.last().map_or(0, |last| last + 1));
    graph.open_links().for_each(|link| _ = groups.union(link.ends[0].node, link.ends[1].node));
    let mut sizes = vec![0; groups.len()];
    nodes.iter().for_each(|&node| sizes[groups.find(node)] += graph.unitig(node).length);
    nodes.retain(|&node| {
        graph.unitig(node).kind == Kind::Ordinary
            && (sizes[groups.find(node)] as f64) < LARGEST_GENOME * evidence.noise.read_length
            && !graph.take_path(node).is_circle()
            && !End::both(node).into_iter().all(|end| graph.reads_stop_at(end))
    });
    nodes
}

/// A repeat on a read that many others enter as it does and leave differently, and as many the other
/// way round, although both of its flanks have the depth of one place.
fn fork(read: ReadId, evidence: &Evidence<'_>) -> Option<Span> {
    let geometry = evidence.geometry;
    let (overlaps, span) = (geometry.index.fetch_others(read), geometry.span(read));
    let margin = geometry.thresholds.leeway() as u32;
    let is_single = |flank: Span| {
        let usual = evidence.usual_total([read].into_iter());
        !evidence.total_over([(read, flank)].into_iter(), flank.len().into()).is_twice(usual)
    };
    let is_fork = |repeat: Span, piles: [&[Span]; 2]| {
        let (before, after) = (repeat.start.saturating_sub(margin), repeat.end + margin);
        let enter = piles[1].iter().filter(|it| it.start < before).count();
        let leave = piles[0].iter().filter(|it| it.end > after).count();
        let pass = overlaps.iter().filter(|it| it.on_a.start < before && it.on_a.end > after);
        repeat.len() > margin / 2
            && enter.min(leave) >= (pass.count() / 4).max(geometry.thresholds.min_reads().max(3))
            && is_single(Span { end: repeat.start, ..span })
            && is_single(Span { start: repeat.end, ..span })
    };
    let [starts, ends] = Side::BOTH.map(|side| piles(&overlaps, side, geometry));
    let mut pairs = starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)));
    pairs.find_map(|(starts, ends)| {
        let repeat = Span { start: starts[starts.len() / 2].start, end: ends[ends.len() / 2].end };
        is_fork(repeat, [starts, ends]).then_some(repeat)
    })
}

/// The aligned stretches of the overlaps that part on just one `side`, by where they do.
fn piles(overlaps: &[Overlap], side: Side, geometry: &Geometry) -> Vec<Vec<Span>> {
    let parts = |it: &&Overlap| {
        let flanks = geometry.flanks(it);
        geometry.parts_on(it, &flanks, side)
            && flanks.overhang(side.opposite()) <= geometry.thresholds.max_overhang
            && !geometry.is_outmatched(it)
    };
    let mut spans: Vec<_> = overlaps.iter().filter(parts).map(|it| it.on_a).collect();
    spans.sort_unstable_by_key(|&it| side.of(it));
    let is_near =
        |&one: &Span, &next: &Span| side.of(next) - side.of(one) <= geometry.thresholds.end_slack;
    spans.chunk_by(is_near).map(<[Span]>::to_vec).collect()
}

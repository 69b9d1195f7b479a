//! Cutting a contig into blocks that each follow the reference without a jump.
//!
//! Reads that agree with their neighbours form chains. A chain that lies under the reads of a
//! longer one is no fault of the contig: it is a few reads put in the wrong copy of a repeat. What
//! is left, in runs of a few reads or more, are the blocks.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::anchor::Anchor;
use super::truth::{Reference, Truth};

/// Each read is compared with this many before it, so that a few strays do not cut a chain.
const LOOK_BACK: usize = 8;
/// It is compared with up to this many, if it lies over them: where a contig holds a repeat once,
/// the reads of all its copies lie mixed.
const LOOK_BACK_OVER: usize = 64;
/// One or two reads that disagree with the rest may be chimeric or wrongly aligned.
const MIN_READS: usize = 3;
/// The share of a read, about its middle, that vouches for the contig. Its ends may hang over a
/// false join.
const CORE: f64 = 0.5;

/// Consecutive reads of a contig that agree with the reference.
#[derive(Debug)]
pub(super) struct Block {
    /// Indices of anchors, rising; not empty.
    pub(super) members: Vec<usize>,
}

impl Block {
    pub(super) fn first<'a>(&self, anchors: &'a [Anchor]) -> &'a Anchor {
        &anchors[self.members[0]]
    }

    pub(super) fn last<'a>(&self, anchors: &'a [Anchor]) -> &'a Anchor {
        &anchors[self.members[self.members.len() - 1]]
    }

    /// The stretch of the reference under the block. On a circle it may pass either end.
    pub(super) fn footprint(&self, anchors: &[Anchor], reference: &Reference) -> Range<f64> {
        let mut previous = *self.first(anchors);
        hull(self.members.iter().map(|&member| {
            let anchor = anchors[member];
            let unwrapped = previous.predict(anchor.on_contig) + previous.error(&anchor, reference);
            previous = Anchor { on_reference: unwrapped, ..anchor };
            unwrapped - anchor.reach..unwrapped + anchor.reach
        }))
    }
}

/// The blocks of a contig, in its order. `anchors` are sorted by their place on the contig. There
/// is at least one block unless there are no anchors.
pub(super) fn find_blocks(anchors: &[Anchor], truth: &Truth) -> Vec<Block> {
    let references = &truth.references;
    let goes_on = |from: &Anchor, to| from.agrees(to, references, truth.leeway(from));
    let mut chains = UnionFind::new(anchors.len());
    for (index, anchor) in anchors.iter().enumerate() {
        let under =
            anchors[..index].partition_point(|it| it.on_contig < anchor.on_contig - anchor.reach);
        let first =
            under.clamp(index.saturating_sub(LOOK_BACK_OVER), index.saturating_sub(LOOK_BACK));
        for (earlier, other) in (first..).zip(&anchors[first..index]) {
            if other.agrees(anchor, references, 0.0) {
                chains.union(earlier, index);
            }
        }
    }
    let labels = chains.clone().into_labeling();
    let exposed = exposed_anchors(anchors, &labels);
    let mut runs: Vec<&[usize]> = exposed.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
    let longest = runs.iter().map(|run| run.len()).max().unwrap_or(0);
    runs.retain(|run| run.len() >= MIN_READS.min(longest));
    if longest < MIN_READS {
        runs.truncate(1);
    }

    let mut spans: Vec<Range<usize>> = Vec::new();
    for run in without_overshadowed(runs, anchors, references) {
        let next = run[0]..run[run.len() - 1] + 1;
        match spans.last_mut() {
            Some(span)
                if chains.equiv(span.start, next.start)
                    || goes_on(&anchors[span.end - 1], &anchors[next.start]) =>
            {
                chains.union(span.start, next.start);
                span.end = next.end;
            }
            _ => spans.push(next),
        }
    }
    gather(&spans, &chains.into_labeling(), anchors, references)
}

/// The anchors, in order, that lie under the core of no read of a longer chain.
fn exposed_anchors(anchors: &[Anchor], labels: &[usize]) -> Vec<usize> {
    let mut by_chain: Vec<usize> = (0..anchors.len()).collect();
    by_chain.sort_by_key(|&index| labels[index]);
    let mut chains: Vec<&[usize]> = by_chain.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
    chains.sort_by_cached_key(|chain| {
        let Range { start, end } = extent(chain, anchors);
        (chain.len() < MIN_READS, (start - end) as i64, chain[0])
    });

    let mut hidden = vec![false; anchors.len()];
    let mut exposed = Vec::new();
    for chain in chains {
        let visible: Vec<usize> = chain.iter().copied().filter(|&index| !hidden[index]).collect();
        if visible.len() < MIN_READS && !exposed.is_empty() {
            continue;
        }
        exposed.extend(visible);
        let before = |position: f64| anchors.partition_point(|a| a.on_contig < position);
        for Anchor { on_contig, reach, .. } in chain.iter().map(|&index| anchors[index]) {
            hidden[before(on_contig - CORE * reach)..before(on_contig + CORE * reach)].fill(true);
        }
    }
    exposed.sort_unstable();
    exposed
}

/// Drops each run that adds nothing to the contig beyond a neighbour. A contig that ends in a
/// repeat has such a run, of reads from the repeat's other copies.
fn without_overshadowed<'a>(
    runs: Vec<&'a [usize]>,
    anchors: &[Anchor],
    references: &[Reference],
) -> Vec<&'a [usize]> {
    let within = |inner: &[usize], outer: &[usize]| {
        let slack = references[anchors[outer[0]].reference].slack();
        let (inner, outer) = (extent(inner, anchors), extent(outer, anchors));
        inner.end - inner.start < outer.end - outer.start
            && outer.start - slack <= inner.start
            && inner.end <= outer.end + slack
    };
    let mut kept: Vec<&[usize]> = Vec::new();
    for run in runs {
        while kept.pop_if(|last| within(last, run)).is_some() {}
        if !kept.last().is_some_and(|last| within(run, last)) {
            kept.push(run);
        }
    }
    kept
}

/// Gives each span, as far as the middles of the spans beside it, the reads of its chain and those
/// that a crowd of strays has cut off from it.
fn gather(
    spans: &[Range<usize>],
    labels: &[usize],
    anchors: &[Anchor],
    references: &[Reference],
) -> Vec<Block> {
    let middle = |span: &Range<usize>| span.start.midpoint(span.end);
    let block = |(index, span): (usize, &Range<usize>)| {
        let from = spans[..index].last().map_or(0, middle);
        let to = spans.get(index + 1).map_or(labels.len(), middle);
        let chain: Vec<usize> = (from..to).filter(|&i| labels[i] == labels[span.start]).collect();
        let belongs = |&candidate: &usize| {
            let nearest = chain.partition_point(|&i| i < candidate).min(chain.len() - 1);
            let (a, b) = (&anchors[chain[nearest]], &anchors[candidate]);
            a.start() < b.end() && b.start() < a.end() && a.agrees(b, references, 0.0)
        };
        Block { members: (from..to).filter(belongs).collect() }
    };
    spans.iter().enumerate().map(block).collect()
}

/// The stretch of the contig that some reads cover.
fn extent(members: &[usize], anchors: &[Anchor]) -> Range<f64> {
    hull(members.iter().map(|&member| anchors[member].start()..anchors[member].end()))
}

fn hull(ranges: impl Iterator<Item = Range<f64>>) -> Range<f64> {
    ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
}

//! Scoring one contig: its order and its joins.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::anchor::Anchor;
use super::assembly::LaidContig;
use super::blocks::{Block, find_blocks};
use super::kendall::kendall_tau;
use super::score::{ContigScore, Locus, Misjoin, MisjoinKind};
use super::truth::{Reference, Truth};
use crate::seriation::Shape;

/// The stretch of a reference, given by its index, that lies under one block.
pub(super) type Footprint = (usize, Range<f64>);

pub(super) fn score_contig(
    contig: &LaidContig,
    mut anchors: Vec<Anchor>,
    truth: &Truth,
) -> (ContigScore, Vec<Footprint>) {
    let references = &truth.references;
    anchors.sort_by(|a, b| a.on_contig.total_cmp(&b.on_contig));
    let blocks = find_blocks(&anchors, truth);
    let footprints = blocks.iter().map(|block| {
        let reference = block.first(&anchors).reference;
        (reference, block.footprint(&anchors, &references[reference]))
    });
    let inner_joins = blocks.windows(2).map(|pair| {
        let (from, to) = (pair[0].last(&anchors), pair[1].first(&anchors));
        let position = from.on_contig.midpoint(to.on_contig);
        misjoin((from, position), (to, position), references)
    });
    let closure = false_closure(contig, &blocks, &anchors, truth);

    let mut marked: Vec<_> = anchors.iter().map(|&anchor| (anchor, false)).collect();
    blocks.iter().flat_map(|block| &block.members).for_each(|&member| marked[member].1 = true);
    let main = main_reference(&anchors);
    let score = ContigScore {
        name: contig.name.clone(),
        shape: contig.shape,
        role: contig.role,
        span: contig.last_start_and_end().1,
        reads: contig.reads.len(),
        judged: anchors.len(),
        reference: main.map(|main| references[main].name.clone()),
        kendall_tau: main.map(|main| order_score(contig.shape, &anchors, main, &references[main])),
        misjoins: closure.into_iter().chain(inner_joins).collect(),
        anchors: marked,
    };
    (score, footprints.collect())
}

fn main_reference(anchors: &[Anchor]) -> Option<usize> {
    let mut reads = BTreeMap::<usize, usize>::new();
    anchors.iter().for_each(|anchor| *reads.entry(anchor.reference).or_default() += 1);
    reads.into_iter().min_by_key(|&(_, count)| Reverse(count)).map(|(reference, _)| reference)
}

/// τ over all pairs of reads, where a pair with a read from another reference scores 0.
fn order_score(shape: Shape, anchors: &[Anchor], main: usize, reference: &Reference) -> f64 {
    let mut on_main: Vec<_> = anchors.iter().filter(|anchor| anchor.reference == main).collect();
    on_main.sort_by(|a, b| a.start().total_cmp(&b.start()));
    // A linear contig may begin anywhere on a circular reference, and run over its origin.
    let shape = if reference.shape == Shape::Circular { Shape::Circular } else { shape };
    let true_start = |anchor: &&Anchor| match (shape, anchor.predict(anchor.start())) {
        (Shape::Circular, start) => start.rem_euclid(reference.length as f64),
        (Shape::Linear, start) => start,
    };
    let tau = kendall_tau(&on_main.iter().map(true_start).collect::<Vec<_>>(), shape);
    let pairs = |n: usize| (n * (n - 1)) as f64;
    if on_main.len() == anchors.len() {
        tau
    } else {
        tau * pairs(on_main.len()) / pairs(anchors.len())
    }
}

/// The join of a circle's end to its start, if the reference does not have it.
fn false_closure(
    contig: &LaidContig,
    blocks: &[Block],
    anchors: &[Anchor],
    truth: &Truth,
) -> Option<Misjoin> {
    let (from, to) = (blocks.last()?.last(anchors), blocks.first()?.first(anchors));
    let (at_least, at_most) = contig.last_start_and_end();
    let (length, doubt) = (at_least.midpoint(at_most) as f64, (at_most - at_least) as f64 / 2.0);
    let next_turn = Anchor { on_contig: to.on_contig + length, ..*to };
    let (references, doubt) = (&truth.references, doubt + truth.leeway(from));
    (contig.shape == Shape::Circular && !from.agrees(&next_turn, references, doubt))
        .then(|| misjoin((from, length), (to, 0.0), references))
}

/// Each side is the read next to the join, and the join's position on the contig as seen from it.
fn misjoin(from: (&Anchor, f64), to: (&Anchor, f64), references: &[Reference]) -> Misjoin {
    let locus = |(anchor, position): (&Anchor, f64)| {
        let reference = &references[anchor.reference];
        let position = reference.confine(anchor.predict(position)) as u64;
        Locus { reference: reference.name.clone(), position, strand: anchor.strand }
    };
    let kind = if from.0.reference != to.0.reference {
        MisjoinKind::Translocation
    } else if from.0.strand != to.0.strand {
        MisjoinKind::Inversion
    } else {
        MisjoinKind::Relocation
    };
    Misjoin { position: to.1 as u64, kind, from: locus(from), to: locus(to) }
}

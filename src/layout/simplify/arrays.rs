//! The length of a tandem array that no read spans.
//!
//! Its reads fit together at several offsets, so the order may lay them over fewer units than there
//! are. Only the depth shows that.

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::layout::evidence::Evidence;
use crate::layout::evidence::chance::CLEAR;
use crate::layout::graph::{Graph, Kind};
use crate::layout::path::END_READS;
use crate::layout::path::Path;
use crate::layout::path::position::Extent;
use crate::overlap::{Geometry, Overlap, ReadId, Span};

/// The length that the reads of an array need, in bases.
pub(super) struct Room {
    /// Between the ends of the two flanks; negative where those should overlap.
    pub(super) needed: f32,
    /// Its standard error.
    pub(super) error: f32,
}

impl Room {
    /// For the `inner` reads and those that align to them, at the `usual` depth. The `flanks` lead
    /// away from the array.
    pub(super) fn of(flanks: [Path; 2], inner: &[ReadId], usual: f32, geometry: &Geometry) -> Self {
        let mut stretches: Vec<_> = inner.iter().map(|&read| (read, geometry.span(read))).collect();
        let mut on_flanks = 0.0;
        for (flank, other) in flanks.iter().zip(flanks.iter().rev()) {
            let is_of_array = |read| inner.contains(&read) || read == other.steps[0].0;
            let reads = flank.steps.iter().map(|step| step.0).zip(flank.survey(0, geometry).1);
            let reaches = reads.clone().flat_map(|(read, position)| {
                geometry.index.between(read, is_of_array).map(move |it| position.locate(it.on_a).1)
            });
            let part = Extent { length: reaches.max().unwrap_or(0), circular: false };
            stretches.extend(reads.filter_map(|(read, at)| Some((read, part.clip(at)?.span))));
            on_flanks += part.length as f32;
        }
        let mut aligned: HashMap<ReadId, Vec<Span>> = HashMap::new();
        for (read, stretch) in stretches {
            aligned.entry(read).or_default().push(stretch);
            for overlap in geometry.index.of(read).filter(|it| geometry.reaches_the_ends(it)) {
                let part = overlap.on_a.intersection(stretch);
                if !part.is_empty() {
                    aligned.entry(overlap.b).or_default().push(overlap.carry(part));
                }
            }
        }
        let lengths = aligned.into_values().map(|spans| u64::from(Span::union_len(spans)));
        let (bases, squares) = lengths.fold((0, 0), |sums, it| (sums.0 + it, sums.1 + it * it));
        Self { needed: bases as f32 / usual - on_flanks, error: (squares as f32).sqrt() / usual }
    }
}

/// Cuts each array that is laid out too short from its flanks. Tells whether there was any.
pub(super) fn split_collapsed(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let cuts = |node| {
        let unitig = Some(graph.unitig(node)).filter(|unitig| unitig.kind == Kind::Ordinary)?;
        let mut steps = collapsed_steps(&unitig.path, evidence);
        steps.dedup();
        (!steps.is_empty()).then_some((node, steps))
    };
    let cuts: Vec<_> = graph.nodes().into_par_iter().filter_map(cuts).collect();
    cuts.iter().for_each(|(node, steps)| graph.split(*node, steps));
    !cuts.is_empty()
}

/// The steps by which a line enters and leaves each such array.
fn collapsed_steps(path: &Path, evidence: &Evidence<'_>) -> Vec<usize> {
    let (geometry, links) = (evidence.geometry, &path.links);
    let confined: Vec<_> = (0..links.len())
        .filter(|&it| geometry.is_confined(&links[it]) || geometry.can_slide(&links[it]))
        .collect();
    let runs = confined.chunk_by(|one, next| one + 1 == *next);
    let cuts = |run: &[usize]| {
        let unit = run.iter().filter_map(|&link| unit_under(&links[link], geometry)).min()?;
        let (first, last) = (run[0], run[run.len() - 1] + 1);
        lacks_a_unit(path, [first, last], unit, evidence).then_some([first + 1, last])
    };
    runs.filter_map(cuts).flatten().collect()
}

/// If some read has the stretch that a link rests on twice on one strand, the bases from one to the other.
fn unit_under(link: &Overlap, geometry: &Geometry) -> Option<u64> {
    let covers = |it: &&Overlap| 2 * it.on_a.intersection(link.on_a).len() > link.on_a.len();
    let diagonal = |it: &Overlap| it.on_b.along(it.strand()).0 - i64::from(it.on_a.start);
    let unit = |pair: &[Overlap]| {
        let mut covering = pair.iter().filter(covers);
        let first = covering.next()?;
        let others = covering.filter(|it| it.strand() == first.strand());
        others.map(|other| diagonal(other).abs_diff(diagonal(first))).min()
    };
    let overlaps = geometry.index.fetch_others(link.a);
    overlaps.chunk_by(|one, next| one.b == next.b).filter_map(unit).min()
}

/// Whether too many reads lie over the steps of a path from the `first` to the `last`.
fn lacks_a_unit(
    path: &Path,
    [first, last]: [usize; 2],
    unit: u64,
    evidence: &Evidence<'_>,
) -> bool {
    let (geometry, line) = (evidence.geometry, path.part(first..=last));
    let before = path.part(first.saturating_sub(END_READS - 1)..=first).reversed();
    let after = path.part(last..=(last + END_READS - 1).min(path.links.len()));
    let reads: Vec<_> = line.steps.iter().map(|step| step.0).collect();
    let outer = [reads[0], reads[last - first]].map(|read| geometry.trimmed(read).loose.len());
    let between = line.length(geometry) - i64::from(outer[0] + outer[1]);
    let usual = evidence.usual_depth(reads.iter().copied(), |it| it.total()).mean as f32;
    let room = Room::of([before, after], &reads[1..last - first], usual, geometry);
    // Half a unit is missing where the other haplotype has one more, and both are right.
    let least = (CLEAR as f32 * room.error).max(0.75 * unit as f32);
    room.needed - between as f32 > least
}

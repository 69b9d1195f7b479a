//! Tandem arrays that no read spans.
//!
//! ```text
//! A ── P ── P ── B      A ── P ── P ── P ── B      A ── P ── B   and a free circle of P
//! ```
//!
//! Their reads fit together at several offsets, so only the depth tells the first two apart. The
//! third, as a prophage gives it, may have the depth of the first too.

use std::ops::Range;

use rayon::prelude::*;

use super::{Audit, Auditor};
use crate::layout::FindingKind;
use crate::layout::evidence::Evidence;
use crate::layout::evidence::depth::Depth;
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::overlap::{Geometry, Overlap, ReadId, Strand};

/// A stretch of a contig that is one unit over and over. On a circle it may pass the origin.
struct Array {
    stretch: Range<i64>,
    unit: i64,
}

/// A stretch that has a later copy on the same contig, and the distance to that.
pub(super) type Echo = ((i64, i64), i64);

/// By contig: its echoes, sorted. The reads are taken in the order in which their overlaps are stored.
pub(super) fn echoes(coordinates: &Coordinates, geometry: &Geometry) -> Vec<Vec<Echo>> {
    // What was trimmed off a chimera lies elsewhere too.
    let is_sound =
        |it: &Overlap| 2 * geometry.flanks(it).shared() > it.len() && !geometry.is_outmatched(it);
    let echo = |overlap: &Overlap, here: &Position, there: &Position| {
        let unit = coordinates.extents[here.path].shortest(-here.shift(overlap, there)?);
        let earlier =
            || if unit > 0 { here.locate(overlap.on_a) } else { there.locate(overlap.on_b) };
        (unit.abs() > 2 * geometry.tolerance(overlap.len() / 2) && is_sound(overlap))
            .then(|| (here.path, (earlier(), unit.abs())))
    };
    let echoes_of = |&read: &ReadId| {
        let mut found = Vec::new();
        for (copy, here) in coordinates.places(read).enumerate() {
            for overlap in geometry.index.with_later_reads(read) {
                if coordinates.members.contains(overlap.b) {
                    found.extend(
                        coordinates.places(overlap.b).filter_map(|it| echo(overlap, here, it)),
                    );
                }
            }
            let itself = Overlap::new((read, here.span), (read, here.span), Strand::Forward, 0);
            found.extend(
                coordinates.places(read).take(copy).filter_map(|it| echo(&itself, here, it)),
            );
        }
        found
    };
    let reads = Vec::from_iter(geometry.reads().filter(|&it| coordinates.members.contains(it)));
    let mut by_contig = vec![Vec::new(); coordinates.extents.len()];
    let all: Vec<_> = reads.par_iter().flat_map_iter(echoes_of).collect();
    all.into_iter().for_each(|(contig, echo)| by_contig[contig].push(echo));
    by_contig.iter_mut().for_each(|echoes| echoes.sort_unstable());
    by_contig
}

impl Auditor<'_> {
    /// Cuts each array from its flanks whose reads need another number of units than it was given.
    pub(super) fn arrays(&self, path: &Path, evidence: &Evidence<'_>, audit: &mut Audit) {
        let (extent, margin) = (self.pileup.extent, 2 * self.geometry.tolerance(0));
        let is_spanned =
            |from: i64, to: i64| self.pileup.spanning(from - margin..to + margin).next().is_some();
        for Array { stretch, unit } in self.find_arrays() {
            let Range { start, end } = stretch;
            let is_inside = |&link: &usize| {
                let (from, to) = self.steps[link].locate(path.links[link].on_a);
                let mut turns = [0, extent.length * i64::from(extent.circular)].into_iter();
                turns.any(|turn| start - margin <= from + turn && to + turn <= end + margin)
            };
            let guesses: Vec<_> = (0..path.links.len()).filter(is_inside).collect();
            // A contig that is all array stands for any number of units.
            if guesses.is_empty()
                || end - start + self.geometry.thresholds.leeway() >= extent.length
            {
                continue;
            }
            let (own, bases) = (self.depth_over(&stretch), (end - start) as f64);
            let usual = self.depth_beside(&stretch).unwrap_or_else(|| {
                evidence.usual_total(guesses.iter().map(|&it| path.steps[it].0))
            });
            let missing = bases * (own.mean / usual.mean - 1.0);
            // Where one unit would show, the nearest number of them counts.
            let shows_a_unit =
                !own.with_mean(usual.mean * (1.0 + unit as f64 / bases)).is_same(usual);
            let is_clear = !own.is_same(usual) || shows_a_unit;
            // The reads of short units match in so many ways that some are lost.
            let is_long = unit as f64 > self.noise.read_length;
            if is_clear && 2.0 * if is_long { missing.abs() } else { missing } > unit as f64 {
                let text = format!(
                    "no read spans this tandem array, and its depth suits {:.0} units better than {:.0}",
                    (bases + missing) / unit as f64,
                    bases / unit as f64
                );
                audit.findings.push(self.finding(FindingKind::Collapsed, stretch, text));
                audit.false_joins.extend([guesses[0] + 1, guesses[guesses.len() - 1] + 1]);
            } else if is_long && !is_spanned(start, start + unit) && !is_spanned(end - unit, end) {
                audit.tandems.push(start.max(0)..start + unit);
            }
        }
    }

    /// Of all the reads that lie over a stretch, on whichever unit or alternate they were placed.
    fn depth_over(&self, stretch: &Range<i64>) -> Depth {
        let inside = |from: i64, to: i64| (to.min(stretch.end) - from.max(stretch.start)).max(0);
        let reads = self.pileup.over(stretch.clone()).map(|(_, it)| it.position);
        let own = reads.map(|at| inside(at.start, at.end) as f64);
        let others =
            self.alternates.iter().map(|(it, depth)| inside(it.start, it.end) as f64 * depth);
        let bases = stretch.end - stretch.start;
        Depth::new(own.chain(others).sum::<f64>() / bases as f64, bases, &self.noise)
    }

    /// The contig's arrays, each with its shortest unit.
    fn find_arrays(&self) -> Vec<Array> {
        let (extent, reach) = (self.pileup.extent, self.noise.read_length as i64);
        let (mut arrays, mut open) = (Vec::<Array>::new(), Vec::<usize>::new());
        for turn in (0..=i64::from(extent.circular)).map(|turn| turn * extent.length) {
            for &((start, end), unit) in self.echoes {
                let (start, end) = (start + turn, end + turn);
                open.retain(|&it| start <= arrays[it].stretch.end + reach.min(arrays[it].unit));
                // An insertion in one unit, or in one haplotype, changes the distance along the way.
                let is_alike = |it: &&usize| {
                    (arrays[**it].unit - unit).abs() <= self.geometry.tolerance(unit as u32)
                };
                if let Some(&it) = open.iter().find(is_alike) {
                    arrays[it].stretch.end = arrays[it].stretch.end.max(end);
                } else if start < extent.length {
                    open.push(arrays.len());
                    arrays.push(Array { stretch: start..end, unit });
                }
            }
        }
        arrays.retain(|it| 4 * (it.stretch.end - it.stretch.start) >= 3 * it.unit);
        arrays.iter_mut().for_each(|it| it.stretch.end += it.unit);
        arrays.sort_unstable_by_key(|it| (it.stretch.start, it.stretch.end, it.unit));
        arrays.dedup_by(|next, kept| {
            let is_same = next.stretch.start < kept.stretch.end;
            if is_same {
                kept.stretch.end = kept.stretch.end.max(next.stretch.end);
                kept.unit = kept.unit.min(next.unit);
            }
            is_same
        });
        arrays
    }
}

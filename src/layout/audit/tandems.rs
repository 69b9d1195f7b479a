//! Tandem copies that no read spans.
//!
//! ```text
//! A ── P ── P ── B      or      A ── P ── B   and a free circle of P, as a prophage gives
//! ```
//!
//! The two have the same reads, unless one runs from a flank right through a copy.

use std::ops::Range;

use super::Auditor;
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::overlap::{Overlap, Strand};

impl Auditor<'_> {
    /// The first copy of each such array on a path.
    pub(super) fn unspanned_tandems(
        &self,
        path: &Path,
        coordinates: &Coordinates,
    ) -> Vec<Range<i64>> {
        let (geometry, extent) = (self.geometry, self.pileup.extent);
        let (shortest, margin) = (self.noise.read_length as i64, 2 * geometry.tolerance(0));
        // What was trimmed off a chimera lies elsewhere too.
        let is_sound = |it: &Overlap| {
            2 * geometry.flanks(it).shared() > it.len() && !geometry.is_outmatched(it)
        };
        // The distance to a later copy, and the stretch that has one there.
        let mut echoes = Vec::new();
        for (&(read, _), here) in path.steps.iter().zip(self.steps) {
            let others = geometry.index.fetch(read, |other| coordinates.members.contains(other));
            let itself = Overlap::new((read, here.span), (read, here.span), Strand::Forward, 0);
            for overlap in others.iter().chain([&itself]) {
                let places = coordinates
                    .position(overlap.b)
                    .into_iter()
                    .chain(coordinates.copies(overlap.b));
                let units =
                    places.filter_map(|there| Some(extent.shortest(-here.shift(overlap, there)?)));
                let units = units.filter(|&unit| unit > shortest && is_sound(overlap));
                echoes.extend(units.map(|unit| (unit, here.locate(overlap.on_a))));
            }
        }
        echoes.sort_unstable();
        let mut arrays = Vec::new();
        for echoes in echoes.chunk_by(|one, next| next.0 - one.0 <= one.0 / 50) {
            let (unit, turns) = (echoes[echoes.len() / 2].0, 0..=i64::from(extent.circular));
            let turned = |turn: i64| echoes.iter().map(move |(_, it)| (it.0 + turn, it.1 + turn));
            let mut copies: Vec<_> = turns.flat_map(|turn| turned(turn * extent.length)).collect();
            copies.sort_unstable();
            copies.dedup_by(|next, kept| {
                let is_near = next.0 <= kept.1 + shortest;
                kept.1 = if is_near { kept.1.max(next.1) } else { kept.1 };
                is_near
            });
            let is_spanned = |from: i64| {
                self.pileup.spanning(from - margin..from + unit + margin).next().is_some()
            };
            let is_array = |&(start, end): &(i64, i64)| {
                4 * (end - start) >= 3 * unit
                    && start < extent.length
                    && !is_spanned(start)
                    && !is_spanned(end)
            };
            arrays.extend(
                copies.into_iter().find(is_array).map(|(start, _)| start.max(0)..start + unit),
            );
        }
        arrays
    }
}

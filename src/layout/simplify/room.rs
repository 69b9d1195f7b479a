//! The room that the reads of a tangle need, by their depth.

use hashbrown::HashMap;

use crate::layout::path::Path;
use crate::layout::path::position::Extent;
use crate::overlap::{Geometry, ReadId, Span};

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

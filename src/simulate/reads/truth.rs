//! Where reads lie on the reference, which is the genome without its further haplotypes.

use std::ops::Range;

use super::genome::{Genome, Sequence};
use super::piece::Piece;
use super::sampler::Fragment;
use crate::overlap::Strand;

/// A part of a read on a reference. On a circle it may end past the reference's length.
pub(super) struct Alignment<'a> {
    pub(super) reference: &'a Sequence,
    pub(super) strand: Strand,
    pub(super) on_read: Range<i64>,
    pub(super) on_reference: Range<i64>,
}

/// The alignments of a fragment that starts at `at` on its read. A haplotype's are on the original:
/// they part at indels above both `max_indel` and a fiftieth of the fragment, which a mapper would
/// pass. What is inserted has none.
pub(super) fn alignments(
    genome: &Genome,
    at: i64,
    fragment: Fragment,
    max_indel: i64,
) -> Vec<Alignment<'_>> {
    let (own, range) = (&genome.sequences[fragment.sequence as usize], fragment.range());
    let (len, strand) = (range.end - range.start, fragment.strand);
    let Some(original) = &own.original else {
        return vec![Alignment {
            reference: own,
            strand,
            on_read: at..at + len,
            on_reference: range,
        }];
    };
    let reference = &genome.sequences[original.index];
    let aligned = |piece: Piece| Alignment {
        reference,
        strand: piece.strand,
        on_read: piece.at..piece.end(),
        on_reference: piece.from..piece.from + piece.len,
    };
    let pieces = original.alignment.read(range, Strand::Forward, 0).into_iter();
    let mut parts: Vec<_> = pieces.filter(|it| it.source == original.index).map(aligned).collect();
    parts.dedup_by(|next, last| {
        let deleted =
            (next.on_reference.start - last.on_reference.end).rem_euclid(reference.tiling.len());
        let goes_on = deleted.max(next.on_read.start - last.on_read.end) <= max_indel.max(len / 50)
            && [last.strand, next.strand] == [Strand::Forward; 2];
        if goes_on {
            last.on_read.end = next.on_read.end;
            last.on_reference.end += deleted + next.on_reference.end - next.on_reference.start;
        }
        goes_on
    });
    for part in &mut parts {
        let Range { start, end } = part.on_read;
        let (start, end) =
            if strand.is_reverse() { (len - end, len - start) } else { (start, end) };
        part.on_read = at + start..at + end;
        part.strand = part.strand ^ strand;
    }
    parts
}

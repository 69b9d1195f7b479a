//! Giving every read of the sample its place on the polished contigs, or a reason why it has none.

use super::polish::{Alignment, Mapping};
use super::reads::ReadSet;
use crate::layout::{ContigEnd, Layout, Placement, Unplaced, UnplacedReason};
use crate::overlap::{ReadId, Reads, Span, is_low_complexity};

/// minimap2's highest mapping quality.
const CERTAIN: f32 = 60.0;

/// Puts all reads of the `set` in the layout. Those that it had placed stay at their copy of a repeat.
pub(super) fn place_all(layout: Layout, mapping: &Mapping, set: &ReadSet) -> Layout {
    let (all, numbers) = by_name(set);
    let mut layout = layout.among(all);
    let mut ids = vec![ReadId(0); numbers.len()];
    layout.reads.ids().zip(&numbers).for_each(|(id, &number)| ids[number as usize] = id);

    let mut alignments = vec![Vec::new(); ids.len()];
    for (contig, found) in mapping.by_contig.iter().enumerate() {
        found.iter().for_each(|it| alignments[ids[it.read as usize].index()].push((contig, it)));
    }
    let mut is_placed = vec![false; ids.len()];
    for (number, contig) in layout.contigs.iter_mut().enumerate() {
        for placement in &mut contig.placements {
            is_placed[placement.read.index()] = true;
            let here = alignments[placement.read.index()].iter().filter(|it| it.0 == number);
            let same = here.map(|it| it.1).find(|it| is_same_place(it, placement, contig.length));
            if let Some(&Alignment { start, end, on_read, .. }) = same {
                (placement.start, placement.end, placement.used) =
                    (start as u64, end as u64, on_read);
            }
        }
    }

    let mut reasons = vec![None; ids.len()];
    layout.unplaced.drain(..).for_each(|it| reasons[it.read.index()] = Some(it.reason));
    for read in layout.reads.ids().filter(|read| !is_placed[read.index()]) {
        let primaries = alignments[read.index()].iter().filter(|it| it.1.is_primary);
        let reason = match primaries.max_by_key(|it| it.1.on_read.len()) {
            Some(&(contig, &Alignment { strand, start, end, on_read: used, mapq, .. }))
                if 2 * used.len() >= layout.reads.length(read) =>
            {
                let (start, end, confidence) =
                    (start as u64, end as u64, f32::from(mapq) / CERTAIN);
                let placement =
                    Placement { read, strand, start, end, used, confidence, backbone: false };
                layout.contigs[contig].placements.push(placement);
                continue;
            }
            _ if is_low_complexity(&set[numbers[read.index()]].letters()) => {
                UnplacedReason::LowComplexity
            }
            Some(_) => UnplacedReason::NoFit,
            None => UnplacedReason::Isolated,
        };
        layout.unplaced.push(Unplaced { read, reason: reasons[read.index()].unwrap_or(reason) });
    }

    for (contig, alignments) in layout.contigs.iter_mut().zip(&mapping.by_contig) {
        contig.placements.sort_unstable_by_key(|it| (it.start, it.end, it.read));
        // Most reads of a repeat's contig lie for the greater part on its flanks.
        let is_repeat = contig.ends == [ContigEnd::Repeat; 2];
        let fitting = alignments.iter().filter(|_| is_repeat).map(|it| (it.end - it.start) as u64);
        let placed: u64 = contig.placements.iter().map(|it| it.end - it.start).sum();
        contig.depth = placed.max(fitting.sum()) as f64 / contig.length as f64;
    }
    layout
}

/// Whether an alignment has most of a placement's bases, at about the same place.
fn is_same_place(alignment: &Alignment, placement: &Placement, length: u64) -> bool {
    let offset = |start: i64, on_read: Span| start - on_read.along(placement.strand).0;
    let shift =
        offset(alignment.start, alignment.on_read) - offset(placement.start as i64, placement.used);
    let shift = shift.rem_euclid(length as i64) as u64;
    alignment.strand == placement.strand
        && 2 * alignment.on_read.intersection(placement.used).len() > placement.used.len()
        && 4 * shift.min(length - shift) < placement.used.len().into()
}

/// The reads in the order of their names, and each one's number in the set.
fn by_name(set: &ReadSet) -> (Reads, Vec<u32>) {
    let (mut numbers, mut all) = (set.numbers(), Reads::default());
    numbers.sort_unstable_by_key(|&number| &set[number].name);
    numbers.iter().for_each(|&number| all.push(&set[number].name, set[number].length));
    (all, numbers)
}

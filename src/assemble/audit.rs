//! Holding the polished contigs against all reads, by the alignments that polished them.
//!
//! The layout has audited its draft with the overlaps of the chosen reads. A weak join or a collapse
//! that it found stands only if all reads show it too. Its other findings stay.

use std::ops::Range;

use super::polish::{Alignment, Mapping, depths};
use super::reads::ReadSet;
use crate::layout::revised::{DECISIVE, surprise};
use crate::layout::{Contig, Finding, FindingKind, Layout, Role, WeakestJoin};
use crate::seriation::Shape;

/// A read spans a place if it goes this far past it on both sides, or a twentieth of a usual read.
const MARGIN: u32 = 100;

/// An alignment stops at its last seed, which may lie this far before the read's end.
const SEED_GAP: u32 = 200;

/// A read leaves the contig if this many of its bases are left over: more than adapters and noise.
const LEFT_OVER: u32 = 1000;

/// So many reads at one place may be chimeras.
const CHIMERAS: u32 = 2;

/// Halfway from one copy to two.
const COLLAPSED: f64 = 1.5;

pub(super) fn audit(layout: &mut Layout, mapping: &Mapping, set: &ReadSet) {
    let margin = MARGIN.min(set.total().n50 / 20).into();
    let mut alternates = vec![Vec::new(); layout.contigs.len()];
    for stretch in layout.contigs.iter().filter_map(|contig| contig.alternate_of) {
        alternates[stretch.contig].push(stretch.start as usize..stretch.end as usize);
    }
    let mut earlier = vec![Vec::new(); layout.contigs.len()];
    layout.findings.drain(..).for_each(|finding| earlier[finding.contig].push(finding));
    for (number, (contig, mut findings)) in layout.contigs.iter_mut().zip(earlier).enumerate() {
        let track =
            Track::new(contig, &mapping.by_contig[number], &alternates[number], margin, set);
        contig.weakest_join = track.weakest_join();
        findings.retain_mut(|finding| track.confirms(finding));
        let new = [track.departures(), track.weak_joins()].concat();
        for (kind, range, text) in new.into_iter().filter(|_| contig.role == Role::Primary) {
            let (start, end) = (range.start as u64, range.end as u64);
            let reach = u64::from(2 * SEED_GAP);
            if findings.iter().all(|it| it.end + reach < start || end + reach < it.start) {
                findings.push(Finding { kind, contig: number, start, end, text });
            }
        }
        layout.findings.extend(findings);
    }
}

type Fault = (FindingKind, Range<usize>, String);

/// The reads along one contig.
struct Track<'a> {
    /// By position, the reads that span it.
    spanning: Vec<u32>,
    /// The median of those.
    usual: f64,
    /// A line's depth tapers outside this.
    inner: Range<usize>,
    /// Where reads leave the contig, to the left and to the right, in order.
    leaving: [Vec<usize>; 2],
    /// Stretches whose reads may lie on an alternate instead.
    alternates: &'a [Range<usize>],
    /// The log of the number of places at which chance could make a finding.
    places: f64,
}

impl<'a> Track<'a> {
    fn new(
        contig: &Contig,
        alignments: &[Alignment],
        alternates: &'a [Range<usize>],
        margin: i64,
        set: &ReadSet,
    ) -> Self {
        let (length, is_circle) = (contig.length as usize, contig.shape == Shape::Circular);
        let overhangs = |alignment: &Alignment| alignment.overhangs(set[alignment.read].length);
        let span = |alignment: &Alignment| {
            let [before, after] =
                overhangs(alignment).map(|it| if it <= SEED_GAP { it.into() } else { 0 });
            let (start, end) = (alignment.start - before, alignment.end + after);
            let (start, end) =
                if is_circle { (start, end) } else { (start.max(0), end.min(length as i64)) };
            start + margin..end - margin
        };
        let spanning = depths(length, alignments.iter().map(span));
        let mut sample: Vec<_> = spanning.iter().copied().step_by(length / 10_000 + 1).collect();
        let middle = sample.len() / 2;
        let usual = f64::from(*sample.select_nth_unstable(middle).1);

        let backbone = || contig.placements.iter().filter(|placement| placement.backbone);
        let first_end = backbone().map(|it| it.end as usize).min().unwrap_or(length);
        let last_start = backbone().map(|it| it.start as usize).max().unwrap_or(0);
        let inner = match is_circle {
            true => 0..length,
            false if first_end < last_start => first_end..last_start,
            false => length / 2..length / 2 + 1,
        };
        let leaving = [0, 1].map(|side| {
            let leaves = |it: &&Alignment| it.is_primary && overhangs(it)[side] >= LEFT_OVER;
            let places = alignments.iter().filter(leaves).map(|it| [it.start, it.end - 1][side]);
            let mut places: Vec<_> =
                places.map(|at| at.rem_euclid(length as i64) as usize).collect();
            places.retain(|at| inner.contains(at));
            places.sort_unstable();
            places
        });
        Self { spanning, usual, inner, leaving, alternates, places: (alignments.len() as f64).ln() }
    }

    fn weakest_join(&self) -> Option<WeakestJoin> {
        let inner = &self.spanning[self.inner.clone()];
        let reads = *inner.iter().min()?;
        let first = inner.iter().position(|&it| it == reads)?;
        let run = inner[first..].iter().take_while(|&&it| it == reads).count();
        Some(WeakestJoin { position: (self.inner.start + first + run / 2) as u64, reads })
    }

    fn fewest(&self, range: Range<usize>) -> u32 {
        self.spanning[range].iter().copied().min().unwrap_or(0)
    }

    /// Whether a finding of the layout stands. The depths in its text become those of all reads.
    fn confirms(&self, finding: &mut Finding) -> bool {
        let (range, usual) = (finding.start as usize..finding.end as usize, self.usual);
        match finding.kind {
            FindingKind::WeakJoin => {
                let reads = self.fewest(range);
                finding.text = self.weak_text(reads);
                f64::from(reads) <= f64::from(CHIMERAS).max(usual / 4.0)
            }
            FindingKind::Collapsed => {
                let reads = self.spanning[range.clone()].iter().map(|&it| f64::from(it));
                let depth = reads.sum::<f64>() / range.len() as f64;
                finding.text = format!(
                    "the depth is {depth:.0}x, and {usual:.0}x on the contig as a whole: this may be \
                     about {:.0} copies of a repeat, laid out as one",
                    depth / usual.max(1.0)
                );
                depth >= COLLAPSED * usual
            }
            _ => true,
        }
    }

    fn weak_text(&self, reads: u32) -> String {
        format!(
            "only {reads} of the usual {:.0} reads span this place, so the two sides may not belong together",
            self.usual
        )
    }

    fn has_alternate(&self, at: usize) -> bool {
        let turns = [at, at + self.spanning.len()];
        self.alternates.iter().any(|stretch| turns.iter().any(|at| stretch.contains(at)))
    }

    /// Places that chimeras could hold, where chance leaves no such dip.
    fn weak_joins(&self) -> Vec<Fault> {
        let (mut faults, mut start) = (Vec::new(), self.inner.start);
        let is_weak = |reads: u32| reads <= CHIMERAS;
        for run in self.spanning[self.inner.clone()].chunk_by(|&a, &b| is_weak(a) == is_weak(b)) {
            let range = start..start + run.len();
            start = range.end;
            let reads = self.fewest(range.clone());
            let is_dip = surprise(reads.into(), self.usual) > self.places + DECISIVE;
            if is_weak(reads) && is_dip && !self.has_alternate(range.start) {
                faults.push((FindingKind::WeakJoin, range, self.weak_text(reads)));
            }
        }
        faults
    }

    /// Places where clearly more reads leave the contig than go on along it.
    fn departures(&self) -> Vec<Fault> {
        let gap = SEED_GAP as usize;
        let piles =
            self.leaving.iter().flat_map(|places| places.chunk_by(move |a, b| b - a <= gap / 2));
        let judge = |pile: &[usize]| {
            let at = pile[pile.len() / 2];
            let range = at.saturating_sub(gap)..self.spanning.len().min(at + gap);
            let leave = pile.iter().filter(|place| range.contains(place)).count();
            let stay = self.fewest(range.clone());
            let is_clear = surprise(stay.into(), leave as f64) > self.places + DECISIVE;
            let text = format!("{leave} reads leave the contig here, and {stay} go on along it");
            (leave > stay as usize && is_clear && !self.has_alternate(at)).then_some((
                FindingKind::ReadsDisagree,
                range,
                text,
            ))
        };
        piles.filter_map(judge).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 10 kb at 40x, but for a `dip` at 5,000 where `leaving` reads leave.
    fn track(dip: u32, leaving: usize) -> Track<'static> {
        let mut spanning = vec![40; 10_000];
        spanning[4900..5100].fill(dip);
        let leaving = [Vec::new(), vec![5000; leaving]];
        Track { spanning, usual: 40.0, inner: 0..10_000, leaving, alternates: &[], places: 5.0 }
    }

    #[test]
    fn a_place_is_in_doubt_if_few_reads_span_it_or_most_leave() {
        let found = |track: Track<'_>| (track.weak_joins().len(), track.departures().len());
        assert_eq!(found(track(1, 0)), (1, 0));
        assert_eq!(found(track(5, 35)), (0, 1));
        assert_eq!(found(track(18, 22)), (0, 0));
        assert_eq!(track(1, 0).weakest_join(), Some(WeakestJoin { position: 5000, reads: 1 }));
    }

    #[test]
    fn the_other_reads_can_clear_a_finding_of_the_chosen_ones() {
        let stands = |kind, dip| {
            track(dip, 0).confirms(&mut Finding {
                kind,
                contig: 0,
                start: 4950,
                end: 5050,
                text: String::new(),
            })
        };
        assert!(stands(FindingKind::WeakJoin, 4) && !stands(FindingKind::WeakJoin, 25));
        assert!(stands(FindingKind::Collapsed, 80) && !stands(FindingKind::Collapsed, 45));
        assert!(stands(FindingKind::Duplicate, 40));
    }
}

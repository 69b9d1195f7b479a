//! Places that few reads span, and places where many leave.

use std::ops::Range;

use super::{Audit, Auditor};
use crate::layout::evidence::chance::{DECISIVE, surprise, surprise_of_run};
use crate::layout::evidence::depth::SHALLOW;
use crate::layout::evidence::pileup::Laid;
use crate::layout::path::position::Position;
use crate::layout::{FindingKind, WeakestJoin};
use crate::overlap::piles::is_pile;
use crate::overlap::{Side, Span};

impl Auditor<'_> {
    /// Where one read of the contig hands over to another. The depth tapers beyond that.
    fn inner(&self) -> Range<i64> {
        let (length, first, last) =
            (self.pileup.extent.length, self.steps[0], self.steps[self.steps.len() - 1]);
        match self.pileup.extent.circular {
            true => 0..length,
            false if first.end < last.start => first.end..last.start,
            false => length / 2..length / 2 + 1,
        }
    }

    /// A join is weak if chimeras could hold it and chance leaves no such dip. In a shallow contig,
    /// whose many gaps a chimera may join, so is any that one read holds.
    pub(super) fn weak_joins(&self, is_amplicon: bool, audit: &mut Audit) {
        // Tiled amplicons share no more than their primers.
        let margin = if is_amplicon { 0 } else { self.geometry.tolerance(0) / 2 };
        let inner = self.inner();
        let mut profile = self.pileup.profile(margin, !is_amplicon);
        profile.retain(|(range, _)| range.start < inner.end && inner.start < range.end);
        profile.retain(|(range, _)| !self.copied.iter().any(|it| it.contains(&range.start)));
        audit.weakest_join = profile.iter().min_by_key(|it| it.1).map(|(range, reads)| {
            let position = range.start.max(inner.start).midpoint(range.end.min(inner.end));
            WeakestJoin { position: position as u64, reads: *reads }
        });
        let usual = self.depths.iter().sum::<f64>() / self.depths.len() as f64;
        let places = (self.pileup.reads.len() as f64).ln();
        let is_weak = |reads: u32| {
            let reads = f64::from(reads);
            let is_dip = reads < usual && surprise(reads, usual) > places + DECISIVE;
            (reads <= 1.0 && usual < SHALLOW)
                || (reads <= 2.0 + self.noise.chimeras * usual && is_dip)
        };
        profile
            .retain(|it| is_weak(it.1) && self.steps.len() > 1 && !self.has_alternate(it.0.start));
        let reach = self.noise.read_length as i64;
        for dip in profile.chunk_by(|one, next| next.0.start - one.0.end < reach) {
            let reads = dip.iter().map(|it| it.1).min().unwrap_or(0);
            let text = format!(
                "only {reads} of the usual {usual:.0} reads span this place, so the two sides may \
                 not belong together"
            );
            let range = dip[0].0.start..dip[dip.len() - 1].0.end;
            audit.findings.push(self.finding(FindingKind::WeakJoin, range, text));
        }
    }

    /// Finds the places where reads leave the contig although other reads bear out the rest of them.
    pub(super) fn departures(&self, is_amplicon: bool, audit: &mut Audit) {
        let slack = self.geometry.tolerance(0);
        for side in Side::BOTH {
            let mut leaving: Vec<_> = self.leaving(side).collect();
            leaving.sort_unstable_by_key(|at| at.facing(side).1);
            let is_near =
                |one: &Position, next: &Position| next.facing(side).1 - one.facing(side).1 <= slack;
            let needed = DECISIVE + (self.depths.len() as f64).ln();
            leaving
                .chunk_by(is_near)
                .for_each(|pile| self.judge_departure(pile, side, needed, false, audit));
            if let Some(pile) = self.stopping(side).filter(|_| !is_amplicon) {
                self.judge_departure(&pile, side, DECISIVE, true, audit);
            }
        }
    }

    /// The reads that go on, past one `side` of the part of them that lies on the contig.
    fn leaving(&self, side: Side) -> impl Iterator<Item = Position> {
        let (leeway, inner) = (self.geometry.thresholds.leeway(), self.inner());
        self.pileup.reads.iter().filter_map(move |(read, place)| {
            let (at, solid) = (place.position, self.geometry.trimmed(*read).solid);
            let point = if side == Side::Left { at.start } else { at.end };
            let is_inside = self.pileup.extent.circular || inner.contains(&point);
            // A read that goes all round a circle aligns in parts.
            let is_part = (1..self.pileup.extent.length * 9 / 10).contains(&solid.len().into());
            (at.beyond(solid, side) > leeway && is_inside && is_part && !place.is_mismatched)
                .then_some(at)
        })
    }

    /// The reads that stop together shortly before one end of a line, if they are more than chance
    /// gives. The molecule may end there, in a repeat whose other copies go on.
    fn stopping(&self, side: Side) -> Option<Vec<Position>> {
        let (extent, slack) = (self.pileup.extent, self.geometry.tolerance(0));
        let near = self.geometry.thresholds.leeway()..2 * self.noise.read_length as i64;
        let (end, last) = match side {
            _ if extent.circular => return None,
            Side::Left => (0, 0..near.end),
            Side::Right => (extent.length, extent.length - near.end..extent.length),
        };
        let stops = |(read, place): Laid| {
            let (at, whole) = (place.position, Span { start: 0, end: self.geometry.length(read) });
            (near.contains(&(end - at.facing(side).1))
                && at.beyond(whole, side) <= self.geometry.thresholds.max_overhang.into())
            .then_some(at)
        };
        let mut reads: Vec<_> = self.pileup.over(last).filter_map(stops).collect();
        reads.sort_unstable_by_key(|at| at.facing(side).1);
        let window = |first: usize| {
            let last = reads
                .partition_point(|at| at.facing(side).1 <= reads[first].facing(side).1 + 2 * slack);
            first..last
        };
        let pile = &reads[(0..reads.len()).map(window).max_by_key(|it| it.len())?];
        let expected = (reads.len() - pile.len() + 1) as f64 * 2.0 * slack as f64
            / near.end.min(extent.length) as f64;
        let mut pile = pile.to_vec();
        // The reads of one amplicon count as one.
        pile.sort_unstable_by_key(|at| at.facing(side).0);
        pile.dedup_by(|next, kept| next.facing(side).0 - kept.facing(side).0 <= slack);
        is_pile(pile.len(), expected).then_some(pile)
    }

    /// Where the genome goes two ways, as two haplotypes do, the reads that leave and those that stay
    /// come from equally far back. Where the contig has passed from one copy of a repeat to another,
    /// only those that leave come from before the repeat.
    fn judge_departure(
        &self,
        pile: &[Position],
        side: Side,
        needed: f64,
        have_ended: bool,
        audit: &mut Audit,
    ) {
        let (slack, sign) = (self.geometry.tolerance(0), if side == Side::Left { -1 } else { 1 });
        let point = pile.iter().map(|at| at.facing(side).1).sum::<i64>() / pile.len() as i64;
        let at = sign * point;
        let staying: Vec<_> = self
            .pileup
            .spanning(at - 2 * slack..at + 2 * slack)
            .map(|it| it.facing(side))
            .collect();
        // A read that leaves is placed here only if most of it lies here, so like is held to like.
        let alike = staying.iter().filter(|(from, to)| point - from > to - point).count();
        let origin = staying.iter().map(|it| it.0).min().unwrap_or(point);
        let earlier = pile.iter().filter(|it| it.facing(side).0 < origin - slack).count();
        let is_other_copy = surprise_of_run(earlier, pile.len(), alike) > needed;
        let (leave, stay) = (pile.len() as f64, staying.len() as f64);
        let is_minority = leave > stay && (have_ended || surprise(stay, leave) > needed);
        if is_other_copy || is_minority {
            let back = sign * origin;
            let range = at.min(back) - slack..at.max(back) + slack;
            let turn = at.div_euclid(self.pileup.extent.length) * self.pileup.extent.length;
            let text = format!("{leave} reads leave the contig here, and {stay} go on along it");
            let shown = range.start - turn..range.end - turn;
            audit.findings.push(self.finding(FindingKind::ReadsDisagree, shown, text));
            let steps =
                self.steps.iter().map(|step| step.facing(side).1 > sign * (at - turn) + slack);
            let before = steps.filter(|&passes| passes == (side == Side::Left)).count();
            audit.false_joins.extend((is_other_copy || have_ended).then_some(before));
        }
    }
}

//! Places that few reads span, and places where many leave.

use std::ops::Range;

use super::{Audit, Auditor};
use crate::layout::evidence::chance::{DECISIVE, surprise, surprise_of_run};
use crate::layout::path::position::Position;
use crate::layout::{FindingKind, WeakestJoin};
use crate::overlap::Side;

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

    /// A join is weak if one read holds it, or if chimeras could and chance leaves no such dip.
    pub(super) fn weak_joins(&self, is_amplicon: bool, audit: &mut Audit) {
        // Tiled amplicons share no more than their primers.
        let margin = if is_amplicon { 0 } else { self.geometry.tolerance(0) / 2 };
        let inner = self.inner();
        let mut profile = self.pileup.profile(margin);
        profile.retain(|(range, _)| range.start < inner.end && inner.start < range.end);
        audit.weakest_join = profile.iter().min_by_key(|it| it.1).map(|(range, reads)| {
            let position = range.start.max(inner.start).midpoint(range.end.min(inner.end));
            WeakestJoin { position: position as u64, reads: *reads }
        });
        let usual = self.depths.iter().sum::<f64>() / self.depths.len() as f64;
        let places = (self.pileup.reads.len() as f64).ln();
        let is_weak = |reads: u32| {
            let reads = f64::from(reads);
            let is_dip = reads < usual && surprise(reads, usual) > places + DECISIVE;
            reads <= 1.0 || (reads <= 2.0 + self.noise.chimeras * usual && is_dip)
        };
        // The reads of an alternate that passes the place bear it out too.
        let is_passed = |at: i64| {
            let holds = |at| self.alternates.iter().any(|it| it.contains(&at));
            holds(at) || holds(at + self.pileup.extent.length)
        };
        profile.retain(|it| is_weak(it.1) && self.steps.len() > 1 && !is_passed(it.0.start));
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
    pub(super) fn departures(&self, audit: &mut Audit) {
        let slack = self.geometry.tolerance(0);
        for side in Side::BOTH {
            let mut leaving: Vec<_> = self.leaving(side).collect();
            leaving.sort_unstable_by_key(|at| at.facing(side).1);
            let is_near =
                |one: &Position, next: &Position| next.facing(side).1 - one.facing(side).1 <= slack;
            leaving.chunk_by(is_near).for_each(|pile| self.judge_departure(pile, side, audit));
        }
    }

    /// The reads that go on, past one `side` of the part of them that lies on the contig.
    fn leaving(&self, side: Side) -> impl Iterator<Item = Position> {
        let (leeway, inner) = (self.geometry.thresholds.leeway(), self.inner());
        self.pileup.reads.iter().filter_map(move |(read, place)| {
            let (at, solid) = (place.position, self.geometry.trimmed(*read).solid);
            let point = if side == Side::Left { at.start } else { at.end };
            let is_inside = self.pileup.extent.circular || inner.contains(&point);
            let rest = || at.over(solid).facing(side).1 - at.facing(side).1;
            (is_inside && !solid.is_empty() && !place.is_mismatched && rest() > leeway)
                .then_some(at)
        })
    }

    /// Where the genome goes two ways, as two haplotypes do, the reads that leave and those that stay
    /// come from equally far back. Where the contig has passed from one copy of a repeat to another,
    /// only those that leave come from before the repeat.
    fn judge_departure(&self, pile: &[Position], side: Side, audit: &mut Audit) {
        let (slack, sign) = (self.geometry.tolerance(0), if side == Side::Left { -1 } else { 1 });
        let point = pile[pile.len() / 2].facing(side).1;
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
        let is_other_copy = surprise_of_run(earlier, pile.len(), alike) > DECISIVE;
        let (leave, stay) = (pile.len() as f64, staying.len() as f64);
        let is_minority = leave > stay && surprise(stay, leave) > DECISIVE;
        if is_other_copy || is_minority {
            let back = sign * origin;
            let range = at.min(back) - slack..at.max(back) + slack;
            let turn = at.div_euclid(self.pileup.extent.length) * self.pileup.extent.length;
            let text = format!("{leave} reads leave the contig here, and {stay} go on along it");
            let shown = range.start - turn..range.end - turn;
            audit.findings.push(self.finding(FindingKind::ReadsDisagree, shown, text));
            audit.false_joins.push(range);
        }
    }
}

//! Where a molecule ends: many reads stop at one point, and few go past it.

use super::{Geometry, Overlap, ReadId, Side, Span};

/// Fewer reads than this may stop together by chance, however rare that is at one place.
const FEWEST: usize = 4;

/// Whether `stopping` reads at one point are more than chance gives, where `expected` are usual.
/// Chernoff's bound for a Poisson count is then under one in a million.
pub(crate) fn is_pile(stopping: usize, expected: f64) -> bool {
    let found = stopping as f64;
    stopping >= FEWEST
        && found > expected
        && found * (found / expected).ln() - found + expected > 14.0
}

/// Whether a molecule ends at this end of a read, so that nothing may be joined on. That is not so
/// if the reads stop at its other end too: those are amplicons, which may tile a longer molecule.
/// Nor is it where they were cut at a fold, which may be a palindrome that longer reads pass.
pub(crate) fn is_terminal(read: ReadId, side: Side, geometry: &Geometry) -> bool {
    let end = ReadEnd::of(read, side, geometry);
    end.is_stop()
        && !end.is_turn()
        && 2 * end.equal < end.stopping
        && !reads_stop_at(read, side.opposite(), geometry)
}

/// Whether many reads have both of their ends where this one has.
pub(crate) fn is_amplicon(read: ReadId, geometry: &Geometry) -> bool {
    let end = ReadEnd::of(read, Side::Left, geometry);
    end.equal >= FEWEST && 2 * end.equal > end.stopping && end.is_stop()
}

/// Whether many of the reads that reach one end of `read` stop there too.
pub(crate) fn reads_stop_at(read: ReadId, side: Side, geometry: &Geometry) -> bool {
    ReadEnd::of(read, side, geometry).is_stop()
}

/// How many reads that run with `read` towards one `side` end or part together before it does. It is
/// 0 unless they are a pile, and on a read that was cut, whose own fault may stop them.
pub(crate) fn stopping_before(read: ReadId, side: Side, geometry: &Geometry) -> usize {
    let (span, thresholds) = (geometry.span(read), &geometry.thresholds);
    if i64::from(geometry.length(read) - span.len()) > thresholds.leeway() {
        return 0;
    }
    let overlaps = geometry.index.fetch_others(read);
    let runs_with = |it: &&Overlap| {
        it.len() >= thresholds.min_overlap
            && geometry.flanks(it).overhang(side.opposite()) <= thresholds.max_overhang
    };
    let short_by =
        overlaps.iter().filter(runs_with).map(|it| side.of(it.on_a).abs_diff(side.of(span)));
    let mut short_by: Vec<_> = short_by.filter(|&it| i64::from(it) > thresholds.leeway()).collect();
    short_by.sort_unstable();
    let near =
        |at: usize| short_by[at..].partition_point(|it| it - short_by[at] <= thresholds.end_slack);
    let most = (0..short_by.len()).map(near).max().unwrap_or(0);
    let share = f64::from(thresholds.end_slack) / f64::from(span.len());
    if is_pile(most, (short_by.len() - most + 1) as f64 * share) { most } else { 0 }
}

/// The reads that reach one end of a read.
#[derive(Default)]
pub(crate) struct ReadEnd {
    passing: usize,
    stopping: usize,
    /// Those of the stopping that stop at its other end too.
    equal: usize,
    /// Those of the stopping that were cut at a fold.
    turning: usize,
    /// How many would stop by chance.
    expected: f64,
}

impl ReadEnd {
    pub(crate) fn of(read: ReadId, side: Side, geometry: &Geometry) -> Self {
        let window = geometry.thresholds.end_slack;
        let (mut end, mut bases) = (Self::default(), 0);
        let overlaps = geometry.index.fetch_others(read);
        let is_level = |it: &&Overlap| geometry.flanks(it).lead(side).unsigned_abs() <= window;
        if overlaps.iter().filter(is_level).nth(FEWEST - 1).is_none() {
            return end;
        }
        for &overlap in overlaps.iter() {
            let flanks = geometry.flanks(&overlap);
            let is_kin =
                || geometry.reaches_the_ends(&overlap) && !geometry.is_outmatched(&overlap);
            if flanks.lead(side) <= window as i32 && is_kin() {
                let [here, there] =
                    [side, side.opposite()].map(|it| flanks.lead(it).unsigned_abs() <= window);
                let far_side = side.across(overlap.strand());
                let last = far_side.of(geometry.span(overlap.b));
                let whole = Span { start: 0, end: geometry.lengths[overlap.b.index()] };
                let turns = here
                    && geometry.folds.of(overlap.b).any(|fold| fold.abs_diff(last) <= 2 * window);
                // Reads are also trimmed at one point where an overlapper skips a frequent repeat.
                let stops = turns
                    || (here
                        && last.abs_diff(far_side.of(whole)) <= geometry.thresholds.max_overhang);
                end.passing += usize::from(!here);
                end.stopping += usize::from(stops);
                end.turning += usize::from(turns);
                end.equal += usize::from(stops && there);
                bases += u64::from(geometry.span(overlap.b).len());
            }
        }
        // A read that reaches the end stops within the window with a chance of that over its length.
        let reaching = (end.stopping + end.passing) as f64;
        let by_chance = reaching * reaching * f64::from(2 * window) / bases as f64;
        // At great depth only the longest overlaps are kept, and those crowd towards the end.
        let just_short = window as i32 + 1..=3 * window as i32;
        let nearby =
            overlaps.iter().filter(|it| just_short.contains(&geometry.flanks(it).lead(side)));
        Self { expected: by_chance.max(nearby.count() as f64 / 2.0), ..end }
    }

    /// Whether several reads turn round here. One that does is an artefact.
    pub(crate) fn is_turn(&self) -> bool {
        self.turning >= FEWEST && 2 * self.turning > self.stopping
    }

    /// Whether many of the reads stop here.
    pub(crate) fn is_stop(&self) -> bool {
        // Reads of a few hundred bases often stop near one point by chance, but not near two.
        let is_whole = self.equal >= 2 * FEWEST.max(self.stopping + self.passing - self.equal);
        is_whole || (2 * self.stopping > self.passing && is_pile(self.stopping, self.expected))
    }
}

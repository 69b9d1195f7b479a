//! Stretches that are twice as deep as their surroundings.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::{Audit, Auditor};
use crate::layout::FindingKind;
use crate::layout::evidence::chance::DECISIVE;
use crate::layout::evidence::depth::Depth;

/// Windows on either side that give the usual depth. In a growing bacterium the depth halves from
/// the origin to the terminus, but over ten times as many.
const SURROUNDINGS: usize = 30;

impl Auditor<'_> {
    /// The depth on either side of a stretch, if the contig has enough there to tell.
    pub(super) fn depth_beside(&self, stretch: &Range<i64>) -> Option<Depth> {
        let (count, extent) = (self.depths.len() as i64, self.pileup.extent);
        let [first, last] = [stretch.start, stretch.end].map(|at| at * count / extent.length);
        // The depth tapers in the last window of a line, and a circle has only so many.
        let reach = (SURROUNDINGS as i64).min(if extent.circular {
            (count - last + first) / 2
        } else {
            count
        });
        let near = (first - reach..first).chain(last + 1..=last + reach);
        let near = near.filter(|it| extent.circular || (1..count - 1).contains(it));
        let mut near: Vec<_> = near.map(|it| self.depths[it.rem_euclid(count) as usize]).collect();
        near.sort_unstable_by(f64::total_cmp);
        let bases = near.len() as i64 * extent.length / count;
        (bases > stretch.end - stretch.start)
            .then(|| Depth::new(near[near.len() / 2], bases, &self.noise))
    }

    /// Sums the log odds of two copies against one along the contig, and reports each run of windows
    /// in which they are decisive.
    pub(super) fn collapses(&self, audit: &mut Audit) {
        let (depths, mut near) = (self.depths, Vec::new());
        let mut usual = |window: usize| {
            near.clear();
            let last = (window + SURROUNDINGS).min(depths.len() - 1);
            near.extend_from_slice(&depths[window.saturating_sub(SURROUNDINGS)..=last]);
            let middle = near.len() / 2;
            *near.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        let needed = DECISIVE + (depths.len() as f64).ln();
        let mut window = 0;
        while window < depths.len() {
            let (one, mut odds, mut best) = (usual(window).max(1.0), 0.0, (0.0, window));
            for (last, depth) in depths.iter().enumerate().skip(window) {
                odds += (depth * LN_2 - one) / self.noise.dispersion;
                if odds <= 0.0 {
                    break;
                }
                best = if odds > best.0 { (odds, last) } else { best };
            }
            let run = window..best.1 + 1;
            window = run.end;
            if best.0 > needed {
                let depth = depths[run.clone()].iter().sum::<f64>() / run.len() as f64;
                let text = format!(
                    "the depth is {depth:.0}x, and {one:.0}x round about: this may be about {:.0} \
                     copies of a repeat, laid out as one",
                    (depth / one).max(2.0)
                );
                let at = |window| self.pileup.extent.length * window as i64 / depths.len() as i64;
                let range = at(run.start)..at(run.end);
                audit.findings.push(self.finding(FindingKind::Collapsed, range, text));
            }
        }
    }
}

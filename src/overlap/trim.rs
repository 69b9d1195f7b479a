//! Trimming each read to what other reads bear out. This removes junk ends and cuts chimeras.

use rayon::prelude::*;

use super::{Index, Overlap, ReadId, Reads, Span};

/// Where other reads bear one read out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Trimmed {
    /// The longest stretch that enough reads span. Empty if there is none.
    pub(crate) solid: Span,
    /// The stretch around it that at least one read spans. Empty if the read has no overlap.
    pub(crate) loose: Span,
}

impl Trimmed {
    /// The solid stretch, or else the loose one.
    pub(crate) fn best(self) -> Span {
        if self.solid.is_empty() { self.loose } else { self.solid }
    }
}

/// How much evidence a base needs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    /// Overlaps that must span it; `None` follows each read's own depth.
    pub(crate) min_depth: Option<u32>,
    /// An overlap spans a base if it goes on this far on both sides, since an alignment may run
    /// a little way over a chimeric junction.
    pub(crate) margin: u32,
}

/// The depth that a base needs where `depth` reads are usual. A chimeric junction is spanned only
/// by chance or by other chimeras, a few percent of the reads at most.
pub(crate) fn depth_needed(depth: u32) -> u32 {
    match depth {
        0..7 => 1,
        7..13 => 2,
        _ => (depth / 12).max(3),
    }
}

/// Trims every read.
pub(crate) fn trim(reads: &Reads, index: &Index, rule: Rule) -> Vec<Trimmed> {
    (0..reads.len() as u32)
        .into_par_iter()
        .map(ReadId)
        .map_init(<(Profile, Vec<Overlap>)>::default, |(profile, buffer), read| {
            profile.trim(index.fetch(read, buffer), reads.length(read), rule)
        })
        .collect()
}

/// The depth along one read. Its buffers serve read after read.
#[derive(Default)]
struct Profile {
    /// Positions, doubled, plus 1 where an overlap starts: at a tie, ends sort first.
    events: Vec<u32>,
    /// Each position at which the depth changes, and the depth from there on.
    steps: Vec<(u32, u32)>,
    /// Bases at each depth.
    histogram: Vec<u32>,
}

impl Profile {
    fn trim(&mut self, overlaps: &[Overlap], length: u32, rule: Rule) -> Trimmed {
        self.measure(overlaps, length, rule.margin);
        let needed = rule.min_depth.unwrap_or_else(|| {
            let usual = self.usual_depth();
            while let Some(notch) = self.notch(usual, rule.margin) {
                self.cut(notch, rule.margin);
            }
            depth_needed(usual)
        });
        let longest = |depth| self.stretches(depth).max_by_key(|stretch| stretch.len());
        let solid = longest(needed);
        let loose = match solid {
            Some(solid) => self.stretches(1).find(|stretch| stretch.end >= solid.end),
            None => longest(1),
        };
        let widen = |stretch: Option<Span>| {
            stretch.map_or_else(Span::default, |stretch| Span {
                start: stretch.start - rule.margin,
                end: stretch.end + rule.margin,
            })
        };
        Trimmed { solid: widen(solid), loose: widen(loose) }
    }

    fn measure(&mut self, overlaps: &[Overlap], length: u32, margin: u32) {
        self.events.clear();
        let mut fold = None;
        for overlap in overlaps {
            if overlap.a == overlap.b {
                fold = fold.or(fold_point(overlap, length));
            } else {
                self.add(overlap.on_a, margin);
            }
        }
        self.events.sort_unstable();
        self.steps.clear();
        let mut depth = 0;
        self.steps.extend(self.events.iter().map(|&event| {
            depth = depth + 2 * (event & 1) - 1;
            (event >> 1, depth)
        }));
        if let Some(fold) = fold {
            self.cut(fold, margin);
        }
    }

    fn add(&mut self, span: Span, margin: u32) {
        if span.len() > 2 * margin {
            self.events.extend([(span.start + margin) << 1 | 1, (span.end - margin) << 1]);
        }
    }

    /// A point that few overlaps span although most reach it from both sides: a junction that
    /// several chimeras share, as when amplicons are ligated end to end. True dips are gradual.
    fn notch(&self, usual: u32, margin: u32) -> Option<u32> {
        let mut high = self.stretches(usual.div_ceil(2)).peekable();
        std::iter::from_fn(|| Some(Span { start: high.next()?.end, end: high.peek()?.start }))
            .filter(|gap| gap.len() <= 4 * margin + 100)
            .find_map(|gap| {
                let inside =
                    self.steps.iter().filter(|step| (gap.start..gap.end).contains(&step.0));
                let &(position, depth) = inside.min_by_key(|step| step.1)?;
                (1..=usual / 4).contains(&depth).then_some(position)
            })
    }

    /// Sets the depth to zero within `margin` of a position.
    fn cut(&mut self, position: u32, margin: u32) {
        let (start, end) = (position.saturating_sub(margin), position + margin);
        let first = self.steps.partition_point(|step| step.0 < start);
        let past = self.steps.partition_point(|step| step.0 <= end);
        let depth_after = self.steps[..past].last().map_or(0, |step| step.1);
        self.steps.splice(first..past, [(start, 0), (end, depth_after)]);
    }

    /// The depth that three quarters of the covered bases reach. A median would rise on a read
    /// that lies half in a repeat of many copies.
    fn usual_depth(&mut self) -> u32 {
        self.histogram.clear();
        self.histogram.resize(self.events.len() / 2 + 2, 0);
        for pair in self.steps.windows(2) {
            self.histogram[pair[0].1 as usize] += pair[1].0 - pair[0].0;
        }
        let covered: u32 = self.histogram[1..].iter().sum();
        let mut shallower = 0;
        let reached = self.histogram[1..].iter().position(|bases| {
            shallower += bases;
            shallower >= covered / 4
        });
        reached.map_or(0, |depth| depth as u32 + 1)
    }

    /// The maximal stretches of at least `depth`, from left to right.
    fn stretches(&self, depth: u32) -> impl Iterator<Item = Span> + '_ {
        let mut steps = self.steps.iter();
        std::iter::from_fn(move || {
            let start = steps.find(|step| step.1 >= depth)?.0;
            let end = steps.find(|step| step.1 < depth)?.0;
            Some(Span { start, end })
        })
    }
}

/// Where a read turns back on itself, if its match with itself shows that it does.
///
/// Depth alone misses a fold where several reads fold near one place and so span each other's.
fn fold_point(overlap: &Overlap, length: u32) -> Option<u32> {
    let whole = overlap.on_a.hull(overlap.on_b);
    let near = overlap.len() / 8;
    let arms_meet = overlap.on_a.len() + overlap.on_b.len() + near >= whole.len();
    let reaches_an_end = whole.start <= near || length - whole.end <= near;
    (overlap.strand().is_reverse() && arms_meet && reaches_an_end)
        .then_some(whole.start + whole.len() / 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::{overlap, span};

    fn trim_read(overlaps: &[Overlap], min_depth: u32) -> Trimmed {
        let rule = Rule { min_depth: Some(min_depth), margin: 100 };
        Profile::default().trim(overlaps, 10_000, rule)
    }

    #[test]
    fn keeps_the_longer_side_of_a_chimera_though_alignments_overshoot() {
        let overlaps = [
            overlap(0, 0..4020, '+', 1, 0..4020),
            overlap(0, 0..4030, '+', 2, 0..4030),
            overlap(0, 3990..10_000, '+', 3, 0..6010),
            overlap(0, 3980..9000, '+', 4, 0..5020),
        ];
        let expected = Trimmed { solid: span(3990..9000), loose: span(3980..10_000) };
        assert_eq!(trim_read(&overlaps, 2), expected);
    }

    #[test]
    fn a_thinly_spanned_read_has_only_a_loose_stretch() {
        let trimmed = trim_read(&[overlap(0, 500..3000, '+', 1, 0..2500)], 2);
        assert_eq!(trimmed, Trimmed { solid: Span::default(), loose: span(500..3000) });
    }

    #[test]
    fn splits_a_fold_that_other_reads_span() {
        let overlaps = [
            overlap(0, 2000..5900, '-', 0, 6100..10_000),
            overlap(0, 0..10_000, '+', 1, 0..10_000),
        ];
        assert_eq!(trim_read(&overlaps, 1).loose, span(0..6000));
    }
}

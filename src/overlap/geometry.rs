//! What the overlaps say about each read, and what each overlap means in that light.

use std::cell::LazyCell;

use super::accuracy::{Accuracy, Meaningless};
use super::adapters::drop_adapter_hits;
use super::class::{Class, length_rank};
use super::folds::Folds;
use super::identity::Identity;
use super::low_complexity::LowComplexity;
use super::repeats::{Alignments, Repeats};
use super::sweep::{PLAINLY, sweep};
use super::thresholds::{Overrides, min_match_percent, trim_rule};
use super::trim::{Trimmed, trim};
use super::{Flanks, Index, Kin, Overlap, ReadId, Side, Span, Thresholds};
use crate::machine::ranking::greatest_first;
use crate::machine::short_sort::ShortSort;

/// How many of a read's neighbours to ask about reads that it has no alignment with: a few cover
/// it from end to end, and more only cost time.
const GO_BETWEENS: usize = 24;

/// The overlaps, with each read's trimmed stretch and repeats.
pub(crate) struct Geometry {
    pub(crate) index: Index,
    pub(crate) thresholds: Thresholds,
    trimmed: Vec<Trimmed>,
    pub(super) folds: Folds,
    low_complexity: LowComplexity,
    /// Before trimming.
    pub(super) lengths: Vec<u32>,
    pub(crate) identity: Identity,
    /// What is wrong with the match counts, if they were ignored.
    pub(crate) meaningless: Option<Meaningless>,
    /// What the hot loops need of `trimmed`, packed to stay in cache.
    spans: Vec<Span>,
    solid: Vec<bool>,
    plainly_contained: Vec<bool>,
    repeats: Repeats,
    /// Sorted: the read ends that [`Geometry::narrow`] has made.
    cuts: Vec<(ReadId, Side)>,
}

impl Geometry {
    /// Trims the reads, derives the thresholds and marks the repeats. `periodic` has the stretches
    /// of low complexity that the reads' bases have shown.
    pub(crate) fn new(
        lengths: Vec<u32>,
        mut records: Vec<Overlap>,
        periodic: Vec<(ReadId, Span)>,
        given: &Overrides,
    ) -> Self {
        let meaningless = Meaningless::of(&records);
        if meaningless.is_some() {
            records.iter_mut().for_each(Overlap::match_throughout);
        }
        let low_complexity = LowComplexity::mask(periodic, lengths.len(), &mut records);
        drop_adapter_hits(&mut records, &lengths);
        let min_match_percent = min_match_percent(&records, given);
        let index = Index::new(lengths.len(), records, min_match_percent);
        let rule = trim_rule(&lengths, given);
        let folds = Folds::find(&lengths, &index, rule.margin);
        let (mut trimmed, matching) = trim(&lengths, &index, &folds, rule);
        low_complexity.trim_tails(&mut trimmed, &index);
        let thresholds = Thresholds::derive(&lengths, &index, &trimmed, min_match_percent, given);
        let spans: Vec<_> = trimmed.iter().map(|read| read.best()).collect();
        let solid: Vec<_> =
            trimmed.iter().map(|read| read.solid.len() >= thresholds.min_overlap).collect();
        let accuracy = match meaningless {
            None => Accuracy::fit(index.records(), matching, &lengths, thresholds.min_overlap),
            Some(_) => Accuracy::unknown(lengths.len()),
        };
        let (stops, plainly_contained) = sweep(&index, &spans, &solid, &thresholds, &accuracy);
        let identity = Identity::new(accuracy, lengths.len());
        let repeats = Repeats::new(stops, lengths.len(), thresholds.end_slack);
        Self {
            index,
            thresholds,
            trimmed,
            folds,
            low_complexity,
            lengths,
            identity,
            meaningless,
            spans,
            solid,
            plainly_contained,
            repeats,
            cuts: Vec::new(),
        }
    }

    /// Notes that the two reads of each pair come from different copies.
    pub(crate) fn set_apart(&mut self, pairs: &[(ReadId, ReadId)]) {
        self.identity.set_apart(pairs);
        for read in pairs.iter().flat_map(|&(a, b)| [a, b]) {
            self.plainly_contained[read.index()] = false;
            self.repeats.forget(read);
        }
    }

    /// Whether an end of a read lies where [`Geometry::narrow`] has cut it.
    pub(crate) fn is_cut(&self, end: (ReadId, Side)) -> bool {
        self.cuts.binary_search(&end).is_ok()
    }

    /// Trims some reads down to these `parts` of them, which are sorted by read.
    pub(crate) fn narrow(&mut self, parts: &[(ReadId, Span)]) {
        for &(read, part) in parts {
            let Trimmed { solid, loose } = self.trimmed(read);
            let trimmed =
                Trimmed { solid: solid.intersection(part), loose: loose.intersection(part) };
            if trimmed.solid.len() >= self.thresholds.min_overlap {
                let cut = Side::BOTH.into_iter().filter(|it| it.of(solid) != it.of(trimmed.solid));
                self.cuts.extend(cut.map(|side| (read, side)));
                (self.trimmed[read.index()], self.spans[read.index()]) = (trimmed, trimmed.solid);
                self.identity.forget(read);
            }
        }
        let Self { index, spans, solid, thresholds, identity, .. } = &*self;
        let (stops, contained) = sweep(index, spans, solid, thresholds, &identity.accuracy);
        self.repeats = Repeats::new(stops, spans.len(), thresholds.end_slack);
        self.plainly_contained = contained;
        // A read that bases have told from its container must be looked at again.
        self.identity.distinct_reads().for_each(|it| self.plainly_contained[it.index()] = false);
    }

    /// Whether an overlap matches so much worse than its rivals that it joins different copies.
    #[inline]
    pub(crate) fn is_outmatched(&self, overlap: &Overlap) -> bool {
        self.alignments().is_outmatched(overlap)
    }

    /// Whether an alignment, however short, goes on until one of its reads ends, on both sides.
    #[inline]
    pub(crate) fn reaches_the_ends(&self, overlap: &Overlap) -> bool {
        let flanks = self.flanks(overlap);
        let longest = self.thresholds.max_overhang.min(flanks.shared());
        Side::BOTH
            .into_iter()
            .all(|side| flanks.overhang(side) <= longest && !self.parts_on(overlap, &flanks, side))
    }

    /// Whether an alignment is one between two reads of the same place, as far as it shows.
    #[inline]
    pub(crate) fn is_kin(&self, overlap: &Overlap) -> bool {
        self.reaches_the_ends(overlap) && !self.is_outmatched(overlap)
    }

    /// The depth of a read's overlaps with its kin, itself included, at some of its `bases`.
    pub(crate) fn kin_over<const N: usize>(&self, read: ReadId, bases: [u32; N]) -> [f32; N] {
        let mut depths = [1.0; N];
        for overlap in self.index.fetch_others(read).iter().filter(|it| self.is_kin(it)) {
            let over = bases.map(|base| (overlap.on_a.start <= base) & (base < overlap.on_a.end));
            depths.iter_mut().zip(over).for_each(|(depth, is_over)| *depth += f32::from(is_over));
        }
        depths
    }

    pub(crate) fn read_count(&self) -> usize {
        self.trimmed.len()
    }

    pub(crate) fn reads(&self) -> impl ExactSizeIterator<Item = ReadId> + Clone + use<> {
        (0..self.read_count() as u32).map(ReadId)
    }

    /// A read's bases before trimming.
    #[inline]
    pub(crate) fn length(&self, read: ReadId) -> u32 {
        self.lengths[read.index()]
    }

    #[inline]
    pub(crate) fn trimmed(&self, read: ReadId) -> Trimmed {
        self.trimmed[read.index()]
    }

    /// Whether most of a read is a short unit over and over.
    pub(crate) fn is_low_complexity(&self, read: ReadId) -> bool {
        self.low_complexity.fills(read, Span { start: 0, end: self.length(read) })
    }

    /// The part of a read that counts.
    #[inline]
    pub(crate) fn span(&self, read: ReadId) -> Span {
        self.spans[read.index()]
    }

    /// Whether enough of a read survives trimming for it to carry a contig.
    #[inline]
    pub(crate) fn is_solid(&self, read: ReadId) -> bool {
        self.solid[read.index()]
    }

    /// How many reads are solid, and how many overlaps there are between them.
    pub(crate) fn solid_counts(&self) -> (usize, usize) {
        let others: Vec<_> = (0..self.read_count() as u32)
            .map(ReadId)
            .filter(|&read| !self.is_solid(read))
            .collect();
        // In halves: an overlap between two such reads is met twice.
        let overlaps = others.iter().flat_map(|&read| self.index.of(read));
        let lost: usize = overlaps.map(|overlap| 1 + usize::from(self.is_solid(overlap.b))).sum();
        (self.read_count() - others.len(), self.index.records().len() - lost / 2)
    }

    #[inline]
    pub(crate) fn flanks(&self, overlap: &Overlap) -> Flanks {
        Flanks::new(overlap, self.span(overlap.a), self.span(overlap.b))
    }

    /// The flanks of the reads before trimming.
    pub(crate) fn whole_flanks(&self, overlap: &Overlap) -> Flanks {
        Flanks::untrimmed(overlap, &self.lengths)
    }

    /// Whether a longer solid read contains `read`, which is solid.
    pub(crate) fn is_contained(&self, read: ReadId) -> bool {
        self.plainly_contained[read.index()] || self.has_container(read)
    }

    /// Only the few reads that are not plainly contained are worth asking about repeats.
    fn has_container(&self, read: ReadId) -> bool {
        let (own, accuracy) = (length_rank(read, self.span(read)), &self.identity.accuracy);
        let is_longer = |other| self.is_solid(other) & (length_rank(other, self.span(other)) > own);
        let overlaps = self.index.fetch(read, is_longer);
        let holds =
            |it: &&Overlap| Class::of(&self.flanks(it), &self.thresholds) == Class::Containment;
        let mut containers: Vec<_> =
            overlaps.iter().filter(holds).map(|it| (accuracy.shortfall(it), it)).collect();
        containers.short_sort_by(|one, other| one.0.total_cmp(&other.0));
        let kin = LazyCell::new(|| Kin::is_mixed(read, self).then(|| Kin::of(read, self)));
        let is_own = |&(shortfall, it): &(f32, &Overlap)| {
            shortfall <= PLAINLY
                || !kin.as_ref().is_some_and(|kin| kin.is_apart(&Kin::of(it.b, self), it, self))
        };
        // If the two that match best are of another copy, so are the rest.
        let sound = containers.into_iter().filter(|it| self.classify(it.1) == Class::Containment);
        sound.take(2).any(|it| is_own(&it))
    }

    pub(crate) fn classify(&self, overlap: &Overlap) -> Class {
        match Class::of(&self.flanks(overlap), &self.thresholds) {
            Class::Internal => Class::Internal,
            _ if self.is_outmatched(overlap) || self.parts_at_repeat(overlap) => Class::Internal,
            class => class,
        }
    }

    /// Whether the reads seem to part at the boundary of a repeat, on `side` of read `a`.
    #[inline]
    pub(crate) fn parts_on(&self, overlap: &Overlap, flanks: &Flanks, side: Side) -> bool {
        flanks.overhang(side) > self.thresholds.end_slack
            && self.repeats.stops_in_company(overlap, side)
    }

    /// Whether they part at a boundary that is marked on either read.
    fn parts_at_repeat(&self, overlap: &Overlap) -> bool {
        let flanks = self.flanks(overlap);
        let ends_at = |read, side, span| self.repeats.ends_at(read, side, span, self.alignments());
        Side::BOTH.into_iter().any(|side| {
            flanks.overhang(side) > self.thresholds.end_slack
                && (ends_at(overlap.a, side, overlap.on_a)
                    || ends_at(overlap.b, side.across(overlap.strand()), overlap.on_b))
        })
    }

    fn alignments(&self) -> Alignments<'_> {
        let Self { index, spans, thresholds, identity, .. } = self;
        Alignments { index, spans, thresholds, identity }
    }

    /// Whether an overlap lies wholly in a repeat, and so may join two different copies.
    pub(crate) fn is_confined(&self, overlap: &Overlap) -> bool {
        self.in_repeat(overlap.a, overlap.on_a) || self.in_repeat(overlap.b, overlap.on_b)
    }

    /// Works out a read's repeats now, while its overlaps are in the cache.
    pub(crate) fn mark_repeats(&self, read: ReadId) {
        self.in_repeat(read, Span::default());
    }

    fn in_repeat(&self, read: ReadId, span: Span) -> bool {
        self.repeats.confines(read, span.intersection(self.span(read)), self.alignments())
    }

    /// Whether the two reads align as well at another offset, as they do within a tandem repeat.
    pub(crate) fn can_slide(&self, overlap: &Overlap) -> bool {
        self.index.between(overlap.a, |other| other == overlap.b).any(|other| {
            other.strand() == overlap.strand()
                && other != *overlap
                && 2 * other.on_a.intersection(overlap.on_a).len() > overlap.on_a.len()
        })
    }

    /// Whether this end of a read lies in a repeat.
    pub(crate) fn ends_in_repeat(&self, read: ReadId, side: Side) -> bool {
        let end = side.of(self.span(read));
        self.in_repeat(read, Span { start: end, end })
    }

    /// The alignments of `read` with `wanted` reads that follow from its longest overlaps with
    /// other reads. They stand in for alignments that were missed or not kept.
    pub(crate) fn inferred(
        &self,
        read: ReadId,
        wanted: impl Fn(ReadId) -> bool + Copy,
    ) -> Vec<Overlap> {
        let firsts = self.index.fetch_others(read);
        let plausible = greatest_first(&firsts, Overlap::len).filter(|it| self.is_plausible(it));
        let firsts: Vec<_> = plausible.take(GO_BETWEENS).collect();
        let go_betweens: Vec<_> = firsts.iter().map(|first| first.b).collect();
        let mut inferred = Vec::new();
        self.index.fetch_each(&go_betweens, wanted, |at, seconds| {
            let first = firsts[at];
            let is_sound = |it: &&Overlap| **it != first.mirrored() && self.is_plausible(it);
            inferred.extend(seconds.iter().filter(is_sound).filter_map(|it| first.through(it)));
        });
        inferred
    }

    /// Whether an overlap could be true, by the weaker standard of a second look: half as long,
    /// twice the overhang, and anywhere that one other read bears the two out.
    pub(crate) fn is_plausible(&self, overlap: &Overlap) -> bool {
        let loose =
            Flanks::new(overlap, self.trimmed(overlap.a).loose, self.trimmed(overlap.b).loose);
        let (flanks, shared) = (self.flanks(overlap), loose.shared());
        let longest = self.thresholds.max_overhang.saturating_mul(2).min(shared);
        2 * shared >= self.thresholds.min_overlap.max(overlap.len())
            && Side::BOTH.iter().all(|&side| flanks.overhang(side) <= longest)
            && !self.is_outmatched(overlap)
            && !self.parts_at_repeat(overlap)
    }

    /// How far two estimates of one position may differ when carried over `distance` bases.
    /// Insertions and deletions stretch one noisy read against another by up to a tenth.
    #[inline]
    pub(crate) fn tolerance(&self, distance: u32) -> i64 {
        i64::from(self.thresholds.end_slack) + i64::from(distance / 10)
    }
}

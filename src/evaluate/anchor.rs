//! A read as a point that ties a contig to the reference.

use super::assembly::LaidRead;
use super::truth::{Alignment, Reference, Truth};
use crate::overlap::Strand;
use crate::seriation::Shape;

/// How far a read of 80% identity may seem to lie from its place, in bases. Its indels come in
/// bursts, and shift its middle by up to a kilobase or two.
const SLACK: f64 = 3000.0;
/// On a small reference the slack is at most this share of its length.
const SLACK_SHARE: f64 = 0.1;
/// An unpolished contig is up to this share longer or shorter than the reference, as its reads are.
const DRIFT: f64 = 0.1;

/// The middle of the used part of a read, on its contig and on the reference.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Anchor {
    pub(crate) on_contig: f64,
    /// Half the read's length on the contig.
    pub(crate) reach: f64,
    pub(crate) reference: usize,
    pub(crate) on_reference: f64,
    /// The direction of the contig on the reference, by this read.
    pub(crate) strand: Strand,
}

impl Anchor {
    pub(super) fn new(read: &LaidRead, alignment: &Alignment) -> Self {
        let reach = (read.end - read.start) as f64 / 2.0;
        let middle = (f64::from(read.used.start) + f64::from(read.used.end)) / 2.0;
        Self {
            on_contig: read.start as f64 + reach,
            reach,
            reference: alignment.reference,
            on_reference: alignment.project(middle),
            strand: read.strand ^ alignment.strand,
        }
    }

    pub(super) fn start(&self) -> f64 {
        self.on_contig - self.reach
    }

    pub(super) fn end(&self) -> f64 {
        self.on_contig + self.reach
    }

    /// Where this read would put a position of the contig on the reference, without wrapping.
    pub(super) fn predict(&self, on_contig: f64) -> f64 {
        let step = on_contig - self.on_contig;
        self.on_reference + if self.strand.is_reverse() { -step } else { step }
    }

    /// How far `other` lies from where this read would put it; on a circle, the short way round.
    pub(super) fn error(&self, other: &Self, reference: &Reference) -> f64 {
        let error = other.on_reference - self.predict(other.on_contig);
        let length = reference.length as f64;
        match reference.shape {
            Shape::Linear => error,
            Shape::Circular => error - length * (error / length).round(),
        }
    }

    /// Whether the two reads lie as far apart on the reference as on the contig, give or take the
    /// noise and `doubt` more bases.
    pub(super) fn agrees(&self, other: &Self, references: &[Reference], doubt: f64) -> bool {
        let reference = &references[self.reference];
        let drift = DRIFT * (other.on_contig - self.on_contig).abs();
        (self.reference, self.strand) == (other.reference, other.strand)
            && self.error(other, reference).abs() <= reference.slack() + drift + doubt
    }
}

/// A contig's anchors, given in order with whether each one's read is reused. A reused read is kept
/// only where it agrees with the nearest read on either side that is not, if the contig has any.
pub(super) fn at_own_copies(anchors: &[(Anchor, bool)], references: &[Reference]) -> Vec<Anchor> {
    let single: Vec<_> = (0..anchors.len()).filter(|&index| !anchors[index].1).collect();
    let is_kept = |&index: &usize| {
        let ((anchor, reused), next) = (&anchors[index], single.partition_point(|&it| it < index));
        let mut beside = single[next.saturating_sub(1)..single.len().min(next + 1)].iter();
        !reused
            || single.is_empty()
            || beside.any(|&it| anchors[it].0.agrees(anchor, references, 0.0))
    };
    (0..anchors.len()).filter(is_kept).map(|index| anchors[index].0).collect()
}

impl Truth {
    /// What a true insertion or deletion after `anchor` may add to the noise, in bases.
    pub(super) fn leeway(&self, anchor: &Anchor) -> f64 {
        (self.max_insertion as f64 - self.references[anchor.reference].slack()).max(0.0)
    }
}

impl Reference {
    /// The distance below which a disagreement is noise.
    pub(super) fn slack(&self) -> f64 {
        SLACK.min(SLACK_SHARE * self.length as f64)
    }

    /// A position brought onto the sequence: round a circle, or to the nearer end of a line.
    pub(crate) fn confine(&self, position: f64) -> f64 {
        match self.shape {
            Shape::Linear => position.clamp(0.0, self.length as f64),
            Shape::Circular => position.rem_euclid(self.length as f64),
        }
    }
}

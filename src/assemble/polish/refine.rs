//! Deciding the close votes of a window by the likelihood of its reads.

use std::ops::Range;

use super::edits::offsets;
use super::model::{FLANK, Model, contexts};
use super::vote::{GAP, Pileup};
use crate::overlap::Strand;

/// An edit is tried if one in this many reads has it. Alignments scatter the reads of a true one.
const RAREST: usize = 5;

/// The bases on either side of an edit over which the reads are weighed.
const REACH: usize = 6;

/// A stretch grows to hold whole runs of one base, but by no more than this on a side.
const LONGEST_RUN: usize = 40;

/// No read counts for more than this, in nats, as it may be of another place or strain.
const MOST_WEIGHT: f64 = 6.0;

/// An edit can uncover another beside it, but seldom a third.
const MOST_ROUNDS: usize = 4;

/// A range of the template, and what takes its place.
type Edit = (Range<usize>, Vec<u8>);

/// Makes the edits under which the reads are likelier.
pub(super) fn refine<'a>(mut pileup: Pileup<'a>, model: &Model) -> Pileup<'a> {
    // The places that are still to be looked at.
    let mut open = vec![true; pileup.columns.len()];
    for _ in 0..MOST_ROUNDS {
        let edits = best_edits(&pileup, &open, model);
        if edits.is_empty() {
            break;
        }
        let mut template = pileup.template;
        open.fill(false);
        for (range, codes) in edits.into_iter().rev() {
            open.splice(range.clone(), codes.iter().map(|_| true));
            let near = range.start.saturating_sub(2 * REACH)..range.start + codes.len() + 2 * REACH;
            open.iter_mut().take(near.end).skip(near.start).for_each(|it| *it = true);
            template.splice(range, codes);
        }
        pileup = Pileup::new(template, pileup.pieces);
    }
    pileup
}

/// In order, and too far apart to bear on each other.
fn best_edits(pileup: &Pileup<'_>, open: &[bool], model: &Model) -> Vec<Edit> {
    let (mut found, mut cuts) = (Vec::new(), Vec::new());
    for at in (0..open.len()).filter(|&at| open[at]) {
        let edits = suggested(pileup, at);
        if edits.is_empty() {
            continue;
        }
        if cuts.is_empty() {
            cuts = pileup.reads.iter().map(|(_, steps)| offsets(steps)).collect();
        }
        let site = Site::new(pileup, &cuts, at);
        let before = site.chances(&(at..at, Vec::new()), model);
        for edit in edits.into_iter().chain(site.commonest()) {
            let gain = site.gain(&before, &site.chances(&edit, model));
            found.extend((gain > 0.0).then_some((gain, edit)));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut kept: Vec<Edit> = Vec::new();
    for (_, edit) in found {
        let is_apart = |(other, _): &Edit| {
            other.end + REACH <= edit.0.start || edit.0.end + REACH <= other.start
        };
        if kept.iter().all(is_apart) {
            kept.push(edit);
        }
    }
    kept.sort_by_key(|edit| edit.0.start);
    kept
}

/// The edits of one base that enough reads have at a place.
fn suggested(pileup: &Pileup<'_>, at: usize) -> Vec<Edit> {
    let (column, own) =
        (pileup.columns[at], pileup.template.get(at).map(|&code| usize::from(code)));
    let is_common = |count: u16| RAREST * usize::from(count) >= pileup.reads.len() && count > 0;
    let mut edits = Vec::new();
    for code in (0..=GAP).filter(|&code| Some(code) != own && is_common(column.has[code])) {
        edits.push((at..at + 1, Vec::from_iter((code != GAP).then_some(code as u8))));
    }
    for code in (0..GAP).filter(|&code| is_common(column.inserts[code])) {
        edits.push((at..at, vec![code as u8]));
    }
    edits
}

/// A short stretch of the template, and what the reads have there.
struct Site<'a> {
    template: &'a [u8],
    range: Range<usize>,
    /// Each distinct reading, with the number of reads that have it.
    readings: Vec<(&'a [u8], Strand, usize)>,
}

impl<'a> Site<'a> {
    fn new(pileup: &'a Pileup<'_>, cuts: &[Vec<u32>], at: usize) -> Self {
        let template = &pileup.template[..];
        let is_edge =
            |&at: &usize| at == 0 || at == template.len() || template[at - 1] != template[at];
        let edge_after = |at: usize| {
            let at = at.min(template.len());
            (at..at + LONGEST_RUN).find(is_edge).unwrap_or(at)
        };
        let start = at.saturating_sub(REACH);
        let start = (start.saturating_sub(LONGEST_RUN)..=start).rfind(is_edge).unwrap_or(start);
        let end = edge_after(edge_after(at + 1) + REACH - 1);
        let reading = |((piece, _), cuts): (&(&'a super::windows::Piece, _), &Vec<u32>)| {
            let last = if end == template.len() { piece.codes.len() } else { cuts[end] as usize };
            (&piece.codes[cuts[start] as usize..last], piece.strand)
        };
        let mut all: Vec<_> = pileup.reads.iter().zip(cuts).map(reading).collect();
        all.sort_unstable();
        let readings = all.chunk_by(PartialEq::eq).map(|same| (same[0].0, same[0].1, same.len()));
        Self { template, range: start..end, readings: readings.collect() }
    }

    /// The commonest reading but the template's, if it recurs. It may differ by several bases at once.
    fn commonest(&self) -> Option<Edit> {
        let own = &self.template[self.range.clone()];
        let both_strands =
            self.readings.chunk_by(|a, b| a.0 == b.0).filter(|same| same[0].0 != own);
        let counted =
            both_strands.map(|same| (same.iter().map(|it| it.2).sum::<usize>(), same[0].0));
        let (_, reading) = counted.max().filter(|&(count, _)| count > 1)?;
        Some((self.range.clone(), reading.to_vec()))
    }

    /// The chance of each reading, once an edit is made.
    fn chances(&self, (range, codes): &Edit, model: &Model) -> Vec<f64> {
        let start = self.range.start.saturating_sub(FLANK);
        let end = self.template.len().min(self.range.end + FLANK + 1);
        let edited =
            [&self.template[start..range.start], codes, &self.template[range.end..end]].concat();
        let contexts = contexts(&edited);
        let (inner, mut row) = (
            &contexts[self.range.start - start..contexts.len() - (end - self.range.end)],
            Vec::new(),
        );
        self.readings
            .iter()
            .map(|&(read, strand, _)| model.chance(inner, read, strand, &mut row))
            .collect()
    }

    /// The log odds of all reads.
    fn gain(&self, before: &[f64], after: &[f64]) -> f64 {
        let odds = |(before, after): (&f64, &f64)| {
            ((after + f64::MIN_POSITIVE) / (before + f64::MIN_POSITIVE))
                .ln()
                .clamp(-MOST_WEIGHT, MOST_WEIGHT)
        };
        let weights = self.readings.iter().map(|reading| reading.2 as f64);
        before.iter().zip(after).map(odds).zip(weights).map(|(odds, reads)| odds * reads).sum()
    }
}

//! The majority of the reads in one window.

use super::edits::{Aligner, Step};
use super::windows::Piece;

/// Votes settle in two or three rounds, and seldom go round in a circle.
const MOST_ROUNDS: usize = 5;

/// A draft that differs from the reads' usual length by this many bases and an eighth is given up
/// for one of them, as votes base by base would not agree on where so long a gap lies.
const LENGTH_SLACK: usize = 6;

/// A read has no vote if it has this many more edits than twice the usual number: it is noise
/// there, or of another place.
const EDIT_SLACK: usize = 6;

/// The place of deletions among a column's counts, after the four bases.
pub(super) const GAP: usize = 4;

/// The reads at one base of the template.
#[derive(Clone, Copy, Default)]
pub(super) struct Column {
    /// By what they have in its place.
    pub(super) has: [u16; 5],
    /// By the first base that they have inserted before it.
    pub(super) inserts: [u16; 4],
}

/// Reads aligned to a template of codes.
pub(super) struct Pileup<'a> {
    pub(super) template: Vec<u8>,
    /// One more than the template has bases, for insertions at its end.
    pub(super) columns: Vec<Column>,
    /// Those that have a vote.
    pub(super) reads: Vec<(&'a Piece, Vec<Step>)>,
    pub(super) pieces: &'a [Piece],
}

/// Changes the draft until no majority is against it.
pub(super) fn settle(draft: Vec<u8>, pieces: &[Piece]) -> Pileup<'_> {
    let mut by_length: Vec<_> = pieces.iter().map(|piece| &piece.codes).collect();
    by_length.sort_by_key(|codes| codes.len());
    let is_far = |usual: &&&Vec<u8>| {
        pieces.len() > 2 && usual.len().abs_diff(draft.len()) > LENGTH_SLACK + draft.len() / 8
    };
    let usual = by_length.get(pieces.len() / 2).filter(is_far).map(|codes| codes.to_vec());
    let mut pileup = Pileup::new(usual.unwrap_or(draft), pieces);
    for _ in 0..MOST_ROUNDS {
        let majority = pileup.majority();
        if majority == pileup.template {
            break;
        }
        pileup = Pileup::new(majority, pieces);
    }
    pileup
}

impl<'a> Pileup<'a> {
    pub(super) fn new(template: Vec<u8>, pieces: &'a [Piece]) -> Self {
        let mut aligner = Aligner::new(&template);
        let aligned: Vec<_> = pieces.iter().map(|piece| aligner.align(&piece.codes)).collect();
        let mut edits: Vec<_> = aligned.iter().map(|it| it.1).collect();
        edits.sort_unstable();
        let most = 2 * edits.get(edits.len() / 2).unwrap_or(&0) + EDIT_SLACK;
        let voters = pieces.iter().zip(aligned).filter(|(_, (_, edits))| *edits <= most);
        let reads: Vec<_> = voters.map(|(piece, (steps, _))| (piece, steps)).collect();

        let mut columns = vec![Column::default(); template.len() + 1];
        for (piece, steps) in &reads {
            let (mut at, mut used, mut before) = (0, 0, Step::Pair);
            for &step in steps {
                match step {
                    Step::Pair => columns[at].has[usize::from(piece.codes[used])] += 1,
                    Step::Deletion => columns[at].has[GAP] += 1,
                    Step::Insertion if before == Step::Insertion => {}
                    Step::Insertion => columns[at].inserts[usize::from(piece.codes[used])] += 1,
                }
                at += usize::from(step != Step::Insertion);
                used += usize::from(step != Step::Deletion);
                before = step;
            }
        }
        Self { template, columns, reads, pieces }
    }

    /// A tie keeps the template's base.
    fn majority(&self) -> Vec<u8> {
        let commonest = |counts: &[u16], own: Option<usize>| {
            (0..counts.len()).max_by_key(|&code| (counts[code], Some(code) == own)).unwrap_or(GAP)
        };
        let mut codes = Vec::with_capacity(self.columns.len());
        for (at, Column { has, inserts }) in self.columns.iter().enumerate() {
            if 2 * usize::from(inserts.iter().sum::<u16>()) > self.reads.len() {
                codes.push(commonest(inserts, None) as u8);
            }
            if let Some(&own) = self.template.get(at) {
                let code = commonest(has, Some(own.into()));
                codes.extend((code != GAP).then_some(code as u8));
            }
        }
        codes
    }
}

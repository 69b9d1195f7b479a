//! Cutting a contig and its reads at the same places.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::edits::{Aligner, offsets};
use super::runs::{Run, WORD, chain};
use super::{Alignment, Lift, Molecule};
use crate::assemble::dna::{code, paired};
use crate::assemble::reads::ReadSet;
use crate::overlap::{Span, Strand, periodic_stretches};

/// A window has from this many bases to twice as many, two words of the aligner, unless no place
/// in that range is borne out.
const STRIDE: usize = 60;

/// A window ends here at the latest, as its time and memory grow with the square of its length.
const LONGEST: usize = 3000;

/// A place is borne out by this part of the reads over it. One in six noisy reads has a true word.
const BEARING: u32 = 10;

/// Runs are sought this far past the ends of an alignment, which stops at its last seed.
const MARGIN: i64 = 250;

/// A read is cut between two runs only if they are this close.
const LONGEST_GAP: u32 = 600;

/// A read is cut at the end of a line if a run comes this close to it.
const END_REACH: u32 = 100;

/// Reads that may be of another copy of a repeat only fill a window up to this many.
const FILL_DEPTH: usize = 12;

/// From this mapping quality on, a read is taken to be at its own copy.
const SURE: u8 = 5;

/// The bases of a bin in which depth is counted while the alignments are picked.
const BIN: i64 = 256;

/// One read's part of a window, along the contig.
pub(super) struct Piece {
    pub(super) codes: Vec<u8>,
    pub(super) strand: Strand,
}

pub(super) struct Window {
    pub(super) letters: Vec<u8>,
    pub(super) pieces: Vec<Piece>,
}

/// Where a [`Piece`] lies on its read, counted along the contig.
#[derive(Clone)]
struct Address {
    read: u32,
    strand: Strand,
    range: Range<u32>,
}

/// All windows of one contig.
pub(super) struct Windows<'a> {
    molecule: &'a Molecule,
    set: &'a ReadSet,
    /// The last of a circle's lies one turn after the first. A line's include both its ends.
    edges: Vec<i64>,
    addresses: Vec<Vec<Address>>,
}

impl<'a> Windows<'a> {
    /// Gives each window up to `depth` reads: those that are sure of their place, the longest first.
    pub(super) fn new(
        molecule: &'a Molecule,
        alignments: &[Alignment],
        set: &'a ReadSet,
        depth: usize,
    ) -> Self {
        let picked = pick(alignments, molecule.letters.len() as i64, depth);
        let anchor = |(alignment, _): &(&Alignment, _)| Anchored::new(alignment, molecule, set);
        let anchored: Vec<_> = picked.par_iter().with_max_len(16).map(anchor).collect();
        let edges = edges(molecule, &anchored);
        let cut = |(anchored, (alignment, _)): (Anchored, &(&Alignment, _))| {
            anchored.pieces(&Stretches::of(alignment, molecule, set), &edges, molecule)
        };
        let pieces: Vec<_> =
            anchored.into_par_iter().zip(&picked).with_max_len(16).map(cut).collect();
        let mut addresses = vec![Vec::new(); edges.len() - 1];
        // In a long array, a read that seems to have more units or fewer has more likely slipped.
        let mut arrays = periodic_stretches(&molecule.letters);
        arrays.retain(|it| it.len() > LONGEST_GAP);
        let has_slipped = |window: usize, piece: &Range<u32>| {
            let (start, end) = (edges[window], edges[window + 1]);
            let is_over = |it: &Span| {
                start < i64::from(it.end) + MARGIN && i64::from(it.start) - MARGIN < end
            };
            (piece.len() as i64 - (end - start)).abs() > WORD as i64 + (end - start) / 100
                && arrays.iter().any(is_over)
        };
        for (pieces, (&Alignment { read, strand, .. }, room)) in pieces.into_iter().zip(picked) {
            for (window, range) in pieces {
                if addresses[window as usize].len() < room && !has_slipped(window as usize, &range)
                {
                    addresses[window as usize].push(Address { read, strand, range });
                }
            }
        }
        Self { molecule, set, edges, addresses }
    }

    pub(super) fn len(&self) -> usize {
        self.addresses.len()
    }

    pub(super) fn get(&self, number: usize) -> Window {
        let piece = |Address { read, strand, range }: &Address| {
            Some(Piece { codes: self.set[*read].codes(*strand, range.clone())?, strand: *strand })
        };
        Window {
            letters: round(&self.molecule.letters, self.edges[number]..self.edges[number + 1]),
            pieces: self.addresses[number].iter().filter_map(piece).collect(),
        }
    }

    /// The contig that new letters for each window spell, from its old start.
    pub(super) fn join(&self, mut windows: Vec<Vec<u8>>) -> (Vec<u8>, Lift) {
        let length = self.molecule.letters.len() as i64;
        if windows.iter().all(Vec::is_empty) {
            return (self.molecule.letters.clone(), Lift::unchanged(length as usize));
        }
        // A circle's last window holds its start.
        let (last, past) = (self.len() - 1, self.edges[self.len()] - length);
        let old = self.get(last).letters;
        let codes = |letters: &[u8]| Vec::from_iter(letters.iter().copied().map(code));
        let start = match past as usize {
            0 => windows[last].len(),
            past => {
                let steps = Aligner::new(&codes(&old)).align(&codes(&windows[last])).0;
                offsets(&steps)[old.len() - past] as usize
            }
        };
        let (mut letters, mut knots) = (windows[last].split_off(start), vec![(0, 0)]);
        for (window, &edge) in windows.iter().zip(&self.edges) {
            knots.push((edge, letters.len() as i64));
            letters.extend(window);
        }
        knots.push((length, letters.len() as i64));
        (letters, Lift::new(knots))
    }
}

/// The letters of a range that may go round a circle.
fn round(letters: &[u8], range: Range<i64>) -> Vec<u8> {
    let (wanted, mut found) = ((range.end - range.start) as usize, Vec::new());
    let mut rest = &letters[range.start.rem_euclid(letters.len().max(1) as i64) as usize..];
    while found.len() < wanted {
        found.extend_from_slice(&rest[..rest.len().min(wanted - found.len())]);
        rest = letters;
    }
    found
}

/// The alignments that some window may need, best first, each with the depth that it may fill up to.
fn pick(alignments: &[Alignment], length: i64, depth: usize) -> Vec<(&Alignment, usize)> {
    let room = |it: &Alignment| if it.is_primary && it.mapq >= SURE { depth } else { FILL_DEPTH };
    let mut picked: Vec<_> = alignments.iter().map(|it| (it, room(it))).collect();
    picked.sort_by_key(|(it, room)| (Reverse(*room), !it.is_primary, it.start - it.end));
    let mut depths = vec![0; (length / BIN + 1) as usize];
    picked.retain(|(it, room)| {
        let bins =
            || (it.start..it.end).step_by(BIN as usize).map(|at| (at % length / BIN) as usize);
        // Some reads will not be cut at both edges of a window.
        let is_needed = bins().any(|bin| depths[bin] < room + room / 4);
        bins().filter(|_| is_needed).for_each(|bin| depths[bin] += 1);
        is_needed
    });
    picked
}

/// The codes of an alignment and its margins.
struct Stretches {
    template: Vec<u8>,
    read: Vec<u8>,
    /// Where they start on the contig, and on the read as it runs along the contig.
    starts: (i64, u32),
}

impl Stretches {
    fn of(alignment: &Alignment, molecule: &Molecule, set: &ReadSet) -> Self {
        let read = &set[alignment.read];
        let [before, after] = alignment.overhangs(read.length);
        let (mut start, mut end) = (alignment.start - MARGIN, alignment.end + MARGIN);
        if !molecule.is_circular {
            (start, end) = (start.max(0), end.min(molecule.letters.len() as i64));
        }
        let mut codes = read.all_codes();
        if alignment.strand.is_reverse() {
            codes.reverse();
            codes.iter_mut().for_each(|code| *code = paired(*code));
        }
        let [before, after] = [before, after].map(|it| it.saturating_sub(MARGIN as u32));
        codes.truncate((read.length - after) as usize);
        codes.drain(..before as usize);
        let template = round(&molecule.letters, start..end).into_iter().map(code).collect();
        Self { template, read: codes, starts: (start, before) }
    }
}

/// An alignment's runs, within its [`Stretches`].
struct Anchored {
    start: i64,
    runs: Vec<Run>,
}

impl Anchored {
    fn new(alignment: &Alignment, molecule: &Molecule, set: &ReadSet) -> Self {
        let stretches = Stretches::of(alignment, molecule, set);
        let mut runs = chain(&stretches.template, &stretches.read);
        runs.shrink_to_fit();
        Self { start: stretches.starts.0, runs }
    }

    /// Each window that the read spans, and its range of the read.
    fn pieces(&self, on: &Stretches, edges: &[i64], molecule: &Molecule) -> Vec<(u32, Range<u32>)> {
        let (length, count) = (molecule.letters.len() as i64, edges.len() as i64 - 1);
        // On a circle, the edges' numbers go on from turn to turn.
        let edge = |number: i64| {
            edges[number.rem_euclid(count) as usize] + number.div_euclid(count) * length
        };
        let within =
            edges[..edges.len() - 1].partition_point(|&it| it < self.start.rem_euclid(length));
        let first = within as i64 + self.start.div_euclid(length) * count;
        let (mut pieces, mut previous) = (Vec::new(), None);
        for number in (first..).take_while(|&it| edge(it) <= self.start + on.template.len() as i64)
        {
            let is_end = !molecule.is_circular && number % count == 0;
            let cut = self.cut((edge(number) - self.start) as u32, is_end, on);
            if let (Some(start), Some(end)) = (previous, cut)
                && (start..start + 2 * LONGEST as u32).contains(&end)
            {
                let window = (number - 1).rem_euclid(count) as u32;
                pieces.push((window, on.starts.1 + start..on.starts.1 + end));
            }
            previous = cut;
        }
        pieces
    }

    /// The place on the read that corresponds to one on the template.
    fn cut(&self, at: u32, is_end: bool, on: &Stretches) -> Option<u32> {
        let next = self.runs.partition_point(|run| run.template_end() < at);
        match (next.checked_sub(1).map(|before| self.runs[before]), self.runs.get(next)) {
            (_, Some(run)) if run.on_template <= at => Some(run.on_read + at - run.on_template),
            (Some(before), Some(after)) => {
                let template =
                    &on.template[before.template_end() as usize..after.on_template as usize];
                let read = &on.read[before.read_end() as usize..after.on_read as usize];
                (template.len().max(read.len()) <= LONGEST_GAP as usize).then(|| {
                    let offsets = offsets(&Aligner::new(template).align(read).0);
                    before.read_end() + offsets[(at - before.template_end()) as usize]
                })
            }
            // A read that stops within a base or two of the line's end has lost them by error.
            (None, Some(first)) if is_end => (first.on_template - at
                <= END_REACH.min(first.on_read + 2))
            .then(|| first.on_read.saturating_sub(first.on_template - at)),
            (Some(last), None) if is_end => {
                let (missing, left) =
                    (at - last.template_end(), on.read.len() as u32 - last.read_end());
                (missing <= END_REACH.min(left + 2)).then(|| last.read_end() + missing.min(left))
            }
            _ => None,
        }
    }
}

/// The edges of the windows: in each stride, the place round which most reads equal the contig.
fn edges(molecule: &Molecule, anchored: &[Anchored]) -> Vec<i64> {
    let (letters, half) = (&molecule.letters[..], WORD as i64 / 2);
    let length = letters.len();
    let all = anchored.iter().flat_map(|it| it.runs.iter().map(|run| (it.start, run)));
    let bearing = depths(
        length,
        all.map(|(start, run)| {
            start + i64::from(run.on_template) + half
                ..start + i64::from(run.template_end()) - half + 1
        }),
    );
    let depth = depths(
        length,
        anchored.iter().filter_map(|Anchored { start, runs }| {
            Some(
                start + i64::from(runs.first()?.on_template)
                    ..start + i64::from(runs.last()?.template_end()),
            )
        }),
    );
    // In a short repeat, reads with a unit more or less would have it on either side of the edge.
    let is_plain = |at: usize| {
        let word = &letters[at.saturating_sub(WORD / 2)..length.min(at + WORD / 2)];
        let repeats = |period| word.iter().zip(word.iter().skip(period)).all(|(a, b)| a == b);
        letters[at - 1] != letters[at] && !(2..=WORD / 2).any(repeats)
    };
    let mut edges = if molecule.is_circular { Vec::new() } else { vec![0] };
    let mut last = 0;
    for start in (1..length.saturating_sub(WORD)).step_by(STRIDE / 2) {
        if start < last + STRIDE && !edges.is_empty() {
            continue;
        }
        let places = start..(start + STRIDE / 2).min(length - WORD);
        let mut best = None;
        for at in places {
            if best.is_none_or(|best| bearing[at] > bearing[best]) && is_plain(at) {
                best = Some(at);
            }
        }
        let is_borne_out =
            |&at: &usize| bearing[at] >= (depth[at] / BEARING).max((depth[at] / 2).min(2));
        if let Some(at) = best.filter(is_borne_out).or((start > last + LONGEST).then_some(start)) {
            edges.push(at as i64);
            last = at;
        }
    }
    if edges.is_empty() {
        edges.push(0);
    }
    edges.push(edges[0] + length as i64);
    edges
}

/// By position, how many of the `ranges` hold it. They may go round a circle.
pub(crate) fn depths(length: usize, ranges: impl Iterator<Item = Range<i64>>) -> Vec<u32> {
    let (mut changes, mut depth, period) = (vec![0_u32; length], 0_u32, length as i64);
    for Range { start, end } in ranges.filter(|range| !range.is_empty()) {
        for (at, change) in [(start, 1), (end, -1)] {
            let (turns, within) = match (0..period).contains(&at) {
                true => (0, at),
                false => (at.div_euclid(period), at.rem_euclid(period)),
            };
            changes[within as usize] = changes[within as usize].wrapping_add_signed(change);
            depth = depth.wrapping_add_signed(-change * turns as i32);
        }
    }
    for change in &mut changes {
        depth = depth.wrapping_add(*change);
        *change = depth;
    }
    changes
}

//! The depth of placed reads along each contig.

use std::cmp::Reverse;

use super::canvas::{Axis, BLUE, Canvas, Frame, VERMILION, WIDTH, draw};
use super::matrix::BLUES;
use super::page::{Plot, Section};
use super::words::{counted, label};
use crate::Result;
use crate::machine::short_sort::ShortSort;

/// The longest contigs get a panel each, and the last panel is shared by the rest.
const PANELS: usize = 10;
/// The first panel is as wide as the figure, and the others this many to a row.
const COLUMNS: usize = 3;
const ROW_HEIGHT: u32 = 200;
/// Windows a contig is averaged in: about two pixels each in the widest panel.
const WINDOWS: usize = 400;

/// The depth along one contig, or along several end to end.
pub(super) struct Track {
    name: String,
    length: u64,
    /// The mean depth in each of some equal windows.
    depths: Vec<f64>,
    /// The starts and ends of findings.
    marks: Vec<(u64, u64)>,
}

impl Track {
    /// `reads` are starts and ends. What passes `length` goes on from the contig's start.
    pub(super) fn new(name: &str, length: u64, reads: impl Iterator<Item = (u64, u64)>) -> Self {
        let length = length.max(1);
        let mut depths = vec![0.0; WINDOWS];
        let window = |position: u64| position as f64 * WINDOWS as f64 / length as f64;
        let mut everywhere = 0.0;
        for (start, end) in reads {
            everywhere += ((end - start) / length) as f64;
            let from = window(start % length);
            spread(&mut depths, from, from + window((end - start) % length), 1.0);
        }
        depths.iter_mut().for_each(|depth| *depth += everywhere);
        Self { name: label(name), length, depths, marks: Vec::new() }
    }

    pub(super) fn marked(self, marks: impl Iterator<Item = (u64, u64)>) -> Self {
        Self { marks: marks.collect(), ..self }
    }

    /// `tracks` are `length` bases in all.
    fn end_to_end(tracks: impl ExactSizeIterator<Item = Self>, length: u64) -> Self {
        let name = counted(tracks.len(), "more contig");
        let (mut depths, mut from) = (vec![0.0; WINDOWS], 0.0);
        let (mut marks, mut before) = (Vec::new(), 0_u64);
        for track in tracks {
            marks.extend(track.marks.iter().map(|mark| (before + mark.0, before + mark.1)));
            before = before.saturating_add(track.length);
            let step = track.length as f64 / length as f64;
            for &depth in &track.depths {
                spread(&mut depths, from, from + step, depth);
                from += step;
            }
        }
        Self { name, length, depths, marks }
    }

    fn mean(&self) -> f64 {
        self.depths.iter().sum::<f64>() / WINDOWS as f64
    }

    fn paint(&self, canvas: &mut Canvas, frame: Frame) -> Result<()> {
        let (length, peak) = (self.length as f64, self.depths.iter().copied().fold(1.0, f64::max));
        let (x, y) = (Axis::bases("Position", length), Axis::counting("Depth", 0.0..1.1 * peak));
        let panel = canvas.panel(frame, x, y)?;
        let position = |window: usize| length * window as f64 / (WINDOWS - 1) as f64;
        let curve = self.depths.iter().enumerate().map(|(i, &d)| panel.pixel(position(i), d));
        let floor = [panel.pixel(length, 0.0), panel.pixel(0.0, 0.0)];
        canvas.area(curve.clone().chain(floor), BLUES[0]);
        canvas.line(curve, BLUE, 1.0);
        let bar = |&(start, end): &(u64, u64)| {
            let [from, to] = [start, end].map(|at| panel.pixel(at as f64, 1.05 * peak));
            // Wide enough to be seen, however short.
            vec![(from.0 - 2.0, from.1), (to.0 + 2.0, to.1)]
        };
        if !self.marks.is_empty() {
            canvas.lines(self.marks.iter().map(bar).collect(), VERMILION, 8.0);
        }
        canvas.heading(frame, &format!("{}, {:.0}×", self.name, self.mean()))
    }
}

/// Adds `depth` over a range of windows, in part at its ends, and round again past the last.
fn spread(depths: &mut [f64], from: f64, to: f64, depth: f64) {
    for window in from as usize..to.ceil() as usize {
        let share = to.min((window + 1) as f64) - from.max(window as f64);
        depths[window % WINDOWS] += depth * share;
    }
}

/// `contigs` come with their lengths. Their tracks are made one by one, as there may be very many.
pub(super) fn section<C>(
    contigs: impl Iterator<Item = (C, u64)>,
    track: impl Fn(&C, u64) -> Track,
) -> Result<Section> {
    let mut contigs: Vec<_> = contigs.map(|(contig, length)| (contig, length.max(1))).collect();
    contigs.short_sort_by_key(|&(_, length)| Reverse(length));
    let (own, rest) =
        contigs.split_at(if contigs.len() > PANELS { PANELS - 1 } else { contigs.len() });
    let track = |(contig, length): &(C, u64)| track(contig, *length);
    let mut tracks: Vec<_> = own.iter().map(track).collect();
    if !rest.is_empty() {
        let length = rest.iter().fold(0_u64, |sum, (_, length)| sum.saturating_add(*length));
        tracks.push(Track::end_to_end(rest.iter().map(track), length));
    }
    let rows = 1 + tracks.len().saturating_sub(1).div_ceil(COLUMNS) as u32;
    let svg = draw(rows * ROW_HEIGHT, |canvas| {
        tracks.iter().enumerate().try_for_each(|(index, track)| track.paint(canvas, frame(index)))
    })?;
    let caption = format!(
        "How many of the layout's reads lie over each position, averaged in {WINDOWS} windows, with \
         the mean beside the contig's name. Beyond {PANELS} contigs, the shortest lie end to end in \
         one panel. A stretch at twice the usual depth may be two copies of a repeat laid out as \
         one. A dip to half may be a stretch with an alternate, and one towards zero is a join with \
         little support.{}",
        if tracks.iter().all(|it| it.marks.is_empty()) { "" } else { " Red bars mark findings." }
    );
    Ok(Section::figure(Plot::Depth, "Depth along the contigs", caption, svg))
}

fn frame(index: usize) -> Frame {
    let (row, column, width) = match index.checked_sub(1) {
        None => (0, 0, WIDTH - 88),
        Some(other) => (1 + other / COLUMNS, other % COLUMNS, 240),
    };
    Frame { left: 72 + 316 * column as u32, top: 30 + ROW_HEIGHT * row as u32, width, height: 120 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_wrap_round_and_keep_their_bases() {
        let track = Track::new("circle", 4000, [(3000, 5000), (5, 8010)].into_iter());
        assert_eq!(
            [0, 1, 99, 100, 299, 300].map(|i| track.depths[i]),
            [3.5, 3.0, 3.0, 2.0, 2.0, 3.0]
        );
        let both =
            Track::end_to_end([track, Track::new("empty", 1000, [].into_iter())].into_iter(), 5000);
        assert!((both.mean() * 5000.0 - 10_005.0).abs() < 1e-6);
    }
}

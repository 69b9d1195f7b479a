//! Sequences put end to end along an axis, with a rule after each and its name where that fits.

use plotters::style::text_anchor::HPos;

use super::canvas::{CHARACTER, Canvas, Panel, RULE};
use super::words::label;
use crate::Result;

/// Bands narrower than this many pixels get no rule and no name.
const THINNEST: f64 = 3.0;
/// If such bands fill more than this share of an axis, a few rules would mislead, and none is drawn.
const MOST_UNRULED: f64 = 0.2;
const LINE_HEIGHT: f64 = 14.0;

pub(super) struct Bands {
    names: Vec<String>,
    /// Where each starts, and where the last one ends.
    edges: Vec<f64>,
}

impl Bands {
    pub(super) fn new(bands: impl Iterator<Item = (impl AsRef<str>, u64)>) -> Self {
        let (mut names, mut edges) = (Vec::new(), vec![0.0]);
        for (name, length) in bands {
            edges.push(edges[names.len()] + length as f64);
            names.push(label(name.as_ref()));
        }
        Self { names, edges }
    }

    pub(super) fn start(&self, band: usize) -> f64 {
        self.edges[band]
    }

    pub(super) fn end(&self) -> f64 {
        self.edges[self.names.len()]
    }

    /// The names and ends of the bands that get a rule on an axis of `pixels`.
    fn ruled(&self, pixels: u32) -> impl Iterator<Item = (&String, &[f64])> {
        let thinnest = THINNEST * self.end() / f64::from(pixels);
        let lengths = self.edges.windows(2).map(|edges| edges[1] - edges[0]);
        let unruled: f64 = lengths.filter(|&length| length < thinnest).sum();
        let any = unruled <= MOST_UNRULED * self.end();
        let bands = self.names.iter().zip(self.edges.windows(2));
        bands.filter(move |(_, edges)| any && edges[1] - edges[0] >= thinnest)
    }

    /// As columns of `panel`, named above it.
    pub(super) fn paint_columns(&self, canvas: &mut Canvas, panel: &Panel) -> Result<()> {
        let (top, bottom) = (panel.frame.at(0.0, 0.0).1, panel.frame.at(0.0, 1.0).1);
        for (name, edges) in self.ruled(panel.frame.width) {
            let (left, right) = (panel.pixel(edges[0], 0.0).0, panel.pixel(edges[1], 0.0).0);
            canvas.line([(right, top), (right, bottom)], RULE, 1.0);
            if right - left >= CHARACTER * (name.chars().count() + 1) as f64 {
                canvas.text(name, (left.midpoint(right), top - 12.0), HPos::Center)?;
            }
        }
        Ok(())
    }

    /// As rows of `panel`, from the bottom up, named on its right.
    pub(super) fn paint_rows(&self, canvas: &mut Canvas, panel: &Panel) -> Result<()> {
        let (left, right) = (panel.frame.at(0.0, 0.0).0, panel.frame.at(1.0, 0.0).0);
        let mut last_name = f64::INFINITY;
        for (name, edges) in self.ruled(panel.frame.height) {
            let (bottom, top) = (panel.pixel(0.0, edges[0]).1, panel.pixel(0.0, edges[1]).1);
            canvas.line([(left, top), (right, top)], RULE, 1.0);
            if last_name - bottom.midpoint(top) >= LINE_HEIGHT {
                last_name = bottom.midpoint(top);
                canvas.text(name, (right + 10.0, last_name), HPos::Left)?;
            }
        }
        Ok(())
    }
}

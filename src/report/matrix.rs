//! A similarity matrix before and after ordering.

use plotters::style::text_anchor::HPos;

use super::canvas::{Axis, Canvas, Frame, VERMILION, draw};
use super::page::{Plot, Section};
use super::words::{counted, grouped, rough};
use crate::Result;
use crate::seriation::Shape;

/// A panel's side in pixels, and the most cells that it is cut into.
const SIDE: u32 = 240;
/// The close-up shows this many bandwidths, within these bounds on the number of items.
const DETAIL_BANDS: usize = 5;
const DETAIL_ITEMS: (usize, usize) = (40, 120);
/// Up to this many cells out of band get a dot each, as one pixel is easily missed.
const FEW_CELLS: usize = 400;
/// Dots as near to the diagonal as this would hide it.
const NEAR_CELLS: u32 = 3;
/// The height of a figure of three panels and their scales.
pub(super) const HEIGHT: u32 = 350;

/// Shades from weak to strong, from ColorBrewer's Blues and Oranges.
type Ramp = [&'static str; 5];
pub(super) const BLUES: Ramp = ["#c6dbef", "#9ecae1", "#4292c6", "#2171b5", "#08306b"];
const ORANGES: Ramp = ["#fee6ce", "#fdd0a2", "#fdae6b", "#f16913", "#a63603"];

/// Items that were ordered together: a contig's backbone, or a component.
pub(super) struct Chain {
    pub(super) items: Vec<usize>,
    pub(super) shape: Shape,
    pub(super) delta: usize,
}

/// A square of a symmetric matrix, summed into at most `SIDE` by `SIDE` cells.
pub(super) struct Heatmap {
    items: usize,
    side: usize,
    sums: Vec<f64>,
}

impl Heatmap {
    /// For the first `items` rows and columns.
    pub(super) fn new(items: usize) -> Self {
        let side = items.clamp(1, SIDE as usize);
        Self { items, side, sums: vec![0.0; side * side] }
    }

    /// Adds an entry and its mirror image.
    pub(super) fn add(&mut self, a: usize, b: usize, value: f64) {
        if a.max(b) < self.items {
            let (row, column) = (self.cell(a), self.cell(b));
            self.sums[row * self.side + column] += value;
            if a != b {
                self.sums[column * self.side + row] += value;
            }
        }
    }

    fn cell(&self, item: usize) -> usize {
        item * self.side / self.items
    }

    /// The row, column and logarithm of the mean of each cell that is not empty.
    fn levels(&self) -> impl Iterator<Item = (i32, i32, f64)> + '_ {
        // Cells differ by one item in size, which would show as stripes in their sums.
        let first_item = |cell: usize| (cell * self.items).div_ceil(self.side);
        let size = move |cell| (first_item(cell + 1) - first_item(cell)) as f64;
        self.sums.iter().enumerate().filter(|(_, sum)| **sum > 0.0).map(move |(index, sum)| {
            let (row, column) = (index / self.side, index % self.side);
            (row as i32, column as i32, (sum / size(row) / size(column)).ln())
        })
    }
}

/// Draws heatmaps of one size over each other, on one logarithmic scale, as panel `slot` of three.
pub(super) fn heatmap_panel(
    canvas: &mut Canvas,
    slot: u32,
    (heading, axis): (&str, &str),
    layers: &[(&Heatmap, Ramp)],
) -> Result<Frame> {
    let frame = Frame { left: 72 + 316 * slot, top: 30, width: SIDE, height: SIDE };
    let mut levels: Vec<f64> =
        layers.iter().flat_map(|(map, _)| map.levels()).map(|cell| cell.2).collect();
    levels.sort_by(f64::total_cmp);
    // The scale ignores the extreme hundredths, and spans a factor of ten or more.
    let percentile = |p: usize| levels.get(levels.len() * p / 100).copied().unwrap_or(0.0);
    let top = percentile(99);
    let range = (top - percentile(1)).max(10_f64.ln());
    for (map, ramp) in layers {
        let mut cells = ramp.map(|_| Vec::new());
        for (row, column, level) in map.levels() {
            let shade = ((1.0 - (top - level) / range) * ramp.len() as f64) as usize;
            cells[shade.min(ramp.len() - 1)].push((row, column));
        }
        for (cells, colour) in cells.iter().zip(ramp) {
            canvas.cells(frame, map.side, cells, colour);
        }
    }
    if !levels.is_empty() {
        paint_scale(canvas, frame, layers, [top - range, top].map(f64::exp))?;
    }
    let items = layers[0].0.items as f64;
    canvas.border(frame);
    canvas.heading(frame, heading)?;
    canvas.panel(frame, Axis::counting(axis, 0.0..items), Axis::counting(axis, items..0.0))?;
    Ok(frame)
}

/// The shades below a panel, between the means of a cell that they begin and end at.
fn paint_scale(
    canvas: &mut Canvas,
    frame: Frame,
    layers: &[(&Heatmap, Ramp)],
    [low, high]: [f64; 2],
) -> Result<()> {
    const SWATCH: (f64, f64) = (18.0, 12.0);
    let (left, middle) = (frame.at(0.5, 0.0).0 - 2.5 * SWATCH.0, f64::from(HEIGHT) - 20.0);
    let thickness = SWATCH.1 / layers.len() as f64;
    for ((_, ramp), row) in layers.iter().rev().zip(0..) {
        let y = middle - SWATCH.1 / 2.0 + (f64::from(row) + 0.5) * thickness;
        for (colour, step) in ramp.iter().zip(0..) {
            let x = left + f64::from(step) * SWATCH.0;
            canvas.line([(x, y), (x + SWATCH.0, y)], colour, thickness);
        }
    }
    canvas.text(&rough(low), (left - 6.0, middle), HPos::Right)?;
    canvas.text(&rough(high), (left + 5.0 * SWATCH.0 + 6.0, middle), HPos::Left)
}

/// A matrix with its pairs sorted into those within the band of a found order and those outside.
pub(super) struct Ordered {
    before: Heatmap,
    /// The whole matrix, then its first rows; each in band, then out of band.
    after: [[Heatmap; 2]; 2],
    pairs: u64,
    outside: u64,
}

impl Ordered {
    /// `pairs` are of items below `items`, each pair once. Items on no chain are left out.
    pub(super) fn new(
        items: usize,
        chains: &[Chain],
        pairs: impl Iterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let places = places(items, chains);
        let len = places.iter().flatten().count();
        let widest = DETAIL_BANDS.saturating_mul(chains.first().map_or(0, |chain| chain.delta));
        let detail = widest.clamp(DETAIL_ITEMS.0, DETAIL_ITEMS.1).min(len);
        let after = [len, detail].map(|items| [Heatmap::new(items), Heatmap::new(items)]);
        let mut ordered = Self { before: Heatmap::new(len), after, pairs: 0, outside: 0 };
        for (a, b, value) in pairs {
            let (Some(a), Some(b)) = (places[a], places[b]) else { continue };
            let outside = a.chain != b.chain || !chains[a.chain].in_band(a.after.abs_diff(b.after));
            ordered.before.add(a.before, b.before, value);
            for view in &mut ordered.after {
                view[usize::from(outside)].add(a.after, b.after, value);
            }
            ordered.pairs += 1;
            ordered.outside += u64::from(outside);
        }
        ordered
    }

    pub(super) fn share_outside(&self) -> f64 {
        self.outside as f64 / self.pairs.max(1) as f64
    }

    /// `item` names a row, as in "read". `meaning` tells what pairs out of band are.
    pub(super) fn section(&self, item: &str, meaning: &str) -> Result<Section> {
        let rows = format!("{}{}s", item[..1].to_uppercase(), &item[1..]);
        let svg = draw(HEIGHT + 24, |canvas| {
            let titles = ("(a) Before ordering", &*format!("{rows}, by name"));
            heatmap_panel(canvas, 0, titles, &[(&self.before, BLUES)])?;
            let axis = format!("{rows}, in found order");
            let headings = ["(b) After ordering", "(c) Close-up of (b)"];
            for ((heading, [inside, outside]), slot) in headings.iter().zip(&self.after).zip(1..) {
                let layers = [(outside, ORANGES), (inside, BLUES)];
                let frame = heatmap_panel(canvas, slot, (heading, &axis), &layers)?;
                mark_far(canvas, frame, inside, outside);
            }
            let at = (400.0, f64::from(HEIGHT) + 8.0);
            canvas.legend(at, &[(BLUES[3], "in band"), (VERMILION, "out of band")])
        })?;
        let caption = format!(
            "The similarities between {}; the shade is the mean over a cell, on a logarithmic scale. A right \
             order gathers them in a band along the diagonal, and a circle's also in two corners. \
             Out of band, more than δ ranks apart: {} of {}. {meaning}",
            counted(self.before.items, item),
            grouped(self.outside),
            counted(self.pairs as usize, "pair"),
        );
        Ok(Section::figure(Plot::Matrix, "The matrix before and after ordering", caption, svg))
    }
}

/// Puts a dot on each cell that is out of band and clear of it, if the cells are small and few.
fn mark_far(canvas: &mut Canvas, frame: Frame, inside: &Heatmap, outside: &Heatmap) {
    let is_far = |&(row, column, _): &(i32, i32, f64)| {
        let in_band = inside.sums[row as usize * inside.side + column as usize];
        row.abs_diff(column) > NEAR_CELLS && in_band == 0.0
    };
    let far: Vec<_> = outside.levels().filter(is_far).collect();
    if outside.items > DETAIL_ITEMS.1 && far.len() <= FEW_CELLS {
        let middle = |cell: i32| (f64::from(cell) + 0.5) / outside.side as f64;
        let dots = far.iter().map(|&(row, column, _)| frame.at(middle(column), middle(row)));
        canvas.dots(dots, VERMILION, 3.5);
    }
}

impl Chain {
    fn in_band(&self, apart: usize) -> bool {
        apart <= self.delta
            || self.shape == Shape::Circular && self.items.len() - apart <= self.delta
    }
}

/// An item's chain, and its rank among the items of all chains before and after ordering.
#[derive(Clone, Copy)]
struct Place {
    chain: usize,
    before: usize,
    after: usize,
}

fn places(items: usize, chains: &[Chain]) -> Vec<Option<Place>> {
    let mut places = vec![None; items];
    let members = chains.iter().enumerate().flat_map(|(i, c)| c.items.iter().map(move |&m| (i, m)));
    for (after, (chain, item)) in members.enumerate() {
        places[item] = Some(Place { chain, before: 0, after });
    }
    places.iter_mut().flatten().zip(0..).for_each(|(place, before)| place.before = before);
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_band_goes_round_a_circle_and_stops_between_chains() {
        let pairs = [(4, 0, 1.0), (4, 3, 1.0), (4, 1, 1.0), (3, 5, 1.0), (0, 6, 1.0)];
        for (shape, outside) in [(Shape::Circular, 2), (Shape::Linear, 3)] {
            let chains =
                [vec![4, 0, 1, 2, 3], vec![5]].map(|items| Chain { items, shape, delta: 1 });
            let ordered = Ordered::new(7, &chains, pairs.into_iter());
            assert_eq!((ordered.pairs, ordered.outside), (4, outside));
        }
    }
}

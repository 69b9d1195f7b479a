//! Drawing a figure as SVG.
//!
//! plotters draws the axes and the text. Marks are gathered into one path a colour, as it would
//! spend an element of 100 bytes on each.

use std::collections::BTreeSet;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::words::{escaped, number, printable};
use crate::{Error, Result};

/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
pub(super) const BLUE: &str = "#0072b2";
pub(super) const VERMILION: &str = "#d55e00";
pub(super) const GREEN: &str = "#009e73";
pub(super) const ORANGE: &str = "#e69f00";
pub(super) const SKY: &str = "#56b4e9";
pub(super) const PURPLE: &str = "#cc79a7";
pub(super) const GREY: &str = "#555555";
pub(super) const RULE: &str = "#cccccc";

/// Every figure is this wide. Printed across a page of 180 mm, its text is 7 pt.
pub(super) const WIDTH: u32 = 960;
const FONT: &str = "Helvetica, Arial, sans-serif";
/// plotters divides a font size by 1.24, which gives 13 px.
const FONT_SIZE: f64 = 16.12;
/// The mean width of a character at that size, in pixels.
pub(super) const CHARACTER: f64 = 7.0;
/// Room for an axis's numbers and title, left of a panel and below it.
const LEFT_GUTTER: u32 = 70;
const BOTTOM_GUTTER: u32 = 44;
/// Pixels between ticks, at the least.
const TICK_SPACING: (u32, u32) = (56, 26);
/// Dots are placed to this many pixels, unless there would be more than `MAX_DOTS` of a colour.
const FINEST_GRID: f64 = 0.25;
const MAX_DOTS: usize = 30_000;

/// A position on the figure, in pixels from its top left.
pub(super) type Pixel = (f64, f64);

/// What one direction of a panel shows.
#[derive(Debug, Clone)]
pub(super) struct Axis {
    title: String,
    /// From left to right, or from bottom to top.
    range: Range<f64>,
    /// A tick shows its value over this.
    unit: f64,
    whole_numbers: bool,
    /// If there is one, `range` holds logarithms to this base.
    base: Option<f64>,
}

impl Axis {
    pub(super) fn new(title: &str, range: Range<f64>) -> Self {
        // plotters never finds ticks for a range that is empty or not finite.
        let usable = (range.end - range.start).is_normal();
        let range = if usable { range } else { 0.0..1.0 };
        Self { title: title.into(), range, unit: 1.0, whole_numbers: false, base: None }
    }

    /// An axis with ticks at whole numbers only.
    pub(super) fn counting(title: &str, range: Range<f64>) -> Self {
        Self { whole_numbers: true, ..Self::new(title, range) }
    }

    /// An axis from 0 to `length` bases, in the unit that suits it.
    pub(super) fn bases(title: &str, length: f64) -> Self {
        let (unit, name) = if length >= 2e6 { (1e6, "Mb") } else { (1e3, "kb") };
        Self { unit, ..Self::new(&format!("{title} ({name})"), 0.0..length) }
    }

    /// An axis between the powers of `base` that enclose the positive `values`.
    pub(super) fn logarithmic(title: &str, base: f64, values: impl Iterator<Item = f64>) -> Self {
        let powers = values.filter(|&value| value > 0.0).map(|value| value.log(base));
        let (low, high) =
            powers.fold((f64::MAX, f64::MIN), |(low, high), it| (it.min(low), it.max(high)));
        Self { base: Some(base), ..Self::counting(title, low.ceil() - 1.0..high.floor() + 1.0) }
    }

    fn share(&self, value: f64) -> f64 {
        let value = self.base.map_or(value, |base| value.log(base).max(self.range.start));
        (value - self.range.start) / (self.range.end - self.range.start)
    }

    fn ticks(&self, room: u32) -> usize {
        let wholes = (self.range.end - self.range.start).abs() as usize + 1;
        (room as usize + 1).min(if self.whole_numbers { wholes } else { usize::MAX })
    }

    fn tick(&self, value: f64) -> String {
        match value / self.unit {
            value if self.whole_numbers && value.fract() != 0.0 => String::new(),
            value if self.base.is_some() => number(self.base.unwrap_or(1.0).powf(value)),
            value if value.abs() >= 1e6 => format!("{}M", number(value / 1e6)),
            value if self.range.start.max(self.range.end) / self.unit >= 1e4 && value != 0.0 => {
                format!("{}k", number(value / 1e3))
            }
            value => number(value),
        }
    }
}

/// The inside of a panel's axes, in pixels.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub(super) left: u32,
    pub(super) top: u32,
    pub(super) width: u32,
    pub(super) height: u32,
}

impl Frame {
    /// The pixel at shares of the width and height, from the top left.
    pub(super) fn at(&self, across: f64, down: f64) -> Pixel {
        let along = |start: u32, size: u32, share| f64::from(start) + share * f64::from(size - 1);
        (along(self.left, self.width, across), along(self.top, self.height, down))
    }
}

/// A frame with axes.
#[derive(Debug)]
pub(super) struct Panel {
    pub(super) frame: Frame,
    x: Axis,
    y: Axis,
}

impl Panel {
    pub(super) fn pixel(&self, x: f64, y: f64) -> Pixel {
        self.frame.at(self.x.share(x), 1.0 - self.y.share(y))
    }
}

/// A figure being drawn.
pub(super) struct Canvas<'a> {
    root: DrawingArea<SVGBackend<'a>, Shift>,
    marks: String,
}

/// The SVG document of what `paint` draws.
pub(super) fn draw(height: u32, paint: impl FnOnce(&mut Canvas) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    let marks = {
        let root = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        let background = r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned() + "\n";
        let mut canvas = Canvas { root, marks: background };
        paint(&mut canvas)?;
        canvas.root.present().map_err(failed)?;
        canvas.marks
    };
    // Right after the opening tag, the marks lie beneath the axes and the text.
    svg.insert_str(svg.find('\n').map_or(0, |end| end + 1), &marks);
    Ok(svg)
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::Data(format!("could not draw a figure: {error}"))
}

fn font() -> TextStyle<'static> {
    (FONT, FONT_SIZE).into_font().color(&BLACK)
}

impl Canvas<'_> {
    pub(super) fn panel(&mut self, frame: Frame, x: Axis, y: Axis) -> Result<Panel> {
        let gutter = if y.title.is_empty() { 0 } else { LEFT_GUTTER };
        let size = (frame.width + gutter, frame.height + BOTTOM_GUTTER);
        let area = self.root.clone().shrink((frame.left - gutter, frame.top), size);
        ChartBuilder::on(&area)
            .x_label_area_size(BOTTOM_GUTTER)
            .y_label_area_size(gutter)
            .build_cartesian_2d(x.range.clone(), y.range.clone())
            .map_err(failed)?
            .configure_mesh()
            .disable_mesh()
            .label_style(font())
            .set_all_tick_mark_size(4)
            .x_labels(x.ticks(frame.width / TICK_SPACING.0))
            .y_labels(y.ticks((frame.height / TICK_SPACING.1).min(10)))
            .x_label_formatter(&|&value| x.tick(value))
            .y_label_formatter(&|&value| y.tick(value))
            .x_desc(&x.title)
            .draw()
            .map_err(failed)?;
        let (left, middle) = frame.at(0.0, 0.5);
        let upright = font().transform(FontTransform::Rotate270);
        self.styled(&y.title, (left - 54.0, middle), HPos::Center, upright)?;
        Ok(Panel { frame, x, y })
    }

    /// A bold line above a panel.
    pub(super) fn heading(&mut self, frame: Frame, text: &str) -> Result<()> {
        let (left, top) = frame.at(0.0, 0.0);
        let bold = (FONT, FONT_SIZE, FontStyle::Bold).into_font().color(&BLACK);
        self.styled(text, (left, top - 14.0), HPos::Left, bold)
    }

    /// Text whose left end, middle or right end is at `at`.
    pub(super) fn text(&mut self, text: &str, at: Pixel, align: HPos) -> Result<()> {
        self.styled(text, at, align, font())
    }

    fn styled(&mut self, text: &str, at: Pixel, align: HPos, style: TextStyle) -> Result<()> {
        let style = style.pos(Pos::new(align, VPos::Center));
        self.root.draw_text(&printable(text), &style, (at.0 as i32, at.1 as i32)).map_err(failed)
    }

    /// A row of colours and their meanings, starting at `at`.
    pub(super) fn legend(&mut self, (mut x, y): Pixel, keys: &[(&str, &str)]) -> Result<()> {
        for (colour, meaning) in keys {
            self.dots([(x + 5.0, y)], colour, 9.0);
            self.text(meaning, (x + 15.0, y), HPos::Left)?;
            x += 34.0 + 0.9 * CHARACTER * meaning.chars().count() as f64;
        }
        Ok(())
    }

    /// Round dots, `size` pixels across. They are snapped to a grid, the coarser the more of the
    /// figure they fill, which bounds the size of the file whatever their number.
    pub(super) fn dots(&mut self, at: impl IntoIterator<Item = Pixel>, colour: &str, size: f64) {
        let mut grid = FINEST_GRID;
        let snap = |pixels: f64| (pixels / FINEST_GRID).round() as i32;
        let mut cells: BTreeSet<_> = at.into_iter().map(|(x, y)| (snap(y), snap(x))).collect();
        while cells.len() > MAX_DOTS {
            cells = cells.into_iter().map(|(row, column)| (row / 2, column / 2)).collect();
            grid *= 2.0;
        }
        let steps = runs(cells.into_iter().map(|(row, column)| (row, column, 0)));
        let style = format!(r#"stroke-linecap="round" transform="scale({grid})""#);
        self.stroke(&steps, colour, size / grid, &style);
    }

    /// Squares of a grid of `side` by `side` that fills a square frame, as rows and columns in
    /// reading order.
    pub(super) fn cells(&mut self, frame: Frame, side: usize, cells: &[(i32, i32)], colour: &str) {
        let stretches = cells.chunk_by(|a, b| (a.0, a.1 + 1) == *b);
        let steps =
            runs(stretches.map(|stretch| (stretch[0].0, stretch[0].1, stretch.len() as i32)));
        let (Frame { left, top, .. }, scale) = (frame, f64::from(frame.width) / side as f64);
        let place = format!("translate({left} {top}) scale({scale:.6}) translate(0 0.5)");
        let style = format!(r#"shape-rendering="crispEdges" transform="{place}""#);
        self.stroke(&steps, colour, 1.0, &style);
    }

    pub(super) fn line(
        &mut self,
        through: impl IntoIterator<Item = Pixel>,
        colour: &str,
        width: f64,
    ) {
        self.stroke(&polyline(through), colour, width, r#"stroke-linejoin="round""#);
    }

    /// Several lines as one element.
    pub(super) fn lines(&mut self, lines: Vec<Vec<Pixel>>, colour: &str, width: f64) {
        self.stroke(&lines.into_iter().map(polyline).collect::<String>(), colour, width, "");
    }

    /// A line whose `title` shows when it is pointed at.
    pub(super) fn titled_line(
        &mut self,
        through: impl IntoIterator<Item = Pixel>,
        colour: &str,
        width: f64,
        title: &str,
    ) {
        self.marks += &format!("<g><title>{}</title>", escaped(title));
        self.line(through, colour, width);
        self.marks += "</g>\n";
    }

    pub(super) fn dashes(&mut self, from: Pixel, to: Pixel, colour: &str) {
        self.stroke(&polyline([from, to]), colour, 1.0, r#"stroke-dasharray="5 3""#);
    }

    pub(super) fn area(&mut self, outline: impl IntoIterator<Item = Pixel>, colour: &str) {
        self.marks += &format!("<path d=\"{}z\" fill=\"{colour}\"/>\n", polyline(outline));
    }

    /// Closes a panel at the top and on the right.
    pub(super) fn border(&mut self, frame: Frame) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)];
        self.line(corners.map(|(across, down)| frame.at(across, down)), RULE, 1.0);
    }

    fn stroke(&mut self, steps: &str, colour: &str, width: f64, style: &str) {
        if !steps.is_empty() {
            self.marks += &format!(
                "<path d=\"{steps}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" {style}/>\n"
            );
        }
    }
}

fn polyline(points: impl IntoIterator<Item = Pixel>) -> String {
    let command = |index| if index == 0 { 'M' } else { 'L' };
    points
        .into_iter()
        .enumerate()
        .map(|(i, (x, y))| format!("{}{x:.1} {y:.1}", command(i)))
        .collect()
}

/// Path steps for level strokes, each a row, a first column and a length. A path's first relative
/// move counts from the origin.
fn runs(strokes: impl Iterator<Item = (i32, i32, i32)>) -> String {
    let mut pen = (0, 0);
    let step = |(row, column, length): (i32, i32, i32)| {
        let step = format!("m{} {}h{length}", column - pen.0, row - pen.1);
        pen = (column + length, row);
        step
    };
    strokes.map(step).collect()
}

//! The contig graph: primary contigs as strokes, their links, and alternates beside their places.

mod course;
mod groups;
mod stress;

use plotters::style::text_anchor::HPos;

use self::course::Course;
use self::groups::{Drawing, End, Group};
use super::canvas::{BLUE, CHARACTER, Canvas, GREEN, GREY, ORANGE, PURPLE, Pixel, SKY};
use super::canvas::{VERMILION, WIDTH, draw};
use super::page::{Plot, Section};
use super::words::{bases, counted, grouped, percent};
use crate::Result;
use crate::layout::{Contig, ContigEnd, Layout, Stretch};
use crate::machine::short_sort::ShortSort;

/// Groups that would start below this many pixels are left out.
const MAX_HEIGHT: f64 = 700.0;
/// Pixels round each group, which also hold its alternates and its contigs' numbers.
const MARGIN: f64 = 14.0;
const LINE_HEIGHT: f64 = 16.0;
/// The largest groups are given room for a caption. The others have one if it fits.
const CAPTIONED: usize = 24;
/// A contig in a group is numbered if it is drawn this long, or the group has this few.
const NUMBERED: (f64, usize) = (70.0, 12);
const THICKNESS: f64 = 5.0;
/// Half and twice the usual depth are told from it at these multiples.
const DEPTH_STEPS: [f64; 2] = [0.7, 1.5];
const DEPTH_COLOURS: [&str; 3] = [SKY, BLUE, PURPLE];

/// A group at its place in the figure.
struct Placed {
    group: Group,
    drawing: Drawing,
    caption: Option<(String, Pixel)>,
}

pub(super) fn section(layout: &Layout) -> Result<Section> {
    let (placed, height) = shelve(layout);
    let mut painter = Painter::new(layout);
    let svg = draw(height as u32 + 34, |canvas| {
        placed.iter().try_for_each(|placed| painter.paint(canvas, placed))?;
        painter.paint_legend(canvas, height + 18.0)
    })?;
    let all = || layout.contigs.iter().filter(|contig| contig.alternate_of.is_none());
    let drawn = || placed.iter().flat_map(|it| &it.group.contigs).map(|&it| &layout.contigs[it]);
    let length = |contig: &Contig| contig.length as f64;
    let mut caption = "A stroke is a primary contig, and a ring a circular one. Small ones are \
                       drawn too long. A link joins two ends that the reads allow to be joined, \
                       but do not decide. Point at a contig for its name."
        .to_owned();
    if drawn().count() < all().count() {
        caption += &format!(
            " Drawn are {} of {}, with {} of their bases. The GFA has all.",
            grouped(drawn().count() as u64),
            counted(all().count(), "primary contig"),
            percent(drawn().map(length).sum::<f64>() / all().map(length).sum::<f64>()),
        );
    }
    Ok(Section::figure(Plot::Graph, "The contig graph", caption, svg))
}

/// Puts the groups in rows, largest first. Also gives the height of the rows.
fn shelve(layout: &Layout) -> (Vec<Placed>, f64) {
    let groups = groups::largest(layout);
    let scale = groups::pixels_per_base(&groups, layout);
    let (mut placed, mut left, mut top, mut bottom) = (Vec::new(), 0.0, 0.0, 0.0_f64);
    for group in groups {
        let mut drawing = group.draw(layout, scale);
        let (width, height) = drawing.fit((f64::from(WIDTH) - 2.0 * MARGIN, MAX_HEIGHT));
        let text = caption(&group, layout);
        let (needed, own) =
            (CHARACTER * text.chars().count() as f64 + MARGIN, width + 2.0 * MARGIN);
        let room = if placed.len() < CAPTIONED { own.max(needed) } else { own };
        if left > 0.0 && left + room > f64::from(WIDTH) {
            (left, top) = (0.0, bottom);
        }
        if top > MAX_HEIGHT {
            break;
        }
        drawing.shift((left + (room - width) / 2.0, top + MARGIN));
        let below = top + height + 2.0 * MARGIN;
        let caption = (room >= needed).then_some((text, (left + room / 2.0, below + 2.0)));
        bottom = bottom.max(below + if caption.is_some() { LINE_HEIGHT } else { 0.0 });
        left += room;
        placed.push(Placed { group, drawing, caption });
    }
    (placed, bottom)
}

fn caption(group: &Group, layout: &Layout) -> String {
    match group.contigs[..] {
        [only] if group.size == 1 => described(&layout.contigs[only]),
        _ if group.contigs.len() < group.size => {
            format!("{} of {}", group.contigs.len(), counted(group.size, "linked contig"))
        }
        _ => format!("{}, {}", counted(group.size, "contig"), bases(group.length)),
    }
}

fn described(contig: &Contig) -> String {
    format!("{}, {}, {:.0}×", contig.name, bases(contig.length), contig.depth)
}

/// The depth at which half of the primary contigs' bases lie.
fn usual_depth(layout: &Layout) -> f64 {
    let mut contigs: Vec<_> =
        layout.contigs.iter().filter(|it| it.alternate_of.is_none()).collect();
    contigs.short_sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let mut missing = contigs.iter().map(|contig| contig.length).sum::<u64>() / 2;
    let middle = contigs.into_iter().find(|contig| {
        missing = missing.saturating_sub(contig.length);
        missing == 0
    });
    middle.map_or(0.0, |contig| contig.depth)
}

struct Painter<'a> {
    layout: &'a Layout,
    /// The stretches that have an alternate, by contig.
    alternates: Vec<Stretch>,
    depth_steps: [f64; 2],
    /// The colours that have been used, which are those that the legend explains.
    used: Vec<&'static str>,
    numbers: Vec<Pixel>,
}

impl<'a> Painter<'a> {
    fn new(layout: &'a Layout) -> Self {
        let mut alternates: Vec<_> =
            layout.contigs.iter().filter_map(|it| it.alternate_of).collect();
        alternates.short_sort_by_key(|stretch| stretch.contig);
        let usual = usual_depth(layout);
        let depth_steps = DEPTH_STEPS.map(|step| (step * usual).round());
        Self { layout, alternates, depth_steps, used: Vec::new(), numbers: Vec::new() }
    }

    fn pick(&mut self, colour: &'static str) -> &'static str {
        self.used.push(colour);
        colour
    }

    fn paint(&mut self, canvas: &mut Canvas, placed: &Placed) -> Result<()> {
        let Placed { group, drawing, caption } = placed;
        let place = |end: End| drawing.courses[end.contig].at(end.side as f64, 0.0);
        for &[from, to] in &group.links {
            if from == to {
                canvas.dots([place(from)], self.pick(GREY), 2.0 * THICKNESS);
            } else {
                canvas.line([place(from), place(to)], self.pick(GREY), 1.0);
            }
        }
        for (&index, course) in group.contigs.iter().zip(&drawing.courses) {
            self.paint_contig(canvas, index, course);
            if group.size > 1 && (course.length() >= NUMBERED.0 || group.size <= NUMBERED.1) {
                self.paint_number(canvas, index, course.at(0.5, -MARGIN))?;
            }
        }
        if !group.loose_ends.is_empty() {
            canvas.dots(group.loose_ends.iter().map(|&end| place(end)), self.pick(VERMILION), 4.0);
        }
        caption.iter().try_for_each(|(text, at)| canvas.text(text, *at, HPos::Center))
    }

    fn paint_contig(&mut self, canvas: &mut Canvas, index: usize, course: &Course) {
        let contig = &self.layout.contigs[index];
        let step = self.depth_steps.iter().filter(|&&step| contig.depth >= step).count();
        let colour = self.pick(DEPTH_COLOURS[step]);
        canvas.titled_line(course.points(), colour, THICKNESS, &described(contig));
        for (end, share) in contig.ends.into_iter().zip([0.0, 1.0]) {
            if matches!(end, ContigEnd::MoleculeEnd | ContigEnd::Hairpin) {
                canvas.dots([course.at(share, 0.0)], self.pick(GREEN), THICKNESS + 4.0);
            }
        }
        let first = self.alternates.partition_point(|stretch| stretch.contig < index);
        let own = self.alternates[first..].iter().take_while(|stretch| stretch.contig == index);
        let share = |position: u64| position as f64 / contig.length as f64;
        let stretches =
            course.beside(own.map(|it| share(it.start)..share(it.end)), THICKNESS + 1.0);
        if !stretches.is_empty() {
            canvas.lines(stretches, self.pick(ORANGE), THICKNESS - 1.0);
        }
    }

    /// The number in a contig's name, unless it would cover another.
    fn paint_number(&mut self, canvas: &mut Canvas, index: usize, at: Pixel) -> Result<()> {
        let is_near = |other: &Pixel| {
            (other.0 - at.0).abs() < 3.0 * CHARACTER && (other.1 - at.1).abs() < LINE_HEIGHT
        };
        if self.numbers.iter().any(is_near) {
            return Ok(());
        }
        self.numbers.push(at);
        let digits = self.layout.contigs[index].name.trim_matches(|it: char| !it.is_ascii_digit());
        canvas.text(digits.trim_start_matches('0'), at, HPos::Center)
    }

    fn paint_legend(&self, canvas: &mut Canvas, y: f64) -> Result<()> {
        let [low, high] = self.depth_steps;
        let depths =
            [format!("below {low}×"), format!("{low}× to {high}×"), format!("above {high}×")];
        let others = [
            (ORANGE, "alternate"),
            (GREY, "link"),
            (GREEN, "molecule's end"),
            (VERMILION, "link not drawn"),
        ];
        let keys = DEPTH_COLOURS.into_iter().zip(depths.iter().map(String::as_str)).chain(others);
        let used: Vec<_> = keys.filter(|(colour, _)| self.used.contains(colour)).collect();
        canvas.legend((MARGIN, y), &used)
    }
}

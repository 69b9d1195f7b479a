//! Found order against position on the reference.

use super::bands::Bands;
use super::canvas::{Axis, BLUE, Canvas, Frame, GREEN, GREY, Pixel, VERMILION, draw};
use super::page::{Plot, Section};
use super::words::counted;
use crate::Result;
use crate::evaluate::{ContigScore, Evaluation};
use crate::machine::short_sort::ShortSort;

const FRAME: Frame = Frame { left: 72, top: 30, width: 720, height: 440 };
/// Lines for more misjoins than this would hide the reads.
const MAX_MISJOIN_LINES: usize = 100;
/// The colours of reads in a block that rises, in one that falls, and in none.
const READ_KEYS: [(&str, &str); 3] =
    [(BLUE, "read"), (GREEN, "inverted read"), (GREY, "stray read")];

/// A contig, turned so that most of it runs along the reference.
struct Turned<'a> {
    contig: &'a ContigScore,
    reversed: bool,
}

impl<'a> Turned<'a> {
    fn new(contig: &'a ContigScore) -> Self {
        let against = contig.anchors.iter().filter(|(anchor, _)| anchor.strand.is_reverse());
        Self { contig, reversed: 2 * against.count() > contig.judged }
    }

    fn place(&self, on_contig: f64) -> f64 {
        if self.reversed { self.contig.span as f64 - on_contig } else { on_contig }
    }

    fn name(&self) -> String {
        format!("{}{}", self.contig.name, if self.reversed { " (−)" } else { "" })
    }
}

pub(super) fn section(score: &Evaluation) -> Result<Section> {
    let mut contigs: Vec<_> =
        score.per_contig.iter().filter(|c| c.judged > 0).map(Turned::new).collect();
    contigs.short_sort_by_key(|Turned { contig, .. }| {
        let (middle, _) = contig.anchors[contig.judged / 2];
        (middle.reference, middle.on_reference as i64)
    });
    let svg = draw(550, |canvas| paint(canvas, score, &contigs))?;
    let caption = format!(
        "A dot for each of {} with a trusted alignment. Contigs are put in the reference's order, and \
         those marked (−) are turned round. A sound contig is one rising line, which leaves on the \
         right and returns on the left where it crosses a circle's origin. Any other break is a \
         misjoin. A stray read lies apart from its neighbours, most often in another copy of a repeat.",
        counted(score.reads.judged as usize, "read")
    );
    Ok(Section::figure(Plot::Order, "Found order against the reference", caption, svg))
}

fn paint(canvas: &mut Canvas, score: &Evaluation, contigs: &[Turned]) -> Result<()> {
    let columns = Bands::new(score.references.iter().map(|r| (&r.name, r.length)));
    let rows = Bands::new(contigs.iter().map(|turned| (turned.name(), turned.contig.span)));
    let x = Axis::bases("Position on the reference", columns.end());
    let panel = canvas.panel(FRAME, x, Axis::bases("Position in the layout", rows.end()))?;
    canvas.border(FRAME);
    columns.paint_columns(canvas, &panel)?;
    rows.paint_rows(canvas, &panel)?;

    let (mut reads, mut misjoins) = (READ_KEYS.map(|_| Vec::new()), Vec::new());
    for (row, turned) in contigs.iter().enumerate() {
        let pixel =
            |x: f64, on_contig: f64| panel.pixel(x, rows.start(row) + turned.place(on_contig));
        for (anchor, in_block) in &turned.contig.anchors {
            let x = score.references[anchor.reference].confine(anchor.on_reference);
            let falls = anchor.strand.is_reverse() != turned.reversed;
            let key = if *in_block { usize::from(falls) } else { 2 };
            reads[key].push(pixel(columns.start(anchor.reference) + x, anchor.on_contig));
        }
        misjoins
            .extend(turned.contig.misjoins.iter().map(|m| pixel(columns.end(), m.position as f64)));
    }
    let mut keys = Vec::new();
    for (dots, key) in reads.into_iter().zip(READ_KEYS).filter(|(dots, _)| !dots.is_empty()) {
        canvas.dots(dots, key.0, 3.5);
        keys.push(key);
    }
    keys.extend((!misjoins.is_empty()).then_some((VERMILION, "misjoin")));
    mark_misjoins(canvas, misjoins);
    canvas.legend((f64::from(FRAME.left), 532.0), &keys)
}

/// `misjoins` are on the panel's right edge.
fn mark_misjoins(canvas: &mut Canvas, misjoins: Vec<Pixel>) {
    if misjoins.len() <= MAX_MISJOIN_LINES {
        for &(right, y) in &misjoins {
            canvas.dashes((f64::from(FRAME.left), y), (right, y), VERMILION);
        }
    }
    canvas.dots(misjoins, VERMILION, 7.0);
}

//! Found order against position on the reference.

use plotters::style::text_anchor::HPos;

use super::canvas::{
    Axis, BLUE, CHARACTER, Canvas, Frame, GREEN, GREY, Panel, RULE, VERMILION, draw,
};
use super::page::{Plot, Section};
use super::words::{counted, label};
use crate::Result;
use crate::evaluate::{ContigScore, Evaluation};

const FRAME: Frame = Frame { left: 72, top: 30, width: 720, height: 440 };
/// Bands narrower than this many pixels get no rule of their own.
const THINNEST_BAND: f64 = 3.0;
const LINE_HEIGHT: f64 = 14.0;
/// More misjoins than this would hide the reads.
const MAX_MISJOINS: usize = 100;

pub(super) fn section(evaluation: &Evaluation) -> Result<Section> {
    let reference_starts = starts(evaluation.references.iter().map(|reference| reference.length));
    // Contigs go in the order of the reference, so that a sound layout is a diagonal.
    let mut contigs: Vec<_> = evaluation.per_contig.iter().filter(|c| c.judged > 0).collect();
    contigs.sort_by_key(|contig| {
        let (middle, _) = contig.anchors[contig.anchors.len() / 2];
        (middle.reference, middle.on_reference as i64)
    });
    let contig_starts = starts(contigs.iter().map(|contig| contig.span));

    let svg = draw(550, |canvas| {
        let x =
            Axis::bases("Position on the reference", reference_starts[reference_starts.len() - 1]);
        let y = Axis::bases("Position in the layout", contig_starts[contigs.len()]);
        let panel = canvas.panel(FRAME, x, y)?;
        canvas.border(FRAME);
        name_references(canvas, &panel, evaluation, &reference_starts)?;
        name_contigs(canvas, &panel, &contigs, &contig_starts)?;

        let mut dots = [Vec::new(), Vec::new(), Vec::new()];
        for (contig, start) in contigs.iter().zip(&contig_starts) {
            for (anchor, in_block) in &contig.anchors {
                let x = evaluation.references[anchor.reference].confine(anchor.on_reference);
                let kind = if *in_block { usize::from(anchor.strand.is_reverse()) } else { 2 };
                let at = (reference_starts[anchor.reference] + x, start + anchor.on_contig);
                dots[kind].push(panel.pixel(at.0, at.1));
            }
        }
        for (dots, colour) in dots.into_iter().zip([BLUE, GREEN, GREY]) {
            canvas.dots(dots, colour, 3.5);
        }
        mark_misjoins(canvas, &panel, &contigs, &contig_starts);
        let keys =
            [(BLUE, "forward"), (GREEN, "reverse"), (GREY, "stray read"), (VERMILION, "misjoin")];
        canvas.legend((f64::from(FRAME.left), 532.0), &keys)
    })?;
    let caption = format!(
        "A dot for each of {} with a trusted alignment. A sound contig is one straight line, which \
         may rise or fall, and which leaves at one side and returns at the other where it crosses a \
         circle's origin. Any other break is a misjoin, marked by a dashed line. A stray read lies \
         apart from its neighbours, most often in another copy of a repeat.",
        counted(evaluation.reads.judged as usize, "read")
    );
    Ok(Section::figure(Plot::Order, "Found order against the reference", caption, svg))
}

/// Where each of some lengths starts when they are put end to end, and where the last one ends.
fn starts(lengths: impl Iterator<Item = u64>) -> Vec<f64> {
    let mut starts = vec![0.0];
    lengths.for_each(|length| starts.push(starts[starts.len() - 1] + length as f64));
    starts
}

fn name_references(
    canvas: &mut Canvas,
    panel: &Panel,
    evaluation: &Evaluation,
    starts: &[f64],
) -> Result<()> {
    let (top, bottom) = (FRAME.at(0.0, 0.0).1, FRAME.at(0.0, 1.0).1);
    for (reference, ends) in evaluation.references.iter().zip(starts.windows(2)) {
        let (left, right) = (panel.pixel(ends[0], 0.0).0, panel.pixel(ends[1], 0.0).0);
        let name = label(&reference.name);
        if right - left >= THINNEST_BAND {
            canvas.line([(right, top), (right, bottom)], RULE, 1.0);
        }
        if right - left >= CHARACTER * (name.chars().count() + 1) as f64 {
            canvas.text(&name, (left.midpoint(right), top - 12.0), HPos::Center)?;
        }
    }
    Ok(())
}

fn name_contigs(
    canvas: &mut Canvas,
    panel: &Panel,
    contigs: &[&ContigScore],
    starts: &[f64],
) -> Result<()> {
    let (left, right) = (FRAME.at(0.0, 0.0).0, FRAME.at(1.0, 0.0).0);
    let mut last_name = f64::INFINITY;
    for (contig, ends) in contigs.iter().zip(starts.windows(2)) {
        let (bottom, top) = (panel.pixel(0.0, ends[0]).1, panel.pixel(0.0, ends[1]).1);
        if bottom - top >= THINNEST_BAND {
            canvas.line([(left, top), (right, top)], RULE, 1.0);
            let middle = bottom.midpoint(top);
            if last_name - middle >= LINE_HEIGHT {
                canvas.text(&label(&contig.name), (right + 8.0, middle), HPos::Left)?;
                last_name = middle;
            }
        }
    }
    Ok(())
}

fn mark_misjoins(canvas: &mut Canvas, panel: &Panel, contigs: &[&ContigScore], starts: &[f64]) {
    let (left, right) = (FRAME.at(0.0, 0.0).0, FRAME.at(1.0, 0.0).0);
    let heights: Vec<f64> = (contigs.iter().zip(starts))
        .flat_map(|(contig, start)| contig.misjoins.iter().map(move |m| start + m.position as f64))
        .map(|position| panel.pixel(0.0, position).1)
        .collect();
    if heights.len() <= MAX_MISJOINS {
        heights.iter().for_each(|&y| canvas.dashes((left, y), (right, y), VERMILION));
    }
    canvas.dots(heights.iter().map(|&y| (right, y)), VERMILION, 7.0);
}

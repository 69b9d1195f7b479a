//! The loss after each round of a method.

use plotters::style::text_anchor::HPos;

use super::canvas::{Axis, BLUE, Frame, GREEN, ORANGE, PURPLE, SKY, VERMILION, draw};
use super::page::{Plot, Section};
use super::words::{label, number};
use crate::Result;

const FRAME: Frame = Frame { left: 72, top: 16, width: 560, height: 220 };
/// One for each curve that is drawn.
const COLOURS: [&str; 6] = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY];
/// A longer history is thinned to about this many points.
const MAX_POINTS: usize = 500;

/// `histories` are named, most important first, and begin with the loss at the start. There is no
/// figure if none has a loss.
pub(super) fn section<'a>(
    histories: impl Iterator<Item = (String, &'a [f64])>,
) -> Result<Option<Section>> {
    let drawable = |losses: &[f64]| {
        losses.first().is_some_and(|first| losses.iter().all(|loss| (loss / first).is_finite()))
    };
    let curves: Vec<_> =
        histories.filter(|(_, losses)| drawable(losses)).take(COLOURS.len()).collect();
    let Some(points) = curves.iter().map(|(_, losses)| losses.len()).max() else { return Ok(None) };
    let percents = |losses: &'a [f64]| losses.iter().map(|loss| 100.0 * (loss / losses[0]));
    let peak = curves.iter().flat_map(|(_, losses)| percents(losses)).fold(100.0, f64::max);

    let svg = draw(290, |canvas| {
        let x = Axis::counting("Round", 0.0..points.max(2) as f64 - 1.0);
        let panel = canvas.panel(FRAME, x, Axis::new("Loss (% of start)", 0.0..1.05 * peak))?;
        for (((name, losses), colour), row) in curves.iter().zip(COLOURS).zip(0..) {
            let pixel = |(round, percent): (usize, f64)| panel.pixel(round as f64, percent);
            let curve =
                percents(losses).enumerate().step_by(points.div_ceil(MAX_POINTS)).map(pixel);
            canvas.line(curve, colour, 1.8);
            let lowest = percents(losses).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
            canvas.dots(lowest.map(pixel), colour, 8.0);

            let (left, top) = (660.0, 24.0 + 38.0 * f64::from(row));
            canvas.legend((left, top), &[(colour, &label(name))])?;
            let best = lowest.map_or(losses[0], |(round, _)| losses[round]);
            let start = number(losses[0]);
            let fall = if best < losses[0] {
                format!("from {start} to {}", number(best))
            } else {
                format!("stays at {start}")
            };
            canvas.text(&fall, (left + 15.0, top + 16.0), HPos::Left)?;
        }
        Ok(())
    })?;
    let caption = "The loss that the method lowers, after each round. A dot marks the lowest. A flat \
                   line means that the starting order could not be improved.";
    Ok(Some(Section::figure(Plot::Loss, "Loss by round", caption.into(), svg)))
}

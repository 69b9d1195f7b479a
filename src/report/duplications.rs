//! The report of `duplications`.

use super::bands::Bands;
use super::canvas::{Axis, BLUE, Frame, draw};
use super::loss;
use super::matrix::{self, BLUES, Heatmap, heatmap_panel};
use super::page::{Fact, Page, Plot, Section, Value};
use super::words::{counted, grouped, label, number};
use crate::Result;
use crate::duplications::Reconstruction;

/// The fragments in the close-up.
const DETAIL: usize = 60;
/// The copy number is drawn in at most this many steps, of a pixel each.
const STEPS: usize = 720;

/// `contacts` are the entries of one triangle, `labels` name the bins, and `warnings` are all of
/// the run's.
pub(crate) fn duplications(
    contacts: impl Iterator<Item = (usize, usize, f64)>,
    labels: &[String],
    found: &Reconstruction,
    warnings: &[String],
) -> Result<Page> {
    let mut copies = vec![0; labels.len()];
    found.chains.iter().flatten().for_each(|&bin| copies[bin] += 1);
    let (bins, fragments) = (labels.len() - found.set_aside.len(), copies.iter().sum());

    let mut sections = vec![
        matrices(contacts, labels.len(), found, fragments)?,
        copies_figure(&found.chains, &copies)?,
        table(&found.chains, labels),
    ];
    sections.extend(loss::section([("residual".into(), &*found.residual_by_round)].into_iter())?);
    Ok(Page {
        verdict: None,
        command: "duplications",
        headline: format!(
            "{} of {} ordered in {}, with a residual of {}",
            counted(fragments, "fragment"),
            counted(bins, "bin"),
            counted(found.chains.len(), "chain"),
            number(found.residual)
        ),
        facts: vec![
            Fact::new("chains", "Chains", Value::Count(found.chains.len())),
            Fact::new("bins", "Bins used", Value::Count(bins)),
            Fact::new("set_aside", "Bins set aside", Value::Count(found.set_aside.len())),
            Fact::new("fragments", "Fragments", Value::Count(fragments)),
            Fact::new("residual", "Residual", Value::Number(found.residual)),
            Fact::new("warnings", "Warnings", Value::Faults(warnings.len())),
        ],
        warnings: warnings.into(),
        sections,
    })
}

fn matrices(
    contacts: impl Iterator<Item = (usize, usize, f64)>,
    bins: usize,
    found: &Reconstruction,
    fragments: usize,
) -> Result<Section> {
    let mut observed = Heatmap::new(bins);
    contacts.for_each(|(i, j, value)| observed.add(i, j, value));
    let [whole, detail] = [fragments, fragments.min(DETAIL)].map(|items| {
        let mut fitted = Heatmap::new(items);
        for (k, l) in (0..items).flat_map(|k| (k..items).map(move |l| (k, l))) {
            fitted.add(k, l, found.fitted(k, l).unwrap_or(0.0));
        }
        fitted
    });
    let svg = draw(matrix::HEIGHT, |canvas| {
        let in_order = "Fragments, in found order";
        let panels = [
            (("(a) Observed contacts", "Bins, in reference order"), &observed),
            (("(b) After ordering the copies", in_order), &whole),
            (("(c) Close-up of (b)", in_order), &detail),
        ];
        panels.into_iter().zip(0..).try_for_each(|((titles, map), slot)| {
            heatmap_panel(canvas, slot, titles, &[(map, BLUES)]).map(drop)
        })
    })?;
    let caption = "The shade is the mean number of contacts in a cell, on a logarithmic scale. In a, all copies of a bin fall on \
                   one row. In b, each copy (a fragment) has its own row and its share of the bin's \
                   contacts. A right order leaves b dark only along its diagonal.";
    Ok(Section::figure(Plot::Matrix, "The matrix before and after ordering", caption.into(), svg))
}

fn copies_figure(chains: &[Vec<usize>], copies: &[usize]) -> Result<Section> {
    let name = |number: usize| format!("chain {number}");
    let rows = Bands::new(chains.iter().zip(1..).map(|(chain, n)| (name(n), chain.len() as u64)));
    let bins = Axis::counting("Bins, in reference order", 0.0..copies.len() as f64);
    let svg = draw(630, |canvas| {
        let frame = Frame { left: 72, top: 16, width: 720, height: 400 };
        let y = Axis::counting("Fragments, in found order", 0.0..rows.end());
        let panel = canvas.panel(frame, bins.clone(), y)?;
        canvas.border(frame);
        rows.paint_rows(canvas, &panel)?;
        let pixel =
            |(rank, &bin): (usize, &usize)| panel.pixel(bin as f64 + 0.5, rank as f64 + 0.5);
        canvas.dots(chains.iter().flatten().enumerate().map(pixel), BLUE, 4.0);

        let most = copies.iter().copied().fold(1, usize::max) as f64;
        let frame = Frame { top: 478, height: 100, ..frame };
        let panel = canvas.panel(frame, bins, Axis::counting("Copies", 0.0..1.1 * most))?;
        let mut outline = vec![panel.pixel(0.0, 0.0)];
        let mut first = 0;
        for step in copies.chunks(copies.len().div_ceil(STEPS)) {
            let height = step.iter().copied().fold(0, usize::max) as f64;
            outline.extend([first, first + step.len()].map(|bin| panel.pixel(bin as f64, height)));
            first += step.len();
        }
        outline.push(panel.pixel(first as f64, 0.0));
        canvas.area(outline.iter().copied(), BLUES[0]);
        canvas.line(outline, BLUE, 1.0);
        Ok(())
    })?;
    let caption = "Above, a dot for each fragment. A rising line follows the reference, a falling one \
                   is inverted, and lines above each other are copies of one segment. Below, each \
                   bin's copies in the chains.";
    Ok(Section::figure(Plot::Copies, "Found order against the reference", caption.into(), svg))
}

fn table(chains: &[Vec<usize>], labels: &[String]) -> Section {
    let name = |bin: Option<&usize>| bin.map(|&bin| label(&labels[bin])).unwrap_or_default();
    let rows = chains.iter().zip(1..).map(|(chain, index)| {
        [grouped(index), grouped(chain.len() as u64), name(chain.first()), name(chain.last())]
    });
    let caption = "--segments gives each chain as oriented segments of the reference.";
    Section::table("Chains", caption, ["Chain", "Fragments", "First bin", "Last bin"], rows)
}

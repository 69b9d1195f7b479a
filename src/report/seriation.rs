//! The report of `seriate`.

use super::loss;
use super::matrix::{Chain, Ordered};
use super::page::{Fact, Page, Section, Value};
use super::words::{counted, grouped, label, number, percent};
use crate::Result;
use crate::seriation::{Component, Seriation, Shape, Similarity};

/// `labels` name the items of `matrix`, and `warnings` are all of the run's. With `has_background`,
/// most pairs have a value and only the strongest were meant to lie in the band.
pub(crate) fn seriation(
    matrix: &Similarity,
    labels: &[impl AsRef<str>],
    seriation: &Seriation,
    has_background: bool,
    warnings: &[String],
) -> Result<Page> {
    let components = &seriation.components;
    let circles = components.iter().filter(|found| found.shape == Shape::Circular).count();
    let chain = |c: &Component| Chain { items: c.items.clone(), shape: c.shape, delta: c.delta };
    let chains: Vec<_> = components.iter().map(chain).collect();
    let ordered = Ordered::new(matrix.len(), &chains, matrix.entries());
    let in_band = 1.0 - ordered.share_outside();

    let (meaning, outcome) = match has_background {
        true => (
            "In a full table these are the background, and should be the paler.",
            "by the band above their background".into(),
        ),
        false => (
            "Those far from the diagonal contradict the order.",
            format!("with {} of similar pairs in band", percent(in_band)),
        ),
    };
    let mut sections = vec![ordered.section("item", meaning)?, table(components, labels)];
    let name = |number| format!("component {number}");
    let histories = components.iter().zip(1..).map(|(c, number)| (name(number), &*c.loss_by_round));
    sections.extend(loss::section(histories)?);
    Ok(Page {
        verdict: None,
        command: "seriate",
        headline: format!(
            "{} ordered in {}, {outcome}",
            counted(matrix.len(), "item"),
            counted(components.len(), "component")
        ),
        facts: vec![
            Fact::new("items", "Items", Value::Count(matrix.len())),
            Fact::new("components", "Components", Value::Count(components.len())),
            Fact::new("circles", "Circles", Value::Count(circles)),
            Fact::new("pairs", "Similar pairs", Value::Count(matrix.pair_count())),
            Fact::new("in_band", "Pairs in band", Value::Share(in_band)),
            Fact::new("warnings", "Warnings", Value::Faults(warnings.len())),
        ],
        warnings: warnings.into(),
        sections,
    })
}

fn table(components: &[Component], labels: &[impl AsRef<str>]) -> Section {
    let name = |item: Option<&usize>| item.map(|&i| label(labels[i].as_ref())).unwrap_or_default();
    let rows = components.iter().zip(1..).map(|(component, index)| {
        [
            grouped(index),
            grouped(component.items.len() as u64),
            if component.shape == Shape::Circular { "circle" } else { "line" }.into(),
            name(component.items.first()),
            name(component.items.last()),
            component.delta.to_string(),
            number(component.losses.two_sum),
            number(component.losses.huber),
            number(component.losses.r2sum),
        ]
    });
    let header = ["Component", "Items", "Shape", "First", "Last", "δ", "2SUM", "Huber", "R2SUM"];
    let caption = "δ is the bandwidth, in ranks. For the three losses, lower is better.";
    Section::table("Components", caption, header, rows)
}

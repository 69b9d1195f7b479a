//! Ordering a dense matrix by the band that stands above its background.
//!
//! Where every pair has a value, most say only "far apart", and together they outweigh the few that
//! say which items are neighbours. So bands of several widths are cut out and ordered, and one band
//! judges all the orders. The judge is the narrowest band that its best order really gathers at the
//! diagonal: a narrow one follows a curved gradient, and a wide one averages noise away.

mod moves;
mod strongest;

use std::borrow::Cow;
use std::collections::BTreeSet;

use rayon::prelude::*;

use super::diagnosis::is_robinson;
use super::order::Order;
use super::problem::{Problem, Trouble};
use super::{Method, Options, Shape, Similarity, components, eigen, estimate_delta, shape, ties};
use crate::Result;
use moves::mean_distance;

/// Neighbours an item in the narrowest band: two on each side. Widths grow by halves and thirds.
const NARROWEST: usize = 4;
/// Neighbours in the first judge. Fewer reward any short path through the items.
const FIRST_JUDGE: usize = 8;
/// A judge hears the orders of bands up to this many times its own width.
const WIDEST_HEARD: usize = 4;
/// The pairs of a band of width k lie about k/5 ranks apart if they are true neighbours. At twice
/// that, noise has chosen many of them.
const MAX_SCATTER: f64 = 0.4;
/// Laying a ring out as a line doubles its distances, and closing pure noise shortens them by a
/// quarter. A circle must come nearer to the first.
const MAX_CIRCLE_COST: f64 = 2.0 / 3.0;
/// Ordering takes about 150 bytes a pair. This many pairs may always be ordered.
const FEW_PAIRS: usize = 100_000;
/// Of a larger matrix, no band that is ordered holds more than one pair in this many.
const PAIRS_PER_ORDERED: usize = 16;
/// Later rounds of η-Spectral only move items locally, which `moves` does better.
const ROUNDS: usize = 6;

/// The order of a connected matrix, and how it was found.
pub(super) struct Found {
    pub(super) order: Order,
    pub(super) delta: usize,
    /// The judge's mean distance for each order of the chosen shape, and then for the result.
    pub(super) history: Vec<f64>,
    pub(super) troubles: BTreeSet<Trouble>,
}

struct Candidate {
    order: Order,
    troubles: BTreeSet<Trouble>,
}

/// Whether some pairs of a connected matrix stand above others.
pub(super) fn has_background(matrix: &Similarity) -> bool {
    matrix.len() > 2 && matrix.entries().any(|(_, _, value)| value != matrix.row(0).1[0])
}

/// Orders a connected matrix that `has_background`.
pub(super) fn order(matrix: &Similarity, options: &Options) -> Result<Found> {
    let (len, pairs) = (matrix.len(), matrix.pair_count());
    let mut candidates = of_whole(matrix, options)?;
    let delta_of = |pairs| options.delta.unwrap_or_else(|| estimate_delta(len, pairs));
    if candidates[0].order.shape() == Shape::Linear && is_robinson(matrix, &candidates[0].order) {
        let Candidate { order, troubles } = candidates.swap_remove(0);
        let history = vec![mean_distance(matrix, &order)];
        return Ok(Found { order, delta: delta_of(pairs), history, troubles });
    }

    let tree = components::spanning_tree(matrix);
    let band = |width| strongest::band(matrix, width, &tree);
    // A band has about `width / 2` pairs an item.
    let widest = 2 * FEW_PAIRS.max(pairs / PAIRS_PER_ORDERED) / len;
    let mut widths = widths(widest.max(FIRST_JUDGE).min(len - 2)).peekable();
    let mut width = options.delta.map_or(FIRST_JUDGE, |delta| delta.min(len) * 2);
    let (judge, best) = loop {
        let heard = std::iter::from_fn(|| widths.next_if(|&next| next <= WIDEST_HEARD * width));
        // Two at a time, so that memory does not grow with the threads.
        for two in heard.collect::<Vec<_>>().chunks(2) {
            let ordered = two.par_iter().map(|&width| by_eta_spectral(&band(width), options));
            candidates.extend(ordered.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        }
        let is_large = width > 2 * widest.max(FIRST_JUDGE);
        let judge = if is_large { Cow::Borrowed(matrix) } else { Cow::Owned(band(width)) };
        let best = choose(&judge, &candidates);
        let is_gathered = mean_distance(&judge, &best.order) < MAX_SCATTER * width as f64;
        if is_gathered || is_large || options.delta.is_some() {
            break (judge, best);
        }
        width *= 2;
    };

    let rivals = candidates.iter().filter(|rival| rival.order.shape() == best.order.shape());
    let order = match rivals.clone().find(|rival| is_robinson(matrix, &rival.order)) {
        Some(perfect) => perfect.order.clone(),
        None => moves::improved(&judge, best.order.clone(), 2 * width),
    };
    let orders = rivals.map(|rival| &rival.order).chain([&order]);
    let history = orders.map(|order| mean_distance(&judge, order)).collect();
    // A band's own ties and range say nothing of the matrix.
    let troubles = best.troubles.iter().copied().filter(|&t| t == Trouble::NoConvergence).collect();
    Ok(Found { order, delta: delta_of(judge.pair_count()), history, troubles })
}

/// 4, 6, 8, 12, 16, ... up to `widest`.
fn widths(widest: usize) -> impl Iterator<Item = usize> {
    let next = |&k: &usize| Some(if k.is_power_of_two() { k / 2 * 3 } else { k / 3 * 4 });
    std::iter::successors(Some(NARROWEST), next).take_while(move |&width| width <= widest)
}

/// The shapes that an order may have, the line first.
fn shapes(options: &Options) -> impl Iterator<Item = Shape> {
    Shape::ALL.iter().copied().filter(|&shape| options.shape.is_none_or(|only| only == shape))
}

/// The orders of the matrix as it is. The line is exact if any order is perfect.
fn of_whole(matrix: &Similarity, options: &Options) -> Result<Vec<Candidate>> {
    if matrix.pair_count() <= FEW_PAIRS {
        return by_eta_spectral(matrix, options);
    }
    let modes = eigen::modes_in_place(matrix, options)?;
    let candidate = |shape| {
        let order = match shape {
            Shape::Linear => ties::spectral_line(matrix, &modes, options)?,
            Shape::Circular => modes.order(shape),
        };
        Ok(Candidate { order, troubles: BTreeSet::new() })
    };
    shapes(options).map(candidate).collect()
}

/// An order of a connected matrix in each shape.
fn by_eta_spectral(matrix: &Similarity, options: &Options) -> Result<Vec<Candidate>> {
    let mut part = components::split(matrix).swap_remove(0);
    part.matrix.normalise();
    let Options { eigensolver, seed, .. } = *options;
    let method = Method::EtaSpectral;
    let candidate = |shape| {
        let options =
            Options { method, shape: Some(shape), eigensolver, seed, ..Options::default() };
        let mut problem = Problem::new(&part, &options);
        problem.max_rounds = ROUNDS;
        let chains = method.run(&mut problem)?.chains;
        let items = chains.all()[0].items.iter().map(|&item| part.items[item as usize]);
        Ok(Candidate { order: Order::new(items.collect(), shape), troubles: problem.troubles })
    };
    shapes(options).map(candidate).collect()
}

/// The line that keeps the judge's pairs closest, unless a circle does clearly better and has no gap.
fn choose<'a>(judge: &Similarity, candidates: &'a [Candidate]) -> &'a Candidate {
    let best = |shape| {
        let of_shape = candidates.iter().filter(|candidate| candidate.order.shape() == shape);
        let scored = of_shape.map(|candidate| (mean_distance(judge, &candidate.order), candidate));
        scored.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let is_closed = |circle: &Order| {
        let (pairs, delta) = (judge.pairs(), estimate_delta(judge.len(), judge.pair_count()));
        shape::ends_meet(&pairs, &shape::opened(&pairs, circle, delta), delta)
    };
    match (best(Shape::Linear), best(Shape::Circular)) {
        (Some((along, _)), Some((round, circle)))
            if round < MAX_CIRCLE_COST * along && is_closed(&circle.order) =>
        {
            circle
        }
        (line, circle) => line.or(circle).map_or(&candidates[0], |(_, candidate)| candidate),
    }
}

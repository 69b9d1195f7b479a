//! Items that touch much of a sparse matrix, such as a repeat, a contaminant or a row of means.
//!
//! A hub is a short cut between any two of its neighbours. It crowds the eigenvalues together, so
//! that iterations stall, and it closes every line into a circle. So the default method orders the
//! other items first, and then puts each hub in the middle of its similarity.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::chains::{Chain, Chains, Place};
use super::components::{self, Part};
use super::problem::Trouble;
use super::similarity::Pair;
use super::{Component, Losses, Options, Shape, Similarity, Solved};
use crate::Result;

/// A hub has this many times the median item's neighbours. Uneven bands stay within a few times.
const TIMES_USUAL: usize = 16;
/// It also touches one item in this many. The pairs of a lesser one are cut as strays.
const ONE_IN: usize = 20;

/// Whether each of one or more items is a hub, if any is.
pub(super) fn find(matrix: &Similarity) -> Option<Vec<bool>> {
    let len = matrix.len();
    let mut degrees: Vec<_> = (0..len).map(|item| matrix.degree(item)).collect();
    let usual = (*degrees.select_nth_unstable(len / 2).1).max(2);
    let is_hub = |item| matrix.degree(item) > (TIMES_USUAL * usual).max(len / ONE_IN);
    (0..len).any(is_hub).then(|| (0..len).map(is_hub).collect())
}

/// Orders `part`, with `solve` for each component that is left without its hubs.
pub(super) fn order_around(
    part: &Part,
    is_hub: &[bool],
    options: &Options,
    solve: impl Fn(Part) -> Result<Solved> + Sync + Send,
) -> Result<Solved> {
    let pairs = part.matrix.pairs();
    let is_plain = |pair: &&Pair| !is_hub[pair.a as usize] && !is_hub[pair.b as usize];
    let plain: Vec<_> = pairs.iter().filter(is_plain).copied().collect();
    let (single, linked): (Vec<_>, Vec<_>) =
        components::split(&Similarity::from_sorted_pairs(is_hub.len(), &plain))
            .into_iter()
            .partition(|piece| piece.items.len() == 1);
    let (mut found, mut troubles) = (Vec::new(), BTreeSet::from([Trouble::Hubs]));
    for solved in linked.into_par_iter().map(solve).collect::<Vec<_>>() {
        let (components, met) = solved?;
        found.extend(components);
        troubles.extend(met);
    }
    // Items that touch only hubs have no order. They stay together, as the points of a star.
    let (hubs, points): (Vec<_>, Vec<_>) =
        single.iter().map(|piece| piece.items[0] as usize).partition(|&item| is_hub[item]);
    if !points.is_empty() {
        troubles.extend((points.len() > 1).then_some(Trouble::EqualEigenvalues));
        found.push(Component {
            items: points,
            shape: options.shape.unwrap_or(Shape::Linear),
            delta: options.delta.unwrap_or(1),
            losses: Losses::default(),
            loss_by_round: Vec::new(),
            threshold: None,
        });
    }

    let chains = with_hubs(&part.matrix, &found, &hubs);
    for (component, chain) in found.iter_mut().zip(chains.all()) {
        (component.items, component.losses) = (chain.canonical(&part.items), Losses::default());
    }
    for pair in &pairs {
        if let Some(distance) = chains.distance(pair) {
            let component = &mut found[chains.place(pair.a).chain as usize];
            component.losses.add(pair.value, distance, component.delta);
        }
    }
    Ok((found, troubles))
}

fn with_hubs(matrix: &Similarity, components: &[Component], hubs: &[usize]) -> Chains {
    let mut places = vec![None; matrix.len()];
    for (component, chain) in components.iter().zip(0..) {
        for (&item, rank) in component.items.iter().zip(0..) {
            places[item] = Some(Place { chain, rank });
        }
    }
    let middles: Vec<_> = hubs.iter().map(|&hub| middle(matrix, hub, &places)).collect();
    hubs.iter().zip(middles).for_each(|(&hub, place)| places[hub] = Some(place));
    let mut sorted: Vec<(Place, u32)> = places.into_iter().flatten().zip(0..).collect();
    sorted.sort_unstable();
    let chain = |same: &[(Place, u32)]| Chain {
        items: same.iter().map(|placed| placed.1).collect(),
        shape: components[same[0].0.chain as usize].shape,
    };
    Chains::new(sorted.chunk_by(|a, b| a.0.chain == b.0.chain).map(chain).collect())
}

/// The weighted median of a hub's neighbours, on the chain that holds most of its similarity.
fn middle(matrix: &Similarity, hub: usize, places: &[Option<Place>]) -> Place {
    let placed = matrix.neighbours(hub).filter_map(|(other, value)| Some((places[other]?, value)));
    let placed: BTreeMap<_, _> = placed.collect();
    let mut totals = BTreeMap::new();
    placed.iter().for_each(|(place, value)| *totals.entry(place.chain).or_insert(0.0) += value);
    let heaviest = totals.into_iter().max_by(|a: &(u32, f64), b| a.1.total_cmp(&b.1));
    let (chain, total) = heaviest.unwrap_or_default();
    let mut passed = 0.0;
    let median = placed.into_iter().filter(|(place, _)| place.chain == chain).find(|(_, value)| {
        passed += value;
        passed >= total / 2.0
    });
    median.map(|(place, _)| place).unwrap_or_default()
}

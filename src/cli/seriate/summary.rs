//! What `seriate --summary` writes.

use serde::Serialize;

use super::Items;
use crate::seriation::{
    self, Loss, Losses, Method, Norm, Options, Seriation, Shape, Similarity, projection,
};

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    method: Method,
    loss: Loss,
    seed: u64,
    items: usize,
    pairs: usize,
    /// Pairs that `robust` or `--repair` left with their items in two components.
    pairs_between_components: usize,
    empty_bins: Vec<&'a str>,
    warnings: Vec<&'a String>,
    /// In the order of the table's component numbers.
    components: Vec<Component<'a>>,
}

#[derive(Serialize)]
struct Component<'a> {
    items: usize,
    pairs: usize,
    pairs_out_of_band: usize,
    shape: Shape,
    delta: usize,
    losses: Losses,
    /// In the Frobenius norm, over both triangles.
    distance_to_strong_r: f64,
    loss_by_round: &'a [f64],
}

impl<'a> Summary<'a> {
    pub(super) fn new(items: &'a Items, options: &Options, seriation: &'a Seriation) -> Self {
        let ranked = ranked_pairs(&items.similarity, seriation);
        let (pairs, within) =
            (items.similarity.pair_count(), ranked.iter().map(Vec::len).sum::<usize>());
        Self {
            method: options.method,
            loss: options.chosen_loss(),
            seed: options.seed,
            items: items.labels.len(),
            pairs,
            pairs_between_components: pairs - within,
            empty_bins: items.empty.iter().map(|&bin| items.labels[bin].as_str()).collect(),
            warnings: items.warnings.iter().chain(&seriation.warnings).collect(),
            components: seriation.components.iter().zip(ranked).map(Component::new).collect(),
        }
    }
}

impl<'a> Component<'a> {
    fn new((component, pairs): (&'a seriation::Component, Vec<(usize, usize, f64)>)) -> Self {
        let &seriation::Component { shape, delta, losses, .. } = component;
        let items = component.items.len();
        Self {
            items,
            pairs: pairs.len(),
            pairs_out_of_band: pairs
                .iter()
                .filter(|p| shape.distance(p.0, p.1, items) > delta)
                .count(),
            shape,
            delta,
            losses,
            distance_to_strong_r: projection::distance(items, pairs, shape, Norm::L2),
            loss_by_round: &component.loss_by_round,
        }
    }
}

/// Each component's pairs, as two ranks and a similarity.
fn ranked_pairs(matrix: &Similarity, seriation: &Seriation) -> Vec<Vec<(usize, usize, f64)>> {
    let mut places = vec![(0, 0); matrix.len()];
    for (number, component) in seriation.components.iter().enumerate() {
        component.items.iter().enumerate().for_each(|(rank, &item)| places[item] = (number, rank));
    }
    let mut ranked = vec![Vec::new(); seriation.components.len()];
    for (a, b, value) in matrix.entries().filter(|&(a, b, _)| places[a].0 == places[b].0) {
        ranked[places[a].0].push((places[a].1, places[b].1, value));
    }
    ranked
}

//! What `seriate --summary` writes.

use serde::Serialize;

use super::Items;
use crate::seriation::features::Metric;
use crate::seriation::strength::Strength;
use crate::seriation::{
    self, Loss, Losses, Method, Norm, Options, Seriation, Shape, Similarity, projection,
};

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    method: Method,
    loss: Loss,
    seed: u64,
    /// How the rows of a table of features were compared.
    metric: Option<Metric>,
    items: usize,
    pairs: usize,
    /// Pairs that `robust` or `--repair` left with their items in two components.
    pairs_between_components: usize,
    /// How near the order brings each item to those most similar, and how near that of noise would.
    strength: Option<f64>,
    strength_by_chance: Option<f64>,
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
    /// The best of `--threshold-grid`.
    threshold: Option<f64>,
    losses: Losses,
    /// In the Frobenius norm, over both triangles.
    distance_to_strong_r: f64,
    loss_by_round: &'a [f64],
}

impl<'a> Summary<'a> {
    pub(super) fn new(
        items: &'a Items,
        options: &Options,
        seriation: &'a Seriation,
        strength: Option<Strength>,
    ) -> Self {
        let places = seriation.places();
        let component = |found| Component::new(found, &items.similarity, &places);
        let components: Vec<_> = seriation.components.iter().map(component).collect();
        let pairs = items.similarity.pair_count();
        let within: usize = components.iter().map(|component| component.pairs).sum();
        Self {
            method: options.method,
            loss: options.chosen_loss(),
            seed: options.seed,
            metric: items.table.as_ref().map(|table| table.metric),
            items: items.labels.len(),
            pairs,
            pairs_between_components: pairs - within,
            strength: strength.map(|it| it.found),
            strength_by_chance: strength.map(|it| it.chance),
            empty_bins: items.empty.iter().map(|&bin| items.labels[bin].as_str()).collect(),
            warnings: items.warnings.iter().chain(&seriation.warnings).collect(),
            components,
        }
    }
}

impl<'a> Component<'a> {
    /// `places` holds each item's component and rank.
    fn new(
        component: &'a seriation::Component,
        matrix: &Similarity,
        places: &[(usize, usize)],
    ) -> Self {
        let &seriation::Component { shape, delta, losses, threshold, .. } = component;
        let items = component.items.len();
        let pairs = component.items.iter().flat_map(|&a| {
            let within = move |&(b, _): &(usize, f64)| a < b && places[a].0 == places[b].0;
            matrix
                .neighbours(a)
                .filter(within)
                .map(move |(b, value)| (places[a].1, places[b].1, value))
        });
        let is_out = |&(a, b, _): &(usize, usize, f64)| shape.distance(a, b, items) > delta;
        Self {
            items,
            pairs: pairs.clone().count(),
            pairs_out_of_band: pairs.clone().filter(is_out).count(),
            shape,
            delta,
            threshold,
            losses,
            distance_to_strong_r: projection::distance(items, pairs, shape, Norm::L2),
            loss_by_round: &component.loss_by_round,
        }
    }
}

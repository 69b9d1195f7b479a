//! The paper's threshold grid: drop the weakest pairs, order what is left, and keep the best order.

use rayon::prelude::*;

use super::chains::{Chain, Chains};
use super::components::{self, Part};
use super::methods::Outcome;
use super::problem::Problem;
use super::similarity::Pair;
use super::{Similarity, estimate_delta};
use crate::Result;

/// The highest threshold leaves this many pairs an item: two neighbours on each side.
const FEWEST_PER_ITEM: usize = 2;

/// Runs the method at each threshold, and returns the outcome of least R2SUM with its threshold.
///
/// R2SUM falls as pairs are dropped, so every order is scored on the whole matrix, and with one δ:
/// that of the middle threshold.
pub(super) fn run(problem: &mut Problem) -> Result<(Outcome, f64)> {
    let mut values: Vec<_> = problem.pairs.iter().map(|pair| pair.value).collect();
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    let thresholds = thresholds(&values, problem.len(), problem.options.threshold_grid);
    if problem.options.delta.is_none() {
        let kept = values.partition_point(|&value| value >= thresholds[thresholds.len() / 2]);
        problem.delta = estimate_delta(problem.len(), kept);
    }
    drop(values);

    let mut tree = components::spanning_tree(problem.matrix);
    tree.sort_unstable_by_key(Pair::items);
    let attempt = |&threshold: &f64| {
        let in_tree = |pair: &Pair| tree.binary_search_by_key(&pair.items(), Pair::items).is_ok();
        let kept = problem.pairs.iter().filter(|pair| pair.value >= threshold || in_tree(pair));
        let kept = Similarity::from_sorted_pairs(problem.len(), &kept.copied().collect::<Vec<_>>());
        let Part { items, matrix } = components::split(&kept).swap_remove(0);
        let names = items.iter().map(|&item| problem.names[item as usize]).collect();
        let part = Part { items: names, matrix };
        let mut thinned = Problem::new(&part, problem.options);
        let chains = problem.options.method.run(&mut thinned)?.chains;
        let renamed = |chain: &Chain| Chain {
            items: chain.items.iter().map(|&item| items[item as usize]).collect(),
            shape: chain.shape,
        };
        Ok((Chains::new(chains.all().iter().map(renamed).collect()), thinned.troubles))
    };
    let attempts: Vec<Result<_>> = thresholds.par_iter().map(attempt).collect();
    let mut attempts = attempts.into_iter().collect::<Result<Vec<_>>>()?;
    let cost = |chains: &Chains| chains.r2sum(&problem.pairs, problem.delta);
    let history: Vec<_> = attempts.iter().map(|(chains, _)| cost(chains)).collect();
    let best = (0..history.len()).min_by(|&a, &b| history[a].total_cmp(&history[b])).unwrap_or(0);
    let (chains, troubles) = attempts.swap_remove(best);
    problem.troubles = troubles;
    Ok((Outcome { chains, history }, thresholds[best]))
}

/// Up to `count` rising thresholds, each of which keeps the same share of the pairs that the one
/// before it kept. The first keeps all. `values` fall, and there is at least one.
fn thresholds(values: &[f64], len: usize, count: usize) -> Vec<f64> {
    let (all, count) = (values.len(), count.min(values.len()));
    let last_share = (FEWEST_PER_ITEM * len).min(all) as f64 / all as f64;
    let threshold = |step: usize| {
        let share = last_share.powf(step as f64 / (count - 1).max(1) as f64);
        values[((share * all as f64).round() as usize).clamp(1, all) - 1]
    };
    let mut thresholds: Vec<_> = (0..count).map(threshold).collect();
    thresholds.dedup();
    thresholds
}

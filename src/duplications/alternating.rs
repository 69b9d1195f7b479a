//! The paper's algorithm: alternating projections on reordered strong-R matrices, and on the
//! matrices that merge to the contacts.

use super::Options;
use super::problem::{Problem, Solution, merged};
use super::square::Square;
use crate::seriation::{self, Norm, Shape, Similarity, projection};
use crate::{Progress, Result, Silent};

/// The paper leaves this open. Orders change little after that many.
const DEFAULT_ROUNDS: usize = 100;

pub(super) struct Settings<'a> {
    pub(super) seriation: seriation::Options,
    pub(super) norm: Norm,
    /// The most that each diagonal of S may hold, in the problem's scale.
    pub(super) bounds: &'a [f64],
    pub(super) rounds: usize,
}

/// The algorithm as the caller set it up. The contacts were divided by `scale`.
pub(super) fn run(
    problem: &Problem,
    method: seriation::Method,
    options: &Options,
    scale: f64,
    progress: &dyn Progress,
) -> Result<Solution> {
    let bounds: Vec<_> = options.bounds.iter().map(|bound| bound / scale).collect();
    let settings = Settings {
        seriation: seriation::Options {
            method,
            delta: options.delta,
            seed: options.seed,
            ..Default::default()
        },
        norm: options.norm,
        bounds: &bounds,
        rounds: options.rounds.unwrap_or(DEFAULT_ROUNDS),
    };
    progress.stage("projecting", Some(settings.rounds as u64));
    solve(problem, &settings, progress)
}

/// Runs until the order repeats or the rounds are spent. The result is one chain.
pub(super) fn solve(
    problem: &Problem,
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Solution> {
    let counts = problem.counts.iter().enumerate();
    let mut order: Vec<_> = counts.flat_map(|(bin, &count)| vec![bin; count]).collect();
    let mut similarity = Square::from_fn(order.len(), |k, l| {
        problem.contacts[order[k]][order[l]] / problem.copy_pairs(order[k], order[l])
    });
    let (mut residual_by_round, mut warnings) = (Vec::new(), Vec::new());
    for round in 0..settings.rounds {
        if round > 0 {
            problem.project(&mut similarity, &order);
        }
        let permutation = reorder(&similarity, settings, &mut warnings)?;
        let next: Vec<_> = permutation.iter().map(|&k| order[k]).collect();
        let is_settled = round > 0 && (next == order || next.iter().eq(order.iter().rev()));
        (order, similarity) = (next, similarity.permuted(&permutation));
        if !problem.has_diagonal {
            free_diagonal(&mut similarity);
        }
        projection::project(similarity.cells_mut(), order.len(), settings.norm, settings.bounds);
        residual_by_round.push(problem.residual(&merged(&similarity, &order, problem.bins())));
        progress.advance(1);
        if is_settled {
            break;
        }
    }
    warnings.sort_unstable();
    warnings.dedup();
    Ok(Solution { chains: vec![order], similarity, normal: None, residual_by_round, warnings })
}

fn reorder(
    similarity: &Square<f64>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let options = seriation::Options {
        shape: Some(Shape::Linear),
        delta: settings.seriation.delta.or_else(|| Some(bandwidth(similarity))),
        ..settings.seriation.clone()
    };
    let matrix = Similarity::from_entries(similarity.len(), similarity.upper())?;
    let found = seriation::seriate(&matrix, &options, &Silent)?;
    warnings.extend(found.warnings);
    Ok(found.components.into_iter().flat_map(|component| component.items).collect())
}

/// The paper takes δ from the number of non-zeros, which says nothing of a dense matrix. This
/// takes it from their effective number above the median, which is the same for a 0/1 band.
fn bandwidth(similarity: &Square<f64>) -> usize {
    let mut values: Vec<_> = similarity.upper().map(|(_, _, value)| value).collect();
    let middle = values.len() / 2;
    let median = *values.select_nth_unstable_by(middle, f64::total_cmp).1;
    let floor = if values.iter().any(|&value| value > median) { median } else { 0.0 };
    let excess = values.iter().map(|value| (value - floor).max(0.0));
    let (sum, squares) = excess.fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x));
    seriation::estimate_delta(similarity.len(), (sum * sum / squares).round() as usize)
}

/// Raises an unobserved diagonal to the top, so that it pulls no other entry down.
fn free_diagonal(similarity: &mut Square<f64>) {
    let top = similarity.cells().iter().copied().fold(0.0, f64::max);
    (0..similarity.len()).for_each(|k| similarity[k][k] = top);
}

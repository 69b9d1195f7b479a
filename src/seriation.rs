//! Ordering the items of a similarity matrix so that similar items lie close together.
//!
//! ```
//! use layout_robust::Silent;
//! use layout_robust::seriation::{Options, Shape, Similarity, seriate};
//!
//! // The chain 2 - 0 - 3 - 1 - 4, with weaker ties between next neighbours.
//! let strong = [(2, 0, 9.0), (0, 3, 8.0), (3, 1, 9.0), (1, 4, 7.0)];
//! let weak = [(2, 3, 2.0), (0, 1, 3.0), (3, 4, 1.0)];
//! let matrix = Similarity::from_entries(5, strong.into_iter().chain(weak))?;
//!
//! let seriation = seriate(&matrix, &Options::default(), &Silent)?;
//! let chain = &seriation.components[0];
//! assert_eq!(chain.items, [2, 0, 3, 1, 4]);
//! assert_eq!(chain.shape, Shape::Linear);
//! # Ok::<(), layout_robust::Error>(())
//! ```
//!
//! The methods and criteria are those of Recanati, Servant, Vert and d'Aspremont, "Robust Seriation
//! and Applications to Cancer Genomics" (2018), called "the paper" here.

mod band;
mod chains;
mod components;
pub(crate) mod contacts;
mod diagnosis;
mod eigen;
pub(crate) mod features;
mod grid;
mod hubs;
mod loss;
mod methods;
mod options;
mod order;
mod problem;
pub(crate) mod projection;
mod shape;
mod similarity;
pub(crate) mod strength;
#[cfg(test)]
mod tests;
mod ties;

use std::collections::BTreeSet;

use rayon::prelude::*;

pub use loss::{Loss, Losses, estimate_delta, score};
pub use methods::Method;
pub use options::{Eigensolver, Options};
pub use order::Shape;
pub use projection::Norm;
pub use similarity::Similarity;

use crate::{Progress, Result};
use chains::Chains;
use components::Part;
pub(crate) use components::is_dense;
use methods::Outcome;
use problem::{Problem, Trouble};

/// The order of all items of a matrix.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Seriation {
    /// Every item is in exactly one. The largest comes first; the lowest item settles ties.
    pub components: Vec<Component>,
    /// One sentence for each kind of numerical trouble that was met.
    pub warnings: Vec<String>,
}

impl Seriation {
    /// Each item's component, and its rank in that.
    pub(crate) fn places(&self) -> Vec<(usize, usize)> {
        let mut places = vec![(0, 0); self.components.iter().map(|it| it.items.len()).sum()];
        for (number, component) in self.components.iter().enumerate() {
            for (rank, &item) in component.items.iter().enumerate() {
                places[item] = (number, rank);
            }
        }
        places
    }
}

/// Items that were ordered together: a connected component, or a part of one that
/// [`Method::Robust`] found linked to the rest only by strays.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// The items in order. A line starts at the end with the lower item. A circle starts at its
    /// lowest item and goes on to the lower of that one's neighbours.
    pub items: Vec<usize>,
    /// Whether the last item neighbours the first.
    pub shape: Shape,
    /// The bandwidth δ, in ranks: given, or estimated from the number of similar pairs.
    pub delta: usize,
    /// The criteria for this order, over the pairs within the component.
    pub losses: Losses,
    /// The method's loss at its start and after each round; the order is that of the lowest. Where
    /// pairs were cut, it is R2SUM for each attempt and then for the result, over all that was
    /// connected before. On a grid it is R2SUM at each threshold. With [`Options::find_band`] it is
    /// the mean distance of the band's pairs, for each attempt and then for the result.
    pub loss_by_round: Vec<f64>,
    /// With [`Options::threshold_grid`], the threshold that gave this order.
    pub threshold: Option<f64>,
}

/// Orders each connected component of `matrix`, in parallel.
///
/// The result depends on the matrix and the options alone, not on the number of threads.
///
/// # Errors
///
/// The options do not go together, a component is too large for the method, or an eigensolver
/// breaks down.
pub fn seriate(
    matrix: &Similarity,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Seriation> {
    options.check()?;
    progress.stage("ordering", Some(matrix.len() as u64));
    let seeks_band = |matrix: &Similarity| options.seeks_band() && band::has_background(matrix);
    let solve = |part: Part| {
        let len = part.items.len();
        let solved = match seeks_band(&part.matrix) {
            true => order_by_band(&part.matrix, &part.items, options),
            false => order_sparse(part, options),
        };
        progress.advance(len as u64);
        solved
    };
    let solved = if options.seeks_band() && components::is_connected(matrix) && seeks_band(matrix) {
        // Splitting would copy the matrix.
        vec![order_by_band(matrix, &(0..matrix.len() as u32).collect::<Vec<_>>(), options)]
    } else {
        let parts = components::split(matrix);
        options.method.check_size(parts.first().map_or(0, |part| part.items.len()))?;
        parts.into_par_iter().map(solve).collect()
    };

    let (mut components, mut troubles) = (Vec::new(), Vec::new());
    for result in solved {
        let (chains, met) = result?;
        components.extend(chains);
        troubles.extend(met);
    }
    components.sort_by_cached_key(|component| {
        (std::cmp::Reverse(component.items.len()), component.items.iter().min().copied())
    });
    Ok(Seriation { components, warnings: Trouble::warnings(troubles) })
}

/// What became of one connected component.
type Solved = (Vec<Component>, BTreeSet<Trouble>);

/// `names` are the items as the whole matrix numbers them.
fn order_by_band(matrix: &Similarity, names: &[u32], options: &Options) -> Result<Solved> {
    let band::Found { order, delta, history, troubles } = band::order(matrix, options)?;
    let (shape, items) = (order.shape(), order.items().iter().map(|&item| item as usize));
    let component = Component {
        items: Chains::from(&order).all()[0].canonical(names),
        shape,
        delta,
        losses: score(matrix, &items.collect::<Vec<_>>(), shape, delta)?,
        loss_by_round: history,
        threshold: None,
    };
    Ok((vec![component], troubles))
}

fn order_sparse(part: Part, options: &Options) -> Result<Solved> {
    let is_default = options.method == Method::Robust && options.threshold_grid == 0;
    match is_default.then(|| hubs::find(&part.matrix)).flatten() {
        Some(is_hub) => hubs::order_around(&part, &is_hub, options, |it| order_part(it, options)),
        None => order_part(part, options),
    }
}

fn order_part(mut part: Part, options: &Options) -> Result<Solved> {
    let scale = part.matrix.normalise();
    let mut problem = Problem::new(&part, options);
    let (Outcome { chains, history }, threshold) = if options.threshold_grid > 0
        && problem.len() > 1
    {
        grid::run(&mut problem).map(|(outcome, threshold)| (outcome, Some(threshold * scale)))?
    } else {
        (options.method.run(&mut problem)?, None)
    };
    let component = |chain: &chains::Chain| Component {
        items: chain.canonical(&part.items),
        shape: chain.shape,
        delta: problem.delta,
        losses: Losses::default(),
        loss_by_round: history.iter().map(|loss| loss * scale).collect(),
        threshold,
    };
    let mut components: Vec<_> = chains.all().iter().map(component).collect();
    for pair in &problem.pairs {
        if let Some(distance) = chains.distance(pair) {
            let losses = &mut components[chains.place(pair.a).chain as usize].losses;
            losses.add(pair.value * scale, distance, problem.delta);
        }
    }
    Ok((components, problem.troubles))
}

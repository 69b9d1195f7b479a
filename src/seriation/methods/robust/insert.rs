//! Finding a place for the items that cutting left alone or in the wrong company.

use std::collections::VecDeque;

use crate::machine::short_sort::ShortSort;
use crate::seriation::Shape;
use crate::seriation::chains::{Chain, Chains, Place};
use crate::seriation::problem::Problem;

/// An item moves if another stretch holds this many times the similarity that its own does.
const BETTER: f64 = 2.0;

/// Dissolves chains that are no longer than the band is wide, and puts their items, and any that
/// plainly belong elsewhere, among their neighbours.
pub(super) fn misplaced_items(problem: &Problem, chains: &Chains) -> Chains {
    let width = problem.delta.saturating_mul(2);
    let longest =
        chains.all().iter().map(|chain| chain.items.len()).enumerate().max_by_key(|c| c.1);
    let lasts = |place: &Place| {
        let chain = place.chain as usize;
        chains.all()[chain].items.len() > width || longest.is_some_and(|(index, _)| index == chain)
    };
    let items = 0..problem.len() as u32;
    let before: Vec<_> = items.clone().map(|item| Some(chains.place(item)).filter(lasts)).collect();

    let mut places = before.clone();
    let mut queue: VecDeque<usize> = (0..problem.len()).filter(|&i| before[i].is_some()).collect();
    while let Some(item) = queue.pop_front() {
        if let Some(own) = before[item] {
            places[item] = Some(better_place(problem, chains, &before, item).unwrap_or(own));
        }
        for (other, _) in problem.matrix.neighbours(item) {
            if places[other].is_none() {
                places[other] = heaviest_stretch(problem, &places, other).map(|(place, _)| place);
                queue.push_back(other);
            }
        }
    }

    let mut sorted: Vec<_> = items.map(|item| (places[item as usize], item)).collect();
    sorted.sort_unstable();
    let chain_of = |entry: &(Option<Place>, u32)| entry.0.map(|place| place.chain);
    let chain = |entries: &[(Option<Place>, u32)]| Chain {
        items: entries.iter().map(|entry| entry.1).collect(),
        shape: Shape::Linear,
    };
    Chains::new(sorted.chunk_by(|a, b| chain_of(a) == chain_of(b)).map(chain).collect())
}

fn better_place(
    problem: &Problem,
    chains: &Chains,
    places: &[Option<Place>],
    item: usize,
) -> Option<Place> {
    let own = places[item]?;
    let (mut near, mut far) = (0.0, 0.0);
    for (other, value) in problem.matrix.neighbours(item) {
        let distance = places[other].and_then(|place| chains.between(own, place));
        let reach = problem.delta.max(problem.matrix.degree(item));
        *(if distance.is_some_and(|d| d <= reach) { &mut near } else { &mut far }) += value;
    }
    if far <= BETTER * near {
        return None;
    }
    let (place, weight) = heaviest_stretch(problem, places, item)?;
    (weight > BETTER * near).then_some(place)
}

/// Of all stretches as wide as the band, the one that holds most of an item's similarity: its
/// weighted median place, and that similarity.
fn heaviest_stretch(
    problem: &Problem,
    places: &[Option<Place>],
    item: usize,
) -> Option<(Place, f64)> {
    let placed = problem.matrix.neighbours(item).filter_map(|(other, v)| Some((places[other]?, v)));
    let mut placed: Vec<_> = placed.collect();
    placed.short_sort_by_key(|&(place, _)| place);
    let (mut first, mut weight, mut best) = (0, 0.0, (0..1, 0.0));
    for (last, &(end, value)) in placed.iter().enumerate() {
        weight += value;
        let is_far = |start: Place| {
            start.chain != end.chain || (end.rank - start.rank) as usize / 2 > problem.delta
        };
        while is_far(placed[first].0) {
            weight -= placed[first].1;
            first += 1;
        }
        if weight > best.1 {
            best = (first..last + 1, weight);
        }
    }
    let stretch = placed.get(best.0)?;
    let mut passed = 0.0;
    let median = stretch.iter().find(|(_, value)| {
        passed += value;
        passed >= best.1 / 2.0
    });
    Some((median.or(stretch.last())?.0, best.1))
}

//! Places a graph's nodes so that their distances on the page are those along its edges.
//!
//! The stress is lowered by stochastic gradient descent: pair after pair is moved towards its
//! distance, by less in each round. Time and memory grow with the square of the nodes.

use petgraph::algo::dijkstra;
use petgraph::graph::UnGraph;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::random::generator;
use crate::report::canvas::Pixel;

const ROUNDS: i32 = 30;
/// In the last round, the nearest pair is moved by this share of its error.
const LAST_STEP: f64 = 0.01;

/// A point for each node of a connected graph, turned so that the whole is wide rather than tall.
pub(super) fn positions(graph: &UnGraph<(), f64>) -> Vec<Pixel> {
    let mut pairs = Vec::new();
    for from in graph.node_indices() {
        let distances = dijkstra(graph, from, None, |edge| *edge.weight());
        let earlier = graph.node_indices().take(from.index());
        pairs.extend(
            earlier.filter_map(|to| Some((from.index(), to.index(), *distances.get(&to)?))),
        );
    }
    let mut random = generator(0, 0);
    let mut points: Vec<Pixel> = graph.node_indices().map(|_| random.random()).collect();
    let squares = || pairs.iter().map(|&(.., distance)| distance * distance);
    let (first, last) =
        (squares().fold(0.0, f64::max), LAST_STEP * squares().fold(f64::MAX, f64::min));
    for round in 0..ROUNDS {
        let step = first * (last / first).powf(f64::from(round) / f64::from(ROUNDS - 1));
        pairs.shuffle(&mut random);
        for &(a, b, distance) in &pairs {
            let (across, down) = (points[a].0 - points[b].0, points[a].1 - points[b].1);
            let apart = (across * across + down * down).sqrt().max(f64::EPSILON);
            let pull = (step / (distance * distance)).min(1.0) * (apart - distance) / (2.0 * apart);
            points[a] = (points[a].0 - pull * across, points[a].1 - pull * down);
            points[b] = (points[b].0 + pull * across, points[b].1 + pull * down);
        }
    }
    levelled(points)
}

/// Turns the points about their centre until their principal axis is level.
fn levelled(points: Vec<Pixel>) -> Vec<Pixel> {
    let mean =
        |value: &dyn Fn(&Pixel) -> f64| points.iter().map(value).sum::<f64>() / points.len() as f64;
    let (x, y) = (mean(&|it| it.0), mean(&|it| it.1));
    let covariance = mean(&|it| (it.0 - x) * (it.1 - y));
    let surplus = mean(&|it| (it.0 - x).powi(2) - (it.1 - y).powi(2));
    let (sin, cos) = ((2.0 * covariance).atan2(surplus) / 2.0).sin_cos();
    let turned =
        |it: &Pixel| (cos * (it.0 - x) + sin * (it.1 - y), cos * (it.1 - y) - sin * (it.0 - x));
    points.iter().map(turned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_drawn_straight_and_level_and_a_cycle_round() {
        let path = positions(&UnGraph::from_edges((0..20_u32).map(|node| (node, node + 1, 10.0))));
        assert!(((path[0].0 - path[20].0).abs() - 200.0).abs() < 2.0, "{path:?}");
        assert!(path.iter().all(|point| point.1.abs() < 15.0), "{path:?}");
        let cycle = UnGraph::from_edges((0..40_u32).map(|node| (node, (node + 1) % 40, 10.0)));
        let radii: Vec<_> = positions(&cycle).iter().map(|(x, y)| x.hypot(*y)).collect();
        assert!(radii.iter().all(|radius| (radius / radii[0] - 1.0).abs() < 0.05), "{radii:?}");
    }
}

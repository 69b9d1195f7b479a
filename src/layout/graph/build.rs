//! Making the graph of an order.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::branches::{Paths, Stop};
use super::contained::drop_contained;
use super::join::Join;
use super::{End, Graph, Kind, Link};
use crate::layout::Branchings;
use crate::layout::circles::periods;
use crate::layout::evidence::Evidence;
use crate::layout::order::Order;
use crate::layout::order::matrix::Matrix;
use crate::layout::path::Path;
use crate::overlap::{Geometry, Side};

/// The paths of an order that no other holds, after the `circles` that whole reads have shown.
pub(crate) fn distinct_paths(order: &Order, circles: &[Path], geometry: &Geometry) -> Vec<Path> {
    let mut paths = drop_contained([circles, &order.paths].concat(), circles.len(), geometry);
    if periods::reduce(&mut paths, geometry, |_| true) {
        paths = drop_contained(paths, circles.len(), geometry);
    }
    paths
}

impl<'a> Graph<'a> {
    /// The graph of the paths that the reads were placed on. The first of those are whole `circles`.
    pub(crate) fn new(matrix: &Matrix, circles: usize, evidence: &Evidence<'a>) -> Self {
        let Evidence { geometry, order, ref paths, ref coordinates, .. } = *evidence;
        let (mut branches, strays) =
            Paths { paths, coordinates, geometry }.branches(&matrix.dovetails, order);
        branches.retain(|branch| branch.stops.iter().all(|stop| stop.path >= circles));
        let branchings = Branchings { strays, ..Branchings::default() };
        let mut graph = Self {
            geometry,
            nodes: Vec::new(),
            links: Vec::new(),
            branchings,
            duplicates: Vec::new(),
            connectors: Default::default(),
            passages: Vec::new(),
        };

        // By path: the steps at which unitigs start.
        let mut starts = vec![vec![0]; paths.len()];
        for Stop { path, side, step } in branches.iter().flat_map(|branch| branch.stops) {
            starts[path].push((step + usize::from(side == Side::Right)) % paths[path].steps.len());
        }
        let mut firsts = Vec::new();
        for (path, starts) in paths.iter().zip(&mut starts) {
            starts.sort_unstable();
            starts.dedup();
            firsts.push(graph.nodes.len());
            graph.add_parts(path, starts, false);
        }
        let whole = graph.nodes[..circles].iter_mut().flatten();
        whole.for_each(|circle| circle.kind = Kind::Molecule);
        for branch in branches {
            let end = |Stop { path, side, step }| {
                let part = starts[path].partition_point(|&start| start <= step) - 1;
                End { node: firsts[path] + part, side }
            };
            graph.link(branch.stops.map(end), branch.join);
        }
        let passes = |link: &Link| link.join.ends().into_iter().any(|end| geometry.is_cut(end));
        let passing: Vec<_> = graph.all_links().filter(|it| passes(it.1)).map(|it| it.0).collect();
        graph.passages =
            passing.into_iter().filter_map(|it| graph.cut(it)).map(|it| it.join).collect();
        graph.merge();
        graph.links.par_iter_mut().flatten().for_each(|Link { join, .. }| {
            let ends = join.ends().map(|end| end.0);
            join.support = join.support.weighed(&join.overlaps, ends, order, geometry);
            join.is_refuted |= join.support.changes_copy();
        });
        graph
    }

    /// Cuts a unitig before each of these steps, and leaves refuted links there. The parts of one
    /// that was set aside stay so.
    pub(crate) fn split(&mut self, node: usize, steps: &[usize]) {
        let first = self.nodes.len();
        let path = self.unitig(node).path.clone();
        let inner = steps.iter().copied().filter(|step| (1..path.steps.len()).contains(step));
        self.add_parts(&path, &Vec::from_iter([0].into_iter().chain(inner)), true);
        let new = [End::both(first)[0], End::both(self.nodes.len() - 1)[1]];
        self.move_links(End::both(node), new);
        if self.remove(node).is_some_and(|it| it.kind.is_aside()) {
            (first..self.nodes.len()).for_each(|part| self.set_aside(part));
        }
    }

    /// Links the unitigs that are left by the passages, none of which is the only way.
    pub(crate) fn restore_passages(&mut self) {
        let ends = self.nodes().into_iter().filter(|&it| !self.unitig(it).kind.is_aside());
        let ends: BTreeMap<_, _> =
            ends.flat_map(End::both).map(|it| (self.read_end(it), it)).collect();
        for join in std::mem::take(&mut self.passages) {
            if let [Some(&from), Some(&to)] = join.ends().map(|end| ends.get(&end)) {
                self.link([from, to], Join { is_refuted: true, ..join });
            }
        }
    }

    /// Adds a path as unitigs that start at these steps, linked in a row.
    fn add_parts(&mut self, path: &Path, starts: &[usize], is_refuted: bool) {
        let lasts: Vec<_> =
            starts[1..].iter().chain([&path.steps.len()]).map(|it| it - 1).collect();
        let first = self.nodes.len();
        for (&start, &last) in starts.iter().zip(&lasts) {
            self.add(path.part(start..=last));
        }
        for (part, &last) in lasts.iter().enumerate().filter(|it| *it.1 < path.links.len()) {
            let from = End { node: first + part, side: Side::Right };
            let to = End { node: first + (part + 1) % starts.len(), side: Side::Left };
            let join = Join::of_step(path.links[last], path.steps[last].1, self.geometry);
            self.link([from, to], Join { is_refuted, ..join });
        }
    }
}

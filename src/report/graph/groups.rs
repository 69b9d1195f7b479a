//! Groups of linked contigs: which are drawn, and in what shape.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use petgraph::graph::UnGraph;

use super::course::Course;
use super::stress;
use crate::layout::Layout;
use crate::report::canvas::Pixel;
use crate::seriation::Shape;

/// The most contigs of one group, and of the figure, that can be told apart.
const MAX_IN_GROUP: usize = 150;
const MAX_CONTIGS: usize = 300;
/// A lone contig is drawn this many pixels long. Many get more in all, by this power of their number.
const INK: (f64, f64) = (800.0, 0.35);
/// The least lengths of a line and of a ring, the length of a link, and that of the straight parts
/// of a contig that links bend, all in pixels.
const SHORTEST_LINE: f64 = 12.0;
const SHORTEST_RING: f64 = 60.0;
const LINK: f64 = 14.0;
const PART: f64 = 16.0;

/// A contig's start (side 0) or end (side 1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct End {
    pub(super) contig: usize,
    pub(super) side: usize,
}

/// Contigs that links connect, or as many of them as can be drawn.
pub(super) struct Group {
    /// Indices into the layout's contigs. A group's ends count within this list.
    pub(super) contigs: Vec<usize>,
    pub(super) links: Vec<[End; 2]>,
    /// Ends that are linked to contigs which are not drawn.
    pub(super) loose_ends: Vec<End>,
    /// The contigs and bases of the whole group.
    pub(super) size: usize,
    pub(super) length: u64,
}

/// The groups with the most bases. Alternates are in none, as they are drawn beside their primaries.
pub(super) fn largest(layout: &Layout) -> Vec<Group> {
    let mut seen: Vec<_> = layout.contigs.iter().map(|it| it.alternate_of.is_some()).collect();
    let mut links = vec![Vec::new(); seen.len()];
    for link in layout.links.iter().filter(|link| !seen[link.from.0] && !seen[link.to.0]) {
        let from = End { contig: link.from.0, side: usize::from(!link.from.1.is_reverse()) };
        let to = End { contig: link.to.0, side: usize::from(link.to.1.is_reverse()) };
        links[from.contig].push([from, to]);
        links[to.contig].push([to, from]);
    }
    let mut groups: Vec<_> = (0..seen.len()).map(|first| reach(first, &links, &mut seen)).collect();
    let length =
        |contigs: &[usize]| contigs.iter().map(|&it| layout.contigs[it].length).sum::<u64>();
    groups.retain(|contigs| !contigs.is_empty());
    groups.sort_by_cached_key(|contigs| Reverse(length(contigs)));
    let mut room = MAX_CONTIGS;
    let drawn = groups.iter().map_while(|contigs| {
        let count = contigs.len().min(MAX_IN_GROUP).min(room);
        room -= count;
        (count > 0).then(|| Group::new(&contigs[..count], &links, contigs.len(), length(contigs)))
    });
    drawn.collect()
}

/// The unseen contigs that links lead to from `first`, the nearest first, so that any first few
/// are connected.
fn reach(first: usize, links: &[Vec<[End; 2]>], seen: &mut [bool]) -> Vec<usize> {
    let (mut found, mut next) = (Vec::new(), BinaryHeap::from([Reverse((0, first))]));
    while let Some(Reverse((steps, contig))) = next.pop() {
        if !std::mem::replace(&mut seen[contig], true) {
            found.push(contig);
            next.extend(links[contig].iter().map(|[_, to]| Reverse((steps + 1, to.contig))));
        }
    }
    found
}

pub(super) fn pixels_per_base(groups: &[Group], layout: &Layout) -> f64 {
    let contigs = || groups.iter().flat_map(|group| &group.contigs);
    let bases = contigs().map(|&contig| layout.contigs[contig].length as f64).sum::<f64>();
    INK.0 * (contigs().count() as f64).powf(INK.1) / bases.max(1.0)
}

impl Group {
    fn new(contigs: &[usize], links: &[Vec<[End; 2]>], size: usize, length: u64) -> Self {
        let (own, loose_ends) = (Vec::new(), Vec::new());
        let mut group = Self { contigs: contigs.to_vec(), links: own, loose_ends, size, length };
        let places: BTreeMap<_, _> = contigs.iter().copied().zip(0..).collect();
        let local = |end: End| places.get(&end.contig).map(|&contig| End { contig, ..end });
        for link in contigs.iter().flat_map(|&contig| &links[contig]) {
            match link.map(local) {
                [Some(from), Some(to)] if from.contig <= to.contig => group.links.push([from, to]),
                [Some(from), None] => group.loose_ends.push(from),
                _ => {}
            }
        }
        group
    }

    pub(super) fn draw(&self, layout: &Layout, pixels_per_base: f64) -> Drawing {
        let sizes = self.contigs.iter().map(|&contig| {
            let contig = &layout.contigs[contig];
            let is_ring = contig.shape == Shape::Circular;
            let least = if is_ring { SHORTEST_RING } else { SHORTEST_LINE };
            (least.max(contig.length as f64 * pixels_per_base), is_ring)
        });
        if self.links.is_empty() {
            let plain = |(length, is_ring)| {
                if is_ring { Course::ring(length) } else { Course::straight(length) }
            };
            return Drawing { courses: sizes.map(plain).collect() };
        }
        let (mut graph, mut chains) = (UnGraph::new_undirected(), Vec::new());
        for (length, is_ring) in sizes {
            let parts = (length / PART).ceil();
            let mut nodes: Vec<_> = (0..parts as usize).map(|_| graph.add_node(())).collect();
            nodes.push(if is_ring { nodes[0] } else { graph.add_node(()) });
            graph
                .extend_with_edges(nodes.windows(2).map(|pair| (pair[0], pair[1], length / parts)));
            chains.push(nodes);
        }
        let node = |end: End| chains[end.contig][end.side * (chains[end.contig].len() - 1)];
        graph.extend_with_edges(self.links.iter().map(|&[from, to]| (node(from), node(to), LINK)));
        let points = stress::positions(&graph);
        let courses =
            chains.iter().map(|it| Course(it.iter().map(|it| points[it.index()]).collect()));
        Drawing { courses: courses.collect() }
    }
}

/// The course of each of a group's contigs.
pub(super) struct Drawing {
    pub(super) courses: Vec<Course>,
}

impl Drawing {
    fn points(&mut self) -> impl Iterator<Item = &mut Pixel> {
        self.courses.iter_mut().flat_map(|course| &mut course.0)
    }

    pub(super) fn shift(&mut self, (across, down): Pixel) {
        self.points().for_each(|point| *point = (point.0 + across, point.1 + down));
    }

    /// Moves it to the top left and shrinks it if it is larger than `room`. Gives its size.
    pub(super) fn fit(&mut self, room: Pixel) -> Pixel {
        let far = (f64::INFINITY, f64::INFINITY);
        let corner = self.points().fold(far, |low, it| (low.0.min(it.0), low.1.min(it.1)));
        self.shift((-corner.0, -corner.1));
        let size = self.points().fold((0.0, 0.0), |high, it| (it.0.max(high.0), it.1.max(high.1)));
        let scale = (room.0 / size.0).min(room.1 / size.1).min(1.0);
        self.points().for_each(|point| *point = (point.0 * scale, point.1 * scale));
        (size.0 * scale, size.1 * scale)
    }
}

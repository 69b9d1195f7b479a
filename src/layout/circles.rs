//! The one place that decides which contigs are circles.
//!
//! Whole reads, a link from a unitig's end to its start, and a path that goes round more than once
//! each propose a circle. It stands unless it may as well be a repeat within a longer molecule.

mod groups;
pub(super) mod periods;
pub(super) mod whole_reads;

use super::graph::{End, Graph, Kind};
use super::path::Path;
use crate::overlap::{Geometry, Overlap, Strand};

/// Closes the circles of a simplified graph, and takes out those of a short unit over and over.
pub(super) fn close(graph: &mut Graph<'_>) {
    graph.fill_gaps();
    let nodes = graph.nodes();
    for &node in &nodes {
        let path = graph.take_path(node);
        if path.is_circle() && !is_possible(&path, graph.geometry) {
            graph.shorten(End::both(node)[0], 0);
        }
    }
    let mut paths: Vec<_> = nodes.iter().map(|&node| graph.take_path(node)).collect();
    // The ends of a line that goes round a small circle twice meet at several distances.
    let is_free = |path: usize| {
        let mut links = End::both(nodes[path]).into_iter().flat_map(|end| graph.links(end));
        graph.unitig(nodes[path]).kind != Kind::Molecule
            && links.all(|(_, link, far)| far.node == nodes[path] && !link.join.is_refuted)
    };
    periods::reduce(&mut paths, graph.geometry, is_free);
    let circles: Vec<_> = (0..paths.len()).filter(|&path| paths[path].is_circle()).collect();
    let is_junk = |&path: &usize| is_free(path) && has_shorter_period(&paths[path], graph.geometry);
    let (junk, circles): (Vec<_>, Vec<_>) = circles.into_iter().partition(is_junk);
    junk.into_iter().for_each(|path| drop(graph.remove(nodes[path])));
    for path in circles {
        graph.close(nodes[path], &turned(&paths[path], graph.geometry));
    }
}

/// The same circle, starting as far as it can from the links that lie in repeats. An order is
/// mostly opened at one, where reads are hardest to place and to polish with.
fn turned(circle: &Path, geometry: &Geometry) -> Path {
    let count = circle.steps.len();
    let confined: Vec<_> =
        (0..count).filter(|&it| geometry.is_confined(&circle.links[it])).collect();
    let next = confined.iter().skip(1).copied().chain(confined.first().map(|it| it + count));
    let widest = confined.iter().zip(next).max_by_key(|&(from, to)| to - from);
    let start = widest.map_or(0, |(from, to)| from.midpoint(to) + 1);
    let mut turned = circle.part(start..=start + count);
    turned.close();
    turned
}

/// Whether a circle is of reads that repeat for more than a turn at a far shorter distance too.
fn has_shorter_period(circle: &Path, geometry: &Geometry) -> bool {
    let length = circle.length(geometry);
    let repeats = |it: &Overlap| {
        let distance = i64::from(it.on_a.start.abs_diff(it.on_b.start));
        !it.strand().is_reverse() && 4 * distance < length && i64::from(it.len()) > length
    };
    circle.steps.iter().all(|step| geometry.index.with_itself(step.0).iter().any(repeats))
}

/// Whether a circle is as long as its reads, or they are seen to go round it. Reads of one amplicon
/// lead each other by a few bases, and such leads may add up to a circle of no length.
fn is_possible(circle: &Path, geometry: &Geometry) -> bool {
    let length = circle.length(geometry);
    let repeats = |pair: &[Overlap]| {
        let diagonal =
            |it: &Overlap| (it.strand(), it.on_b.along(it.strand()).0 - i64::from(it.on_a.start));
        let own = (pair[0].a == pair[0].b).then_some((Strand::Forward, 0));
        let all = || pair.iter().map(diagonal).chain(own);
        all().any(|one| all().any(|it| it.0 == one.0 && 4 * (it.1 - one.1 - length).abs() < length))
    };
    let reads = || circle.steps.iter().map(|step| step.0);
    reads().all(|read| 3 * i64::from(geometry.span(read).len()) < 4 * length)
        || reads().any(|read| {
            geometry.index.fetch(read, |_| true).chunk_by(|x, y| x.b == y.b).any(repeats)
        })
}

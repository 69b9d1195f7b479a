//! Unitigs that are two versions of one stretch of the genome, and do not meet again as a bubble does.
//!
//! Reads that tell two haplotypes apart give each its own unitigs, which start and stop at
//! different places. Together they have the usual depth, where two copies of a repeat have twice
//! that. And the two haplotypes of one individual are equally deep, where two strains seldom are.

use rayon::prelude::*;

use crate::layout::evidence::chance::DECISIVE;
use crate::layout::evidence::depth::Depth;
use crate::layout::evidence::homologs::{Hit, Homolog};
use crate::layout::evidence::{Evidence, evenly};
use crate::layout::graph::join::Join;
use crate::layout::graph::{End, Graph, Kind};
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::machine::ranking::weighted_quantile;
use crate::overlap::Side;
use crate::overlap::piles::is_amplicon;

/// The depths that one strain may have for another's. Closer ones cannot be told from haplotypes.
const STRAIN_RATIOS: [f64; 4] = [1.0 / 3.0, 1.0 / 1.5, 1.5, 3.0];

/// Two versions have this share of the matches of one where they differ by one or two bases in a hundred.
const DIVERGED: f32 = 0.9;

/// One or two reads that match all others badly are poor reads, and no strain.
const FEWEST_READS: f64 = 3.0;

/// How a unitig lies against another version of one of its ends.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    /// All of it lies within the other.
    Within,
    /// The other ends within it, and leads on from it.
    Staggered,
    /// It is a circle that goes round twice, once on each version.
    Doubled,
}

/// Two versions of what the depth shows to be one place.
struct Pair {
    /// The end that the homolog starts from, and the end of the host that it runs towards.
    ends: [End; 2],
    shape: Shape,
    homolog: Homolog,
    /// The log odds of one place against two.
    single: f64,
    /// The log odds of equal depths against those of two strains.
    even: f64,
    /// Whether most of the alignments show them to differ.
    is_distinct: bool,
    is_diverged: bool,
    /// Whether it is a small piece of a much rarer strain, whose reads do not give all of it.
    is_scrap: bool,
}

/// Sets aside each unitig that lies within another version, or else joins the staggered ones. Tells
/// whether it changed the graph.
pub(super) fn purge(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> bool {
    let mut pairs = pairs(graph, evidence);
    let individual = odds_of_one_individual(&pairs);

    // A strain is an organism of its own, whether or not its branch has met the other's.
    let is_strain = |pair: &&Pair| {
        let node = pair.ends[0].node;
        (graph.unitig(node).kind == Kind::SideBranch && !graph.is_short(node))
            && (pair.is_diverged && !pair.is_scrap)
            && individual < -DECISIVE / 2.0
    };
    let strains: Vec<_> = pairs.iter().filter(is_strain).map(|pair| pair.ends[0].node).collect();
    if !strains.is_empty() {
        strains.into_iter().for_each(|node| graph.reinstate(node));
        return true;
    }

    pairs.retain(|pair| {
        let prior = match pair.shape {
            _ if !pair.is_diverged => DECISIVE,
            Shape::Within => 0.0,
            _ => -DECISIVE / 2.0,
        };
        let is_one = individual + prior > 0.0 && (!pair.is_distinct || pair.even > -DECISIVE);
        // Neither passes from one strain to another.
        let is_copy = !pair.is_distinct
            && (pair.shape == Shape::Within || pair.ends[0].node == pair.ends[1].node);
        graph.unitig(pair.ends[0].node).kind == Kind::Ordinary
            && (is_one || is_copy || pair.is_scrap)
    });
    graph.duplicates =
        pairs.iter().map(|it| [it.homolog.first().overlap, it.homolog.last().overlap]).collect();
    pairs.retain(|pair| {
        // The other flanks of a repeat would be linked to its ends.
        let mut neighbours = pair.ends.into_iter().flat_map(|end| graph.neighbours(end));
        let is_linked = neighbours.any(|far| !pair.ends.contains(&far));
        let leads_through = End::both(pair.ends[0].node).iter().all(|&end| graph.degree(end) > 0);
        match pair.shape {
            Shape::Staggered => pair.single > if is_linked { DECISIVE } else { DECISIVE / 2.0 },
            Shape::Within => !leads_through || pair.single > DECISIVE / 2.0,
            Shape::Doubled => true,
        }
    });
    if pairs.iter().any(|pair| pair.shape == Shape::Within) {
        pairs.retain(|pair| pair.shape == Shape::Within);
        pairs.sort_by_key(|pair| graph.unitig(pair.ends[0].node).length);
    } else {
        pairs.sort_by_key(|pair| -pair.homolog.covered);
    }
    let mut changed = std::collections::BTreeSet::new();
    for pair in pairs {
        let nodes = pair.ends.map(|end| end.node);
        if nodes.iter().any(|node| changed.contains(node)) {
            continue;
        }
        if pair.shape == Shape::Within {
            graph.set_aside(nodes[0]);
            changed.insert(nodes[0]);
        } else if splice(graph, &pair, evidence.noise.read_length as i64) {
            changed.extend(nodes);
        } else {
            continue;
        }
        graph.branchings.bubbles += 1;
    }
    !changed.is_empty()
}

/// The log odds that the sample is one individual, rather than a mixture of strains. Short pairs
/// count less, and scraps not at all: there a haplotype has often lost its reads to the other.
fn odds_of_one_individual(pairs: &[Pair]) -> f64 {
    let distinct = || pairs.iter().filter(|pair| pair.is_distinct && !pair.is_scrap);
    let bases = |pair: &Pair| pair.homolog.covered as f64;
    let usual = weighted_quantile(distinct().map(|it| (bases(it), bases(it))).collect(), 0.5);
    let weight = |pair| usual.map_or(1.0, |usual| (bases(pair) / usual).min(1.0));
    distinct().map(|pair| weight(pair) * pair.even.max(-DECISIVE)).sum()
}

/// Passes from one version to the other by their best alignment.
fn splice(graph: &mut Graph<'_>, pair: &Pair, read_length: i64) -> bool {
    let [from, to] = pair.ends;
    let leaves_a_read = |hit: &&Hit| {
        // A circle's path may go on through the reads of the link that closes it.
        let is_own =
            pair.ends.iter().zip(hit.steps).all(|(&end, step)| step < graph.reads(end).len());
        is_own
            && (from.node != to.node
                || (hit.steps[0] >= hit.steps[1]) == (from.side == Side::Right))
    };
    let merit = |hit: &&Hit| hit.overlap.len().saturating_sub(2 * hit.overlap.imbalance());
    // Where one version has a long stretch that the other lacks, the primary contig keeps it.
    let hits = || pair.homolog.hits.iter().filter(leaves_a_read);
    let most = hits().map(|hit| hit.offsets().0).max().unwrap_or(0);
    let keeps_most = |hit: &&Hit| most - hit.offsets().0 <= read_length;
    let Some(hit) = hits().filter(keeps_most).max_by_key(merit) else {
        return false;
    };
    let strand = graph.unitig(from.node).path.steps[hit.steps[0]].1 ^ from.side.outward();
    let mut cuts = [(from, hit.steps[0]), (to, hit.steps[1])];
    // Steps count from the left.
    cuts.sort_by_key(|(end, _)| end.side == Side::Left);
    cuts.into_iter().for_each(|(end, step)| graph.shorten(end, step));
    let join = Join::of_step(hit.overlap, strand, graph.geometry);
    graph.link(pair.ends, join.anchored());
    true
}

/// The best pair at each end of a unitig.
fn pairs(graph: &Graph<'_>, evidence: &Evidence<'_>) -> Vec<Pair> {
    let mut nodes = graph.nodes();
    nodes.retain(|&node| graph.unitig(node).kind != Kind::Molecule);
    let path = |&node: &usize| {
        let [start, end] = End::both(node);
        let closing =
            graph.links(end).filter(|it| it.2 == start && it.1.join.is_passable(graph.geometry));
        graph.closed_by(node, closing.map(|it| it.1).max_by_key(|link| link.join.support.bases))
    };
    let paths: Vec<_> = nodes.iter().map(path).collect();
    let coordinates = Coordinates::new(&paths, graph.geometry);
    let search =
        Search { graph, evidence, nodes: &nodes, paths: &paths, coordinates: &coordinates };
    let at_ends = |number| {
        let first = search.pair(number, Side::Left);
        let is_within = first.as_ref().is_some_and(|pair| pair.shape == Shape::Within);
        first.into_iter().chain((!is_within).then(|| search.pair(number, Side::Right)).flatten())
    };
    (0..nodes.len()).into_par_iter().flat_map_iter(at_ends).collect()
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    evidence: &'a Evidence<'a>,
    /// By path.
    nodes: &'a [usize],
    paths: &'a [Path],
    coordinates: &'a Coordinates,
}

impl Search<'_> {
    fn pair(&self, number: usize, side: Side) -> Option<Pair> {
        let homologs = self.evidence.homologs(&self.paths[number], number, side, self.coordinates);
        let is_host = |it: &Homolog| self.graph.unitig(self.nodes[it.host]).kind == Kind::Ordinary;
        let (shape, ends, homolog) = homologs.into_iter().filter(is_host).find_map(|homolog| {
            let ends = [(number, side), (homolog.host, homolog.towards)];
            let ends = ends.map(|(path, side)| End { node: self.nodes[path], side });
            Some((self.shape(number, ends, &homolog)?, ends, homolog))
        })?;
        let (evidence, geometry) = (self.evidence, self.graph.geometry);
        let reads = |on: usize| homolog.hits.iter().map(move |it| [it.overlap.a, it.overlap.b][on]);
        let depth = |on, measure| evidence.depth(evenly(reads(on), 200), homolog.covered, measure);
        let near = ends.into_iter().flat_map(|end| End::both(end.node));
        let usual = evidence.usual_total(near.flat_map(|end| self.graph.reads_near(end)));
        let parts = evenly(homolog.hits.iter(), 200).map(|hit| hit.overlap);
        let total = evidence
            .total_over(parts.flat_map(|it| [(it.a, it.on_a), (it.b, it.on_b)]), homolog.covered);
        // Where a repeat is half of a small genome, its own depth passes for the usual one.
        let is_linked =
            shape == Shape::Staggered && ends.iter().all(|&end| self.graph.degree(end) > 0);
        let flanks =
            || ends.map(|end| evidence.low_total(self.graph, end)).into_iter().reduce(Depth::max);
        let flanks = is_linked.then(flanks).flatten().filter(|&it| usual.is_twice(it));
        let single = total.odds_against(&[2.0], flanks.unwrap_or(usual));
        if single <= 0.0 && shape != Shape::Doubled {
            return None;
        }
        let [one, other] = [0, 1].map(|on| depth(on, |it| it.own));
        // Where most of a small genome is a repeat, the usual depth is that of its copies together.
        let closes = shape == Shape::Staggered && number == homolog.host;
        if closes && total.is_twice(one.plus(other)) {
            return None;
        }
        let even = one.odds_against(&STRAIN_RATIOS, other);
        let sum = |value: &dyn Fn(&Hit) -> f32| homolog.hits.iter().map(value).sum::<f32>();
        let expected = |hit: &Hit| geometry.identity.accuracy.expected(&hit.overlap);
        let outmatched =
            sum(&|hit| f32::from(geometry.is_outmatched(&hit.overlap)) * expected(hit));
        let is_distinct = 2.0 * outmatched > sum(&expected);
        let is_diverged =
            is_distinct && sum(&|hit| hit.overlap.matches() as f32) < DIVERGED * sum(&expected);
        // Two whole circles that differ so much are two organisms, whatever their depths.
        let are_two = is_diverged && self.paths[number].is_circle();
        let [length, hosts] = ends.map(|end| self.graph.unitig(end.node).length);
        let is_scrap = shape == Shape::Within
            && one.is_rare(other)
            && (4 * length < hosts || one.mean < FEWEST_READS);
        (!are_two).then_some(Pair {
            ends,
            shape,
            homolog,
            single,
            even,
            is_distinct,
            is_diverged,
            is_scrap,
        })
    }

    /// `None` if both go on where the homolog stops, or if it passes the end of a molecule.
    fn shape(&self, number: usize, ends: [End; 2], homolog: &Homolog) -> Option<Shape> {
        let extents = [number, homolog.host].map(|path| self.coordinates.extents[path]);
        let endless =
            |on: usize, bases| if on == 1 && extents[1].circular { i64::MAX / 2 } else { bases };
        let before = [0, 1].map(|on| endless(on, homolog.first().stretches[on].0));
        let after =
            [0, 1].map(|on| endless(on, extents[on].length - homolog.last().stretches[on].1));
        let leeway = self.graph.geometry.thresholds.leeway();
        let margin =
            self.evidence.reach(&self.coordinates.positions[number]).min(homolog.covered / 2);
        let is_dense = 3 * homolog.covered > 2 * (extents[0].length - before[0] - after[0]);
        let is_folded = ends[0] == ends[1];
        if !is_dense || is_folded || before[0].max(after[0].min(after[1])) > margin {
            return None;
        }
        // Over several reads, the depth alone tells a terminal repeat. Tiles stop anywhere.
        let is_long = self.evidence.noise.is_several_reads(homolog.covered);
        let stops = |end: End| {
            let is_tile = || is_amplicon(self.graph.outermost(end), self.graph.geometry);
            !is_long
                && self.graph.reads_stop_at(end)
                && (self.graph.is_short(end.node) || !is_tile())
        };
        let passes =
            |end: End, bases: [i64; 2]| bases[1] > bases[0] + margin + leeway && stops(end);
        let is_level = |slack| [before, after].iter().all(|it| it[0] <= it[1] + slack);
        // An insertion near the end of both leaves one a little longer, with nothing to join it by.
        let slack = leeway + if after[0] <= margin { homolog.covered / 20 } else { 0 };
        if number != homolog.host && is_level(slack) {
            let is_whole = match extents.map(|extent| extent.circular) {
                [true, true] => 10 * extents[0].length > 9 * extents[1].length,
                [true, false] => false,
                _ => !passes(ends[0], before) && !passes(ends[0].other(), after),
            };
            return is_whole.then_some(Shape::Within);
        }
        if extents[0].circular {
            return (number == homolog.host
                && after[0] <= margin
                && self.graph.only_way(ends[0]).is_some())
            .then_some(Shape::Doubled);
        }
        // A link that changes copies may only change haplotypes.
        let is_new = self.graph.links(ends[0]).all(|it| it.2 != ends[1] || it.1.join.is_refuted);
        let leads_on = before[1] > before[0] + leeway && after[0] > after[1] + leeway;
        (is_new && leads_on && !stops(ends[0]) && !stops(ends[1])).then_some(Shape::Staggered)
    }
}

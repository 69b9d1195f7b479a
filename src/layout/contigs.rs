//! The contigs: the unitigs of the simplified graph, and the links that are left between them.

pub(super) mod alternates;
pub(super) mod draft;
pub(super) mod line_ends;
pub(super) mod terminal;

use rayon::prelude::*;

use super::audit::{Audit, Auditor};
use super::circles::close_circles;
use super::evidence::branches::HALF_WAY;
use super::evidence::depth::Track;
use super::evidence::{Evidence, evenly};
use super::evidence::noise::Noise;
use super::evidence::pileup::{Pileup, reads_by_path};
use super::evidence::place::{Outcome, Prior, place_reads};
use super::graph::contained::uncontained;
use super::graph::{End, Graph, Kind, Unitig};
use super::path::Path;
use super::path::coordinates::Coordinates;
use super::path::tiles::shared_out;
use super::{Branchings, ContigEnd, Link, Stretch};
use crate::machine::short_sort::ShortSort;
use crate::overlap::ends::{ReadEnd, is_amplicon};
use crate::overlap::{Geometry, ReadId, Reads, Side};
use alternates::{Candidate, Finder};
use draft::{Description, Draft, Drafts};
use line_ends::{reads_going_round, terminal_repeat};
use terminal::false_joins;

/// Reads that give a contig's usual depth.
const DEPTH_READS: usize = 15;

/// One read that does so may be a chimera.
const FEWEST_GOING_ROUND: usize = 2;

pub(super) struct Contigs {
    pub(super) paths: Vec<Path>,
    /// By path: its unitig.
    nodes: Vec<usize>,
    coordinates: Coordinates,
    descriptions: Vec<Description>,
    depths: Vec<f32>,
    links: Vec<Link>,
    branchings: Branchings,
}

impl Contigs {
    pub(super) fn new(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> Self {
        let geometry = graph.geometry;
        let (nodes, paths) = paths(graph, evidence);
        let coordinates = Coordinates::new(&paths, geometry);
        let usual =
            |path: &Path| evidence.median(evenly(path.steps.iter().map(|it| it.0), DEPTH_READS));
        let usual_depths: Vec<_> = paths.par_iter().map(usual).collect();

        let candidate = |(&node, path): (&usize, &Path)| match graph.unitig(node).kind {
            Kind::Alternate => Some(Candidate::Version),
            _ if path.is_circle() || !graph.is_alone(node) => None,
            Kind::SideBranch => Some(Candidate::SideBranch),
            Kind::Ordinary => Some(Candidate::Loose),
            Kind::Molecule => None,
        };
        let candidates: Vec<_> = nodes.iter().zip(&paths).map(candidate).collect();
        let finder = Finder {
            paths: &paths,
            coordinates: &coordinates,
            evidence,
            usual_depths: &usual_depths,
            geometry,
        };
        let describe = |(number, alternate_of): (usize, Option<_>)| {
            let (node, path) = (nodes[number], &paths[number]);
            let ends = End::both(node).map(|end| match alternate_of {
                _ if path.is_circle() => ContigEnd::Circular,
                Some(_) => ContigEnd::Bubble,
                None => why_it_ends(graph, end),
            });
            let is_whole = ends == [ContigEnd::MoleculeEnd; 2];
            let terminal_repeat =
                is_whole.then(|| terminal_repeat(number, path, &coordinates, geometry)).flatten();
            Description { ends, alternate_of, copies: copies(graph, evidence, node), terminal_repeat }
        };
        let descriptions =
            finder.alternates(&candidates).into_par_iter().enumerate().map(describe).collect();
        let links = links(graph, &nodes);
        let branchings = Branchings { crossings: graph.count_branchings(), ..graph.branchings };
        Self { paths, nodes, coordinates, descriptions, depths: usual_depths, links, branchings }
    }

    /// Warnings about lines that may not be whole molecules, although no link leads on.
    pub(super) fn doubts(&self, geometry: &Geometry) -> Vec<String> {
        let (mut doubts, mut tiled) = (Vec::new(), 0);
        for ((path, description), extent) in
            self.paths.iter().zip(&self.descriptions).zip(&self.coordinates.extents)
        {
            if !description
                .ends
                .iter()
                .all(|end| matches!(end, ContigEnd::MoleculeEnd | ContigEnd::NoCoverage))
            {
                continue;
            }
            let (first, length) = (path.steps[0].0, extent.length);
            let is_longer = 2 * length > 3 * i64::from(geometry.span(first).len());
            tiled += usize::from(is_longer && is_amplicon(first, geometry));
            let round = reads_going_round(path, geometry);
            if round >= FEWEST_GOING_ROUND && description.terminal_repeat.is_none() {
                doubts.push(format!(
                    "the line of {length} bases may be a circle that was mostly cut at one site: \
                     {round} reads run from its end into its start"
                ));
            }
        }
        if tiled > 0 && self.paths.len() > 1 {
            doubts.push(
                "tiled amplicons gave several contigs; if they are of one molecule, \
                         an amplicon or its overlaps are missing"
                    .into(),
            );
        }
        doubts
    }

    /// Places every read.
    pub(super) fn place(&self, reads: &Reads, evidence: &Evidence<'_>) -> Vec<Outcome> {
        let (outcomes, geometry) = (evidence.carried_to(&self.coordinates), evidence.geometry);
        let prior = |(&depth, description): (&f32, &Description)| Prior {
            depth,
            is_alternate: description.alternate_of.is_some(),
            is_molecule_end: description.ends.map(|end| end == ContigEnd::MoleculeEnd),
        };
        let priors: Vec<_> = self.depths.iter().zip(&self.descriptions).map(prior).collect();
        place_reads(outcomes, reads, &self.coordinates, Some(&priors), geometry)
    }

    /// Parts the unitigs in which the placed reads show molecules to end. Tells whether there was any.
    pub(super) fn part_molecules(&self, graph: &mut Graph<'_>, outcomes: &[Outcome]) -> bool {
        let found = false_joins(&self.paths, &self.coordinates, outcomes, graph.geometry);
        let is_any = !found.is_empty();
        found.into_iter().for_each(|(path, molecules)| graph.replace(self.nodes[path], molecules));
        is_any
    }

    /// Holds each contig against the reads on it.
    pub(super) fn audit(
        &self,
        outcomes: &[Outcome],
        noise: Noise,
        geometry: &Geometry,
    ) -> Vec<Audit> {
        let reads = reads_by_path(outcomes, self.paths.len());
        let pileup = |(reads, &extent): (Vec<_>, _)| Pileup::new(&reads, outcomes, extent);
        let pileups: Vec<_> =
            reads.into_par_iter().zip(&self.coordinates.extents).map(pileup).collect();
        let track = |pileup: &Pileup| {
            let mut track = Track::new(pileup.extent, &noise);
            for (_, place) in &pileup.reads {
                track.add(place.position.start, place.position.end, 1.0 / f32::from(place.contenders));
            }
            track
        };
        let mut tracks: Vec<_> = pileups.par_iter().map(track).collect();
        let mut alternates = vec![Vec::new(); self.paths.len()];
        for (alternate, description) in self.descriptions.iter().enumerate() {
            if let Some(Stretch { contig, start, end, .. }) = description.alternate_of {
                let depth = tracks[alternate].mean();
                tracks[contig].add(start as i64, end as i64, depth);
 alternates[contig].push(start as i64..end as i64);
            }
        }
        let audit = |(number, pileup): (usize, &Pileup)| {
            let (steps, depths) = (&self.coordinates.positions[number][..], &tracks[number].windows()[..]);
            let is_amplicon = is_amplicon(self.paths[number].steps[0].0, geometry);
            let audit = Auditor { pileup, steps, alternates: &alternates[number], depths, noise, geometry }.audit(is_amplicon);
            match self.descriptions[number].alternate_of {
                None => audit,
                Some(_) => Audit { weakest_join: audit.weakest_join, ..Audit::default() },
            }
        };
        pileups.par_iter().enumerate().map(audit).collect()
    }

    pub(super) fn drafts(
        self,
        outcomes: Vec<Outcome>,
        audits: Vec<Audit>,
        reads: &Reads,
        geometry: &Geometry,
    ) -> Drafts {
        let is_on = |read: ReadId, path| {
            outcomes[read.index()].is_ok_and(|place| place.position.path == path)
        };
        let draft = |(number, ((path, description), audit)): (usize, ((&Path, _), _))| Draft {
            audit,
            extent: self.coordinates.extents[number],
            backbone: path.steps.iter().map(|step| step.0).collect(),
            tiles: shared_out(path.tiles(geometry), reads, geometry, |read| is_on(read, number)),
            description,
        };
        let drafts = self
            .paths
            .par_iter()
            .zip(self.descriptions)
            .zip(audits)
            .enumerate()
            .map(draft)
            .collect();
        Drafts { drafts, links: self.links, branchings: self.branchings, outcomes }
    }
}

/// The unitigs that become contigs, with their paths.
fn paths(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> (Vec<usize>, Vec<Path>) {
    let geometry = graph.geometry;
    let fewest = geometry.thresholds.min_reads().max(3) as f32;
    for node in graph.nodes() {
        if matches!(graph.unitig(node).kind, Kind::SideBranch | Kind::Alternate) && evidence.of_branch(graph, node) < fewest {
            graph.remove(node);
        } else if graph.is_alone(node) && is_junk(graph, node) {
            graph.remove(node);
        }
    }
    doubt_closings(graph);
    graph.fill_gaps();
    let nodes = graph.nodes();
    let mut paths: Vec<_> = nodes.iter().map(|&node| graph.take_path(node)).collect();
    // The ends of a line that goes round a small circle twice meet at several distances.
    let keeps_to_itself =
        |node| End::both(node).iter().all(|&end| graph.neighbours(end).all(|far| far.node == node));
    let is_apart: Vec<_> = nodes
        .iter()
        .map(|&node| graph.unitig(node).kind != Kind::Molecule && keeps_to_itself(node))
        .collect();
    close_circles(&mut paths, geometry, |path| is_apart[path]);
    for (&node, path) in nodes.iter().zip(&paths).filter(|(_, path)| path.is_circle()) {
        graph.close(node, path);
    }
    let mut kept = uncontained(&paths, geometry, |path| is_apart[path]);
    tandem_units(&paths, geometry).into_iter().for_each(|unit| kept[unit] &= !is_apart[unit]);
    let mut contigs = (Vec::new(), Vec::new());
    for ((node, path), is_kept) in nodes.into_iter().zip(paths).zip(kept) {
        if is_kept { contigs.extend([(node, path)]) } else { drop(graph.remove(node)) }
    }
    contigs
}

/// Whether most alignments of a unitig's reads are all but empty.
fn is_junk(graph: &Graph<'_>, node: usize) -> bool {
    let reads = evenly(graph.reads(End::both(node)[0]), DEPTH_READS);
    let overlaps = reads.flat_map(|read| graph.geometry.index.of(read));
    overlaps.map(|it| if graph.geometry.identity.accuracy.is_empty(&it) { 1 } else { -9 }).sum::<i64>() > 0
}

/// A link within a repeat closes no circle while a line ends in that repeat too: the stretch may
/// as well lie between two copies on that line's molecule.
fn doubt_closings(graph: &mut Graph<'_>) {
    const END_READS: usize = 3;
    let closing = |end: End| graph.only_way(end).filter(|(_, far)| far.node == end.node);
    let ends = || graph.nodes().into_iter().flat_map(End::both);
    let is_open = |&end: &End| {
        let Unitig { kind, path, .. } = graph.unitig(end.node);
        *kind == Kind::Ordinary && path.is_substantial() && closing(end).is_none()
    };
    let mut open: Vec<_> =
        ends().filter(is_open).flat_map(|end| graph.reads(end).take(END_READS)).collect();
    open.sort_unstable();
    let is_doubtful = |&end: &End| {
        let mut others = graph
            .geometry
            .index
            .between(graph.outermost(end), |read| open.binary_search(&read).is_ok());
        closing(end).is_some_and(|(link, _)| !link.join.anchored) && others.next().is_some()
    };
    let doubtful: Vec<_> = ends().filter(is_doubtful).collect();
    doubtful.into_iter().for_each(|end| graph.doubt(end));
}

/// The circles that the end of a line goes all the way round. Each is the unit of a tandem repeat
/// that stopped the line, and no molecule of its own.
fn tandem_units(paths: &[Path], geometry: &Geometry) -> Vec<usize> {
    if paths.iter().all(Path::is_circle) || !paths.iter().any(Path::is_circle) {
        return Vec::new();
    }
    let coordinates = Coordinates::new(paths, geometry);
    let lines = paths.iter().filter(|path| !path.is_circle() && path.is_substantial());
    let ends = lines.flat_map(|path| [path.steps[0].0, path.steps[path.steps.len() - 1].0]);
    let unit = |overlap: crate::overlap::Overlap| {
        let (path, _) = coordinates.address(overlap.b)?;
        let extent = coordinates.extents[path];
        (extent.circular
            && 4 * i64::from(overlap.len()) >= 3 * extent.length
            && !geometry.is_outmatched(&overlap))
        .then_some(path)
    };
    ends.flat_map(|read| geometry.index.of(read)).filter_map(unit).collect()
}

fn why_it_ends(graph: &Graph<'_>, end: End) -> ContigEnd {
    let (read, side) = graph.read_end(end);
    let reads = ReadEnd::of(read, side, graph.geometry);
    if reads.is_turn() {
        ContigEnd::Hairpin
    } else if reads.is_stop() {
        ContigEnd::MoleculeEnd
    } else if graph.degree(end) > 0 || graph.geometry.ends_in_repeat(read, side) {
        ContigEnd::Repeat
    } else {
        ContigEnd::NoCoverage
    }
}

/// A unitig's depth over that of its neighbours that are no repeats like itself.
fn copies(graph: &Graph<'_>, evidence: &Evidence<'_>, node: usize) -> u32 {
    let neighbours = End::both(node).into_iter().flat_map(|end| graph.neighbours(end));
    let neighbours = neighbours.filter(|far| far.node != node);
    let neighbours: Vec<_> = neighbours.map(|far| evidence.of_start(graph, far)).collect();
    if neighbours.is_empty() {
        return 1;
    }
    let own = evidence.median(evenly(graph.reads(End::both(node)[0]), DEPTH_READS));
    let single: Vec<_> = neighbours.into_iter().filter(|&depth| depth <= HALF_WAY * own).collect();
    let copies = own * single.len() as f32 / single.iter().sum::<f32>().max(1.0);
    (copies.round() as u32).max(1)
}

/// GFA has one link for a pair of ends, so the most trusted stands for the others.
fn links(graph: &Graph<'_>, nodes: &[usize]) -> Vec<Link> {
    let mut all: Vec<_> = graph.open_links().collect();
    all.short_sort_by_key(|link| std::cmp::Reverse((link.join.anchored, link.join.weakest)));
    let mut links = Vec::new();
    for link in all {
        let (from, to) = (link.ends[0].min(link.ends[1]), link.ends[0].max(link.ends[1]));
        let shorter = graph.unitig(from.node).length.min(graph.unitig(to.node).length);
        if let (Ok(one), Ok(other)) =
            (nodes.binary_search(&from.node), nodes.binary_search(&to.node))
        {
            links.push(Link {
                from: (one, from.side.outward()),
                to: (other, Side::opposite(to.side).outward()),
                overlap: link.shared.min(shorter - 1).max(0) as u64,
            });
        }
    }
    links.short_sort_by_key(|link| (link.from, link.to));
    links.dedup_by_key(|link| (link.from, link.to));
    links
}

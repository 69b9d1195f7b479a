//! The contigs: the unitigs of the simplified graph, the reads on them, and the links that are left.

mod alternates;
pub(super) mod draft;
mod ends;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::audit::{self, Audit, Subject};
use super::evidence::depth::Depth;
use super::evidence::pileup::Pileup;
use super::evidence::place::{Outcome, Place, Prior, place_reads};
use super::evidence::{Evidence, READS, beside, evenly};
use super::graph::contained::uncontained;
use super::graph::{End, Graph, Kind};
use super::path::Path;
use super::path::coordinates::Coordinates;
use super::path::position::{Extent, Position};
use super::path::tiles::shared_out;
use super::{Branchings, ContigEnd, Link, circles};
use crate::machine::bit_set::BitSet;
use crate::machine::short_sort::ShortSort;
use crate::overlap::{Geometry, ReadId, Side};
use alternates::Finder;
use draft::{Description, Draft, Drafts};
use ends::echoes::{reads_going_round, terminal_repeat};

pub(super) struct Contigs {
    pub(super) paths: Vec<Path>,
    /// By path: its unitig.
    nodes: Vec<usize>,
    coordinates: Coordinates,
    descriptions: Vec<Description>,
    /// By read.
    outcomes: Vec<Outcome>,
    pileups: Vec<Pileup>,
    audits: Vec<Audit>,
}

impl Contigs {
    /// Makes contigs of the unitigs, places every read on them, and holds them against those reads.
    /// Reads far from where the graph has changed stay as they were on the `earlier` contigs.
    pub(super) fn new(
        graph: &mut Graph<'_>,
        evidence: &Evidence<'_>,
        earlier: Option<Self>,
    ) -> Self {
        let geometry = graph.geometry;
        // Pileups take the most memory, and are made anew.
        let earlier = earlier.map(|it| Self { pileups: Vec::new(), ..it });
        let (nodes, paths) = paths(graph, evidence);
        let coordinates = Coordinates::new(&paths, geometry);
        let kind = |node| {
            if graph.connectors.contains(node) { Kind::Alternate } else { graph.unitig(*node).kind }
        };
        let kinds: Vec<_> = nodes.iter().map(kind).collect();
        let alternates =
            Finder { paths: &paths, coordinates: &coordinates, geometry }.alternates(&kinds);
        let describe = |(number, alternate_of): (usize, Option<_>)| {
            let (node, path) = (nodes[number], &paths[number]);
            let ends = End::both(node).map(|end| match alternate_of {
                _ if path.is_circle() => ContigEnd::Circular,
                Some(_) => ContigEnd::Bubble,
                None => ends::call(graph, end),
            });
            let is_whole = ends == [ContigEnd::MoleculeEnd; 2];
            let terminal_repeat =
                is_whole.then(|| terminal_repeat(number, path, &coordinates, geometry)).flatten();
            let depth = evidence.of_all(graph, node);
            let copies = if is_whole { 1 } else { copies(graph, evidence, node, depth) };
            Description { ends, alternate_of, copies, terminal_repeat, depth: depth.mean }
        };
        let descriptions: Vec<_> = alternates.into_par_iter().enumerate().map(describe).collect();

        let prior = |description: &Description| Prior {
            depth: description.depth as f32,
            is_alternate: description.alternate_of.is_some(),
            is_repeat: description.copies > 1,
            ends: description.ends,
        };
        let priors: Vec<_> = descriptions.iter().map(prior).collect();
        let known = match earlier {
            Some(earlier) => earlier.carried_to(&paths, &descriptions, &coordinates, geometry),
            None => evidence.carried_to(&coordinates),
        };
        let outcomes = place_reads(known, &coordinates, Some(&priors), geometry);
        let pileups = Pileup::by_path(&outcomes, &coordinates.extents);

        let subject = |(number, description): (usize, &Description)| {
            let path = &paths[number];
            let is_stop = |end| matches!(end, ContigEnd::MoleculeEnd | ContigEnd::NoCoverage);
            let is_plain =
                description.ends.into_iter().all(is_stop) && description.terminal_repeat.is_none();
            Subject {
                path,
                alternate_of: description.alternate_of,
                going_round: if is_plain { reads_going_round(path, geometry) } else { 0 },
                is_read_whole: kinds[number] == Kind::Molecule && path.is_circle(),
            }
        };
        let subjects: Vec<_> = descriptions.par_iter().enumerate().map(subject).collect();
        let audits = audit::audit(&subjects, &pileups, &coordinates, &graph.duplicates, evidence);
        Self { paths, nodes, coordinates, descriptions, outcomes, pileups, audits }
    }

    /// Each read's outcome on `later` paths, unless it lies beside a read whose role has changed.
    fn carried_to(
        self,
        paths: &[Path],
        descriptions: &[Description],
        later: &Coordinates,
        geometry: &Geometry,
    ) -> Vec<Option<Outcome>> {
        let sides = [
            (&self.paths[..], &self.descriptions[..], &self.coordinates),
            (paths, descriptions, later),
        ];
        let has_changed = |&read: &ReadId| {
            let [before, now] = sides.map(|(paths, descriptions, coordinates)| {
                let (path, _) = coordinates.address(read)?;
                let is_end = paths[path].ends().any(|it| it == read);
                Some((is_end, descriptions[path].alternate_of.is_some()))
            });
            before != now
        };
        let steps = self.paths.iter().chain(paths).flat_map(|it| &it.steps).map(|step| step.0);
        let beside = beside(steps.clone().filter(has_changed), geometry);
        let stale = BitSet::new(self.outcomes.len(), beside.chain(steps));
        let same =
            |path: &Path| Some(later.address(path.steps[0].0)?.0).filter(|&it| paths[it] == *path);
        let same: Vec<_> = self.paths.iter().map(same).collect();
        let carried = |(outcome, read): (Outcome, u32)| {
            let Ok(place) = (!stale.contains(read)).then_some(outcome)? else {
                return Some(outcome);
            };
            let at = place.position;
            let position = match same[at.path] {
                Some(path) => Position { path, ..at },
                None => self.coordinates.carry(&self.paths[at.path], &at, later, geometry)?,
            };
            Some(Ok(Place { position, ..place }))
        };
        self.outcomes.into_iter().zip(0..).map(carried).collect()
    }

    /// Parts the unitigs in which the placed reads show molecules to end. Tells whether there was any.
    pub(super) fn part_molecules(&self, graph: &mut Graph<'_>) -> bool {
        let found =
            ends::inner::false_joins(&self.paths, &self.coordinates, &self.pileups, graph.geometry);
        let is_any = !found.is_empty();
        found.into_iter().for_each(|(path, molecules)| graph.replace(self.nodes[path], molecules));
        is_any
    }

    /// Cuts the joins that the audit found the reads to contradict. Tells whether there was any.
    pub(super) fn cut_false_joins(&self, graph: &mut Graph<'_>) -> bool {
        let cuts = self.nodes.iter().zip(&self.audits).filter(|(_, it)| !it.false_joins.is_empty());
        cuts.map(|(&node, audit)| graph.split(node, &audit.false_joins)).count() > 0
    }

    /// Makes alternates of the graph's connectors. Tells whether there was any. It comes last, since
    /// the joins of an alternate are held to less.
    pub(super) fn set_connectors_aside(&self, graph: &mut Graph<'_>) -> bool {
        graph.connectors = graph.find_connectors();
        !graph.connectors.is_empty()
    }

    /// The reads that spell the contigs at each finding.
    pub(super) fn reads_in_doubt(&self) -> impl Iterator<Item = Vec<ReadId>> {
        let contigs = self.paths.iter().zip(&self.coordinates.positions).zip(&self.audits);
        contigs.flat_map(|((path, positions), audit)| {
            audit.findings.iter().map(move |finding| {
                let (start, end) = (finding.start as i64, finding.end as i64);
                let steps = path
                    .steps
                    .iter()
                    .zip(positions)
                    .filter(|(_, at)| at.start < end && start < at.end);
                steps.map(|(step, _)| step.0).collect()
            })
        })
    }

    pub(super) fn into_drafts(self, graph: &Graph<'_>) -> Drafts {
        let Self { paths, nodes, coordinates, descriptions, outcomes, audits, .. } = self;
        let geometry = graph.geometry;
        let is_on = |read: ReadId, path| {
            outcomes[read.index()].is_ok_and(|place| place.position.path == path)
        };
        let draft = |(number, ((path, description), audit)): (usize, ((&Path, _), _))| Draft {
            extent: coordinates.extents[number],
            backbone: path.steps.iter().map(|step| step.0).collect(),
            tiles: shared_out(path.tiles(geometry), geometry, |read| is_on(read, number)),
            description,
            audit,
        };
        let drafts =
            paths.par_iter().zip(descriptions).zip(audits).enumerate().map(draft).collect();
        let branchings = Branchings { crossings: graph.count_branchings(), ..graph.branchings };
        Drafts {
            drafts,
            links: links(graph, &nodes, &paths, &coordinates.extents),
            branchings,
            outcomes,
        }
    }
}

/// The unitigs that become contigs, with their paths. Those that add nothing to them are dropped.
fn paths(graph: &mut Graph<'_>, evidence: &Evidence<'_>) -> (Vec<usize>, Vec<Path>) {
    let geometry = graph.geometry;
    let fewest = geometry.thresholds.min_reads().max(3) as f64;
    for node in graph.nodes() {
        let is_thin =
            graph.unitig(node).kind.is_aside() && evidence.of_branch(graph, node).mean < fewest;
        let linked =
            || End::both(node).into_iter().flat_map(|end| graph.neighbours(end).chain([end]));
        if is_thin || linked().all(|end| is_junk(graph.reads(end), geometry)) {
            graph.remove(node);
        }
    }
    circles::close(graph);
    graph.nodes().into_iter().for_each(|node| keep_longest_read(graph, node));
    let nodes = graph.nodes();
    let paths: Vec<_> = nodes.iter().map(|&node| graph.take_path(node)).collect();
    let kind = |path: usize| graph.unitig(nodes[path]).kind;
    let is_suspect = |path| kind(path) != Kind::Molecule && graph.keeps_to_itself(nodes[path]);
    let kept = uncontained(&paths, geometry, is_suspect, |path| kind(path) == Kind::Alternate);
    let mut contigs = (Vec::new(), Vec::new());
    for ((node, path), is_kept) in nodes.into_iter().zip(paths).zip(kept) {
        if is_kept { contigs.extend([(node, path)]) } else { drop(graph.remove(node)) }
    }
    for (path, clips) in contigs.1.iter_mut().zip(surplus(graph, &contigs.0, evidence)) {
        path.clips = clips;
    }
    contigs
}

/// Leaves only its longest read of a line that is far shorter than that. It has passed into a read
/// with a deletion, as defective genomes of viruses have.
fn keep_longest_read(graph: &mut Graph<'_>, node: usize) {
    let [start, end] = End::both(node);
    let lengths = graph.reads(start).map(|read| i64::from(graph.geometry.span(read).len()));
    if let Some((longest, step)) = lengths.zip(0..).max()
        && 4 * graph.unitig(node).length < 3 * longest
        && graph.degree(start) + graph.degree(end) == 0
    {
        [end, start].into_iter().for_each(|end| graph.shorten(end, step));
    }
}

/// The bases to leave off each end of some unitigs. A flank's last read is the one that reaches
/// farthest into a repeat. What a link shares beyond a usual read's length would be there twice for
/// nothing, and so would all that a unitig shares with its own start. The longer unitig gives way.
fn surplus(graph: &Graph<'_>, nodes: &[usize], evidence: &Evidence<'_>) -> Vec<[i64; 2]> {
    let leeway = graph.geometry.thresholds.leeway();
    let mut longest_first = nodes.to_vec();
    longest_first.short_sort_by_key(|&node| std::cmp::Reverse(graph.unitig(node).length));
    let mut clips = BTreeMap::new();
    for end in longest_first.into_iter().flat_map(End::both) {
        let (mut wanted, mut most) = (0, graph.unitig(end.node).length / 3);
        for (_, link, far) in graph.links(end).filter(|_| graph.only_way(end).is_none()) {
            let shared = link.shared - clips.get(&far).unwrap_or(&0);
            let kept = if far == end.other() { leeway } else { evidence.noise.read_length as i64 };
            // A connector's bases are in the primary contigs only here.
            let is_needed = far == end || graph.connectors.contains(&far.node);
            wanted = wanted.max(shared - kept);
            most = most.min(if is_needed { 0 } else { shared - leeway });
        }
        clips.insert(end, wanted.min(most).max(0));
    }
    nodes.iter().map(|&node| End::both(node).map(|end| clips[&end])).collect()
}

/// Whether nine in ten alignments of some reads are all but empty.
fn is_junk(reads: impl ExactSizeIterator<Item = ReadId>, geometry: &Geometry) -> bool {
    let reads: Vec<_> = evenly(reads, READS).collect();
    let all: usize = reads.iter().map(|&read| geometry.index.partners(read).count()).sum();
    let overlaps = reads.into_iter().flat_map(|read| geometry.index.of(read));
    let mut sound = overlaps.filter(|it| !geometry.identity.accuracy.is_empty(it));
    all > 0 && sound.nth((all - 1) / 10).is_none()
}

/// A unitig's `own` depth over that of its neighbours that are no repeats like itself.
fn copies(graph: &Graph<'_>, evidence: &Evidence<'_>, node: usize, own: Depth) -> u32 {
    let neighbours = End::both(node).into_iter().flat_map(|end| graph.neighbours(end));
    let neighbours =
        neighbours.filter(|far| far.node != node).map(|far| evidence.of_start(graph, far));
    let single: Vec<_> = neighbours.filter(|&it| own.is_twice(it)).map(|it| it.mean).collect();
    let copies = own.mean * single.len() as f64 / single.iter().sum::<f64>().max(1.0);
    (copies.round() as u32).max(1)
}

/// GFA has one link for a pair of ends, so the most trusted stands for the others.
fn links(graph: &Graph<'_>, nodes: &[usize], paths: &[Path], extents: &[Extent]) -> Vec<Link> {
    let mut all: Vec<_> = graph.open_links().collect();
    all.short_sort_by_key(|link| {
        std::cmp::Reverse((link.join.support.anchored, link.join.support.bases))
    });
    let mut links = Vec::new();
    for link in all {
        let (from, to) = (link.ends[0].min(link.ends[1]), link.ends[0].max(link.ends[1]));
        if let (Ok(one), Ok(other)) =
            (nodes.binary_search(&from.node), nodes.binary_search(&to.node))
        {
            let clips = paths[one].clips[from.side as usize] + paths[other].clips[to.side as usize];
            let shorter = extents[one].length.min(extents[other].length);
            links.push(Link {
                from: (one, from.side.outward()),
                to: (other, Side::opposite(to.side).outward()),
                overlap: (link.shared - clips).min(shorter - 1).max(0) as u64,
            });
        }
    }
    links.short_sort_by_key(|link| (link.from, link.to));
    links.dedup_by_key(|link| (link.from, link.to));
    links
}

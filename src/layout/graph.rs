//! The assembly graph. A node is a unitig: a path of reads that does not branch.
//!
//! The order's paths are cut where other joins meet them. Each step of the simplification then cuts
//! links, and [`Graph::merge`] joins the unitigs that this leaves without a branching between them.

mod branches;
mod bridges;
pub(crate) mod build;
pub(crate) mod contained;
mod gaps;
pub(crate) mod join;
mod merge;
mod undecided;

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::Branchings;
use super::path::{END_READS, Path, SHORT};
use crate::overlap::piles::reads_stop_at;
use crate::overlap::{Geometry, Overlap, ReadId, Side};
use join::Join;

/// One end of a unitig: `Left` is its start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct End {
    pub(crate) node: usize,
    pub(crate) side: Side,
}

impl End {
    pub(crate) fn both(node: usize) -> [Self; 2] {
        Side::BOTH.map(|side| Self { node, side })
    }

    pub(crate) fn other(self) -> Self {
        Self { side: self.side.opposite(), ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Ordinary,
    /// It was cut off as a tip or as a bubble's other branch.
    SideBranch,
    /// It is another version of a stretch of another unitig.
    Alternate,
    /// Its reads show it to be a whole molecule, whatever it resembles.
    Molecule,
}

impl Kind {
    /// Whether the genome goes on without it.
    pub(crate) fn is_aside(self) -> bool {
        matches!(self, Self::SideBranch | Self::Alternate)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Unitig {
    /// Always a line. A circle has a link from its end to its start.
    pub(crate) path: Path,
    /// In bases.
    pub(crate) length: i64,
    pub(crate) kind: Kind,
    /// The links at each end.
    links: [Vec<usize>; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    /// The join runs from the first to the second.
    pub(crate) ends: [End; 2],
    pub(crate) join: Join,
    /// The bases that the two unitigs share; negative across a gap.
    pub(crate) shared: i64,
}

impl Link {
    /// The join, as it runs away from one of the ends.
    pub(crate) fn leaving(&self, end: End) -> Join {
        if self.ends[0] == end { self.join.clone() } else { self.join.reversed() }
    }
}

pub(crate) struct Graph<'a> {
    pub(crate) geometry: &'a Geometry,
    /// Numbers are never used again, so what is gone leaves `None`.
    nodes: Vec<Option<Unitig>>,
    links: Vec<Option<Link>>,
    /// Those met so far.
    pub(crate) branchings: Branchings,
    /// The first and last alignment of each pair of unitigs that may be two versions of one place.
    pub(crate) duplicates: Vec<[Overlap; 2]>,
    /// The unitigs that keep their links, but add no bases to the genome.
    pub(crate) connectors: HashSet<usize>,
    /// The ways through repeats at which molecules recombine. They are no links while junctions are
    /// decided, as all of them are true.
    passages: Vec<Join>,
}

impl<'a> Graph<'a> {
    /// Adds a line without links, and returns its number.
    pub(crate) fn add(&mut self, path: Path) -> usize {
        let (length, links) = (path.length(self.geometry), Default::default());
        self.nodes.push(Some(Unitig { path, length, kind: Kind::Ordinary, links }));
        self.nodes.len() - 1
    }

    pub(crate) fn link(&mut self, ends: [End; 2], join: Join) {
        let number = self.links.len();
        self.links.push(Some(Link { ends, shared: join.shared(self.geometry), join }));
        self.attach(ends[0], number);
        if ends[1] != ends[0] {
            self.attach(ends[1], number);
        }
    }

    fn attach(&mut self, end: End, link: usize) {
        if let Some(unitig) = &mut self.nodes[end.node] {
            unitig.links[end.side as usize].push(link);
        }
    }

    pub(crate) fn cut(&mut self, link: usize) -> Option<Link> {
        let cut = self.links[link].take()?;
        for end in cut.ends {
            if let Some(unitig) = &mut self.nodes[end.node] {
                unitig.links[end.side as usize].retain(|&other| other != link);
            }
        }
        Some(cut)
    }

    /// Takes a unitig out, and its links with it.
    pub(crate) fn remove(&mut self, node: usize) -> Option<Unitig> {
        let unitig = self.nodes[node].take()?;
        unitig.links.iter().flatten().for_each(|&link| drop(self.cut(link)));
        Some(unitig)
    }

    /// Cuts a unitig off as a side branch.
    pub(crate) fn detach(&mut self, node: usize) {
        let detached =
            |unitig| Unitig { kind: Kind::SideBranch, links: Default::default(), ..unitig };
        self.nodes[node] = self.remove(node).map(detached);
    }

    /// Makes a side branch an ordinary unitig again, without its links.
    pub(crate) fn reinstate(&mut self, node: usize) {
        self.nodes[node].iter_mut().for_each(|unitig| unitig.kind = Kind::Ordinary);
    }

    /// Makes a unitig an alternate. It keeps no link, unless one closes it as a circle.
    pub(crate) fn set_aside(&mut self, node: usize) {
        if !self.take_path(node).is_circle() {
            self.detach(node);
        }
        self.nodes[node].iter_mut().for_each(|unitig| unitig.kind = Kind::Alternate);
    }

    /// Makes a `step` the last at one end, which loses its links. What lay beyond is an alternate.
    pub(crate) fn shorten(&mut self, end: End, step: usize) {
        let links: Vec<_> = self.links(end).map(|it| it.0).collect();
        links.into_iter().for_each(|link| drop(self.cut(link)));
        let path = &self.unitig(end.node).path;
        let (kept, beyond) = match end.side {
            Side::Left => (step..path.steps.len(), 0..step),
            Side::Right => (0..step + 1, step + 1..path.steps.len()),
        };
        let kept = path.part(kept.start..=kept.end - 1);
        if !beyond.is_empty() {
            let alternate = self.add(path.part(beyond.start..=beyond.end - 1));
            self.set_aside(alternate);
        }
        if let Some(unitig) = &mut self.nodes[end.node] {
            (unitig.length, unitig.path) = (kept.length(self.geometry), kept);
        }
    }

    /// Puts the molecules that a unitig had run together in its place.
    pub(crate) fn replace(&mut self, node: usize, molecules: Vec<Path>) {
        let mut ends = Vec::new();
        for path in molecules {
            let added = self.add(path);
            self.nodes[added].iter_mut().for_each(|unitig| unitig.kind = Kind::Molecule);
            ends.extend(End::both(added));
        }
        for end in End::both(node) {
            let new = ends.iter().copied().find(|&new| self.read_end(new) == self.read_end(end));
            let links: Vec<_> =
                self.links(end).map(|(_, link, far)| (link.leaving(end), far)).collect();
            for ((join, far), new) in
                links.into_iter().filter(|it| it.1.node != node).zip(new.into_iter().cycle())
            {
                self.link([new, far], join);
            }
        }
        self.remove(node);
    }

    /// Makes a unitig this circle, with no link but the one that closes it.
    pub(crate) fn close(&mut self, node: usize, circle: &Path) {
        let last = circle.steps.len() - 1;
        let (path, links) = (circle.part(0..=last), Default::default());
        self.nodes[node] = self.remove(node).map(|it| Unitig { path, links, ..it });
        let join = Join::of_step(circle.links[last], circle.steps[last].1, self.geometry);
        let [start, end] = End::both(node);
        self.link([end, start], join.anchored());
    }

    /// Whether a unitig has no link with another.
    pub(crate) fn keeps_to_itself(&self, node: usize) -> bool {
        End::both(node).iter().all(|&end| self.neighbours(end).all(|far| far.node == node))
    }

    /// The bases of a unitig that lie in none of its links.
    pub(crate) fn unshared(&self, node: usize) -> i64 {
        let shared = |end| self.links(end).map(|it| it.1.shared).max().unwrap_or(0);
        self.unitig(node).length - End::both(node).into_iter().map(shared).sum::<i64>()
    }

    pub(crate) fn is_short(&self, node: usize) -> bool {
        self.unitig(node).path.steps.len() <= SHORT
    }

    /// A unitig's path, closed if its end leads only to its start.
    pub(crate) fn take_path(&self, node: usize) -> Path {
        let [start, end] = End::both(node);
        self.closed_by(node, self.only_way(end).filter(|&(_, far)| far == start).map(|it| it.0))
    }

    /// A unitig's path, closed if there is a `link` from its end to its start.
    pub(crate) fn closed_by(&self, node: usize, link: Option<&Link>) -> Path {
        let (end, mut path) = (End::both(node)[1], self.unitig(node).path.clone());
        if let Some(link) = link {
            link.leaving(end).overlaps.into_iter().for_each(|overlap| path.push(overlap));
            path.close();
        }
        path
    }

    /// The numbers of all unitigs.
    pub(crate) fn nodes(&self) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].is_some()).collect()
    }

    pub(crate) fn has(&self, node: usize) -> bool {
        self.nodes[node].is_some()
    }

    /// The unitig of a number that is in use.
    pub(crate) fn unitig(&self, node: usize) -> &Unitig {
        self.nodes[node].as_ref().expect("links lead only to unitigs that are there")
    }

    pub(crate) fn link_at(&self, number: usize) -> Option<&Link> {
        self.links[number].as_ref()
    }

    pub(crate) fn all_links(&self) -> impl Iterator<Item = (usize, &Link)> {
        self.links.iter().enumerate().filter_map(|(number, link)| Some((number, link.as_ref()?)))
    }

    /// The number of each link at an end, the link, and the end that it leads to.
    pub(crate) fn links(&self, end: End) -> impl Iterator<Item = (usize, &Link, End)> + Clone {
        self.unitig(end.node).links[end.side as usize].iter().filter_map(move |&number| {
            let link = self.links[number].as_ref()?;
            Some((number, link, link.ends[usize::from(link.ends[0] == end)]))
        })
    }

    pub(crate) fn neighbours(&self, end: End) -> impl Iterator<Item = End> + Clone {
        self.links(end).map(|(.., far)| far)
    }

    /// The ends by which walks from an `exit` enter unitigs, if they keep to the `allowed` ones.
    pub(crate) fn entries_from(&self, exit: End, allowed: impl Fn(usize) -> bool) -> BTreeSet<End> {
        let (mut entries, mut exits) = (BTreeSet::new(), vec![exit]);
        while let Some(exit) = exits.pop() {
            let new = self.neighbours(exit).filter(|&far| allowed(far.node) && entries.insert(far));
            exits.extend(new.map(End::other));
        }
        entries
    }

    pub(crate) fn degree(&self, end: End) -> usize {
        self.unitig(end.node).links[end.side as usize].len()
    }

    /// Whether another link at this end is clearly better than `link`.
    pub(crate) fn is_beaten(&self, link: &Link, end: End) -> bool {
        self.links(end)
            .any(|(_, rival, _)| rival.join.support.beats(link.join.support, self.geometry))
    }

    /// Whether it is beaten by a link that will stay, as nothing beats that one.
    pub(crate) fn is_beaten_for_good(&self, link: &Link, end: End) -> bool {
        self.links(end).any(|(_, rival, far)| {
            rival.join.support.beats(link.join.support, self.geometry)
                && !self.is_beaten(rival, far)
        })
    }

    /// The ends that this one leads to by links that no other one here beats.
    pub(crate) fn sound_neighbours(&self, end: End) -> impl Iterator<Item = End> + Clone {
        self.links(end).filter(move |(_, link, _)| !self.is_beaten(link, end)).map(|(.., far)| far)
    }

    /// Whether the molecule ends here, or its reads were cut here.
    pub(crate) fn reads_stop_at(&self, end: End) -> bool {
        let (read, side) = self.read_end(end);
        self.geometry.is_cut((read, side)) || reads_stop_at(read, side, self.geometry)
    }

    /// A unitig's reads, from one end inwards.
    pub(crate) fn reads(&self, end: End) -> impl ExactSizeIterator<Item = ReadId> + Clone {
        let steps = &self.unitig(end.node).path.steps;
        let step = move |n| if end.side == Side::Left { n } else { steps.len() - 1 - n };
        (0..steps.len()).map(move |n| steps[step(n)].0)
    }

    /// The reads at an end that may reach into a repeat there.
    pub(crate) fn last_reads(&self, end: End) -> impl Iterator<Item = ReadId> + Clone {
        self.reads(end).take(END_READS)
    }

    /// A few reads of a unitig, and of each that is linked with it or its neighbours at `end`.
    pub(crate) fn reads_near(&self, end: End) -> impl Iterator<Item = ReadId> {
        let near = self.neighbours(end).flat_map(|far| self.neighbours(far).chain([far]));
        near.chain([end]).flat_map(|far| super::evidence::evenly(self.reads(far), END_READS))
    }

    /// The last read at an end, and which end of that read it is.
    pub(crate) fn read_end(&self, end: End) -> (ReadId, Side) {
        let steps = &self.unitig(end.node).path.steps;
        let (read, strand) = steps[if end.side == Side::Left { 0 } else { steps.len() - 1 }];
        (read, end.side.across(strand))
    }

    pub(crate) fn outermost(&self, end: End) -> ReadId {
        self.read_end(end).0
    }
}

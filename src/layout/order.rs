//! Ordering the matrix: order, look for folds, cut their hinges, and order again.

mod amplicons;
mod cover;
mod hinges;
pub(crate) mod matrix;

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{Bfs, Walker};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::Options;
use super::options::{Control, Threshold};
use super::path::Path;
use crate::overlap::ReadId;
use crate::seriation::{Component, Seriation, Shape, Similarity, estimate_delta, seriate};
use crate::{Progress, Result, Silent, random};
use cover::{Edge, cover};
use hinges::hinges;
use matrix::{Dovetail, Entry, Matrix, one_per_pair};

/// How often a component is ordered at most. The first cut parts the places that repeats tie
/// together, and the second what those had hidden. A fold that is left still gives sound paths.
const ROUNDS: usize = 3;

/// Reads that were ordered together.
pub(crate) struct Piece {
    pub(crate) reads: Vec<ReadId>,
    pub(crate) shape: Shape,
    pub(crate) delta: usize,
    pub(crate) loss_by_round: Vec<f64>,
}

impl Piece {
    fn new(component: Component, reads: &[ReadId]) -> Self {
        let Component { items, shape, delta, loss_by_round, .. } = component;
        Self { reads: items.iter().map(|&item| reads[item]).collect(), shape, delta, loss_by_round }
    }
}

/// Where a read stands in an [`Order`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rank {
    pub(crate) piece: u32,
    pub(crate) rank: u32,
}

/// The seriation's order of some of the reads.
#[derive(Default)]
pub(crate) struct Order {
    pub(crate) pieces: Vec<Piece>,
    /// They cover the reads, and each runs with the order.
    pub(crate) paths: Vec<Path>,
    /// The entries that reach the threshold.
    pub(crate) matrix: Vec<Entry>,
    pub(crate) threshold: f64,
    pub(crate) warnings: Vec<String>,
    /// By read.
    ranks: Vec<Option<Rank>>,
}

impl Order {
    /// Orders the backbone, until no order is folded.
    pub(crate) fn new(matrix: &Matrix, options: &Options, progress: &dyn Progress) -> Result<Self> {
        let dovetails = match options.threshold {
            Threshold::Auto => &matrix.foremost(),
            _ => &matrix.dovetails,
        };
        let items = numbering(&matrix.reads);
        Self::best(options.threshold, options, |threshold| {
            let kept = dovetails.iter().filter(|dovetail| f64::from(dovetail.shared) >= threshold);
            let edge = |&dovetail: &Dovetail| Edge {
                ranks: dovetail.ends().map(|(read, _)| items[read.index()]),
                dovetail,
            };
            let edges: Vec<_> = kept.clone().map(edge).collect();
            let order = Self::unfolded(&matrix.reads, edges, ROUNDS, options, progress)?;
            Ok(Self { matrix: one_per_pair(kept.map(Dovetail::entry)), ..order })
        })
    }

    /// Orders `reads`, given by id, just once at each threshold, as the paper does.
    pub(crate) fn plain(
        reads: &[ReadId],
        entries: &[Entry],
        threshold: Threshold,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let items = numbering(reads);
        Self::best(threshold, options, |threshold| {
            let matrix: Vec<_> =
                entries.iter().copied().filter(|entry| f64::from(entry.2) >= threshold).collect();
            let numbered =
                matrix.iter().map(|&(a, b, value)| (items[a.index()], items[b.index()], value));
            let Seriation { components, warnings } =
                seriated(reads.len(), numbered, options, progress)?;
            let pieces = components.into_iter().map(|it| Piece::new(it, reads)).collect();
            Ok(Self { pieces, matrix, warnings, ..Self::default() })
        })
    }

    /// Of the orders at each threshold, the one with the lowest R2SUM.
    fn best(
        thresholds: Threshold,
        options: &Options,
        order_at: impl Fn(f64) -> Result<Self>,
    ) -> Result<Self> {
        let at = |threshold| order_at(threshold).map(|order| Self { threshold, ..order }.ranked());
        let thresholds = thresholds.values();
        let mut best = at(thresholds[0])?;
        if thresholds.len() > 1 {
            // R2SUM falls as entries are dropped, so every order is scored on the fullest matrix.
            let (fullest, reads) = (best.matrix.clone(), best.ranks.iter().flatten().count());
            let delta = options.delta.unwrap_or_else(|| estimate_delta(reads, fullest.len()));
            let mut lowest = best.r2sum(&fullest, delta);
            for &threshold in &thresholds[1..] {
                let candidate = at(threshold)?;
                let loss = candidate.r2sum(&fullest, delta);
                if loss < lowest {
                    (best, lowest) = (candidate, loss);
                }
            }
        }
        Ok(best)
    }

    /// The `edges` are sorted, and number the `reads` as they are given.
    fn unfolded(
        reads: &[ReadId],
        edges: Vec<Edge>,
        rounds: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let entries =
            edges.iter().map(|it| (it.ranks[0], it.ranks[1], it.dovetail.weight() as f32));
        let Seriation { components, warnings } =
            seriated(reads.len(), one_per_pair(entries).into_iter(), options, progress)?;
        let edges = by_component(&components, edges);
        let look = |(component, mut edges): (Component, Vec<Edge>)| {
            let piece = Piece::new(component, reads);
            edges.sort_by_key(|edge| edge.ranks);
            let walks = cover(piece.reads.len(), &edges);
            let Some(is_hinge) = (rounds > 1).then(|| hinges(&walks, &edges)).flatten() else {
                let paths = walks.iter().map(|walk| walk.path(&piece.reads, &edges)).collect();
                return Ok(Self { pieces: vec![piece], paths, ..Self::default() });
            };
            let mut is_hinge = is_hinge.into_iter();
            edges.retain(|_| is_hinge.next() == Some(false));
            Self::unfolded(&piece.reads, edges, rounds - 1, options, &Silent)
        };
        let parts: Vec<Result<Self>> = components.into_par_iter().zip(edges).map(look).collect();
        let mut all = Self { warnings, ..Self::default() };
        for part in parts {
            let Self { pieces, paths, .. } = part?;
            all.pieces.extend(pieces);
            all.paths.extend(paths);
        }
        Ok(all)
    }

    fn ranked(mut self) -> Self {
        let last = self.pieces.iter().flat_map(|piece| &piece.reads).max();
        self.ranks = vec![None; last.map_or(0, |read| read.index() + 1)];
        for (members, piece) in self.pieces.iter().zip(0..) {
            for (read, rank) in members.reads.iter().zip(0..) {
                self.ranks[read.index()] = Some(Rank { piece, rank });
            }
        }
        self
    }

    /// `None` for a read that was not ordered.
    pub(crate) fn rank(&self, read: ReadId) -> Option<Rank> {
        self.ranks.get(read.index()).copied().flatten()
    }

    pub(crate) fn piece_of(&self, read: ReadId) -> Option<&Piece> {
        self.rank(read).map(|rank| &self.pieces[rank.piece as usize])
    }

    /// How many ranks lie between two reads, if they were ordered together.
    pub(crate) fn distance(&self, one: ReadId, other: ReadId) -> Option<usize> {
        let (piece, one, other) = (self.piece_of(one)?, self.rank(one)?, self.rank(other)?);
        (one.piece == other.piece).then(|| {
            piece.shape.distance(one.rank as usize, other.rank as usize, piece.reads.len())
        })
    }

    /// How many ranks from a read its true neighbours may lie. δ is the mean width of the band; where
    /// reads lie denser, or a bubble's branches are interleaved, it is several times wider.
    pub(crate) fn band(&self, read: ReadId) -> usize {
        self.piece_of(read).map_or(0, |piece| 4 * piece.delta)
    }

    /// Whether an entry between two reads would lie near the diagonal.
    pub(crate) fn is_near(&self, [one, other]: [ReadId; 2]) -> bool {
        self.distance(one, other).is_some_and(|distance| distance <= self.band(one))
    }

    /// R2SUM over all pieces; a pair that lies in two is out of band.
    fn r2sum(&self, entries: &[Entry], delta: usize) -> f64 {
        let loss = |&(a, b, value): &Entry| {
            f64::from(value) * (self.distance(a, b).unwrap_or(delta).min(delta) as f64).powi(2)
        };
        entries.iter().map(loss).sum()
    }
}

/// By read: its index among `reads`, which are sorted.
fn numbering(reads: &[ReadId]) -> Vec<u32> {
    let mut items = vec![0; reads.last().map_or(0, |read| read.index() + 1)];
    reads.iter().zip(0..).for_each(|(read, item)| items[read.index()] = item);
    items
}

fn seriated(
    items: usize,
    entries: impl Iterator<Item = (u32, u32, f32)>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Seriation> {
    let mut pairs = Vec::new();
    let entries = entries.inspect(|it| pairs.extend(options.control.map(|_| (it.0, it.1))));
    let entries = entries.map(|(a, b, value)| (a as usize, b as usize, f64::from(value)));
    let matrix = Similarity::from_entries(items, entries)?;
    let mut found = seriate(&matrix, &options.seriation(), progress)?;
    let (graph, mut random) =
        (UnGraph::<(), ()>::from_edges(pairs), random::generator(options.seed, 0));
    let search = |from| {
        Vec::from_iter(Bfs::new(&graph, NodeIndex::new(from)).iter(&graph).map(NodeIndex::index))
    };
    for Component { items, .. } in found.components.iter_mut().filter(|it| it.items.len() > 1) {
        match options.control {
            None => break,
            Some(Control::Shuffled) => items.shuffle(&mut random),
            Some(Control::BreadthFirst) => {
                items.sort_unstable();
                *items = search(search(items[0])[items.len() - 1]);
            }
        }
    }
    Ok(found)
}

/// The edges within each component, by its ranks.
fn by_component(components: &[Component], edges: Vec<Edge>) -> Vec<Vec<Edge>> {
    let mut ranks = vec![(0, 0); components.iter().map(|it| it.items.len()).sum()];
    for (number, component) in components.iter().enumerate() {
        component.items.iter().zip(0..).for_each(|(&item, rank)| ranks[item] = (number, rank));
    }
    let mut within = vec![Vec::new(); components.len()];
    for edge in edges {
        let [(one, a), (other, b)] = edge.ranks.map(|item| ranks[item as usize]);
        if one == other {
            within[one].push(Edge::forward([a, b], edge.dovetail));
        }
    }
    within
}

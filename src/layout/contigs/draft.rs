//! Turning drafts of contigs into named, sorted and scored ones.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::Result;
use crate::layout::audit::Audit;
use crate::layout::evidence::place::Outcome;
use crate::layout::order::Order;
use crate::layout::path::position::Extent;
use crate::layout::{
    Branchings, Contig, ContigEnd, Finding, Link, Placement, Role, Stretch, TerminalRepeat, Tile,
    Unplaced, UnplacedReason,
};
use crate::machine::short_sort::ShortSort;
use crate::overlap::ReadId;
use crate::seriation::{Shape, Similarity, estimate_delta, score};

/// A contig, but for its name, its placed reads and its scores.
pub(crate) struct Draft {
    pub(crate) extent: Extent,
    /// The reads that carry it, in order.
    pub(crate) backbone: Vec<ReadId>,
    pub(crate) tiles: Vec<Tile>,
    pub(crate) description: Description,
    pub(crate) audit: Audit,
}

/// What the graph says of a contig.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Description {
    pub(crate) ends: [ContigEnd; 2],
    pub(crate) alternate_of: Option<Stretch>,
    pub(crate) copies: u32,
    pub(crate) terminal_repeat: Option<TerminalRepeat>,
    /// Of all the reads that fit it, wherever they are placed.
    pub(crate) depth: f64,
}

impl Description {
    pub(crate) fn plain(ends: [ContigEnd; 2]) -> Self {
        Self { ends, alternate_of: None, copies: 1, terminal_repeat: None, depth: 0.0 }
    }
}

/// Drafts, with the links between them and every read's place on them.
pub(crate) struct Drafts {
    pub(crate) drafts: Vec<Draft>,
    pub(crate) links: Vec<Link>,
    pub(crate) branchings: Branchings,
    /// By read.
    pub(crate) outcomes: Vec<Outcome>,
}

/// The parts of a layout that come from its drafts.
pub(crate) struct Finished {
    pub(crate) contigs: Vec<Contig>,
    pub(crate) links: Vec<Link>,
    pub(crate) branchings: Branchings,
    pub(crate) unplaced: Vec<Unplaced>,
    pub(crate) findings: Vec<Finding>,
}

/// An entry of a contig's own matrix, between two ranks of its backbone.
type RankedEntry = (usize, usize, f64);

impl Drafts {
    /// Fewer findings are better, and then a greater sum of the squares of the lengths, which every
    /// join raises and every break lowers. A circle counts as twice its length.
    pub(crate) fn merit(&self) -> (Reverse<usize>, u128) {
        let findings = self.drafts.iter().map(|draft| draft.audit.findings.len()).sum();
        (
            Reverse(findings),
            self.drafts
                .iter()
                .map(|it| (it.extent.length as u128 * (1 + u128::from(it.extent.circular))).pow(2))
                .sum(),
        )
    }

    /// How many there are, and their bases.
    pub(crate) fn size(&self) -> (usize, i64) {
        (self.drafts.len(), self.drafts.iter().map(|it| it.extent.length).sum())
    }

    /// Keeps the drafts that hold `min_reads`, longest first.
    pub(crate) fn finish(
        self,
        order: &Order,
        min_reads: usize,
        delta: Option<usize>,
    ) -> Result<Finished> {
        let addresses = self.addresses();
        let (mut placements, mut unplaced) = self.placements(&addresses);
        // A contig that others are linked through stays, or the graph would have a hole.
        let mut needed = vec![min_reads; self.drafts.len()];
        self.links
            .iter()
            .flat_map(|link| [link.from.0, link.to.0])
            .for_each(|draft| needed[draft] = 1);
        for (few, _) in
            placements.iter_mut().zip(needed).filter(|(placed, needed)| placed.len() < *needed)
        {
            let reason = UnplacedReason::Isolated;
            unplaced
                .extend(few.drain(..).map(|placement| Unplaced { read: placement.read, reason }));
        }

        let mut matrices = vec![Vec::new(); self.drafts.len()];
        for &(a, b, value) in &order.matrix {
            if let (Some((draft, a)), Some((other, b))) =
                (addresses[a.index()], addresses[b.index()])
                && draft == other
            {
                matrices[draft as usize].push((a as usize, b as usize, f64::from(value)));
            }
        }

        let mut numbers = vec![None; self.drafts.len()];
        let mut kept: Vec<_> =
            self.drafts.into_iter().zip(placements).zip(matrices).enumerate().collect();
        kept.retain(|(_, ((_, placements), _))| !placements.is_empty());
        kept.short_sort_by_key(|(_, ((draft, _), _))| Reverse(draft.extent.length));
        kept.iter().enumerate().for_each(|(number, (draft, _))| numbers[*draft] = Some(number));
        let mut findings = Vec::new();
        for (contig, (_, ((draft, _), _))) in kept.iter_mut().enumerate() {
            findings.extend(draft.audit.findings.drain(..).map(|it| Finding { contig, ..it }));
        }
        let contigs = (kept.into_par_iter().enumerate())
            .map(|(number, (_, ((mut draft, placements), matrix)))| {
                let stretch = &mut draft.description.alternate_of;
                *stretch =
                    stretch.and_then(|it| Some(Stretch { contig: numbers[it.contig]?, ..it }));
                draft.finish(number, placements, matrix, order, delta)
            })
            .collect::<Result<_>>()?;

        let renumber = |link: &Link| {
            let (from, to) = (numbers[link.from.0]?, numbers[link.to.0]?);
            Some(Link { from: (from, link.from.1), to: (to, link.to.1), ..*link })
        };
        let mut links: Vec<_> = self.links.iter().filter_map(renumber).collect();
        links.sort_unstable();
        Ok(Finished { contigs, links, branchings: self.branchings, unplaced, findings })
    }

    /// By read: its draft and its rank in that draft's backbone.
    fn addresses(&self) -> Vec<Option<(u32, u32)>> {
        let mut addresses = vec![None; self.outcomes.len()];
        for (draft, number) in self.drafts.iter().zip(0..) {
            draft
                .backbone
                .iter()
                .zip(0..)
                .for_each(|(read, rank)| addresses[read.index()] = Some((number, rank)));
        }
        addresses
    }

    fn placements(&self, addresses: &[Option<(u32, u32)>]) -> (Vec<Vec<Placement>>, Vec<Unplaced>) {
        let mut placements = vec![Vec::new(); self.drafts.len()];
        let mut unplaced = Vec::new();
        for (outcome, read) in self.outcomes.iter().zip((0..).map(ReadId)) {
            match *outcome {
                Err(reason) => unplaced.push(Unplaced { read, reason }),
                Ok(place) => {
                    let position = place.position;
                    let start =
                        position.start.rem_euclid(self.drafts[position.path].extent.length) as u64;
                    placements[position.path].push(Placement {
                        read,
                        strand: position.strand,
                        start,
                        end: start + (position.end - position.start) as u64,
                        used: position.span,
                        confidence: place.confidence,
                        backbone: addresses[read.index()].is_some(),
                    });
                }
            }
        }
        (placements, unplaced)
    }
}

impl Draft {
    fn finish(
        self,
        number: usize,
        mut placements: Vec<Placement>,
        matrix: Vec<RankedEntry>,
        order: &Order,
        delta: Option<usize>,
    ) -> Result<Contig> {
        placements
            .sort_unstable_by_key(|placement| (placement.start, placement.end, placement.read));
        let (shape, letter) =
            if self.extent.circular { (Shape::Circular, 'c') } else { (Shape::Linear, 'l') };
        let length = self.extent.length as u64;
        let bases: u64 = placements.iter().map(|placement| placement.end - placement.start).sum();
        let items: Vec<_> = (0..self.backbone.len()).collect();
        let delta = delta.unwrap_or_else(|| estimate_delta(items.len(), matrix.len()));
        let losses = score(&Similarity::from_entries(items.len(), matrix)?, &items, shape, delta)?;
        let pieces = self.backbone.iter().filter_map(|&read| order.piece_of(read));
        let largest = pieces.max_by_key(|piece| piece.reads.len());
        let Description { ends, alternate_of, copies, terminal_repeat, depth } = self.description;
        Ok(Contig {
            name: format!("ctg{:06}{letter}", number + 1),
            shape,
            length,
            // Many reads of a repeat are placed on the ends of its flanks, or fit several contigs.
            depth: f64::max(
                bases as f64 / length as f64,
                if ends == [ContigEnd::Repeat; 2] { depth } else { 0.0 },
            ),
            role: if alternate_of.is_some() { Role::Alternate } else { Role::Primary },
            alternate_of,
            copies,
            terminal_repeat,
            weakest_join: self.audit.weakest_join,
            placements,
            tiles: self.tiles,
            ends,
            delta,
            losses,
            loss_by_round: largest.map(|piece| piece.loss_by_round.clone()).unwrap_or_default(),
        })
    }
}

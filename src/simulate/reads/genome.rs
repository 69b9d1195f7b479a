//! The made-up genome: replicons, their repeats, and their haplotypes and strains.

mod relatives;
mod repeats;

use super::lineage::Lineage;
use super::options::{Form, Options, Replicon};
use super::piece::Tiling;
use crate::Result;
use crate::random::Generator;

/// Random places to try for a repeat's copy or an edit before the replicon counts as full.
const ATTEMPTS: usize = 1000;

/// How often all repeats are placed anew before they count as too many.
const REDRAWS: usize = 20;

/// The bases of the longest junk.
pub(super) const JUNK: u32 = 4000;

/// One version of a replicon.
pub(super) struct Sequence {
    pub(super) name: String,
    pub(super) replicon: Replicon,
    pub(super) tiling: Tiling,
    /// A haplotype is no reference of its own: its reads are reported on the original.
    pub(super) original: Option<Original>,
}

/// How a haplotype aligns to the replicon that it was made from.
pub(super) struct Original {
    pub(super) index: usize,
    /// Pieces whose source is `index` are stretches of that replicon. The others are new.
    pub(super) alignment: Tiling,
}

pub(super) struct Genome {
    /// The given replicons, then their haplotypes and strains, then the adapter and the junk.
    pub(super) sequences: Vec<Sequence>,
    pub(super) lineage: Lineage,
    sources: usize,
}

impl Genome {
    pub(super) fn new(options: &Options, random: &mut Generator) -> Result<Self> {
        let plain = |(index, replicon): (usize, &Replicon)| Sequence {
            name: format!("replicon{}", index + 1),
            replicon: replicon.clone(),
            tiling: Tiling::of(index, replicon.length.into()),
            original: None,
        };
        let mut with_repeats = || {
            let mut genome = Self {
                sequences: options.replicons.iter().enumerate().map(plain).collect(),
                lineage: Lineage::new(options.seed),
                sources: options.replicons.len(),
            };
            genome.add_repeats(&options.repeats, random).map(|()| genome)
        };
        // Scattered copies may leave no room for a long array, where other places would.
        let mut genome =
            (0..REDRAWS).fold(with_repeats(), |it, _| it.or_else(|_| with_repeats()))?;
        if options.human_repeats {
            genome.add_human_repeats(random);
        }
        genome.add_relatives(options, random)?;
        for (name, length) in [("adapter", options.adapter.max(1)), ("junk", JUNK)] {
            let replicon = Replicon { copies: 0.0, ..Replicon::new(length, Form::Linear) };
            let tiling = Tiling::of(genome.new_source(), length.into());
            genome.sequences.push(Sequence { name: name.into(), replicon, tiling, original: None });
        }
        genome.lineage.junk = Some(genome.sources - 1);
        Ok(genome)
    }

    /// The number of the adapter's sequence. Those before it are the genome's own.
    pub(super) fn adapter(&self) -> usize {
        self.sequences.len() - 2
    }

    pub(super) fn junk(&self) -> usize {
        self.sequences.len() - 1
    }

    fn new_source(&mut self) -> usize {
        self.sources += 1;
        self.sources - 1
    }
}

/// A number whose logarithm is uniform, as the sizes of repeats and indels roughly are.
fn log_uniform([low, high]: [f64; 2], random: &mut Generator) -> f64 {
    low * (high / low).powf(rand::RngExt::random(random))
}

//! Copies of repeats. They replace a replicon's own sequence, so its length stays as given.

use std::ops::Range;

use rand::RngExt;

use super::{ATTEMPTS, Genome, log_uniform};
use crate::machine::short_sort::ShortSort;
use crate::overlap::Strand;
use crate::random::Generator;
use crate::simulate::reads::lineage::Version;
use crate::simulate::reads::options::{Arrangement, Repeat, Site};
use crate::simulate::reads::piece::Piece;
use crate::{Error, Result};

/// A class of repeat families, with the least and the most of each of a family's measures.
struct Class {
    genome_share: f64,
    length: [f64; 2],
    copies: [f64; 2],
    divergence: [f64; 2],
    tandem: bool,
}

/// Round figures for the human repeats that an overlapper reports: segmental duplications, tandem
/// arrays and young mobile elements. The rest, near half of that genome, have diverged too far or
/// have so many copies that their seeds are skipped, and so count as unique here.
#[rustfmt::skip]
const HUMAN: [Class; 3] = [
    Class { genome_share: 0.05, length: [2e3, 2e5], copies: [2.0, 6.0], divergence: [0.002, 0.1], tandem: false },
    Class { genome_share: 0.015, length: [500.0, 5e3], copies: [3.0, 20.0], divergence: [0.005, 0.05], tandem: true },
    Class { genome_share: 0.015, length: [300.0, 6e3], copies: [4.0, 16.0], divergence: [0.005, 0.08], tandem: false },
];

impl Genome {
    pub(super) fn add_repeats(&mut self, repeats: &[Repeat], random: &mut Generator) -> Result<()> {
        let mut numbered: Vec<_> = repeats.iter().enumerate().collect();
        // Given sites come first, so that random ones keep clear of them.
        numbered.short_sort_by_key(|(_, repeat)| repeat.sites.is_empty());
        for (index, repeat) in numbered {
            if self.add_family(repeat, random).is_none() {
                return Err(Error::Usage(format!(
                    "repeat {} does not fit: each copy must lie inside a replicon, clear of all other copies",
                    index + 1
                )));
            }
        }
        Ok(())
    }

    /// A copy that finds no room, as on a small replicon, is left out.
    pub(super) fn add_human_repeats(&mut self, random: &mut Generator) {
        let ends = self.sequences.iter().scan(0, |end, sequence| {
            *end += sequence.tiling.len();
            Some(*end)
        });
        let ends: Vec<_> = ends.collect();
        let size = ends.last().copied().unwrap_or(0);
        let any_replicon = |random: &mut Generator| {
            let base = random.random_range(0..size);
            ends.partition_point(|&end| end <= base)
        };
        for class in HUMAN {
            let mut wanted = class.genome_share * size as f64;
            while wanted > 0.0 {
                let repeat = Repeat {
                    copies: log_uniform(class.copies, random) as u32,
                    divergence: log_uniform(class.divergence, random),
                    arrangement: Arrangement::Tandem,
                    replicon: any_replicon(random),
                    ..Repeat::new(log_uniform(class.length, random) as u32, Vec::new())
                };
                wanted -= f64::from(repeat.length * repeat.copies);
                if class.tandem {
                    self.add_family(&repeat, random);
                    continue;
                }
                let source = self.new_source();
                for _ in 0..repeat.copies {
                    let (replicon, strand) =
                        (any_replicon(random), Strand::from_reverse(random.random()));
                    if let Some(position) = self.free_place(replicon, repeat.length.into(), random)
                    {
                        self.add_copy(&repeat, source, Site { replicon, position, strand });
                    }
                }
            }
        }
    }

    fn add_family(&mut self, repeat: &Repeat, random: &mut Generator) -> Option<()> {
        let (len, source) = (i64::from(repeat.length), self.new_source());
        if !repeat.sites.is_empty() {
            return repeat.sites.iter().try_for_each(|&site| self.add_copy(repeat, source, site));
        }
        if repeat.arrangement == Arrangement::Tandem {
            let (replicon, strand) = (repeat.replicon, Strand::Forward);
            let start = self.free_place(replicon, len * i64::from(repeat.copies), random)?;
            return (0..repeat.copies.into()).try_for_each(|copy: i64| {
                let position = start + copy * len;
                self.add_copy(repeat, source, Site { replicon, position, strand })
            });
        }
        (0..repeat.copies as usize).try_for_each(|copy| {
            let replicon = match repeat.arrangement {
                Arrangement::Shared => (repeat.replicon + copy) % self.sequences.len(),
                _ => repeat.replicon,
            };
            let strand =
                Strand::from_reverse(repeat.arrangement == Arrangement::Inverted && copy % 2 == 1);
            let position = self.free_place(replicon, len, random)?;
            self.add_copy(repeat, source, Site { replicon, position, strand })
        })
    }

    fn add_copy(&mut self, repeat: &Repeat, source: usize, site: Site) -> Option<()> {
        // Two copies that each keep this share of the source agree at its square.
        let kept = (1.0 - repeat.divergence).sqrt();
        let copy = Piece {
            at: site.position,
            strand: site.strand,
            version: self.lineage.child(Version::ORIGINAL, 1.0 - kept),
            ..Piece::of(source, repeat.length.into())
        };
        let index = self.unique_piece(site.replicon, &(copy.at..copy.end()))?;
        self.sequences[site.replicon].tiling.overwrite(index, copy);
        Some(())
    }

    /// The piece of the replicon's own sequence that holds all of `range`.
    fn unique_piece(&self, replicon: usize, range: &Range<i64>) -> Option<usize> {
        let tiling = &self.sequences.get(replicon)?.tiling;
        tiling.holder(range).filter(|&index| tiling.pieces()[index].source == replicon)
    }

    fn free_place(&self, replicon: usize, len: i64, random: &mut Generator) -> Option<i64> {
        let size = self.sequences.get(replicon)?.tiling.len();
        let last = Some(size - len).filter(|&last| last >= 0)?;
        let mut starts = (0..ATTEMPTS).map(|_| random.random_range(0..=last));
        starts.find(|&start| self.unique_piece(replicon, &(start..start + len)).is_some())
    }
}

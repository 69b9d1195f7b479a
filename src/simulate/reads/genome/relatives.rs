//! Haplotypes and strains: replicons again, with substitutions and structural variants.

use std::collections::BTreeMap;

use rand::RngExt;

use super::{ATTEMPTS, Genome, Original, Sequence, log_uniform};
use crate::overlap::Strand;
use crate::random::Generator;
use crate::simulate::reads::options::{Edit, EditKind, Options, Relative, Replicon};
use crate::simulate::reads::piece::{Piece, Tiling};
use crate::{Error, Result};

/// The usual least size of a structural variant. Smaller indels act on overlaps as substitutions do.
const SHORTEST_INDEL: f64 = 50.0;

impl Genome {
    pub(super) fn add_relatives(
        &mut self,
        options: &Options,
        random: &mut Generator,
    ) -> Result<()> {
        let given = options.replicons.len();
        // A replicon's haplotypes divide its depth among them.
        let mut ploidy = vec![1.0; given];
        for (kind, relatives) in [("haplotype", &options.haplotypes), ("strain", &options.strains)]
        {
            for (number, relative) in (1..).zip(relatives) {
                let refused = |why: &str| Error::Usage(format!("{kind} {number} {why}"));
                let of = originals(relative, given).map_err(|why| refused(&why))?;
                for &index in &of {
                    let replicon = &options.replicons[index];
                    let edits = Edits::new(relative, index, of[0], replicon.length.into(), random);
                    let edits = edits.ok_or_else(|| refused(NO_ROOM))?;
                    let alignment = self.aligned(index, &edits);
                    let length = u32::try_from(alignment.len()).ok().filter(|&length| length > 0);
                    let length = length.ok_or_else(|| refused(OUT_OF_RANGE))?;
                    let copies = replicon.copies * relative.copies;
                    let is_haplotype = kind == "haplotype";
                    ploidy[index] += if is_haplotype { relative.copies } else { 0.0 };
                    let sequence = Sequence {
                        name: format!("replicon{}-{kind}{number}", index + 1),
                        replicon: Replicon { length, copies, ..replicon.clone() },
                        tiling: self.diverged(index, &alignment, relative.divergence),
                        original: is_haplotype.then_some(Original { index, alignment }),
                    };
                    self.sequences.push(sequence);
                }
            }
        }
        for (index, sequence) in self.sequences.iter_mut().enumerate() {
            let original = sequence.original.as_ref().map_or(index, |original| original.index);
            sequence.replicon.copies /= ploidy.get(original).unwrap_or(&1.0);
        }
        Ok(())
    }

    /// The edited replicon, as stretches of the original and new sources.
    fn aligned(&mut self, original: usize, edits: &Edits) -> Tiling {
        let (mut alignment, mut done) = (Tiling::default(), 0);
        let stretch = |from, end| Piece { from, ..Piece::of(original, end - from) };
        for (&start, edit) in &edits.by_start {
            if start > done {
                alignment.push(stretch(done, start));
            }
            done = start + footprint(edit);
            match edit.kind {
                EditKind::Deletion => {}
                EditKind::Inversion => {
                    alignment.push(Piece { strand: Strand::Reverse, ..stretch(start, done) });
                }
                EditKind::Insertion | EditKind::Replacement => {
                    alignment.push(Piece::of(self.new_source(), edit.length.into()));
                }
            }
        }
        if edits.size > done {
            alignment.push(stretch(done, edits.size));
        }
        alignment
    }

    /// The pieces that `alignment` stands for, each with substitutions of its own.
    fn diverged(&mut self, original: usize, alignment: &Tiling, divergence: f64) -> Tiling {
        let mut tiling = Tiling::default();
        for &stretch in alignment.pieces() {
            if stretch.source != original {
                tiling.push(stretch);
                continue;
            }
            let range = stretch.from..stretch.from + stretch.len;
            for piece in self.sequences[original].tiling.read(range, stretch.strand, 0) {
                let version = self.lineage.child(piece.version, divergence);
                tiling.push(Piece { version, ..piece });
            }
        }
        tiling
    }
}

const NO_ROOM: &str =
    "has an edit that does not fit: each must lie inside its replicon, clear of all other edits";
const OUT_OF_RANGE: &str = "leaves a replicon with no bases, or over 4G; shorten its edits";

/// The replicons that a relative is a version of, or what is wrong with them.
fn originals(relative: &Relative, given: usize) -> std::result::Result<Vec<usize>, String> {
    let mut of = if relative.of.is_empty() { (0..given).collect() } else { relative.of.clone() };
    of.sort_unstable();
    of.dedup();
    if let Some(index) = of.iter().find(|&&index| index >= given) {
        return Err(format!("is of replicon {}, but the last is {given}", index + 1));
    }
    let mut sites = relative.edits.iter().filter_map(|edit| edit.site);
    match sites.find(|site| !of.contains(&site.replicon)) {
        Some(site) => Err(format!(
            "has an edit in replicon {}, which it has no version of; write @REPLICON:START",
            site.replicon + 1
        )),
        None => Ok(of),
    }
}

/// The bases of the original that an edit takes up.
fn footprint(edit: &Edit) -> i64 {
    if edit.kind == EditKind::Insertion { 0 } else { edit.length.into() }
}

/// The edits of one replicon of `size` bases.
struct Edits {
    size: i64,
    by_start: BTreeMap<i64, Edit>,
}

impl Edits {
    /// Those of replicon `index`, unless a given one has no room. Random ones that have none are left out.
    fn new(
        relative: &Relative,
        index: usize,
        first: usize,
        size: i64,
        random: &mut Generator,
    ) -> Option<Self> {
        let mut edits = Self { size, by_start: BTreeMap::new() };
        for &edit in &relative.edits {
            if let Some(site) = edit.site.filter(|site| site.replicon == index) {
                edits.add(site.position, edit)?;
            }
        }
        for &edit in relative.edits.iter().filter(|edit| edit.site.is_none() && index == first) {
            edits.add_anywhere(edit, random)?;
        }
        let longest = f64::from(relative.longest_indel);
        for _ in 0..(relative.indels * size as f64 / 1e6).round() as u64 {
            let kind = if random.random() { EditKind::Insertion } else { EditKind::Deletion };
            let length = log_uniform([SHORTEST_INDEL.min(longest), longest], random) as u32;
            edits.add_anywhere(Edit { kind, length, site: None }, random);
        }
        Some(edits)
    }

    fn add(&mut self, start: i64, edit: Edit) -> Option<()> {
        let end = start + footprint(&edit);
        let before = self.by_start.range(..=end).next_back();
        let is_clear = before.is_none_or(|(at, other)| at + footprint(other) < start);
        (is_clear && end <= self.size).then(|| {
            self.by_start.insert(start, edit);
        })
    }

    fn add_anywhere(&mut self, edit: Edit, random: &mut Generator) -> Option<()> {
        let last = Some(self.size - footprint(&edit)).filter(|&last| last >= 0)?;
        (0..ATTEMPTS).find_map(|_| self.add(random.random_range(0..=last), edit))
    }
}

//! Where each read truly lies: one alignment a read, chosen from all of its records.

use hashbrown::HashMap;
use serde::Serialize;

use crate::machine::short_sort::ShortSort;
use crate::overlap::{Span, Strand};
use crate::seriation::Shape;
use crate::{Error, Result};

/// Alignments of noisy reads stop up to a few hundred bases short of where they could.
const END_SLACK: u64 = 500;
/// Unaligned bases beyond a reference's end that are too many for an adapter and a noisy tail.
const OVERHANG: u64 = 1000;
/// A hundred times the longest known chromosome, and far below where sums of lengths overflow.
const MAX_POSITION: u64 = 1_000_000_000_000;

/// Which alignments are trusted, and how far the sample may differ from the reference.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TruthOptions {
    /// The least mapping quality. The default, 20, is one wrong place in a hundred.
    pub min_mapq: u8,
    /// The least share of a read that one alignment covers. The default, 0.7, leaves out most
    /// chimeras.
    pub min_aligned: f64,
    /// The longest insertion or deletion that is no misjoin, in bases. The default, 0, allows only
    /// for the reads' noise, which is always allowed: 3 kb, or a tenth of a shorter reference.
    pub max_insertion: u64,
}

impl Default for TruthOptions {
    fn default() -> Self {
        Self { min_mapq: 20, min_aligned: 0.7, max_insertion: 0 }
    }
}

/// The places of reads on a reference genome.
#[derive(Debug, Clone)]
pub struct Truth {
    /// The file, as the user named it.
    pub(crate) file: String,
    pub(crate) references: Vec<Reference>,
    pub(crate) counts: TruthCounts,
    pub(super) max_insertion: u64,
    reads: HashMap<String, Verdict>,
}

/// One sequence of the reference genome.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reference {
    /// Its name in the alignments.
    pub name: String,
    /// In bases.
    pub length: u64,
    /// Circular if the header says so or a read crosses its origin.
    pub shape: Shape,
}

/// What a file of alignments held.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TruthCounts {
    /// Distinct read names.
    pub reads: u64,
    /// Reads with a trusted alignment.
    pub usable: u64,
    /// The other reads.
    pub left_out: LeftOut,
    /// Records that were skipped for being secondary.
    pub secondary_records: u64,
    /// A read's aligned parts after its first. Only the longest part counts.
    pub supplementary_records: u64,
    /// Records that were skipped for having no read name.
    pub unnamed_records: u64,
}

/// Reads without a trusted alignment, by reason.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The aligner found no place.
    pub unmapped: u64,
    /// All of the read's records are secondary.
    pub secondary_only: u64,
    /// The record has a position but does not say which bases align.
    pub no_cigar: u64,
    /// The longest alignment is below [`TruthOptions::min_mapq`].
    pub low_mapq: u64,
    /// The longest alignment covers less than [`TruthOptions::min_aligned`].
    pub clipped: u64,
}

impl LeftOut {
    pub(super) fn add(&mut self, flaw: Flaw) {
        *match flaw {
            Flaw::Unmapped => &mut self.unmapped,
            Flaw::SecondaryOnly => &mut self.secondary_only,
            Flaw::NoCigar => &mut self.no_cigar,
            Flaw::LowMapq => &mut self.low_mapq,
            Flaw::Clipped => &mut self.clipped,
        } += 1;
    }

    /// The reasons that apply, in words, with their counts.
    pub(crate) fn reasons(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let all = [
            ("unmapped", self.unmapped),
            ("secondary only", self.secondary_only),
            ("without CIGAR", self.no_cigar),
            ("low MAPQ", self.low_mapq),
            ("clipped", self.clipped),
        ];
        all.into_iter().filter(|&(_, count)| count > 0)
    }
}

/// Why a read has no trusted alignment. Of several records' flaws, the greatest stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flaw {
    Unmapped,
    SecondaryOnly,
    NoCigar,
    LowMapq,
    Clipped,
}

/// What a record, or all records of a read, amount to.
pub(crate) type Verdict = std::result::Result<Alignment, Flaw>;

/// A part of a read on a reference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Alignment {
    /// On the read as sequenced; not empty.
    pub(crate) on_read: Span,
    pub(crate) read_length: u32,
    /// An index into the references.
    pub(crate) reference: usize,
    /// From 0; below the reference's length.
    pub(crate) start: u64,
    /// Past the reference's length where the read crosses a circle's origin.
    pub(crate) end: u64,
    pub(crate) strand: Strand,
    /// 255, "unknown", passes every threshold.
    pub(crate) mapq: u8,
}

impl Alignment {
    /// Where a position of the read lies on the reference, if indels are spread evenly.
    pub(super) fn project(&self, on_read: f64) -> f64 {
        let share = (on_read - f64::from(self.on_read.start)) / f64::from(self.on_read.len());
        let share = if self.strand.is_reverse() { 1.0 - share } else { share };
        self.start as f64 + share * (self.end - self.start) as f64
    }

    /// The read's unaligned bases towards the reference's start and towards its end.
    fn clips(&self) -> (u64, u64) {
        let (head, tail) = (self.on_read.start, self.read_length - self.on_read.end);
        let (left, right) = if self.strand.is_reverse() { (tail, head) } else { (head, tail) };
        (left.into(), right.into())
    }

    /// This alignment and the read's `next` one as one, if the origin is all that parts them.
    fn across_origin(&self, next: &Self, reference_length: u64) -> Option<Self> {
        if (self.reference, self.strand) != (next.reference, next.strand) {
            return None;
        }
        let (left, right) = if self.strand.is_reverse() { (next, self) } else { (self, next) };
        let origin = left.end.next_multiple_of(reference_length);
        let skipped_on_reference = (origin - left.end + right.start) as i64;
        let skipped_on_read = i64::from(next.on_read.start) - i64::from(self.on_read.end);
        let adjacent = skipped_on_reference.abs_diff(skipped_on_read) <= END_SLACK;
        (adjacent && next.on_read.end > self.on_read.end).then_some(Self {
            on_read: Span { start: self.on_read.start, end: next.on_read.end },
            read_length: self.read_length.max(next.read_length),
            start: left.start,
            end: origin + right.end,
            mapq: self.mapq.max(next.mapq),
            ..*self
        })
    }
}

impl Truth {
    /// What the file says of a read, if it names it.
    pub(crate) fn find(&self, read: &str) -> Option<&Verdict> {
        self.reads.get(read)
    }

    /// The name to show of what the file holds.
    pub(super) fn first_name(&self) -> &str {
        self.reads.keys().min().map_or("", |name| name)
    }
}

/// Gathers records, in any order, into a [`Truth`].
#[derive(Debug, Default)]
pub(crate) struct TruthBuilder {
    references: Vec<Reference>,
    reference_ids: HashMap<String, usize>,
    reads: HashMap<String, Verdict>,
    /// The alignments that touch an end of their reference, with their reads.
    at_ends: Vec<(String, Alignment)>,
    counts: TruthCounts,
}

impl TruthBuilder {
    /// The index of a reference, which is added if it is new. The error is a message.
    pub(crate) fn add_reference(
        &mut self,
        name: &str,
        length: u64,
        shape: Shape,
    ) -> std::result::Result<usize, String> {
        let id = *self.reference_ids.entry_ref(name).or_insert_with(|| {
            self.references.push(Reference { name: name.into(), length, shape });
            self.references.len() - 1
        });
        match self.references[id].length {
            known if !(1..=MAX_POSITION).contains(&known) => {
                Err(format!("reference {name:?} has length {known}, not one from 1 to 10^12"))
            }
            known if known == length => Ok(id),
            known => Err(format!(
                "reference {name:?} has length {length} here and {known} before; \
                 align all reads to the same genome"
            )),
        }
    }

    pub(crate) fn reference_id(&self, name: &str) -> Option<usize> {
        self.reference_ids.get(name).copied()
    }

    pub(crate) fn add_unnamed(&mut self) {
        self.counts.unnamed_records += 1;
    }

    /// Takes one record of a read. The error is a message.
    pub(crate) fn add(&mut self, read: &str, record: Verdict) -> std::result::Result<(), String> {
        match record {
            Ok(alignment) => {
                let Reference { name, length, .. } =
                    self.references.get(alignment.reference).ok_or_else(|| {
                        format!("read {read:?} lies on a reference that the header lacks")
                    })?;
                if alignment.start >= *length || alignment.end > MAX_POSITION {
                    return Err(format!(
                        "read {read:?} lies at bases {}-{} of {name:?}, which has only {length}",
                        alignment.start + 1,
                        alignment.end
                    ));
                }
                if alignment.start <= END_SLACK || alignment.end + END_SLACK >= *length {
                    self.at_ends.push((read.into(), alignment));
                }
            }
            Err(Flaw::SecondaryOnly) => self.counts.secondary_records += 1,
            Err(_) => {}
        }
        let known = self.reads.entry_ref(read).or_insert(Err(Flaw::Unmapped));
        self.counts.supplementary_records += u64::from(known.is_ok() && record.is_ok());
        keep_better(known, record, &self.references);
        Ok(())
    }

    pub(crate) fn finish(mut self, file: &str, options: &TruthOptions) -> Result<Truth> {
        let refuse = |message: &str| Err(Error::in_file(file, message));
        if self.reads.is_empty() {
            return refuse("holds no alignments of named reads; check that the aligner finished");
        }
        let also_reads = self.references.iter().filter(|r| self.reads.contains_key(&*r.name));
        if self.references.len() > self.reads.len() / 2 && also_reads.count() > self.reads.len() / 4
        {
            return refuse(
                "holds overlaps between reads, not their places on a reference; \
                 make those with `minimap2 -x map-ont ref.fa reads.fq > truth.paf`",
            );
        }
        self.sort_references();
        self.join_across_origins();
        self.find_circles();
        self.apply(options);
        if self.counts.usable == 0 {
            let reasons = self.counts.left_out.reasons().map(|(why, n)| format!("{n} {why}"));
            return refuse(&format!(
                "no read has a trusted alignment ({}); align the reads to their own genome, \
                 or lower --min-mapq or --min-aligned",
                reasons.collect::<Vec<_>>().join(", ")
            ));
        }
        let Self { references, counts, reads, .. } = self;
        let max_insertion = options.max_insertion;
        Ok(Truth { file: file.into(), references, counts, max_insertion, reads })
    }

    /// Longest first, as a PAF names them in the order of its lines.
    fn sort_references(&mut self) {
        self.references.short_sort_by(|a, b| (b.length, &a.name).cmp(&(a.length, &b.name)));
        let mut new_ids = vec![0; self.references.len()];
        for (id, reference) in self.references.iter().enumerate() {
            new_ids[self.reference_ids[&reference.name]] = id;
        }
        let at_ends = self.at_ends.iter_mut().map(|(_, alignment)| alignment);
        for alignment in self.reads.values_mut().flatten().chain(at_ends) {
            alignment.reference = new_ids[alignment.reference];
        }
    }

    /// Aligners split a read at a circle's origin. This puts the parts together again.
    fn join_across_origins(&mut self) {
        self.at_ends.sort_unstable();
        self.at_ends.dedup_by(|(read, next), (earlier_read, earlier)| {
            let length = self.references[earlier.reference].length;
            let joined = earlier.across_origin(next, length).filter(|_| read == earlier_read);
            joined.inspect(|joined| *earlier = *joined).is_some()
        });
        for (read, alignment) in &self.at_ends {
            if let Some(known) = self.reads.get_mut(read) {
                keep_better(known, Ok(*alignment), &self.references);
            }
        }
    }

    fn find_circles(&mut self) {
        // A file cut down to primary records shows a circle only by reads that hang over both ends.
        let primary_only = self.counts.supplementary_records == 0;
        let mut overhangs = vec![(false, false); self.references.len()];
        for (_, alignment) in &self.at_ends {
            let reference = &mut self.references[alignment.reference];
            let (left, right) = alignment.clips();
            let (at_start, at_end) = &mut overhangs[alignment.reference];
            *at_start |= left >= alignment.start + OVERHANG && alignment.start <= END_SLACK;
            *at_end |= alignment.end + right >= reference.length + OVERHANG
                && alignment.end + END_SLACK >= reference.length;
            if alignment.end > reference.length || (primary_only && *at_start && *at_end) {
                reference.shape = Shape::Circular;
            }
        }
    }

    fn apply(&mut self, options: &TruthOptions) {
        for verdict in self.reads.values_mut() {
            *verdict = verdict.and_then(|alignment| {
                let aligned = f64::from(alignment.on_read.len()) / f64::from(alignment.read_length);
                if alignment.mapq < options.min_mapq {
                    Err(Flaw::LowMapq)
                } else if aligned < options.min_aligned {
                    Err(Flaw::Clipped)
                } else {
                    Ok(alignment)
                }
            });
            self.counts.reads += 1;
            match verdict {
                Ok(_) => self.counts.usable += 1,
                Err(flaw) => self.counts.left_out.add(*flaw),
            }
        }
    }
}

/// The longer alignment wins, with ties settled so that the order of records does not matter.
fn keep_better(known: &mut Verdict, new: Verdict, references: &[Reference]) {
    let rank = |a: Alignment| {
        (a.on_read.len(), a.mapq, &references[a.reference].name, Alignment { reference: 0, ..a })
    };
    let merit = |verdict: &Verdict| (verdict.ok().map(rank), verdict.err());
    if merit(&new) > merit(known) {
        *known = new;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The truth of parts of one 4 kb read on a reference of 50 kb.
    fn truth_of(parts: &[(u32, u32, u64, Strand)]) -> Truth {
        let mut builder = TruthBuilder::default();
        let reference = builder.add_reference("chr", 50_000, Shape::Linear).unwrap();
        for &(from, to, start, strand) in parts {
            let (on_read, end) = (Span { start: from, end: to }, start + u64::from(to - from));
            let part =
                Alignment { on_read, read_length: 4000, reference, start, end, strand, mapq: 60 };
            builder.add("read", Ok(part)).unwrap();
        }
        builder.finish("file", &TruthOptions { min_aligned: 0.0, ..Default::default() }).unwrap()
    }

    #[test]
    fn parts_on_both_sides_of_the_origin_are_one_alignment_on_a_circle() {
        for parts in [
            [(0, 2000, 48_000, Strand::Forward), (2000, 4000, 0, Strand::Forward)],
            [(2000, 4000, 48_000, Strand::Reverse), (0, 2000, 0, Strand::Reverse)],
        ] {
            let truth = truth_of(&parts);
            let found = truth.find("read").unwrap().unwrap();
            assert_eq!((found.start, found.end, found.on_read.len()), (48_000, 52_000, 4000));
            assert_eq!(truth.references[0].shape, Shape::Circular);
        }
    }

    #[test]
    fn a_chimera_keeps_its_longer_part_and_makes_no_circle() {
        let truth =
            truth_of(&[(0, 1500, 48_500, Strand::Forward), (1500, 4000, 0, Strand::Reverse)]);
        assert_eq!(truth.find("read").unwrap().unwrap().on_read, Span { start: 1500, end: 4000 });
        assert_eq!(truth.references[0].shape, Shape::Linear);
        assert_eq!(truth.counts.supplementary_records, 1);
    }
}

//! Finding the overlaps between reads, for a layout in this process or as PAF.

use std::io::{self, Write};

use rayon::prelude::*;

use super::reads::ReadSet;
use crate::minimap::{Flags, Hit, Index};
use crate::overlap::store::{Builder, NameTable};
use crate::overlap::{Overlap, Overlaps, ReadId, ReadOptions};
use crate::{Error, Progress, Result};

/// An index of this many seeds takes up to 600 MB while it is built.
const PART_SEEDS: f64 = 12e6;

/// Each query is seeded again for each part, so a large genome gets larger parts and no more of them.
const MOST_PARTS: usize = 8;

/// The queries whose hits are held at a time.
const BATCH_READS: usize = 4096;

/// Which reads are compared with which, by their numbers in order.
pub(crate) struct Pairs<'a> {
    /// The reads that are all compared with each other.
    pub(crate) core: &'a [u32],
    /// Those of the core that this job indexes. Each pair has one target.
    pub(crate) targets: &'a [u32],
    /// Reads that are compared only with the core.
    pub(crate) rest: &'a [u32],
}

/// The hits of one read, each with its target's number.
pub(crate) type Found = (u32, Vec<(u32, Hit)>);

impl Pairs<'_> {
    /// Shows `take` the hits, in batches and in an order that does not depend on the threads.
    pub(crate) fn find<E>(
        &self,
        set: &ReadSet,
        flags: &Flags,
        progress: &dyn Progress,
        mut take: impl FnMut(&[Found]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let parts = parts(self.targets, set, flags);
        let queries = |part: &[u32]| {
            let earlier = self.core.partition_point(|number| Some(number) <= part.last());
            [&self.core[..earlier], self.rest].concat()
        };
        let work = parts.iter().map(|part| set.bases_of(&queries(part))).sum();
        progress.stage("overlapping", Some(work));
        // A query meets the targets from its own name up, so the rest have the least name of all.
        let name =
            |number: u32| if self.rest.binary_search(&number).is_ok() { 0 } else { number + 1 };
        for part in parts {
            let index = Index::new(flags, part.iter().map(|&it| (name(it), set[it].letters())));
            let map = |&query: &u32| {
                let hits = index.map(Some(name(query)), &set[query].letters());
                progress.advance(set[query].length.into());
                (query, hits.into_iter().map(|hit| (part[hit.target], hit)).collect())
            };
            for batch in queries(part).chunks(BATCH_READS) {
                take(&batch.par_iter().with_max_len(1).map(map).collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }
}

/// Runs of `targets` with about equal bases.
fn parts<'a>(targets: &'a [u32], set: &ReadSet, flags: &Flags) -> Vec<&'a [u32]> {
    let bases = set.bases_of(targets);
    let count =
        ((bases as f64 * flags.density() / PART_SEEDS).ceil() as usize).clamp(1, MOST_PARTS);
    let mut held = 0;
    let is_full = |&number: &u32| {
        held += u64::from(set[number].length);
        let is_full = held > bases / count as u64;
        held *= u64::from(!is_full);
        is_full
    };
    targets.split_inclusive(is_full).collect()
}

/// All overlaps between the `chosen` reads, as reading their PAF would give them.
pub(crate) fn overlaps(
    set: &ReadSet,
    chosen: &[u32],
    flags: &Flags,
    progress: &dyn Progress,
) -> Result<Overlaps> {
    let (mut names, mut builder) = (NameTable::default(), Builder::new(&ReadOptions::default()));
    let mut ids = vec![None; set.reads.len()];
    Pairs { core: chosen, targets: chosen, rest: &[] }.find(set, flags, progress, |batch| {
        let mut id = |number: u32| -> Result<ReadId> {
            let (read, id) = (&set[number], &mut ids[number as usize]);
            if id.is_none() {
                let key = names.key(read.name.as_bytes(), read.length);
                *id = names.insert(&read.name, read.length, key);
            }
            id.ok_or_else(|| {
                Error::Limit("too many reads overlap; give only the longer ones".into())
            })
        };
        let mut records = Vec::new();
        for (query, hits) in batch {
            for (target, hit) in hits {
                let (a, b) = ((id(*query)?, hit.on_query), (id(*target)?, hit.on_target));
                records.push(Overlap::new(a, b, hit.strand, hit.matches));
            }
        }
        builder.extend(&records)?;
        if builder.is_bloated(names.reads().len()) {
            builder.compact(names.reads());
        }
        Ok::<_, Error>(())
    })?;
    Ok(builder.finish(names))
}

/// Writes hits as PAF. minimap2's tags are left out: against a share of the reads, they overstate accuracy.
pub(crate) fn write_paf(out: &mut dyn Write, set: &ReadSet, found: &[Found]) -> io::Result<()> {
    for (query, hits) in found {
        for (target, hit) in hits {
            let Hit { on_query, on_target, strand, matches, columns, .. } = hit;
            let (query, target) = (&set[*query], &set[*target]);
            write!(
                out,
                "{}\t{}\t{}\t{}\t",
                query.name, query.length, on_query.start, on_query.end
            )?;
            write!(out, "{strand}\t{}\t{}\t", target.name, target.length)?;
            writeln!(out, "{}\t{}\t{matches}\t{columns}\t0", on_target.start, on_target.end)?;
        }
    }
    Ok(())
}

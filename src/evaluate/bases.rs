//! Scoring any assembler's contigs by aligning their bases to a reference.

use rayon::prelude::*;
use serde::Serialize;

use super::{Locus, Misjoin, MisjoinKind};
use crate::formats::contigs::{Contigs, Sequence};
use crate::minimap::{Flags, Hit, Index};
use crate::overlap::Span;
use crate::{Error, Progress, Result};

/// `asm20` with the scores of `map-ont`, so that unpolished contigs align too. An alignment ends at
/// any gap that may be a misjoin, and other copies of a repeat are kept to choose from.
const FLAGS: &str = "-cx asm20 -k17 -A2 -B4 -z400,200 -r500,500 --no-long-join -p0.7 -N30";

/// The longest insertion or deletion that is no misjoin, as QUAST has it.
pub(crate) const MAX_INSERTION: u64 = 1000;

/// A piece of a contig must match this many more bases elsewhere to count as misjoined.
const MISJOIN_COST: f64 = 200.0;

/// The earlier alignments of a contig that one may follow without a misjoin.
const LOOKBACK: usize = 500;

/// A reference that is there this many times is there once too often, not overlapped at its ends.
const MANY_COPIES: f64 = 1.5;

/// Shares run from 0 to 1. All figures are of the primary contigs.
#[derive(Debug, Serialize)]
pub(crate) struct BaseScore {
    pub(crate) misjoins: usize,
    pub(crate) contigs: usize,
    /// The contigs that the file marks as alternates, which are not scored.
    pub(crate) alternates: usize,
    pub(crate) length: u64,
    pub(crate) nga50: u64,
    /// The share of the alignments' columns in which both have the same base.
    pub(crate) identity: f64,
    /// The share of the reference that lies under a contig.
    pub(crate) covered: f64,
    /// The bases that lie on the reference a second time or more, as a share of it.
    pub(crate) duplicated: f64,
    /// The share of the contigs that lies nowhere on the reference.
    pub(crate) unaligned: f64,
    pub(crate) references: Vec<ReferenceScore>,
    pub(crate) per_contig: Vec<ContigBases>,
    pub(crate) warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct ReferenceScore {
    pub(crate) name: String,
    pub(crate) length: u64,
    pub(crate) covered: f64,
    pub(crate) duplicated: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct ContigBases {
    pub(crate) name: String,
    pub(crate) length: u64,
    pub(crate) aligned: u64,
    pub(crate) identity: Option<f64>,
    /// The one that it has the longest alignment to.
    pub(crate) reference: Option<String>,
    pub(crate) misjoins: Vec<Misjoin>,
}

pub(crate) fn score_bases(
    assembly: &Contigs,
    reference: &Contigs,
    max_insertion: u64,
    progress: &dyn Progress,
) -> Result<BaseScore> {
    let (alternates, contigs): (Vec<_>, Vec<_>) =
        assembly.sequences.iter().partition(|it| it.is_alternate());
    let length = contigs.iter().map(|contig| contig.letters.len() as u64).sum();
    progress.stage("aligning", Some(length));
    let judge = Judge {
        references: &reference.sequences,
        max_insertion: max_insertion.min(1 << 40) as i64,
    };
    let targets = judge.references.iter().map(|sequence| sequence.letters.clone());
    let index = Index::new(&Flags::parse(FLAGS)?, (0..).zip(targets));
    let explain = |contig: &&Sequence| {
        let path = judge.path(index.map(None, &contig.letters));
        progress.advance(contig.letters.len() as u64);
        path
    };
    let paths: Vec<_> = contigs.par_iter().map(explain).collect();
    let Some(identity) = identity(paths.iter().flatten()) else {
        let fault =
            format!("no contig aligns to {}; give the genome that was sequenced", reference.file);
        return Err(Error::in_file(&assembly.file, fault));
    };

    let mut spans = vec![Vec::new(); judge.references.len()];
    paths.iter().flatten().for_each(|hit| spans[hit.target].push(hit.on_target));
    let references: Vec<_> = judge.references.iter().zip(spans).map(ReferenceScore::of).collect();
    let genome: u64 = references.iter().map(|reference| reference.length).sum();
    let share = |of: fn(&ReferenceScore) -> f64| {
        references.iter().map(|it| of(it) * it.length as f64).sum::<f64>() / genome as f64
    };
    let per_contig: Vec<_> =
        contigs.iter().zip(&paths).map(|(it, path)| judge.contig(it, path)).collect();
    let repeated = references.iter().filter(|it| it.duplicated >= MANY_COPIES - 1.0);
    let warning = |it: &ReferenceScore| {
        format!("the contigs hold {} about {:.1} times", it.name, it.covered + it.duplicated)
    };
    Ok(BaseScore {
        misjoins: per_contig.iter().map(|contig| contig.misjoins.len()).sum(),
        contigs: contigs.len(),
        alternates: alternates.len(),
        length,
        nga50: judge.nga50(&paths, genome),
        identity,
        covered: share(|it| it.covered),
        duplicated: share(|it| it.duplicated),
        unaligned: 1.0 - per_contig.iter().map(|it| it.aligned).sum::<u64>() as f64 / length as f64,
        warnings: repeated.map(warning).collect(),
        references,
        per_contig,
    })
}

impl ReferenceScore {
    fn of((sequence, spans): (&Sequence, Vec<Span>)) -> Self {
        let length = sequence.letters.len() as u64;
        let all: u64 = spans.iter().map(|span| u64::from(span.len())).sum();
        let once = u64::from(Span::union_len(spans));
        let [covered, duplicated] = [once, all - once].map(|it| it as f64 / length.max(1) as f64);
        Self { name: sequence.name.clone(), length, covered, duplicated }
    }
}

fn identity<'a>(hits: impl Iterator<Item = &'a Hit>) -> Option<f64> {
    let add = |sums: (u64, u64), hit: &Hit| {
        (sums.0 + u64::from(hit.matches), sums.1 + u64::from(hit.columns))
    };
    let (matches, columns) = hits.fold((0, 0), add);
    (columns > 0).then(|| matches as f64 / columns as f64)
}

/// The part of a hit from a place of the query on. Its other figures shrink in proportion.
fn from(hit: &Hit, start: u32) -> Hit {
    let on_query =
        Span { start: start.clamp(hit.on_query.start, hit.on_query.end), ..hit.on_query };
    let scaled = |count: u32| {
        (u64::from(count) * u64::from(on_query.len()) / u64::from(hit.on_query.len().max(1))) as u32
    };
    let end = hit.on_target.along(hit.strand).1;
    let on_target =
        Span::from_along((end - i64::from(scaled(hit.on_target.len())), end), hit.strand);
    Hit { on_query, on_target, matches: scaled(hit.matches), columns: scaled(hit.columns), ..*hit }
}

struct Judge<'a> {
    references: &'a [Sequence],
    max_insertion: i64,
}

impl Judge<'_> {
    /// The alignments that explain most of a contig with the fewest misjoins, in order and each base once.
    fn path(&self, mut hits: Vec<Hit>) -> Vec<Hit> {
        hits.sort_by_key(|hit| (hit.on_query.end, hit.on_query.start));
        let (mut best, mut leader): (Vec<(f64, Option<usize>)>, _) = (Vec::new(), None);
        for (number, hit) in hits.iter().enumerate() {
            let mut own = (f64::from(hit.matches), None);
            for before in (number.saturating_sub(LOOKBACK)..number).chain(leader) {
                let gain = f64::from(from(hit, hits[before].on_query.end).matches);
                let cost =
                    if self.misjoin(&hits[before], hit, 0).is_some() { MISJOIN_COST } else { 0.0 };
                if gain > 0.0 && best[before].0 + gain - cost > own.0 {
                    own = (best[before].0 + gain - cost, Some(before));
                }
            }
            best.push(own);
            if leader.is_none_or(|leader| own.0 > best[leader].0) {
                leader = Some(number);
            }
        }
        let mut path = Vec::new();
        while let Some(number) = leader {
            leader = best[number].1;
            path.push(from(&hits[number], leader.map_or(0, |before| hits[before].on_query.end)));
        }
        path.reverse();
        path
    }

    /// What is wrong if a contig goes from one alignment to the `next`, which lies `turn` bases later
    /// than it says. A reference is taken for a circle unless its header says that it is none.
    fn misjoin(&self, hit: &Hit, next: &Hit, turn: i64) -> Option<MisjoinKind> {
        if hit.target != next.target {
            return Some(MisjoinKind::Translocation);
        } else if hit.strand != next.strand {
            return Some(MisjoinKind::Inversion);
        }
        let reference = &self.references[hit.target];
        let on_contig = i64::from(next.on_query.start) + turn - i64::from(hit.on_query.end);
        let shift =
            next.on_target.along(hit.strand).0 - hit.on_target.along(hit.strand).1 - on_contig;
        let round = shift + reference.letters.len() as i64;
        let fits = |shift: i64| shift.abs() <= self.max_insertion;
        (!fits(shift) && (reference.is_circular == Some(false) || !fits(round)))
            .then_some(MisjoinKind::Relocation)
    }

    fn contig(&self, contig: &Sequence, path: &[Hit]) -> ContigBases {
        let (length, name) =
            (contig.letters.len() as u64, |hit: &Hit| self.references[hit.target].name.clone());
        let locus = |hit: &Hit, at: i64| Locus {
            reference: name(hit),
            position: at.unsigned_abs(),
            strand: hit.strand,
        };
        let closing = path.last().zip(path.first()).filter(|_| contig.is_circular == Some(true));
        let closing = closing.map(|(last, first)| (last, first, length as i64));
        let joins = closing.into_iter().chain(path.windows(2).map(|pair| (&pair[0], &pair[1], 0)));
        let misjoin = |(hit, next, turn): (&Hit, &Hit, i64)| {
            Some(Misjoin {
                position: if turn > 0 { 0 } else { hit.on_query.end.into() },
                kind: self.misjoin(hit, next, turn)?,
                from: locus(hit, hit.on_target.along(hit.strand).1),
                to: locus(next, next.on_target.along(next.strand).0),
            })
        };
        ContigBases {
            name: contig.name.clone(),
            length,
            aligned: path.iter().map(|hit| u64::from(hit.on_query.len())).sum(),
            identity: identity(path.iter()),
            reference: path.iter().max_by_key(|hit| hit.matches).map(name),
            misjoins: joins.filter_map(misjoin).collect(),
        }
    }

    /// Blocks between misjoins of this length or more add up to half the `genome`. None counts for
    /// more than its reference's length.
    fn nga50(&self, paths: &[Vec<Hit>], genome: u64) -> u64 {
        let blocks =
            paths.iter().flat_map(|path| path.chunk_by(|a, b| self.misjoin(a, b, 0).is_none()));
        let length = |block: &[Hit]| {
            let bases: u64 = block.iter().map(|hit| u64::from(hit.on_target.len())).sum();
            bases.min(self.references[block[0].target].letters.len() as u64)
        };
        let (mut lengths, mut reached) = (Vec::from_iter(blocks.map(length)), 0);
        lengths.sort_unstable();
        let reaches_half = |length: &u64| {
            reached += length;
            2 * reached >= genome
        };
        lengths.into_iter().rev().find(reaches_half).unwrap_or(0)
    }
}

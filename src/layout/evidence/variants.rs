//! Telling the copies of a repeat apart by their bases.
//!
//! A site is a k-mer whose middle base varies between the reads at a crossing, with each of two
//! bases in several reads of both strands. Errors are seldom shared like that. Two reads that
//! disagree at the sites within their overlap come from different copies.

use rayon::prelude::*;

use crate::Result;
use crate::overlap::{Geometry, Overlap, ReadId, Span};

/// Long enough to be unique among the reads at a crossing, and intact in three of four reads of
/// 98.5% identity. It is odd, so that it has a middle.
const K: u32 = 19;

/// Reads that must have a base for it to be a variant and no error.
const FEWEST: usize = 4;

/// At great depth errors recur, so a variant must also be in one of this many reads.
const RAREST: usize = 8;

/// A repeat with more reads has too many copies to tell apart, and would take gigabytes.
const MOST_READS: usize = 4000;

/// One k-mer of one read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kmer {
    /// The k-mer without its middle base, on the strand where that is less.
    site: u64,
    /// An index into the reads at the crossing.
    read: u32,
    base: u8,
    is_reverse: bool,
    position: u32,
}

/// The pairs of reads that overlap but come from different copies. They are sought among the reads
/// that overlap those of one of the `places`. `None` if there are no bases to be had.
pub(crate) fn distinct_pairs(
    places: &[Vec<ReadId>],
    bases_of: impl Fn(&[ReadId]) -> Result<Option<Vec<Vec<u8>>>>,
    geometry: &Geometry,
) -> Result<Option<Vec<(ReadId, ReadId)>>> {
    let around = |place: &Vec<ReadId>| {
        let overlaps = place.iter().flat_map(|&read| geometry.index.of(read));
        let others = overlaps.filter(|it| geometry.reaches_the_ends(it)).map(|it| it.b);
        let mut reads: Vec<_> = others.chain(place.iter().copied()).collect();
        reads.sort_unstable();
        reads.dedup();
        (reads.len() <= MOST_READS).then_some(reads)
    };
    let crossings: Vec<_> = places.par_iter().filter_map(around).collect();
    let mut wanted = crossings.concat();
    wanted.sort_unstable();
    wanted.dedup();
    let Some(bases) = bases_of(&wanted)? else { return Ok(None) };
    let at_crossing = |members: &Vec<ReadId>| {
        let bases_of = |read: &ReadId| &bases[wanted.partition_point(|other| other < read)][..];
        let variants = variants(&members.iter().map(bases_of).collect::<Vec<_>>());
        let of = |read: ReadId| members.binary_search(&read).ok().map(|at| &variants[at][..]);
        let overlaps = members.iter().flat_map(|&read| geometry.index.with_later_reads(read));
        let differ =
            |it: &&Overlap| of(it.a).zip(of(it.b)).is_some_and(|(a, b)| disagree(it, a, b));
        overlaps.filter(|it| it.a != it.b).filter(differ).map(|it| (it.a, it.b)).collect::<Vec<_>>()
    };
    Ok(Some(crossings.par_iter().flat_map_iter(at_crossing).collect()))
}

/// By read: its k-mers at the sites that vary, sorted.
fn variants(reads: &[&[u8]]) -> Vec<Vec<Kmer>> {
    let mut kmers: Vec<_> =
        reads.iter().zip(0..).flat_map(|(bases, read)| kmers(bases, read)).collect();
    kmers.par_sort_unstable();
    let mut variants = vec![Vec::new(); reads.len()];
    for site in
        kmers.chunk_by(|one, next| one.site == next.site).filter(|site| site.len() >= 2 * FEWEST)
    {
        let mut counts = [[0; 2]; 4];
        site.iter()
            .for_each(|kmer| counts[usize::from(kmer.base)][usize::from(kmer.is_reverse)] += 1);
        let is_variant = counts.map(|[forward, reverse]| {
            forward.min(reverse) > 0 && forward + reverse >= FEWEST.max(site.len() / RAREST)
        });
        let recurs = site.windows(2).any(|two| two[0].read == two[1].read);
        if !recurs && is_variant.iter().filter(|&&is_variant| is_variant).count() > 1 {
            let shared = site.iter().filter(|kmer| is_variant[usize::from(kmer.base)]);
            shared.for_each(|&kmer| variants[kmer.read as usize].push(kmer));
        }
    }
    variants
}

fn kmers(bases: &[u8], read: u32) -> Vec<Kmer> {
    let rank = |base: &u8| match base.to_ascii_uppercase() {
        b'C' => 1,
        b'G' => 2,
        b'T' | b'U' => 3,
        _ => 0,
    };
    // Two bits a base, as each strand reads the last `K`.
    let words = bases.iter().map(rank).scan([0_u64; 2], |words, rank: u64| {
        let [forward, reverse] = *words;
        *words = [(forward << 2 | rank) % (1 << (2 * K)), reverse >> 2 | (3 - rank) << (2 * K - 2)];
        Some(*words)
    });
    let middle = K - 1;
    let kmer = |(words, position): ([u64; 2], u32)| {
        let [forward, reverse] = words.map(|it| (it & !(3 << middle), (it >> middle & 3) as u8));
        let (site, base) = forward.min(reverse);
        let is_reverse = reverse < forward;
        (forward.0 != reverse.0).then_some(Kmer { site, read, base, is_reverse, position })
    };
    words.skip(K as usize - 1).zip(K / 2..).filter_map(kmer).collect()
}

/// One site may be an error that happens to give the other copy's base. Among several copies, two
/// agree wherever a third differs, so most sites need not disagree.
fn disagree(overlap: &Overlap, a: &[Kmer], b: &[Kmer]) -> bool {
    let within = |span: Span, kmer: &Kmer| (span.start..span.end).contains(&kmer.position);
    let (mut sites, mut differing) = (0, 0);
    for ours in a.iter().filter(|kmer| within(overlap.on_a, kmer)) {
        let theirs = b.binary_search_by_key(&ours.site, |kmer| kmer.site).map(|at| &b[at]);
        if let Some(theirs) = theirs.ok().filter(|kmer| within(overlap.on_b, kmer)) {
            sites += 1;
            differing += usize::from(ours.base != theirs.base);
        }
    }
    differing >= 2 && 4 * differing >= sites
}

//! Where a circle starts: at the gene dnaA, or else at a place that its sequence alone decides.

use super::blosum::blosum62;
use super::dna::{along, code, for_each_word, reverse_complement};
use crate::overlap::Strand;

/// The part of DnaA that all bacteria keep, its ATPase and its DNA-binding domain, from E. coli K-12.
const DNAA: &[u8] = b"TFDNFVEGKSNQLARAAARQVADNPGGAYNPLFLYGGTGLGKTHLLHAVGNGIMARKPNAKVVYMHSERFVQDMVKALQ\
    NNAIEEFKRYYRSVDALLIDDIQFFANKERSQEEFFHTFNALLEGNQQIILTSDRYPKEINGVEDRLKSRFGWGLTVAIEPPELETRVAILMKKADENDI\
    RLPGEVAFFIAKRLRSNVRELEGALNRVIANANFTGRAITIDFVREALRDLLALQEKLVTIDNIQKTVAEYYKIKVADLLSKRRSRSVARPRQMAMALAK\
    ELTNHSLPEIGDAFGGRDHTTVLHACRKIEQL";

/// The genetic code, by the codes of a codon's bases.
const AMINO_ACIDS: &[u8; 64] = b"KNNKTTTTIIIMRSSRQHHQPPPPLLLLRRRR*YY*SSSSLFFL*CCWEDDEAAAAVVVVGGGG";

/// Half the score of the DnaA of a streptococcus. Other proteins with its ATP site score under 50.
const MIN_SCORE: i32 = 350;

/// No DnaA is shorter.
const MIN_CODONS: usize = 300;

/// A ribosome binds at one of these words, from 15 to 4 bases before a start codon.
const BINDING_SITES: [&[u8]; 3] = [b"AGGA", b"GGAG", b"GAGG"];

/// A start codon with such a site is preferred to the first, if it is among this many codons.
const LEADING_CODONS: usize = 40;

/// More than any DnaA has. So many bases are read again past a circle's end.
const GENE_BASES: usize = 3000;

/// BLAST's costs of a gap's first residue and of each further one, under BLOSUM62.
const GAP: [i32; 2] = [12, 1];

/// The word that marks any other circle's start. An error elsewhere does not move it.
const WORD: usize = 31;

/// The place that becomes a circle's first base, counted along the strand that becomes its forward one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) strand: Strand,
    pub(crate) start: usize,
    pub(crate) is_dnaa: bool,
}

impl Origin {
    pub(crate) const UNCHANGED: Self = Self { strand: Strand::Forward, start: 0, is_dnaa: false };

    pub(crate) fn of(circle: &[u8]) -> Self {
        let strands =
            [(Strand::Forward, circle.to_vec()), (Strand::Reverse, reverse_complement(circle))];
        let mut genes = Vec::new();
        for (strand, letters) in &strands {
            let origin = |start| Self { strand: *strand, start, is_dnaa: true };
            genes.extend(dnaa_genes(letters).into_iter().map(|(score, at)| (-score, origin(at))));
        }
        let best = genes.iter().map(|gene| gene.0).min();
        let mut candidates: Vec<_> =
            genes.iter().filter(|gene| Some(gene.0) == best).map(|gene| gene.1).collect();
        if candidates.is_empty() {
            candidates = least_words(circle);
        }
        // Equal candidates lie in copies of a repeat, and what follows them decides.
        let reading = |origin: &Self| {
            let (before, after) =
                strands[usize::from(origin.strand.is_reverse())].1.split_at(origin.start);
            after.iter().chain(before)
        };
        let first = candidates.into_iter().min_by(|a, b| reading(a).cmp(reading(b)));
        first.unwrap_or(Self::UNCHANGED)
    }

    /// The circle as it reads from here.
    pub(crate) fn turn(self, circle: Vec<u8>) -> Vec<u8> {
        let mut turned = along(circle, self.strand);
        turned.rotate_left(self.start);
        turned
    }
}

/// The places of the word with the least hash.
fn least_words(circle: &[u8]) -> Vec<Origin> {
    let (length, mut least, mut places) = (circle.len(), u64::MAX, Vec::new());
    let round = circle.iter().cycle().take(length + WORD - 1).map(|&letter| code(letter));
    for_each_word(round, WORD, |at, hash, strand| {
        if hash < least {
            (least, places) = (hash, Vec::new());
        }
        if hash == least {
            let start =
                if strand.is_reverse() { (length - (at + WORD) % length) % length } else { at };
            places.push(Origin { strand, start, is_dnaa: false });
        }
    });
    places
}

/// The score and the start codon of each open reading frame on one strand that is like DnaA.
fn dnaa_genes(circle: &[u8]) -> Vec<(i32, usize)> {
    let round = [circle, &circle[..circle.len().min(GENE_BASES)]].concat();
    let mut genes = Vec::new();
    for frame in 0..round.len().min(3) {
        let codons: &[[u8; 3]] = round[frame..].as_chunks().0;
        let index =
            |codon: &[u8; 3]| codon.iter().fold(0, |sum, &it| 4 * sum + usize::from(code(it)));
        let protein: Vec<_> = codons.iter().map(|codon| AMINO_ACIDS[index(codon)]).collect();
        let mut next = 0;
        for open in protein.split(|&residue| residue == b'*') {
            let first = next;
            next += open.len() + 1;
            // A frame that runs off either end, or whose binding site does, is seen whole at the other.
            let is_whole = first > 5 && next <= protein.len();
            let has_atp_site =
                || open.windows(4).any(|it| matches!(it, [b'G', b'K', b'T' | b'S', b'H']));
            if !is_whole || open.len() < MIN_CODONS || !has_atp_site() {
                continue;
            }
            let is_start = |&at: &usize| matches!(&codons[at], b"ATG" | b"GTG" | b"TTG");
            let is_bound = |&at: &usize| {
                let before =
                    &round[(frame + 3 * at).saturating_sub(15)..(frame + 3 * at).saturating_sub(4)];
                before.windows(4).any(|word| BINDING_SITES.contains(&word))
            };
            let bound = (first..first + LEADING_CODONS).filter(is_start).find(is_bound);
            let (score, start) = (local_score(open), bound.or((first..next - 1).find(is_start)));
            let start = start.filter(|_| score >= MIN_SCORE);
            genes.extend(start.map(|at| (score, (frame + 3 * at) % circle.len())));
        }
    }
    genes
}

/// Smith and Waterman's score of a protein against DnaA, with Gotoh's affine gaps.
fn local_score(protein: &[u8]) -> i32 {
    let (mut best, mut row) = (0, vec![(0, 0); DNAA.len()]);
    for &residue in protein {
        let (mut diagonal, mut left, mut across) = (0, 0, 0);
        for ((score, down), &known) in row.iter_mut().zip(DNAA) {
            *down = (*score - GAP[0]).max(*down - GAP[1]);
            across = (left - GAP[0]).max(across - GAP[1]);
            left = (diagonal + blosum62(residue, known)).max(*down).max(across).max(0);
            diagonal = std::mem::replace(score, left);
            best = best.max(left);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assemble::dna::LETTERS;
    use crate::assemble::testing::random_bases;

    /// The circle from several places, on both strands.
    fn readings(circle: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        let starts = [0, 1, 500, circle.len() - 10].into_iter();
        let origins = starts.flat_map(|start| {
            [Strand::Forward, Strand::Reverse].map(|strand| Origin {
                strand,
                start,
                is_dnaa: false,
            })
        });
        origins.map(|origin| origin.turn(circle.to_vec()))
    }

    #[test]
    fn a_circle_comes_out_the_same_from_any_start_even_if_it_repeats_itself() {
        let unit = random_bases(1500, 1);
        for circle in [random_bases(4000, 2), [&unit[..], b"ACGTT", &unit[..]].concat()] {
            let turned: Vec<_> = readings(&circle).map(|it| Origin::of(&it).turn(it)).collect();
            assert!(turned.iter().all(|it| *it == turned[0]));
        }
    }

    #[test]
    fn a_chromosome_starts_at_a_gene_that_is_half_like_dnaa() {
        let changed =
            DNAA.iter().enumerate().map(|(at, &it)| if at > 60 && at % 2 == 0 { b'S' } else { it });
        let codon = |residue| {
            let index = AMINO_ACIDS.iter().position(|&it| it == residue).unwrap();
            [index / 16, index / 4 % 4, index % 4].map(|code| LETTERS[code])
        };
        let gene: Vec<_> =
            [b'M'].into_iter().chain(changed).chain([b'*']).flat_map(codon).collect();
        let circle = [&gene[..], &random_bases(8000, 3), b"TAA"].concat();
        for reading in readings(&circle) {
            let origin = Origin::of(&reading);
            assert!(origin.is_dnaa && origin.turn(reading) == circle);
        }
    }
}

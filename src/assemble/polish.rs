//! Correcting contigs by the consensus of their reads.
//!
//! A pass maps the reads, and finds the runs of bases that each shares with its contig. It cuts the
//! contig into short windows, at places that many such runs bear out. In a window the reads vote.
//! Where the vote is close, a model of the errors of these very reads decides.

mod edits;
mod graph;
mod lift;
mod mapping;
mod model;
mod refine;
mod runs;
mod vote;
mod windows;

pub(crate) use lift::Lift;
use lift::shared_bases;
pub(crate) use mapping::{Alignment, Mapping};
use model::Model;
use rayon::prelude::*;
pub(crate) use windows::depths;
use windows::{Window, Windows};

use super::dna::{LETTERS, code};
use super::reads::ReadSet;
use crate::minimap::Flags;
use crate::{Progress, Result};

/// The reads in a window of the rough pass, which only has to make the mapping reliable.
const ROUGH_DEPTH: usize = 16;

/// The reads in a window of a full pass. More mend nothing, as the errors that remain are shared.
const FULL_DEPTH: usize = 80;

/// The windows that the model of errors is learnt from: about 150 kb.
const TRAINING_WINDOWS: usize = 1500;

/// The model is learnt from the vote, and once more from its own corrections.
const TRAINING_ROUNDS: usize = 2;

/// A contig's sequence.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Molecule {
    /// In upper case.
    pub(crate) letters: Vec<u8>,
    pub(crate) is_circular: bool,
}

/// What polishing gives. A circle keeps its start.
pub(crate) struct Polished {
    pub(crate) molecules: Vec<Molecule>,
    /// By contig, from the positions of the draft to these.
    pub(crate) lifts: Vec<Lift>,
    /// All reads, in these positions.
    pub(crate) mapping: Mapping,
    /// The identity of the reads that voted to their consensus, if any read was aligned.
    pub(crate) accuracy: Option<f64>,
}

/// Makes a rough pass with the `chosen` reads, and then `rounds` full ones with all reads.
pub(crate) fn polish(
    drafts: Vec<Molecule>,
    set: &ReadSet,
    chosen: &[u32],
    flags: &str,
    rounds: usize,
    progress: &dyn Progress,
) -> Result<Polished> {
    let (flags, all) = (Flags::parse(flags)?, set.numbers());
    let lifts = drafts.iter().map(|draft| Lift::unchanged(draft.letters.len())).collect();
    let mut polished =
        Polished { molecules: drafts, lifts, mapping: Mapping::default(), accuracy: None };
    for pass in 0..=rounds {
        let (reads, depth) = if pass == 0 { (chosen, ROUGH_DEPTH) } else { (&all[..], FULL_DEPTH) };
        let stage = |what, total| {
            progress.stage(&format!("{what}, pass {} of {}", pass + 1, rounds + 1), total);
        };
        stage("mapping", Some(set.bases_of(reads)));
        let Polished { molecules, lifts, mapping, accuracy } = &mut polished;
        *mapping = Mapping::new(molecules, set, reads, &flags, progress);
        stage("cutting windows", None);
        let cut =
            |(molecule, alignments): (_, &Vec<_>)| Windows::new(molecule, alignments, set, depth);
        let windows: Vec<_> = molecules.par_iter().zip(&mapping.by_contig).map(cut).collect();
        stage("polishing", Some(windows.iter().map(|it| it.len() as u64).sum()));
        let model = (pass > 0).then(|| train(&windows));
        *accuracy = model.as_ref().and_then(|model| model.accuracy);
        let correct = |windows: &Windows<'_>| {
            let one = |number| {
                progress.advance(1);
                consensus(&windows.get(number), model.as_ref())
            };
            windows.join((0..windows.len()).into_par_iter().map(one).collect())
        };
        let corrected: Vec<_> = windows.par_iter().map(correct).collect();
        for (contig, (letters, lift)) in corrected.into_iter().enumerate() {
            molecules[contig].letters = letters;
            mapping.by_contig[contig].iter_mut().for_each(|alignment| alignment.lift(&lift));
            lifts[contig].then(&lift);
        }
    }
    Ok(polished)
}

/// The letters of one window. Without reads they stay as they are.
fn consensus(window: &Window, model: Option<&Model>) -> Vec<u8> {
    if window.pieces.is_empty() {
        return window.letters.clone();
    }
    settle(window, model).template.iter().map(|&code| LETTERS[usize::from(code)]).collect()
}

fn settle<'a>(window: &'a Window, model: Option<&Model>) -> vote::Pileup<'a> {
    let draft = window.letters.iter().map(|&letter| code(letter)).collect();
    let voted = vote::settle(draft, &window.pieces);
    match model {
        Some(model) => refine::refine(voted, model),
        None => voted,
    }
}

/// Learns from windows that are spread evenly over the contigs.
fn train(contigs: &[Windows<'_>]) -> Model {
    let all = contigs.iter().flat_map(|windows| (0..windows.len()).map(move |it| (windows, it)));
    let step = all.clone().count().div_ceil(TRAINING_WINDOWS).max(1);
    let sample: Vec<_> = all.step_by(step).collect();
    let sample: Vec<_> = sample.par_iter().map(|(windows, number)| windows.get(*number)).collect();
    let learn =
        |model: Option<&Model>| Model::learn(sample.par_iter().map(|window| settle(window, model)));
    (1..TRAINING_ROUNDS).fold(learn(None), |model, _| learn(Some(&model)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;
    use crate::assemble::technology::Technology;
    use crate::assemble::testing::{misread, random_bases, read_set, reads_of};

    fn polished(letters: Vec<u8>, is_circular: bool, reads: Vec<Vec<u8>>) -> Polished {
        let (set, flags) = (read_set(reads), Technology::Ont.mapping_flags());
        polish(vec![Molecule { letters, is_circular }], &set, &set.numbers(), &flags, 1, &Silent)
            .unwrap()
    }

    #[test]
    fn a_circle_is_mended_across_its_join_and_keeps_its_start() {
        let circle = random_bases(6000, 1);
        // It has lost 40 bases at the join and 300 inside, and has gained 200.
        let parts =
            [&circle[..2000], &circle[2300..4000], &random_bases(200, 2), &circle[4000..5960]];
        let found =
            polished(misread(&parts.concat(), 0.08, 3), true, reads_of(&circle, 40, 3000, 0.08));
        let letters = &found.molecules[0].letters;
        let start = circle.repeat(2).windows(6000).position(|turn| turn == letters).unwrap();
        assert!(!(60..=5900).contains(&start), "{start}");
        let lifted = (found.lifts[0].at(3000) + start as i64) % 6000;
        assert!((lifted - 3300).abs() < 30, "{lifted}");
    }

    #[test]
    fn a_long_array_of_a_short_unit_keeps_its_length() {
        let array = misread(&random_bases(18, 2).repeat(300), 0.002, 3);
        let circle = [random_bases(6000, 1), array, random_bases(6000, 4)].concat();
        let found = polished(misread(&circle, 0.02, 5), true, reads_of(&circle, 30, 9000, 0.02));
        let length = found.molecules[0].letters.len();
        assert!(length.abs_diff(circle.len()) < 18, "{length} for {}", circle.len());
    }

    #[test]
    fn a_line_is_mended_to_its_ends_and_what_no_read_covers_stays() {
        let line = random_bases(3000, 1);
        let reads = || Vec::from_iter((0..30).map(|seed| misread(&line, 0.03, seed)));
        let mut draft = line.clone();
        [4, 1500, 2995]
            .into_iter()
            .for_each(|at| draft[at] = if line[at] == b'A' { b'C' } else { b'A' });
        assert_eq!(polished(draft, false, reads()).molecules[0].letters, line);
        let longer = [&b"NNRY"[..], &random_bases(900, 2), &line].concat();
        assert_eq!(polished(longer.clone(), false, reads()).molecules[0].letters, longer);
    }
}

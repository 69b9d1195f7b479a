//! How these reads err: a pair hidden Markov model, learnt from the sample itself.
//!
//! At each base of the template a read inserts a base, skips the template's, or gives one for it.
//! The chances depend on its last step, on its strand, and on the context: the five bases round
//! the place, or the length of the run of one base that it lies in.

use rayon::prelude::*;

use super::edits::Step;
use super::vote::Pileup;
use crate::overlap::Strand;

/// The bases on either side that make a context.
pub(super) const FLANK: usize = 2;

/// The contexts that are words.
const WORDS: usize = 1 << (2 * (2 * FLANK + 1));

/// A run this long does not fit a word with a base on either side.
const SHORTEST_RUN: usize = 2 * FLANK;

/// Longer runs are too rare to learn from, and count as this long.
const LONGEST_RUN: usize = 16;

/// A run's first bases each have a context, as alignments put its gaps there. The others share one.
const RUN_PLACES: usize = 4;

/// Runs, by length, base and place, follow the words.
const CONTEXTS: usize = WORDS + (LONGEST_RUN - SHORTEST_RUN + 1) * 4 * RUN_PLACES;

/// What a read does: gives one of four bases, skips, or inserts one of four.
const SKIP: usize = 4;
const INSERT: usize = 5;
const OUTCOMES: usize = 9;

/// A context's chances start from those of a broader one, with the weight of this many steps: those
/// of several places in the genome, so that no place teaches the model its own error.
const PRIOR_STEPS: f64 = 150.0;

/// Alignments are summed that stray this far from the diagonals of the two ends.
const BAND: usize = 3;

/// By the last step and the outcome.
type Table<T> = [[T; OUTCOMES]; 3];

pub(super) struct Model {
    /// By context and strand.
    chances: Vec<[Table<f64>; 2]>,
    /// The share of all steps that gave the template's base, if there were any.
    pub(super) accuracy: Option<f64>,
}

impl Model {
    pub(super) fn learn<'a>(pileups: impl ParallelIterator<Item = Pileup<'a>>) -> Self {
        let nothing = || vec![[[[0_u32; OUTCOMES]; 3]; 2]; CONTEXTS];
        let count = |mut counts: Vec<_>, pileup: Pileup<'_>| {
            count_steps(&pileup, &mut counts);
            counts
        };
        let counts = pileups.fold(nothing, count).reduce(nothing, |mut sums, counts| {
            let sums_in_a_row = sums.as_flattened_mut().as_flattened_mut().as_flattened_mut();
            let counts = counts.as_flattened().as_flattened().as_flattened();
            sums_in_a_row.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            sums
        });

        // The broadest context is the template's base alone.
        let mut by_base = [[[1.0; OUTCOMES]; 3]; 4];
        for (context, strands) in counts.iter().enumerate() {
            let sums = by_base[base_of(context)].as_flattened_mut();
            for table in strands {
                sums.iter_mut()
                    .zip(table.as_flattened())
                    .for_each(|(sum, &it)| *sum += f64::from(it));
            }
        }
        let mut chances: Vec<[Table<f64>; 2]> = Vec::with_capacity(CONTEXTS);
        for (context, strands) in counts.iter().enumerate() {
            let shorter_run = context.checked_sub(4 * RUN_PLACES).filter(|&it| it >= WORDS);
            let prior = shorter_run.map_or([by_base[base_of(context)]; 2], |it| chances[it]);
            chances.push([0, 1].map(|strand| {
                [0, 1, 2].map(|last| blend(&strands[strand][last], &prior[strand][last]))
            }));
        }
        let (mut right, mut steps) = (0, 0);
        for (context, strands) in counts.iter().enumerate() {
            for outcomes in strands.as_flattened() {
                right += u64::from(outcomes[base_of(context)]);
                steps += u64::from(outcomes.iter().sum::<u32>());
            }
        }
        Self { chances, accuracy: (steps > 0).then(|| right as f64 / steps as f64) }
    }

    /// The chance of a `read`, summed over its alignments to a template of which these are the
    /// `contexts`. The last context is that of the base after the template.
    pub(super) fn chance(
        &self,
        contexts: &[u16],
        read: &[u8],
        strand: Strand,
        row: &mut Vec<[f64; 3]>,
    ) -> f64 {
        let length = contexts.len() - 1;
        let (behind, ahead) =
            (length.saturating_sub(read.len()) + BAND, read.len().saturating_sub(length) + BAND);
        // By the read's bases that are used: the chance of getting there by each kind of step.
        row.clear();
        row.resize(read.len() + 2, [0.0; 3]);
        row[0][Step::Pair as usize] = 1.0;
        for (done, &context) in contexts.iter().enumerate() {
            let table = &self.chances[usize::from(context)][usize::from(strand.is_reverse())];
            let onward = |from: [f64; 3], outcome: usize| {
                from[0] * table[0][outcome]
                    + from[1] * table[1][outcome]
                    + from[2] * table[2][outcome]
            };
            let (first, last) = (done.saturating_sub(behind), read.len().min(done + ahead));
            let (mut paired, mut inserted) = (0.0, 0.0);
            for (cell, used) in row[first..=last].iter_mut().zip(first..) {
                let here = [cell[0], cell[1], inserted];
                if done == length && used == read.len() {
                    return here.iter().sum();
                }
                let base = usize::from(read.get(used).map_or(0, |code| code & 3));
                *cell = [paired, onward(here, SKIP), 0.0];
                (paired, inserted) = (onward(here, base), onward(here, INSERT + base));
            }
            row[last + 1] = [paired, 0.0, 0.0];
        }
        0.0
    }
}

/// The context of each base of a template, and of its end.
pub(super) fn contexts(template: &[u8]) -> Vec<u16> {
    let mut contexts = Vec::with_capacity(template.len() + 1);
    let word = |middle: usize| {
        let base = |at: usize| (middle + at).checked_sub(FLANK).and_then(|at| template.get(at));
        (0..=2 * FLANK).fold(0, |word, at| word << 2 | usize::from(*base(at).unwrap_or(&0)))
    };
    for run in template.chunk_by(PartialEq::eq) {
        for place in 0..run.len() {
            let context = match run.len().min(LONGEST_RUN).checked_sub(SHORTEST_RUN) {
                Some(extra) => {
                    WORDS
                        + (extra * 4 + usize::from(run[0])) * RUN_PLACES
                        + place.min(RUN_PLACES - 1)
                }
                None => word(contexts.len()),
            };
            contexts.push(context as u16);
        }
    }
    contexts.push(word(template.len()) as u16);
    contexts
}

fn base_of(context: usize) -> usize {
    context.checked_sub(WORDS).map_or(context >> (2 * FLANK), |run| run / RUN_PLACES) % 4
}

fn count_steps(pileup: &Pileup<'_>, counts: &mut [[Table<u32>; 2]]) {
    let contexts = contexts(&pileup.template);
    // Contexts at a window's edges are cut short.
    let inner = FLANK..pileup.template.len().saturating_sub(FLANK);
    for (piece, steps) in &pileup.reads {
        let (mut at, mut used, mut last) = (0, 0, Step::Pair);
        for &step in steps {
            let outcome = match step {
                Step::Pair => usize::from(piece.codes[used]),
                Step::Deletion => SKIP,
                Step::Insertion => INSERT + usize::from(piece.codes[used]),
            };
            let table =
                &mut counts[usize::from(contexts[at])][usize::from(piece.strand.is_reverse())];
            table[last as usize][outcome] += u32::from(inner.contains(&at));
            at += usize::from(step != Step::Insertion);
            used += usize::from(step != Step::Deletion);
            last = step;
        }
    }
}

/// Chances from `counts`, drawn towards the proportions of a `prior`.
fn blend(counts: &[u32; OUTCOMES], prior: &[f64; OUTCOMES]) -> [f64; OUTCOMES] {
    let (steps, weight) = (f64::from(counts.iter().sum::<u32>()), prior.iter().sum::<f64>());
    std::array::from_fn(|at| {
        (f64::from(counts[at]) + PRIOR_STEPS * prior[at] / weight) / (steps + PRIOR_STEPS)
    })
}

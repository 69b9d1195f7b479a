//! The runs of bases that a read shares with its contig, between the ends that minimap2 found.

use crate::assemble::dna::GOLDEN_RATIO;

/// The shortest run. Two reads that are 87% accurate have one in about every hundred bases.
pub(super) const WORD: usize = 12;

/// A run lies within this many bases, and a fiftieth of the read, of the line between the ends.
const BAND: usize = 2200;

/// A word with more places than this in the band is in an array of a short unit.
const MOST_PLACES: usize = 12;

/// An array has ended once this many bases have passed without such a word.
const ARRAY_GAP: usize = 100;

/// The earlier runs that a run may follow.
const LOOKBACK: usize = 24;

/// A shift of the diagonal costs a match for each of its first bases, and one for this many after those.
const SHIFT_COST: (i64, i64) = (24, 16);

/// Equal bases of a template and a read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) on_template: u32,
    pub(super) on_read: u32,
    pub(super) length: u32,
}

impl Run {
    pub(super) fn template_end(self) -> u32 {
        self.on_template + self.length
    }

    pub(super) fn read_end(self) -> u32 {
        self.on_read + self.length
    }

    fn diagonal(self) -> i64 {
        i64::from(self.on_template) - i64::from(self.on_read)
    }

    /// The bases at its start that an `earlier` run has used, of either sequence.
    fn shared_with(self, earlier: Self) -> u32 {
        let on_template = earlier.template_end().saturating_sub(self.on_template);
        on_template.max(earlier.read_end().saturating_sub(self.on_read))
    }
}

/// The best chain of runs between two lists of codes that correspond roughly from end to end. The
/// runs come in order, and do not overlap.
pub(super) fn chain(template: &[u8], read: &[u8]) -> Vec<Run> {
    let runs = all_runs(template, read);
    let mut best: Vec<(i64, Option<usize>)> = Vec::with_capacity(runs.len());
    // The best chain so far may lie further back than the others that are tried.
    let mut leader = None;
    for (number, &run) in runs.iter().enumerate() {
        let mut own = (i64::from(run.length), None);
        for before in (number.saturating_sub(LOOKBACK)..number).rev().chain(leader) {
            let gain = i64::from(run.length) - i64::from(run.shared_with(runs[before]));
            let score =
                best[before].0 + gain - shift_cost(run.diagonal() - runs[before].diagonal());
            if gain > 0 && score > own.0 {
                own = (score, Some(before));
            }
        }
        best.push(own);
        if leader.is_none_or(|leader| own.0 > best[leader].0) {
            leader = Some(number);
        }
    }
    let mut chain = Vec::new();
    while let Some(number) = leader {
        let (Run { on_template, on_read, length }, before) = (runs[number], best[number].1);
        let cut = before.map_or(0, |before| runs[number].shared_with(runs[before]));
        chain.push(Run {
            on_template: on_template + cut,
            on_read: on_read + cut,
            length: length - cut,
        });
        leader = before;
    }
    chain.reverse();
    chain
}

fn shift_cost(shift: i64) -> i64 {
    shift.abs().min(SHIFT_COST.0 + shift.abs() / SHIFT_COST.1)
}

/// The runs that cannot be made longer, roughly in the order of the read.
fn all_runs(template: &[u8], read: &[u8]) -> Vec<Run> {
    const MASK: u32 = (1 << (2 * WORD)) - 1;
    let band = BAND + read.len() / 50;
    let bits = (4 * band).next_power_of_two().ilog2();
    let slot = |word: u32| (u64::from(word).wrapping_mul(GOLDEN_RATIO) >> (64 - bits)) as usize;
    // Lists of the ends of the template's words, by slot, the latest first. 0 ends a list.
    let (mut latest, mut earlier) = (vec![0; 1 << bits], vec![0; template.len() + 1]);
    let (mut listed, mut template_word) = (0, 0);
    let slope = template.len() as f64 / read.len().max(1) as f64;

    // That of the latest runs, and the place on the read up to which it is taken to lie in an array.
    let (mut diagonal, mut array_end) = (0, 0);
    let (mut runs, mut end, mut word, mut next) = (Vec::new(), 0, 0, WORD);
    while end < read.len() {
        word = (word << 2 | u32::from(read[end])) & MASK;
        end += 1;
        if end < next {
            continue;
        }
        let expected = (end as f64 * slope) as usize;
        while listed < template.len().min(expected + band) {
            template_word = (template_word << 2 | u32::from(template[listed])) & MASK;
            listed += 1;
            earlier[listed] = std::mem::replace(&mut latest[slot(template_word)], listed as u32);
        }
        let first = runs.len();
        let places =
            std::iter::successors(Some(latest[slot(word)]), |&it| Some(earlier[it as usize]));
        let places = places
            .map(|it| it as usize)
            .take_while(|&it| it >= WORD.max(expected.saturating_sub(band)));
        let places = places.filter(|&it| template[it - WORD..it] == read[end - WORD..end]);
        let shift = |place: &usize| (*place as i64 - end as i64 - diagonal).unsigned_abs() as usize;
        if places.clone().nth(MOST_PLACES).is_some() {
            // Any unit fits, so the read keeps its step, and neither loses nor gains one.
            runs.extend(places.min_by_key(shift).map(|place| widened(template, read, place, end)));
            array_end = runs.last().map_or(0, |run| run.read_end() as usize) + ARRAY_GAP;
        } else {
            // An error in an array is met again in some other unit.
            let near = places.filter(|place| end > array_end || shift(place) < WORD);
            runs.extend(near.map(|place| widened(template, read, place, end)));
        }
        // A short run far off may be chance.
        let worth = |run: &Run| i64::from(run.length) - shift_cost(run.diagonal() - diagonal);
        let best = runs[first..].iter().filter(|run| worth(run) > 0).max_by_key(|run| worth(run));
        diagonal = best.map_or(diagonal, |run| run.diagonal());
        if let Some(reach) = runs[first..].iter().map(|run| run.read_end() as usize).max() {
            // The next word to look up ends with the base that ended the run.
            next = reach + 1;
            end = end.max(next - WORD);
        }
    }
    runs
}

/// The run round a place where the two are equal.
fn widened(template: &[u8], read: &[u8], on_template: usize, on_read: usize) -> Run {
    let is_equal = |(a, b): &(&u8, &u8)| a == b;
    let before = template[..on_template].iter().rev().zip(read[..on_read].iter().rev());
    let after = template[on_template..].iter().zip(&read[on_read..]);
    let (before, after) = (before.take_while(is_equal).count(), after.take_while(is_equal).count());
    let [on_template, on_read, length] =
        [on_template - before, on_read - before, before + after].map(|it| it as u32);
    Run { on_template, on_read, length }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assemble::dna::code;
    use crate::assemble::testing::{misread, random_bases};

    #[test]
    fn a_chain_keeps_to_its_copy_of_a_repeat_and_passes_a_deletion() {
        let unit = random_bases(400, 1);
        let template = [random_bases(2000, 2), unit.repeat(3), random_bases(3000, 3)].concat();
        let read = misread(&[&template[..4000], &template[4700..]].concat(), 0.05, 4);
        let [template, read] = [template, read].map(|it| Vec::from_iter(it.into_iter().map(code)));
        let runs = chain(&template, &read);
        for run in &runs {
            let expected = if run.on_template < 4300 { 0 } else { 700 };
            assert!((run.diagonal() - expected).abs() < 50, "{run:?}");
        }
        assert!(runs.windows(2).all(|pair| pair[1].shared_with(pair[0]) == 0));
        assert!(runs.iter().map(|run| run.length).sum::<u32>() > 4200);
    }
}

//! The fewest edits between two short sequences, by Myers's bit-vector algorithm.

/// What a read does at one step along a template.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// It has a base for the template's, the same or another.
    Pair,
    /// It lacks the template's base.
    Deletion,
    /// It has a base before the template's next.
    Insertion,
}

/// A template of codes, ready to have reads aligned to it.
pub(super) struct Aligner<'a> {
    template: &'a [u8],
    /// For each 64 bases of the template, by code: where they have it.
    places: Vec<[u64; 4]>,
    /// For each base of the read and each 64 of the template: where the distance is that of the
    /// cell diagonally before, and where it is one more than that of the cell above.
    cells: Vec<(u64, u64)>,
    /// Where the distance rises and falls down the current column.
    column: Vec<(u64, u64)>,
}

impl<'a> Aligner<'a> {
    pub(super) fn new(template: &'a [u8]) -> Self {
        let mut places = vec![[0; 4]; template.len().div_ceil(64)];
        for (at, &code) in template.iter().enumerate() {
            places[at / 64][usize::from(code)] |= 1 << (at % 64);
        }
        Self { template, places, cells: Vec::new(), column: Vec::new() }
    }

    /// The steps from end to end of both, and how many are edits. Gaps lie as early as they can, so
    /// that reads with the same error have it at the same place.
    pub(super) fn align(&mut self, read: &[u8]) -> (Vec<Step>, usize) {
        if read == self.template {
            return (vec![Step::Pair; read.len()], 0);
        }
        self.fill(read);
        let (mut row, mut column, mut edits) = (self.template.len(), read.len(), 0);
        let mut steps = Vec::with_capacity(row.max(column) + 8);
        while row > 0 && column > 0 {
            if self.template[row - 1] == read[column - 1] {
                steps.push(Step::Pair);
                (row, column) = (row - 1, column - 1);
                continue;
            }
            let (level, rises) = self.cells[(column - 1) * self.places.len() + (row - 1) / 64];
            let bit = 1 << ((row - 1) % 64);
            let step = match (level & bit == 0, rises & bit != 0) {
                (true, _) => Step::Pair,
                (false, true) => Step::Deletion,
                (false, false) => Step::Insertion,
            };
            steps.push(step);
            edits += 1;
            row -= usize::from(step != Step::Insertion);
            column -= usize::from(step != Step::Deletion);
        }
        steps.resize(steps.len() + row, Step::Deletion);
        steps.resize(steps.len() + column, Step::Insertion);
        steps.reverse();
        (steps, edits + row + column)
    }

    fn fill(&mut self, read: &[u8]) {
        let words = self.places.len();
        self.column.clear();
        self.column.resize(words, (u64::MAX, 0));
        self.cells.resize(words * read.len(), (0, 0));
        for (&code, cells) in read.iter().zip(self.cells.chunks_exact_mut(words.max(1))) {
            // Along the top row the distance rises with each base.
            let (mut rise_in, mut fall_in) = (1, 0);
            for ((places, column), cell) in self.places.iter().zip(&mut self.column).zip(cells) {
                let ((rises, falls), equal) = (*column, places[usize::from(code & 3)] | fall_in);
                let level = ((equal & rises).wrapping_add(rises) ^ rises) | equal | falls;
                let (rise_across, fall_across) = (falls | !(level | rises), level & rises);
                let (rise, fall) = (rise_across << 1 | rise_in, fall_across << 1 | fall_in);
                (rise_in, fall_in) = (rise_across >> 63, fall_across >> 63);
                *column = (fall | !(level | rise), level & rise);
                *cell = (level, column.0);
            }
        }
    }
}

/// For each place of the template and its end: the read's bases before it, without those inserted there.
pub(super) fn offsets(steps: &[Step]) -> Vec<u32> {
    let (mut offsets, mut used) = (Vec::with_capacity(steps.len() + 1), 0);
    offsets.push(0);
    for &step in steps {
        used += u32::from(step != Step::Deletion);
        if step != Step::Insertion {
            offsets.push(used);
        }
    }
    offsets
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn distance(template: &[u8], read: &[u8]) -> usize {
        let mut row: Vec<_> = (0..=read.len()).collect();
        for (done, base) in template.iter().enumerate() {
            let mut diagonal = std::mem::replace(&mut row[0], done + 1);
            for at in 0..read.len() {
                let best =
                    (diagonal + usize::from(*base != read[at])).min(row[at].min(row[at + 1]) + 1);
                diagonal = std::mem::replace(&mut row[at + 1], best);
            }
        }
        row[read.len()]
    }

    proptest! {
        #[test]
        fn the_steps_are_an_alignment_with_the_fewest_edits(
            template in prop::collection::vec(0..4_u8, 0..200),
            read in prop::collection::vec(0..4_u8, 0..200),
        ) {
            let (steps, edits) = Aligner::new(&template).align(&read);
            let (mut ours, mut theirs) = (template.iter(), read.iter());
            let counted = steps.iter().filter(|step| match step {
                Step::Pair => ours.next().unwrap() != theirs.next().unwrap(),
                Step::Deletion => ours.next().is_some(),
                Step::Insertion => theirs.next().is_some(),
            });
            prop_assert_eq!((counted.count(), edits), (edits, distance(&template, &read)));
            prop_assert_eq!(ours.len() + theirs.len(), 0);
        }
    }

    #[test]
    fn a_gap_in_a_run_lies_at_its_start() {
        let (steps, _) = Aligner::new(&[0, 1, 1, 1, 2]).align(&[0, 1, 1, 2]);
        assert_eq!(offsets(&steps), [0, 1, 1, 2, 3, 4]);
    }
}

//! Moving positions from a draft to the polished contig.

/// The longest word that two polished ends are searched for, and that is unique near its place.
const WORD: usize = 24;

/// How far lifting may miss the true overlap of two ends.
const LEEWAY: usize = 300;

/// Exact at the edges of the windows, and within a few bases between them.
#[derive(Debug, Clone)]
pub(crate) struct Lift {
    /// Old and new positions, from zeros to the two lengths. The old ones rise strictly.
    knots: Vec<(i64, i64)>,
}

impl Lift {
    pub(super) fn new(mut knots: Vec<(i64, i64)>) -> Self {
        knots.dedup_by_key(|knot| knot.0);
        Self { knots }
    }

    pub(crate) fn unchanged(length: usize) -> Self {
        Self::new(vec![(0, 0), (length as i64, length as i64)])
    }

    pub(super) fn old_length(&self) -> i64 {
        self.knots[self.knots.len() - 1].0
    }

    /// The new position. One past the end is taken to lie on a further turn of a circle.
    pub(crate) fn at(&self, position: i64) -> i64 {
        let (old_length, new_length) = self.knots[self.knots.len() - 1];
        if old_length == 0 {
            return 0;
        }
        let (turns, within) = (position.div_euclid(old_length), position.rem_euclid(old_length));
        let next = self.knots.partition_point(|knot| knot.0 <= within);
        let (from, to) = (self.knots[next - 1], self.knots[next]);
        turns * new_length + from.1 + (within - from.0) * (to.1 - from.1) / (to.0 - from.0)
    }

    /// Follows this lift with a `later` one.
    pub(super) fn then(&mut self, later: &Self) {
        let earlier = Self::new(self.knots.iter().map(|&(old, new)| (new, old)).collect());
        let inner = &later.knots[1..later.knots.len().max(2) - 1];
        self.knots.iter_mut().for_each(|knot| knot.1 = later.at(knot.1));
        self.knots.extend(inner.iter().map(|&(middle, new)| (earlier.at(middle), new)));
        self.knots.sort_unstable();
        self.knots.dedup_by_key(|knot| knot.0);
    }
}

/// How many bases the end of `left` and the start of `right` share, given that it is `about` so many.
pub(super) fn shared_bases(left: &[u8], right: &[u8], about: usize) -> usize {
    let most = left.len().min(right.len()).saturating_sub(1);
    let about = about.min(most);
    let overlap_at = |start: usize| {
        let word = right.get(start..start + WORD)?;
        let fits = |&overlap: &usize| left[left.len() - overlap + start..].starts_with(word);
        let near = about.saturating_sub(LEEWAY).max(start)..=(about + LEEWAY).min(most);
        near.filter(fits).min_by_key(|overlap| overlap.abs_diff(about))
    };
    (0..about).step_by(WORD).find_map(overlap_at).unwrap_or(about)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assemble::testing::random_bases;

    #[test]
    fn two_lifts_make_one() {
        let mut lift = Lift::new(vec![(0, 0), (100, 120), (200, 220)]);
        lift.then(&Lift::new(vec![(0, 0), (170, 170), (220, 270)]));
        assert_eq!([0, 50, 150, 175, 200, 250].map(|at| lift.at(at)), [0, 60, 170, 220, 270, 330]);
    }

    #[test]
    fn an_overlap_is_made_exact() {
        let bases = random_bases(3000, 1);
        assert_eq!(shared_bases(&bases[..2000], &bases[1300..], 680), 700);
        assert_eq!(shared_bases(&bases[..1000], &bases[1300..], 680), 680);
    }
}

//! Chains as oriented segments of the reference.

/// A run of fragments whose bins follow each other on the reference, up or down.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Segment {
    /// The lowest and highest bin.
    pub(crate) first: usize,
    pub(crate) last: usize,
    pub(crate) is_reversed: bool,
    pub(crate) fragments: usize,
}

/// Splits a chain into its longest runs. `follows(a, b)` tells if bin `b` is the one after `a`.
pub(crate) fn of_chain(chain: &[usize], follows: impl Fn(usize, usize) -> bool) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for &bin in chain {
        match segments.last_mut() {
            Some(run) if !run.is_reversed && follows(run.last, bin) => {
                *run = Segment { last: bin, fragments: run.fragments + 1, ..*run };
            }
            Some(run) if (run.is_reversed || run.fragments == 1) && follows(bin, run.first) => {
                *run =
                    Segment { first: bin, is_reversed: true, fragments: run.fragments + 1, ..*run };
            }
            _ => segments.push(Segment { first: bin, last: bin, is_reversed: false, fragments: 1 }),
        }
    }
    segments
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_end_at_turns_and_jumps() {
        let runs = of_chain(&[0, 1, 2, 1, 0, 7, 7, 6], |a, b| a + 1 == b);
        let runs: Vec<_> = runs.iter().map(|run| (run.first, run.last, run.is_reversed)).collect();
        assert_eq!(runs, [(0, 2, false), (0, 1, true), (7, 7, false), (6, 7, true)]);
    }
}

//! Finding where an order is folded.
//!
//! A dovetail between two distant places is a hinge. The order pulls them together, so that the
//! paths on either side lie interleaved although they share no overlap. The branches of a bubble
//! lie interleaved too, but run the same way and meet again.

use super::cover::{Edge, Walk};
use crate::layout::path::{END_READS, SHORT};

/// Two walks that merely follow each other, or of which one lies in a gap of the other, take fewer
/// turns than this in the order.
const INTERLEAVED: usize = 3;

/// Tells for each edge whether it is a hinge, if any is. `walks` cover the order, the longest first.
pub(super) fn hinges(walks: &[Walk], edges: &[Edge]) -> Option<Vec<bool>> {
    let cover = Cover::new(walks, edges);
    let folded = cover.folded();
    if !folded.contains(&true) {
        return None;
    }
    let homes = cover.homes();
    let across = |edge: &&Edge| {
        let [one, other] = edge.ranks.map(|rank| homes[cover.steps[rank as usize].0]);
        one != other && (folded[one] || folded[other])
    };
    let weight = |edge: usize| edges[edge].dovetail.weight();
    let mut is_hinge = vec![false; edges.len()];

    // Where a walk has itself gone through the hinge, the edges near it are the way to mend that.
    let mut is_mending = vec![false; cover.steps.len()];
    for edge in edges.iter().filter(across) {
        for taken in cover.rivals(edge).filter(|&taken| 2 * weight(taken) < edge.dovetail.weight())
        {
            is_hinge[taken] = true;
            let (walk, step) = cover.steps[edges[taken].ranks[0] as usize];
            let near = walks[walk].states.iter().skip(step.saturating_sub(END_READS));
            near.take(2 * END_READS + 2).for_each(|state| is_mending[state / 2] = true);
        }
    }
    for (number, edge) in edges.iter().enumerate().filter(|(_, edge)| across(edge)) {
        let mends = edge.ranks.iter().any(|&rank| is_mending[rank as usize]);
        let loses_to = |taken| !mends || 2 * edge.dovetail.weight() < weight(taken);
        is_hinge[number] |= cover.rivals(edge).any(loses_to);
    }
    is_hinge.contains(&true).then_some(is_hinge)
}

struct Cover<'a> {
    walks: &'a [Walk],
    edges: &'a [Edge],
    /// By rank: its walk, and its step on that.
    steps: Vec<(usize, usize)>,
}

impl<'a> Cover<'a> {
    fn new(walks: &'a [Walk], edges: &'a [Edge]) -> Self {
        let mut steps = vec![(0, 0); walks.iter().map(|walk| walk.states.len()).sum()];
        for (number, walk) in walks.iter().enumerate() {
            walk.states.iter().zip(0..).for_each(|(state, step)| steps[state / 2] = (number, step));
        }
        Self { walks, edges, steps }
    }

    /// A walk of fewer reads is a stray read or two, which folds nothing by itself.
    fn is_long(&self, walk: usize) -> bool {
        self.walks[walk].states.len() >= SHORT
    }

    /// By walk: whether it lies interleaved with a longer one, and is not a branch of a bubble.
    fn folded(&self) -> Vec<bool> {
        let mut turns = vec![0; self.walks.len()];
        let long = self.steps.iter().map(|step| step.0).filter(|&walk| self.is_long(walk));
        for (one, next) in long.clone().zip(long.skip(1)).filter(|(one, next)| one != next) {
            turns[one.max(next)] += 1;
        }
        // By walk: the longest other one that it comes from, and that it goes into.
        let mut meets = vec![[usize::MAX; 2]; self.walks.len()];
        for edge in self.edges {
            let [(from, left), (to, entered)] = edge.ranks.map(|rank| self.steps[rank as usize]);
            let along = [self.walks[from].states[left], self.walks[to].states[entered]];
            if from != to && along == edge.states() {
                if entered < END_READS {
                    meets[to][0] = meets[to][0].min(from);
                }
                if left + END_READS >= self.walks[from].states.len() {
                    meets[from][1] = meets[from][1].min(to);
                }
            }
        }
        let rejoins = |walk: usize| meets[walk][0] < walk && meets[walk][0] == meets[walk][1];
        (0..self.walks.len()).map(|walk| turns[walk] >= INTERLEAVED && !rejoins(walk)).collect()
    }

    /// By walk: itself if it is long, or else the long one that it has its heaviest edge with.
    fn homes(&self) -> Vec<usize> {
        let mut homes: Vec<_> = (0..self.walks.len()).map(|walk| (0, walk)).collect();
        for edge in self.edges {
            let [one, other] = edge.ranks.map(|rank| self.steps[rank as usize].0);
            let (long, short) = (one.min(other), one.max(other));
            if self.is_long(long) && !self.is_long(short) {
                homes[short] = homes[short].max((edge.dovetail.weight(), long));
            }
        }
        homes.into_iter().map(|home| home.1).collect()
    }

    /// The edges that the walks take from the two read ends that `edge` joins.
    fn rivals(&self, edge: &Edge) -> impl Iterator<Item = usize> {
        edge.states().into_iter().zip([true, false]).filter_map(|(state, leaves)| {
            let (walk, step) = self.steps[state / 2];
            let onward = (self.walks[walk].states[step] == state) == leaves;
            self.walks[walk].edges.get(if onward { step } else { step.checked_sub(1)? }).copied()
        })
    }
}

//! Chains that pass each bin and junction of the graph as often as it has copies.
//!
//! Many do. This keeps as many homologues as it can whole, and puts the junctions on the others.

use super::Graph;
use crate::duplications::reference::Side;

/// The ends of all copies of bins: `2 * copy` is a copy's start, and the next number its end.
struct Ends {
    /// The first copy of each bin, and one past the last bin's.
    firsts: Vec<usize>,
    /// The end that each end is joined to.
    partners: Vec<Option<usize>>,
}

impl Graph<'_> {
    /// The bins of each chain. A circle is cut open away from its junctions.
    pub(in crate::duplications) fn chains(&self) -> Vec<Vec<usize>> {
        let counts = self.counts();
        let mut ends = Ends::new(&counts);
        for bin in self.pieces.iter().flat_map(|piece| piece.start + 1..piece.end) {
            let leaving = counts[bin - 1].saturating_sub(self.exits[bin - 1][1]);
            for _ in 0..leaving.min(counts[bin].saturating_sub(self.exits[bin][0])) {
                ends.join_free((bin - 1, Side::End), (bin, Side::Start));
            }
        }
        for link in &self.links {
            let [a, b] = link.ends.map(|end| (end.bin, end.side));
            (0..link.copies).for_each(|_| ends.join_free(a, b));
        }
        ends.splice_circles();
        ends.chains()
    }
}

impl Ends {
    fn new(counts: &[usize]) -> Self {
        let mut firsts = vec![0];
        counts.iter().for_each(|count| firsts.push(firsts[firsts.len() - 1] + count));
        Self { partners: vec![None; 2 * firsts[counts.len()]], firsts }
    }

    fn bin(&self, end: usize) -> usize {
        self.firsts.partition_point(|&first| first <= end / 2) - 1
    }

    /// Joins the first copies of two bins that are still free on those sides.
    fn join_free(&mut self, a: (usize, Side), b: (usize, Side)) {
        let free = |(bin, side): (usize, Side)| {
            let ends = (self.firsts[bin]..self.firsts[bin + 1]).map(move |c| 2 * c + side as usize);
            ends.filter(|&end| self.partners[end].is_none())
        };
        let first = free(a).next();
        if let Some((a, b)) = first.zip(free(b).find(|&end| Some(end) != first)) {
            (self.partners[a], self.partners[b]) = (Some(b), Some(a));
        }
    }

    /// The ends by which a walk from `start` enters copies, until it stops or comes round.
    fn walk(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), move |end| {
            self.partners[end ^ 1].filter(|&e| e != start)
        })
    }

    /// Every chain and circle, as the ends by which it enters its copies. Circles come last.
    fn walks(&self) -> Vec<Vec<usize>> {
        let all = 0..self.partners.len();
        let (mut walks, mut is_seen) = (Vec::new(), vec![false; all.len() / 2]);
        for start in all.clone().filter(|&end| self.partners[end].is_none()).chain(all) {
            if !is_seen[start / 2] {
                let walk: Vec<_> = self.walk(start).collect();
                walk.iter().for_each(|end| is_seen[end / 2] = true);
                walks.push(walk);
            }
        }
        walks
    }

    /// Puts each circle into another walk that shares a bin with it, as a tandem duplication is.
    fn splice_circles(&mut self) {
        let walks = self.walks();
        let mut owners = vec![0; self.partners.len() / 2];
        for (number, walk) in walks.iter().enumerate() {
            walk.iter().for_each(|end| owners[end / 2] = number);
        }
        for (number, walk) in walks.iter().enumerate() {
            if self.partners[walk[0]].is_none() {
                continue;
            }
            // It may have grown, by the circles that were put into it.
            let copies: Vec<_> = self.walk(walk[0]).map(|end| end / 2).collect();
            let host = copies.iter().find_map(|&copy| {
                let bin = self.bin(2 * copy);
                let mut others = (self.firsts[bin]..self.firsts[bin + 1]).rev();
                others.find(|&other| owners[other] != number).map(|other| (copy, other))
            });
            if let Some((copy, other)) = host {
                let (a, b, owner) = (2 * copy + 1, 2 * other + 1, owners[other]);
                self.partners.swap(a, b);
                for end in [a, b] {
                    self.partners[end].into_iter().for_each(|to| self.partners[to] = Some(end));
                }
                copies.iter().for_each(|&copy| owners[copy] = owner);
            }
        }
    }

    fn chains(&self) -> Vec<Vec<usize>> {
        let chain = |walk: Vec<usize>| {
            let mut bins: Vec<_> = walk.iter().map(|&end| self.bin(end)).collect();
            if self.partners[walk[0]].is_some() {
                let longest = bins.chunk_by(|a, b| a.abs_diff(*b) == 1).scan(0, |start, run| {
                    *start += run.len();
                    Some((run.len(), *start - run.len() / 2))
                });
                let middle = longest.max().map_or(0, |run| run.1);
                bins.rotate_left(middle);
            }
            bins
        };
        self.walks().into_iter().map(chain).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Six bins, with `across[k]` copies that go on from bin `k`, and a junction from 3 back to 2.
    fn chains(counts: [usize; 6], across: [usize; 5], junctions: usize) -> Vec<Vec<usize>> {
        let mut ends = Ends::new(&counts);
        for (bin, copies) in across.into_iter().enumerate() {
            (0..copies).for_each(|_| ends.join_free((bin, Side::End), (bin + 1, Side::Start)));
        }
        (0..junctions).for_each(|_| ends.join_free((3, Side::End), (2, Side::Start)));
        ends.splice_circles();
        ends.chains()
    }

    #[test]
    fn tandem_copies_go_into_one_homologue() {
        let found = chains([2, 2, 4, 4, 2, 2], [2, 2, 4, 2, 2], 2);
        assert_eq!(found, [vec![0, 1, 2, 3, 4, 5], vec![0, 1, 2, 3, 2, 3, 2, 3, 4, 5]]);
    }

    #[test]
    fn a_lone_circle_keeps_its_junction() {
        let found = chains([1; 6], [1, 0, 1, 0, 1], 1);
        assert_eq!(found, [vec![0, 1], vec![4, 5], vec![3, 2]]);
    }
}

//! The crossings that are left when the graph has been simplified.

use hashbrown::HashSet;
use petgraph::unionfind::UnionFind;

use super::{End, Graph, Link};
use crate::layout::path::SHORT;
use crate::overlap::ReadId;

impl Graph<'_> {
    /// The links that are left undecided, which are all but those that close circles.
    pub(crate) fn open_links(&self) -> impl Iterator<Item = &Link> {
        self.all_links().map(|(_, link)| link).filter(|link| self.only_way(link.ends[0]).is_none())
    }

    /// The reads that spell each group of crossings: those of the short unitigs between them, and of
    /// the ends of the long ones.
    pub(crate) fn reads_at_crossings(&self) -> Vec<Vec<ReadId>> {
        /// Reads of a unitig that reach through a whole repeat.
        const REPEAT_READS: usize = 64;
        let is_inner = |end: End| self.degree(end) > 1 && self.reads(end).len() <= REPEAT_READS;
        let mut seen = std::collections::BTreeSet::new();
        let mut crossings = Vec::new();
        for first in self.open_links().map(|link| link.ends[0]) {
            let mut open = Vec::from_iter(seen.insert(first).then_some(first));
            let mut reads = Vec::new();
            while let Some(end) = open.pop() {
                let next = self.neighbours(end).chain(is_inner(end).then_some(end.other()));
                open.extend(next.filter(|&next| seen.insert(next)));
                reads.extend(self.reads(end).take(if is_inner(end) {
                    REPEAT_READS
                } else {
                    SHORT
                }));
            }
            crossings.extend((!reads.is_empty()).then_some(reads));
        }
        crossings
    }

    /// The unitigs that only lead from one to another, and whose bases those two hold between them.
    /// Molecules that recombine give one for each way through their repeat.
    pub(crate) fn find_connectors(&self) -> HashSet<usize> {
        let (mut found, mut needed) = (HashSet::new(), HashSet::new());
        let mut nodes = self.nodes();
        nodes.sort_by_key(|&node| self.unitig(node).length);
        for node in nodes {
            let holder = |end: End| {
                let links =
                    self.links(end).filter(|it| it.2.node != node && !found.contains(&it.2.node));
                links.map(|(_, link, far)| (link.shared, far.node)).max()
            };
            let ends = End::both(node);
            let is_repeat = ends.iter().any(|&end| self.degree(end) > 1);
            if let [Some(before), Some(after)] = ends.map(holder)
                && before.0 + after.0 + self.geometry.tolerance(0) >= self.unitig(node).length
                && !is_repeat
                && !needed.contains(&node)
            {
                found.insert(node);
                needed.extend([before.1, after.1]);
            }
        }
        found
    }

    /// How many places there are at which links meet.
    pub(crate) fn count_branchings(&self) -> u64 {
        let index = |end: End| 2 * end.node + end.side as usize;
        let mut places = UnionFind::new(2 * self.nodes.len());
        let links = || self.open_links().map(|link| link.ends.map(index));
        links().for_each(|[one, other]| _ = places.union(one, other));
        links().map(|[one, _]| places.find(one)).collect::<HashSet<_>>().len() as u64
    }
}

//! Joining unitigs where there is only one way.

use super::{End, Graph, Kind, Link};
use crate::overlap::Side;

impl Graph<'_> {
    /// The link at an end and where it leads, if neither of its ends has another way.
    pub(crate) fn only_way(&self, end: End) -> Option<(&Link, End)> {
        let (_, link, far) = self.links(end).next().filter(|_| self.degree(end) == 1)?;
        let is_passable =
            self.unitig(end.node).kind == Kind::Molecule || link.join.is_passable(self.geometry);
        (far != end && self.degree(far) == 1 && is_passable).then_some((link, far))
    }

    /// Joins unitigs across every link that is the only way.
    pub(crate) fn merge(&mut self) {
        for node in 0..self.nodes.len() {
            if !self.has(node) {
                continue;
            }
            let onward = |entry: &End| {
                self.only_way(entry.other()).map(|(_, far)| far).filter(|far| far.node != node)
            };
            let backwards = std::iter::successors(Some(End { node, side: Side::Right }), onward);
            let first = backwards.last().map_or(End { node, side: Side::Left }, End::other);
            let onward = |entry: &End| {
                self.only_way(entry.other()).map(|(_, far)| far).filter(|&far| far != first)
            };
            let entries: Vec<_> = std::iter::successors(Some(first), onward).collect();
            if entries.len() > 1 {
                self.concatenate(&entries);
            }
        }
    }

    /// Replaces the unitigs that a walk enters by these ends with one.
    fn concatenate(&mut self, entries: &[End]) {
        let (first, last) = (entries[0], entries[entries.len() - 1].other());
        let mut path = self.unitig(first.node).path.entered_by(first.side);
        for pair in entries.windows(2) {
            if let Some((link, _)) = self.only_way(pair[0].other()) {
                let join = link.leaving(pair[0].other());
                self.branchings.only_ways +=
                    u64::from(join.support.is_bridge || !join.support.anchored);
                join.overlaps.into_iter().for_each(|overlap| path.push(overlap));
            }
            let next = self.unitig(pair[1].node).path.entered_by(pair[1].side);
            next.links.into_iter().for_each(|overlap| path.push(overlap));
        }
        let new = End::both(self.add(path));
        self.move_links([first, last], new);
        entries.iter().for_each(|entry| drop(self.remove(entry.node)));
    }

    /// Gives the links at two `old` ends to two `new` ones.
    pub(super) fn move_links(&mut self, old: [End; 2], new: [End; 2]) {
        let moved = |end| old.iter().position(|&it| it == end).map_or(end, |which| new[which]);
        let numbers: Vec<_> = old.iter().flat_map(|&end| self.links(end)).map(|it| it.0).collect();
        for number in numbers {
            if let Some(Link { ends, join, .. }) = self.cut(number) {
                self.link(ends.map(moved), join);
            }
        }
    }
}

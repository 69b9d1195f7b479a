//! Giving the reads of a bridge to the unitigs on either side of it.

use super::join::Join;
use super::{End, Graph, Link};
use crate::overlap::{Overlap, Side};

impl Graph<'_> {
    /// Where a link bridges a gap, adds the bridge's reads to the unitig before it. A link of a GFA
    /// can state an overlap, but has no sequence of its own.
    pub(crate) fn fill_gaps(&mut self) {
        let mut number = 0;
        while number < self.links.len() {
            let gap =
                self.link_at(number).filter(|it| it.shared <= 0 && it.join.overlaps.len() > 1);
            if let Some(Link { ends, join, .. }) =
                gap.filter(|it| self.only_way(it.ends[0]).is_none()).cloned()
            {
                // Each read goes to the side that it is more surely tied to.
                let overlaps = &join.overlaps;
                let weakest = (0..overlaps.len()).min_by_key(|&at| overlaps[at].len()).unwrap_or(0);
                self.extend(ends[0], &overlaps[..weakest]);
                self.extend(ends[1], &join.reversed().overlaps[..overlaps.len() - 1 - weakest]);
            }
            number += 1;
        }
    }

    /// Walks on from an end over `overlaps`. Its links then start from the new last read.
    fn extend(&mut self, end: End, overlaps: &[Overlap]) {
        if overlaps.first().is_none_or(|first| first.a != self.outermost(end)) {
            return;
        }
        let mut path = self.unitig(end.node).path.entered_by(end.other().side);
        overlaps.iter().for_each(|&overlap| path.push(overlap));
        let exit = Side::exit(path.steps[path.steps.len() - 1].1);
        let numbers: Vec<_> = self.links(end).map(|it| it.0).collect();
        for number in numbers {
            let Some(link) = self.links[number].take() else { continue };
            let (join, far) = (link.leaving(end), link.ends[usize::from(link.ends[0] == end)]);
            let back = overlaps.iter().rev().map(Overlap::mirrored);
            let overlaps = match join.overlaps.strip_prefix(overlaps) {
                Some(rest) if !rest.is_empty() => rest.to_vec(),
                _ => back.chain(join.overlaps.iter().copied()).collect(),
            };
            let join = Join { overlaps, exit, ..join };
            self.links[number] =
                Some(Link { ends: [end, far], shared: join.shared(self.geometry), join });
        }
        let length = path.length(self.geometry);
        if let Some(unitig) = &mut self.nodes[end.node] {
            (unitig.path, unitig.length) = (path.entered_by(end.other().side), length);
        }
    }
}

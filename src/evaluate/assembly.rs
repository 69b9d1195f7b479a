//! A layout reduced to what an evaluation needs, whichever program made it.

use crate::layout::{Layout, Role};
use crate::overlap::{Span, Strand};
use crate::seriation::Shape;

/// Named reads on named contigs, from a [`Layout`], a layout table or a GFA.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Assembly {
    pub(crate) contigs: Vec<LaidContig>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct LaidContig {
    pub(crate) name: String,
    pub(crate) shape: Shape,
    pub(crate) role: Role,
    /// In any order; not empty.
    pub(crate) reads: Vec<LaidRead>,
}

/// A row of the layout table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct LaidRead {
    pub(crate) name: Box<str>,
    pub(crate) strand: Strand,
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) used: Span,
    /// In a GFA, it spells more than one copy of a repeat, though it comes from only one.
    pub(crate) reused: bool,
}

impl LaidContig {
    /// Where the last read starts and where the farthest one ends. A circle's length, which a
    /// table does not give, lies between the two.
    pub(crate) fn last_start_and_end(&self) -> (u64, u64) {
        self.reads.iter().fold((0, 0), |(start, end), r| (start.max(r.start), end.max(r.end)))
    }
}

impl From<&Layout> for Assembly {
    fn from(layout: &Layout) -> Self {
        let contigs = layout.contigs.iter().map(|contig| {
            let reads = contig.placements.iter().map(|placed| LaidRead {
                name: layout.reads.name(placed.read).into(),
                strand: placed.strand,
                start: placed.start,
                end: placed.end,
                used: placed.used,
                reused: false,
            });
            let (name, shape, role) = (contig.name.clone(), contig.shape, contig.role);
            LaidContig { name, shape, role, reads: reads.collect() }
        });
        Self { contigs: contigs.collect() }
    }
}

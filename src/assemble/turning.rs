//! Moving a layout's positions to the polished contigs, with each circle turned to its origin.

use rayon::prelude::*;

use super::origin::Origin;
use super::polish::{Lift, Polished};
use crate::layout::{Finding, Layout, Role, Tile};
use crate::overlap::{Span, Strand};

/// From the positions of a draft to those of the finished contig.
struct Move<'a> {
    lift: &'a Lift,
    length: i64,
    origin: Origin,
}

impl Move<'_> {
    /// A range of the polished contig, once that is turned. It starts below the length.
    fn turned(&self, start: i64, end: i64) -> (i64, i64) {
        let first = if self.origin.strand.is_reverse() { self.length - end } else { start };
        let first = (first - self.origin.start as i64).rem_euclid(self.length);
        (first, first + end - start)
    }

    /// A range of the draft. It keeps at least one base.
    fn range(&self, start: u64, end: u64) -> (u64, u64) {
        let start = self.lift.at(start as i64).min(self.length - 1);
        let (start, end) = self.turned(start, self.lift.at(end as i64).max(start + 1));
        (start as u64, end as u64)
    }

    /// Each tile keeps just the part of its read that it gave, and the one at the origin is split.
    fn tiles(&self, tiles: &[Tile]) -> Vec<Tile> {
        let (mut offset, mut moved) = (0, Vec::new());
        for &Tile { read, strand, used, bases } in tiles {
            let (start, end) = (self.lift.at(offset), self.lift.at(offset + i64::from(bases)));
            offset += i64::from(bases);
            let first = used.along(strand).0;
            let given = Span::from_along((first, first + i64::from(bases)), strand);
            let (strand, (start, end)) = (strand ^ self.origin.strand, self.turned(start, end));
            let (first, last) = given.along(strand);
            for (from, to) in [(start, end.min(self.length)), (self.length, end)] {
                if from < to {
                    let on_read = |at: i64| first + (at - start) * (last - first) / (end - start);
                    let part = (on_read(from), on_read(to).max(on_read(from) + 1));
                    let (used, bases) = (Span::from_along(part, strand), (to - from) as u32);
                    moved.push((from % self.length, Tile { read, strand, used, bases }));
                }
            }
        }
        moved.sort_by_key(|tile| tile.0);
        moved.into_iter().map(|tile| tile.1).collect()
    }

    /// In two parts if it now holds the origin.
    fn finding(&self, finding: Finding) -> impl Iterator<Item = Finding> + use<> {
        let (length, (start, end)) = (self.length as u64, self.range(finding.start, finding.end));
        let (start, end) = if end - start >= length { (0, length) } else { (start, end) };
        let rest =
            (end > length).then(|| Finding { start: 0, end: end - length, ..finding.clone() });
        [Finding { start, end: end.min(length), ..finding }].into_iter().chain(rest)
    }
}

/// Turns the circles and their alignments, and moves all of the layout there. Returns the names of
/// the contigs that start at dnaA.
pub(super) fn move_to_polished(layout: &mut Layout, polished: &mut Polished) -> Vec<String> {
    for link in &mut layout.links {
        link.overlap = polished.link_overlap(link.from, link.to, link.overlap);
    }
    let origin = |(number, molecule): (usize, &mut super::polish::Molecule)| {
        // A link or a primary contig refers to the start that the circle has.
        let is_free = layout.contigs[number].role == Role::Primary
            && layout.links.iter().all(|link| link.from.0 != number && link.to.0 != number);
        if !molecule.is_circular || !is_free {
            return Origin::UNCHANGED;
        }
        let origin = Origin::of(&molecule.letters);
        molecule.letters = origin.turn(std::mem::take(&mut molecule.letters));
        origin
    };
    let origins: Vec<_> = polished.molecules.par_iter_mut().enumerate().map(origin).collect();
    let moves: Vec<_> = (polished.lifts.iter().zip(&polished.molecules).zip(origins))
        .map(|((lift, molecule), origin)| Move {
            lift,
            length: molecule.letters.len() as i64,
            origin,
        })
        .collect();

    let all = layout.contigs.iter_mut().zip(&mut polished.mapping.by_contig).zip(&moves);
    for ((contig, alignments), to) in all {
        let flip = |strand: &mut Strand| *strand = *strand ^ to.origin.strand;
        for alignment in alignments {
            (alignment.start, alignment.end) = to.turned(alignment.start, alignment.end);
            flip(&mut alignment.strand);
        }
        for placement in &mut contig.placements {
            (placement.start, placement.end) = to.range(placement.start, placement.end);
            flip(&mut placement.strand);
        }
        (contig.length, contig.tiles) = (to.length as u64, to.tiles(&contig.tiles));
        if let Some(repeat) = &mut contig.terminal_repeat {
            repeat.length = to.lift.at(repeat.length as i64) as u64;
        }
        if let Some(stretch) = &mut contig.alternate_of {
            let to = &moves[stretch.contig];
            (stretch.start, stretch.end) = to.range(stretch.start, stretch.end);
            stretch.strand = stretch.strand ^ to.origin.strand;
        }
    }
    let findings = std::mem::take(&mut layout.findings).into_iter();
    layout.findings = findings.flat_map(|finding| moves[finding.contig].finding(finding)).collect();
    let at_dnaa = layout.contigs.iter().zip(&moves).filter(|(_, to)| to.origin.is_dnaa);
    at_dnaa.map(|(contig, _)| contig.name.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::ReadId;

    #[test]
    fn tiles_follow_a_circle_that_is_turned_over() {
        let tile = |read, strand, start, end, bases| Tile {
            read: ReadId(read),
            strand,
            used: Span { start, end },
            bases,
        };
        let origin = Origin { strand: Strand::Reverse, start: 10, is_dnaa: false };
        let to = Move { lift: &Lift::unchanged(100), length: 100, origin };
        let old = [tile(0, Strand::Forward, 5, 90, 60), tile(1, Strand::Reverse, 0, 70, 40)];
        let new = [
            tile(1, Strand::Forward, 40, 70, 30),
            tile(0, Strand::Reverse, 5, 65, 60),
            tile(1, Strand::Forward, 30, 40, 10),
        ];
        assert_eq!(to.tiles(&old), new);
    }
}

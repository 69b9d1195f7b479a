//! What the two ends of a whole line have to do with each other.

use crate::layout::TerminalRepeat;
use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::overlap::{Geometry, Overlap, Side, Span, Strand};

/// A stretch near the start of a line that lies farther on too.
struct Echo {
    near: (i64, i64),
    far: (i64, i64),
    inverted: bool,
}

/// The sequence that a line both starts and ends with, if there is any.
pub(crate) fn terminal_repeat(
    number: usize,
    path: &Path,
    coordinates: &Coordinates,
    geometry: &Geometry,
) -> Option<TerminalRepeat> {
    let length = coordinates.extents[number].length;
    let slack = 2 * geometry.tolerance(0);
    let echoes = echoes(number, path, coordinates, geometry);
    let agrees = |found: i64, wanted: i64, bases: i64| (found - wanted).abs() <= slack + bases / 20;
    let repeat = |&Echo { near, far, inverted }: &Echo| {
        let mut alike = echoes.iter().filter(|it| it.inverted == inverted);
        let bases = if inverted {
            let mirrored = alike.filter(|it| agrees(it.near.0 + it.far.1, length, it.near.0));
            mirrored.map(|it| it.near.1).max().filter(|_| far.1 >= length - slack)?
        } else {
            let bases = length - far.0 + near.0;
            let ends_it = |it: &Echo| {
                agrees(length - it.far.0 + it.near.0, bases, bases) && it.far.1 >= length - slack
            };
            alike.any(ends_it).then_some(bases)?
        };
        (2 * bases < length + slack).then_some(TerminalRepeat { length: bases as u64, inverted })
    };
    echoes
        .iter()
        .filter(|echo| echo.near.0 <= slack)
        .filter_map(repeat)
        .max_by_key(|repeat| repeat.length)
}

/// From the line's start, for as long as there are any.
fn echoes(number: usize, path: &Path, coordinates: &Coordinates, geometry: &Geometry) -> Vec<Echo> {
    let (half, slack) = (coordinates.extents[number].length / 2, 2 * geometry.tolerance(0));
    let (mut echoes, mut reached) = (Vec::new(), 0);
    for (&(read, _), here) in path.steps.iter().zip(&coordinates.positions[number]) {
        if here.start > reached + slack {
            break;
        }
        let itself = Overlap::new((read, here.span), (read, here.span), Strand::Forward, 0);
        // The overlapper may have missed the one alignment between the line's own reads.
        let firsts = geometry
            .index
            .of(read)
            .filter(|it| here.start <= slack && here.locate(it.on_a).0 <= slack);
        let inferred = firsts.flat_map(|first| {
            let seconds =
                geometry.index.between(first.b, |other| coordinates.address(other).is_some());
            seconds.filter_map(move |second| first.through(&second))
        });
        for overlap in geometry.index.of(read).chain([itself]).chain(inferred) {
            for there in coordinates.places(overlap.b).filter(|there| there.path == number) {
                let (near, far) = (here.locate(overlap.on_a), there.locate(overlap.on_b));
                if far.0 > near.0 + 2 * slack + (near.1 - near.0) / 10 && near.0 <= reached + slack
                {
                    echoes.push(Echo {
                        near,
                        far,
                        inverted: here.strand ^ overlap.strand() != there.strand,
                    });
                    reached = reached.max(near.1.min(half));
                }
            }
        }
    }
    echoes
}

/// How many reads run out of the end of a line and straight into its start. Trimming has cut them
/// there, as it would a chimera.
pub(crate) fn reads_going_round(path: &Path, geometry: &Geometry) -> usize {
    let slack = 2 * geometry.tolerance(0);
    // Where each read that reaches one end of the line does so, along the line.
    let reaching = |(read, strand): (_, Strand), side: Side| {
        let end = side.across(strand).of(geometry.span(read));
        geometry.index.of(read).filter_map(move |it| {
            let nearest = end.clamp(it.on_a.start, it.on_a.end);
            let (there, strand) =
                (it.carry(Span { start: nearest, end: nearest }), strand ^ it.strand());
            (i64::from(nearest.abs_diff(end)) <= slack).then_some((
                it,
                strand,
                there.along(strand).0,
            ))
        })
    };
    let starts: Vec<_> = reaching(path.steps[0], Side::Left).collect();
    // A read that holds more than the line is two amplicons, ligated end to end.
    let longest = path.length(geometry) * 3 / 2;
    let goes_round = |&(last, strand, at): &(Overlap, _, i64)| {
        let follows = |&(first, other, start): &(Overlap, _, i64)| {
            (first.b, other) == (last.b, strand)
                && (start - at).abs() <= slack
                && first.on_b.along(strand).0 > last.on_b.along(strand).0 + slack / 2
                && first.on_b.along(strand).1 > last.on_b.along(strand).1 + slack / 2
        };
        i64::from(geometry.length(last.b)) < longest && starts.iter().any(follows)
    };
    reaching(path.steps[path.steps.len() - 1], Side::Right).filter(goes_round).count()
}

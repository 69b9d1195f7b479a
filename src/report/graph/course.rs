//! The line that a contig is drawn along.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::report::canvas::Pixel;

/// Stretches beside a course are marked in steps of this many pixels, which bounds their number.
const STEP: f64 = 2.0;

/// Two points or more, at equal shares of the contig.
pub(super) struct Course(pub(super) Vec<Pixel>);

impl Course {
    pub(super) fn straight(length: f64) -> Self {
        Self(vec![(0.0, 0.0), (length, 0.0)])
    }

    /// Clockwise from the top.
    pub(super) fn ring(length: f64) -> Self {
        let corners = 12 + (length / 12.0) as u32;
        let angles = (0..=corners).map(|corner| TAU * f64::from(corner) / f64::from(corners));
        Self(
            angles.map(|angle| (angle.sin() * length / TAU, -angle.cos() * length / TAU)).collect(),
        )
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Pixel> {
        self.0.iter().copied()
    }

    pub(super) fn length(&self) -> f64 {
        self.0.windows(2).map(|pair| (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1)).sum()
    }

    /// The point at a share of the way, and `aside` pixels to the left of it.
    pub(super) fn at(&self, share: f64, aside: f64) -> Pixel {
        let along = share * (self.0.len() - 1) as f64;
        let index = (along as usize).min(self.0.len() - 2);
        let ((x, y), next, part) = (self.0[index], self.0[index + 1], along - index as f64);
        let (across, down) = (next.0 - x, next.1 - y);
        let aside = aside / across.hypot(down).max(f64::EPSILON);
        (x + part * across + aside * down, y + part * down - aside * across)
    }

    /// Lines beside the `stretches`, which are shares of the way and may pass 1 on a ring.
    pub(super) fn beside(
        &self,
        stretches: impl Iterator<Item = Range<f64>>,
        aside: f64,
    ) -> Vec<Vec<Pixel>> {
        let steps = (self.length() / STEP).ceil().max(1.0);
        let mut marked = vec![false; steps as usize];
        for Range { start, end } in stretches {
            let first = (start * steps) as usize;
            for step in first..((end * steps).ceil() as usize).max(first + 1) {
                marked[step % steps as usize] = true;
            }
        }
        let marked: Vec<_> = (0..marked.len()).filter(|&step| marked[step]).collect();
        let line = |run: &[usize]| {
            let corners = run.iter().copied().step_by(4).chain([run[run.len() - 1] + 1]);
            corners.map(|step| self.at(step as f64 / steps, aside)).collect()
        };
        marked.chunk_by(|step, next| step + 1 == *next).map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_merge_wrap_round_and_are_never_too_short_to_see() {
        let stretches = [0.1..0.14, 0.12..0.16, 0.5..0.5, 0.98..1.02];
        let lines = Course::straight(100.0).beside(stretches.into_iter(), 3.0);
        let ends = lines.iter().map(|line| (line[0].0.round(), line[line.len() - 1].0.round()));
        assert_eq!(Vec::from_iter(ends), [(0.0, 2.0), (10.0, 16.0), (50.0, 52.0), (98.0, 100.0)]);
        assert!(lines.iter().flatten().all(|point| point.1 == -3.0));
    }
}

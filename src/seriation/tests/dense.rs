//! Full matrices, which are ordered by the band above their background.

use std::f64::consts::TAU;

use rand_distr::StandardNormal;

use super::*;

fn banded() -> Options {
    Options { find_band: true, ..Options::default() }
}

/// The shape found, and the mean distance of an item from its true rank.
fn outcome(known: &Known, options: &Options) -> (Shape, f64) {
    let found = &run(&known.matrix, options).components[0];
    (found.shape, known.displacement(found))
}

/// Distances between the points of a curve, each moved by Gaussian `noise`.
fn curve(len: usize, shape: Shape, noise: f64, point: impl Fn(f64) -> [f64; 2]) -> Known {
    let mut random = generator(1, 0);
    let mut moved = |x: f64| x + noise * random.sample::<f64, _>(StandardNormal);
    let points: Vec<_> = (0..len).map(|k| point(k as f64 / len as f64).map(&mut moved)).collect();
    Known::of_distances(len, shape, |a, b| {
        (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1])
    })
}

#[test]
fn a_narrow_band_follows_a_spiral() {
    let spiral = curve(150, Shape::Linear, 0.3, |t| {
        let angle = 12.0 * (t + 0.05).sqrt();
        [angle * angle.cos(), angle * angle.sin()]
    });
    assert!(outcome(&spiral, &with(Method::Spectral)).1 > 15.0);
    let (shape, error) = outcome(&spiral, &banded());
    assert!(shape == Shape::Linear && error < 1.5, "{shape} {error}");
}

#[test]
fn a_wide_band_averages_noise_away() {
    // The larger one is ordered in place.
    for len in [150, 500] {
        let mut random = generator(2, 0);
        let noisy = Known::of_distances(len, Shape::Linear, |a, b| {
            (a - b) as f64 / len as f64 + 0.2 * random.sample::<f64, _>(StandardNormal)
        });
        let (shape, error) = outcome(&noisy, &banded());
        assert!(shape == Shape::Linear && error < 0.03 * len as f64, "{len}: {shape} {error}");
    }
}

#[test]
fn only_a_closed_curve_is_a_circle() {
    for len in [24, 200] {
        for (turns, shape) in [(1.0, Shape::Circular), (0.8, Shape::Linear)] {
            let arc =
                curve(len, shape, 0.02, |t| [(t * turns * TAU).cos(), (t * turns * TAU).sin()]);
            let (found, error) = outcome(&arc, &banded());
            assert!(found == shape && error < 1.5, "{len} {turns}: {found} {error}");
        }
    }
    for seed in 0..20 {
        let mut random = generator(seed, 0);
        let noise =
            Known::of_distances(10 + 4 * seed as usize, Shape::Linear, |_, _| random.random());
        assert_eq!(outcome(&noise, &banded()).0, Shape::Linear, "seed {seed}");
    }
}

#[test]
fn robinson_matrices_are_still_recovered_exactly() {
    for seed in 0..100 {
        let mut random = generator(seed, 0);
        let len = if seed == 0 { 480 } else { random.random_range(3..60) };
        let matrix = matrices::robinson(len, &mut random);
        let items: Vec<_> =
            run(&matrix, &banded()).components.into_iter().flat_map(|c| c.items).collect();
        assert!(matrices::is_robinson(&matrix, &items), "seed {seed}");
    }
}

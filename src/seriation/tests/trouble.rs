//! Matrices that are hard on eigensolvers must end in an order and a warning, or a clear error.

use super::*;

fn matrix(len: usize, mut value: impl FnMut(usize, usize) -> f64) -> Similarity {
    let cells = (0..len).flat_map(|a| (a + 1..len).map(move |b| (a, b)));
    Similarity::from_entries(len, cells.map(|(a, b)| (a, b, value(a, b)))).unwrap()
}

/// Runs every method, and returns the warnings that all of them give.
fn survive(matrix: &Similarity) -> Vec<String> {
    let mut common: Option<Vec<String>> = None;
    for &method in Method::ALL {
        for eigensolver in [Eigensolver::Auto, Eigensolver::Lobpcg] {
            let found = run(matrix, &Options { eigensolver, ..with(method) });
            let numbers = found
                .components
                .iter()
                .flat_map(|c| c.loss_by_round.iter().chain([&c.losses.two_sum]));
            assert!(numbers.into_iter().all(|loss| loss.is_finite()), "{method} {eigensolver}");
            common.get_or_insert(found.warnings.clone()).retain(|w| found.warnings.contains(w));
        }
    }
    common.unwrap()
}

#[test]
fn cliques_and_stars_have_equal_eigenvalues() {
    for len in [5, 40] {
        for hub_only in [false, true] {
            let warnings = survive(&matrix(len, |a, _| f64::from(a == 0 || !hub_only)));
            assert!(
                warnings.iter().any(|w| w.contains("eigenvalues are equal")),
                "{len} {hub_only}"
            );
        }
    }
}

#[test]
fn trees_grids_and_bipartite_graphs_get_an_order() {
    survive(&matrix(63, |a, b| f64::from((b - 1) / 2 == a)));
    survive(&matrix(49, |a, b| f64::from(b - a == 7 || (b - a == 1 && b % 7 > 0))));
    survive(&matrix(30, |a, b| ((a + b) % 2) as f64));
}

#[test]
fn a_huge_range_of_weights_is_clipped_with_a_warning() {
    let mut random = generator(1, 0);
    let wild =
        matrix(50, |a, b| f64::from(b - a < 4) * 10_f64.powi(random.random_range(-300..200)));
    assert!(survive(&wild).iter().any(|warning| warning.contains("clipped")));

    let path = matrix(50, |a, b| f64::from(b - a == 1) * [1e-300, 1.0, 1e150][a % 3]);
    for method in SPARSE {
        assert!(
            run(&path, &with(method)).components[0].items.iter().copied().eq(0..50),
            "{method}"
        );
    }
}

#[test]
fn random_small_matrices_get_an_order_under_any_options() {
    for seed in 0..300 {
        let mut random = generator(seed, 0);
        let (len, density, range) =
            (random.random_range(3..30), random.random(), random.random_range(0..40));
        let mut value = |_, _| {
            f64::from(random.random_bool(density)) * 0.1_f64.powi(random.random_range(0..=range))
        };
        let matrix = matrix(len, &mut value);
        let options = Options {
            shape: [None, Some(Shape::Linear), Some(Shape::Circular)][random.random_range(0..3)],
            delta: [None, Some(1), Some(usize::MAX)][random.random_range(0..3)],
            eigensolver: [Eigensolver::Auto, Eigensolver::Lobpcg][random.random_range(0..2)],
            repair: random.random(),
            find_band: random.random(),
            threshold_grid: [0, 0, 1, 5][random.random_range(0..4)],
            ..with(Method::ALL[seed as usize % Method::ALL.len()])
        };
        run(&matrix, &options);
        let (method, threshold_grid) = (Method::Robust, 0);
        run(&matrix, &Options { method, threshold_grid, find_band: true, ..options });
    }
}

#[test]
fn heavy_fill_takes_the_iterative_path_or_is_refused() {
    let band = Known::band(30_000, 4, 2.0, Shape::Linear, 1);
    let exact = Options { eigensolver: Eigensolver::Cholesky, ..with(Method::Spectral) };
    let refusal = seriate(&band.matrix, &exact, &Silent).unwrap_err().to_string();
    assert!(refusal.contains("use auto"), "{refusal}");

    let band = Known::band(3000, 150, 10.0, Shape::Linear, 1);
    let found = run(&band.matrix, &with(Method::Spectral));
    assert!(found.warnings.is_empty() && band.displacement(&found.components[0]) < 60.0);
}

#[test]
fn a_hub_neither_bends_nor_closes_a_chain() {
    let (len, place) = (400, |item: usize| item * 37 % 400);
    let band = |a: usize, b: usize| 4usize.saturating_sub(place(a).abs_diff(place(b))) as f64;
    let with_hub = matrix(len + 1, |a, b| if b == len { 2.0 } else { band(a, b) });
    let found = run(&with_hub, &Options::default());
    let [chain] = &found.components[..] else { panic!("{found:?}") };
    let hub = chain.items.iter().position(|&item| item == len).unwrap();
    assert!(chain.shape == Shape::Linear && hub.abs_diff(len / 2) <= 1);
    assert!(chain.items.iter().filter(|&&item| item < len).map(|&item| place(item)).eq(0..len));
    assert_eq!(chain.losses, score(&with_hub, &chain.items, chain.shape, chain.delta).unwrap());
    assert!(found.warnings[0].contains("a large share of the others"));
}

#[test]
fn strength_tells_a_band_from_noise() {
    let mut random = generator(1, 0);
    let mut strength = |signal: f64| {
        let value = |a: usize, b: usize| signal * (100 - (b - a)) as f64 + random.random::<f64>();
        let matrix = matrix(100, value);
        let found = run(&matrix, &Options { find_band: true, ..Options::default() });
        crate::seriation::strength::Strength::of(&matrix, &found).unwrap()
    };
    let [noise, faint, plain] = [0.0, 0.02, 10.0].map(&mut strength);
    assert!(noise.is_noise() && (noise.found - noise.chance).abs() < 0.1, "{noise:?}");
    assert!(
        !faint.is_noise() && faint.found < plain.found && plain.found > 0.95,
        "{faint:?} {plain:?}"
    );
}

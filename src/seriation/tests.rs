//! Tests of whole seriations, most of them run on every method in the table.

mod dense;
mod matrices;
mod trouble;

use rand::RngExt;

use super::order::Order;
use super::*;
use crate::Silent;
use crate::random::generator;
use matrices::Known;

/// The methods that the layout of reads relies on, and that scale.
const SPARSE: [Method; 4] = [Method::Robust, Method::Spectral, Method::EtaSpectral, Method::Ubi];

/// Every linear order of `len` items.
pub(super) fn permutations(len: u32) -> Vec<Order> {
    let mut all = vec![Vec::new()];
    for item in 0..len {
        let inserted = |items: &Vec<u32>, at: usize| [&items[..at], &[item], &items[at..]].concat();
        all =
            all.iter().flat_map(|items| (0..=items.len()).map(|at| inserted(items, at))).collect();
    }
    all.into_iter().map(|items| Order::new(items, Shape::Linear)).collect()
}

fn with(method: Method) -> Options {
    Options { method, ..Options::default() }
}

fn run(matrix: &Similarity, options: &Options) -> Seriation {
    let seriation = seriate(matrix, options, &Silent).unwrap();
    let mut items: Vec<_> = seriation.components.iter().flat_map(|c| c.items.clone()).collect();
    items.sort_unstable();
    assert!(items.into_iter().eq(0..matrix.len()), "{options:?} lost or repeated an item");
    seriation
}

#[test]
fn every_method_takes_tiny_and_disconnected_matrices() {
    for &method in Method::ALL {
        for shape in [None, Some(Shape::Linear), Some(Shape::Circular)] {
            let orders = |len, entries: &[_]| {
                let matrix = Similarity::from_entries(len, entries.iter().copied()).unwrap();
                let found = run(&matrix, &Options { shape, ..with(method) });
                found.components.into_iter().map(|c| c.items).collect::<Vec<_>>()
            };
            assert!(orders(0, &[]).is_empty());
            assert_eq!(orders(1, &[]), [[0]]);
            assert_eq!(orders(2, &[]), [[0], [1]]);
            let three = if shape == Some(Shape::Circular) { [1, 2, 5] } else { [1, 5, 2] };
            let found = orders(6, &[(4, 0, 1.0), (1, 5, 2.0), (5, 2, 3.0)]);
            assert_eq!(found, [&three[..], &[0, 4], &[3]], "{method} {shape:?}");
        }
    }
}

#[test]
fn every_method_and_loss_orders_noisy_lines_and_circles() {
    for shape in [Shape::Linear, Shape::Circular] {
        let band = Known::band(80, 10, 0.5, shape, 1);
        for &method in Method::ALL {
            for &loss in method.losses() {
                let found =
                    &run(&band.matrix, &Options { loss: Some(loss), ..with(method) }).components[0];
                assert_eq!(found.shape, shape, "{method} {loss}");
                let error = band.displacement(found);
                assert!(error < 2.5, "{method} {loss} {shape}: {error}");
                let scored = score(&band.matrix, &found.items, shape, found.delta).unwrap();
                assert_eq!(found.losses, scored);
            }
        }
    }
}

#[test]
fn every_refining_method_improves_on_its_spectral_start() {
    // With 2SUM, the bias of fwtb's tie-break outweighs its gain unless strays are few.
    let bands = [2.5, 0.5, 0.25].map(|noise| Known::band(120, 12, noise, Shape::Linear, 2));
    let found = |method, loss| {
        let options = Options { loss: Some(loss), delta: Some(12), ..with(method) };
        bands.each_ref().map(|band| run(&band.matrix, &options).components.remove(0))
    };
    let starts = found(Method::Spectral, Loss::TwoSum);
    for &method in Method::ALL.iter().filter(|&&method| method != Method::Spectral) {
        let mut seen = Vec::new();
        for &loss in method.losses() {
            let cost = |Component { losses, .. }: &Component| match loss {
                Loss::TwoSum => losses.two_sum,
                Loss::Huber => losses.huber,
                Loss::R2Sum => losses.r2sum,
            };
            let ends = found(method, loss);
            let shares = ends.iter().zip(&starts).map(|(end, start)| cost(end) / cost(start));
            let share = shares.sum::<f64>() / bands.len() as f64;
            let most = if loss == Loss::TwoSum { 0.999 } else { 0.97 };
            assert!(share < most, "{method} {loss}: {share}");
            let orders = ends.map(|end| end.items);
            assert!(!seen.contains(&orders), "{method} ignores {loss}");
            seen.push(orders);
        }
    }
}

#[test]
fn the_threshold_grid_drops_weak_strays() {
    let strays: Vec<_> = (0..40).map(|k| (k * 7, 599 - k * 3)).collect();
    let reads = Known::intervals(600, 12.0, Shape::Linear, &strays);
    let plain = Options { shape: Some(Shape::Linear), ..with(Method::EtaSpectral) };
    assert!(reads.displacement(&run(&reads.matrix, &plain).components[0]) > 20.0);
    let found = &run(&reads.matrix, &Options { threshold_grid: 12, ..plain }).components[0];
    assert!(reads.displacement(found) < 1.0 && found.threshold > Some(30.0), "{found:?}");
    let least = found.loss_by_round.iter().copied().fold(f64::INFINITY, f64::min);
    assert!((found.losses.r2sum / least - 1.0).abs() < 1e-9);
}

#[test]
fn the_naive_tie_break_is_worse() {
    let band = Known::band(80, 10, 0.5, Shape::Linear, 3);
    let [spectral, naive] = [false, true].map(|naive_tie_break| {
        let options = Options { naive_tie_break, ..with(Method::Fwtb) };
        band.displacement(&run(&band.matrix, &options).components[0])
    });
    assert!(spectral < naive, "{spectral} against {naive}");
}

#[test]
fn the_default_orders_bands_with_more_strays_than_band() {
    for shape in [Shape::Linear, Shape::Circular] {
        for seed in 0..5 {
            let band = Known::band(200, 10, 10.0, shape, seed);
            let found = run(&band.matrix, &Options::default());
            assert_eq!((found.components.len(), found.components[0].shape), (1, shape));
            assert!(band.displacement(&found.components[0]) < 1.0, "{shape} {seed}");
        }
    }
}

#[test]
fn strays_seldom_close_a_line() {
    let is_closed = |&seed: &u64| {
        let band = Known::band(100, 10, 10.0, Shape::Linear, seed);
        run(&band.matrix, &Options::default()).components[0].shape == Shape::Circular
    };
    assert!((100..120).filter(is_closed).count() <= 1);
}

#[test]
fn the_default_orders_matrices_on_which_shared_neighbours_mislead() {
    let mut random = generator(7, 0);
    let cells = |len: usize| (0..len).flat_map(move |a| (a + 1..len).map(move |b| (a, b)));
    let thin: Vec<_> =
        cells(800).map(|(a, b)| (a, b, f64::from(b - a < 60 && random.random_bool(0.1)))).collect();
    let mut wild = |distance: usize| random.random_range(-1.5..1.5_f64).exp() / distance as f64;
    let full: Vec<_> = cells(200).map(|(a, b)| (a, b, wild(b - a))).collect();
    for (len, entries) in [(800, thin), (200, full)] {
        let found = run(&Similarity::from_entries(len, entries).unwrap(), &Options::default());
        let items = found.components[0].items.iter();
        let off: usize = items.enumerate().map(|(rank, &item)| rank.abs_diff(item)).sum();
        assert!(found.components.len() == 1 && off < len * len / 25, "{len} items: {off}");
    }
}

#[test]
fn noiseless_robinson_matrices_are_recovered_exactly() {
    for seed in 0..150 {
        let mut random = generator(seed, 0);
        let matrix = matrices::robinson(random.random_range(3..60), &mut random);
        for &method in Method::ALL {
            if seed < 20 || SPARSE.contains(&method) {
                let found = run(&matrix, &with(method));
                let items: Vec<_> = found.components.iter().flat_map(|c| c.items.clone()).collect();
                assert!(matrices::is_robinson(&matrix, &items), "{method}, seed {seed}");
            }
        }
    }
}

#[test]
fn uneven_chains_and_rings_are_exact_to_their_ends() {
    for (len, most_neighbours) in [(9, 1.0), (700, 1.0), (700, 15.0), (50_000, 4.0)] {
        for shape in [Shape::Linear, Shape::Circular] {
            let reads = Known::intervals(len, most_neighbours, shape, &[]);
            for method in SPARSE {
                let found = run(&reads.matrix, &with(method));
                assert_eq!((found.components[0].shape, &found.warnings), (shape, &vec![]));
                assert_eq!(reads.displacement(&found.components[0]), 0.0, "{method} {len} {shape}");
            }
        }
    }
}

#[test]
fn repair_undoes_the_folds_that_shortcuts_cause() {
    let lone = [(100, 1500), (700, 1990), (1200, 1260)];
    let bundle = [(400, 900), (400, 901), (401, 900), (401, 901)];
    for shape in [Shape::Linear, Shape::Circular] {
        let reads = Known::intervals(2000, 10.0, shape, &[&lone[..], &bundle].concat());
        assert!(
            reads.displacement(&run(&reads.matrix, &with(Method::Spectral)).components[0]) > 10.0
        );
        for method in SPARSE {
            let found = run(&reads.matrix, &Options { repair: true, ..with(method) });
            assert_eq!((found.components.len(), found.components[0].shape), (1, shape));
            assert!(reads.displacement(&found.components[0]) < 0.01, "{method} {shape}");
        }
    }
}

#[test]
fn chains_that_only_a_bridge_item_links_come_apart() {
    let band = |first: usize| {
        (first..first + 100)
            .flat_map(move |a| (a + 1..(a + 6).min(first + 100)).map(move |b| (a, b, 1.0)))
    };
    let bridge = (45..53).chain(150..155).map(|other| (200, other, 1.0));
    let matrix = Similarity::from_entries(201, band(0).chain(band(100)).chain(bridge)).unwrap();
    let mut found = run(&matrix, &Options::default()).components;
    assert_eq!(found.len(), 2);
    found[0].items.retain(|&item| item != 200);
    assert!(found.iter().flat_map(|c| c.items.clone()).eq(0..200));
}

#[test]
fn eigensolvers_agree() {
    let built_in =
        |solver: &&Eigensolver| cfg!(feature = "arpack") || **solver != Eigensolver::Arpack;
    for shape in [Shape::Linear, Shape::Circular] {
        for known in [
            Known::intervals(1000, 8.0, shape, &[]),
            Known::band(300, 30, 2.0, shape, 4),
            Known::band(64, 4, 0.0, shape, 5),
        ] {
            let order = |eigensolver| {
                let found = run(&known.matrix, &Options { eigensolver, ..with(Method::Spectral) });
                assert_eq!(found.warnings, [""; 0]);
                found.components[0].items.clone()
            };
            for &eigensolver in Eigensolver::ALL.iter().filter(built_in) {
                assert!(order(eigensolver) == order(Eigensolver::Auto), "{eigensolver} {shape}");
            }
        }
    }
}

#[test]
fn threads_and_units_make_no_difference() {
    let band = Known::band(400, 8, 4.0, Shape::Linear, 6);
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&band.matrix, &Options::default()))
    };
    let found = on_threads(1);
    assert_eq!(found, on_threads(5));
    for unit in [0.5_f64.powi(1000), 2_f64.powi(600)] {
        let scaled = band.matrix.entries().map(|(a, b, value)| (a, b, value * unit));
        let again = run(&Similarity::from_entries(400, scaled).unwrap(), &Options::default());
        assert_eq!(again.components[0].items, found.components[0].items);
    }
}

//! The eigensolvers and the methods side by side on simulated bands, and how time grows with size.

use std::process::Command;

use divan::Bencher;
use layout_robust::Silent;
use layout_robust::duplications::{self, ContactMatrix};
use layout_robust::seriation::{Eigensolver, Method, Options, Similarity, seriate};

fn main() {
    divan::main();
}

fn band(items: usize, flags: &str) -> Similarity {
    let mut command = Command::new(env!("CARGO_BIN_EXE_layout-robust"));
    command.args(format!("simulate band --items {items} {flags}").split(' '));
    let text = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let entry = |line: &str| {
        let mut numbers = line.split('\t').map(|number| number.parse().unwrap());
        (numbers.next().unwrap(), numbers.next().unwrap(), 1.0)
    };
    let matrix = Similarity::from_entries(items, text.lines().skip(1).map(entry)).unwrap();
    assert!(matrix.pair_count() >= items);
    matrix
}

fn bench(bencher: Bencher, matrix: &Similarity, method: Method, eigensolver: Eigensolver) {
    let mut options = Options::default();
    (options.method, options.eigensolver) = (method, eigensolver);
    bencher.bench(|| seriate(matrix, &options, &Silent).unwrap());
}

fn eigensolvers() -> impl Iterator<Item = Eigensolver> {
    let built_in =
        |solver: &Eigensolver| cfg!(feature = "arpack") || *solver != Eigensolver::Arpack;
    Eigensolver::ALL.iter().copied().filter(built_in)
}

/// The factor stays as narrow as the band.
#[divan::bench(args = eigensolvers(), sample_count = 5)]
fn eigensolver_on_a_clean_ring(bencher: Bencher, eigensolver: Eigensolver) {
    let matrix = band(25_000, "--delta 6 --noise 0 --circular");
    bench(bencher, &matrix, Method::Spectral, eigensolver);
}

/// Strays fill the factor in.
#[divan::bench(args = eigensolvers(), sample_count = 3)]
fn eigensolver_with_heavy_fill(bencher: Bencher, eigensolver: Eigensolver) {
    bench(bencher, &band(2000, "--delta 50 --noise 5"), Method::Spectral, eigensolver);
}

/// The size of a bacterial backbone, and of one from 100 Mb.
#[divan::bench(args = [1500, 25_000], sample_count = 10)]
fn eta_spectral_on_a_backbone(bencher: Bencher, items: usize) {
    let matrix = band(items, "--delta 6 --noise 0 --circular");
    bench(bencher, &matrix, Method::EtaSpectral, Eigensolver::Auto);
}

#[divan::bench(args = Method::ALL, sample_count = 5)]
fn method_on_the_papers_band(bencher: Bencher, method: &Method) {
    bench(bencher, &band(200, "--delta 20 --noise 5"), *method, Eigensolver::Auto);
}

/// One more item touches all others.
#[divan::bench(args = [10_000, 100_000], sample_count = 3)]
fn default_with_a_hub(bencher: Bencher, items: usize) {
    let chain = band(items, "--delta 6 --noise 0");
    let entries = chain.entries().chain((0..items).map(|item| (item, items, 1.0)));
    let matrix = Similarity::from_entries(items + 1, entries).unwrap();
    bench(bencher, &matrix, Method::Robust, Eigensolver::Auto);
}

/// One round of annealing on a genome that passes 100 bins again and again, in a changing order.
#[divan::bench(args = [500, 5000], sample_count = 1)]
fn duplications_by_copies(bencher: Bencher, copies: usize) {
    const BINS: usize = 100;
    let bin = |copy: usize| copy * [1, 3, 7, 9][copy / BINS % 4] % BINS;
    let mut contacts = vec![[0.0; BINS]; BINS];
    for (k, l) in (0..copies).flat_map(|k| (0..k).map(move |l| (k, l))) {
        contacts[bin(k).min(bin(l))][bin(k).max(bin(l))] += 1.0 / (k - l) as f64;
    }
    let cells = (0..BINS).flat_map(|i| (i..BINS).map(move |j| (i, j)));
    let matrix = ContactMatrix::from_entries(BINS, cells.map(|(i, j)| (i, j, contacts[i][j])));
    let (matrix, counts) = (matrix.unwrap(), [copies / BINS; BINS]);
    let mut options = duplications::Options::default();
    options.rounds = Some(1);
    bencher.bench(|| duplications::reconstruct(&matrix, &counts, &options, &Silent).unwrap());
}

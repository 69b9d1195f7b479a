//! The eigensolvers and the methods, side by side on simulated bands.

use std::process::Command;

use divan::Bencher;
use layout_robust::Silent;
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

//! The PAF parser and the overlap filter, on real PacBio overlaps: `cargo bench --features internals --bench layout`.

use std::io::{self, Read, Write};

use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};
use layout_robust::layout::{Options, lay_out};
use layout_robust::overlap::{Overlaps, ReadOptions};
use layout_robust::{Silent, internals};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The fixture is 300 kb of a genome, so this many copies make a bacterium.
const COPIES: usize = 16;
const THREADS: [usize; 2] = [1, 2];

fn main() {
    divan::main();
}

/// The fixture's lines, with other read names in each copy.
fn lines() -> Vec<String> {
    let file =
        std::fs::File::open(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/ecoli-region.paf.gz"));
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(file.unwrap()).read_to_string(&mut text).unwrap();
    let renamed = |copy, line: &str| {
        let columns: Vec<_> = line.splitn(6, '\t').collect();
        format!("movie{copy}/{}\tmovie{copy}/{}\n", columns[..5].join("\t"), columns[5])
    };
    (0..COPIES).flat_map(|copy| text.lines().map(move |line| renamed(copy, line))).collect()
}

fn read(paf: impl AsRef<[u8]>) -> Overlaps {
    Overlaps::from_reader("bench", paf.as_ref(), &ReadOptions::default(), &Silent).unwrap()
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

fn bench_reading(bencher: Bencher, threads: usize, lines: &[String]) {
    let (paf, pool) = (lines.concat(), pool(threads));
    let bencher = bencher.counter(BytesCount::of_str(&paf)).counter(ItemsCount::new(lines.len()));
    bencher.bench_local(|| pool.install(|| read(&paf)));
}

fn bench_stage<T: Send>(bencher: Bencher, threads: usize, stage: fn(Overlaps) -> T) {
    let (overlaps, pool) = (read(lines().concat()), pool(threads));
    let bencher = bencher.counter(ItemsCount::new(overlaps.len())).with_inputs(|| overlaps.clone());
    bencher.bench_local_values(|overlaps| pool.install(|| stage(overlaps)));
}

#[divan::bench(args = THREADS, sample_count = 20)]
fn parse_grouped_by_query(bencher: Bencher, threads: usize) {
    bench_reading(bencher, threads, &lines());
}

#[divan::bench(args = THREADS, sample_count = 20)]
fn parse_shuffled(bencher: Bencher, threads: usize) {
    let mut lines = lines();
    lines.shuffle(&mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    bench_reading(bencher, threads, &lines);
}

fn zipped(paf: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(paf.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// The peer of `parse_gzip`: the same inflater with nothing else to do.
#[divan::bench(sample_count = 10)]
fn inflate_alone(bencher: Bencher) {
    let paf = lines().concat();
    let zipped = zipped(&paf);
    bencher.counter(BytesCount::of_str(&paf)).bench_local(|| {
        let decoder = flate2::bufread::GzDecoder::new(&zipped[..]);
        io::copy(&mut io::BufReader::with_capacity(1 << 18, decoder), &mut io::sink()).unwrap()
    });
}

#[divan::bench(args = THREADS, sample_count = 10)]
fn parse_gzip(bencher: Bencher, threads: usize) {
    let (paf, pool) = (lines().concat(), pool(threads));
    let zipped = zipped(&paf);
    bencher.counter(BytesCount::of_str(&paf)).bench_local(|| pool.install(|| read(&zipped)));
}

#[divan::bench(args = THREADS, sample_count = 20)]
fn filter(bencher: Bencher, threads: usize) {
    bench_stage(bencher, threads, internals::filter);
}

#[divan::bench(args = THREADS, sample_count = 20)]
fn filter_order_and_place(bencher: Bencher, threads: usize) {
    bench_stage(bencher, threads, |overlaps| {
        lay_out(overlaps, &Options::default(), &Silent).unwrap()
    });
}

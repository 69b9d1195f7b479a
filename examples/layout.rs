//! Lays out the reads of some PAF files, and prints each contig with the reads that spell it.
//!
//! ```sh
//! cargo run --release --example layout -- fixtures/lambda.paf.gz
//! ```

use std::path::PathBuf;
use std::process::ExitCode;

use layout_robust::layout::{Layout, Options, lay_out};
use layout_robust::overlap::{Overlaps, ReadOptions};
use layout_robust::{Result, Silent};

fn main() -> ExitCode {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if paths.is_empty() {
        eprintln!("error: name a PAF file, such as fixtures/lambda.paf.gz");
        return ExitCode::from(2);
    }
    match layout_of(&paths) {
        Ok(layout) => {
            print(&layout);
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn layout_of(paths: &[PathBuf]) -> Result<Layout> {
    let overlaps = Overlaps::from_paths(paths, &ReadOptions::default(), &Silent)?;
    lay_out(overlaps, &Options::default(), &Silent)
}

fn print(layout: &Layout) {
    for contig in &layout.contigs {
        let (name, length, depth) = (&contig.name, contig.length, contig.depth);
        println!("{name}: {length} bp, {} reads, depth {depth:.1}", contig.placements.len());
        for tile in &contig.tiles {
            let read = layout.reads.name(tile.read);
            println!("  {} bp from read {read} ({})", tile.bases, tile.strand);
        }
    }
    println!("{} reads are on no contig", layout.unplaced.len());
    for warning in &layout.warnings {
        eprintln!("warning: {warning}");
    }
}

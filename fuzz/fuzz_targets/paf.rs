//! Any PAF gives an error, or a layout that accounts for each read once.
#![no_main]

use layout_robust::Silent;
use layout_robust::layout::{Options, lay_out};
use layout_robust::overlap::{Overlaps, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut options = ReadOptions::default();
    options.overlaps_per_read = std::num::NonZero::new(data.len() as u32 % 8);
    let Ok(overlaps) = Overlaps::from_reader("fuzz", data, &options, &Silent) else { return };
    let Ok(layout) = lay_out(overlaps, &Options::default(), &Silent) else { return };
    let placed = layout.contigs.iter().flat_map(|contig| &contig.placements).map(|it| it.read);
    let mut reads: Vec<_> = placed.chain(layout.unplaced.iter().map(|it| it.read)).collect();
    reads.sort();
    assert!(reads.into_iter().eq(layout.reads.ids()));
    for contig in &layout.contigs {
        let bases: u64 = contig.tiles.iter().map(|tile| u64::from(tile.bases)).sum();
        assert_eq!(bases, contig.length);
        for tile in &contig.tiles {
            assert!(tile.bases <= tile.used.len() && tile.used.end <= layout.reads.length(tile.read));
        }
    }
});

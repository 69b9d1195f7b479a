//! Matrices, bins and counts as programs write them and people save them.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::support::{Scratch, rows};

const N: usize = 12;

/// Contacts along a chain whose bins are out of order.
fn value(i: usize, j: usize) -> usize {
    let position = |bin: usize| bin * 5 % N;
    600 / (1 + position(i).abs_diff(position(j)))
}

fn lines(both_triangles: bool, line: impl Fn(usize, usize) -> String) -> String {
    let cells = (0..N).flat_map(|i| (if both_triangles { 0 } else { i }..N).map(move |j| (i, j)));
    cells.map(|(i, j)| line(i, j) + "\n").collect()
}

fn region(bin: usize) -> String {
    format!("chr1\t{}\t{}", 100 * bin, 100 * bin + 100)
}

fn bed(first_id: usize) -> String {
    (0..N).map(|bin| format!("{}\t{}\n", region(bin), bin + first_id)).collect()
}

#[test]
fn every_hi_c_format_gives_the_same_order_and_the_same_matrix() {
    let scratch = Scratch::new();
    let triplets =
        |first, both| lines(both, |i, j| format!("{}\t{}\t{}", i + first, j + first, value(i, j)));
    let label = |bin| format!("bin{bin}|hg19|chr1:{}-{}", 100 * bin, 100 * bin + 100);
    let cells = |cell: &dyn Fn(usize) -> String| (0..N).map(cell).collect::<Vec<_>>().join("\t");
    let dense_row = |i| format!("{}\t{}\n", label(i), cells(&|j| value(i, j).to_string()));
    let files = [
        (triplets(0, false), Some(bed(0))),
        (triplets(1, false), Some(bed(1))),
        (triplets(1, true), Some(bed(1))),
        (format!("bin1_id\tbin2_id\tcount\n{}", triplets(0, false)), Some(bed(0))),
        (lines(false, |i, j| format!("{}\t{}\t{}", region(i), region(j), value(i, j))), None),
        (
            format!("# a run\n\t{}\n{}", cells(&label), (0..N).map(dense_row).collect::<String>()),
            None,
        ),
    ];
    let results = files.map(|(matrix, bins)| {
        scratch.write("matrix", matrix);
        let mut arguments = vec!["duplications", "matrix", "--ploidy", "1", "--fitted", "fitted"];
        if let Some(bins) = bins {
            scratch.write("bins", bins);
            arguments.extend(["--bins", "bins"]);
        }
        let starts: Vec<_> =
            rows(&scratch.run(&arguments)).iter().map(|row| row["start"].clone()).collect();
        (starts, scratch.read("fitted"))
    });
    let chain: Vec<_> = (0..N).map(|position| (position * 5 % N * 100).to_string()).collect();
    assert_eq!(results[0].0, chain);
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn saved_and_piped_tables_give_the_same_bytes() {
    let scratch = Scratch::new();
    let plain = lines(false, |i, j| format!("é{i}\té{j}\t{}.5", value(i, j)));
    scratch.write("plain", &plain);
    let expected = scratch.run(&["seriate", "plain"]);

    let body = lines(true, |i, j| format!("\"é{i}\";\"é{j}\";{},5;\r", value(i, j)));
    let sheet = format!("\u{feff}Contacts, May 2024;;;\r\n;;;\r\nFROM;TO;SCORE;\r\n{body};;;\r\n");
    scratch.write("sheet", sheet.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(scratch.run(&["seriate", "sheet"]), expected);

    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(plain.as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    scratch.command(&["seriate", "-"]).write_stdin(&gzip[..]).assert().success().stdout(expected);
    scratch.write("cut.gz", &gzip[..gzip.len() - 20]);
    scratch.refuses(&["seriate", "cut.gz"], 1, &["cut.gz"]);
}

#[test]
fn balanced_matrices_may_mark_empty_bins_as_missing() {
    let scratch = Scratch::new();
    scratch.write("matrix", "0 .5 nan .1\n.5 0 nan .4\nnan nan nan nan\n.1 .4 nan 0\n");
    scratch.refuses(&["seriate", "matrix"], 1, &["line 1", "(1, 3)"]);
    let table = rows(&scratch.run(&["seriate", "matrix", "--contacts"]));
    assert_eq!((table.len(), &table[3]["item"][..]), (4, "3"));
}

#[test]
fn other_kinds_of_file_are_named() {
    let scratch = Scratch::new();
    scratch.write("matrix", lines(false, |i, j| format!("{i} {j} {}", value(i, j))));
    let kinds: [(&[u8], _); 5] = [
        (b">r1\nACGT\n", "FASTA"),
        (b"a\t9\t0\t5\t+\tb\t9\t4\t9\t5\t5\t0\n", "PAF"),
        (b"## pairs format v1.0\nr1\tchr1\t5\tchr1\t9\t+\t-\n", "cooler cload"),
        (b"HIC\0\x08\0\0\0", "hic2cool"),
        (b"PK\x03\x04\x14\0", "CSV"),
    ];
    for (content, word) in kinds {
        scratch.write("wrong", content);
        scratch.refuses(&["seriate", "wrong"], 1, &[word]);
        for flag in ["--counts", "--bins"] {
            scratch.refuses(&["duplications", "matrix", flag, "wrong"], 1, &[word]);
        }
    }
}

#[test]
fn limits_are_refused_at_once() {
    let scratch = Scratch::new();
    scratch.write("claim", "%%MatrixMarket matrix array real general\n40000000 40000000\n1\n");
    scratch.refuses(&["seriate", "claim"], 1, &["cut short"]);
    scratch.write("line", vec![b'1'; 17 << 20]);
    scratch.refuses(&["seriate", "line"], 1, &["line 1", "limit"]);
}

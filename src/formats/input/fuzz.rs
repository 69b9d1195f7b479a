//! Every parser on damaged copies of good files. It may refuse them, but never panics.
//!
//! These runs are seeded and take seconds. The targets in `fuzz/` search for as long as they are let.

use std::io::{Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Input, open};
use crate::evaluate::{Assembly, Truth, TruthOptions};
use crate::formats::contacts::{self, chains, counts};
use crate::formats::matrix::{self, Values, features};
use crate::formats::sequences::reader::Records;
use crate::formats::sequences::record::Record;
use crate::overlap::{Overlaps, ReadOptions};
use crate::random::{Generator, generator};
use crate::{Result, Silent};

/// Damaged copies of each good file. `FUZZ_ROUNDS` in the environment asks for another number.
const ROUNDS: u64 = 150;

/// What parsers give a meaning to, and numbers at the ends of their types. `|` parts them.
const TOKENS: &[u8] = b"\t|\n|\r| |,|;|\"|#|%|>|@|+|-|*|:|.|0|1|-1|1e308|nan|inf|4294967295|\
    18446744073709551615|Total|Notes|\0|\xE9|\xCC\x81|\xEF\xBB\xBF|\xFF\xFF\xFF\xFF";

fn damaged(good: &[u8], random: &mut Generator) -> Vec<u8> {
    let tokens: Vec<_> = TOKENS.split(|&byte| byte == b'|').collect();
    let mut bytes = good.to_vec();
    for _ in 0..random.random_range(1..=4) {
        let start = random.random_range(0..=bytes.len());
        let until = |is_end: fn(&u8) -> bool| {
            start + bytes[start..].iter().take_while(|it| !is_end(it)).count()
        };
        let (word, line) = (until(|it| !it.is_ascii_alphanumeric()), until(|&it| it == b'\n'));
        let token = tokens.choose(random).unwrap().to_vec();
        let (end, new) = match random.random_range(0..8) {
            0 => (bytes.len(), Vec::new()),
            1 => (line, Vec::new()),
            2 => (start, bytes[start..bytes.len().min(line + 1)].to_vec()),
            3 | 4 => (bytes.len().min(start + 1), vec![random.random()]),
            5 => (start, token),
            _ => (word, token),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

/// Each of the `good` files must be read, and some damaged copy of it refused.
fn fuzz(good: &[impl AsRef<[u8]>], parse: impl Fn(&Path) -> Result<()>) {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(ROUNDS, |rounds| rounds.parse().unwrap());
    let is_read = |bytes: &[u8]| {
        let file = saved(bytes);
        let outcome = catch_unwind(AssertUnwindSafe(|| parse(file.path())));
        outcome.unwrap_or_else(|_| panic!("on b\"{}\"", bytes.escape_ascii()))
    };
    for good in good.iter().map(AsRef::as_ref) {
        is_read(good).unwrap_or_else(|error| panic!("{}: {error}", good.escape_ascii()));
        let copies = (0..rounds).map(|round| damaged(good, &mut generator(0, round)));
        assert!(copies.filter(|copy| is_read(copy).is_err()).count() > 0);
    }
}

fn saved(bytes: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn unzipped(fixture: &str) -> Vec<u8> {
    let path: PathBuf = [env!("CARGO_MANIFEST_DIR"), "fixtures", fixture].iter().collect();
    let mut bytes = Vec::new();
    open(&path).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

const PAF: &[u8] = b"a\t900\t0\t500\t-\tb\t800\t290\t800\t120\t510\t60\ttp:A:P\n\
                     c\t700\t100\t700\t+\tb\t800\t0\t610\t150\t610\t60\ttp:A:P\n";
const SAM: &[u8] =
    b"@SQ\tSN:x\tLN:900\nr\t16\tx\t5\t60\t1S6M1I2M\t*\t0\t0\tACGTACGTAC\t*\tNM:i:1\n";

/// `SAM` as BAM, before compression.
fn bam() -> Vec<u8> {
    use noodles::sam::alignment::io::Write;
    let mut reader = noodles::sam::io::Reader::new(SAM);
    let (header, mut writer) =
        (reader.read_header().unwrap(), noodles::bam::io::Writer::from(Vec::new()));
    writer.write_header(&header).unwrap();
    for record in reader.records() {
        writer.write_alignment_record(&header, &record.unwrap()).unwrap();
    }
    writer.into_inner()
}

fn npy(shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '|i1', 'fortran_order': False, 'shape': {shape}}}\n");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

#[test]
fn compressed_streams() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut bgzf = noodles::bgzf::io::Writer::new(Vec::new());
    gzip.write_all(PAF).and(bgzf.write_all(PAF)).unwrap();
    fuzz(&[gzip.finish().unwrap().repeat(2), bgzf.finish().unwrap()], |path| {
        let mut input: Input = open(path)?;
        input.read_to_end(&mut Vec::new()).map(drop).map_err(|error| input.error(error))
    });
}

#[test]
fn overlaps() {
    let real = unzipped("lambda.paf.gz");
    let real = real.split_inclusive(|&byte| byte == b'\n').take(12).collect::<Vec<_>>().concat();
    fuzz(&[real], |path| Overlaps::from_paths(&[path], &ReadOptions::default(), &Silent).map(drop));
}

#[test]
fn reads() {
    let (fasta, fastq) =
        (b">a x\nACGT\nAC\n>b\nGG\n", b"@a\nACGT\n+\n@!!!\n@b\nAC\nG\n+b\n!!\n!\n");
    fuzz(&[fasta, &fastq[..], SAM, &bam()], |path| {
        let (mut records, mut record) = (Records::new(open(path)?)?, Record::default());
        while records.read(&mut record)? {}
        Ok(())
    });
}

#[test]
fn alignments() {
    fuzz(&[PAF, SAM, &bam()], |path| Truth::from_path(path, &TruthOptions::default()).map(drop));
}

#[test]
fn layouts() {
    let table = "contig\trank\tread\tstrand\tstart\tend\tread_start\tread_end\n\
                 u1c\t0\t\"r\t-\t0\t1500\t10\t1510\nu1c\t1\ts\t+\t900\t2000\t0\t1100\n";
    let gfa = "S\tu\tACGT\tro:Z:primary\na\tu\t0\tr:11-1510\t-\t900\nL\tu\t+\tu\t+\t0M\n";
    fuzz(&[table, gfa], |path| Assembly::from_path(path).map(drop));
}

const TRIPLETS: &str = "from;to;weight\na;b;0,5\nb;c;2\nc;d;1\nTotal;;3,5\n";
const DENSE: &str =
    "Title\nid,a,b,c,Sum,Notes\na,0,1,2,3,\nb,1,0,4,5,\"x, y\"\nc,2,4,0,6,\nSum,3,5,6,14,\n";
const MARKET: &str = "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5\n3 2 .5\n";

#[test]
fn matrices() {
    let read = |values| {
        let options = matrix::Options { values, ..Default::default() };
        move |path: &Path| {
            let mut matrix = matrix::read(path, &options)?;
            matrix.convert(values);
            matrix.similarity().map(drop)
        }
    };
    let array = "%%MatrixMarket matrix array integer general\n2 2\n0\n1\n1\n0\n";
    let names_last = "0 1 2 a\n1 0 4 b\n2 4 0 c\n";
    fuzz(
        &[TRIPLETS, DENSE, MARKET, array, names_last, "9\n5 0\n0 .5 0\n"],
        read(Values::Similarities),
    );
    let phylip =
        b"  3\nAlphaAlpha0.0 1.0\n 2.0\nB b       1.0 0.0\n 4.0\nC         2.0 4.0\n 0.0\n";
    let arrays = [npy("(3,)", &[1, 2, 4]), npy("(2, 2)", &[0, 1, 1, 0])];
    fuzz(&[&phylip[..], b"3\na\nb 1\nc 2 4\n", &arrays[0], &arrays[1]], read(Values::Distances));
}

#[test]
fn tables_of_features() {
    let texts = [
        DENSE,
        MARKET,
        "x y z\na 1 NA 0\nb 0 TRUE 2\n",
        "site,kind\na,x\nb,x\na,y\n",
        "a x 1\na y 2\nb x 3\n",
    ];
    let mut files = texts.map(Vec::from).to_vec();
    files.push(npy("(2, 3)", &[1, 0, 2, 0, 3, 4]));
    fuzz(&files, |path| {
        let table = features::read(path, &Default::default())?.features;
        table.similarity(table.metric()).map(drop)
    });
}

#[test]
fn hi_c_tables() {
    let dumps = [
        "c\t0\t500\tc\t500\t1000\t3\nc\t500\t1000\tc\t1000\t1500\t4\n",
        "bin1_id\tbin2_id\tcount\tbalanced\n0\t1\t9\t\n1\t2\t5\t.1\n",
        "chr1 fragmentMid1 chr2 fragmentMid2 contactCount\nc 500 c 1500 3\nc 1500 c 2500 4\n",
        "0\t1000\t3.0\n1000\t2000\tNaN\n2000\t3000\t4.0\n0\t3000\t1.0\n",
    ];
    fuzz(&dumps, |path| contacts::read(path, None, &Default::default()).map(drop));

    let (matrix, bed) = (saved(b"1 2 5\n2 3 5\n"), "c 0 10 1\nc 10 20 2\nd 0 10 3\n");
    fuzz(&[bed], |path| contacts::read(matrix.path(), Some(path), &Default::default()).map(drop));
    let bins = saved(bed.as_bytes());
    let known = contacts::read(matrix.path(), Some(bins.path()), &Default::default()).unwrap();
    let copies = ["bin,count\n1,2\n2,3\n", "c 0 18 2\nd 0 10 1\n"];
    fuzz(&copies, |path| counts::read(open(path)?, &known, 2).map(drop));
    let chain = "chain\tposition\tbin\n0\t0\t1\n0\t1\t3\n";
    fuzz(&[chain], |path| chains::read(open(path)?, &known.matrix.labels).map(drop));
    fuzz(&["0 1\n5 .5\n"], |path| chains::read_bounds(open(path)?).map(drop));
}

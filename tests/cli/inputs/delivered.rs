//! Reads as sequencers deliver them give the contigs that one FASTA file gives.

use std::fs;

use noodles::sam::alignment::io::Write;
use noodles::{bam, sam};

use super::{compressed, fasta, lambda_reads, unzipped};
use crate::support::{Scratch, fixture};

/// A folder with `ava.paf`, and the contigs that are expected of it.
fn lambda() -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.write("ava.paf", unzipped("lambda.paf.gz"));
    let contigs = scratch.run(&["ava.paf", "-f", &fixture("lambda.fa.gz"), "--fasta", "-"]);
    (scratch, contigs)
}

fn fastq(reads: &[(String, String)]) -> Vec<u8> {
    let record = |(name, bases): &(String, String)| {
        format!("@{name} ch=1\n{bases}\n+\n{}\n", "5".repeat(bases.len()))
    };
    compressed("gzip", reads.iter().map(record).collect::<String>().as_bytes())
}

fn unaligned_sam(reads: &[(String, String)]) -> String {
    let record = |(name, bases): &(String, String)| {
        format!("{name}\t4\t*\t0\t0\t*\t*\t0\t0\t{bases}\t*\tqs:f:12.5\tML:B:C,3,250\n")
    };
    "@HD\tVN:1.6\tSO:unknown\n".to_owned() + &reads.iter().map(record).collect::<String>()
}

/// Before compression.
fn as_bam(text: &str) -> Vec<u8> {
    let mut reader = sam::io::Reader::new(text.as_bytes());
    let (header, mut writer) = (reader.read_header().unwrap(), bam::io::Writer::from(Vec::new()));
    writer.write_header(&header).unwrap();
    for record in reader.records() {
        writer.write_alignment_record(&header, &record.unwrap()).unwrap();
    }
    writer.into_inner()
}

/// Writes the lambda reads to `pass/`, and returns what a shell makes of `pass/*`.
fn deliver(scratch: &Scratch) -> [&'static str; 5] {
    let reads = lambda_reads();
    fs::create_dir_all(scratch.path().join("pass/more")).unwrap();
    scratch.write("pass/0.fastq.gz", fastq(&reads[..30]));
    scratch.write("pass/1.fastq.gz", fastq(&[]));
    scratch.write("pass/2.bam", compressed("bgzip", &as_bam(&unaligned_sam(&reads[30..60]))));
    scratch.write("pass/3.FA", fasta(&reads[60..90]));
    scratch.write("pass/more/4.fq.gz", fastq(&reads[90..]));
    scratch.write("pass/more/._4.fq.gz", b"\0\x05\x16\x07");
    scratch.write("pass/more/summary.txt", "filename\tread_id\n");
    ["pass/0.fastq.gz", "pass/1.fastq.gz", "pass/2.bam", "pass/3.FA", "pass/more"]
}

#[test]
fn a_folder_gives_the_reads_in_and_below_it() {
    let (scratch, contigs) = lambda();
    deliver(&scratch);
    #[cfg(unix)]
    for (link, target) in [("pass/more/up", ".."), ("pass/latest.bam", "2.bam")] {
        std::os::unix::fs::symlink(target, scratch.path().join(link)).unwrap();
    }
    assert!(scratch.run(&["-f", "pass/", "ava.paf", "--fasta", "-"]) == contigs);
    scratch.refuses(&["ava.paf", "-f", "pass", "--fasta", "pass/3.FA"], 2, &["would overwrite"]);
    scratch.write("pass/again.fq", fastq(&lambda_reads()[..1]));
    scratch.refuses(&["ava.paf", "-f", "pass"], 1, &["again.fq, line 1", "twice", "only once"]);
}

#[test]
fn a_star_works_wherever_the_overlaps_come_from() {
    let (scratch, contigs) = lambda();
    let star = [&["-f"][..], &deliver(&scratch)].concat();
    scratch.write("pass/noted", format!("# a note\n{}", scratch.read("ava.paf")));
    for (before, after) in [(&["ava.paf"][..], &[][..]), (&[], &["pass/noted"]), (&[], &[])] {
        let mut command = scratch.command(&[&["--fasta", "-"], before, &star, after].concat());
        if before == after {
            command.write_stdin(scratch.read("ava.paf"));
        }
        command.assert().success().stdout(contigs.clone());
    }
}

#[test]
fn a_star_that_cannot_work_says_what_to_type() {
    let (scratch, _) = lambda();
    let star = deliver(&scratch);
    scratch.write("pass/3.FA.fai", "r\t9\t3\t9\t10\n");
    for files in [[&star[..], &["pass/3.FA.fai"]], [&["pass/3.FA.fai"], &star]] {
        let arguments = [&["ava.paf", "-f"], files[0], files[1]].concat();
        scratch.refuses(&arguments, 1, &["3.FA.fai", "type `-f pass`"]);
    }
    scratch.refuses(&["ava.paf", "-f", "pass/3.FA", "pass/3.FA.fai"], 1, &["type `-f pass`"]);
    scratch.refuses(&["ava.paf", "-f", "pass/*"], 1, &["pass/*", "without quotes"]);
    scratch.refuses(&["pass/3.FA", "-f", "pass/3.FA"], 1, &["this is FASTA, not PAF"]);
    fs::create_dir(scratch.path().join("pod5")).unwrap();
    scratch.write("pod5/0.pod5", b"\x8BPOD\r\n");
    scratch.refuses(&["ava.paf", "-f", "pod5"], 1, &["pod5: no reads", ".fastq", "basecalled"]);
}

#[test]
fn bam_and_sam_give_each_read_once_as_it_was_sequenced() {
    let (scratch, contigs) = lambda();
    let mut aligned = "@SQ\tSN:chr\tLN:99999\n".to_owned();
    for (name, bases) in lambda_reads() {
        let reversed = String::from_utf8(bio::alphabets::dna::revcomp(bases.bytes())).unwrap();
        for (flag, bases) in [(2048, "ACG"), (16, &reversed), (256, "AC")] {
            let cigar = format!("{}M", bases.len());
            aligned += &format!("{name}\t{flag}\tchr\t1\t60\t{cigar}\t*\t0\t0\t{bases}\t*\n");
        }
    }
    for text in [unaligned_sam(&lambda_reads()), aligned] {
        for content in [compressed("bgzip", &as_bam(&text)), text.into_bytes()] {
            let mut command = scratch.command(&["ava.paf", "-f", "-", "--fasta", "-"]);
            command.write_stdin(content).assert().success().stdout(contigs.clone());
        }
    }
}

#[test]
fn a_broken_bam_or_sam_is_refused() {
    let ((scratch, _), mut reads) = (lambda(), lambda_reads());
    let refused = |content: &[u8], words: &[&str]| {
        scratch.write("reads", content);
        scratch.refuses(&["ava.paf", "-f", "reads"], 1, words);
    };
    let text = unaligned_sam(&reads);
    let whole = as_bam(&text);
    for end in [&[0; 4][..], &[0xFF; 40], &[1]] {
        refused(&[&whole, end].concat(), &["reads: the BAM is truncated or damaged"]);
    }
    for kept in [6, 20, whole.len() - 1] {
        refused(&whole[..kept], &["reads: the BAM is truncated"]);
    }
    refused(&text.as_bytes()[..100], &["reads, line 2", "cut short"]);
    reads[2] = reads[0].clone();
    refused(&as_bam(&unaligned_sam(&reads)), &["reads: record 3", "twice"]);
    refused(&fs::read(fixture("lambda-30.cram")).unwrap(), &["CRAM", "samtools fastq"]);
}

#[test]
fn zeros_after_gzip_are_padding_but_hide_no_loss() {
    let (scratch, _) = lambda();
    let (paf, expected, zeros) = (scratch.read("ava.paf"), scratch.run(&["ava.paf"]), [0; 70_000]);
    let (first, second) = paf.as_bytes().split_at(paf.len() / 2);
    for compression in ["gzip", "bgzip"] {
        let (first, second) = (compressed(compression, first), compressed(compression, second));
        for (between, after) in [(0, 1), (0, zeros.len()), (512, 512)] {
            scratch.write("x", [&first, &zeros[..between], &second, &zeros[..after]].concat());
            assert!(scratch.run(&["x"]) == expected, "{compression} {between} {after}");
        }
        // 28 bytes are bgzip's end-of-file block.
        scratch.write("x", [&first, &second[..second.len() - 28], &zeros].concat());
        scratch.refuses(&["x"], 1, &["truncated"]);
        scratch.write("x", [&first[..], &second, &zeros, b"something else"].concat());
        scratch.refuses(&["x"], 1, &["damaged"]);
    }
}

#[test]
fn a_gfa_without_reads_says_that_it_has_no_bases() {
    let (scratch, _) = lambda();
    let warns = |more: &[&str]| {
        let done = scratch.command(&[&["ava.paf"], more].concat()).assert().success();
        String::from_utf8_lossy(&done.get_output().stderr).contains("warning: the GFA has no bases")
    };
    assert!(warns(&["--gfa", "g"]));
    assert!(!warns(&[]) && !warns(&["--gfa", "g", "-f", &fixture("lambda.fa.gz")]));
}

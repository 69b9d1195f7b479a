//! Each mistake ends with status 1 and a message that names it.

use super::{COMPRESSIONS, compressed, edited, fasta, lambda_reads, mirrored, self_hits, unzipped};
use crate::support::{Scratch, fixture};

#[track_caller]
fn paf_is_refused(content: impl AsRef<[u8]>, words: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("x.paf", content);
    for threads in ["-t1", "-t4"] {
        scratch.refuses(&["x.paf", threads], 1, &[&["x.paf"], words].concat());
    }
}

#[track_caller]
fn reads_are_refused(content: impl AsRef<[u8]>, words: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("reads", content);
    scratch.refuses(&[&fixture("lambda.paf.gz"), "-f", "reads", "--fasta", "c.fa"], 1, words);
    assert!(!scratch.path().join("c.fa").exists());
}

#[test]
fn no_overlaps() {
    paf_is_refused("", &["no overlaps", "empty", "minimap2 -x ava-ont"]);
    paf_is_refused(compressed("gzip", b"\n"), &["no overlaps", "empty"]);
    paf_is_refused(self_hits(&unzipped("lambda.paf.gz")), &["no overlaps", "matches another"]);
}

#[test]
fn another_kind_of_file() {
    paf_is_refused(unzipped("lambda.fa.gz"), &["this is FASTA", "minimap2 -x ava-ont"]);
    paf_is_refused("@r\nACGT\n+\n!!!!\n", &["this is FASTQ", "minimap2 -x ava-ont"]);
    paf_is_refused("@SQ\tSN:a\tLN:9\n", &["this is SAM", "without -a"]);
    paf_is_refused(std::fs::read(fixture("lambda.bam")).unwrap(), &["this is BAM", "--truth"]);
    paf_is_refused("1 2 0.18 40.0 0 5 900 1000 1 0 880 2000\n", &["this is MHAP", "minimap2"]);
    paf_is_refused("H\tVN:Z:1.0\n", &["this is GFA", "evaluate"]);
    paf_is_refused("a\tb\t0.5\n", &["line 1", "3 of PAF's 12", "seriate"]);
    paf_is_refused("[M::mm_idx_gen::0.1*1.0] collected minimizers\n", &["line 1", "2>&1"]);
    reads_are_refused(unzipped("lambda.paf.gz"), &["this is PAF, not reads"]);
}

#[test]
fn reads_mapped_to_a_reference() {
    let scratch = Scratch::new();
    // A genome that dwarfs its reads, one hardly longer than they, and reads across the origin.
    for genome in ["900k,linear", "9k,linear", "30k,circular"] {
        let truth = scratch.run(&["simulate", "reads", "--replicon", genome, "--truth", "-"]);
        paf_is_refused(&truth, &["reference", "--truth"]);
        if genome.starts_with("900k") {
            paf_is_refused(edited(&truth, |columns| columns[11] = "255".into()), &["reference"]);
        }
    }
}

#[test]
fn one_chunk_against_another_is_no_reference() {
    let (scratch, paf) = (Scratch::new(), unzipped("ecoli-region.paf.gz"));
    let both = mirrored(&paf) + &paf;
    let column = |line: &str, index| line.split('\t').nth(index).unwrap().to_owned();
    let longest = both.lines().max_by_key(|line| column(line, 6).parse::<u32>().unwrap()).unwrap();
    let against_it = both.lines().filter(|line| column(line, 5) == column(longest, 5));
    scratch.write("x.paf", against_it.collect::<Vec<_>>().join("\n"));
    let messages = scratch.command(&["x.paf"]).output().unwrap().stderr;
    assert!(scratch.read("x.paf").lines().count() > 40);
    assert!(!String::from_utf8_lossy(&messages).contains("reference"));
}

#[test]
fn truncated_or_damaged_compression() {
    let paf = unzipped("lambda.paf.gz");
    for compression in COMPRESSIONS {
        let whole = compressed(compression, paf.as_bytes());
        for kept in [12, whole.len() / 2, whole.len() - 1] {
            paf_is_refused(&whole[..kept], &["truncated"]);
        }
    }
    let mut blocks = compressed("bgzip", paf.as_bytes());
    let end_of_file_block = blocks.len() - 28;
    paf_is_refused(&blocks[..end_of_file_block], &["bgzip data is truncated"]);
    blocks[end_of_file_block - 6] ^= 1;
    paf_is_refused(blocks, &["bgzip data is damaged"]);
    let reads = std::fs::read(fixture("lambda.fa.gz")).unwrap();
    reads_are_refused(&reads[..reads.len() - 3000], &["truncated"]);
}

#[test]
fn the_first_bad_line_is_the_one_named() {
    let paf = unzipped("ecoli-region.paf.gz");
    let mut lines: Vec<_> = paf.split_inclusive('\n').map(String::from).collect();
    let last = lines.len();
    lines[last - 1].truncate(25);
    paf_is_refused(lines.concat(), &[&format!("line {last}:"), "cut short"]);

    (last / 2..last - 1).for_each(|at| lines[at] = edited(&lines[at], |it| it[3] = "12x".into()));
    paf_is_refused(lines.concat(), &[&format!("line {}:", last / 2 + 1), "column 4", "\"12x\""]);

    let first: Vec<_> = paf.splitn(3, '\t').collect();
    lines[last / 2 - 5] = edited(&lines[0], |columns| columns[1] = "99999".into());
    paf_is_refused(
        lines.concat(),
        &[&format!("line {}:", last / 2 - 4), first[0], first[1], "99999"],
    );
}

#[test]
fn limits_are_refused() {
    let line =
        |name: &str, length: &str| format!("{name}\t{length}\t0\t5\t+\tb\t9\t4\t9\t5\t5\t0\n");
    paf_is_refused(line("a", "1073741825"), &["line 1", "limit of 1073741824"]);
    paf_is_refused(line(&"a".repeat(4097), "9"), &["line 1", "limit of 4096 bytes"]);
    let endless = line("a", "9") + &"x".repeat(65 << 20);
    paf_is_refused(compressed("zstd", endless.as_bytes()), &["line 2", "limit of 64 MiB"]);
    paf_is_refused(endless, &["line 2", "limit of 64 MiB"]);
}

#[test]
fn a_missing_or_wrong_reads_file_fails_before_the_overlaps_are_read() {
    let scratch = Scratch::new();
    scratch.write("bad.paf", "not overlaps");
    scratch.write("empty.fa", "");
    scratch.write("notes.txt", "some notes");
    scratch.refuses(&["bad.paf", "-f", "absent.fa"], 1, &["absent.fa"]);
    scratch.refuses(&["bad.paf", "absent.paf"], 1, &["absent.paf"]);
    scratch.refuses(&["bad.paf", "-f", "."], 1, &["empty.fa", "no reads"]);
    scratch.refuses(&["."], 1, &["folder"]);
    scratch.refuses(&["bad.paf", "-f", "empty.fa"], 1, &["empty.fa", "no reads"]);
    scratch.refuses(&["bad.paf", "-f", "notes.txt"], 1, &["notes.txt, line 1", "FASTA"]);
    scratch.refuses(&["-", "-f", "-"], 2, &["only one input"]);
}

#[test]
fn other_reads_than_were_overlapped() {
    let (mut reads, paf) = (lambda_reads(), unzipped("lambda.paf.gz"));
    reads_are_refused(
        fasta(&reads).replace('>', ">other"),
        &["reads are missing", "such as other"],
    );

    let index = reads.iter().position(|(name, _)| paf.starts_with(&format!("{name}\t"))).unwrap();
    let (name, bases) = reads.remove(index);
    reads_are_refused(fasta(&reads), &["1 of the PAF's", &format!("such as {name}")]);

    let (read, length) = (format!("read {name} "), bases.len().to_string());
    let trimmed = format!(">{name}\n{}\n", &bases[..77]);
    reads_are_refused(fasta(&reads) + &trimmed, &[&read, "length 77", &length]);
    let whole = fasta(&[(name, bases)]);
    reads_are_refused(fasta(&reads) + &whole + &trimmed, &[&read, "twice", "77", &length]);
}

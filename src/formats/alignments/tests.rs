use super::*;
use crate::evaluate::{Alignment, Flaw};
use crate::overlap::{Span, Strand};
use crate::seriation::Shape;

const HEADER: &str = "@HD\tVN:1.6\n@SQ\tSN:one\tLN:9000\n@SQ\tSN:two\tLN:7000\tTP:circular\n";

fn read(text: String) -> Result<Truth> {
    Truth::from_input(Input::new("file", std::io::Cursor::new(text))?, &TruthOptions::default())
}

/// SAM from the first six columns of each record, written with spaces.
fn sam(records: &[&str]) -> String {
    let line = |record: &&str| record.replace(' ', "\t") + "\t*\t0\t0\t*\t*\n";
    HEADER.to_owned() + &records.iter().map(line).collect::<String>()
}

fn paf(records: &[&str]) -> String {
    records.join("\n").replace(' ', "\t")
}

#[test]
fn sam_and_paf_agree_on_a_clipped_reverse_read() {
    let expected = Alignment {
        on_read: Span { start: 2, end: 93 },
        read_length: 100,
        reference: 0,
        start: 1000,
        end: 1098,
        strand: Strand::Reverse,
        mapq: 255,
    };
    let from_sam = read(sam(&["r 16 one 1001 255 3H4S40=1X3I1P5D5N47M2S"])).unwrap();
    let from_paf = read(paf(&["r 100 2 93 - one 9000 1000 1098 80 101 255"])).unwrap();
    assert_eq!([from_sam.find("r"), from_paf.find("r")], [Some(&Ok(expected)); 2]);
    assert_eq!(from_sam.references[1].shape, Shape::Circular);
}

#[test]
fn a_long_cigar_is_taken_from_its_tag() {
    let tagged = |cigar: &str, tag: &str| {
        let record = sam(&[&format!("r 16 one 1001 60 {cigar}")]);
        read(format!("{}\tNM:i:8\t{tag}\n", record.trim_end())).map(|it| it.find("r").copied())
    };
    let expected = tagged("3H4S40=3I5D48M2S", "AS:i:9").unwrap();
    assert_eq!(expected.unwrap().unwrap().end, 1093);
    assert_eq!(tagged("97S93N", "CG:B:I,53,68,647,49,82,768,36").unwrap(), expected);
    assert_eq!(tagged("3H4S40=3I5D48M2S", "CG:B:I,1600").unwrap(), expected);
    let message = tagged("97S93N", "CG:B:I,53,31").unwrap_err().to_string();
    assert!(message.contains("line 4: the CG tag holds \"31\""), "{message}");
}

#[test]
fn every_read_is_usable_or_has_a_reason() {
    let truth = read(sam(&[
        "split 0 one 1001 60 20M80S",
        "split 2048 two 1001 60 20H80M",
        "split 256 one 3001 0 100M",
        "lost 4 * 0 0 *",
        "lost-with-a-place 20 one 51 60 100M",
        "second 256 one 1001 60 100M",
        "bare 0 one 1001 60 *",
        "repeat 0 one 1001 19 100M",
        "chimera 0 one 1001 60 69M31S",
        "* 0 one 1001 60 100M",
    ]))
    .unwrap();
    assert_eq!(truth.find("split").unwrap().unwrap().reference, 1);
    assert_eq!(truth.find("lost-with-a-place"), Some(&Err(Flaw::Unmapped)));
    let expected = serde_json::json!({
        "reads": 7, "usable": 1,
        "left_out": { "unmapped": 2, "secondary_only": 1, "no_cigar": 1, "low_mapq": 1, "clipped": 1 },
        "secondary_records": 2, "supplementary_records": 1, "unnamed_records": 1,
    });
    assert_eq!(serde_json::to_value(&truth.counts).unwrap(), expected);
}

#[test]
fn the_order_of_records_does_not_matter() {
    let mut records = ["r 90 0 90 + a 7000 0 90 9 9 60", "r 90 0 90 + b 9000 0 90 9 9 60"];
    let first = read(paf(&records)).unwrap();
    records.reverse();
    let second = read(paf(&records)).unwrap();
    assert_eq!((first.find("r"), &first.references), (second.find("r"), &second.references));
    assert_eq!(first.references[first.find("r").unwrap().unwrap().reference].name, "b");
}

#[test]
fn faults_are_named_with_their_line_and_value() {
    let good = "a 100 0 100 + one 9000 0 100 90 100 60";
    let cases = [
        (sam(&["r 0 three 1 60 9M"]), "line 4: no @SQ line names reference \"three\""),
        (sam(&["r 0 one 9001 60 9M"]), "line 4: read \"r\" lies at bases 9001-9009"),
        (sam(&["r 0 one 1 60 9Q"]), "line 4: the CIGAR is \"9Q\""),
        (sam(&["r x one 1 60 9M"]), "line 4: the flag is \"x\""),
        (sam(&["r 0 one 1 60 4294967295M9S"]), "line 4: the CIGAR spans"),
        (sam(&["r 0 one 1 0 9M"]), "no read has a trusted alignment (1 low MAPQ)"),
        (sam(&[]) + "r\t0\tone\t1\t6", "line 4: the record of \"r\" lacks"),
        (sam(&[]), "holds no alignments"),
        (paf(&[good, "b 100 0 100 + one"]), "line 2: \"b\\t100"),
        (paf(&[good, "b 100 0 101 + one 9000 0 100 90 100 60"]), "line 2: bases 0-101"),
        (paf(&[good, "b 100 0 100 + one 8000 0 100 90 100 60"]), "length 8000 here and 9000"),
        (paf(&[good, "b 100 0 100 + one 9000 -5 100 90 100 60"]), "line 2: column 8 is \"-5\""),
        (">chr\nACGT\n".into(), "this is FASTA, not alignments"),
    ];
    for (text, expected) in cases {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

//! Default layouts of simulated reads, scored against their truth.

use std::collections::HashMap;

use serde_json::Value;

use crate::support::{Row, Scratch, rows};

/// Reads of which hardly any reaches 12 kb.
pub const SHORT_READS: &str = "--read-length 5k --length-spread 0.25";

pub struct Trial {
    pub description: String,
    pub scratch: Scratch,
    pub table: Vec<Row>,
    pub summary: Value,
}

/// Trials of one genome on several seeds, each checked for misjoins.
pub fn trials(genome: &str) -> impl Iterator<Item = Trial> {
    (1..=2).map(move |seed| Trial::new(format!("{genome} --seed {seed}")))
}

impl Trial {
    pub fn new(description: String) -> Self {
        Self::with(description, "")
    }

    /// `flags` are the layout's.
    pub fn with(description: String, flags: &str) -> Self {
        let scratch = Scratch::new();
        let run = |line: String| scratch.run(&line.split_whitespace().collect::<Vec<_>>());
        run(format!("simulate reads -o ava.paf --truth truth.paf {description}"));
        let files = "--truth truth.paf --summary run.json --gfa asm.gfa --unplaced rest.tsv";
        let table = rows(&run(format!("ava.paf {files} {flags}")));
        let summary = scratch.json("run.json");
        assert_eq!(summary["evaluation"]["misjoins"], 0, "{description}");
        Self { description, scratch, table, summary }
    }

    pub fn contigs(&self) -> &[Value] {
        self.summary["contigs"].as_array().unwrap()
    }

    pub fn with_role(&self, role: &str) -> Vec<&Value> {
        self.contigs().iter().filter(|contig| contig["role"] == role).collect()
    }

    pub fn primary_bases(&self) -> u64 {
        self.with_role("primary").iter().map(|contig| contig["length"].as_u64().unwrap()).sum()
    }

    /// How many branchings of one kind the graph had.
    pub fn met(&self, kind: &str) -> u64 {
        self.summary["branchings"][kind].as_u64().unwrap()
    }

    pub fn warns(&self, words: &str) -> bool {
        self.summary["warnings"].to_string().contains(words)
    }

    /// What to show when an assertion fails.
    pub fn context(&self) -> String {
        let keys = ["length", "shape", "role", "ends"];
        let brief = |contig: &Value| keys.map(|key| contig[key].to_string()).join(" ");
        let contigs: Vec<_> = self.contigs().iter().map(brief).collect();
        format!("{}: {}; {}", self.description, contigs.join(", "), self.summary["branchings"])
    }

    /// Asserts one contig for each replicon: its shape, and its length within 3%.
    #[track_caller]
    pub fn is_whole(&self, replicons: &[(&str, f64)]) {
        self.has_primaries(replicons);
        assert_eq!(self.contigs().len(), replicons.len(), "{}", self.context());
    }

    /// Like [`Trial::is_whole`], but there may be alternates.
    #[track_caller]
    pub fn has_primaries(&self, replicons: &[(&str, f64)]) {
        let (contigs, context) = (self.with_role("primary"), self.context());
        assert_eq!(contigs.len(), replicons.len(), "{context}");
        for (contig, &(shape, length)) in contigs.iter().zip(replicons) {
            assert_eq!(contig["shape"], shape, "{context}");
            assert!((contig["length"].as_f64().unwrap() / length - 1.0).abs() < 0.03, "{context}");
        }
    }

    /// Asserts that no circle was closed, and that the longest contig stops at a repeat.
    #[track_caller]
    pub fn is_broken(&self) {
        let context = self.context();
        assert!(self.contigs().iter().all(|contig| contig["shape"] == "linear"), "{context}");
        assert_eq!(self.contigs()[0]["ends"], serde_json::json!(["repeat", "repeat"]), "{context}");
    }

    pub fn gfa_lines(&self, start: &str) -> usize {
        self.scratch.read("asm.gfa").lines().filter(|line| line.starts_with(start)).count()
    }

    /// Each read's true start and end.
    pub fn truth(&self) -> HashMap<String, (u64, u64)> {
        let place = |line: &str| {
            let cells: Vec<_> = line.split('\t').collect();
            (cells[0].to_owned(), (cells[7].parse().unwrap(), cells[8].parse().unwrap()))
        };
        self.scratch.read("truth.paf").lines().map(place).collect()
    }
}

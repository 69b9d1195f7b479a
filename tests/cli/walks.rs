//! The true genome is a walk through the GFA, whatever repeats it has.
//!
//! The reads have no errors, so contigs are found in the genome by exact words.

use std::collections::{BTreeSet, HashMap};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::trial::{SHORT_READS, Trial};

const WORD: usize = 32;

/// The bases by which a place may be off, and the step between the words that are looked up.
const SLACK: i64 = 400;

/// A segment, and whether it is reversed.
type Step = (String, bool);

struct Graph {
    bases: HashMap<Step, Vec<u8>>,
    links: Vec<(Step, Step, i64)>,
}

fn reversed(bases: &[u8]) -> Vec<u8> {
    let complement = |base: &u8| b"TGCA"[b"ACGT".iter().position(|it| it == base).unwrap()];
    bases.iter().rev().map(complement).collect()
}

impl Graph {
    fn parse(gfa: &str) -> Self {
        let mut graph = Self { bases: HashMap::new(), links: Vec::new() };
        for line in gfa.lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["S", name, bases, ..] => {
                    graph.bases.insert((name.into(), false), bases.into());
                    graph.bases.insert((name.into(), true), reversed(bases.as_bytes()));
                }
                ["L", from, leaving, to, entering, overlap] => {
                    let overlap = overlap.trim_end_matches('M').parse().unwrap();
                    let step = |name: &str, is_reverse| (name.to_owned(), is_reverse);
                    graph.links.push((
                        step(from, leaving == "-"),
                        step(to, entering == "-"),
                        overlap,
                    ));
                    graph.links.push((
                        step(to, entering == "+"),
                        step(from, leaving == "+"),
                        overlap,
                    ));
                }
                _ => {}
            }
        }
        graph
    }

    /// The words of a step, with their offsets.
    fn words(&self, step: &Step) -> impl Iterator<Item = (i64, &[u8])> {
        (0..).zip(self.bases[step].windows(WORD)).step_by(SLACK as usize)
    }

    /// The most bases that a link shares at the far end of a step.
    fn stated(&self, step: &Step) -> i64 {
        self.links.iter().filter(|link| link.0 == *step).map(|link| link.2).max().unwrap_or(0)
    }
}

struct Genome<'a>(HashMap<&'a [u8], Vec<i64>>);

impl<'a> Genome<'a> {
    fn new(bases: &'a [u8]) -> Self {
        let mut places: HashMap<_, Vec<_>> = HashMap::new();
        bases
            .windows(WORD)
            .zip(0..)
            .for_each(|(word, at)| places.entry(word).or_default().push(at));
        Self(places)
    }

    fn places(&self, word: &[u8]) -> &[i64] {
        self.0.get(word).map_or(&[], Vec::as_slice)
    }

    /// Where a step ends if it starts near `start`. Words at the joins of its reads may be missing.
    fn end_of(&self, graph: &Graph, step: &Step, mut start: i64) -> Option<i64> {
        let mut missed = 0;
        for (offset, word) in graph.words(step) {
            let nearest = self.places(word).iter().min_by_key(|&&at| (at - offset - start).abs());
            match nearest.filter(|&&at| (at - offset - start).abs() <= SLACK) {
                Some(at) => (start, missed) = (at - offset, 0),
                None if missed == 2 => return None,
                None => missed += 1,
            }
        }
        Some(start + graph.bases[step].len() as i64)
    }

    /// How far from the genome's start a walk gets.
    fn walked(&self, graph: &Graph) -> i64 {
        let mut open: Vec<_> = graph.bases.keys().map(|step| (step, 0)).collect();
        let mut seen = BTreeSet::new();
        while let Some((step, start)) = open.pop() {
            if let Some(end) =
                self.end_of(graph, step, start).filter(|&end| seen.insert((end, step)))
            {
                let onward = graph.links.iter().filter(|link| link.0 == *step);
                open.extend(onward.map(|(_, next, overlap)| (next, end - overlap)));
            }
        }
        seen.last().map_or(0, |last| last.0)
    }
}

/// A line of 300 kb with two families of repeats, most too long for a read.
fn genome(seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut slots: Vec<u32> = (0..6).collect();
    let mut family = |copies| {
        let length = random.random_range(6..22);
        let mut site = |_| {
            let slot = slots.swap_remove(random.random_range(0..slots.len()));
            let start = 20 + 45 * slot + random.random_range(0..18);
            format!(",at={start}k{}", if random.random_bool(0.4) { "-" } else { "" })
        };
        format!("--repeat {length}k{}", (0..copies).map(&mut site).collect::<String>())
    };
    format!("--replicon 300k,linear {} {} --seed {seed}", family(2), family(2 + seed % 3))
}

#[test]
fn the_genome_is_a_walk_and_no_unique_stretch_is_in_two_contigs() {
    let reads = "--identity 1 --length-error 0 --junk-ends 0 --jitter 20";
    let files = "--reads reads.fa --reference genome.fa";
    for seed in 1..=24 {
        let trial =
            Trial::with(format!("{} {SHORT_READS} {reads} {files}", genome(seed)), "-f reads.fa");
        let bases: String = trial.scratch.read("genome.fa").lines().skip(1).collect();
        let (graph, genome) =
            (Graph::parse(&trial.scratch.read("asm.gfa")), Genome::new(bases.as_bytes()));
        let walked = genome.walked(&graph);
        assert!(walked >= 300_000 - SLACK, "a walk gets to {walked} in {}", trial.context());

        // By stretch of the genome: the contig that has it outside of its links.
        let mut owners = HashMap::new();
        for step in graph.bases.keys() {
            let end = graph.bases[step].len() as i64 - graph.stated(step) - SLACK;
            let inner = graph.stated(&(step.0.clone(), !step.1)) + SLACK..end;
            for (_, word) in graph.words(step).filter(|(offset, _)| inner.contains(offset)) {
                if let ([at], []) = (genome.places(word), genome.places(&reversed(word))) {
                    let owner = *owners.entry(at / SLACK).or_insert(&step.0);
                    assert_eq!(*owner, step.0, "at {at} in {}", trial.context());
                }
            }
        }
    }
}

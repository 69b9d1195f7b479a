//! Made-up molecules and their reads, with bases, for the commands that have minimap2 built in.

use std::fs;

use crate::support::Scratch;

/// Marsaglia's xorshift generator.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self((seed + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 20) as usize % bound
    }

    fn base(&mut self) -> char {
        ['A', 'C', 'G', 'T'][self.below(4)]
    }

    pub fn bases(&mut self, length: usize) -> String {
        (0..length).map(|_| self.base()).collect()
    }

    /// A copy with about so many errors in a thousand bases, of all three kinds.
    pub fn misread(&mut self, bases: &str, errors: usize) -> String {
        let mut read = String::new();
        for base in bases.chars() {
            match (self.below(1000) < errors).then(|| self.below(3)) {
                None => read.push(base),
                Some(0) => read.push(if base == 'A' { 'G' } else { 'A' }),
                Some(1) => read.extend([self.base(), base]),
                Some(_) => {}
            }
        }
        read
    }

    /// FASTA of reads of 2 to 6 kb from both strands of a circle, none longer than one turn.
    pub fn reads(&mut self, name: &str, circle: &str, depth: usize, errors: usize) -> String {
        let (twice, mut fasta, mut number) = (circle.repeat(2), String::new(), 0);
        while fasta.len() < depth * circle.len() {
            let (start, length) = (self.below(circle.len()), 2000 + self.below(4000));
            let piece = &twice[start..start + length.min(circle.len())];
            let piece = if number % 2 == 0 { piece.into() } else { other_strand(piece) };
            fasta += &format!(">{name}{number}\n{}\n", self.misread(&piece, errors));
            number += 1;
        }
        fasta
    }
}

pub fn other_strand(bases: &str) -> String {
    bases.chars().rev().map(|base| ['T', 'G', 'C', 'A']["ACGT".find(base).unwrap()]).collect()
}

/// Whether two circles are the same, from any start and on either strand.
pub fn is_same_circle(one: &str, other: &str) -> bool {
    one.len() == other.len()
        && [one.into(), other_strand(one)].iter().any(|it| other.repeat(2).contains(it))
}

impl Scratch {
    /// Writes a file, and the folders that lead to it.
    pub fn deliver(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path().join(name).parent().unwrap()).unwrap();
        self.write(name, content);
    }

    /// The bases of a FASTA file that has each on one line.
    pub fn contigs(&self, name: &str) -> Vec<String> {
        self.read(name).lines().skip(1).step_by(2).map(String::from).collect()
    }

    /// What a run that must succeed says on stderr.
    #[track_caller]
    pub fn says(&self, arguments: &[&str]) -> String {
        String::from_utf8_lossy(&self.command(arguments).assert().success().get_output().stderr)
            .into()
    }
}

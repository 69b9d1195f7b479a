//! The family tree of copies, which gives both how far two have diverged and the bases of each.

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A source with the substitutions of one copy and of that copy's ancestors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(u32);

impl Version {
    pub(super) const ORIGINAL: Self = Self(0);
}

/// The bases of the unit of junk.
pub(super) const JUNK_UNIT: i64 = 6;

pub(super) struct Lineage {
    /// For each version, its parent, which comes before it, and the share of bases it changes.
    steps: Vec<(Version, f64)>,
    seed: u64,
    /// The source that is a short unit over and over.
    pub(super) junk: Option<usize>,
}

impl Lineage {
    pub(super) fn new(seed: u64) -> Self {
        Self { steps: vec![(Version::ORIGINAL, 0.0)], seed, junk: None }
    }

    /// A version that differs from `parent` at a share of its bases.
    pub(super) fn child(&mut self, parent: Version, divergence: f64) -> Version {
        if divergence == 0.0 {
            return parent;
        }
        self.steps.push((parent, divergence));
        Version(self.steps.len() as u32 - 1)
    }

    /// The share of bases that neither version has changed since they parted.
    pub(super) fn identity(&self, mut first: Version, mut second: Version) -> f64 {
        let mut identity = 1.0;
        while first != second {
            let younger = if first > second { &mut first } else { &mut second };
            let (parent, divergence) = self.steps[younger.0 as usize];
            identity *= 1.0 - divergence;
            *younger = parent;
        }
        identity
    }

    /// A base from 0 to 3, whose complement is 3 less it. Hashing spares storing the genome.
    pub(super) fn base(&self, source: usize, position: i64, mut version: Version) -> u8 {
        let position = if self.junk == Some(source) { position % JUNK_UNIT } else { position };
        let draw = |version: Version| {
            let key = u128::from(version.0) << 96 | (source as u128) << 64 | position as u128;
            xxh3_64_with_seed(&key.to_le_bytes(), self.seed)
        };
        let mut base = draw(Version::ORIGINAL) % 4;
        while version != Version::ORIGINAL {
            let ((parent, divergence), drawn) = (self.steps[version.0 as usize], draw(version));
            if (drawn as f64) < divergence * u64::MAX as f64 {
                base += 1 + drawn % 3;
            }
            version = parent;
        }
        (base % 4) as u8
    }
}

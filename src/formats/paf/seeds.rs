//! Whether sparser seeds would have found the same overlaps, judged from minimap2's own tags.
//!
//! minimap2's time goes with the seeds that it chains. `cm` counts those of a line, and `dv` gives
//! the divergence of its two reads, from which follows how many another setting would have chained.

use super::line;
use crate::machine::ranking::weighted_quantile;
use crate::overlap::{HIFI_FLAGS, ONT_R10_FLAGS};

/// The tags of this many bytes at the start of each file are read.
pub(super) const SAMPLE_BYTES: usize = 64 << 10;

/// Fewer lines than this come from too few reads to speak for the run.
const MIN_LINES: usize = 100;

/// Later files add nothing to a sample of this size.
const MAX_LINES: usize = 4000;

/// With this many seeds on a usual overlap, one of a quarter the length is still found.
const MIN_SEEDS: f64 = 60.0;

/// A smaller saving is not worth a line.
const MIN_SAVING: f64 = 2.5;

/// minimap2's seeds for one kind of reads.
struct Setting {
    flags: &'static str,
    kmer: u32,
    window: u32,
    /// Between two reads. Each setting was measured to work at half as much again.
    max_divergence: f64,
    technology: &'static str,
}

/// The sparsest first.
const SETTINGS: [Setting; 2] = [
    Setting { flags: HIFI_FLAGS, kmer: 28, window: 63, max_divergence: 0.007, technology: "hifi" },
    Setting {
        flags: ONT_R10_FLAGS,
        kmer: 25,
        window: 31,
        max_divergence: 0.04,
        technology: "ont-r10",
    },
];

impl Setting {
    /// The seeds that both reads share, for each base of an overlap.
    fn density(&self, divergence: f64) -> f64 {
        2.0 / f64::from(self.window + 1) * (-f64::from(self.kmer) * divergence).exp()
    }
}

/// What one line of PAF says of its seeds.
#[derive(Debug, Clone, Copy)]
struct Chain {
    bases: u32,
    seeds: u32,
    divergence: f64,
}

impl Chain {
    /// `None` without minimap2's tags. A faulty line is the parser's to report.
    fn parse(text: &str) -> Option<Self> {
        let columns: Vec<_> = text.trim_end().split('\t').collect();
        let tags = columns.get(line::COLUMNS..)?;
        let tag = |name| tags.iter().find_map(|tag| tag.strip_prefix(name));
        Some(Self {
            bases: columns[3].parse::<u32>().ok()?.checked_sub(columns[2].parse().ok()?)?,
            seeds: tag("cm:i:")?.parse().ok()?,
            // With `-c`, `de` stands in its place.
            divergence: tag("dv:f:").or_else(|| tag("de:f:"))?.parse().ok()?,
        })
        .filter(|chain| chain.bases > 0 && (0.0..=1.0).contains(&chain.divergence))
    }
}

/// The first lines of a run's PAF files.
#[derive(Debug, Default)]
pub(super) struct SeedSample {
    chains: Vec<Chain>,
}

impl SeedSample {
    /// Takes in the whole lines among the first bytes of a file.
    pub(super) fn add(&mut self, start: &[u8]) {
        let lines = start.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n"));
        let chains = lines.filter_map(|line| Chain::parse(str::from_utf8(line).ok()?));
        self.chains.extend(chains.take(MAX_LINES - self.chains.len()));
    }

    /// A line that names a much cheaper setting, if the reads allow one.
    pub(super) fn hint(&self) -> Option<String> {
        if self.chains.len() < MIN_LINES {
            return None;
        }
        let divergence = self.usual(|chain| chain.divergence)?;
        let bases = self.usual(|chain| chain.bases.into())?;
        let density = self.usual(|chain| f64::from(chain.seeds) / f64::from(chain.bases))?;
        let setting = SETTINGS.iter().find(|setting| {
            divergence <= setting.max_divergence && bases * setting.density(divergence) >= MIN_SEEDS
        })?;
        let Setting { flags, technology, .. } = setting;
        (density >= MIN_SAVING * setting.density(divergence)).then(|| {
            format!(
                "these reads are about {:.1}% accurate, so `minimap2 {flags}` would overlap them \
                 several times faster (technology={technology} in the workflows)",
                100.0 - 50.0 * divergence
            )
        })
    }

    /// The median over seeds, as short matches between repeats may be most of the lines.
    fn usual(&self, value: impl Fn(&Chain) -> f64) -> Option<f64> {
        weighted_quantile(self.chains.iter().map(|it| (value(it), it.seeds.into())).collect(), 0.5)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(count: usize, bases: u32, tags: &str) -> String {
        format!("a\t20000\t0\t{bases}\t+\tb\t20000\t0\t{bases}\t99\t{bases}\t0\t{tags}\n")
            .repeat(count)
    }

    fn hint(paf: &str) -> Option<String> {
        let mut sample = SeedSample::default();
        sample.add(paf.as_bytes());
        sample.hint()
    }

    #[test]
    fn dense_seeds_on_accurate_reads_get_the_sparsest_setting_that_suits() {
        let nanopore = hint(&lines(200, 6000, "tp:A:S\tcm:i:1280\tdv:f:0.0300")).unwrap();
        assert!(nanopore.contains("98.5%") && nanopore.contains("=ont-r10"), "{nanopore}");
        let aligned_hifi = hint(&lines(200, 6000, "cm:i:900\tde:f:0.004\tcg:Z:6000M")).unwrap();
        assert!(aligned_hifi.contains("-k28 -Xw63"), "{aligned_hifi}");
    }

    #[test]
    fn the_seeds_are_those_of_the_flags() {
        for Setting { flags, kmer, window, .. } in SETTINGS {
            assert!(flags.starts_with(&format!("-k{kmer} -Xw{window} ")), "{flags}");
        }
    }

    #[test]
    fn noisy_reads_short_reads_and_sparse_seeds_get_none() {
        assert_eq!(hint(&lines(200, 6000, "cm:i:450\tdv:f:0.1")), None);
        assert_eq!(hint(&lines(200, 700, "cm:i:150\tdv:f:0.03")), None);
        assert_eq!(hint(&lines(200, 6000, "cm:i:200\tdv:f:0.03")), None);
    }

    #[test]
    fn many_short_matches_between_repeats_do_not_hide_accurate_reads() {
        let repeats = lines(1000, 300, "cm:i:12\tdv:f:0.15");
        assert!(hint(&(repeats + &lines(50, 6000, "cm:i:1280\tdv:f:0.03"))).is_some());
    }

    #[test]
    fn few_lines_and_missing_or_senseless_tags_say_nothing() {
        assert_eq!(hint(&lines(MIN_LINES - 1, 6000, "cm:i:1280\tdv:f:0.03")), None);
        for tags in ["", "cm:i:1280", "cm:i:0\tdv:f:0", "cm:i:1280\tdv:f:NaN", "cm:i:-1\tdv:f:0"] {
            assert_eq!(hint(&lines(200, 6000, tags)), None, "{tags}");
        }
    }
}

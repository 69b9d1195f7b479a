//! The kinds of reads, and minimap2's flags for each.

use super::reads::ReadSet;
use crate::Result;
use crate::minimap::Flags;
use crate::overlap::{HIFI_FLAGS, ONT_R10_FLAGS};

/// A kind of reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Technology {
    /// Nanopore, under 97% accurate
    Ont,
    /// Nanopore R10, 97% accurate or better
    OntR10,
    /// PacBio CLR
    Pacbio,
    /// PacBio HiFi
    Hifi,
}

/// The sparsest first: the accuracy from which each was measured to lose nothing, and the shortest
/// N50 for which an overlap of a quarter of a read still has the 100 matches that minimap2 asks for.
const SPARSE: [(Technology, f64, u32); 2] =
    [(Technology::Hifi, 0.9965, 1400), (Technology::OntR10, 0.97, 800)];

/// Half of `ava-ont`'s seeds, which take under half the time.
const FEWER_SEEDS: &str = "-w10";

/// With this many seeds in common along a usual read, an overlap of a tenth of it is still sure.
const PLENTY_OF_SEEDS: f64 = 300.0;

impl Technology {
    /// The kind whose seeds are the sparsest that suit reads of this `accuracy`.
    pub(crate) fn suiting(set: &ReadSet, accuracy: Option<f64>) -> Self {
        let (accuracy, n50) = (accuracy.unwrap_or(0.0), set.total().n50);
        match SPARSE.iter().find(|&&(_, least, shortest)| accuracy >= least && n50 >= shortest) {
            Some(&(technology, ..)) => technology,
            None if set.reads.iter().all(|read| is_subread_name(&read.name)) => Self::Pacbio,
            None => Self::Ont,
        }
    }

    /// The kind to try if this one leaves most reads without a place. Seeds that are too sparse miss
    /// overlaps, and those that are too dense find them in adapters and junk.
    pub(crate) fn second_choice(self) -> Option<Self> {
        match self {
            Self::Ont | Self::Hifi => Some(Self::OntR10),
            Self::OntR10 => Some(Self::Ont),
            Self::Pacbio => None,
        }
    }

    /// The [`Self::overlap_flags`], with fewer seeds if these reads have plenty.
    pub(crate) fn flags_for(self, set: &ReadSet, accuracy: Option<f64>) -> Result<String> {
        let fewer = format!("{} {FEWER_SEEDS}", self.overlap_flags());
        let (flags, accuracy) = (Flags::parse(&fewer)?, accuracy.unwrap_or(0.0));
        let seeds =
            f64::from(set.total().n50) * flags.density() * flags.survival(accuracy * accuracy);
        Ok(if self == Self::Ont && seeds >= PLENTY_OF_SEEDS {
            fewer
        } else {
            self.overlap_flags().into()
        })
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ont => "ont",
            Self::OntR10 => "ont-r10",
            Self::Pacbio => "pacbio",
            Self::Hifi => "hifi",
        }
    }

    pub(crate) fn is_accurate(self) -> bool {
        matches!(self, Self::OntR10 | Self::Hifi)
    }

    /// For reads against reads.
    fn overlap_flags(self) -> &'static str {
        match self {
            Self::Ont => "-x ava-ont -U1000",
            Self::OntR10 => ONT_R10_FLAGS,
            Self::Pacbio => "-x ava-pb -U1000",
            Self::Hifi => HIFI_FLAGS,
        }
    }

    /// For reads against contigs. A hit passes gaps of up to 2 kb, which polishing mends, and no
    /// longer ones, which the audit must see. Weak second hits serve the ends that contigs share.
    pub(crate) fn mapping_flags(self) -> String {
        let seeds = match self {
            Self::Ont => "-k15 -w10",
            Self::OntR10 => "-k19 -w40",
            Self::Pacbio => "-Hk17 -w10",
            Self::Hifi => "-k21 -w70",
        };
        format!("{seeds} -U50,500 -r2000,2000 --no-long-join -p0.2 -N8 --max-chain-skip 8")
    }
}

/// Whether a name is like `m54006_160504_020705/4194/0_9830`.
fn is_subread_name(name: &str) -> bool {
    let range = name.rsplit_once('/').and_then(|(_, range)| range.split_once('_'));
    name.starts_with('m')
        && range.is_some_and(|(a, b)| [a, b].map(str::parse::<u32>).iter().all(|it| it.is_ok()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noisier_or_shorter_reads_get_denser_seeds() {
        let chosen = |name: &str, length, accuracy| {
            let set = ReadSet::of([(name.into(), vec![b'A'; length])].into_iter());
            Technology::suiting(&set, accuracy)
        };
        assert_eq!(chosen("r", 12_000, Some(0.999)), Technology::Hifi);
        assert_eq!(chosen("r", 1000, Some(0.999)), Technology::OntR10);
        assert_eq!(chosen("r", 12_000, Some(0.985)), Technology::OntR10);
        assert_eq!(chosen("r", 500, Some(0.985)), Technology::Ont);
        assert_eq!(chosen("r", 12_000, None), Technology::Ont);
        assert_eq!(chosen("m1_2/41/0_983", 12_000, Some(0.87)), Technology::Pacbio);
    }

    #[test]
    fn the_readme_gives_the_same_flags() {
        for technology in <Technology as clap::ValueEnum>::value_variants() {
            let row = format!("| `{}` | `{}` |", technology.overlap_flags(), technology.name());
            assert!(include_str!("../../README.md").contains(&row), "{row}");
        }
    }
}

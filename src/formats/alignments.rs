//! Reading the truth: alignments of reads to a reference, as SAM, BAM, CRAM or PAF.

#[cfg(feature = "htslib")]
mod cram;
mod paf;
mod sam;

use std::path::Path;

use super::input::{self, Input};
use super::kind::Kind;
use crate::evaluate::{Truth, TruthBuilder, TruthOptions};
use crate::{Error, Result};

impl Truth {
    /// Reads SAM, BAM, PAF or, with the feature `htslib`, CRAM. The format and any compression are
    /// told from the content, and `-` is stdin. No index, sorting or reference sequence is needed.
    ///
    /// # Errors
    ///
    /// The file cannot be read, is malformed or cut short, is of another kind, or holds no
    /// alignment that passes `options`.
    pub fn from_path(path: impl AsRef<Path>, options: &TruthOptions) -> Result<Self> {
        Self::from_input(input::open(path.as_ref())?, options)
    }

    fn from_input(mut input: Input<'static>, options: &TruthOptions) -> Result<Self> {
        if !(0.0..=1.0).contains(&options.min_aligned) {
            let share = options.min_aligned;
            return Err(Error::Usage(format!(
                "--min-aligned is {share}; give a share from 0 to 1"
            )));
        }
        let file = input.name().to_owned();
        let mut builder = TruthBuilder::default();
        match input.kind()? {
            Some(Kind::Bam) => sam::read_binary(input, &mut builder)?,
            Some(Kind::Sam) => sam::read_text(input, &mut builder)?,
            Some(Kind::Cram) => cram::read(input, &mut builder)?,
            Some(Kind::Paf) | None => paf::read(input, &mut builder)?,
            Some(kind) => {
                let message = format!(
                    "this is {}, not alignments of the reads to a reference; make those with \
                     `minimap2 -x map-ont ref.fa reads.fq > truth.paf` or `bwa mem -x ont2d`",
                    kind.name()
                );
                return Err(Error::in_file(file, message));
            }
        }
        builder.finish(&file, options)
    }
}

#[cfg(not(feature = "htslib"))]
mod cram {
    use super::{Error, Input, Result, TruthBuilder};

    pub(super) fn read(input: Input<'static>, _: &mut TruthBuilder) -> Result<()> {
        let message = "this is CRAM, which this build cannot read; convert it with \
                       `samtools view -b`, or install cmake and libclang-dev and build with \
                       `cargo install --locked --path . --features htslib`";
        Err(Error::in_file(input.name(), message))
    }
}

#[cfg(test)]
mod tests;

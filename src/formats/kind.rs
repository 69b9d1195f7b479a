//! Telling what kind of file some bytes begin.

use crate::Error;

/// The command that makes the overlaps which a layout needs.
pub(crate) const OVERLAP_COMMAND: &str =
    "`minimap2 -x ava-ont -U1000 reads.fq reads.fq` (ava-pb for PacBio)";

/// A kind of file that users give, rightly or by mistake.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Fasta,
    Fastq,
    Sam,
    Bam,
    Cram,
    Paf,
    Mhap,
    Gfa,
    LayoutTable,
    MatrixMarket,
    Pairs,
    Hdf5,
    Hic,
    Pod5,
    Npy,
    Zip,
    OldExcel,
    Tar,
    Json,
    Html,
    /// Anything else with a zero byte in it.
    Binary,
}

/// Marks at fixed offsets, from each format's specification.
const MARKS: &[(usize, &[u8], Kind)] = &[
    (0, b"BAM\x01", Kind::Bam),
    (0, b"CRAM\x02", Kind::Cram),
    (0, b"CRAM\x03", Kind::Cram),
    (0, b"CRAM\x04", Kind::Cram),
    (0, b"\x89HDF\r\n", Kind::Hdf5),
    (0, b"HIC\0", Kind::Hic),
    (0, b"\x8BPOD\r\n", Kind::Pod5),
    (0, b"\x93NUMPY", Kind::Npy),
    (0, b"PK\x03\x04", Kind::Zip),
    (0, b"\xD0\xCF\x11\xE0", Kind::OldExcel),
    (257, b"ustar\0", Kind::Tar),
    (257, b"ustar  \0", Kind::Tar),
    (0, b"%%MatrixMarket", Kind::MatrixMarket),
    (0, b"## pairs format", Kind::Pairs),
    (0, b"contig\trank\tread\t", Kind::LayoutTable),
];

/// The kind of file that begins with `start`, after decompression. Plain tables have no kind.
///
/// Binary kinds are certain. Text kinds rest on the first lines, and a label may look like anything,
/// so a reader of tables should ask about those only once it has failed.
pub(crate) fn recognise(start: &[u8]) -> Option<Kind> {
    let marked = |at: usize, mark| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if let Some(&(.., kind)) = MARKS.iter().find(|&&(at, mark, _)| marked(at, mark)) {
        return Some(kind);
    }
    if start.contains(&0) {
        return Some(Kind::Binary);
    }
    let text = String::from_utf8_lossy(start);
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let first = lines.next()?;
    by_columns(first).or_else(|| by_first_character(first, lines.next()))
}

fn by_columns(line: &str) -> Option<Kind> {
    let whole = |field: &str| field.parse::<u64>().is_ok();
    let cigar = |field: &str| field == "*" || field.ends_with(['M', 'S', 'H', 'I', 'D', '=', 'X']);
    let fields: Vec<&str> = line.split('\t').collect();
    match fields[..] {
        [_, a, b, c, "+" | "-" | "*", _, d, e, f, _, _, _, ..]
            if [a, b, c, d, e, f].into_iter().all(whole) =>
        {
            Some(Kind::Paf)
        }
        ["@HD" | "@SQ" | "@RG" | "@PG" | "@CO", _, ..] => Some(Kind::Sam),
        [_, flag, _, position, quality, alignment, _, _, _, _, ..]
            if [flag, position, quality].into_iter().all(whole) && cigar(alignment) =>
        {
            Some(Kind::Sam)
        }
        ["H", tag, ..] if tag.get(2..5) == Some(":Z:") => Some(Kind::Gfa),
        ["S", _, bases, ..] if bases == "*" || is_sequence(bases) => Some(Kind::Gfa),
        _ => match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            [_, _, error, _, "0" | "1", a, b, c, "0" | "1", d, e, f]
                if error.contains('.') && [a, b, c, d, e, f].into_iter().all(whole) =>
            {
                Some(Kind::Mhap)
            }
            _ => None,
        },
    }
}

fn by_first_character(first: &str, second: Option<&str>) -> Option<Kind> {
    let sequence_follows = second.is_none_or(is_sequence);
    let may_be_table = first.contains(['\t', ',', ';']);
    let lowercase = first.trim_start().to_ascii_lowercase();
    match lowercase.as_bytes() {
        [b'>', ..] if sequence_follows || !may_be_table => Some(Kind::Fasta),
        [b'@', ..] if sequence_follows || !may_be_table => Some(Kind::Fastq),
        [b'{'] | [b'{', b'"', ..] => Some(Kind::Json),
        _ if lowercase.starts_with("<!doctype html") || lowercase.starts_with("<html") => {
            Some(Kind::Html)
        }
        _ => None,
    }
}

fn is_sequence(text: &str) -> bool {
    !text.is_empty() && text.trim_end().bytes().all(|byte| byte.is_ascii_alphabetic())
}

impl Kind {
    /// Completes "this is ...".
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Fasta => "FASTA",
            Self::Fastq => "FASTQ",
            Self::Sam => "SAM",
            Self::Bam => "BAM",
            Self::Cram => "CRAM",
            Self::Paf => "PAF",
            Self::Mhap => "MHAP",
            Self::Gfa => "GFA",
            Self::LayoutTable => "a layout table",
            Self::MatrixMarket => "a Matrix Market file",
            Self::Pairs => "a list of Hi-C pairs",
            Self::Hdf5 => "HDF5 (.cool, .mcool or .fast5)",
            Self::Hic => "a Juicer .hic file",
            Self::Pod5 => "POD5 signal",
            Self::Npy => "a NumPy array",
            Self::Zip => "a zip archive, a spreadsheet or NumPy's .npz",
            Self::OldExcel => "an Excel workbook",
            Self::Tar => "a tar archive",
            Self::Json => "JSON",
            Self::Html => "a web page",
            Self::Binary => "binary data",
        }
    }

    /// What to do with a file of this kind.
    pub(crate) fn remedy(self) -> String {
        let remedy = match self {
            Self::Fasta | Self::Fastq => {
                return format!(
                    "to lay out reads, pipe {OVERLAP_COMMAND} into `layout-robust -f reads.fq`"
                );
            }
            Self::Sam | Self::Bam | Self::Cram => {
                return format!(
                    "alignments to a reference go to --truth, and reads to -f (CRAM through \
                     `samtools fastq`); overlaps come from {OVERLAP_COMMAND} without -a, on reads \
                     from `samtools fastq`"
                );
            }
            Self::Mhap => return format!("make PAF overlaps with {OVERLAP_COMMAND}"),
            Self::Paf => "lay out overlaps with `layout-robust FILE`",
            Self::Gfa | Self::LayoutTable => {
                "score a layout with `layout-robust evaluate FILE --truth ALIGNMENTS`"
            }
            Self::MatrixMarket | Self::Npy => "order a matrix with `layout-robust seriate FILE`",
            Self::Pairs => {
                "bin it with `cooler cload pairs`, then give `cooler dump --join`'s text"
            }
            Self::Hdf5 => "for contacts, give the text that `cooler dump --join FILE` writes",
            Self::Hic => {
                "convert it with `hic2cool convert`, then give `cooler dump --join`'s text"
            }
            Self::Pod5 => "basecall it, then overlap the reads with minimap2",
            Self::Zip => "unpack it, or save the sheet as CSV",
            Self::OldExcel => "save the sheet as CSV",
            Self::Tar => "unpack it with `tar -xf FILE`",
            Self::Json => "a summary is an output only; check the order of the arguments",
            Self::Html => "if it was downloaded, fetch the raw file instead",
            Self::Binary => "give text, plain or compressed with gzip, bgzip, zstd, xz or bzip2",
        };
        remedy.into()
    }

    /// The error for a `file` of this kind in the place of `wanted`, such as "a matrix".
    pub(crate) fn mistaken_for(self, wanted: &str, file: &str) -> Error {
        Error::in_file(file, format!("this is {}, not {wanted}; {}", self.name(), self.remedy()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_bytes_tell_the_kind() {
        let cases: &[(&[u8], Kind)] = &[
            (b">r1 a read\r\nACGT\r\n", Kind::Fasta),
            (b"\n@r1\tRG:Z:x\nACGT\n+\n!!!!\n", Kind::Fastq),
            (b"@HD\tVN:1.6\n", Kind::Sam),
            (b"r\t0\ta\t1\t60\t4M\t*\t0\t0\tACGT\t*\n", Kind::Sam),
            (b"@a\t9\t0\t5\t+\t>b\t9\t4\t9\t5\t5\t0\n", Kind::Paf),
            (b"1 2 0.18 40.0 0 5 900 1000 1 0 880 2000\n", Kind::Mhap),
            (b"S\tutg1l\t*\tLN:i:9\n", Kind::Gfa),
            (b"BAM\x01\0\0", Kind::Bam),
            (b"\x7FELF\0", Kind::Binary),
        ];
        for &(start, kind) in cases {
            assert_eq!(recognise(start), Some(kind));
        }
    }

    #[test]
    fn tables_have_no_kind() {
        for table in ["", "a\tb\t1\n", "S\tH\t0.5\n", ">5\t>6\t2\n>6\t>7\t1\n", "CRAMP,b,1\n"] {
            assert_eq!(recognise(table.as_bytes()), None, "{table}");
        }
    }
}

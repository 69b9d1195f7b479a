//! Noticing a file whose name promises something else than it holds, as in `-o asm.gfa`.

use std::path::Path;

use crate::formats::kind::Kind;

/// What an ending of a file's name promises.
struct Promise {
    endings: &'static [&'static str],
    /// Completes "is named like ...".
    name: &'static str,
    /// The content that keeps the promise, if it can be told by its first bytes.
    kind: Option<Kind>,
    /// The options that write it, in one subcommand or another.
    flags: &'static [&'static str],
    /// What to do in a subcommand that has none of them. Without it, the name is let pass there.
    otherwise: Option<&'static str>,
}

const RENAME: Option<&str> = Some("rename it");

const fn of_kind(
    kind: Kind,
    endings: &'static [&'static str],
    flags: &'static [&'static str],
) -> Promise {
    Promise { endings, name: kind.name(), kind: Some(kind), flags, otherwise: RENAME }
}

const fn other(name: &'static str, endings: &'static [&'static str]) -> Promise {
    Promise { endings, name, kind: None, flags: &[], otherwise: RENAME }
}

const PROMISES: [Promise; 13] = [
    of_kind(Kind::Gfa, &["gfa", "gfa1"], &["--gfa"]),
    of_kind(Kind::Fasta, &["fa", "fasta", "fna", "fas"], &["--fasta", "--reads"]),
    of_kind(Kind::Fastq, &["fq", "fastq"], &[]),
    of_kind(Kind::Paf, &["paf"], &[]),
    of_kind(Kind::Json, &["json"], &["--summary", "--json"]),
    of_kind(Kind::Html, &["html", "htm"], &["--report"]),
    other("alignments", &["sam", "bam", "cram"]),
    Promise { flags: &["--findings"], otherwise: None, ..other("BED", &["bed"]) },
    Promise { flags: &["--junctions"], ..other("BEDPE", &["bedpe"]) },
    Promise { flags: &["--plots"], ..other("a figure", &["svg", "png", "pdf"]) },
    Promise {
        otherwise: Some("end the name in .tsv, so that spreadsheets split the columns"),
        ..other("comma-separated values", &["csv"])
    },
    Promise {
        otherwise: Some("end the name in .tsv, which spreadsheets open"),
        ..other("a workbook", &["xlsx", "xls", "ods"])
    },
    Promise {
        otherwise: Some("only a name that ends in .gz is compressed"),
        ..other("a compressed file", &["zst", "xz", "bz2", "zip"])
    },
];

/// A warning if the name of `file` belies the `content` that `flag` wrote. The subcommand has the
/// `offered` flags.
pub(super) fn mismatch(
    file: &Path,
    content: super::watch::Content,
    flag: &str,
    offered: &[String],
) -> Option<String> {
    let name = file.file_name()?.to_string_lossy();
    let lowercase = name.to_lowercase();
    let ending = lowercase.trim_end_matches(".gz").rsplit_once('.')?.1;
    let promise = PROMISES.iter().find(|promise| promise.endings.contains(&ending))?;
    let is_kept = match promise.kind {
        Some(kind) => content.kind == Some(kind),
        None => promise.flags.contains(&flag),
    };
    let meant = promise.flags.iter().find(|&flag| offered.iter().any(|other| other == flag));
    let remedy = match meant {
        _ if is_kept => return None,
        Some(&meant) if meant != flag => format!("for that, give {meant}"),
        _ => promise.otherwise?.into(),
    };
    Some(format!("{name} is named like {}, but holds {}; {remedy}", promise.name, content.name()))
}

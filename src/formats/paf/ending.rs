//! Telling a last line that was cut short from one that only lacks its line end.

use super::line::{COLUMNS, quoted};

/// How many fields a record has, and the start of its last one, such as `rl:i:`.
type Ending<'a> = (usize, &'a [u8]);

/// The length of a tag's name and type.
const TAG_BYTES: usize = "rl:i:".len();

/// The ways in which the first records of a file end.
pub(in crate::formats) struct Endings(Vec<(usize, Vec<u8>)>);

impl Endings {
    /// From the whole lines among the first bytes of a file.
    pub(in crate::formats) fn of(start: &[u8]) -> Self {
        let lines = start.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n"));
        let mut endings: Vec<_> = lines.filter_map(ending).collect();
        endings.sort_unstable();
        endings.dedup();
        Self(endings.into_iter().map(|(fields, tag)| (fields, tag.to_vec())).collect())
    }

    /// Refuses a last line without a line end that stops within a tag, or before the tags that
    /// the first records all reach. One with too few columns is left to the parser.
    pub(in crate::formats) fn check(&self, last: &[u8]) -> Result<(), String> {
        let Some((fields, tag)) = ending(last) else { return Ok(()) };
        let field = last.trim_ascii_end().rsplit(|&byte| byte == b'\t').next().unwrap_or_default();
        let is_tag = |start: &[u8]| matches!(start, [_, _, b':', _, b':']);
        let stops_in_tag = fields > COLUMNS
            && field.len() <= TAG_BYTES
            && self.0.iter().all(|usual| is_tag(&usual.1));
        let stops_early = self.0.iter().all(|usual| fields < usual.0 && tag != usual.1);
        if self.0.is_empty() || !(stops_in_tag || stops_early) {
            return Ok(());
        }
        Err(format!(
            "the file is cut short: its last line stops at {}, before the tags that other lines \
             end with; make it again, or if nothing is missing, end the line",
            quoted(field)
        ))
    }
}

/// `None` for what is no record of a hit.
fn ending(line: &[u8]) -> Option<Ending<'_>> {
    let fields: Vec<_> = line.trim_ascii_end().split(|&byte| byte == b'\t').collect();
    let last = fields.last().filter(|_| fields.len() >= COLUMNS && fields[4] != b"*")?;
    let tag = if fields.len() > COLUMNS { &last[..last.len().min(TAG_BYTES)] } else { &[] };
    Some((fields.len(), tag))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HIT: &str = "a\t900\t0\t500\t-\tb\t800\t290\t800\t120\t510\t60";

    #[test]
    fn only_a_cut_within_the_last_value_passes() {
        let line = format!("{HIT}\ttp:A:S\tcm:i:12\trl:i:345");
        let endings = Endings::of(format!("{line}\r\n{HIT}\ttp").as_bytes());
        for len in HIT.len() - 1..=line.len() {
            let is_refused = endings.check(&line.as_bytes()[..len]).is_err();
            assert_eq!(is_refused, len < line.len() - 2, "{}", &line[..len]);
        }
    }

    #[test]
    fn lines_may_differ_in_their_tags() {
        let endings = Endings::of(format!("{HIT}\ttp:A:P\ts2:i:0\trl:i:3\n").as_bytes());
        assert!(endings.check(format!("{HIT}\ttp:A:S\trl:i:3").as_bytes()).is_ok());
        assert!(endings.check(HIT.replace('-', "*").as_bytes()).is_ok());
        assert!(Endings::of(format!("{HIT}\n").as_bytes()).check(HIT.as_bytes()).is_ok());
    }
}

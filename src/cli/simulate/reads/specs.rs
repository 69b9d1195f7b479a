//! The values of the flags of `simulate reads`.

use std::ops::RangeInclusive;

use crate::overlap::Strand;
use crate::simulate::reads::{
    Amplicon, Arrangement, Edit, EditKind, Form, Options, Relative, Repeat, Replicon, Site,
};

/// Further apart, no overlapper sees two copies as related.
const MAX_DIVERGENCE: f64 = 0.3;

type Parsed<T> = std::result::Result<T, String>;

pub(super) fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        let value = text.parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| {
            format!("{text:?} is not a number from {} to {}", range.start(), range.end())
        })
    }
}

/// A whole number in `range`, which may be written like `1.5M`.
fn whole(text: &str, range: RangeInclusive<u32>) -> Parsed<u32> {
    let units = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let with_unit = units.iter().find_map(|&(unit, size)| Some((text.strip_suffix(unit)?, size)));
    let value = match with_unit {
        Some((number, size)) => number.parse().ok().map(|number: f64| (number * size).round()),
        None => text.parse().ok().map(|number: u32| number.into()),
    };
    let (low, high) = range.into_inner();
    let value = value.filter(|value| (low.into()..=high.into()).contains(value));
    value
        .map(|value| value as u32)
        .ok_or_else(|| format!("{text:?} is not a whole number from {low} to {high}"))
}

pub(super) fn length(text: &str) -> Parsed<u32> {
    whole(text, 1..=u32::MAX)
}

pub(super) fn margin(text: &str) -> Parsed<u32> {
    whole(text, 0..=1_000_000)
}

fn replicon_index(text: &str) -> Parsed<usize> {
    Ok(length(text)? as usize - 1)
}

fn position(text: &str) -> Parsed<u32> {
    whole(text, 0..=u32::MAX)
}

fn copies(text: &str) -> Parsed<f64> {
    within(0.001..=1e5)(text)
}

fn divergence(text: &str) -> Parsed<f64> {
    within(0.0..=MAX_DIVERGENCE)(text)
}

/// What `spec` begins with, and each later word as a key and a value.
fn words(spec: &str) -> (&str, impl Iterator<Item = (&str, &str)>) {
    let mut words = spec.split(',');
    let first = words.next().unwrap_or_default();
    (first, words.map(|word| word.split_once('=').unwrap_or((word, ""))))
}

fn two_parts<'a>(text: &'a str, names: &str) -> Parsed<(&'a str, &'a str)> {
    text.split_once(':').ok_or_else(|| format!("{text:?} is not {names}"))
}

/// A value of `--replicon`, whose shape may call for a repeat.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct RepliconSpec {
    replicon: Replicon,
    count: u32,
    twins: Option<Twins>,
}

/// Two copies of a repeat, of which the second ends the replicon.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Twins {
    length: u32,
    second: Strand,
    /// In a plastome, the bases between the copies, which face either way. Else the first copy
    /// begins the replicon.
    between: Option<u32>,
}

impl RepliconSpec {
    pub(super) fn add_to(&self, options: &mut Options) {
        for _ in 0..self.count {
            let replicon = options.replicons.len();
            options.replicons.push(self.replicon.clone());
            let Some(Twins { length, second, between }) = self.twins else { continue };
            let site = |at: u32, strand| Site { replicon, position: at.into(), strand };
            let last = self.replicon.length - length;
            let first = between.map_or(0, |between| last - between - length);
            let sites = vec![site(first, Strand::Forward), site(last, second)];
            options.repeats.push(Repeat::new(length, sites));
            if let Some(length) = between {
                let site = Some(site(last - length, Strand::Forward));
                let edits = vec![Edit { kind: EditKind::Inversion, length, site }];
                options.haplotypes.push(Relative {
                    of: vec![replicon],
                    edits,
                    ..Relative::new(0.0)
                });
            }
        }
    }

    fn check(self) -> Parsed<Self> {
        let Replicon { length, form, amplicons, .. } = &self.replicon;
        let of_form = match *form {
            Form::Cut { site, .. } => i64::from(site) + 1,
            Form::Tiled { length, .. } | Form::Permuted { redundancy: length } => length.into(),
            _ => 0,
        };
        let of_twins =
            self.twins.map(|it| 2 * i64::from(it.length) + i64::from(it.between.unwrap_or(0)));
        let needed =
            amplicons.iter().map(|it| it.range.end).chain(of_twins).fold(of_form, i64::max);
        if needed > i64::from(*length) {
            return Err(format!("its parts need {needed} bases, but it has {length}"));
        }
        Ok(self)
    }
}

pub(super) fn replicon(spec: &str) -> Parsed<RepliconSpec> {
    let (size, words) = words(spec);
    let (mut replicon, mut count, mut twins) =
        (Replicon::new(length(size)?, Form::Circular), 1, None);
    for word in words {
        match word {
            ("circular", "") => replicon.form = Form::Circular,
            ("linear", "") => replicon.form = Form::Linear,
            ("hairpin", "") => replicon.form = Form::Hairpin,
            ("whole", "") => replicon.whole = true,
            ("copies", text) => replicon.copies = copies(text)?,
            ("count", text) => count = whole(text, 1..=100_000)?,
            ("permuted", text) => replicon.form = Form::Permuted { redundancy: position(text)? },
            ("cut", text) => {
                let (site, share) = text.split_once(':').unwrap_or((text, "1"));
                replicon.form =
                    Form::Cut { site: position(site)?, share: within(0.0..=1.0)(share)? };
            }
            ("tiles", text) => {
                let (size, step) = two_parts(text, "LENGTH:STEP")?;
                replicon.form = Form::Tiled { length: length(size)?, step: length(step)? };
            }
            ("amplicon", text) => {
                let (start, rest) = two_parts(text, "START:LENGTH[:COPIES]")?;
                let (size, times) = rest.split_once(':').unwrap_or((rest, "1"));
                let start = i64::from(position(start)?);
                let range = start..start + i64::from(length(size)?);
                replicon.amplicons.push(Amplicon { range, copies: copies(times)? });
            }
            (key @ ("terminal" | "inverted-terminal"), text) => {
                let second = Strand::from_reverse(key != "terminal");
                twins = Some(Twins { length: length(text)?, second, between: None });
                if replicon.form == Form::Circular {
                    replicon.form = Form::Linear;
                }
            }
            ("plastome", text) => {
                let (repeat, small) = two_parts(text, "REPEAT:SMALL")?;
                let between = Some(length(small)?);
                twins = Some(Twins { length: length(repeat)?, second: Strand::Reverse, between });
            }
            (other, _) => {
                return Err(format!(
                    "{other:?} is not circular, linear, copies=X or another word that --help lists"
                ));
            }
        }
    }
    RepliconSpec { replicon, count, twins }.check()
}

pub(super) fn repeat(spec: &str) -> Parsed<Repeat> {
    let (size, words) = words(spec);
    let (mut repeat, mut is_arranged) = (Repeat::new(length(size)?, Vec::new()), false);
    for word in words {
        is_arranged |= !matches!(word.0, "at" | "divergence");
        match word {
            ("direct", "") => repeat.arrangement = Arrangement::Direct,
            ("inverted", "") => repeat.arrangement = Arrangement::Inverted,
            ("tandem", "") => repeat.arrangement = Arrangement::Tandem,
            ("shared", "") => repeat.arrangement = Arrangement::Shared,
            ("copies", copies) => repeat.copies = whole(copies, 2..=100_000)?,
            ("in", replicon) => repeat.replicon = replicon_index(replicon)?,
            ("at", place) => repeat.sites.push(site(place)?),
            ("divergence", share) => repeat.divergence = divergence(share)?,
            (other, _) => {
                return Err(format!(
                    "{other:?} is not direct, inverted, tandem, shared, copies=, in=, at= or divergence="
                ));
            }
        }
    }
    if is_arranged && !repeat.sites.is_empty() {
        let why = "at= gives each copy's place and direction, so it goes only with divergence=";
        return Err(why.into());
    }
    Ok(repeat)
}

pub(super) fn relative(spec: &str) -> Parsed<Relative> {
    let (share, words) = words(spec);
    let mut relative = Relative::new(divergence(share)?);
    for (key, value) in words {
        match key {
            "of" => relative.of.push(replicon_index(value)?),
            "copies" => relative.copies = copies(value)?,
            "indels" => relative.indels = within(0.0..=1000.0)(value)?,
            "longest" => relative.longest_indel = length(value)?,
            "ins" => relative.edits.push(edit(EditKind::Insertion, value)?),
            "del" => relative.edits.push(edit(EditKind::Deletion, value)?),
            "inv" => relative.edits.push(edit(EditKind::Inversion, value)?),
            "swap" => relative.edits.push(edit(EditKind::Replacement, value)?),
            other => {
                return Err(format!(
                    "{other:?} is not of=, copies=, ins=, del=, inv=, swap=, indels= or longest="
                ));
            }
        }
    }
    Ok(relative)
}

fn edit(kind: EditKind, text: &str) -> Parsed<Edit> {
    let (size, place) = text.split_once('@').map_or((text, None), |(size, at)| (size, Some(at)));
    Ok(Edit { kind, length: length(size)?, site: place.map(site).transpose()? })
}

fn site(place: &str) -> Parsed<Site> {
    let (replicon, start) = place.split_once(':').unwrap_or(("1", place));
    let position = position(start.strip_suffix(['+', '-']).unwrap_or(start))?.into();
    let strand = Strand::from_reverse(start.ends_with('-'));
    Ok(Site { replicon: replicon_index(replicon)?, position, strand })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn specifications_are_parsed_or_refused() {
        let plasmid = Replicon { copies: 2.5, ..Replicon::new(1500, Form::Linear) };
        assert_eq!(replicon("1.5k,linear,copies=2.5").unwrap().replicon, plasmid);
        let sites = repeat("5k,at=1M,at=2:30k-,divergence=0.01").unwrap().sites;
        assert_eq!(sites[1], Site { replicon: 1, position: 30_000, strand: Strand::Reverse });
        let edits = relative("0.001,del=2k@2:7k,ins=300").unwrap().edits;
        assert_eq!((edits[0].site.unwrap().position, edits[1].length), (7000, 300));
        let plain = ["", "5G", "nank", "5k,round", "5k,copies=0", "5k,tandem,at=9", "5k,in=0"];
        let shapes = ["5k,terminal=3k", "5k,cut=5k", "5k,tiles=1k", "5k,amplicon=4k:2k", "0,ins=0"];
        for bad in plain.into_iter().chain(shapes) {
            assert!(
                replicon(bad).is_err() && repeat(bad).is_err() && relative(bad).is_err(),
                "{bad}"
            );
        }
    }
}

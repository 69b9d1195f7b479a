//! Numbers and names as a reader wants to see them.

/// Names are cut to this many characters in figures.
const LONGEST_LABEL: usize = 24;

/// A whole number with its thousands marked: `4,639,675`.
pub(crate) fn grouped(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", grouped(value / 1000), value % 1000),
    }
}

/// A number to four significant digits, or whole if it is larger.
pub(super) fn number(value: f64) -> String {
    match value.abs() {
        size if size < 1e-12 => "0".into(),
        size if !(1e-4..1e9).contains(&size) => format!("{value:.3e}"),
        size if size >= 1000.0 && value > 0.0 => grouped(value.round() as u64),
        size => {
            let text = format!("{value:.*}", (3.0 - size.log10().floor()).max(1.0) as usize);
            text.trim_end_matches('0').trim_end_matches('.').into()
        }
    }
}

/// A number to two significant digits.
pub(super) fn rough(value: f64) -> String {
    let scientific = format!("{value:.1e}");
    scientific.parse().ok().filter(|value| (1e-4..1e7).contains(value)).map_or(scientific, number)
}

/// A length in the unit that suits it: `4.64 Mb`.
pub(super) fn bases(length: u64) -> String {
    match length {
        0..10_000 => format!("{} bp", grouped(length)),
        10_000..1_000_000 => format!("{:.1} kb", length as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{:.2} Mb", length as f64 / 1e6),
        _ => format!("{:.2} Gb", length as f64 / 1e9),
    }
}

/// A share from 0 to 1 as a percentage. Only the whole is shown as 100%.
pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", if share < 1.0 { (100.0 * share).min(99.9) } else { 100.0 * share })
}

/// `1 contig`, `2 contigs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// Text without the characters that XML forbids even when escaped.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// Text for the inside of an element.
pub(super) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A name short enough for a figure.
pub(super) fn label(name: &str) -> String {
    match name.char_indices().nth(LONGEST_LABEL) {
        Some((cut, _)) => format!("{}…", &name[..cut]),
        None => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_what_matters() {
        let shown = [0.0, 0.30000000000000004, 12.3456, 100.0, 4_639_675.2, 2.5e15].map(number);
        assert_eq!(shown, ["0", "0.3", "12.35", "100", "4,639,675", "2.500e15"]);
        assert_eq!([0.99999, 1.0].map(percent), ["99.9%", "100.0%"]);
    }
}

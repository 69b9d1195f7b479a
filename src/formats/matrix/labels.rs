//! Labels to numbers, in an order that does not depend on where they were met.

use std::cmp::Ordering;

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::formats::table::names::composed;

/// Numbers labels as they come.
#[derive(Default)]
pub(super) struct Labels {
    /// Labels of up to eight bytes are their own keys, which saves a cache miss a look-up.
    short: HashMap<u64, u32>,
    long: HashMap<Box<str>, u32>,
    texts: Vec<String>,
}

impl Labels {
    pub(super) fn len(&self) -> usize {
        self.texts.len()
    }

    /// `label` must hold no zero byte.
    pub(super) fn id(&mut self, label: &str) -> u32 {
        let next = self.texts.len() as u32;
        let id = if label.len() <= size_of::<u64>() {
            let key = label.bytes().fold(0, |key, byte| key << 8 | u64::from(byte));
            *self.short.entry(key).or_insert(next)
        } else if let Some(&id) = self.long.get(label) {
            id
        } else {
            self.long.insert(label.into(), next);
            next
        };
        if id == next {
            self.texts.push(label.to_owned());
        }
        id
    }

    pub(super) fn into_texts(self) -> Vec<String> {
        self.texts
    }
}

/// Sorts labels and drops repeats. Returns each one's new place. A label keeps its spelling, and
/// of two spellings the composed one stays.
pub(super) fn sort(labels: &mut Vec<String>) -> Vec<u32> {
    let spellings = std::mem::take(labels);
    let mut numbered: Vec<_> = spellings.iter().map(|label| composed(label)).zip(0..).collect();
    numbered.par_sort_unstable_by(|a, b| natural_order(&a.0, &b.0));
    let mut places = vec![0; numbered.len()];
    for same in numbered.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|&(_, id)| places[id] = labels.len() as u32);
        let written = same.iter().map(|&(_, id)| &spellings[id]);
        labels.extend(written.min_by_key(|label| (label.chars().count(), *label)).cloned());
    }
    places
}

/// If all labels are whole numbers, rewrites those in float notation (NumPy's `1.0e+00`, R's
/// `1e+05`, a spreadsheet's `1,00`) as integers.
pub(crate) fn tidy_numeric(labels: &mut [String]) {
    let is_plain = |label: &str| label.bytes().all(|byte| byte.is_ascii_digit());
    if labels.iter().all(|label| is_plain(label) || as_integer(label).is_some()) {
        for label in labels.iter_mut().filter(|label| !is_plain(label)) {
            *label = as_integer(label).unwrap_or_default().to_string();
        }
    }
}

fn as_integer(label: &str) -> Option<u64> {
    let value: f64 = label.replace(',', ".").parse().ok()?;
    // `1E5` is more likely a well of a plate than a number.
    let is_float = label.contains(['.', ',', '+']);
    (is_float && value.fract() == 0.0 && (0.0..1e15).contains(&value)).then_some(value as u64)
}

/// Compares runs of digits as numbers, so that `chr2` comes before `chr10`.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    let (mut left, mut right) = (a.as_bytes(), b.as_bytes());
    while let (Some(x), Some(y)) = (left.first(), right.first()) {
        let order = if x.is_ascii_digit() && y.is_ascii_digit() {
            let (x, y) = (take_digits(&mut left), take_digits(&mut right));
            x.len().cmp(&y.len()).then(x.cmp(y))
        } else {
            (left, right) = (&left[1..], &right[1..]);
            x.cmp(y)
        };
        if order.is_ne() {
            return order;
        }
    }
    left.len().cmp(&right.len()).then_with(|| a.cmp(b))
}

/// Removes the leading digits from `text`, and returns them without leading zeros.
fn take_digits<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let digits;
    (digits, *text) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    &digits[digits.iter().take_while(|&&byte| byte == b'0').count()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strings(texts: &[&str]) -> Vec<String> {
        texts.iter().map(|text| text.to_string()).collect()
    }

    #[test]
    fn numbers_within_labels_sort_by_value() {
        let mut labels = strings(&["chr10:5", "chr2:100", "chr2:20", "1", "01", "chrX", "1"]);
        assert_eq!(sort(&mut labels), [4, 3, 2, 1, 0, 5, 1]);
        assert_eq!(labels, ["01", "1", "chr2:20", "chr2:100", "chr10:5", "chrX"]);
    }

    #[test]
    fn float_notation_is_undone_only_among_whole_numbers() {
        let (mut ids, mut versions) = (strings(&["1e+05", "2.0", "07"]), strings(&["1.0", "1.1"]));
        tidy_numeric(&mut ids);
        tidy_numeric(&mut versions);
        assert_eq!((ids, versions), (strings(&["100000", "2", "07"]), strings(&["1.0", "1.1"])));
    }
}

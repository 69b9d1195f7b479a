//! NumPy's `.npy`: a square, scipy's condensed triangle, or items by features. Items count from 0.

use std::io::{ErrorKind, Read};

use super::{Entry, Listing, Options, check_size, hints, symmetry};
use crate::formats::input::Input;
use crate::formats::table::quoted;
use crate::{Error, Result};

/// The mark `\x93NUMPY`, and the two bytes of the format's version.
const PREFIX_BYTES: usize = 8;
/// NumPy itself refuses a longer header.
const MAX_HEADER_BYTES: u32 = 10_000;

/// An array whose header has been read.
struct Array {
    input: Input<'static>,
    shape: Vec<u64>,
    /// Whether the first index runs fastest, as in Fortran.
    is_by_columns: bool,
    number: Number,
}

/// How one number is stored.
#[derive(Clone, Copy)]
struct Number {
    /// `f` for floats, `i` for signed integers, and `u` or `b` for unsigned ones and truth values.
    kind: u8,
    bytes: usize,
    is_big_endian: bool,
}

impl Number {
    /// From a type such as `<f8`.
    fn of(descr: &str) -> Option<Self> {
        let (order, kind, bytes) = match *descr.as_bytes() {
            [order, kind @ b'f', bytes @ (b'2' | b'4' | b'8')]
            | [order, kind @ (b'i' | b'u' | b'b'), bytes @ (b'1' | b'2' | b'4' | b'8')] => {
                (order, kind, bytes)
            }
            _ => return None,
        };
        Some(Self { kind, bytes: usize::from(bytes - b'0'), is_big_endian: order == b'>' })
    }

    fn value(self, stored: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.is_big_endian {
            true => stored.iter().fold(0, append),
            false => stored.iter().rev().fold(0, append),
        };
        let unused = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => half(bits),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

/// IEEE 754's half precision: a sign, five bits of exponent and ten of fraction.
fn half(bits: u64) -> f64 {
    let fraction = (bits & 0x3FF) as f64 / 1024.0;
    let size = match (bits >> 10 & 0x1F) as i32 {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 0 { size } else { -size }
}

/// What follows `key` in the header, which is a dictionary in Python's syntax.
fn after<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}

fn shape_of(header: &str) -> Option<Vec<u64>> {
    let sizes = after(header, "shape")?.strip_prefix('(')?.split_once(')')?.0.split(',');
    // Python 2 ended long integers in L.
    let sizes = sizes.map(|size| size.trim().trim_end_matches('L')).filter(|size| !size.is_empty());
    sizes.map(|size| size.parse().ok()).collect()
}

fn fill(input: &mut Input, bytes: &mut [u8]) -> Result<()> {
    input.read_exact(bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => {
            Error::in_file(input.name(), "the array is cut short; save or copy it again")
        }
        _ => input.error(error),
    })
}

impl Array {
    fn open(mut input: Input<'static>) -> Result<Self> {
        let file = input.name().to_owned();
        let damaged = || Error::in_file(&file, "the array's header is damaged; save it again");
        let (mut prefix, mut len) = ([0; PREFIX_BYTES], [0; 4]);
        fill(&mut input, &mut prefix)?;
        let is_first_version = prefix[PREFIX_BYTES - 2] == 1;
        fill(&mut input, &mut len[..if is_first_version { 2 } else { 4 }])?;
        let len = Some(u32::from_le_bytes(len)).filter(|&len| len <= MAX_HEADER_BYTES);
        let mut header = vec![0; len.ok_or_else(damaged)? as usize];
        fill(&mut input, &mut header)?;

        let header = String::from_utf8_lossy(&header);
        let descr = after(&header, "descr").and_then(|rest| rest.split(',').next());
        let descr = descr.ok_or_else(damaged)?.trim_matches(['\'', '"']);
        let number = Number::of(descr).ok_or_else(|| {
            let message = format!(
                "the array's type is {}, not plain numbers; save `array.astype(float)`",
                quoted(descr)
            );
            Error::in_file(&file, message)
        })?;
        let order = after(&header, "fortran_order").ok_or_else(damaged)?;
        let shape = shape_of(&header).ok_or_else(damaged)?;
        Ok(Self { input, shape, is_by_columns: order.starts_with("True"), number })
    }

    fn error(&self, message: String) -> Error {
        Error::in_file(self.input.name(), message)
    }

    /// The cells of a rectangle, in the order in which they are stored.
    fn rectangle(&self, [rows, columns]: [u64; 2]) -> impl Iterator<Item = [u64; 2]> + use<> {
        let is_by_columns = self.is_by_columns;
        (0..rows * columns).map(move |k| match is_by_columns {
            true => [k % rows, k / rows],
            false => [k / columns, k % columns],
        })
    }

    /// Reads a number for each of `cells`. `checked` drops it, or says what is wrong with it.
    fn entries(
        &mut self,
        cells: impl Iterator<Item = [u64; 2]>,
        checked: impl Fn(f64) -> std::result::Result<Option<f64>, &'static str>,
    ) -> Result<Vec<Entry>> {
        let (mut entries, mut stored) = (Vec::new(), vec![0; self.number.bytes]);
        for [i, j] in cells {
            fill(&mut self.input, &mut stored)?;
            let value = self.number.value(&stored);
            let kept = checked(value).map_err(|advice| {
                self.error(format!("the entry ({i}, {j}) is {value}; {advice}"))
            })?;
            entries.extend(kept.map(|value| Entry { i: i as u32, j: j as u32, value }));
        }
        if !self.input.peek(1)?.is_empty() {
            return Err(self.error("more follows the array; save one array a file".into()));
        }
        Ok(entries)
    }
}

pub(super) fn labels(len: u64) -> Vec<String> {
    (0..len).map(|item| item.to_string()).collect()
}

const INFINITE: &str = "replace infinite values, as with `numpy.nan_to_num`";

/// Reads a square, or its upper triangle row by row as `scipy.spatial.distance.pdist` gives it.
pub(super) fn read(input: Input<'static>, options: &Options) -> Result<Listing> {
    let mut array = Array::open(input)?;
    let checked = |value: f64| match value {
        _ if value.is_nan() => Ok((!options.missing_as_zero).then_some(value)),
        f64::INFINITY if !options.values.zero_is_absent() => Ok(Some(f64::NAN)),
        f64::INFINITY => Err(INFINITE),
        0.0 if options.values.zero_is_absent() => Ok(None),
        _ => options.checked(value).map(Some),
    };
    let side = |pairs: u64| pairs.saturating_mul(2).isqrt() + 1;
    let (n, mut entries) = match array.shape[..] {
        [n, columns] if n == columns => {
            check_size(array.input.name(), n)?;
            (n, array.entries(array.rectangle([n, n]), checked)?)
        }
        [pairs] if side(pairs).checked_mul(side(pairs) - 1) == pairs.checked_mul(2) => {
            let n = side(pairs);
            check_size(array.input.name(), n)?;
            (n, array.entries((0..n).flat_map(|i| (i + 1..n).map(move |j| [i, j])), checked)?)
        }
        _ => {
            return Err(array.error(format!(
                "the array's shape is {:?}, which is neither square nor that of a condensed \
                 matrix; {}",
                array.shape,
                hints::FEATURES
            )));
        }
    };
    if let Some(Entry { i, j, .. }) = symmetry::face_triangles(&mut entries, options.values) {
        return Err(array.error(symmetry::missing(i, j)));
    }
    Ok(Listing { labels: labels(n), entries })
}

/// The rows, columns and entries other than 0 of an array of one or two dimensions.
pub(super) fn read_rectangle(input: Input<'static>) -> Result<([u64; 2], Vec<Entry>)> {
    let mut array = Array::open(input)?;
    let size = match array.shape[..] {
        [rows @ (1..)] => [rows, 1],
        [rows @ (1..), columns @ (1..)] => [rows, columns],
        _ => {
            return Err(array.error(format!(
                "the array's shape is {:?}; give it a row for each item and a column for each \
                 feature",
                array.shape
            )));
        }
    };
    check_size(array.input.name(), size[0].max(size[1]))?;
    let checked = |value: f64| match value.is_infinite() {
        true => Err(INFINITE),
        false => Ok((value != 0.0).then_some(value)),
    };
    Ok((size, array.entries(array.rectangle(size), checked)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::matrix::{self, Values};
    use crate::formats::table::tests::input;

    fn saved(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Input<'static> {
        let header =
            format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
        input([b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat())
    }

    fn distances(input: Input<'static>) -> Result<Vec<(usize, usize, f64)>> {
        let options = Options { values: Values::Distances, ..Options::default() };
        let matrix = matrix::from_input(input, &options)?;
        assert_eq!(matrix.labels, ["0", "1", "2"]);
        Ok(matrix.triplets().filter(|(i, j, _)| i != j).collect())
    }

    #[test]
    fn every_type_and_both_forms_give_the_same_distances() {
        for array in [
            saved("'<f8'", "False", "(3,)", [1.0, 2.0, 5.0].map(f64::to_le_bytes).as_flattened()),
            saved("'>f4'", "False", "(3L,)", [1.0, 2.0, 5.0].map(f32::to_be_bytes).as_flattened()),
            saved("'<f2'", "False", "(3,)", &[0, 0x3C, 0, 0x40, 0, 0x45]),
            saved("'|u1'", "False", "(3, 3)", &[0, 1, 2, 1, 0, 5, 2, 5, 0]),
            saved("'|i1'", "True", "(3, 3)", &[0, 1, 2, 0, 0, 5, 0, 0, 0]),
        ] {
            assert_eq!(distances(array).unwrap(), [(0, 1, 1.0), (0, 2, 2.0), (1, 2, 5.0)]);
        }
    }

    #[test]
    fn a_rectangle_may_be_stored_by_columns() {
        let data = [1, 0, -3, 0, 0, 6].map(i16::to_le_bytes);
        let (size, entries) =
            read_rectangle(saved("'<i2'", "True", "(2, 3)", data.as_flattened())).unwrap();
        let entries: Vec<_> = entries.iter().map(|it| (it.i, it.j, it.value)).collect();
        assert_eq!((size, entries), ([2, 3], vec![(0, 0, 1.0), (0, 1, -3.0), (1, 2, 6.0)]));
    }

    #[test]
    fn faults_are_named() {
        for (descr, shape, data, words) in [
            ("'|u1'", "(3,)", &[1, 2][..], "cut short"),
            ("'|u1'", "(40000000, 40000000)", &[1], "cut short"),
            ("'|u1'", "(3,)", &[1, 2, 3, 4], "more follows"),
            ("'|u1'", "(4,)", &[1, 2, 3, 4], "shape is [4]"),
            ("'|u1'", "(1, 2)", &[1, 2], "--features"),
            ("'|i1'", "(3,)", &[1, 0xFE, 3], "(0, 2) is -2"),
            ("'|O'", "(3,)", &[], "\"|O\", not plain numbers"),
            ("'|u1'", "3", &[], "damaged"),
        ] {
            let message = distances(saved(descr, "False", shape, data)).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}

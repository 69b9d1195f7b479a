//! minimap2's flags, as its command takes them.

use std::ffi::CString;
use std::str::FromStr;

use minimap2_sys as sys;

use crate::{Error, Result};

const KNOWN: &str = "-x -k -w -H -f -U -e -g -r -n -m -p -N -X -P -c -A -B -z -I -K, --dual, \
    --no-long-join, --max-chain-skip, --max-chain-iter and --q-occ-frac";

/// The memory that a thread keeps from one query to the next. minimap2's own 500 MB would be most of a run's.
const KEPT_BYTES: i64 = 64 << 20;

/// How minimap2 indexes and maps.
#[derive(Clone)]
pub(crate) struct Flags {
    index: sys::mm_idxopt_t,
    map: sys::mm_mapopt_t,
}

// SAFETY: the options' one pointer, to a prefix for files, stays null.
unsafe impl Sync for Flags {}

impl Flags {
    /// Reads flags such as `-x ava-ont -w10`. As in minimap2, a preset comes before all others.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let refused = |fault| Error::Usage(format!("in minimap2's flags {text:?}, {fault}"));
        let mut settings = split(text).map_err(refused)?;
        settings.sort_by_key(|&(name, _)| name != "x");
        let mut flags = Self { index: Default::default(), map: Default::default() };
        for (name, value) in settings {
            let dashes = if name.len() == 1 { "-" } else { "--" };
            flags.set(name, value).ok_or_else(|| {
                refused(format!("{dashes}{name} {value} is not understood; give any of {KNOWN}"))
            })?;
        }
        flags.map.cap_kalloc = KEPT_BYTES;
        // SAFETY: the call only reads the options.
        match unsafe { sys::mm_check_opt(&flags.index, &flags.map) } {
            0 => Ok(flags),
            _ => Err(refused("some do not go together".into())),
        }
    }

    pub(super) fn options(&self) -> (sys::mm_idxopt_t, sys::mm_mapopt_t) {
        (self.index, self.map)
    }

    /// The seeds in a base, on average.
    pub(crate) fn density(&self) -> f64 {
        2.0 / f64::from(self.index.w + 1)
    }

    /// The share of the seeds that two sequences of this identity have in common.
    pub(crate) fn survival(&self, identity: f64) -> f64 {
        identity.powi(self.index.k.into())
    }

    fn set(&mut self, name: &str, value: &str) -> Option<()> {
        const EACH_PAIR_ONCE: i64 = sys::MM_F_NO_DUAL as i64;
        const ALL_CHAINS: i64 = sys::MM_F_ALL_CHAINS as i64;
        const NO_LONG_JOIN: i64 = sys::MM_F_NO_LJOIN as i64;
        let Self { index, map } = self;
        let (first, second) = value.split_once(',').map_or((value, None), |(a, b)| (a, Some(b)));
        let or_second = |otherwise| second.map_or(Some(otherwise), count);
        match name {
            "x" => {
                let preset = CString::new(value).ok()?;
                // SAFETY: the call only fills in the options.
                (unsafe { sys::mm_set_opt(preset.as_ptr(), index, map) } == 0).then_some(())?;
            }
            "k" => index.k = within(value, 1, 28)?,
            "w" => index.w = within(value, 1, 255)?,
            "H" => index.flag |= sys::MM_I_HPC as i16,
            "f" => {
                match within(first, 0.0, f32::MAX)? {
                    share @ ..1.0 => (map.mid_occ_frac, map.mid_occ) = (share, 0),
                    most => map.mid_occ = most.round() as i32,
                }
                map.max_occ = or_second(map.max_occ)?;
            }
            "U" => {
                (map.min_mid_occ, map.max_mid_occ) = (count(first)?, or_second(map.max_mid_occ)?)
            }
            "r" => (map.bw, map.bw_long) = (count(first)?, or_second(map.bw_long)?),
            "z" => (map.zdrop, map.zdrop_inv) = (count(first)?, or_second(count(first)?)?),
            "e" => map.occ_dist = count(value)?,
            "g" => map.max_gap = count(value)?,
            "n" => map.min_cnt = count(value)?,
            "m" => map.min_chain_score = count(value)?,
            "p" => map.pri_ratio = within(value, 0.0, 1.0)?,
            "N" => map.best_n = count(value)?,
            "A" => map.a = within(value, 1, 30)?,
            "B" => map.b = within(value, 1, 30)?,
            "X" => {
                map.flag |= ALL_CHAINS | EACH_PAIR_ONCE | NO_LONG_JOIN | sys::MM_F_NO_DIAG as i64
            }
            "P" => map.flag |= ALL_CHAINS,
            "c" => map.flag |= sys::MM_F_CIGAR as i64,
            "dual" if value == "yes" => map.flag &= !EACH_PAIR_ONCE,
            "dual" if value == "no" => map.flag |= EACH_PAIR_ONCE,
            "no-long-join" => map.flag |= NO_LONG_JOIN,
            "max-chain-skip" => map.max_chain_skip = count(value)?,
            "max-chain-iter" => map.max_chain_iter = count(value)?,
            "q-occ-frac" => map.q_occ_frac = within(value, 0.0, 1.0)?,
            // They size the command's batches, and ours are sized by the caller.
            "I" | "K" => {}
            _ => return None,
        }
        Some(())
    }
}

/// Each flag's name and value.
fn split(text: &str) -> std::result::Result<Vec<(&str, &str)>, String> {
    let (mut words, mut settings) = (text.split_whitespace(), Vec::new());
    while let Some(word) = words.next() {
        let mut next = || words.next().ok_or_else(|| format!("{word} has no value"));
        if let Some(long) = word.strip_prefix("--") {
            settings.push(match long.split_once('=') {
                Some(setting) => setting,
                None if long == "no-long-join" => (long, ""),
                None => (long, next().unwrap_or_default()),
            });
            continue;
        }
        let mut rest = (word.strip_prefix('-').filter(|rest| rest.is_ascii()))
            .ok_or_else(|| format!("{word} is no flag"))?;
        while let Some((letter, after)) = rest.split_at_checked(1) {
            let value = match after {
                _ if "HXPc".contains(letter) => "",
                "" => next()?,
                joined => joined,
            };
            settings.push((letter, value));
            rest = if value.is_empty() { after } else { "" };
        }
    }
    Ok(settings)
}

fn within<T: FromStr + PartialOrd>(text: &str, least: T, most: T) -> Option<T> {
    text.parse().ok().filter(|value| least <= *value && *value <= most)
}

/// A whole number, which may end in `k` or `m`.
fn count(text: &str) -> Option<i32> {
    let units = [(['k', 'K'], 1e3), (['m', 'M'], 1e6)];
    let scaled = units.iter().find_map(|&(marks, unit)| Some((text.strip_suffix(marks)?, unit)));
    let (digits, unit) = scaled.unwrap_or((text, 1.0));
    Some((within(digits, 0.0, f64::from(i32::MAX) / unit)? * unit).round() as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_may_be_joined_and_a_preset_never_undoes_them() {
        let Flags { index, map } = Flags::parse("-k21 -Xw 31 -U50,2k -x ava-pb -f 1000").unwrap();
        assert_eq!((index.k, index.w, index.flag), (21, 31, sys::MM_I_HPC as i16));
        assert_eq!((map.min_mid_occ, map.max_mid_occ, map.mid_occ), (50, 2000, 1000));
    }

    #[test]
    fn a_bad_flag_is_quoted() {
        for (text, fault) in [
            ("-k29", "-k 29 is not understood"),
            ("-x ava", "-x ava is not understood"),
            ("--eqx", "--eqx  is not understood"),
            ("-w", "-w has no value"),
            ("reads.fq", "reads.fq is no flag"),
        ] {
            let message = Flags::parse(text).err().unwrap().to_string();
            assert!(message.contains(fault), "{message}");
        }
    }
}

//! The syntax of flag values. The error of each parser is what clap shows after the flag's name.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// A size `N`, or the sizes `A..B` with both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sizes {
    pub(crate) first: u64,
    pub(crate) last: u64,
}

impl Sizes {
    pub(crate) fn range(self) -> RangeInclusive<u64> {
        self.first..=self.last
    }

    pub(crate) fn is_single(self) -> bool {
        self.first == self.last
    }
}

impl From<RangeInclusive<u64>> for Sizes {
    fn from(range: RangeInclusive<u64>) -> Self {
        Self { first: *range.start(), last: *range.end() }
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let first = count(first)?;
        let last = count(last)?;
        if first > last {
            return Err("the smaller size comes first, as in 10..20".to_owned());
        }
        Ok(Self { first, last })
    }
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_single() {
            write!(f, "{}", self.first)
        } else {
            write!(f, "{}..{}", self.first, self.last)
        }
    }
}

/// `LABEL=W`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weight {
    pub(crate) name: String,
    pub(crate) factor: f64,
}

impl FromStr for Weight {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, factor) = text.rsplit_once('=').ok_or("expected LABEL=W, as in para=2.5")?;
        match factor.parse() {
            Ok(factor) if (0.0..f64::INFINITY).contains(&factor) => {
                Ok(Self { name: name.to_owned(), factor })
            }
            _ => Err("a weight is a number from 0 up"),
        }
    }
}

/// `NAME=SHARE`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Target {
    pub(crate) name: String,
    pub(crate) share: f64,
}

impl FromStr for Target {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, share) = text.rsplit_once('=').ok_or("expected NAME=SHARE, as in table=0.05")?;
        match share.parse() {
            Ok(share) if (0.0..=1.0).contains(&share) => Ok(Self { name: name.to_owned(), share }),
            _ => Err("a share is a number from 0 to 1"),
        }
    }
}

/// A whole number, where the suffixes K, M, G, T and P are powers of 1000.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    scaled(text, 1000)
}

/// A number of bytes, where the suffixes K, M, G, T and P are powers of 1024.
pub(crate) fn bytes(text: &str) -> Result<u64, String> {
    scaled(text.trim_end_matches(['B', 'b']).trim_end_matches('i'), 1024)
}

/// A whole number, times the power of `base` that its suffix stands for.
fn scaled(text: &str, base: u64) -> Result<u64, String> {
    let text = text.trim().replace('_', "").to_ascii_uppercase();
    let (digits, power) = split_suffix(&text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("expected a whole number, such as 500 or 2M".to_owned());
    }
    let too_large = || "the number must be below 2^64".to_owned();
    let number: u64 = digits.parse().map_err(|_| too_large())?;
    number.checked_mul(base.pow(power)).ok_or_else(too_large)
}

/// The text before the suffix, and the suffix as a power: 0 for none, 1 for K, 2 for M and so on.
fn split_suffix(text: &str) -> (&str, u32) {
    for (suffix, power) in "KMGTP".chars().zip(1..) {
        if let Some(digits) = text.strip_suffix(suffix) {
            return (digits, power);
        }
    }
    (text, 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_are_decimal_for_counts_and_binary_for_bytes() {
        assert_eq!((count("2k"), count("1_000")), (Ok(2000), Ok(1000)));
        assert_eq!((bytes("2G"), bytes("3MiB")), (Ok(2 << 30), Ok(3 << 20)));
        assert!(["", "K", "-1", "1.5M", "99999999P"].iter().all(|text| count(text).is_err()));
    }

    #[test]
    fn a_range_has_both_ends_in_order() {
        assert_eq!("3..1K".parse(), Ok(Sizes { first: 3, last: 1000 }));
        assert!(["4..3", "4..", "..4"].iter().all(|text| text.parse::<Sizes>().is_err()));
    }
}

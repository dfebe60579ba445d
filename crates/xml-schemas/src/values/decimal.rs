//! Exact decimal numbers of any length.

use std::cmp::Ordering;

/// A decimal number as its digits, without leading or trailing zeros. Zero has no sign.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decimal {
    negative: bool,
    /// How many of the digits stand before the point.
    whole: usize,
    digits: Box<str>,
}

pub(super) fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Decimal {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0 || !all_digits(whole) || !all_digits(fraction) {
            return None;
        }
        let whole = whole.trim_start_matches('0');
        let digits = [whole, fraction.trim_end_matches('0')].concat().into_boxed_str();
        Some(Self {
            negative: text.starts_with('-') && !digits.is_empty(),
            whole: whole.len(),
            digits,
        })
    }

    pub(super) fn is_negative(&self) -> bool {
        self.negative
    }

    /// The digits before and after the point, without zeros that lead or trail.
    pub(super) fn digits(&self) -> (&str, &str) {
        self.digits.split_at(self.whole)
    }

    pub(super) fn total_digits(&self) -> u64 {
        self.digits.len() as u64
    }

    pub(super) fn fraction_digits(&self) -> u64 {
        (self.digits.len() - self.whole) as u64
    }

    /// The integers next below and next above (or at) this number times 10^`scale`. They saturate.
    pub(super) fn floor_and_ceiling(&self, scale: u32) -> (i128, i128) {
        let kept = self.whole + scale as usize;
        let digits = self.digits.bytes().chain(std::iter::repeat(b'0')).take(kept);
        // `inner` is the magnitude rounded towards zero, and `outer` away from it.
        let inner = digits.fold(0i128, |number, digit| {
            number.saturating_mul(10).saturating_add(i128::from(digit - b'0'))
        });
        let outer = inner.saturating_add(i128::from(self.digits.len() > kept));
        if self.negative { (-outer, -inner) } else { (inner, outer) }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        // Without leading zeros, more whole digits mean a larger number, and else the digits decide.
        let by_size = (self.whole, &self.digits).cmp(&(other.whole, &other.digits));
        let same_sign = if self.negative { by_size.reverse() } else { by_size };
        other.negative.cmp(&self.negative).then(same_sign)
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

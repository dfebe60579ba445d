//! Ranges, digit counts and enumerations of numbers, as terms.
//!
//! A numeral is compared with a constant digit by digit, so the decimals beyond a bound are a regular
//! set. So are floats without an exponent: they pass a bound just if they pass the decimal at which
//! rounding changes sides. Each term is meant to be intersected with a lexical space, and is exact only
//! within it.

use std::cmp::Ordering;

use num_bigint::BigUint;

use super::conditions::{Condition, Demand, Limit};
use super::lexical::{DECIMAL, SPECIAL_REALS};
use super::terms::{Term, Terms};
use crate::values::decimal::Decimal;
use crate::values::value::parse_real;
use crate::values::{Primitive, Value};

const ANY_FRACTION: &str = r"(\.[0-9]*)?";

impl Terms {
    /// The decimals on one `side` of `limit`.
    pub(super) fn decimals_beyond(
        &mut self,
        limit: &Decimal,
        side: Ordering,
        inclusive: bool,
    ) -> Term {
        if side == Ordering::Less {
            let above = self.decimals_beyond(limit, Ordering::Greater, !inclusive);
            return self.not(above);
        }
        let (whole, fraction) = limit.digits();
        let is_zero = whole.is_empty() && fraction.is_empty();
        // For a limit of -m, these are all but the negative numbers of a greater magnitude than m.
        if limit.is_negative() || (is_zero && inclusive) {
            let minus = self.character('-');
            let magnitude = self.magnitudes_above(whole, fraction, !inclusive);
            let below = self.concat(minus, magnitude);
            self.not(below)
        } else {
            let plus = self.pattern(r"\+?");
            let magnitude = self.magnitudes_above(whole, fraction, inclusive);
            self.concat(plus, magnitude)
        }
    }

    /// The unsigned decimals above the one with these digits. It is built from the last digit on:
    /// at each place the number is either greater, or equal and decided further right.
    fn magnitudes_above(&mut self, whole: &str, fraction: &str, inclusive: bool) -> Term {
        let digit = self.pattern("[0-9]");
        let digits = self.pattern("[0-9]*");
        let any_fraction = self.pattern(ANY_FRACTION);
        // After all the limit's digits, a greater number has another that is not zero.
        let mut rest = if inclusive { digits } else { self.pattern("0*[1-9][0-9]*") };
        for own in fraction.bytes().rev() {
            rest = self.greater_or_equal(own, digits, rest);
        }
        let point = self.character('.');
        rest = self.concat(point, rest);
        if inclusive && fraction.is_empty() {
            rest = self.optional(rest);
        }
        for (places, own) in (0..).zip(whole.bytes().rev()) {
            let lower_places = self.repeat(digit, places, Some(places));
            let after_greater = self.concat(lower_places, any_fraction);
            rest = self.greater_or_equal(own, after_greater, rest);
        }
        // More digits before the point make a greater number in any case.
        let first = self.pattern("[1-9]");
        let others = self.repeat(digit, whole.len() as u64, None);
        let longer = self.sequence(&[first, others, any_fraction]);
        let significant = self.or([longer, rest]);
        let zeros = self.pattern("0*");
        self.concat(zeros, significant)
    }

    /// A digit above `digit` and then `after_greater`, or `digit` itself and then `after_equal`.
    fn greater_or_equal(&mut self, digit: u8, after_greater: Term, after_equal: Term) -> Term {
        let greater = match digit {
            b'9' => Term::NOTHING,
            _ => self.pattern(&format!("[{}-9]", char::from(digit + 1))),
        };
        let equal = self.character(digit.into());
        let branches = [self.concat(greater, after_greater), self.concat(equal, after_equal)];
        self.or(branches)
    }

    /// Every spelling of these decimals.
    pub(super) fn decimals_among(&mut self, values: &[&Decimal]) -> Term {
        let mut spellings = Vec::new();
        for (sign, is_negative) in [(r"\+?0*", false), ("-0*", true)] {
            let mut integers = Vec::new();
            let mut others = Vec::new();
            for value in values {
                match value.digits() {
                    // Zero can have either sign.
                    ("", "") => integers.push(""),
                    _ if value.is_negative() != is_negative => {}
                    (whole, "") => integers.push(whole),
                    (whole, fraction) => others.push(format!("{whole}.{fraction}")),
                }
            }
            let integers = [self.pattern(sign), self.words(integers), self.pattern(r"(\.0*)?")];
            spellings.push(self.sequence(&integers));
            let others = self.words(others.iter().map(String::as_str));
            let others = [self.pattern(sign), others, self.pattern("0*")];
            spellings.push(self.sequence(&others));
        }
        self.or(spellings)
    }

    /// The decimals with at most `count` digits, without zeros that lead or trail.
    pub(super) fn total_digits(&mut self, count: u64) -> Term {
        let digit = self.pattern("[0-9]");
        let whole = self.repeat(digit, 0, Some(count));
        let digit_or_point = self.pattern("[0-9.]");
        let short = self.repeat(digit_or_point, 0, count.checked_add(1));
        let has_point = self.pattern(r"[0-9]*\.[0-9]*");
        let significant = self.and([short, has_point]);
        let zeros = self.pattern("0*");
        let with_point = self.concat(significant, zeros);
        let either = self.or([whole, with_point]);
        // Leading zeros are never counted, which keeps the automaton from guessing.
        let zero_first = self.pattern(r"0[\s\S]*");
        let counted = self.without(either, zero_first);
        let lead = self.pattern(r"[+\-]?0*");
        self.concat(lead, counted)
    }

    /// The decimals with at most `count` digits after the point, without zeros that trail.
    pub(super) fn fraction_digits(&mut self, count: u64) -> Term {
        self.pattern(&format!(r"[+\-]?[0-9]*(\.[0-9]{{0,{count}}}0*)?"))
    }

    /// The floats that meet `condition`. Without an exponent they are a regular set, since rounding
    /// is monotone; with one, the condition stands for them.
    pub(super) fn reals(&mut self, condition: Condition) -> Term {
        let primitive = condition.primitive;
        let plain = match &condition.demand {
            Demand::Beyond(limit) => self.rounded_beyond(limit),
            Demand::Among(values) => {
                let mut intervals = Vec::new();
                for value in values {
                    let ends = Limit::around(value).map(|end| self.rounded_beyond(&end));
                    intervals.push(self.and(ends));
                }
                self.or(intervals)
            }
            Demand::Valid => Term::ANYTHING,
        };
        let is_met =
            |text: &&str| parse_real(primitive, text).is_some_and(|v| condition.is_met(&v));
        let special = self.words(SPECIAL_REALS.into_iter().filter(is_met));
        let plain = [self.pattern(DECIMAL), plain];
        let scientific = [self.scientific(), self.condition(condition)];
        let forms = [self.and(plain), self.and(scientific), special];
        self.or(forms)
    }

    /// The decimals that round to a float which `limit` admits.
    fn rounded_beyond(&mut self, limit: &Limit) -> Term {
        let Value::Real(primitive, _) = limit.value else { return Term::NOTHING };
        let admits = |text: &str| parse_real(primitive, text).is_some_and(|v| limit.admits(&v));
        match rounding_threshold(limit) {
            Some(threshold) => {
                let decimal = Decimal::parse(&threshold).expect("a threshold is a decimal");
                self.decimals_beyond(&decimal, limit.side, admits(&threshold))
            }
            None if admits("0") => Term::ANYTHING,
            None => Term::NOTHING,
        }
    }
}

/// The exact number, halfway between two floats, at which `limit` starts or stops to admit what
/// numbers round to. There is none if it admits all numbers or none.
pub(super) fn rounding_threshold(limit: &Limit) -> Option<String> {
    let Value::Real(primitive, bits) = limit.value else { return None };
    let real = f64::from_bits(bits);
    // Whether the threshold lies below the limit's value, as for `>=` and `<`, or above it.
    let is_below = (limit.side == Ordering::Greater) == limit.inclusive;
    let is_negative = real < 0.0 || (real == 0.0 && is_below);
    let is_away_from_zero = is_below == is_negative;
    if real.is_nan() || (real.is_infinite() && is_away_from_zero) {
        return None;
    }
    // The bits of the fraction and the exponent of the least subnormal, from IEEE 754.
    let (magnitude, fraction_bits, least_exponent) = match primitive {
        Primitive::Float => (u64::from((real.abs() as f32).to_bits()), 23, -149),
        _ => (real.abs().to_bits(), 52, -1074),
    };
    // Neighbouring floats have neighbouring bits. The nearer to zero is mantissa * 2^exponent.
    let nearer = if is_away_from_zero { magnitude } else { magnitude - 1 };
    // Subnormals have the scale of the first normal numbers. For normal ones, this leaves the
    // implicit leading bit in the mantissa.
    let scale = (nearer >> fraction_bits).saturating_sub(1);
    let mantissa = nearer - (scale << fraction_bits);
    let exponent = least_exponent + scale as i32;
    let sign = if is_negative { "-" } else { "" };
    // Half a step further is (2 * mantissa + 1) * 2^(exponent - 1).
    Some(format!("{sign}{}", exact_decimal(2 * mantissa + 1, exponent - 1)))
}

/// `mantissa` times 2^`exponent`, written with a point.
fn exact_decimal(mantissa: u64, exponent: i32) -> String {
    let places = exponent.unsigned_abs();
    if exponent >= 0 {
        return format!("{}.0", BigUint::from(mantissa) << places);
    }
    // Dividing by 2^n is multiplying by 5^n and moving the point by n places.
    let digits = (BigUint::from(5u8).pow(places) * mantissa).to_string();
    let digits = format!("{digits:0>width$}", width = places as usize + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places as usize);
    format!("{whole}.{fraction}")
}

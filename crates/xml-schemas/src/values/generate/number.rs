//! Decimals, integers and floating-point numbers in a range.

use std::fmt::Write;

use crate::value_rng::ValueRng;
use crate::values::facets::Bound;
use crate::values::{Facets, Primitive, Value};

/// The digits that every validator must handle.
const PORTABLE_DIGITS: u64 = 18;
/// The digits that libxml2 handles. Only a range that has nothing shorter gets more.
const COMMON_DIGITS: u64 = 24;
const MAX_DIGITS: u64 = 37;

/// Appends `number` with at least `width` digits, which is at most 40.
pub(crate) fn push_integer(number: i128, width: usize, out: &mut String) {
    let (mut digits, mut start, mut rest) = ([b'0'; 40], 40, number.unsigned_abs());
    while rest > 0 {
        start -= 1;
        // Division is far cheaper in 64 bits.
        let tenth = u64::try_from(rest).map_or_else(|_| rest / 10, |small| (small / 10).into());
        digits[start] += (rest - tenth * 10) as u8;
        rest = tenth;
    }
    out.push_str(if number < 0 { "-" } else { "" });
    out.extend(digits[start.min(40 - width)..].iter().map(|&digit| char::from(digit)));
}

/// Appends `mantissa` / 10^`scale`.
pub(super) fn push_scaled(mantissa: i128, scale: u32, out: &mut String) {
    push_integer(mantissa, scale as usize + 1, out);
    if scale > 0 {
        out.insert(out.len() - scale as usize, '.');
    }
}

/// The numbers `low..=high` divided by 10^`scale`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub(super) scale: u32,
    pub(super) low: i128,
    pub(super) high: i128,
}

impl Grid {
    fn new(facets: &Facets, scale: u32, digits: u64) -> Option<Self> {
        let rounded = |bound: &Option<Bound>| match bound {
            Some(Bound { value: Value::Decimal(value), inclusive, .. }) => {
                Some((value.floor_and_ceiling(scale), *inclusive))
            }
            _ => None,
        };
        let digits = facets.total_digits.map_or(digits, |total| total.min(digits));
        let largest = 10i128.pow(digits as u32) - 1;
        let low = rounded(&facets.lower).map_or(-largest, |((floor, ceiling), inclusive)| {
            if inclusive { ceiling } else { floor.saturating_add(1) }.max(-largest)
        });
        let high = rounded(&facets.upper).map_or(largest, |((floor, ceiling), inclusive)| {
            if inclusive { floor } else { ceiling.saturating_sub(1) }.min(largest)
        });
        (low <= high && u64::from(scale) <= digits).then_some(Self { scale, low, high })
    }
}

/// The decimals that meet the range and digit facets, as a grid for each of a few scales.
#[derive(Clone, Debug)]
pub(super) struct Decimals(pub(super) Vec<Grid>);

impl Decimals {
    pub(super) fn new(facets: &Facets) -> Option<Self> {
        let is_bounded = facets.lower.is_some() && facets.upper.is_some();
        let usual = if is_bounded { COMMON_DIGITS } else { PORTABLE_DIGITS };
        [usual, COMMON_DIGITS, MAX_DIGITS].into_iter().find_map(|digits| {
            let finest = facets.fraction_digits.unwrap_or(digits).min(digits) as u32;
            let mut all = (0..=finest).filter_map(|scale| Grid::new(facets, scale, digits));
            let mut grids: Vec<_> = all.by_ref().take(4).collect();
            grids.extend(all.next_back().filter(|_| facets.fraction_digits.is_some()));
            (!grids.is_empty()).then_some(Self(grids))
        })
    }

    pub(super) fn write(&self, rng: &mut ValueRng, spread: bool, out: &mut String) {
        let Grid { scale, low, high } = *rng.pick(&self.0);
        let nearest_zero = 0.clamp(low, high);
        let mantissa = match rng.below(16) {
            0 | 1 if !spread => low,
            2 | 3 if !spread => high,
            4 if !spread => nearest_zero,
            5 | 6 => rng.between(low, high),
            _ => {
                let digits = if spread { 9 } else { 1 + rng.below(3) as u32 };
                let reach = 10i128.pow((digits + scale).min(MAX_DIGITS as u32));
                let below = if high <= 0 || rng.one_in(4) { reach } else { 0 };
                rng.between((nearest_zero - below).max(low), (nearest_zero + reach).min(high))
            }
        };
        push_scaled(mantissa, scale, out);
    }

    pub(super) fn write_padded(&self, may_have_plus: bool, rng: &mut ValueRng, out: &mut String) {
        let mut plain = String::new();
        self.write(rng, false, &mut plain);
        let digits = plain.trim_start_matches('-');
        out.push_str(if digits != plain {
            "-"
        } else if may_have_plus && rng.one_in(4) {
            "+"
        } else {
            ""
        });
        let zeros = if rng.one_in(2) { rng.below(12) } else { 0 };
        out.extend(std::iter::repeat_n('0', zeros.min(20usize.saturating_sub(digits.len()))));
        out.push_str(digits);
        if digits.len() + zeros < 16 && rng.one_in(2) {
            out.push_str(if digits.contains('.') { "" } else { "." });
            out.extend(std::iter::repeat_n('0', 1 + rng.below(6)));
        }
    }
}

pub(super) fn real_bound(bound: &Option<Bound>) -> Option<f64> {
    match bound.as_ref()?.value {
        Value::Real(_, bits) => Some(f64::from_bits(bits)).filter(|real| real.is_finite()),
        _ => None,
    }
}

/// Appends a float or double. With a range it is a proposal that rounding may have spoilt.
pub(super) fn push_real(
    primitive: Primitive,
    facets: &Facets,
    rng: &mut ValueRng,
    spread: bool,
    out: &mut String,
) {
    let (low, high) = match (real_bound(&facets.lower), real_bound(&facets.upper)) {
        (Some(low), Some(high)) => (low, high),
        (Some(low), None) => (low, low + low.abs().max(1000.0)),
        (None, Some(high)) => (high - high.abs().max(1000.0), high),
        (None, None) if !spread && !facets.has_range() && rng.one_in(8) => {
            let edges = ["0", "-0", "INF", "-INF", "NaN", "1E-30", "-1.5e10", "3.4E38"];
            return out.push_str(rng.pick::<&str>(&edges));
        }
        (None, None) => {
            let reach = if spread { 9_999_999 } else { 9999 };
            return push_scaled(rng.between(-reach / 4, reach), rng.below(4) as u32, out);
        }
    };
    let steps = if spread { 1 << 24 } else { 1000 };
    let share = rng.below(steps + 1) as f64 / steps as f64;
    let real = low * (1.0 - share) + high * share;
    let single = real as f32;
    let is_short = primitive == Primitive::Float || (low < single.into() && high > single.into());
    let is_moderate = real == 0.0 || (1e-5..1e15).contains(&real.abs());
    // Writing to a string cannot fail.
    _ = match (is_short, is_moderate) {
        (true, true) => write!(out, "{single}"),
        (true, false) => write!(out, "{single:E}"),
        (false, _) => write!(out, "{real:E}"),
    };
}

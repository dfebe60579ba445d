//! Decimals, integers and floating-point numbers in a range.
//!
//! A decimal is drawn as an integer, its mantissa, and the point is put in afterwards. So the range
//! and digit facets become exact bounds on integers, and nothing is rounded.

use std::fmt::Write;

use crate::value_rng::ValueRng;
use crate::values::facets::Bound;
use crate::values::{Facets, Primitive, Value};

/// The digits that every validator must handle.
const PORTABLE_DIGITS: u64 = 18;
/// The digits that libxml2 handles. Only a range that has nothing shorter gets more.
const COMMON_DIGITS: u64 = 24;
/// The digits of a mantissa, which leave room in an `i128` for one more.
const MAX_DIGITS: u64 = 37;

/// No `i128` has more digits.
const INTEGER_DIGITS: usize = 40;
/// How many scales are used, from the coarsest on. Longer fractions add nothing but length.
const USUAL_SCALES: usize = 4;
/// The digits of a number that is to repeat seldom.
const SPREAD_DIGITS: u32 = 9;

/// Appends `number` with at least `width` digits, which is at most [`INTEGER_DIGITS`].
pub(crate) fn push_integer(number: i128, width: usize, out: &mut String) {
    let mut digits = [b'0'; INTEGER_DIGITS];
    let mut start = INTEGER_DIGITS;
    let mut rest = number.unsigned_abs();
    while rest > 0 {
        start -= 1;
        // Division is far cheaper in 64 bits.
        let tenth = u64::try_from(rest).map_or_else(|_| rest / 10, |small| (small / 10).into());
        digits[start] += (rest - tenth * 10) as u8;
        rest = tenth;
    }
    if number < 0 {
        out.push('-');
    }
    let start = start.min(INTEGER_DIGITS - width);
    out.extend(digits[start..].iter().map(|&digit| char::from(digit)));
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
    /// The numbers of this `scale` and at most so many `digits` that meet `facets`, if there are any.
    fn new(facets: &Facets, scale: u32, digits: u64) -> Option<Self> {
        let digits = facets.total_digits.map_or(digits, |total| total.min(digits));
        let largest = 10i128.pow(digits as u32) - 1;
        let mut low = -largest;
        if let Some(Bound { value: Value::Decimal(bound), inclusive, .. }) = &facets.lower {
            let (floor, ceiling) = bound.floor_and_ceiling(scale);
            low = low.max(if *inclusive { ceiling } else { floor.saturating_add(1) });
        }
        let mut high = largest;
        if let Some(Bound { value: Value::Decimal(bound), inclusive, .. }) = &facets.upper {
            let (floor, ceiling) = bound.floor_and_ceiling(scale);
            high = high.min(if *inclusive { floor } else { ceiling.saturating_sub(1) });
        }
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
        for digits in [usual, COMMON_DIGITS, MAX_DIGITS] {
            let finest = facets.fraction_digits.unwrap_or(digits).min(digits) as u32;
            let mut all = (0..=finest).filter_map(|scale| Grid::new(facets, scale, digits));
            let mut grids: Vec<Grid> = all.by_ref().take(USUAL_SCALES).collect();
            // The longest fraction that a facet allows is a boundary value.
            if facets.fraction_digits.is_some()
                && let Some(longest) = all.next_back()
            {
                grids.push(longest);
            }
            if !grids.is_empty() {
                return Some(Self(grids));
            }
        }
        None
    }

    /// Appends one of them. Of 16, five are at the ends or nearest zero, two lie anywhere, and the rest
    /// are short numbers, mostly positive. With `spread` the boundaries go, and the short ones get longer.
    pub(super) fn write(&self, rng: &mut ValueRng, spread: bool, out: &mut String) {
        let Grid { scale, low, high } = *rng.pick(&self.0);
        let nearest_zero = 0.clamp(low, high);
        let mantissa = match rng.below(16) {
            0 | 1 if !spread => low,
            2 | 3 if !spread => high,
            4 if !spread => nearest_zero,
            5 | 6 => rng.between(low, high),
            _ => {
                let digits = if spread { SPREAD_DIGITS } else { 1 + rng.below(3) as u32 };
                let reach = 10i128.pow((digits + scale).min(MAX_DIGITS as u32));
                let below = if high <= 0 || rng.one_in(4) { reach } else { 0 };
                rng.between((nearest_zero - below).max(low), (nearest_zero + reach).min(high))
            }
        };
        push_scaled(mantissa, scale, out);
    }

    /// Appends one of them, perhaps with a `+` and with zeros before and after it.
    pub(super) fn write_padded(&self, may_have_plus: bool, rng: &mut ValueRng, out: &mut String) {
        // Zeros count towards the digits that a validator handles, so the padding ends at these widths.
        const LEADING_WIDTH: usize = 20;
        const TRAILING_WIDTH: usize = 16;
        const LEADING_ZEROS: usize = 12;
        const TRAILING_ZEROS: usize = 6;
        let mut plain = String::new();
        self.write(rng, false, &mut plain);
        if plain.starts_with('-') {
            out.push('-');
        } else if may_have_plus && rng.one_in(4) {
            out.push('+');
        }
        let digits = plain.trim_start_matches('-');
        let zeros = if rng.one_in(2) { rng.below(LEADING_ZEROS) } else { 0 };
        let room = LEADING_WIDTH.saturating_sub(digits.len());
        out.extend(std::iter::repeat_n('0', zeros.min(room)));
        out.push_str(digits);
        if digits.len() + zeros < TRAILING_WIDTH && rng.one_in(2) {
            if !digits.contains('.') {
                out.push('.');
            }
            out.extend(std::iter::repeat_n('0', 1 + rng.below(TRAILING_ZEROS)));
        }
    }
}

/// The bound of a float or double, if it is finite.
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
    /// How far a range with one end reaches, at least.
    const OPEN_REACH: f64 = 1000.0;
    let (low, high) = match (real_bound(&facets.lower), real_bound(&facets.upper)) {
        (Some(low), Some(high)) => (low, high),
        (Some(low), None) => (low, low + low.abs().max(OPEN_REACH)),
        (None, Some(high)) => (high - high.abs().max(OPEN_REACH), high),
        (None, None) => return push_unbounded_real(facets, rng, spread, out),
    };
    let steps = if spread { 1 << 24 } else { 1000 };
    let share = rng.below(steps + 1) as f64 / steps as f64;
    // Unlike `low + share * (high - low)`, this cannot overflow.
    let real = low * (1.0 - share) + high * share;
    // Single precision has fewer digits, and serves a double too while it stays in the range.
    let single = real as f32;
    let is_short = primitive == Primitive::Float || (low < single.into() && high > single.into());
    let is_moderate = real == 0.0 || (1e-5..1e15).contains(&real.abs());
    let written = if !is_short {
        write!(out, "{real:E}")
    } else if is_moderate {
        write!(out, "{single}")
    } else {
        write!(out, "{single:E}")
    };
    written.expect("writing to a string cannot fail");
}

/// Appends a short decimal or, now and then, a value that only floats and doubles have.
fn push_unbounded_real(facets: &Facets, rng: &mut ValueRng, spread: bool, out: &mut String) {
    const SPECIAL: [&str; 8] = ["0", "-0", "INF", "-INF", "NaN", "1E-30", "-1.5e10", "3.4E38"];
    if !spread && !facets.has_range() && rng.one_in(8) {
        out.push_str(rng.pick::<&str>(&SPECIAL));
        return;
    }
    // Single precision tells numbers of seven digits apart.
    let reach = if spread { 9_999_999 } else { 9999 };
    let mantissa = rng.between(-reach / 4, reach);
    let scale = rng.below(USUAL_SCALES) as u32;
    push_scaled(mantissa, scale, out);
}

//! Dates, times and durations in a range.
//!
//! A date or time is drawn as a second between its bounds, of which only the fields of its type are
//! written. That rounds it down, perhaps out of the range, so the generator checks what has bounds.

use super::push_integer;
use crate::value_rng::ValueRng;
use crate::values::facets::Bound;
use crate::values::time::{Calendar, DAY, Moment, STAND_IN_YEAR, civil_date, first_day};
use crate::values::{Facets, Value};

/// The seconds of the longest year.
const YEAR: i128 = 366 * DAY;
/// Where a bound is missing, dates keep to living memory: from this year, or from so many years before
/// the upper bound, and for so many years.
const FIRST_YEAR: i128 = 1970;
const YEARS_BEFORE_BOUND: i128 = 40;
const YEARS: i128 = 70;
/// The zones of values that need not keep to that of a bound. Each entry is as likely.
const ZONES: [&str; 8] = ["", "", "", "Z", "Z", "+01:00", "-05:00", "+05:30"];

pub(super) fn moment_bound(bound: &Option<Bound>) -> Option<&Moment> {
    match &bound.as_ref()?.value {
        Value::Moment(moment) => Some(moment),
        _ => None,
    }
}

/// The zone that a bound is written in, with its offset in seconds. Validators disagree on the
/// order of values in different zones, so values keep to that of their bounds.
pub(in crate::values) fn zone(bound: &Option<Bound>) -> Option<(&str, i128)> {
    let text = &bound.as_ref()?.text;
    Some(match moment_bound(bound)?.offset_in(text) {
        None => ("", 0),
        Some(_) if text.ends_with('Z') => ("Z", 0),
        Some(offset) => (&text[text.len() - "+00:00".len()..], offset),
    })
}

/// Seconds that are sure to lead from one value of the type to a later one.
pub(super) fn step(calendar: Calendar) -> i128 {
    match calendar {
        Calendar::DateTime | Calendar::Time => 1,
        Calendar::Date | Calendar::MonthDay | Calendar::Day => DAY,
        Calendar::YearMonth | Calendar::Month => 31 * DAY,
        Calendar::Year => YEAR,
    }
}

/// Appends the fields of `calendar` at the instant `seconds`.
pub(in crate::values) fn push_fields(calendar: Calendar, seconds: i128, out: &mut String) {
    let (year, month, day) = civil_date(seconds.div_euclid(DAY));
    let time = seconds.rem_euclid(DAY) as i32;
    for field in calendar.layout().chars() {
        match field {
            'Y' => push_integer(if year > 0 { year } else { year - 1 }, 4, out),
            'M' => push_integer(month, 2, out),
            'D' => push_integer(day, 2, out),
            't' => {
                for (part, after) in [(time / 3600, ":"), (time / 60 % 60, ":"), (time % 60, "")] {
                    push_integer(part.into(), 2, out);
                    out.push_str(after);
                }
            }
            literal => out.push(literal),
        }
    }
}

/// The first and the last second to draw from.
fn range_of_seconds(calendar: Calendar, facets: &Facets) -> (i128, i128) {
    let lower = moment_bound(&facets.lower).map(|bound| bound.seconds);
    let upper = moment_bound(&facets.upper).map(|bound| bound.seconds);
    if calendar.layout().starts_with('Y') {
        let low = match (lower, upper) {
            (Some(low), _) => low,
            (None, Some(high)) => high - YEARS_BEFORE_BOUND * YEAR,
            (None, None) => first_day(FIRST_YEAR, 1) * DAY,
        };
        return (low, upper.unwrap_or(low + YEARS * YEAR));
    }
    // A type without years has all its values in one day, month or year.
    let span = match calendar {
        Calendar::Time => DAY,
        Calendar::Day => 31 * DAY,
        _ => YEAR,
    };
    let start = first_day(STAND_IN_YEAR, 1) * DAY;
    (lower.unwrap_or(start), upper.unwrap_or(start + span - 1))
}

/// Appends a date or time. With a range it is a proposal, which may fall just outside.
pub(super) fn push_moment(
    calendar: Calendar,
    facets: &Facets,
    rng: &mut ValueRng,
    out: &mut String,
) {
    let (low, high) = range_of_seconds(calendar, facets);
    // A quarter of the values are at the ends or, for exclusive bounds, next to them.
    let seconds = match rng.below(16) {
        0 => low,
        1 => low + step(calendar),
        2 => high,
        3 => high - 1,
        // The last second of a leap day.
        4 if !facets.has_range() => first_day(2000, 3) * DAY - 1,
        _ => rng.between(low, high.max(low)),
    };
    // A pattern may refuse the zone of the bounds, so others are proposed too.
    let (zone, offset) = match zone(&facets.lower).or(zone(&facets.upper)) {
        Some(own) if facets.patterns.is_empty() || rng.one_in(2) => own,
        _ => (*rng.pick(&ZONES), 0),
    };
    push_fields(calendar, seconds + offset, out);
    if calendar.layout().ends_with('t') && rng.one_in(6) {
        push_milliseconds(rng, out);
    }
    out.push_str(zone);
}

fn push_milliseconds(rng: &mut ValueRng, out: &mut String) {
    out.push('.');
    push_integer(rng.between(0, 999), 3, out);
}

/// The signed months and seconds of the bound of a duration.
pub(super) fn duration_bound(bound: &Option<Bound>) -> Option<(i128, i128)> {
    match &bound.as_ref()?.value {
        Value::Duration(duration) => Some(duration.parts()),
        _ => None,
    }
}

/// Appends the duration of these months and seconds; one negative part makes both so.
pub(in crate::values) fn push_parts(months: i128, seconds: i128, out: &mut String) {
    out.push_str(if months < 0 || seconds < 0 { "-P" } else { "P" });
    let months = months.abs();
    let seconds = seconds.abs();
    let push = |parts: [(i128, char); 3], out: &mut String| {
        for (count, unit) in parts.into_iter().filter(|&(count, _)| count > 0) {
            push_integer(count, 1, out);
            out.push(unit);
        }
    };
    push([(months / 12, 'Y'), (months % 12, 'M'), (seconds / DAY, 'D')], out);
    if seconds % DAY > 0 {
        out.push('T');
        push([(seconds / 3600 % 24, 'H'), (seconds / 60 % 60, 'M'), (seconds % 60, 'S')], out);
    } else if months + seconds == 0 {
        out.push_str("T0S");
    }
}

/// Appends a duration. With a range it is a proposal, which may fall outside.
pub(super) fn push_duration(facets: &Facets, rng: &mut ValueRng, out: &mut String) {
    let upper = duration_bound(&facets.upper);
    let (low_months, low_seconds) = match (duration_bound(&facets.lower), upper) {
        (Some(lower), _) => lower,
        // Only negative durations are left, so the range starts well below its upper end.
        (None, Some((months, seconds))) if (months, seconds) <= (0, 0) => {
            (months.min(0) * 2, seconds.min(0) * 2 - DAY)
        }
        (None, _) => (0, 0),
    };
    // Without an upper bound, it reaches far enough for years, months and days to turn up.
    let (high_months, high_seconds) = upper.unwrap_or((low_months + 30, low_seconds + 40 * DAY));
    if facets.has_range() && rng.one_in(3) {
        // Days alone lie in the range whether its months are long or short.
        let low = low_months * 31 * DAY + low_seconds;
        let high = high_months * 28 * DAY + high_seconds;
        push_parts(0, draw_part(low, high, rng), out);
    } else {
        let months = draw_part(low_months, high_months, rng);
        let seconds = draw_part(low_seconds, high_seconds, rng);
        push_parts(months, seconds, out);
    }
    if out.ends_with('S') && rng.one_in(4) {
        out.pop();
        push_milliseconds(rng, out);
        out.push('S');
    }
}

/// The months or seconds of a duration: `low` a third of the time, `high` a sixth, or else between them.
fn draw_part(low: i128, high: i128, rng: &mut ValueRng) -> i128 {
    match rng.below(6) {
        0 | 1 => low,
        2 => high,
        _ => rng.between(low.min(high), low.max(high)),
    }
}

//! Dates, times and durations in a range.

use super::push_integer;
use crate::value_rng::ValueRng;
use crate::values::facets::Bound;
use crate::values::time::{Calendar, DAY, Moment, STAND_IN_YEAR, civil_date, first_day};
use crate::values::{Facets, Value};

const YEAR: i128 = 366 * DAY;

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
    if !moment_bound(bound)?.zoned {
        return Some(("", 0));
    } else if text.ends_with('Z') {
        return Some(("Z", 0));
    }
    let zone = &text[text.len() - "+00:00".len()..];
    let offset = zone[1..3].parse::<i128>().ok()? * 3600 + zone[4..].parse::<i128>().ok()? * 60;
    Some((zone, if zone.starts_with('-') { -offset } else { offset }))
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

/// Appends a date or time. With a range it is a proposal, which may fall just outside.
pub(super) fn push_moment(
    calendar: Calendar,
    facets: &Facets,
    rng: &mut ValueRng,
    out: &mut String,
) {
    let (lower, upper) = (moment_bound(&facets.lower), moment_bound(&facets.upper));
    let start_of = |year| first_day(year, 1) * DAY;
    let (low, high) = if calendar.layout().starts_with('Y') {
        let low = lower.map(|bound| bound.seconds);
        let high = upper.map(|bound| bound.seconds);
        let low = low.or(high.map(|high| high - 40 * YEAR)).unwrap_or_else(|| start_of(1970));
        (low, high.unwrap_or(low + 70 * YEAR))
    } else {
        let span = match calendar {
            Calendar::Time => DAY,
            Calendar::Day => 31 * DAY,
            _ => YEAR,
        };
        let low = lower.map_or(start_of(STAND_IN_YEAR), |bound| bound.seconds);
        (low, upper.map_or(start_of(STAND_IN_YEAR) + span - 1, |bound| bound.seconds))
    };
    let seconds = match rng.below(16) {
        0 => low,
        1 => low + step(calendar),
        2 => high,
        3 => high - 1,
        4 if !facets.has_range() => (first_day(2000, 3) * DAY) - 1,
        _ => rng.between(low, high.max(low)),
    };
    let own = zone(&facets.lower).or(zone(&facets.upper));
    let (zone, offset) = own
        .filter(|_| facets.patterns.is_empty() || rng.one_in(2))
        .unwrap_or_else(|| (*rng.pick(&["", "", "", "Z", "Z", "+01:00", "-05:00", "+05:30"]), 0));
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

pub(super) fn duration_bound(bound: &Option<Bound>) -> Option<(i128, i128)> {
    match &bound.as_ref()?.value {
        Value::Duration(duration) => Some(duration.parts()),
        _ => None,
    }
}

/// Appends the duration of these months and seconds; one negative part makes both so.
pub(in crate::values) fn push_parts(months: i128, seconds: i128, out: &mut String) {
    out.push_str(if months < 0 || seconds < 0 { "-P" } else { "P" });
    let (months, seconds) = (months.abs(), seconds.abs());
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
    let (lower, upper) = (duration_bound(&facets.lower), duration_bound(&facets.upper));
    let below = |(months, seconds): (i128, i128)| (months.min(0) * 2, seconds.min(0) * 2 - DAY);
    let low = lower.or(upper.filter(|&upper| upper <= (0, 0)).map(below)).unwrap_or((0, 0));
    let high = upper.unwrap_or((low.0 + 30, low.1 + 40 * DAY));
    let is_in_seconds = facets.has_range() && rng.one_in(3);
    let mut part = |low: i128, high: i128| match rng.below(6) {
        0 | 1 => low,
        2 => high,
        _ => rng.between(low.min(high), low.max(high)),
    };
    if is_in_seconds {
        push_parts(0, part(low.0 * 31 * DAY + low.1, high.0 * 28 * DAY + high.1), out);
    } else {
        push_parts(part(low.0, high.0), part(low.1, high.1), out);
    }
    if out.ends_with('S') && rng.one_in(4) {
        out.pop();
        push_milliseconds(rng, out);
        out.push('S');
    }
}

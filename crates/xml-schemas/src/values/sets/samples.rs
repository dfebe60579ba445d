//! Tokens at and around the constants of some [conditions](super::conditions). They show which
//! [cells](super::cells) exist, and serve as witnesses.
//!
//! For floats, dates and times the samples are *complete*: every token meets the same conditions
//! as some sample that has its sign (for floats) or, like it, has a time zone or none. Proofs rest
//! on that.

use super::conditions::{Condition, Demand, Limit};
use super::numbers::rounding_threshold;
use crate::values::Value;
use crate::values::generate::time::{push_fields, push_parts};
use crate::values::time::{Calendar, DAY, STAND_IN_YEAR, ZONE_REACH, civil_date, first_day};

/// More decimal places than any number halfway between two doubles has.
const THRESHOLD_PLACES: usize = 1080;
/// No time zone, UTC, and the two zones that reach furthest.
const ZONES: [Option<i128>; 4] = [None, Some(0), Some(ZONE_REACH), Some(-ZONE_REACH)];

/// Floats with an exponent. The thresholds cut the line into points and open intervals. One
/// interval holds zero, and each other one begins just outside a threshold.
pub(super) fn reals(conditions: &[&Condition]) -> Vec<String> {
    let mut samples =
        Vec::from(["0e0", "-0e0", "1e0", "1E0", "-1e0", "1e1", "1e-1"].map(String::from));
    let mut limits = Vec::new();
    for condition in conditions {
        match &condition.demand {
            Demand::Valid => {}
            Demand::Beyond(limit) => limits.push(limit.clone()),
            Demand::Among(values) => limits.extend(values.iter().flat_map(Limit::around)),
        }
    }
    for limit in &limits {
        if let Value::Real(_, bits) = limit.value {
            // Short ones, for witnesses.
            let real = f64::from_bits(bits);
            let single = real as f32;
            let doubles = [real, real + 1.0, real - 1.0, real.next_up(), real.next_down()];
            samples.extend(doubles.map(|near| format!("{near:e}")));
            samples.extend(
                [single, single.next_up(), single.next_down()].map(|near| format!("{near:E}")),
            );
        }
        if let Some(threshold) = rounding_threshold(limit) {
            samples.push(format!("{threshold}e0"));
            // Just beyond the threshold, and nearer to it than any other threshold is.
            samples.push(format!("{threshold}{}1e0", "0".repeat(THRESHOLD_PLACES)));
        }
    }
    samples
}

/// Dates or times. A condition changes its verdict only at a constant or, since a moment without a
/// zone may lie in any, 14 hours from it. The samples hold the value at each such point, the next
/// one after it, and one before all points.
pub(super) fn moments(calendar: Calendar, conditions: &[&Condition]) -> Vec<String> {
    // The calendars without a year have their least values here.
    let mut points = vec![(first_day(STAND_IN_YEAR, 1) * DAY, "")];
    for condition in conditions {
        let shifts: &[i128] = match condition.demand {
            Demand::Beyond(_) => &[0, ZONE_REACH, -ZONE_REACH],
            _ => &[0],
        };
        for constant in condition.constants() {
            if let Value::Moment(moment) = constant {
                points
                    .extend(shifts.iter().map(|shift| (moment.seconds + shift, moment.fraction())));
            }
        }
    }
    let places = points.iter().map(|(_, fraction)| fraction.len()).max().unwrap_or(0);
    let mut samples = Vec::new();
    for (seconds, fraction) in points {
        if matches!(calendar, Calendar::DateTime | Calendar::Time) {
            let just_after = format!("{fraction:0<places$}1");
            let near = [
                (seconds, fraction),
                (seconds, &just_after),
                (seconds, ""),
                (seconds - 1, ""),
                (seconds + 1, ""),
            ];
            for (seconds, fraction) in near {
                for zone in ZONES {
                    samples.push(spell_moment(
                        calendar,
                        seconds + zone.unwrap_or(0),
                        fraction,
                        zone,
                    ));
                }
            }
            continue;
        }
        // These values are starts of periods, moved by the whole minutes of a zone.
        for start in (-2..=3).map(|count| period_start(calendar, seconds, count)) {
            samples.extend(ZONES.map(|zone| spell_moment(calendar, start, "", zone)));
            for offset in [-60, 0, 60].map(|shift| start - seconds + shift) {
                if offset.abs() <= ZONE_REACH {
                    samples.push(spell_moment(calendar, start, "", Some(offset)));
                }
            }
        }
    }
    samples
}

/// The start of the day, month or year that lies `count` after the one that holds `seconds`.
pub(super) fn period_start(calendar: Calendar, seconds: i128, count: i128) -> i128 {
    let day = seconds.div_euclid(DAY);
    let (year, month, _) = civil_date(day);
    DAY * match calendar {
        Calendar::Year => first_day(year + count, 1),
        Calendar::YearMonth | Calendar::Month => first_day(year, month + count),
        _ => day + count,
    }
}

/// The local time `seconds`, in the zone with this offset.
pub(super) fn spell_moment(
    calendar: Calendar,
    seconds: i128,
    fraction: &str,
    zone: Option<i128>,
) -> String {
    let mut text = String::new();
    push_fields(calendar, seconds, &mut text);
    if !fraction.is_empty() {
        text += &format!(".{fraction}");
    }
    match zone {
        None => {}
        Some(0) => text.push('Z'),
        Some(offset) => {
            let sign = if offset < 0 { '-' } else { '+' };
            let minutes = offset.abs() / 60;
            text += &format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60);
        }
    }
    text
}

/// Durations near the constants. Their order is partial, and these samples are not complete.
pub(super) fn durations(conditions: &[&Condition]) -> Vec<String> {
    let mut samples = Vec::from(["P1D", "-P1D", "PT0S", "P1M", "P1Y", "PT1H"].map(String::from));
    for constant in conditions.iter().flat_map(|condition| condition.constants()) {
        let Value::Duration(duration) = constant else { continue };
        let (months, seconds) = duration.parts();
        let mut near = vec![(months + 1, seconds), (months - 1, seconds)];
        near.extend([0, DAY, -DAY, 1, -1].map(|shift| (months, seconds + shift)));
        // As many days as the months may have, and the reverse.
        near.extend([28, 30, 31].map(|days| (0, seconds + months * days * DAY)));
        near.push((months + seconds / (30 * DAY), 0));
        for (months, seconds) in near {
            let mut text = String::new();
            push_parts(months, seconds, &mut text);
            samples.push(text);
        }
        let fraction = duration.fraction();
        for sign in ["", "-"] {
            for more in ["0", "1"] {
                samples.push(format!(
                    "{sign}P{}MT{}.{fraction}{more}S",
                    months.abs(),
                    seconds.abs()
                ));
            }
        }
    }
    samples
}

//! Functions on dates, times and durations (Functions and Operators, 10 and 16).

use super::call::{Call, Function};
use crate::values::Calendar::{self, Date, Time};
use crate::values::ZONE_REACH;
use crate::xpath::atomic::{Atomic, Datum, Type};
use crate::xpath::item::{Failure, Outcome, defined, sequence_of, single};
use crate::xpath::time::{DateTime, Fields, Span, clock};

const BOTH: Calendar = Calendar::DateTime;

pub(super) const TABLE: &[Function] = &[
    Function::new("current-dateTime", 0, |_| now(BOTH)),
    Function::new("current-date", 0, |_| now(Date)),
    Function::new("current-time", 0, |_| now(Time)),
    Function::new("implicit-timezone", 0, |_| single(zone(0))),
    Function::new("dateTime", 2, date_time),
    Function::new("year-from-dateTime", 1, |call| field(call, BOTH, year)),
    Function::new("year-from-date", 1, |call| field(call, Date, year)),
    Function::new("month-from-dateTime", 1, |call| field(call, BOTH, month)),
    Function::new("month-from-date", 1, |call| field(call, Date, month)),
    Function::new("day-from-dateTime", 1, |call| field(call, BOTH, day)),
    Function::new("day-from-date", 1, |call| field(call, Date, day)),
    Function::new("hours-from-dateTime", 1, |call| field(call, BOTH, hours)),
    Function::new("hours-from-time", 1, |call| field(call, Time, hours)),
    Function::new("minutes-from-dateTime", 1, |call| field(call, BOTH, minutes)),
    Function::new("minutes-from-time", 1, |call| field(call, Time, minutes)),
    Function::new("seconds-from-dateTime", 1, |call| field(call, BOTH, seconds)),
    Function::new("seconds-from-time", 1, |call| field(call, Time, seconds)),
    Function::new("timezone-from-dateTime", 1, |call| timezone(call, BOTH)),
    Function::new("timezone-from-date", 1, |call| timezone(call, Date)),
    Function::new("timezone-from-time", 1, |call| timezone(call, Time)),
    Function::new("adjust-dateTime-to-timezone", 1, |call| adjust(call, BOTH)).optional(1),
    Function::new("adjust-date-to-timezone", 1, |call| adjust(call, Date)).optional(1),
    Function::new("adjust-time-to-timezone", 1, |call| adjust(call, Time)).optional(1),
    Function::new("years-from-duration", 1, |call| {
        part(call, |span| Atomic::integer(span.months / 12))
    }),
    Function::new("months-from-duration", 1, |call| {
        part(call, |span| Atomic::integer(span.months % 12))
    }),
    Function::new("days-from-duration", 1, |call| part(call, |span| Atomic::integer(span.days()))),
    Function::new("hours-from-duration", 1, |call| {
        part(call, |span| Atomic::integer(clock(&span.seconds).0))
    }),
    Function::new("minutes-from-duration", 1, |call| {
        part(call, |span| Atomic::integer(clock(&span.seconds).1))
    }),
    Function::new("seconds-from-duration", 1, |call| {
        part(call, |span| Atomic::decimal(clock(&span.seconds).2))
    }),
];

fn now(calendar: Calendar) -> Outcome {
    single(Atomic::date_time(DateTime::now().converted(calendar)))
}

fn zone(offset: i128) -> Atomic {
    Atomic::span(Type::DAY_TIME, Span { months: 0, seconds: offset.into() })
}

fn moment(call: &Call<'_>, index: usize, calendar: Calendar) -> Outcome<Option<DateTime>> {
    match call.value(index, Type::of_calendar(calendar))?.map(|value| value.datum) {
        None => Ok(None),
        Some(Datum::DateTime(moment)) if moment.calendar == calendar => Ok(Some(moment)),
        Some(_) => Err(Failure::Dynamic),
    }
}

fn duration(call: &Call<'_>, index: usize) -> Outcome<Option<Span>> {
    match call.value(index, Type::DURATION)?.map(|value| value.datum) {
        None => Ok(None),
        Some(Datum::Span(span)) => Ok(Some(span)),
        Some(_) => Err(Failure::Dynamic),
    }
}

fn field(call: &Call<'_>, calendar: Calendar, select: fn(Fields) -> Atomic) -> Outcome {
    sequence_of(moment(call, 0, calendar)?.map(|moment| select(moment.fields())))
}

fn year(fields: Fields) -> Atomic {
    Atomic::integer(fields.year)
}

fn month(fields: Fields) -> Atomic {
    Atomic::integer(fields.month)
}

fn day(fields: Fields) -> Atomic {
    Atomic::integer(fields.day)
}

fn hours(fields: Fields) -> Atomic {
    Atomic::integer(clock(&fields.time).0)
}

fn minutes(fields: Fields) -> Atomic {
    Atomic::integer(clock(&fields.time).1)
}

fn seconds(fields: Fields) -> Atomic {
    Atomic::decimal(clock(&fields.time).2)
}

fn timezone(call: &Call<'_>, calendar: Calendar) -> Outcome {
    sequence_of(moment(call, 0, calendar)?.and_then(|moment| moment.offset).map(zone))
}

fn part(call: &Call<'_>, select: fn(Span) -> Atomic) -> Outcome {
    sequence_of(duration(call, 0)?.map(select))
}

fn date_time(call: &Call<'_>) -> Outcome {
    let Some((date, time)) = moment(call, 0, Date)?.zip(moment(call, 1, Time)?) else {
        return Ok(Vec::new());
    };
    if date.offset.zip(time.offset).is_some_and(|(first, second)| first != second) {
        return Err(Failure::Dynamic);
    }
    let fields = Fields { time: time.fields().time, ..date.fields() };
    single(Atomic::date_time(DateTime::of_fields(BOTH, &fields, date.offset.or(time.offset))))
}

fn adjust(call: &Call<'_>, calendar: Calendar) -> Outcome {
    let span = if call.has(1) { duration(call, 1)? } else { Some(Span::default()) };
    let offset = span.map(|span| defined(zone_offset(&span))).transpose()?;
    sequence_of(moment(call, 0, calendar)?.map(|moment| Atomic::date_time(moment.in_zone(offset))))
}

/// The seconds of `span`, if it can be a time zone.
fn zone_offset(span: &Span) -> Option<i128> {
    let offset = span.seconds.to_integer()?;
    let is_whole_minutes = span.seconds == (offset / 60 * 60).into();
    (span.months == 0 && is_whole_minutes && offset.abs() <= ZONE_REACH).then_some(offset)
}

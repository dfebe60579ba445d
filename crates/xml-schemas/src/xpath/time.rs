//! Dates, times and durations as XPath has them.
//!
//! Unlike the values that facets see, a date here remembers its time zone. One without a zone is
//! taken to be in UTC, which XPath calls the implicit time zone.

use std::fmt;
use std::sync::LazyLock;
use std::time::{SystemTime, UNIX_EPOCH};

use super::number::Number;
use crate::values::{Calendar, DAY, Duration, Moment, STAND_IN_YEAR, civil_date, first_day};

/// Seconds stay below this, which keeps the arithmetic on them inside `i128`.
const MAX_MAGNITUDE: u128 = 10u128.pow(36);
/// A month has under 10^7 seconds, so this many stay below [`MAX_MAGNITUDE`] as seconds.
const MAX_MONTHS: u128 = 10u128.pow(29);

/// `whole` seconds and the digits of a `fraction`, which is added to them.
fn seconds_of(whole: i128, fraction: &str) -> Option<Number> {
    Some(Number::from(whole).plus(&Number::parse(&format!("0.{fraction}"))?))
}

fn is_in_range(seconds: &Number) -> bool {
    seconds.to_integer().is_some_and(|whole| whole.unsigned_abs() < MAX_MAGNITUDE)
}

/// A value of one of the eight types of dates and times.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct DateTime {
    pub(super) calendar: Calendar,
    /// When it begins by the local clock, in seconds since day 0 of [`first_day`].
    local: Number,
    /// Its time zone in seconds east of UTC.
    pub(super) offset: Option<i128>,
}

/// The fields of a [`DateTime`].
pub(super) struct Fields {
    pub(super) year: i128,
    pub(super) month: i128,
    pub(super) day: i128,
    /// The seconds since midnight.
    pub(super) time: Number,
}

impl DateTime {
    /// The value of `moment`, which `text` spells.
    pub(super) fn new(moment: &Moment, text: &str) -> Option<Self> {
        let offset = moment.offset_in(text);
        let local = seconds_of(moment.seconds + offset.unwrap_or(0), moment.fraction())?;
        Some(Self { calendar: moment.calendar(), local, offset })
    }

    /// The time of the first call, so that it is the same throughout a run.
    pub(super) fn now() -> Self {
        static NOW: LazyLock<u64> = LazyLock::new(|| {
            SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
        });
        let local = Number::from(first_day(1970, 1) * DAY + i128::from(*NOW));
        Self { calendar: Calendar::DateTime, local, offset: Some(0) }
    }

    /// When it begins in UTC.
    pub(super) fn instant(&self) -> Number {
        self.local.minus(&self.offset.unwrap_or(0).into())
    }

    pub(super) fn fields(&self) -> Fields {
        // The seconds are below `MAX_MAGNITUDE`, so they always convert.
        let days = self.local.floor().to_integer().unwrap_or(0).div_euclid(DAY);
        let (year, month, day) = civil_date(days);
        Fields { year, month, day, time: self.local.minus(&(days * DAY).into()) }
    }

    /// The value of the type `calendar` that has those of the `fields` which the type shows.
    pub(super) fn of_fields(calendar: Calendar, fields: &Fields, offset: Option<i128>) -> Self {
        let has = |field| calendar.layout().contains(field);
        let year = if has('Y') { fields.year } else { STAND_IN_YEAR };
        let month = if has('M') { fields.month } else { 1 };
        let day = if has('D') { fields.day } else { 1 };
        let time = if has('t') { fields.time.clone() } else { Number::default() };
        let local = time.plus(&((first_day(year, month) + day - 1) * DAY).into());
        Self { calendar, local, offset }
    }

    pub(super) fn converted(&self, calendar: Calendar) -> Self {
        Self::of_fields(calendar, &self.fields(), self.offset)
    }

    /// The value that is `span` later. A day past the end of its new month becomes the last one.
    pub(super) fn plus(&self, span: &Span) -> Option<Self> {
        let mut fields = self.fields();
        // `first_day` carries a month outside 1 to 12 into the year.
        fields.month += span.months;
        let days_in_month =
            first_day(fields.year, fields.month + 1) - first_day(fields.year, fields.month);
        fields.day = fields.day.min(days_in_month);
        let mut later = Self::of_fields(Calendar::DateTime, &fields, self.offset);
        later.local = later.local.plus(&span.seconds);
        is_in_range(&later.local).then(|| later.converted(self.calendar))
    }

    /// The same instant in the zone `offset`. Without a zone on either side, the clock stays.
    pub(super) fn in_zone(&self, offset: Option<i128>) -> Self {
        let shift = offset.zip(self.offset).map_or(0, |(new, old)| new - old);
        let local = self.local.plus(&shift.into());
        Self { local, offset, ..*self }.converted(self.calendar)
    }
}

/// The hours, the minutes and the seconds in so many `seconds`, all with the sign of those.
pub(super) fn clock(seconds: &Number) -> (i128, i128, Number) {
    let minutes = seconds.to_integer().unwrap_or(0) / 60;
    (minutes / 60 % 24, minutes % 60, seconds.minus(&(minutes * 60).into()))
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fields { year, month, day, time } = self.fields();
        for field in self.calendar.layout().chars() {
            match field {
                'Y' if year < 0 => write!(f, "-{:04}", -year)?,
                'Y' => write!(f, "{year:04}")?,
                'M' => write!(f, "{month:02}")?,
                'D' => write!(f, "{day:02}")?,
                't' => {
                    let (hours, minutes, seconds) = clock(&time);
                    let padding = if seconds < Number::from(10) { "0" } else { "" };
                    write!(f, "{hours:02}:{minutes:02}:{padding}{seconds}")?;
                }
                literal => write!(f, "{literal}")?,
            }
        }
        match self.offset {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(offset) => {
                let sign = if offset < 0 { '-' } else { '+' };
                let minutes = offset.abs() / 60;
                write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)
            }
        }
    }
}

/// A duration. Its two parts do not differ in sign.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Span {
    pub(super) months: i128,
    pub(super) seconds: Number,
}

impl Span {
    pub(super) fn new(duration: &Duration, is_negative: bool) -> Option<Self> {
        let (months, whole) = duration.parts();
        let magnitude = seconds_of(whole.abs(), duration.fraction())?;
        let seconds = if is_negative { magnitude.negated() } else { magnitude };
        Some(Self { months, seconds })
    }

    /// `None` if they are too many.
    pub(super) fn of_months(months: &Number) -> Option<Self> {
        let months = months.rounded().to_integer()?;
        (months.unsigned_abs() < MAX_MONTHS).then(|| Self { months, ..Self::default() })
    }

    /// `None` if they are too many.
    pub(super) fn of_seconds(seconds: Number) -> Option<Self> {
        (is_in_range(&seconds) && !seconds.is_overflow()).then_some(Self { months: 0, seconds })
    }

    pub(super) fn negated(&self) -> Self {
        Self { months: -self.months, seconds: self.seconds.negated() }
    }

    pub(super) fn days(&self) -> i128 {
        self.seconds.to_integer().unwrap_or(0) / DAY
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months < 0 || self.seconds.is_negative() {
            return write!(f, "-{}", self.negated());
        }
        if *self == Self::default() {
            return f.write_str("PT0S");
        }
        let (hours, minutes, seconds) = clock(&self.seconds);
        let spell = |parts: [(Number, char); 3]| -> String {
            let present = parts.into_iter().filter(|(count, _)| !count.is_zero());
            present.map(|(count, unit)| format!("{count}{unit}")).collect()
        };
        let years = self.months / 12;
        let months = self.months % 12;
        let date = spell([(years.into(), 'Y'), (months.into(), 'M'), (self.days().into(), 'D')]);
        let time = spell([(hours.into(), 'H'), (minutes.into(), 'M'), (seconds, 'S')]);
        let separator = if time.is_empty() { "" } else { "T" };
        write!(f, "P{date}{separator}{time}")
    }
}
